//! One pass over a capacity list gives its results for every demand.

use super::convolution::{Convolver, Drifting, Mass, Sums, Weight};
use super::distribution::Distribution;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::means::drift::Drifts;
use crate::engine::measures::Outcome;
use crate::engine::rounding::ROUNDING;
use crate::engine::structure::{MOST_NEEDS_OF_A_STAGE, Stage};
use crate::error::Result;
use crate::model::{Capacity, Closures, Kind, Need, Run};

/// Sums that are less likely than the first are dropped, and if that shows, those below the second.
pub const FLOORS: [f64; 2] = [1e-40, 1e-250];
/// Results with a larger relative error are left to the chain.
pub const ROUGH: f64 = 1e-8;
const MOST_SUMS: usize = 4_000_000;
const MOST_WORK: usize = 10_000_000_000;
/// A sum takes so many bytes, in two lists and two running totals.
const BYTES_A_SUM: usize = 200;

#[derive(Clone)]
pub(super) struct Row<'a, M = Mass> {
    pub run: Run<'a>,
    pub size: u64,
    /// The part's mass when it is up, and when it is down.
    masses: [M; 2],
    pub cause: Option<(u32, [M; 2])>,
    /// It needs the shared parts with these bits.
    pub needs: usize,
}

impl<M: Weight> Row<'_, M> {
    /// Gives the share of the time that its windows take.
    fn share(&self) -> f64 {
        (self.masses[0] + self.masses[1]).share() * self.run.count as f64
    }
}

pub struct Convolution<'a, M = Mass> {
    pub(super) instance: &'a Instance,
    capacity: &'a Capacity,
    cells: usize,
    pub(super) rows: Vec<Row<'a, M>>,
    /// The rows' needs have so many bits.
    bits: usize,
    /// The own event of each shared part that has a bit. A stage leaves those to the system around it.
    shared: Vec<[M; 2]>,
    /// The share of the time that no window takes.
    between: f64,
    /// The sum of the frequencies of all the events.
    pub(super) flows: f64,
    control: &'a Control,
}

/// Gives the masses of a part of an instance, when it is up and when it is down.
type Masses<'m, M> = &'m dyn Fn(&Instance, u32) -> Option<[M; 2]>;

fn steady(owner: &Instance, part: u32) -> Option<[Mass; 2]> {
    Mass::of(owner.chance(part))
}

impl<'a> Convolution<'a> {
    /// Gives `None` unless the system is a capacity list that plain floats can serve.
    pub fn of(instance: &'a Instance, cells: usize, control: &'a Control) -> Option<Self> {
        Convolution::of_system(instance, cells, &steady, control)
    }

    pub fn of_stage(stage: &Stage<'a>, control: &'a Control) -> Option<Self> {
        let table = &stage.list.system.table;
        let needs_of = |row: usize| table.needs_of(row, 0).to_vec();
        Convolution::with_needs(
            stage.list,
            table.cells(),
            (needs_of, &steady),
            &mut stage.needs.clone(),
            control,
        )
    }
}

impl<'a> Convolution<'a, Drifting> {
    /// Gives the convolution whose results are those with all the windows.
    pub fn drifting(instance: &'a Instance, drifts: &Drifts, control: &'a Control) -> Option<Self> {
        let masses = |owner: &Instance, part: u32| {
            let usual = steady(owner, part)?;
            let during = Mass::of(drifts.of_part(owner, part).during(owner.chance(part)))?;
            Some([0, 1].map(|state| Drifting {
                usual: usual[state],
                during: during[state],
            }))
        };
        let mut convolution =
            Convolution::of_system(instance, instance.system.table.cells(), &masses, control)?;
        let of_shared = convolution
            .shared
            .iter()
            .map(|&[up, down]| (up + down).share());
        convolution.between = 1.0
            - convolution
                .rows
                .iter()
                .map(Row::share)
                .chain(of_shared)
                .sum::<f64>();
        Some(convolution)
    }
}

impl<'a, M: Weight> Convolution<'a, M> {
    fn of_system(
        instance: &'a Instance,
        cells: usize,
        masses: Masses<M>,
        control: &'a Control,
    ) -> Option<Self> {
        let system = &*instance.system;
        if !matches!(system.kind, Kind::Capacity(_)) || system.has_entangled_blocks() {
            return None;
        }
        let closures = Closures::of(system);
        let needs_of = |row: usize| {
            let events = &closures.events[system.table.list_of(row, 0) as usize];
            events
                .iter()
                .map(|&event| closures.needs[event as usize])
                .collect()
        };
        let mut shared = Vec::new();
        let mut convolution =
            Convolution::with_needs(instance, cells, (needs_of, masses), &mut shared, control)?;
        let mass = |row: u32| {
            let owner = instance.shared.as_deref()?;
            masses(owner, owner.system.table.slots_of(row as usize)[0])
        };
        convolution.shared = shared.into_iter().map(mass).collect::<Option<_>>()?;
        convolution.flows += convolution
            .shared
            .iter()
            .map(|[up, _]| up.in_the_long_run(1.0).failing)
            .sum::<f64>();
        Some(convolution)
    }

