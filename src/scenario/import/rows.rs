//! This module decides which rows of a sheet's table are used, and which are refused.

use super::account::{Account, ImportQuestion, line_option, line_ranges};
use super::doubles::{self, Part, is_tag};
use super::grid::Row;
use super::message::advised;
use super::names::as_seen;
use super::options::Options;
use super::record::{RoughFigures, RowReader, check_repair, figures_of, without_mean_times};
use super::remarks::{self, Totals, Wording};
use super::role::{Role, Subject};
use super::table::Table;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::{Scope, Spec};
use crate::text::quoted;

pub fn check_part(fields: &Node, defaults: &Node) -> Result<()> {
    let read = |node: &Node| Spec::read(&figures_of(node), &Scope::default());
    let spec = read(fields)?;
    let part = spec.part(&*read(if spec.is_empty() {
        &Node::Null
    } else {
        defaults
    })?);
    part.map(drop)
        .map_err(|error| error.without_hint().without_place())
}

pub fn repair(options: &Options) -> Node {
    options
        .repair
        .as_ref()
        .map_or(Node::Null, |time| Node::map([("mttr", Node::text(time))]))
}

/// This is the first fault of a table, with the lines of all the rows that have it.
struct Gap {
    error: Error,
    question: Option<ImportQuestion>,
    lines: Vec<usize>,
}

impl Gap {
    fn is_like(&self, error: &Error, question: Option<ImportQuestion>) -> bool {
        (self.error.kind(), self.error.path(), self.question)
            == (error.kind(), error.path(), question)
            && (question.is_some() || self.error.cause() == error.cause())
    }

    /// Returns the refusal, which suggests skipping the rows unless it names an option already.
    fn into_error(self) -> Error {
        let first: usize = self.lines[0];
        if matches!(
            self.error.kind(),
            ErrorKind::NeedsImportOption | ErrorKind::AmbiguousDecimal
        ) {
            return self.error.on_line(first);
        }
        let (others, which): (String, &str) = match &self.lines[1..] {
            [] => (String::new(), "the row"),
            rest => (format!(" (likewise {})", line_ranges(rest)), "the rows"),
        };
        let advice: String = format!("--skip {} to leave {which} out", line_option(&self.lines));
        let error: Error = advised(format!("{}{others}", self.error.cause()), advice).error();
        self.error
            .path()
            .iter()
            .rev()
            .fold(error, |error, key| error.within(key.clone()))
            .on_line(first)
    }
}

/// This holds a table as far as it has been read.
struct Rows<'a> {
    table: &'a Table,
    options: &'a Options,
    reader: RowReader<'a>,
    defaults: Node,
    totals: Totals,
    /// The last row of the body has this index.
    last: Option<usize>,
    /// Each row that is used has its line and its fields.
    used: Vec<(usize, Node)>,
    left_out: Vec<(usize, &'static str)>,
    /// The user has not vouched for these parts.
    parts: Vec<Part>,
    /// The mean times on these lines are 0.
    zeroed: Vec<usize>,
}

/// Returns the fields of each row that is used, with its line.
pub fn read_rows(
    table: &mut Table,
    options: &Options,
    account: &mut Account,
) -> Result<Vec<(usize, Node)>> {
    let mut rows: Rows = Rows {
        table,
        options,
        reader: RowReader::new(table, options),
        defaults: repair(options),
        totals: Totals::default(),
        last: table.body().next_back().map(|(at, _)| at),
        used: Vec::new(),
        left_out: Vec::new(),
        parts: Vec::new(),
        zeroed: Vec::new(),
    };
    let mut gap: Option<Gap> = None;
    let mut previous: usize = table.head.end;
    for (at, row) in table.body() {
        if table.left_out.range(previous..at).next().is_some() {
            rows.totals.end_section();
        }
        previous = at;
        let Err(error) = rows.add(at, row, account) else {
            continue;
        };
        let question: Option<ImportQuestion> = account.question.take();
        match &mut gap {
            Some(gap) => gap
                .lines
                .extend(gap.is_like(&error, question).then_some(row.line)),
            None => {
                gap = Some(Gap {
                    error,
                    question,
                    lines: vec![row.line],
                })
            }
        }
    }
    doubles::doubt(&rows.parts, account);
    if !rows.zeroed.is_empty() {
        let fate: &str = match table.subject {
            Subject::Parts => "the part is left out",
            _ => "the link has the default figures",
        };
        account.doubt(advised(
            format!(
                "{}: mean times of 0 are taken as not given, so {fate}",
                line_ranges(&rows.zeroed)
            ),
            format!(
                "--skip {} if there is no such {}",
                line_option(&rows.zeroed),
                table.subject.noun()
            ),
        ));
    }
    let Rows {
        reader,
        used,
        left_out,
        ..
    } = rows;
    reader.finish(account);
    table.left_out.extend(left_out);
    account.question = gap.as_ref().and_then(|gap| gap.question);
    gap.map_or(Ok(used), |gap| Err(gap.into_error()))
}

