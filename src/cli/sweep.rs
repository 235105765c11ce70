//! `nubar sweep` lists the results over a range of n, a param or time.

use std::io::Write;

use super::arguments::{Format, Sweep};
use super::loaded::Loaded;
use super::{Done, print_lines};
use crate::analysis::Study;
use crate::analysis::curve::with_a_short_period;
use crate::analysis::curve::{self, Range};
use crate::analysis::variation;
use crate::engine::Outcome;
use crate::error::{Result, Within, bail};
use crate::limits;
use crate::number::{Dimension, Exact, Quantity};
use crate::report::operation::Operating;
use crate::report::record::{Field, Stream, aligned};
use crate::report::results::{self, Regime, Results};
use crate::scenario::address;

const UNUSED: &str = "so every row would be the same; use it in place of a value";

const USUAL_STEPS: usize = 11;

type Rows = Vec<(Exact, Results)>;

pub fn run(sweep: Sweep, out: &mut dyn Write) -> Done {
    let varied = sweep.param.as_ref().map(|(name, _)| name.as_str());
    let loaded = Loaded::varying(sweep.common.input, sweep.common.moment.at, varied)?;
    if sweep.n.is_some() {
        loaded.explain_n();
    }
    if sweep.time.is_none() {
        loaded.mention_caveats()?;
    }
    let spaced = |ends: &[Quantity; 2], dimension: Dimension| {
        let [low, high] = ends
            .each_ref()
            .map(|end| end.value(dimension, loaded.project.model.time_unit));
        let range = Range {
            low: low?,
            high: high?,
            by_ratio: sweep.log,
        };
        let is_field =
            varied.is_some_and(|name| address::is_address(&loaded.project.document.root, name));
        let steps = match (sweep.steps, range.low.distance(&range.high).to_whole()) {
            (None, Some(span)) if is_field && dimension == Dimension::Count && !sweep.log => {
                span.saturating_add(1) as usize
            }
            (steps, _) => steps.map_or(USUAL_STEPS, |steps| steps as usize),
        };
        if steps > limits::SWEEP_ROWS {
            bail!("the range is over the limit of a million rows; narrow it, or give --steps");
        }
        range.spaced(steps)
    };
    let (axis, rows) = loaded.study(|study| match (&sweep.param, &sweep.time) {
        (Some((name, ends)), _) => {
            let param = study.model.param(name).within("--param")?;
            let Some(dimension) = param.used_as else {
                bail!("nothing names the param {name}, {UNUSED}")
            };
            let mut values = spaced(ends, dimension).within("--param")?;
            if dimension == Dimension::Count {
                values = values.iter().map(Exact::rounded).collect();
            } else if study.model.system.operations.tests
                && let [_, inner @ .., _] = &mut values[..]
            {
                inner
                    .iter_mut()
                    .for_each(|value| *value = with_a_short_period(study, &param.name, value));
            }
            values.dedup();
            Ok((
                param.name.clone(),
                over_param(study, &param.name, values, sweep.exact)?,
            ))
        }
        (_, Some(ends)) => {
            let times = spaced(ends, Dimension::Time).within("--time")?;
            Ok(("time".into(), over_time(study, times)?))
        }
        _ => Ok((
            "n".into(),
            over_n(study, sweep.n.unwrap_or_default(), sweep.exact)?,
        )),
    })?;
    let judged = |out: &mut dyn Write| {
        out.flush()?;
        Ok(loaded.judge(rows.iter().map(|(_, results)| results))?)
    };
    if sweep.common.format == Format::Text {
        print_lines(
            out,
            [loaded.heading()]
                .into_iter()
                .chain(table(&loaded, &axis, &rows)),
        )?;
        return judged(out);
    }
    let all_have_bounds = sweep.common.format == Format::Csv && is_bounded(&rows);
    let mut stream = Stream::new(out, sweep.common.format == Format::Json);
    for (value, results) in &rows {
        let record = results.record_with(&loaded.project.model, all_have_bounds);
        stream.write(&record.led_by(&axis, Field::Given(value.clone())))?;
    }
    stream.finish()?;
    judged(out)
}

fn is_bounded(rows: &Rows) -> bool {
    rows.iter()
        .any(|(_, results)| results.outcome.bounds.is_some())
}

