//! A product chain's states also say which of the remembered events are down.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::liveness::{CellUses, Liveness, SHARED};
use crate::control::Control;
use crate::engine::budget::BYTES_A_STATE;
use crate::engine::methods::chain::{Chain, START, Stage, Step};
use crate::error::{Error, Result};
use crate::model::{Need, Parts, Position, System, Table};

/// More states than this in one step are refused at once, whatever the budget.
const MOST_STATES: usize = 4_000_000;

/// This holds a state of the plain chain, and the bits of the events that are down.
type State = (u32, u64);

/// The product chain is a system of independent events that has the same results.
pub struct ProductChain {
    pub liveness: Arc<Liveness>,
    pub chain: Arc<Chain>,
    /// Each stretch takes the stage that is given here.
    shapes: Arc<Vec<u32>>,
    /// The table has the system's slots, and after them those of the events that each cell draws.
    pub table: Table,
    width: usize,
}

pub fn too_entangled(open: Option<usize>) -> Error {
    let open = open.map_or("more than 64".into(), |open| open.to_string());
    Error::too_large(format!(
        "too many parts are shared over long distances: {open} must be remembered at once, and the states \
        would pass the limit; merge those that always go together, or leave out the least likely"
    ))
}

/// Builds the product chain. An `earlier` one of the same chain and liveness saves exploring the
/// states again.
pub fn widen(
    system: &System,
    plain: &Chain,
    liveness: Liveness,
    earlier: Option<&ProductChain>,
    budget: usize,
    control: &Control,
) -> Result<ProductChain> {
    let width = system.table.width();
    let (chain, shapes) = match earlier
        .filter(|earlier| earlier.width == width && earlier.liveness.has_uses_of(&liveness))
    {
        Some(earlier) => (earlier.chain.clone(), earlier.shapes.clone()),
        None => Explorer {
            plain,
            width,
            budget,
            stored: 0,
            most_open: liveness.most_open,
            control,
        }
        .explore(&liveness)?,
    };
    let extra = liveness
        .openings
        .iter()
        .map(|opening| opening.rank + 1)
        .max()
        .unwrap_or(0);
    let mut slots = Vec::with_capacity(liveness.stretches.len() * (width + extra));
    let mut openings = liveness.openings.iter().peekable();
    for (index, stretch) in liveness.stretches.iter().enumerate() {
        slots.extend_from_slice(system.table.slots_of(stretch.row as usize));
        while let Some(opening) = openings.next_if(|opening| opening.stretch as usize == index) {
            slots.push(match (opening.need, &system.sharing) {
                (Need::Shared(row), Some(sharing)) => {
                    SHARED | sharing.system.table.slots_of(row as usize)[0]
                }
                (Need::Common(common), _) => system.table.lists.commons[common as usize].part,
                (Need::Shared(_), None) => Parts::PERFECT,
            });
        }
        slots.resize((index + 1) * (width + extra), Parts::IMPLIED);
    }
    let rows = liveness
        .stretches
        .iter()
        .zip(shapes.iter())
        .map(|(stretch, &shape)| (stretch.count, shape));
    Ok(ProductChain {
        table: Table::of_slots(width + extra, slots, rows),
        liveness: Arc::new(liveness),
        chain,
        shapes,
        width,
    })
}

impl Liveness {
    fn has_uses_of(&self, other: &Liveness) -> bool {
        let cell_uses = |liveness: &Liveness| {
            liveness
                .stretches
                .iter()
                .map(|stretch| stretch.uses)
                .collect::<Vec<u32>>()
        };
        self.cell_uses == other.cell_uses && cell_uses(self) == cell_uses(other)
    }
}

impl ProductChain {
    /// Each event that is drawn is listed with its place.
    pub fn events(&self) -> impl Iterator<Item = (Need, Position)> {
        let openings = self.liveness.openings.iter();
        openings.map(|opening| {
            (
                opening.need,
                Position {
                    cell: opening.cell,
                    slot: self.width + opening.rank,
                },
            )
        })
    }
}

/// A layer numbers the undecided states after one step as they are met.
#[derive(Default)]
struct Layer {
    numbers: FxHashMap<State, u32>,
    states: Vec<State>,
}

impl Layer {
    #[inline]
    fn number(&mut self, state: State) -> u32 {
        if state.0 < START {
            return state.0;
        }
        *self.numbers.entry(state).or_insert_with(|| {
            self.states.push(state);
            START + self.states.len() as u32 - 1
        })
    }

    fn of(states: &[State]) -> Layer {
        Layer {
            numbers: states.iter().copied().zip(START..).collect(),
            states: states.to_vec(),
        }
    }
}

struct Explorer<'a> {
    plain: &'a Chain,
    width: usize,
    budget: usize,
    stored: usize,
    most_open: usize,
    control: &'a Control,
}

