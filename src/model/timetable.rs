//! A timetable says when the tests are made, within the period after which they all repeat.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_rational::BigRational;

use super::{ProofTest, System};
use crate::error::ErrorKind;
use crate::error::{Error, Result, bail};
use crate::number::Exact;
use crate::text::listed;

pub const MOST_TESTS: usize = 100_000;

/// The tests of one part are at `first`, and then at each `every` after that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    pub every: f64,
    pub first: f64,
}

impl Schedule {
    pub fn of(test: &ProofTest) -> Schedule {
        Schedule {
            every: test.every.to_wide().to_f64(),
            first: test.first.to_wide().to_f64(),
        }
    }

    /// Gives the time in intervals since the first test, and how far rounding may have moved that.
    #[inline(always)]
    fn turns(self, time: f64) -> (f64, f64) {
        let slack = 16.0 * f64::EPSILON * (time.abs() + self.first);
        ((time - self.first) / self.every, slack / self.every)
    }

    /// Counts the tests before a time. One at that very time is still to come. The count goes on below
    /// 0, as in the long run the tests have always been made.
    #[inline(always)]
    pub fn before(self, time: f64) -> f64 {
        let (turns, slack) = self.turns(time);
        (turns - slack).ceil()
    }

    /// Counts the same with a test at that very time.
    pub fn through(self, time: f64) -> f64 {
        let (turns, slack) = self.turns(time);
        (turns + slack).floor() + 1.0
    }

    /// Gives the time of the test that so many others come before.
    #[inline(always)]
    pub fn time_of(self, test: f64) -> f64 {
        self.first + test * self.every
    }

    /// Gives the times of the tests from `start` on and before `end`.
    pub fn between(self, start: f64, end: f64) -> impl Iterator<Item = f64> {
        (self.before(start) as i64..self.before(end) as i64)
            .map(move |test| self.time_of(test as f64))
    }
}

#[derive(Clone, Debug)]
pub struct Timetable {
    pub period: f64,
    /// No two are alike.
    pub schedules: Vec<Schedule>,
}

fn common_period<'a>(intervals: impl Iterator<Item = &'a Exact>) -> Exact {
    let both = |one: BigRational, other: BigRational| {
        BigRational::new(
            one.numer().lcm(other.numer()),
            one.denom().gcd(other.denom()),
        )
    };
    let different = BTreeSet::from_iter(intervals);
    match different.first() {
        Some(&only) if different.len() == 1 => only.clone(),
        _ => different
            .into_iter()
            .map(Exact::to_rational)
            .reduce(both)
            .map_or(Exact::ONE, Exact::from),
    }
}

/// Gives the common period, unless it has too many tests.
fn period_if_short(intervals: &[Exact]) -> Option<f64> {
    let period = common_period(intervals.iter()).to_wide();
    let tests = intervals
        .iter()
        .map(|every| (period / every.to_wide()).to_f64());
    (tests.sum::<f64>() < MOST_TESTS as f64 + 0.5).then(|| period.to_f64())
}

impl Timetable {
    /// Gives that of a system whose copies have [their turns](System::with_turns).
    pub fn of(system: &System) -> Result<Timetable> {
        Timetable::of_tests(system.all_tests())
    }

    pub fn of_tests<'a>(tests: impl IntoIterator<Item = &'a ProofTest>) -> Result<Timetable> {
        let mut unit = "";
        let mut different = BTreeSet::new();
        for test in tests {
            different.insert((&test.every, &test.first));
            unit = test.unit.symbol();
        }
        let intervals = Vec::from_iter(different.iter().map(|&(every, _)| every.clone()));
        let period = period_if_short(&intervals).ok_or_else(|| too_long(&intervals, unit))?;
        let schedule = |(every, first): (&Exact, &Exact)| Schedule {
            every: every.to_wide().to_f64(),
            first: first.to_wide().to_f64(),
        };
        Ok(Timetable {
            period,
            schedules: different.into_iter().map(schedule).collect(),
        })
    }

    pub fn count(&self) -> usize {
        self.schedules
            .iter()
            .map(|schedule| (self.period / schedule.every).round() as usize)
            .sum()
    }

    /// Cuts one period, from 0 on, at each test and at each of these times after one.
    pub fn cuts(&self, delays: &[f64]) -> Vec<f64> {
        let mut times = vec![0.0];
        for delay in [0.0].iter().chain(delays) {
            let tests = self
                .schedules
                .iter()
                .flat_map(|schedule| schedule.between(-delay, self.period - delay));
            times.extend(tests.map(|time| (time + delay).max(0.0)));
        }
        times.push(self.period);
        times.sort_by(f64::total_cmp);
        // Only rounding keeps these apart.
        times.dedup_by(|later, earlier| *later - *earlier < 1e-13 * self.period);
        times
    }
}

/// Fails if some part has had too many tests by a time to say how long ago the last one was.
pub fn check_time(system: &System, time: f64) -> Result<()> {
    let mut tests = system.all_tests();
    if tests.any(|test| Schedule::of(test).before(time) > MOST_TESTS as f64) {
        bail!(
            "by this time a part has had over 100,000 tests; choose an earlier time, or the steady state"
        );
    }
    Ok(())
}

/// Names intervals near to these ascending ones that have a short period.
fn too_long(intervals: &[Exact], unit: &str) -> Error {
    let rounded = |digits: usize| {
        Vec::from_iter(
            intervals
                .iter()
                .map(|every| Exact::nearest(every.to_wide(), digits)),
        )
    };
    // Each is a multiple of the one before it, and none is too far below the longest.
    let multiples = |least: Exact| {
        let next = |last: &mut Exact, every: &Exact| {
            *last = last.times(&every.over(last).rounded().max(Exact::ONE));
            Some(last.clone())
        };
        Vec::from_iter(
            intervals
                .iter()
                .scan(Exact::nearest(least.to_wide(), 2), next),
        )
    };
    let (shortest, longest) = (&intervals[0], &intervals[intervals.len() - 1]);
    let least = longest.times(&Exact::fraction(
        2 * intervals.len() as u128,
        MOST_TESTS as u128,
    ));
    let mut choices = [
        rounded(3),
        rounded(2),
        multiples(shortest.clone().max(least)),
    ]
    .into_iter();
    let advice = match choices.find(|near| period_if_short(near).is_some()) {
        Some(near) => {
            let changes = intervals.iter().zip(&near).filter(|(old, new)| old != new);
            let mut changes =
                Vec::from_iter(changes.map(|(old, new)| format!("{new} {unit} for {old} {unit}")));
            changes.dedup();
            format!("it would do to take {}", listed(&changes, 8))
        }
        None => "test more parts at the same times".into(),
    };
    Error::of_kind(
        ErrorKind::LongPeriod,
        format!("the test intervals have a common period of over 100,000 tests; {advice}"),
    )
}
