//! A sampler gives the results for any settings of the inputs, by making their system and evaluating it.

use std::sync::Arc;

use super::input::Input;
use crate::analysis::Study;
use crate::analysis::target::Bound;
use crate::control::{Control, Effort, TimeLimit, cores};
use crate::engine::{Compiler, Evaluator, Outcome};
use crate::error::{Error, Result};
use crate::model::{Drawn, Model};
use crate::number::Wide;

/// A bounded result is tightened to so many digits, unless more are asked for.
const DIGITS: u32 = 2;
/// A bounded result gets one in so many parts of the time.
const SHARES: u32 = 64;
/// A result this near to its target lies on it, and so meets it.
const TIE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub down: Wide,
    pub frequency: Option<Wide>,
    /// The least [margin](Bound::margin) of the targets, which is infinite without one.
    pub margin: f64,
    pub error: f64,
}

impl Sample {
    #[inline]
    pub fn new(outcome: &Outcome, margin: f64) -> Sample {
        Sample {
            down: outcome.down,
            frequency: outcome.frequency,
            margin,
            error: outcome.error,
        }
    }

    pub fn is_met(&self) -> bool {
        self.margin >= -TIE
    }
}

/// All cores share one sampler.
pub struct Sampler<'a> {
    pub inputs: &'a [Input],
    pub bounds: Vec<Bound>,
    pub control: &'a Control,
    model: &'a Model,
    typed: &'a Arc<Evaluator>,
    compiler: Compiler,
}

impl<'a> Sampler<'a> {
    pub fn new(study: &Study<'a>, inputs: &'a [Input], bounds: Vec<Bound>) -> Self {
        Sampler {
            inputs,
            bounds,
            control: study.control,
            model: study.model,
            typed: study.evaluator,
            compiler: Compiler::new(study.compiler.budget() / cores()),
        }
    }

    /// Each setting comes with the index of its input. The other inputs are as typed.
    pub fn at(&self, settings: impl Iterator<Item = (usize, f64)>) -> Result<Sample> {
        let control = self.control.piece(Effort {
            digits: self.control.effort().digits.or(Some(DIGITS)),
            time_limit: TimeLimit::Set(self.control.time() / SHARES),
        });
        let blueprints = self.model.blueprints()?;
        let (mut draws, mut peak) = (Vec::new(), None);
        for (index, setting) in settings {
            let input = &self.inputs[index];
            match input.drawn(setting) {
                // The demand follows the params.
                Drawn::Value(value)
                    if input.param as usize == blueprints.params.names().count() =>
                {
                    peak = Some(value)
                }
                drawn => draws.push((input.param, drawn)),
            }
        }
        let system = blueprints
            .drawn(&draws, peak.as_ref())?
            .holding(&self.model.holds)?;
        let evaluator =
            self.compiler
                .prepare_after(Some(self.typed), &system, self.typed.time(), &control)?;
        let outcome = evaluator.outcome(&control)?;
        let mut least = f64::INFINITY;
        for bound in &self.bounds {
            let margin = bound.margin_of(&evaluator, &outcome, &self.compiler, &control)?;
            least =
                least.min(margin.ok_or_else(|| Error::new("the target's measure has no value"))?);
        }
        Ok(Sample::new(&outcome, least))
    }
}
