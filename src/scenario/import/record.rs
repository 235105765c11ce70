//! One row becomes a scenario's mapping, strictly by its table's roles and units.

use super::grid::UNCOMPUTED;
use super::needs::{list, names_in};
use super::numerals::{is_ambiguous, normalise};
use super::redundancy::{self, Scheme};
use super::table::UnitSource;
use super::units::clock_time;
use super::{Cell, Column, ColumnUnit, DecimalMark, Options, Role, Row, Subject, Table, typeset};
use crate::error::{Error, ErrorKind};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::grammar::amounts::{Amounts, split_unit};
use crate::scenario::grammar::field::COUNT;
use crate::scenario::grammar::operation::{STAGGERED, TEST, is_staggered};
use crate::scenario::grammar::price;
use crate::scenario::grammar::{Aspect, Figure, Scope};
use crate::text::quoted;

/// This says what keeps a row from being read. Columns go by their index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    /// The cell's text is no value of this column.
    Cell(usize),
    /// A probability is above 1.
    Scale(usize),
    /// The second column contradicts the first.
    Rivals(usize, usize),
    Decimal,
    Repair,
    ZeroTimes,
    Row,
}

pub struct Fault(pub Obstacle, pub String);

pub type Read<T> = Result<T, Fault>;

impl Fault {
    pub fn of_row(cause: impl Into<String>) -> Fault {
        Fault(Obstacle::Row, cause.into())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::of_row(error.without_hint().cause())
    }
}

/// These are a row's figures roughly, in hours, to compare them with others.
#[derive(Clone, Copy, Default)]
pub struct RoughFigures {
    pub p: Option<f64>,
    pub lambda: Option<f64>,
    pub mu: Option<f64>,
    pub count: Option<f64>,
    pub capacity: Option<f64>,
    /// The availability may be so far off, and round to its typed digits.
    pub margin: f64,
}

fn rough(text: &str) -> Option<(f64, f64)> {
    let quantity = Quantity::parse(text).ok()?;
    let [value, margin] = [quantity.in_unit(TimeUnit::Hour), quantity.rounding_margin()];
    Some((value.to_wide().to_f64(), margin.to_wide().to_f64()))
}

impl RoughFigures {
    pub fn of(fields: &Node) -> RoughFigures {
        let number = |key: &str| Some(rough(split_unit(fields.get(key).as_text()?).0)?.0);
        let mut all = RoughFigures {
            count: number(COUNT.key),
            capacity: number(Role::Capacity.key()),
            ..RoughFigures::default()
        };
        for (key, text) in fields.entries() {
            let Some((figure, (value, margin))) =
                Figure::from_key(key).and_then(|figure| Some((figure, rough(text.as_text()?)?)))
            else {
                continue;
            };
            match figure {
                Figure::P => (all.p, all.margin) = (Some(value), margin),
                Figure::Q => (all.p, all.margin) = (Some(1.0 - value), margin),
                Figure::Lambda => all.lambda = Some(value),
                Figure::Fit => all.lambda = Some(value * 1e-9),
                Figure::Mttf | Figure::Mtbf => all.lambda = Some(value.recip()),
                Figure::Mu => all.mu = Some(value),
                Figure::Mttr => all.mu = Some(value.recip()),
            }
        }
        all
    }

    /// Gives the availability that failure and repair make.
    pub fn implied(&self) -> Option<f64> {
        let mu = self.mu.filter(|mu| *mu > 0.0)?;
        Some(mu / (self.lambda? + mu))
    }
}

/// Tells whether two entries that say the same differ by more than their rounding and 1%.
fn differ(entries: [&(&str, Node); 2]) -> bool {
    let sizes = entries.map(|entry| {
        let figures = RoughFigures::of(&Node::map([entry.clone()]));
        let (number, margin) = rough(split_unit(entry.1.as_text()?).0)?;
        let rate = figures
            .lambda
            .or(figures.mu)
            .map(|rate| (rate, rate * margin / number));
        rate.or(figures.p.map(|p| (1.0 - p, figures.margin)))
    });
    let [Some((one, margin)), Some((other, other_margin))] = sizes else {
        return false;
    };
    (one - other).abs() > margin + other_margin + 0.01 * one.max(other)
}

