//! This module finds links' lengths, and the figures of the links that have none of their own.

use super::account::Account;
use super::message::advised;
use super::options::Options;
use super::record::gives;
use crate::error::{Result, Within, bail};
use crate::number::{Quantity, TimeUnit, format};
use crate::scenario::grammar::Aspect;
use crate::scenario::{Node, emit};
use crate::text::counted;

const EARTH_RADIUS_KM: f64 = 6371.0;
const USUAL_AVAILABILITY: &str = "0.999";
const USUAL_REPAIR: &str = "12 h";

pub fn great_circle_km(one: [f64; 2], other: [f64; 2]) -> f64 {
    let [east_1, north_1] = one.map(f64::to_radians);
    let [east_2, north_2] = other.map(f64::to_radians);
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let chord =
        haversine(north_2 - north_1) + north_1.cos() * north_2.cos() * haversine(east_2 - east_1);
    2.0 * EARTH_RADIUS_KM * chord.sqrt().min(1.0).asin()
}

fn describes(node: &Node) -> bool {
    gives(node, &[Aspect::Availability, Aspect::Failure])
}

fn number(node: &Node) -> Option<f64> {
    let quantity = Quantity::parse(node.as_text()?).ok()?;
    Some(quantity.in_unit(TimeUnit::Hour).to_wide().to_f64())
}

/// Returns the median of the lengths above 0, and the failure rate that so many cuts give it.
fn median_link(edges: &Node, cuts: &Node) -> Option<(f64, Node)> {
    let lengths = edges
        .iter()
        .filter_map(|edge| edge.get("km").as_text()?.parse().ok());
    let mut lengths: Vec<f64> = lengths.filter(|km| *km > 0.0).collect();
    lengths.sort_by(f64::total_cmp);
    let median = *lengths.get(lengths.len() / 2)?;
    let rate = Some(median * number(cuts)? / 1000.0).filter(|rate| rate.is_finite())?;
    Some((
        median,
        Node::text(format!("{}/y", format::rounded(rate.into(), 6))),
    ))
}

pub fn default_edge(edges: &Node, options: &Options, account: &mut Account) -> Result<Node> {
    let measured = edges
        .iter()
        .filter(|edge| !edge.get("km").is_null())
        .count();
    let mut edge = match &options.repair {
        Some(repair) => options
            .edge
            .with("mu", Node::Null)
            .with("mttr", Node::text(repair)),
        None => options.edge.clone(),
    };
    let has_repair = gives(&edge, &[Aspect::Repair]);
    let with_repair = |edge: Node| {
        if has_repair {
            edge
        } else {
            edge.with("mttr", USUAL_REPAIR.into())
        }
    };
    let bare = || edges.iter().filter(|edge| !describes(edge));
    let Some(cuts) = &options.cuts else {
        if options.pasted_into.is_none() && !describes(&edge) && bare().next().is_some() {
            edge = with_repair(edge.with("p", USUAL_AVAILABILITY.into()));
            account.doubt(advised(
                format!(
                    "{} without figures got the placeholder {}, as `defaults.edge`",
                    counted(bare().count(), "link"),
                    emit::inline(&edge)
                ),
                "--edge to give them",
            ));
            if measured > 0 {
                let links = counted(measured, "link");
                account.note(advised(
                    format!(
                        "{links} with a length, from which `cuts` per 1,000 km a year would give \
                failure rates"
                    ),
                    "--cuts 3 or another rate",
                ));
            }
        }
        return Ok(edge);
    };
    Quantity::parse(cuts).within("--cuts")?;
    let Some((median, rate)) = median_link(edges, &Node::text(cuts)) else {
        bail!(
            "--cuts needs link lengths, but the file has no km column, and no degrees of \
            longitude and latitude that give one above 0; use --edge instead"
        )
    };
    let unfailing = bare()
        .filter(|edge| number(edge.get("km")) == Some(0.0))
        .count();
    if unfailing > 0 {
        account.doubt(format!(
            "{} of 0 km, which no cut can hit, will never fail",
            counted(unfailing, "link")
        ));
    }
    if !has_repair {
        account.doubt(advised(
            format!("repairs are taken to last {USUAL_REPAIR}"),
            "--repair for another time",
        ));
    }
    edge = with_repair(edge);
    if !describes(&edge) {
        edge = edge.with("lambda", rate);
        account.note(format!(
            "the default edge, for links of unknown length, fails as the median link of \
            {median} km does"
        ));
    }
    Ok(edge)
}

/// Returns, after a change of `cuts`, the system with the default edge that an import would give
/// it, and a note. Returns `None` if the default edge is not an import's, or no link takes it.
pub fn follow_cuts(before: &Node, system: &Node) -> Option<(Node, String)> {
    let edges = system.get("edges");
    let cuts = system.get("cuts");
    let takes_default = |edge: &Node| edge.get("km").is_null() && !describes(edge);
    if before.get("cuts") == cuts || !edges.iter().any(takes_default) {
        return None;
    }
    let old = system.get("defaults").get("edge");
    let by_cuts = median_link(edges, before.get("cuts"));
    if *old != placeholder() && by_cuts.is_none_or(|(_, rate)| *old.get("lambda") != rate) {
        return None;
    }
    let bare = old.with("p", Node::Null).with("lambda", Node::Null);
    let (edge, note) = match median_link(edges, cuts) {
        Some((km, rate)) => (
            bare.with("lambda", rate),
            format!("Links of unknown length fail as the median link of {km} km does"),
        ),
        None if cuts.is_null() => (
            Node::map([("p", USUAL_AVAILABILITY.into())])
                .with("mttr", bare.get("mttr").clone())
                .with("mu", bare.get("mu").clone()),
            format!("Links without figures have the placeholder p = {USUAL_AVAILABILITY}"),
        ),
        None => return None,
    };
    Some((
        system.with_at(&["defaults".into(), "edge".into()], edge),
        note,
    ))
}

/// Returns the figures for a part of which nothing is known.
pub fn placeholder() -> Node {
    Node::map([
        ("p", USUAL_AVAILABILITY.into()),
        ("mttr", USUAL_REPAIR.into()),
    ])
}
