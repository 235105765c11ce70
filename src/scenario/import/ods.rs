//! OpenDocument workbooks. calamine drops the mark of a percentage from these, and fills in every
//! empty cell, so the cells are read here.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;

use super::grid::{Allowance, Row, UNCOMPUTED};
use super::marks::Marks;
use super::packed::{Archive, attribute, damaged};
use super::stored;
use crate::error::{Result, bail};

fn repeats(element: &BytesStart, name: &str) -> usize {
    attribute(element, name)
        .and_then(|count| count.parse::<u32>().ok())
        .map_or(1, |count| count as usize)
}

fn is_other_than(element: &BytesStart, name: &str, usual: &str) -> bool {
    attribute(element, name).is_some_and(|own| own != usual)
}

/// Converts a duration such as `PT02H30M00S` to seconds.
fn seconds(text: &str) -> Option<f64> {
    let (days, mut rest) = text.strip_prefix('P')?.split_once('T')?;
    let days = if days.is_empty() {
        0.0
    } else {
        days.strip_suffix('D')?.parse().ok()?
    };
    let mut total = days * 86_400.0;
    for (sign, size) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(sign) {
            total += size * count.parse::<f64>().ok()?;
            rest = after;
        }
    }
    Some(total)
}

/// Returns the cell's stored number, if it has one.
fn number(cell: &BytesStart, shown: &str) -> Option<String> {
    let value = || attribute(cell, "value")?.parse().ok();
    match attribute(cell, "value-type")?.as_str() {
        "percentage" => value().map(stored::percentage),
        "time" => seconds(&attribute(cell, "time-value")?).map(stored::time),
        "float" | "currency" => {
            let after = shown.trim_start_matches(|letter: char| {
                letter.is_ascii_digit() || ".,'-+Ee ".contains(letter)
            });
            value().map(|value| stored::number(value, after))
        }
        _ => None,
    }
}

/// Returns each sheet's name, rows and marks.
pub fn read(archive: &mut Archive) -> Result<Vec<(String, Vec<Row>, Marks)>> {
    let content = BufReader::new(archive.by_name("content.xml").map_err(damaged)?);
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    reader.config_mut().expand_empty_elements = true;
    let mut sheets: Vec<(String, Vec<Row>, Marks)> = Vec::new();
    let mut allowance = Allowance::default();
    let mut row = Row::on_line(1);
    let mut row_repeats = 1;
    let mut cell = None;
    let mut shown = String::new();
    let mut style = None;
    let mut struck_styles = FxHashSet::default();
    let mut is_hidden = false;
    let mut is_struck = false;
    // How many elements are open, and how many were when a comment or a drawing began.
    let mut depth = 0usize;
    let mut aside = None;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => {
                depth += 1;
                match element.local_name().as_ref() {
                    _ if aside.is_some() => {}
                    "annotation" | "frame" | "shapes" | "tracked-changes" => aside = Some(depth),
                    "table" => {
                        sheets.push((
                            attribute(&element, "name").unwrap_or_default(),
                            Vec::new(),
                            Marks::default(),
                        ));
                        row = Row::on_line(1);
                    }
                    "style" => style = attribute(&element, "name"),
                    "text-properties"
                        if is_other_than(&element, "text-line-through-style", "none") =>
                    {
                        struck_styles.extend(style.take())
                    }
                    "table-row" => {
                        row_repeats = repeats(&element, "number-rows-repeated");
                        is_hidden = is_other_than(&element, "visibility", "visible");
                        is_struck = false;
                    }
                    "table-cell" | "covered-table-cell" => {
                        (cell, shown) = (Some(element.into_owned()), String::new())
                    }
                    "p" | "line-break" => shown.push('\n'),
                    "s" | "tab" => shown.push(' '),
                    _ => {}
                }
            }
            Event::End(element) => {
                match element.local_name().as_ref() {
                    _ if aside.is_some() => aside = aside.filter(|start| *start < depth),
                    "table-cell" | "covered-table-cell" => {
                        let Some(cell) = cell.take() else {
                            bail!("this is no spreadsheet; give an .ods or .xlsx workbook")
                        };
                        let copies = repeats(&cell, "number-columns-repeated");
                        let number = number(&cell, shown.trim());
                        let text = match number.as_deref().unwrap_or(shown.trim()) {
                            "" if shown.is_empty() && attribute(&cell, "formula").is_some() => {
                                UNCOMPUTED
                            }
                            text => text,
                        };
                        let end = (row.width + copies).min(u32::MAX as usize);
                        if !text.is_empty() {
                            allowance.spend(copies.saturating_mul(row_repeats.max(1)), text)?;
                            is_struck |= !struck_styles.is_empty()
                                && attribute(&cell, "style-name")
                                    .is_some_and(|own| struck_styles.contains(&own));
                            if let (Some((.., marks)), span @ 2..) =
                                (sheets.last_mut(), repeats(&cell, "number-rows-spanned"))
                            {
                                marks.merged.push((row.width, row.line..row.line + span));
                            }
                            (row.width..end)
                                .for_each(|column| row.push(column, text, number.is_some()));
                        }
                        row.width = end;
                    }
                    "table-row" => {
                        let next = Row::on_line(row.line + row_repeats);
                        let lines = row.line..next.line;
                        let done = std::mem::replace(&mut row, next);
                        if !done.cells.is_empty()
                            && let Some((_, rows, marks)) = sheets.last_mut()
                        {
                            if is_hidden {
                                marks.hidden.extend(lines.clone());
                            }
                            if is_struck {
                                marks.struck.extend(lines.clone());
                            }
                            rows.extend(lines.map(|line| Row {
                                line,
                                ..done.clone()
                            }));
                        }
                    }
                    _ => {}
                }
                depth = depth.saturating_sub(1);
            }
            Event::Text(text) if aside.is_none() => shown.push_str(&text.xml10_content()),
            Event::GeneralRef(name) if aside.is_none() => {
                shown.push_str(&html_escape::decode_html_entities(&format!(
                    "&{};",
                    name.xml10_content()
                )));
            }
            Event::Eof if depth > 0 => return Err(damaged("its cells end early")),
            Event::Eof => return Ok(sheets),
            _ => {}
        }
    }
}
