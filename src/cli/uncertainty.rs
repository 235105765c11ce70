//! The `uncertainty` command says how sure the results are.

use std::io::Write;

use super::arguments::{self, Format};
use super::commands::print_record;
use super::loaded::{Loaded, tell};
use super::{Done, print_lines};
use crate::analysis::uncertainty::Request;
use crate::report::record::Stream;
use crate::report::uncertainty::{self as words, Words};

const NOTHING_DECLARED: &str = "no input is uncertain, so there are no draws; give --factor 3, or add `uncertain` to the scenario";

pub fn run(arguments: arguments::Uncertainty, out: &mut dyn Write) -> Done {
    let format = arguments.common.format;
    let loaded = Loaded::open(arguments.common.input, arguments.common.moment.at)?;
    let request = Request {
        draws: arguments.draws,
        seed: arguments.seed,
        has_tornado: true,
    };
    let (found, words) = loaded.study(|study| {
        Ok((
            loaded
                .project
                .uncertainty(arguments.factor.as_ref(), request, study.control)?,
            Words::of(study),
        ))
    })?;
    loaded.mention_caveats()?;
    let model = &loaded.project.model;

    words::caveats(&found)
        .iter()
        .for_each(|caveat| tell("note", caveat));
    match &found.draws {
        None => tell("note", NOTHING_DECLARED),
        Some(draws) if draws.are_cut_short && format != Format::Text => {
            tell("note", &words.effort(draws))
        }
        Some(_) => {}
    }
    match format {
        Format::Json => print_record(out, &words::record(&found, model, request.seed), true),
        Format::Csv => {
            let mut stream = Stream::new(out, false);
            found
                .bars
                .iter()
                .try_for_each(|bar| stream.write(&words::input_record(bar)))?;
            Ok(stream.finish()?)
        }
        Format::Text => print_lines(
            out,
            [loaded.heading()].into_iter().chain(words.lines(&found)),
        ),
    }
}
