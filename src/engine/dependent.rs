//! How an evaluator answers for a system whose parts fail together.

use std::sync::Arc;

use num_rational::BigRational;

use super::evaluator::{Evaluator, no_ending};
use super::methods::backward::Backward;
use super::methods::chain::Chain;

use super::measures::Outcome;
use super::methods::diagram::{DiagramJob, Diagrams, Formula, Source};
use super::methods::kernel::plain;
use super::methods::pass::Pass;
use super::methods::product::{Liveness, ProductChain, SHARED};
use super::methods::{diagram, product};
use super::precision::{Precision, SMALL_WORK, out_of_precision, settle};
use super::rounding::tolerance;
use super::sensitivity::{DOMINANT, Sensitivity};
use super::values::Values;
use crate::control::{Control, with_stack};
use crate::error::Result;
use crate::model::{Arrangement, Chance, EventId, Given, Parts, Position, System, Table};
use crate::number::Wide;

/// A list that must remember more events than this at once is better off with a diagram.
const FEW_OPEN: usize = 8;

/// Which of the two ways a system takes. `S` holds its values.
pub enum Plan<S> {
    ProductChain(Arc<ProductChain>),
    Diagrams(Arc<(Formula<S>, Arc<Diagrams>)>),
}

impl<S> Clone for Plan<S> {
    fn clone(&self) -> Self {
        match self {
            Plan::ProductChain(widened) => Plan::ProductChain(widened.clone()),
            Plan::Diagrams(diagrams) => Plan::Diagrams(diagrams.clone()),
        }
    }
}

impl Source for Evaluator {
    fn system(&self) -> &System {
        &self.system
    }

    fn inner(&self, part: u32) -> Option<&Arc<Evaluator>> {
        self.block(part)
    }

    fn plain_chain(&self, cells: usize) -> Result<Arc<Chain>> {
        self.chain(&[cells])
    }
}

impl Evaluator {
    /// The widened chain for these sizes, unless each needs a diagram.
    fn widened(&self, sizes: &[usize], control: &Control) -> Result<Option<Arc<ProductChain>>> {
        if self.system.has_entangled_blocks() {
            return Ok(None);
        }
        let chain = self.chain(sizes)?;
        let is_list = matches!(self.system.kind.arrangement(), Arrangement::List);
        let earlier = self.cache.widened(&chain);
        if let Some((_, widened)) = earlier
            .as_ref()
            .filter(|(system, _)| system.has_layout_of(&self.system))
        {
            return Ok(Some(widened.clone()));
        }
        let liveness = match Liveness::new(&self.system, &chain, control)? {
            Some(liveness) if !is_list || liveness.most_open <= FEW_OPEN => liveness,
            _ if is_list => return Ok(None),
            _ => return Err(product::too_entangled(None)),
        };
        let earlier = earlier.as_ref().map(|(_, widened)| &**widened);
        let widened = Arc::new(product::widen(
            &self.system,
            &chain,
            liveness,
            earlier,
            self.budget,
            control,
        )?);
        if self.steps.compiled().is_some() {
            self.cache
                .keep_product(chain, self.system.clone(), widened.clone());
        }
        Ok(Some(widened))
    }

    fn diagrams(&self, cells: usize, control: &Control) -> Result<Plan<Evaluator>> {
        let levels = self.system.components + cells.min(1 << 20) * self.system.table.width();
        with_stack(diagram::stack_for(levels), || {
            let formula = Formula::new(self, self.shared.as_ref(), cells)?;
            let compile = || diagram::compile(&formula.gates, formula.top, self.budget, control);
            let diagrams = match cells == self.system.table.cells() {
                true => self.cache.diagrams(&formula.gates, compile)?,
                false => Arc::new(compile()?),
            };
            Ok(Plan::Diagrams(Arc::new((formula, diagrams))))
        })?
    }

    pub(super) fn plan(&self, cells: usize, control: &Control) -> Result<Plan<Evaluator>> {
        let is_own = cells == self.system.table.cells();
        if let Some(plan) = self.plan.get().filter(|_| is_own) {
            return Ok(plan.clone());
        }
        let plan = match self.widened(&[cells], control)? {
            Some(widened) => Plan::ProductChain(widened),
            None => self.diagrams(cells, control)?,
        };
        Ok(if is_own {
            self.plan.get_or_init(|| plan).clone()
        } else {
            plan
        })
    }

    /// One plan for all the sizes where a chain serves, and otherwise one for each.
    fn each_plan<T>(
        &self,
        sizes: &[usize],
        control: &Control,
        work: impl Fn(Plan<Evaluator>, &[usize]) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        if sizes.len() > 1
            && let Some(widened) = self.widened(sizes, control)?
        {
            return work(Plan::ProductChain(widened), sizes);
        }
        let one = |&cells: &usize| Ok(work(self.plan(cells, control)?, &[cells])?.remove(0));
        sizes.iter().map(one).collect()
    }

    /// Whose part this is, for an index in a widened table.
    #[inline(always)]
    pub(super) fn owner_of(&self, part: u32) -> (&Evaluator, u32) {
        match &self.shared {
            Some(shared) if part & SHARED != 0 => (shared, part & !SHARED),
            _ => (self, part),
        }
    }

