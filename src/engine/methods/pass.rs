//! The forward pass evaluates the chain of any family in any kind of number.

use super::chain::{Chain, DOWN, START, Stage};
use super::dual::{Dual, advance};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Chance, Parts, Table};
use crate::number::Ring;

/// This function gives the chances of each of a table's parts.
pub type Chances<'a, N> = &'a dyn Fn(u32) -> Chance<N>;

/// The totals are the weights of the system's up states and of its down states.
#[derive(Clone, Debug)]
pub struct Totals<N> {
    pub up: Dual<N>,
    pub down: Dual<N>,
    /// This part of the down weight stays down whatever cells follow.
    pub lost: N,
}

/// A pass takes a chain, the parts in its slots, and the ascending numbers of cells to report at.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub chain: &'a Chain,
    pub table: &'a Table,
    pub sizes: &'a [usize],
}

enum Piece<'a> {
    Cells {
        stage: &'a Stage,
        slots: &'a [u32],
        count: usize,
    },
    Closing(&'a Stage),
}

impl<'a> Pass<'a> {
    pub fn cells(&self) -> usize {
        self.sizes.last().copied().unwrap_or(0)
    }

    fn walk(&self, mut visit: impl FnMut(Piece<'a>) -> Result<()>) -> Result<()> {
        let mut sizes = self.sizes.iter().copied().peekable();
        visit(Piece::Cells {
            stage: &self.chain.opening,
            slots: &[],
            count: 1,
        })?;
        while sizes.next_if_eq(&0).is_some() {
            visit(Piece::Closing(&self.chain.opening))?;
        }
        for run in self.table.runs(self.cells()) {
            let mut cell = run.first_cell;
            let end = run.first_cell + run.count;
            while cell < end {
                let stage = self.chain.stage(cell, run.shape);
                let until = if cell == 0 {
                    1
                } else {
                    sizes.peek().map_or(end, |&size| size.min(end))
                };
                visit(Piece::Cells {
                    stage,
                    slots: run.slots,
                    count: until - cell,
                })?;
                cell = until;
                while sizes.next_if_eq(&cell).is_some() {
                    visit(Piece::Closing(stage))?;
                }
            }
        }
        Ok(())
    }

    /// Gives the cost of a pass in floats, counted in states visited.
    pub fn work(&self) -> usize {
        let mut work = 0usize;
        let _ = self.walk(|piece| {
            work = work.saturating_add(match piece {
                Piece::Cells { stage, count, .. } => {
                    squaring_work(stage, count).unwrap_or(stage.work() * count)
                }
                Piece::Closing(stage) => stage.states(),
            });
            Ok(())
        });
        work
    }

    /// Gives the totals at each size, or `None` where the system cannot end.
    pub fn run<N: Ring>(
        &self,
        chances: Chances<N>,
        control: &Control,
    ) -> Result<Vec<Option<Totals<N>>>> {
        let mut sweeper = Sweeper {
            chances,
            control,
            buffer: Vec::new(),
            done: 0,
            total: self.chain.steps(self.cells()),
        };
        let mut vector = basis(START as usize + 1, START as usize);
        let mut totals = Vec::with_capacity(self.sizes.len());
        self.walk(|piece| match piece {
            // Squaring would build huge integers in steps that cannot be cancelled.
            Piece::Cells {
                stage,
                slots,
                count,
            } if N::ROUNDS && squaring_work(stage, count).is_some() => {
                sweeper.raise(stage, slots, count, &mut vector)
            }
            Piece::Cells {
                stage,
                slots,
                count,
            } => (0..count).try_for_each(|_| sweeper.cross(stage, slots, &mut vector)),
            Piece::Closing(stage) => {
                totals.push(stage.closing.as_ref().map(|closing| {
                    advance(
                        closing,
                        &chances(Parts::PERFECT),
                        &vector,
                        &mut sweeper.buffer,
                    );
                    Totals {
                        up: sweeper.buffer[0].clone(),
                        down: sweeper.buffer[1].clone(),
                        lost: vector[DOWN as usize].weight.clone(),
                    }
                }));
                Ok(())
            }
        })?;
        Ok(totals)
    }
}

/// Gives the cost of crossing `count` equal cells by squaring their matrix, if that is cheaper.
#[inline]
fn squaring_work(stage: &Stage, count: usize) -> Option<usize> {
    if count < 16 {
        return None;
    }
    let states = stage.states();
    let once = stage.work();
    let squarings = states.checked_pow(3)?.checked_mul(count.ilog2() as usize)? / 2;
    Some(states * once + squarings).filter(|&work| work < once * count)
}

fn basis<N: Ring>(states: usize, state: usize) -> Vec<Dual<N>> {
    (0..states)
        .map(|other| {
            if other == state {
                Dual::one()
            } else {
                Dual::zero()
            }
        })
        .collect()
}

struct Sweeper<'a, N> {
    chances: Chances<'a, N>,
    control: &'a Control,
    buffer: Vec<Dual<N>>,
    done: usize,
    total: usize,
}

impl<N: Ring> Sweeper<'_, N> {
    fn cross(&mut self, stage: &Stage, slots: &[u32], vector: &mut Vec<Dual<N>>) -> Result<()> {
        for step in &stage.steps {
            self.control.report(self.done, self.total)?;
            let chance = (self.chances)(step.slot().map_or(Parts::PERFECT, |slot| slots[slot]));
            advance(step, &chance, vector, &mut self.buffer);
            std::mem::swap(vector, &mut self.buffer);
            self.done += 1;
        }
        Ok(())
    }

    fn raise(
        &mut self,
        stage: &Stage,
        slots: &[u32],
        mut count: usize,
        vector: &mut Vec<Dual<N>>,
    ) -> Result<()> {
        let done = self.done + count * stage.steps.len();
        let mut columns: Vec<Vec<Dual<N>>> = (0..stage.states())
            .map(|state| basis(stage.states(), state))
            .collect();
        columns
            .iter_mut()
            .try_for_each(|column| self.cross(stage, slots, column))?;
        while count > 0 {
            if count & 1 == 1 {
                *vector = apply(&columns, vector);
            }
            count >>= 1;
            if count > 0 {
                let square =
                    |column: &Vec<Dual<N>>| self.control.check().map(|()| apply(&columns, column));
                columns = columns.iter().map(square).collect::<Result<_>>()?;
            }
        }
        self.done = done;
        Ok(())
    }
}

fn apply<N: Ring>(columns: &[Vec<Dual<N>>], vector: &[Dual<N>]) -> Vec<Dual<N>> {
    let mut product = vec![Dual::zero(); columns.len()];
    for (column, source) in columns
        .iter()
        .zip(vector)
        .filter(|(_, source)| !source.is_zero())
    {
        for (sum, entry) in product
            .iter_mut()
            .zip(column)
            .filter(|(_, entry)| !entry.is_zero())
        {
            sum.add_product(source, entry);
        }
    }
    product
}