pub struct RowReader<'a> {
    table: &'a Table,
    options: &'a Options,
    mark: Option<DecimalMark>,
}

impl<'a> RowReader<'a> {
    pub fn new(table: &'a Table, options: &'a Options) -> Self {
        let numeric = table.columns.iter().filter(|one| one.role.is_numeric());
        let cells = numeric.flat_map(|column| table.values(column.index));
        let typed = cells.filter(|cell| !cell.is_number);
        let detect = || DecimalMark::detect(typed.map(|cell| options.reading(&cell.text)));
        let mark = options.decimal.or_else(detect);
        RowReader {
            table,
            options,
            mark,
        }
    }

    /// Returns the row's name, ends, count, length, figures and needs, in the order of their
    /// columns.
    pub fn fields(&self, row: &Row) -> Read<Node> {
        let table = self.table;
        let with_column = |cell| Some((table.column(Cell::index(cell))?, cell));
        let cells = || row.cells.iter().filter_map(with_column);
        let names = cells().filter(|(column, _)| column.role == Role::Name);
        let name = names.min_by_key(|(column, _)| column.rank);
        let name = name.map(|(column, _)| column.index);
        let mut entries = Vec::<(&str, Node)>::new();
        let mut figures = Vec::<(&Column, usize)>::new();
        let mut schemes = Vec::new();
        let mut needs = Vec::new();
        let mut total = None;
        for (column, cell) in cells() {
            let role = column.role;
            let text = self.options.reading(&cell.text);
            let (key, text) = match role {
                Role::Name if name == Some(column.index) => (role.key(), cell.text.to_string()),
                Role::From | Role::To => (role.key(), text.into()),
                Role::Km if table.subject == Subject::Parts || column.lacks_unit() => continue,
                _ if cell.is_placeholder() || text.is_empty() => continue,
                Role::Needs => {
                    let meant = |name: String| self.options.reading(&name).to_string();
                    needs.extend(names_in(text).into_iter().map(meant));
                    continue;
                }
                Role::Count | Role::Required if let Some(scheme) = Scheme::parse(text) => {
                    schemes.push(scheme);
                    continue;
                }
                Role::Required => {
                    let needed = self.plain(column, cell).ok().and_then(|text| whole(&text));
                    let cause = format!("{} does not say how many must work", quoted(text));
                    schemes.push(Scheme::Needed(needed.ok_or(unreadable(column, cause))?));
                    continue;
                }
                Role::Capacity | Role::TotalCapacity => {
                    total = (role == Role::TotalCapacity).then_some(entries.len());
                    (Role::Capacity.key(), self.amount(column, cell)?.1)
                }
                Role::Cost => (role.key(), self.price(column, cell)?),
                Role::FirstTest if is_staggered(role.key(), &text.into()) => {
                    (role.key(), STAGGERED.into())
                }
                _ if Role::SHARES.contains(&role) => {
                    let text = self.plain(column, cell)?;
                    let is_percent = column.header.contains('%') && !text.ends_with('%');
                    (role.key(), text + if is_percent { "%" } else { "" })
                }
                _ if role.is_numeric() => self.number(column, cell, row)?,
                _ => continue,
            };
            let entry = (key, Node::text(text));
            // Data sheets often give an MTBF and the failure rate that follows from it.
            match figures.iter().find(|(one, _)| one.role.says_the_same(role)) {
                Some((earlier, at)) if differ([&entries[*at], &entry]) => {
                    let cause = format!("{} and {} disagree", earlier.title(), column.title());
                    return Err(Fault(Obstacle::Rivals(earlier.index, column.index), cause));
                }
                Some(_) => {}
                None => {
                    figures.push((column, entries.len()));
                    entries.push(entry);
                }
            }
        }
        let count = entries.iter().find(|(key, _)| *key == COUNT.key);
        let mut copies = count.and_then(|(_, count)| whole(count.as_text()?));
        // A count of 0 leaves the row out, and one that is no whole number is refused later.
        if !schemes.is_empty() && (count.is_none() || copies > Some(0)) {
            let [count, required] = redundancy::settle(copies, &schemes)?;
            if copies.replace(count).is_none() {
                entries.push((COUNT.key, Node::text(count)));
            }
            entries.push((Role::Required.key(), Node::text(required)));
        }
        if let (Some(at), Some(copies @ 2..)) = (total, copies) {
            let (number, unit) = split_unit(entries[at].1.as_text().unwrap_or_default());
            let each = Quantity::parse(number)?.retyped(|all| all.over(&Exact::whole(copies)));
            entries[at].1 = format!("{each} {unit}").trim_end().into();
        }
        needs.retain(|name| !name.is_empty());
        entries.extend((!needs.is_empty()).then(|| (Role::Needs.key(), list(needs))));
        Ok(Node::map(entries))
    }

