//! This module finds links' lengths, and the figures of the links that have none of their own.

use super::account::Account;
use super::options::Options;
use super::question::{Answer, Question};
use super::record::{describes, gives, lacks_repair};
use super::role::Role;
use super::rows::repair_answer;
use super::unused;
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
    let edge = match &options.repair {
        Some(repair) => options
            .edge
            .with("mu", Node::Null)
            .with("mttr", Node::text(repair)),
        None => options.edge.clone(),
    };
    let has_length = |link: &Node| !link.get("km").is_null();
    let is_cut = |link: &Node| options.cuts.is_some() && has_length(link) && !describes(link);
    let bare = Vec::from_iter(
        edges
            .iter()
            .filter(|link| !describes(link) && !is_cut(link)),
    );
    let links = account.tables[0].clone();
    let has_lengths = edges.iter().any(has_length)
        || links
            .with_role(Role::Km)
            .is_some_and(|column| column.lacks_unit());
    let numbers = unused::columns_of_numbers(&links);
    let figures = Answer::typed("the figures of each such link", "edge", "p=0.999,mttr=12h");
    if options.cuts.is_some() && !has_lengths {
        if numbers.is_empty() {
            bail!(
                "--cuts needs link lengths, but the file has no km column, and no degrees of longitude and latitude; use --edge instead"
            );
        }
        let answers = numbers
            .iter()
            .take(6)
            .map(|column| column.is("km:km", format!("{}, in km", column.title())));
        account.ask(Question::new(
            "Cuts need link lengths. Which column has them?",
            answers,
        ));
    } else if let Some(first) = bare
        .first()
        .filter(|_| !describes(&edge) && options.pasted_into.is_none())
    {
        let ends = ["from", "to"].map(|end| first.get(end).as_text().unwrap_or_default());
        let count = counted(bare.len(), "link");
        let mut answers = vec![figures];
        let text = if options.cuts.is_some() {
            format!(
                "There is no length for {count}, first from {} to {}. How do they fail?",
                ends[0], ends[1]
            )
        } else {
            let cuts = Answer::typed(
                "cuts per 1,000 km a year, for the links with a length",
                "cuts",
                "3",
            );
            let cuts = if options.repair.is_some() {
                cuts
            } else {
                cuts.and(Answer::typed("", "repair", "12h"))
            };
            answers.splice(..0, has_lengths.then_some(cuts));
            answers.extend(unused::uses_of(&numbers).into_iter().take(2));
            format!("There are no figures for {count}. How do they fail?")
        };
        let is_open = options.cuts.is_some() && !edges.iter().any(has_length);
        if !is_open {
            account.ask(Question::new(text, answers));
        }
    }
    let needs_repair = |link: &&Node| match (is_cut(link), describes(link)) {
        (true, _) => !gives(link, &[Aspect::Repair]) && !gives(&edge, &[Aspect::Repair]),
        (_, true) => lacks_repair(link) && !gives(&edge, &[Aspect::Repair, Aspect::Availability]),
        _ => lacks_repair(&edge) && !gives(link, &[Aspect::Repair]),
    };
    if let count @ 1.. = edges.iter().filter(needs_repair).count() {
        let text = format!(
            "There is no repair time for {}. How long does a repair take?",
            counted(count, "link")
        );
        account.ask(Question::new(text, [repair_answer()]));
    }
    Ok(edge)
}
