//! Where there are many windows or demands, each block's slopes give the importances with them all.
//!
//! A part's importance is the product of those of the blocks around it and its own. Two windows never
//! meet, so that product drops each term that has two.

use rustc_hash::FxHashMap;

use super::terms::Terms;
use super::{Visit, measured, mixture, plain};
use crate::analysis::nested::Nested;
use crate::control::Control;
use crate::engine::{Birnbaums, Drifted, Figure, Instance, Outcome};
use crate::error::Result;
use crate::model::{Chance, Component, Event, EventId, Need};
use crate::number::Wide;

/// This says how the parts of a system that stands as one event are measured within it.
enum Inside {
    Slopes(Birnbaums),
    /// Its parts have these terms, in their order.
    Listed(Vec<Terms>),
}

pub struct Drifts<'a> {
    root: &'a Instance,
    insides: FxHashMap<*const Instance, Inside>,
    is_bounded: bool,
    control: &'a Control,
}

/// A block has this importance in the whole, and this share of its failures count as its parts'.
type Scale = (Drifted, Wide);

/// A frame is one system that has slopes, and the blocks that were opened on the way from it.
#[derive(Clone, Copy)]
struct Frame<'a> {
    root: &'a Instance,
    birnbaums: &'a Birnbaums,
    within: &'a [EventId],
    scale: Scale,
}

/// This takes a part, its B, Bq and Bf, and whether the last is unknown.
type VisitProducts<'a> = &'a mut dyn FnMut(&Nested, [Drifted; 3], bool) -> Result<()>;

fn steady(value: Wide) -> Drifted {
    Drifted {
        usual: Figure::around(value, 0.0),
        ..Drifted::default()
    }
}

impl<'a> Drifts<'a> {
    /// Gives `None` unless the system has slopes.
    pub fn of(root: &'a Instance, control: &'a Control) -> Result<Option<Self>> {
        let mut drifts = Drifts {
            root,
            insides: FxHashMap::default(),
            is_bounded: false,
            control,
        };
        Ok(drifts.add_slopes(root)?.then_some(drifts))
    }

    fn add_slopes(&mut self, system: &Instance) -> Result<bool> {
        let Some(birnbaums) = Birnbaums::of(system, self.control)? else {
            return Ok(false);
        };
        self.is_bounded |= birnbaums.is_bounded;
        self.insides.insert(system, Inside::Slopes(birnbaums));
        self.add_blocks(system, system).map(|()| true)
    }

    fn add_blocks(&mut self, root: &Instance, owner: &Instance) -> Result<()> {
        let of_shared = owner.shared.iter().flat_map(|shared| shared.blocks());
        for block in owner.blocks().chain(of_shared).map(|block| &**block) {
            if root.opens(&block.system) {
                self.add_blocks(root, block)?;
            } else if !self.insides.contains_key(&std::ptr::from_ref(block))
                && (mixture::is_cheap(block)? || !self.add_slopes(block)?)
            {
                let mut all = Vec::new();
                mixture::over_windows(block, self.control, &mut |_, terms| {
                    self.is_bounded |= terms.is_bounded;
                    all.push(terms);
                    Ok(())
                })?;
                self.insides.insert(block, Inside::Listed(all));
            }
        }
        Ok(())
    }

    /// Visits each part of the system, which has this outcome.
    pub fn each(&self, outcome: &Outcome, visit: Visit) -> Result<()> {
        let mut complete = |nested: &Nested, products: [Drifted; 3], lacks_frequency: bool| {
            let terms = Terms::of_products(products, outcome);
            let is_bounded = self.is_bounded || terms.is_bounded;
            visit(
                nested,
                Terms {
                    lacks_frequency,
                    is_bounded,
                    ..terms
                },
            )
        };
        self.block(
            self.root,
            None,
            (steady(Wide::ONE), Wide::ONE),
            &mut complete,
        )
    }

