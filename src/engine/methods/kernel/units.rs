//! A unit of a capacity list decides a demand where the others fall short of it by less than the
//! unit's size. So the sums of the others give its importance and its slope.

use super::capacity::{Convolution, FLOORS, Row};
use super::convolution::{Convolver, Sums};
use crate::control::on_both_cores;
use crate::engine::figure::Figure;
use crate::engine::rounding::ROUNDING;
use crate::engine::sensitivity::Sensitivity;
use crate::engine::slopes::Change;
use crate::error::Result;
use crate::model::{Demand, EventId, Run};
use crate::number::{Double, Real, Ring, Wide};

/// From so many rows on, a second thread pays.
const SHARED_FROM: usize = 32;

/// What it does to the whole system if one case of a stage is down at every demand from some band on.
pub struct Losses {
    /// The grains that each band needs, in ascending order.
    needed: Vec<u64>,
    /// The values of a change, and then their margins. One more entry, of zeros, ends the list.
    from_band: Vec<[f64; 6]>,
}

impl Losses {
    /// Each band has the grains that it needs, and its share of the slope of the case's event. A
    /// product with those has this relative `error`.
    pub fn new(bands: &[(u64, Change)], error: f64) -> Losses {
        let mut sums = [Wide::<Double>::zero(); 6];
        let mut from_band = vec![[0.0; 6]; bands.len() + 1];
        for ((_, slope), entry) in bands.iter().zip(&mut from_band).rev() {
            let figures =
                [slope.down, slope.frequency, slope.shortfall].map(|figure| figure.widened(error));
            let terms = figures
                .map(|figure| figure.value)
                .into_iter()
                .chain(figures.map(|figure| figure.margin));
            for (sum, term) in sums.iter_mut().zip(terms) {
                sum.increase(&Real::from_wide(term, 0));
            }
            *entry = sums.map(|sum| sum.approximate().to_f64());
        }
        Losses {
            needed: bands.iter().map(|(needed, _)| *needed).collect(),
            from_band,
        }
    }

    /// Gives the slope of a unit of this size, where the `others` have these sums. Any of those may
    /// lack a `dropped` mass.
    fn slope(&self, others: &Sums, size: u64, dropped: f64) -> Change {
        let first = |supply: u64| self.needed.partition_point(|&needed| needed <= supply);
        let least = others.first().map_or(0, |&(sum, _)| sum);
        let [mut without, mut with] = [first(least), first(least + size)];
        let mut totals = [0.0; 6];
        for &(sum, mass) in others {
            for (band, supply) in [(&mut without, sum), (&mut with, sum + size)] {
                while self
                    .needed
                    .get(*band)
                    .is_some_and(|&needed| needed <= supply)
                {
                    *band += 1;
                }
            }
            if without == self.needed.len() {
                break;
            } else if without < with {
                let (all, spared) = (&self.from_band[without], &self.from_band[with]);
                for lane in 0..3 {
                    totals[lane] += mass.weight * (all[lane] - spared[lane]);
                    totals[lane + 3] += mass.weight * all[lane + 3];
                }
                totals[1] += (mass.mending - mass.failing) * (all[0] - spared[0]);
                totals[4] += (mass.mending + mass.failing) * all[3];
            }
        }
        let most: f64 = self.from_band[0].iter().map(|value| value.abs()).sum();
        let [down, frequency, shortfall] = [0, 1, 2].map(|lane| Figure {
            value: totals[lane].into(),
            margin: (totals[lane + 3] + dropped * most).into(),
        });
        Change {
            down,
            frequency,
            shortfall,
        }
    }
}

