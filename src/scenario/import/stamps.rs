//! The columns that say when each load holds become one series of moments.

use jiff::civil::{Date, Time, Weekday};
use jiff::fmt::strtime;
use jiff::fmt::temporal::Pieces;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::{Cell, Row};
use super::role::Role;
use super::table::{Column, Table};
use super::units::is_among;
use super::vocabulary::words;
use crate::number::{Dimension, Quantity, TimeUnit};

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;
const MONTH: i64 = 730 * HOUR;
const EPOCH: Date = Date::constant(1970, 1, 1);
/// Any sign between the parts of a date is read as a hyphen. A year of two digits comes first, as
/// `%Y` would take it too.
const DATES: [&str; 10] = [
    "%d-%m-%y", "%m-%d-%y", "%d-%b-%y", "%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%b-%Y", "%b-%d-%Y",
    "%d-%B-%Y", "%B-%d-%Y",
];
const CLOCKS: [&str; 4] = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p"];
/// A column of whole numbers under one of these headers counts so many seconds. 0 is a period of unknown length.
const FIELDS: [(&str, i64); 6] = [
    ("year", 12 * MONTH),
    ("month", MONTH),
    ("day", DAY),
    ("hour hr he", HOUR),
    ("minute", 60),
    (
        "period step interval time timestamp date datetime t week weekday",
        0,
    ),
];

/// This is one way to read the times of some rows.
#[derive(PartialEq)]
pub struct Series {
    pub moments: Vec<i64>,
    /// The moments are seconds, and not only periods.
    pub is_timed: bool,
    /// They are dates on a local clock, which may be changed.
    is_local: bool,
}

fn field_of(header: &str) -> Option<i64> {
    let words = words(header);
    // "Day of week" is no day of a month.
    let is_it = |(names, seconds): &&(&str, i64)| {
        words.first().is_some_and(|(word, _)| is_among(word, names))
            && (words.len() == 1 || *seconds < DAY)
    };
    let is_period = words
        .last()
        .is_some_and(|(word, _)| is_among(word, "period interval"));
    FIELDS
        .iter()
        .find(is_it)
        .map(|(_, seconds)| *seconds)
        .or(is_period.then_some(0))
}

/// Tells whether a column's header or its first cell says that it holds times.
pub fn is_time(table: &Table, column: &Column) -> bool {
    let is_stamp = |cell: &Cell| {
        cell.is_date()
            || is_dated(&cell.text)
            || clock(&cell.text).is_some_and(|_| cell.text.contains(':'))
    };
    field_of(&column.header).is_some() || table.values(column.index).next().is_some_and(is_stamp)
}

fn seconds_of(date: Date) -> i64 {
    date.duration_since(EPOCH).as_secs()
}

fn is_dated(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_err()
        && DATES.iter().any(|format| stamp(text, format).is_some())
}

/// Reads a time of day, as a clock or a workbook writes it.
fn clock(text: &str) -> Option<i64> {
    let parsed = |format: &&str| Time::strptime(format, text).ok();
    match CLOCKS.iter().find_map(parsed) {
        Some(time) => Some(time.duration_since(Time::midnight()).as_secs()),
        None if text.starts_with("24:00") => Some(DAY),
        None => {
            let time = Quantity::parse(text)
                .ok()
                .filter(|time| time.dimension() == Dimension::Time)?;
            Some(time.in_unit(TimeUnit::Second).to_whole()? as i64)
        }
    }
}

/// Reads a date with any time of day. Gives its seconds, and whether it has an offset from UTC.
fn stamp(text: &str, format: &str) -> Option<(i64, bool)> {
    // An interval goes by its start, and the name of a zone says nothing of the step.
    let text = text.split(" - ").next()?;
    let is_zone = |word: &str| {
        word.len() > 2
            && word
                .chars()
                .all(|letter| letter.is_ascii_uppercase() || "()/".contains(letter))
    };
    let text = text
        .rsplit_once(' ')
        .filter(|(_, last)| is_zone(last))
        .map_or(text, |(start, _)| start);
    if let Ok(pieces) = Pieces::parse(text) {
        let time = pieces
            .time()
            .map_or(0, |time| time.duration_since(Time::midnight()).as_secs());
        let offset = pieces
            .to_numeric_offset()
            .map(|offset| i64::from(offset.seconds()));
        return Some((
            seconds_of(pieces.date()) + time - offset.unwrap_or(0),
            offset.is_some(),
        ));
    }
    let (date, time) = match text.find(':') {
        Some(colon) => text[..colon]
            .rsplit_once([' ', 'T'])
            .map(|(date, _)| (date, &text[date.len() + 1..]))?,
        None => (text, "0:00"),
    };
    let parts = Vec::from_iter(
        date.split(['-', '/', '.', ',', ' '])
            .filter(|part| !part.is_empty()),
    );
    let date = match parts[..] {
        [year, month] if year.len() == 4 => Date::strptime("%Y-%m-%d", format!("{year}-{month}-1")),
        [month, year] => {
            strtime::parse(format, format!("1-{month}-{year}")).and_then(|parsed| parsed.to_date())
        }
        _ => Date::strptime(format, parts.join("-")),
    };
    Some((
        seconds_of(date.ok().filter(|date| date.year() >= 1900)?) + clock(time)?,
        false,
    ))
}

