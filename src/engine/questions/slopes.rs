//! This question asks how the results would change with each event.

use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::methods::diagram::Diagrammed;
use crate::engine::methods::stages::Stages;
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
        _ => Ok(Reply::Declined),
    };
    let found =
        route::answer(instance, Question::Slopes, cells, control, run).unless_too_large()?;
    Ok(found.map(|(slopes, _)| slopes))
}
