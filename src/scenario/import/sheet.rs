//! A grid of cells becomes a list of parts or of links.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::account::{Account, ImportQuestion, line_ranges};
use super::grid::{Cell, CellGrid, Quoting, Row};
use super::marks::Marks;
use super::message::{Message, advised};
use super::names::{Linkage, as_seen};
use super::options::Options;
use super::record::RowReader;
use super::remarks;
use super::role::{Role, Subject};
use super::rows::{check_part, read_rows, repair};
use super::table::Table;
use super::topology::{Site, Topology, TopologyLink};
use super::{columns, ends, hints, layout, measures, shapes, typeset, unused, vocabulary};
use crate::error::{Error, Result, bail};
use crate::scenario::Node;

use crate::text::{counted, listed, quoted};

pub enum Content {
    Components(Node),
    Edges(Topology),
}

pub fn read(
    mut grid: CellGrid,
    marks: &Marks,
    options: &Options,
    account: &mut Account,
) -> Result<Content> {
    retype(&mut grid, options, account);
    let mut tables = layout::tables(grid, options)?;
    tables
        .iter()
        .try_for_each(|table| shapes::refuse_matrix(table, options))?;
    let content =
        read_tables(&mut tables, marks, options, account).map_err(|error| match &tables[..] {
            [only]
                if !matches!(
                    account.question,
                    Some(ImportQuestion::Repair | ImportQuestion::Decimal)
                ) =>
            {
                shapes::explain(only, options).unwrap_or(error)
            }
            _ => error,
        });
    account.tables = tables.into_iter().map(Arc::new).collect();
    content
}