    /// Returns a capacity or a load, and its text with its own unit or else that of its header.
    pub fn amount(&self, column: &Column, cell: &Cell) -> Read<(Exact, String)> {
        let text = self.plain(column, cell)?;
        let bracketed = column.header.rsplit_once(['(', '[']);
        let unit = bracketed.map_or("", |(_, rest)| rest.trim_end_matches([')', ']', ' ']));
        let is_unit =
            unit.starts_with(char::is_alphabetic) && !unit.contains([' ', '.']) && unit != "pu";
        let text = match split_unit(&text).1 {
            "" if text.ends_with('%') => text,
            "" if column.header.contains('%') => text + "%",
            "" if is_unit => format!("{text} {unit}"),
            _ => text,
        };
        let value = Amounts::default().read(&text.as_str().into(), &Scope::default());
        let cause = || format!("{} is no {}", quoted(&cell.text), column.role.key());
        Ok((value.map_err(|_| unreadable(column, cause()))?, text))
    }

    /// Returns a price with its own unit, or else the one in its header's brackets.
    fn price(&self, column: &Column, cell: &Cell) -> Read<String> {
        let text = self.options.reading(&cell.text);
        let is_of_a_unit = |letter: char| !letter.is_ascii_digit() && !"-−+.,(".contains(letter);
        let number = text.trim_matches(is_of_a_unit);
        let bracketed = column
            .header
            .rsplit_once(['(', '['])
            .map_or("", |(_, rest)| rest.trim_end_matches([')', ']', ' ']));
        let unit = text.replacen(number, "", 1);
        let unit = if unit.trim().is_empty() {
            bracketed
        } else {
            unit.trim()
        };
        let number = self.plain(
            column,
            &Cell {
                text: number.into(),
                ..cell.clone()
            },
        )?;
        let text = format!("{number} {unit}").trim_end().to_string();
        let cause = || format!("{} is no price", quoted(&cell.text));
        price::read(&text.as_str().into(), &Scope::default())
            .map(|_| text.clone())
            .map_err(|_| unreadable(column, cause()))
    }

    /// Returns the cell with a decimal point and without grouping.
    fn plain(&self, column: &Column, cell: &Cell) -> Read<String> {
        let text = self.options.reading(&cell.text);
        if text == UNCOMPUTED {
            let cause = "a formula was saved without its result; recalculate the whole workbook in a spreadsheet, and save it again";
            return Err(Fault::of_row(cause));
        } else if cell.is_number {
            return Ok(text.into());
        }
        let text = typeset::typed(text);
        // No availability runs into the thousands, so a point or comma in one is its decimal mark.
        let mark = match column.role.aspect() {
            Some(Aspect::Availability) if is_ambiguous(&text) && text.contains('.') => {
                Some(DecimalMark::Point)
            }
            Some(Aspect::Availability) if is_ambiguous(&text) => Some(DecimalMark::Comma),
            _ => self.mark,
        };
        let is_one_column = self.table.columns.len() == 1;
        let point_is_usual = self.table.is_of_graph
            || is_one_column
            || matches!(self.table.delimiter, Some(b',' | b' '));
        normalise(&text, mark, point_is_usual).map_err(|error| match error.kind() {
            ErrorKind::AmbiguousDecimal => {
                Fault(Obstacle::Decimal, error.cause_without_advice().into())
            }
            _ => unreadable(column, error.cause_without_advice()),
        })
    }

