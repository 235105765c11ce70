//! Rows of parts become a list: a series, unless the user says how they are arranged.

use super::rows::Record;
use super::{Account, Answer, Options, Role, Table, unused, vocabulary};
use crate::error::{Result, bail};
use crate::scenario::Node;

pub fn system(
    tables: &[Table],
    parts: &[Record],
    options: &Options,
    account: &mut Account,
) -> Result<Node> {
    let has_figures = !options.edge.is_null() || !options.node.is_null() || options.cuts.is_some();
    let has_shape = options.terminals.is_some() || options.keeps_opposites.is_some();
    if has_figures || has_shape || options.largest_part {
        bail!("these are parts, so the options for topologies do not apply; name any from and to");
    }
    let is_capacity = tables.iter().any(Table::has_capacities) || options.wants_capacities();
    let kind = match (&options.kind, &options.k) {
        (Some(kind), _) => kind,
        (None, Some(_)) => "k-out-of-n",
        (None, None) if is_capacity => "capacity",
        (None, None) => "series",
    };
    if options.pasted_into.is_none() {
        if is_capacity && options.demand.is_none() {
            let answer = Answer::typed("the demand, or a file of loads", "demand", "100");
            account.ask("What must the capacities meet?", [answer]);
        }
        for table in tables {
            if is_capacity && !table.has_capacities() {
                ask_for_capacities(table, account)?;
            }
            check_members(table, parts, options, account);
        }
        let members = parts.iter().map(members).sum::<f64>();
        if k(options) > members {
            bail!("--k is above the list's {members} members, so it would never work; lower it");
        }
        let note = format!("the parts are taken as {kind}");
        account.notes.extend(options.kind.is_none().then_some(note));
    }
    let repair = options.repair.as_ref().map(Node::text);
    let repair = repair.map(|time| Node::map([("mttr", time)]));
    let rows = Node::list(parts.iter().map(|part| part.fields.clone()));
    Ok(Node::map([("kind", kind.into())])
        .with("k", options.k.as_ref().map_or(Node::Null, Node::text))
        .with("defaults", repair.unwrap_or_default())
        .with("components", rows))
}

fn k(options: &Options) -> f64 {
    let k = options.k.as_ref().and_then(|k| k.parse().ok());
    k.unwrap_or(0.0)
}

fn members(part: &Record) -> f64 {
    let are_apart = part.fields.get("required").is_null();
    part.rough.count.filter(|_| are_apart).unwrap_or(1.0)
}

fn ask_for_capacities(table: &Table, account: &mut Account) -> Result<()> {
    let mut numbers = unused::columns_of_numbers(table);
    numbers.sort_by_key(|column| !vocabulary::hints_at_a_capacity(&column.header));
    if numbers.is_empty() {
        bail!("no column gives the capacities; add one, or give --k for parts that count alike");
    }
    let mut answers = Vec::new();
    for column in numbers.iter().take(3) {
        answers.push(column.is("capacity", format!("{}, for each copy", column.title())));
        if table.with_role(Role::Count).is_some() {
            let meaning = format!("{}, for all the copies of a row", column.title());
            answers.push(column.is(Role::TotalCapacity.key(), meaning));
        }
    }
    let text = "Which column gives the capacities?";
    account.ask(text, answers).on(numbers[0]);
    Ok(())
}

/// A row with a number required is one member, which a list of duty and standby units seldom means.
fn check_members(table: &Table, parts: &[Record], options: &Options, account: &mut Account) {
    let goal = match (&options.demand, &options.k) {
        (Some(_), _) => "the demand",
        (_, Some(_)) => "--k",
        _ => return,
    };
    let column = table.with_role(Role::Required);
    let is_group = |part: &Record| part.rough.count > Some(members(part));
    if let Some(column) = column.or(table.with_role(Role::Count))
        && !column.is_told
        && parts.iter().any(is_group)
    {
        let title = column.title();
        let text = format!("{title} says how many must work. What counts towards {goal}?");
        let each = (column.role == Role::Required).then(|| column.is("ignore", "each copy"));
        let can_work = k(options) <= parts.iter().map(members).sum();
        let whole = can_work.then(|| column.is(column.role.key(), "the row, as one copy does"));
        account.ask(text, each.into_iter().chain(whole)).on(column);
    }
}
