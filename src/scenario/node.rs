//! A YAML document is held as an immutable tree of text. Copies share their storage, so an edit to
//! a million rows is cheap and every earlier version can be kept for undo.

use std::sync::Arc;

use compact_str::CompactString;
use imbl::Vector;

use crate::error::Key;

pub type Entry = (CompactString, Node);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Node {
    #[default]
    Null,
    Text(CompactString),
    List(Arc<Vector<Node>>),
    Map(Arc<[Entry]>),
}

impl From<&str> for Node {
    fn from(text: &str) -> Self {
        Node::Text(text.into())
    }
}

impl From<Vector<Node>> for Node {
    fn from(items: Vector<Node>) -> Self {
        Node::List(Arc::new(items))
    }
}

impl Node {
    pub fn text(value: impl ToString) -> Node {
        Node::Text(value.to_string().into())
    }

    pub fn list(items: impl IntoIterator<Item = Node>) -> Node {
        items.into_iter().collect::<Vector<Node>>().into()
    }

    pub fn map<'a>(entries: impl IntoIterator<Item = (&'a str, Node)>) -> Node {
        Node::Map(
            entries
                .into_iter()
                .map(|(key, value)| (key.into(), value))
                .collect(),
        )
    }

    /// Returns the text without the spaces around it.
    #[inline]
    pub fn as_text(&self) -> Option<&str> {
        if let Node::Text(text) = self {
            Some(text.trim())
        } else {
            None
        }
    }

    pub fn entries(&self) -> &[Entry] {
        if let Node::Map(entries) = self {
            entries
        } else {
            &[]
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> + Clone {
        self.entries().iter().map(|(key, _)| key.as_str())
    }

    /// Returns a list's items, and none for any other node.
    pub fn items(&self) -> Vector<Node> {
        if let Node::List(items) = self {
            (**items).clone()
        } else {
            Vector::new()
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Node> {
        let items = if let Node::List(items) = self {
            Some(items.iter())
        } else {
            None
        };
        items.into_iter().flatten()
    }

    /// Returns a list's length, and 0 for any other node.
    pub fn len(&self) -> usize {
        if let Node::List(items) = self {
            items.len()
        } else {
            0
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Node::Null)
    }

    /// Returns whether the two are copies of each other, decided without looking inside.
    pub fn is_same(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::List(one), Node::List(other)) => Arc::ptr_eq(one, other),
            (Node::Map(one), Node::Map(other)) => Arc::ptr_eq(one, other),
            _ => self == other,
        }
    }

    fn position(&self, key: &str) -> Option<usize> {
        crate::text::position(self.keys(), key)
    }

    /// Returns the value under a key in any letter case, or null.
    pub fn get(&self, key: &str) -> &Node {
        self.position(key)
            .map_or(&Node::Null, |index| &self.entries()[index].1)
    }

    pub fn item(&self, index: usize) -> &Node {
        if let Node::List(items) = self {
            items.get(index).unwrap_or(&Node::Null)
        } else {
            &Node::Null
        }
    }

    /// Returns the value at a path. An index also reaches a mapping's entry, without a search by
    /// name.
    pub fn at(&self, path: &[Key]) -> &Node {
        path.iter().fold(self, |node, key| match (key, node) {
            (Key::Name(name), _) => node.get(name),
            (Key::Index(index), Node::Map(entries)) => {
                entries.get(*index).map_or(&Node::Null, |(_, value)| value)
            }
            (Key::Index(index), _) => node.item(*index),
        })
    }

    /// Returns this map with a key set, or removed if the value is null.
    pub fn with(&self, key: &str, value: Node) -> Node {
        let mut entries = self.entries().to_vec();
        match (self.position(key), value) {
            (Some(index), Node::Null) => drop(entries.remove(index)),
            (Some(index), value) => entries[index].1 = value,
            (None, Node::Null) => {}
            (None, value) => entries.push((key.into(), value)),
        }
        Node::Map(entries.into())
    }

    /// Returns this map with a key renamed where it stands.
    pub fn renamed(&self, old: &str, new: &str) -> Node {
        let Some(index) = self.position(old) else {
            return self.clone();
        };
        let mut entries = self.entries().to_vec();
        entries[index].0 = new.into();
        Node::Map(entries.into())
    }

    /// Returns this tree with the value at a path set, and the maps on the way made where missing.
    pub fn with_at(&self, path: &[Key], value: Node) -> Node {
        match path.split_first() {
            None => value,
            Some((Key::Name(name), rest)) => self.with(name, self.get(name).with_at(rest, value)),
            Some((&Key::Index(index), rest)) if index < self.entries().len() => {
                let mut entries: Arc<[Entry]> = self.entries().into();
                let (_, own) = &mut Arc::make_mut(&mut entries)[index];
                *own = own.with_at(rest, value);
                Node::Map(entries)
            }
            Some((&Key::Index(index), rest)) => {
                let mut items = self.items();
                let item = self.item(index).with_at(rest, value);
                if index < items.len() {
                    drop(items.set(index, item))
                } else {
                    items.push_back(item)
                }
                items.into()
            }
        }
    }

    /// Describes this node for a message.
    pub fn describe(&self) -> String {
        match self {
            Node::Null => "nothing".into(),
            Node::Text(text) => crate::text::quoted(text),
            Node::List(_) => "a list".into(),
            Node::Map(_) => "a mapping".into(),
        }
    }
}
