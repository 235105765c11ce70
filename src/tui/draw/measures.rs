//! One measure on the screen has its label, its digits and its change.

use crate::engine::{Measure, Outcome};
use crate::number::{TimeUnit, Wide};
use crate::report::results::{Regime, with_unit};
use crate::tui::theme::Role;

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

/// Returns the value with its unit, in as many sure digits as fit.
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

/// Returns new minus old and its relative error, if the two differ by more than their own errors.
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

pub fn role_of_change(measure: Measure, change: Wide) -> Role {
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
