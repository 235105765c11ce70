//! An address such as `chiller.mttr` names one field of a document, wherever a param can be named.
//!
//! Setting it changes the row as typing in the table would. To be varied, the field is given a param
//! of its own, and is from then on like any other that names one.

mod owners;
pub mod places;
#[cfg(test)]
mod tests;

pub use owners::{name_by_ends, shortest};

use super::grammar::NEEDS;
use super::grammar::price::COST;
use super::grammar::{Field, Figure, Form, Override, Scope, Spec, operation};
use super::part_field::key_for;
use super::part_field::{Holder, PartField, as_map};
use super::{Node, demand};
use crate::error::{Error, Key, Result, Within, unknown};
use crate::model::Aspect;
use crate::number::Exact;
use crate::text::position;

/// An owner is a row, a part or a system, which has keys.
struct Owner {
    /// This is the document in which the owner has a mapping to itself.
    root: Node,
    path: Vec<Key>,
    /// It has these keys besides those of a part.
    fields: &'static [Field],
    /// An owner that is a part has its holder, its defaults, and whether it is a node.
    part: Option<(Holder, Spec, bool)>,
    /// A cell's part or a node that has no row yet has this name, as its path is not its own for good.
    name: String,
}

enum Target {
    Figure(PartField),
    Other(Field),
}

pub struct Address {
    owner: Owner,
    target: Target,
}

pub fn is_number(field: &Field) -> bool {
    matches!(
        field.form,
        Form::Count { .. }
            | Form::Limit
            | Form::Size
            | Form::Share { .. }
            | Form::Number
            | Form::Time { .. }
            | Form::Amount { .. }
            | Form::Price
    )
}

/// Tells whether a name is to be read as an address. A param with that name wins.
pub fn is_address(root: &Node, name: &str) -> bool {
    name.contains('.') && position(root.get("params").keys(), name).is_none()
}

impl Owner {
    fn keys(&self) -> impl Iterator<Item = &'static str> + Clone {
        let of_part = Figure::ALL
            .map(Figure::key)
            .into_iter()
            .chain(operation::FIELDS.map(|field| field.key))
            .chain([COST.key]);
        let fields = self
            .fields
            .iter()
            .filter(|field| is_number(field))
            .map(|field| field.key);
        of_part.filter(|_| self.part.is_some()).chain(fields)
    }

    fn target(&self, key: &str) -> Result<Target> {
        let key = position(self.keys(), key)
            .and_then(|index| self.keys().nth(index))
            .ok_or_else(|| unknown("key with a number", key, self.keys()))?;
        let mut fields = self.fields.iter().chain(&operation::FIELDS).chain([&COST]);
        Ok(
            match (
                fields.find(|field| field.key == key),
                Figure::from_key(key).zip(self.part.clone()),
            ) {
                (_, Some((figure, (holder, defaults, is_node)))) => Target::Figure(PartField {
                    path: self.path.clone(),
                    figure,
                    holder,
                    defaults,
                    is_node,
                }),
                (field, None) => {
                    Target::Other(*field.ok_or_else(|| unknown("key", key, self.keys()))?)
                }
            },
        )
    }

    fn mapping(&self) -> Node {
        as_map(
            self.root.at(&self.path),
            self.part.as_ref().map_or(Holder::Edge, |part| part.0),
        )
    }
}

impl Address {
    pub fn find(root: &Node, scope: &Scope, text: &str) -> Result<Address> {
        let (name, key) = text.rsplit_once('.').unwrap_or((text, ""));
        let owner = owners::find(root, scope, name.trim(), key.trim())?;
        let target = owner
            .target(key)
            .map_err(|error| Error::new(format!("{text}: {}", error.cause())))?;
        Ok(Address { owner, target })
    }

    /// Finds any field that an option can set: a number, or a part's `needs`.
    pub fn find_any(root: &Node, scope: &Scope, text: &str) -> Result<Address> {
        match text.rsplit_once('.') {
            Some((name, key)) if key.trim().eq_ignore_ascii_case(NEEDS.key) => Ok(Address {
                owner: owners::find(root, scope, name.trim(), NEEDS.key)?,
                target: Target::Other(NEEDS),
            }),
            _ => Address::find(root, scope, text),
        }
    }

    /// Finds a row or another part by its name alone, as the address of its q.
    pub fn find_row(root: &Node, scope: &Scope, name: &str) -> Result<Address> {
        let owner = owners::find(root, scope, name, "")?;
        Ok(Address {
            target: owner.target(Figure::Q.key())?,
            owner,
        })
    }

    /// Gives the document with a value of an option in the field.
    pub fn assign(&self, scope: &Scope, value: &Node) -> Result<Node> {
        Ok(match self.key() == NEEDS.key {
            true => self.owner.root.with_at(
                &self.owner.path,
                self.owner.mapping().with(NEEDS.key, value.clone()),
            ),
            false => self.set(scope, super::grammar::mapping::text(value)?),
        })
    }

