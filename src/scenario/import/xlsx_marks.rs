//! This module reads what calamine's stream of cells leaves out of an Excel sheet: merged cells,
//! hidden rows, raised digits, and formulas that were saved without their results.

use quick_xml::events::BytesStart;

use super::grid::{Allowance, UNCOMPUTED, trimmed};
use super::marks::Marks;
use super::packed::{Archive, attribute};
use super::scan::{Seen, scan};
use super::xlsx_text::{RichText, raised_strings};
use super::{Cell, Row};
use crate::error::Result;

/// Returns the `wanted` attribute of the element that has this value under `key`.
fn look_up(
    archive: &mut Archive,
    path: &str,
    (key, value): (&str, &str),
    wanted: &str,
) -> Result<String> {
    let mut found = None;
    scan(archive, path, |seen| {
        if let Seen::Element(element) = seen
            && found.is_none()
            && attribute(element, key).is_some_and(|own| own == value)
        {
            found = attribute(element, wanted);
        }
        Ok(())
    })?;
    Ok(found.unwrap_or_default())
}

/// Converts a reference such as `B7` to its column and line.
fn place(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) =
        reference.split_at(reference.find(|own: char| !own.is_ascii_uppercase())?);
    let number = letters
        .bytes()
        .take(3)
        .fold(0, |sum, letter| 26 * sum + usize::from(letter - b'A') + 1);
    Some((number.checked_sub(1)?, digits.parse::<u32>().ok()? as usize))
}

fn merged(element: &BytesStart) -> Option<(usize, std::ops::Range<usize>)> {
    let corners = attribute(element, "ref")?;
    let (first, last) = corners.split_once(':')?;
    let (column, top) = place(first)?;
    let (_, bottom) = place(last)?;
    (top < bottom).then_some((column, top..bottom + 1))
}

/// Returns whether the workbook asks to be calculated when it is opened, as one from a program that
/// calculates nothing does. Such a program saves 0 as each formula's result.
fn awaits_calculation(archive: &mut Archive) -> Result<bool> {
    let mut awaits = false;
    scan(archive, "xl/workbook.xml", |seen| {
        if let Seen::Element(element) = seen {
            awaits |= matches!(
                attribute(element, "fullCalcOnLoad").as_deref(),
                Some("1" | "true")
            );
        }
        Ok(())
    })?;
    Ok(awaits)
}

pub fn add(archive: &mut Archive, sheet: &str, rows: &mut [Row], marks: &mut Marks) -> Result<()> {
    let id = look_up(archive, "xl/workbook.xml", ("name", sheet), "id")?;
    let target = look_up(archive, "xl/_rels/workbook.xml.rels", ("Id", &id), "Target")?;
    let path = target
        .strip_prefix('/')
        .map_or(format!("xl/{target}"), String::from);
    let mut line = 0;
    let mut cell = BytesStart::new("c");
    let zero_is_no_result = awaits_calculation(archive)?;
    let raised = raised_strings(archive)?;
    let mut allowance: Allowance = Allowance::default();
    let mut inline: RichText = RichText::default();
    let mut value: String = String::new();
    let mut has_formula = false;
    let mut is_in_value = false;
    scan(archive, &path, |seen| {
        inline.see(seen);
        match seen {
            Seen::Element(element) => match element.local_name().as_ref() {
                "row" => {
                    let number = attribute(element, "r").and_then(|own| own.parse::<u32>().ok());
                    line = number.map_or(line + 1, |number| number as usize);
                    let is_hidden =
                        matches!(attribute(element, "hidden").as_deref(), Some("1" | "true"));
                    marks.hidden.extend(is_hidden.then_some(line));
                }
                "c" => cell = element.clone().into_owned(),
                "f" => has_formula = true,
                "v" | "is" => is_in_value = true,
                "mergeCell" => marks.merged.extend(merged(element)),
                _ => {}
            },
            Seen::Text(text) if is_in_value => value.push_str(text),
            Seen::End("v" | "is") => is_in_value = false,
            Seen::End("c") => {
                let is_of_type = |kind: &str| attribute(&cell, "t").is_some_and(|own| own == kind);
                // A formula whose result is text may rightly give none.
                let lacks_result = has_formula
                    && (value.is_empty() || (zero_is_no_result && value == "0"))
                    && !is_of_type("str");
                let shared = || {
                    if is_of_type("s") {
                        raised.get(&value.parse().ok()?).cloned()
                    } else {
                        None
                    }
                };
                let text: Option<String> = inline
                    .take()
                    .or_else(shared)
                    .or(lacks_result.then(|| UNCOMPUTED.into()));
                if let Some(text) = text {
                    allowance.spend(1, &text)?;
                    put(rows, &cell, &text);
                }
                if has_formula && value == "0" {
                    let own: Option<(usize, usize)> =
                        attribute(&cell, "r").and_then(|reference| place(&reference));
                    marks
                        .zero_results
                        .extend(own.map(|(column, line)| (line, column)));
                }
                has_formula = false;
                value.clear();
            }
            Seen::Text(_) | Seen::End(_) => {}
        }
        Ok(())
    })?;
    marks.hidden.sort_unstable();
    Ok(())
}

/// Gives a cell this text, in place of any that it has.
fn put(rows: &mut [Row], cell: &BytesStart, text: &str) -> Option<()> {
    let (column, line) = place(&attribute(cell, "r")?)?;
    let index = rows.binary_search_by_key(&line, |row| row.line).ok()?;
    rows[index].replace(Cell {
        column: column as u32,
        text: trimmed(text).into(),
        is_number: false,
    });
    Some(())
}
