//! These commands answer one question about one file.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::arguments::{Common, Format, FormulaFormat, Input, Report};
use super::import_arguments::Import;
use super::loaded::{Loaded, tell, tell_of_loading};
use super::{Done, Failure, print_lines};
use crate::analysis::Origin;
use crate::analysis::formula::Notation;
use crate::analysis::importance;
use crate::analysis::ranking;
use crate::analysis::ranking::Ranked;
use crate::analysis::solve::{self, Unknown};
use crate::analysis::sources;
use crate::analysis::target::Target;
use crate::analysis::verdict::{self, Verdict};
use crate::error::Error;
use crate::limits;
use crate::number::Exact;
use crate::project::design::NOTHING_TO_CHOOSE;
use crate::project::{Assignment, Project};
use crate::report::design::money;
use crate::report::files;
use crate::report::growth::GrowthReport;
use crate::report::handout::{self, Brief};
use crate::report::operation;
use crate::report::plain::Plain;
use crate::report::record::{Field, Record, Stream, aligned, json_text};
use crate::report::results::{self, Results};
use crate::report::uncertainty;
use crate::scenario::Opened;
use crate::scenario::costs;
use crate::scenario::import::Options as ImportOptions;

pub fn print_record(out: &mut dyn Write, record: &Record, as_json: bool) -> Done {
    if as_json {
        writeln!(out, "{}", json_text(&record.json(), true))?
    } else {
        let mut stream = Stream::new(out, false);
        stream.write(record)?;
        stream.finish()?
    }
    Ok(())
}

pub fn eval(common: Common, exact: bool, timing: bool, check: bool, out: &mut dyn Write) -> Done {
    let started = Instant::now();
    let loaded = Loaded::open(common.input, common.moment.at)?;
    let results = loaded.study(|study| Results::of(study, exact))?;
    let [read, compiled] = loaded.milestones;
    let spans = [
        ("load_s", read - started),
        ("compile_s", compiled - read),
        ("evaluate_s", compiled.elapsed()),
    ];
    let verdicts: Vec<Verdict> = loaded.study(verdict::all)?;
    loaded.study(|study| loaded.project.check_uncertain(study.control))?;
    loaded.mention_caveats()?;
    let printed: Done = print_results(
        &loaded,
        &results,
        &verdicts,
        timing.then_some(&spans),
        common.format,
        out,
    );
    // What is said of bounded results comes after them.
    let printed: Done = printed.and_then(|()| Ok(out.flush()?));
    let judged: crate::error::Result<()> = loaded.judge([&results]);
    if check {
        // Bounds with no sure digit may yet lie on one side, and a closed pipe must not hide a miss.
        checked(&loaded, &verdicts).and(printed)
    } else {
        printed.and(judged.map_err(Failure::from))
    }
}

fn checked(loaded: &Loaded, verdicts: &[Verdict]) -> Done {
    let missed = verdicts.iter().filter(|own| own.is_met == Ok(false));
    let missed: Vec<String> = missed.map(|own| own.target.describe()).collect();
    if !missed.is_empty() {
        return Err(Failure::Miss(missed.join(", ")));
    }
    let doubt = |own: &Verdict| {
        let why: &String = own.is_met.as_ref().err()?;
        Some(format!(
            "cannot tell whether {} is met, as {why}",
            own.target.describe()
        ))
    };
    let cause: Option<String> = match verdicts {
        [] => Some(
            "there is no target to check; add a line such as `target: availability >= 99.99%`"
                .into(),
        ),
        _ => verdicts.iter().find_map(doubt),
    };
    cause.map_or(Ok(()), |cause| Err(loaded.fault(cause).into()))
}

