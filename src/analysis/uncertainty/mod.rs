//! How sure the results are, where the inputs are not: their spread over draws of all the inputs,
//! and what each input does alone.

mod draws;
mod input;
mod lanes;
mod sampler;
mod sequence;
mod spread;
mod tornado;

use std::time::Instant;

use super::target::{Bound, Target};
use super::{Study, variation, verdict};
use crate::control::TimeLimit;
use crate::engine::Circuit;
use crate::error::Result;
use crate::number::Wide;
use draws::Drawing;
use lanes::Lanes;
use sampler::Sampler;
use tornado::Tornado;

pub use draws::Draws;
pub use input::{Distribution, Input, Role};
pub use spread::{Estimate, LEAST_DRAWS, Spread};
pub use tornado::{Bar, REACH};

pub const SEED: u64 = 1;
/// The share of the time that the draws may take, where a tornado is to follow.
const FOR_THE_DRAWS: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// Without this, there are as many as the [`TOLERANCE`] needs.
    pub draws: Option<usize>,
    pub seed: u64,
    pub has_tornado: bool,
}

impl Request {
    pub const RANGE: Request = Request {
        draws: None,
        seed: SEED,
        has_tornado: false,
    };
}

#[derive(Clone, Debug)]
pub struct Uncertainty {
    /// There are none where no input has a distribution.
    pub draws: Option<Draws>,
    pub bars: Vec<Bar>,
    /// The time limit left no time for the bars of so many inputs.
    pub left_out: usize,
    /// The U of the typed values, and whether they meet the targets, if there are any.
    pub typed: (Wide, Option<bool>),
    /// Why the scenario's targets cannot be judged, if they cannot.
    pub doubt: Option<String>,
}

impl Uncertainty {
    /// Gives the first input that can change the verdict by itself.
    pub fn decisive(&self) -> Option<&Bar> {
        self.bars.iter().find(|bar| bar.break_even.is_some())
    }
}

pub fn of(study: &Study, inputs: &[Input], request: Request) -> Result<Uncertainty> {
    let control = study.control;
    let (started, time) = (Instant::now(), control.time());
    let bound = |target: &Target| {
        target
            .check_against(study)
            .and_then(|()| target.bound(study.model.time_unit))
    };
    let bounds = study
        .targets()
        .iter()
        .map(bound)
        .collect::<Result<Vec<Bound>>>();
    let doubt = bounds.as_ref().err().map(|error| error.cause().into());
    let sampler = Sampler::new(study, inputs, bounds.unwrap_or_default());
    let typed = sampler.at(std::iter::empty())?;
    // A number of draws that was asked for yields only to a time limit that was set.
    let is_timed = request.draws.is_none() || control.effort().time_limit != TimeLimit::Usual;
    let draw = || {
        let written = variation::for_a_circuit(study)?
            .filter(|_| sampler.bounds.iter().all(|bound| bound.measure().is_some()));
        let circuit = written
            .as_ref()
            .map(|written| Circuit::of(&written.instance, control))
            .transpose()?
            .flatten();
        let lanes = circuit
            .and_then(|circuit| Lanes::new(study.model, circuit, inputs, study.evaluator.time()));
        let drawing = Drawing {
            sampler: &sampler,
            order: match (&lanes, request.draws) {
                (None, None) => draws::weightiest_first(&sampler, &typed)?,
                _ => (0..inputs.len()).collect(),
            },
            lanes,
            seed: request.seed,
            deadline: started
                .checked_add(time.mul_f64(if request.has_tornado {
                    FOR_THE_DRAWS
                } else {
                    0.9
                }))
                .filter(|_| is_timed),
        };
        drawing.run(request.draws)
    };
    let draws = inputs
        .iter()
        .any(|input| input.distribution.is_some())
        .then(draw)
        .transpose()?;
    let tornado = Tornado {
        sampler: &sampler,
        typed,
        // U moves one way with a failure rate, but a frequency can rise and then fall.
        steps: if verdict::are_budgets(study.targets()) {
            2
        } else {
            12
        },
    };
    let deadline = (if is_timed { started } else { Instant::now() }).checked_add(time.mul_f64(0.9));
    let bars = if request.has_tornado {
        tornado.bars(deadline)?
    } else {
        Vec::new()
    };
    let left_out = if request.has_tornado {
        inputs.len() - bars.len()
    } else {
        0
    };
    if left_out > 0 {
        control.note_bounded();
    }
    Ok(Uncertainty {
        draws,
        bars,
        left_out,
        typed: (
            typed.down,
            (!sampler.bounds.is_empty()).then(|| typed.is_met()),
        ),
        doubt,
    })
}
