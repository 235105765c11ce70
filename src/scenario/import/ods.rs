//! This module reads the cells of OpenDocument workbooks, as calamine drops the mark of a
//! percentage from these and fills in every empty cell.

use quick_xml::events::BytesStart;

use super::grid::{Allowance, UNCOMPUTED};
use super::marks::Marks;
use super::ods_styles::Styles;
use super::packed::{Archive, attribute};
use super::scan::{Seen, scan};
use super::typeset::push_raised;
use super::{Row, stored};
use crate::error::{Result, bail};

fn repeats(element: &BytesStart, name: &str) -> usize {
    attribute(element, name)
        .and_then(|count| count.parse::<u32>().ok())
        .map_or(1, |count| count as usize)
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

/// Returns the cell's stored number, if it has one, with the unit that its format gives it.
fn number(cell: &BytesStart, unit: &str) -> Option<String> {
    let value = || attribute(cell, "value")?.parse().ok();
    match attribute(cell, "value-type")?.as_str() {
        "percentage" => value().map(stored::percentage),
        "time" => seconds(&attribute(cell, "time-value")?).map(stored::time),
        "float" | "currency" => value().map(|value| stored::number(value, unit)),
        _ => None,
    }
}

/// Returns what is shown after the stored value itself, for programs that write no formats.
fn after_value<'a>(cell: &BytesStart, shown: &'a str) -> &'a str {
    let is_stored = |number: &str| {
        let number: Option<f64> = number.replace(',', ".").parse().ok();
        number.is_some() && number == attribute(cell, "value").and_then(|value| value.parse().ok())
    };
    shown
        .split_once(char::is_whitespace)
        .filter(|(number, _)| is_stored(number))
        .map_or("", |(_, rest)| rest)
}

/// This holds a workbook as far as it has been read.
#[derive(Default)]
struct Book {
    sheets: Vec<(String, Vec<Row>, Marks)>,
    styles: Styles,
    allowance: Allowance,
    /// Each run of columns has its style, and the index of the column after it.
    column_styles: Vec<(usize, Option<String>)>,
    row: Row,
    row_style: Option<String>,
    row_repeats: usize,
    is_hidden: bool,
    is_struck: bool,
    /// This cell is open, at this depth.
    cell: Option<(BytesStart<'static>, usize)>,
    shown: String,
    /// So many elements are open.
    depth: usize,
    /// A comment or drawing, whose text is not the cell's, is open at this depth.
    aside: Option<usize>,
    /// A span of raised text is open at this depth.
    raised: Option<usize>,
}

/// Returns each sheet's name, rows and marks.
pub fn read(archive: &mut Archive) -> Result<Vec<(String, Vec<Row>, Marks)>> {
    let mut book: Book = Book::default();
    scan(archive, "styles.xml", |seen| {
        book.styles.see(seen);
        Ok(())
    })?;
    scan(archive, "content.xml", |seen| book.see(seen))?;
    Ok(book.sheets)
}

impl Book {
    fn see(&mut self, seen: Seen) -> Result<()> {
        if self.sheets.is_empty() {
            self.styles.see(seen);
        }
        match seen {
            Seen::Element(element) => {
                self.depth += 1;
                if self.aside.is_none() {
                    self.open(element);
                }
            }
            Seen::Text(_) if self.aside.is_some() || self.cell.is_none() => {}
            Seen::Text(text) if self.raised.is_some() => push_raised(&mut self.shown, text),
            Seen::Text(text) => self.shown.push_str(text),
            Seen::End(tag) => {
                match tag {
                    _ if self.aside.is_some() => {}
                    "table-cell" | "covered-table-cell" => self.end_cell()?,
                    "table-row" => self.end_row(),
                    _ => {}
                }
                self.aside = self.aside.filter(|start| *start < self.depth);
                self.raised = self.raised.filter(|start| *start < self.depth);
                self.depth = self.depth.saturating_sub(1);
            }
        }
        Ok(())
    }

