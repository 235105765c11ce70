//! The commands that answer one question about one file.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use super::arguments::{Common, Format, FormulaFormat, Import, Input, Moment};
use super::session::{Session, complete, tell, tell_of_loading};
use super::{Done, print_lines};
use crate::analysis::formula::Notation;
use crate::analysis::importance;
use crate::analysis::solve::{self, Unknown};
use crate::analysis::target::Target;
use crate::control::Control;
use crate::error::Error;
use crate::number::Exact;
use crate::report::growth::GrowthReport;
use crate::report::markdown::Report;
use crate::report::record::{Field, Record, Stream, aligned, json_text};
use crate::report::results;
use crate::scenario::Opened;

fn print_record(out: &mut dyn Write, record: &Record, as_json: bool) -> Done {
    if as_json {
        writeln!(out, "{}", json_text(&record.json(), true))?
    } else {
        Stream::new(out, false).write(record)?
    }
    Ok(())
}

pub fn eval(common: Common, exact: bool, timing: bool, out: &mut dyn Write) -> Done {
    let started = Instant::now();
    let session = Session::open(common.input, common.moment.at)?;
    let results = session.study(|study| {
        complete(
            study,
            study.evaluator,
            study.model.system.table.cells(),
            study.evaluator.outcome(study.control)?,
            exact,
        )
    })?;
    let [loaded, compiled] = session.milestones;
    let spans = [
        ("load_s", loaded - started),
        ("compile_s", compiled - loaded),
        ("evaluate_s", compiled.elapsed()),
    ];
    session.mention_caveat();
    if common.format == Format::Text {
        let mut rows = results.rows(session.model.time_unit);
        rows.extend(spans.iter().filter(|_| timing).map(|(name, span)| {
            vec![
                format!("Time to {}", name.trim_end_matches("_s")),
                format!("{:.6} s", span.as_secs_f64()),
            ]
        }));
        return print_lines(
            out,
            [results::heading(&session.model, session.time.as_ref())]
                .into_iter()
                .chain(aligned(&rows)),
        );
    }
    let mut record = results.record(&session.model);
    if timing {
        let seconds = spans.map(|(name, span)| {
            (
                name.into(),
                Field::Given(Exact::fraction(span.as_nanos(), 1_000_000_000)),
            )
        });
        record = record.with("timing", Field::Group(Record(seconds.into())));
    }
    print_record(out, &record, common.format == Format::Json)
}

pub fn importance(common: Common, top: Option<u32>, out: &mut dyn Write) -> Done {
    let session = Session::open(common.input, common.moment.at)?;
    session.mention_caveat();
    let ranked = || {
        session.study(|study| {
            importance::ranked(
                study.evaluator,
                importance::CRITICALITY,
                top.map_or(usize::MAX, |top| top as usize),
                study.control,
            )
        })
    };
    if common.format == Format::Text {
        let heading = results::heading(&session.model, session.time.as_ref());
        return print_lines(
            out,
            [heading]
                .into_iter()
                .chain(aligned(&results::importance_rows(&ranked()?, 7))),
        );
    }
    let mut stream = Stream::new(out, common.format == Format::Json);
    if top.is_some() {
        ranked()?.into_iter().try_for_each(|part| {
            stream.write(&results::importance_record(part.name, &part.weight))
        })?;
    } else {
        session.study(|study| study.evaluator.sensitivity(study.control))?;
        let mut failure = None;
        let written = importance::each(
            &session.evaluator,
            &Control::default(),
            &mut |place, weight| {
                failure = stream
                    .write(&results::importance_record(place.name(), weight))
                    .err();
                if failure.is_some() {
                    Err(Error::cancelled())
                } else {
                    Ok(())
                }
            },
        );
        failure.map_or(Ok(()), Err)?;
        written?;
    }
    Ok(stream.finish()?)
}

pub fn formula(input: Input, format: FormulaFormat, out: &mut dyn Write) -> Done {
    let session = Session::open(input, None)?;
    let report = session
        .study(|study| GrowthReport::new(study.evaluator, study.model.time_unit, study.control))?;
    match format {
        FormulaFormat::Text => {
            let heading = [results::heading(&session.model, None), String::new()];
            print_lines(
                out,
                heading
                    .into_iter()
                    .chain(report.formula_lines())
                    .chain([String::new()])
                    .chain(report.growth_lines()),
            )
        }
        FormulaFormat::Json | FormulaFormat::Csv => {
            report
                .growth
                .formula
                .as_ref()
                .err()
                .inspect(|why| tell("note", why));
            print_record(out, &report.record(), format == FormulaFormat::Json)
        }
        FormulaFormat::Sympy => Ok(out.write_all(report.export(Notation::SymPy)?.as_bytes())?),
        FormulaFormat::Latex => Ok(out.write_all(report.export(Notation::Latex)?.as_bytes())?),
    }
}

pub fn solve(common: Common, unknown: &str, target: &Target, out: &mut dyn Write) -> Done {
    let session = Session::open(common.input, common.moment.at)?;
    let (solution, results) = session.study(|study| {
        let solution = solve::solve(study, &Unknown::parse(unknown, study)?, target)?;
        let trial = &solution.trial;
        complete(study, &trial.evaluator, trial.cells, trial.outcome, false)
            .map(|results| (solution.clone(), results))
    })?;
    let answer = results::answer(&solution, target, &session.model);
    if common.format == Format::Text {
        return print_lines(
            out,
            [answer]
                .into_iter()
                .chain(aligned(&results.rows(session.model.time_unit))),
        );
    }
    if solution.edge == solve::Edge::Unbounded {
        tell("note", &answer);
    }
    print_record(
        out,
        &results
            .record(&session.model)
            .led_by("value", Field::Given(solution.trial.value)),
        common.format == Format::Json,
    )
}

pub fn import(import: Import, out: &mut dyn Write) -> Done {
    let file = import.file.clone();
    let Opened {
        document, notes, ..
    } = Opened::open(&file, &import.options())?;
    let model = document
        .model(&[], &Control::default())
        .map_err(|error| error.in_file(file.display()))?;
    tell_of_loading(&notes, &model);
    print_lines(
        out,
        document
            .rendered()?
            .0
            .source()
            .lines()
            .map(|line| line.replace('\t', " ")),
    )
}

pub fn report(input: Input, moment: Moment, output: Option<PathBuf>, out: &mut dyn Write) -> Done {
    let session = Session::open(input, moment.at)?;
    let remarks: Vec<String> = session
        .overrides
        .iter()
        .map(|(name, value)| {
            format!(
                "the param {name} is set to {}, in place of the model's value",
                value.retyped(Exact::clone)
            )
        })
        .collect();
    let source = session.document.rendered()?.0;
    let report = session
        .study(|study| Report::new(study, session.time.as_ref(), source.source(), &remarks))?;
    match output {
        Some(path) => Ok(report.save(&path)?),
        None => Ok(out.write_all(report.inline().as_bytes())?),
    }
}
