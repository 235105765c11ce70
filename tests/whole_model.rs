//! Every question counts all that the model has, or refuses.

#[path = "support/command.rs"]
mod command;
#[path = "support/faults.rs"]
mod faults;

use command::{json, shell};
use faults::{HERE, assert_close};

#[track_caller]
fn assert_refused(line: &str, input: &str, cause: &str) {
    let finished = shell(line, input);
    assert_eq!((finished.code, &*finished.out), (Some(1), ""));
    assert!(finished.err.contains(cause), "{}", finished.err);
}

#[test]
fn no_capacity_is_assumed() {
    let cause = "components[1]: this row has no `capacity`";
    assert_refused(&format!("{HERE} eval capacity-forgotten.yaml"), "", cause);
    let list = |kind: &str, demand: &str, first: &str| {
        format!(
            "system: {{kind: {kind}, demand: {demand}, defaults: {{mttf: 9, mttr: 1}},
            components: [{{name: a{first}}}, {{name: b}}]}}"
        )
    };
    for kind in ["capacity", "standby"] {
        assert_refused("nubar eval -", &list(kind, "2", ", capacity: 2"), cause);
        assert_refused("nubar eval -", &list(kind, "2 MW", ""), "has no `capacity`");
        let counted = json("nubar eval -", &list(kind, "2", ""));
        assert_eq!(counted["availability"], 0.81);
    }
}

#[test]
fn a_window_on_a_standby_unit_follows_the_real_process() {
    for (name, minutes, is_met) in [("cold", "6.1", true), ("start", "76", false)] {
        let found = json(&format!("{HERE} eval standby-window-{name}.yaml"), "");
        let downtime = found["downtime_minutes_per_year"].as_f64().unwrap();
        assert_eq!(format!("{downtime:.*}", usize::from(is_met)), minutes);
        assert_eq!(found["meets_target"], is_met);
        assert!(found.get("mean_time_to_first_failure").is_none());
    }
    let exact = format!("{HERE} eval standby-window-cold.yaml --exact");
    assert_refused(&exact, "", "the results are not fractions");
}

#[test]
fn a_standby_group_must_settle_between_its_windows() {
    let group = |units: &str| format!("system: {{kind: standby, components: [{units}]}}");
    let spent = group("{p: 1, maintenance: 8}, {mttf: 100, mu: 0}");
    assert_refused("nubar eval -", &spent, "never settles again");
    let slow = group(
        "{mttf: 1e6, mttr: 1e3, maintenance: 1, every: 2}, {mttf: 1e3, mttr: 1e5, start: 0.5}",
    );
    assert_refused("nubar eval -", &slow, "does not settle from one window");
}

#[test]
fn results_at_a_time_count_the_windows() {
    let check = format!("{HERE} eval serviced-single.yaml --check --at 1y");
    assert_eq!(shell(&check, "").code, Some(3));
    // At the start only the window can have the part down.
    let start = json(&format!("{HERE} eval serviced-single.yaml --at 0"), "");
    assert_close(&start["unavailability"], 2.0 / 730.0, 1e-14);
    let standby = format!("{HERE} eval standby-window-cold.yaml --at 1y");
    assert_refused(&standby, "", "no results at a time");
    // A window ends a life without repair before any failure does.
    let spent = "system: {kind: series, components: [{mttf: 9 y, mu: 0, maintenance: 1}]}";
    let found = json("nubar eval - --at 1", spent);
    assert!(found.get("mean_time_to_failure").is_none(), "{found}");
}

/// Gives a scenario with its zones `per` region.
fn with_zones_per_region(file: &str) -> String {
    let text = std::fs::read_to_string(format!("tests/fixtures/faults/{file}")).unwrap();
    text.replace("{p: 99.99%", "{per: region, p: 99.99%")
}

#[test]
fn each_copy_of_a_block_can_have_its_own_shared_parts() {
    let regions = with_zones_per_region("two-regions.yaml");
    let single = json(
        "nubar eval - --set region.count=1 --set CDN.p=1",
        &regions
            .replace("{block: region,", "{name: region, block: region,")
            .replace(", maintenance: 30min, every: 1month", ""),
    );
    let pair = regions.replace(", maintenance: 30min, every: 1month", "");
    let down = single["unavailability"].as_f64().unwrap();
    let both = json("nubar eval - --set CDN.p=1", &pair);
    assert_close(&both["unavailability"], down * down, 1e-12);
    let parts = json(
        "nubar importance -",
        &with_zones_per_region("region-failover.yaml"),
    );
    let names = Vec::from_iter(parts.as_array().unwrap().iter().map(|part| &part["name"]));
    for name in ["region[1]/zoneA", "region[2]/zoneB", "region[2][failover]"] {
        assert!(names.contains(&&name.into()), "{names:?}");
    }
    let outside = regions.replace("name: CDN,", "name: CDN, needs: zoneB,");
    let cause = "shared.zoneB.per: each copy of region has its own zoneB, but something outside";
    assert_refused("nubar eval -", &outside, cause);
    let typo = regions.replace("per: region", "per: regoin");
    assert_refused("nubar eval -", &typo, "shared.zoneA.per: unknown block");
}

