//! The importance of every component, those inside blocks included.

use crate::control::Control;
use crate::engine::{Evaluator, Sensitivity, decay_error};
use crate::error::Result;
use crate::model::{Address, Chance, Common, Component, System};
use crate::number::Wide;

pub const KEYS: [&str; 5] = ["birnbaum", "criticality", "frequency_share", "raw", "rrw"];
/// Criticality's place in [`KEYS`].
pub const CRITICALITY: usize = 1;
pub const LABELS: [&str; 5] = ["Birnbaum", "Criticality", "Freq. share", "RAW", "RRW"];

/// How one component bears on the whole system.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    birnbaum: Wide,
    /// The system's U with this component perfect.
    improved: Wide,
    /// And with it down.
    worsened: Wide,
    chance: Chance,
    system_down: Wide,
    system_frequency: Option<Wide>,
    pub error: f64,
    is_at_a_time: bool,
}

impl Weight {
    pub fn birnbaum(&self) -> Wide {
        self.birnbaum
    }

    #[inline]
    pub fn criticality(&self) -> Option<Wide> {
        (self.birnbaum * self.chance.q).ratio(self.system_down)
    }

    #[inline]
    pub fn frequency_share(&self) -> Option<Wide> {
        (self.birnbaum * self.chance.f).ratio(self.system_frequency?)
    }

    #[inline]
    pub fn raw(&self) -> Option<Wide> {
        self.worsened.ratio(self.system_down)
    }

    #[inline]
    pub fn rrw(&self) -> Option<Wide> {
        self.system_down.ratio(self.improved)
    }

    /// The relative error of one of its measures.
    pub fn error_of(&self, value: Wide) -> f64 {
        self.error
            + if self.is_at_a_time {
                2.0 * decay_error(value)
            } else {
                0.0
            }
    }

    /// In the order of [`KEYS`].
    pub fn all(&self) -> [Option<Wide>; 5] {
        [
            Some(self.birnbaum),
            self.criticality(),
            self.frequency_share(),
            self.raw(),
            self.rrw(),
        ]
    }
}

/// A component, and the blocks around it.
#[derive(Clone, Copy)]
pub struct Nested<'a> {
    system: &'a System,
    role: Role<'a>,
    outer: Option<&'a Nested<'a>>,
}

#[derive(Clone, Copy)]
enum Role<'a> {
    Member(Component<'a>),
    Cause(&'a Common),
    /// A standby group that is the whole system.
    Group,
}

impl Nested<'_> {
    fn spelled(&self, spell: &impl Fn(&System, &Component) -> String) -> String {
        let own = match &self.role {
            Role::Member(member) => spell(self.system, member),
            Role::Cause(common) => self.system.name_of_common(common),
            Role::Group => "system".into(),
        };
        self.outer.map_or(own.clone(), |outer| {
            format!("{}/{own}", outer.spelled(spell))
        })
    }

    pub fn name(&self) -> String {
        self.spelled(&System::name_of)
    }

    pub fn label(&self) -> String {
        self.spelled(&System::label_of)
    }

    /// The address at each level, outermost first.
    pub fn path(&self) -> Vec<Address> {
        let mut path = self.outer.map_or_else(Vec::new, Nested::path);
        path.extend(match &self.role {
            Role::Member(member) => Some(self.system.address_of(member)),
            Role::Cause(common) => Some(Address::Row(common.row)),
            Role::Group => None,
        });
        path
    }
}

/// Visits every component in model order, and then the shared parts. A block is visited as its
/// parts, but a standby group as one, because its units are not independent.
pub fn each(
    evaluator: &Evaluator,
    control: &Control,
    visit: &mut impl FnMut(&Nested, &Weight) -> Result<()>,
) -> Result<()> {
    evaluator.sensitivity(control)?;
    let system = evaluator.outcome(control)?;
    let whole = Weight {
        birnbaum: Wide::ONE,
        improved: Wide::ZERO,
        worsened: Wide::ONE,
        is_at_a_time: evaluator.time().is_some(),
        chance: system.as_chance(),
        system_down: system.down,
        system_frequency: system.frequency,
        error: 0.0,
    };
    if evaluator.system.as_standby().is_some() {
        return visit(
            &Nested {
                system: &evaluator.system,
                role: Role::Group,
                outer: None,
            },
            &whole,
        );
    }
    Walk { control, visit }.whole(evaluator, None, &whole)
}

/// The sensitivities of a system that is evaluated by itself, and its weight in the whole.
struct Scale<'a> {
    sensitivity: &'a Sensitivity,
    down: Wide,
    block: &'a Weight,
    is_outermost: bool,
    error: f64,
}