fn print_results(
    loaded: &Loaded,
    results: &Results,
    verdicts: &[Verdict],
    spans: Option<&[(&str, Duration); 3]>,
    format: Format,
    out: &mut dyn Write,
) -> Done {
    let method: &str = loaded
        .study(|study| Ok(study.evaluator.method()))?
        .unwrap_or_default();
    let cost = loaded.study(|study| loaded.project.cost(study.control))?;
    if format == Format::Text {
        let mut rows = results.rows(loaded.project.model.time_unit);
        rows.extend(cost.map(|cost| vec!["Cost".into(), money(&cost.amount, &cost.unit)]));
        rows.extend(spans.into_iter().flatten().map(|(name, span)| {
            vec![
                format!("Time to {}", name.trim_end_matches("_s")),
                format!("{:.6} s", span.as_secs_f64()),
            ]
        }));
        rows.extend(spans.map(|_| vec!["Method".into(), method.into()]));
        let plain: Plain = Plain {
            outcome: &results.outcome,
            regime: results.regime,
            unit: loaded.project.model.time_unit,
            verdicts,
        };
        print_lines(out, [loaded.heading()].into_iter().chain(aligned(&rows)))?;
        let sources: Option<String> = operation::sentence(&loaded.study(sources::of)?);
        print_lines(
            out,
            [String::new()]
                .into_iter()
                .chain(plain.sentences())
                .chain(sources),
        )?;
        // The typed values' results need not wait for the draws.
        out.flush()?;
        return print_lines(
            out,
            loaded.study(|study| uncertainty::after_the_verdict(&loaded.project, study))?,
        );
    }
    let mut record = results.record(&loaded.project.model);
    if !verdicts.is_empty() {
        record = record.with("meets_target", Field::Flag(verdict::are_met(verdicts)));
    }
    record
        .0
        .extend(cost.map(|cost| ("cost".into(), Field::Given(cost.amount))));
    if let Some(spans) = spans {
        let seconds = spans.map(|(name, span)| {
            (
                name.to_string().into(),
                Field::Given(Exact::fraction(span.as_nanos(), 1_000_000_000)),
            )
        });
        record = record.with("timing", Field::Group(Record(seconds.into())));
        record = record.with("method", Field::text(method.to_string()));
    }
    print_record(out, &record, format == Format::Json)
}

pub fn importance(common: Common, top: Option<u32>, out: &mut dyn Write) -> Done {
    let loaded = Loaded::open(common.input, common.moment.at)?;
    loaded.mention_caveats()?;
    if loaded.project.model.system.kind.units_interact() && common.format != Format::Text {
        tell(
            "note",
            "the units of a standby group are not independent, so it counts as one part; the text format has its rows",
        );
    }
    let as_json = common.format == Format::Json;
    let ranked = |most: usize| {
        loaded.study(|study| match common.format {
            Format::Text => ranking::lines(study, importance::CRITICALITY, most),
            _ => ranking::ranked(
                study.evaluator,
                importance::CRITICALITY,
                most,
                study.control,
            ),
        })
    };
    let mut is_bounded = false;
    let mut first = None;
    if common.format == Format::Text || top.is_some() {
        let ranked = ranked(top.map_or(usize::MAX, |top| top as usize))?;
        is_bounded = ranked.iter().any(Ranked::is_bounded);
        first = ranked.first().cloned();
        if common.format == Format::Text {
            let rows = aligned(&results::importance_rows(&ranked, 7));
            print_lines(out, [loaded.heading()].into_iter().chain(rows))?;
        } else {
            let mut stream = Stream::new(out, as_json);
            for Ranked {
                name,
                importance,
                limits,
                ..
            } in ranked
            {
                let limits = if is_bounded { limits } else { None };
                stream.write(&results::importance_record(name, &importance, limits))?;
            }
            stream.finish()?;
        }
    } else {
        loaded.study(|study| importance::is_bounded(&study.evaluator.instance, study.control))?;
        let control = loaded.control();
        let mut stream = Stream::new(out, as_json);
        let mut failure = None;
        let written = importance::each(
            loaded.project.evaluator(&control)?,
            &control,
            |place, importance| {
                let limits = place.limits(importance);
                is_bounded |= limits.is_some();
                failure = stream
                    .write(&results::importance_record(
                        place.name(),
                        importance,
                        limits,
                    ))
                    .err();
                failure.as_ref().map_or(Ok(()), |_| Err(Error::cancelled()))
            },
        );
        failure.map_or(Ok(()), Err)?;
        written?;
        stream.finish()?;
        if is_bounded {
            first = ranked(1)?.pop();
        }
    }
    out.flush()?;
    Ok(loaded.judge_bounds(
        is_bounded,
        first.is_none_or(|first| first.has_a_sure_digit()),
    )?)
}

