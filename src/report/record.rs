//! Rows of named values, and the formats that they are written in.

use std::io::{self, Write};

use serde_json::{Map, Value};
use unicode_width::UnicodeWidthStr;

use crate::number::{Exact, Wide, format};
use crate::text::printable;

#[derive(Clone, Debug)]
pub enum Field {
    /// The number is `None` if it is unknown or undefined.
    Number(Option<Wide>),
    /// The value's error is above the promised one, so it has only its sure digits.
    Rough(Wide, f64),
    /// The value was given or chosen, and so has no error.
    Given(Exact),
    Text(Option<String>),
    Flag(Option<bool>),
    Group(Record),
    List(Vec<Field>),
}

#[derive(Clone, Debug, Default)]
pub struct Record(pub Vec<(String, Field)>);

impl Field {
    pub fn text(text: impl ToString) -> Field {
        Field::Text(Some(text.to_string()))
    }

    /// Makes a field that has only its sure digits if its relative error is above the `promised`
    /// one.
    pub fn within(value: Option<Wide>, error: f64, promised: f64) -> Field {
        match value {
            Some(value) if error > promised => Field::Rough(value, error),
            _ => Field::Number(value),
        }
    }

    pub fn count(count: usize) -> Field {
        Field::Given(Exact::whole(count as u64))
    }

    /// Returns a JSON number where the value is zero or a normal `f64`, and otherwise a string.
    fn json(&self) -> Value {
        let number = |value: Wide, text: String| match text.parse::<f64>() {
            Ok(parsed) if value.to_normal().is_some() && (parsed.is_normal() || parsed == 0.0) => {
                parsed.into()
            }
            _ => Value::from(text),
        };
        match self {
            Field::Number(None) | Field::Text(None) => Value::Null,
            Field::Number(Some(value)) => number(*value, format::full(*value)),
            Field::Rough(value, error) => number(*value, format::sure(*value, 15, *error)),
            Field::Given(value) => value
                .to_whole()
                .map_or_else(|| number(value.to_wide(), given(value)), Value::from),
            Field::Text(Some(text)) => text.as_str().into(),
            Field::Flag(flag) => (*flag).into(),
            Field::Group(record) => record.json(),
            Field::List(items) => items.iter().map(Field::json).collect(),
        }
    }

    fn flatten(&self, name: String, cells: &mut Vec<(String, String)>) {
        match self {
            Field::Number(value) => cells.push((name, value.map(format::full).unwrap_or_default())),
            Field::Rough(value, error) => cells.push((name, format::sure(*value, 15, *error))),
            Field::Given(value) => cells.push((name, given(value))),
            Field::Text(text) => cells.push((name, text.as_deref().map(inert).unwrap_or_default())),
            Field::Flag(flag) => {
                cells.push((name, flag.map(|flag| flag.to_string()).unwrap_or_default()))
            }
            Field::Group(record) => record
                .0
                .iter()
                .for_each(|(inner, field)| field.flatten(format!("{name}_{inner}"), cells)),
            Field::List(items) => (1..)
                .zip(items)
                .for_each(|(number, field)| field.flatten(format!("{name}_{number}"), cells)),
        }
    }
}

/// Returns every digit of a decimal, or fifteen of a fraction that has no end.
fn given(value: &Exact) -> String {
    Some(value.to_string())
        .filter(|text| !text.contains('/'))
        .unwrap_or_else(|| format::full(value.to_wide()))
}

/// Makes text safe, so that no spreadsheet runs it as a formula and no terminal as a command.
pub fn inert(text: &str) -> String {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number {
        "'"
    } else {
        ""
    };
    format!("{guard}{}", printable(text))
}

impl Record {
    pub fn with(mut self, name: &str, field: Field) -> Record {
        self.0.push((name.into(), field));
        self
    }

    /// Puts a field in front of the record. A param that is named like another field gets a prefix.
    pub fn led_by(mut self, name: &str, field: Field) -> Record {
        let taken = self.0.iter().any(|(other, _)| other == name);
        self.0.insert(
            0,
            (
                if taken {
                    format!("param_{name}")
                } else {
                    name.into()
                },
                field,
            ),
        );
        self
    }

    pub fn json(&self) -> Value {
        Value::Object(
            self.0
                .iter()
                .map(|(name, field)| (name.clone(), field.json()))
                .collect::<Map<String, Value>>(),
        )
    }

    fn cells(&self) -> Vec<(String, String)> {
        let mut cells = Vec::new();
        self.0
            .iter()
            .for_each(|(name, field)| field.flatten(name.clone(), &mut cells));
        cells
    }
}

/// Writes JSON. Letters that a terminal might obey are escaped, which JSON alone does not require.
pub fn json_text(value: &Value, pretty: bool) -> String {
    let text = if pretty {
        format!("{value:#}")
    } else {
        value.to_string()
    };
    if !text.contains(|letter| letter > '~') {
        return text;
    }
    let escape = |letter: char| {
        if letter > '~' && crate::text::is_unprintable(letter) {
            format!("\\u{:04x}", letter as u32)
        } else {
            letter.into()
        }
    };
    text.chars().map(escape).collect()
}

pub fn csv_line<'a>(cells: impl IntoIterator<Item = &'a str>, delimiter: u8) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .buffer_capacity(256)
        .from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(cells);
    writer.into_inner().unwrap_or_default()
}

/// Writes records one at a time, so that ten million need no more memory than one.
pub struct Stream<'a> {
    out: &'a mut dyn Write,
    as_json: bool,
    started: bool,
}

impl<'a> Stream<'a> {
    pub fn new(out: &'a mut dyn Write, as_json: bool) -> Self {
        Stream {
            out,
            as_json,
            started: false,
        }
    }

    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        if self.as_json {
            return write!(
                self.out,
                "{}\n  {}",
                if first { '[' } else { ',' },
                json_text(&record.json(), false)
            );
        }
        let cells = record.cells();
        if first {
            let names: Vec<String> = cells.iter().map(|(name, _)| inert(name)).collect();
            self.out
                .write_all(&csv_line(names.iter().map(String::as_str), b','))?;
        }
        self.out
            .write_all(&csv_line(cells.iter().map(|(_, cell)| cell.as_str()), b','))
    }

    pub fn finish(self) -> io::Result<()> {
        if self.as_json {
            writeln!(self.out, "{}]", if self.started { '\n' } else { '[' })
        } else {
            Ok(())
        }
    }
}

/// Returns the rows as lines of aligned columns.
pub fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let width = |cell: &String| printable(cell).width();
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(width)
                .max()
                .unwrap_or(0)
        })
        .collect();
    let pad = |(cell, most): (&String, &usize)| {
        format!("{}{}", printable(cell), " ".repeat(most + 2 - width(cell)))
    };
    rows.iter()
        .map(|row| {
            row.iter()
                .zip(&widths)
                .map(pad)
                .collect::<String>()
                .trim_end()
                .into()
        })
        .collect()
}
