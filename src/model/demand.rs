//! The scenario's demand is a steady value, or a profile that repeats.

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::{Capacity, Kind, Part, System};
use crate::number::{Exact, Wide};

/// Floats that are closer than this share are compared as exact numbers.
const CLOSE: f64 = 1e-12;

/// A level is one value of a profile, with all that the results need to know of where it stands.
#[derive(Clone, Debug)]
pub struct Level {
    pub value: Exact,
    float: f64,
    steps: u64,
    /// The demand rises to it so many times more than it rises from it.
    rises: i64,
}

#[derive(Clone, Debug)]
pub struct Demand {
    /// The different values ascend, and are still to be scaled.
    pub levels: Arc<[Level]>,
    pub steps: usize,
    pub scale: Exact,
    /// A steady demand has no step.
    pub step: Option<Exact>,
    pub unit: CompactString,
}

/// A band holds the demands between two neighbouring sums of capacities, which all have the same
/// results.
#[derive(Clone, Copy, Debug, Default)]
pub struct Band {
    /// The demand lies in the band for so many steps.
    pub steps: u64,
    /// It rises into the band so many times more than it rises out of it.
    pub rises: i64,
    /// So much of all the steps' demands lies within the band's range.
    pub span: f64,
    /// The demands of its own steps add up to this.
    pub amount: f64,
}

/// These systems have been given another demand. Each is kept by the address of the one it was.
pub type Replaced = FxHashMap<*const System, Arc<System>>;

impl Demand {
    pub fn steady(value: Exact) -> Demand {
        Demand {
            scale: value,
            ..Demand::of(vec![Exact::ONE])
        }
    }

    /// Makes a profile of at least one value, which has yet to get its step.
    pub fn of(values: Vec<Exact>) -> Demand {
        let steps: usize = values.len();
        let floats: Vec<f64> = values.iter().map(|own| own.to_wide().to_f64()).collect();
        let mut order: Vec<usize> = (0..steps).collect();
        order.sort_unstable_by(|&one, &other| {
            if (floats[one] - floats[other]).abs() > CLOSE * floats[one] {
                floats[one].total_cmp(&floats[other])
            } else {
                values[one].cmp(&values[other])
            }
        });
        let mut levels: Vec<Level> = Vec::new();
        let mut ranks: Vec<usize> = vec![0; steps];
        for step in order {
            if levels.last().is_none_or(|last| last.value != values[step]) {
                levels.push(Level {
                    value: values[step].clone(),
                    float: floats[step],
                    steps: 0,
                    rises: 0,
                });
            }
            ranks[step] = levels.len() - 1;
        }
        for (step, &rank) in ranks.iter().enumerate() {
            let next: usize = ranks[(step + 1) % steps];
            levels[rank].steps += 1;
            if next > rank {
                levels[next].rises += 1;
                levels[rank].rises -= 1;
            }
        }
        Demand {
            levels: levels.into(),
            steps,
            scale: Exact::ONE,
            step: None,
            unit: CompactString::default(),
        }
    }

    pub fn highest_value(&self) -> &Exact {
        &self.levels[self.levels.len() - 1].value
    }

    pub fn peak(&self) -> Exact {
        self.highest_value().times(&self.scale)
    }

    /// Gives each different demand, with its share of the time.
    pub fn shares(&self) -> Vec<(Exact, Wide)> {
        let share = |level: &Level| {
            (
                level.value.times(&self.scale),
                Wide::from(level.steps as f64 / self.steps as f64),
            )
        };
        self.levels.iter().map(share).collect()
    }

    pub fn mean(&self) -> Wide {
        let amounts = self
            .levels
            .iter()
            .map(|level| level.steps as f64 * level.float);
        Wide::from(amounts.sum::<f64>() / self.steps as f64) * self.scale.to_wide()
    }

    /// Gives the demand of the same shape with another peak. One that is always 0 stays so.
    pub fn with_peak(self, peak: &Exact) -> Demand {
        if self.highest_value().is_zero() {
            return self;
        }
        Demand {
            scale: peak.over(self.highest_value()),
            ..self
        }
    }