fn over_n(study: &Study, (low, high): (usize, usize), exact: bool) -> Result<Rows> {
    let evaluator = study.evaluator;
    let system = &study.model.system;
    system.cells_for(&[high])?;
    if high - low >= limits::SWEEP_ROWS {
        bail!("the range is over the limit of a million rows; narrow it");
    }
    let sizes: Vec<usize> = (low..=high).collect();
    let points = curve::over_n(evaluator, &sizes, study.control)?.points;
    let cells = system.cells_for(&sizes)?;
    let mut exacts = if exact {
        evaluator.exact_outcomes(&cells, study.control)?
    } else {
        Vec::new()
    }
    .into_iter();
    let regime = Regime::of(evaluator);
    let never_repaired = evaluator.system.is_never_repaired();
    let mut rows = Vec::with_capacity(points.len());
    for (((n, outcome), components), &cells) in points
        .into_iter()
        .zip(system.components_at(&cells))
        .zip(&cells)
    {
        let exact = exacts.next().flatten();
        let Some(outcome) = outcome else { continue };
        let lifetime = if never_repaired {
            results::lifetime_if_sure(study, evaluator, cells)?
        } else {
            None
        };
        rows.push((
            n,
            Results {
                outcome,
                components,
                regime,
                exact,
                lifetime,
                operating: Operating::of(evaluator, cells, study.control)?,
                first_failure: evaluator.time_to_first_failure(cells, study.control)?,
            },
        ));
    }
    Ok(rows)
}

fn over_param(study: &Study, name: &str, values: Vec<Exact>, exact: bool) -> Result<Rows> {
    let _time = study.control.sharing_deadline(values.len());
    let known = match exact {
        true => vec![None; values.len()],
        false => variation::outcomes(study, name, &values)?,
    };
    let cells = study.model.system.table.cells();
    let around =
        |&outcome: &Outcome| Results::around(study, study.evaluator, cells, outcome, false);
    let usual = known.iter().flatten().next().map(around).transpose()?;
    let row = |(value, known): (Exact, Option<Outcome>)| {
        if let Some((outcome, usual)) = known.zip(usual.as_ref()) {
            return Ok((
                value,
                Results {
                    outcome,
                    ..usual.clone()
                },
            ));
        }
        let evaluator = study.with_param(name, &value)?;
        if exact {
            results::check_exact(&evaluator, study.control)?;
        }
        Ok((
            value,
            Results::around(
                study,
                &evaluator,
                evaluator.system.table.cells(),
                evaluator.outcome(study.control)?,
                exact,
            )?,
        ))
    };
    values.into_iter().zip(known).map(row).collect()
}

fn over_time(study: &Study, times: Vec<Exact>) -> Result<Rows> {
    let _time = study.control.sharing_deadline(times.len() + 1);
    let steady = Results::of(study, false)?;
    let regime = Regime::in_time(study.evaluator);
    let row = |time: Exact| {
        Ok((
            time.clone(),
            Results {
                outcome: study.at(Some(time.to_wide()))?.outcome(study.control)?,
                regime,
                operating: Operating::default(),
                ..steady.clone()
            },
        ))
    };
    times.into_iter().map(row).collect()
}

fn table(loaded: &Loaded, axis: &str, rows: &Rows) -> Vec<String> {
    use crate::engine::Measure::{Availability, FailureRate, Frequency, Unavailability};
    let measures = [Availability, Unavailability, Frequency, FailureRate];
    let unit = loaded.project.model.time_unit;
    let Some((_, first)) = rows.first() else {
        return Vec::new();
    };
    let axis_unit = if axis == "time" {
        unit.symbol().into()
    } else {
        loaded
            .project
            .model
            .param(axis)
            .map(|param| param.unit(unit))
            .unwrap_or_default()
    };
    let axis = if axis_unit.is_empty() {
        axis.into()
    } else {
        format!("{axis} ({})", axis_unit.trim())
    };
    // Where nothing is repaired, the steady state says only that all has failed.
    let is_spent = rows
        .iter()
        .all(|(_, row)| row.lifetime.is_some() && row.regime == Regime::Steady);
    let measures = if is_spent { &[][..] } else { &measures };
    let labels = measures
        .iter()
        .map(|&measure| format!("{}{}", first.regime.label(measure), measure.unit(unit)));
    let labels = labels.chain(is_spent.then(|| "Mean time to failure".into()));
    let exact_labels = first
        .exact
        .iter()
        .flat_map(results::exact_rows)
        .map(|(label, _)| format!("Exact {}", label.to_lowercase()));
    let row = |(value, results): &(Exact, Results)| {
        let exact = results
            .exact
            .iter()
            .flat_map(results::exact_rows)
            .map(|(_, value)| value);
        let lifetime = if is_spent { results.lifetime } else { None };
        [curve::label(value)]
            .into_iter()
            .chain(
                measures
                    .iter()
                    .map(|measure| measure.digits(&results.outcome, results::DIGITS)),
            )
            .chain(lifetime.map(|time| results::lifetime_text(time, unit)))
            .chain(exact)
            .chain(results.outcome.bounds.map(|_| "bounded".into()))
            .collect()
    };
    let header = [axis]
        .into_iter()
        .chain(labels)
        .chain(exact_labels)
        .chain(is_bounded(rows).then(|| "Accuracy".into()))
        .collect();
    aligned(
        &[header]
            .into_iter()
            .chain(rows.iter().map(row))
            .collect::<Vec<Vec<String>>>(),
    )
}
