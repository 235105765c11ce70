//! One row of a table becomes a scenario's mapping.

use super::account::{Account, ImportQuestion, line_ranges};
use super::demand;
use super::grid::{Cell, Row, UNCOMPUTED};
use super::hints;
use super::message::advised;
use super::needs::{list, names_in};
use super::numerals::{DecimalMark, is_ambiguous, normalise};
use super::options::Options;
use super::redundancy::{self, Scheme};
use super::role::{Role, Subject};
use super::table::{Column, Table, UnitSource};
use super::units::{ColumnUnit, clock_time};
use crate::error::{Error, ErrorKind, Result, Within, bail};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::grammar::amounts::Amounts;
use crate::scenario::grammar::field::COUNT;
use crate::scenario::grammar::{Aspect, Figure, Scope, Spec};
use crate::text::{counted, listed, quoted};

/// These are a row's figures roughly, in hours, to judge whether they are plausible.
#[derive(Clone, Copy, Default)]
pub struct RoughFigures {
    pub p: Option<f64>,
    pub lambda: Option<f64>,
    pub mu: Option<f64>,
    pub count: Option<f64>,
    /// One unit in the availability's last typed digit has this value.
    pub last_digit: f64,
}

impl RoughFigures {
    pub fn of(fields: &Node) -> RoughFigures {
        let mut rough = RoughFigures::default();
        for (key, text) in fields.entries() {
            let figure = Figure::from_key(key);
            if figure.is_none() && key != COUNT.key {
                continue;
            }
            let Some(quantity) = text.as_text().and_then(|text| Quantity::parse(text).ok()) else {
                continue;
            };
            let value = quantity.in_unit(TimeUnit::Hour).to_wide().to_f64();
            match figure {
                Some(figure @ (Figure::P | Figure::Q)) => {
                    rough.p = Some(if figure == Figure::P {
                        value
                    } else {
                        1.0 - value
                    });
                    rough.last_digit = 2.0 * quantity.rounding_margin().to_wide().to_f64();
                }
                Some(Figure::Lambda) => rough.lambda = Some(value),
                Some(Figure::Fit) => rough.lambda = Some(value * 1e-9),
                Some(Figure::Mttf | Figure::Mtbf) => rough.lambda = Some(value.recip()),
                Some(Figure::Mu) => rough.mu = Some(value),
                Some(Figure::Mttr) => rough.mu = Some(value.recip()),
                None => rough.count = Some(value),
            }
        }
        rough
    }

    fn implied(&self, usual_mu: Option<f64>) -> Option<f64> {
        let lambda = self.lambda?;
        let fallback = if self.p.is_none() { usual_mu } else { None };
        let mu = self.mu.or(fallback)?;
        (mu > 0.0).then(|| mu / (lambda + mu))
    }

    /// Returns why the row stands for no part, if that is so.
    pub fn emptiness(&self) -> Option<&'static str> {
        let is_endless = |rate: f64| rate.is_infinite();
        if self.count == Some(0.0) {
            Some("its quantity is 0")
        } else if self.lambda.is_some_and(is_endless) && self.mu.is_none_or(is_endless) {
            Some("its mean times are 0")
        } else {
            None
        }
    }
}

pub struct RowReader<'a> {
    table: &'a Table,
    mark: Option<DecimalMark>,
    /// The scenario that the rows go to has hours for its time unit.
    is_in_hours: bool,
    /// `--repair` gives this repair rate.
    usual_mu: Option<f64>,
    /// These four lists collect rows that are reported together at the end.
    cut_off: Vec<&'a Row>,
    mostly_down: Vec<&'a Row>,
    short_clocks: Vec<&'a Row>,
    contradictory: Vec<&'a Row>,
}

