//! The `design` command says what to buy.

use std::io::Write;

use super::arguments::{self, Format};
use super::commands::print_record;
use super::loaded::{Loaded, tell};
use super::{Done, Failure, print_lines};
use crate::analysis::{Origin, sites};
use crate::engine::Measure;
use crate::error::Result;
use crate::project::design::{Answer, Design, Question, Request};
use crate::report::design as words;
use crate::report::record::{Field, Stream, aligned};
use crate::report::results::{Regime, Results};
use crate::scenario::file;

pub fn run(arguments: arguments::Design, out: &mut dyn Write) -> Done {
    let format = arguments.common.format;
    let request = Request {
        question: match (arguments.front, &arguments.budget) {
            (true, _) => Question::Front,
            (false, Some(_)) => Question::MostAvailable,
            (false, None) => Question::Cheapest,
        },
        target: arguments.target,
        budget: arguments.budget,
        offers_links: arguments.new_links,
        most_km: arguments.max_km,
        to: arguments.to,
        block: arguments.block,
    };
    arguments
        .output
        .as_deref()
        .map(file::check_writable)
        .transpose()?;
    let loaded = Loaded::open(arguments.common.input, arguments.common.moment.at)?;
    let has_target = request.target.is_some() || !loaded.project.targets().is_empty();
    let can_choose = request.offers_links || loaded.project.has_choices();
    if request.question == Question::Cheapest && !has_target && can_choose {
        return Err(Failure::WrongCall(
            "the scenario has no target; give one, such as --target 99.99%, or ask for a --budget or the --front",
        ));
    }
    loaded.mention_caveats()?;
    let (answer, regime) = loaded.study(|study| {
        Ok((
            loaded.project.designs(&request, study.control)?,
            Regime::of(study.evaluator),
        ))
    })?;
    answer.notes.iter().for_each(|note| tell("note", note));
    let Some(best) = answer.designs.first() else {
        let what = if request.budget.is_some() {
            "fits the budget; raise it"
        } else {
            "meets the target; widen a range, or add an option. --front shows what can be reached"
        };
        let cause = match &answer.doubt {
            None => format!("no design {what}"),
            Some(why) => format!("{why}, and none that was tried {what}"),
        };
        return Err(loaded.fault(cause).into());
    };
    if let Some(path) = &arguments.output {
        let (saved, _) = loaded
            .project
            .document
            .with_root(answer.scenario_with(best)?)
            .rendered()?;
        file::write(path, saved.source().as_bytes())?;
    }
    let unit = loaded.project.model.time_unit;
    if format == Format::Text {
        let judged = request
            .to
            .as_ref()
            .map(|to| format!("Each design is judged by its worst site to {to}."));
        print_lines(out, [loaded.heading()].into_iter().chain(judged))?;
        if request.question == Question::Front {
            // The words can be long, so they come last, after digits that tell close designs apart.
            let digits = answer
                .designs
                .iter()
                .map(|design| Measure::Unavailability.text(&design.outcome, 7));
            let mut rows = words::rows(&answer, regime, unit);
            for (row, digits) in rows.iter_mut().zip(
                [regime.label(Measure::Unavailability).into()]
                    .into_iter()
                    .chain(digits),
            ) {
                row.insert(3, digits);
                row.rotate_left(1);
            }
            print_lines(out, aligned(&rows))?;
        } else {
            let mut rows = results_of(&loaded, &request, &answer, best)?.rows(unit);
            rows.push(vec!["Cost".into(), words::money(&best.cost, &answer.unit)]);
            let verdict = best
                .meets
                .map(|meets| format!("It {} the target.", if meets { "meets" } else { "misses" }));
            print_lines(
                out,
                [words::line(&answer, best, regime, unit)]
                    .into_iter()
                    .chain(aligned(&rows))
                    .chain(verdict),
            )?;
        }
        return print_lines(out, [words::proof(&answer)]);
    }
    answer
        .doubt
        .iter()
        .for_each(|_| tell("note", &words::proof(&answer)));
    print_records(&loaded, &request, &answer, (format, has_target), out)
}

fn print_records(
    loaded: &Loaded,
    request: &Request,
    answer: &Answer,
    (format, has_target): (Format, bool),
    out: &mut dyn Write,
) -> Done {
    let has_bounds = answer
        .designs
        .iter()
        .any(|design| design.outcome.bounds.is_some());
    let record = |design: &Design| {
        let mut record = results_of(loaded, request, answer, design)?
            .record_with(&loaded.project.model, has_bounds);
        record
            .0
            .extend(has_target.then(|| ("meets_target".into(), Field::Flag(design.meets))));
        Ok::<_, Failure>(words::record(record, answer, design, format == Format::Csv))
    };
    if request.question != Question::Front {
        return print_record(out, &record(&answer.designs[0])?, format == Format::Json);
    }
    let records = answer
        .designs
        .iter()
        .map(record)
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let mut stream = Stream::new(out, format == Format::Json);
    match format {
        Format::Json => records.iter().try_for_each(|record| stream.write(record))?,
        _ => crate::report::record::with_like_keys(&records)
            .iter()
            .try_for_each(|record| stream.write(record))?,
    }
    Ok(stream.finish()?)
}

/// Gives a design's results as `eval` does, or those of its worst site.
fn results_of(
    loaded: &Loaded,
    request: &Request,
    answer: &Answer,
    design: &Design,
) -> Result<Results> {
    let control = loaded.control();
    let project = loaded
        .project
        .of_design(answer.scenario_with(design)?, &control)?;
    project.study(&control, |study| {
        let Some(to) = &request.to else {
            return Results::of(study, false);
        };
        let worst = sites::sites(study, request.block.as_deref(), Some(to))?
            .all
            .swap_remove(0);
        Ok(Results::of_part(
            (design.outcome, worst.extras),
            study.model.system.components,
            study.model,
            Regime::of(study.evaluator),
        ))
    })
}
