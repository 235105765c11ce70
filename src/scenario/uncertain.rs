//! The entries under `uncertain` say how well each input is known.

use super::address::Address;
use super::grammar::amounts::split_unit;
use super::grammar::field::{Field, Form};
use super::grammar::{Scope, mapping};
use super::{Entry, Node};
use crate::error::{Error, Result, Within, bail};
use crate::limits;
use crate::number::{Dimension, Exact, Quantity};
use crate::text::quoted;

pub const UNCERTAIN: Field = Field::new(
    "uncertain",
    Form::Uncertain,
    "How well the inputs are known, by row, address or param, or for `all` failure rates",
);
/// The name of the entry for every failure rate that has none of its own.
pub const ALL: &str = "all";
pub const FACTOR: Field = Field::new(
    "factor",
    Form::Number,
    "The 95th percentile over the median, with the typed value as the mean",
)
.required();
pub const RECORD: [Field; 2] = [
    Field::new(
        "failures",
        Form::Count { least: 0 },
        "How many failures were seen",
    )
    .required(),
    Field::new(
        "in",
        Form::Time { usual: "" },
        "The running time of all the copies that were watched",
    )
    .required(),
];
const FORMS: &str = "write {factor: 3}, {failures: 2, in: 40 y} or a range such as 12 h..96 h";
/// The 5th and 95th percentiles may lie so many powers of ten apart.
const MOST_DECADES: i64 = 12;

/// What is known of one input.
#[derive(Clone, Debug, PartialEq)]
pub enum Knowledge {
    Factor(Exact),
    /// So many failures in this time.
    Record(usize, Exact),
    /// The 5th and the 95th percentile.
    Range([Quantity; 2]),
}

/// Reads the entries. Their names matter only to the draws, so one that has gone stale costs no other result.
pub fn read<'a>(entries: &'a Node, scope: &Scope) -> Result<Vec<(&'a str, Knowledge)>> {
    if entries.entries().len() > limits::UNCERTAIN_INPUTS {
        bail!(
            "{}; use `all`, or let like rows name one param",
            limits::TOO_MANY_INPUTS
        );
    }
    let one = |(name, value): &'a Entry| {
        Ok((
            name.trim(),
            knowledge(name.trim(), value, scope).within(name.as_str())?,
        ))
    };
    mapping::named(entries)?.iter().map(one).collect()
}

pub fn has_entries(root: &Node) -> bool {
    !UNCERTAIN.of(root).entries().is_empty()
}

pub fn is_all(name: &str) -> bool {
    name.trim().eq_ignore_ascii_case(ALL)
}

pub fn knowledge(name: &str, value: &Node, scope: &Scope) -> Result<Knowledge> {
    let knowledge = match value {
        Node::Text(text) if let Some(ends) = text.split_once("..") => range(name, ends, scope)?,
        Node::Map(_) => match mapping::read(value, [FACTOR.key, RECORD[0].key, RECORD[1].key])? {
            [factor, Node::Null, Node::Null] if !factor.is_null() => Knowledge::Factor(
                scope
                    .value(factor, Dimension::Plain)
                    .and_then(checked_factor)
                    .within(FACTOR.key)?,
            ),
            [Node::Null, failures, time] if !failures.is_null() && !time.is_null() => {
                record(failures, time, scope)?
            }
            _ => bail!("these keys make no distribution; {FORMS}"),
        },
        _ => bail!("{} is no distribution; {FORMS}", value.describe()),
    };
    if is_all(name) && !matches!(knowledge, Knowledge::Factor(_)) {
        bail!("the failure rates differ, so `all` takes only a factor; write {{factor: 3}}");
    }
    Ok(knowledge)
}

pub fn checked_factor(factor: Exact) -> Result<Exact> {
    if factor < Exact::ONE {
        bail!(
            "a factor cannot be below 1; for a value that may be 3 times too high or too low, give 3"
        );
    } else if factor > Exact::power_of_ten(MOST_DECADES / 2) {
        bail!("the factor is over the limit of a million; give a smaller one");
    }
    Ok(factor)
}

fn record(failures: &Node, time: &Node, scope: &Scope) -> Result<Knowledge> {
    let failures = RECORD[0].count(failures, scope)?;
    let time = scope.value(time, Dimension::Time).within(RECORD[1].key)?;
    if time.is_zero() {
        return Err(
            Error::new("nothing is seen in no time; give one such as 40 y").within(RECORD[1].key),
        );
    } else if failures > 1_000_000 {
        return Err(Error::new(
            "over the limit of a million failures, which fix the rate; remove the entry",
        )
        .within(RECORD[0].key));
    }
    Ok(Knowledge::Record(failures, time))
}

