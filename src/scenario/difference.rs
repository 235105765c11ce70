//! Lists the rows and fields in which a scenario differs from its baseline.

use compact_str::CompactString;

use super::Node;
use super::align::align;
use super::build::model_alone;
use super::emit::inline;
use super::grammar::Scope;
use super::grammar::field::{COUNT, count_of};
use super::part_field::{Holder, as_map};
use crate::error::Key;

/// The list ends after so many differences.
pub const MOST: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// This leads to the row, system or definition in the scenario that has it.
    pub path: Vec<Key>,
    /// A reader knows it by this name, which is empty for the scenario and its system.
    pub subject: String,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// The value at these keys differs. It is null where it is not given.
    Field {
        keys: Vec<CompactString>,
        old: Node,
        new: Node,
    },
    Added(Node),
    Removed,
    Reordered,
}

impl Difference {
    pub fn text(&self) -> String {
        let subject = &self.subject;
        let of = if subject.is_empty() {
            String::new()
        } else {
            format!("{subject}: ")
        };
        let value = |node: &Node| match node {
            Node::Null => "not given".into(),
            Node::Text(text) => text.trim().into(),
            _ if node.len() > 8 => format!("{} values", node.len()),
            _ => inline(node),
        };
        match &self.change {
            Change::Field { keys, old, new } => {
                format!("{of}{} {} → {}", keys.join(" "), value(old), value(new))
            }
            Change::Added(row) => {
                let is_told = |key: &str| {
                    ![
                        "name",
                        "from",
                        "to",
                        "components",
                        "edges",
                        "nodes",
                        "cells",
                    ]
                    .contains(&key)
                };
                let fields = row.entries().iter().filter(|(key, _)| is_told(key));
                let fields =
                    Vec::from_iter(fields.map(|(key, field)| format!("{key} {}", value(field))));
                let colon = if fields.is_empty() { "" } else { ": " };
                format!("Added {subject}{colon}{}", fields.join(", "))
            }
            Change::Removed => format!("Removed {subject}"),
            Change::Reordered => format!("{of}the rows are in another order"),
        }
    }

    /// Returns the row of `edges`, if this is a link that the network at `home` did not have.
    pub fn new_link(&self, home: &[Key]) -> Option<usize> {
        let is_new = match &self.change {
            Change::Added(_) => true,
            Change::Field { keys, old, .. } => {
                keys[..] == [COUNT.key] && old.as_text() == Some("0")
            }
            _ => false,
        };
        match self.path.strip_prefix(home)? {
            [list, Key::Index(row)] if is_new && *list == Key::from("edges") => Some(*row),
            _ => None,
        }
    }
}

pub fn between(old: &Node, new: &Node) -> Vec<Difference> {
    let mut walk = Walk {
        scopes: [old, new].map(|root| Scope::read(root, &[]).unwrap_or_default()),
        found: Vec::new(),
    };
    let [old, new] = [old, new].map(|root| model_alone(root).with("version", Node::Null));
    let top = Place::default();
    for key in keys_of(&old, &new) {
        let sides = [&old, &new].map(|root| root.get(key));
        match key.to_ascii_lowercase().as_str() {
            "system" => walk.system(&top.below([key.into()], String::new()), sides),
            "blocks" | "shared" => walk.definitions(key, sides),
            _ => walk.fields(&top, &[key.into()], sides),
        }
    }
    walk.found
}

fn keys_of<'a>(old: &'a Node, new: &'a Node) -> impl Iterator<Item = &'a str> {
    new.keys()
        .chain(old.keys().filter(|key| new.get(key).is_null()))
}

fn ends_of(row: &Node) -> Option<[&str; 2]> {
    Some([row.get("from").as_text()?, row.get("to").as_text()?])
}

#[derive(Default)]
struct Place {
    path: Vec<Key>,
    subject: String,
}

impl Place {
    fn below(&self, keys: impl IntoIterator<Item = Key>, subject: String) -> Place {
        Place {
            path: self.path.iter().cloned().chain(keys).collect(),
            subject,
        }
    }

    /// Returns the place of a row of this system.
    fn row(&self, list: &str, index: usize, name: String) -> Place {
        let block = self.subject.strip_prefix("block ");
        let subject = block.map_or(name.clone(), |block| format!("{name} in {block}"));
        self.below([list.into(), index.into()], subject)
    }
}

