//! A run and its reverse pass together give the chance of each end with any one event held up or
//! down.

use std::ops::{Add, Mul};

use super::forward::Run;
use super::join::Join;
use super::mass::{Mass, Measure, Precise};
use super::meter::{Meter, Stop};
use super::plan::Step;
use super::set::Merged;
use super::table::{Case, DOWN, DROPPED, Index, Table, UP};

/// The reverse pass carries a mass's weight for importances, and all of it for slopes.
pub trait Scalar: Copy + Add<Output = Self> + Mul<Output = Self> {
    /// Only the usual scalar is compiled for every width of a set.
    const IS_USUAL: bool;

    fn of(mass: Mass) -> Self;
}

impl Scalar for Precise {
    const IS_USUAL: bool = true;

    #[inline(always)]
    fn of(mass: Mass) -> Precise {
        mass.weight
    }
}

impl Scalar for Mass {
    const IS_USUAL: bool = false;

    #[inline(always)]
    fn of(mass: Mass) -> Mass {
        mass
    }
}

/// An adjoint is what one unit of weight adds to each of the network's three ends.
#[derive(Clone, Copy)]
pub struct Adjoint<S = Precise>(pub [S; 3]);

impl<S: Scalar> Adjoint<S> {
    fn zero() -> Adjoint<S> {
        Adjoint([S::of(Mass::zero()); 3])
    }

    #[inline(always)]
    fn add(&mut self, other: &Adjoint<S>, factor: S) {
        for (lane, other) in self.0.iter_mut().zip(other.0) {
            *lane = *lane + other * factor;
        }
    }
}

/// These are the adjoints of one table's ends and states.
struct TableAdjoints<S> {
    ends: Vec<[Adjoint<S>; 3]>,
    states: Vec<Adjoint<S>>,
    /// Each entry is still to be added to its state, and to all lighter states of the same case.
    rests: Vec<Adjoint<S>>,
}

impl<S: Scalar> TableAdjoints<S> {
    fn of<const W: usize>(table: &Table<W>) -> TableAdjoints<S> {
        TableAdjoints {
            ends: vec![[Adjoint::zero(); 3]; table.cases.len()],
            states: vec![Adjoint::zero(); table.states.len()],
            rests: vec![Adjoint::zero(); table.states.len()],
        }
    }

    fn add_to_rest<const W: usize>(
        &mut self,
        (case, kept): (&Case<W>, usize),
        adjoint: &Adjoint<S>,
        factor: S,
    ) {
        if let Some(rest) = self.rests[case.states.clone()].get_mut(kept) {
            rest.add(adjoint, factor);
        }
    }

    fn completed<const W: usize>(mut self, table: &Table<W>) -> TableAdjoints<S> {
        let rests = std::mem::take(&mut self.rests);
        for case in &table.cases {
            let mut shared = Adjoint::zero();
            for state in case.states.clone() {
                shared.add(&rests[state], S::of(Mass::one()));
                self.states[state].add(&shared, S::of(Mass::one()));
            }
        }
        self
    }
}

/// Each event has the chances of the ends with it up and with it down, or `None` if no step uses
/// it.
pub type Given<S = Precise> = Vec<Option<[Adjoint<S>; 2]>>;

