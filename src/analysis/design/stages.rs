//! Merges the fronts of independent stages in series and in parallel.
//!
//! Each stage is searched only up to a cap on its cost. One more point stands for all that lies beyond:
//! it costs the cap, and is as good as the stage can be. If the best merged design uses no such point,
//! it is proven. Otherwise the caps of the stages that it names are raised.

use super::front::is_at_most;
use super::sieve::{Join, Sieve};
use super::{Chance, Front, Goal, Point, Search};
use crate::control::Control;
use crate::error::Result;
use crate::number::Wide;

/// A stage with so few designs has no cap.
const FEW: f64 = 32.0;
/// A cap grows by this factor. The number of designs under it grows much faster.
const GROWTH: f64 = 1.15;

#[derive(Debug, PartialEq)]
pub enum Module {
    Stage(usize),
    Series(Vec<Module>),
    Parallel(Vec<Module>),
}

pub struct Stages<'a> {
    pub arrangement: Module,
    /// The costs of each are counted from its own first design.
    pub searches: Vec<Search<'a>>,
    /// The demand spends these shares of the time at its levels.
    pub weights: Vec<Wide>,
}

/// A merge keeps only what costs at most so much, and may keep U within this limit.
#[derive(Clone, Copy)]
struct Limits {
    cap: f64,
    down: Option<Wide>,
}

