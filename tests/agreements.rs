//! `sla` with maintenance windows, against a plain simulation that shares no code with it.

#[path = "support/command.rs"]
mod command;
#[path = "support/faults.rs"]
mod faults;

use command::json;
use fastrand::Rng;
use faults::{HERE, assert_close};
use serde_json::Value;

const MONTH: f64 = 730.0;

#[derive(Clone, Copy, Default)]
struct Part {
    mttf: f64,
    mttr: f64,
    /// It is out from this time of each month, for so long.
    window: Option<[f64; 2]>,
    /// After each failure outside its window, the service stops for this mean time.
    failover: f64,
    /// It is a cold spare that starts with this chance, and runs only while part 0 cannot.
    start: Option<f64>,
}

/// Follows one endless history. Gives the share of the agreement's windows with more downtime than is
/// allowed, and the mean downtime. `is_up` gets whether each part works.
fn simulate(
    parts: &[Part],
    is_up: fn(&[bool]) -> bool,
    [length, allowed]: [f64; 2],
    windows: usize,
) -> [f64; 2] {
    let mut rng = Rng::with_seed(5);
    let (mut failed, mut moving) = (vec![false; parts.len()], vec![false; parts.len()]);
    let (mut now, mut misses, mut total) = (0.0f64, 0, 0.0);
    let mut was_called = false;
    for _ in 0..windows {
        // A pause of random length lets each window start at another time of the month.
        let start = now + MONTH * rng.f64();
        let mut downtime = 0.0;
        while now < start + length {
            let month = (now / MONTH).floor() * MONTH;
            let ends = |part: &Part| {
                part.window
                    .map(|[from, lasts]| [month + from, month + from + lasts])
            };
            let is_out = |part: &Part| ends(part).is_some_and(|[from, to]| from <= now && now < to);
            let is_called = failed[0] || is_out(&parts[0]);
            for (part, failed) in parts
                .iter()
                .zip(&mut failed)
                .filter(|_| is_called && !was_called)
            {
                *failed |= part.start.is_some_and(|start| rng.f64() > start);
            }
            was_called = is_called;
            let has_spare = parts.iter().any(|part| part.start.is_some());
            let rate = |(index, part): (usize, &Part)| match () {
                () if moving[index] => 1.0 / part.failover,
                () if failed[index] => 1.0 / part.mttr,
                () if (part.start.is_some() && !is_called) || (has_spare && is_out(part)) => 0.0,
                () => 1.0 / part.mttf,
            };
            let times = parts
                .iter()
                .enumerate()
                .map(|pair| now - (1.0 - rng.f64()).ln() / rate(pair));
            let (next, at) = times
                .enumerate()
                .min_by(|one, other| one.1.total_cmp(&other.1))
                .unwrap();
            let fixed = parts.iter().filter_map(ends).flatten().chain([
                month + MONTH,
                start,
                start + length,
            ]);
            let until = fixed.filter(|&time| time > now).fold(at, f64::min);
            let works = Vec::from_iter(
                parts
                    .iter()
                    .zip(&failed)
                    .map(|(part, failed)| !failed && !is_out(part)),
            );
            let is_moving = parts
                .iter()
                .zip(&moving)
                .any(|(part, &moving)| moving && !is_out(part));
            if now >= start && (is_moving || !is_up(&works)) {
                downtime += until - now;
            }
            now = until;
            if until == at && !std::mem::take(&mut moving[next]) {
                failed[next] ^= true;
                moving[next] = failed[next] && parts[next].failover > 0.0;
            }
        }
        misses += usize::from(downtime > allowed);
        total += downtime;
    }
    [misses as f64, total].map(|sum| sum / windows as f64)
}

/// Wants the two within four standard errors of each other.
#[track_caller]
fn assert_agrees(found: &Value, [chance, downtime]: [f64; 2], windows: usize) {
    let [low, high] = ["low", "high"].map(|key| found[key].as_f64().unwrap());
    let error = ((chance * (1.0 - chance) / windows as f64) + ((high - low) / 4.0).powi(2)).sqrt();
    assert_eq!(found["quality"], "estimate");
    assert_close(&found["miss_probability"], chance, 4.0 * error / chance);
    assert_close(&found["mean_downtime"], downtime, 0.15);
}

