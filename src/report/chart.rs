//! This module chooses the chart that suits a model's report.

use super::results::Regime;
use super::svg;
use crate::analysis::Study;
use crate::analysis::conditioned::Isolated;
use crate::analysis::curve::{self, Axis, Curve};
use crate::analysis::ranking;
use crate::engine::Measure;
use crate::error::{Key, Result};
use crate::model::Address;
use crate::number::Wide;
use crate::project::Project;
use crate::project::sizes::Size;
use crate::scenario::Node;
use crate::scenario::grammar::Scope;

/// Returns the n that the weakest part of a list belongs to, unless that is the whole system's.
fn size_of(project: &Project, weakest: &ranking::Ranked) -> Option<Size> {
    let root: &Node = &project.document.root;
    let home: Vec<Key> = match &weakest.row.1 {
        Some(block) => vec!["blocks".into(), block.as_str().into()],
        None => vec!["system".into()],
    };
    match weakest.path.last()? {
        &Address::Row(row) => Size::at(root, &Scope::read(root, &[]).ok()?, &home, row),
        _ => None,
    }
}

/// Draws the chart: over time without repair, over n where there is one, and otherwise over the
/// weakest part.
pub fn of(
    study: &Study,
    project: &Project,
    weakest: Option<&ranking::Ranked>,
) -> Result<Option<String>> {
    let model = study.model;
    let evaluator = study.evaluator;
    let rated = evaluator.outcome(study.control)?.frequency.is_some();
    let (measure, regime, axis) = match () {
        () if evaluator.system.is_never_repaired() => {
            (Measure::Availability, Regime::Unrepaired, Axis::Time)
        }
        () => (
            if rated {
                Measure::FailureRate
            } else {
                Measure::Unavailability
            },
            Regime::of(evaluator),
            Axis::N,
        ),
    };
    let title = format!("{}{}", regime.label(measure), measure.unit(model.time_unit));
    let size: Option<Size> = match axis {
        Axis::N => weakest.and_then(|part| size_of(project, part)),
        _ => None,
    };
    if size.is_some() || model.system.n().is_some() || axis == Axis::Time {
        let curve: Curve = match &size {
            Some(size) => size.curve(study, project, None)?,
            None => curve::sample(study, &axis, None, 80)?,
        };
        let points: Vec<(Wide, Wide)> = curve
            .points
            .iter()
            .filter_map(|(x, outcome)| Some((x.to_wide(), measure.to_draw(outcome.as_ref()?)?)))
            .collect();
        let title = if curve.is_bounded() {
            format!("{title}, bounded")
        } else {
            title
        };
        let label = if axis == Axis::Time {
            format!("time ({})", model.time_unit.symbol())
        } else if let Some(size) = &size {
            format!("{}; the dot is this model", size.title())
        } else {
            "size n, as the last row repeats; the dot is this model".into()
        };
        return Ok(svg::chart(
            &title,
            &label,
            &points,
            curve.own.map(|own| curve.points[own].0.to_wide()),
            false,
        ));
    }

    let isolated =
        weakest.and_then(|part| Isolated::new(evaluator, part.path.first()?, study.control).ok());
    study.control.check()?;
    let Some(Isolated {
        conditioned,
        chance,
        label,
    }) = isolated
    else {
        return Ok(None);
    };
    let curve = conditioned.against_rate(chance, 41);
    let points: Vec<(Wide, Wide)> = curve
        .iter()
        .filter_map(|(factor, outcome)| Some((*factor, measure.of(outcome)?)))
        .collect();
    Ok(svg::chart(
        &title,
        &format!("failure rate of {label}, as a multiple of its own"),
        &points,
        Some(Wide::ONE),
        true,
    ))
}
