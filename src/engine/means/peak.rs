//! The peak is the highest U in the period of the tests. It mostly comes just before a test, but lies
//! between two where repairs are slow.

use super::periodic::{Period, for_one_of};
use super::quadrature::{self, LANES, Panel};
use crate::control::Control;
use crate::engine::figure::Figure;
use crate::error::Result;

/// So many panels are searched, of those whose highest node is within this share of the highest of all.
const MOST_SEARCHED: usize = 4;
const NEAR: f64 = 0.98;
/// A search narrows down to this share of its panel. U is flat at a peak, so its error is about the square.
const NARROWEST: f64 = 1e-6;
const GOLDEN: f64 = 0.618_033_988_749_894_9;

impl Period {
    /// Gives `None` at a time after start-up.
    pub fn peak(&self, control: &Control) -> Result<Option<Figure>> {
        let height = |index: usize| self.panels[index].highest.1.value;
        let mut order = Vec::from_iter(0..self.panels.len());
        order.sort_by(|&one, &other| height(other).total_cmp(&height(one)));
        let Some(&best) = order.first() else {
            return Ok(None);
        };
        let (lane, mut peak) = self.panels[best].highest;
        let has_a_hill = |&index: &usize| (1..LANES - 1).contains(&self.panels[index].highest.0);
        let near = order
            .into_iter()
            .take_while(|&index| height(index) >= peak.value * NEAR.into());
        let mut searched = Vec::from_iter(
            near.filter(has_a_hill)
                .take(MOST_SEARCHED)
                .map(|index| (index, self.panels[index].highest.0)),
        );
        // At an end of its panel, the highest node may have a higher point on either side.
        match lane {
            0 => searched.push((best, 0)),
            _ if lane == LANES - 1 => {
                searched.extend([(best, lane), ((best + 1) % self.panels.len(), 0)])
            }
            _ => {}
        }
        let each = for_one_of(self.count(), control);
        for (index, lane) in searched {
            peak = higher(peak, self.highest_near(&self.panels[index], lane, &each)?);
        }
        Ok(Some(peak.widened(quadrature::ERROR)))
    }

    /// Searches between the neighbours of a node, by golden sections.
    fn highest_near(&self, panel: &Panel, lane: usize, control: &Control) -> Result<Figure> {
        let at = |time: f64| {
            self.moments
                .results(time, control)
                .map(|(figures, _)| figures[1])
        };
        let (times, step) = (panel.span.times(), panel.span.width() * NARROWEST);
        let mut low = lane
            .checked_sub(1)
            .map_or(panel.span.start + step, |before| times[before]);
        let mut high = times[(lane + 1).min(LANES - 1)];
        let (end, inside) = if lane == 0 {
            (low, low + step)
        } else {
            (high, high - step)
        };
        if [0, LANES - 1].contains(&lane)
            && let (at_end, inside) = (at(end)?, at(inside)?)
            && at_end.value + at_end.margin >= inside.value
        {
            return Ok(at_end);
        }
        let mut kept = low + (high - low) * GOLDEN;
        let mut best = at(kept)?;
        while high - low > step {
            let far = if kept - low > high - kept { low } else { high };
            let tried = far + (kept - far) * GOLDEN;
            let found = at(tried)?;
            let mut worse = tried;
            if found.value > best.value {
                (worse, kept, best) = (kept, tried, found);
            }
            *(if worse < kept { &mut low } else { &mut high }) = worse;
        }
        Ok(best)
    }
}

fn higher(one: Figure, other: Figure) -> Figure {
    if other.value > one.value { other } else { one }
}
