//! Tells a model that is not finished from one that is wrong, and finds the row at fault.

use super::{Sheet, Tab};
use crate::error::{Error, ErrorKind, Key, Missing};
use crate::scenario::Node;

/// An error lies in this row.
pub struct FaultyRow {
    /// The row is in the system at this path.
    pub home: Vec<Key>,
    pub tab: Tab,
    /// This is its index in the document's list.
    pub index: usize,
    /// This names it for a message, with its block.
    pub name: String,
}

impl FaultyRow {
    pub fn of(error: &Error, root: &Node) -> Option<FaultyRow> {
        let named = |key: &Key, name: &str| *key == Key::from(name);
        let (home, block, rest) = match error.path() {
            [group, Key::Name(name), ..] if named(group, "shared") => {
                return Some(FaultyRow {
                    home: vec!["system".into()],
                    tab: Tab::Shared,
                    index: root.get("shared").keys().position(|key| key == name)?,
                    name: format!("the shared part {name}"),
                });
            }
            path @ [group, Key::Name(name), rest @ ..] if named(group, "blocks") => {
                (&path[..2], Some(name), rest)
            }
            path @ [group, rest @ ..] if named(group, "system") => (&path[..1], None, rest),
            _ => return None,
        };
        let (list, index) = match rest {
            [Key::Name(list), Key::Index(index), ..] => (list, *index),
            _ => return None,
        };
        let tab = match list.as_str() {
            "components" => Tab::Components,
            "edges" => Tab::Edges,
            "nodes" => Tab::Nodes,
            _ => return None,
        };
        let row = root.at(home).get(list).item(index);
        let ends = row.get("from").as_text().zip(row.get("to").as_text());
        let name = row.get("name").as_text().map(String::from);
        let name = name.or(ends.map(|(from, to)| format!("{from}-{to}")));
        let name = name.unwrap_or_else(|| format!("row {}", index + 1));
        Some(FaultyRow {
            home: home.into(),
            tab,
            index,
            name: name + &block.map_or(String::new(), |block| format!(" in {block}")),
        })
    }

    /// Tells whether the table on show has the row.
    pub fn is_in(&self, sheet: &Sheet) -> bool {
        sheet.tab == self.tab && (sheet.home == self.home || self.tab == Tab::Shared)
    }
}

pub fn is_unfinished(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Missing(_))
}

/// Returns what to enter next, if that is all that the error asks for.
pub fn awaited(error: &Error, root: &Node) -> Option<String> {
    let ErrorKind::Missing(missing) = error.kind() else {
        return None;
    };
    let row = FaultyRow::of(error, root).map_or("A row".into(), |row| row.name);
    Some(match (missing, error.path()) {
        (Missing::Rows, [group, Key::Name(block), ..]) if *group == Key::from("blocks") => {
            format!("Results come with the first row of {block}.")
        }
        (Missing::Rows, _) => "Results come with the first row.".into(),
        (Missing::Terminals, _) => {
            "Put the cursor on a node, and Ctrl-E makes it a terminal.".into()
        }
        (Missing::Figures, _) => format!(
            "{row} needs its p, or its MTTF and MTTR. The settings can give them to all rows."
        ),
        (Missing::StandbyRates, _) => {
            format!("{row} is a standby unit, and needs its MTTF and MTTR.")
        }
        (Missing::Capacity, _) => format!("{row} needs its capacity."),
        (Missing::FailureFigure, _) => format!("{row} needs its p or MTTF."),
        (Missing::RepairFigure, _) => {
            format!("{row} needs its MTTR. The settings can give one to all rows.")
        }
    })
}
