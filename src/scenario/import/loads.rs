//! A table of loads becomes a profile, strictly by its mapping.

use super::account::Account;
use super::demand::is_summary;
use super::grid::{Cell, Row};
use super::options::{LoadRows, Options};
use super::question::{Answer, Question, line_ranges};
use super::record::{Fault, Obstacle, Read, RowReader};
use super::role::Role;
use super::rows::{Faults, check_width};
use super::stamps::{self, Series};
use super::table::{Column, Table};
use super::totals::TOTAL;
use super::vocabulary::has_word;
use crate::error::{Result, bail};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::demand::{SCALE, STEP, VALUES};
use crate::scenario::grammar::amounts::split_unit;
use crate::text::{counted, quoted};

/// A row has its index in the table, and its loads. One below 0 is always met, but counts in a sum.
struct Step {
    at: usize,
    loads: Vec<num_rational::BigRational>,
}

fn with_role(table: &Table, role: Role) -> Vec<&Column> {
    table
        .columns
        .iter()
        .filter(|column| column.role == role)
        .collect()
}

pub fn apply(table: &mut Table, options: &Options, account: &mut Account) -> Result<Node> {
    leave_out_remarks(table, options);
    let mut faults = Faults::default();
    let (mut steps, unit) = read_steps(table, options, &mut faults);
    settle_summaries(table, &mut steps, options, account);
    let stamped = in_order(table, &mut steps, options, account);
    // The hour that a clock change skips has no load.
    for step in steps.extract_if(.., |step| step.loads.is_empty()) {
        if !table.left_out.contains_key(&step.at) {
            faults.add(
                step.at,
                Fault(Obstacle::Row, "this row has no load; fill it in".into()),
            );
        }
    }
    faults.ask(table, options, account);
    if steps.is_empty() {
        bail!("there are no loads in it; give a column with a number for each step");
    }
    let is_across = options.rows.contains(&LoadRows::Across);
    let step = step_length(
        table,
        stamped,
        if is_across { steps[0].loads.len() } else { 1 },
        options,
        account,
    );
    let loads = steps.into_iter().flat_map(|step| {
        if is_across {
            step.loads
        } else {
            vec![step.loads.into_iter().sum()]
        }
    });
    let loads = Vec::from_iter(loads.map(|load| Exact::from(load.max(Default::default()))));
    let headers = Vec::from_iter(
        with_role(table, Role::Load)
            .iter()
            .map(|column| column.header.as_str()),
    )
    .join(" ");
    let are_shares = headers.contains('%')
        || has_word(
            &headers,
            "share shares percent pu fraction normalised normalized",
        );
    if options.scale.is_none()
        && unit.is_empty()
        && (are_shares || loads.iter().all(|load| *load <= Exact::ONE))
    {
        let answers = [
            Answer::typed("the peak", "scale", "100"),
            Answer::new("none: they are the loads themselves", "scale", "1"),
        ];
        account.ask(Question::new(
            "The loads look like shares of a peak. What is the peak?",
            answers,
        ));
    }
    account.note(format!(
        "the demand is {}, each for {step}",
        counted(loads.len(), "load")
    ));
    let text = |load: &Exact| Node::text(format!("{load} {unit}").trim_end());
    Ok(Node::map([(STEP.key, Node::text(step))])
        .with(
            SCALE.key,
            options.scale.as_ref().map_or(Node::Null, Node::text),
        )
        .with(VALUES.key, Node::list(loads.iter().map(text))))
}

/// Leaves out the lines of words below the last number.
fn leave_out_remarks(table: &mut Table, options: &Options) {
    let is_remark = |(_, row): &(usize, &Row)| {
        !options.keeps(row.line)
            && !row.has_numbers()
            && !row.cells.iter().any(Cell::is_placeholder)
    };
    let remarks = Vec::from_iter(
        table
            .body()
            .rev()
            .take_while(is_remark)
            .map(|(at, _)| (at, "a footnote")),
    );
    table.left_out.extend(remarks);
}

/// Returns a step for each row that can be read, and the loads' unit.
fn read_steps(table: &Table, options: &Options, faults: &mut Faults) -> (Vec<Step>, String) {
    let reader = RowReader::new(table, options);
    let columns = with_role(table, Role::Load);
    let mut usual = None::<String>;
    let mut load = |column: &Column, cell: &Cell| -> Read<_> {
        let size = options.reading(&cell.text).strip_prefix(['-', '−']);
        let unsigned = size.map(|size| Cell {
            text: size.into(),
            ..cell.clone()
        });
        let (value, text) = reader.amount(column, unsigned.as_ref().unwrap_or(cell))?;
        let unit = split_unit(&text).1;
        if usual.get_or_insert_with(|| unit.into()) != unit {
            return Err(Fault(
                Obstacle::Cell(column.index),
                format!(
                    "{} has another unit than the first load",
                    quoted(&cell.text)
                ),
            ));
        }
        Ok(if size.is_some() {
            -value.to_rational()
        } else {
            value.to_rational()
        })
    };
    let mut steps = Vec::new();
    for (at, row) in table.body() {
        let is_given =
            |cell: &&Cell| !cell.is_placeholder() || options.reading(&cell.text) != cell.text;
        let cells = columns
            .iter()
            .map(|column| Some((*column, row.cell(column.index).filter(is_given)?)));
        let cells = cells.collect::<Option<Vec<_>>>().unwrap_or_default();
        match check_width(table, row).and_then(|()| {
            cells
                .iter()
                .map(|(column, cell)| load(column, cell))
                .collect()
        }) {
            Ok(loads) => steps.push(Step { at, loads }),
            Err(fault) => faults.add(at, fault),
        }
    }
    (steps, usual.unwrap_or_default())
}