    fn event_of<'a>(
        &'a self,
        formula: &'a Formula<Evaluator>,
        event: u32,
        given: &[Given],
    ) -> (&'a Evaluator, u32) {
        let event = &formula.events[event as usize];
        let held = given.iter().find(|own| own.event == event.id);
        let held: Option<u32> = held.map(|own| Parts::held(own.is_up));
        (
            event.source.as_deref().unwrap_or(self),
            held.unwrap_or(event.part),
        )
    }

    pub(super) fn dependent_outcomes(
        &self,
        sizes: &[usize],
        given: &[Given],
        control: &Control,
    ) -> Result<Vec<Option<Outcome>>> {
        self.each_plan(sizes, control, |plan, sizes| match plan {
            Plan::ProductChain(widened) => self.by_product_chain(&widened, sizes, given, control),
            Plan::Diagrams(plan) => Ok(vec![Some(
                self.weighed(&plan.0, &plan.1, given, false, control)?.0,
            )]),
        })
    }

    fn by_product_chain(
        &self,
        widened: &ProductChain,
        sizes: &[usize],
        given: &[Given],
        control: &Control,
    ) -> Result<Vec<Option<Outcome>>> {
        let mut table: Table = widened.table.clone();
        for &Given { event, is_up } in given {
            let drawn = || {
                widened
                    .events()
                    .find(|&(need, _)| self.system.event_of(need) == event)
            };
            let place: Option<Position> =
                self.system.position_of(event).or_else(|| Some(drawn()?.1));
            if let Some(Position { cell, slot }) = place {
                table = table.with_part(cell..cell + 1, slot..slot + 1, Parts::held(is_up));
            }
        }
        control.begin("evaluating");
        let pass = Pass {
            chain: &widened.chain,
            table: &table,
            sizes,
        };
        let shared = self
            .shared
            .as_ref()
            .map_or(Some(&[][..]), |shared| shared.values.moderate());
        if let (Some(own), Some(shared), true) = (
            self.values.moderate(),
            shared,
            table.row_count() > 1000 && pass.cells() < 50 * table.row_count(),
        ) {
            let floats = |part: u32| {
                if part & SHARED == 0 {
                    own[part as usize]
                } else {
                    shared[(part & !SHARED) as usize]
                }
            };
            if let Some(outcomes) = plain::outcomes(pass, floats, control)? {
                return Ok(outcomes.into_iter().map(Some).collect());
            }
        }
        settle(pass, &|part| values_of(self.owner_of(part)), control)
    }

    fn weighed(
        &self,
        formula: &Formula<Evaluator>,
        diagrams: &Diagrams,
        given: &[Given],
        with_importance: bool,
        control: &Control,
    ) -> Result<(Outcome, Vec<Wide>, f64)> {
        let job = DiagramJob {
            diagrams,
            events: with_importance.then_some(formula.events.len()),
            control,
        };
        for precision in
            &Precision::RISING[usize::from(with_importance || diagrams.nodes() <= SMALL_WORK)..]
        {
            let found = precision.run(&job, &|event| {
                values_of(self.event_of(formula, event, given))
            })?;
            if found.0.error <= tolerance(diagrams.depth()) && found.2 <= 1e-12 {
                return Ok(found);
            }
        }
        out_of_precision()
    }

    pub(super) fn dependent_exact(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Vec<Option<Chance<BigRational>>>> {
        self.each_plan(sizes, control, |plan, sizes| match plan {
            Plan::ProductChain(widened) => self.exact_pass(
                Pass {
                    chain: &widened.chain,
                    table: &widened.table,
                    sizes,
                },
                control,
            ),
            Plan::Diagrams(plan) => {
                let chance = |event: u32| {
                    let (owner, part) = self.event_of(&plan.0, event, &[]);
                    owner.exact_chance(part, control)
                };
                Ok(vec![Some(plan.1.exact(chance, control)?)])
            }
        })
    }

    pub(super) fn dependent_sensitivity(&self, control: &Control) -> Result<Sensitivity> {
        let cells = self.system.table.cells();
        let mut found = Sensitivity {
            birnbaum: vec![Wide::ZERO; self.system.all_events()],
            ..Sensitivity::default()
        };
        match self.plan(cells, control)? {
            Plan::ProductChain(widened) => {
                let job = Backward::new(&widened.chain, &widened.table, cells, control);
                let wide = super::questions::importance::by_pass(&job, false, &|part| {
                    values_of(self.owner_of(part))
                })?;
                let system: &System = &self.system;
                let slots = (0..system.slot_events()).map(EventId);
                let slots = slots.filter_map(|event| Some((event, system.position_of(event)?)));
                let drawn = widened
                    .events()
                    .map(|(need, at)| (system.event_of(need), at));
                for (event, Position { cell, slot }) in
                    slots.chain(drawn).filter(|(_, at)| at.cell < cells)
                {
                    let index = cell * widened.table.width() + slot;
                    found.birnbaum[event.0] = wide.birnbaum[index];
                    found.improved.extend(
                        wide.improved
                            .get(&EventId(index))
                            .map(|&down| (event, down)),
                    );
                }
                found.error = wide.error;
            }
            Plan::Diagrams(plan) => {
                control.begin("importance");
                let (outcome, birnbaum, error) =
                    self.weighed(&plan.0, &plan.1, &[], true, control)?;
                for ((event, birnbaum), index) in plan.0.events.iter().zip(birnbaum).zip(0..) {
                    let (owner, part) = self.event_of(&plan.0, index, &[]);
                    found.birnbaum[event.id.0] = birnbaum;
                    if owner.chance(part).q * birnbaum > outcome.down * DOMINANT.into() {
                        let perfect = self.dependent_outcomes(
                            &[cells],
                            &[Given {
                                event: event.id,
                                is_up: true,
                            }],
                            control,
                        )?[0];
                        found
                            .improved
                            .insert(event.id, perfect.ok_or_else(|| no_ending(cells))?.down);
                    }
                }
                found.error = error;
            }
        }
        Ok(found)
    }
}

fn values_of((owner, part): (&Evaluator, u32)) -> (&Values, u32) {
    (&owner.values, part)
}
