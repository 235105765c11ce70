//! With tests, each steady result is the mean of its values at the moments of one period.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::moments::{ADDED, BETWEEN, Lanes, Moments};
use super::quadrature::{self, LANES, Panel, Span};
use super::windows::Maintained;
use crate::control::{Control, locked, on_all_cores};
use crate::engine::bounds::Bounds;
use crate::engine::compiler::Compiler;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::slopes::Change;
use crate::error::Result;
use crate::model::System;
use crate::model::timetable::Timetable;
use crate::number::Wide;

/// Less work than so many nanoseconds does not pay for another thread.
const WORTH_A_THREAD: usize = 500_000;
/// A panel takes about so many nanoseconds for each component, where each moment is an instance.
const WORK_OF_A_COMPONENT: usize = 20_000;

/// Gives the control for the work on one of so many moments.
pub(super) fn for_one_of(moments: usize, control: &Control) -> Control {
    control.piece_of(moments.min(1 << 30) as u32)
}

pub struct Period {
    pub moments: Moments,
    /// There are none at a time after start-up.
    pub(super) panels: Vec<Panel>,
    /// These are the means of [`Moments::results`].
    means: Vec<Figure>,
    is_bounded: bool,
    has_frequency: bool,
}

/// Gives the least and the greatest rate at which something dies away after a test.
fn rates_after_a_test(system: &System) -> (f64, f64) {
    let (mut slowest, mut fastest) = (f64::INFINITY, 0.0f64);
    for owner in system
        .with_blocks()
        .into_iter()
        .chain(system.shared_tables())
    {
        let parts = &owner.table.parts;
        let is_a_group = owner.kind.units_interact() && owner.operations.tests;
        for part in 0..parts.count() as u32 {
            let is_felt = is_a_group || owner.test_of(part).is_some_and(|test| !test.is_instant);
            if let Some((lambda, mu)) = is_felt.then(|| parts.get(part).rates::<Wide>()).flatten() {
                let rate = (lambda + mu).to_f64();
                (slowest, fastest) = (slowest.min(rate), fastest.max(rate));
            }
        }
    }
    (slowest, fastest)
}

/// A standby group puts a test off to the end of a window, so its results also bend that long after one.
fn delays(system: &System) -> Vec<f64> {
    let groups = system
        .with_blocks()
        .into_iter()
        .filter(|group| group.kind.units_interact() && group.operations.tests);
    let windows =
        groups.flat_map(|group| group.table.parts.operations().flat_map(|unit| &unit.window));
    windows
        .map(|window| window.length.to_wide().to_f64())
        .collect()
}

impl Period {
    pub fn of(instance: &Instance, control: &Control) -> Result<Arc<Period>> {
        let known = &instance.known.means().period;
        if let Some(known) = known.get() {
            return Ok(known.clone());
        }
        let moments = Moments::of(instance, control)?;
        let period = Arc::new(match moments.timetable.clone() {
            Some(timetable) => Period::over(moments, &timetable, control)?,
            None => {
                let (means, outcome) = moments.results(0.0, control)?;
                Period {
                    moments,
                    panels: Vec::new(),
                    means,
                    is_bounded: outcome.bounds.is_some(),
                    has_frequency: outcome.frequency.is_some(),
                }
            }
        });
        *locked(&instance.known.method) = *locked(&period.moments.example.known.method);
        if period.is_bounded && control.is_preview() {
            return Ok(period);
        }
        Ok(known.get_or_init(|| period).clone())
    }

