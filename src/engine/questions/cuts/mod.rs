//! Minimal cuts are the sets of failures that bring a system down, and that have no failure to
//! spare.
//!
//! They are held as a zero-suppressed decision diagram for each module, and so counted and ranked
//! without being listed.

mod failures;
mod family;
mod floors;
mod likeliest;
mod listing;
mod periodic;
mod search;
mod tally;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::control::{Control, with_stack};
use crate::engine::evaluator::Evaluator;
use crate::engine::failover;
use crate::engine::instance::Instance;
use crate::engine::means::{self, During};
use crate::engine::measures::Outcome;
use crate::engine::methods::diagram::{Diagrammed, Input};
use crate::engine::route::{self, Allowance, Attempt, Method, Question, Reply};
use crate::engine::structure::{BasicEvent, MOST_SLOTS, Opening, Structure};
use crate::error::{Error, Result, bail};
use crate::model::{Chance, EventId, Kind, Mode, Part, Window};
use crate::number::Ring;
use family::{Factor, Family, Limits};

pub use floors::Floors;
pub use likeliest::Cut;
pub use tally::Term;

/// The recursion goes a level deeper for each part. Only what is used of this takes memory.
const STACK: usize = 1 << 30;

/// These are a system's minimal cuts up to some order. A part that cannot fail, or that is missing,
/// is in none.
pub struct Cuts(Arc<Family>, Option<periodic::Means>);

impl Cuts {
    /// The orders that have cuts ascend. Order 0 means that the system is always down.
    pub fn by_order(&self) -> Vec<(usize, Term)> {
        if let Some(means) = &self.1 {
            return means.by_order.clone().into_iter().collect();
        }

        self.0
            .tally()
            .by_size()
            .terms()
            .map(|(order, term)| (order, *term))
            .collect()
    }

    pub fn likeliest(&self, most: usize, control: &Control) -> Result<Vec<Cut>> {
        control.begin("ranking cuts");
        with_stack(STACK / 16, || match &self.1 {
            Some(means) => means.likeliest(&self.0, most, control),
            None => likeliest::take(&self.0, most, control),
        })?
    }
}

impl Evaluator {
    /// Finds the cuts up to an order, or with `None` all of them.
    pub fn cuts(&self, order: Option<usize>, control: &Control) -> Result<Cuts> {
        if matches!(self.system.kind, Kind::Matrix(_)) {
            bail!(
                "a matrix product does not say which failures bring it down; describe the system as another kind"
            );
        }
        let limits = Limits {
            order: order.unwrap_or(usize::MAX),
            budget: self.instance.plan.budget,
            control,
        };
        let stack = (STACK / 64 + 4096 * self.system.components).min(STACK);
        let opening = if self.has_windows() {
            Opening::WithWindows
        } else {
            Opening::Entangled
        };
        let find = |instance: &Instance| {
            Finder {
                limits,
                opening,
                blocks: FxHashMap::default(),
            }
            .family(instance)
        };
        with_stack(stack, || match self.instance.is_periodic() {
            true => periodic::Means::of(&self.instance, limits, find)
                .map(|(bounds, means)| Cuts(bounds, Some(means))),
            false => find(&self.instance).map(|family| Cuts(family, None)),
        })?
    }
}

struct Finder<'a> {
    limits: Limits<'a>,
    opening: Opening,
    blocks: FxHashMap<*const Instance, Arc<Family>>,
}

