//! One pass runs backwards. Then one runs forwards for all sites, or one from each first end of a
//! link.

use crate::control::Control;
use crate::engine::measures::Outcome;
use crate::engine::methods::chain::{DOWN, START, Step, UP};
use crate::engine::methods::pass::Chances;
use crate::engine::precision::Job;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::error::Result;
use crate::model::Chance;
use crate::number::{Ring, Wide};

/// An entry has the picked nodes, in the chain's order, and the outcome with them picked.
pub type Picked = ([usize; 2], Outcome);

#[derive(Clone, Copy)]
pub struct Passes<'a> {
    pub steps: &'a [Step],
    /// Each slot has its part here.
    pub parts: &'a [u32],
    /// Each step without a slot has an entry, which is the node that it picks, if any.
    pub picks: &'a [Option<usize>],
    pub in_pairs: bool,
    pub control: &'a Control,
}

/// A mass is a probability with the positive and negative halves of its derivative, so that nothing
/// is subtracted on the way.
#[derive(Clone)]
struct Mass<N> {
    weight: N,
    rising: N,
    falling: N,
}

impl<N: Ring> Mass<N> {
    fn of(weight: N) -> Self {
        Mass {
            weight,
            rising: N::zero(),
            falling: N::zero(),
        }
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.weight.is_zero() && self.rising.is_zero() && self.falling.is_zero()
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        self.weight.increase(&other.weight);
        self.rising.increase(&other.rising);
        self.falling.increase(&other.falling);
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let slope = |own: &N, others: &N| own.times(&other.weight).plus(&self.weight.times(others));
        Mass {
            weight: self.weight.times(&other.weight),
            rising: slope(&self.rising, &other.rising),
            falling: slope(&self.falling, &other.falling),
        }
    }

    /// Multiplies the mass by the chance that the part is up, or down if `is_up` is false.
    #[inline(always)]
    fn and(&self, chance: &Chance<N>, is_up: bool) -> Self {
        let share = if is_up { &chance.p } else { &chance.q };
        let mut mass = Mass {
            weight: self.weight.times(share),
            rising: self.rising.times(share),
            falling: self.falling.times(share),
        };
        (if is_up {
            &mut mass.rising
        } else {
            &mut mass.falling
        })
        .increase(&self.weight.times(&chance.f));
        mass
    }
}

/// Tells whether a pick can start from the state that has these targets.
#[inline(always)]
fn can_pick(&[up, down]: &[u32; 2]) -> bool {
    up != down || up < START
}

/// A sweep finds the chance of one end, up or down, with every pick.
struct Sweep<'a, N> {
    passes: &'a Passes<'a>,
    /// Each step has its part's chance, or else the node that it may pick.
    tests: &'a [std::result::Result<Chance<N>, Option<usize>>],
    /// Each step that picks has the chance of the end after the pick, from each state that allows
    /// it.
    ahead: Vec<Vec<Mass<N>>>,
    found: Vec<([usize; 2], Mass<N>)>,
}

