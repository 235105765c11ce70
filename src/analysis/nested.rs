//! A nested component knows the blocks around it, and what it is called.

use compact_str::CompactString;

use super::importance::{Importance, Limits, Proven};
use crate::model::{Address, Arrangement, Component, Event, EventId, Kind, Part, Position, System};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aspect {
    Failover,
    Window,
}

/// A place tells the events of one system apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Member(usize),
    Failover(usize),
    Window(usize),
    Shared(usize),
    SharedWindow(usize),
    Cause(u32),
    Group { is_failover: bool },
    Rise,
}

const FAILOVER: &str = "[failover]";
const RISE: &str = "demand[rise]";
const WINDOW: &str = "[maintenance]";

#[derive(Clone, Copy)]
pub struct Nested<'a> {
    pub(super) system: &'a System,
    pub(super) role: Event<'a>,
    pub(super) outer: Option<&'a Nested<'a>>,
    pub(super) proven: Option<&'a Proven>,
    /// Its Birnbaum importance between the windows is this share of that with them.
    pub(super) between_windows: f64,
}

/// A list's row that has no name goes by its block's, with its number if the block has other copies.
fn label_of(system: &System, member: &Component) -> String {
    let is_unnamed = matches!(system.kind.arrangement(), Arrangement::List)
        && system.given_name(member.run.row).is_empty();
    if system.is_row
        && system.given_name(0).starts_with('#')
        && let Some(block) = system.table.parts.variant(member.part()).as_block()
    {
        let name: &str = block.name.as_deref().unwrap_or_default();
        return format!("{name}[{}]", member.cell + 1);
    }
    let Some(block) = system
        .table
        .parts
        .variant(member.part())
        .as_block()
        .filter(|block| is_unnamed && !block.is_row)
    else {
        return system.label_of(member);
    };
    let same = system
        .used_blocks()
        .filter(|(_, own)| own.name == block.name);
    let name = block.name.as_deref().unwrap_or_default();
    match same.map(|(part, _)| system.copies[&part].count).sum() {
        1usize => name.into(),
        _ => format!("{name}{}", system.name_of(member)),
    }
}

/// Gives the first of the copies that cannot be told from this one by their place, and how many
/// they are.
fn like_copies<'a>(system: &System, member: &Component<'a>) -> (Component<'a>, usize) {
    let (copy, copies) = system.place_in_row(member);
    match &system.kind {
        kind if kind.is_symmetric() => (
            Component {
                cell: member.cell - copy,
                ..*member
            },
            copies,
        ),
        Kind::Network(_) => (
            Component {
                slot: member.slot - copy,
                ..*member
            },
            copies,
        ),
        _ => (*member, 1),
    }
}

/// Staggered copies are each tested at their own time, and so differ in what they do to the system.
fn has_its_own_turn(system: &System, member: &Component) -> bool {
    system
        .test_of(member.part())
        .is_some_and(|test| test.is_staggered)
}

/// Gives the label that a part has in common with its like copies.
pub(super) fn like_label_of(system: &System, member: &Component) -> String {
    let (first, count): (Component, usize) = like_copies(system, member);
    let label: String = label_of(system, &first);
    match label.rsplit_once("[1]") {
        Some((before, after)) if count > 1 || system.is_row => format!("{before}{after}"),
        _ => label,
    }
}

impl<'a> Nested<'a> {
    /// Hands `read` the event at the end of a path.
    pub(in crate::analysis) fn at<T>(
        system: &System,
        path: &[EventId],
        read: impl FnOnce(&Nested) -> T,
    ) -> Option<T> {
        fn follow<T>(
            trail: &[(&System, Event)],
            outer: Option<&Nested>,
            read: impl FnOnce(&Nested) -> T,
        ) -> Option<T> {
            let Some((&(system, event), rest)) = trail.split_first() else {
                return outer.map(read);
            };
            follow(rest, Some(&Nested::new(system, event, outer)), read)
        }
        follow(&system.trail_to(path)?, None, read)
    }

    pub(super) fn new(system: &'a System, role: Event<'a>, outer: Option<&'a Nested<'a>>) -> Self {
        Nested {
            system,
            role,
            outer,
            proven: None,
            between_windows: 1.0,
        }
    }

