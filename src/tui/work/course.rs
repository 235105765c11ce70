//! A course is the curve behind the sparkline.

use crate::analysis::Study;
use crate::analysis::conditioned::Isolated;
use crate::analysis::curve::{self, Axis, Curve};
use crate::engine::{Measure, Outcome};
use crate::error::Result;
use crate::model::Chance;
use crate::number::{TimeUnit, Wide};
use crate::project::Project;
use crate::project::sizes::Size;

/// A curve has so many points where each is an evaluation of its own.
const FEW_POINTS: usize = 32;
/// Where one pass gives them all, it has so many, and more around each of at most so many rows.
const MANY_POINTS: usize = 200;
const MOST_ROWS: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Abscissa {
    /// This is the whole system's n, or else the n with this title.
    Size(Option<String>),
    Time,
    /// These are multiples of the failure rate of the part with this label.
    Rate(String),
}

pub struct Course {
    pub along: Abscissa,
    /// The points are in order, with their frequencies per hour.
    pub points: Vec<(Wide, Option<Outcome>)>,
    /// The model itself lies here on the axis.
    pub present: Option<Wide>,
}

impl Course {
    pub fn of(study: &Study, project: &Project, size: Option<&Size>) -> Result<Course> {
        let is_spent = study.evaluator.system.is_never_repaired() && project.time.is_none();
        let (along, curve) = match size {
            _ if is_spent => (
                Abscissa::Time,
                curve::sample(study, &Axis::Time, None, FEW_POINTS)?,
            ),
            Some(size) => (
                Abscissa::Size(Some(size.title())),
                size.curve(study, project, None)?,
            ),
            None => (Abscissa::Size(None), over_n(study)?),
        };
        let per_hour = TimeUnit::Hour.measured_in(study.model.time_unit).to_wide();
        let points = curve
            .points
            .iter()
            .map(|(x, outcome)| (x.to_wide(), outcome.map(|outcome| outcome.per(per_hour))));
        Ok(Course {
            along,
            points: with_extremes(points.collect()),
            present: curve.own.map(|index| curve.points[index].0.to_wide()),
        })
    }

    /// Gives the results as one part's failure rate goes from a hundredth to a hundred times that of `chance`.
    pub fn of_part(part: &Isolated, chance: Chance, unit: TimeUnit) -> Course {
        let per_hour = TimeUnit::Hour.measured_in(unit).to_wide();
        let points = part
            .conditioned
            .against_rate(chance, 2 * FEW_POINTS + 1)
            .into_iter();
        Course {
            along: Abscissa::Rate(part.label.clone()),
            points: points
                .map(|(factor, outcome)| (factor, Some(outcome.per(per_hour))))
                .collect(),
            present: Some(Wide::ONE),
        }
    }
}

/// A peak can only lie where the rows change, so the sizes around those places are among the points.
fn over_n(study: &Study) -> Result<Curve> {
    let system = &study.model.system;
    let range = curve::usual_range(study, &Axis::N)?;
    if study.evaluator.work_per_cell() > MANY_POINTS {
        return curve::sample(study, &Axis::N, Some(&range), FEW_POINTS);
    }
    let n = system.n().unwrap_or(0);
    let low = n.min(1);
    let high = range.high.to_whole().map_or(n, |high| high as usize);
    let spaced = (0..=MANY_POINTS).map(|step| low + (high - low) * step / MANY_POINTS);
    let rows = system.table.runs(system.table.cells()).take(MOST_ROWS);
    let changes = rows.flat_map(|run| run.first_cell.saturating_sub(1)..run.first_cell + 3);
    let mut sizes = Vec::from_iter(spaced.chain(changes).chain([n]));
    sizes.retain(|size| (low..=high).contains(size));
    sizes.sort_unstable();
    sizes.dedup();
    curve::over_n(study.evaluator, &sizes, study.control)
}

/// Thins a long curve to the ends and the extremes of each stretch, so that it is quick to draw.
fn with_extremes(points: Vec<(Wide, Option<Outcome>)>) -> Vec<(Wide, Option<Outcome>)> {
    let mut kept = Vec::new();
    for stretch in points.chunks(points.len().div_ceil(2 * MANY_POINTS).max(1)) {
        let mut indices = vec![0, stretch.len() - 1];
        for measure in [Measure::FailureRate, Measure::Unavailability] {
            let values =
                || (0..stretch.len()).filter_map(|at| Some((at, measure.of(&stretch[at].1?)?)));
            let order = |one: &(usize, Wide), other: &(usize, Wide)| one.1.total_cmp(&other.1);
            indices.extend(
                [values().min_by(order), values().max_by(order)]
                    .iter()
                    .flatten()
                    .map(|found| found.0),
            );
        }
        indices.sort_unstable();
        indices.dedup();
        kept.extend(indices.into_iter().map(|at| stretch[at]));
    }
    kept
}
