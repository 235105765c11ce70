//! What calamine's stream of cells leaves out of an Excel sheet: merged cells, hidden rows, and
//! formulas that were saved without their results.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use super::grid::{Cell, Row, UNCOMPUTED};
use super::marks::Marks;
use super::packed::{Archive, attribute, damaged};
use crate::error::Result;

enum Seen<'a> {
    Element(&'a BytesStart<'a>),
    Text,
    End(&'a str),
}

fn scan(archive: &mut Archive, path: &str, mut visit: impl FnMut(Seen)) -> Result<()> {
    let stored = archive
        .file_names()
        .flatten()
        .find(|own| own.replace('\\', "/").eq_ignore_ascii_case(path));
    let Some(stored) = stored.map(String::from) else {
        return Ok(());
    };
    let content = BufReader::new(archive.by_name(&stored).map_err(damaged)?);
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    reader.config_mut().expand_empty_elements = true;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => visit(Seen::Element(&element)),
            Event::Text(_) => visit(Seen::Text),
            Event::End(element) => visit(Seen::End(element.local_name().as_ref())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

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

pub fn add(archive: &mut Archive, sheet: &str, rows: &mut [Row], marks: &mut Marks) -> Result<()> {
    let id = look_up(archive, "xl/workbook.xml", ("name", sheet), "id")?;
    let target = look_up(archive, "xl/_rels/workbook.xml.rels", ("Id", &id), "Target")?;
    let path = target
        .strip_prefix('/')
        .map_or(format!("xl/{target}"), String::from);
    let mut line = 0;
    let mut cell = BytesStart::new("c");
    let mut lacks_result = false;
    let mut is_in_value = false;
    scan(archive, &path, |seen| match seen {
        Seen::Element(element) => match element.local_name().as_ref() {
            "row" => {
                let number = attribute(element, "r").and_then(|own| own.parse::<u32>().ok());
                line = number.map_or(line + 1, |number| number as usize);
                let is_hidden =
                    matches!(attribute(element, "hidden").as_deref(), Some("1" | "true"));
                marks.hidden.extend(is_hidden.then_some(line));
            }
            "c" => cell = element.clone().into_owned(),
            // A formula whose result is text may rightly give none.
            "f" => lacks_result = attribute(&cell, "t").as_deref() != Some("str"),
            "v" | "is" => is_in_value = true,
            "mergeCell" => marks.merged.extend(merged(element)),
            _ => {}
        },
        Seen::Text => lacks_result &= !is_in_value,
        Seen::End("c") => {
            if let Some(reference) = lacks_result.then(|| attribute(&cell, "r")).flatten() {
                put_uncomputed(rows, &reference);
            }
            lacks_result = false;
            is_in_value = false;
        }
        Seen::End(_) => {}
    })?;
    marks.hidden.sort_unstable();
    Ok(())
}

fn put_uncomputed(rows: &mut [Row], reference: &str) -> Option<()> {
    let (column, line) = place(reference)?;
    let index = rows.binary_search_by_key(&line, |row| row.line).ok()?;
    rows[index].fill(Cell {
        column: column as u32,
        text: UNCOMPUTED.into(),
        is_number: false,
    });
    Some(())
}