    fn block(
        &self,
        block: &Instance,
        outer: Option<&Nested>,
        scale: Scale,
        visit: VisitProducts,
    ) -> Result<()> {
        let mut all = match &self.insides[&std::ptr::from_ref(block)] {
            Inside::Listed(all) => all.iter(),
            Inside::Slopes(birnbaums) => {
                let frame = Frame {
                    root: block,
                    birnbaums,
                    within: &[],
                    scale,
                };
                return self.table(block, 0, outer, frame, visit);
            }
        };
        plain(
            block,
            outer,
            measured(block, self.control)?,
            self.control,
            |nested, _| {
                let terms = all.next().copied().unwrap_or_default();
                let mut products = std::array::from_fn(|index| {
                    let usual = terms.between[index];
                    let has_windows = block.system.operations.windows;
                    let during = if has_windows {
                        terms.products[index] - usual
                    } else {
                        Figure::default()
                    };
                    scale.0 * Drifted { usual, during }
                });
                products[2] = products[2] * steady(scale.1);
                visit(nested, products, terms.lacks_frequency)
            },
        )
    }

    /// Goes through a system whose events start at `first`.
    fn table(
        &self,
        owner: &Instance,
        first: usize,
        outer: Option<&Nested>,
        frame: Frame,
        visit: VisitProducts,
    ) -> Result<()> {
        let system = &*owner.system;
        let Frame {
            birnbaums,
            within,
            scale: (scale, counted),
            ..
        } = frame;
        let products = |birnbaum: Drifted, part: u32| {
            let Chance { q, f, .. } = owner.chance(part);
            [Wide::ONE, q, f * counted].map(|factor| scale * birnbaum * steady(factor))
        };
        let mut inside = first + system.own_events();
        let mut failovers = Vec::<(EventId, Component, Drifted)>::new();
        for member in system.members() {
            self.control.check()?;
            let (part, event) = (member.part(), system.event_at(member.position()));
            let nested = Nested::new(system, Event::Member(member), outer);
            let [mut birnbaum, of_failover] = birnbaums.of_member((within, first), owner, &member);
            // The failover of a shared part is a later row.
            if nested.is_takeover() {
                let earlier = failovers.iter().find(|(id, ..)| *id == event);
                birnbaum = earlier.map_or(birnbaum, |&(.., birnbaum)| birnbaum);
            }
            failovers.extend(
                system
                    .failover_event(&member)
                    .map(|id| (id, member, of_failover)),
            );
            match owner.block(part) {
                Some(block) if block.system.needs_shared_parts => {
                    self.table(block, inside, Some(&nested), frame, visit)?
                }
                Some(block) if frame.root.opens(&block.system) => {
                    let within = &[within, &[event.after(first)]].concat();
                    self.table(block, 0, Some(&nested), Frame { within, ..frame }, visit)?
                }
                Some(block) => {
                    // A failure that starts a failover is counted as that failover's.
                    let failures = block.outcome(self.control)?.as_chance().f;
                    let kept = system
                        .failover_of(part)
                        .and_then(|_| owner.chance(part).f.ratio(failures));
                    let scale = (scale * birnbaum, counted * kept.unwrap_or(Wide::ONE));
                    self.block(block, Some(&nested), scale, visit)?
                }
                None => visit(&nested, products(birnbaum, part), false)?,
            }
            inside += system.events_inside(&member);
        }
        for (_, member, birnbaum) in failovers
            .into_iter()
            .filter(|_| system.has_failover_events())
        {
            let part = system
                .failover_of(member.part())
                .map_or(0, |failover| failover.event);
            visit(
                &Nested::new(system, Event::Failover(member), outer),
                products(birnbaum, part),
                false,
            )?;
        }
        for (index, common) in (0..).zip(&system.table.lists.commons) {
            let birnbaum =
                birnbaums.of_event(within, system.event_of(Need::Common(index)).after(first));
            visit(
                &Nested::new(system, Event::Cause(common), outer),
                products(birnbaum, common.part),
                false,
            )?;
        }
        match &owner.shared {
            Some(shared) if system.is_dependent() => {
                self.table(shared, first + system.events, outer, frame, visit)
            }
            _ => Ok(()),
        }
    }
}
