//! This module lays out the members of a bracketed collection anew, each with its own comments.

use super::regions::{Member, Region};

/// A member of a new collection has its text, and the old member that it continues.
pub struct MemberText {
    pub text: String,
    pub origin: Option<usize>,
}

/// This is the text between two members, or between a member and a bracket.
struct Gap<'a> {
    has_comma: bool,
    /// This is the comment on the line of what comes before, with the spaces before it.
    beside: String,
    /// These are whole lines of comment, each after its line end.
    above: String,
    /// This is the indentation of what comes after, if that starts a line.
    indent: Option<&'a str>,
    /// This is the anchor or tag of what comes after.
    properties: &'a str,
}

fn comment_at(line: &str) -> Option<usize> {
    let starts = |&at: &usize| {
        !line[..at]
            .split([' ', '\t', ','])
            .next_back()
            .is_some_and(|word| word.starts_with(['&', '!']))
    };
    line.match_indices('#').map(|(at, _)| at).find(starts)
}

impl<'a> Gap<'a> {
    fn read(text: &'a str) -> Gap<'a> {
        let code = |line: &'a str| &line[..comment_at(line).unwrap_or(line.len())];
        let lines: Vec<&str> = text.split('\n').collect();
        let first = lines[0];
        let last = lines[lines.len() - 1];
        let between = lines.iter().take(lines.len() - 1).skip(1);
        let without_comma = |line: &'a str| code(line).replace(',', "") + &line[code(line).len()..];
        let properties = last.trim_start_matches([' ', '\t', ',', '\u{a0}']);
        Gap {
            has_comma: lines.iter().any(|line| code(line).contains(',')),
            beside: comment_at(first).map_or(String::new(), |_| without_comma(first)),
            above: between
                .map(|line| format!("\n{}", without_comma(line)))
                .collect(),
            indent: (lines.len() > 1).then(|| &last[..last.len() - last.trim_start().len()]),
            properties,
        }
    }
}

pub fn join(
    text: &str,
    region: &Region,
    members: &[Member],
    pieces: Vec<MemberText>,
) -> Option<String> {
    let starts = members
        .iter()
        .map(|member| member.start)
        .chain([region.end - 1]);
    let ends = [region.start + 1]
        .into_iter()
        .chain(members.iter().map(|member| member.value.end));
    let gaps: Vec<&str> = ends
        .zip(starts)
        .map(|(from, to)| text.get(from..to))
        .collect::<Option<_>>()?;
    let is_in_place = pieces.len() == members.len()
        && pieces
            .iter()
            .enumerate()
            .all(|(index, piece)| piece.origin == Some(index));
    let has_comments = gaps
        .iter()
        .flat_map(|gap| gap.split('\n'))
        .any(|line| comment_at(line).is_some());
    let inside = if has_comments && !is_in_place && !members.is_empty() {
        line_by_line(
            &gaps.into_iter().map(Gap::read).collect::<Vec<Gap>>(),
            &pieces,
        )
    } else {
        between_the_same_gaps(&gaps, &pieces)
    };
    Some(
        [
            text.get(region.start..=region.start)?,
            &inside,
            text.get(region.end - 1..region.end)?,
        ]
        .concat(),
    )
}

/// Puts the members between the old separators, which stay where they are.
fn between_the_same_gaps(gaps: &[&str], pieces: &[MemberText]) -> String {
    let (opening, separators, closing) = match gaps {
        [opening, separators @ .., closing] => (*opening, separators, *closing),
        _ => ("", &[][..], gaps[0]),
    };
    let usual = separators
        .first()
        .filter(|text| !text.contains(['#', '&']))
        .unwrap_or(&", ");
    let mut text = opening.to_string();
    for (index, piece) in pieces.iter().enumerate() {
        text += index
            .checked_sub(1)
            .map_or("", |after| separators.get(after).unwrap_or(usual));
        text += &piece.text;
    }
    text + if pieces.is_empty() && closing.trim() == "," {
        ""
    } else {
        closing
    }
}

fn line_by_line(gaps: &[Gap], pieces: &[MemberText]) -> String {
    let opening = &gaps[0];
    let closing = &gaps[gaps.len() - 1];
    let usual = gaps.iter().find_map(|gap| gap.indent).unwrap_or_default();
    let mut text = opening.beside.clone();
    let mut ends_in_comment = !text.is_empty();
    for (position, piece) in pieces.iter().enumerate() {
        let own = piece.origin.map(|index| (&gaps[index], &gaps[index + 1]));
        let (above, properties, beside) = own.map_or(("", "", ""), |(before, after)| {
            (&before.above, before.properties, &after.beside)
        });
        if position > 0 || opening.indent.is_some() || !above.is_empty() {
            text += &format!(
                "{above}\n{}",
                own.and_then(|(before, _)| before.indent).unwrap_or(usual)
            );
        }
        let comma = if position + 1 < pieces.len() || closing.has_comma {
            ","
        } else {
            ""
        };
        let space = if beside.starts_with('#') { " " } else { "" };
        text += &format!("{properties}{}{comma}{space}{beside}", piece.text);
        ends_in_comment = !beside.is_empty();
    }
    match closing.indent {
        Some(indent) => format!("{text}{}\n{indent}", closing.above),
        None if ends_in_comment => format!("{text}\n{usual}"),
        None => text,
    }
}
