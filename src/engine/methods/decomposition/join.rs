//! A join multiplies two tables, and drops the products that are too light to follow.

use rustc_hash::FxHashMap;

use super::mass::{Mass, Measure};
use super::meter::{Meter, Stop};
use super::set::{Merger, Set};
use super::table::{Builder, Case, DOWN, DROPPED, Table, UP};
use crate::control::on_both_cores;

/// A case's rarity is an integer, with this many units to one of a state's rarity.
pub const UNITS: f64 = 1024.0;
/// A second thread pays from this much work on.
const SHARED_FROM: usize = 10_000;
/// A case takes about as long as so many products.
pub const WORK_A_CASE: usize = 8;
/// The limits are checked after every so many products.
const STRIDE: usize = 4096;

/// A pair has one case of each table. The two agree on the events that both tables depend on.
pub struct Pair {
    pub cases: [usize; 2],
    rarity: u32,
    work: usize,
}

pub struct Join<'a, const W: usize, M = Mass> {
    pub tables: [&'a Table<W, M>; 2],
    /// Each pair makes one case of the result.
    pub pairs: Vec<Pair>,
    /// Each state's entry sums its mass and that of all lighter states of its case.
    rests: [Vec<M>; 2],
    /// A product that is rarer than this is dropped.
    limit: f64,
    leaving: Set<W>,
    can_succeed: bool,
}

impl<'a, const W: usize, M: Measure> Join<'a, W, M> {
    /// `shared` has the place and rarity of each event that both tables depend on.
    pub fn new(
        tables: [&'a Table<W, M>; 2],
        shared: &[(Set<W>, u32)],
        (leaving, can_succeed): (Set<W>, bool),
        depth: u32,
        meter: &Meter,
    ) -> Result<Self, Stop> {
        let states = tables[0].states.len() + tables[1].states.len();
        meter.check(states * size_of::<M>())?;
        let mut join = Join {
            tables,
            pairs: Vec::new(),
            rests: tables.map(rests),
            limit: f64::from(depth) / UNITS,
            leaving,
            can_succeed,
        };
        for (side, table) in tables.into_iter().enumerate() {
            let best = &table.cases[0];
            join.limit += (best.ends[UP] + best.ends[DROPPED] + join.rest(side, best, 0)).rarity();
        }
        let common = (shared.iter()).fold(Set::EMPTY, |all, event| all | event.0);
        let mut partners: FxHashMap<Set<W>, Vec<(u32, usize)>> = FxHashMap::default();
        for (index, case) in tables[1].cases.iter().enumerate() {
            let alike = partners.entry(case.failed & common).or_default();
            alike.push((case.rarity, index));
        }
        partners.values_mut().for_each(|all| all.sort_unstable());
        for (one, case) in tables[0].cases.iter().enumerate() {
            let failed = shared.iter().filter(|event| event.0.meets(case.failed));
            let own = case.rarity - failed.map(|event| event.1).sum::<u32>();
            let alike = &partners[&(case.failed & common)];
            for &(theirs, other) in alike.iter().take_while(|other| own + other.0 <= depth) {
                let mut pair = Pair {
                    cases: [one, other],
                    rarity: own + theirs,
                    work: 0,
                };
                pair.work = WORK_A_CASE + join.rows(&pair).map(|kept| kept + 1).sum::<usize>();
                join.pairs.push(pair);
                if join.pairs.len().is_multiple_of(STRIDE) {
                    meter.check(join.bytes() + join.pairs.len() * size_of::<Case<W, M>>())?;
                }
            }
        }
        Ok(join)
    }

    fn bytes(&self) -> usize {
        (self.rests[0].len() + self.rests[1].len()) * size_of::<M>()
            + self.pairs.capacity() * size_of::<Pair>()
    }

    pub fn work(&self) -> usize {
        let states = self.rests[0].len() + self.rests[1].len();
        2 * states + self.pairs.iter().map(|pair| pair.work).sum::<usize>()
    }

    pub fn cases(&self, pair: &Pair) -> [&'a Case<W, M>; 2] {
        [0, 1].map(|side| &self.tables[side].cases[pair.cases[side]])
    }

    pub fn merger(&self) -> Merger<W> {
        Merger::new(self.leaving, self.can_succeed)
    }

    /// Gives the mass of a case's states after the first `kept`.
    pub fn rest(&self, side: usize, case: &Case<W, M>, kept: usize) -> M {
        let rests = &self.rests[side][case.states.clone()];
        rests.get(kept).copied().unwrap_or_else(M::zero)
    }

    /// Gives for each state of the first table how many of the second's it is multiplied by. The
    /// rows end where that is none.
    pub fn rows(&self, pair: &Pair) -> impl Iterator<Item = usize> + use<'a, W, M> {
        let [one, other] = self.cases(pair);
        let limit = self.limit - f64::from(pair.rarity) / UNITS;
        let mut columns = self.tables[1].states_of(other);
        self.tables[0].states_of(one).iter().map_while(move |row| {
            let is_kept = |rarity: f64| row.rarity + rarity <= limit;
            if !is_kept(columns.last()?.rarity) {
                columns = &columns[..columns.partition_point(|column| is_kept(column.rarity))];
            }
            Some(columns.len()).filter(|&kept| kept > 0)
        })
    }

