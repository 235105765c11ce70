//! With tests, a cut's chance is the mean over their period of the product of its parts' chances.
//!
//! By Hölder's inequality that is at most the product of the parts' power means, with the highest order
//! as the power. The cuts are drawn in the order of that bound, until it is below the last that is wanted.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::family::{Factor, Family, Limits};
use super::{Cut, Term, likeliest};
use crate::control::Control;
use crate::engine::Period;
use crate::engine::budget::over_budget;
use crate::engine::instance::Instance;
use crate::error::{Error, Result};
use crate::model::EventId;
use crate::number::{Ring, Wide};

const MOST_DRAWN: usize = 4_000_000;

/// At a moment, an event has its chance and its frequency over that.
type Course = Vec<(Wide, Option<Wide>)>;

pub struct Means {
    pub by_order: BTreeMap<usize, Term>,
    /// Each moment stands for this share of the time.
    shares: Vec<Wide>,
    courses: FxHashMap<Vec<EventId>, Course>,
}

fn each_part(
    family: &Family,
    within: &[EventId],
    visit: &mut impl FnMut(Vec<EventId>, Wide, Option<Wide>),
) {
    for factor in &family.factors {
        match factor {
            Factor::Certain { .. } => {}
            &Factor::Part {
                event, down, rate, ..
            } => visit([within, &[event]].concat(), down, rate),
            Factor::Inner { event, family } => {
                each_part(family, &[within, event.as_slice()].concat(), visit)
            }
        }
    }
}

impl Means {
    /// `find` gives the cuts at a moment. The family has the bounds as its chances.
    pub fn of(
        instance: &Instance,
        limits: Limits,
        find: impl Fn(&Instance) -> Result<Arc<Family>>,
    ) -> Result<(Arc<Family>, Means)> {
        let period = Period::of(instance, limits.control)?;
        let example = find(&period.moments.example)?;
        let mut courses = FxHashMap::<_, Course>::default();
        each_part(&example, &[], &mut |path, _, _| {
            drop(courses.insert(path, Vec::new()))
        });
        if courses.len() * period.count() * size_of::<(Wide, Option<Wide>)>() > limits.budget {
            return Err(over_budget(
                "following the cuts through all the tests",
                limits.budget,
            ));
        }
        let unsummed = |(order, term): (usize, &Term)| {
            (
                order,
                Term {
                    sum: Wide::ZERO,
                    ..*term
                },
            )
        };
        let mut by_order = BTreeMap::from_iter(example.tally().by_size().terms().map(unsummed));
        let mut shares = Vec::new();
        period.each(limits.control, |moment, share, _| {
            let family = find(moment)?;
            for (order, term) in family.tally().by_size().terms() {
                by_order
                    .entry(order)
                    .and_modify(|mean| mean.sum = mean.sum + term.sum * share);
            }
            courses
                .values_mut()
                .for_each(|course| course.push((Wide::ZERO, Some(Wide::ZERO))));
            each_part(&family, &[], &mut |path, down, rate| {
                courses
                    .entry(path)
                    .and_modify(|course| course[shares.len()] = (down, rate));
            });
            shares.push(share);
            Ok(())
        })?;
        let power = by_order.keys().last().map_or(1, |&order| order.max(1)) as u64;
        let bound = |path: &[EventId]| {
            let terms = courses[path].iter().zip(&shares);
            let sum = terms.fold(Wide::ZERO, |sum, ((down, _), &share)| {
                sum + down.power(power as _) * share
            });
            Wide::exp(sum.ln() / power as f64)
        };
        let bounds = example.with_chances(&[], &bound, limits)?;
        Ok((
            bounds,
            Means {
                by_order,
                shares,
                courses,
            },
        ))
    }

    fn of_cut(&self, cut: Cut) -> Cut {
        let courses = Vec::from_iter(cut.events.iter().map(|path| &self.courses[path]));
        let (mut down, mut frequency) = (Wide::ZERO, Some(Wide::ZERO));
        for (moment, &share) in self.shares.iter().enumerate() {
            let all = courses
                .iter()
                .fold(share, |all, course| all * course[moment].0);
            let rates = courses
                .iter()
                .try_fold(Wide::ZERO, |sum, course| Some(sum + course[moment].1?));
            down = down + all;
            frequency = frequency.zip(rates).map(|(sum, rates)| sum + all * rates);
        }
        Cut {
            down,
            frequency,
            ..cut
        }
    }

    pub fn likeliest(&self, bounds: &Family, most: usize, control: &Control) -> Result<Vec<Cut>> {
        let mut wanted = most.max(1);
        loop {
            let drawn = likeliest::take(bounds, wanted, control)?;
            let rest = drawn
                .last()
                .filter(|_| drawn.len() == wanted)
                .map_or(Wide::ZERO, |last| last.down);
            let mean = |cut: Cut| control.check().map(|()| self.of_cut(cut));
            let mut cuts = drawn.into_iter().map(mean).collect::<Result<Vec<Cut>>>()?;
            likeliest::sort(&mut cuts);
            cuts.truncate(most);
            if cuts
                .last()
                .is_none_or(|last| last.down * (1.0 + 1e-9).into() >= rest)
            {
                return Ok(cuts);
            } else if wanted >= MOST_DRAWN {
                return Err(Error::too_large(
                    "with tests, over 4,000,000 cuts would have to be compared to find the likeliest; lower --order",
                ));
            }
            wanted = (4 * wanted).min(MOST_DRAWN);
        }
    }
}
