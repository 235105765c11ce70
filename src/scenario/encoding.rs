//! Decodes files as people's tools save them, and encodes text back in the same form.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, bail};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextFormat {
    encoding: &'static Encoding,
    byte_order_mark: bool,
    /// Nothing in the file said which encoding it has.
    is_guessed: bool,
    line_end: &'static str,
}

impl Default for TextFormat {
    fn default() -> Self {
        TextFormat {
            encoding: UTF_8,
            byte_order_mark: false,
            is_guessed: false,
            line_end: "\n",
        }
    }
}

/// Returns the text with `\n` line ends, and the form that it came in.
pub fn decode(bytes: &[u8]) -> Result<(String, TextFormat)> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) => {
            bail!("the file is in UTF-32; save it as UTF-8")
        }

        (Some(marked), _) => marked,
        (None, [1..=255, 0, _, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, 0, ..]) => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (declared(bytes).map_or_else(|| guessed(bytes), Ok)?, 0),
    };
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
    else {
        bail!(
            "the file is marked as {} but is not; save it again as UTF-8",
            encoding.name()
        )
    };
    // Old tools end a file with Ctrl-Z, and some add a second byte-order mark.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        bail!("this is not a text file; give a scenario, a table, a workbook or a topology");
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
    Ok((
        text,
        TextFormat {
            encoding,
            byte_order_mark: mark > 0,
            is_guessed: encoding == WINDOWS_1252 && declared(bytes).is_none(),
            line_end,
        },
    ))
}

/// Guesses Windows-1252, unless the bytes speak against it.
fn guessed(bytes: &[u8]) -> Result<&'static Encoding> {
    let refuse = |at: usize, cause: &str| {
        let line = 1 + bytes[..at].iter().filter(|byte| **byte == b'\n').count();
        Err(Error::new(format!("{cause}; save the file again as UTF-8")).on_line(line))
    };
    let mut sound = 0;
    let mut broken = 0;
    for chunk in bytes.utf8_chunks() {
        sound += chunk
            .valid()
            .chars()
            .filter(|letter| !letter.is_ascii())
            .count();
        broken += chunk.invalid().len();
    }
    if sound >= broken {
        let at = bytes
            .utf8_chunks()
            .next()
            .map_or(0, |chunk| chunk.valid().len());
        return refuse(
            at,
            "the file is mostly UTF-8, but this line is in another encoding",
        );
    }
    match bytes
        .iter()
        .position(|byte| [0x81, 0x8d, 0x8f, 0x90, 0x9d].contains(byte))
    {
        Some(at) => refuse(at, "the encoding is none of UTF-8, UTF-16 and Windows-1252"),
        None => Ok(WINDOWS_1252),
    }
}

/// Returns the encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let label = head
        .strip_prefix("<?xml")?
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| encoding.is_single_byte() || encoding.output_encoding() != UTF_8)
}

impl TextFormat {
    pub fn doubt(&self) -> Option<&'static str> {
        self.is_guessed.then_some(
            "the file was read as Windows-1252; if names look wrong, save it again as UTF-8",
        )
    }

    pub fn can_hold(&self, text: &str) -> bool {
        !self.encoding.is_single_byte() || !self.encoding.encode(text).2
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
