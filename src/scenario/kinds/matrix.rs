//! The general method takes the user's own vectors and matrices.

use std::cell::RefCell;
use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::FxHashSet;

use super::description::{DEFAULTS, Description, Family, plain_defaults};
use crate::error::{Error, Result, Within, bail, unknown};
use crate::model::blueprint::{Blueprint, Constants, Counted, EntryPlace, KindRecipe};
use crate::model::{Filling, Matrix, Polynomial, Product, Table, expression};
use crate::number::Dimension;
use crate::scenario::Node;
use crate::scenario::grammar::field::CELL_COUNT;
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
const CELL: [Field; 3] = [NAMED, CELL_COUNT, WITH];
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

/// This reads entries, and notes those that name params.
struct EntryReader<'a> {
    scope: &'a Scope,
    /// In a matrix these names are variables, as some cell gives each a value of its own.
    variables: FxHashSet<&'a str>,
    constants: Constants,
    terms: usize,
}

impl<'a> EntryReader<'a> {
    fn new(system: &'a Node, scope: &'a Scope) -> Self {
        let cells = CELLS
            .of(system)
            .iter()
            .filter(|_| scope.names().next().is_some());
        EntryReader {
            scope,
            variables: cells.flat_map(|cell| WITH.of(cell).keys()).collect(),
            constants: Constants::default(),
            terms: 0,
        }
    }

    /// Hands `parse` the constants for the entry at this place. In a vector every name is one.
    fn entry<T>(
        &mut self,
        text: &str,
        place: EntryPlace,
        parse: impl FnOnce(expression::Constants) -> Result<T>,
    ) -> Result<T> {
        let scope = self.scope;
        let named = RefCell::new(Vec::new());
        let entry = parse(&|name: &str| {
            let param = scope.param_in(name);
            if matches!(place, EntryPlace::Matrix(_))
                && (param.is_none() || self.variables.contains(name))
            {
                return Ok(None);
            }
            param.inspect(|&param| scope.note_other_use(param, Dimension::Plain));
            named
                .borrow_mut()
                .extend(param.map(|param| (name.to_string(), param)));
            Ok(Some(
                scope
                    .quantity(name, Some(Dimension::Plain))?
                    .in_unit(scope.unit)
                    .to_rational(),
            ))
        })?;
        let named = named.into_inner();
        self.constants
            .entries
            .extend((!named.is_empty()).then(|| (place, text.into(), named)));
        Ok(entry)
    }

    fn matrices(&mut self, system: &Node) -> Result<Vec<Matrix>> {
        let named = mapping::named(MATRICES.of(system)).within(MATRICES.key)?;
        if named.is_empty() {
            bail!("`matrices` is missing; name at least one, such as step: [[x, 1 - x], [x, 0]]");
        }
        let read = |(index, (name, rows)): (usize, &crate::scenario::Entry)| {
            read_matrix(name, rows, index, self)
                .within(name.as_str())
                .within(MATRICES.key)
        };
        named.iter().enumerate().map(read).collect()
    }

    fn vector(&mut self, node: &Node, place: fn(usize) -> EntryPlace) -> Result<Vec<BigRational>> {
        let mut entry = |index: usize, node: &Node| {
            let text = mapping::text(node)?;
            self.entry(text, place(index), |constants| {
                expression::parse_number(text, constants)
            })
        };
        mapping::list(node)?
            .map(|(index, node)| entry(index, node).within(index))
            .collect()
    }
}

/// Fails unless the text could be an entry of some matrix.
pub fn check_entry(text: &str, scope: &Scope) -> Result<()> {
    let parse = |constants: expression::Constants| {
        expression::parse(text, &mut Vec::new(), constants).map(drop)
    };
    EntryReader::new(&Node::Null, scope).entry(text, EntryPlace::Matrix([0; 3]), parse)
}

pub fn read_matrices(system: &Node, scope: &Scope) -> Result<Vec<Matrix>> {
    EntryReader::new(system, scope).matrices(system)
}

fn read_matrix(name: &str, rows: &Node, number: usize, reader: &mut EntryReader) -> Result<Matrix> {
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
        let mut entry = |column: usize, node: &Node| {
            let text = mapping::text(node)?;
            let place = EntryPlace::Matrix([number, index, column]);
            let entry = reader.entry(text, place, |constants| {
                expression::parse(text, &mut matrix.variables, constants)
            })?;
            reader.terms += 1 + entry.terms().len();
            if reader.terms > MOST_TERMS {
                bail!("the matrices are over the limit of 200,000 terms; use a strip or a network");
            }
            Ok(entry)
        };
        let entries = mapping::list(row).and_then(|row| {
            row.map(|(column, node)| entry(column, node).within(column))
                .collect::<Result<Vec<Polynomial>>>()
        });
        matrix.entries.push(entries.within(index)?);
    }
    Ok(matrix)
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

fn read(node: &Node, parts: &mut PartReader) -> Result<Blueprint> {
    let scope = parts.scope;
    let mut reader = EntryReader::new(node, scope);
    let product = Product {
        gives_availability: RESULT.choice(node)? == "availability",
        left: reader
            .vector(LEFT.of(node), EntryPlace::Left)
            .within(LEFT.key)?,
        right: reader
            .vector(RIGHT.of(node), EntryPlace::Right)
            .within(RIGHT.key)?,
        matrices: reader.matrices(node)?,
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
    CELLS.each_row(node, |index, cell| {
        parts.place = (CELLS.key, index as u32);
        let [_, count, with] = mapping::read(cell, CELL.map(|field| field.key))?;
        let shape = matrix_of(cell)?;
        let count = parts.count(&CELL_COUNT, count, Counted::Cells)?;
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
    Ok(parts.blueprint(
        KindRecipe::Matrix(Arc::new(product), reader.constants),
        Vec::new(),
    ))
}