impl Stages<'_> {
    /// Proves the best designs, and hands them to the search of the `whole` system.
    pub fn run(&mut self, whole: &mut Search, control: &Control) -> Result<()> {
        for search in &mut self.searches {
            search.cap = if search.size() <= FEW {
                f64::INFINITY
            } else {
                0.0
            };
        }
        let mut beyond = vec![None; self.searches.len()];
        let mut open = Vec::from_iter(0..self.searches.len());
        while !open.is_empty() {
            for &stage in &open {
                self.searches[stage].exhaust(control)?;
                beyond[stage] = self.beyond(stage, control)?;
            }
            open = self.hand_over(&beyond, whole, control)?;
            for &stage in &open {
                let search = &mut self.searches[stage];
                let steps = search
                    .free
                    .iter()
                    .filter_map(|&index| search.variables[index].prices.get(1));
                let least = steps
                    .copied()
                    .filter(|&price| price > 0.0)
                    .fold(f64::INFINITY, f64::min);
                search.cap = (search.cap * GROWTH).max(search.cap + least);
            }
        }
        Ok(())
    }

    /// Hands over the best of the designs that have been tried.
    pub fn settle(&self, whole: &mut Search, control: &Control) -> Result<()> {
        self.hand_over(&vec![None; self.searches.len()], whole, control)
            .map(drop)
    }

    /// Returns the point that bounds a stage's designs beyond its cap, if there are any.
    fn beyond(&mut self, stage: usize, control: &Control) -> Result<Option<Point>> {
        let search = &mut self.searches[stage];
        let highest = search.highest(0, &search.start, 0.0, f64::INFINITY);
        let most = search
            .free
            .iter()
            .filter_map(|&index| search.variables[index].prices.last());
        if is_at_most(most.sum(), search.cap) {
            return Ok(None);
        }
        let is_best = search
            .free
            .iter()
            .all(|&index| search.variables[index].only_helps);
        let best = if is_best {
            search.grade(&highest, control)?
        } else {
            None
        };
        Ok(Some(Point {
            cost: search.cap,
            levels: best.map_or(vec![Chance::PERFECT; self.weights.len()], |grade| {
                grade.levels.clone()
            }),
            picks: search.start.clone(),
            open: vec![stage],
        }))
    }

    /// Hands over the best merged designs. If some are only bounds, returns their stages instead.
    fn hand_over(
        &self,
        beyond: &[Option<Point>],
        whole: &mut Search,
        control: &Control,
    ) -> Result<Vec<usize>> {
        let down = if let Goal::Cheapest(limit) = whole.goal {
            limit
        } else {
            None
        };
        let limits = Limits {
            cap: whole.limit() * (1.0 + 1e-12) - whole.floor,
            down,
        };
        let mut front = Front::default();
        for point in self.merged(&self.arrangement, beyond, limits, control)?.0 {
            front.add(Point {
                levels: vec![Chance::mean(&point.levels, &self.weights)],
                ..point
            });
        }
        let best = match whole.goal {
            Goal::Cheapest(_) => {
                // A design that lies on the target may still get the verdict that it misses.
                for point in &front.0 {
                    if !point.open.is_empty()
                        || whole
                            .grade(&point.picks, control)?
                            .is_some_and(|grade| grade.meets == Some(true))
                    {
                        return Ok(point.open.clone());
                    }
                }
                &[]
            }
            Goal::MostAvailable => &front.0[front.0.len().saturating_sub(1)..],
            Goal::Front => &front.0[..],
        };
        let mut open = Vec::from_iter(best.iter().flat_map(|point| point.open.iter().copied()));
        open.sort_unstable();
        open.dedup();
        for point in best.iter().filter(|_| open.is_empty()) {
            whole.adopt(point, control)?;
        }
        Ok(open)
    }

    fn merged(
        &self,
        module: &Module,
        beyond: &[Option<Point>],
        limits: Limits,
        control: &Control,
    ) -> Result<Front> {
        let (modules, join, inner) = match module {
            Module::Stage(stage) => {
                let mut front = Front(self.searches[*stage].front.within(limits.cap).into());
                beyond[*stage]
                    .iter()
                    .for_each(|point| front.add(point.clone()));
                front
                    .0
                    .retain(|point| self.allows(limits, point.cost, &point.levels));
                return Ok(front);
            }
            Module::Series(modules) => (modules, Join::Series, limits),
            Module::Parallel(modules) => (
                modules,
                Join::Parallel,
                Limits {
                    down: None,
                    ..limits
                },
            ),
        };
        let mut front = self.merged(&modules[0], beyond, inner, control)?;
        for module in &modules[1..] {
            front = self.joined(
                &front,
                &self.merged(module, beyond, inner, control)?,
                join,
                inner,
                control,
            )?;
        }
        front
            .0
            .retain(|point| self.allows(limits, point.cost, &point.levels));
        Ok(front)
    }

    fn allows(&self, limits: Limits, cost: f64, levels: &[Chance]) -> bool {
        is_at_most(cost, limits.cap)
            && (limits.down.is_none() || Chance::mean(levels, &self.weights).may_meet(limits.down))
    }

    fn joined(
        &self,
        one: &Front,
        other: &Front,
        join: Join,
        limits: Limits,
        control: &Control,
    ) -> Result<Front> {
        let sieve = (self.weights.len() == 1).then(|| Sieve::new([one, other], join, limits.cap));
        let mut front = Front::default();
        let mut levels = Vec::new();
        for (column, second) in other.0.iter().enumerate() {
            control.check()?;
            for (row, first) in one
                .within(limits.cap - second.cost + 1e-9 * second.cost)
                .iter()
                .enumerate()
            {
                let cost = first.cost + second.cost;
                if sieve
                    .as_ref()
                    .is_some_and(|sieve| sieve.drops(cost, [row, column]))
                {
                    continue;
                }
                levels.clear();
                levels.extend(
                    first
                        .levels
                        .iter()
                        .zip(&second.levels)
                        .map(|(&one, &other)| join.of(one, other)),
                );
                if self.allows(limits, cost, &levels) && !front.covers(cost, &levels) {
                    front.add(Point {
                        cost,
                        levels: levels.clone(),
                        picks: first
                            .picks
                            .iter()
                            .zip(&second.picks)
                            .map(|(one, other)| one + other)
                            .collect(),
                        open: [&first.open[..], &second.open].concat(),
                    });
                }
            }
        }
        Ok(front)
    }
}
