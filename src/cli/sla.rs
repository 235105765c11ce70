//! The command that estimates the chance of missing an agreement.

use std::io::Write;

use super::arguments::{Format, Sla};
use super::commands::print_record;
use super::loaded::{Loaded, tell};
use super::{Done, print_lines};
use crate::analysis::sla::{Agreement, Simulation};
use crate::report::record::aligned;
use crate::report::sla::Verdict;

pub fn run(arguments: Sla, out: &mut dyn Write) -> Done {
    let loaded = Loaded::open(arguments.input, None)?;
    let unit = loaded.project.model.time_unit;
    let agreement = Agreement::new(&arguments.window, &arguments.allow, unit)?;
    let verdict = loaded
        .study(|study| Verdict::new(&Simulation::new(study)?, agreement, unit, arguments.seed))?;
    loaded.mention_caveats()?;
    verdict.caveat().inspect(|caveat| tell("note", caveat));
    match arguments.format {
        Format::Text => print_lines(
            out,
            [loaded.heading()]
                .into_iter()
                .chain(aligned(&verdict.rows())),
        ),
        format => print_record(
            out,
            &verdict.record(&loaded.project.model),
            format == Format::Json,
        ),
    }
}
