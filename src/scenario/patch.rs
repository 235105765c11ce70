//! Changes YAML text to match an edited tree, and leaves the rest of it as it was.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use saphyr_parser::ScalarStyle;

use super::layout::{self, Form, Member, Region, line_end};
use super::yaml::{MERGE_KEY, double_quoted, scalar};
use super::{Node, emit};

/// `text`, which reads as `old`, changed to read as `new`. The caller must check that it does.
///
/// With `expand`, aliases and merge keys are written out, so that no anchor is needed any more.
pub fn apply(text: &str, old: &Node, new: &Node, expand: bool) -> Option<String> {
    let root = layout::read(text)?;
    let changed = Patcher { text, expand }.value(&root, old, new)?;
    Some([text.get(..root.start)?, &changed, text.get(root.end..)?].concat())
}

struct Patcher<'a> {
    text: &'a str,
    expand: bool,
}

/// A member of the new collection: its text, and the old member that it continues.
struct Piece {
    text: String,
    origin: Option<usize>,
}

impl Patcher<'_> {
    /// The region's new text, or `None` if its whole entry must be written anew.
    fn value(&self, region: &Region, old: &Node, new: &Node) -> Option<String> {
        let is_collection = matches!(region.form, Form::Collection { .. } | Form::Alias);
        if !(self.expand && is_collection) && old == new {
            return self.text.get(region.start..region.end).map(String::from);
        }
        match (&region.form, old, new) {
            (Form::Scalar(ScalarStyle::DoubleQuoted), _, Node::Text(text)) => {
                Some(double_quoted(text))
            }
            (Form::Scalar(ScalarStyle::SingleQuoted), _, Node::Text(text))
                if scalar(text) == *text =>
            {
                Some(format!("'{text}'"))
            }
            (Form::Scalar(_) | Form::Alias, ..) => Some(emit::inline(new)),
            (Form::Collection { flow, members }, Node::Map(_), Node::Map(_)) => self.join(
                region,
                *flow,
                members,
                self.entries(members, *flow, old, new)?,
            ),
            (Form::Collection { flow, members }, Node::List(_), Node::List(_)) => self.join(
                region,
                *flow,
                members,
                self.items(members, *flow, old, new)?,
            ),
            (Form::Collection { flow: true, .. }, ..) => Some(emit::inline(new)),
            _ => None,
        }
    }

    /// The member from `start` on, with its value changed in place.
    fn member(&self, start: usize, member: &Member, old: &Node, new: &Node) -> Option<String> {
        Some(
            self.text.get(start..member.value.start)?.to_string()
                + &self.value(&member.value, old, new)?,
        )
    }

    fn column(&self, members: &[Member]) -> usize {
        let before = members
            .first()
            .and_then(|first| self.text.get(..first.start))
            .unwrap_or_default();
        before
            .chars()
            .rev()
            .take_while(|&letter| letter != '\n')
            .count()
    }

    fn entries(
        &self,
        members: &[Member],
        flow: bool,
        old: &Node,
        new: &Node,
    ) -> Option<Vec<Piece>> {
        let keys: Vec<&(String, usize)> = members
            .iter()
            .map(|member| member.key.as_deref())
            .collect::<Option<_>>()?;
        let written: FxHashMap<&str, usize> = keys
            .iter()
            .enumerate()
            .map(|(index, key)| (key.0.as_str(), index))
            .collect();
        let (was, now) = (by_key(old), by_key(new));
        let inherited = |key: &str| was.contains_key(key) && !written.contains_key(key);
        // An inherited entry can be overridden, but it can only be removed by ending the merge.
        let merge = written
            .get(MERGE_KEY)
            .copied()
            .filter(|_| !self.expand && old.keys().all(|key| now.contains_key(key)));
        let mut pieces = Vec::new();
        let mut next = 0;
        for (key, value) in new.entries() {
            if merge.is_some() && inherited(key) && was[key.as_str()] == value {
                continue;
            }
            let gone = |index: usize| {
                keys.get(index)
                    .is_some_and(|key| key.0 != MERGE_KEY && !now.contains_key(key.0.as_str()))
            };
            let origin = written
                .get(key.as_str())
                .copied()
                .or(gone(next).then_some(next));
            let in_place = origin.and_then(|index| {
                let (member, (old_key, key_end)) = (&members[index], keys[index]);
                let old_value = was.get(old_key.as_str())?;
                match old_key == key {
                    true => self.member(member.start, member, old_value, value),
                    false if value.len() > 0 && old_value.len() == 0 => None,
                    false => Some(scalar(key) + &self.member(*key_end, member, old_value, value)?),
                }
            });
            let fresh = || {
                if flow {
                    emit::inline_entry(key, value)
                } else {
                    emit::entry(key, value, self.column(members))
                }
            };
            pieces.push(Piece {
                text: in_place.unwrap_or_else(fresh),
                origin,
            });
            next = origin.map_or(next, |index| index + 1);
        }
        if let Some(index) = merge {
            let text = self
                .text
                .get(members[index].start..members[index].value.end)?
                .into();
            pieces.insert(
                index.min(pieces.len()),
                Piece {
                    text,
                    origin: Some(index),
                },
            );
        }
        Some(pieces)
    }

    fn items(&self, members: &[Member], flow: bool, old: &Node, new: &Node) -> Option<Vec<Piece>> {
        let (old, new): (Vec<&Node>, Vec<&Node>) = (old.iter().collect(), new.iter().collect());
        let piece = |(value, origin): (&&Node, Option<usize>)| {
            let in_place = origin.and_then(|index| {
                self.member(members[index].start, &members[index], old[index], value)
            });
            Piece {
                text: in_place.unwrap_or_else(|| {
                    if flow {
                        emit::inline(value)
                    } else {
                        emit::item(value)
                    }
                }),
                origin,
            }
        };
        (old.len() == members.len()).then(|| new.iter().zip(align(&old, &new)).map(piece).collect())
    }

    fn join(
        &self,
        region: &Region,
        flow: bool,
        members: &[Member],
        pieces: Vec<Piece>,
    ) -> Option<String> {
        if flow {
            self.join_flow(region, members, pieces)
        } else {
            self.join_block(members, pieces)
        }
    }

    /// In brackets, the separators stay where they are and the members pass between them.
    fn join_flow(&self, region: &Region, members: &[Member], pieces: Vec<Piece>) -> Option<String> {
        let open = members
            .first()
            .map_or(region.start + 1, |first| first.start);
        let close = members.last().map_or(open, |last| last.value.end);
        let separator = |after: usize| {
            self.text
                .get(members.get(after)?.value.end..members.get(after + 1)?.start)
        };
        let usual = separator(0)
            .filter(|text| !text.contains(['#', '&']))
            .unwrap_or(", ");
        let mut text = self.text.get(region.start..open)?.to_string();
        for (position, piece) in pieces.iter().enumerate() {
            text += position
                .checked_sub(1)
                .map_or("", |after| separator(after).unwrap_or(usual));
            text += &piece.text;
        }
        Some(text + self.text.get(close..region.end)?)
    }

    /// Line by line, each member takes along the comments above it and beside it.
    fn join_block(&self, members: &[Member], pieces: Vec<Piece>) -> Option<String> {
        let new_line = format!("\n{}", " ".repeat(self.column(members)));
        let end = |index: usize| line_end(self.text, members[index].value.end);
        let above = |index: usize| {
            if index == 0 {
                Some(new_line.as_str())
            } else {
                self.text.get(end(index - 1)..members[index].start)
            }
        };
        let mut kept = vec![false; members.len()];
        pieces
            .iter()
            .filter_map(|piece| piece.origin)
            .for_each(|index| kept[index] = true);
        // Comments above a removed member may head those after it, so they stay.
        let orphaned = |before: usize| -> Option<String> {
            let first = (0..before)
                .rev()
                .take_while(|&index| !kept[index])
                .last()
                .unwrap_or(before);
            (first..before)
                .map(|index| above(index).map(str::trim_end))
                .collect()
        };
        let mut text = String::new();
        for piece in &pieces {
            match piece.origin {
                Some(index) => {
                    text += &orphaned(index)?;
                    text.extend([
                        above(index)?,
                        &piece.text,
                        self.text.get(members[index].value.end..end(index))?,
                    ]);
                }
                None => text.extend([new_line.as_str(), &piece.text]),
            }
        }
        text += &orphaned(members.len())?;
        (!pieces.is_empty()).then(|| text.trim_start().to_string())
    }
}

