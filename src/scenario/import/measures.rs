//! A column's unit is in its cells, its header, a row of units or a column of units. Mean times are in
//! hours where no time has a unit, and any other unit is asked for.

use super::account::Account;
use super::grid::{Cell, Row};
use super::options::Options;
use super::question::{Answer, Question};
use super::role::Role;
use super::table::{Column, Table, UnitSource};
use super::units::{ColumnUnit, is_among};
use super::vocabulary::{recognise, words};
use crate::number::{Dimension, TimeUnit};
use crate::scenario::grammar::Figure;
use crate::text::quoted;

fn needs_unit(column: &Column) -> bool {
    column.role.takes_unit() && column.source == UnitSource::Cells
}

/// Tells whether the cell has no unit. The first number of `2:30` may be hours or minutes.
fn is_bare(cell: &Cell) -> bool {
    cell.text
        .ends_with(|letter: char| letter.is_numeric() || letter == '.')
        && cell.text.matches(':').count() < 2
}

/// Takes in the rows next to the header that hold nothing but units.
pub fn read_unit_rows(table: &mut Table) {
    if table.head.is_empty() {
        return;
    }
    if take_units(table, table.head.end, true) {
        table.head.end += 1;
    }
    if let Some(above) = table.head.start.checked_sub(1)
        && take_units(table, above, false)
    {
        table.left_out.insert(above, "it gives the units");
    }
}

fn take_units(table: &mut Table, at: usize, is_below: bool) -> bool {
    let Some(row) = table.rows.get(at) else {
        return false;
    };
    let mut units = Vec::new();
    for (position, column) in table.columns.iter().enumerate() {
        let Some(cell) = row.cell(column.index).filter(|cell| !cell.is_placeholder()) else {
            continue;
        };
        let is_label = is_among(&cell.text.to_lowercase(), "unit units unit: units:");
        // "1000 h" below the header is a value, where "1/h" is not.
        let is_value = is_below
            && cell.looks_numeric()
            && column.role != Role::Figure(Figure::Lambda)
            && !cell.text.starts_with("1/");
        let unit = if is_value {
            None
        } else {
            ColumnUnit::parse(&cell.text, column.role)
        };
        match unit {
            Some(unit)
                if column.source == UnitSource::Header
                    && !column
                        .unit
                        .as_ref()
                        .is_some_and(|headed| headed.is_same(&unit)) =>
            {
                return false;
            }
            Some(unit) => units.push((position, Some(unit))),
            None if column.role.is_numeric() && cell.looks_numeric() => return false,
            None if column.role.takes_unit() && !ColumnUnit::is_blank(&cell.text) => {
                units.push((position, None))
            }
            None if is_below
                && !is_label
                && matches!(column.role, Role::Name | Role::From | Role::To)
                && !cell.text.starts_with(['[', '(']) =>
            {
                return false;
            }
            None => {}
        }
    }
    if !units.iter().any(|(_, unit)| unit.is_some()) || (is_below && is_rate_of_a_part(table, row))
    {
        return false;
    }
    for (position, unit) in units {
        let column = &mut table.columns[position];
        match unit {
            _ if !needs_unit(column) => {}
            Some(unit) => {
                column.unit = Some(unit);
                column.source = UnitSource::Line(row.line);
            }
            None => column.source = UnitSource::Unknown,
        }
    }
    true
}

/// Returns whether a cell such as "1e-6/h" is a value and not a unit. It is if the next row's rate
/// has a unit too.
fn is_rate_of_a_part(table: &Table, row: &Row) -> bool {
    let rates = table
        .columns
        .iter()
        .filter(|column| column.role.takes_unit());
    let mut rates = rates.filter(|column| row.cell(column.index).is_some_and(Cell::looks_numeric));
    rates.any(|column| !table.values(column.index).any(is_bare))
}

