//! This question asks how the results would change with each event.

use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::methods::decomposition::Decomposer;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::stages::Stages;
use crate::engine::methods::unrolling::Unrolled;
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::engine::slopes::Slopes;
use crate::error::{Result, UnlessTooLarge};

/// Gives `None` where no method has the slopes.
pub fn slopes(instance: &Instance, control: &Control) -> Result<Option<Slopes>> {
    let cells = instance.system.table.cells();
    let run = |(method, allowance): Attempt, control: &Control| match method {
        Method::DecisionDiagram => Diagrammed::new(instance, cells, allowance, control)?
            .slopes(instance.values.error, control)
            .map(Reply::Settled),
        Method::Stages => match Stages::evaluated(instance, control)? {
            Some((stages, served)) => stages.slopes(served.outcome.down).map(Reply::from),
            None => Ok(Reply::Declined),
        },
        Method::Decomposition => Decomposer::new(instance, &[]).slopes(control),
        Method::Unrolling => {
            let unrolled = Unrolled::new(instance, cells, control)?;
            Ok(slopes(&unrolled.network, control)?
                .map(|found| found.rearranged(&unrolled.events()))
                .into())
        }
        _ => Ok(Reply::Declined),
    };
    let found =
        route::answer(instance, Question::Slopes, cells, control, run).unless_too_large()?;
    Ok(found.map(|(slopes, _)| slopes))
}
