//! Series, parallel, k-out-of-n and consecutive systems are each a list of components.

use compact_str::CompactString;

use super::description::{DEFAULTS, Description, Family, plain_defaults};
use crate::error::{Result, bail};
use crate::model::blueprint::{Blueprint, KindRecipe};
use crate::model::{Kind, Mode, Table};
use crate::scenario::Node;
use crate::scenario::grammar::field::{BETA, COUNT, NAME, REQUIRED};
use crate::scenario::grammar::{
    AllowedParts, Field, Form, PartReader, Row, RowRole, Rows, Scope, Spec,
};

const ROW: [Field; 4] = [NAME, COUNT, REQUIRED, BETA];
const COMPONENTS: Field = Field::new(
    "components",
    Form::Rows(&Rows {
        role: RowRole::Component,
        fields: &ROW,
        leading: 1,
    }),
    "The parts, in order",
)
.required();
const K: Field = Field::new("k", Form::Count { least: 1 }, "How many components decide").required();
const ABOUT_MODE: &str = "G works while k work, and F fails once k have failed";
const MODE_G: Field = Field::new("mode", Form::Choice(&["G", "F"]), ABOUT_MODE);
const MODE_F: Field = Field::new("mode", Form::Choice(&["F", "G"]), ABOUT_MODE);
const CIRCULAR: Field = Field::new(
    "circular",
    Form::Flag,
    "Whether the last is next to the first",
);

pub const SERIES: Description = Description {
    name: "series",
    about: "Every part is needed",
    fields: &[COMPONENTS, DEFAULTS],
    alternatives: &[],
    templates: &[("", "components: [0.99, 0.99, 0.99]")],
    family: Family::List {
        is_side_by_side: false,
        rule: |_, _| "needs all".into(),
    },
    reach: AllowedParts::Anything,
    defaults: plain_defaults,
    read: |node, parts| {
        read(
            node,
            parts,
            KindRecipe::Fixed(Kind::OutOf {
                k: 1,
                mode: Mode::F,
            }),
        )
    },
};

pub const PARALLEL: Description = Description {
    name: "parallel",
    about: "Any one part is enough; all of them run (1+1, 2N)",
    family: Family::List {
        is_side_by_side: true,
        rule: |_, _| "needs any one".into(),
    },
    read: |node, parts| {
        read(
            node,
            parts,
            KindRecipe::Fixed(Kind::OutOf {
                k: 1,
                mode: Mode::G,
            }),
        )
    },
    ..SERIES
};

pub const OUT_OF: Description = Description {
    name: "k-out-of-n",
    about: "Any k of the n parts are enough; all run (N+1)",
    fields: &[K, COMPONENTS, MODE_G, DEFAULTS],
    templates: &[("", "k: 2, components: [0.99, 0.99, 0.99]")],
    family: Family::List {
        is_side_by_side: true,
        rule: |node, scope| match mode(&MODE_G, node) {
            Ok(Mode::F) => format!("fails with any {} down", shown_k(node, scope)),
            _ => format!("needs any {}", shown_k(node, scope)),
        },
    },
    read: |node, parts| {
        let k = K.bound_count(node, parts.scope)?;
        let mode = mode(&MODE_G, node)?;
        read(
            node,
            parts,
            KindRecipe::WithK(Kind::OutOf { k: 1, mode }, k),
        )
    },
    ..SERIES
};

pub const CONSECUTIVE: Description = Description {
    name: "consecutive",
    about: "Fails when k neighbours in a line or ring are down",
    fields: &[K, COMPONENTS, MODE_F, CIRCULAR, DEFAULTS],
    family: Family::List {
        is_side_by_side: false,
        rule: |node, scope| match mode(&MODE_F, node) {
            Ok(Mode::G) => format!("needs {} neighbours up", shown_k(node, scope)),
            _ => format!("fails with {} neighbours down", shown_k(node, scope)),
        },
    },
    read: |node, parts| {
        let k = K.bound_count(node, parts.scope)?;
        let mode = mode(&MODE_F, node)?;
        let circular = CIRCULAR.flag(node)?;
        read(
            node,
            parts,
            KindRecipe::WithK(
                Kind::Consecutive {
                    k: 1,
                    mode,
                    circular,
                },
                k,
            ),
        )
    },
    ..OUT_OF
};

fn mode(field: &Field, node: &Node) -> Result<Mode> {
    Ok(if field.choice(node)? == "G" {
        Mode::G
    } else {
        Mode::F
    })
}

fn shown_k(node: &Node, scope: &Scope) -> String {
    K.count(K.of(node), scope)
        .map_or("k".into(), |k| k.to_string())
}

fn read(node: &Node, parts: &mut PartReader, kind: KindRecipe) -> Result<Blueprint> {
    let scope: &Scope = parts.scope;
    let names: Vec<CompactString> = read_rows(node, parts, |row| {
        let (spec, fields) = Spec::read_with(row, scope, &ROW)?;
        Ok((spec, fields, 0))
    })?;
    Ok(parts.blueprint(kind, names))
}

/// Fills the table, and gives the rows' names. `split` gives a row's part, its values for [`ROW`] and its shape.
pub(super) fn read_rows<'a>(
    node: &'a Node,
    parts: &mut PartReader,
    mut split: impl FnMut(&'a Node) -> Result<(Spec, [&'a Node; 4], usize)>,
) -> Result<Vec<CompactString>> {
    let mut names: Vec<CompactString> = Vec::new();
    parts.table = Table::new(1);
    parts.is_group = true;
    COMPONENTS.each_row(node, |index, row| {
        if row.is_null() {
            bail!(
                "this row is empty; remove it, or write {{}} for a component that takes \
                 the defaults"
            );
        }
        let (spec, fields, shape) = split(row)?;
        let row = Row::read(&spec, fields, parts.scope)?;
        row.add_name(&mut names, index);
        parts.place = (COMPONENTS.key, index as u32);
        let (part, members) = parts.row(&COUNT, row)?;
        parts.table.add_filled_row(&[part], members, shape);
        Ok(())
    })?;
    Ok(names)
}
