//! Where a header has no unit, the column takes one from another row or column, from a title, or by
//! custom.

use super::account::{Account, ImportQuestion};
use super::grid::{Cell, Row};
use super::hints;
use super::message::{Message, advised};
use super::options::Options;
use super::role::Role;
use super::table::{Column, Table, UnitSource};
use super::units::{ColumnUnit, is_among};
use super::unused::is_numeric;
use super::vocabulary::{recognise, words};
use crate::error::Result;
use crate::number::Dimension;
use crate::scenario::grammar::Figure;
use crate::text::quoted;

fn needs_unit(column: &Column) -> bool {
    column.role.takes_unit() && column.source == UnitSource::Cells
}

fn is_bare(cell: &Cell) -> bool {
    cell.text
        .ends_with(|letter: char| letter.is_numeric() || letter == '.')
        && !cell.text.contains(':')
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
                    && !column.unit.as_ref().is_some_and(|own| own.is_same(&unit)) =>
            {
                return false;
            }
            Some(unit) => units.push((position, Ok(unit))),
            None if column.role.is_numeric() && cell.looks_numeric() => return false,
            None if column.role.takes_unit() && !ColumnUnit::is_blank(&cell.text) => {
                units.push((position, Err(cell.text.to_string())))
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
    if !units.iter().any(|(_, unit)| unit.is_ok()) || (is_below && is_rate_of_a_part(table, row)) {
        return false;
    }
    for (position, unit) in units {
        let column = &mut table.columns[position];
        match unit {
            _ if !needs_unit(column) => {}
            Ok(unit) => {
                column.unit = Some(unit);
                column.source = UnitSource::Line(row.line);
            }
            Err(text) => column.source = UnitSource::Unknown(text),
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
        if column.is_told() || !is_called_so {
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
            column.role = Role::Unit;
            column.unit = None;
            column.source = UnitSource::Cells;
        } else if column.role == Role::Unit {
            column.role = Role::Ignore;
        }
    }
}

/// Lets each column of units serve the column that it names, or else the ones beside it.
fn serve_neighbours(table: &mut Table, account: &mut Account) {
    let givers: Vec<usize> = (0..table.columns.len())
        .filter(|at| table.columns[*at].role == Role::Unit)
        .collect();
    for at in givers.into_iter().take(32) {
        let giver = &table.columns[at];
        let columns = &table.columns;
        let fits = |other: &usize| {
            let mut units = table.values(giver.index).take(100);
            needs_unit(&columns[*other])
                && units.any(|cell| ColumnUnit::parse(&cell.text, columns[*other].role).is_some())
        };
        let is_measure = |other: &usize| columns[*other].role.takes_unit();
        let stem = words(&giver.header).into_iter().map(|(word, _)| word);
        let stem: Vec<String> = stem
            .filter(|word| !is_among(word, "unit units of"))
            .collect();
        let named = recognise(&stem.join(" "))
            .map(|meaning| meaning.role)
            .filter(|role| role.takes_unit());
        let mut served: Vec<usize> = match named {
            Some(role) => (0..columns.len())
                .filter(|other| columns[*other].role == role)
                .filter(fits)
                .collect(),
            None => (0..at).rev().take_while(is_measure).filter(fits).collect(),
        };
        // A unit belongs to the numbers on its left, used or not. A first column only numbers
        // the rows.
        let is_taken: bool =
            at > 1 && columns[at - 1].role == Role::Ignore && is_numeric(table, &columns[at - 1]);
        if served.is_empty() && named.is_none() && !is_taken {
            served = (0..columns.len()).filter(fits).collect();
        }
        if let [one, other, ..] = served[..] {
            account.doubt(advised(
                format!(
                    "{} is taken to give the unit of both {} and {}",
                    giver.title(),
                    columns[one].title(),
                    columns[other].title()
                ),
                format!(
                    "{} if it does not",
                    columns[one].option(&format!("{}:UNIT", columns[one].role.key()))
                ),
            ));
        }
        let index = giver.index;
        if served.is_empty() {
            table.columns[at].ignore("it is the unit of no column that lacks one");
        }
        served
            .into_iter()
            .for_each(|other| table.columns[other].source = UnitSource::Column(index));
    }
}

/// Returns the unit that a sentence such as "All times in days" gives this column.
fn stated(text: &str, column: &Column) -> Option<ColumnUnit> {
    let subjects = match column.role {
        Role::Km => "length lengths distance distances",
        Role::Figure(Figure::Lambda) => "rate rates λ",
        Role::Figure(Figure::Mu) => "rates",
        Role::Figure(Figure::Mttr) => "times repair durations",
        Role::Figure(figure) if figure.dimension() == Dimension::Time => "times",
        _ => "",
    };
    let text = text.to_lowercase();
    text.split([',', ';'])
        .flat_map(|clause| clause.split(". "))
        .flat_map(|clause| {
            // "MTBF in years and MTTR in hours" says two things, and "MTBF and MTTR in days" one.
            let is_double = clause.matches(" in ").count() + clause.matches(" per ").count() > 1;
            clause.splitn(if is_double { 4 } else { 1 }, " and ")
        })
        .find_map(|clause| {
            let words = words(clause);
            let has = |known: &str| words.iter().any(|(word, _)| is_among(word, known));
            let is_of_other = match column.role {
                Role::Figure(Figure::Mttr | Figure::Mu) => has("failure") && !has("repair mttr"),
                Role::Figure(_) => has("repair") && !has("failure mtbf mttf"),
                _ => false,
            };
            let first = words
                .iter()
                .position(|(word, _)| word == column.role.key() || is_among(word, subjects));
            if is_of_other {
                return None;
            }
            words[first?..].iter().find_map(|(word, end)| {
                let rest = clause[*end..].trim_start();
                let is_led = is_among(word, "in are is")
                    || rest.starts_with([':', '=', '(', '['])
                    || rest.starts_with("per ");
                if is_led {
                    ColumnUnit::parse(rest, column.role)
                } else {
                    None
                }
            })
        })
}

/// Gives a unit to each column that lacks one, and tells of any that rests on a guess.
pub fn settle(table: &mut Table, options: &Options, account: &mut Account) -> Result<()> {
    serve_neighbours(table, account);
    let mut refusal = None;
    for at in 0..table.columns.len() {
        let mut column = table.columns[at].clone();
        if column.role.takes_unit() && table.values(column.index).any(is_bare) {
            refusal = refusal.or(settle_one(&mut column, table, options, account).err());
        } else if column.lacks_unit() {
            column.source = UnitSource::Cells;
        }
        table.columns[at] = column;
    }
    match refusal {
        Some((index, cause)) => {
            let error = account.ask(ImportQuestion::Column(index), cause);
            Err(table
                .header()
                .into_iter()
                .fold(error, |error, row| error.on_line(row.line)))
        }
        None => Ok(()),
    }
}

/// Returns whether the column's unit is `min`, and the same line of the head has a twin with `max`.
fn may_be_a_minimum(column: &Column, table: &Table) -> bool {
    let spelled =
        |text: &str| Vec::from_iter(words(text).into_iter().map(|(word, _)| word)).join(" ");
    let is_twin = |own: &str, other: &str| {
        let twins = ["max", "maximum", "typ", "avg"].map(|word| spelled(own).replace("min", word));
        spelled(own).contains("min") && twins.contains(&spelled(other))
    };
    let has_twin = |row: &Row| {
        row.texts()
            .any(|(_, other)| is_twin(row.text(column.index), other))
    };
    column
        .unit
        .as_ref()
        .is_some_and(|unit| spelled(&unit.text) == "min")
        && table.rows[table.head.clone()].iter().any(has_twin)
}

fn settle_one(
    column: &mut Column,
    table: &Table,
    options: &Options,
    account: &mut Account,
) -> std::result::Result<(), (usize, Message)> {
    let role = column.role;
    let offered = ColumnUnit::offered(column.role);
    let option = |column: &Column, unit: &str| column.option(&format!("{}:{unit}", role.key()));
    match &column.source {
        UnitSource::Unknown(_) => {
            let cause = advised(
                format!("the unit of the column {} is not known", column.title()),
                format!(
                    "{}, or with {}",
                    hints::units(column),
                    column.option("ignore")
                ),
            );
            if !table.is_of_graph || column.is_told() {
                return Err((column.index, cause));
            }
            account.doubt(cause);
            column.ignore("its unit is not known");
        }
        UnitSource::Cells => {
            let remarks = table.left_out.keys().take(100).map(|at| &table.rows[*at]);
            let statement = remarks.into_iter().find_map(|row| {
                let unit = row.texts().find_map(|(_, text)| stated(text, column));
                Some((unit.or_else(|| stated(&row.joined(), column))?, row))
            });
            if let Some((unit, row)) = statement {
                account.doubt(advised(
                    format!(
                        "{} is taken {}, since line {} says {}",
                        column.title(),
                        unit.phrase(),
                        row.line,
                        quoted(&row.joined())
                    ),
                    hints::units(column),
                ));
                column.unit = Some(unit);
                column.source = UnitSource::Title(row.line);
            } else if offered.len() > 2 {
                let time = options.pasted_into.unwrap_or_default().symbol();
                let usual = [time, &format!("1/{time}"), offered[0]]
                    .into_iter()
                    .find_map(|unit| ColumnUnit::parse(unit, role));
                column.unit = usual;
                column.source = UnitSource::Assumed;
                // A bare time is in the model's unit, as in its own cells.
                if options.pasted_into.is_some() && ColumnUnit::parse(time, role).is_some() {
                    return Ok(());
                }
                account.doubt(advised(
                    format!(
                        "{} has no unit, so it is taken {}",
                        column.title(),
                        column
                            .unit
                            .as_ref()
                            .map(ColumnUnit::phrase)
                            .unwrap_or_default()
                    ),
                    hints::units(column),
                ));
            } else {
                column.unit = ColumnUnit::parse(offered[0], role);
            }
        }
        UnitSource::Told => {}
        _ if may_be_a_minimum(column, table) => {
            let cause = advised(
                format!(
                    "beside a maximum, the min of {} may be a minimum and not minutes",
                    column.title()
                ),
                hints::units(column),
            );
            column.unit = None;
            column.source = UnitSource::Unknown("min".into());
            return Err((column.index, cause));
        }
        _ if role == Role::Figure(Figure::P)
            && column.unit.as_ref().is_some_and(ColumnUnit::is_percent) =>
        {
            let values = || {
                table
                    .values(column.index)
                    .filter_map(Cell::rough_value)
                    .filter(|value| *value > 0.0)
            };
            if values().all(|value| value > 1.0) {
                return Ok(());
            }
            if values().any(|value| value > 1.0) {
                let cause = advised(
                    format!(
                        "{} has percentages, and also numbers up to 1 that look like fractions",
                        column.title()
                    ),
                    format!("{} if all are percentages", option(column, "%")),
                );
                return Err((column.index, cause));
            }
            account.doubt(advised(
                format!(
                    "{} has no number above 1, so it is taken as fractions and not as percentages",
                    column.title()
                ),
                format!("{} if they are", option(column, "%")),
            ));
            column.unit = ColumnUnit::parse("fraction", role);
            column.source = UnitSource::Assumed;
        }
        _ => {}
    }
    Ok(())
}