/// Gives the role of unit to each column whose header says so and whose cells are units.
pub fn find_unit_columns(table: &mut Table) {
    let is_unit = |cell: &&Cell| {
        let roles = [
            Role::Figure(Figure::Lambda),
            Role::Figure(Figure::Mtbf),
            Role::Figure(Figure::P),
            Role::Km,
        ];
        // These letters may name a generating unit, so they do not count as units of measure.
        !matches!(cell.text.as_str(), "A" | "D" | "M" | "S" | "W")
            && roles
                .iter()
                .any(|role| ColumnUnit::parse(&cell.text, *role).is_some())
    };
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let is_called_so = words(&column.header)
            .iter()
            .any(|(word, _)| is_among(word, "unit units uom einheit"));
        if column.is_told || !is_called_so {
            continue;
        }
        let values: Vec<&Cell> = table.values(column.index).take(100).collect();
        let units = values
            .iter()
            .filter(|cell| !cell.looks_numeric() || cell.text.contains('/'))
            .copied()
            .filter(is_unit);
        let holds_units = units.count() * 2 >= values.len().max(1);
        let column = &mut table.columns[at];
        if holds_units {
            column.set_role(Role::Unit);
        } else if column.role == Role::Unit {
            column.role = Role::Ignore;
        }
    }
}

/// Lets each column of units serve the column that it names, or the only one that it suits.
fn serve_columns(table: &mut Table, account: &mut Account) {
    let givers = (0..table.columns.len()).filter(|at| table.columns[*at].role == Role::Unit);
    for at in Vec::from_iter(givers.take(32)) {
        let columns = &table.columns;
        let giver = &columns[at];
        let stem = words(&giver.header).into_iter().map(|(word, _)| word);
        let stem = Vec::from_iter(stem.filter(|word| !is_among(word, "unit units of")));
        let named = recognise(&stem.join(" "))
            .map(|meaning| meaning.role)
            .filter(|role| role.takes_unit());
        let suits = |other: &usize| {
            let role = columns[*other].role;
            let mut units = table.values(giver.index).take(100);
            needs_unit(&columns[*other])
                && named.is_none_or(|named| named == role)
                && units.any(|cell| ColumnUnit::parse(&cell.text, role).is_some())
        };
        // It may belong to numbers on its left that have no role, or have twins further right.
        let is_taken = at > 1
            && columns[at - 1].has_no_role()
            && table.values(columns[at - 1].index).any(Cell::looks_numeric);
        let has_twin = columns[at + 1..]
            .iter()
            .any(|other| other.role == Role::Unit);
        let served = Vec::from_iter(
            (0..if has_twin && named.is_none() {
                at
            } else {
                columns.len()
            })
                .filter(suits),
        );
        if named.is_none()
            && !giver.is_told
            && (served.len() > 1 || (is_taken && !served.is_empty()))
        {
            let titles =
                Vec::from_iter(served.iter().map(|other| columns[*other].title())).join(" and ");
            let text = format!("Does {} give the unit of {titles}?", giver.title());
            account.ask(
                Question::new(text, [giver.is("unit", "it does"), giver.is_unwanted()]).on(giver),
            );
        }
        let index = giver.index;
        if served.is_empty() {
            table.columns[at].ignore("it is the unit of no column that lacks one");
        }
        for other in served {
            table.columns[other].source = UnitSource::Column(index);
        }
    }
}

fn is_time(column: &Column) -> bool {
    matches!(column.role.for_units(), Role::Figure(figure) if figure.dimension() == Dimension::Time)
}

/// Returns why a bare mean time need not be in hours, if the table gives a reason.
fn against_hours(table: &Table) -> Option<String> {
    let has_unit = |column: &&Column| {
        let has_own = |cell: &Cell| cell.looks_numeric() && !is_bare(cell);
        let mut values = table.values(column.index);
        is_time(column)
            && if needs_unit(column) {
                values.any(has_own)
            } else {
                values.next().is_some()
            }
    };
    if table.columns.iter().any(|column| has_unit(&column)) {
        return Some("though another time has one".into());
    }
    let names_a_unit = |row: &&Row| {
        let words = words(&row.joined());
        let is_unit = |word: &str| TimeUnit::parse(word).is_some_and(|unit| unit != TimeUnit::Hour);
        let is_plural =
            |(word, _): &(String, usize)| word.len() > 3 && word.ends_with('s') && is_unit(word);
        words.iter().any(is_plural)
            || words
                .windows(2)
                .any(|pair| is_among(&pair[0].0, "in unit units") && is_unit(&pair[1].0))
    };
    let row = table
        .left_out
        .keys()
        .take(100)
        .map(|at| &table.rows[*at])
        .find(names_a_unit)?;
    Some(format!(
        "but line {} says {}",
        row.line,
        quoted(&row.joined())
    ))
}