/// Leaves out a row that is named as a total and is one, and asks about those with one sign.
fn settle_summaries(
    table: &mut Table,
    steps: &mut Vec<Step>,
    options: &Options,
    account: &mut Account,
) {
    let time = table.with_role(Role::Time).map(|column| column.index);
    let last = steps.last().map(|step| step.at);
    let mut sum = num_rational::BigRational::default();
    let mut rows = 0;
    let mut doubtful = Vec::new();
    steps.retain(|step| {
        let row = &table.rows[step.at];
        let is_sum = rows > 1 && step.loads.first() == Some(&sum);
        let has_time = time
            .and_then(|time| row.cell(time))
            .is_some_and(|cell| cell.text.contains(char::is_numeric));
        let is_named = !has_time && is_summary(row);
        let has_a_sign =
            is_named || (!has_time && (time.is_some() || (is_sum && Some(step.at) == last)));
        match () {
            () if options.keeps(row.line) || !has_a_sign => {
                (sum, rows) = (
                    step.loads.first().map_or(sum.clone(), |load| load + &sum),
                    rows + 1,
                );
                return true;
            }
            () if is_named && (is_sum || step.loads.is_empty()) => {
                _ = table.left_out.insert(step.at, TOTAL)
            }
            () => doubtful.push(row.line),
        }
        false
    });
    if !doubtful.is_empty() {
        let as_step = if time.is_some() {
            without_times(table)
        } else {
            Answer::new("it is a step", "rows", "join")
        };
        let answers = [
            Answer::skip("it is a summary", &doubtful),
            Answer::keep("it is a step", &doubtful).and(as_step),
        ];
        account.ask(
            Question::of_lines(
                &doubtful,
                "Is this a step, or a total or other summary?",
                answers,
            )
            .with_a_draft(),
        );
    }
}

fn without_times(table: &Table) -> Answer {
    let meaning = "take the rows as they stand, without their times";
    let columns = with_role(table, Role::Time);
    columns
        .iter()
        .map(|column| column.is("ignore", meaning))
        .reduce(Answer::and)
        .unwrap_or(Answer::new(meaning, "rows", "join"))
}

/// Puts the steps in the order that the user asks for, and asks about those that are still out of step.
/// Returns each length of a step that the times allow, in seconds.
fn in_order(
    table: &mut Table,
    steps: &mut Vec<Step>,
    options: &Options,
    account: &mut Account,
) -> Vec<i64> {
    let lines = |steps: &[Step], table: &Table, indices: &[usize]| {
        let mut lines = Vec::from_iter(
            indices
                .iter()
                .map(|index| table.rows[steps[*index].at].line),
        );
        lines.sort_unstable();
        lines
    };
    let rows = Vec::from_iter(steps.iter().map(|step| &table.rows[step.at]));
    let mut all = match stamps::series(table, &rows) {
        Ok(all) => all,
        Err(index) => {
            let line = lines(steps, table, &[index]);
            let text = format!(
                "The time in {} cannot be read.",
                quoted(&rows[index].joined())
            );
            account.ask(Question::of_lines(
                &line,
                &text,
                [Answer::skip("leave that out", &line), without_times(table)],
            ));
            return Vec::new();
        }
    };
    let faults = |series: &Series| {
        let found = series.irregular(|_| 0);
        found.repeated.len() + found.early.len() + found.late.len()
    };
    let fewest = all.iter().map(faults).min();
    all.retain(|series| Some(faults(series)) == fewest);
    let lengths = Vec::from_iter(
        all.iter()
            .filter(|series| series.is_timed)
            .filter_map(Series::step),
    );
    let Some(mut series) = all.into_iter().next() else {
        if table.with_role(Role::Time).is_none() {
            ask_about_blank_lines(table, steps, options, account);
        }
        return lengths;
    };
    let empty = steps
        .iter()
        .enumerate()
        .filter(|(_, step)| step.loads.is_empty())
        .take(400);
    let skipped = empty.filter(|(index, _)| series.is_at_a_clock_change(*index));
    table
        .left_out
        .extend(skipped.map(|(_, step)| (step.at, "the hour of a clock change")));
    let [sorts, adds, joins] =
        [LoadRows::Sort, LoadRows::Add, LoadRows::Join].map(|way| options.rows.contains(&way));
    if sorts || adds {
        let mut timed = Vec::from_iter(series.moments.drain(..).zip(steps.drain(..)));
        timed.sort_by_key(|(moment, _)| *moment);
        (series.moments, *steps) = timed.into_iter().unzip();
    }
    if adds {
        add_up(table, &mut series, steps, account);
    }
    let found = series.irregular(|index| steps[index].at.abs_diff(steps[index - 1].at) as i64 - 1);
    let rearranged = |meaning: &str, way: &str| Answer::new(meaning, "rows", way);
    let (indices, text, answer) = match () {
        () if !found.repeated.is_empty() => (
            found.repeated,
            "An earlier row has the same time. What do such rows stand for?",
            rearranged("parts of one load, such as zones: add them up", "add"),
        ),
        () if !found.early.is_empty() => (
            found.early,
            "This time is earlier than the one above. Which order holds?",
            rearranged("the order of the times", "sort"),
        ),
        () if !found.late.is_empty() && !joins => (
            found.late,
            "There is a gap before this time. Does the profile go on as if there were none?",
            rearranged("it does: close the gaps", "join"),
        ),
        () => return lengths,
    };
    let lines = lines(steps, table, &indices);
    let skip =
        (answer.edits[0].value == "add").then(|| Answer::skip("repeats: leave them out", &lines));
    account.ask(Question::of_lines(
        &lines,
        text,
        [answer]
            .into_iter()
            .chain(skip)
            .chain([without_times(table)]),
    ));
    lengths
}

