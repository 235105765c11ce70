//! A table of loads becomes a profile, strictly by its mapping.

use num_rational::BigRational;

use super::options::LoadRows;
use super::record::{Fault, Obstacle, RowReader};
use super::rows::{Faults, check_width};
use super::stamps::{self, Series};
use super::totals::TOTAL;
use super::vocabulary::has_word;
use super::{Account, Answer, Cell, Column, Options, Role, Table};
use crate::error::{Result, bail};
use crate::number::{Exact, Quantity, TimeUnit};
use crate::scenario::Node;
use crate::scenario::demand::{SCALE, STEP, VALUES};
use crate::scenario::grammar::amounts::split_unit;
use crate::text::{counted, quoted};

const SUMMARIES: &str = "total sum mean average avg max maximum min minimum peak";

/// A row has its index in the table, and its loads. One below 0 is always met, but counts in a sum.
struct Step {
    at: usize,
    line: usize,
    loads: Vec<BigRational>,
}

/// This holds a table's steps as far as they are settled.
struct Profile<'a> {
    table: &'a mut Table,
    options: &'a Options,
    account: &'a mut Account,
    steps: Vec<Step>,
}

pub fn apply(table: &mut Table, options: &Options, account: &mut Account) -> Result<Node> {
    let mut faults = Faults::default();
    let (steps, unit) = read_steps(table, options, &mut faults);
    let mut profile = Profile {
        table,
        options,
        account,
        steps,
    };
    profile.settle_summaries();
    profile.ask_about_blank_lines();
    let stamped = profile.settle_times();
    let is_across = options.rows.contains(&LoadRows::Across);
    let columns = profile.table.all_with_role(Role::Load);
    let is_share = |column: &&Column| {
        column.header.contains('%') || has_word(&column.header, "share percent pu fraction")
    };
    let are_shares = columns.iter().any(is_share);
    let step = profile.step(stamped, if is_across { columns.len() } else { 1 });
    let mut loads = Vec::new();
    for Step { at, loads: row, .. } in profile.steps {
        match &row[..] {
            [] if table.left_out.contains_key(&at) => {}
            [] => faults.add(at, Fault::of_row("this row has no load; fill it in")),
            _ if is_across => loads.extend(row),
            _ => loads.push(row.into_iter().sum()),
        }
    }
    faults.ask(table, options, account);
    if loads.is_empty() {
        bail!("there are no loads in it; give a column with a number for each step");
    }
    let at_least_0 = |load: BigRational| Exact::from(load.max(Default::default()));
    let loads = Vec::from_iter(loads.into_iter().map(at_least_0));
    let are_shares = are_shares || loads.iter().all(|load| *load <= Exact::ONE);
    if options.scale.is_none() && unit.is_empty() && are_shares {
        let text = "The loads look like shares of a peak. What is the peak?";
        let none = Answer::new("none: they are the loads themselves", "scale", "1");
        account.ask(text, [Answer::typed("the peak", "scale", "100"), none]);
    }
    let count = counted(loads.len(), "load");
    account.note(format!("the demand is {count}, each for {step}"));
    let scale = options.scale.as_ref().map_or(Node::Null, Node::text);
    let text = |load: &Exact| Node::text(format!("{load} {unit}").trim_end());
    let profile = Node::map([(STEP.key, Node::text(step))]).with(SCALE.key, scale);
    Ok(profile.with(VALUES.key, Node::list(loads.iter().map(text))))
}

/// Returns a step for each row that can be read, and the loads' unit.
fn read_steps(table: &Table, options: &Options, faults: &mut Faults) -> (Vec<Step>, String) {
    let reader = RowReader::new(table, options);
    let columns = table.all_with_role(Role::Load);
    let mut usual = None::<String>;
    let mut load = |(column, cell): (&Column, &Cell)| {
        let size = options.reading(&cell.text).strip_prefix(['-', '−']);
        let mut unsigned = cell.clone();
        unsigned.text = size.unwrap_or(&cell.text).into();
        let (value, text) = reader.amount(column, &unsigned)?;
        let unit = split_unit(&text).1;
        if usual.get_or_insert_with(|| unit.into()) != unit {
            let cause = format!("{} has another unit than the first", quoted(&text));
            return Err(Fault(Obstacle::Cell(column.index), cause));
        }
        let value = value.to_rational();
        Ok(if size.is_some() { -value } else { value })
    };
    let mut steps = Vec::new();
    for (at, row) in table.body() {
        let is_given = |cell: &&Cell| !cell.is_placeholder();
        let cells = columns
            .iter()
            .map(|column| Some((*column, row.cell(column.index).filter(is_given)?)));
        let cells = cells.collect::<Option<Vec<_>>>().unwrap_or_default();
        let line = row.line;
        match check_width(table, row).and(cells.into_iter().map(&mut load).collect()) {
            Ok(loads) => steps.push(Step { at, line, loads }),
            Err(fault) => faults.add(at, fault),
        }
    }
    (steps, usual.unwrap_or_default())
}

