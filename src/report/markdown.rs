//! A report to hand on: the results, the weakest parts, a chart and the model.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::results::{self, Regime, Results};
use super::svg;
use crate::analysis::conditioned::Isolated;
use crate::analysis::curve::{self, Axis};
use crate::analysis::{Study, importance};
use crate::engine::Measure;
use crate::error::{Error, Result};
use crate::number::{Exact, Wide};
use crate::scenario::file;
use crate::text::printable;

const WEAKEST: usize = 10;

pub struct Report {
    before_chart: String,
    chart: Option<String>,
    after_chart: String,
}

/// Users' text with nothing left that Markdown or HTML would act on, or turn into a link.
fn escaped(text: &str) -> String {
    let text = printable(text);
    let escape = |(at, letter): (usize, char)| {
        let (before, after) = (&text[..at], &text[at + letter.len_utf8()..]);
        let ends_word = after.is_empty() || after.starts_with(' ');
        let is_active = match letter {
            '<' | '>' | '&' => return html_escape::encode_text(&letter.to_string()).into_owned(),
            // An address is made a link even where it is escaped, but not across a word joiner.
            '@' if after.contains('.') => return "\\@&#8288;".into(),
            '.' if before.to_ascii_lowercase().ends_with("www") => true,
            '.' | ')' => ends_word && at > 0 && before.bytes().all(|byte| byte.is_ascii_digit()),
            '-' | '+' | '=' => at == 0 && !after.starts_with(|next: char| next.is_ascii_digit()),
            ':' => !ends_word,
            _ => "\\`*_[]|~!$@#".contains(letter),
        };
        format!("{}{letter}", if is_active { "\\" } else { "" })
    };
    text.char_indices().map(escape).collect()
}

/// A file's name as a link to it.
fn linked(name: &OsStr) -> String {
    let spell = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).into(),
        false => format!("%{byte:02X}"),
    };
    name.as_encoded_bytes().iter().map(spell).collect()
}

fn table(rows: &[Vec<String>]) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cells = |row: &Vec<String>| {
        let cell = |column: usize| {
            row.get(column)
                .map(|cell| escaped(cell))
                .unwrap_or_default()
        };
        (0..rows[0].len()).map(cell).collect()
    };
    let mut lines: Vec<String> = rows.iter().map(cells).map(line).collect();
    lines.insert(1, line(vec!["---".into(); rows[0].len()]));
    lines.concat()
}

impl Report {
    /// `source` is the scenario's text, and `remarks` what a reader must know beside it.
    pub fn new(
        study: &Study,
        time: Option<&Exact>,
        source: &str,
        remarks: &[String],
    ) -> Result<Report> {
        let (model, evaluator, control) = (study.model, study.evaluator, study.control);
        let results = Results::of(study, false)?;
        let mut rows = results.rows(model.time_unit);
        rows.insert(0, vec!["Measure".into(), "Value".into()]);
        let weakest = importance::ranked(evaluator, importance::CRITICALITY, WEAKEST, control)?;
        let mut caveat = results::caveats(evaluator, control)?;
        if results.outcome.bounds.is_some() || weakest.iter().any(importance::Ranked::is_bounded) {
            caveat.push(results::BOUNDED.into());
        }
        let remarks: String = remarks
            .iter()
            .chain(&model.warnings())
            .chain(&caveat)
            .map(|remark| format!("Note: {}.\n\n", escaped(remark)))
            .collect();
        let before_chart = format!(
            "# {}\n\n{}.\n\n{remarks}## Results\n\n{}\n## Weakest parts\n\nRanked by criticality: the share of the system's downtime in which repairing the part would end the outage.\n\n{}\n",
            escaped(model.name.as_deref().unwrap_or("Availability report")),
            escaped(&results::heading(model, time)),
            table(&rows),
            table(&results::importance_rows(&weakest, 6)),
        );
        let fence = "`".repeat(
            source
                .split(|letter| letter != '`')
                .map(str::len)
                .max()
                .unwrap_or(0)
                .max(2)
                + 1,
        );
        let source: Vec<String> = source
            .lines()
            .map(|line| printable(&line.replace('\t', " ")).into_owned())
            .collect();
        let after_chart = format!("## Model\n\n{fence}yaml\n{}\n{fence}\n", source.join("\n"));
        Ok(Report {
            before_chart,
            chart: chart(study, weakest.first())?,
            after_chart,
        })
    }

