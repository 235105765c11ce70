//! This module writes a report as Markdown.

use std::ffi::OsStr;

use super::handout::Piece;
use crate::text::printable;

/// Escapes users' text, so that neither Markdown nor HTML acts on it or turns it into a link.
fn escaped(text: &str) -> String {
    let text = printable(text);
    let escape = |(at, letter): (usize, char)| {
        let before = &text[..at];
        let after = &text[at + letter.len_utf8()..];
        let ends_word = after.is_empty() || after.starts_with(' ');
        let is_active = match letter {
            '<' | '>' | '&' => return html_escape::encode_text(&letter.to_string()).into_owned(),
            // An address is made a link even where it is escaped, but not across a word joiner.
            '@' if after.contains('.') => return "\\@&#8288;".into(),
            '.' if before.to_ascii_lowercase().ends_with("www") => true,
            '.' | ')' => ends_word && at > 0 && before.bytes().all(|byte| byte.is_ascii_digit()),
            '-' | '+' | '=' => at == 0 && !after.starts_with(|next: char| next.is_ascii_digit()),
            ':' => !ends_word,
            _ => "\\`*_[]|~!$@#".contains(letter),
        };
        format!("{}{letter}", if is_active { "\\" } else { "" })
    };
    text.char_indices().map(escape).collect()
}

/// Returns a file's name as a link to it.
pub fn linked(name: &OsStr) -> String {
    let spell = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    name.as_encoded_bytes().iter().map(spell).collect()
}

fn table(rows: &[Vec<String>]) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cells = |row: &Vec<String>| {
        let cell = |column: usize| {
            row.get(column)
                .map(|cell| escaped(cell))
                .unwrap_or_default()
        };
        (0..rows[0].len()).map(cell).collect()
    };
    let mut lines: Vec<String> = rows.iter().map(cells).map(line).collect();
    lines.insert(1, line(vec!["---".into(); rows[0].len()]));
    lines.concat()
}

/// Writes the report. `link` gives where a picture is, unless it is to be inside the text.
pub fn text(pieces: &[Piece], link: impl Fn(&str) -> Option<String>) -> String {
    let written = |piece: &Piece| match piece {
        Piece::Title(title) => format!("# {}\n", escaped(title)),
        Piece::Lead(text) => format!("**{}**\n", escaped(text)),
        Piece::Heading(heading) => format!("## {heading}\n"),
        Piece::Paragraph(text) => escaped(text) + "\n",
        Piece::List(items) => items
            .iter()
            .map(|item| format!("- {}\n", escaped(item)))
            .collect(),
        Piece::Table(rows) => table(rows),
        Piece::Picture(name, svg) => {
            link(name).map_or_else(|| svg.clone(), |link| format!("![The {name}](<{link}>)\n"))
        }
        Piece::Source(source) => {
            let longest = source.split(|letter| letter != '`').map(str::len).max();
            let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
            format!("{fence}yaml\n{source}\n{fence}\n")
        }
    };
    pieces
        .iter()
        .map(written)
        .collect::<Vec<String>>()
        .join("\n")
}
