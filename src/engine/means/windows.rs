//! Planned maintenance is a weighted sum of the results with each serviced part missing in turn.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Signed;

use super::{demand, tangent};
use crate::control::Control;
use crate::engine::bounds::Bounds;
use crate::engine::compiler::{Compiler, inner_instances};
use crate::engine::evaluator::Extras;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::error::Result;
use crate::model::{Chance, Serviced, Window};
use crate::number::{Interval, Ring, Wide};

#[derive(Clone, Copy)]
pub struct Maintained {
    pub outcome: Outcome,
    /// The windows add so much to U.
    pub excess: Figure,
}

/// These are the results during one window.
pub struct During {
    pub serviced: Serviced,
    pub outcome: Outcome,
}

impl During {
    /// Gives how much more often the system is down than `between` the windows.
    pub fn rise(&self, between: &Outcome) -> Figure {
        let own: Bounds = self.outcome.limits();
        let usual: Bounds = between.limits();
        let (more, less): (Interval, Interval) = if between.up < between.down {
            (usual.up, own.up)
        } else {
            (own.down, usual.down)
        };
        Figure {
            value: more.middle() - less.middle(),
            margin: ((more.high - more.low) + (less.high - less.low)) * 0.5.into(),
        }
    }
}

/// Asks the same of the system during each window, but only once for those that are alike.
pub fn in_each_window<T: Clone>(
    instance: &Instance,
    control: &Control,
    ask: impl Fn(&Instance, &Control) -> Result<T>,
) -> Result<Vec<(Serviced, T)>> {
    let all: Vec<Serviced> = instance.system.serviced()?;
    let different: usize = all
        .iter()
        .enumerate()
        .filter(|(index, own)| own.like == *index)
        .count();
    let each: Control = control.piece_of(different as u32);
    let compiler: Compiler = Compiler::of(instance);
    let inner = inner_instances(instance);
    let mut found: Vec<(Serviced, T)> = Vec::with_capacity(all.len());
    let count: usize = all.len();
    control.begin("evaluating each window");
    for serviced in all {
        control.report(found.len(), count)?;
        let answer: T = match found.get(serviced.like) {
            Some((_, known)) => known.clone(),
            None => {
                let system = Arc::new(instance.system.during(&serviced)?);
                let during = compiler.instance(&system, None, &each, &mut inner.clone())?;
                ask(&during, &each)?
            }
        };
        found.push((serviced, answer));
    }
    Ok(found)
}

/// Gives the results during each window.
pub fn during(instance: &Instance, control: &Control) -> Result<Arc<[During]>> {
    if let Some(known) = instance.known.means().during.get() {
        return Ok(known.clone());
    }
    let outcomes = in_each_window(instance, control, demand::outcome)?;
    let all: Arc<[During]> = outcomes
        .into_iter()
        .map(|(serviced, outcome)| During { serviced, outcome })
        .collect();
    if control.is_preview() && all.iter().any(|own| own.outcome.bounds.is_some()) {
        return Ok(all);
    }
    Ok(instance.known.means().during.get_or_init(|| all).clone())
}

/// Gives the outcome with all the windows, and what they add to U.
pub fn maintained(instance: &Instance, control: &Control) -> Result<Maintained> {
    if let Some(known) = instance.known.means().maintained.get() {
        return Ok(*known);
    }
    instance.system.check_windows_fit()?;
    let between = demand::outcome(instance, &control.piece_of(4))?;
    let found: Maintained = match tangent::by_tangent(instance, &between, control)? {
        Some(found) => found,
        None => summed(&between, &during(instance, control)?),
    };
    if found.outcome.bounds.is_some() && control.is_preview() {
        return Ok(found);
    }
    Ok(*instance.known.means().maintained.get_or_init(|| found))
}

pub fn extras(instance: &Instance, control: &Control) -> Result<Extras> {
    let mut shortfall = demand::shortfall(instance, control)?;
    if let Some(between) = shortfall {
        for (serviced, during) in in_each_window(instance, control, demand::shortfall)? {
            let share = serviced.window.share().to_wide();
            let during = during.unwrap_or(between);
            let added = Figure {
                value: during.value - between.value,
                margin: during.margin + during.value * f64::EPSILON.into(),
            };
            shortfall = shortfall.map(|sum| sum + added.times(share));
        }
    }
    Ok(Extras {
        excess: Some(maintained(instance, control)?.excess),
        shortfall,
    })
}

pub fn fractions(instance: &Instance, control: &Control) -> Result<Chance<BigRational>> {
    let between = demand::fractions(instance, control)?;
    let mut all: Chance<BigRational> = between.clone();
    for (Serviced { window, .. }, during) in in_each_window(instance, control, demand::fractions)? {
        let share: BigRational = window.share().to_rational();
        let rise: BigRational = &during.q - &between.q;
        all.f += &share * (during.f - &between.f) + rise.abs() / window.every.to_rational();
        all.q += share * rise;
    }
    all.p = BigRational::one() - &all.q;
    Ok(all)
}

fn summed(between: &Outcome, windows: &[During]) -> Maintained {
    let shares = windows
        .iter()
        .map(|own| own.serviced.window.share().to_wide());
    let taken: Interval = shares
        .map(Interval::exactly)
        .fold(Interval::exactly(Wide::ZERO), |sum, own| sum + own);
    let usual: Bounds = between.limits();
    let rest: Interval = taken.complement();
    let mut all: Bounds = Bounds {
        up: rest * usual.up,
        down: rest * usual.down,
        frequency: rest * usual.frequency,
    };
    let mut excess: Figure = Figure {
        value: Wide::ZERO,
        margin: Wide::ZERO,
    };
    for during in windows {
        let window: &Window = &during.serviced.window;
        let share: Interval = Interval::exactly(window.share().to_wide());
        let own: Bounds = during.outcome.limits();
        let rise: Figure = during.rise(between);
        // An outage begins as the window opens, or if the part's absence helps, as it closes.
        let starts: Interval = Interval::rounded(
            rise.value.abs() - rise.margin,
            rise.value.abs() + rise.margin,
        );
        all.up = all.up + share * own.up;
        all.down = all.down + share * own.down;
        all.frequency = all.frequency
            + share * own.frequency
            + starts / Interval::exactly(window.every.to_wide());
        excess.value = excess.value + share.low * rise.value;
        excess.margin = excess.margin + share.low * rise.margin;
    }
    let has_frequency: bool =
        between.frequency.is_some() && windows.iter().all(|own| own.outcome.frequency.is_some());
    let is_bounded: bool =
        between.bounds.is_some() || windows.iter().any(|own| own.outcome.bounds.is_some());
    let mut outcome: Outcome = Outcome::bounded(
        all.widened(FINAL_ROUNDING, Default::default()),
        has_frequency,
    );
    if !is_bounded {
        outcome.bounds = None;
    }
    Maintained { outcome, excess }
}
