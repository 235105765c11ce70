//! This module says how one figure of one component is shown, and what typing in it does to the
//! others.

use super::{Origin, Shown, is_unfinished};
use crate::error::unknown;
use crate::error::{Error, Key, Result, bail};
use crate::model::Part;
use crate::number::{Dimension, Exact, format};
use crate::number::{Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::grammar::amounts::split_unit;
use crate::scenario::grammar::operation::{self, OF_A_TEST};
use crate::scenario::grammar::{Aspect, BLOCK, Figure, Reference, SHARED, Scope};
pub use crate::scenario::part_field::{Holder, PartField, as_map};
use crate::scenario::part_field::{
    figures_of, key_for, means_the_same, without, without_reference,
};
use crate::text::position;

/// From this width on, a value is shown as it would be typed.
pub(super) const WHOLE: usize = 24;

/// Writes a probability as `1-4e-6` if its nines would leave no room for the digits that matter.
fn by_complement(value: &Exact, dimension: Dimension, width: usize) -> Option<String> {
    if dimension != Dimension::Probability || *value >= Exact::ONE || width >= WHOLE {
        return None;
    }
    let lacking = value.complement().to_wide();
    let nines = (-lacking.log10()).floor() as usize;
    let is_long: bool = nines + 4 > width.min(11);
    is_long.then(|| {
        format!(
            "1-{}",
            format::fitted(lacking, width.saturating_sub(2), 3, 0.0)
        )
    })
}

/// Formats a computed value in at most `width` columns. A probability below 1 is never shown as 1.
pub fn fitted(value: &Exact, dimension: Dimension, width: usize) -> String {
    match value.to_string() {
        text if text.len() <= width && !text.contains('/') => text,
        _ if let Some(text) = by_complement(value, dimension, width) => text,
        _ => match format::fitted(value.to_wide(), width, width.min(9), 0.0) {
            one if one == "1" && dimension == Dimension::Probability => {
                format!(
                    "1-{}",
                    format::fitted(
                        value.complement().to_wide(),
                        width.saturating_sub(2),
                        3,
                        0.0
                    )
                )
            }
            text => text,
        },
    }
}

/// Rounds a typed number to fit in `width` columns, with its unit and a sign that it is rounded.
pub(super) fn shortened(text: &str, width: usize) -> Option<String> {
    let (number, unit) = text
        .strip_suffix('%')
        .map_or(split_unit(text), |number| (number, "%"));
    let value = Quantity::parse(number).ok()?.in_unit(TimeUnit::Hour);
    let room = width.saturating_sub(unit.len());
    let digits = format::fitted(value.to_wide(), room, 15, 0.0);
    let is_the_same = Quantity::parse(&digits).ok()?.in_unit(TimeUnit::Hour) == value;
    Some(match is_the_same {
        true => digits + unit,
        false => format!(
            "≈{}{unit}",
            format::fitted(value.to_wide(), room.saturating_sub(1), 15, 0.0)
        ),
    })
}

impl PartField {
    /// Returns the block that the part is a copy of, or the shared part that it is.
    pub fn reference(&self, root: &Node, scope: &Scope) -> Option<Reference> {
        self.specs(&self.row(root), scope)
            .ok()?
            .1
            .reference()
            .cloned()
    }

    pub fn block(&self, root: &Node, scope: &Scope) -> Option<String> {
        match self.reference(root, scope)? {
            Reference::Block(name) => Some(name.into()),
            Reference::Shared(_) => None,
        }
    }

    pub fn shared(&self, root: &Node, scope: &Scope) -> Option<String> {
        match self.reference(root, scope)? {
            Reference::Shared(name) => Some(name.into()),
            Reference::Block(_) => None,
        }
    }

    /// Returns the part that a row makes, unless it is a block, a shared part or only a set of
    /// defaults.
    pub fn resolve(&self, row: &Node, scope: &Scope) -> Result<Option<Part>> {
        let (own, complete) = self.specs(row, scope)?;
        let is_plain = self.holder != Holder::Defaults && complete.reference().is_none();
        is_plain.then(|| own.part(&complete)).transpose()
    }

    /// Returns the part with all its figures and its test, so that it needs no defaults.
    pub fn written_out(&self, root: &Node, scope: &Scope) -> Option<Node> {
        let row = self.row(root);
        let (own, complete) = self.specs(&row, scope).ok()?;
        if let Some(reference) = complete.reference() {
            return Some(referring(&Node::map([]), reference));
        }
        let tests = if complete.has_a_test() {
            &OF_A_TEST[..]
        } else {
            &[]
        };
        let inherited = [Figure::P, Figure::Mttf, Figure::Mttr]
            .into_iter()
            .filter(|figure| complete.has(figure.aspect()) && !own.has(figure.aspect()));
        inherited.into_iter().try_fold(
            operation::carried(tests, (&row, &self.defaults), figures_of(&row)),
            |row, figure| {
                let rate = if figure == Figure::Mttf {
                    Figure::Lambda
                } else {
                    Figure::Mu
                };
                Some(complete.figure(figure, scope.unit)?.map_or_else(
                    || row.with(rate.key(), "0".into()),
                    |value| row.with(figure.key(), Node::text(value)),
                ))
            },
        )
    }

    pub fn show(&self, root: &Node, scope: &Scope, width: usize) -> Shown {
        let row = self.row(root);
        let aspect = self.figure.aspect();
        if let Some((key, _)) =
            key_for(&row, aspect).filter(|(_, own)| means_the_same(*own, self.figure))
        {
            let text = row.get(key).as_text().unwrap_or("?");
            let is_cut = text.len() > width && width < WHOLE && !scope.is_param(text);
            let value = is_cut.then(|| self.value(root, scope)).flatten();
            let short =
                value.and_then(|value| by_complement(&value, self.figure.dimension(), width));
            return Shown::new(short.unwrap_or_else(|| text.into()), Origin::Given);
        }
        let Ok((own, complete)) = self.specs(&row, scope) else {
            return Shown::new("?", Origin::Absent);
        };
        let inherited = !own.has(aspect) && (complete.has(aspect) || own.is_empty());
        match (
            complete.reference(),
            complete.figure(self.figure, scope.unit),
        ) {
            (Some(reference), _) => Shown::new(
                match reference {
                    Reference::Block(name) => format!("▸{name}"),
                    Reference::Shared(name) => format!("&{name}"),
                },
                if own.is_empty() {
                    Origin::Inherited
                } else {
                    Origin::Given
                },
            ),
            (None, None) => Shown::new("·", Origin::Absent),
            (None, Some(value)) => {
                let text = value.map_or("inf".into(), |value| {
                    fitted(&value, self.figure.dimension(), width)
                });
                Shown::new(
                    text,
                    if inherited && complete.has(aspect) {
                        Origin::Inherited
                    } else {
                        Origin::Derived
                    },
                )
            }
        }
    }

    /// Returns the tree with the text typed here, and the resulting part unless it is a block.
    ///
    /// `mttr=4h` sets another figure than the column's, `block=NAME` makes the part a copy of a
    /// block, `shared=NAME` or `&NAME` makes it a shared part, and no text at all returns the
    /// figure to its default.
    pub fn write(&self, root: &Node, scope: &Scope, text: &str) -> Result<(Node, Option<Part>)> {
        let (key, value) = text
            .split_once('=')
            .map_or((self.figure.key(), text.trim()), |(key, value)| {
                (key.trim(), value.trim())
            });
        let old = self.row(root);
        let names_one_of = |group: &str| {
            !text.contains('=')
                && !scope.is_param(value)
                && value.starts_with(char::is_alphabetic)
                && !root.get(group).get(value).is_null()
        };
        let as_block = |old: &Node, name: &str| referring(old, &Reference::Block(name.into()));
        let as_shared = |name: &str| {
            let known = || SHARED.of(root).keys();
            let row =
                position(known(), name).ok_or_else(|| unknown("shared part", name, known()))?;
            let name = SHARED.of(root).entries()[row].0.trim();
            Ok::<Node, Error>(referring(&old, &Reference::Shared(name.into())))
        };
        let row = match (Figure::from_key(key), value.strip_prefix('▸')) {
            (_, Some(block)) => as_block(&old, block),
            _ if let Some(name) = shared_in(text) => as_shared(name)?,
            _ if names_one_of("blocks") => as_block(&old, value),
            _ if names_one_of(SHARED.key) => as_shared(value)?,
            (None, _) if key.eq_ignore_ascii_case("block") && !value.is_empty() => {
                as_block(&old, value)
            }
            (None, _) => {
                return Err(unknown(
                    "figure",
                    key,
                    Figure::ALL
                        .map(Figure::key)
                        .into_iter()
                        .chain([BLOCK.key, SHARED.key]),
                ));
            }
            (Some(_), _) if value.is_empty() && text.contains('=') => {
                bail!("a value is missing after the =")
            }
            (Some(figure), _) if value.is_empty() => {
                without_reference(&without(&old, figure.aspect()))
            }
            (Some(Figure::P), _) if let Some(spelled) = nines(value) => {
                self.with_figure(&old, scope, Figure::P, &spelled)
            }
            (Some(figure), _) => self.with_figure(&old, scope, figure, value),
        };
        // A part may be incomplete for now: one of two figures is typed first, and a former block
        // has none yet.
        let may_lack: bool = !value.is_empty() || self.reference(root, scope).is_some();
        let part = match self.resolve(&row, scope) {
            Err(error) if may_lack && is_unfinished(&error) => None,
            resolved => resolved?,
        };
        let was_bare = !matches!(root.at(&self.path), Node::Map(_));
        let stored = match row.entries() {
            [(key, p)] if key == "p" && was_bare && self.holder == Holder::Bare => p.clone(),
            [] if matches!(self.path.last(), Some(Key::Name(_))) => Node::Null,
            _ => row,
        };
        Ok((root.with_at(&self.path, stored), part))
    }
}

/// Spells out a number of nines, such as `4n` for 99.99%.
pub fn nines(text: &str) -> Option<String> {
    match text.trim().strip_suffix('n')?.parse::<usize>().ok()? {
        1 => Some("90%".into()),
        2 => Some("99%".into()),
        count @ 3..=15 => Some(format!("99.{}%", "9".repeat(count - 2))),
        _ => None,
    }
}

fn referring(row: &Node, reference: &Reference) -> Node {
    let (key, other, name) = match reference {
        Reference::Block(name) => (BLOCK.key, SHARED.key, name),
        Reference::Shared(name) => (SHARED.key, BLOCK.key, name),
    };
    [Aspect::Availability, Aspect::Failure, Aspect::Repair]
        .into_iter()
        .fold(
            operation::without(&OF_A_TEST, row.with(other, Node::Null)),
            |row, aspect| without(&row, aspect),
        )
        .with(key, name.as_str().into())
}

/// Returns the name in `&NAME` or `shared=NAME`.
pub fn shared_in(text: &str) -> Option<&str> {
    let by_key = text
        .split_once('=')
        .filter(|(key, _)| key.trim().eq_ignore_ascii_case(SHARED.key));
    let name = text
        .trim()
        .strip_prefix('&')
        .or(by_key.map(|(_, name)| name))?;
    Some(name.trim())
}
