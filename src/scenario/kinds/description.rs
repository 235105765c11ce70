//! A description holds all that is known of one kind of system outside the engine.

use crate::error::Result;
use crate::error::Within;
use crate::model::blueprint::Blueprint;
use crate::scenario::Node;
use crate::scenario::grammar::{
    AllowedParts, Defaults, Field, Form, PartReader, RowRole, Rows, Scope, Spec,
};

pub struct Description {
    pub name: &'static str,
    /// One line says what such a system is.
    pub about: &'static str,
    /// The fields are every key but `kind`, in the order of the settings pane.
    pub fields: &'static [Field],
    pub alternatives: &'static [Alternatives],
    /// Each small valid system to start from has what is said after the kind's name, and its
    /// fields.
    pub templates: &'static [(&'static str, &'static str)],
    pub family: Family,
    pub reach: AllowedParts,
    pub defaults: fn(&Node, &Scope) -> Result<Defaults>,
    /// Reads the system, after its keys and alternatives have been checked.
    pub read: fn(&Node, &mut PartReader) -> Result<Blueprint>,
}

/// A system has one of these two sets of keys, and not both.
pub struct Alternatives {
    pub sides: [&'static [Field]; 2],
    pub advice: &'static str,
}

/// Kinds of one family have tables and a diagram of one form.
#[derive(Clone, Copy)]
pub enum Family {
    List {
        is_side_by_side: bool,
        /// The rule says when the system works, in a few words.
        rule: fn(&Node, &Scope) -> String,
    },
    Ladder,
    Strip,
    Network,
    Matrix,
}

/// This describes the `defaults` of a list or a matrix product.
pub const DEFAULTS: Field =
    Field::new("defaults", Form::Part, "The figures that a component lacks").labelled("default");

pub fn plain_defaults(system: &Node, scope: &Scope) -> Result<Defaults> {
    let spec = Spec::read(DEFAULTS.of(system), scope).within(DEFAULTS.key)?;
    Ok(Defaults {
        specs: vec![spec],
        bearing: Vec::new(),
    })
}

impl Description {
    /// Returns the list that gives the system its size, or a network its edges.
    pub fn main_list(&self) -> (&'static str, &'static Rows) {
        let rows = |field: &Field| match field.form {
            Form::Rows(rows) if rows.role != RowRole::Node => Some((field.key, rows)),
            _ => None,
        };
        self.fields
            .iter()
            .find_map(rows)
            .expect("every kind has a list of rows")
    }

    /// Returns whether the system has taken the other side of an alternative than this key's.
    pub fn rules_out(&self, key: &str, system: &Node) -> bool {
        let is_on = |side: &[Field]| side.iter().any(|field| field.key == key);
        self.alternatives.iter().any(
            |Alternatives {
                 sides: [one, other],
                 ..
             }| {
                (is_on(one) && takes(other, system)) || (is_on(other) && takes(one, system))
            },
        )
    }

    /// Returns advice on the first alternative of which the system takes both sides or neither.
    pub fn unsettled(&self, system: &Node) -> Option<&'static str> {
        let is_open = |choice: &&Alternatives| {
            takes(choice.sides[0], system) == takes(choice.sides[1], system)
        };
        self.alternatives
            .iter()
            .find(is_open)
            .map(|choice| choice.advice)
    }
}

fn takes(side: &[Field], system: &Node) -> bool {
    side.iter().any(|field| !field.of(system).is_null())
}
