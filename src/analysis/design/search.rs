//! Branch and bound over the variables.
//!
//! Those that may do harm are decided first. Below them, the design with every open variable as high
//! as the money allows is at least as available as any other, and so bounds its whole branch.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::front::is_at_most;
use super::{Front, Goal, Grade, Judge, Picks, Point, Variable};
use crate::control::Control;
use crate::error::Result;

/// With more variables than this, no proof is tried: the first bound alone would take all the time.
const MOST_VARIABLES: usize = 200;

pub struct Search<'a> {
    pub(super) variables: &'a [Variable],
    /// These variables are free, in the order in which they are decided.
    pub(super) free: Vec<usize>,
    /// The free variables have their first values here, and the others their fixed ones.
    pub(super) start: Picks,
    /// The start costs this.
    pub(super) floor: f64,
    pub goal: Goal,
    /// No design may cost more.
    pub cap: f64,
    judge: Box<dyn Judge + 'a>,
    known: FxHashMap<Picks, Option<Rc<Grade>>>,
    pub front: Front,
    /// This is the cheapest design so far that meets the targets.
    pub cheapest: Option<Point>,
}

impl<'a> Search<'a> {
    pub fn new(
        variables: &'a [Variable],
        mut free: Vec<usize>,
        (start, floor): (Picks, f64),
        judge: Box<dyn Judge + 'a>,
    ) -> Self {
        let step = |index: usize| variables[index].prices.get(1).copied().unwrap_or(0.0);
        free.sort_by(|&one, &other| {
            let by_kind = variables[one].only_helps.cmp(&variables[other].only_helps);
            by_kind.then(step(other).total_cmp(&step(one)))
        });
        Search {
            variables,
            free,
            start,
            floor,
            goal: Goal::Front,
            cap: f64::INFINITY,
            judge,
            known: FxHashMap::default(),
            front: Front::default(),
            cheapest: None,
        }
    }

    /// Evaluates a design once, and keeps it if it is among the best.
    pub fn grade(&mut self, picks: &[u16], control: &Control) -> Result<Option<Rc<Grade>>> {
        if let Some(known) = self.known.get(picks) {
            return Ok(known.clone());
        }
        let grade = self.judge.grade(picks, control)?;
        Ok(self.keep(picks, grade))
    }

    /// Keeps a design whose chances are known from its stages.
    pub(super) fn adopt(&mut self, point: &Point, control: &Control) -> Result<()> {
        match self.judge.infer(self.floor + point.cost, point.levels[0]) {
            None => self.grade(&point.picks, control)?,
            inferred => self.keep(&point.picks, inferred),
        };
        Ok(())
    }

    fn keep(&mut self, picks: &[u16], grade: Option<Grade>) -> Option<Rc<Grade>> {
        let grade = grade.map(Rc::new);
        self.known.insert(picks.into(), grade.clone());
        if let Some(grade) = &grade {
            let point = Point {
                cost: grade.cost,
                levels: grade.levels.clone(),
                picks: picks.into(),
                open: Vec::new(),
            };
            if grade.meets == Some(true)
                && self
                    .cheapest
                    .as_ref()
                    .is_none_or(|best| point.undercuts(best))
            {
                self.cheapest = Some(point.clone());
            }
            self.front.add(point);
        }
        grade
    }

    /// Returns the number of designs, or infinity.
    pub fn size(&self) -> f64 {
        self.free
            .iter()
            .map(|&index| self.variables[index].prices.len() as f64)
            .product()
    }

    /// Returns the most that a design of any use may cost.
    pub(super) fn limit(&self) -> f64 {
        match (self.goal, &self.cheapest) {
            (Goal::Cheapest(_), Some(best)) => best.cost.min(self.cap),
            _ => self.cap,
        }
    }

    /// Finds good designs quickly, and then the best. Returns whether that is proven.
    pub fn run(&mut self, control: &Control) -> Result<bool> {
        self.guess(control)?;
        if self.free.len() > MOST_VARIABLES {
            return Ok(false);
        }
        self.exhaust(control).map(|()| true)
    }

    pub(super) fn exhaust(&mut self, control: &Control) -> Result<()> {
        self.branch(0, &mut self.start.clone(), self.floor, control)
    }

    /// Returns the picks with each variable from `depth` on as high as so much money allows by itself.
    pub(super) fn highest(&self, depth: usize, picks: &[u16], spent: f64, limit: f64) -> Picks {
        let mut highest = picks.to_vec();
        for &index in &self.free[depth..] {
            let affordable = self.variables[index]
                .prices
                .partition_point(|price| is_at_most(spent + price, limit));
            highest[index] = affordable.saturating_sub(1) as u16;
        }
        highest
    }

    fn branch(
        &mut self,
        depth: usize,
        picks: &mut Picks,
        spent: f64,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        let Some(&index) = self.free.get(depth) else {
            return self.grade(picks, control).map(drop);
        };
        // A bound on several levels at once seldom prunes enough to pay for itself.
        let has_levels = self
            .front
            .0
            .first()
            .is_some_and(|point| point.levels.len() > 1);
        if self.variables[index].only_helps && !has_levels {
            let highest = self.highest(depth, picks, spent, self.limit());
            let bound = self.grade(&highest, control)?;
            if bound.is_some_and(|bound| !self.is_promising(spent, &bound)) {
                return Ok(());
            }
        }
        for (value, price) in self.variables[index].prices.iter().enumerate() {
            if !is_at_most(spent + price, self.limit()) {
                break;
            }
            picks[index] = value as u16;
            self.branch(depth + 1, picks, spent + price, control)?;
        }
        picks[index] = 0;
        Ok(())
    }

    /// Tells whether a design of this cost that is as available as the bound would be of use.
    fn is_promising(&self, cost: f64, bound: &Grade) -> bool {
        let hope = Point {
            cost,
            levels: bound.levels.clone(),
            picks: Vec::new(),
            open: Vec::new(),
        };
        match self.goal {
            Goal::Cheapest(limit) => {
                hope.levels[0].may_meet(limit)
                    && self
                        .cheapest
                        .as_ref()
                        .is_none_or(|best| hope.undercuts(best))
            }
            Goal::MostAvailable => {
                let best = self.front.within(self.cap).last();
                !best.is_some_and(|best| best.levels[0].beats(hope.levels[0]))
                    && !self.front.covers(cost, &hope.levels)
            }
            Goal::Front => !self.front.covers(cost, &hope.levels),
        }
    }
}

impl Point {
    /// Tells whether it is cheaper, or as cheap and more available.
    pub fn undercuts(&self, other: &Point) -> bool {
        is_at_most(self.cost, other.cost)
            && (!is_at_most(other.cost, self.cost) || self.levels[0].beats(other.levels[0]))
    }
}
