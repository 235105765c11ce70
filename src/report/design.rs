//! Designs are reported as records for programs and in words for people.

use super::handout::{Brief, PICTURES, Piece};
use super::plain::Plain;
use super::planning::Style;
use super::record::{Field, Record};
use super::results::Regime;
use super::svg;
use crate::analysis::Study;
use crate::error::Result;
use crate::number::{Exact, TimeUnit, format};
use crate::project::design::{Answer, Design, Link};
use crate::project::design::{Question, Request};
use compact_str::CompactString;

/// Writes a cost with its thousands apart, and at most two decimals unless it is small.
pub fn money(amount: &Exact, unit: &str) -> String {
    let value = amount.to_wide().to_f64();
    let digits = match value {
        ..100.0 | 1e15.. => format::rounded(amount.to_wide(), 6),
        _ => format::without_trailing_zeros(format!("{value:.2}")),
    };
    let (whole, rest) = digits.split_at(digits.find(['.', 'e']).unwrap_or(digits.len()));
    format!("{}{rest} {unit}", format::grouped(whole))
        .trim_end()
        .into()
}

/// Writes what a design costs beside the present one, with its sign.
pub fn extra(answer: &Answer, design: &Design) -> String {
    let sign = if design.cost < answer.present_cost {
        "-"
    } else {
        "+"
    };
    format!(
        "{sign}{}",
        money(&design.cost.distance(&answer.present_cost), &answer.unit)
    )
}

/// Says what a design changes, as in "+1 chiller, four-hour contract".
pub fn changes(design: &Design) -> String {
    let counts = design
        .counts
        .iter()
        .filter(|(_, present, count)| present != count);
    let counts = counts
        .map(|(name, present, count)| format!("{:+} {name}", *count as i64 - *present as i64));
    let links = design
        .links
        .iter()
        .map(|link| format!("link {}", link.ends.join("-")));
    let all = Vec::from_iter(counts.chain(design.options.iter().cloned()).chain(links));
    if all.is_empty() {
        "the present design".into()
    } else {
        all.join(", ")
    }
}

/// Says what a design gives, as in "down 21 min a year".
pub fn gives(design: &Design, regime: Regime, unit: TimeUnit) -> String {
    let plain = Plain {
        outcome: &design.outcome,
        regime,
        unit,
        verdicts: &[],
    };
    match regime {
        Regime::Steady => format!("down {} a year", plain.downtime()),
        _ => format!("up {}", plain.percent()),
    }
}

pub fn line(answer: &Answer, design: &Design, regime: Regime, unit: TimeUnit) -> String {
    format!(
        "{}: {}, {}",
        changes(design),
        extra(answer, design),
        gives(design, regime, unit)
    )
}

/// Returns a header and a row for each design.
pub fn rows(answer: &Answer, regime: Regime, unit: TimeUnit) -> Vec<Vec<String>> {
    let has_target = answer.designs.iter().any(|design| design.meets.is_some());
    let row = |design: &Design| {
        let verdict = design
            .meets
            .map_or("unsure", |meets| if meets { "met" } else { "missed" });
        let cells = [
            changes(design),
            extra(answer, design),
            gives(design, regime, unit),
        ];
        cells
            .into_iter()
            .chain(has_target.then(|| verdict.into()))
            .collect()
    };
    let header = ["Design", "Extra cost", "Result"]
        .into_iter()
        .chain(has_target.then_some("Target"));
    [header.map(String::from).collect()]
        .into_iter()
        .chain(answer.designs.iter().map(row))
        .collect()
}

pub fn proof(answer: &Answer) -> String {
    match &answer.doubt {
        None => "Proven: nothing better exists.".into(),
        Some(why) => format!("Not proven: this is the best that was found, but {why}."),
    }
}

/// Adds the keys of a design to the record of its results. For a table, each list goes in one cell.
pub fn record(results: Record, answer: &Answer, design: &Design, is_for_a_table: bool) -> Record {
    let difference = design.cost.distance(&answer.present_cost);
    let extra = match design.cost < answer.present_cost {
        true => Field::Number(Some(-difference.to_wide())),
        false => Field::Given(difference),
    };
    let count = |(name, _, count): &(CompactString, usize, usize)| {
        (format!("{name}.count").into(), Field::count(*count))
    };
    let link = |link: &Link| {
        let [from, to] = link.ends.each_ref().map(Field::text);
        Field::Group(
            Record::default()
                .with("from", from)
                .with("to", to)
                .with("km", Field::Given(link.km.clone())),
        )
    };
    let (options, links) = match is_for_a_table {
        true => (
            Field::text(design.options.join(" + ")),
            Field::text(
                Vec::from_iter(design.links.iter().map(|link| link.ends.join("-"))).join(" + "),
            ),
        ),
        false => (
            Field::List(design.options.iter().map(Field::text).collect()),
            Field::List(design.links.iter().map(link).collect()),
        ),
    };
    results
        .with("cost", Field::Given(design.cost.clone()))
        .with("extra_cost", extra)
        .with(
            "counts",
            Field::Group(Record(design.counts.iter().map(count).collect())),
        )
        .with("options", options)
        .with("links", links)
        .with("proven", Field::Flag(Some(answer.doubt.is_none())))
}

/// Returns a report's section on what to buy: the design to take, and then the front.
pub fn advice(study: &Study, brief: &Brief) -> Result<Vec<Piece>> {
    let project = brief.project;
    let (regime, unit) = (Regime::of(study.evaluator), study.model.time_unit);
    let _time = study.control.sharing_time(2);
    let ask = |question: Question| {
        let request = Request {
            question,
            to: brief.to.map(String::from),
            ..project.usual_request()
        };
        project.designs(&request, study.control)
    };
    let front = ask(Question::Front)?;
    let recommendation = match study.targets().is_empty() {
        true => "There is no target, so the choice is one of budget.".into(),
        false => {
            let cheapest = ask(Question::Cheapest)?;
            match (cheapest.designs.first(), &cheapest.doubt) {
                (Some(design), _) => format!(
                    "The cheapest design that meets the target is {}. {}",
                    line(&cheapest, design, regime, unit),
                    proof(&cheapest)
                ),
                (None, None) => "No design meets the target.".into(),
                (None, Some(why)) => {
                    format!("No design that was tried meets the target, but {why}.")
                }
            }
        }
    };
    let measure = Style::of(study, 0).loss();
    let point = |design: &Design| Some((design.cost.to_wide(), measure.of(&design.outcome)?));
    let title = format!("{}{}", regime.label(measure), measure.unit(unit));
    let present = front.present_cost.to_wide();
    let chart = svg::chart(
        &title,
        format!("cost {}", front.unit).trim_end(),
        &Vec::from_iter(front.designs.iter().filter_map(point)),
        Some(present),
        false,
    );
    let about = format!(
        "The present design costs {}. Each design below is more available than all cheaper ones. {}",
        money(&front.present_cost, &front.unit),
        proof(&front)
    );
    let pieces = [
        Piece::Lead(recommendation),
        Piece::Paragraph(about),
        Piece::Table(rows(&front, regime, unit)),
    ];
    Ok(pieces
        .into_iter()
        .chain(chart.map(|svg| Piece::Picture(PICTURES[2], svg)))
        .collect())
}
