//! The table of a system's events holds all that fails independently of everything else.
//!
//! A system's events are each slot of each cell, then each common cause, then in a list with
//! failovers that of each cell, and then the events of each copy of a block that needs shared
//! parts. Any other block is one event. The events of the shared parts follow those of the
//! scenario's system.

use super::{Common, Component, Need, Position, Serviced, System};

/// An id is an event's place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EventId(pub usize);

impl EventId {
    /// Only a cut holds a window. It has no entry in the table, but the id of its slot with this mark.
    const WINDOW: usize = 1 << (usize::BITS - 1);
    /// These are the events inside a group whose units interact.
    pub const GROUP: EventId = EventId(0);
    pub const GROUP_FAILOVER: EventId = EventId(1);

    pub fn window(self) -> EventId {
        EventId(self.0 | EventId::WINDOW)
    }

    pub fn is_window(self) -> bool {
        self.0 & EventId::WINDOW != 0
    }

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
}

impl System {
    #[inline(always)]
    pub fn slot_events(&self) -> usize {
        self.table.cells() * self.table.width()
    }

    /// Counts its events without those inside blocks.
    pub fn own_events(&self) -> usize {
        let failovers: usize = if self.has_failover_events() {
            self.table.cells()
        } else {
            0
        };
        self.failover_at(failovers).0
    }

    pub fn failover_at(&self, cell: usize) -> EventId {
        EventId(self.slot_events() + self.table.lists.commons.len() + cell)
    }

    /// Counts its events with those of its shared parts.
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
            Some(block) if block.needs_shared_parts => block.events,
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
        let mut system: &System = match &self.sharing {
            Some(sharing) if serviced.is_shared => &sharing.system,
            _ => self,
        };
        let mut path: Vec<EventId> = Vec::new();
        for &at in &serviced.path {
            let event: EventId = system.event_at(at);
            path.push(event.after(if path.is_empty() && serviced.is_shared {
                self.events
            } else {
                0
            }));
            let block = system
                .member_of(event)
                .and_then(|own| system.table.parts.variant(own.part()).as_block());
            system = block.map_or(system, |own| own);
        }
        if let Some(last) = path.last_mut() {
            *last = last.window();
        }
        path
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
            if event.is_window() {
                system.descend(EventId(event.0 ^ EventId::WINDOW), &mut trail)?;
                if let Some((_, own)) = trail.last_mut()
                    && let Event::Member(member) = *own
                {
                    *own = Event::Window(member);
                }
            } else if system.kind.units_interact() {
                trail.push((
                    system,
                    Event::Group {
                        is_failover: event == EventId::GROUP_FAILOVER,
                    },
                ));
            } else {
                system.descend(event, &mut trail)?;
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
