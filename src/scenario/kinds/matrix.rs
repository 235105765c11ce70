//! The general method takes the user's own vectors and matrices.

use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::FxHashSet;

use super::description::{DEFAULTS, Description, Family, plain_defaults};
use super::expression::{self, Constants};
use crate::error::{Error, Result, Within, bail, unknown};
use crate::model::{Filling, Kind, Matrix, Polynomial, Product, System, Table};
use crate::number::Dimension;
use crate::scenario::Node;
use crate::scenario::grammar::field::COUNT;
use crate::scenario::grammar::{
    AllowedParts, Field, Form, PartReader, RowRole, Rows, Scope, Spec, mapping,
};
use crate::text::Names;

pub const WITH: Field = Field::new(
    "with",
    Form::NamedParts,
    "The figures of the matrix's variables",
);
pub const NAMED: Field = Field::new(
    "matrix",
    Form::MatrixName,
    "Which matrix, if there are several",
)
.wide(6);
const CELL: [Field; 3] = [NAMED, COUNT, WITH];
const CELLS: Field = Field::new(
    "cells",
    Form::Rows(&Rows {
        role: RowRole::MatrixCell,
        fields: &CELL,
        leading: 2,
    }),
    "The factors, from the right",
)
.required();
const RESULT: Field = Field::new(
    "result",
    Form::Choice(&["availability", "unavailability"]),
    "What the product gives",
);
const LEFT: Field =
    Field::new("left", Form::Vector, "The row vector after the last cell").required();
const RIGHT: Field = Field::new(
    "right",
    Form::Vector,
    "The column vector before the first cell",
)
.required();
pub const MATRICES: Field = Field::new(
    "matrices",
    Form::Matrices,
    "Rows of multilinear polynomials, by name",
)
.required();

pub const MATRIX: Description = Description {
    name: "matrix",
    about: "A product of transfer matrices that you write",
    fields: &[CELLS, RESULT, LEFT, RIGHT, DEFAULTS, MATRICES],
    alternatives: &[],
    templates: &[(
        "",
        "left: [1, 0], right: [1, 1], defaults: {p: 0.9}, \
        matrices: {step: [[x, 1 - x], [x, 0]]}, cells: [{matrix: step, count: 5}]",
    )],
    family: Family::Matrix,
    reach: AllowedParts::Blocks,
    defaults: plain_defaults,
    read,
};

/// All the matrices together may have so many entries and terms.
const MOST_TERMS: usize = 200_000;

fn constant(name: &str, scope: &Scope) -> Result<BigRational> {
    scope
        .param_in(name)
        .inspect(|&index| scope.fix(index, Dimension::Plain));
    let quantity = scope.quantity(name, Some(Dimension::Plain))?;
    Ok(quantity.in_unit(scope.unit).to_rational())
}

/// Calls `read` with the constants. A name is one if it is a param that no cell gives a value of
/// its own.
fn with_constants<T>(system: &Node, scope: &Scope, read: impl FnOnce(Constants) -> T) -> T {
    let has_params = scope.names().next().is_some();
    let mut bound: FxHashSet<&str> = FxHashSet::default();
    if has_params {
        bound.extend(
            CELLS
                .of(system)
                .iter()
                .flat_map(|cell| WITH.of(cell).keys()),
        );
    }
    read(&|name: &str| {
        if scope.is_param(name) && !bound.contains(name) {
            constant(name, scope).map(Some)
        } else {
            Ok(None)
        }
    })
}

/// Fails unless the text could be an entry of some matrix.
pub fn check_entry(text: &str, scope: &Scope) -> Result<()> {
    with_constants(&Node::Null, scope, |constants| {
        expression::parse(text, &mut Vec::new(), constants)
    })
    .map(drop)
}

pub fn read_matrices(system: &Node, scope: &Scope) -> Result<Vec<Matrix>> {
    let named = mapping::named(MATRICES.of(system)).within(MATRICES.key)?;
    if named.is_empty() {
        bail!("`matrices` is missing; name at least one, such as step: [[x, 1 - x], [x, 0]]");
    }
    let mut terms = 0;
    with_constants(system, scope, |constants| {
        let read = |(name, rows): &crate::scenario::Entry| {
            read_matrix(name, rows, constants, &mut terms)
                .within(name.as_str())
                .within(MATRICES.key)
        };
        named.iter().map(read).collect()
    })
}

