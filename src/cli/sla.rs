//! This command estimates the chance of missing an agreement.

use std::io::Write;

use super::arguments::{Format, Sla};
use super::commands::print_record;
use super::loaded::{Loaded, tell};
use super::{Done, Failure, print_lines};
use crate::analysis::sla::{Agreement, Simulation};
use crate::analysis::{Origin, verdict};
use crate::number::Quantity;
use crate::report::record::aligned;
use crate::report::sla::Verdict;

pub fn run(arguments: Sla, out: &mut dyn Write) -> Done {
    let loaded = Loaded::open(arguments.input, None)?;
    let unit = loaded.project.model.time_unit;
    let promised = verdict::budget(loaded.project.targets())
        .map(|(_, down)| Quantity::percent(&down.complement()));
    let allowed: Quantity = arguments.allow.or(promised).ok_or(Failure::WrongCall(
        "the scenario has no target on availability; give an allowance, such as --allow 99.99%",
    ))?;
    let agreement = Agreement::new(&arguments.window, &allowed, unit)?;
    let verdict = loaded.study(|study| {
        Verdict::new(
            &Simulation::new(study, arguments.excuse_planned)?,
            agreement,
            unit,
            arguments.seed,
        )
    })?;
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