/// Gives each column that lacks a unit the customary one, or asks for it.
pub fn settle(table: &mut Table, options: &Options, account: &mut Account) {
    serve_columns(table, account);
    let against_hours = against_hours(table);
    let uses_lengths = options.cuts.is_some()
        || table
            .columns
            .iter()
            .any(|column| column.unit.as_ref().is_some_and(|unit| unit.is_per_km));
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let role = column.role;
        let values = || table.values(column.index);
        if !role.takes_unit() || !values().any(is_bare) {
            if column.lacks_unit() {
                table.columns[at].source = UnitSource::Cells;
            }
            continue;
        }
        let offered = ColumnUnit::offered(role);
        let is_mean_time = is_time(column) && role.aspect().is_some();
        let is_fraction = |cell: &Cell| {
            cell.rough_value()
                .is_some_and(|value| value > 0.0 && value <= 1.0)
        };
        let is_percent = role == Role::Figure(Figure::P)
            && column.unit.as_ref().is_some_and(ColumnUnit::is_percent);
        let doubt = match column.source {
            UnitSource::Unknown => "has no known unit".into(),
            UnitSource::Cells if offered.len() <= 2 => {
                table.columns[at].unit = ColumnUnit::parse(offered[0], role);
                continue;
            }
            UnitSource::Cells if values().any(|cell| is_bare(cell) && cell.text.contains(':')) => {
                "has times such as 2:30".into()
            }
            UnitSource::Cells
                if options.pasted_into.is_some() || (is_mean_time && against_hours.is_none()) =>
            {
                let time = options.pasted_into.unwrap_or_default().symbol();
                let spellings = [time, &format!("1/{time}"), "km"];
                table.columns[at].unit = spellings
                    .into_iter()
                    .find_map(|unit| ColumnUnit::parse(unit, role));
                table.columns[at].source = UnitSource::Custom;
                continue;
            }
            UnitSource::Cells => match against_hours.as_ref().filter(|_| is_mean_time) {
                Some(reason) => format!("has no unit, {reason}"),
                None => "has no unit".into(),
            },
            UnitSource::Told => continue,
            _ if may_be_a_minimum(column, table) => {
                "stands beside a maximum, so its min may be a minimum".into()
            }
            _ if is_percent && values().any(is_fraction) => {
                "has numbers up to 1, which look like fractions".into()
            }
            _ => continue,
        };
        if role != Role::Km || uses_lengths || column.is_told {
            ask_for_unit(table, column, &doubt, account);
        }
        table.columns[at].source = UnitSource::Unknown;
    }
}

pub fn unit_answers<'a>(
    column: &'a Column,
    units: &'a [&str],
) -> impl Iterator<Item = Answer> + 'a {
    units.iter().filter_map(|unit| {
        let phrase = ColumnUnit::parse(unit, column.role)?.phrase();
        Some(column.is(&format!("{}:{unit}", column.role.key()), phrase))
    })
}

pub fn ask_for_unit(table: &Table, column: &Column, doubt: &str, account: &mut Account) {
    let has_lengths = table.with_role(Role::Km).is_some();
    let units = ColumnUnit::offered(column.role).iter().copied();
    let units = Vec::from_iter(units.filter(|unit| has_lengths || !unit.contains("/km")));
    let answers =
        unit_answers(column, &units).chain(table.without(column).filter(|_| column.lacks_unit()));
    account.ask(
        Question::new(
            format!("{} {doubt}. What is its unit?", column.title()),
            answers,
        )
        .on(column),
    );
}

/// Returns whether the column's unit is `min`, and the same line of the head has a twin with `max`.
fn may_be_a_minimum(column: &Column, table: &Table) -> bool {
    let spelled =
        |text: &str| Vec::from_iter(words(text).into_iter().map(|(word, _)| word)).join(" ");
    let has_twin = |row: &Row| {
        let header = spelled(row.text(column.index));
        let twins = ["max", "maximum", "typ", "avg"].map(|word| header.replace("min", word));
        header.contains("min")
            && row
                .texts()
                .any(|(_, other)| twins.contains(&spelled(other)))
    };
    column.unit.as_ref().is_some_and(ColumnUnit::is_minutes)
        && table.rows[table.head.clone()].iter().any(has_twin)
}