/// Makes one step of the rows that have one time. Each time must have equally many.
fn add_up(table: &Table, series: &mut Series, steps: &mut Vec<Step>, account: &mut Account) {
    let sizes = Vec::from_iter(series.moments.chunk_by(PartialEq::eq).map(<[i64]>::len));
    let mut sorted = sizes.clone();
    sorted.sort_unstable();
    let mut rest = std::mem::take(steps).into_iter();
    let mut odd = Vec::new();
    for &size in &sizes {
        let group = Vec::from_iter(rest.by_ref().take(size));
        odd.extend(
            group
                .iter()
                .filter(|_| size != sorted[sorted.len() / 2])
                .map(|step| table.rows[step.at].line),
        );
        let add = |sum: Step, next: Step| Step {
            loads: sum
                .loads
                .into_iter()
                .zip(next.loads)
                .map(|(sum, next)| sum + next)
                .collect(),
            ..sum
        };
        steps.extend(group.into_iter().reduce(add));
    }
    series.moments.dedup();
    odd.sort_unstable();
    if !odd.is_empty() {
        let text = "This time has more or fewer rows than the others, so its sum would be wrong.";
        account.ask(Question::of_lines(
            &odd,
            text,
            [Answer::skip("leave that out", &odd)],
        ));
    }
}

/// In a bare column of loads, an empty cell is an empty line.
fn ask_about_blank_lines(table: &Table, steps: &[Step], options: &Options, account: &mut Account) {
    let after = |step: &Step| {
        Some(table.rows[step.at].line + 1).filter(|line| table.rows[step.at + 1].line > *line)
    };
    let blanks = Vec::from_iter(steps.iter().rev().skip(1).rev().filter_map(after));
    let is_double_spaced = blanks.len() + 1 == steps.len() && blanks.len() > 1;
    if !blanks.is_empty()
        && !is_double_spaced
        && table.columns.len() == 1
        && !options.rows.contains(&LoadRows::Join)
    {
        let text = format!(
            "{}: This is empty. Is a load missing? If so, fill it in.",
            line_ranges(&blanks)
        );
        account.ask(
            Question::new(text, [Answer::new("none is missing", "rows", "join")]).with_a_draft(),
        );
    }
}

/// Gives the length of a step. `stamped` are those that the times allow for a row of so many steps.
fn step_length(
    table: &Table,
    stamped: Vec<i64>,
    per_row: usize,
    options: &Options,
    account: &mut Account,
) -> String {
    let stamped = stamped
        .into_iter()
        .filter(|seconds| seconds % per_row as i64 == 0);
    let mut stamped =
        Vec::from_iter(stamped.map(|seconds| stamps::spelled(seconds / per_row as i64)));
    stamped.dedup();
    let hours = |text: &str| {
        Quantity::parse(text)
            .and_then(|time| time.value(Dimension::Time, TimeUnit::Hour))
            .ok()
    };
    let offered = stamped.iter().map(|step| {
        Answer::new(
            format!("{step}, as the times say"),
            "step",
            step.replace(' ', ""),
        )
    });
    let question = match (&options.step, &stamped[..]) {
        (Some(step), _)
            if stamped.is_empty() || stamped.iter().any(|other| hours(other) == hours(step)) =>
        {
            return step.clone();
        }
        (None, [only]) => return only.clone(),
        (Some(step), _) => Question::new(
            format!(
                "The times are {} apart, and not {step}. How long does each load last?",
                stamped.join(" or ")
            ),
            offered.chain([without_times(table)]),
        ),
        (None, []) => Question::new(
            "How long does each load last?",
            [Answer::typed("the length of a step", "step", "1h")],
        ),
        (None, _) => Question::new(
            "The dates may have the day or the month first. How long does each load last?",
            offered,
        ),
    };
    account.ask(question);
    String::new()
}