    fn number(&self, column: &Column, cell: &Cell, row: &Row) -> Read<(&'static str, String)> {
        let role = column.role;
        let dimension = match role.for_units() {
            Role::Figure(figure) => figure.dimension(),
            _ => Dimension::Plain,
        };
        let unit = match column.source {
            UnitSource::Column(index) => {
                ColumnUnit::parse(self.options.reading(row.text(index)), role)
            }
            // In a scenario in hours, a bare number has that unit already.
            UnitSource::Custom
                if self.options.pasted_into.unwrap_or_default() == TimeUnit::Hour =>
            {
                None
            }
            _ => column.unit.clone(),
        };
        let starts_with_minutes = unit.as_ref().is_some_and(ColumnUnit::is_minutes);
        if let Some(time) =
            clock_time(&cell.text, !starts_with_minutes).filter(|_| dimension == Dimension::Time)
        {
            return Ok((role.key(), time));
        }
        let mut text = self.plain(column, cell)?;
        // The % of a rate in %/1000h may be written in both places.
        if dimension == Dimension::Rate && unit.as_ref().is_some_and(|unit| unit.text.contains('%'))
        {
            text.truncate(text.trim_end_matches(['%', ' ']).len());
        }
        let found = Quantity::parse(&text).map(|quantity| quantity.dimension());
        let written = match (found, column.source) {
            (Ok(Dimension::Plain), UnitSource::Column(index)) if unit.is_none() => {
                let cause = format!("{} is no unit of {}", quoted(row.text(index)), role.key());
                return Err(Fault(Obstacle::Cell(index), cause));
            }
            (Ok(Dimension::Plain), _) => unit.map(|unit| (text.as_str(), unit)),
            (Ok(_), _) if role != Role::Figure(Figure::Fit) => None,
            _ => with_own_unit(&text, role),
        };
        let (key, text) = match written {
            Some((number, unit)) => {
                let km = unit.is_per_km.then(|| self.length(row)).transpose()?;
                (unit.key(role), unit.apply(number, km.as_ref())?)
            }
            None => (role.key(), text),
        };
        let wanted = Figure::from_key(key).map_or(dimension, Figure::dimension);
        let value = Quantity::parse(&text).and_then(|read| read.value(wanted, TimeUnit::Hour));
        let is_bare = wanted == Dimension::Probability && column.source == UnitSource::Cells;
        if value.is_ok() {
            return Ok((key, text));
        } else if is_bare && text.parse().is_ok_and(|value: f64| value > 1.0) {
            let cause = format!("{} is above 1", quoted(&text));
            return Err(Fault(Obstacle::Scale(column.index), cause));
        }
        let cause = format!("{} is no value for {}", quoted(&cell.text), column.title());
        Err(unreadable(column, cause))
    }

    fn length(&self, row: &Row) -> Read<Exact> {
        let column = self.table.with_role(Role::Km);
        let found = column.and_then(|column| Some((column, row.cell(column.index)?)));
        let cause = "a rate per km needs a length, and this row has none; give it one";
        let (column, cell) = found.ok_or_else(|| Fault::of_row(cause))?;
        Ok(Quantity::parse(&self.number(column, cell, row)?.1)?.in_unit(TimeUnit::Hour))
    }
}

fn unreadable(column: &Column, cause: impl Into<String>) -> Fault {
    Fault(Obstacle::Cell(column.index), cause.into())
}

fn whole(text: &str) -> Option<u64> {
    Quantity::parse(text)
        .ok()?
        .value(Dimension::Count, TimeUnit::Hour)
        .ok()?
        .to_whole()
}

/// Splits a cell such as "2 weeks" or "35 FIT" into its number and its unit.
fn with_own_unit(text: &str, role: Role) -> Option<(&str, ColumnUnit)> {
    let ends = text.char_indices().take(40).map(|(at, _)| at);
    let end = ends
        .filter(|at| text[..*at].parse::<f64>().is_ok())
        .last()?;
    Some((&text[..end], ColumnUnit::parse(&text[end..], role)?))
}

pub fn gives(fields: &Node, wanted: &[Aspect]) -> bool {
    let mut figures = fields.keys().filter_map(Figure::from_key);
    figures.any(|figure| wanted.contains(&figure.aspect()))
}

/// Tells whether the fields say how much a part fails.
pub fn describes(fields: &Node) -> bool {
    gives(fields, &[Aspect::Availability, Aspect::Failure])
}

pub fn lacks_repair(fields: &Node) -> bool {
    TEST.of(fields).is_null()
        && gives(fields, &[Aspect::Failure])
        && !gives(fields, &[Aspect::Repair, Aspect::Availability])
}
