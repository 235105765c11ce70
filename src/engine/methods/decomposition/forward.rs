//! A run follows a plan from the edges up to the whole network.

use rustc_hash::FxHashMap;

use super::join::{Join, UNITS, WORK_A_CASE};
use super::mass::{Mass, Measure};
use super::meter::{Meter, Stop};
use super::plan::{Closing, Plan, Step};
use super::set::{Merged, Merger, Set};
use super::table::{Builder, Case, DOWN, DROPPED, Table, UP};

/// Making a table at all takes about as long as so many products.
const WORK_A_STEP: usize = 8;

pub struct Run<'a, M = Mass> {
    pub plan: &'a Plan,
    /// Each event has a mass for when it is up, and one for when it is down.
    pub events: &'a [[M; 2]],
    /// Whatever is rarer than this is dropped.
    depth: u32,
}

impl<'a, M: Measure> Run<'a, M> {
    /// Makes a run that drops what has less than exp(−`depth`) of the weight around it.
    pub fn new(plan: &'a Plan, events: &'a [[M; 2]], depth: f64) -> Self {
        Run {
            plan,
            events,
            depth: (depth * UNITS).min(1e9) as u32,
        }
    }

    /// Gives the mass that ends up, down and dropped.
    pub fn ends(&self, meter: &mut Meter) -> Result<[M; 3], Stop> {
        match self.plan.width {
            ..64 => self.ends_in::<1>(meter),
            64..128 if M::IS_USUAL => self.ends_in::<2>(meter),
            128..256 if M::IS_USUAL => self.ends_in::<4>(meter),
            _ => self.ends_in::<16>(meter),
        }
    }

    fn ends_in<const W: usize>(&self, meter: &mut Meter) -> Result<[M; 3], Stop> {
        let tables = self.tables::<W>(false, meter)?;
        Ok(tables[tables.len() - 1].cases[0].ends)
    }

    /// Gives each step's table. Without `keep`, a table is emptied once a later step has used it.
    pub fn tables<const W: usize>(
        &self,
        keep: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Table<W, M>>, Stop> {
        let mut tables = Vec::with_capacity(self.plan.steps.len());
        for step in &self.plan.steps {
            meter.work += WORK_A_STEP;
            let table = match step {
                Step::Edge {
                    ends,
                    needs,
                    closing,
                } => self.edge(*ends, needs, None, closing, meter)?,
                Step::Join {
                    tables: pair,
                    shared,
                    closing,
                } => self.joined(pair.map(|table| &tables[table]), shared, closing, meter)?,
                Step::Forget { table, event } => self.forget(&tables[*table], *event, meter)?,
                Step::Require { table, event } => self.require(&tables[*table], *event),
                Step::Constant { is_up } => {
                    let mut ends = [M::zero(); 3];
                    ends[if *is_up { UP } else { DOWN }] = M::one();
                    ended(ends)
                }
            };
            meter.held += table.bytes();
            if !keep {
                for &used in step.inputs() {
                    meter.held -= std::mem::take(&mut tables[used]).bytes();
                }
            }
            tables.push(table);
        }
        Ok(tables)
    }

    /// Gives an event's place, and the rarity of its failure.
    fn failure<const W: usize>(&self, event: u32) -> (Set<W>, u32) {
        let rarity = self.events[event as usize][1].rarity() * UNITS;
        let place = Set::of([self.plan.event_places[event as usize]]);
        (place, (rarity as u32).min(self.depth + 1))
    }

    fn nodes<const W: usize>(&self, nodes: &[u32]) -> Set<W> {
        Set::of((nodes.iter()).map(|&node| self.plan.node_places[node as usize]))
    }

    /// Gives the table of one edge. The `site` counts as a terminal too.
    pub fn edge<const W: usize>(
        &self,
        ends: [u32; 2],
        needs: &[u32],
        site: Option<u32>,
        closing: &Closing,
        meter: &mut Meter,
    ) -> Result<Table<W, M>, Stop> {
        let mut cases = vec![(Set::EMPTY, 0)];
        for (place, rarity) in needs.iter().map(|&event| self.failure(event)) {
            meter.check(4 * cases.len() * size_of::<Case<W, M>>())?;
            for index in 0..cases.len() {
                let case = (cases[index].0 | place, cases[index].1 + rarity);
                cases.extend((case.1 <= self.depth).then_some(case));
            }
        }
        meter.work += WORK_A_CASE * cases.len();
        let apart = ends.map(|end| {
            if self.plan.is_terminal[end as usize] || site == Some(end) {
                self.nodes(&[end]) | Set::TERMINAL
            } else {
                self.nodes(&[end])
            }
        });
        let joined = [apart[0] | apart[1]];
        let mut merger = Merger::new(self.nodes(&closing.leaving), closing.can_succeed);
        let mut builder = Builder::new();
        for (failed, rarity) in cases {
            let works = failed == Set::EMPTY;
            let merged = merger.merge(if works { &joined } else { &apart }, &[]);
            builder.add(merged, M::one());
            builder.close_case(failed, rarity);
        }
        Ok(builder.finish())
    }

    pub fn join<'t, const W: usize>(
        &self,
        tables: [&'t Table<W, M>; 2],
        shared: &[u32],
        closing: &Closing,
        meter: &Meter,
    ) -> Result<Join<'t, W, M>, Stop> {
        let shared: Vec<_> = shared.iter().map(|&event| self.failure(event)).collect();
        let closing = (self.nodes(&closing.leaving), closing.can_succeed);
        Join::new(tables, &shared, closing, self.depth, meter)
    }