    pub fn run(&self, meter: &Meter) -> Result<Table<W, M>, Stop> {
        let work: usize = self.pairs.iter().map(|pair| pair.work).sum();
        if work < SHARED_FROM {
            return self.cases_of(&self.pairs, meter);
        }
        if let [pair] = &self.pairs[..] {
            let share = |core: usize| {
                let mut builder = Builder::new();
                self.multiply(pair, (core, 2), &mut builder, meter)?;
                Ok(builder)
            };
            let (one, other) = on_both_cores(|| share(0), || share(1));
            let mut builder = one?;
            builder.add_share(other?);
            self.close(pair, &mut builder);
            return Ok(builder.finish());
        }
        let mut done = 0;
        let is_early = |pair: &&Pair| {
            done += pair.work;
            2 * done - pair.work < work
        };
        let (early, late) = (self.pairs).split_at(self.pairs.iter().take_while(is_early).count());
        let (early, late) = on_both_cores(
            || self.cases_of(early, meter),
            || self.cases_of(late, meter),
        );
        let mut table = early?;
        table.append(late?);
        Ok(table)
    }

    fn cases_of(&self, pairs: &[Pair], meter: &Meter) -> Result<Table<W, M>, Stop> {
        let mut builder = Builder::new();
        for (count, pair) in (1usize..).zip(pairs) {
            if count.is_multiple_of(64) {
                self.check(&builder, meter)?;
            }
            self.multiply(pair, (0, 1), &mut builder, meter)?;
            self.close(pair, &mut builder);
        }
        Ok(builder.finish())
    }

    /// Counts the builder three times: for itself, for the other core's, and for their union.
    fn check(&self, builder: &Builder<W, M>, meter: &Meter) -> Result<(), Stop> {
        meter.check(self.bytes() + 3 * builder.bytes())
    }

    /// Adds one core's share of the products that are kept.
    fn multiply(
        &self,
        pair: &Pair,
        (core, cores): (usize, usize),
        builder: &mut Builder<W, M>,
        meter: &Meter,
    ) -> Result<(), Stop> {
        let [one, other] = self.cases(pair);
        let [first, second] = self.tables;
        let mut merger = self.merger();
        let mut unchecked = 0;
        let rows = first.states_of(one).iter().zip(self.rows(pair));
        for (number, (row, kept)) in rows.enumerate() {
            let blocks = first.blocks(row);
            let columns = &second.states_of(other)[..kept];
            for column in columns.iter().skip((number + core) % cores).step_by(cores) {
                let merged = merger.merge(blocks, second.blocks(column));
                builder.add(merged, row.mass * column.mass);
                unchecked += 1;
                if unchecked == STRIDE {
                    self.check(builder, meter)?;
                    unchecked = 0;
                }
            }
        }
        Ok(())
    }

    /// Adds the mass that is already decided or is dropped here, and closes the case.
    fn close(&self, pair: &Pair, builder: &mut Builder<W, M>) {
        let [one, other] = self.cases(pair);
        let open = self.rest(0, one, 0);
        let their_open = self.rest(1, other, 0);
        let undecided = open + one.ends[DROPPED];
        let their_undecided = their_open + other.ends[DROPPED];
        let their_all = their_undecided + other.ends[UP] + other.ends[DOWN];
        for end in [UP, DOWN] {
            builder.ends[end] += one.ends[end] * their_all + undecided * other.ends[end];
        }
        let mut dropped = one.ends[DROPPED] * their_undecided + open * other.ends[DROPPED];
        // Where the rows get shorter, the columns between are lost to this row and all after it.
        let columns = self.tables[1].states_of(other);
        let mut before = other.states.len();
        for (row, kept) in self.rows(pair).chain([0]).enumerate() {
            if kept < before {
                let lost = if before == columns.len() {
                    self.rest(1, other, kept)
                } else {
                    columns[kept..before]
                        .iter()
                        .fold(M::zero(), |sum, column| sum + column.mass)
                };
                dropped += self.rest(0, one, row) * lost;
                before = kept;
            }
        }
        builder.ends[DROPPED] += dropped;
        builder.close_case(one.failed | other.failed, pair.rarity);
    }
}

fn rests<const W: usize, M: Measure>(table: &Table<W, M>) -> Vec<M> {
    let mut rests = vec![M::zero(); table.states.len()];
    for case in &table.cases {
        let mut sum = M::zero();
        for state in case.states.clone().rev() {
            sum += table.states[state].mass;
            rests[state] = sum;
        }
    }
    rests
}
