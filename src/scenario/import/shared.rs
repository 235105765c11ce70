//! This module makes the shared parts that rows name, such as ducts and shared-risk link groups.

use rustc_hash::FxHashMap;

use super::names::as_seen;
use super::record::lacks_repair;
use super::rows::repair_answer;
use super::units::is_among;
use super::{Account, Answer, Options, Role};
use crate::error::{Result, unknown};
use crate::scenario::{Node, emit};
use crate::text::{Names, counted, listed};

/// Returns the top-level `shared`, with every name that the system's rows need.
pub fn define(system: &Node, options: &Options, account: &mut Account) -> Result<Node> {
    let lists = ["components", "edges", "nodes"].map(|list| system.get(list));
    let rows = lists.iter().flat_map(|list| list.iter());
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
        let takers = names.iter().zip(&givers).filter(|(_, it)| **it == giver);
        let takers = Vec::from_iter(takers.map(|(name, _)| *name));
        let (count, which) = (counted(takers.len(), "shared part"), listed(&takers, 12));
        match giver.map(|giver| &figures[giver]) {
            _ if takers.is_empty() => {}
            Some(given) if lacks_repair(given) => {
                let text = format!("How long does a repair of {which} take?");
                account.ask(text, [repair_answer()]);
            }
            Some(given) => account.note(format!("{count} got {}: {which}", emit::inline(given))),
            None => {
                let all = Answer::typed("the figures of each", "shared", "mttf=8y,mttr=24h");
                let meaning = format!("the figures of {} alone", takers[0]);
                let one = Answer::new(meaning, "shared", format!("{}:", takers[0]));
                let answers = [all, one.ending_like("p=0.9999")].into_iter();
                let text = format!("The rows need {count} without figures: {which}.");
                account.ask(text + " How do they fail?", answers.take(takers.len()));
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
    let columns = || tables.iter().flat_map(|table| &table.columns);
    let mut flags = names.to_vec();
    flags.retain(|name| {
        is_among(
            &name.to_lowercase(),
            "0 yes no y n true false tbd unknown ?",
        )
    });
    let blank = |flag: &&str| Answer::new("such a row shares nothing", "read", format!("{flag}="));
    if let Some(blank) = flags.iter().map(blank).reduce(Answer::and)
        && let Some(column) = columns().find(|one| one.role == Role::Needs && !one.is_told)
    {
        let needs = column.is("needs", "all rows with the same word fail together");
        let (title, flags) = (column.title(), listed(&flags, 12));
        let text = format!("{title} has words that look like no names: {flags}.");
        account
            .ask(text + " Are they shared parts?", [blank, needs])
            .on(column);
    }
    let unused = columns().filter(|column| column.has_no_role()).take(6);
    let mut answers = Vec::from_iter(unused.map(|column| column.is("needs", column.title())));
    let is_settled = options.ignore_rest || columns().any(|column| column.role == Role::Needs);
    if !options.shared.is_empty() && !answers.is_empty() && !is_settled {
        answers.push(Answer::new("none does", "ignore-rest", ""));
        let text = "There are figures for shared parts. Which column names those?";
        account.ask(text, answers).with_a_draft();
    }
}
