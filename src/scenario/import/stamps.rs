//! The columns that say when each load holds become one series of moments.

use jiff::SignedDuration;
use jiff::civil::{Date, Time, Weekday};
use jiff::fmt::temporal::Pieces;
use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::{has_word, words};
use super::{Column, Role, Row, Table};
use crate::number::{Dimension, Quantity, TimeUnit};

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;
const MONTH: i64 = 730 * HOUR;
const EPOCH: Date = Date::constant(1970, 1, 1);
/// Any sign between the parts of a date is read as a hyphen.
const DATES: &str = "%Y-%m-%d %d-%m-%y %m-%d-%y %d-%b-%y %d-%m-%Y %m-%d-%Y %d-%b-%Y %b-%d-%Y \
    %d-%B-%Y %B-%d-%Y";
const CLOCKS: [&str; 4] = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p"];
const HEADERS: &str = "year month day week weekday hour hr he minute period step interval time \
    timestamp date datetime t";

/// This is one way to read the times of some rows.
#[derive(PartialEq)]
pub struct Series {
    pub moments: Vec<i64>,
    /// This is the commonest time between neighbouring moments.
    step: Option<i64>,
    /// The moments are seconds, and not only periods.
    is_timed: bool,
    /// They are dates on a local clock, which may be changed.
    is_local: bool,
}

/// Tells whether a column's header or its first cell says that it holds times.
pub fn is_time(table: &Table, column: &Column) -> bool {
    let first = table.values(column.index).next();
    let first = first.map_or("", |cell| &cell.text);
    let is_named = has_word(&column.header, HEADERS) && !has_word(&column.header, "load demand");
    is_named || is_dated(first) || (first.contains(':') && clock(first).is_some())
}

fn is_dated(text: &str) -> bool {
    let is_number = text.replace(',', ".").parse::<f64>().is_ok();
    !is_number && DATES.split(' ').any(|format| stamp(text, format).is_some())
}

fn date_of(moment: i64) -> Option<Date> {
    EPOCH.checked_add(SignedDuration::from_secs(moment)).ok()
}

fn since_midnight(time: Time) -> i64 {
    time.duration_since(Time::midnight()).as_secs()
}

/// Reads a time of day, as a clock or a workbook writes it.
fn clock(text: &str) -> Option<i64> {
    let parsed = |format: &&str| Time::strptime(format, text).ok();
    let span = || {
        let span = Quantity::parse(text).ok()?;
        let seconds = span.in_unit(TimeUnit::Second).to_whole()?;
        (span.dimension() == Dimension::Time).then_some(seconds as i64)
    };
    let time = CLOCKS.iter().find_map(parsed).map(since_midnight);
    let end_of_day = text.starts_with("24:00").then_some(DAY);
    time.or(end_of_day).or_else(span)
}

/// Reads a date with any time of day. Gives its seconds, and whether it has an offset from UTC.
fn stamp(text: &str, format: &str) -> Option<(i64, bool)> {
    // An interval goes by its start, and the name of a zone says nothing of the step.
    let text = text.split(" - ").next()?;
    let is_zone = |word: &str| word.len() > 2 && !word.contains(char::is_numeric);
    let zoned = text.rsplit_once(' ').filter(|(_, last)| is_zone(last));
    let text = zoned.map_or(text, |(start, _)| start);
    let seconds = |date: Date| date.duration_since(EPOCH).as_secs();
    if let Ok(pieces) = Pieces::parse(text) {
        let local = seconds(pieces.date()) + pieces.time().map_or(0, since_midnight);
        let offset = pieces.to_numeric_offset().map(|offset| offset.seconds());
        return Some((local - i64::from(offset.unwrap_or(0)), offset.is_some()));
    }
    let (date, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, " 0:00"),
    };
    let parts = date.split(['-', '/', '.', ',', ' ']);
    let date = match Vec::from_iter(parts.filter(|part| !part.is_empty()))[..] {
        [year, month] if year.len() == 4 => format!("{year}-{month}-1"),
        [month, year] => format!("1-{month}-{year}"),
        ref parts => parts.join("-"),
    };
    let date = Date::strptime(format, date).ok()?;
    (date.year() >= 1900).then_some((seconds(date) + clock(&time[1..])?, false))
}

