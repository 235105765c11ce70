//! Where the inputs only scale failure rates, several draws at once go through the lanes of a
//! circuit, and no system is made for any of them.

use super::input::{Input, Role};
use super::sampler::Sample;
use crate::analysis::target::Bound;
use crate::analysis::variation::{Wired, is_moderate, wired};
use crate::engine::{Circuit, Registers};
use crate::model::{Chance, Drawn, Failover, Figure, Model, Part};
use crate::number::{Exact, Wide};

pub const LANES: usize = 8;

/// A part as it was typed.
enum Law<'a> {
    Unrated {
        q: f64,
    },
    /// A failover comes with the index of its leaf.
    Rates {
        lambda: f64,
        mu: f64,
        failover: Option<(&'a Failover, usize)>,
    },
}

/// A leaf whose failures follow one input.
struct Scaled<'a> {
    leaf: usize,
    law: Law<'a>,
    input: usize,
    /// The factor on its failures is the input's setting over this.
    typed: f64,
    /// The input is a time, so the factor is the reciprocal.
    is_inverse: bool,
}

pub struct Lanes<'a> {
    circuit: Circuit<'a>,
    scaled: Vec<Scaled<'a>>,
    time: Option<f64>,
    /// The leaves as they were typed. Each core works in a copy.
    pub registers: Registers<LANES>,
}

impl<'a> Lanes<'a> {
    /// Gives `None` if an input does anything but scale the failures of leaves.
    pub fn new(
        model: &'a Model,
        circuit: Circuit<'a>,
        inputs: &[Input],
        time: Option<Wide>,
    ) -> Option<Self> {
        let blueprints = model.blueprints().ok()?;
        let params = &blueprints.params;
        let mut input_of = vec![None; params.names().count()];
        for (index, input) in inputs.iter().enumerate() {
            *input_of.get_mut(input.param as usize)? = Some(index);
        }
        let input_of = |param: u32| {
            params
                .sources(param)
                .find_map(|source| input_of[source as usize])
        };
        let (_, changed) = params.drawn(&Vec::from_iter(
            inputs
                .iter()
                .map(|input| (input.param, Drawn::Failures(Exact::ONE))),
        ));
        let mut dependents = blueprints.dependents(changed)?;
        dependents.retain(|dependent| {
            dependent
                .params()
                .into_iter()
                .any(|param| input_of(param).is_some())
        });
        let mut scaled = Vec::new();
        for Wired {
            dependent,
            leaves,
            failover,
        } in wired(&circuit, dependents)?
        {
            let failures = dependent.failures(params)?;
            let input = input_of(failures.param)?;
            let sets_a_value = |param: &u32| {
                input_of(*param).is_some_and(|input| matches!(inputs[input].role, Role::Value(_)))
            };
            let values = dependent.params().into_iter().filter(sets_a_value).count();
            let is_inverse = match (values, &inputs[input].role, &failures.part, failures.figure) {
                (0, ..) => false,
                (1, Role::Value(_), Part::Unrated { .. }, Some(Figure::Q)) => false,
                (1, Role::Value(_), Part::Rates { .. }, figure) => {
                    matches!(figure, Some(Figure::Mttf | Figure::Mtbf))
                }
                _ => return None,
            };
            for leaf in leaves {
                let part = circuit.leaves[leaf].part;
                let failover = dependent
                    .parts
                    .operation(part)
                    .and_then(|operation| operation.failover.as_ref())
                    .zip(failover);
                let law = match dependent.parts.get(part) {
                    // A q stops at 1 before a common cause takes its share.
                    Part::Unrated { p } if !dependent.is_split() => Law::Unrated {
                        q: p.complement().to_wide().to_normal()?,
                    },
                    Part::Perfect => continue,
                    _ if failover.is_some() && time.is_some() => return None,
                    part => part.rates().map(|(lambda, mu)| Law::Rates {
                        lambda,
                        mu,
                        failover,
                    })?,
                };
                scaled.push(Scaled {
                    leaf,
                    law,
                    input,
                    typed: inputs[input].as_typed(),
                    is_inverse,
                });
            }
        }
        Some(Lanes {
            registers: circuit.chances()?,
            circuit,
            scaled,
            time: time.map(Wide::to_f64),
        })
    }

    /// Estimates the work of one draw, in nodes.
    pub fn work(&self) -> usize {
        1 + self.circuit.size() + 8 * self.scaled.len()
    }

    /// Takes each input's settings, and tells which lanes have chances that plain floats can hold.
    pub fn run(
        &self,
        settings: &[[f64; LANES]],
        registers: &mut Registers<LANES>,
    ) -> [bool; LANES] {
        let mut are_sure = [true; LANES];
        for Scaled {
            leaf,
            law,
            input,
            typed,
            is_inverse,
        } in &self.scaled
        {
            let factors = settings[*input].map(|setting| {
                if *is_inverse {
                    typed / setting
                } else {
                    setting / typed
                }
            });
            for (lane, mut chance) in self.chances(law, factors).into_iter().enumerate() {
                are_sure[lane] &= is_moderate(&chance, matches!(law, Law::Rates { .. }))
                    || chance.p == 0.0 && matches!(law, Law::Unrated { .. });
                if let Law::Rates {
                    failover: Some((failover, event)),
                    ..
                } = law
                {
                    let [kept, of_event] = failover.split(chance);
                    registers.set(*event, lane, of_event);
                    chance = kept;
                }
                registers.set(*leaf, lane, chance);
            }
        }
        self.circuit.run(registers);
        are_sure
    }

    /// Gives the sample of one lane after a run, unless it has lost its digits.
    #[inline(always)]
    pub fn sample(
        &self,
        registers: &Registers<LANES>,
        lane: usize,
        bounds: &[Bound],
    ) -> Option<Sample> {
        let outcome = self.circuit.outcome(registers, lane)?;
        let margin = bounds.iter().try_fold(f64::INFINITY, |least, bound| {
            Some(least.min(bound.margin(&outcome)?))
        })?;
        Some(Sample::new(&outcome, margin))
    }

    #[inline(always)]
    fn chances(&self, law: &Law, factors: [f64; LANES]) -> [Chance<f64>; LANES] {
        match *law {
            Law::Unrated { q } => factors.map(|factor| {
                let q = (q * factor).min(1.0);
                Chance {
                    p: 1.0 - q,
                    q,
                    f: 0.0,
                }
            }),
            Law::Rates { lambda, mu, .. } => {
                // With the calls of exp apart from them, the divisions of all the lanes overlap.
                let lambdas = factors.map(|factor| lambda * factor);
                let decays = lambdas.map(|lambda| {
                    self.time
                        .map_or([0.0, 1.0], |time| decayed((lambda + mu) * time))
                });
                std::array::from_fn(|lane| {
                    let (lambda, [left, settled]) = (lambdas[lane], decays[lane]);
                    let p = (mu + lambda * left) / (lambda + mu);
                    Chance {
                        p,
                        q: lambda / (lambda + mu) * settled,
                        f: lambda * p,
                    }
                })
            }
        }
    }
}

/// Gives exp(−`decay`) and its complement, each with its own digits.
#[inline(always)]
fn decayed(decay: f64) -> [f64; 2] {
    if decay < 0.5 {
        let settled = -(-decay).exp_m1();
        [1.0 - settled, settled]
    } else {
        let left = (-decay).exp();
        [left, 1.0 - left]
    }
}
