//! One pass over a capacity list gives its results for every demand.

use super::convolution::{Convolver, Mass, Sums, running_totals};
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::rounding::ROUNDING;
use crate::engine::sensitivity::Sensitivity;
use crate::error::Result;
use crate::model::{Band, Capacity, Chance, Closures, Demand, EventId, Kind, Need, Run};
use crate::number::Wide;

/// Sums that are less likely than the first are dropped, and if that shows, those below the second.
pub const FLOORS: [f64; 2] = [1e-40, 1e-250];
/// Results with a larger relative error are left to the chain.
pub const ROUGH: f64 = 1e-8;
const MOST_SUMS: usize = 4_000_000;
const MOST_WORK: usize = 10_000_000_000;
/// Each shared part doubles the passes.
const MOST_SHARED: usize = 8;
/// A sum takes so many bytes, in two lists and two running totals.
const BYTES_A_SUM: usize = 200;

struct Row<'a> {
    run: Run<'a>,
    size: u64,
    /// Gives the part's mass when it is up, and when it is down.
    own: [Mass; 2],
    cause: Option<(u32, [Mass; 2])>,
    /// It needs the shared parts with these bits.
    needs: usize,
}

pub struct Convolution<'a> {
    instance: &'a Instance,
    capacity: &'a Capacity,
    cells: usize,
    rows: Vec<Row<'a>>,
    shared: Vec<[Mass; 2]>,
    control: &'a Control,
}

/// These are the chances and flows on both sides of each sum.
pub struct Distribution {
    pub sums: Vec<u64>,
    below: Vec<Mass>,
    /// These totals start from the largest sum.
    above: Vec<Mass>,
    /// Rounding has moved each total by at most this share.
    error: f64,
    /// The dropped sums can move a result by so much.
    pub dropped: f64,
}

