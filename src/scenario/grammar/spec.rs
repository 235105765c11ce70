//! This module reads what a file says about one component.

use super::field::COUNT;
use super::field::{Field, Form, RowRole, Rows};
use super::mapping;
use super::operation;
use super::price::{self, COST, COUNT_RANGE};
use super::scope::Scope;
use crate::error::{Error, Result, Within, bail};
use crate::model::{Figure, Figures, Reference};
use crate::scenario::{Entry, Node};

pub const BLOCK: Field = Field::new(
    "block",
    Form::Text,
    "A system under blocks, in place of figures",
);

pub const SHARED: Field = Field::new("shared", Form::Text, "A part under shared, which this is");
pub const PER: Field = Field::new(
    "per",
    Form::BlockName,
    "Each copy of this block has its own such part, which all that is inside that copy shares",
)
.wide(7);
pub const NEEDS: Field = Field::new(
    "needs",
    Form::Nodes,
    "The shared parts without which it is down",
);

pub const SHARED_ROWS: Rows = Rows {
    role: RowRole::Component,
    fields: &[PER],
    leading: 0,
};

#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub figures: Figures,
    /// The names under `needs`, or null where it is not given.
    pub needs: Node,
    /// The price as it is written, or null.
    pub cost: Node,
}

/// Returns the keys of a design for a row with these fields: a price, and beside a count its range.
#[inline]
pub fn for_sale(fields: &[Field]) -> impl Iterator<Item = Field> + Clone {
    let has_count = move |_: &Field| fields.iter().any(|field| field.key == COUNT.key);
    [COST]
        .into_iter()
        .chain([COUNT_RANGE].into_iter().filter(has_count))
}

impl std::ops::Deref for Spec {
    type Target = Figures;

    fn deref(&self) -> &Figures {
        &self.figures
    }
}

impl Spec {
    pub fn read(node: &Node, scope: &Scope) -> Result<Spec> {
        Spec::read_with(node, scope, &[]).map(|(spec, _)| spec)
    }

    /// Returns the component, and the values of the `other` keys that may stand beside its own.
    #[inline]
    pub fn read_with<'a, const N: usize>(
        node: &'a Node,
        scope: &Scope,
        other: &[Field; N],
    ) -> Result<(Spec, [&'a Node; N])> {
        const FIGURES: usize = Figure::ALL.len();
        const PRACTICE: usize = operation::FIELDS.len();
        let mut spec = Spec::default();
        if let Node::Text(_) = node {
            spec.set(Figure::P, node, scope)?;
            return Ok((spec, [&Node::Null; N]));
        }
        let mut found = [None; 22 + PRACTICE];
        mapping::read_into(
            node,
            Figure::KEYS
                .into_iter()
                .chain([BLOCK.key, SHARED.key, NEEDS.key])
                .chain(other.iter().map(|field| field.key))
                .chain(operation::FIELDS.iter().map(|field| field.key))
                .chain(for_sale(other).map(|field| field.key)),
            &mut found,
        )?;
        let mut keys = [None; 3];
        for (figure, value) in Figure::ALL.into_iter().zip(found) {
            let Some(value) = value else { continue };
            if let Some(earlier) = keys[figure.aspect() as usize].replace(figure) {
                return Err(Error::new(format!(
                    "`{}` and `{}` say the same thing; keep one",
                    earlier.key(),
                    figure.key()
                ))
                .within(figure.key()));
            }
            spec.set(figure, value, scope).within(figure.key())?;
        }
        let block = found[FIGURES];
        let shared = found[FIGURES + 1];
        spec.figures.reference = match (block, shared, keys.into_iter().flatten().next()) {
            (None, None, _) => None,
            (Some(_), Some(_), _) => {
                bail!("`shared` is that part itself, and `block` a copy; keep one")
            }
            (Some(_), _, Some(figure)) => bail!(
                "a block has its own figures; remove `{}` or `block`",
                figure.key()
            ),
            (_, Some(_), Some(figure)) => bail!(
                "a shared part has its figures under `shared`; remove `{}`, or use `needs`",
                figure.key()
            ),
            (Some(block), ..) => Some(Reference::Block(BLOCK.text(block)?.into())),
            (_, Some(shared), _) => Some(Reference::Shared(SHARED.text(shared)?.into())),
        };
        spec.needs = found[FIGURES + 2].cloned().unwrap_or_default();
        spec.figures.practice = operation::read(&found[FIGURES + 3 + N..][..PRACTICE], scope)?;
        if let Some(cost) = found[FIGURES + 3 + N + PRACTICE].filter(|cost| !cost.is_null()) {
            price::read(cost, scope).within(COST.key)?;
            spec.cost = cost.clone();
        }
        if let Some(range) = found[FIGURES + 4 + N + PRACTICE].filter(|range| !range.is_null()) {
            price::range(range, scope).within(COUNT_RANGE.key)?;
        }
        if let [Some(figure), Some(_), Some(_)] = keys {
            let typed = found[figure as usize].and_then(Node::as_text);
            let margin = scope
                .quantity(typed.unwrap_or_default(), None)?
                .rounding_margin();
            spec.figures.agree_within(margin).within(figure.key())?;
        }
        Ok((
            spec,
            std::array::from_fn(|index| found[FIGURES + 3 + index].unwrap_or(&Node::Null)),
        ))
    }

    #[inline]
    fn set(&mut self, figure: Figure, value: &Node, scope: &Scope) -> Result<()> {
        let text = mapping::text(value)?;
        let value = scope.figure(text, figure.dimension())?;
        self.figures
            .set(figure, value, scope.param_in(text), scope.unit)
    }

    /// Splits a row into the keys that describe the component, and the rest.
    pub fn split(row: &Node) -> (Node, Vec<&Entry>) {
        let describes = |(key, _): &&Entry| {
            Figure::from_key(key).is_some()
                || [BLOCK, SHARED]
                    .iter()
                    .any(|own| key.trim().eq_ignore_ascii_case(own.key))
        };
        let (own, rest): (Vec<&Entry>, _) = row.entries().iter().partition(describes);
        match row {
            Node::Map(_) => (Node::Map(own.into_iter().cloned().collect()), rest),
            _ => (row.clone(), rest),
        }
    }

    /// Returns the part's own needs, or else those of the defaults. A shared part takes none from
    /// them.
    #[inline]
    pub fn needs_in<'a>(&'a self, defaults: &'a Spec) -> &'a Node {
        let is_own = !self.needs.is_null() || matches!(self.reference, Some(Reference::Shared(_)));
        if is_own { &self.needs } else { &defaults.needs }
    }

    /// Returns this component with what it lacks taken from the defaults.
    pub fn completed(&self, defaults: &Spec) -> Spec {
        Spec {
            figures: self.figures.completed(defaults),
            needs: self.needs_in(defaults).clone(),
            cost: if self.cost.is_null() {
                &defaults.cost
            } else {
                &self.cost
            }
            .clone(),
        }
    }
}
