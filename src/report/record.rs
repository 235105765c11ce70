//! Rows of named values, and the formats that they are written in.

use std::borrow::Cow;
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
pub struct Record(pub Vec<(Cow<'static, str>, Field)>);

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

    /// Adds the name of each of its cells in a CSV line.
    fn name_cells(&self, name: &str, names: &mut Vec<String>) {
        match self {
            Field::Group(record) => record
                .0
                .iter()
                .for_each(|(inner, field)| field.name_cells(&format!("{name}_{inner}"), names)),
            Field::List(items) => (1..)
                .zip(items)
                .for_each(|(number, field)| field.name_cells(&format!("{name}_{number}"), names)),
            _ => names.push(inert(name)),
        }
    }

    fn write_cells(&self, line: &mut csv::Writer<&mut dyn Write>) -> io::Result<()> {
        let cell = match self {
            Field::Number(value) => value.map(format::full).unwrap_or_default(),
            Field::Rough(value, error) => format::sure(*value, 15, *error),
            Field::Given(value) => given(value),
            Field::Text(text) => text.as_deref().map(inert).unwrap_or_default(),
            Field::Flag(flag) => flag.map(|flag| flag.to_string()).unwrap_or_default(),
            Field::Group(record) => {
                return record
                    .0
                    .iter()
                    .try_for_each(|(_, field)| field.write_cells(line));
            }
            Field::List(items) => {
                return items.iter().try_for_each(|field| field.write_cells(line));
            }
        };
        line.write_field(cell).map_err(io_error)
    }
}

/// Returns every digit of a decimal, or fifteen of a fraction that has no end.
fn given(value: &Exact) -> String {
    match value.is_decimal() {
        true => value.to_string(),
        false => format::full(value.to_wide()),
    }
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
    pub fn with(mut self, name: impl Into<Cow<'static, str>>, field: Field) -> Record {
        self.0.push((name.into(), field));
        self
    }

    /// Puts a field in front of the record. A param that is named like another field gets a prefix.
    pub fn led_by(mut self, name: &str, field: Field) -> Record {
        let taken = self.0.iter().any(|(other, _)| other == name);
        let name = if taken {
            format!("param_{name}")
        } else {
            name.into()
        };
        self.0.insert(0, (name.into(), field));
        self
    }

    pub fn json(&self) -> Value {
        Value::Object(
            self.0
                .iter()
                .map(|(name, field)| (name.to_string(), field.json()))
                .collect::<Map<String, Value>>(),
        )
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
    out: Sink<'a>,
    started: bool,
}

enum Sink<'a> {
    Json(&'a mut dyn Write),
    Csv(Box<csv::Writer<&'a mut dyn Write>>),
}

/// Keeps the kind of an error in writing, as a closed pipe is no failure.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl<'a> Stream<'a> {
    pub fn new(out: &'a mut dyn Write, as_json: bool) -> Self {
        let out = match as_json {
            true => Sink::Json(out),
            false => Sink::Csv(Box::new(
                csv::WriterBuilder::new().flexible(true).from_writer(out),
            )),
        };
        Stream {
            out,
            started: false,
        }
    }

    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        let line = match &mut self.out {
            Sink::Json(out) => {
                return write!(
                    out,
                    "{}\n  {}",
                    if first { '[' } else { ',' },
                    json_text(&record.json(), false)
                );
            }
            Sink::Csv(line) => line,
        };
        if first {
            let mut names = Vec::new();
            record
                .0
                .iter()
                .for_each(|(name, field)| field.name_cells(name, &mut names));
            line.write_record(names).map_err(io_error)?;
        }
        record
            .0
            .iter()
            .try_for_each(|(_, field)| field.write_cells(line))?;
        line.write_record(None::<&[u8]>).map_err(io_error)
    }

    pub fn finish(self) -> io::Result<()> {
        match self.out {
            Sink::Json(out) => writeln!(out, "{}]", if self.started { '\n' } else { '[' }),
            Sink::Csv(mut line) => line.flush(),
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

/// Gives every record the keys of all, as a table needs. A key that one lacks has no value there.
pub fn with_like_keys(records: &[Record]) -> Vec<Record> {
    let widest = records.iter().max_by_key(|record| record.0.len());
    let filled = |record: &Record| {
        let keys = widest
            .iter()
            .flat_map(|widest| &widest.0)
            .map(|(key, _)| key);
        let value = |key: &Cow<'static, str>| {
            record
                .0
                .iter()
                .find(|(its, _)| its == key)
                .map_or(Field::Number(None), |(_, value)| value.clone())
        };
        Record(keys.map(|key| (key.clone(), value(key))).collect())
    };
    records.iter().map(filled).collect()
}
