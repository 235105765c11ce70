//! The results, with each one's change since before the edit.

use ratatui::layout::Rect;

use crate::engine::{Measure, Outcome};
use crate::number::{Ring, TimeUnit, Wide, format};
use crate::report::results::{Regime, lifetime_text, with_unit};
use crate::tui::app::App;
use crate::tui::geometry::{after, line, split_rows};
use crate::tui::paint::Painter;
use crate::tui::theme::Role;
use crate::tui::work::queries::{FirstFailure, Lifetime, Summarise};

/// Most telling first, as a short pane shows only the first few.
const ORDER: [Measure; 9] = [
    Measure::Availability,
    Measure::Unavailability,
    Measure::Downtime,
    Measure::Frequency,
    Measure::FailureRate,
    Measure::UpTime,
    Measure::DownTime,
    Measure::CycleTime,
    Measure::Nines,
];

pub fn short_label(measure: Measure, regime: Regime) -> &'static str {
    match (measure, regime) {
        (Measure::Availability, Regime::Transient) => "A(t)",
        (Measure::Availability, Regime::Unrepaired) => "R(t)",
        (Measure::Unavailability, Regime::Steady) => "Unavailable",
        (Measure::Unavailability, Regime::Transient) => "U(t)",
        (Measure::Unavailability, Regime::Unrepaired) => "1 - R(t)",
        (Measure::Frequency, Regime::Unrepaired) => "Density",
        (Measure::Frequency, _) => "Frequency",
        (Measure::FailureRate, Regime::Unrepaired) => "Hazard rate",
        (Measure::FailureRate, _) => "Failure rate",
        (Measure::UpTime, _) => "MTBF",
        (Measure::DownTime, _) => "MTTR",
        (Measure::CycleTime, _) => "Cycle time",
        _ => measure.label(),
    }
}

/// The value with its unit, in as many sure digits as fit.
pub fn fitting(measure: Measure, outcome: &Outcome, unit: TimeUnit, width: usize) -> String {
    let most = if measure == Measure::Availability || width > 24 {
        10
    } else {
        8
    };
    let mut texts = (1..=most)
        .rev()
        .map(|digits| with_unit(measure, outcome, digits, unit));
    texts
        .find(|text| text.len() <= width)
        .unwrap_or_else(|| with_unit(measure, outcome, most, unit))
}

/// New minus old and its relative error, if the two differ by more than their own errors.
pub fn difference(measure: Measure, old: &Outcome, new: &Outcome) -> Option<(Wide, f64)> {
    if measure == Measure::Availability && old.down < old.up {
        return difference(Measure::Unavailability, old, new)
            .map(|(change, error)| (-change, error));
    }
    let (before, now) = measure
        .of(old)
        .zip(measure.of(new))
        .filter(|(before, now)| before.is_finite() && now.is_finite())?;
    let noise = |value: Wide, outcome: &Outcome| match measure.bounds(outcome) {
        Some(bounds) => bounds.high - bounds.low,
        None => value * (2.0 * outcome.error).into(),
    };
    let noise = noise(before, old) + noise(now, new);
    ((now - before).abs() > noise * 20.0.into())
        .then(|| (now - before, (noise / (now - before).abs()).to_f64()))
}