    /// Gives the grains that each level needs, with the number of steps that need at least as many.
    pub fn needs(&self, capacity: &Capacity) -> Vec<(u64, u64)> {
        let mut left: u64 = self.steps as u64;
        let need = |level: &Level| {
            left -= level.steps;
            (
                capacity.grains_for(&level.value.times(&self.scale)),
                left + level.steps,
            )
        };
        self.levels.iter().map(need).collect()
    }

    /// Sorts the demand into bands, up to the one that holds the peak. Band i reaches from above
    /// end i − 1 up to end i, and the `ends` ascend from 0 or more.
    pub fn bands(&self, ends: &[f64], exact_end: impl Fn(usize) -> Exact) -> Vec<Band> {
        let scale: f64 = self.scale.to_wide().to_f64();
        let mut bands: Vec<Band> = Vec::with_capacity(ends.len() + 1);
        let mut band: Band = Band::default();
        let mut start: f64 = 0.0;
        let mut steps_left: f64 = self.steps as f64;
        for level in self.levels.iter() {
            let demand: f64 = level.float * scale;
            while let Some(&end) = ends.get(bands.len()) {
                let is_past: bool = if (demand - end).abs() > CLOSE * end {
                    demand > end
                } else {
                    level.value.times(&self.scale) > exact_end(bands.len())
                };
                if !is_past {
                    break;
                }
                band.span += steps_left * (end - start);
                bands.push(std::mem::take(&mut band));
                start = end;
            }
            band.steps += level.steps;
            band.rises += level.rises;
            band.span += level.steps as f64 * (demand - start).max(0.0);
            band.amount += level.steps as f64 * demand;
            steps_left -= level.steps as f64;
        }
        bands.push(band);
        bands
    }
}

impl System {
    /// Gives the demand, if it changes in time and some list follows it.
    pub fn profile(&self) -> Option<&Demand> {
        self.demand
            .as_ref()
            .filter(|own| own.step.is_some() && self.follows_demand)
    }

    /// Tells whether it has the scenario's demand, and some list follows that.
    pub fn varies_with_demand(&self) -> bool {
        self.demand.is_some() && self.follows_demand
    }

    pub fn with_demand(&self, demand: Option<Demand>) -> System {
        let mut system: System = self.clone();
        system.demand = demand;
        system
    }

    pub(super) fn find_follower(&self) -> bool {
        matches!(&self.kind, Kind::Capacity(own) if own.follows_scenario)
            || self.has_following_blocks()
    }

    /// Tells whether a block of it, or a shared one, follows the scenario's demand.
    pub fn has_following_blocks(&self) -> bool {
        self.used_blocks().any(|(_, block)| block.follows_demand)
            || self
                .sharing
                .as_ref()
                .is_some_and(|own| own.system.follows_demand)
    }

    /// Gives the system with this steady demand in every list that follows the scenario's.
    pub fn at_demand(self: &Arc<System>, demand: &Exact, done: &mut Replaced) -> Arc<System> {
        if !self.follows_demand && self.demand.is_none() {
            return self.clone();
        } else if let Some(known) = done.get(&Arc::as_ptr(self)) {
            return known.clone();
        }
        let mut system: System = self.with_demand(None);
        if let Kind::Capacity(capacity) = &mut system.kind
            && capacity.follows_scenario
        {
            *capacity = capacity.against(demand);
        }
        for (part, block) in self.used_blocks().filter(|(_, block)| block.follows_demand) {
            let pattern: u32 = self.table.parts.pattern_of(part);
            system
                .table
                .parts
                .set_pattern(pattern, Part::Block(block.at_demand(demand, done)));
        }
        if let Some(sharing) = &mut system.sharing {
            sharing.system = sharing.system.at_demand(demand, done);
        }
        let system: Arc<System> = Arc::new(system);
        done.insert(Arc::as_ptr(self), system.clone());
        system
    }
}