impl<'a> Convolution<'a> {
    /// Gives the slope of one unit of each run that is `wanted`, in one `case` of a stage. Each copy
    /// of the stage has its losses, and so its own slope.
    pub fn slopes(
        &self,
        (case, floor): (usize, f64),
        wanted: impl Fn(&Run) -> bool,
        copies: &[Losses],
    ) -> Result<Vec<(Run<'a>, Vec<Change>)>> {
        let flows = 1.0 + 2.0 * self.flows;
        let slopes = |row: &Row<'a>, others: &Sums, dropped: f64| {
            let slope = |losses: &Losses| losses.slope(others, row.size, dropped * flows);
            (row.run, copies.iter().map(slope).collect())
        };
        Ok(self.without_each((case, floor), wanted, &slopes)?.0)
    }

    /// Gives the mean sensitivities of independent parts over a demand.
    pub fn sensitivity(&self, demand: &Demand) -> Result<Option<Sensitivity>> {
        let system = &self.instance.system;
        let Some(capacity) = system.capacity().filter(|_| !system.is_dependent()) else {
            return Ok(None);
        };
        let needs = demand.needs(capacity);
        let measure = |row: &Row<'a>, others: &Sums, _: f64| {
            let means = weighed(others, row.size, &needs).map(|steps| steps / demand.steps as f64);
            (row.run, means, others.len())
        };
        for floor in FLOORS {
            let (units, dropped) = self.without_each((0, floor), |_| true, &measure)?;
            let least = units
                .iter()
                .flat_map(|(_, means, _)| *means)
                .fold(1.0, f64::min);
            if dropped > 1e-14 * least {
                continue;
            }
            let longest = units.iter().map(|(.., sums)| *sums).max().unwrap_or(0);
            let mut found = Sensitivity {
                birnbaum: vec![Wide::ZERO; system.all_events()],
                error: self.error() + 1e-14 + ROUNDING * longest as f64,
                ..Sensitivity::default()
            };
            for (run, [birnbaum, improved], _) in units {
                for cell in run.cells() {
                    found.birnbaum[cell] = birnbaum.into();
                    found.improved.insert(EventId(cell), improved.into());
                }
            }
            return Ok(Some(found));
        }
        Ok(None)
    }

    /// Asks about each `wanted` row that has what it needs in the case, with the sums of all units
    /// but one of its own and the mass dropped so far. Gives the answers, and all the dropped mass.
    fn without_each<T: Send>(
        &self,
        (case, floor): (usize, f64),
        wanted: impl Fn(&Run) -> bool,
        ask: &(dyn Fn(&Row<'a>, &Sums, f64) -> T + Sync),
    ) -> Result<(Vec<T>, f64)> {
        let (mut convolver, start) = self.start(floor)?;
        let present = Vec::from_iter(
            self.rows
                .iter()
                .filter(|row| row.needs & case == 0)
                .cloned(),
        );
        let cause = |row: &Row| row.cause.map(|(cause, _)| cause);
        let groups =
            present.chunk_by(|one, other| cause(one).is_some() && cause(one) == cause(other));
        let (asked, rest): (Vec<_>, Vec<_>) =
            groups.partition(|group| group.iter().any(|row| wanted(&row.run)));
        let sums = self.with_rows(&mut convolver, start, &rest.concat(), 0)?;
        let answers = self.halving(
            &mut convolver,
            sums,
            &asked,
            asked.len() >= SHARED_FROM,
            ask,
        )?;
        Ok((answers, convolver.dropped))
    }

    /// Halving the groups takes n log n steps, where each by itself would take n². The rows of one
    /// group have a common cause.
    fn halving<T: Send>(
        &self,
        convolver: &mut Convolver,
        sums: Sums,
        groups: &[&[Row<'a>]],
        uses_both_cores: bool,
        ask: &(dyn Fn(&Row<'a>, &Sums, f64) -> T + Sync),
    ) -> Result<Vec<T>> {
        if let [group] = groups {
            let of_row = |(index, row): (usize, &Row<'a>)| {
                let (mut others, mut scratch) = (sums.clone(), Sums::new());
                for (other, sibling) in group.iter().enumerate() {
                    let copies = sibling.run.count - usize::from(other == index);
                    self.add_copies(convolver, &mut others, &mut scratch, sibling, copies)?;
                }
                // Once the common cause has struck, the unit makes no difference.
                if let Some((_, [spared, _])) = row.cause {
                    others
                        .iter_mut()
                        .for_each(|(_, mass)| *mass = *mass * spared);
                }
                Ok(ask(row, &others, convolver.dropped))
            };
            return group.iter().enumerate().map(of_row).collect();
        } else if groups.is_empty() {
            return Ok(Vec::new());
        }
        let (small, large) = groups.split_at(groups.len() / 2);
        let half = |convolver: &mut Convolver, asked: &[&[Row<'a>]], rest: &[&[Row<'a>]]| {
            let sums = self.with_rows(convolver, sums.clone(), &rest.concat(), 0)?;
            self.halving(convolver, sums, asked, false, ask)
        };
        let (first, second) = if uses_both_cores {
            let mut other = Convolver { ..*convolver };
            let both = on_both_cores(
                || half(convolver, small, large),
                || half(&mut other, large, small),
            );
            convolver.dropped += other.dropped;
            both
        } else {
            (half(convolver, small, large), half(convolver, large, small))
        };
        Ok(first?.into_iter().chain(second?).collect())
    }
}

/// Gives the expected steps in which a unit decides the demand, and those that are short in spite of it.
fn weighed(others: &Sums, size: u64, needs: &[(u64, u64)]) -> [f64; 2] {
    let mut places = [0; 2];
    let mut totals = [0.0; 2];
    for &(sum, mass) in others {
        let [without, with] = [(0, sum), (1, sum + size)].map(|(side, supply)| {
            while needs
                .get(places[side])
                .is_some_and(|&(needed, _)| needed <= supply)
            {
                places[side] += 1;
            }
            needs.get(places[side]).map_or(0, |&(_, steps)| steps)
        });
        totals[0] += mass.weight * (without - with) as f64;
        totals[1] += mass.weight * with as f64;
    }
    totals
}
