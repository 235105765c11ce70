//! A grid of cells becomes a list of parts or of links: a mapping is proposed, and then applied.

use std::sync::Arc;

use super::account::Account;
use super::grid::{Cell, CellGrid, Quoting, Row};
use super::marks::Marks;
use super::options::Options;
use super::question::{Answer, Question, line_ranges};
use super::role::{Role, Subject};
use super::table::{Column, Table};
use super::topology::Topology;
use super::{columns, ends, layout, measures, names, parts, remarks, rows, shapes, unused};
use crate::error::{Error, Result, bail};
use crate::scenario::Node;
use crate::text::quoted;

pub enum Content {
    Components(Node),
    Edges(Topology),
}

pub fn read(
    grid: CellGrid,
    marks: &Marks,
    options: &Options,
    account: &mut Account,
) -> Result<Content> {
    let mut tables = layout::tables(retyped(grid, options, account), options)?;
    let content = propose(&mut tables, marks, options, account)
        .and_then(|()| apply(&mut tables, marks, options, account));
    account.tables.extend(tables.into_iter().map(Arc::new));
    content
}

pub fn retyped(mut grid: CellGrid, options: &Options, account: &mut Account) -> CellGrid {
    for (&(line, column), text) in &options.retyped {
        if let Ok(at) = grid.rows.binary_search_by_key(&line, |row| row.line) {
            let row = &mut grid.rows[at];
            account.note(format!(
                "line {line}: {} is retyped as {}",
                quoted(row.text(column)),
                quoted(text)
            ));
            row.replace(Cell {
                column: column as u32,
                text: text.into(),
                is_number: false,
            });
        }
    }
    grid.rows.retain(|row| !row.cells.is_empty());
    grid
}

fn propose(
    tables: &mut [Table],
    marks: &Marks,
    options: &Options,
    account: &mut Account,
) -> Result<()> {
    let is_alone = tables.len() == 1;
    for table in tables.iter_mut() {
        shapes::refuse(table, options)?;
        shapes::ask_for_section(table, options, account).map_or(Ok(()), Err)?;
        check_quotes(table, options, account)?;
        remarks::mark_comments(table, options);
        columns::from_header(table);
        columns::propose(table, is_alone, options);
    }
    columns::check_choices(tables, options)?;
    for table in tables.iter_mut() {
        ends::find(table, options, account);
        measures::read_unit_rows(table);
        marks.spread(table, options, account)?;
        remarks::mark_remarks(table, options);
        measures::find_unit_columns(table);
        columns::settle(table, options, account)?;
        if table.subject == Subject::Parts && !table.gives_failure() {
            return Err(unused::ask_for_figures(table, account));
        }
        measures::settle(table, options, account);
        ends::check_first_link(table, options, account);
        check_titles(table, options, account);
    }
    check_alike(tables, options, account)
}

fn apply(
    tables: &mut [Table],
    marks: &Marks,
    options: &Options,
    account: &mut Account,
) -> Result<Content> {
    let mut records = Vec::new();
    for table in tables.iter_mut() {
        records.extend(rows::read(table, options, account));
        marks.ask(table, options, account);
    }
    names::ask_about_near_names(&records, options, account);
    let is_of_links = tables[0].subject == Subject::Links;
    let system = (!is_of_links)
        .then(|| parts::system(tables, &records, options, account))
        .transpose()?;
    unused::ask(tables, options, account);
    if records.is_empty() {
        bail!("there are no rows to use below the header; add some");
    }
    Ok(system.map_or_else(
        || Content::Edges(Topology::of_rows(records, account)),
        Content::Components,
    ))
}

pub fn check_quotes(table: &Table, options: &Options, account: &mut Account) -> Result<()> {
    for (at, row) in table.rows.iter().enumerate() {
        match row.quoting {
            Quoting::Unclosed => {
                return Err(Error::new(
                    "a quote opens here and is never closed; close it or remove it",
                )
                .on_line(row.line));
            }
            Quoting::HoldsRows if at >= table.head.end && !options.keeps(row.line) => {
                let text = "a quote opens here and takes in the rows below. Are they one cell? If not, remove it.";
                account.ask(Question::of_lines(
                    &[row.line],
                    text,
                    [Answer::keep("they are one cell", &[row.line])],
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Asks whether several tables make one list, which they can if all are of parts or all of links.
fn check_alike(tables: &[Table], options: &Options, account: &mut Account) -> Result<()> {
    let headers = Vec::from_iter(tables.iter().filter_map(|table| Some(table.header()?.line)));
    let are_alike = tables
        .iter()
        .all(|table| table.subject == tables[0].subject);
    if tables.len() == 1 || (are_alike && headers[1..].iter().all(|line| options.keeps(*line))) {
        return Ok(());
    }
    let alone = |table: &Table| {
        let others = tables.iter().filter(|other| other.key != table.key);
        let spans = others.map(|other| {
            format!(
                "{}..{}",
                other.rows[0].line,
                other.rows[other.rows.len() - 1].line
            )
        });
        Answer::new(
            format!("table {} alone, of {}s", table.key, table.subject.noun()),
            "skip",
            Vec::from_iter(spans).join(","),
        )
    };
    let all = are_alike.then(|| Answer::keep("all, as one list", &headers[1..]));
    let text = format!(
        "There are {} tables, with headers on {}. Which are the system?",
        tables.len(),
        line_ranges(&headers)
    );
    let question = Question::new(
        text,
        all.into_iter().chain(tables.iter().take(6).map(alone)),
    );
    if !are_alike {
        return Err(account.stop(question));
    }
    account.ask(question.with_a_draft());
    Ok(())
}

/// Asks about rows above the header that look like data, which must not vanish as titles.
fn check_titles(table: &Table, options: &Options, account: &mut Account) {
    let Some(header) = table.header().filter(|_| options.header.is_none()) else {
        return;
    };
    let cells_of = |test: fn(&Column) -> bool| {
        Vec::from_iter(
            table
                .columns
                .iter()
                .filter(|column| test(column))
                .map(|column| column.index),
        )
    };
    let figures = cells_of(|column| column.role.aspect().is_some());
    let ends = cells_of(|column| matches!(column.role, Role::From | Role::To));
    let is_node = |name: &str| {
        table
            .body()
            .any(|(_, row)| ends.iter().any(|end| row.text(*end) == name))
    };
    let is_fraction = |cell: &Cell| {
        cell.rough_value()
            .is_some_and(|value| value > 0.0 && value < 1.0)
    };
    let is_data = |row: &&Row| {
        let has_figures = !figures.is_empty()
            && figures
                .iter()
                .all(|index| row.cell(*index).and_then(Cell::rough_value).is_some());
        let is_link = ends.iter().all(|end| row.cell(*end).is_some())
            && ends.iter().any(|end| is_node(row.text(*end)));
        let numbers = row
            .cells
            .iter()
            .filter(|cell| cell.rough_value().is_some())
            .count();
        row.cells.len() > 1
            && (has_figures || is_link || numbers > 1 || row.cells.iter().any(is_fraction))
    };
    let titles = table
        .left_out
        .iter()
        .filter(|(_, why)| **why == remarks::TITLE)
        .take(100);
    let lines = Vec::from_iter(
        titles
            .map(|(at, _)| &table.rows[*at])
            .filter(is_data)
            .map(|row| row.line),
    );
    if !lines.is_empty() {
        let text = format!(
            "This looks like data, but stands above the header on line {}. Is it a title? If not, give it a header.",
            header.line
        );
        account.ask(
            Question::of_lines(&lines, &text, [Answer::skip("it is a title", &lines)])
                .with_a_draft(),
        );
    }
}
