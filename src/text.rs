//! This module makes users' text safe to show.

use std::borrow::Cow;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

pub fn is_unprintable(letter: char) -> bool {
    // Direction overrides and line separators can rearrange the figures around them.
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        // XML has no way to hold these two characters.
        || matches!(letter, '\u{fffe}' | '\u{ffff}')
}

/// Spells out control characters, so that no terminal obeys them.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let spell = |letter: char| match letter as u32 {
        _ if !is_unprintable(letter) => letter.to_string(),
        code @ ..=0xff => format!("\\x{code:02x}"),
        code => format!("\\u{code:04x}"),
    };
    Cow::Owned(text.chars().map(spell).collect())
}

/// Returns the text in quotes, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(48) {
        Some((cut, _)) => format!("\"{}...\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

/// Returns the likely fix for a word that is none of `known`.
pub fn suggest<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().take(10_000).collect();
    let found: String = found.chars().take(64).collect::<String>().to_lowercase();
    let distance = |word: &str| strsim::osa_distance(&found, &word.to_lowercase());
    match known
        .iter()
        .map(|word| (distance(word), word))
        .min_by_key(|(edits, _)| *edits)
    {
        Some((edits, word)) if edits <= 2 && edits < word.len() => {
            format!("did you mean \"{word}\"?")
        }
        Some(_) => format!("use one of {}", listed(&known, 24)),
        None => "none is defined".into(),
    }
}

/// Returns up to `most` of the items, with commas.
pub fn listed(items: &[impl AsRef<str>], most: usize) -> String {
    let shown: Vec<&str> = items.iter().take(most).map(AsRef::as_ref).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// Returns a count with its noun: "1 link", "2 links".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Returns where a name stands among `known`: as spelled, or failing that in any letter case.
pub fn position<'a>(mut known: impl Iterator<Item = &'a str> + Clone, name: &str) -> Option<usize> {
    let name = name.trim();
    let exact = known.clone().position(|candidate| candidate == name);
    exact.or_else(|| known.position(|candidate| candidate.trim().eq_ignore_ascii_case(name)))
}

/// An index of names acts as [`position`], for a list that is long or often searched.
#[derive(Clone, Debug, Default)]
pub struct Names {
    spelled: FxHashMap<CompactString, usize>,
    lowered: FxHashMap<CompactString, usize>,
    count: usize,
}

impl Names {
    pub fn new<'a>(known: impl IntoIterator<Item = &'a str>) -> Names {
        let mut names = Names::default();
        known.into_iter().for_each(|name| names.push(name));
        names
    }

    pub fn push(&mut self, name: &str) {
        let name = CompactString::from(name.trim());
        self.lowered
            .entry(name.to_lowercase())
            .or_insert(self.count);
        self.spelled.entry(name).or_insert(self.count);
        self.count += 1;
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        let name = name.trim();
        let lowered = || self.lowered.get(name.to_lowercase().as_str());
        self.spelled.get(name).or_else(lowered).copied()
    }
}