fn retype(grid: &mut CellGrid, options: &Options, account: &mut Account) {
    for (&(line, column), text) in &options.retyped {
        if let Ok(at) = grid.rows.binary_search_by_key(&line, |row| row.line) {
            let row: &mut Row = &mut grid.rows[at];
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
}

fn read_tables(
    tables: &mut [Table],
    marks: &Marks,
    options: &Options,
    account: &mut Account,
) -> Result<Content> {
    let is_alone = tables.len() == 1;
    for table in tables.iter_mut() {
        remarks::mark_comments(table, options);
        columns::from_header(table);
        columns::propose(table, is_alone, options);
        ends::find(table, options, account);
        measures::read_unit_rows(table);
        ends::mark_second_header(table, options, account);
        typeset::simplify(table, account);
        marks.spread(table, account)?;
        remarks::mark_remarks(table, options);
        measures::find_unit_columns(table);
    }
    tables
        .iter()
        .try_for_each(|table| check_quotes(table, options))?;
    columns::check_choices(tables, options)?;
    check_alike(tables, account)?;
    let mut rows = Vec::new();
    for table in tables.iter_mut() {
        let header = table.header().map(|row| row.line);
        let at_header = |error: Error| header.into_iter().fold(error, Error::on_line);
        columns::settle(table, account).map_err(at_header)?;
        if !options.ignore_rest {
            unused::check_ends(table, account).map_err(at_header)?;
        }
        columns::find_names(table);
        hints::check_enough(table, account)?;
        measures::settle(table, options, account)?;
        check_titles(table, options, account)?;
        rows.extend(read_rows(table, options, account)?);
        marks.doubt(table, options, account);
        unused::doubt_status(table, options, account);
    }
    if rows.is_empty() {
        bail!("there are no rows to use below the header; add some");
    }
    unused::doubt(tables, options, account);
    match tables[0].subject {
        Subject::Links => Ok(Content::Edges(edges(rows, account))),
        _ => components(rows, options, account).map(Content::Components),
    }
}

fn check_quotes(table: &Table, options: &Options) -> Result<()> {
    for (at, row) in table.rows.iter().enumerate() {
        let cause: Message = match row.quoting {
            Quoting::Unclosed => {
                "a quote opens here and is never closed; close it or remove it".into()
            }
            Quoting::HoldsRows if at >= table.head.end && !options.keeps(row.line) => advised(
                "a quote opens here and takes in the rows below",
                format!(
                    "--keep {} if they are one cell, or else remove it",
                    row.line
                ),
            ),
            _ => continue,
        };
        return Err(cause.error().on_line(row.line));
    }
    Ok(())
}

/// Fails unless the tables are all of parts or all of links, and so make one list.
fn check_alike(tables: &[Table], account: &mut Account) -> Result<()> {
    let [first, .., last] = tables else {
        return Ok(());
    };
    let other = tables.iter().find(|table| table.subject != first.subject);
    let span = |table: &Table| {
        format!(
            "{}..{}",
            table.rows[0].line,
            table.rows[table.rows.len() - 1].line
        )
    };
    let headers: Vec<usize> = tables
        .iter()
        .filter_map(|table| Some(table.header()?.line))
        .collect();
    let place = format!(
        "there are {} tables, with headers on {}",
        tables.len(),
        line_ranges(&headers)
    );
    let options = format!(
        "--skip {} or --skip {} to leave one out",
        span(first),
        span(other.unwrap_or(last))
    );
    if other.is_some() {
        return Err(advised(
            format!("{place}, and some list parts where others list links"),
            options,
        )
        .error());
    }
    account.doubt(advised(
        format!("{place}, and all are read into one system"),
        options,
    ));
    Ok(())
}

/// Fails if the rows above the header look like data, which must not vanish as titles.
fn check_titles(table: &Table, options: &Options, account: &mut Account) -> Result<()> {
    if options.header.is_some() {
        return Ok(());
    }
    let Some(header) = table.header() else {
        return Ok(());
    };
    let titles = table
        .left_out
        .iter()
        .filter(|(_, why)| **why == remarks::TITLE);
    let titles: Vec<&Row> = titles
        .map(|(at, _)| &table.rows[*at])
        .filter(|row| row.cells.len() > 1)
        .collect();
    let mut reader = RowReader::new(table, options);
    let mut scratch = Account::default();
    let mut readable = titles.iter().filter(|row| {
        let fields = reader.fields(row, &mut scratch);
        fields.is_ok_and(|fields| match table.subject {
            Subject::Links => {
                let ends = [Role::From, Role::To]
                    .map(|end| table.with_role(end).map_or(0, |column| column.index));
                let is_node = |name: &str| {
                    table
                        .body()
                        .any(|(_, other)| ends.iter().any(|end| other.text(*end) == name))
                };
                ends.iter().all(|end| row.cell(*end).is_some())
                    && ends.iter().any(|end| is_node(row.text(*end)))
            }
            _ => check_part(&fields, &Node::Null).is_ok(),
        })
    });
    let is_measure = |cell: &Cell| {
        cell.rough_value().is_some() || (cell.looks_numeric() && cell.text.ends_with('%'))
    };
    let is_table = titles.windows(2).any(|pair| {
        let is_header = !pair[0].has_numbers() && pair[0].cells.len() == pair[1].cells.len();
        let is_known = pair[0]
            .texts()
            .any(|(_, text)| vocabulary::recognise(text).is_some());
        let has_fraction = pair[1]
            .cells
            .iter()
            .any(|cell| cell.rough_value().is_some_and(|value| value < 1.0));
        let measures = pair[1].cells.iter().filter(|cell| is_measure(cell)).count();
        is_header
            && (measures > 1
                || has_fraction
                || (measures > 0 && is_known && pair[0].cells.len() > 2))
    });
    let pairs = titles
        .iter()
        .map(|row| [0, 1].map(|end| row.cells[end].text.as_str()));
    let is_table = is_table || (table.subject == Subject::Links && Linkage::of(pairs).overlap);
    let (Some(first), Some(last)) = (titles.first(), titles.last()) else {
        return Ok(());
    };
    let skip = format!(
        "--skip {}..{} to leave them out, or with --header 0 if no row is a header",
        first.line, last.line
    );
    if is_table || readable.next().is_some() {
        let cause = format!(
            "the rows above the header on line {} look like a table too, but lack a known header",
            header.line
        );
        return Err(advised(cause, skip).error().on_line(first.line));
    }
    if titles.iter().filter(|row| row.has_numbers()).count() > 1 {
        account.doubt(format!(
            "the rows above the header on line {} have numbers, but are taken for titles",
            header.line
        ));
    }
    Ok(())
}

fn edges(rows: Vec<(usize, Node)>, account: &mut Account) -> Topology {
    let mut topology = Topology::default();
    let mut sites = FxHashMap::default();
    let mut merged = Vec::new();
    for (line, fields) in rows {
        let link = TopologyLink::of(&fields, line);
        let ends = link.ends.each_ref().map(String::as_str);
        let ids = ends.map(as_seen);
        for (id, written) in ids.iter().zip(ends) {
            let number = *sites.entry(id.clone()).or_insert(topology.sites.len());
            match topology.sites.get_mut(number) {
                None => topology.sites.push(Site {
                    id: id.clone(),
                    label: Some(written.into()),
                    line,
                    ..Site::default()
                }),
                Some(site) if site.label.as_deref() == Some(written) => {}
                Some(site) => {
                    site.label = Some(id.clone());
                    merged.push(quoted(id));
                }
            }
        }
        topology.links.push(TopologyLink { ends: ids, ..link });
    }
    merged.sort();
    merged.dedup();
    if !merged.is_empty() {
        account.note(format!(
            "{} written in several ways that look alike, and each is one node: {}",
            counted(merged.len(), "name"),
            listed(&merged, 12)
        ));
    }
    topology
}

fn components(rows: Vec<(usize, Node)>, options: &Options, account: &mut Account) -> Result<Node> {
    let has_figures = !options.edge.is_null() || !options.node.is_null();
    if has_figures
        || options.terminals.is_some()
        || options.cuts.is_some()
        || options.largest_part
        || options.keep_opposites
    {
        return Err(advised(
            "this is a list of components, so the options for topologies do not apply",
            "--column NAME=from --column NAME=to if it lists links",
        )
        .error());
    }
    let has_capacities: bool = rows
        .iter()
        .any(|(_, fields)| !fields.get(Role::Capacity.key()).is_null());
    let lacking = rows
        .iter()
        .filter(|(_, fields)| has_capacities && fields.get(Role::Capacity.key()).is_null());
    let lines: Vec<usize> = lacking.map(|(line, _)| *line).collect();
    if !lines.is_empty() {
        bail!(
            "{}: no capacity is given, though other rows have one; fill it in, or leave the row out",
            line_ranges(&lines)
        );
    }
    if (has_capacities || options.wants_capacities())
        && options.demand.is_none()
        && options.pasted_into.is_none()
    {
        return Err(advised(
            "capacities need a demand to meet",
            "--demand VALUE, or --demand FILE with a column of loads",
        )
        .error());
    } else if options.wants_capacities() && !has_capacities && options.pasted_into.is_none() {
        account.doubt(advised(
            "no column gives capacities, so each part counts as 1",
            "--column NAME=capacity",
        ));
    }
    let usual = if options.k.is_some() {
        "k-out-of-n"
    } else if has_capacities || options.demand.is_some() {
        "capacity"
    } else {
        "series"
    };
    let kind = options.kind.as_deref().unwrap_or(usual);
    if options.kind.is_none() && options.pasted_into.is_none() {
        account.note(advised(
            format!("the components are taken as {kind}"),
            "--kind for another",
        ));
    }
    let system = Node::map([("kind", kind.into())])
        .with("k", options.k.as_ref().map_or(Node::Null, Node::text));
    let components = Node::list(rows.into_iter().map(|(_, fields)| fields));
    Ok(system
        .with("defaults", repair(options))
        .with("components", components))
}