impl Profile<'_> {
    fn without_times(&self) -> Option<Answer> {
        let ignore = |column: &Column| column.is("ignore", "the rows as they stand, without times");
        let columns = self.table.all_with_role(Role::Time);
        columns.into_iter().map(ignore).reduce(Answer::and)
    }

    fn lines(&self, indices: &[usize]) -> Vec<usize> {
        let mut lines = Vec::from_iter(indices.iter().map(|index| self.steps[*index].line));
        lines.sort_unstable();
        lines
    }

    /// Leaves out a row that is named as a total and is one, and asks about those with one sign.
    fn settle_summaries(&mut self) {
        let time = self.table.with_role(Role::Time).map(|column| column.index);
        let last = self.steps.last().map(|step| step.at);
        let (mut sum, mut rows, mut lines) = (BigRational::default(), 0, Vec::new());
        self.steps.retain(|step| {
            let row = &self.table.rows[step.at];
            let is_sum = rows > 1 && step.loads.first() == Some(&sum);
            let has_time = time.is_some_and(|time| row.text(time).contains(char::is_numeric));
            let is_named = !has_time && has_word(&row.joined(), SUMMARIES);
            let has_a_sign = is_named || time.is_some() || (is_sum && Some(step.at) == last);
            if has_time || !has_a_sign || self.options.keeps(step.line) {
                sum += step.loads.first().cloned().unwrap_or_default();
                rows += 1;
                return true;
            } else if is_named && (is_sum || step.loads.is_empty()) {
                self.table.left_out.insert(step.at, TOTAL);
            } else {
                lines.push(step.line);
            }
            false
        });
        if !lines.is_empty() {
            let keep = Answer::keep("it is a step", &lines);
            let keep = self.without_times().into_iter().fold(keep, Answer::and);
            let answers = [Answer::skip("it is a summary", &lines), keep];
            let text = "Is this a step, or a total or other summary?";
            self.account.ask_at(&lines, text, answers).with_a_draft();
        }
    }

    /// In a bare column of loads, an empty cell is an empty line.
    fn ask_about_blank_lines(&mut self) {
        let rows = self
            .steps
            .iter()
            .skip(1)
            .map(|step| &self.table.rows[step.at - 1..]);
        let gaps = rows.filter(|rows| rows[0].line + 1 < rows[1].line);
        let lines = Vec::from_iter(gaps.map(|rows| rows[0].line + 1));
        let is_double_spaced = lines.len() > 1 && lines.len() + 1 == self.steps.len();
        let is_settled = is_double_spaced || self.options.rows.contains(&LoadRows::Join);
        if self.table.columns.len() == 1 && !lines.is_empty() && !is_settled {
            let text = "This is empty. Is a load missing? If so, fill it in.";
            let none = Answer::new("none is missing", "rows", "join");
            self.account.ask_at(&lines, text, [none]).with_a_draft();
        }
    }

    /// Puts the steps in the order that the user asks for, and asks about those that are still out of
    /// step. Returns each length of a step that the times allow, in seconds.
    fn settle_times(&mut self) -> Vec<i64> {
        let without_times = self.without_times();
        let rows = Vec::from_iter(self.steps.iter().map(|step| &self.table.rows[step.at]));
        let mut all = stamps::series(self.table, &rows).unwrap_or_else(|index| {
            let line = [rows[index].line];
            let text = format!(
                "The time in {} is unreadable.",
                quoted(&rows[index].joined())
            );
            let skip = Answer::skip("leave that out", &line);
            let answers = [skip].into_iter().chain(without_times);
            self.account.ask_at(&line, &text, answers);
            Vec::new()
        });
        let faults = |series: &Series| series.irregular(|_| 0).concat().len();
        let fewest = all.iter().map(faults).min();
        all.retain(|series| Some(faults(series)) == fewest);
        let lengths = all.iter().filter_map(Series::seconds_a_step).collect();
        let Some(mut series) = all.into_iter().next() else {
            return lengths;
        };
        for (index, step) in self.steps.iter().enumerate() {
            if step.loads.is_empty() && series.is_at_a_clock_change(index) {
                self.table.left_out.insert(step.at, "a clock change");
            }
        }
        let ways = [LoadRows::Sort, LoadRows::Add, LoadRows::Join];
        let [sorts, adds, joins] = ways.map(|way| self.options.rows.contains(&way));
        if sorts || adds {
            let mut timed = Vec::from_iter(series.moments.drain(..).zip(self.steps.drain(..)));
            timed.sort_by_key(|(moment, _)| *moment);
            (series.moments, self.steps) = timed.into_iter().unzip();
        }
        if adds {
            self.add_up(&mut series);
        }
        let skipped =
            |index: usize| self.steps[index].at.abs_diff(self.steps[index - 1].at) as i64 - 1;
        let found = series
            .irregular(skipped)
            .map(|indices| self.lines(&indices));
        let Some(kind) = found.iter().position(|lines| !lines.is_empty()) else {
            return lengths;
        };
        let (text, way, meaning) = [
            ("An earlier row has the same time.", "add", "add them up"),
            (
                "This is earlier than the row above.",
                "sort",
                "sort by time",
            ),
            ("There is a gap before this time.", "join", "close the gaps"),
        ][kind];
        if !(way == "join" && joins) {
            let skip = (way == "add").then(|| Answer::skip("leave out the repeats", &found[0]));
            let way = Answer::new(meaning, "rows", way);
            let answers = [Some(way), skip, self.without_times()];
            let text = format!("{text} How do the rows make a profile?");
            self.account
                .ask_at(&found[kind], &text, answers.into_iter().flatten());
        }
        lengths
    }

    /// Makes one step of the rows that have one time. Each time must have equally many.
    fn add_up(&mut self, series: &mut Series) {
        let sizes = Vec::from_iter(series.moments.chunk_by(PartialEq::eq).map(<[i64]>::len));
        let usual = *sizes.clone().select_nth_unstable(sizes.len() / 2).1;
        let mut rest = std::mem::take(&mut self.steps).into_iter();
        let mut odd = Vec::new();
        for size in sizes {
            let group = Vec::from_iter(rest.by_ref().take(size));
            odd.extend(group.iter().filter(|_| size != usual).map(|step| step.line));
            self.steps.extend(group.into_iter().reduce(|mut sum, next| {
                let pairs = sum.loads.iter().zip(next.loads);
                sum.loads = pairs.map(|(sum, next)| sum + next).collect();
                sum
            }));
        }
        series.moments.dedup();
        odd.sort_unstable();
        if !odd.is_empty() {
            let text = "This time has more or fewer rows than the others, so it has no sum.";
            let skip = Answer::skip("leave that out", &odd);
            self.account.ask_at(&odd, text, [skip]);
        }
    }

    /// Gives the length of a step. `stamped` are those that the times allow for a row of so many steps.
    fn step(&mut self, stamped: Vec<i64>, per_row: usize) -> String {
        let each = |seconds: i64| (seconds % per_row as i64 == 0).then(|| seconds / per_row as i64);
        let mut stamped = Vec::from_iter(stamped.into_iter().filter_map(each).map(stamps::spelled));
        stamped.dedup();
        let hours = |text: &str| Some(Quantity::parse(text).ok()?.in_unit(TimeUnit::Hour));
        let agrees = |step: &str| stamped.iter().any(|other| hours(other) == hours(step));
        let offer = |step: &String| Answer::new("as the times say", "step", step.replace(' ', ""));
        let mut answers = Vec::from_iter(stamped.iter().map(offer));
        let text = match (&self.options.step, &stamped[..]) {
            (Some(step), _) if stamped.is_empty() || agrees(step) => return step.clone(),
            (None, [only]) => return only.clone(),
            (Some(step), _) => {
                answers.extend(self.without_times());
                format!("The times are {} apart, and not {step}. ", stamped[0])
            }
            (None, []) => {
                answers.push(Answer::typed("the length of a step", "step", "1h"));
                String::new()
            }
            (None, _) => format!("The dates may be {} apart. ", stamped.join(" or ")),
        };
        self.account
            .ask(text + "How long does each load last?", answers);
        String::new()
    }
}