impl<'a> RowReader<'a> {
    pub fn new(table: &'a Table, options: &Options) -> Self {
        let numeric = table
            .columns
            .iter()
            .filter(|column| column.role.is_numeric());
        let cells = numeric
            .flat_map(|column| table.values(column.index))
            .filter(|cell| !cell.is_number);
        let repair = options.repair.iter().map(|time| ("mttr", Node::text(time)));
        RowReader {
            table,
            mark: options
                .decimal
                .or_else(|| DecimalMark::detect(cells.map(|cell| cell.text.as_str()))),
            is_in_hours: options
                .pasted_into
                .is_none_or(|unit| unit == TimeUnit::Hour),
            usual_mu: RoughFigures::of(&Node::map(repair)).mu,
            cut_off: Vec::new(),
            mostly_down: Vec::new(),
            short_clocks: Vec::new(),
            contradictory: Vec::new(),
        }
    }

    /// Returns the row's name, ends, count, length, figures and needs, in the order of their
    /// columns.
    pub fn fields(&mut self, row: &'a Row, account: &mut Account) -> Result<Node> {
        let table = self.table;
        let cells = || {
            row.cells
                .iter()
                .filter_map(|cell| Some((table.column(cell.column as usize)?, cell)))
        };
        let names = cells().filter(|(column, _)| column.role == Role::Name);
        let name = names.min_by_key(|(column, _)| (column.sureness, column.rank));
        let mut entries: Vec<(&str, Node)> = Vec::new();

        let mut schemes: Vec<Scheme> = Vec::new();
        let mut needs = Vec::new();
        for (column, cell) in cells() {
            let has = |key: &str| {
                let aspect = Figure::from_key(key).map(Figure::aspect);
                key == column.role.key() || (aspect.is_some() && aspect == column.role.aspect())
            };
            match column.role {
                // Data sheets often give an MTBF and the failure rate that follows from it.
                _ if let Some(first) = entries.iter().find(|(key, _)| has(key)) => {
                    let is_figure = column.role.aspect().is_some();
                    let differs = is_figure && self.contradicts(first, column, cell, row);
                    self.contradictory.extend(differs.then_some(row));
                }
                Role::Km if table.subject == Subject::Parts => {}
                Role::Name if name.is_some_and(|(best, _)| best.index != column.index) => {}
                Role::Name | Role::From | Role::To => {
                    entries.push((column.role.key(), cell.text.as_str().into()))
                }
                _ if cell.is_placeholder() => {}
                Role::Needs => needs.extend(names_in(&cell.text)),
                Role::Count | Role::Required if let Some(scheme) = Scheme::parse(&cell.text) => {
                    schemes.push(scheme)
                }
                Role::Required => {
                    let needed: Option<u64> = self
                        .plain(column, cell, account)
                        .ok()
                        .and_then(|text| whole(&text));
                    let Some(needed) = needed else {
                        let cause: String = format!(
                            "{} does not say how many must work; write it as 2, 2oo3 or N+1",
                            quoted(&cell.text)
                        );
                        account.question = Some(ImportQuestion::Column(column.index));
                        return Err(Error::new(cause).within(column.header.as_str()));
                    };
                    schemes.push(Scheme::Needed(needed));
                }
                Role::Capacity => {
                    let text: String = self
                        .amount(column, cell, account)
                        .within(column.selector.as_str())?;
                    entries.push((Role::Capacity.key(), Node::text(text)));
                }
                role if Role::SHARES.contains(&role) => {
                    let text = self.plain(column, cell, account)?;
                    let is_percent = column.header.contains('%');
                    let sign = if is_percent && !text.ends_with('%') {
                        "%"
                    } else {
                        ""
                    };
                    entries.push((role.key(), Node::text(text + sign)));
                }
                role if role.is_numeric() => {
                    let title = if column.header.is_empty() {
                        &column.selector
                    } else {
                        &column.header
                    };
                    let (key, text) = self
                        .number(column, cell, row, account)
                        .within(title.as_str())?;
                    entries.push((key, text.as_str().into()));
                }
                _ => {}
            }
        }

        let count: Option<&Node> = entries
            .iter()
            .find(|(key, _)| *key == COUNT.key)
            .map(|(_, count)| count);
        let given: Option<u64> = count.and_then(|count| whole(count.as_text()?));
        // A count of 0 leaves the row out, and one that is no whole number is refused later.
        if !schemes.is_empty() && (count.is_none() || given.is_some_and(|count| count > 0)) {
            let [count, required]: [u64; 2] = redundancy::settle(given, &schemes)?;
            entries.extend(given.is_none().then(|| (COUNT.key, Node::text(count))));
            entries.push((Role::Required.key(), Node::text(required)));
        }
        if !needs.is_empty() {
            entries.push((Role::Needs.key(), list(needs)));
        }
        Ok(Node::map(entries))
    }

