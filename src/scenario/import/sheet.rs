//! A grid of cells becomes a list of parts or of links: a mapping is proposed, and then applied.

use std::sync::Arc;

use super::grid::Quoting;
use super::marks::Marks;
use super::question::line_ranges;
use super::remarks::TITLE;
use super::topology::Topology;
use super::{
    Account, Answer, Cell, CellGrid, Column, Options, Role, Row, Subject, Table, columns, ends,
    layout, measures, names, parts, remarks, rows, shapes, unused,
};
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
    let mut tables = layout::tables(retyped(grid, options, account), false, options)?;
    let content = propose(&mut tables, marks, options, account)
        .and_then(|()| apply(&mut tables, marks, options, account));
    account.tables.extend(tables.into_iter().map(Arc::new));
    content
}

pub fn retyped(mut grid: CellGrid, options: &Options, account: &mut Account) -> CellGrid {
    for (&(line, column), text) in &options.retyped {
        if let Ok(at) = grid.rows.binary_search_by_key(&line, |row| row.line) {
            let row = &mut grid.rows[at];
            let [old, new] = [row.text(column), text].map(quoted);
            account.note(format!("line {line}: {old} is retyped as {new}"));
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
        shapes::ask_for_section(table, options, account)?;
        read_head(table, is_alone, options, account)?;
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
    let are_parts = tables[0].subject == Subject::Parts;
    let system = are_parts.then(|| parts::system(tables, &records, options, account));
    let system = system.transpose()?;
    unused::ask(tables, options, account);
    match system {
        _ if records.is_empty() => bail!("there are no rows to use below the header; add some"),
        Some(system) => Ok(Content::Components(system)),
        None => Ok(Content::Edges(Topology::of_rows(records, account))),
    }
}

/// Leaves out the titles and comments, and gives the table the columns that its header names.
pub fn read_head(
    table: &mut Table,
    is_alone: bool,
    options: &Options,
    account: &mut Account,
) -> Result<()> {
    for (at, row) in table.rows.iter().enumerate() {
        let line = [row.line];
        match row.quoting {
            Quoting::Unclosed => {
                let cause = "a quote opens here and is never closed; close it or remove it";
                return Err(Error::new(cause).on_line(row.line));
            }
            Quoting::HoldsRows if at >= table.head.end && !options.keeps(row.line) => {
                let text = "a quote opens here and takes in the rows below. Are they one cell? If not, remove it.";
                account.ask_at(&line, text, [Answer::keep("they are one cell", &line)]);
            }
            _ => {}
        }
    }
    remarks::mark_comments(table, options);
    columns::from_header(table);
    columns::propose(table, is_alone, options);
    Ok(())
}

/// Asks whether several tables make one list, which they can if all are of parts or all of links.
fn check_alike(tables: &[Table], options: &Options, account: &mut Account) -> Result<()> {
    let headers = Vec::from_iter(tables.iter().filter_map(|table| Some(table.header()?.line)));
    let are_alike = tables.iter().all(|one| one.subject == tables[0].subject);
    if tables.len() == 1 || (are_alike && headers[1..].iter().all(|line| options.keeps(*line))) {
        return Ok(());
    }
    let alone = |table: &Table| {
        let others = tables.iter().filter(|other| other.key != table.key);
        let span = |rows: &[Row]| format!("{}..{}", rows[0].line, rows[rows.len() - 1].line);
        let spans = Vec::from_iter(others.map(|other| span(&other.rows)));
        let meaning = format!("table {} alone, of {}s", table.key, table.subject.noun());
        Answer::new(meaning, "skip", spans.join(","))
    };
    let all = are_alike.then(|| Answer::keep("all, as one list", &headers[1..]));
    let answers = all.into_iter().chain(tables.iter().take(6).map(alone));
    let (count, lines) = (tables.len(), line_ranges(&headers));
    let text = format!("There are {count} tables, with headers on {lines}. Which are the system?");
    let question = account.ask(text, answers);
    question.leaves_a_draft = are_alike;
    if are_alike {
        Ok(())
    } else {
        Err(question.stop())
    }
}

/// Asks about rows above the header that look like data, which must not vanish as titles.
fn check_titles(table: &Table, options: &Options, account: &mut Account) {
    let Some(header) = table.header().filter(|_| options.header.is_none()) else {
        return;
    };
    let figures = || {
        table
            .columns
            .iter()
            .filter(|one| one.role.aspect().is_some())
    };
    let ends = [Role::From, Role::To].map(|end| table.with_role(end));
    let ends = Vec::from_iter(ends.iter().flatten().map(|column| column.index));
    let meets = |row: &Row, name: &str| ends.iter().any(|end| row.text(*end) == name);
    let is_node = |name: &str| table.body().any(|(_, row)| meets(row, name));
    let is_data = |row: &&Row| {
        let is_given =
            |column: &Column| row.cell(column.index).and_then(Cell::rough_value).is_some();
        let has_figures = figures().count() > 0 && figures().all(is_given);
        let is_link = ends.iter().all(|end| row.cell(*end).is_some())
            && ends.iter().any(|end| is_node(row.text(*end)));
        let numbers = Vec::from_iter(row.cells.iter().filter_map(Cell::rough_value));
        let has_fraction = numbers.iter().any(|value| *value > 0.0 && *value < 1.0);
        row.cells.len() > 1 && (has_figures || is_link || numbers.len() > 1 || has_fraction)
    };
    let titles = table.left_out.iter().filter(|(_, why)| **why == TITLE);
    let titles = titles.take(100).map(|(at, _)| &table.rows[*at]);
    let lines = Vec::from_iter(titles.filter(is_data).map(|row| row.line));
    if !lines.is_empty() {
        let text = format!(
            "This looks like data, but stands above the header on line {}. Is it a title? If not, give it a header.",
            header.line
        );
        let answers = [Answer::skip("it is a title", &lines)];
        account.ask_at(&lines, &text, answers).with_a_draft();
    }
}
