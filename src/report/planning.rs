//! Sites and new links, as records for programs and as rows for people.

use super::record::{Field, Record};
use super::results::{Regime, Results};
use crate::analysis::Study;
use crate::analysis::improve::{Improvements, Link};
use crate::analysis::sites::{Site, Sites};
use crate::analysis::target::{Bound, Target};
use crate::analysis::verdict::{self, Verdict};
use crate::engine::{Extras, Measure, Outcome};
use crate::model::Model;
use crate::number::{TimeUnit, Wide, format};
use crate::text::counted;

/// This says how results are put to people.
#[derive(Clone, Copy)]
pub struct Style {
    pub regime: Regime,
    pub unit: TimeUnit,
    pub digits: usize,
}

impl Style {
    pub fn of(study: &Study, digits: usize) -> Style {
        Style {
            regime: Regime::of(study.evaluator),
            unit: study.model.time_unit,
            digits,
        }
    }

    /// Downtime a year is a long-run average, so at a time U stands in for it.
    pub fn loss(self) -> Measure {
        if self.regime.has(Measure::Downtime) {
            Measure::Downtime
        } else {
            Measure::Unavailability
        }
    }

    pub fn title(self, measure: Measure) -> String {
        let label = if measure == Measure::Frequency {
            "Frequency"
        } else {
            self.regime.label(measure)
        };
        format!("{label}{}", measure.unit(self.unit))
    }
}

fn record(
    evaluated: (Outcome, Extras),
    components: usize,
    ends: [String; 2],
    model: &Model,
    regime: Regime,
    with_bounds: bool,
) -> Record {
    let results = Results::of_part(evaluated, components, model, regime);
    let [from, to] = ends.map(Field::text);
    results
        .record_with(model, with_bounds)
        .led_by("to", to)
        .led_by("from", from)
}

/// Tells whether the target is met, or gives `None` where the bounds, or the last digits, lie on
/// both sides of it.
pub fn meets(site: &Site, target: &Bound) -> Option<bool> {
    let is_unsure = target.is_straddled(&site.outcome) || target.is_close(&site.outcome);
    (!is_unsure).then(|| target.is_met(&site.outcome, None))
}

pub fn site_records<'a>(
    sites: &'a Sites,
    target: Option<&'a Bound>,
    model: &'a Model,
    regime: Regime,
) -> impl Iterator<Item = Record> + 'a {
    let with_bounds = sites.all.iter().any(|site| site.outcome.bounds.is_some());
    sites.all.iter().map(move |site| {
        let ends = [sites.names(&[site.from]), sites.names(&site.to)];
        let mut record = record(
            (site.outcome, site.extras),
            model.system.components,
            ends,
            model,
            regime,
            with_bounds,
        );
        record
            .0
            .extend(target.map(|target| ("meets_target".into(), Field::Flag(meets(site, target)))));
        record
    })
}

fn site_header(style: Style, has_target: bool) -> Vec<String> {
    let measures = [Measure::Availability, style.loss(), Measure::Frequency]
        .map(|measure| style.title(measure));
    ["Site".into(), "To".into()]
        .into_iter()
        .chain(measures)
        .chain(has_target.then(|| "Target".into()))
        .collect()
}

fn site_row(sites: &Sites, site: &Site, target: Option<&Bound>, style: Style) -> Vec<String> {
    let measures = [
        (Measure::Availability, style.digits + 3),
        (style.loss(), style.digits),
        (Measure::Frequency, style.digits),
    ];
    let verdict = target.map(|target| match meets(site, target) {
        Some(true) => "met".into(),
        Some(false) => "MISSED".into(),
        None => "too close".into(),
    });
    let ends = [sites.names(&[site.from]), sites.names(&site.to)];
    ends.into_iter()
        .chain(measures.map(|(measure, digits)| measure.text(&site.outcome, digits)))
        .chain(verdict)
        .collect()
}

/// Gives the first so many rows, with a header.
pub fn site_rows(
    sites: &Sites,
    target: Option<&Bound>,
    style: Style,
    most: usize,
) -> Vec<Vec<String>> {
    let rows = sites
        .all
        .iter()
        .take(most)
        .map(|site| site_row(sites, site, target, style));
    [site_header(style, target.is_some())]
        .into_iter()
        .chain(rows)
        .collect()
}

pub fn site_summary(sites: &Sites) -> String {
    let note: String = sites
        .note
        .as_ref()
        .map_or(String::new(), |note| format!(" Note: {note}."));
    what_is_reached(sites) + &note
}

fn what_is_reached(sites: &Sites) -> String {
    match sites.all.first().map(|site| &site.to) {
        _ if sites.in_pairs => format!("{} of terminals.", counted(sites.all.len(), "pair")),
        Some(to) => {
            let names: Vec<String> = to.iter().map(|&node| sites.names(&[node])).collect();
            format!(
                "{}, each to {}.",
                counted(sites.all.len(), "site"),
                names.join(" or ")
            )
        }
        None => "There is no other site.".into(),
    }
}