    /// Each shared part gets the bit of its place in `shared`, to which a new one is added.
    fn with_needs(
        instance: &'a Instance,
        cells: usize,
        (needs_of, masses): (impl Fn(usize) -> Vec<Need>, Masses<M>),
        shared: &mut Vec<u32>,
        control: &'a Control,
    ) -> Option<Self> {
        let (capacity, table) = (instance.system.capacity()?, &instance.system.table);
        let mut rows = Vec::new();
        for run in table.runs(cells) {
            let mut row = Row {
                run,
                size: capacity.sizes[run.shape],
                masses: masses(instance, run.slots[0])?,
                cause: None,
                needs: 0,
            };
            for need in needs_of(run.row) {
                match need {
                    Need::Common(cause) => {
                        let part = table.lists.commons[cause as usize].part;
                        row.cause = Some((cause, masses(instance, part)?));
                    }
                    Need::Shared(needed) => {
                        shared.extend((!shared.contains(&needed)).then_some(needed));
                        let bit = shared.iter().position(|&known| known == needed)?;
                        row.needs |= 1 << Some(bit).filter(|&bit| bit < MOST_NEEDS_OF_A_STAGE)?;
                    }
                }
            }
            rows.push(row);
        }
        // Small units come first, as they make few sums.
        rows.sort_by_key(|row| (row.needs != 0, row.size));
        let flow = |[up, _]: &[M; 2]| up.in_the_long_run(1.0).failing;
        let of_row = |row: &Row<M>| {
            flow(&row.masses) * row.run.count as f64
                + row.cause.map_or(0.0, |(_, masses)| flow(&masses))
        };
        Some(Convolution {
            instance,
            capacity,
            cells,
            between: 1.0,
            flows: rows.iter().map(of_row).sum(),
            rows,
            bits: shared.len(),
            shared: Vec::new(),
            control,
        })
    }

    pub(super) fn add_copies(
        &self,
        convolver: &mut Convolver,
        sums: &mut Sums<M>,
        scratch: &mut Sums<M>,
        row: &Row<M>,
        copies: usize,
    ) -> Result<()> {
        let [up, down] = row.masses;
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
    pub(super) fn with_rows(
        &self,
        convolver: &mut Convolver,
        mut sums: Sums<M>,
        rows: &[Row<M>],
        down: usize,
    ) -> Result<Sums<M>> {
        let mut scratch = Vec::new();
        let cause = |row: &Row<M>| row.cause.map(|(cause, _)| cause);
        for group in rows.chunk_by(|one, other| cause(one) == cause(other)) {
            let before = group[0].cause.map(|(_, masses)| (sums.clone(), masses));
            let mut cut_off = 0.0;
            for row in group {
                match row.needs & down {
                    0 => self.add_copies(convolver, &mut sums, &mut scratch, row, row.run.count)?,
                    _ => cut_off += row.share(),
                }
            }
            // A unit that supplies nothing is still serviced, and those windows take their time.
            if cut_off > 0.0 {
                sums.iter_mut()
                    .for_each(|(_, mass)| *mass = *mass * M::idle(cut_off));
            }
            if let Some((before, [spared, struck])) = before {
                let struck = struck * M::idle(group.iter().map(Row::share).sum());
                convolver.mix((&before, struck), (&sums, 0, spared), &mut scratch);
                std::mem::swap(&mut sums, &mut scratch);
            }
        }
        Ok(sums)
    }

    pub(super) fn start(&self, floor: f64) -> Result<(Convolver, Sums<M>)> {
        self.capacity
            .total(&self.instance.system.table, self.cells)?;
        Ok((
            Convolver {
                floor,
                dropped: 0.0,
                work: 0,
            },
            vec![(0, M::ONE)],
        ))
    }

    pub fn error(&self) -> f64 {
        let causes = self.instance.system.table.lists.commons.len();
        6.0 * ROUNDING * (self.cells + causes + self.bits + (1 << self.bits)) as f64
    }

    /// Hands `visit` the sums in each case of the shared parts, and gives the mass that was dropped.
    fn each_case(
        &self,
        floor: f64,
        mut visit: impl FnMut(&mut Convolver, usize, Sums<M>),
    ) -> Result<f64> {
        let (mut convolver, start) = self.start(floor)?;
        let (free, tied) = self
            .rows
            .split_at(self.rows.partition_point(|row| row.needs == 0));
        let base = self.with_rows(&mut convolver, start, free, 0)?;
        for down in 0..1usize << self.bits {
            let sums = self.with_rows(&mut convolver, base.clone(), tied, down)?;
            visit(&mut convolver, down, sums);
        }
        Ok(convolver.dropped * (1.0 + 2.0 * self.flows))
    }

    pub fn distribution(&self, floor: f64) -> Result<Distribution> {
        let (mut all, mut scratch) = (Vec::new(), Vec::new());
        let dropped = self.each_case(floor, |convolver, down, sums| {
            let states = self
                .shared
                .iter()
                .enumerate()
                .map(|(bit, masses)| masses[down >> bit & 1]);
            let case = states.fold(M::ONE, |case, state| case * state);
            convolver.mix((&all, M::ONE), (&sums, 0, case), &mut scratch);
            std::mem::swap(&mut all, &mut scratch);
        })?;
        let mut distribution = Distribution::new(&all, self.between, self.error());
        distribution.dropped = dropped;
        Ok(distribution)
    }

    /// Gives a stage's distribution in each of its cases, and how far dropped sums can move a result.
    pub fn cases(&self, floor: f64) -> Result<(Vec<Distribution>, f64)> {
        let mut cases = Vec::new();
        let dropped = self.each_case(floor, |_, _, sums| {
            cases.push(Distribution::new(&sums, self.between, self.error()))
        })?;
        Ok((cases, dropped))
    }

    /// Gives the outcome for the list's own demand, unless a chain would give it better.
    pub fn outcome(&self) -> Result<Option<Outcome>> {
        for floor in FLOORS {
            let distribution = self.distribution(floor)?;
            let is_small = distribution.sums.len() * self.cells < 1_000_000;
            let outcome = distribution.outcome(self.capacity.needed, distribution.dropped);
            if outcome.error <= if is_small { 1e-12 } else { ROUGH } {
                return Ok(Some(outcome));
            } else if distribution.dropped == 0.0 {
                break;
            }
        }
        Ok(None)
    }
}
