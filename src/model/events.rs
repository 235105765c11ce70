//! The table of a system's events holds all that fails independently of everything else.
//!
//! A system's events are each slot of each cell, then each common cause, then in a list with
//! failovers that of each cell, and then the events of each copy of a block that needs shared
//! parts. Any other block is one event. The events of the shared parts follow those of the
//! system that has them, and the windows come last, in the order of their slots' events.

use std::sync::Arc;

use super::{Common, Component, Need, Position, Serviced, System};

/// An id is an event's place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EventId(pub usize);

impl EventId {
    /// Gives the event's place in an outer table, in which its system's events start at `first`.
    #[inline(always)]
    pub fn after(self, first: usize) -> EventId {
        EventId(first + self.0)
    }
}

/// This event is held up or down, whatever its figures say.
#[derive(Clone, Copy, Debug)]
pub struct Given {
    pub event: EventId,
    pub is_up: bool,
}

/// This says what an event is in its own system. Its name, its address and its law follow from
/// this.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Member(Component<'a>),
    Cause(&'a Common),
    Failover(Component<'a>),
    Window(Component<'a>),
    /// A group whose units interact is one event, and its failovers together are another.
    Group {
        is_failover: bool,
    },
    /// The scenario's demand rises, which starts a shortfall if too little is left.
    Rise,
}

impl System {
    #[inline(always)]
    pub fn slot_events(&self) -> usize {
        self.table.cells() * self.table.width()
    }

    /// Counts its events without those inside blocks.
    pub fn own_events(&self) -> usize {
        let more = match self.kind.units_interact() {
            true => 2,
            false if self.has_failover_events() => self.table.cells(),
            false => 0,
        };
        self.failover_at(more).0
    }

    /// A group whose units interact has two events in place of its rows' failovers.
    pub fn event_of_group(&self, is_failover: bool) -> EventId {
        self.failover_at(usize::from(is_failover))
    }

    /// Gives the window of the slot with this event.
    pub fn window_at(&self, slot: EventId) -> EventId {
        slot.after(self.all_events())
    }

    pub fn failover_at(&self, cell: usize) -> EventId {
        EventId(self.slot_events() + self.table.lists.commons.len() + cell)
    }

    /// Counts its events with those of its shared parts, but without the windows.
    pub fn all_events(&self) -> usize {
        let shared: usize = self.sharing.as_ref().map_or(0, |own| own.system.events);
        self.events + shared
    }

    /// Tells whether some block cannot stand as one event, as it needs shared parts.
    pub fn has_entangled_blocks(&self) -> bool {
        let has_one = |system: &System| system.events > system.own_events();
        has_one(self) || (self.sharing.as_ref()).is_some_and(|own| has_one(&own.system))
    }

    pub(super) fn count_events(&self) -> usize {
        if !self
            .used_blocks()
            .any(|(_, block)| block.needs_shared_parts)
        {
            return self.own_events();
        }
        let inside = self.members().map(|member| self.events_inside(&member));
        inside.fold(self.own_events(), usize::saturating_add)
    }

    /// Counts the events that a member's block adds to this system's table.
    pub fn events_inside(&self, member: &Component) -> usize {
        match self.table.parts.variant(member.part()).as_block() {
            Some(block) if block.needs_shared_parts => block.all_events(),
            _ => 0,
        }
    }

    #[inline(always)]
    pub fn event_at(&self, Position { cell, slot }: Position) -> EventId {
        EventId(cell * self.table.width() + slot)
    }

    pub fn event_of(&self, need: Need) -> EventId {
        match need {
            Need::Common(common) => EventId(self.slot_events() + common as usize),
            Need::Shared(row) => EventId(self.events + row as usize),
        }
    }

    /// Gives the slot of an event that is one of this system's own slots.
    pub fn position_of(&self, EventId(index): EventId) -> Option<Position> {
        (index < self.slot_events()).then(|| Position {
            cell: index / self.table.width(),
            slot: index % self.table.width(),
        })
    }

    pub fn member_of(&self, event: EventId) -> Option<Component<'_>> {
        let Position { cell, slot } = self.position_of(event)?;
        let run = self.table.run_at(cell)?;
        Some(Component { run, cell, slot })
    }

    /// Gives the path to the window of a serviced part.
    pub fn path_of(&self, serviced: &Serviced) -> Vec<EventId> {
        let mut path = serviced.path.clone();
        let blocks = &serviced.path[..path.len() - 1];
        let owner = blocks
            .iter()
            .try_fold(self, |outer, &event| Some(&**outer.block_of(event)?));
        path[blocks.len()] = owner.unwrap_or(self).window_at(path[blocks.len()]);
        path
    }

    /// Gives the member with this event, and the table that has it: its own, or that of its shared parts.
    pub fn slot_of(&self, event: EventId) -> Option<(&System, Component<'_>)> {
        match event.0.checked_sub(self.events) {
            Some(row) => self.shared()?.slot_of(EventId(row)),
            None => Some((self, self.member_of(event)?)),
        }
    }

    pub fn block_of(&self, event: EventId) -> Option<&Arc<System>> {
        let (owner, member) = self.slot_of(event)?;
        owner.table.parts.variant(member.part()).as_block()
    }

    /// Gives the blocks around an event, outermost first, and then the event. Each further event
    /// of the `path` lies in the block that the one before it is.
    pub fn trail_to(&self, path: &[EventId]) -> Option<Vec<(&System, Event<'_>)>> {
        let mut trail: Vec<(&System, Event)> = Vec::new();
        for &event in path {
            let system: &System = match trail.last() {
                Some((outer, Event::Member(member))) => {
                    outer.table.parts.variant(member.part()).as_block()?
                }
                Some(_) => return None,
                None => self,
            };
            let slot = event.0.checked_sub(system.all_events()).map(EventId);
            system.descend(slot.unwrap_or(event), &mut trail)?;
            if let (Some(_), Some((_, role))) = (slot, trail.last_mut())
                && let Event::Member(member) = *role
            {
                *role = Event::Window(member);
            }
        }
        Some(trail)
    }

    fn descend<'a>(
        &'a self,
        event: EventId,
        trail: &mut Vec<(&'a System, Event<'a>)>,
    ) -> Option<()> {
        if let Some(shared) = event.0.checked_sub(self.events) {
            return self
                .sharing
                .as_ref()?
                .system
                .descend(EventId(shared), trail);
        }
        let Some(mut inner) = event.0.checked_sub(self.own_events()) else {
            let own: Event = match event.0.checked_sub(self.slot_events()) {
                Some(_) if self.kind.units_interact() => Event::Group {
                    is_failover: event == self.event_of_group(true),
                },
                _ if let Some(cell) = event.0.checked_sub(self.failover_at(0).0) => {
                    Event::Failover(self.member_of(EventId(cell))?)
                }
                Some(common) => Event::Cause(&self.table.lists.commons[common]),
                None => Event::Member(self.member_of(event)?),
            };
            trail.push((self, own));
            return Some(());
        };
        for member in self.members() {
            let inside: usize = self.events_inside(&member);
            if inner < inside {
                trail.push((self, Event::Member(member)));
                let block: &System = self.table.parts.variant(member.part()).as_block()?;
                return block.descend(EventId(inner), trail);
            }
            inner -= inside;
        }
        None
    }
}