    /// Returns whether a cell that says the same as an earlier entry is off by more than rounding
    /// could be.
    fn contradicts(
        &mut self,
        first: &(&str, Node),
        column: &Column,
        cell: &Cell,
        row: &'a Row,
    ) -> bool {
        let Ok((key, text)) = self.number(column, cell, row, &mut Account::default()) else {
            return false;
        };
        let size = |entry: (&str, Node)| {
            let rough = RoughFigures::of(&Node::map([entry]));
            rough.lambda.or(rough.mu).or(rough.p.map(|p| 1.0 - p))
        };
        let sizes = size(first.clone()).zip(size((key, text.as_str().into())));
        sizes.is_some_and(|(one, other)| {
            one.max(other) > 1.5 * one.min(other) && one.min(other) > 0.0
        })
    }

    /// Returns a capacity with its own unit, or else with that of its header.
    fn amount(&self, column: &Column, cell: &Cell, account: &mut Account) -> Result<String> {
        let text: String = demand::with_unit(&self.plain(column, cell, account)?, &column.header);
        Amounts::default().read(&text.as_str().into(), &Scope::default())?;
        Ok(text)
    }

    /// Returns the cell with a decimal point and without grouping.
    fn plain(&self, column: &Column, cell: &Cell, account: &mut Account) -> Result<String> {
        if cell.is_number {
            return Ok(cell.text.to_string());
        }
        // No availability runs into the thousands, so a point or comma in one is its decimal mark.
        let is_small = column.role.aspect() == Some(Aspect::Availability);
        let own = if cell.text.contains('.') {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        };
        let mark = if is_small && is_ambiguous(&cell.text) {
            Some(own)
        } else {
            self.mark
        };
        let point_is_usual =
            self.table.is_of_graph || matches!(self.table.delimiter, Some(b',' | b' '));
        normalise(&cell.text, mark, point_is_usual).inspect_err(|_| {
            account.question = is_ambiguous(&cell.text).then_some(ImportQuestion::Decimal);
        })
    }

