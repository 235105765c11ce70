//! Names that look alike, and the groups of nodes that links join.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::rows::Record;
use super::{Account, Answer, Options};
use crate::text::quoted;

/// Returns the name as it looks: with single plain spaces and hyphens, composed accents and nothing
/// unseen.
pub fn as_seen(name: &str) -> String {
    let is_seen =
        |letter: &char| !"\u{ad}\u{200b}\u{200e}\u{200f}\u{2060}\u{feff}".contains(*letter);
    let plain = |letter: char| match letter {
        '\u{2010}'..='\u{2013}' | '\u{2212}' => '-',
        '’' => '\'',
        _ => letter,
    };
    let letters = match name.is_ascii() {
        true => name.to_string(),
        false => name.chars().filter(is_seen).map(plain).nfc().collect(),
    };
    if !letters.contains(char::is_whitespace) {
        return letters;
    }
    letters.split_whitespace().collect::<Vec<&str>>().join(" ")
}

/// Returns the name without its case, its width and its signs. A sign between two digits counts.
fn essence(name: &str) -> String {
    let letters = Vec::from_iter(name.nfkc().flat_map(char::to_lowercase));
    let is_digit = |at: usize| letters.get(at).is_some_and(char::is_ascii_digit);
    let counts = |at: &usize| {
        letters[*at].is_alphanumeric() || (is_digit(at.wrapping_sub(1)) && is_digit(at + 1))
    };
    (0..letters.len())
        .filter(counts)
        .map(|at| letters[at])
        .collect()
}

/// Asks about the nodes, and the shared parts, whose name is nearly another's.
pub fn ask_about_near_names(records: &[Record], options: &Options, account: &mut Account) {
    for (keys, noun) in [(&["from", "to"][..], "node"), (&["needs"], "shared part")] {
        let mut firsts = FxHashMap::default();
        let mut twins = Vec::<(&str, &str)>::new();
        let mut lines = Vec::new();
        for record in records {
            let values = keys.iter().map(|key| record.fields.get(key));
            let values = values.flat_map(|value| value.iter().chain([value]));
            for name in values.filter_map(|value| value.as_text()) {
                let first = *firsts.entry(essence(name)).or_insert(name);
                let is_same = first == name
                    || as_seen(first) == as_seen(name)
                    || (keys.len() == 1 && first.eq_ignore_ascii_case(name));
                if !is_same && !options.keeps(record.line) {
                    let is_new = twins.len() < 40 && !twins.contains(&(first, name));
                    twins.extend(is_new.then_some((first, name)));
                    lines.push(record.line);
                }
            }
        }
        lines.dedup();
        let meaning = format!("they are one {noun}");
        let join =
            |(first, name): &(_, _)| Answer::new(&meaning, "read", format!("{name}={first}"));
        if let Some(joined) = twins.iter().map(join).reduce(Answer::and) {
            let [first, name] = [twins[0].0, twins[0].1].map(quoted);
            let text = format!("{name} is nearly {first}. Are they the same {noun}?");
            let answers = [joined, Answer::keep("they are two", &lines)];
            account.ask_at(&lines, &text, answers).with_a_draft();
        }
    }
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
    pub largest_island: usize,
}

impl Linkage {
    pub fn of<'a>(pairs: impl Iterator<Item = [&'a str; 2]>) -> Linkage {
        let mut islands = Islands::default();
        let mut sides = FxHashMap::<&str, u8>::default();
        for pair in pairs {
            islands.join(pair);
            *sides.entry(pair[0]).or_default() |= 1;
            *sides.entry(pair[1]).or_default() |= 2;
        }
        Linkage {
            overlap: sides.values().any(|sides| *sides == 3),
            largest_island: islands.largest().1,
        }
    }
}
