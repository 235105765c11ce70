//! A graph file's nodes and links become two tables, whose columns are their attributes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::{self, Record};
use super::topology::{Site, Topology, TopologyLink};
use super::{Account, Column, Options, Role, Row, Subject, Table, columns, measures, unused};
use crate::error::{Error, Result};
use crate::scenario::Node;
use crate::text::{counted, listed};

struct Attributes {
    table: Table,
    numbers: FxHashMap<String, usize>,
}

impl Attributes {
    fn new(subject: Subject, first: &[&str]) -> Attributes {
        let table = Table {
            subject,
            key: subject.noun().into(),
            is_of_graph: true,
            ..Table::default()
        };
        let mut attributes = Attributes {
            table,
            numbers: FxHashMap::default(),
        };
        first.iter().for_each(|key| _ = attributes.number(key));
        attributes
    }

    fn number(&mut self, key: &str) -> usize {
        let columns = &mut self.table.columns;
        *self.numbers.entry(key.to_lowercase()).or_insert_with(|| {
            columns.push(Column {
                index: columns.len(),
                header: key.into(),
                ..Column::default()
            });
            columns.len() - 1
        })
    }

    fn add<'a>(&mut self, line: usize, pairs: impl Iterator<Item = (&'a str, &'a str)>) {
        let mut row = Row::on_line(line);
        for (key, value) in pairs {
            row.push(
                self.number(key),
                value,
                value.trim().parse().is_ok_and(f64::is_finite),
            );
        }
        row.cells.sort_by_key(|cell| cell.column);
        row.cells.shrink_to_fit();
        self.table.rows.push(row);
    }
}

pub struct GraphTables {
    pub name: Option<String>,
    pub directed: bool,
    /// The format does not say that its longitudes and latitudes are such.
    pub guesses_degrees: bool,
    nodes: Attributes,
    links: Attributes,
    /// These nodes are boxes drawn around others.
    groups: Vec<usize>,
}

impl Default for GraphTables {
    fn default() -> Self {
        GraphTables {
            name: None,
            directed: false,
            guesses_degrees: false,
            nodes: Attributes::new(Subject::Nodes, &["id"]),
            links: Attributes::new(Subject::Links, &["source", "target"]),
            groups: Vec::new(),
        }
    }
}

impl GraphTables {
    pub fn add_node<'a>(
        &mut self,
        id: &'a str,
        line: usize,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        self.nodes.add(line, [("id", id)].into_iter().chain(pairs));
    }

    /// Says that the last node is a box around others.
    pub fn mark_group(&mut self) {
        self.groups.push(self.nodes.table.rows.len() - 1);
    }

    pub fn add_link<'a>(
        &mut self,
        ends: [&'a str; 2],
        line: usize,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) {
        self.links.add(
            line,
            ["source", "target"].into_iter().zip(ends).chain(pairs),
        );
    }

    pub fn read(self, options: &Options, account: &mut Account) -> Result<Topology> {
        let mut tables = [self.links.table, self.nodes.table];
        leave_out_groups(&mut tables, &self.groups, account);
        let rows = read_tables(&mut tables, options, account);
        account.tables = tables.into_iter().map(Arc::new).collect();
        let (links, sites) = rows?;
        Ok(Topology {
            name: self.name,
            sites,
            links,
            directed: self.directed,
            guesses_degrees: self.guesses_degrees,
        })
    }
}

fn leave_out_groups([links, nodes]: &mut [Table; 2], groups: &[usize], account: &mut Account) {
    if groups.is_empty() {
        return;
    }
    let ends: FxHashSet<&str> = links
        .rows
        .iter()
        .flat_map(|row| [row.text(0), row.text(1)])
        .collect();
    let (linked, boxes): (Vec<usize>, Vec<usize>) = groups
        .iter()
        .partition(|at| ends.contains(nodes.rows[**at].text(0)));
    nodes
        .left_out
        .extend(boxes.into_iter().map(|at| (at, "a box around other nodes")));
    if !linked.is_empty() {
        let ids: Vec<&str> = linked.iter().map(|at| nodes.rows[*at].text(0)).collect();
        account.note(format!(
            "links end at {}, each kept as a node that is not joined to the nodes inside it: {}",
            counted(ids.len(), "group"),
            listed(&ids, 12)
        ));
    }
}

/// Sets the roles of a graph's ends and names, which its format fixes whatever a sheet would make
/// of those headers.
fn fix_roles(table: &mut Table) {
    let is_links = table.subject == Subject::Links;
    let width = table.columns.len();
    for column in table.columns.iter_mut().filter(|column| !column.is_told) {
        (column.role, column.rank) = match column.header.to_lowercase().as_str() {
            "source" if is_links => (Role::From, 0),
            "target" if is_links => (Role::To, 0),
            "label" | "name" if is_links => (Role::Name, width - column.index),
            "label" | "name" => (Role::Name, 1 + column.index),
            "id" => (Role::Name, usize::MAX),
            _ if column.role == Role::Name => (Role::Ignore, 0),
            _ => continue,
        };
    }
    // If the user says whether one coordinate is in degrees, that holds for the other too.
    let twins = [
        (Role::X, Role::Lat, Role::Y),
        (Role::Y, Role::Lon, Role::X),
        (Role::Lon, Role::Y, Role::Lat),
        (Role::Lat, Role::X, Role::Lon),
    ];
    for (told, other, twin) in twins {
        if table.with_role(told).is_some_and(|column| column.is_told)
            && table.with_role(twin).is_none()
        {
            let others = table
                .columns
                .iter_mut()
                .filter(|column| column.role == other && !column.is_told);
            others.for_each(|column| column.role = twin);
        }
    }
}

fn read_tables(
    tables: &mut [Table; 2],
    options: &Options,
    account: &mut Account,
) -> Result<(Vec<TopologyLink>, Vec<Site>)> {
    if options.header.is_some() || !options.skip.is_empty() || !options.keep.is_empty() {
        return Err(Error::new(
            "this is a graph and no table, so --header, --skip and --keep do not apply; leave them out",
        ));
    }
    for table in tables.iter_mut() {
        columns::propose(table, false, options);
        fix_roles(table);
        measures::find_unit_columns(table);
    }
    columns::check_choices(tables, options)?;
    for table in tables.iter_mut() {
        columns::settle(table, options, account)?;
        measures::settle(table, options, account);
    }
    let [links, nodes] = tables
        .each_mut()
        .map(|table| rows::read(table, options, account));
    unused::ask(tables, options, account);
    let site = |record: &Record| site(&tables[1], &tables[1].rows[record.at], &record.fields);
    let link = |record: Record| TopologyLink::of(&record.fields, record.line);
    Ok((
        links.into_iter().map(link).collect(),
        nodes.iter().map(site).collect(),
    ))
}

fn site(table: &Table, row: &Row, fields: &Node) -> Site {
    let value = |role: Role| {
        let has_role = |(index, _): &(usize, &str)| table.columns[*index].role == role;
        row.texts()
            .filter(has_role)
            .last()
            .map(|(_, text)| text.to_string())
    };
    let degrees = [Role::Lon, Role::Lat].map(value);
    let geographic = degrees.iter().any(Option::is_some);
    Site {
        id: row.text(0).into(),
        label: fields.get("name").as_text().map(String::from),
        place: if geographic {
            degrees
        } else {
            [Role::X, Role::Y].map(value)
        },
        geographic,
        fields: fields.with("name", Node::Null),
        line: row.line,
    }
}
