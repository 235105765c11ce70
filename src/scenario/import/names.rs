//! Names that look alike, and the groups of nodes that links join.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// Returns the name as it looks: with single plain spaces and hyphens, composed accents and nothing
/// unseen.
pub fn as_seen(name: &str) -> String {
    let is_unseen = |letter: &char| {
        matches!(
            letter,
            '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}'
        )
    };
    let plain = |letter: char| match letter {
        '\u{2010}'..='\u{2013}' | '\u{2212}' => '-',
        '’' => '\'',
        _ => letter,
    };
    let letters: String = if name.is_ascii() {
        name.into()
    } else {
        name.chars()
            .filter(|letter| !is_unseen(letter))
            .map(plain)
            .nfc()
            .collect()
    };
    if !letters.contains(char::is_whitespace) {
        return letters;
    }
    letters.split_whitespace().collect::<Vec<&str>>().join(" ")
}

/// This tracks which nodes are joined, as links are added.
#[derive(Default)]
pub struct Islands<'a> {
    numbers: FxHashMap<&'a str, usize>,
    pub names: Vec<&'a str>,
    parents: Vec<usize>,
}

impl<'a> Islands<'a> {
    /// Returns the number that stands for the node's island.
    pub fn of(&mut self, name: &'a str) -> usize {
        let mut node = *self.numbers.entry(name).or_insert(self.names.len());
        if node == self.names.len() {
            self.names.push(name);
            self.parents.push(node);
        }
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    pub fn join(&mut self, [one, other]: [&'a str; 2]) {
        let one = self.of(one);
        let other = self.of(other);
        self.parents[one.max(other)] = one.min(other);
    }

    /// Returns the island with the most nodes, the first among equals, and how many it has.
    pub fn largest(&mut self) -> (usize, usize) {
        let mut sizes = vec![0; self.names.len()];
        for node in 0..sizes.len() {
            sizes[self.of(self.names[node])] += 1;
        }
        let largest = sizes
            .into_iter()
            .enumerate()
            .rev()
            .max_by_key(|(_, size)| *size);
        largest.unwrap_or_default()
    }
}

/// This says how much two columns look like the ends of links.
pub struct Linkage {
    /// Some name stands in both columns.
    pub overlap: bool,
    pub nodes: usize,
    pub largest_island: usize,
    pub has_loops: bool,
}

impl Linkage {
    pub fn of<'a>(pairs: impl Iterator<Item = [&'a str; 2]>) -> Linkage {
        let mut islands = Islands::default();
        let mut sides = FxHashMap::<&str, u8>::default();
        let mut has_loops = false;
        for pair in pairs {
            islands.join(pair);
            has_loops |= pair[0] == pair[1];
            *sides.entry(pair[0]).or_default() |= 1;
            *sides.entry(pair[1]).or_default() |= 2;
        }
        Linkage {
            overlap: sides.values().any(|sides| *sides == 3),
            nodes: sides.len(),
            largest_island: islands.largest().1,
            has_loops,
        }
    }

    pub fn is_connected(&self) -> bool {
        self.largest_island == self.nodes
    }
}
