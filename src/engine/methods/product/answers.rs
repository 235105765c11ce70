//! These methods give a system's results from its product chain.

use std::sync::Arc;

use super::liveness::{Liveness, SHARED};
use super::states::{ProductChain, too_entangled, widen};
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::backward::Backward;
use crate::engine::methods::kernel::plain;
use crate::engine::methods::pass::Pass;
use crate::engine::methods::transfer;
use crate::engine::plan::Plan;
use crate::engine::precision::settle;
use crate::engine::sensitivity::Sensitivity;
use crate::error::Result;
use crate::model::{Arrangement, EventId, Given, Parts, Position};
use crate::number::Wide;

/// A list that must remember more events than this at once is better off with another method.
const FEW_LIVE: usize = 8;

/// Gives the product chain that serves all these ascending numbers of cells.
pub fn chain(plan: &Plan, sizes: &[usize], control: &Control) -> Result<Arc<ProductChain>> {
    let is_own = sizes == [plan.layout.table.cells()];
    if is_own && let Some(known) = plan.product.get() {
        return Ok(known.clone());
    }
    plan.compile_chain(control)?;
    let chain = plan.chain(sizes)?;
    let earlier = plan.cache.product(&chain);
    if let Some((system, product)) = &earlier
        && system.has_layout_of(&plan.layout)
    {
        return Ok(product.clone());
    }
    let liveness =
        Liveness::new(&plan.layout, &chain, control)?.ok_or_else(|| too_entangled(None))?;
    if matches!(plan.layout.kind.arrangement(), Arrangement::List) && liveness.most_open > FEW_LIVE
    {
        return Err(too_entangled(Some(liveness.most_open)));
    }
    let earlier = earlier.as_ref().map(|(_, product)| &**product);
    let product = Arc::new(widen(
        &plan.layout,
        &chain,
        liveness,
        earlier,
        plan.budget,
        control,
    )?);
    if plan.steps.compiled().is_some() {
        plan.cache
            .keep_product(chain, plan.layout.clone(), product.clone());
    }
    if is_own {
        plan.product.get_or_init(|| product.clone());
    }
    Ok(product)
}

pub fn outcomes(
    instance: &Instance,
    sizes: &[usize],
    given: &[Given],
    control: &Control,
) -> Result<Vec<Option<Outcome>>> {
    let product = chain(&instance.plan, sizes, control)?;
    let mut table = product.table.clone();
    for &Given { event, is_up } in given {
        let drawn = || {
            product
                .events()
                .find(|&(need, _)| instance.system.event_of(need) == event)
        };
        let place = instance
            .system
            .position_of(event)
            .or_else(|| Some(drawn()?.1));
        if let Some(Position { cell, slot }) = place {
            table = table.with_part(cell..cell + 1, slot..slot + 1, Parts::held(is_up));
        }
    }
    control.begin("evaluating");
    let pass = Pass {
        chain: &product.chain,
        table: &table,
        sizes,
    };
    let shared = instance
        .shared
        .as_ref()
        .map_or(Some(&[][..]), |shared| shared.values.moderate());
    let is_mostly_distinct = table.row_count() > 1000 && pass.cells() < 50 * table.row_count();
    if is_mostly_distinct && let Some((chances, shared)) = instance.values.moderate().zip(shared) {
        let floats = |part: u32| {
            if part & SHARED == 0 {
                chances[part as usize]
            } else {
                shared[(part & !SHARED) as usize]
            }
        };
        if let Some(outcomes) = plain::outcomes(pass, floats, control)? {
            return Ok(outcomes.into_iter().map(Some).collect());
        }
    }
    settle(pass, &|part| instance.values_of(part), control)
}

pub fn sensitivity(instance: &Instance, control: &Control) -> Result<Sensitivity> {
    let system = &instance.system;
    let cells = system.table.cells();
    let product = chain(&instance.plan, &[cells], control)?;
    let job = Backward::new(&product.chain, &product.table, cells, control);
    let by_slot = transfer::settled(&job, false, &|part| instance.values_of(part))?;
    let mut found = Sensitivity {
        birnbaum: vec![Wide::ZERO; system.all_events()],
        error: by_slot.error,
        ..Sensitivity::default()
    };
    let slots = (0..system.slot_events()).map(EventId);
    let slots = slots.filter_map(|event| Some((event, system.position_of(event)?)));
    let drawn = product
        .events()
        .map(|(need, at)| (system.event_of(need), at));
    for (event, at) in slots.chain(drawn).filter(|(_, at)| at.cell < cells) {
        let index = at.cell * product.table.width() + at.slot;
        found.birnbaum[event.0] = by_slot.birnbaum[index];
        if let Some(&down) = by_slot.improved.get(&EventId(index)) {
            found.improved.insert(event, down);
        }
    }
    Ok(found)
}
