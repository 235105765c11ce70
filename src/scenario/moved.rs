//! Comments on the rows that move from one system to another, as they do in grouping.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Node;
use super::regions::{self, Form, Region, line_end};

const ROWS: &str = "components";

/// This holds a block's name, empty for the system itself, and what tells a row from the others.
type RowKey = (String, Node);

/// These are the comment lines above a row, and the comment beside it.
struct Comments {
    above: Vec<String>,
    beside: String,
}

/// These comments were lifted off a text, and are kept by the places that they go to.
pub struct Lifted(FxHashMap<RowKey, Comments>);

/// This row has lines to itself.
struct RowSpan {
    place: RowKey,
    /// This text runs from the end of the line before the row's comments to its dash.
    above: Range<usize>,
    beside: Range<usize>,
}

/// Returns what identifies a row. A named row stays itself although it takes along its defaults.
fn likeness(row: &Node) -> Node {
    Some(row.get("name"))
        .filter(|name| !name.is_null())
        .unwrap_or(row)
        .clone()
}

fn systems(root: &Node) -> impl Iterator<Item = (&str, &Node)> {
    let blocks = root.get("blocks").entries().iter();
    blocks
        .map(|(name, block)| (name.as_str(), block))
        .chain([("", root.get("system"))])
}

fn places(root: &Node) -> impl Iterator<Item = RowKey> {
    systems(root).flat_map(|(name, system)| {
        system
            .get(ROWS)
            .iter()
            .map(move |row| (name.into(), likeness(row)))
    })
}

/// Returns the rows from the last in the text to the first, so that changing one moves no other.
fn rows(text: &str, root: &Node) -> Option<Vec<RowSpan>> {
    let whole = regions::read(text)?;
    let mut found = Vec::new();
    for (name, system) in systems(root) {
        let home = match name {
            "" => whole.entry("system"),
            _ => whole
                .entry("blocks")
                .and_then(|blocks| blocks.value.entry(name)),
        };
        let Some(Region {
            start,
            form:
                Form::Collection {
                    flow: false,
                    members,
                },
            ..
        }) = home.and_then(|home| Some(&home.value.entry(ROWS)?.value))
        else {
            continue;
        };
        let mut above = match text.get(*start..members.first()?.start)? {
            "" => text[..*start].rfind('\n')?,
            _ => *start,
        };
        for (member, row) in members.iter().zip(system.get(ROWS).iter()) {
            let beside = member.value.end..line_end(text, member.value.end);
            found.push(RowSpan {
                place: (name.into(), likeness(row)),
                above: std::mem::replace(&mut above, beside.end)..member.start,
                beside,
            });
        }
    }
    found.sort_by_key(|row| std::cmp::Reverse(row.above.start));
    Some(found)
}

fn indent(above: &str) -> &str {
    &above[above.rfind('\n').unwrap_or(0)..]
}

/// Returns the text without the comments of the rows that `new` has in another system, if there are
/// any.
pub fn lift(text: &str, old: &Node, new: &Node) -> Option<(String, Lifted)> {
    if old.get("blocks").keys().eq(new.get("blocks").keys()) || !text.contains('#') {
        return None;
    }
    let mut gained: FxHashMap<RowKey, isize> = FxHashMap::default();
    places(new).for_each(|place| *gained.entry(place).or_default() += 1);
    places(old).for_each(|place| *gained.entry(place).or_default() -= 1);
    let arrivals = gained.iter().filter(|(_, count)| **count > 0);
    let homes: FxHashMap<&Node, &String> = arrivals.map(|((home, row), _)| (row, home)).collect();
    let mut rest = text.to_string();
    let mut lifted = FxHashMap::default();
    for RowSpan {
        place,
        above,
        beside,
    } in rows(text, old)?
    {
        let Some(&home) = homes.get(&place.1) else {
            continue;
        };
        if gained[&place] >= 0 {
            continue;
        }
        let lines = text
            .get(above.clone())?
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with('#'));
        let comments = Comments {
            above: lines.map(String::from).collect(),
            beside: text.get(beside.clone())?.into(),
        };
        if let Entry::Vacant(free) = lifted.entry((home.clone(), place.1)) {
            free.insert(comments);
            rest.replace_range(beside, "");
            rest.replace_range(above.clone(), indent(&text[above]));
        }
    }
    (rest != text).then_some((rest, Lifted(lifted)))
}

impl Lifted {
    /// Puts the comments back into `text`, which parses to `root`. Returns `None` if one has no
    /// line to go to.
    pub fn put_back(mut self, text: &str, root: &Node) -> Option<String> {
        let mut whole = text.to_string();
        for RowSpan {
            place,
            above,
            beside,
        } in rows(text, root)?
        {
            if let Some(comments) = self.0.remove(&place) {
                let indent = indent(text.get(above.clone())?);
                whole.insert_str(beside.end, &comments.beside);
                let lines: String = comments
                    .above
                    .iter()
                    .map(|line| format!("{line}{indent}"))
                    .collect();
                whole.insert_str(above.end, &lines);
            }
        }
        self.0.is_empty().then_some(whole)
    }
}