struct Walk {
    scopes: [Scope; 2],
    found: Vec<Difference>,
}

impl Walk {
    fn note(&mut self, place: &Place, change: Change) {
        if self.found.len() < MOST {
            self.found.push(Difference {
                path: place.path.clone(),
                subject: place.subject.clone(),
                change,
            });
        }
    }

    fn fields(&mut self, place: &Place, keys: &[CompactString], [old, new]: [&Node; 2]) {
        let is_mapping = |node: &Node| matches!(node, Node::Map(_) | Node::Null);
        if old == new || (old.as_text().is_some() && old.as_text() == new.as_text()) {
            return;
        }
        if !is_mapping(old) || !is_mapping(new) {
            return self.note(
                place,
                Change::Field {
                    keys: keys.into(),
                    old: old.clone(),
                    new: new.clone(),
                },
            );
        }
        for key in keys_of(old, new) {
            self.fields(
                place,
                &[keys, &[key.into()]].concat(),
                [old.get(key), new.get(key)],
            );
        }
    }

    fn definitions(&mut self, group: &str, [old, new]: [&Node; 2]) {
        let is_block = group.eq_ignore_ascii_case("blocks");
        for name in keys_of(old, new).filter(|_| old != new) {
            let noun = if is_block { "block" } else { "shared part" };
            let place =
                Place::default().below([group.into(), name.into()], format!("{noun} {name}"));
            let sides = [old, new].map(|side| side.get(name));
            let [was, is] = sides.map(|side| as_map(side, Holder::Bare));
            match sides {
                [Node::Null, _] => self.note(&place, Change::Added(is)),
                [_, Node::Null] => self.note(&place, Change::Removed),
                _ if is_block => self.system(&place, [&was, &is]),
                _ => self.fields(&place, &[], [&was, &is]),
            }
        }
    }

    fn system(&mut self, place: &Place, [old, new]: [&Node; 2]) {
        let has_cells = ["ladder", "strip"].iter().any(|kind| {
            [old, new].iter().all(|system| {
                system
                    .get("kind")
                    .as_text()
                    .is_some_and(|its| its.eq_ignore_ascii_case(kind))
            })
        });
        if has_cells {
            self.cells(place, [old, new]);
        }
        for key in keys_of(old, new) {
            let sides = [old.get(key), new.get(key)];
            match key.to_ascii_lowercase().as_str() {
                "n" | "cells" if has_cells => {}
                list @ ("components" | "edges" | "nodes" | "cells") => {
                    self.rows(place, list, sides)
                }
                _ => self.fields(place, &[key.into()], sides),
            }
        }
    }

    fn rows(&mut self, system: &Place, list: &str, sides: [&Node; 2]) {
        if sides[0] == sides[1] {
            return;
        }
        let [old, new] = sides.map(|rows| Vec::from_iter(rows.iter()));
        let whole = |row: &Node| {
            as_map(
                row,
                if list == "nodes" {
                    Holder::Node
                } else {
                    Holder::Bare
                },
            )
        };
        let place = |row: &Node, index: usize| {
            let name = ["name", "block", "shared"]
                .iter()
                .find_map(|key| row.get(key).as_text());
            let name = name
                .map(String::from)
                .or(ends_of(row).map(|ends| format!("link {}", ends.join("-"))));
            system.row(
                list,
                index,
                name.unwrap_or_else(|| format!("row {}", index + 1)),
            )
        };
        let mut origins = align(&old, &new);
        let mut is_kept = vec![false; old.len()];
        for (index, (origin, row)) in origins.iter_mut().zip(&new).enumerate() {
            // A link between other nodes is another link.
            origin.take_if(|origin| ends_of(old[*origin]) != ends_of(row));
            origin.inspect(|origin| is_kept[*origin] = true);
            match origin.map(|origin| old[origin]) {
                Some(was) if was == *row => {}
                Some(was) => {
                    self.fields(&place(&whole(row), index), &[], [&whole(was), &whole(row)])
                }
                None => self.note(&place(&whole(row), index), Change::Added(whole(row))),
            }
        }
        for index in (0..old.len()).filter(|&index| !is_kept[index]) {
            self.note(&place(&whole(old[index]), index), Change::Removed);
        }
        if list != "edges" && list != "nodes" && !origins.iter().flatten().is_sorted() {
            self.note(system, Change::Reordered);
        }
    }

