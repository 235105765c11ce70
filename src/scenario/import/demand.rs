//! The demand of an import is a value, or a file with a column of loads.

use super::account::Account;
use super::grid::{Cell, Row};
use super::numerals::{DecimalMark, normalise};
use super::options::Options;
use super::question::line_ranges;
use super::vocabulary::has_word;
use super::{delimited, format, workbook};
use crate::error::{Error, Result, bail};
use crate::number::Exact;
use crate::scenario::Node;
use crate::scenario::demand::{SCALE, STEP, VALUES};
use crate::scenario::encoding::decode;
use crate::scenario::grammar::Scope;
use crate::scenario::grammar::amounts::{Amounts, split_unit};
use crate::text::{counted, quoted};

#[derive(Clone, Debug)]
pub enum DemandSource {
    Value(String),
    File { name: String, bytes: Vec<u8> },
}

impl DemandSource {
    pub fn name(&self) -> &str {
        match self {
            DemandSource::Value(name) | DemandSource::File { name, .. } => name,
        }
    }

    pub fn of(text: &str, folder: &std::path::Path) -> Result<DemandSource> {
        let path = if text == "-" {
            text.into()
        } else {
            folder.join(text)
        };
        let is_amount = text
            .starts_with(|first: char| first.is_ascii_digit() || first == '-' || first == '.')
            && !split_unit(text).1.contains('.');
        if is_amount && text != "-" && !path.is_file() {
            return Ok(DemandSource::Value(text.into()));
        }
        let bytes = crate::scenario::file::read(&path).map_err(|error| error.in_file(text))?;
        Ok(DemandSource::File {
            name: text.into(),
            bytes,
        })
    }
}

/// Gives an amount that has no unit the one in its header's brackets.
pub fn with_unit(text: &str, header: &str) -> String {
    let unit: &str = header
        .rsplit_once(['(', '['])
        .map_or("", |(_, rest)| rest.trim_end_matches([')', ']', ' ']));
    let is_bare: bool = split_unit(text).1.is_empty() && !text.ends_with('%');
    let is_unit: bool = unit == "%"
        || (unit.starts_with(char::is_alphabetic) && !unit.contains([' ', '.']) && unit != "pu");
    match unit {
        "%" if is_bare => format!("{text}%"),
        _ if is_bare && is_unit => format!("{text} {unit}"),
        _ => text.into(),
    }
}

/// Splits the text at the first delimiter that its last line has. A comma is part of a number if
/// there are titles, and none of them is split by commas as that line is.
fn rows_of(text: &str) -> Vec<Row> {
    let lines = || {
        text.split(['\n', '\r'])
            .filter(|line| !line.trim().is_empty())
    };
    let is_numeric = |line: &&str| {
        line.trim_start_matches([' ', '"'])
            .starts_with(|first: char| first.is_ascii_digit())
    };
    let last: &str = lines()
        .rfind(is_numeric)
        .or(lines().next_back())
        .unwrap_or_default();
    let titles: Vec<&str> = lines().take_while(|line| !is_numeric(line)).collect();
    let is_alike = |line: &&str| line.contains(',') && line.contains(", ") == last.contains(", ");
    let commas_split: bool =
        titles.is_empty() || titles.iter().any(is_alike) || last.contains([':', '"']);
    let splits = |mark: &u8| last.contains(char::from(*mark)) && (*mark != b',' || commas_split);
    let delimiter: u8 = b"\t;|,".iter().copied().find(splits).unwrap_or(b'\t');
    delimited::rows(text, delimiter).collect()
}

fn is_load(cell: &Cell) -> bool {
    cell.may_be_a_number()
        && !cell.is_date()
        && !cell.text.contains(':')
        && cell.text.matches(['-', '/']).count() < 2
}

/// Tells whether a column only numbers the steps, or the hours of each day.
fn is_counter(body: &[Row], column: usize) -> bool {
    let numbers: Option<Vec<u64>> = body
        .iter()
        .map(|row| row.text(column).parse().ok())
        .collect();
    numbers.is_some_and(|all| {
        all[0] <= 1
            && all
                .windows(2)
                .all(|pair| pair[1] == pair[0] + 1 || pair[1] == all[0])
    })
}