#[test]
fn the_loss_of_a_zone_starts_a_failover() {
    let found = json(&format!("{HERE} eval failover-needs.yaml"), "");
    assert_close(&found["downtime_minutes_per_year"], 24.0, 0.02);
    assert_eq!(
        (&found["meets_target"], &found["components"]),
        (&false.into(), &3.into())
    );
    let cuts = json(&format!("{HERE} cuts failover-needs.yaml --top 1"), "");
    assert_eq!(cuts[0]["parts"][0], "zoneA[failover]");
    // With one row there is nothing to fail over to.
    let sizes = json(&format!("{HERE} sweep failover-needs.yaml --n 1..2"), "");
    let alone = "shared: {zoneA: {mttf: 1 month, mttr: 10 min}}
system: {kind: parallel, components: [{mttf: 10 y, mttr: 2 h, failover: 2 min, needs: zoneA}]}";
    let down = json("nubar eval -", alone)["unavailability"]
        .as_f64()
        .unwrap();
    assert_close(&sizes[0]["unavailability"], down, 1e-13);
    let unrated = "shared: {zone: 0.99}
system: {kind: parallel, components: [{q: 0.1, mu: 1, failover: 1, needs: zone}, 0.9]}";
    assert_refused(
        "nubar eval -",
        unrated,
        "shared.zone: its loss starts a failover",
    );
}

#[test]
fn the_importances_count_the_windows_and_the_rises() {
    let first = &json(
        &format!("{HERE} importance backup-ranked-last.yaml --top 1"),
        "",
    )[0];
    assert_eq!(first["name"], "pair/backup");
    assert_close(&first["criticality"], 0.97, 0.005);
    // Only the rise to the peak finds one unit down and takes the system down, once in 12 h.
    let parts = json(&format!("{HERE} importance profile-cuts.yaml"), "");
    let frequency =
        json(&format!("{HERE} eval profile-cuts.yaml"), "")["failure_frequency"].as_f64();
    let (p, q) = (100.0 / 101.0, 1.0 / 101.0);
    assert_eq!(parts[2]["name"], "demand[rise]");
    assert_close(
        &parts[2]["frequency_share"],
        2.0 * p * q / 12.0 / frequency.unwrap(),
        1e-9,
    );
}

#[test]
fn a_part_that_decides_every_outage_has_no_end_to_its_rrw() {
    let rows = (1..=70).map(|row| format!("{{mttf: {row} y, mttr: 4, maintenance: {row}}}"));
    let yaml = format!(
        "blocks: {{line: {{kind: series, components: [{}]}}}}
system: {{kind: parallel, components: [{{name: spare, mttf: 1 y, mttr: 8}}, {{block: line}}]}}",
        Vec::from_iter(rows).join(", ")
    );
    let spare = &json("nubar importance -", &yaml)[0];
    assert_close(&spare["criticality"], 1.0, 1e-12);
    assert_eq!(spare["rrw"], "inf");
}

#[test]
fn each_figure_of_the_cuts_under_a_profile_says_that_it_is_at_the_peak() {
    let text = shell(&format!("{HERE} cuts profile-cuts.yaml"), "").out;
    let figures = text.matches(" U").count() + text.matches("Frequency").count();
    // The sentence that introduces the peak, and "Their U", have no figure of their own.
    assert_eq!(text.matches("at peak").count(), figures - 2, "{text}");
    assert_eq!(
        json(&format!("{HERE} cuts profile-cuts.yaml"), "")[0]["at_peak"],
        true
    );
}

#[test]
fn solve_meets_every_target_of_the_scenario() {
    let pumps = |targets: &str| {
        format!("target: [{targets}]\nsystem: {{kind: parallel, components: [{{q: 0.1, mu: 1}}]}}")
    };
    // U is 0.1^n, and the mean down time 1/n.
    let both = pumps("availability >= 0.98, mttr <= 0.21");
    assert_eq!(json("nubar solve - --for n", &both)["value"], 5);
    assert_eq!(
        json("nubar solve - --for n --target 0.98", &both)["value"],
        2
    );
    let refused = shell(
        "nubar solve - --for n",
        pumps("availability >= 0.9995, mttr >= 0.4"),
    );
    assert!(refused.code == Some(1) && refused.err.contains("meets all the targets"));
}

#[test]
fn figures_are_not_lost_on_a_node_in_another_letter_case() {
    let network = "system: {kind: network, terminals: [A, B], defaults: {edge: 0.99},
  nodes: [{name: oslo, p: 0.9}], edges: [{from: A, to: Oslo}, {from: Oslo, to: B}]}";
    let refused = shell("nubar eval -", network);
    assert!(refused.code == Some(1) && refused.err.contains("as the edges do"));
}