impl Run<'_> {
    /// Gives the mass of each end, and the ends' chances given each event.
    pub fn given<S: Scalar>(&self, meter: &mut Meter) -> Result<([Mass; 3], Given<S>), Stop> {
        match self.plan.width {
            ..64 => self.given_in::<1, S>(meter),
            64..128 if S::IS_USUAL => self.given_in::<2, S>(meter),
            128..256 if S::IS_USUAL => self.given_in::<4, S>(meter),
            _ => self.given_in::<16, S>(meter),
        }
    }

    fn given_in<const W: usize, S: Scalar>(
        &self,
        meter: &mut Meter,
    ) -> Result<([Mass; 3], Given<S>), Stop> {
        let mut tables = self.tables::<W>(true, meter)?;
        let mut adjoints: Vec<Option<TableAdjoints<S>>> = tables.iter().map(|_| None).collect();
        let last = tables.len() - 1;
        let whole = tables[last].cases[0].ends;
        let root = adjoints[last].insert(TableAdjoints::of(&tables[last]));
        for end in [UP, DOWN, DROPPED] {
            root.ends[0][end].0[end] = S::of(Mass::one());
        }
        let mut given = vec![None; self.events.len()];
        for step in self.plan.steps.iter().rev() {
            let (Some(table), Some(Some(after))) = (tables.pop(), adjoints.pop()) else {
                break;
            };
            // The waiting adjoints take no more memory than the tables that have been freed.
            let result = (&table, &after);
            match *step {
                Step::Join {
                    tables: pair,
                    ref shared,
                    ref closing,
                } => {
                    let sides = pair.map(|table| &tables[table]);
                    meter.check(3 * (sides[0].bytes() + sides[1].bytes()))?;
                    let join = self.join(sides, shared, closing, meter)?;
                    for (table, before) in pair.into_iter().zip(reverse_join(&join, result, meter)?)
                    {
                        adjoints[table] = Some(before.completed(&tables[table]));
                    }
                }
                Step::Forget { table, event } => {
                    meter.check(3 * tables[table].bytes())?;
                    let (before, of_event) = self.reverse_forget(&tables[table], event, result);
                    adjoints[table] = Some(before.completed(&tables[table]));
                    given[event as usize] = Some(of_event);
                }
                Step::Require { table, event } => {
                    let [up, down] = self.events[event as usize].map(S::of);
                    let after = &after.ends[0];
                    let mut of_event = [Adjoint::zero(); 2];
                    let before = adjoints[table].insert(TableAdjoints::of(&tables[table]));
                    for (end, mass) in tables[table].cases[0].ends.iter().enumerate() {
                        before.ends[0][end].add(&after[end], up);
                        before.ends[0][end].add(&after[DOWN], down);
                        of_event[0].add(&after[end], S::of(*mass));
                        of_event[1].add(&after[DOWN], S::of(*mass));
                    }
                    given[event as usize] = Some(of_event);
                }
                Step::Edge { .. } | Step::Constant { .. } => {}
            }
        }
        Ok((whole, given))
    }

    /// Reverses the step that forgets an event. Gives the adjoints before it, and the event's own.
    fn reverse_forget<const W: usize, S: Scalar>(
        &self,
        table: &Table<W>,
        event: u32,
        (result, after): (&Table<W>, &TableAdjoints<S>),
    ) -> (TableAdjoints<S>, [Adjoint<S>; 2]) {
        let mut before = TableAdjoints::of(table);
        let mut of_event = [Adjoint::zero(); 2];
        let best = &table.cases[0];
        let alive = S::of(table.alive(&table.cases[0]));
        for (number, cofactors) in self.cofactors(table, event).into_iter().enumerate() {
            let ends = &after.ends[number];
            let index = Index::of(result, &result.cases[number]);
            let chances = self.events[event as usize].map(S::of);
            for ((case, chance), of_event) in cofactors.into_iter().zip(chances).zip(&mut of_event)
            {
                let Some(case) = case else {
                    of_event.add(&ends[DOWN], S::of(best.ends[DOWN]));
                    of_event.add(&ends[DROPPED], alive);
                    for (end, becomes) in [(UP, DROPPED), (DOWN, DOWN), (DROPPED, DROPPED)] {
                        before.ends[0][end].add(&ends[becomes], chance);
                    }
                    before.add_to_rest((best, 0), &ends[DROPPED], chance);
                    continue;
                };
                for (end, mass) in table.cases[case].ends.iter().enumerate() {
                    of_event.add(&ends[end], S::of(*mass));
                    before.ends[case][end].add(&ends[end], chance);
                }
                for number in table.cases[case].states.clone() {
                    let state = &table.states[number];
                    let ahead = &after.states[index.known(result, table.blocks(state))];
                    of_event.add(ahead, S::of(state.mass));
                    before.states[number].add(ahead, chance);
                }
            }
        }
        (before, of_event)
    }
}

/// Reverses a join, and gives the adjoints of its two tables.
fn reverse_join<const W: usize, S: Scalar>(
    join: &Join<W>,
    (result, after): (&Table<W>, &TableAdjoints<S>),
    meter: &Meter,
) -> Result<[TableAdjoints<S>; 2], Stop> {
    let [first, second] = join.tables;
    let mut left = TableAdjoints::of(first);
    let mut right = TableAdjoints::of(second);
    let mut merger = join.merger();
    for ((pair, case), ends) in join.pairs.iter().zip(&result.cases).zip(&after.ends) {
        let [one, other] = join.cases(pair);
        let rest = |side: usize, kept: usize| S::of(join.rest(side, [one, other][side], kept));
        // The first table's verdict stands, then the second's, and otherwise the pair is dropped.
        for (end, mass) in one.ends.iter().enumerate() {
            for (their_end, theirs) in other.ends.iter().enumerate() {
                let ahead = &ends[if end == DROPPED { their_end } else { end }];
                left.ends[pair.cases[0]][end].add(ahead, S::of(*theirs));
                right.ends[pair.cases[1]][their_end].add(ahead, S::of(*mass));
            }
            left.ends[pair.cases[0]][end].add(&ends[end], rest(1, 0));
            right.add_to_rest((other, 0), &ends[end], S::of(*mass));
            right.ends[pair.cases[1]][end].add(&ends[end], rest(0, 0));
            left.add_to_rest((one, 0), &ends[end], S::of(other.ends[end]));
        }
        let index = Index::of(result, case);
        let mut rows = 0;
        for (row, kept) in one.states.clone().zip(join.rows(pair)) {
            if kept > 64 || rows % 64 == 63 {
                meter.check(0)?;
            }
            let state = &first.states[row];
            for column in other.states.clone().take(kept) {
                let theirs = &second.states[column];
                let ahead = match merger.merge(first.blocks(state), second.blocks(theirs)) {
                    Merged::Up => &ends[UP],
                    Merged::Down => &ends[DOWN],
                    Merged::Open(blocks) => &after.states[index.known(result, blocks)],
                };
                left.states[row].add(ahead, S::of(theirs.mass));
                right.states[column].add(ahead, S::of(state.mass));
            }
            left.states[row].add(&ends[DROPPED], rest(1, kept));
            right.add_to_rest((other, kept), &ends[DROPPED], S::of(state.mass));
            rows += 1;
        }
        left.add_to_rest((one, rows), &ends[DROPPED], rest(1, 0));
        right.add_to_rest((other, 0), &ends[DROPPED], rest(0, rows));
    }
    Ok([left, right])
}