/// Gives the column whose header names the load, or else the only one with numbers of another meaning than time.
fn column_of_loads(header: Option<&Row>, body: &[Row]) -> Result<usize> {
    let headed = |known: &str| -> Vec<usize> {
        let cells = header.into_iter().flat_map(|row| row.texts());
        cells
            .filter(|(_, text)| has_word(text, known))
            .map(|(column, _)| column)
            .collect()
    };
    let is_table: bool = body.iter().any(|row| row.width > 1);
    let mut columns: Vec<usize> = headed("load loads demand");
    if columns.is_empty() || header.is_some_and(|row| row.width < body[0].width) {
        let cells = body
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| is_load(cell));
        let times: Vec<usize> = headed("hour step time date");
        columns = cells.map(|cell| cell.column as usize).collect();
        columns.sort_unstable();
        columns.dedup();
        // Without a header, 1,200 and 1,900 may as well be two loads.
        let is_numbered: bool = header.is_some()
            || body
                .get(1)
                .is_some_and(|next| next.text(0) != body[0].text(0));
        columns.retain(|&column| {
            !(times.contains(&column) || (is_table && is_numbered && is_counter(body, column)))
        });
    }
    match columns[..] {
        [only] => Ok(only),
        [] => bail!("there are no loads in it, but only the steps; add a column headed `load`"),
        _ => bail!(
            "line {} has several numbers that may be the load; head that column, and no other, `load`",
            body[0].line
        ),
    }
}

fn loads(bytes: &[u8], options: &Options, account: &mut Account) -> Result<Vec<(Exact, String)>> {
    let rows: Vec<Row> = if bytes.starts_with(b"PK\x03\x04") {
        workbook::read(bytes, &Options::default(), &mut Account::default())?
            .0
            .rows
    } else {
        format::refuse_binary(bytes)?;
        rows_of(&decode(bytes)?.0)
    };
    let Some(first) = rows.iter().position(|row| row.cells.iter().any(is_load)) else {
        bail!("there are no loads in it; give a column with a number for each step");
    };
    let (head, body): (&[Row], &[Row]) = rows.split_at(first);
    let column: usize = column_of_loads(head.last(), body)?;
    if head.len() > 1
        || head
            .iter()
            .any(|row| row.cell(column).is_some_and(Cell::is_placeholder))
    {
        account.note(format!(
            "the loads start on line {}, and what is above is taken as titles",
            body[0].line
        ));
    }
    let header: &str = head.last().map_or("", |row| row.text(column));
    let cells = body
        .iter()
        .filter_map(|row| row.cell(column))
        .filter(|cell| !cell.is_number);
    let mark: Option<DecimalMark> = options
        .decimal
        .or_else(|| DecimalMark::detect(cells.map(|cell| cell.text.as_str())));
    let (amounts, scope): (Amounts, Scope) = Default::default();
    let load = |row: &Row| {
        let is_total: bool = row
            .texts()
            .any(|(_, text)| has_word(text, "total sum mean average max maximum"));
        let Some(cell) = row.cell(column).filter(|cell| is_load(cell) && !is_total) else {
            let cause: String = format!(
                "{} is no step's load; give each step one, and remove totals and remarks",
                quoted(&row.joined())
            );
            return Err(Error::new(cause));
        };
        let text: String = if cell.is_number {
            cell.text.to_string()
        } else {
            normalise(&cell.text, mark, true)?
        };
        let text: String = with_unit(&text, header);
        Ok((amounts.read(&text.as_str().into(), &scope)?, text))
    };
    let gaps: Vec<usize> = body
        .windows(2)
        .filter(|pair| pair[1].line > pair[0].line + 1)
        .map(|pair| pair[0].line + 1)
        .collect();
    if !gaps.is_empty() && gaps.len() + 1 < body.len() {
        account.note(format!(
            "the loads' {}: empty, and taken as no step at all",
            line_ranges(&gaps)
        ));
    }
    body.iter()
        .map(|row| load(row).map_err(|error| error.on_line(row.line)))
        .collect()
}