impl<N: Ring> Sweep<'_, N> {
    fn backwards(&mut self, end: u32) -> Result<()> {
        let steps = self.passes.steps;
        let ends_so = |state: u32| {
            Mass::of(if (state == UP) == (end == UP) {
                N::one()
            } else {
                N::zero()
            })
        };
        let mut after: Vec<Mass<N>> = (0..steps[steps.len() - 1].states() as u32)
            .map(ends_so)
            .collect();
        let mut before = Vec::new();
        for (index, (step, test)) in steps.iter().zip(self.tests).enumerate().rev() {
            self.passes
                .control
                .report(steps.len() - index, steps.len())?;
            let targets = step.all_targets();
            let at = |state: u32| &after[state as usize];
            before.clear();
            match test {
                Ok(chance) => before.extend(targets.iter().map(|&[up, down]| {
                    if up == down {
                        return at(up).clone();
                    }
                    let mut mass = at(up).and(chance, true);
                    mass.add(&at(down).and(chance, false));
                    mass
                })),
                Err(node) => {
                    let picked = targets
                        .iter()
                        .filter(|targets| node.is_some() && can_pick(targets));
                    self.ahead[index] = picked.map(|&[up, _]| at(up).clone()).collect();
                    self.ahead[index].shrink_to_fit();
                    before.extend(targets.iter().map(|&[_, down]| at(down).clone()));
                }
            }
            std::mem::swap(&mut after, &mut before);
        }
        Ok(())
    }

    /// Runs from the step `start` on. `first` is the first end of a link, if that is picked
    /// already.
    fn forwards(
        &mut self,
        start: usize,
        mut before: Vec<Mass<N>>,
        first: Option<usize>,
    ) -> Result<()> {
        let Passes {
            steps,
            in_pairs,
            control,
            ..
        } = *self.passes;
        let mut after = Vec::new();
        for (index, (step, test)) in steps.iter().zip(self.tests).enumerate().skip(start) {
            if first.is_none() {
                control.report(index, steps.len())?
            } else {
                control.check()?
            }
            match *test {
                Err(Some(node)) if in_pairs && first.is_none() => {
                    let mut picked = Vec::new();
                    advance(step, &before, &mut picked, |mass, [up, _], after| {
                        after[up as usize].add(mass)
                    });
                    self.forwards(index + 1, picked, Some(node))?;
                }
                Err(Some(node)) => {
                    let reached = before
                        .iter()
                        .zip(step.all_targets())
                        .filter(|(_, targets)| can_pick(targets));
                    let mut total = Mass::of(N::zero());
                    reached
                        .zip(&self.ahead[index])
                        .for_each(|((mass, _), ahead)| total.add(&mass.times(ahead)));
                    self.found.push(([first.unwrap_or(node), node], total));
                }
                _ => {}
            }
            advance(
                step,
                &before,
                &mut after,
                |mass, [up, down], after| match test {
                    Ok(chance) if up != down => {
                        after[up as usize].add(&mass.and(chance, true));
                        after[down as usize].add(&mass.and(chance, false));
                    }
                    _ => after[down as usize].add(mass),
                },
            );
            std::mem::swap(&mut after, &mut before);
        }
        Ok(())
    }
}

#[inline(always)]
fn advance<N: Ring>(
    step: &Step,
    before: &[Mass<N>],
    after: &mut Vec<Mass<N>>,
    send: impl Fn(&Mass<N>, [u32; 2], &mut [Mass<N>]),
) {
    after.clear();
    after.resize(step.states(), Mass::of(N::zero()));
    // The decided states come last, so that their large sums absorb no small term.
    for (mass, &targets) in before.iter().zip(step.all_targets()).rev() {
        if !mass.is_zero() {
            send(mass, targets, after);
        }
    }
}

impl Job for Passes<'_> {
    type Output = Vec<Picked>;

    fn run<N: Ring>(&self, chances: Chances<N>, unit: Wide) -> Result<Vec<Picked>> {
        let mut picks = self.picks.iter().copied();
        let test = |step: &Step| {
            step.slot()
                .map(|slot| chances(self.parts[slot]))
                .ok_or_else(|| picks.next().flatten())
        };
        let tests: Vec<_> = self.steps.iter().map(test).collect();
        let sweep_to = |end: u32| {
            self.control.begin("evaluating");
            let mut sweep = Sweep {
                passes: self,
                tests: &tests,
                ahead: vec![Vec::new(); tests.len()],
                found: Vec::new(),
            };
            sweep.backwards(end)?;
            sweep.forwards(
                0,
                [N::zero(), N::zero(), N::one()].map(Mass::of).into(),
                None,
            )?;
            Ok(sweep.found)
        };
        let widest = self.steps.iter().map(Step::states).max().unwrap_or(0);
        let rounding = (unit * Wide::from((4 * self.steps.len() + widest / 8) as f64)).to_f64();
        let outcome = |mass: &Mass<N>, end: u32| {
            let own = mass.weight.approximate();
            let other = N::one().minus(&mass.weight).approximate();
            let flow = mass.rising.minus(&mass.falling).approximate().abs();
            let lost = mass
                .rising
                .plus(&mass.falling)
                .approximate()
                .ratio(flow)
                .map_or(1.0, Wide::to_f64);
            let (up, down) = if end == UP {
                (own, other)
            } else {
                (other, own)
            };
            Outcome {
                up,
                down,
                frequency: Some(flow),
                error: rounding * lost + FINAL_ROUNDING,
                bounds: None,
            }
        };
        let mut found: Vec<Picked> = sweep_to(DOWN)?
            .iter()
            .map(|(nodes, mass)| (*nodes, outcome(mass, DOWN)))
            .collect();
        // The smaller of A and U must be summed directly, as a complement would lose its digits.
        if found.iter().any(|(_, outcome)| outcome.down > outcome.up) {
            let ups: Result<Vec<_>> = sweep_to(UP);
            for ((_, known), (_, mass)) in found
                .iter_mut()
                .zip(ups?)
                .filter(|((_, known), _)| known.down > known.up)
            {
                *known = outcome(&mass, UP);
            }
        }
        Ok(found)
    }
}