    fn number(
        &mut self,
        column: &Column,
        cell: &Cell,
        row: &'a Row,
        account: &mut Account,
    ) -> Result<(&'static str, String)> {
        let role = column.role;
        let dimension = match role.for_units() {
            Role::Figure(figure) => figure.dimension(),
            _ => Dimension::Plain,
        };
        if cell.text == UNCOMPUTED {
            let cause: &str = "this formula was saved without its result; recalculate the whole workbook \
                in a spreadsheet, and save it again";
            return Err(account.ask(ImportQuestion::Column(column.index), cause));
        }
        if dimension == Dimension::Time && cell.text.contains(':') {
            let header = column.header.to_lowercase();
            let names_hours = header.contains("h:m");
            let names_seconds = header.contains("m:s") || header.contains("min:s");
            if let Some(time) = clock_time(&cell.text, names_hours || !names_seconds) {
                let is_guess = cell.text.matches(':').count() == 1 && names_hours == names_seconds;
                self.short_clocks.extend(is_guess.then_some(row));
                return Ok((role.key(), time));
            }
        }
        let mut text = self.plain(column, cell, account)?;
        // The % of a rate in %/1000h may be written in both places.
        if dimension == Dimension::Rate
            && let Some(unit) = column.unit.as_ref()
            && unit.text.contains('%')
        {
            text.truncate(text.trim_end_matches(['%', ' ']).len());
        }
        let mut refuse = |cause: &str, meaning: &str| {
            let cause = advised(
                cause,
                format!("{} to read the column otherwise", column.option(meaning)),
            );
            account.ask(ImportQuestion::Column(column.index), cause)
        };
        let parsed = Quantity::parse(&text);
        let written = match (&parsed, &column.source) {
            (Ok(quantity), UnitSource::Column(index))
                if quantity.dimension() == Dimension::Plain =>
            {
                let unit = row.text(*index);
                let cause = format!("{} beside it is no unit of {}", quoted(unit), role.key());
                let own = ColumnUnit::parse(unit, role)
                    .ok_or_else(|| refuse(&cause, &format!("{}:UNIT", role.key())))?;
                Some((text.as_str(), own))
            }
            // In a scenario in hours, a bare number already has the unit that was assumed.
            (Ok(_), UnitSource::Assumed) if role != Role::Km && self.is_in_hours => None,
            (Ok(quantity), _) if quantity.dimension() == Dimension::Plain => {
                column.unit.clone().map(|unit| (text.as_str(), unit))
            }
            (Ok(_), _) if role != Role::Figure(Figure::Fit) => None,
            _ => with_own_unit(&text, role),
        };
        let (key, text) = match written {
            Some((number, unit)) if unit.is_per_km => {
                let km = self.length(row, account)?;
                (unit.key(role), unit.apply(number, Some(&km))?)
            }
            Some((number, unit)) => (unit.key(role), unit.apply(number, None)?),
            None => (role.key(), text),
        };
        let wanted = Figure::from_key(key).map_or(dimension, Figure::dimension);
        let Err(error) = Quantity::parse(&text).and_then(|own| own.value(wanted, TimeUnit::Hour))
        else {
            return Ok((key, text));
        };
        // An unavailability above 1 is as often in hours a year.
        let is_percentage = role == Role::Figure(Figure::P)
            && text
                .parse()
                .is_ok_and(|value: f64| value <= 100.0 && value > 1.0);
        let option = if is_percentage {
            column.option(&format!("{}:%", role.key()))
        } else if role == Role::Figure(Figure::Q)
            && text.parse::<f64>().is_ok_and(|value| value > 1.0)
        {
            format!("{}, h/y", hints::units(column))
        } else if self.table.is_of_graph {
            column.option("ignore")
        } else {
            account.question = Some(ImportQuestion::Column(column.index));
            return Err(Error::new(error.cause()));
        };
        Err(account.ask(
            ImportQuestion::Column(column.index),
            advised(error.cause(), option),
        ))
    }

    fn length(&mut self, row: &'a Row, account: &mut Account) -> Result<Exact> {
        let column = self.table.with_role(Role::Km);
        let Some((column, cell)) =
            column.and_then(|column| Some((column, row.cell(column.index)?)))
        else {
            bail!("a rate per km needs a length, and this row has none; give it one")
        };
        Ok(Quantity::parse(&self.number(column, cell, row, account)?.1)?.in_unit(TimeUnit::Hour))
    }