fn any(works: &[bool]) -> bool {
    works.contains(&true)
}

fn part(mttf: f64, mttr: f64, window: Option<[f64; 2]>) -> Part {
    Part {
        mttf,
        mttr,
        window,
        ..Part::default()
    }
}

#[test]
fn a_failure_during_the_partners_window_misses_the_agreement() {
    let pair = [0.0, 365.0].map(|from| part(5000.0, 4.0, Some([from, 8.0])));
    let plain = simulate(&pair, any, [MONTH, 0.073], 400_000);
    assert!((plain[0] / 0.005 - 1.0).abs() < 0.15, "{plain:?}");
    for options in ["", "--excuse-planned"] {
        let found = json(&format!("{HERE} sla serviced-pair.yaml {options}"), "");
        assert_agrees(&found, plain, 400_000);
    }
}

#[test]
fn a_planned_outage_is_a_certain_miss_unless_it_is_excused() {
    let [found, excused, whole] = ["sla", "sla --excuse-planned", "eval"]
        .map(|words| json(&format!("{HERE} {words} serviced-single.yaml"), ""));
    assert_eq!(found["miss_probability"], 1.0);
    assert_close(
        &found["mean_downtime"],
        MONTH * whole["unavailability"].as_f64().unwrap(),
        1e-12,
    );
    assert_close(&excused["mean_downtime"], MONTH / 87_601.0, 1e-12);
    assert_agrees(
        &excused,
        simulate(&[part(87_600.0, 1.0, None)], any, [MONTH, 0.73], 400_000),
        400_000,
    );
}

#[test]
fn a_planned_outage_uses_up_a_part_of_the_allowance() {
    let found = json(
        &format!("{HERE} sla serviced-single.yaml --allow 3h --window 40d"),
        "",
    );
    assert_agrees(
        &found,
        simulate(
            &[part(87_600.0, 1.0, Some([0.0, 2.0]))],
            any,
            [960.0, 3.0],
            50_000,
        ),
        50_000,
    );
    let found = json(&format!("{HERE} sla serviced-single.yaml --allow 3h"), "");
    assert_agrees(
        &found,
        simulate(
            &[part(87_600.0, 1.0, Some([0.0, 2.0]))],
            any,
            [MONTH, 3.0],
            400_000,
        ),
        400_000,
    );
}

#[test]
fn a_part_starts_no_failover_in_its_window() {
    let yaml = "system: {kind: series, components: [{name: valve, mttf: 9000, mttr: 2},
        {mttf: 4000, mttr: 9, count: 2, required: 1, failover: 1, maintenance: 200, every: 1 month}]}";
    let copy = |from: f64| Part {
        failover: 1.0,
        ..part(4000.0, 9.0, Some([from, 200.0]))
    };
    let parts = [copy(0.0), copy(365.0), part(9000.0, 2.0, None)];
    let plain = simulate(
        &parts,
        |works| any(&works[..2]) && works[2],
        [MONTH, 12.0],
        200_000,
    );
    assert_agrees(&json("nubar sla - --allow 12h", yaml), plain, 200_000);
}

#[test]
fn a_spare_must_start_for_each_window() {
    let yaml = "system: {kind: standby, components: [
        {mttf: 2 y, mttr: 2, maintenance: 8, every: 1 month}, {mttf: 2000, mttr: 12, start: 95%}]}";
    let spare = Part {
        start: Some(0.95),
        ..part(2000.0, 12.0, None)
    };
    let plain = simulate(
        &[part(17_520.0, 2.0, Some([0.0, 8.0])), spare],
        any,
        [100.0, 1.0],
        400_000,
    );
    assert_agrees(
        &json(
            "nubar sla - --allow 1h --window 100h --excuse-planned",
            yaml,
        ),
        plain,
        400_000,
    );
}
