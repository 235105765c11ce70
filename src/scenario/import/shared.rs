//! This module makes the shared parts that rows name, such as ducts and shared-risk link groups.

use rustc_hash::FxHashMap;

use super::account::Account;
use super::names::as_seen;
use super::options::Options;
use super::question::{Answer, Question};
use super::record::lacks_repair;
use super::role::Role;
use super::rows::repair_answer;
use super::units::is_among;
use crate::error::{Result, unknown};
use crate::scenario::{Node, emit};
use crate::text::{Names, counted, listed};

/// Returns the top-level `shared`, with every name that the system's rows need.
pub fn define(system: &Node, options: &Options, account: &mut Account) -> Result<Node> {
    let rows = ["components", "edges", "nodes"]
        .into_iter()
        .flat_map(|list| system.get(list).iter());
    let mut names = Vec::new();
    let mut seen = FxHashMap::default();
    let defined = Names::new(options.defined.keys());
    let needs = rows
        .flat_map(|row| row.get("needs").iter())
        .filter_map(Node::as_text);
    for name in needs.filter(|name| defined.find(name).is_none()) {
        seen.entry(name.to_lowercase()).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        });
    }
    check_names(&names, options, account);
    // This holds, for each name, the option that gives its figures.
    let mut givers = vec![options.shared.iter().rposition(|(name, _)| name.is_none()); names.len()];
    for (giver, (name, _)) in options.shared.iter().enumerate() {
        if let Some(name) = name {
            let number = seen.get(&as_seen(name).to_lowercase());
            givers[*number.ok_or_else(|| unknown("shared part", name, names.iter().copied()))?] =
                Some(giver);
        }
    }
    let repaired = |(_, figures): &(_, Node)| match &options.repair {
        Some(time) if lacks_repair(figures) => figures.with("mttr", Node::text(time)),
        _ => figures.clone(),
    };
    let figures = Vec::from_iter(options.shared.iter().map(repaired));
    for giver in (0..figures.len()).map(Some).chain([None]) {
        let takers = names
            .iter()
            .zip(&givers)
            .filter(|(_, other)| **other == giver);
        let takers = Vec::from_iter(takers.map(|(name, _)| *name));
        let (count, which) = (counted(takers.len(), "shared part"), listed(&takers, 12));
        match giver.map(|giver| &figures[giver]) {
            _ if takers.is_empty() => {}
            Some(given) if lacks_repair(given) => account.ask(Question::new(
                format!("How long does a repair of {which} take?"),
                [repair_answer()],
            )),
            Some(given) => account.note(format!("{count} got {}: {which}", emit::inline(given))),
            None => {
                let all = Answer::typed("the figures of each", "shared", "mttf=8y,mttr=24h");
                let one = Answer::new(
                    format!("the figures of {} alone", takers[0]),
                    "shared",
                    format!("{}:", takers[0]),
                );
                let answers = [all]
                    .into_iter()
                    .chain((takers.len() > 1).then(|| one.ending_like("p=0.9999")));
                account.ask(Question::new(
                    format!("The rows need {count} without figures: {which}. How do they fail?"),
                    answers,
                ));
            }
        }
    }
    let of = |(name, giver): (_, Option<usize>)| Some((name, figures[giver?].clone()));
    let parts = Vec::from_iter(names.into_iter().zip(givers).filter_map(of));
    Ok(if parts.is_empty() {
        Node::Null
    } else {
        Node::map(parts)
    })
}

/// Asks where the names are words such as "yes", and where there are figures but no names.
fn check_names(names: &[&str], options: &Options, account: &mut Account) {
    let tables = account.tables.clone();
    let mut columns = tables.iter().flat_map(|table| &table.columns);
    let is_flag = |name: &&&str| {
        is_among(
            &name.to_lowercase(),
            "0 yes no y n true false tbd unknown ?",
        )
    };
    let flags = Vec::from_iter(names.iter().filter(is_flag).copied());
    if let Some(column) = columns
        .clone()
        .find(|column| column.role == Role::Needs && !column.is_told && !flags.is_empty())
    {
        let blank = flags
            .iter()
            .map(|flag| Answer::new("such a row shares nothing", "read", format!("{flag}=")));
        let answers = blank
            .reduce(Answer::and)
            .into_iter()
            .chain([column.is("needs", "all rows with the same word fail together")]);
        let text = format!(
            "{} has words that look like no names: {}. Are they shared parts?",
            column.title(),
            listed(&flags, 12)
        );
        account.ask(Question::new(text, answers).on(column));
    }
    if !options.shared.is_empty()
        && !options.ignore_rest
        && !columns.clone().any(|column| column.role == Role::Needs)
    {
        let answers = columns
            .by_ref()
            .filter(|column| column.has_no_role())
            .take(6);
        let mut answers = Vec::from_iter(answers.map(|column| column.is("needs", column.title())));
        if !answers.is_empty() {
            answers.push(Answer::new("none does", "ignore-rest", ""));
            account.ask(
                Question::new(
                    "There are figures for shared parts. Which column names those?",
                    answers,
                )
                .with_a_draft(),
            );
        }
    }
}