    /// Compares cells by their numbers, however each side has grouped them in rows.
    fn cells(&mut self, system: &Place, sides: [&Node; 2]) {
        let [old, new] = [0, 1].map(|side| runs(sides[side], &self.scopes[side]));
        let [was, is] = [&old, &new].map(|runs| runs.last().map_or(0, |run| run.0));
        let [was, is] = [was, is].map(|cells| Node::text(cells.saturating_sub(1)));
        self.fields(system, &["n".into()], [&was, &is]);
        let (mut first, mut at) = (0, [0, 0]);
        while let Some((&(old_end, was), &(new_end, is))) = old.get(at[0]).zip(new.get(at[1])) {
            let end = old_end.min(new_end);
            if was != is && end > first {
                let name = match end - first {
                    1 => format!("cell {first}"),
                    _ => format!("cells {first} to {}", end - 1),
                };
                let [was, is] = [was, is].map(|row| row.with(COUNT.key, Node::Null));
                self.fields(&system.row("cells", at[1], name), &[], [&was, &is]);
            }
            at = [
                at[0] + usize::from(old_end == end),
                at[1] + usize::from(new_end == end),
            ];
            first = end;
        }
    }
}

/// Returns each row of a ladder or strip, after the number of the first cell beyond it.
fn runs<'a>(system: &'a Node, scope: &Scope) -> Vec<(usize, &'a Node)> {
    if let Ok(n) = scope.count(system.get("n"), 0) {
        return vec![(n + 1, &Node::Null)];
    }
    let mut end = 0;
    let run = |row: &'a Node| {
        end += count_of(row, scope);
        (end, row)
    };
    system.get("cells").iter().map(run).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::yaml::parse;

    fn texts(old: &str, new: &str) -> Vec<String> {
        between(&parse(old).unwrap(), &parse(new).unwrap())
            .iter()
            .map(Difference::text)
            .collect()
    }

    #[test]
    fn rows_go_by_their_names_and_blocks() {
        let old = "{x-note: 1, system: {kind: series, components: [{name: fan, p: 0.9}, {block: pair}, 0.5]}, \
                   shared: {duct: 0.9}, blocks: {pair: {kind: parallel, components: [{name: pump, p: 0.9, count: 2}]}}}";
        let new = "{x-note: 2, system: {kind: series, defaults: {mttr: 8}, components: [{block: pair}, 0.6, {name: valve, q: 0.1}]}, \
                   shared: {duct: {p: 0.99}}, blocks: {pair: {kind: parallel, components: [{name: pump, p: 0.9, count: 3}]}}}";
        assert_eq!(
            texts(old, new),
            [
                "defaults mttr not given → 8",
                "row 2: p 0.5 → 0.6",
                "Added valve: q 0.1",
                "Removed fan",
                "shared part duct: p 0.9 → 0.99",
                "pump in pair: count 2 → 3"
            ]
        );
        assert!(texts(old, old).is_empty());
    }

    #[test]
    fn cells_go_by_their_numbers() {
        let new =
            "system: {kind: ladder, cells: [{count: 4}, {a: 0.5}, {count: 2}, {b: 0.9, count: 9}]}";
        assert_eq!(
            texts("system: {kind: ladder, n: 10}", new),
            [
                "n 10 → 15",
                "cell 4: a not given → 0.5",
                "cells 7 to 10: b not given → 0.9"
            ]
        );
    }

    #[test]
    fn a_link_with_another_end_is_new_and_order_counts_in_a_list() {
        let network = |to: &str| {
            parse(&format!(
                "system: {{kind: network, edges: [{{from: A, to: B}}, {{from: B, to: {to}}}]}}"
            ))
            .unwrap()
        };
        let found = between(&network("C"), &network("D"));
        assert_eq!(
            Vec::from_iter(found.iter().map(Difference::text)),
            ["Added link B-D", "Removed link B-C"]
        );
        assert_eq!(
            Vec::from_iter(
                found
                    .iter()
                    .filter_map(|one| one.new_link(&["system".into()]))
            ),
            [1]
        );
        let list = |rows: &str| format!("system: {{kind: standby, components: [{rows}]}}");
        assert_eq!(
            texts(&list("0.1, 0.2"), &list("0.2, 0.1")),
            ["the rows are in another order"]
        );
    }
}