/// Gives every way to read the times of these rows, or else the first row whose time cannot be read.
pub fn series(table: &Table, rows: &[&Row]) -> Result<Vec<Series>, usize> {
    let columns = table.all_with_role(Role::Time);
    let first = |column: &Column| rows.first().map_or("", |row| row.text(column.index));
    let find = |test: &dyn Fn(&Column) -> bool| {
        let found = columns.iter().find(|column| test(column));
        found.map(|column| column.index)
    };
    let whole = |text: &str| text.parse::<u32>().ok().map(i64::from);
    let counts = |column: &Column| whole(first(column)).is_some();
    // "Day of week" is no day of a month, where "Hour ending" is an hour.
    let is_field = |column: &Column, names: &str| {
        let is_alone = words(&column.header).len() == 1 || names.starts_with('h');
        counts(column) && is_alone && has_word(&column.header, names)
    };
    let fields = ["year", "month", "day", "hour hr he", "minute"];
    let [year, month, day, hour, minute] =
        fields.map(|names| find(&|column| is_field(column, names)));
    let period =
        find(&|column| counts(column) && !fields.iter().any(|names| is_field(column, names)));
    let dated = find(&|column| is_dated(first(column)));
    let has_clock = |index: usize| rows.iter().any(|row| row.text(index).contains(':'));
    let timed = find(&|column| clock(first(column)).is_some());
    let is_leap = |row: &&Row| {
        month.zip(day).is_some_and(|(month, day)| {
            [month, day].map(|index| whole(row.text(index))) == [Some(2), Some(29)]
        })
    };
    let usual = [
        if rows.iter().any(is_leap) {
            "2000"
        } else {
            "2001"
        },
        "1",
        "1",
    ];
    let date = |row: &Row| {
        let part = |index: Option<usize>, usual| index.map_or(usual, |index| row.text(index));
        let parts = [
            part(year, usual[0]),
            part(month, usual[1]),
            part(month.and(day), usual[2]),
        ];
        dated.map_or_else(|| parts.join("-"), |index| row.text(index).into())
    };
    let has_dates = dated.or(month).or(year).is_some();
    let spans = [
        (day.filter(|_| dated.or(month).is_none()), DAY),
        (hour.filter(|_| timed.is_none()), HOUR),
        (minute, 60),
    ];
    let is_whole = dated.is_some_and(has_clock);
    let moment = |row: &Row, format: &str| {
        let mut moment = stamp(&date(row), format)?.0;
        for (index, span) in spans.iter().filter(|_| !is_whole) {
            moment += index.map_or(Some(0), |index| whole(row.text(index)))? * span;
        }
        let time = timed.filter(|_| !is_whole);
        Some(moment + time.map_or(Some(0), |index| clock(row.text(index)))?)
    };
    let each = |read: &dyn Fn(&Row) -> Option<i64>| {
        let read = rows.iter().enumerate().map(|(at, row)| read(row).ok_or(at));
        read.collect::<Result<Vec<i64>, usize>>()
    };
    let periods = period.map(|index| each(&|row| whole(row.text(index))));
    let periods = periods.transpose()?;
    let (mut all, mut furthest) = (Vec::new(), None);
    for format in DATES.split(' ').filter(|_| !columns.is_empty()) {
        let Ok(moments) =
            each(&|row| moment(row, format)).map_err(|at| furthest = furthest.max(Some(at)))
        else {
            continue;
        };
        let has_offset = rows
            .first()
            .and_then(|row| stamp(&date(row), format))
            .is_some_and(|(_, has_offset)| has_offset);
        let series = Series::new(moments, has_dates, has_offset, periods.as_deref());
        all.extend((!all.contains(&series)).then_some(series));
    }
    furthest.filter(|_| all.is_empty()).map_or(Ok(all), Err)
}

fn commonest_step(moments: &[i64]) -> Option<i64> {
    let mut sorted = moments.to_vec();
    sorted.sort_unstable();
    let mut counts = FxHashMap::<i64, usize>::default();
    for pair in sorted.windows(2).filter(|pair| pair[0] < pair[1]) {
        *counts.entry(pair[1] - pair[0]).or_default() += 1;
    }
    let steps = counts.keys().copied();
    steps.max_by_key(|step| (counts[step], -step))
}