impl<'a> Convolution<'a> {
    /// Gives `None` unless the system is a capacity list that plain floats can serve.
    pub fn of(
        instance: &'a Instance,
        cells: usize,
        control: &'a Control,
    ) -> Option<Convolution<'a>> {
        let system = &*instance.system;
        let Kind::Capacity(capacity) = &system.kind else {
            return None;
        };
        if system.has_entangled_blocks() {
            return None;
        }
        let closures: Closures = Closures::of(system);
        let mut shared: Vec<u32> = Vec::new();
        let mut rows: Vec<Row> = Vec::new();
        for run in system.table.runs(cells) {
            let mut row: Row = Row {
                run,
                size: capacity.sizes[run.shape],
                own: Mass::of(instance.chance(run.slots[0]))?,
                cause: None,
                needs: 0,
            };
            for &event in &closures.events[system.table.list_of(run.row, 0) as usize] {
                match closures.needs[event as usize] {
                    Need::Common(cause) => {
                        let part: u32 = system.table.lists.commons[cause as usize].part;
                        row.cause = Some((cause, Mass::of(instance.chance(part))?));
                    }
                    Need::Shared(own) => {
                        shared.extend((!shared.contains(&own)).then_some(own));
                        let bit: usize = shared.iter().position(|&known| known == own)?;
                        row.needs |= 1 << Some(bit).filter(|&bit| bit < MOST_SHARED)?;
                    }
                }
            }
            rows.push(row);
        }
        // Small units come first, as they make few sums.
        rows.sort_by_key(|row| (row.needs != 0, row.size));
        let mass = |row: u32| {
            let owner: &Instance = instance.shared.as_deref()?;
            Mass::of(owner.chance(owner.system.table.slots_of(row as usize)[0]))
        };
        let shared: Vec<[Mass; 2]> = shared.into_iter().map(mass).collect::<Option<_>>()?;
        Some(Convolution {
            instance,
            capacity,
            cells,
            rows,
            shared,
            control,
        })
    }

    fn add_copies(
        &self,
        convolver: &mut Convolver,
        sums: &mut Sums,
        scratch: &mut Sums,
        row: &Row,
        copies: usize,
    ) -> Result<()> {
        let [up, down]: [Mass; 2] = row.own;
        for _ in 0..copies {
            convolver.mix((sums, down), (sums, row.size, up), scratch);
            std::mem::swap(sums, scratch);
            self.control.check()?;
            if sums.len() > MOST_SUMS.min(self.instance.plan.budget / BYTES_A_SUM)
                || convolver.work > MOST_WORK
            {
                return Err(self
                    .capacity
                    .too_many_sums(&self.instance.system.table, self.cells));
            }
        }
        Ok(())
    }

    /// Adds the rows, except those that need one of the shared parts that are `down`.
    fn with_rows(
        &self,
        convolver: &mut Convolver,
        mut sums: Sums,
        rows: &[Row],
        down: usize,
    ) -> Result<Sums> {
        let mut scratch: Sums = Sums::new();
        let cause = |row: &Row| row.cause.map(|(cause, _)| cause);
        for group in rows.chunk_by(|one, other| cause(one) == cause(other)) {
            let before: Option<(Sums, [Mass; 2])> =
                group[0].cause.map(|(_, own)| (sums.clone(), own));
            for row in group.iter().filter(|row| row.needs & down == 0) {
                self.add_copies(convolver, &mut sums, &mut scratch, row, row.run.count)?;
            }
            if let Some((before, [spared, struck])) = before {
                convolver.mix((&before, struck), (&sums, 0, spared), &mut scratch);
                std::mem::swap(&mut sums, &mut scratch);
            }
        }
        Ok(sums)
    }

    fn start(&self, floor: f64) -> Result<(Convolver, Sums)> {
        self.capacity
            .total(&self.instance.system.table, self.cells)?;
        Ok((
            Convolver {
                floor,
                dropped: 0.0,
                work: 0,
            },
            vec![(0, Mass::CERTAIN)],
        ))
    }

    fn error(&self) -> f64 {
        let causes: usize = self.instance.system.table.lists.commons.len();
        6.0 * ROUNDING * (self.cells + causes + self.shared.len() + (1 << self.shared.len())) as f64
    }

    pub fn distribution(&self, floor: f64) -> Result<Distribution> {
        let (mut convolver, start): (Convolver, Sums) = self.start(floor)?;
        let (free, tied): (&[Row], &[Row]) = self
            .rows
            .split_at(self.rows.partition_point(|row| row.needs == 0));
        let base: Sums = self.with_rows(&mut convolver, start, free, 0)?;
        let mut all: Sums = Sums::new();
        let mut scratch: Sums = Sums::new();
        for down in 0..1usize << self.shared.len() {
            let states = self
                .shared
                .iter()
                .enumerate()
                .map(|(bit, own)| own[down >> bit & 1]);
            let case: Mass = states.fold(Mass::CERTAIN, |case, own| case * own);
            let sums: Sums = self.with_rows(&mut convolver, base.clone(), tied, down)?;
            convolver.mix((&all, Mass::CERTAIN), (&sums, 0, case), &mut scratch);
            std::mem::swap(&mut all, &mut scratch);
        }
        let of_row = |row: &Row| {
            row.own[0].failing * row.run.count as f64
                + row.cause.map_or(0.0, |(_, own)| own[0].failing)
        };
        let flows: f64 = self
            .rows
            .iter()
            .map(of_row)
            .chain(self.shared.iter().map(|own| own[0].failing))
            .sum();
        Ok(Distribution {
            sums: all.iter().map(|(sum, _)| *sum).collect(),
            below: running_totals(all.iter().map(|(_, mass)| *mass)),
            above: running_totals(all.iter().rev().map(|(_, mass)| *mass)),
            error: self.error(),
            dropped: convolver.dropped * (1.0 + 2.0 * flows),
        })
    }

    /// Gives the outcome for the list's own demand, unless a chain would give it better.
    pub fn outcome(&self) -> Result<Option<Outcome>> {
        for floor in FLOORS {
            let distribution: Distribution = self.distribution(floor)?;
            let is_small: bool = distribution.sums.len() * self.cells < 1_000_000;
            let outcome: Outcome = distribution.outcome(self.capacity.needed, distribution.dropped);
            if outcome.error <= if is_small { 1e-12 } else { ROUGH } {
                return Ok(Some(outcome));
            } else if distribution.dropped == 0.0 {
                break;
            }
        }
        Ok(None)
    }

    /// Gives the mean sensitivities of independent parts over a demand.
    pub fn sensitivity(&self, demand: &Demand) -> Result<Option<Sensitivity>> {
        if self.instance.system.is_dependent() {
            return Ok(None);
        }
        let needs: Vec<(u64, u64)> = demand.needs(self.capacity);
        for floor in FLOORS {
            let (mut convolver, start): (Convolver, Sums) = self.start(floor)?;
            let mut found: Sensitivity = Sensitivity {
                birnbaum: vec![Wide::ZERO; self.instance.system.all_events()],
                ..Sensitivity::default()
            };
            let mut least: f64 = 1.0;
            let mut longest: usize = 0;
            self.without_each(&mut convolver, start, &self.rows, &mut |row, others| {
                let [birnbaum, improved]: [f64; 2] =
                    weighed(others, row.size, &needs).map(|own| own / demand.steps as f64);
                least = least.min(birnbaum).min(improved);
                longest = longest.max(others.len());
                for cell in row.run.cells() {
                    found.birnbaum[cell] = birnbaum.into();
                    found.improved.insert(EventId(cell), improved.into());
                }
            })?;
            if convolver.dropped <= 1e-14 * least {
                found.error = self.error() + 1e-14 + ROUNDING * longest as f64;
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Hands `visit` each row with the sums of all units but one of its own. Halving the rows
    /// takes n log n steps, where each by itself would take n².
    fn without_each(
        &self,
        convolver: &mut Convolver,
        mut sums: Sums,
        rows: &[Row],
        visit: &mut dyn FnMut(&Row, &Sums),
    ) -> Result<()> {
        if let [row] = rows {
            self.add_copies(
                convolver,
                &mut sums,
                &mut Sums::new(),
                row,
                row.run.count - 1,
            )?;
            visit(row, &sums);
        } else if !rows.is_empty() {
            let (small, large): (&[Row], &[Row]) = rows.split_at(rows.len() / 2);
            let with_large: Sums = self.with_rows(convolver, sums.clone(), large, 0)?;
            self.without_each(convolver, with_large, small, visit)?;
            let with_small: Sums = self.with_rows(convolver, sums, small, 0)?;
            self.without_each(convolver, with_small, large, visit)?;
        }
        Ok(())
    }
}

/// Gives the expected steps in which a unit decides the demand, and those that are short in spite of it.
fn weighed(others: &Sums, size: u64, needs: &[(u64, u64)]) -> [f64; 2] {
    let mut places: [usize; 2] = [0; 2];
    let mut totals: [f64; 2] = [0.0; 2];
    for &(sum, mass) in others {
        let [without, with]: [u64; 2] = [(0, sum), (1, sum + size)].map(|(side, supply)| {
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

impl Distribution {
    /// Gives the results where the demand passes just so many of the sums, and how far rounding may have moved each.
    #[inline]
    pub fn at(&self, passed: usize) -> [Chance<f64>; 2] {
        let short: Mass = self.below[passed];
        let enough: Mass = self.above[self.sums.len() - passed];
        // The flows within one side cancel, and leave those that cross to the other.
        let (out, back): (f64, f64) = if short.mending < enough.failing {
            (short.mending, short.failing)
        } else {
            (enough.failing, enough.mending)
        };
        let p: f64 = if passed == 0 {
            1.0
        } else {
            enough.weight.min(1.0)
        };
        let q: f64 = if passed == self.sums.len() {
            1.0
        } else {
            short.weight.min(1.0)
        };
        [
            Chance {
                p,
                q,
                f: (out - back).max(0.0),
            },
            Chance {
                p: self.error * p,
                q: self.error * q,
                f: self.error * (out + back),
            },
        ]
    }

    /// Gives the outcome where so many grains are needed, with a further absolute `margin` on each value.
    pub fn outcome(&self, needed: u64, margin: f64) -> Outcome {
        let [values, margins]: [Chance<f64>; 2] =
            self.at(self.sums.partition_point(|&sum| sum < needed));
        let share = |value: f64, own: f64| {
            if own + margin == 0.0 {
                0.0
            } else {
                (own + margin) / value
            }
        };
        Outcome {
            up: values.p.into(),
            down: values.q.into(),
            frequency: Some(values.f.into()),
            error: share(values.p, margins.p)
                .max(share(values.q, margins.q))
                .max(share(values.f, margins.f)),
            bounds: None,
        }
    }

    /// Tells whether its least or its greatest sum is less likely than this.
    pub fn has_below(&self, chance: f64) -> bool {
        [&self.below, &self.above].iter().any(|totals| {
            totals
                .get(1)
                .is_some_and(|own| 0.0 < own.weight && own.weight < chance)
        })
    }

    pub fn bands(&self, capacity: &Capacity, demand: &Demand) -> Vec<Band> {
        let grain: f64 = capacity.grain.to_wide().to_f64();
        let ends: Vec<f64> = self.sums.iter().map(|&sum| sum as f64 * grain).collect();
        demand.bands(&ends, |index| capacity.amount(self.sums[index]))
    }
}
