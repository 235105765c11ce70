//! A chain is a system's structure as sparse steps. It holds no values, so it survives their
//! changes.

use num_bigint::BigInt;

/// States 0 and 1 collect the paths on which the system is already known to be up or down.
pub const UP: u32 = 0;
pub const DOWN: u32 = 1;
/// All the weight starts in this state, which is the first undecided one.
pub const START: u32 = 2;

#[derive(Clone, Debug)]
pub enum Step {
    /// State `s` goes to `next[s][0]` if the part in `slot` is up, and to `next[s][1]` if not.
    Branch {
        slot: Option<usize>,
        next: Vec<[u32; 2]>,
        states: usize,
    },
    /// The step is a constant matrix, whose terms are (from, to, weight).
    Linear {
        terms: Vec<(u32, u32, BigInt)>,
        inputs: usize,
        states: usize,
    },
}

impl Step {
    /// Makes a branch from the targets of the undecided states. The decided ones stay as they are.
    pub fn branch(
        slot: Option<usize>,
        undecided: impl IntoIterator<Item = [u32; 2]>,
        states: usize,
    ) -> Step {
        let next = [[UP; 2], [DOWN; 2]].into_iter().chain(undecided).collect();
        Step::Branch { slot, next, states }
    }

    /// Makes a last step, which decides each undecided state.
    pub fn verdict(undecided: impl IntoIterator<Item = u32>) -> Step {
        Step::branch(
            None,
            undecided.into_iter().map(|end| [end; 2]),
            START as usize,
        )
    }

    pub fn slot(&self) -> Option<usize> {
        match self {
            Step::Branch { slot, .. } => *slot,
            Step::Linear { .. } => None,
        }
    }

    /// Gives where each state goes if the part is up, and if it is down. A linear step has no
    /// targets.
    #[inline]
    pub fn all_targets(&self) -> &[[u32; 2]] {
        match self {
            Step::Branch { next, .. } => next,
            Step::Linear { .. } => &[],
        }
    }

    #[inline]
    pub fn targets(&self, state: u32) -> [u32; 2] {
        self.all_targets()[state as usize]
    }

    /// Gives the number of states after the step.
    pub fn states(&self) -> usize {
        let (Step::Branch { states, .. } | Step::Linear { states, .. }) = self;
        *states
    }

    pub fn work(&self) -> usize {
        match self {
            Step::Branch { next, .. } => next.len(),
            Step::Linear { terms, .. } => terms.len(),
        }
    }
}

/// A stage holds the steps of one cell.
#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub steps: Vec<Step>,
    /// This step decides the system if it ends at this cell. It is `None` if the system cannot end
    /// here.
    pub closing: Option<Step>,
}

impl Stage {
    pub fn states(&self) -> usize {
        self.steps.last().map_or(START as usize + 1, Step::states)
    }

    pub fn work(&self) -> usize {
        self.steps.iter().map(Step::work).sum()
    }
}

#[derive(Debug, Default)]
pub struct Chain {
    /// The opening comes before the first cell.
    pub opening: Stage,
    /// Cell 0 has its own stage where it differs from the rest.
    pub first: Option<Stage>,
    /// Each shape of cell has one stage.
    pub stages: Vec<Stage>,
    /// A signed chain can have negative weights, so its sums can cancel.
    pub signed: bool,
}

impl Chain {
    /// Makes a chain with one component in each cell. `next` and `verdict` describe the `undecided`
    /// states, which they number from 0.
    pub fn automaton(
        undecided: usize,
        next: impl Fn(u32) -> [u32; 2],
        verdict: impl Fn(u32) -> u32,
    ) -> Chain {
        let states = 0..undecided as u32;
        let step = Step::branch(
            Some(0),
            states.clone().map(next),
            START as usize + undecided,
        );
        let stage = Stage {
            steps: vec![step],
            closing: Some(Step::verdict(states.map(&verdict))),
        };
        let opening = Stage {
            steps: Vec::new(),
            closing: Some(Step::verdict([verdict(0)])),
        };
        Chain {
            opening,
            stages: vec![stage],
            ..Chain::default()
        }
    }

    /// Makes the chain of a system that is always `UP` or always `DOWN`.
    pub fn constant(end: u32) -> Chain {
        Chain::automaton(1, |_| [end; 2], |_| end)
    }

    pub fn stage(&self, cell: usize, shape: usize) -> &Stage {
        if cell == 0
            && let Some(first) = &self.first
        {
            first
        } else {
            &self.stages[shape]
        }
    }

    fn all_stages(&self) -> impl Iterator<Item = &Stage> {
        self.first.iter().chain(&self.stages)
    }

    /// Gives an upper bound on the steps that so many cells take.
    pub fn steps(&self, cells: usize) -> usize {
        2 + cells
            * self
                .all_stages()
                .map(|stage| stage.steps.len())
                .max()
                .unwrap_or(0)
    }

    pub fn bytes(&self) -> usize {
        self.all_stages().map(Stage::work).sum::<usize>() * size_of::<[u32; 2]>()
    }
}
