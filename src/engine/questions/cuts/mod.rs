//! Minimal cuts: the sets of failures that bring a system down, and that have no failure to spare.
//!
//! They are held as a zero-suppressed decision diagram for each module, and so counted and ranked
//! without being listed.

mod failures;
mod family;
mod likeliest;
mod listing;
mod search;
mod tally;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::control::{Control, with_stack};
use crate::engine::evaluator::Evaluator;
use crate::engine::methods::diagram::{Diagrammed, Input};
use crate::engine::structure::{BasicEvent, MOST_SLOTS, Opening, Structure};
use crate::error::{Error, Result, UnlessTooLarge, bail};
use crate::model::{EventId, Kind, Mode, Part};
use crate::number::{Ring, Wide};
use family::{Factor, Family, Limits};

pub use likeliest::Cut;
pub use tally::Term;

/// Up to this order, searching a network beats building its diagram.
const SEARCHED_ORDER: usize = 3;
/// The recursion goes a level deeper for each part. Only what is used of this takes memory.
const STACK: usize = 1 << 30;

/// A system's minimal cuts up to some order. A part that cannot fail, or that is missing, is in none.
pub struct Cuts(Arc<Family>);

impl Cuts {
    /// Each order that has cuts, ascending. Order 0 means that the system is always down.
    pub fn by_order(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.0.tally().terms()
    }

    pub fn likeliest(&self, most: usize, control: &Control) -> Result<Vec<Cut>> {
        control.begin("ranking cuts");
        with_stack(STACK / 16, || likeliest::take(&self.0, most, control))?
    }
}

impl Evaluator {
    /// The relative error that rounded inputs bring to a product of the parts' chances.
    pub fn error_of_values(&self) -> f64 {
        self.values.error
    }

    /// With `None` as the order, all of them.
    pub fn cuts(&self, order: Option<usize>, control: &Control) -> Result<Cuts> {
        if matches!(self.system.kind, Kind::Matrix(_)) {
            bail!(
                "a matrix product does not say which failures bring it down; describe the system as another kind"
            );
        }
        let limits = Limits {
            order: order.unwrap_or(usize::MAX),
            budget: self.budget,
            control,
        };
        let stack = (STACK / 64 + 4096 * self.system.components).min(STACK);
        with_stack(stack, || {
            Finder {
                limits,
                blocks: FxHashMap::default(),
            }
            .family(self)
            .map(Cuts)
        })?
    }
}

struct Finder<'a> {
    limits: Limits<'a>,
    blocks: FxHashMap<*const Evaluator, Arc<Family>>,
}