    /// The report with its chart inside it.
    pub fn inline(&self) -> String {
        self.with_chart(self.chart.clone())
    }

    fn with_chart(&self, chart: Option<String>) -> String {
        format!(
            "{}{}{}",
            self.before_chart,
            chart
                .map(|chart| format!("## Chart\n\n{chart}\n"))
                .unwrap_or_default(),
            self.after_chart
        )
    }

    pub fn chart_path(report: &Path) -> PathBuf {
        report.with_extension("chart.svg")
    }

    /// Writes the report, and its chart beside it. A device or a pipe gets both in one.
    pub fn save(&self, path: &Path) -> Result<()> {
        if path
            .metadata()
            .is_ok_and(|target| !target.is_file() && !target.is_dir())
        {
            let failed = |error| {
                Error::new(format!("cannot write it: {}", file::cause(&error)))
                    .in_file(path.display())
            };
            return std::fs::write(path, self.inline()).map_err(failed);
        }
        file::check_writable(path)?;
        let chart_path = Report::chart_path(path);
        self.chart
            .as_ref()
            .map(|chart| file::write(&chart_path, chart.as_bytes()))
            .transpose()?;
        let name = linked(chart_path.file_name().unwrap_or_default());
        file::write(
            path,
            self.with_chart(self.chart.as_ref().map(|_| format!("![Chart](<{name}>)\n")))
                .as_bytes(),
        )
    }
}

/// Over time without repair, over n where there is one, and otherwise over the weakest part.
fn chart(study: &Study, weakest: Option<&importance::Ranked>) -> Result<Option<String>> {
    let (model, evaluator) = (study.model, study.evaluator);
    let rated = evaluator.outcome(study.control)?.frequency.is_some();
    let (measure, regime, axis) = match () {
        () if evaluator.system.is_never_repaired() => {
            (Measure::Availability, Regime::Unrepaired, Axis::Time)
        }
        () => (
            if rated {
                Measure::FailureRate
            } else {
                Measure::Unavailability
            },
            Regime::of(evaluator),
            Axis::N,
        ),
    };
    let title = format!("{}{}", regime.label(measure), measure.unit(model.time_unit));
    if model.system.n().is_some() || axis == Axis::Time {
        let curve = curve::sample(study, &axis, None, 80)?;
        let points: Vec<(Wide, Wide)> = curve
            .points
            .iter()
            .filter_map(|(x, outcome)| Some((x.to_wide(), measure.to_draw(outcome.as_ref()?)?)))
            .collect();
        let title = if curve.is_bounded() {
            format!("{title}, bounded")
        } else {
            title
        };
        let label = if axis == Axis::Time {
            format!("time ({})", model.time_unit.symbol())
        } else {
            "n".into()
        };
        return Ok(svg::chart(
            &title,
            &label,
            &points,
            curve.own.map(|own| curve.points[own].0.to_wide()),
            false,
        ));
    }

    let isolated =
        weakest.and_then(|part| Isolated::new(evaluator, part.path.first()?, study.control).ok());
    study.control.check()?;
    let Some(Isolated {
        conditioned,
        chance,
        label,
    }) = isolated
    else {
        return Ok(None);
    };
    let curve = conditioned.against_rate(chance, 41);
    let points: Vec<(Wide, Wide)> = curve
        .iter()
        .filter_map(|(factor, outcome)| Some((*factor, measure.of(outcome)?)))
        .collect();
    Ok(svg::chart(
        &title,
        &format!("failure rate of {label}, as a multiple of its own"),
        &points,
        Some(Wide::ONE),
        true,
    ))
}
