//! The one place where needs are resolved: a shared part is up while its own event is, and so is
//! every shared part that it needs.

use super::{Need, Parts, System, Table};
use crate::error::Result;

/// A logic says what the state of a shared part is made of, such as a gate or a truth value.
pub trait Logic {
    type State: Copy;

    /// The slot in which the state of this row of the shared parts is kept once it is resolved.
    fn resolved(&mut self, row: u32) -> &mut Option<Self::State>;

    /// The state of the row's own part or block, whatever the row needs.
    fn without_needs(&mut self, row: u32) -> Result<Self::State>;

    fn all_of(&mut self, states: Vec<Self::State>) -> Self::State;

    /// Gives the state of a row of the `shared` parts with all that it needs.
    fn resolve(&mut self, shared: &Table, row: u32) -> Result<Self::State> {
        if let Some(state) = *self.resolved(row) {
            return Ok(state);
        }
        let alone = self.without_needs(row)?;
        let needs = shared.needs_of(row as usize, 0).iter();
        let needed = needs.filter_map(|need| Some(self.resolve(shared, need.shared()?)));
        let mut states = needed.collect::<Result<Vec<_>>>()?;
        states.push(alone);
        let state = self.all_of(states);
        Ok(*self.resolved(row).insert(state))
    }
}

/// This logic only notes the rows that a resolution visits.
struct Visits {
    is_visited: Vec<Option<()>>,
    rows: Vec<u32>,
}

impl Logic for Visits {
    type State = ();

    fn resolved(&mut self, row: u32) -> &mut Option<()> {
        &mut self.is_visited[row as usize]
    }

    fn without_needs(&mut self, row: u32) -> Result<()> {
        self.rows.push(row);
        Ok(())
    }

    fn all_of(&mut self, _: Vec<()>) {}
}

impl Visits {
    fn new(rows: usize) -> Visits {
        Visits {
            is_visited: vec![None; rows],
            rows: Vec::new(),
        }
    }

    fn behind(&mut self, shared: &Table, named: impl Iterator<Item = u32>) -> Vec<u32> {
        // A visit has nothing that could fail.
        named.for_each(|row| self.resolve(shared, row).unwrap_or(()));
        for &row in &self.rows {
            self.is_visited[row as usize] = None;
        }
        let mut rows = std::mem::take(&mut self.rows);
        rows.retain(|&row| shared.slots_of(row as usize)[0] > Parts::ALIAS);
        rows
    }
}

/// Gives the `named` rows of the shared parts and all that they need, without mere aliases.
pub fn shared_behind(shared: &Table, named: impl Iterator<Item = u32>) -> Vec<u32> {
    Visits::new(shared.row_count()).behind(shared, named)
}

/// The events behind each of a system's lists of needs: those that it names, and all that they need.
pub struct Closures {
    /// Shared parts are numbered by their rows, and the common causes follow.
    pub needs: Vec<Need>,
    pub events: Vec<Vec<u32>>,
}

impl Closures {
    pub fn of(system: &System) -> Closures {
        let shared = system.sharing.as_ref().map(|sharing| &sharing.system.table);
        let rows = shared.map_or(0, Table::row_count) as u32;
        let lists = &system.table.lists;
        let mut visits = Visits::new(rows as usize);
        let closure = |list: u32| {
            let needs = lists.get(list).iter();
            let named = needs.clone().filter_map(|need| need.shared());
            let mut events = shared.map_or(Vec::new(), |shared| visits.behind(shared, named));
            events.extend(needs.filter_map(|need| Some(rows + need.common()?)));
            events
        };
        let commons = (0..lists.commons.len() as u32).map(Need::Common);
        Closures {
            events: (0..lists.count() as u32).map(closure).collect(),
            needs: (0..rows).map(Need::Shared).chain(commons).collect(),
        }
    }
}