/// Gives every way to read the times of these rows, or else the first row whose time cannot be read.
pub fn series(table: &Table, rows: &[&Row]) -> Result<Vec<Series>, usize> {
    let columns = Vec::from_iter(
        table
            .columns
            .iter()
            .filter(|column| column.role == Role::Time),
    );
    let first = |column: &Column| rows.first().map_or("", |row| row.text(column.index));
    let read = |column: &Column, parse: &dyn Fn(&str) -> Option<i64>| {
        let each = rows
            .iter()
            .enumerate()
            .map(|(at, row)| parse(row.text(column.index)).ok_or(at));
        each.collect::<Result<Vec<i64>, usize>>()
    };
    let whole = |text: &str| text.parse::<u32>().ok().map(i64::from);
    let field = |seconds: i64| {
        let is_it = |column: &&&Column| {
            field_of(&column.header).unwrap_or(0) == seconds && whole(first(column)).is_some()
        };
        columns
            .iter()
            .find(is_it)
            .map(|column| read(column, &whole))
            .transpose()
    };
    let dated = columns.iter().find(|column| is_dated(first(column)));
    let [years, months, days] = [field(12 * MONTH)?, field(MONTH)?, field(DAY)?];
    let mut all = Vec::new();
    let mut is_local = dated.is_some() || (months.is_some() && days.is_some());
    if let Some(column) = dated {
        let readings = DATES.map(|format| read(column, &|text| Some(stamp(text, format)?.0)));
        let furthest = readings
            .iter()
            .filter_map(|reading| reading.clone().err())
            .max();
        all.extend(readings.into_iter().flatten());
        if all.is_empty() {
            return Err(furthest.unwrap_or(0));
        }
        is_local = !stamp(first(column), DATES[0]).is_some_and(|(_, has_offset)| has_offset);
    } else if let (Some(months), Some(days)) = (&months, &days) {
        // Without years, it may or may not be a leap year.
        for usual in [2001, 2000] {
            let date = |at: usize| {
                Date::new(
                    years
                        .as_ref()
                        .map_or(usual, |years| years[at])
                        .try_into()
                        .ok()?,
                    months[at].try_into().ok()?,
                    days[at].try_into().ok()?,
                )
                .ok()
            };
            all.extend(
                (0..rows.len())
                    .map(|at| date(at).map(seconds_of))
                    .collect::<Option<Vec<i64>>>(),
            );
        }
    } else {
        let spans = [(&years, 12 * MONTH), (&months, MONTH), (&days, DAY)];
        let moment = |at: usize| {
            spans
                .iter()
                .filter_map(|(counts, span)| Some(counts.as_ref()?[at] * span))
                .sum()
        };
        all.push((0..rows.len()).map(moment).collect());
    }
    let times = match columns.iter().find(|column| clock(first(column)).is_some()) {
        _ if dated
            .is_some_and(|column| rows.iter().any(|row| row.text(column.index).contains(':'))) =>
        {
            None
        }
        Some(column) => Some(read(column, &clock)?),
        None => field(HOUR)?.map(|hours| hours.iter().map(|hour| hour * HOUR).collect()),
    };
    let (minutes, periods) = (field(60)?, field(0)?);
    let mut found = Vec::new();
    for mut moments in all {
        let has_days = moments.iter().any(|moment| *moment != 0);
        for (at, moment) in moments.iter_mut().enumerate() {
            *moment += times.as_ref().map_or(0, |times| times[at])
                + minutes.as_ref().map_or(0, |minutes| minutes[at] * 60);
        }
        let mut series = Series {
            moments,
            is_timed: true,
            is_local,
        };
        if !has_days && series.moments.iter().all(|moment| *moment <= DAY) {
            series.go_on_past_midnight();
        }
        series.count_months();
        periods.iter().for_each(|periods| series.divide(periods));
        found.extend(
            (!found.contains(&series)
                && (has_days || times.is_some() || periods.is_some() || minutes.is_some()))
            .then_some(series),
        );
    }
    Ok(found)
}