pub fn verdict(measure: Measure, change: Wide) -> Role {
    let more_is_better = matches!(
        measure,
        Measure::Availability | Measure::Nines | Measure::UpTime | Measure::CycleTime
    );
    if more_is_better != change.is_negative() {
        Role::Better
    } else {
        Role::Worse
    }
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let title = match () {
        () if app.what_ifs.count(app.tables.sheet()) > 0 => "What if",
        () if !app.tables.trail().is_empty() => "Whole system",
        () => "Results",
    };
    let area = painter.pane(pane, title, false);
    if let Some(advice) = app.awaited() {
        painter.paragraph(area, advice, Role::Text);
        return;
    }
    let (is_invalid, is_halted) = (app.is_invalid(), app.answers.is_halted(&Summarise));
    let Some(((outcome, is_fresh), summary)) = app.answers.outcome().zip(app.answers.summary())
    else {
        let why = if is_invalid {
            "No results; the reason is below."
        } else if is_halted {
            "Cancelled."
        } else {
            "Working…"
        };
        painter.paragraph(area, why, Role::Faint);
        return;
    };
    if is_invalid {
        painter.corner(pane, "! last valid", Role::Error);
    } else if is_halted && !is_fresh {
        painter.corner(pane, "! out of date", Role::Weak);
    } else if !is_fresh {
        painter.corner(pane, "updating…", Role::Weak);
    } else if outcome.bounds.is_some() {
        painter.corner(pane, app.answers.bounded_mark(&Summarise), Role::Weak);
    }
    let regime = summary.results.regime;
    let lifetime = app.answers.get::<Lifetime>().copied().flatten();
    let is_spent = lifetime.is_some() && regime == Regime::Steady;
    // Only the model's own warning says why nothing ever works, so it stays in sight.
    let is_reason = |remark: &&String| remark.contains("availability is 0") && outcome.up.is_zero();
    let reason = summary.remarks.iter().find(is_reason);
    // Without repair it is the mean time to failure, which has its own line.
    let has_first_failure = summary.is_standby && lifetime.is_none() && reason.is_none();
    let label_width = match area.width {
        54.. if has_first_failure => 27,
        50.. if !has_first_failure => 23,
        _ => 13,
    };
    let measures = ORDER
        .into_iter()
        .filter(|measure| regime.has(*measure))
        // A pane of the usual height has no line to spare, and the cycle is only MTBF plus MTTR.
        .filter(|measure| !has_first_failure || *measure != Measure::CycleTime)
        .take(if is_spent || reason.is_some() {
            2
        } else {
            ORDER.len()
        });
    let mut index = 0;
    let label = |long, short| if label_width > 13 { long } else { short };
    for measure in measures {
        let own = line(area, index);
        index += 1;
        let name = label(regime.label(measure), short_label(measure, regime));
        painter.text(own, name, Role::Faint);
        let before = app.answers.before();
        let change = before.and_then(|old| difference(measure, old, &outcome).zip(measure.of(old)));
        let rest = change.map_or(own, |((change, _), before)| {
            let arrow = if change.is_negative() { "▼" } else { "▲" };
            let text = if measure == Measure::Availability || before.is_zero() {
                arrow.into()
            } else {
                format::change(
                    change / before,
                    measure.of(&outcome).unwrap_or(before) / before,
                )
            };
            painter.right(own, &format!(" {text}"), verdict(measure, change))
        });
        // The room for a change is always left, so that digits do not come and go with it.
        let room = if measure == Measure::Availability {
            20
        } else {
            usize::from(area.width)
                .saturating_sub(label_width + 7)
                .min(usize::from(after(rest, label_width).width))
        };
        let role = Role::Text
            .unless(index <= 2, Role::Title)
            .unless(is_invalid, Role::Faint);
        let value = fitting(measure, &outcome, summary.unit, room);
        painter.text(after(rest, label_width), &value, role);
    }
    if let Some(lifetime) = lifetime {
        let name = label("Mean time to failure", "MTTF");
        painter.text(line(area, index), name, Role::Faint);
        let mut value = lifetime_text(lifetime, summary.unit);
        if !app.answers.is_fresh(&Lifetime) {
            value += " (old)";
        }
        painter.put(area, (label_width, index), &value, Role::Title);
    }
    if has_first_failure {
        painter.text(
            line(area, index),
            label("Mean time to first failure", "First outage"),
            Role::Faint,
        );
        let value = match app
            .answers
            .latest::<FirstFailure>()
            .filter(|_| is_invalid || app.answers.is_fresh(&FirstFailure))
        {
            Some(Ok(Some(time))) => lifetime_text(*time, summary.unit),
            Some(_) => "out of reach".into(),
            None => "…".into(),
        };
        painter.put(
            area,
            (label_width, index),
            &value,
            Role::Text.unless(is_invalid, Role::Faint),
        );
    }
    if let Some(reason) = reason {
        let below = split_rows(area, index as u16 + u16::from(lifetime.is_some())).1;
        let (above, last) = split_rows(below, below.height.saturating_sub(1));
        let mut lines = painter.wrap(&format!("The {reason}"), above.width);
        // What has no room runs on in the last line, which then ends in an ellipsis.
        let rest = lines.split_off(lines.len().min(usize::from(above.height).saturating_sub(1)));
        for (y, text) in lines.iter().chain([&rest.join(" ")]).enumerate() {
            painter.text(line(above, y), text, Role::Weak);
        }
        painter.text(last, ":largest keeps the largest part", Role::Faint);
    } else if is_spent {
        let below = split_rows(area, index as u16 + 2).1;
        let advice = "Nothing is repaired, so all has failed in the end. \
            Press @ for R(t) at a time, or T for its chart.";
        painter.paragraph(below, advice, Role::Faint);
    }
}
