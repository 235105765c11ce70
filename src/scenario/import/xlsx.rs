//! This module reads Excel workbooks.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::grid::Allowance;
use super::marks::Marks;
use super::packed::{Archive, damaged};
use super::{Row, stored};
use crate::error::Result;

/// Returns each sheet's name, rows and struck-out lines. Cells are streamed, since a stray one may
/// be a million rows down.
pub fn read(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>, Marks)>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    let mut allowance = Allowance::default();
    for sheet in workbook.sheets_metadata().to_vec() {
        let (mut rows, mut marks): (Vec<Row>, Marks) = Default::default();
        marks.is_hidden_sheet = sheet.visible != SheetVisible::Visible;
        if sheet.typ == SheetType::WorkSheet {
            let mut cells = workbook
                .worksheet_cells_reader(&sheet.name)
                .map_err(damaged)?;
            while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
                let style = cells.styles().get(style);
                let format = style.and_then(|style| style.number_format.as_ref());
                let font = style.and_then(|style| style.font.as_ref());
                let format: NumberFormat =
                    NumberFormat::of(format.map_or("", |format| &format.format_code));
                let (text, is_number) = text_of(cell.get_value(), &format);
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
                marks
                    .scaled
                    .extend((is_number && format.scales).then_some(column));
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

/// Returns the workbook without the size that each sheet states. Spreadsheets ignore that, so some
/// programs write one that calamine refuses.
pub fn without_sizes(archive: &mut Archive) -> Option<Vec<u8>> {
    const TAG: &[u8] = b"dimension";
    let options: SimpleFileOptions = SimpleFileOptions::default().compression_level(Some(1));
    let mut copy: ZipWriter<Cursor<Vec<u8>>> = ZipWriter::new(Cursor::new(Vec::new()));
    let names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    for name in names {
        let mut file = archive.by_name(&name).ok()?;
        let mut head: Vec<u8> = Vec::new();
        file.by_ref().take(8192).read_to_end(&mut head).ok()?;
        let end = head
            .windows(9)
            .position(|own| own == b"sheetData")
            .unwrap_or(head.len());
        if name.contains("worksheets") {
            for at in 0..end {
                if head[at..].starts_with(TAG) {
                    head[at] = b'_';
                }
            }
        }
        copy.start_file(name.as_str(), options).ok()?;
        io::copy(&mut head.as_slice().chain(file), &mut copy).ok()?;
    }
    Some(copy.finish().ok()?.into_inner())
}

/// This section of a number format is for positive numbers.
#[derive(Default)]
struct NumberFormat {
    signs: String,
    /// The section adds this text in quotes or behind backslashes.
    literal: String,
    /// It shows thousands or millions, or may do so under a condition.
    scales: bool,
}

impl NumberFormat {
    fn of(code: &str) -> NumberFormat {
        let mut format: NumberFormat = NumberFormat::default();
        let mut letters = code.chars();
        while let Some(letter) = letters.next() {
            match letter {
                ';' => break,
                '"' => format
                    .literal
                    .extend(letters.by_ref().take_while(|letter| *letter != '"')),
                '\\' => format.literal.extend(letters.next()),
                // These two pad with the character that follows.
                '_' | '*' => _ = letters.next(),
                '[' => {
                    let inner: String = letters
                        .by_ref()
                        .take_while(|letter| *letter != ']')
                        .collect();
                    format.scales |= inner.starts_with(['<', '>', '='])
                        && !matches!(inner.as_str(), ">0" | ">=0");
                }
                _ => format.signs.push(letter.to_ascii_lowercase()),
            }
        }
        // A comma groups thousands between digits, and divides by a thousand after them.
        let is_digit = |letter: char| matches!(letter, '0' | '#' | '?');
        format.scales |= format
            .signs
            .split(',')
            .skip(1)
            .any(|rest| !rest.starts_with(is_digit));
        format
    }
}

fn text_of(value: &DataRef, format: &NumberFormat) -> (String, bool) {
    let signs: &str = &format.signs;
    let unit: &str = if format.scales { "" } else { &format.literal };
    let number = |value: f64| {
        if signs.contains('%') {
            (stored::percentage(value), true)
        } else {
            (stored::number(value, unit), true)
        }
    };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::DateTime(time) => {
            if time.is_duration()
                || (signs.contains(['h', 's']) && !signs.contains('y') && time.as_f64() < 1000.0)
            {
                return (stored::time(time.as_f64() * 86_400.0), true);
            }
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let clock = format!(" {hour:02}:{minute:02}:{second:02}");
            let clock = if clock == " 00:00:00" { "" } else { &clock };
            (format!("{year}-{month:02}-{day:02}{clock}"), false)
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
