//! The mean time to failure of a system that is never repaired is the integral of R(t).

use std::f64::consts::PI;

use crate::control::Control;
use crate::engine::may_be_bounded;
use crate::engine::{Compiler, Evaluator};
use crate::error::{Error, Result};
use crate::number::{Ring, Wide};

/// The result is held to this relative error.
pub const ERROR: f64 = 1e-10;
pub const ONLY_BOUNDS: &str =
    "the mean time to failure is unknown, as at some times the reliability has only bounds";
const NODES: usize = 8;
const DEEPEST: u32 = 24;

/// Gives the Gauss-Legendre nodes and weights on [0, 1].
fn rule() -> [(f64, f64); NODES] {
    std::array::from_fn(|index| {
        let mut x = (PI * (index as f64 + 0.75) / (NODES as f64 + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..8 {
            let next = |(older, old): (f64, f64), degree: f64| {
                (
                    old,
                    ((2.0 * degree - 1.0) * x * old - (degree - 1.0) * older) / degree,
                )
            };
            let (before, value) = (2..=NODES).map(|degree| degree as f64).fold((1.0, x), next);
            slope = NODES as f64 * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    })
}

struct Integrand<'a> {
    reliability: &'a dyn Fn(Wide) -> Result<Wide>,
    rule: [(f64, f64); NODES],
}

impl Integrand<'_> {
    fn panel(&self, start: Wide, width: Wide) -> Result<Wide> {
        let add = |sum: Wide, &(node, weight): &(f64, f64)| {
            Ok(sum + (self.reliability)(start + width * node.into())? * weight.into())
        };
        Ok(self.rule.iter().try_fold(Wide::ZERO, add)? * width)
    }

    /// Integrates a stretch by halving it as needed. `rough` is its integral as one panel, and
    /// `ends` are R at its two ends.
    fn refine(
        &self,
        start: Wide,
        width: Wide,
        rough: Wide,
        ends: [Wide; 2],
        allowed: Wide,
        depth: u32,
    ) -> Result<Wide> {
        let half = width * 0.5.into();
        let left = self.panel(start, half)?;
        let right = self.panel(start + half, half)?;
        // A steep fall could hide between the nodes and an end, where both estimates miss it.
        let fall = ends[0] - ends[1];
        let gentle = fall <= 0.3.into()
            && (fall * width <= allowed || self.falls_inside(start, width, fall)?);
        if depth == DEEPEST || (gentle && (left + right - rough).abs() <= allowed) {
            return Ok(left + right);
        }
        let middle = (self.reliability)(start + half)?;
        Ok(
            self.refine(start, half, left, [ends[0], middle], allowed, depth + 1)?
                + self.refine(
                    start + half,
                    half,
                    right,
                    [middle, ends[1]],
                    allowed,
                    depth + 1,
                )?,
        )
    }

    fn falls_inside(&self, start: Wide, width: Wide, fall: Wide) -> Result<bool> {
        let at = |share: f64| (self.reliability)(start + width * share.into());
        Ok(at(0.01)? - at(0.99)? >= fall * 0.3.into())
    }
}

/// Gives the mean time to failure with so many cells, or `None` if some part is repaired.
pub fn mean_time_to_failure(
    evaluator: &Evaluator,
    cells: usize,
    compiler: &Compiler,
    control: &Control,
) -> Result<Option<Wide>> {
    let Some((slowest, fastest)) = evaluator
        .system
        .is_never_repaired()
        .then(|| evaluator.system.rate_span())
        .flatten()
    else {
        return Ok(None);
    };
    if let Some(time) = evaluator.time_to_first_failure(cells, control)? {
        return Ok(Some(time));
    }
    let system = &evaluator.system;
    let available = |time: Option<Wide>| {
        let evaluator = compiler.prepare(system, time, control)?;
        let outcome = evaluator.outcome_or_zero_at(cells, control)?;
        match outcome.bounds {
            Some(_) => Err(Error::unsure(ONLY_BOUNDS)),
            None => Ok(outcome.up),
        }
    };
    if !available(None)?.is_zero() {
        return Ok(Some(Wide::INFINITY));
    }
    let integrand = Integrand {
        reliability: &|time| available(Some(time)),
        rule: rule(),
    };
    let components = system.components_at(&[cells])[0].max(1) as f64;
    // Before this time, most likely nothing has failed. Then each stretch doubles the time.
    let mut start = Wide::ZERO;
    let mut width = Wide::ONE / (fastest * components.into());
    // Late times are the likeliest to have only bounds, so they are probed before hundreds of
    // earlier ones are evaluated.
    let mut probe = width;
    while may_be_bounded(&evaluator.instance) && available(Some(probe))? > ERROR.into() {
        probe = probe * 4.0.into();
    }
    let mut total = Wide::ZERO;
    let mut left = available(Some(Wide::ZERO))?;
    // A system that is still up fails, on average, no later than its last part.
    // Spares that wait can follow each other, which at most adds up their lives.
    let lives = if system.has_interacting_units() {
        components
    } else {
        1.0 + components.ln()
    };
    let remaining_life = Wide::from(lives) / slowest;
    while left * remaining_life > total * (ERROR / 100.0).into() {
        let right = available(Some(start + width))?;
        let allowed = (total + right * width) * (ERROR / 30.0).into();
        let unchanging = (left - right) * width <= allowed * 0.01.into();
        let stretch = if unchanging {
            (left + right) * width * 0.5.into()
        } else {
            integrand.refine(
                start,
                width,
                integrand.panel(start, width)?,
                [left, right],
                allowed,
                0,
            )?
        };
        total = total + stretch;
        left = right;
        start = start + width;
        width = start;
    }
    Ok(Some(total))
}
