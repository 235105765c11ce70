//! Finds good designs without a proof. They give the bounds something to beat, and are the answer
//! where there are too many designs to try.

use super::front::is_at_most;
use super::{Goal, Picks, Search};
use crate::control::Control;
use crate::error::Result;

/// So few designs are simply all tried.
const FEW: f64 = 16.0;
/// From so many variables on, exchanges are tried before any proof.
const MANY: usize = 16;

impl Search<'_> {
    pub(super) fn guess(&mut self, control: &Control) -> Result<()> {
        if self.size() <= FEW {
            return Ok(());
        }
        let picks = self.climb(self.start.clone(), None, self.cap, control)?;
        if !matches!(self.goal, Goal::Cheapest(_)) {
            return Ok(());
        }
        self.trim(picks, control)?;
        if self.free.len() >= MANY {
            while self.exchange(1, control)? || self.exchange(2, control)? {}
        }
        Ok(())
    }

    fn spent(&self, picks: &[u16]) -> f64 {
        let price = |&index: &usize| self.variables[index].prices[usize::from(picks[index])];
        self.floor + self.free.iter().map(price).sum::<f64>()
    }

    /// Returns what a variable's next value adds to the cost, if it has one.
    fn step_price(&self, picks: &[u16], index: usize) -> Option<f64> {
        let prices = &self.variables[index].prices[usize::from(picks[index])..];
        Some(prices.get(1)? - prices[0])
    }

    /// Takes the step that gains most for its price, until the targets are met or nothing helps.
    ///
    /// A step seldom gains more than it did before, so only the one that looks best is tried again.
    fn climb(
        &mut self,
        mut picks: Picks,
        barred: Option<&[usize]>,
        cap: f64,
        control: &Control,
    ) -> Result<Picks> {
        let mut hopes = vec![f64::INFINITY; picks.len()];
        let mut has_forgotten = true;
        while let Some(now) = self.grade(&picks, control)? {
            if now.meets == Some(true) && matches!(self.goal, Goal::Cheapest(_)) {
                break;
            }
            let spent = self.spent(&picks);
            let priced = self
                .free
                .iter()
                .filter_map(|&index| Some((index, self.step_price(&picks, index)?)));
            let is_allowed = |&(index, price): &(usize, f64)| {
                is_at_most(spent + price, cap)
                    && !barred.is_some_and(|barred| barred.contains(&index))
            };
            let promise = |(index, price): (usize, f64)| {
                let price = price.max(1e-100);
                (hopes[index].min(now.excess) / price, index, price)
            };
            let mut steps = Vec::from_iter(priced.filter(is_allowed).map(promise));
            steps.sort_by(|one, other| other.0.total_cmp(&one.0));
            let mut best = (0.0, None);
            for (promise, index, price) in steps {
                if promise <= best.0 {
                    break;
                }
                picks[index] += 1;
                hopes[index] = self
                    .grade(&picks, control)?
                    .map_or(0.0, |next| now.excess - next.excess);
                picks[index] -= 1;
                if hopes[index] > 1e-9 * now.excess && hopes[index] / price > best.0 {
                    best = (hopes[index] / price, Some(index));
                }
            }
            match best.1 {
                Some(index) => picks[index] += 1,
                None if has_forgotten => break,
                None => hopes.fill(f64::INFINITY),
            }
            has_forgotten = best.1.is_none();
        }
        Ok(picks)
    }

    /// Takes back each step that the targets can do without, the dearest first.
    fn trim(&mut self, mut picks: Picks, control: &Control) -> Result<()> {
        for index in self.free.clone() {
            while picks[index] > 0 {
                picks[index] -= 1;
                if self
                    .grade(&picks, control)?
                    .is_none_or(|grade| grade.meets != Some(true))
                {
                    picks[index] += 1;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Takes one or two steps out of the cheapest design and makes up for them otherwise. Returns whether
    /// that gave a cheaper one.
    fn exchange(&mut self, count: usize, control: &Control) -> Result<bool> {
        let Some(best) = self.cheapest.clone() else {
            return Ok(false);
        };
        let taken = Vec::from_iter(
            self.free
                .iter()
                .copied()
                .filter(|&index| best.picks[index] > 0),
        );
        let pairs = (0..taken.len())
            .flat_map(|first| (first..taken.len()).map(move |second| (first, second)));
        for (first, second) in pairs.filter(|(first, second)| (first == second) == (count == 1)) {
            let out = &[taken[first], taken[second]][..count];
            let mut picks = best.picks.clone();
            out.iter().for_each(|&index| picks[index] -= 1);
            // A dearer step may pay, by making others needless.
            let cap = best.cost + (best.cost - self.spent(&picks)) / 2.0;
            let picks = self.climb(picks, Some(out), cap, control)?;
            if self
                .grade(&picks, control)?
                .is_some_and(|grade| grade.meets == Some(true))
            {
                self.trim(picks, control)?;
            }
            if self
                .cheapest
                .as_ref()
                .is_some_and(|now| !is_at_most(best.cost, now.cost))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