pub fn verdict(sites: &Sites, target: &Target, bound: &Bound) -> String {
    let count = |verdict: Option<bool>| {
        sites
            .all
            .iter()
            .filter(|site| meets(site, bound) == verdict)
            .count()
    };
    let unsure = Some(count(None))
        .filter(|&count| count > 0)
        .map(|count| format!(", with {count} too close to tell"));
    format!(
        "{} is missed by {} of {}{}.",
        target.describe(),
        count(Some(false)),
        sites.all.len(),
        unsure.unwrap_or_default()
    )
}

/// Gives the first so many rows, with a header.
pub fn link_rows(found: &Improvements, style: Style, most: usize) -> Vec<Vec<String>> {
    let rows = found
        .links
        .iter()
        .take(most)
        .map(|link| link_row(found, link, style));
    [link_header(found, style)]
        .into_iter()
        .chain(rows)
        .collect()
}

pub fn link_records<'a>(
    found: &'a Improvements,
    verdicts: &'a [Verdict],
    model: &'a Model,
    regime: Regime,
) -> impl Iterator<Item = Record> + 'a {
    let with_bounds = found.links.iter().any(|link| link.outcome.bounds.is_some());
    found.links.iter().map(move |link| {
        let ends = [link.ends.0, link.ends.1].map(|node| found.graph.nodes[node].to_string());
        let mut record = record(
            (link.outcome, link.extras),
            link.components,
            ends,
            model,
            regime,
            with_bounds,
        );
        record.0.insert(
            2,
            (
                "km".into(),
                link.km.clone().map_or(Field::Number(None), Field::Given),
            ),
        );
        let judged = Vec::from_iter(
            verdicts
                .iter()
                .map(|verdict| verdict.against(&link.outcome)),
        );
        if !judged.is_empty() {
            record = record.with("meets_target", Field::Flag(verdict::are_met(&judged)));
        }
        record
    })
}

fn link_header(found: &Improvements, style: Style) -> Vec<String> {
    let titles = [
        "New link".into(),
        "km".into(),
        style.title(style.loss()),
        format!("Gain{}", style.loss().unit(style.unit)),
        "Share".into(),
    ];
    titles
        .into_iter()
        .chain(found.goes_by_length.then(|| "Gain/km".into()))
        .collect()
}

fn link_name(found: &Improvements, link: &Link) -> String {
    let nodes = &found.graph.nodes;
    let second = if link.is_second { " (2nd)" } else { "" };
    format!("{}-{}{second}", nodes[link.ends.0], nodes[link.ends.1])
}

fn link_row(found: &Improvements, link: &Link, style: Style) -> Vec<String> {
    let today = &found.today;
    let then = &link.outcome;
    let (gain, size) = if today.up < today.down {
        (then.up - today.up, then.up)
    } else {
        (today.down - then.down, today.down)
    };
    let error = (size * (today.error + then.error).into())
        .ratio(gain.abs())
        .map_or(f64::INFINITY, Wide::to_f64);
    let mark = if today.bounds.is_some() || then.bounds.is_some() {
        format::BOUNDED
    } else {
        ""
    };
    let shown = |value: Option<Wide>, digits: usize, unit: &str| match value
        .filter(|value| value.is_finite())
    {
        Some(value) if error < 0.1 => format!("{mark}{}{unit}", format::sure(value, digits, error)),
        Some(_) => {
            if mark.is_empty() {
                "none".into()
            } else {
                "unsure".into()
            }
        }
        None => String::new(),
    };
    let saved = style.loss().of(&Outcome {
        down: gain,
        ..*then
    });
    let per_km = saved
        .zip(link.km.as_ref())
        .and_then(|(saved, km)| saved.ratio(km.to_wide()));
    let km = match &link.km {
        Some(km) => format::rounded(km.to_wide(), 6),
        None if found.goes_by_length => "unknown".into(),
        None => String::new(),
    };
    let cells = [
        link_name(found, link),
        km,
        style.loss().text(then, style.digits),
        shown(saved, style.digits, ""),
        shown((gain * 100.0.into()).ratio(today.down), 3, "%"),
    ];
    cells
        .into_iter()
        .chain(found.goes_by_length.then(|| shown(per_km, 3, "")))
        .collect()
}

pub fn link_summary(found: &Improvements, style: Style) -> String {
    let today = format!(
        "{}{}",
        style.loss().text(&found.today, style.digits),
        style.loss().unit(style.unit)
    );
    format!(
        "{} today: {today}. Possible links: {}.",
        style.regime.label(style.loss()),
        found.possible
    )
}
