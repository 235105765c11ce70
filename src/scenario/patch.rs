//! Changes YAML text to match an edited tree, and leaves the rest of it as it was.

use rustc_hash::FxHashMap;
use saphyr_parser::ScalarStyle;

use super::align::align;
use super::brackets::{self, MemberText};
use super::regions::{self, Form, Member, Region, line_end};
use super::spelling::{self, ScalarKind, double_quoted, scalar};
use super::survey::MERGE_KEY;
use super::{Node, emit};

/// Changes `text`, which parses to `old`, so that it parses to `new`. The caller must check that it
/// does.
///
/// Aliases that lose their anchor are written out, or with `all_aliases` every one.
pub fn apply(text: &str, old: &Node, new: &Node, all_aliases: bool) -> Option<String> {
    let root = regions::read(text)?;
    let is_json = text
        .trim_start()
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'));
    let patched = |stranded: &[&str]| {
        let changed = Patcher {
            text,
            is_json,
            stranded,
            meaning: ScalarKind::Value,
        }
        .value(&root, old, new)?;
        Some([text.get(..root.start)?, &changed, text.get(root.end..)?].concat())
    };
    let first = patched(&[])?;
    let mut stranded = Vec::new();
    aliases(text, &root, &mut stranded);
    stranded.sort_unstable();
    stranded.dedup();
    stranded.retain(|alias| {
        let anchor = find_word(&first, &alias.replacen('*', "&", 1));
        let used = find_word(&first, alias);
        used.is_some() && (all_aliases || anchor.is_none() || anchor > used)
    });
    if stranded.is_empty() {
        Some(first)
    } else {
        patched(&stranded)
    }
}

fn aliases<'a>(text: &'a str, region: &Region, found: &mut Vec<&'a str>) {
    match &region.form {
        Form::Alias => found.extend(text.get(region.start..region.end)),
        Form::Collection { members, .. } => members
            .iter()
            .for_each(|member| aliases(text, &member.value, found)),
        _ => {}
    }
}

/// Returns where an anchor or alias first stands, as itself and not as the start of a longer one.
fn find_word(text: &str, word: &str) -> Option<usize> {
    let ends = |at: &usize| {
        text[at + word.len()..]
            .chars()
            .next()
            .is_none_or(|next| next.is_whitespace() || ",]}".contains(next))
    };
    text.match_indices(word).map(|(at, _)| at).find(ends)
}

#[derive(Clone, Copy)]
struct Patcher<'a> {
    /// The scalars at the place that is being patched are of this kind.
    meaning: ScalarKind,
    text: &'a str,
    is_json: bool,
    /// These aliases must be written out, as their anchors are gone or now come after them.
    stranded: &'a [&'a str],
}

