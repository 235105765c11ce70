//! This module reads how many of a row's copies must work, as engineers write it: `2`, `2oo3`,
//! `N+1`, `2N`.

use super::units::is_among;
use super::vocabulary::{has_a_count, has_word, recognise};
use super::{Cell, Column, Role, Table};
use crate::error::{Result, bail};

#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    Needed(u64),
    OutOf {
        needed: u64,
        count: u64,
    },
    /// The count is `times` the number needed, and `spare` more.
    Spared {
        times: u64,
        spare: u64,
    },
}

/// A row without redundancy has this scheme.
const SIMPLEX: Scheme = Scheme::Spared { times: 1, spare: 0 };

fn squeezed(text: &str) -> String {
    text.to_lowercase()
        .replace([' ', '-'], "")
        .replace('×', "x")
}

impl Scheme {
    /// Reads any form but a bare number.
    pub fn parse(text: &str) -> Option<Scheme> {
        let may_be_one = text.len() <= 24
            && text.starts_with(|first: char| first.is_ascii_digit() || "aAnNsS".contains(first));
        if !may_be_one || text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let text = squeezed(text);
        let number = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
        let around = |sign: &str| {
            let (before, after) = text.split_once(sign)?;
            number(before).zip(number(after.trim_end_matches('%')))
        };
        if let Some((needed, count)) = ["oo", "outof", "of"].into_iter().find_map(around) {
            return Some(Scheme::OutOf { needed, count });
        }
        if let Some((needed, spare)) = around("+") {
            return Some(Scheme::OutOf {
                needed,
                count: needed + spare,
            });
        }
        if text.ends_with('%')
            && let Some((count, share @ 1..)) = around("x")
        {
            // Three units of 33% are meant to make a whole.
            return Some(Scheme::OutOf {
                needed: 99u64.div_ceil(share),
                count,
            });
        }
        if is_among(&text, "all no simplex single") {
            return Some(SIMPLEX);
        }
        let (before, after) = text.split_once('n')?;
        let is_bracketed = before.ends_with('(') && after.ends_with(')');
        let times = match before.trim_end_matches('(') {
            "" => 1,
            digits => number(digits).filter(|times| *times > 0)?,
        };
        let spare = match after.trim_end_matches(')') {
            "" => 0,
            rest => number(rest.strip_prefix('+')?)?,
        };
        Some(Scheme::Spared {
            times,
            spare: if is_bracketed { times * spare } else { spare },
        })
    }

    fn needed(self, count: Option<u64>) -> Option<u64> {
        match self {
            Scheme::Needed(needed) | Scheme::OutOf { needed, .. } => Some(needed),
            Scheme::Spared { times, spare } => Some(count?.saturating_sub(spare) / times),
        }
    }

    fn count(self, needed: u64) -> Option<u64> {
        match self {
            Scheme::Needed(_) => None,
            Scheme::OutOf { count, .. } => Some(count),
            Scheme::Spared { times, spare } => {
                Some(times.saturating_mul(needed).saturating_add(spare))
            }
        }
    }
}

/// Returns the count and the number required that agree with all that a row says.
pub fn settle(count: Option<u64>, schemes: &[Scheme]) -> Result<[u64; 2]> {
    let needed = schemes.iter().find_map(|scheme| scheme.needed(count));
    let Some(needed) = needed.or(schemes.iter().all(|scheme| *scheme == SIMPLEX).then_some(1))
    else {
        bail!("nothing says what N is; give the row a count, or write the form 2oo3")
    };
    let count = count
        .or_else(|| schemes.iter().find_map(|scheme| scheme.count(needed)))
        .unwrap_or(1);
    let agrees = |scheme: &Scheme| {
        scheme.needed(Some(count)) == Some(needed)
            && scheme.count(needed).is_none_or(|own| own == count)
    };
    if !(1..=count).contains(&needed) || !schemes.iter().all(agrees) {
        bail!(
            "the redundancy does not fit a count of {count}; let the count be of all \
                that are installed, and require at least one of them"
        );
    }
    Ok([count, needed])
}

/// Decides which columns say how many must work, by their headers and their cells.
pub fn find_columns(table: &mut Table) {
    let is_scheme = |cell: &Cell| Scheme::parse(&cell.text).is_some_and(|scheme| scheme != SIMPLEX);
    let has_schemes = |table: &Table, column: &Column| match column.role {
        Role::Required => table.values(column.index).any(is_scheme),
        // Under any other header, "2 of 3" and "1+1" could be something else.
        _ => {
            let is_sure = |cell: &Cell| {
                is_scheme(cell)
                    && ["oo", "n+"]
                        .iter()
                        .any(|sign| squeezed(&cell.text).contains(sign))
            };
            column.has_no_role() && table.values(column.index).take(1000).any(is_sure)
        }
    };
    let has_count = table
        .columns
        .iter()
        .any(|column| column.role == Role::Count || has_schemes(table, column));
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let mut values = table.values(column.index);
        let role = match column.role {
            _ if column.is_told => continue,
            _ if has_schemes(table, column) => Role::Required,
            Role::Required if recognise(&column.header).is_some_and(|meaning| meaning.is_loose) => {
                let is_redundant = values
                    .any(|cell| has_word(&cell.text, "standby redundant spare parallel duplex"));
                if is_redundant {
                    Role::Required
                } else {
                    Role::Ignore
                }
            }
            // A bare number under "Redundancy" may count the spares.
            Role::Required if has_word(&column.header, "redundancy redundant voting") => {
                if values.any(|cell| cell.rough_value().is_some()) {
                    Role::Ignore
                } else {
                    Role::Required
                }
            }
            Role::Required
                if has_count
                    && values.any(|cell| {
                        cell.may_be_a_number() || Scheme::parse(&cell.text).is_some()
                    }) =>
            {
                continue;
            }
            // In a bill of materials, the only quantity is often called the required one.
            Role::Required if !has_count && has_a_count(&column.header) => Role::Count,
            Role::Required => Role::Ignore,
            _ => continue,
        };
        drop(values);
        table.columns[at].role = role;
    }
}