pub fn formula(input: Input, format: FormulaFormat, out: &mut dyn Write) -> Done {
    let loaded = Loaded::open(input, None)?;
    let report = loaded
        .study(|study| GrowthReport::new(study.evaluator, study.model.time_unit, study.control))?;
    match format {
        FormulaFormat::Text => {
            let heading = [loaded.heading(), String::new()];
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

pub fn solve(common: Common, unknown: &str, target: Option<Target>, out: &mut dyn Write) -> Done {
    let loaded = Loaded::varying(common.input, common.moment.at, Some(unknown))?;
    let targets = match &target {
        Some(_) => target.as_slice(),
        None => loaded.project.targets(),
    };
    if targets.is_empty() {
        return Err(Failure::WrongCall(
            "the scenario has no target; give one, such as --target 'availability>=99.99%'",
        ));
    }
    let (solution, target, results) = loaded.study(|study| {
        let unknown: Unknown = Unknown::parse(unknown, study)?;
        if unknown == Unknown::N {
            loaded.explain_n();
        }
        let (solution, decisive) = solve::solve_all(study, &unknown, targets)?;
        let trial = &solution.trial;
        Results::around(study, &trial.evaluator, trial.cells, trial.outcome, false)
            .map(|results| (solution.clone(), decisive, results))
    })?;
    if results.lifetime.is_none() {
        loaded.mention_caveats()?;
    }
    loaded.judge_bounds(results.outcome.bounds.is_some(), true)?;
    let answer = results::answer(&solution, target, &loaded.project.model);
    if common.format == Format::Text {
        return print_lines(
            out,
            [answer]
                .into_iter()
                .chain(aligned(&results.rows(loaded.project.model.time_unit))),
        );
    }
    if solution.edge == solve::Edge::Unbounded || !solution.is_proven || solution.has_passed_over {
        tell("note", &answer);
    }
    print_record(
        out,
        &results
            .record(&loaded.project.model)
            .led_by("value", Field::Given(solution.trial.value)),
        common.format == Format::Json,
    )
}

pub fn import(import: Import, out: &mut dyn Write) -> Done {
    let file = import.file.clone();
    let mut further_files: Vec<(String, Vec<u8>)> = Vec::new();
    for path in &import.further {
        let bytes: Vec<u8> =
            Opened::bytes_of(path).map_err(|error| error.in_file(path.display()))?;
        further_files.push((path.display().to_string(), bytes));
    }
    let options: ImportOptions = ImportOptions {
        further_files,
        ..import.options()?
    };
    let (project, opened) =
        Project::open(&file, &options, Assignment::default(), limits::STATE_BYTES)?;
    tell_of_loading(&opened.account, &project.model);
    print_lines(
        out,
        project
            .document
            .rendered()?
            .0
            .source()
            .lines()
            .map(|line| line.replace('\t', " ")),
    )
}

pub fn report(report: Report, out: &mut dyn Write) -> Done {
    let inputs: Vec<&Path> = [&report.input.file]
        .into_iter()
        .chain(&report.baseline)
        .map(PathBuf::as_path)
        .collect();
    for output in report
        .output
        .iter()
        .flat_map(|path| [vec![path.clone()], files::companions(path)].concat())
    {
        files::check_apart(&output, &inputs)?;
    }
    report
        .output
        .as_deref()
        .map(files::check_replaceable)
        .transpose()?;
    let title: String = report
        .input
        .file
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into();
    let title: String = if title == "-" {
        "Availability".into()
    } else {
        title
    };
    let budget = crate::memory::budget(report.input.tuning.memory);
    let loaded = Loaded::open(report.input, report.moment.at)?;
    if report.design
        && !loaded.project.has_choices()
        && !loaded.project.usual_request().offers_links
    {
        return Err(loaded.fault(NOTHING_TO_CHOOSE.into()).into());
    }
    let root = &loaded.project.document.root;
    let disclosed = costs::left_out(root);
    let is_a_price = |name: &str| {
        let key = name.rsplit('.').next().unwrap_or(name).to_lowercase();
        (name.contains('.') && key.starts_with("cost"))
            || (!root.get("params").get(name).is_null()
                && disclosed.get("params").get(name).is_null())
    };
    let remarks: Vec<String> = loaded
        .project
        .assignment
        .params
        .iter()
        .filter(|(name, _)| report.design || !is_a_price(name))
        .map(|(name, value)| {
            format!(
                "{name} is set to {}, in place of the model's value",
                value.retyped(Exact::clone)
            )
        })
        .collect();
    let unit = loaded.project.model.time_unit;
    let time = loaded.project.time.as_ref();
    let compared = |path: PathBuf| {
        let (project, opened) =
            Project::open(&path, &Default::default(), Assignment::default(), budget)?;
        tell_of_loading(&opened.account, &project.model);
        let outcome = project.outcome_in(unit, time, &loaded.control());
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let name = project
            .model
            .name
            .as_ref()
            .map_or(file.to_string(), |name| format!("{name} ({file})"));
        outcome
            .map(|outcome| handout::Baseline {
                name,
                outcome,
                root: project.document.root.clone(),
            })
            .map_err(|error| error.in_file(path.display()))
    };
    let baseline = report.baseline.map(compared).transpose()?;
    let brief = Brief {
        project: &loaded.project,
        title,
        remarks,
        baseline,
        to: report.to.as_deref(),
        has_design: report.design,
    };
    let pieces = loaded.study(|study| handout::pieces(study, &brief))?;
    match report.output {
        Some(path) => Ok(files::save(&pieces, &path)?),
        None => Ok(out.write_all(files::inline(&pieces).as_bytes())?),
    }
}
