//! Tells a model that is not finished from one that is wrong.

use crate::error::{Error, ErrorKind, Missing};

/// Returns what to enter next, if that is all that the error asks for.
pub fn awaited(error: &Error) -> Option<&'static str> {
    let ErrorKind::Missing(missing) = error.kind() else {
        return None;
    };
    Some(match missing {
        Missing::Rows => "Results come with the first row.",
        Missing::Terminals => "Put the cursor on a node, and Ctrl-E makes it a terminal.",
        Missing::Figures => {
            "A row needs its p, or its MTTF and MTTR. The settings can give them to all rows."
        }
        Missing::StandbyRates => "A standby unit needs its MTTF and MTTR.",
        Missing::Capacity => "A row needs its capacity.",
        Missing::FailureFigure => "A row needs its p or MTTF.",
        Missing::RepairFigure => "A row needs its MTTR. The settings can give one to all rows.",
    })
}
