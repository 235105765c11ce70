//! Respells valid or harmless text that the YAML parsers refuse. Each character is replaced by one
//! character, so that every place that they report is a place in the user's own text.

use std::borrow::Cow;

use saphyr_parser::Marker;

const NO_BREAK: char = '\u{a0}';
/// Surrogates are shifted by this much, into the private use area.
const SURROGATE_SHIFT: u32 = 0x1000;

pub struct Legible<'a> {
    pub text: Cow<'a, str>,
    /// So many characters were put in front of the first value.
    pub added: usize,
    pub has_surrogates: bool,
}

impl<'a> Legible<'a> {
    pub fn new(original: &'a str) -> Legible<'a> {
        let mut text = without_harmless_tabs(with_plain_spaces(original));
        let pairs: Vec<usize> = escaped_pairs(&text, 'd').collect();
        for &at in &pairs {
            respell_pair(text.to_mut(), at, "e");
        }
        // Any opening brace might be a key's, so the parser would hold all that follows in memory.
        let blank = text.len() - text.trim_start().len();
        let is_json = text.trim_start().starts_with('{');
        if is_json {
            let line = text[..blank].rfind('\n').map_or(0, |end| end + 1);
            text.to_mut().insert_str(line, "--- ");
        }
        Legible {
            text,
            added: if is_json { 4 } else { 0 },
            has_surrogates: !pairs.is_empty(),
        }
    }
}

/// Replaces no-break spaces, as in text copied from a web page, where YAML needs plain ones: in the
/// indentation, and after a dash, colon or comma.
fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    if !text.contains(NO_BREAK) {
        return text.into();
    }
    let mut is_structural = true;
    let mut quote = None;
    let plain = |letter: char| {
        let letter = if letter == NO_BREAK && is_structural && quote.is_none() {
            ' '
        } else {
            letter
        };
        quote = if quote.is_none() && is_structural && matches!(letter, '"' | '\'') {
            Some(letter)
        } else {
            quote.filter(|&open| open != letter && letter != '\n')
        };
        is_structural = matches!(letter, '\n' | ' ' | '-' | ':' | ',' | '{' | '[');
        letter
    };
    text.chars().map(plain).collect()
}

/// Replaces the tabs that indent nothing: on a blank line, before a comment, and after a dash.
fn without_harmless_tabs(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains('\t') {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let content = line.trim_start_matches([' ', '\t']);
        let lead = if content.trim().is_empty() || content.starts_with('#') {
            line.len() - content.len()
        } else {
            let after_dash = line.trim_start_matches(' ').strip_prefix('-');
            after_dash.map_or(0, |rest| {
                line.len() - rest.trim_start_matches([' ', '\t']).len()
            })
        };
        plain.extend([&line[..lead].replace('\t', " "), &line[lead..]]);
    }
    plain.into()
}

/// Returns where escaped surrogate pairs with this first digit start. JSON spells an emoji so:
/// `\ud83d\ude00`.
fn escaped_pairs(text: &str, first: char) -> impl Iterator<Item = usize> {
    let is_half = move |at: usize, second: &str| {
        let digits = text
            .get(at..at + 6)
            .and_then(|escape| escape.strip_prefix("\\u"));
        digits.is_some_and(|digits| {
            let digits = digits.to_ascii_lowercase();
            digits.bytes().all(|digit| digit.is_ascii_hexdigit())
                && digits.starts_with(first)
                && second.contains(&digits[1..2])
        })
    };
    let starts = text.match_indices("\\u").map(|(at, _)| at);
    starts.filter(move |&at| is_half(at, "89ab") && is_half(at + 6, "cdef"))
}

fn respell_pair(text: &mut String, at: usize, digit: &str) {
    for at in [at + 2, at + 8] {
        let is_capital = text.as_bytes()[at].is_ascii_uppercase();
        text.replace_range(
            at..=at,
            &if is_capital {
                digit.to_uppercase()
            } else {
                digit.into()
            },
        );
    }
}

/// Returns a value as its writer meant it, from text that [has
/// surrogates](Legible::has_surrogates).
pub fn restored(value: &str) -> String {
    let mut text = value.to_string();
    // Outside double quotes, an escape is only text.
    escaped_pairs(value, 'e').for_each(|at| respell_pair(&mut text, at, "d"));
    let half = |unit: u16| match u32::from(unit) {
        moved @ 0xe800..0xf000 => (moved - SURROGATE_SHIFT) as u16,
        _ => unit,
    };
    String::from_utf16(&text.encode_utf16().map(half).collect::<Vec<u16>>()).unwrap_or(text)
}

/// Converts the parser's character counts to byte offsets, for places that are asked for in order.
pub struct Offsets<'a> {
    text: &'a str,
    is_ascii: bool,
    characters: usize,
    bytes: usize,
}

impl<'a> Offsets<'a> {
    pub fn new(text: &'a str) -> Self {
        Offsets {
            text,
            is_ascii: text.is_ascii(),
            characters: 0,
            bytes: 0,
        }
    }

    pub fn of(&mut self, place: Marker) -> usize {
        if self.is_ascii {
            return place.index().min(self.text.len());
        }
        let passed = self.text[self.bytes..]
            .chars()
            .take(place.index().saturating_sub(self.characters));
        self.bytes += passed.map(char::len_utf8).sum::<usize>();
        self.characters = self.characters.max(place.index());
        self.bytes
    }
}
