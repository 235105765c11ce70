//! Screening finds the best few of very many links. Each has a proven floor under the
//! unavailability that it would leave, and is evaluated only while that floor lies below the last
//! of the best so far.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use super::candidates::{Ends, ends_of};
use super::{Link, Ranking};
use crate::control::Control;
use crate::engine::Floors;
use crate::error::Result;
use crate::number::format;
use crate::text::counted;

/// Screening serves a list of at most so many.
pub const MOST_WANTED: usize = 1000;
/// A link is first evaluated to so many digits, and to all only if it is among the best.
const SCREENED_DIGITS: u32 = 5;
pub const BATCH: usize = 8;

/// This link has not been evaluated. The bits of a float that is not negative sort as it does.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    floor: u64,
    is_close: bool,
    pair: [u16; 2],
}

struct Screen {
    floors: Floors,
    /// The network as it is has at least this unavailability.
    today: f64,
    waiting: BinaryHeap<Reverse<Waiting>>,
}

impl Ranking<'_> {
    /// Takes the most promising link, unless none can beat the `last` of the best.
    fn next(&self, screen: &mut Screen, last: Option<&Link>) -> Result<Option<Waiting>> {
        let ceiling = |link: &Link| link.outcome.limits().down.high.to_f64().to_bits();
        while let Some(Reverse(first)) = screen.waiting.pop() {
            self.study.control.check()?;
            if last.is_some_and(|last| first.floor > ceiling(last)) {
                screen.waiting.clear();
            } else if first.is_close {
                return Ok(Some(first));
            } else {
                let ends = ends_of(&first.pair);
                let part = self.candidates.part(self.candidates.km(ends).as_ref())?;
                let q: f64 = part
                    .at(self.study.evaluator.time())
                    .map_or(0.0, |own| own.q.to_f64());
                let joined = screen.floors.close(ends);
                let floor: f64 = (q * screen.today + (1.0 - q) * joined) * (1.0 - 1e-12);
                screen.waiting.push(Reverse(Waiting {
                    floor: floor.to_bits().max(first.floor),
                    is_close: true,
                    ..first
                }));
            }
        }
        Ok(None)
    }

    /// Finds the `wanted` best among these pairs. Gives a note if the time did not suffice to prove them.
    pub(super) fn screen(&mut self, pairs: &[[u16; 2]], wanted: usize) -> Result<Option<String>> {
        let control: &Control = self.study.control;
        let Some(alone) = &self.subject.alone else {
            return Ok(None);
        };
        let floors = alone.floors(self.time / 8, control)?;
        let waiting = |pair: &[u16; 2]| {
            let ends = ends_of(pair);
            Reverse(Waiting {
                floor: floors.rough(ends).to_bits(),
                is_close: false,
                pair: *pair,
            })
        };
        let mut screen: Screen = Screen {
            waiting: pairs.iter().map(waiting).collect(),
            today: alone
                .outcome(&control.piece_of(5))?
                .limits()
                .down
                .low
                .to_f64(),
            floors,
        };
        control.begin("screening links");
        let digits = Some(
            control
                .effort()
                .digits
                .map_or(SCREENED_DIGITS, |own| own.min(SCREENED_DIGITS)),
        );
        let share: Duration = self.time_until(0.7) / (1 + 3 * wanted.div_ceil(BATCH)) as u32;
        self.keep_best(wanted);
        while self.links.len() < wanted || !self.time_until(0.7).is_zero() {
            let mut batch: Vec<Ends> = Vec::new();
            while batch.len() < BATCH
                && let Some(next) = self.next(&mut screen, self.links.get(wanted - 1))?
            {
                batch.push(ends_of(&next.pair));
            }
            if batch.is_empty() {
                break;
            }
            let done = self.started.elapsed().as_millis() as usize;
            let all = self.time.as_millis() as usize;
            self.one_by_one(&batch, share.min(self.time_until(0.8)), digits, &|_| {
                control.report(done, all)
            })?;
            self.keep_best(wanted);
        }
        let unproven = self.next(&mut screen, self.links.last())?;
        self.sharpen(wanted)?;
        Ok(unproven.map(|first| self.doubt(&screen, f64::from_bits(first.floor))))
    }

    /// Evaluates again those of the best that are bounded, and keeps the closer bounds.
    fn sharpen(&mut self, wanted: usize) -> Result<()> {
        let control: &Control = self.study.control;
        let rough: Vec<Link> = self
            .links
            .extract_if(.., |link| link.outcome.bounds.is_some())
            .collect();
        let links: Vec<Ends> = rough.iter().map(|link| link.ends).collect();
        let first = self.links.len();
        control.begin("evaluating the best links");
        self.one_by_one(
            &links,
            self.time_until(0.9),
            control.effort().digits,
            &|done| control.report(done, links.len()),
        )?;
        for (new, old) in self.links[first..].iter_mut().zip(rough) {
            if old.outcome.error < new.outcome.error {
                *new = old;
            }
        }
        self.keep_best(wanted);
        Ok(())
    }

    /// Says how much better than the last listed an untried link may be.
    fn doubt(&self, screen: &Screen, floor: f64) -> String {
        let last = self.links.last().map_or(screen.today, |link| {
            link.outcome.limits().down.high.to_f64()
        });
        let ceiling = last.to_bits();
        let untried = 1 + screen
            .waiting
            .iter()
            .filter(|Reverse(own)| own.floor <= ceiling)
            .count();
        let links = counted(untried, "link");
        let lead: String = format::rounded((100.0 * (last - floor) / screen.today).into(), 2);
        format!(
            "up to {links} not tried in the time might beat the last one listed by at most about {lead}% of the network's downtime; raise --time-limit"
        )
    }
}