impl Patcher<'_> {
    fn has_stranded_alias(&self, region: &Region) -> bool {
        if !matches!(region.form, Form::Collection { .. } | Form::Alias) {
            return false;
        }
        let own = self.text.get(region.start..region.end);
        own.is_some_and(|own| {
            self.stranded
                .iter()
                .any(|alias| find_word(own, alias).is_some())
        })
    }

    fn inline(&self, value: &Node) -> String {
        if self.is_json {
            emit::json(value, self.meaning)
        } else {
            emit::inline_as(value, self.meaning)
        }
    }

    fn key(&self, key: &str) -> String {
        if self.is_json {
            double_quoted(key)
        } else {
            spelling::key(key)
        }
    }

    /// Returns the region's new text, or `None` if its whole entry must be written anew.
    fn value(&self, region: &Region, old: &Node, new: &Node) -> Option<String> {
        if old == new && !self.has_stranded_alias(region) {
            return self.text.get(region.start..region.end).map(String::from);
        }
        match (&region.form, old, new) {
            (Form::Scalar(ScalarStyle::DoubleQuoted), _, Node::Text(text)) => {
                Some(double_quoted(text))
            }
            (Form::Scalar(ScalarStyle::SingleQuoted), _, Node::Text(text))
                if scalar(text, ScalarKind::Value) == *text =>
            {
                Some(format!("'{text}'"))
            }
            (Form::Scalar(_) | Form::Alias, ..) => Some(self.inline(new)),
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
            (Form::Collection { flow: true, .. }, ..) => Some(self.inline(new)),
            _ => None,
        }
    }

    /// Returns the member from `start` on, with its value changed in place.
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
    ) -> Option<Vec<MemberText>> {
        let keys: Vec<&(String, usize)> = members
            .iter()
            .map(|member| member.key.as_deref())
            .collect::<Option<_>>()?;
        let written: FxHashMap<&str, usize> = keys
            .iter()
            .enumerate()
            .map(|(index, key)| (key.0.as_str(), index))
            .collect();
        let was = by_key(old);
        let now = by_key(new);
        let inherited = |key: &str| was.contains_key(key) && !written.contains_key(key);
        // An inherited entry can be overridden, but it can only be removed by ending the merge.
        let merge = written.get(MERGE_KEY).copied().filter(|&index| {
            !self.has_stranded_alias(&members[index].value)
                && old.keys().all(|key| now.contains_key(key))
        });
        let mut pieces = Vec::new();
        let mut next = 0;
        for (key, value) in new.entries() {
            if merge.is_some() && inherited(key) && was[key.as_str()] == value {
                continue;
            }
            let below = Patcher {
                meaning: ScalarKind::under(key),
                ..*self
            };
            let gone = |index: usize| {
                keys.get(index)
                    .is_some_and(|key| key.0 != MERGE_KEY && !now.contains_key(key.0.as_str()))
            };
            let origin = written
                .get(key.as_str())
                .copied()
                .or(gone(next).then_some(next));
            let in_place = origin.and_then(|index| {
                let member = &members[index];
                let (old_key, key_end) = keys[index];
                let old_value = was.get(old_key.as_str())?;
                if old_key == key {
                    below.member(member.start, member, old_value, value)
                } else if value.len() > 0 && old_value.len() == 0 {
                    None
                } else {
                    Some(self.key(key) + &below.member(*key_end, member, old_value, value)?)
                }
            });
            let fresh = || {
                if flow {
                    format!("{}: {}", self.key(key), below.inline(value))
                } else {
                    emit::entry(key, value, self.column(members))
                }
            };
            pieces.push(MemberText {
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
                MemberText {
                    text,
                    origin: Some(index),
                },
            );
        }
        Some(pieces)
    }

    fn items(
        &self,
        members: &[Member],
        flow: bool,
        old: &Node,
        new: &Node,
    ) -> Option<Vec<MemberText>> {
        let old: Vec<&Node> = old.iter().collect();
        let new: Vec<&Node> = new.iter().collect();
        let piece = |(value, origin): (&&Node, Option<usize>)| {
            let in_place = origin.and_then(|index| {
                self.member(members[index].start, &members[index], old[index], value)
            });
            MemberText {
                text: in_place.unwrap_or_else(|| {
                    if flow {
                        self.inline(value)
                    } else {
                        emit::item(value, self.meaning)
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
        pieces: Vec<MemberText>,
    ) -> Option<String> {
        if flow {
            brackets::join(self.text, region, members, pieces)
        } else {
            self.join_block(region, members, pieces)
        }
    }

    /// Joins the members of a block collection. Each takes along the comments above it and beside
    /// it.
    fn join_block(
        &self,
        region: &Region,
        members: &[Member],
        pieces: Vec<MemberText>,
    ) -> Option<String> {
        let new_line = format!("\n{}", " ".repeat(self.column(members)));
        let end = |index: usize| line_end(self.text, members[index].value.end);
        let above = |index: usize| match index {
            0 if region.start == members[0].start => Some(new_line.as_str()),
            0 => self.text.get(region.start..members[0].start),
            _ => self.text.get(end(index - 1)..members[index].start),
        };
        let mut kept = vec![false; members.len()];
        pieces
            .iter()
            .filter_map(|piece| piece.origin)
            .for_each(|index| kept[index] = true);
        // A comment above a removed member may head the next one too, unless that has its own.
        let orphaned = |before: usize| -> Option<String> {
            if above(before)?.contains('#') {
                return Some(String::new());
            }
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

        (!pieces.is_empty()).then(|| {
            if region.start == members[0].start {
                text.trim_start().to_string()
            } else {
                text
            }
        })
    }
}

fn by_key(map: &Node) -> FxHashMap<&str, &Node> {
    map.entries()
        .iter()
        .map(|(key, value)| (key.as_str(), value))
        .collect()
}
