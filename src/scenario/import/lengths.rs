//! This module finds links' lengths, and the figures of the links that have none of their own.

use super::record::{describes, gives, lacks_repair};
use super::rows::repair_answer;
use super::{Account, Answer, Column, Options, Role, unused};
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::Aspect;
use crate::text::counted;

const EARTH_RADIUS_KM: f64 = 6371.0;

pub fn great_circle_km(one: [f64; 2], other: [f64; 2]) -> f64 {
    let [east_1, north_1] = one.map(f64::to_radians);
    let [east_2, north_2] = other.map(f64::to_radians);
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let chord =
        haversine(north_2 - north_1) + north_1.cos() * north_2.cos() * haversine(east_2 - east_1);
    2.0 * EARTH_RADIUS_KM * chord.sqrt().min(1.0).asin()
}

/// Returns the figures that the options give the links, and asks for any that are still missing.
pub fn default_edge(edges: &Node, options: &Options, account: &mut Account) -> Result<Node> {
    let mut edge = options.edge.clone();
    if let Some(repair) = &options.repair {
        edge = edge.with("mu", Node::Null).with("mttr", Node::text(repair));
    }
    let has_length = |link: &Node| !link.get("km").is_null();
    let is_cut = |link: &Node| options.cuts.is_some() && has_length(link) && !describes(link);
    let is_bare = |link: &&Node| !describes(link) && !is_cut(link);
    let bare = Vec::from_iter(edges.iter().filter(is_bare));
    let links = account.tables[0].clone();
    let has_open_lengths = links.with_role(Role::Km).is_some_and(Column::lacks_unit);
    let has_lengths = edges.iter().any(has_length) || has_open_lengths;
    let numbers = unused::columns_of_numbers(&links);
    let figures = Answer::typed("the figures of each such link", "edge", "p=0.999,mttr=12h");
    if options.cuts.is_some() && !has_lengths {
        if numbers.is_empty() {
            bail!(
                "--cuts needs link lengths, but the file has no km column, and no degrees of longitude and latitude; use --edge instead"
            );
        }
        let answer = |column: &&Column| column.is("km:km", format!("{}, in km", column.title()));
        let text = "Cuts need link lengths. Which column has them?";
        account.ask(text, numbers.iter().take(6).map(answer));
    } else if !bare.is_empty() && !describes(&edge) && options.pasted_into.is_none() {
        let [from, to] = ["from", "to"].map(|end| bare[0].get(end).as_text().unwrap_or_default());
        let count = counted(bare.len(), "link");
        if options.cuts.is_none() {
            let meaning = "cuts per 1,000 km a year, for the links with a length";
            let repair = options
                .repair
                .is_none()
                .then(|| Answer::typed("", "repair", "12h"));
            let cuts = repair
                .into_iter()
                .fold(Answer::typed(meaning, "cuts", "3"), Answer::and);
            let mut answers = Vec::from_iter(has_lengths.then_some(cuts));
            answers.push(figures);
            answers.extend(unused::uses_of(&numbers).into_iter().take(2));
            account.ask(
                format!("There are no figures for {count}. How do they fail?"),
                answers,
            );
        } else if edges.iter().any(has_length) {
            let text = format!("There is no length for {count}, first from {from} to {to}.");
            account.ask(text + " How do they fail?", [figures]);
        }
    }
    let needs_repair = |link: &&Node| match (is_cut(link), describes(link)) {
        (true, _) => !gives(link, &[Aspect::Repair]) && !gives(&edge, &[Aspect::Repair]),
        (_, true) => lacks_repair(link) && !gives(&edge, &[Aspect::Repair, Aspect::Availability]),
        _ => lacks_repair(&edge) && !gives(link, &[Aspect::Repair]),
    };
    if let count @ 1.. = edges.iter().filter(needs_repair).count() {
        let text = format!("There is no repair time for {}.", counted(count, "link"));
        account.ask(text + " How long does a repair take?", [repair_answer()]);
    }
    Ok(edge)
}