impl Explorer<'_> {
    fn explore(mut self, liveness: &Liveness) -> Result<(Arc<Chain>, Arc<Vec<u32>>)> {
        self.control.begin("compiling shared parts");
        let mut chain = Chain {
            opening: self.plain.opening.clone(),
            ..Chain::default()
        };
        let mut boundaries = vec![vec![(START, 0)]];
        let mut numbers = FxHashMap::default();
        let mut known = FxHashMap::default();
        let mut shapes = Vec::new();
        let mut boundary = 0;
        for stretch in &liveness.stretches {
            let key = (boundary, stretch.uses);
            if let Entry::Vacant(unknown) = known.entry(key) {
                let (stage, after) = self.stage(
                    &liveness.cell_uses[stretch.uses as usize],
                    &boundaries[boundary],
                )?;
                let after = *numbers
                    .entry(after)
                    .or_insert_with_key(|after: &Vec<State>| {
                        boundaries.push(after.clone());
                        boundaries.len() - 1
                    });
                unknown.insert((chain.stages.len() as u32, after));
                chain.stages.push(stage);
            }
            let (shape, after) = known[&key];
            shapes.push(shape);
            boundary = after;
        }
        Ok((Arc::new(chain), Arc::new(shapes)))
    }

    fn stage(&mut self, uses: &CellUses, before: &[State]) -> Result<(Stage, Vec<State>)> {
        let may_repeat = !uses.is_first
            && uses
                .steps
                .iter()
                .all(|step_uses| step_uses.opens.is_empty() && step_uses.closes == 0);
        let (steps, after) = if may_repeat {
            // Any number of such cells share one matrix, over every state that they can reach.
            let mut all = Layer::of(before);
            let mut followed = 0;
            let stored = self.stored;
            while followed < all.states.len() {
                let fresh = all.states[followed..].to_vec();
                followed = all.states.len();
                self.steps(uses, fresh, &mut all)?;
                self.stored = stored;
            }
            (self.steps(uses, all.states.clone(), &mut all)?, all.states)
        } else {
            // The states get a fixed order, so that cells which end alike are seen to.
            let mut after = Layer::default();
            let mut steps = self.steps(uses, before.to_vec(), &mut after)?;
            let mut sorted = after.states.clone();
            sorted.sort_unstable();
            if let (Some(Step::Branch { next, .. }), mut order) =
                (steps.last_mut(), Layer::of(&sorted))
            {
                for target in next.iter_mut().flatten().filter(|target| **target >= START) {
                    *target = order.number(after.states[(*target - START) as usize]);
                }
            }
            (steps, sorted)
        };
        let closing = self
            .plain
            .stage(usize::from(!uses.is_first), uses.shape)
            .closing
            .as_ref();
        let closing = closing.map(|closing| {
            Step::verdict(after.iter().map(|&(state, _)| closing.targets(state)[0]))
        });
        Ok((Stage { steps, closing }, after))
    }

    fn steps(
        &mut self,
        uses: &CellUses,
        mut states: Vec<State>,
        end: &mut Layer,
    ) -> Result<Vec<Step>> {
        let plain = &self
            .plain
            .stage(usize::from(!uses.is_first), uses.shape)
            .steps;
        let mut steps = Vec::new();
        let mut slot = self.width;
        let mut layer = Layer::default();
        for (index, (step, step_uses)) in plain.iter().zip(&uses.steps).enumerate() {
            self.control.report(index, plain.len())?;
            for &bit in &step_uses.opens {
                // No two of these can meet, so they need no looking up.
                let count = states.len() as u32;
                let next = (START..START + count).map(|state| [state, state + count]);
                steps.push(Step::branch(Some(slot), next, (START + 2 * count) as usize));
                states.extend_from_within(..);
                states[count as usize..]
                    .iter_mut()
                    .for_each(|(_, down)| *down |= 1 << bit);
                slot += 1;
                self.account(states.len())?;
            }
            let after = if index + 1 == plain.len() {
                &mut *end
            } else {
                &mut layer
            };
            let follow = |&(state, down): &State| {
                let [if_up, if_down] = step.targets(state);
                let failed = after.number((if_down, down & !step_uses.closes));
                let is_moot = down & step_uses.needs != 0 || if_up == if_down;
                [
                    if is_moot {
                        failed
                    } else {
                        after.number((if_up, down & !step_uses.closes))
                    },
                    failed,
                ]
            };
            let next: Vec<[u32; 2]> = states.iter().map(follow).collect();
            steps.push(Step::branch(
                step.slot(),
                next,
                START as usize + after.states.len(),
            ));
            self.account(states.len())?;
            std::mem::swap(&mut states, &mut layer.states);
            layer.states.clear();
            layer.numbers.clear();
            layer.numbers.shrink_to(4 * states.len());
        }
        Ok(steps)
    }

    fn account(&mut self, states: usize) -> Result<()> {
        self.stored += states * size_of::<[u32; 2]>();
        if states > MOST_STATES || self.stored + states * BYTES_A_STATE > self.budget {
            return Err(too_entangled(Some(self.most_open)));
        }
        Ok(())
    }
}
