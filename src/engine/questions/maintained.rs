//! This question asks for the results with all the windows, from one pass that carries their drift.

use num_rational::BigRational;

use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::means::drift::{Drifts, is_first_order};
use crate::engine::means::windows::{self, Maintained};
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::pass::Pass;
use crate::engine::methods::transfer::with_pass;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::methods::{drifting, kernel};
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::error::{Result, UnlessTooLarge};
use crate::model::Chance;

/// Gives `None` where no method carries the drift, and for each size at which it lost digits.
pub fn in_one_pass(
    instance: &Instance,
    sizes: &[usize],
    control: &Control,
) -> Result<Option<Vec<Option<Maintained>>>> {
    let Some(drifts) = Drifts::of(instance, control)? else {
        return Ok(None);
    };
    let run = |(method, _): Attempt, control: &Control| match (method, sizes) {
        (Method::Kernel, _) => Ok(kernel::maintained(instance, &drifts, control)?
            .map(|found| vec![Some(found)])
            .into()),
        (Method::TransferMatrix | Method::ProductChain, _) => {
            let run = |pass: Pass| drifting::maintained(instance, pass, &drifts, control);
            with_pass(&instance.plan, method, sizes, control, run).map(Reply::Settled)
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

/// Gives the fractions with all the windows, or `None` where no chain carries their drift.
pub fn fractions_in_one_pass(
    instance: &Instance,
    control: &Control,
) -> Result<Option<Chance<BigRational>>> {
    let system = &instance.system;
    if !is_first_order(system) || system.profile().is_some() {
        return Ok(None);
    }
    let cells = system.table.cells();
    let run = |(method, _): Attempt, control: &Control| match method {
        Method::TransferMatrix | Method::ProductChain => {
            let run = |pass: Pass| drifting::fractions(instance, pass, control);
            with_pass(&instance.plan, method, &[cells], control, run).map(Reply::from)
        }
        _ => Ok(Reply::Declined),
    };
    let found = route::answer(instance, Question::Exact, cells, control, run).unless_too_large()?;
    Ok(found.map(|(fractions, _)| fractions))
}
