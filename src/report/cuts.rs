//! Minimal cuts are reported as records for programs and as rows for people.

use super::record::{Field, Record};
use crate::analysis::cuts::{Cut, Cuts};
use crate::engine::{Measure, Outcome};
use crate::number::Ring;
use crate::number::{Interval, TimeUnit, Wide, format};
use crate::text::{counted, listed};

/// Counts of cuts are exact up to this value.
const EXACT_COUNTS: f64 = 9e15;
const PROMISED_ERROR: f64 = 1e-7;

/// Returns a cut's record. For a table, all its parts go in one cell.
pub fn record(cuts: &Cuts, cut: &Cut, is_for_a_table: bool) -> Record {
    let names = cut.parts.iter().map(|part| part.name.as_str());
    let parts = if is_for_a_table {
        Field::text(names.collect::<Vec<&str>>().join(" + "))
    } else {
        Field::List(names.map(Field::text).collect())
    };
    let number = |value: Option<Wide>| Field::within(value, cut.error, PROMISED_ERROR);
    let record = Record::default()
        .with("parts", parts)
        .with(Measure::Unavailability.key(), number(Some(cut.down)))
        .with(Measure::Frequency.key(), number(cut.frequency));
    match cuts.peak {
        Some(_) => record.with("at_peak", Field::Flag(Some(true))),
        None => record,
    }
}

/// Gives the name of a figure, which under a demand profile is that at its peak.
fn named(cuts: &Cuts, figure: &str) -> String {
    let when = if cuts.peak.is_some() { " at peak" } else { "" };
    format!("{figure}{when}")
}

pub fn label(cut: &Cut) -> String {
    let labels: Vec<&str> = cut.labels().collect();
    if labels.is_empty() {
        "(down with no failure)".into()
    } else {
        labels.join(" + ")
            + &match cut.ways {
                (1, false) => String::new(),
                (ways, false) => format!(" ({ways} ways)"),
                (ways, true) => format!(" (in at least {})", counted(ways, "way")),
            }
    }
}

pub fn count(count: Wide) -> String {
    if count > EXACT_COUNTS.into() {
        return format!("about {}", format::rounded(count, 6));
    }
    format::grouped(&(count.to_f64() as u64).to_string())
}

fn percent(cuts: &Cuts, down: Wide, whole: &Outcome, digits: usize) -> String {
    let Some(share) = down.ratio(whole.down) else {
        return String::new();
    };
    let text: String = match whole.bounds {
        // The midpoint of wide bounds says nothing of a quotient, so the bounds themselves are
        // divided.
        Some(bounds) => {
            let sum: Interval = Interval::exactly(down * 100.0.into()).widened(cuts.error);
            format!(
                "{}{}",
                format::BOUNDED,
                format::bounded(sum / bounds.down, digits)
            )
        }
        None if share < 1e-5.into() && !share.is_zero() => "<0.001".into(),
        None => format::sure(share * 100.0.into(), digits, cuts.error + whole.error),
    };
    text + "%"
}

/// Returns a header and one row for each cut.
pub fn rows(cuts: &Cuts, whole: &Outcome, unit: TimeUnit, digits: usize) -> Vec<Vec<String>> {
    let header = vec![
        "Cut".into(),
        named(cuts, "U"),
        named(cuts, "Of all U"),
        named(cuts, &format!("Frequency /{}", unit.symbol())),
    ];
    let row = |cut: &Cut| {
        let number = |value: Wide| format::sure(value, digits, cut.error);
        vec![
            label(cut),
            number(cut.down),
            percent(cuts, cut.down, whole, 3),
            cut.frequency.map_or("unknown".into(), number),
        ]
    };
    std::iter::once(header)
        .chain(cuts.likeliest.iter().map(row))
        .collect()
}

/// Returns a header and one row for each order.
pub fn order_rows(cuts: &Cuts, whole: &Outcome, digits: usize) -> Vec<Vec<String>> {
    let header = vec![
        "Order".into(),
        "Cuts".into(),
        named(cuts, "Sum of their U"),
        named(cuts, "Of all U"),
    ];
    let rows = cuts.by_order.iter().map(|(order, term)| {
        vec![
            order.to_string(),
            count(term.count),
            format::sure(term.sum, digits, cuts.error),
            percent(cuts, term.sum, whole, 3),
        ]
    });
    std::iter::once(header).chain(rows).collect()
}

/// Says how many cuts there are, and how their sum compares with the system's U.
pub fn summary(cuts: &Cuts, whole: &Outcome, digits: usize) -> String {
    let sentences: [Option<String>; 3] = [
        at_peak(cuts),
        Some(sum_of_all(cuts, whole, digits)),
        unserviceable(cuts),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

fn at_peak(cuts: &Cuts) -> Option<String> {
    Some(format!(
        "The cuts and their U are those at the demand's peak, {}.",
        cuts.peak.as_ref()?
    ))
}

/// Says which parts have a window that is a cut by itself.
pub fn unserviceable(cuts: &Cuts) -> Option<String> {
    let parts: String = crate::text::listed(&cuts.unserviceable, 8);
    (!parts.is_empty()).then(|| format!("Cannot be serviced without an outage: {parts}."))
}

fn sum_of_all(cuts: &Cuts, whole: &Outcome, digits: usize) -> String {
    let scope = cuts
        .order
        .map_or("in all".into(), |order| format!("up to order {order}"));
    let kind = named(cuts, whole.bounds.map_or("exact U", |_| "bounded U"));
    let down = Measure::Unavailability.text(whole, digits);
    let sum = format!(
        "{}, which is {} of the {kind} of {down}",
        format::sure(cuts.sum(), digits, cuts.error),
        percent(cuts, cuts.sum(), whole, 6)
    );
    match &cuts.by_order[..] {
        [] => format!("No cut {scope}. The {kind} is {down}."),
        [(0, _)] => "The system is down with no failure at all.".into(),
        _ if cuts.count() == Wide::ONE => format!("1 cut {scope}. Its U is {sum}."),
        _ => format!(
            "{} cuts {scope}. Their U adds up to {sum}.",
            count(cuts.count())
        ),
    }
}

/// Sums up the cuts for a narrow pane, with the counts of the lowest `orders` orders.
pub fn short_summary(cuts: &Cuts, whole: &Outcome, orders: usize) -> String {
    let counts = cuts
        .by_order
        .iter()
        .map(|(order, term)| format!("{} of order {order}", count(term.count)));
    match &cuts.by_order[..] {
        [] | [(0, _)] => summary(cuts, whole, 5),
        _ => format!(
            "{}Cuts: {}. Their sum is {} of {}.",
            String::from_iter(
                [at_peak(cuts), unserviceable(cuts)]
                    .into_iter()
                    .flatten()
                    .map(|own| own + " ")
            ),
            listed(&counts.collect::<Vec<String>>(), orders),
            percent(cuts, cuts.sum(), whole, 5),
            named(cuts, "U")
        ),
    }
}
