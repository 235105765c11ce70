//! Decodes files as people's tools save them, and encodes text back in the same form.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use rustc_hash::FxHashMap;

use crate::error::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextFormat {
    encoding: &'static Encoding,
    byte_order_mark: bool,
    line_end: &'static str,
}

impl Default for TextFormat {
    fn default() -> Self {
        TextFormat {
            encoding: UTF_8,
            byte_order_mark: false,
            line_end: "\n",
        }
    }
}

fn detected(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        // YAML defines these two starts, and a scenario that has one is saved with it.
        [1..=255, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, ..] => UTF_16BE,
        // The detector is slow on a large file.
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            // A Western domain makes Windows-1252 win where a few letters fit several code pages.
            detector.guess(Some(b"de"), Utf8Detection::Deny)
        }
    }
}

/// Returns the text with `\n` line ends, and the form that it came in.
pub fn decode(bytes: &[u8]) -> Result<(String, TextFormat)> {
    let (text, encoding, is_malformed) = detected(bytes).decode(bytes);
    // Old tools end a file with Ctrl-Z, and some add a second byte-order mark.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    if is_malformed || text.contains('\0') {
        bail!(
            "this is not a text file in a known encoding; give a scenario, a table, a workbook or a topology, saved as UTF-8"
        );
    }
    let line_end = if text.contains("\r\n") {
        "\r\n"
    } else if text.contains('\r') && !text.contains('\n') {
        "\r"
    } else {
        "\n"
    };
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.into()
    };
    let format = TextFormat {
        encoding,
        byte_order_mark: Encoding::for_bom(bytes).is_some(),
        line_end,
    };
    Ok((text, format))
}

impl TextFormat {
    /// Names the encoding, unless it is one of Unicode's.
    pub fn note(&self) -> Option<String> {
        let name = self.encoding.name();
        (self.encoding.output_encoding() != UTF_8).then(|| {
            format!("the file was read as {name}; if names look wrong, save it again as UTF-8")
        })
    }

    pub fn can_hold(&self, text: &str) -> bool {
        !self.encoding.encode(text).2
    }

    /// Returns the text in this form, or in UTF-8 if it has letters that the encoding lacks. Each
    /// line that the `old` file has too ends as it does there.
    pub fn encode(&self, text: &str, old: &[u8]) -> Vec<u8> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let old = self.encoding.decode(old).0;
        let text = mark.to_string() + &with_ends_of(&old, text, self.line_end);
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let bytes = if self.encoding == UTF_16LE {
                u16::to_le_bytes
            } else {
                u16::to_be_bytes
            };
            return text.encode_utf16().flat_map(bytes).collect();
        }
        match self.encoding.encode(&text) {
            (bytes, _, false) => bytes.into_owned(),
            _ => text.into_bytes(),
        }
    }
}

/// Returns each line without its end, and that end.
fn lines(mut text: &str) -> Vec<(&str, &str)> {
    let mut lines = Vec::new();
    while let Some(at) = text.find(['\r', '\n']) {
        let end = ["\r\r\n", "\r\n", "\r", "\n"]
            .into_iter()
            .find(|end| text[at..].starts_with(end))
            .unwrap_or("\n");
        lines.push((&text[..at], end));
        text = &text[at + end.len()..];
    }
    lines
}

fn with_ends_of(old: &str, text: &str, usual: &str) -> String {
    let old = if old.contains('\r') {
        lines(old)
    } else {
        Vec::new()
    };
    if old.iter().all(|(_, end)| *end == usual) {
        return text.replace('\n', usual);
    }
    let new = lines(text);
    let is_same = |(old, new): &(&(&str, &str), &(&str, &str))| old.0 == new.0;
    let head = old.iter().zip(&new).take_while(is_same).count();
    let tail = old[head..]
        .iter()
        .rev()
        .zip(new[head..].iter().rev())
        .take_while(is_same)
        .count();
    let mut ends: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for (line, end) in old[head..old.len() - tail].iter().rev() {
        ends.entry(line).or_default().push(end);
    }
    let mut result = String::with_capacity(text.len() + new.len());
    for (index, (line, _)) in new.iter().enumerate() {
        let own = match (index + old.len()).checked_sub(new.len()) {
            _ if index < head => old[index].1,
            Some(from_the_end) if index >= new.len() - tail => old[from_the_end].1,
            _ => ends
                .get_mut(*line)
                .and_then(Vec::pop)
                .or(old.get(index).map(|line| line.1))
                .unwrap_or(usual),
        };
        // A lone CR before an empty line that ends in LF would read as one line end.
        let is_swallowed = result.ends_with('\r') && line.is_empty() && own.ends_with('\n');
        result.extend([*line, if is_swallowed { "\r" } else { own }]);
    }
    result + text.rsplit('\n').next().unwrap_or_default()
}