/// Gives the scenario's `demand`, or null.
pub fn read(options: &Options, account: &mut Account) -> Result<Node> {
    let (name, bytes): (&str, &[u8]) = match &options.demand {
        Some(DemandSource::File { name, bytes }) => (name, bytes),
        _ if options.step.is_some() || options.scale.is_some() => {
            bail!(
                "--step and --scale are for a profile; give --demand a file of loads, or leave them out"
            )
        }
        Some(DemandSource::Value(value)) => return Ok(Node::text(value)),
        None => return Ok(Node::Null),
    };
    let loads: Vec<(Exact, String)> = loads(bytes, options, account)
        .map_err(|error| Error::new(format!("the loads in {name}: {error}")))?;
    let step: &str = options.step.as_deref().unwrap_or("1 h");
    let reading: String = format!(
        "the demand is {} from {name}, each for {step}",
        counted(loads.len(), "load")
    );
    if options.step.is_some() {
        account.note(reading);
    } else {
        account.ask(super::Question::new(
            "How long does each load last?",
            [super::Answer::typed("the length of a step", "step", "1h")],
        ));
    }
    if options.scale.is_none()
        && loads
            .iter()
            .all(|(load, text)| *load <= Exact::ONE && split_unit(text).1.is_empty())
    {
        account.ask(super::Question::new(
            "No load is above 1. Of what peak are they shares?",
            [super::Answer::typed("the peak", "scale", "1")],
        ));
    }
    Ok(Node::map([(STEP.key, step.into())])
        .with(
            SCALE.key,
            options.scale.as_ref().map_or(Node::Null, Node::text),
        )
        .with(
            VALUES.key,
            Node::list(loads.into_iter().map(|(_, text)| Node::text(text))),
        ))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::scenario::import::convert;

    fn values(text: &str) -> Result<Vec<String>> {
        let found = loads(
            text.as_bytes(),
            &Options::default(),
            &mut Account::default(),
        )?;
        Ok(found
            .into_iter()
            .map(|(value, _)| value.to_string())
            .collect())
    }

    #[test]
    fn loads_read_alike_however_they_were_saved() {
        for text in [
            "1200.5\n900\n0\n",
            "\u{feff}Load (MW)\r\n1200.5\r\n900\r\n0\r\n\r\n",
            "Last\n1200,5\n900\n0,0\n",
            "hour,load,price\n1,\"1,200.5\",30\n2,900,31\n3,0,29\n",
            "Plant 2\nZeit;MW\n01.03.2026 00:00;1.200,5\n01.03.2026 01:00;900\n01.03.2026 02:00;0\n",
            "Load, MW\n1200,5\n900,0\n0,0\n",
            "Plant two\nhour,load\n1,1200.5\n2,900\n3,0\n",
            "0\t1200.5\n1\t900\n2\t0\n",
        ] {
            assert_eq!(values(text).unwrap(), ["1200.5", "900", "0"], "{text}");
        }
    }

    #[test]
    fn what_is_no_load_is_refused_with_its_line() {
        for (text, expected) in [
            ("load\n5\nn/a\n7\n", "line 3"),
            ("hour,load\n1,5\n2,7\nTotal,12\n", "line 4"),
            ("east,west\n5,6\n7,8\n", "several numbers"),
            ("load\n", "no loads"),
            ("hour\n1\n2\n", "no loads"),
            ("hour,load\n1,n/a\n2,7\n3,8\n", "line 2"),
            ("1,\n2,7\n3,8\n", "line 1"),
        ] {
            let error = values(text).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }

    #[test]
    fn capacities_failovers_and_windows_keep_their_units() {
        let text = "Name,Capacity (kW),MTTF (h),MTTR (h),Failover (s),Coverage (%),Maintenance (d),Every (y)\nG1,400,1000,8,90,95,2,3\n";
        let options = Options {
            demand: Some(DemandSource::Value("300".into())),
            ..Options::default()
        };
        let root = convert(Path::new("a.csv"), text, &options, &mut Account::default())
            .unwrap()
            .unwrap();
        let row = root.get("system").get("components").item(0);
        let found = ["capacity", "failover", "coverage", "maintenance", "every"]
            .map(|key| row.get(key).as_text().unwrap());
        assert_eq!(found, ["400 kW", "90 s", "95%", "2 d", "3 y"]);
    }
}
