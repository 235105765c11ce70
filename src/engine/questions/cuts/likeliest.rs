//! A best-first search draws the likeliest cuts from a family. The best chance below each node is
//! known, so every descent ends in the next cut, and queues the branches that it passed.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::family::{Factor, Family};
use crate::control::Control;
use crate::error::Result;
use crate::model::EventId;
use crate::number::Wide;

#[derive(Clone, Debug)]
pub struct Cut {
    /// Each part, in model order, has a path: its event in the system, then in the block there, and
    /// so on.
    pub events: Vec<Vec<EventId>>,
    /// These are the chance that all the parts are down, and how often that comes about.
    pub down: Wide,
    pub frequency: Option<Wide>,
}

/// Linked lists let partial cuts share their tails.
struct Link<T>(T, List<T>);
type List<T> = Option<Rc<Link<T>>>;

fn pushed<T>(list: &List<T>, item: T) -> List<T> {
    Some(Rc::new(Link(item, list.clone())))
}

fn items<T>(list: &List<T>) -> impl Iterator<Item = &T> {
    std::iter::successors(list.as_deref(), |link| link.1.as_deref()).map(|link| &link.0)
}

/// A cut of exactly this order is still to be chosen below this node.
struct Task<'a> {
    family: &'a Family,
    node: u32,
    order: usize,
    /// The blocks around the family have these events, innermost first.
    within: List<EventId>,
    /// This task and those after it can give at best this chance.
    best: Wide,
}

struct Chosen {
    events: List<EventId>,
    rate: Option<Wide>,
}

#[derive(Clone)]
struct Partial<'a> {
    chosen: List<Chosen>,
    down: Wide,
    tasks: List<Task<'a>>,
}

impl<'a> Partial<'a> {
    fn best_ahead(&self) -> Wide {
        self.tasks.as_ref().map_or(Wide::ONE, |link| link.0.best)
    }

    /// Adds a task, or gives `None` if the node has no cut of this order.
    fn with_task(
        mut self,
        family: &'a Family,
        node: u32,
        order: usize,
        within: List<EventId>,
    ) -> Option<Self> {
        let best = family.tallies[node as usize].best(order)? * self.best_ahead();
        if order > 0 {
            self.tasks = pushed(
                &self.tasks,
                Task {
                    family,
                    node,
                    order,
                    within,
                    best,
                },
            );
        }
        Some(self)
    }

    /// Gives each way to go on from `task`, which has been taken off this cut's list.
    fn branches(&self, task: &Task<'a>) -> Vec<Partial<'a>> {
        let node = task.family.nodes[task.node as usize];
        let below = |node: u32, order: usize| {
            self.clone()
                .with_task(task.family, node, order, task.within.clone())
        };
        let mut branches = Vec::new();
        match &task.family.factors[node.factor as usize] {
            Factor::Certain { .. } => {}
            &Factor::Part {
                event,
                order,
                down,
                rate,
            } => {
                let rest = task.order.checked_sub(order);
                branches.extend(rest.and_then(|order| below(node.with, order)).map(|rest| {
                    Partial {
                        chosen: pushed(
                            &rest.chosen,
                            Chosen {
                                events: pushed(&task.within, event),
                                rate,
                            },
                        ),
                        down: rest.down * down,
                        ..rest
                    }
                }))
            }
            Factor::Inner { event, family } => {
                let within =
                    event.map_or_else(|| task.within.clone(), |event| pushed(&task.within, event));
                let orders = family
                    .tally()
                    .terms()
                    .map(|(order, _)| order)
                    .take_while(|&order| order <= task.order);
                branches.extend(orders.filter_map(|order| {
                    below(node.with, task.order - order)?.with_task(
                        family,
                        family.top,
                        order,
                        within.clone(),
                    )
                }));
            }
        }
        branches.extend(below(node.without, task.order));
        branches
    }

    fn into_cut(self) -> Cut {
        let path = |chosen: &Chosen| {
            Vec::from_iter(items(&chosen.events).copied())
                .into_iter()
                .rev()
                .collect()
        };
        let mut events: Vec<Vec<EventId>> = items(&self.chosen).map(path).collect();
        events.sort_unstable();
        let rates =
            items(&self.chosen).try_fold(Wide::ZERO, |sum, chosen| Some(sum + chosen.rate?));
        Cut {
            events,
            down: self.down,
            frequency: rates.map(|rates| rates * self.down),
        }
    }
}

/// Of equally likely candidates, the shortest comes first, and then the one that was met first.
struct Candidate<'a> {
    best: Wide,
    rank: (usize, usize),
    partial: Partial<'a>,
}

impl Ord for Candidate<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.best
            .total_cmp(&other.best)
            .then(other.rank.cmp(&self.rank))
    }
}

impl PartialOrd for Candidate<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate<'_> {}

pub fn take(family: &Family, most: usize, control: &Control) -> Result<Vec<Cut>> {
    let mut met = 0;
    let mut candidate = |partial, order: usize| {
        met += 1;
        let Partial { down, .. } = partial;
        Candidate {
            best: (down * partial.best_ahead()).coarse(),
            rank: (order, met),
            partial,
        }
    };
    let start = Partial {
        chosen: None,
        down: Wide::ONE,
        tasks: None,
    };
    let of_order = |(order, _)| {
        Some(candidate(
            start.clone().with_task(family, family.top, order, None)?,
            order,
        ))
    };
    let mut heap: BinaryHeap<Candidate> = family.tally().terms().filter_map(of_order).collect();
    let mut cuts: Vec<Cut> = Vec::new();
    while cuts.len() < most
        && let Some(Candidate {
            mut partial,
            rank: (order, _),
            ..
        }) = heap.pop()
    {
        control.report(cuts.len(), most)?;
        while let Some(link) = partial.tasks.take() {
            partial.tasks = link.1.clone();
            let mut branches: Vec<Candidate> = partial
                .branches(&link.0)
                .into_iter()
                .map(|branch| candidate(branch, order))
                .collect();
            branches.sort_unstable();
            partial = branches.pop().map_or(partial, |best| best.partial);
            heap.extend(branches);
        }
        cuts.push(partial.into_cut());
    }
    sort(&mut cuts);
    Ok(cuts)
}

pub fn sort(cuts: &mut [Cut]) {
    cuts.sort_by(|one, other| {
        let by_parts = || (one.events.len(), &one.events).cmp(&(other.events.len(), &other.events));
        other
            .down
            .coarse()
            .total_cmp(&one.down.coarse())
            .then_with(by_parts)
    });
}