    fn spelled(&self, spell: &impl Fn(&System, &Component) -> String) -> String {
        let takeover = if self.is_takeover() { FAILOVER } else { "" };
        let own = match &self.role {
            Event::Member(member) => spell(self.system, member) + takeover,
            Event::Cause(common) => self.system.name_of_common(common) + takeover,
            Event::Failover(member) => spell(self.system, member) + FAILOVER,
            // Standby units run in their order, so their windows are not alike.
            Event::Window(unit) if self.system.kind.units_interact() => {
                self.system.name_of(unit) + WINDOW
            }
            Event::Window(member) => spell(self.system, member) + WINDOW,
            Event::Rise => return RISE.into(),
            &Event::Group { is_failover } => {
                let group: String = self
                    .outer
                    .map_or("system".into(), |outer| outer.spelled(spell));
                return group + if is_failover { FAILOVER } else { "" };
            }
        };
        match self.outer {
            // The copies of a row have the row's name already, so only an edge's ends are added.
            Some(row) if self.system.is_row => {
                let whole: String = Nested {
                    outer: None,
                    ..*row
                }
                .spelled(spell);
                let own: String = match row.system.as_graph() {
                    Some(_) => own + whole.strip_prefix(self.system.given_name(0)).unwrap_or(""),
                    None => own,
                };
                row.outer.map_or(own.clone(), |outer| {
                    format!("{}/{own}", outer.spelled(spell))
                })
            }
            Some(outer) => format!("{}/{own}", outer.spelled(spell)),
            None => own,
        }
    }

    /// Gives the scenario's block that its row is in.
    pub fn block(&self) -> Option<CompactString> {
        match self.outer {
            Some(row) if self.system.is_row || matches!(self.role, Event::Group { .. }) => {
                row.block()
            }
            _ => self.system.name.clone(),
        }
    }

    /// Gives the limits of this component's importance, if the importances are bounded.
    pub fn limits(&self, importance: &Importance) -> Option<Limits> {
        Some(self.proven?.limits(importance))
    }

    pub fn name(&self) -> String {
        self.spelled(&System::name_of)
    }

    pub fn label(&self) -> String {
        self.spelled(&label_of)
    }

    /// Gives the label without the numbers of like copies.
    pub fn like_label(&self) -> String {
        self.spelled(&|system, member| match has_its_own_turn(system, member) {
            true => label_of(system, member),
            false => like_label_of(system, member),
        })
    }

    /// Gives the like label without the blocks around it. A common cause goes by its row.
    pub fn row_label(&self) -> String {
        // An edge's ends are known to the network, and not to the edge's copies.
        if let Some(row) = self.outer
            && self.system.is_row
            && row.system.as_graph().is_some()
        {
            return row.row_label();
        }
        let member: Option<Component> = match self.role {
            Event::Group { .. } if let Some(outer) = self.outer => return outer.row_label(),
            Event::Member(member) | Event::Failover(member) | Event::Window(member) => Some(member),
            Event::Cause(common) => self.system.first_copy(common),
            Event::Group { .. } => None,
            Event::Rise => return RISE.into(),
        };
        member.map_or("system".into(), |member| {
            like_label_of(self.system, &member)
        })
    }

    /// Counts the like parts that this one stands for, if it is the first of them.
    pub fn copies(&self) -> Option<usize> {
        let own: usize = match &self.role {
            Event::Window(_) if self.system.kind.units_interact() => 1,
            Event::Member(member) | Event::Window(member)
                if has_its_own_turn(self.system, member) =>
            {
                1
            }
            Event::Member(member) | Event::Failover(member) | Event::Window(member) => {
                let (first, count): (Component, usize) = like_copies(self.system, member);
                (first.position() == member.position()).then_some(count)?
            }
            Event::Cause(_) | Event::Group { .. } | Event::Rise => 1,
        };
        Some(own * self.outer.map_or(Some(1), Nested::copies)?)
    }

    /// Tells whether it is the only part at its address, in the outermost system.
    pub fn is_whole_row(&self) -> bool {
        let Event::Member(member) = &self.role else {
            return false;
        };
        let is_a_cell = matches!(self.system.kind.arrangement(), Arrangement::Strip(_));
        self.outer.is_none()
            && !self.system.is_row
            && (is_a_cell || member.run.count == 1)
            && self.copies() == Some(1)
    }

