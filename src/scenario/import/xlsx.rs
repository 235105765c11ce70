//! Excel workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, Xlsx};

use super::grid::{Allowance, Row};
use super::marks::Marks;
use super::packed::damaged;
use super::stored;
use crate::error::Result;

/// Returns each sheet's name, rows and struck-out lines. Cells are streamed, since a stray one may
/// be a million rows down.
pub fn read(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>, Marks)>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    let mut allowance = Allowance::default();
    for sheet in workbook.sheets_metadata().to_vec() {
        let (mut rows, mut marks): (Vec<Row>, Marks) = Default::default();
        if sheet.typ == SheetType::WorkSheet {
            let mut cells = workbook
                .worksheet_cells_reader(&sheet.name)
                .map_err(damaged)?;
            while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
                let style = cells.styles().get(style);
                let format = style.and_then(|style| style.number_format.as_ref());
                let font = style.and_then(|style| style.font.as_ref());
                let (text, is_number) = text_of(
                    cell.get_value(),
                    format.map_or("", |format| &format.format_code),
                );
                if text.is_empty() {
                    continue;
                }
                allowance.spend(1, &text)?;
                let line = cell.get_position().0 as usize + 1;
                let column = cell.get_position().1 as usize;
                let mut row = rows
                    .pop_if(|row| row.line == line)
                    .unwrap_or(Row::on_line(line));
                row.push(column, &text, is_number);
                rows.push(row);
                marks
                    .struck
                    .extend(font.filter(|font| font.strikethrough).map(|_| line));
            }
        }
        rows.retain(|row| !row.cells.is_empty());
        rows.sort_by_key(|row| row.line);
        rows.iter_mut()
            .for_each(|row| row.cells.sort_by_key(|cell| cell.column));
        marks.struck.sort_unstable();
        sheets.push((sheet.name, rows, marks));
    }
    Ok(sheets)
}

/// Returns the format's own signs, and the text that it adds in quotes or behind backslashes.
fn split(format: &str) -> (String, String) {
    let mut signs = String::new();
    let mut literal = String::new();
    let mut letters = format.chars();
    while let Some(letter) = letters.next() {
        match letter {
            ';' => break,
            '"' => literal.extend(letters.by_ref().take_while(|letter| *letter != '"')),
            '\\' => literal.extend(letters.next()),
            '[' => _ = letters.find(|letter| *letter == ']'),
            _ => signs.push(letter.to_ascii_lowercase()),
        }
    }
    (signs, literal)
}

fn text_of(value: &DataRef, format: &str) -> (String, bool) {
    let number = |value: f64| match split(format) {
        (signs, _) if signs.contains('%') => (stored::percentage(value), true),
        (_, literal) => (stored::number(value, &literal), true),
    };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::DateTime(time) => {
            let signs = split(format).0;
            if time.is_duration()
                || (signs.contains(['h', 's']) && !signs.contains('y') && time.as_f64() < 1000.0)
            {
                return (stored::time(time.as_f64() * 86_400.0), true);
            }
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02}"), false)
        }
        DataRef::SharedString(text) => (text.to_string(), false),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (text.clone(), false)
        }
        DataRef::Bool(flag) => (flag.to_string(), false),
        DataRef::Error(error) => (error.to_string(), false),
        DataRef::Empty => (String::new(), false),
    }
}