/// These rows, by their index, do not follow the one before by a step.
#[derive(Default)]
pub struct Irregular {
    pub repeated: Vec<usize>,
    pub early: Vec<usize>,
    pub late: Vec<usize>,
}

impl Series {
    /// Times of day without dates start another day where they fall by more than half of their range.
    fn go_on_past_midnight(&mut self) {
        let range = self
            .moments
            .iter()
            .max()
            .zip(self.moments.iter().min())
            .map_or(0, |(last, first)| last - first);
        let (mut days, mut before) = (0, i64::MIN / 2);
        for moment in &mut self.moments {
            days += i64::from(before - *moment > range.max(DAY / 2) / 2);
            before = std::mem::replace(moment, *moment + days * DAY);
        }
    }

    /// Months differ in length, so dates that all have one day of the month go by twelfths of a year.
    fn count_months(&mut self) {
        let dates = Vec::from_iter(
            self.moments
                .iter()
                .map_while(|moment| (moment % DAY == 0).then(|| date_of(*moment))?),
        );
        if self.is_local
            && dates.len() == self.moments.len()
            && dates.iter().all(|date| date.day() == dates[0].day())
        {
            self.moments = dates
                .iter()
                .map(|date| (12 * i64::from(date.year()) + i64::from(date.month())) * MONTH)
                .collect();
            self.is_local = false;
        }
    }

    /// Lets numbered periods tell apart the rows that have one time.
    fn divide(&mut self, periods: &[i64]) {
        if FxHashSet::from_iter(&self.moments).len() == periods.len() {
            return;
        }
        let (step, first) = (
            self.step().unwrap_or(1),
            periods.iter().min().copied().unwrap_or(0),
        );
        let count = periods.iter().max().map_or(1, |last| last - first + 1);
        for (moment, period) in self.moments.iter_mut().zip(periods) {
            *moment = (*moment / step)
                .saturating_mul(count)
                .saturating_add(period - first);
        }
        (self.is_timed, self.is_local) = (false, false);
    }

    /// Gives the commonest time between neighbouring moments.
    pub fn step(&self) -> Option<i64> {
        let mut sorted = self.moments.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let mut counts = FxHashMap::<i64, usize>::default();
        sorted
            .windows(2)
            .for_each(|pair| *counts.entry(pair[1] - pair[0]).or_default() += 1);
        counts
            .into_iter()
            .max_by_key(|(step, count)| (*count, -step))
            .map(|(step, _)| step)
    }

    /// Tells whether clocks may be changed at this row's moment: early on a Sunday in spring or autumn.
    pub fn is_at_a_clock_change(&self, at: usize) -> bool {
        let moment = self.moments[at];
        let is_the_day = |date: Date| {
            date.weekday() == Weekday::Sunday && matches!(date.month(), 3 | 4 | 9..=11)
        };
        self.is_local
            && moment.rem_euclid(DAY) <= 4 * HOUR
            && self.step().is_some_and(|step| step <= HOUR)
            && date_of(moment).is_some_and(is_the_day)
    }

    /// Finds the rows that are out of step. `skipped` says how many rows the user left out before each.
    pub fn irregular(&self, skipped: impl Fn(usize) -> i64) -> Irregular {
        let step = self.step().unwrap_or(1);
        let mut found = Irregular::default();
        let mut seen = FxHashSet::from_iter(self.moments.first());
        let mut changes = FxHashSet::default();
        for (at, pair) in (1..).zip(self.moments.windows(2)) {
            let (is_new, stride) = (seen.insert(&pair[1]), pair[1] - pair[0]);
            let is_even = stride > 0 && stride % step == 0 && stride / step <= 1 + skipped(at);
            // Clocks are changed once in a night.
            if is_even
                || ((stride - step).abs() == HOUR
                    && changes.len() < 400
                    && changes.insert(pair[1] / DAY)
                    && self.is_at_a_clock_change(at))
            {
                continue;
            }
            match (is_new, stride < 0) {
                (false, _) => found.repeated.push(at),
                (_, true) => found.early.push(at),
                _ => found.late.push(at),
            }
        }
        found
    }
}

fn date_of(moment: i64) -> Option<Date> {
    EPOCH
        .checked_add(jiff::SignedDuration::from_secs(moment))
        .ok()
}

/// Writes a step in the largest unit that divides it.
pub fn spelled(seconds: i64) -> String {
    let units = [
        (MONTH, "month"),
        (DAY, "d"),
        (HOUR, "h"),
        (60, "min"),
        (1, "s"),
    ];
    let (size, symbol) = units
        .into_iter()
        .find(|(size, _)| seconds % size == 0)
        .unwrap_or(units[4]);
    format!("{} {symbol}", seconds / size)
}