impl Series {
    fn new(
        mut moments: Vec<i64>,
        has_dates: bool,
        has_offset: bool,
        periods: Option<&[i64]>,
    ) -> Series {
        let mut is_local = has_dates && !has_offset;
        let range =
            |values: &[i64]| values.iter().max().unwrap_or(&0) - values.iter().min().unwrap_or(&0);
        let midnights = moments.iter().take_while(|moment| *moment % DAY == 0);
        let dates = Vec::from_iter(midnights.filter_map(|moment| date_of(*moment)));
        let is_monthly =
            dates.len() == moments.len() && dates.iter().all(|date| date.day() == dates[0].day());
        if has_dates && is_monthly {
            // Months differ in length, so they go by twelfths of a year.
            let months = |date: &Date| 12 * i64::from(date.year()) + i64::from(date.month());
            moments = dates.iter().map(|date| months(date) * MONTH).collect();
            is_local = false;
        } else if !has_dates && let range @ ..=DAY = range(&moments) {
            // Times of day start another day where they fall by more than half of their range.
            let (mut days, mut before) = (0, 0);
            for moment in &mut moments {
                days += i64::from(before - *moment > range.max(DAY / 2) / 2);
                before = std::mem::replace(moment, *moment + days * DAY);
            }
        }
        // Numbered periods tell apart the rows that have one time.
        let periods = periods.filter(|_| FxHashSet::from_iter(&moments).len() < moments.len());
        if let Some(periods) = periods {
            let (step, first) = (commonest_step(&moments).unwrap_or(1), moments[0]);
            let count = range(periods) + 1;
            for (moment, period) in moments.iter_mut().zip(periods) {
                *moment = ((*moment - first) / step).saturating_mul(count) + period;
            }
        }
        Series {
            step: commonest_step(&moments),
            is_timed: periods.is_none(),
            is_local: is_local && periods.is_none(),
            moments,
        }
    }

    pub fn seconds_a_step(&self) -> Option<i64> {
        self.step.filter(|_| self.is_timed)
    }

    /// Tells whether clocks may be changed at a row's moment: early on a Sunday in spring or autumn.
    pub fn is_at_a_clock_change(&self, at: usize) -> bool {
        let moment = self.moments[at];
        let date = date_of(moment).filter(|date| date.weekday() == Weekday::Sunday);
        let is_the_day = date.is_some_and(|date| matches!(date.month(), 3 | 4 | 9..=11));
        self.is_local && is_the_day && moment % DAY <= 4 * HOUR && self.step <= Some(HOUR)
    }

    /// Finds the rows that repeat a time, that come too early, and that come after a gap. `skipped`
    /// says how many rows the user left out before each.
    pub fn irregular(&self, skipped: impl Fn(usize) -> i64) -> [Vec<usize>; 3] {
        let step = self.step.unwrap_or(1);
        let [mut repeated, mut early, mut late] = <[Vec<usize>; 3]>::default();
        let mut seen = FxHashSet::from_iter(self.moments.first());
        let mut nights = FxHashSet::default();
        for (at, pair) in (1..).zip(self.moments.windows(2)) {
            let (is_new, stride) = (seen.insert(&pair[1]), pair[1] - pair[0]);
            let is_even = stride > 0 && stride % step == 0 && stride / step <= 1 + skipped(at);
            let is_change = (stride - step).abs() == HOUR && self.is_at_a_clock_change(at);
            match (is_new, stride < 0) {
                _ if is_even || (is_change && nights.insert(pair[1] / DAY)) => {}
                (false, _) => repeated.push(at),
                (_, true) => early.push(at),
                _ => late.push(at),
            }
        }
        [repeated, early, late]
    }
}

/// Writes a step in the largest unit that divides it.
pub fn spelled(seconds: i64) -> String {
    let units = [(MONTH, "month"), (DAY, "d"), (HOUR, "h"), (60, "min")];
    let unit = units.into_iter().find(|(size, _)| seconds % size == 0);
    let (size, symbol) = unit.unwrap_or((1, "s"));
    format!("{} {symbol}", seconds / size)
}
