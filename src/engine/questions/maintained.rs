//! This question asks for the results with all the windows, from one pass that carries their drift.

use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::means::drift::Drifts;
use crate::engine::means::windows::{self, Maintained};
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::pass::Pass;
use crate::engine::methods::product;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::methods::{drifting, kernel};
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::error::{Result, UnlessTooLarge};

/// Gives `None` where no method carries the drift, and for each size at which it lost digits.
pub fn in_one_pass(
    instance: &Instance,
    sizes: &[usize],
    control: &Control,
) -> Result<Option<Vec<Option<Maintained>>>> {
    let Some(drifts) = Drifts::of(instance, control)? else {
        return Ok(None);
    };
    let plan = &instance.plan;
    let run = |(method, _): Attempt, control: &Control| match (method, sizes) {
        (Method::Kernel, _) => Ok(kernel::maintained(instance, &drifts, control)?
            .map(|found| vec![Some(found)])
            .into()),
        (Method::TransferMatrix, _) => {
            plan.compile_chain(control)?;
            let chain = plan.chain(sizes)?;
            drifting::maintained(instance, plan.pass(&chain, sizes), &drifts, control)
                .map(Reply::Settled)
        }
        (Method::ProductChain, _) => {
            let product = product::chain(plan, sizes, control)?;
            let pass = Pass {
                chain: &product.chain,
                table: &product.table,
                sizes,
            };
            drifting::maintained(instance, pass, &drifts, control).map(Reply::Settled)
        }
        (Method::Decomposition, _) => Ok(Decomposer::new(instance, &[])
            .maintained(&drifts, control)?
            .map(|found| vec![Some(found)])),
        (Method::Unrolling, &[cells]) => {
            let network = Unrolled::new(instance, cells, control)?.network;
            Ok(Reply::Settled(vec![Some(windows::maintained(
                &network, control,
            )?)]))
        }
        _ => Ok(Reply::Declined),
    };
    let cells = sizes.last().copied().unwrap_or(0);
    let found =
        route::answer(instance, Question::Maintained, cells, control, run).unless_too_large()?;
    Ok(found.map(|(all, _)| all))
}