    fn over(moments: Moments, timetable: &Timetable, control: &Control) -> Result<Period> {
        let system = &moments.example.system;
        let spans =
            quadrature::graded(&timetable.cuts(&delays(system)), rates_after_a_test(system));
        let each = for_one_of(spans.len() * LANES, control);
        let example = moments.example.outcome(&each)?;
        let lanes = Lanes::of(&moments.example, control)?;
        let work = lanes
            .as_ref()
            .map_or(WORK_OF_A_COMPONENT * (5 + system.components), Lanes::work);
        let (is_bounded, done) = (AtomicBool::new(false), AtomicUsize::new(0));
        let one_by_one = |span: Span| {
            let mut rows = Vec::new();
            for (lane, time) in span.times().into_iter().enumerate() {
                let (figures, outcome) = moments.results(time, &each)?;
                is_bounded.fetch_or(outcome.bounds.is_some(), Relaxed);
                rows.resize(figures.len(), [Figure::default(); LANES]);
                rows.iter_mut()
                    .zip(figures)
                    .for_each(|(row, figure)| row[lane] = figure);
            }
            Ok(rows)
        };
        let evaluate = |spans: &[Span]| {
            let worker = || {
                let mut registers = lanes.as_ref().map(|lanes| lanes.registers.clone());
                let (lanes, one_by_one, done) = (&lanes, &one_by_one, &done);
                move |index: usize| {
                    control.report(done.fetch_add(1, Relaxed).min(spans.len()), spans.len())?;
                    let quick = lanes
                        .as_ref()
                        .zip(registers.as_mut())
                        .and_then(|(lanes, registers)| lanes.rows(spans[index], registers));
                    let rows = quick.map_or_else(|| one_by_one(spans[index]), Ok)?;
                    Ok(Panel::new(spans[index], &rows))
                }
            };
            control.begin("averaging over the tests");
            match spans.len() * work < WORTH_A_THREAD {
                true => (0..spans.len()).map(worker()).collect(),
                false => on_all_cores(spans.len(), None, worker),
            }
        };
        let panels = quadrature::refined(spans, evaluate)?;
        let mean = |total: Figure| {
            total
                .times((1.0 / timetable.period).into())
                .widened(quadrature::ERROR)
        };
        drop(lanes);
        Ok(Period {
            means: quadrature::totals(&panels).into_iter().map(mean).collect(),
            is_bounded: is_bounded.into_inner(),
            has_frequency: example.frequency.is_some(),
            panels,
            moments,
        })
    }

    fn outcome_from(&self, row: usize) -> Outcome {
        let [up, down, frequency] = [0, 1, 2].map(|index| self.means[row + index]);
        let bounds = Bounds {
            up: up.interval(),
            down: down.interval(),
            frequency: frequency.interval(),
        };
        let bounded = Outcome::bounded(bounds, self.has_frequency);
        // The weights add up to 1 only nearly, but a system that is always up has A = 1.
        let whole = up.value + down.value;
        match self.is_bounded {
            true => bounded,
            false => Outcome {
                up: up.value / whole,
                down: down.value / whole,
                frequency: self.has_frequency.then_some(frequency.value),
                bounds: None,
                ..bounded
            },
        }
    }

    pub fn between_windows(&self) -> Outcome {
        self.outcome_from(if self.means.len() > BETWEEN {
            BETWEEN
        } else {
            0
        })
    }

    pub fn maintained(&self) -> Maintained {
        let [down, frequency, shortfall] =
            [0, 1, 2].map(|index| self.means.get(ADDED + index).copied().unwrap_or_default());
        Maintained {
            outcome: self.outcome_from(0),
            added: Change {
                down,
                frequency,
                shortfall,
            },
        }
    }

    pub fn count(&self) -> usize {
        (self.panels.len() * (LANES - 1)).max(1)
    }

    /// Visits the moments that found the means, each with its share of the time. They serve for any
    /// other result too, as that is made of the same exponentials.
    pub fn each(
        &self,
        control: &Control,
        mut visit: impl FnMut(&Instance, Wide, &Control) -> Result<()>,
    ) -> Result<()> {
        let Some(timetable) = &self.moments.timetable else {
            return visit(&self.moments.example, Wide::ONE, control);
        };
        let each = for_one_of(self.count(), control);
        for (done, (time, length)) in self
            .panels
            .iter()
            .flat_map(|panel| panel.span.nodes())
            .enumerate()
        {
            visit(
                &*self.moments.at(time, &each)?,
                (length / timetable.period).into(),
                &each,
            )?;
            control.begin("averaging over the tests");
            control.report(done, self.count())?;
        }
        Ok(())
    }
}

impl Instance {
    /// Gives a system with tests at one moment, under its own names. Only the names and the order of
    /// its parts are of use, as staggered copies do not have their turns in it.
    pub fn for_naming(&self, control: &Control) -> Result<Arc<Instance>> {
        let moment = Period::of(self, control)?
            .moments
            .example
            .moment()
            .unwrap_or_default();
        Compiler::at_moment(self, &self.system, moment, control)
    }
}