fn by_key(map: &Node) -> FxHashMap<&str, &Node> {
    map.entries()
        .iter()
        .map(|(key, value)| (key.as_str(), value))
        .collect()
}

/// For each new item, the old item that it is, was moved from, or was edited from.
fn align(old: &[&Node], new: &[&Node]) -> Vec<Option<usize>> {
    let head = old
        .iter()
        .zip(new)
        .take_while(|(old, new)| old == new)
        .count();
    let tail = old[head..]
        .iter()
        .rev()
        .zip(new[head..].iter().rev())
        .take_while(|(old, new)| old == new)
        .count();
    let mut origins: Vec<Option<usize>> = (0..new.len())
        .map(|index| match index {
            _ if index < head || (old.len() == new.len() && old[index] == new[index]) => {
                Some(index)
            }
            _ => (index >= new.len() - tail).then(|| index + old.len() - new.len()),
        })
        .collect();
    let mut free = vec![true; old.len()];
    origins
        .iter()
        .flatten()
        .for_each(|&index| free[index] = false);
    let mut equals: FxHashMap<&Node, VecDeque<usize>> = FxHashMap::default();
    (0..old.len())
        .filter(|&index| free[index])
        .for_each(|index| equals.entry(old[index]).or_default().push_back(index));
    for (origin, item) in origins
        .iter_mut()
        .zip(new)
        .filter(|(origin, _)| origin.is_none())
    {
        *origin = equals
            .get_mut(item)
            .and_then(VecDeque::pop_front)
            .inspect(|&index| free[index] = false);
    }
    let mut next = 0;
    for (origin, item) in origins.iter_mut().zip(new) {
        if origin.is_none() {
            let shared = |&index: &usize| {
                item.entries()
                    .iter()
                    .filter(|entry| old[index].entries().contains(entry))
                    .count()
            };
            let nearby: Vec<usize> = (next..old.len())
                .take(16)
                .take_while(|&index| free[index])
                .collect();
            *origin = nearby
                .into_iter()
                .rev()
                .max_by_key(shared)
                .inspect(|&index| free[index] = false);
        }
        next = origin.map_or(next, |index| index + 1);
    }
    origins
}