fn range(name: &str, (low, high): (&str, &str), scope: &Scope) -> Result<Knowledge> {
    // The unit of an amount is only shown.
    let is_amount = ["demand", "capacity"]
        .iter()
        .any(|key| name.to_lowercase().ends_with(key));
    let end = |text: &str| {
        scope.quantity(
            if is_amount {
                split_unit(text.trim()).0
            } else {
                text.trim()
            },
            Some(Dimension::Plain),
        )
    };
    let ends = [end(low)?, end(high)?];
    let [least, most] = ends.each_ref().map(|end| end.in_unit(scope.unit));
    let in_its_unit = Quantity::parse(&ends[1].retyped(|_| least.clone()))?.in_unit(scope.unit);
    if ends[0].dimension() == Dimension::Plain && in_its_unit != least {
        bail!(
            "{} has no unit, though {} has one; write the unit at both ends",
            quoted(low.trim()),
            quoted(high.trim())
        );
    } else if least > most {
        bail!(
            "the range is reversed; write the lower end first, as in {}..{}",
            high.trim(),
            low.trim()
        );
    } else if least < Exact::power_of_ten(-100) || most > Exact::power_of_ten(100) {
        bail!(
            "a range is on a log scale, so it cannot touch 0; give ends between 1e-100 and 1e100"
        );
    } else if most > least.times(&Exact::power_of_ten(MOST_DECADES)) {
        bail!("the range is over the limit of {MOST_DECADES} powers of ten; narrow it");
    }
    Ok(Knowledge::Range(ends))
}

/// Writes an entry on one line, as `3`, `2 in 40 y` or `12 h..96 h`.
pub fn entry_text(entry: &Node) -> String {
    let [factor, failures, time] =
        [FACTOR, RECORD[0], RECORD[1]].map(|field| field.of(entry).as_text());
    let record = failures
        .zip(time)
        .map(|(failures, time)| format!("{failures} in {time}"));
    record
        .or(factor.or(entry.as_text()).map(String::from))
        .unwrap_or_default()
}

/// Reads what [`entry_text`] writes. An empty text is no entry.
pub fn parse_entry(text: &str) -> Node {
    match text.split_once(" in ") {
        _ if text.is_empty() => Node::Null,
        _ if text.contains("..") => text.into(),
        Some((failures, time)) => Node::map([
            (RECORD[0].key, failures.trim().into()),
            (RECORD[1].key, time.trim().into()),
        ]),
        None => Node::map([(FACTOR.key, text.into())]),
    }
}

/// Gives the scenario with this entry, or with a null without it.
pub fn with_entry(root: &Node, name: &str, entry: Node) -> Node {
    let entries = UNCERTAIN.of(root).with(name, entry);
    root.with(
        UNCERTAIN.key,
        if entries.entries().is_empty() {
            Node::Null
        } else {
            entries
        },
    )
}

/// Gives the scenario in which a part has just been given this name, with its entries following it.
pub fn renamed(before: &Node, root: &Node, name: &str) -> Node {
    let Ok(scope) = Scope::read(root, &[]) else {
        return root.clone();
    };
    let is_row = |root: &Node, entry: &str| Address::find_row(root, &scope, entry).is_ok();
    let is_found = |root: &Node, entry: &str| {
        is_row(root, entry) || Address::find(root, &scope, entry).is_ok()
    };
    let is_lost = |entry: &&str| {
        !is_all(entry)
            && !scope.is_param(entry)
            && !is_found(root, entry)
            && is_found(before, entry)
    };
    let entries = UNCERTAIN.of(root);
    entries
        .keys()
        .filter(is_lost)
        .fold(root.clone(), |root, old| {
            let key = old
                .rfind('.')
                .filter(|_| !is_row(before, old))
                .map_or("", |point| &old[point..]);
            let block = old.rfind('/').map_or("", |slash| &old[..=slash]);
            let new = format!("{block}{name}{key}");
            match is_found(&root, &new) && entries.get(&new).is_null() {
                true => root.with(UNCERTAIN.key, UNCERTAIN.of(&root).renamed(old, &new)),
                false => root,
            }
        })
}
