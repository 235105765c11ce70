//! A column's unit is in its cells, its header, a row of units or a column of units. Mean times are in
//! hours where no time has a unit, and any other unit is asked for.

use super::table::UnitSource;
use super::units::is_among;
use super::vocabulary::{has_word, recognise, words};
use super::{Account, Answer, Cell, Column, ColumnUnit, Options, Role, Row, Table};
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
        let headed = column
            .unit
            .as_ref()
            .filter(|_| column.source == UnitSource::Header);
        let is_named = matches!(column.role, Role::Name | Role::From | Role::To)
            && !(is_label || cell.text.starts_with(['[', '(']));
        let is_unknown = column.role.takes_unit() && !ColumnUnit::is_blank(&cell.text);
        match ColumnUnit::parse(&cell.text, column.role).filter(|_| !is_value) {
            Some(unit) if headed.is_some_and(|headed| !headed.is_same(&unit)) => return false,
            None if column.role.is_numeric() && cell.looks_numeric() => return false,
            None if is_below && is_named => return false,
            None if !is_unknown => {}
            unit => units.push((position, unit)),
        }
    }
    if !units.iter().any(|(_, unit)| unit.is_some()) || (is_below && is_rate_of_a_part(table, row))
    {
        return false;
    }
    for (position, unit) in units {
        let column = &mut table.columns[position];
        if needs_unit(column) {
            let line = UnitSource::Line(row.line);
            column.source = unit.as_ref().map_or(UnitSource::Unknown, |_| line);
            column.unit = unit;
        }
    }
    true
}

/// Returns whether a cell such as "1e-6/h" is a value and not a unit. It is if the next row's rate
/// has a unit too.
fn is_rate_of_a_part(table: &Table, row: &Row) -> bool {
    let rates = table.columns.iter().filter(|one| one.role.takes_unit());
    let mut rates = rates.filter(|column| row.cell(column.index).is_some_and(Cell::looks_numeric));
    rates.any(|column| !table.values(column.index).any(is_bare))
}

/// Gives the role of unit to each column whose header says so and whose cells are units.
pub fn find_unit_columns(table: &mut Table) {
    let is_unit = |cell: &&Cell| {
        let suits = |role: Role| ColumnUnit::parse(&cell.text, role).is_some();
        // These letters may name a generating unit, so they do not count as units of measure.
        let is_name = is_among(&cell.text, "A D M S W");
        !is_name && (!cell.looks_numeric() || cell.text.contains('/')) && Role::all().any(suits)
    };
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        if column.is_told || !has_word(&column.header, "unit units uom einheit") {
            continue;
        }
        let values = || table.values(column.index).take(100);
        let holds_units = values().filter(is_unit).count() * 2 >= values().count().max(1);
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
        let named = recognise(&stem.join(" ")).map(|meaning| meaning.role);
        let named = named.filter(|role| role.takes_unit());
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
        let has_twin =
            named.is_none() && columns[at + 1..].iter().any(|one| one.role == Role::Unit);
        let served = Vec::from_iter((0..if has_twin { at } else { columns.len() }).filter(suits));
        if named.is_none() && !giver.is_told && served.len() > usize::from(!is_taken) {
            let titles = Vec::from_iter(served.iter().map(|other| columns[*other].title()));
            let text = format!(
                "Does {} give the unit of {}?",
                giver.title(),
                titles.join(" and ")
            );
            let answers = [giver.is("unit", "it does"), giver.is_unwanted()];
            account.ask(text, answers).on(giver);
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
    let has_unit = |column: &Column| {
        let has_one = |cell: &Cell| !needs_unit(column) || (cell.looks_numeric() && !is_bare(cell));
        is_time(column) && table.values(column.index).any(has_one)
    };
    if table.columns.iter().any(has_unit) {
        return Some("though another time has one".into());
    }
    let names_a_unit = |row: &&Row| {
        let words = words(&row.joined());
        let is_unit = |word: &str| TimeUnit::parse(word).is_some_and(|unit| unit != TimeUnit::Hour);
        let is_plural =
            |(word, _): &(String, usize)| word.len() > 3 && word.ends_with('s') && is_unit(word);
        let is_said =
            |pair: &[(String, usize)]| is_among(&pair[0].0, "in unit units") && is_unit(&pair[1].0);
        words.iter().any(is_plural) || words.windows(2).any(is_said)
    };
    let mut rows = table.left_out.keys().take(100).map(|at| &table.rows[*at]);
    let row = rows.find(names_a_unit)?;
    let words = quoted(&row.joined());
    Some(format!("but line {} says {words}", row.line))
}

/// Gives each column that lacks a unit the customary one, or asks for it.
pub fn settle(table: &mut Table, options: &Options, account: &mut Account) {
    serve_columns(table, account);
    let against_hours = against_hours(table);
    let uses_lengths = options.cuts.is_some() || table.has_rates_per_km();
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
        let is_fraction = |value: f64| value > 0.0 && value <= 1.0;
        let is_customary =
            options.pasted_into.is_some() || (is_mean_time && against_hours.is_none());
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
            UnitSource::Cells if is_customary => {
                let time = options.pasted_into.unwrap_or_default().symbol();
                let parsed = |unit: &&str| ColumnUnit::parse(unit, role);
                table.columns[at].unit = [time, &format!("1/{time}"), "km"].iter().find_map(parsed);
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
            _ if is_percent && values().filter_map(Cell::rough_value).any(is_fraction) => {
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

pub fn unit_answers(column: &Column, units: &[&str]) -> Vec<Answer> {
    let answer = |unit: &&str| {
        let phrase = ColumnUnit::parse(unit, column.role)?.phrase();
        Some(column.is(&format!("{}:{unit}", column.role.key()), phrase))
    };
    units.iter().filter_map(answer).collect()
}

pub fn ask_for_unit(table: &Table, column: &Column, doubt: &str, account: &mut Account) {
    let mut units = ColumnUnit::offered(column.role).to_vec();
    units.retain(|unit| table.with_role(Role::Km).is_some() || !unit.contains("/km"));
    let mut answers = unit_answers(column, &units);
    answers.extend(table.without(column).filter(|_| column.lacks_unit()));
    let text = format!("{} {doubt}. What is its unit?", column.title());
    account.ask(text, answers).on(column);
}

/// Returns whether the column's unit is `min`, and the same line of the head has a twin with `max`.
fn may_be_a_minimum(column: &Column, table: &Table) -> bool {
    let spelled =
        |text: &str| Vec::from_iter(words(text).into_iter().map(|(word, _)| word)).join(" ");
    let has_twin = |row: &Row| {
        let header = spelled(row.text(column.index));
        let twins = ["max", "maximum", "typ", "avg"].map(|word| header.replace("min", word));
        let is_twin = |cell: &Cell| twins.contains(&spelled(&cell.text));
        header.contains("min") && row.cells.iter().any(is_twin)
    };
    column.unit.as_ref().is_some_and(ColumnUnit::is_minutes)
        && table.rows[table.head.clone()].iter().any(has_twin)
}