    /// Tells whether it stands for the failovers that a shared part or a common cause starts.
    pub(super) fn is_takeover(&self) -> bool {
        match self.role {
            Event::Member(member) if matches!(self.system.kind, Kind::Shared) => {
                self.system.is_failover_event(member.part())
            }
            Event::Cause(common) => self.system.is_failover_event(common.part),
            _ => false,
        }
    }

    fn part(&self) -> Option<&'a Part> {
        let part: u32 = match self.role {
            _ if self.is_takeover() => return None,
            Event::Member(member) => member.part(),
            Event::Cause(common) => common.part,
            Event::Failover(_) | Event::Window(_) | Event::Group { .. } | Event::Rise => {
                return None;
            }
        };
        Some(self.system.table.parts.variant(part))
    }

    /// Gives what it adds to its part's own failures, if it is a failover or a window.
    pub fn aspect(&self) -> Option<Aspect> {
        match self.role {
            Event::Failover(_) | Event::Group { is_failover: true } => Some(Aspect::Failover),
            _ if self.is_takeover() => Some(Aspect::Failover),
            Event::Window(_) => Some(Aspect::Window),
            Event::Member(_)
            | Event::Cause(_)
            | Event::Group { is_failover: false }
            | Event::Rise => None,
        }
    }

    /// Tells whether the part is always up or always down.
    pub fn is_constant(&self) -> bool {
        matches!(self.part(), Some(Part::Perfect | Part::Missing))
    }

    /// Gives the group of interacting units that the part is, if it is one.
    pub fn group(&self) -> Option<&'a System> {
        let system: &System = match self.part() {
            Some(part) => part.as_block()?,
            None if matches!(self.role, Event::Group { is_failover: false }) => self.system,
            None => return None,
        };
        system.kind.units_interact().then_some(system)
    }

    /// Gives its place in its own system, and that of the first of the copies that are like it. A
    /// window elsewhere changes neither.
    pub(super) fn places(&self) -> [Place; 2] {
        let of_member = |member: &Component, place: fn(usize) -> Place| {
            let first = if self.system.has_like_windows() {
                member.run.first_cell
            } else {
                member.cell
            };
            [member.cell, first].map(|cell| {
                place(
                    self.system
                        .event_at(Position {
                            cell,
                            slot: member.slot,
                        })
                        .0,
                )
            })
        };
        match &self.role {
            Event::Member(member) if matches!(self.system.kind, Kind::Shared) => {
                [Place::Shared(member.cell); 2]
            }
            Event::Member(member) => of_member(member, Place::Member),
            Event::Failover(member) => of_member(member, Place::Failover),
            Event::Window(member) if matches!(self.system.kind, Kind::Shared) => {
                [Place::SharedWindow(member.cell); 2]
            }
            Event::Window(member) => of_member(member, Place::Window),
            Event::Cause(common) => [Place::Cause(common.part); 2],
            &Event::Group { is_failover } => [Place::Group { is_failover }; 2],
            Event::Rise => [Place::Rise; 2],
        }
    }

    /// Gives the path of events to this part of the `whole` system, unless a failover goes with it.
    pub(super) fn events(&self, whole: &System) -> Option<Vec<EventId>> {
        match self.role {
            Event::Group { .. } if !self.system.operations.failover => self.outer?.events(whole),
            Event::Member(member) if self.system.failover_of(member.part()).is_none() => {
                self.member_events(whole)
            }
            _ => None,
        }
    }

    /// Gives the path of events to a member of the `whole` system, as a window has it.
    pub(super) fn member_events(&self, whole: &System) -> Option<Vec<EventId>> {
        let (mut path, owner) = match self.outer {
            Some(outer) => (outer.member_events(whole)?, &**outer.part()?.as_block()?),
            None => (Vec::new(), whole),
        };
        path.push(match self.places()[0] {
            Place::Member(event) => EventId(event),
            Place::Shared(row) => EventId(owner.events + row),
            _ => return None,
        });
        Some(path)
    }

    /// Gives the address at each level, outermost first.
    pub fn path(&self) -> Vec<Address> {
        let mut path = self.outer.map_or_else(Vec::new, Nested::path);
        path.extend(match &self.role {
            _ if self.system.is_row => None,
            Event::Member(member) | Event::Failover(member) | Event::Window(member) => {
                Some(self.system.address_of(member))
            }
            Event::Cause(common) => Some(Address::Row(common.row)),
            Event::Group { .. } | Event::Rise => None,
        });
        path
    }
}