impl Scale<'_> {
    #[inline(always)]
    fn weigh(&self, leaf: usize, chance: Chance) -> Weight {
        let (block, mut birnbaum) = (self.block, self.sensitivity.birnbaum[leaf]);
        let mut improved = self
            .sensitivity
            .unavailability_without(leaf, chance.q, self.down);
        let (mut worsened, mut error) = (
            self.sensitivity.unavailability_with(leaf, improved),
            self.error,
        );
        if !self.is_outermost {
            [improved, worsened] =
                [improved, worsened].map(|down| block.improved + block.birnbaum * down);
            birnbaum = block.birnbaum * birnbaum;
            if block.birnbaum.is_negative() {
                // The two sums above have cancelled.
                let lost = |sum: Wide| {
                    block
                        .improved
                        .ratio(sum.abs())
                        .filter(|lost| lost.is_finite())
                        .map_or(1.0, Wide::to_f64)
                };
                error *= lost(improved).max(lost(worsened));
            }
        }
        Weight {
            birnbaum,
            improved,
            worsened,
            chance,
            error,
            ..*block
        }
    }
}

struct Walk<'a, V> {
    control: &'a Control,
    visit: &'a mut V,
}

impl<V: FnMut(&Nested, &Weight) -> Result<()>> Walk<'_, V> {
    fn whole(
        &mut self,
        evaluator: &Evaluator,
        outer: Option<&Nested>,
        block: &Weight,
    ) -> Result<()> {
        let (own, sensitivity) = (
            evaluator.outcome(self.control)?,
            evaluator.sensitivity(self.control)?,
        );
        // U − qB is used up to a criticality of 0.95, which magnifies its errors twenty times.
        let error = block.error + 20.0 * (sensitivity.error + own.error);
        let scale = Scale {
            sensitivity: &sensitivity,
            down: own.down,
            block,
            is_outermost: outer.is_none(),
            error,
        };
        let mut leaf = 0;
        self.leaves(evaluator, outer, &scale, &mut leaf)?;
        evaluator.shared.as_ref().map_or(Ok(()), |shared| {
            self.leaves(shared, None, &scale, &mut leaf)
        })
    }

    /// Goes through a system whose leaves start at `next`, and moves that past them.
    fn leaves(
        &mut self,
        evaluator: &Evaluator,
        outer: Option<&Nested>,
        scale: &Scale,
        next: &mut usize,
    ) -> Result<()> {
        let (system, table, first) = (&*evaluator.system, &evaluator.system.table, *next);
        let after_slots = first + table.cells() * table.width();
        *next = after_slots + table.lists.commons.len();
        // Plain loops: at three million components, adapters that copy each one cost more than the pass.
        for run in table.runs(table.cells()) {
            for cell in run.first_cell..run.first_cell + run.count {
                self.control.check()?;
                for (slot, &part) in run.slots.iter().enumerate() {
                    if !system.holds_component(&run, cell, slot) {
                        continue;
                    }
                    let nested = Nested {
                        system,
                        role: Role::Member(Component { run, cell, slot }),
                        outer,
                    };
                    let weight = || {
                        scale.weigh(
                            first + cell * run.slots.len() + slot,
                            evaluator.chance(part),
                        )
                    };
                    match evaluator
                        .block(part)
                        .filter(|inner| inner.system.as_standby().is_none())
                    {
                        Some(inner) if inner.system.is_open => {
                            self.leaves(inner, Some(&nested), scale, next)?
                        }
                        Some(inner) => self.whole(inner, Some(&nested), &weight())?,
                        None => (self.visit)(&nested, &weight())?,
                    }
                }
            }
        }
        for (leaf, common) in (after_slots..).zip(&table.lists.commons) {
            let nested = Nested {
                system,
                role: Role::Cause(common),
                outer,
            };
            (self.visit)(&nested, &scale.weigh(leaf, evaluator.chance(common.part)))?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub struct Ranked {
    pub name: String,
    pub label: String,
    pub path: Vec<Address>,
    pub weight: Weight,
    /// The value that it is ranked by.
    pub key: Wide,
}

/// The `most` components that are highest in one of the measures of [`KEYS`].
pub fn ranked(
    evaluator: &Evaluator,
    by: usize,
    most: usize,
    control: &Control,
) -> Result<Vec<Ranked>> {
    let mut kept: Vec<Ranked> = Vec::new();
    let mut floor = None;
    let trim = |kept: &mut Vec<Ranked>| {
        kept.sort_by(|one, other| other.key.total_cmp(&one.key));
        kept.truncate(most);
    };
    each(evaluator, control, &mut |nested, weight| {
        // Equal parts must keep their model order, whatever rounding did to their last bits.
        let key = weight.all()[by].unwrap_or(weight.birnbaum).coarse();
        if floor.is_none_or(|floor| key > floor) {
            kept.push(Ranked {
                name: nested.name(),
                label: nested.label(),
                path: nested.path(),
                weight: *weight,
                key,
            });
        }
        if kept.len() >= most.saturating_mul(2) {
            trim(&mut kept);
            floor = kept.last().map(|last| last.key);
        }
        Ok(())
    })?;
    trim(&mut kept);
    Ok(kept)
}