    pub fn key(&self) -> &'static str {
        match &self.target {
            Target::Figure(field) => field.figure.key(),
            Target::Other(field) => field.key,
        }
    }

    /// Gives what tells the field's owner from any other: its path, and its name if that is needed.
    pub fn owner(&self) -> (&[Key], &str) {
        (&self.owner.path, &self.owner.name)
    }

    /// Gives one of the figures that the field's part has with its defaults.
    pub fn figure(&self, scope: &Scope, figure: Figure) -> Option<Exact> {
        let Target::Figure(field) = &self.target else {
            return None;
        };
        PartField {
            figure,
            ..field.clone()
        }
        .value(&self.owner.root, scope)
    }

    /// Gives the figure in which the field's part states its own failures, if it does.
    pub fn failure_figure(&self) -> Option<Figure> {
        let mapping = self.owner.mapping();
        [Aspect::Failure, Aspect::Availability]
            .into_iter()
            .find_map(|aspect| Some(key_for(&mapping, aspect)?.1))
    }

    /// Gives the document with this text in the field.
    pub fn set(&self, scope: &Scope, text: &str) -> Node {
        let mapping = self.owner.mapping();
        let mapping = match &self.target {
            Target::Figure(field) => field.with_figure(&mapping, scope, field.figure, text),
            Target::Other(field) => mapping.with(field.key, text.into()),
        };
        self.owner.root.with_at(&self.owner.path, mapping)
    }

    /// Gives what the field says, or else the value that it takes from elsewhere, if it has one.
    pub fn text(&self, scope: &Scope) -> Option<String> {
        let (mapping, root) = (self.owner.mapping(), &self.owner.root);
        let field = match &self.target {
            Target::Other(field) => field,
            Target::Figure(field) => {
                let typed = mapping.get(field.figure.key()).as_text().map(String::from);
                return typed.or_else(|| Some(field.value(root, scope)?.to_string()));
            }
        };
        let inherited = || operation::inherited(field, &self.owner.part.as_ref()?.1);
        let usual = match field.form {
            Form::Count { .. } => Some("1"),
            Form::Time { .. } if field.key == operation::TEST.key => None,
            Form::Time { usual: "" } | Form::Price => Some("0"),
            Form::Share { usual } | Form::Time { usual } | Form::Amount { usual } => {
                Some(usual).filter(|usual| !usual.is_empty())
            }
            _ => None,
        };
        let typed = field.of(&mapping).as_text().map(|text| match field.form {
            // A param that stands for an amount has no unit.
            Form::Amount { .. } => super::grammar::amounts::split_unit(text).0.into(),
            _ => text.into(),
        });
        let is_a_number =
            |text: &String| !operation::is_staggered(field.key, &text.as_str().into());
        typed
            .or_else(inherited)
            .filter(is_a_number)
            .or(usual.map(String::from))
    }
}

/// Applies the overrides that are addresses, in their order. Gives the document and the other overrides.
pub fn apply(root: &Node, overrides: &[Override]) -> Result<(Node, Vec<Override>)> {
    let (fields, params): (Vec<Override>, Vec<Override>) = overrides
        .iter()
        .cloned()
        .partition(|(name, _)| is_address(root, name));
    let mut root = root.clone();
    if !fields.is_empty() {
        let scope = Scope::read(&root, &params)?;
        for (name, value) in fields {
            root = Address::find(&root, &scope, &name)?.set(&scope, &value.retyped(Exact::clone));
        }
    }
    Ok((root, params))
}

/// Gives the document with every override written into it.
pub fn written(root: &Node, overrides: &[Override]) -> Result<Node> {
    let (mut root, params) = apply(root, overrides)?;
    let scope = Scope::read(&root, &params)?;
    for (name, value) in &params {
        root = match scope.param_in(name) {
            Some(_) => root.with_at(
                &["params".into(), name.as_str().into()],
                value.retyped(Exact::clone).as_str().into(),
            ),
            None => demand::with_peak(&root, &value.in_unit(scope.unit), &scope, &mut None)
                .within(name.as_str())?,
        };
    }
    Ok(root)
}

/// Gives the field a param of its own, which comes last among the params. A field that has no value
/// yet starts at 1, which serves only as a place for a search to begin.
pub fn bind(root: &Node, scope: &Scope, text: &str) -> Result<Node> {
    let address = Address::find(root, scope, text)?;
    let name = if text.starts_with(char::is_alphabetic) {
        text.into()
    } else {
        format!("_{text}")
    };
    let value = address.text(scope).unwrap_or("1".into());
    Ok(address.set(scope, &name).with_at(
        &["params".into(), name.as_str().into()],
        value.as_str().into(),
    ))
}