    /// Cleans the fields of what a spreadsheet's habits add, and checks them as far as one row
    /// allows.
    pub fn checked(
        &mut self,
        mut fields: Node,
        rough: &RoughFigures,
        row: &'a Row,
        account: &mut Account,
    ) -> Result<Node> {
        let scope = Scope::default();
        if rough.lambda == Some(0.0) && rough.mu.is_none_or(f64::is_infinite) && rough.p.is_none() {
            fields = fields.with("mttr", Node::Null).with("p", "1".into());
        }
        let read = |fields: &Node| Spec::read(&figures_of(fields), &scope);
        let mut spec = read(&fields);
        if let Some((p, implied)) = rough.p.zip(rough.implied(None))
            && (spec.is_err() || (p == 1.0 && rough.lambda != Some(0.0)))
        {
            let rates = fields.with("p", Node::Null).with("q", Node::Null);
            // A spreadsheet's own arithmetic is good to some 15 digits.
            if (p - implied).abs() < rough.last_digit.max(1e-14) && implied > 0.5 {
                self.cut_off.push(row);
                spec = read(&rates);
                fields = rates;
            } else if let Err(error) = &spec
                && read(&rates).is_ok()
            {
                let is_it = |column: &&Column| {
                    column.role.aspect() == Some(Aspect::Availability)
                        && row.cell(column.index).is_some()
                };
                if let Some(column) = self.table.columns.iter().find(is_it) {
                    let cause = match error.kind() {
                        ErrorKind::FiguresDisagree => error.cause_without_advice(),
                        _ => error.cause(),
                    };
                    let cause = advised(
                        cause,
                        format!("{} to go by failure and repair", column.option("ignore")),
                    );
                    return Err(account
                        .ask(ImportQuestion::Column(column.index), cause)
                        .within(column.header.as_str()));
                }
            }
        }
        spec?;
        COUNT.count(COUNT.of(&fields), &scope)?;
        if rough
            .implied(self.usual_mu)
            .or(rough.p)
            .is_some_and(|p| p < 0.5)
        {
            self.mostly_down.push(row);
        }
        Ok(fields)
    }

    pub fn finish(self, account: &mut Account) {
        let place = |rows: &[&Row]| {
            if self.table.is_of_graph {
                return counted(rows.len(), self.table.subject.noun());
            }
            line_ranges(&rows.iter().map(|row| row.line).collect::<Vec<usize>>())
        };
        if !self.cut_off.is_empty() {
            account.note(format!(
                "{}: the availability is off in its last digit, so failure and repair decide",
                place(&self.cut_off)
            ));
        }
        if !self.short_clocks.is_empty() {
            account.doubt(format!(
                "{}: a time such as 2:30 is taken as hours and minutes",
                place(&self.short_clocks)
            ));
        }
        if !self.contradictory.is_empty() {
            account.doubt(advised(
                format!(
                    "{}: two columns that should say the same disagree, and the first is used",
                    place(&self.contradictory)
                ),
                "--column NAME=ignore for the wrong one",
            ));
        }
        if !self.mostly_down.is_empty() {
            let texts: Vec<String> = self
                .mostly_down
                .iter()
                .take(3)
                .map(|row| quoted(&row.joined()))
                .collect();
            account.doubt(format!(
                "{}: down most of the time, so check the roles and units: {}",
                place(&self.mostly_down),
                listed(&texts, 3)
            ));
        }
    }
}

fn whole(text: &str) -> Option<u64> {
    let quantity: Quantity = Quantity::parse(text).ok()?;
    quantity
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

pub fn figures_of(fields: &Node) -> Node {
    let figures = fields
        .entries()
        .iter()
        .filter(|(key, _)| Figure::from_key(key).is_some());
    Node::Map(figures.cloned().collect())
}

pub fn without_mean_times(fields: &Node) -> Node {
    ["mttf", "mtbf", "mttr"]
        .iter()
        .fold(fields.clone(), |fields, key| fields.with(key, Node::Null))
}

pub fn gives(fields: &Node, wanted: &[Aspect]) -> bool {
    let mut figures = fields.keys().filter_map(Figure::from_key);
    figures.any(|figure| wanted.contains(&figure.aspect()))
}

pub fn lacks_repair(fields: &Node) -> bool {
    gives(fields, &[Aspect::Failure]) && !gives(fields, &[Aspect::Repair, Aspect::Availability])
}

/// Fails if the part says how often it fails, and neither it nor the defaults say for how long.
pub fn check_repair(fields: &Node, defaults: &Node, account: &mut Account) -> Result<()> {
    if lacks_repair(fields) && !gives(defaults, &[Aspect::Repair, Aspect::Availability]) {
        let cause = advised(
            "a failure rate alone is not enough, and no repair time is given",
            "--repair 4h or another time",
        );
        return Err(account.ask(ImportQuestion::Repair, cause));
    }
    Ok(())
}
