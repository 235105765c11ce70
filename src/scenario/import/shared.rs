//! This module makes the shared parts that rows name, such as ducts and shared-risk link groups.

use rustc_hash::FxHashMap;

use super::account::Account;
use super::lengths::placeholder;
use super::message::advised;
use super::names::as_seen;
use super::options::Options;
use super::record::{check_repair, lacks_repair};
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
    for name in rows
        .flat_map(|row| row.get("needs").iter())
        .filter_map(Node::as_text)
        .filter(|name| defined.find(name).is_none())
    {
        seen.entry(name.to_lowercase()).or_insert_with(|| {
            names.push(name);
            names.len() - 1
        });
    }
    let is_flag = |name: &&&str| {
        is_among(
            &name.to_lowercase(),
            "0 yes no y n true false tbd unknown ?",
        )
    };
    let flags: Vec<&str> = names.iter().filter(is_flag).copied().collect();
    if !flags.is_empty() {
        account.doubt(format!(
            "all rows with the same word are taken to share one risk, though these look like no names: {}; \
            clear such cells, or name the risk",
            listed(&flags, 12)
        ));
    }
    // This holds, for each name, the option that gives its figures.
    let mut givers = vec![options.shared.iter().rposition(|(name, _)| name.is_none()); names.len()];
    for (giver, (name, _)) in options.shared.iter().enumerate() {
        if let Some(name) = name {
            let number = seen.get(&as_seen(name).to_lowercase());
            givers[*number.ok_or_else(|| unknown("shared part", name, names.iter().copied()))?] =
                Some(giver);
        }
    }
    let mut figures = Vec::new();
    for (_, own) in &options.shared {
        let repaired = match &options.repair {
            Some(time) if lacks_repair(own) => own.with("mttr", Node::text(time)),
            _ => own.clone(),
        };
        check_repair(&repaired, &Node::Null, account)?;
        figures.push(repaired);
    }
    let of = |giver: Option<usize>| giver.map_or_else(placeholder, |giver| figures[giver].clone());
    for giver in (0..figures.len()).map(Some).chain([None]) {
        let own = names.iter().zip(&givers).filter(|(_, own)| **own == giver);
        let own: Vec<&str> = own.map(|(name, _)| *name).collect();
        let count = counted(own.len(), "shared part");
        let which = listed(&own, 12);
        let got = emit::inline(&of(giver));
        match (own.first(), giver) {
            (None, _) => {}
            (Some(_), Some(_)) => account.note(format!("{count} got {got}: {which}")),
            (Some(_), None) => account.doubt(advised(
                format!("{count} got the placeholder {got}: {which}"),
                "--shared mttf=8y,mttr=24h for all, or --shared NAME:p=0.9999 for one",
            )),
        }
    }
    if names.is_empty() {
        if !options.shared.is_empty() {
            account.doubt(advised(
                "no row names a shared part, so their figures are not used",
                "--column NAME=needs",
            ));
        }
        return Ok(Node::Null);
    }
    Ok(Node::map(
        names
            .into_iter()
            .zip(givers)
            .map(|(name, giver)| (name, of(giver))),
    ))
}