    pub fn joined<const W: usize>(
        &self,
        tables: [&Table<W, M>; 2],
        shared: &[u32],
        closing: &Closing,
        meter: &mut Meter,
    ) -> Result<Table<W, M>, Stop> {
        let join = self.join(tables, shared, closing, meter)?;
        meter.work += join.work();
        meter.check(0)?;
        join.run(meter)
    }

    /// Pairs each case in which the event is up with the one in which it is down, if that was kept.
    pub fn cofactors<const W: usize>(
        &self,
        table: &Table<W, M>,
        event: u32,
    ) -> Vec<[Option<usize>; 2]> {
        let (place, _) = self.failure(event);
        let cases = || table.cases.iter().map(|case| case.failed).zip(0..);
        let down: FxHashMap<Set<W>, usize> = cases().filter(|case| case.0.meets(place)).collect();
        cases()
            .filter(|case| !case.0.meets(place))
            .map(|(failed, up)| [Some(up), down.get(&(failed | place)).copied()])
            .collect()
    }

    pub fn forget<const W: usize>(
        &self,
        table: &Table<W, M>,
        event: u32,
        meter: &mut Meter,
    ) -> Result<Table<W, M>, Stop> {
        meter.work += 2 * table.states.len() + WORK_A_CASE * table.cases.len() / 2;
        meter.check(2 * table.bytes())?;
        // Whatever is down with no failure is down in a case that was left out too.
        let best = &table.cases[0];
        let left_out = [M::zero(), best.ends[DOWN], table.alive(best)];
        let mut builder = Builder::new();
        for cofactors in self.cofactors(table, event) {
            let cofactors = cofactors.map(|case| case.map(|case| &table.cases[case]));
            for (case, chance) in cofactors.into_iter().zip(self.events[event as usize]) {
                let ends = case.map_or(&left_out, |case| &case.ends);
                for (sum, &mass) in builder.ends.iter_mut().zip(ends) {
                    *sum += mass * chance;
                }
                for state in case.map_or(&[][..], |case| table.states_of(case)) {
                    builder.add(Merged::Open(table.blocks(state)), state.mass * chance);
                }
            }
            let up = cofactors[0].unwrap_or(best);
            builder.close_case(up.failed, up.rarity);
        }
        Ok(builder.finish())
    }

    fn require<const W: usize>(&self, table: &Table<W, M>, event: u32) -> Table<W, M> {
        let [up, down] = self.events[event as usize];
        let before = table.cases[0].ends;
        let mut ends = before.map(|mass| mass * up);
        ends[DOWN] += (before[UP] + before[DOWN] + before[DROPPED]) * down;
        ended(ends)
    }
}

fn ended<const W: usize, M: Measure>(ends: [M; 3]) -> Table<W, M> {
    let mut builder = Builder::new();
    builder.ends = ends;
    builder.close_case(Set::EMPTY, 0);
    builder.finish()
}
