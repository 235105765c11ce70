//! Ladders, strips and networks have nodes in common, and defaults for edges and nodes.

use crate::error::{Result, Within};
use crate::scenario::Node;
use crate::scenario::grammar::field::{NAME, check_keys};
use crate::scenario::grammar::{Field, Form, Scope, Spec, mapping};

const EDGE: Field = Field::new("edge", Form::Part, "The figures that an edge lacks");
const NODE: Field = Field::new("node", Form::Part, "The figures that a node lacks");
pub const DEFAULTS: Field = Field::new(
    "defaults",
    Form::Group(&[EDGE, NODE]),
    "The figures that a part lacks",
);

const fn coordinate(key: &'static str, about: &'static str) -> Field {
    Field::new(key, Form::Coordinate, about).wide(8)
}

pub const fn node_row(name_width: usize) -> [Field; 5] {
    [
        NAME.required().wide(name_width),
        coordinate("lon", "Degrees east"),
        coordinate("lat", "Degrees north"),
        coordinate("x", "Where it is drawn, rightwards"),
        coordinate("y", "Where it is drawn, upwards"),
    ]
}

#[derive(Default)]
pub struct GraphDefaults {
    pub edge: Spec,
    pub node: Spec,
}

impl GraphDefaults {
    pub fn read(system: &Node, scope: &Scope) -> Result<GraphDefaults> {
        let own = DEFAULTS.of(system);
        let spec = |field: Field| Spec::read(field.of(own), scope).within(field.key);
        let read = || {
            Ok(GraphDefaults {
                edge: spec(EDGE)?,
                node: spec(NODE)?,
            })
        };
        check_keys(own, &[EDGE, NODE])
            .and_then(|()| read())
            .within(DEFAULTS.key)
    }
}

/// A node is drawn so far east and north.
pub type Spot = (f64, f64);

/// Returns a node's name, figures and place. A bare word is just the name.
pub fn read_node<'a>(row: &'a Node, scope: &Scope) -> Result<(&'a str, Spec, Option<Spot>)> {
    const ROW: [Field; 5] = node_row(0);
    if let Node::Text(_) = row {
        return Ok((mapping::text(row)?, Spec::default(), None));
    }
    let (spec, found) = Spec::read_with(row, scope, &ROW)?;
    let coordinate = |index: usize| ROW[index].coordinate(found[index]);
    let spot = coordinate(1)?
        .zip(coordinate(2)?)
        .or(coordinate(3)?.zip(coordinate(4)?));
    Ok((NAME.text(found[0])?, spec, spot))
}
