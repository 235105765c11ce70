//! The general method: the user's own vectors and matrices.

use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::FxHashSet;

use super::expression::{self, Constants};
use super::{Builder, Scope, Spec, fields};
use crate::error::{Error, Result, Within, bail};
use crate::model::{Kind, Matrix, Polynomial, Product, System, Table};
use crate::number::Dimension;
use crate::scenario::Node;
use crate::text::{position, unknown};

/// The most entries and terms that all the matrices may have together.
const MOST_TERMS: usize = 200_000;

fn constant(name: &str, scope: &Scope) -> Result<BigRational> {
    let quantity = scope.quantity(name, Some(Dimension::Plain))?;
    Ok(quantity.in_unit(scope.unit).to_rational())
}

/// A name in an entry is a constant if it is a param that no cell gives a value of its own.
fn with_constants<T>(system: &Node, scope: &Scope, read: impl FnOnce(Constants) -> T) -> T {
    let has_params = !scope.params().is_empty();
    let cells = system.get("cells").iter().filter(|_| has_params);
    let bound: FxHashSet<&str> = cells.flat_map(|cell| cell.get("with").keys()).collect();
    read(
        &|name: &str| match scope.is_param(name) && !bound.contains(name) {
            true => constant(name, scope).map(Some),
            false => Ok(None),
        },
    )
}

/// Whether the text could be an entry of some matrix.
pub fn check_entry(text: &str, scope: &Scope) -> Result<()> {
    with_constants(&Node::Null, scope, |constants| {
        expression::parse(text, &mut Vec::new(), constants)
    })
    .map(drop)
}

pub fn read_matrices(system: &Node, scope: &Scope) -> Result<Vec<Matrix>> {
    let named = fields::named(system.get("matrices")).within("matrices")?;
    if named.is_empty() {
        bail!("`matrices` is missing; name at least one, such as step: [[x, 1 - x], [x, 0]]");
    }
    let mut terms = 0;
    with_constants(system, scope, |constants| {
        let read = |(name, rows): &crate::scenario::Entry| {
            read_matrix(name, rows, constants, &mut terms)
                .within(name.as_str())
                .within("matrices")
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
    for (index, row) in fields::list(rows)? {
        if row.len() != rows.item(0).len() {
            return Err(Error::new(format!(
                "size mismatch: this row has {} entries and the first has {}; make them equal",
                row.len(),
                rows.item(0).len()
            ))
            .within(index));
        }
        let mut entry = |node: &Node| {
            let entry = expression::parse(fields::text(node)?, &mut matrix.variables, constants)?;
            *terms += 1 + entry.terms().len();
            if *terms > MOST_TERMS {
                bail!("the matrices are over the limit of 200,000 terms; use a strip or a network");
            }
            Ok(entry)
        };
        let entries = fields::list(row).and_then(|row| {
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
            expression::parse(fields::text(node)?, &mut Vec::new(), &constants)?
                .coefficients(&[], 1)
                .remove(0),
        )
    };
    fields::list(node)?
        .map(|(index, node)| entry(node).within(index))
        .collect()
}

/// Which matrix a cell uses. It need not say if there is only one.
pub fn matrix_of(cell: &Node, matrices: &[Matrix]) -> Result<usize> {
    let names = || matrices.iter().map(|matrix| matrix.name.as_str());
    match cell.get("matrix") {
        Node::Null if matrices.len() == 1 => Ok(0),
        node => fields::text(node)
            .and_then(|name| {
                position(names(), name).ok_or_else(|| unknown("matrix", name, names()))
            })
            .within("matrix"),
    }
}

pub(super) fn build(builder: &mut Builder, node: &Node) -> Result<System> {
    let [_, _, result, left, right, defaults, cells] = fields::read(
        node,
        [
            "kind", "matrices", "result", "left", "right", "defaults", "cells",
        ],
    )?;
    let product = Product {
        gives_availability: fields::choice(result, "result", &["availability", "unavailability"])
            .within("result")?
            == 0,
        left: read_vector(left, &builder.scope).within("left")?,
        right: read_vector(right, &builder.scope).within("right")?,
        matrices: read_matrices(node, &builder.scope)?,
    };
    let defaults = Spec::read(defaults, &builder.scope).within("defaults")?;
    let width = product
        .matrices
        .iter()
        .map(|matrix| matrix.variables.len())
        .max()
        .unwrap_or(0);
    let (mut table, mut shared, mut size) = (Table::new(width), None, product.right.len());
    for (index, cell) in fields::list(cells).within("cells")? {
        let mut add = || {
            let [_, count, with] = fields::read(cell, ["matrix", "count", "with"])?;
            let (shape, count) = (
                matrix_of(cell, &product.matrices)?,
                builder.count(count, table.cells())?,
            );
            let matrix = &product.matrices[shape];
            let (name, rows, columns) = (&matrix.name, matrix.rows(), matrix.columns());
            if columns != size || (count > 1 && rows != columns) {
                let before = if columns == size { rows } else { size };
                bail!(
                    "size mismatch: {name} is {rows} by {columns}, but the vector before it has {before} entries; match its columns to `right` or to the rows of the matrix before"
                );
            }
            size = rows;
            let mut given = vec![None; width];
            fields::read_into(
                with,
                matrix.variables.iter().map(|name| name.as_str()),
                &mut given,
            )
            .within("with")?;
            let mut slots = vec![Table::IMPLIED; width];
            for ((slot, given), name) in slots.iter_mut().zip(given).zip(&matrix.variables) {
                let spec = Spec::read(given.unwrap_or(&Node::Null), &builder.scope);
                *slot = spec
                    .and_then(|spec| {
                        builder.part_or_default(&mut table, &spec, &defaults, &mut shared)
                    })
                    .within(name.as_str())
                    .within("with")?;
            }
            table.add_row(&slots, count, shape);
            Ok(())
        };
        add().within(index).within("cells")?;
    }
    if size != product.left.len() {
        return Err(Error::new(format!("size mismatch: it has {} entries, but the last matrix has {size} rows; make them equal", product.left.len())).within("left"));
    }
    System::new(Kind::Matrix(Arc::new(product)), table, Vec::new())
}
