//! A strip that is too wide for its own chain is answered as the network that it is.

use std::sync::Arc;

use crate::control::Control;
use crate::engine::compiler::variant_of;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::questions::outcome::or_zero;
use crate::engine::sensitivity::Sensitivity;
use crate::error::{Error, Result};
use crate::model::{EventId, Given, Kind, Position, System};

pub struct Unrolled<'a> {
    strip: &'a System,
    pub network: Arc<Instance>,
    /// Each slot of the network has its place in the strip.
    pub places: Vec<Position>,
}

impl<'a> Unrolled<'a> {
    pub fn new(instance: &'a Instance, cells: usize, control: &Control) -> Result<Self> {
        let strip = &instance.system;
        let Kind::Strip(cell) = &strip.kind else {
            return Err(Error::new("only a strip can be unrolled"));
        };
        let (system, places) = strip.unrolled(cell, cells)?;
        let network = variant_of(instance, &system, control)?;
        Ok(Unrolled {
            strip,
            network,
            places,
        })
    }

    /// Gives the network's event for each of the strip's. Cell 0 has no links, and so lacks some.
    pub fn events(&self) -> Vec<Option<EventId>> {
        let mut events: Vec<Option<EventId>> = vec![None; self.strip.slot_events()];
        for (slot, &at) in self.places.iter().enumerate() {
            events[self.strip.event_at(at).0] = Some(EventId(slot));
        }
        if self.strip.is_dependent() {
            let others = self.places.len()..self.network.system.all_events();
            events.extend(others.map(|index| Some(EventId(index))));
        }
        events
    }

    pub fn outcome(&self, given: &[Given], control: &Control) -> Result<Outcome> {
        if given.is_empty() {
            return or_zero(&self.network, 1, control);
        }
        let events = self.events();
        let translate = |own: &Given| {
            Some(Given {
                event: events[own.event.0]?,
                ..*own
            })
        };
        let given: Vec<Given> = given.iter().filter_map(translate).collect();
        self.network.outcome_given(&given, control)
    }

    pub fn sensitivity(&self, control: &Control) -> Result<Sensitivity> {
        Ok(self
            .network
            .sensitivity(control)?
            .rearranged(&self.events()))
    }
}