fn read_matrix(name: &str, rows: &Node, constants: Constants, terms: &mut usize) -> Result<Matrix> {
    let mut matrix = Matrix {
        name: name.trim().into(),
        variables: Vec::new(),
        entries: Vec::new(),
    };
    for (index, row) in mapping::list(rows)? {
        if row.len() != rows.item(0).len() {
            return Err(Error::new(format!(
                "size mismatch: this row has {} entries and the first has {}; make them equal",
                row.len(),
                rows.item(0).len()
            ))
            .within(index));
        }
        let mut entry = |node: &Node| {
            let entry = expression::parse(mapping::text(node)?, &mut matrix.variables, constants)?;
            *terms += 1 + entry.terms().len();
            if *terms > MOST_TERMS {
                bail!("the matrices are over the limit of 200,000 terms; use a strip or a network");
            }
            Ok(entry)
        };
        let entries = mapping::list(row).and_then(|row| {
            row.map(|(column, node)| entry(node).within(column))
                .collect::<Result<Vec<Polynomial>>>()
        });
        matrix.entries.push(entries.within(index)?);
    }
    Ok(matrix)
}

fn read_vector(node: &Node, scope: &Scope) -> Result<Vec<BigRational>> {
    let constants = |name: &str| constant(name, scope).map(Some);
    let entry = |node: &Node| {
        Ok(
            expression::parse(mapping::text(node)?, &mut Vec::new(), &constants)?
                .coefficients(&[], 1)
                .remove(0),
        )
    };
    mapping::list(node)?
        .map(|(index, node)| entry(node).within(index))
        .collect()
}

/// Returns a function that finds a cell's matrix. A cell need not name it if there is only one.
pub fn chooser(matrices: &[Matrix]) -> impl Fn(&Node) -> Result<usize> + use<> {
    let known: Vec<String> = matrices
        .iter()
        .map(|matrix| matrix.name.to_string())
        .collect();
    let names = Names::new(known.iter().map(String::as_str));
    move |cell| match NAMED.of(cell) {
        Node::Null if known.len() == 1 => Ok(0),
        node => {
            let name = NAMED.text(node)?;
            let found = names
                .find(name)
                .ok_or_else(|| unknown("matrix", name, known.iter().map(String::as_str)));
            found.within(NAMED.key)
        }
    }
}

fn read(node: &Node, parts: &mut PartReader) -> Result<System> {
    let scope = parts.scope;
    let vector = |field: Field| read_vector(field.of(node), scope).within(field.key);
    let product = Product {
        gives_availability: RESULT.choice(node)? == "availability",
        left: vector(LEFT)?,
        right: vector(RIGHT)?,
        matrices: read_matrices(node, scope)?,
    };
    let width = product
        .matrices
        .iter()
        .map(|matrix| matrix.variables.len())
        .max()
        .unwrap_or(0);
    let matrix_of = chooser(&product.matrices);
    let mut size = product.right.len();
    parts.table = Table::new(width);
    CELLS.each_row(node, |_, cell| {
        let [_, count, with] = mapping::read(cell, CELL.map(|field| field.key))?;
        let shape = matrix_of(cell)?;
        let count = parts.count(count, parts.table.cells())?;
        let matrix = &product.matrices[shape];
        let name = &matrix.name;
        let rows = matrix.rows();
        let columns = matrix.columns();
        if columns != size || (count > 1 && rows != columns) {
            let before = if columns == size { rows } else { size };
            bail!(
                "size mismatch: {name} is {rows} by {columns}, but the vector before it \
                 has {before} entries; match its columns to `right` or to the rows of the \
                 matrix before"
            );
        }
        size = rows;
        let mut given = vec![None; width];
        let mut slots = vec![Filling::default(); width];
        let variables = matrix.variables.iter().map(|name| name.as_str());
        mapping::read_into(with, variables.clone(), &mut given).within(WITH.key)?;
        for ((slot, given), name) in slots.iter_mut().zip(given).zip(variables) {
            let spec = Spec::read(given.unwrap_or(&Node::Null), scope);
            *slot = spec
                .and_then(|spec| parts.part(&spec, 0))
                .within(name)
                .within(WITH.key)?;
        }
        parts.table.add_filled_row(&slots, count, shape);
        Ok(())
    })?;
    if size != product.left.len() {
        let entries = product.left.len();
        let cause = format!(
            "size mismatch: it has {entries} entries, but the last matrix has {size} rows; make them equal"
        );
        return Err(Error::new(cause).within(LEFT.key));
    }
    System::new(
        Kind::Matrix(Arc::new(product)),
        parts.take_table(),
        Vec::new(),
    )
}
