//! Rows of parts become a list: a series, unless the user says how they are arranged.

use super::account::Account;
use super::options::Options;
use super::question::Question;
use super::role::Role;
use super::rows::Record;
use super::table::{Column, Table};
use super::{unused, vocabulary};
use crate::error::{Result, bail};
use crate::scenario::Node;

pub fn system(
    tables: &[Table],
    parts: &[Record],
    options: &Options,
    account: &mut Account,
) -> Result<Node> {
    let figures = !options.edge.is_null() || !options.node.is_null() || options.cuts.is_some();
    if figures
        || options.terminals.is_some()
        || options.largest_part
        || options.keeps_opposites.is_some()
    {
        bail!(
            "this is a list of parts, so the options for topologies do not apply; if it lists links, give two columns the roles from and to"
        );
    }
    let has_capacities = tables
        .iter()
        .flat_map(|table| &table.columns)
        .any(|column| column.role.is_capacity());
    let is_capacity = has_capacities || options.wants_capacities();
    let kind = match (&options.kind, &options.k) {
        (Some(kind), _) => kind,
        (None, Some(_)) => "k-out-of-n",
        (None, None) if is_capacity => "capacity",
        (None, None) => "series",
    };
    if options.pasted_into.is_none() {
        if is_capacity && options.demand.is_none() {
            let answer = super::Answer::typed("the demand, or a file of loads", "demand", "100");
            account.ask(Question::new(
                "What demand must the capacities meet?",
                [answer],
            ));
        }
        for table in tables.iter().filter(|_| is_capacity) {
            ask_for_capacities(table, account)?;
        }
        if is_capacity || options.k.is_some() {
            tables
                .iter()
                .for_each(|table| ask_about_groups(table, parts, is_capacity, account));
        }
        let members = |part: &Record| {
            if part.fields.get("required").is_null() {
                part.rough.count.unwrap_or(1.0)
            } else {
                1.0
            }
        };
        let members = parts.iter().map(members).sum::<f64>();
        if options.k.as_ref().and_then(|k| k.parse::<f64>().ok()) > Some(members) {
            bail!(
                "--k is above the list's {members} members, so the system would never work; lower it"
            );
        }
        if options.kind.is_none() {
            account.note(format!("the parts are taken as {kind}"));
        }
    }
    let repair = options
        .repair
        .as_ref()
        .map(|time| Node::map([("mttr", Node::text(time))]));
    Ok(Node::map([("kind", kind.into())])
        .with("k", options.k.as_ref().map_or(Node::Null, Node::text))
        .with("defaults", repair.unwrap_or_default())
        .with(
            "components",
            Node::list(parts.iter().map(|part| part.fields.clone())),
        ))
}

fn ask_for_capacities(table: &Table, account: &mut Account) -> Result<()> {
    if table.columns.iter().any(|column| column.role.is_capacity()) {
        return Ok(());
    }
    let mut numbers = unused::columns_of_numbers(table);
    numbers.sort_by_key(|column| !vocabulary::hints_at_a_capacity(&column.header));
    let Some(likeliest) = numbers.first() else {
        bail!(
            "no column gives the capacities that are to meet the demand; add one, or give --k for parts that count alike"
        );
    };
    let has_counts = table.with_role(Role::Count).is_some();
    let answers = |column: &&Column| {
        let all = has_counts.then(|| {
            column.is(
                Role::TotalCapacity.key(),
                format!("{} is what all the copies of a row deliver", column.title()),
            )
        });
        [column.is(
            "capacity",
            format!("{} is what each copy delivers", column.title()),
        )]
        .into_iter()
        .chain(all)
    };
    let question = Question::new(
        "Which column gives the capacities?",
        numbers.iter().take(3).flat_map(answers),
    );
    account.ask(question.on(likeliest));
    Ok(())
}

/// A row with a number required is one member, which a list of duty and standby units seldom means.
fn ask_about_groups(table: &Table, parts: &[Record], is_capacity: bool, account: &mut Account) {
    let is_group =
        |part: &Record| !part.fields.get("required").is_null() && part.rough.count > Some(1.0);
    let Some(column) = table
        .with_role(Role::Required)
        .or(table.with_role(Role::Count))
    else {
        return;
    };
    if column.is_told || !parts.iter().any(is_group) {
        return;
    }
    let (what, whole) = match is_capacity {
        true => (
            "the demand",
            "the row delivers its capacity once, while enough copies work",
        ),
        false => (
            "--k",
            "the row is one member, which works while enough copies do",
        ),
    };
    let each =
        (column.role == Role::Required).then(|| column.is("ignore", "each copy counts by itself"));
    let text = format!(
        "{} says how many are required. Does each copy count towards {what}, or the row as one?",
        column.title()
    );
    account.ask(
        Question::new(
            text,
            each.into_iter()
                .chain([column.is(column.role.key(), whole)]),
        )
        .on(column),
    );
}