impl Finder<'_> {
    fn family(&mut self, evaluator: &Evaluator) -> Result<Arc<Family>> {
        if let Some(known) = self.blocks.get(&std::ptr::from_ref(evaluator)) {
            return Ok(known.clone());
        }
        let family = match &evaluator.system.kind {
            Kind::Standby(_) => {
                let outcome = evaluator.outcome(self.limits.control)?;
                Family::of_list(
                    vec![Factor::part(EventId(0), outcome.as_chance(), true)],
                    vec![vec![0]],
                    self.limits,
                )?
            }
            Kind::OutOf { .. } if self.is_out_of_reach(evaluator) => {
                Family::of_list(Vec::new(), Vec::new(), self.limits)?
            }
            Kind::Network(_)
                if self.limits.order < usize::MAX && !evaluator.system.has_entangled_blocks() =>
            {
                let is_narrow = evaluator.is_narrow() && !evaluator.system.is_dependent();
                let mut found: Option<Arc<Family>> = None;
                if is_narrow || self.limits.order > SEARCHED_ORDER {
                    found = self.by_diagram(evaluator).unless_too_large()?;
                }
                found.map_or_else(|| self.by_search(evaluator), Ok)?
            }
            _ => self.by_diagram(evaluator)?,
        };
        self.blocks.insert(evaluator, family.clone());
        Ok(family)
    }

    /// Whether a k-out-of-n system takes more failures than the order, which needs no diagram to see.
    fn is_out_of_reach(&self, evaluator: &Evaluator) -> bool {
        let system = &evaluator.system;
        let cells = evaluator.system.table.cells();
        let failures = match system.k() {
            Some((k, Mode::F)) => k,
            Some((k, Mode::G)) => (cells + 1).saturating_sub(k),
            None => 0,
        };
        let may_be_down = |part: u32| {
            evaluator.chance(part).p.is_zero()
                && matches!(
                    system.table.parts.variant(part),
                    Part::Missing | Part::Block(_) | Part::Unrated { .. }
                )
        };
        !system.is_dependent()
            && failures
                > self.limits.order
                    + system
                        .members()
                        .filter(|member| may_be_down(member.part()))
                        .count()
                        .min(usize::MAX - self.limits.order)
    }

    /// A standby group and a matrix product are one part each.
    fn factor(&mut self, owner: &Evaluator, part: u32, event: EventId) -> Result<Factor> {
        let is_rated = match (owner.block(part), owner.system.table.parts.variant(part)) {
            (Some(block), _) if !block.system.is_opaque() => {
                return Ok(Factor::inner(Some(event), self.family(block)?));
            }
            (Some(block), _) => block.outcome(self.limits.control)?.frequency.is_some(),
            (None, Part::Missing) => return Ok(Factor::Certain { is_up: false }),
            (None, variant) => !matches!(variant, Part::Unrated { .. }),
        };
        Ok(Factor::part(event, owner.chance(part), is_rated))
    }

    fn by_diagram(&mut self, evaluator: &Evaluator) -> Result<Arc<Family>> {
        let control = self.limits.control;
        let too_large = |error: Error| match error.is_too_large() {
            false => error,
            true => Error::too_large(match evaluator.system.kind {
                Kind::Network(_) => {
                    "the network is too wide to find these cuts in; lower --order to 3"
                }
                _ => {
                    "the system is too large to find its cuts in; ask for those of a shorter system, or of one block"
                }
            }),
        };
        let cells: usize = evaluator.system.table.cells();
        let Diagrammed {
            structure,
            diagrams,
        } = Diagrammed::new(evaluator, cells, control).map_err(too_large)?;
        let mut modules = Vec::<Arc<Family>>::new();
        for diagram in &diagrams.0 {
            let factor = |input: &Input| match *input {
                Input::Module(module) => Ok(Factor::inner(None, modules[module as usize].clone())),
                Input::Event(event) => {
                    let event = &structure.events[event as usize];
                    self.factor(event.owner, event.part, event.id)
                }
            };
            let factors = diagram.inputs.iter().map(factor).collect::<Result<_>>()?;
            modules.push(Family::of_diagram(factors, diagram, self.limits)?);
        }
        Ok(modules.swap_remove(modules.len() - 1))
    }

    fn by_search(&mut self, evaluator: &Evaluator) -> Result<Arc<Family>> {
        let cells: usize = evaluator.system.table.cells();
        let structure: Structure =
            Structure::new(evaluator, cells, Opening::Entangled, MOST_SLOTS)?;
        let factor = |event: &BasicEvent| self.factor(event.owner, event.part, event.id);
        let factors: Vec<Factor> = structure.events.iter().map(factor).collect::<Result<_>>()?;
        let states: Vec<Option<bool>> = factors.iter().map(Factor::certainty).collect();
        let cuts = listing::cuts(&structure, &states, self.limits.order, self.limits.control)?;
        Family::of_list(factors, cuts, self.limits)
    }
}

impl Factor {
    fn part(event: EventId, chance: crate::model::Chance, is_rated: bool) -> Factor {
        match chance.f.ratio(chance.q).filter(|_| !chance.q.is_zero()) {
            None => Factor::Certain { is_up: true },
            Some(rate) => Factor::Part {
                event,
                down: chance.q,
                rate: Some(rate).filter(|_: &Wide| is_rated),
            },
        }
    }
}