impl Finder<'_> {
    fn family(&mut self, instance: &Instance) -> Result<Arc<Family>> {
        if let Some(known) = self.blocks.get(&std::ptr::from_ref(instance)) {
            return Ok(known.clone());
        }
        let limits = self.limits;
        let family = if self.is_out_of_reach(instance) {
            Family::of_list(Vec::new(), Vec::new(), limits)?
        } else {
            let question = Question::Cuts((limits.order < usize::MAX).then_some(limits.order));
            let run = |(method, allowance): Attempt, control: &Control| match method {
                Method::MarkovChain => self.of_group(instance).map(Reply::Settled),
                Method::DecisionDiagram => self.by_diagram(instance, allowance).map(Reply::Settled),
                Method::CutSearch => self.by_search(instance, control).map(Reply::Settled),
                _ => Ok(Reply::Declined),
            };
            route::answer(
                instance,
                question,
                instance.system.table.cells(),
                limits.control,
                run,
            )?
            .0
        };
        self.blocks.insert(instance, family.clone());
        Ok(family)
    }

    /// Tells whether a k-out-of-n system takes more failures than the order, which needs no diagram
    /// to see.
    fn is_out_of_reach(&self, instance: &Instance) -> bool {
        let system = &instance.system;
        let cells = instance.system.table.cells();
        let failures = match system.kind {
            Kind::OutOf { k, mode: Mode::F } => k,
            Kind::OutOf { k, mode: Mode::G } => (cells + 1).saturating_sub(k),
            _ => return false,
        };
        let may_be_down = |part: u32| {
            instance.chance(part).p.is_zero()
                && matches!(
                    system.table.parts.variant(part),
                    Part::Missing | Part::Block(_) | Part::Unrated { .. }
                )
        };
        !system.is_dependent()
            && !system.operations.failover
            && failures
                > self.limits.order
                    + system
                        .members()
                        .filter(|member| may_be_down(member.part()))
                        .count()
                        .min(usize::MAX - self.limits.order)
    }

    /// A standby group is a cut by itself. So are its failovers, and the window of a unit that it
    /// cannot do without. What other windows add is the group's own downtime.
    fn of_group(&mut self, instance: &Instance) -> Result<Arc<Family>> {
        let control: &Control = self.limits.control;
        let system = &instance.system;
        if system.is_short_with(|_| true) {
            return Family::of_list(Vec::new(), vec![Vec::new()], self.limits);
        }
        let mut events = match failover::group_events(instance, control)? {
            Some(both) => both.into(),
            None => vec![instance.outcome(control)?],
        };
        let mut windows = Vec::new();
        let serviced =
            (self.opening == Opening::WithWindows).then(|| means::during(instance, control));
        for During {
            serviced, effect, ..
        } in serviced.transpose()?.into_iter().flatten()
        {
            let event = serviced.path[0];
            if system
                .member_of(event)
                .is_some_and(|unit| system.needs_unit(&unit))
            {
                windows.push(Factor::window(system.window_at(event), &serviced.window));
            } else {
                let (group, added) = (&mut events[0], effect.added());
                group.down = group.down + added.down.value;
                group.frequency = group.frequency.map(|usual| usual + added.frequency.value);
            }
        }
        let factor = |(is_failover, event): (bool, Outcome)| {
            let id = system.event_of_group(is_failover);
            Factor::part(id, event.as_chance(), event.frequency.is_some())
        };
        let mut factors = Vec::from_iter([false, true].into_iter().zip(events).map(factor));
        factors.append(&mut windows);
        let cuts = (0..)
            .zip(&factors)
            .filter(|(_, own)| own.certainty().is_none())
            .map(|(index, _)| vec![index])
            .collect();
        Family::of_list(factors, cuts, self.limits)
    }

    /// A matrix product is one part. A failover is not the part's own failure, so a part has the
    /// rate that it was given.
    fn factor(&mut self, event: &BasicEvent) -> Result<Factor> {
        let &BasicEvent {
            owner,
            part,
            id: event,
            window,
            ..
        } = event;
        if let Some(window) = window {
            return Ok(Factor::window(event, window));
        }
        let is_rated = match (owner.block(part), owner.system.table.parts.variant(part)) {
            (Some(block), _) if !matches!(block.system.kind, Kind::Matrix(_)) => {
                return Ok(Factor::inner(Some(event), self.family(block)?));
            }
            (Some(block), _) => block.outcome(self.limits.control)?.frequency.is_some(),
            (None, Part::Missing) => return Ok(Factor::Certain { is_up: false }),
            (None, variant) => !matches!(variant, Part::Unrated { .. }),
        };
        let as_given = owner
            .system
            .failover_of(part)
            .and_then(|_| owner.system.table.parts.get(part).at(owner.time()));
        let chance = owner.chance(part);
        Ok(Factor::part(
            event,
            Chance {
                f: as_given.unwrap_or(chance).f,
                ..chance
            },
            is_rated,
        ))
    }

    fn by_diagram(&mut self, instance: &Instance, allowance: Allowance) -> Result<Arc<Family>> {
        let with_advice = |error: Error| {
            if !error.is_too_large() {
                return error;
            }
            Error::too_large(format!(
                "the system is too large to find all its cuts in, as {}; give --order 3",
                error.cause_without_advice()
            ))
        };
        let cells = instance.system.table.cells();
        let Diagrammed {
            structure,
            diagrams,
        } = Diagrammed::opened(
            instance,
            cells,
            self.opening,
            allowance,
            self.limits.control,
        )
        .map_err(with_advice)?;
        let mut modules = Vec::<Arc<Family>>::new();
        for diagram in &diagrams.0 {
            let factor = |input: &Input| match *input {
                Input::Module(module) => Ok(Factor::inner(None, modules[module as usize].clone())),
                Input::Event(event) => self.factor(&structure.events[event as usize]),
            };
            let factors = diagram.inputs.iter().map(factor).collect::<Result<_>>()?;
            modules.push(Family::of_diagram(factors, diagram, self.limits)?);
        }
        Ok(modules.swap_remove(modules.len() - 1))
    }

    fn by_search(&mut self, instance: &Instance, control: &Control) -> Result<Arc<Family>> {
        let cells = instance.system.table.cells();
        let structure = Structure::new(instance, cells, self.opening, MOST_SLOTS)?;
        let factor = |event: &BasicEvent| self.factor(event);
        let factors: Vec<Factor> = structure.events.iter().map(factor).collect::<Result<_>>()?;
        let states: Vec<Option<bool>> = factors.iter().map(Factor::certainty).collect();
        let cuts = listing::of_each_gate(
            &structure,
            &states,
            Limits {
                control,
                ..self.limits
            },
        )?
        .swap_remove(structure.top as usize);
        Family::of_list(factors, cuts, self.limits)
    }
}

impl Factor {
    fn part(event: EventId, Chance { q, f, .. }: Chance, is_rated: bool) -> Factor {
        if q.is_zero() {
            return Factor::Certain { is_up: true };
        }
        Factor::Part {
            event,
            order: 1,
            down: q,
            rate: is_rated.then_some(f / q),
        }
    }

    fn window(event: EventId, window: &Window) -> Factor {
        Factor::Part {
            event,
            order: tally::ORDER_OF_A_WINDOW,
            down: window.share().to_wide(),
            rate: Some(window.length.reciprocal().to_wide()),
        }
    }
}