impl<'a> Rows<'a> {
    fn add(&mut self, at: usize, row: &'a Row, account: &mut Account) -> Result<()> {
        check_width(self.table, row)?;
        let is_part: bool = self.table.subject == Subject::Parts;
        let is_kept: bool = self.options.keeps(row.line);
        let is_last: bool = Some(at) == self.last;
        let wording: Wording = if is_kept {
            Wording::Plain
        } else {
            remarks::wording(self.table, row)
        };
        let mut fields: Node = self.reader.fields(row, account)?;
        let mut rough: RoughFigures = RoughFigures::of(&fields);
        if rough.emptiness().is_some() && rough.count != Some(0.0) {
            self.zeroed.push(row.line);
            // A link that is left out would change the network, so it stays.
            if !is_part {
                fields = without_mean_times(&fields);
                rough = RoughFigures::of(&fields);
            }
        }
        let name_above: &Node = self
            .used
            .last()
            .map_or(&Node::Null, |(_, above)| above.get("name"));
        let is_tagged: bool =
            wording == Wording::Plain && is_tag(fields.get("name")) && is_tag(name_above);
        let is_sum: bool = is_part && !is_kept && !is_tagged && self.totals.give(&rough);
        let is_whole: bool = if is_part {
            wording == Wording::Plain
                || rough.emptiness().is_some()
                || check_part(&fields, &self.defaults).is_ok()
        } else {
            wording == Wording::Plain && ["from", "to"].iter().any(|end| !fields.get(end).is_null())
        };
        let is_nameless: bool = self.table.with_role(Role::Name).is_some()
            && fields.get("name").is_null()
            && !name_above.is_null();
        let is_total: bool = match wording {
            Wording::Plain => is_last && ((is_sum && is_nameless) || !is_whole),
            _ => is_sum || !is_whole,
        };
        if let Some(why) = rough.emptiness() {
            self.left_out.push((at, why));
            return Ok(());
        }
        if is_total {
            account.doubt(advised(
                format!("line {} is taken for a total of the rows above", row.line),
                format!("--keep {} if it is not", row.line),
            ));
            self.totals.end_section();
            self.left_out.push((at, remarks::TOTAL));
            return Ok(());
        }
        let is_subtotal: bool = is_sum && self.totals.add_up_to(&rough);
        if wording == Wording::Perhaps || is_subtotal || (is_sum && is_last) {
            let cause: String = format!(
                "line {} is counted as a part, but may be a total of the rows above",
                row.line
            );
            account.doubt(advised(
                format!("{cause}: {}", quoted(&row.joined())),
                format!("--skip {} if it is", row.line),
            ));
        }
        let fields: Node = self.reader.checked(fields, &rough, row, account)?;
        let lacks = |end: &str| as_seen(fields.get(end).as_text().unwrap_or_default()).is_empty();
        if is_part {
            check_repair(&fields, &self.defaults, account)?;
            check_part(&fields, &self.defaults)?;
        } else if lacks("from") || lacks("to") {
            bail!("this link lacks an end; name both");
        }
        if is_part && !is_kept {
            self.parts.push(Part {
                line: row.line,
                name: fields.get("name").clone(),
                figures: rough,
            });
        }
        self.totals.add(&rough, is_subtotal);
        self.used.push((row.line, fields));
        Ok(())
    }
}

fn check_width(table: &Table, row: &Row) -> Result<()> {
    let width = table
        .header()
        .map_or(usize::MAX, |header| header.width.max(2));
    let Some(delimiter) = table.delimiter else {
        return Ok(());
    };
    let mut beyond = row
        .cells
        .iter()
        .filter(|cell| cell.column as usize >= width);
    if beyond.any(|cell| {
        !table
            .column(cell.column as usize)
            .is_some_and(|column| column.is_told())
    }) {
        bail!(
            "this row has more cells than the header; put names and numbers that contain \
                \"{}\" in quotes",
            delimiter as char
        );
    }
    Ok(())
}