    fn open(&mut self, element: &BytesStart) {
        let style = || {
            self.styles
                .named(attribute(element, "style-name").as_deref())
        };
        let is_in_cell = self
            .cell
            .as_ref()
            .is_some_and(|(_, depth)| depth + 1 == self.depth);
        match element.local_name().as_ref() {
            "p" | "h" | "line-break" => self.shown.push('\n'),
            // Only its paragraphs are a cell's text, and all else is anchored to it.
            _ if is_in_cell => self.aside = Some(self.depth),
            "annotation" | "frame" | "note" | "shapes" | "tracked-changes" => {
                self.aside = Some(self.depth)
            }
            "s" | "tab" => self.shown.push(' '),
            "span" if style().is_some_and(|style| style.is_raised) => {
                self.raised = self.raised.or(Some(self.depth))
            }
            "table" => {
                let marks: Marks = Marks {
                    is_hidden_sheet: style().is_some_and(|style| style.is_hidden),
                    ..Marks::default()
                };
                self.sheets.push((
                    attribute(element, "name").unwrap_or_default(),
                    Vec::new(),
                    marks,
                ));
                self.column_styles.clear();
                self.row = Row::on_line(1);
            }
            "table-column" => {
                let start = self.column_styles.last().map_or(0, |(end, _)| *end);
                self.column_styles.push((
                    start + repeats(element, "number-columns-repeated"),
                    attribute(element, "default-cell-style-name"),
                ));
            }
            "table-row" => {
                self.row_repeats = repeats(element, "number-rows-repeated");
                self.row_style = attribute(element, "default-cell-style-name");
                self.is_hidden =
                    attribute(element, "visibility").is_some_and(|own| own != "visible");
                self.is_struck = false;
            }
            "table-cell" | "covered-table-cell" => {
                self.cell = Some((element.clone().into_owned(), self.depth));
                self.shown.clear();
            }
            _ => {}
        }
    }

    fn end_cell(&mut self) -> Result<()> {
        let (Some((cell, _)), Some((.., marks))) = (self.cell.take(), self.sheets.last_mut())
        else {
            bail!("this is no spreadsheet; give an .ods or .xlsx workbook")
        };
        let first = self.row.width;
        let copies: usize = repeats(&cell, "number-columns-repeated");
        let own_style: Option<String> = attribute(&cell, "style-name");
        let date: Option<String> = attribute(&cell, "date-value");
        let has_value: bool = attribute(&cell, "value-type").is_some();
        let shown: &str = match self.shown.trim() {
            "" if self.shown.is_empty() && attribute(&cell, "formula").is_some() => UNCOMPUTED,
            text => date.as_deref().unwrap_or(text),
        };
        let end = (first + copies).min(u32::MAX as usize);
        if !shown.is_empty() || has_value {
            self.allowance
                .spend(copies.saturating_mul(self.row_repeats.max(1)), shown)?;
            // A repeated cell may reach into columns of different formats.
            for column in first..end {
                let run = self
                    .column_styles
                    .partition_point(|(end, _)| *end <= column);
                let of_column = self
                    .column_styles
                    .get(run)
                    .and_then(|(_, style)| style.as_deref());
                let style = own_style
                    .as_deref()
                    .or(self.row_style.as_deref())
                    .or(of_column);
                let unit = self.styles.literal(style);
                let number: Option<String> = number(
                    &cell,
                    unit.map_or("", |unit| {
                        if unit.is_empty() {
                            after_value(&cell, shown)
                        } else {
                            unit
                        }
                    }),
                );
                marks
                    .scaled
                    .extend((number.is_some() && unit.is_none()).then_some(column));
                if attribute(&cell, "formula").is_some()
                    && attribute(&cell, "value").is_some_and(|value| value == "0")
                {
                    marks.zero_results.push((self.row.line, column));
                }
                self.is_struck |= self
                    .styles
                    .named(style)
                    .is_some_and(|style| style.is_struck);
                self.row
                    .push(column, number.as_deref().unwrap_or(shown), number.is_some());
            }
            if let span @ 2.. = repeats(&cell, "number-rows-spanned") {
                marks
                    .merged
                    .push((first, self.row.line..self.row.line + span));
            }
        }
        self.row.width = end;
        Ok(())
    }

    fn end_row(&mut self) {
        let next = Row::on_line(self.row.line + self.row_repeats);
        let lines = self.row.line..next.line;
        let done: Row = std::mem::replace(&mut self.row, next);
        if !done.cells.is_empty()
            && let Some((_, rows, marks)) = self.sheets.last_mut()
        {
            if self.is_hidden {
                marks.hidden.extend(lines.clone());
            }
            if self.is_struck {
                marks.struck.extend(lines.clone());
            }
            rows.extend(lines.map(|line| Row {
                line,
                ..done.clone()
            }));
        }
    }
}
