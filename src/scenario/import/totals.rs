//! This module finds the rows that may count parts twice: totals, assemblies and repeated names.
//!
//! A row that is both named as a total and is one is left out. One sign alone is a question.

use rustc_hash::FxHashSet;

use super::record::RoughFigures;
use super::rows::Record;
use super::units::is_among;
use super::vocabulary::{recognise, words};
use super::{Account, Answer, Column, Options, Role, Row, Subject, Table};
use crate::text::quoted;

pub const TOTAL: &str = "a total";
const TOTALS: &str =
    "total totals subtotal subtotals sum σ summe gesamt zwischensumme totaal totale overall";
/// A part's name may have one of these too, so they count only by themselves.
const WHOLES: &str = "system overall average mean grand sub series plant all of the end to";

fn names_a_total(text: &str) -> bool {
    let stem = text
        .split(['(', '['])
        .find(|piece| !piece.trim().is_empty());
    let words = words(stem.unwrap_or(text));
    let is_whole = !words.is_empty() && words.iter().all(|(word, _)| is_among(word, WHOLES));
    // A row that is called "MTBF (h)" holds a result.
    let is_result = text.len() > 3
        && recognise(text)
            .is_some_and(|meaning| meaning.role.aspect().is_some() && meaning.is_plain());
    let has_word = words.iter().any(|(word, _)| is_among(word, TOTALS));
    !text.starts_with('=') && (text == "∑" || has_word || is_whole || is_result)
}

/// Tells whether the row's name, or else its first word, is that of a total.
pub fn is_named_so(table: &Table, row: &Row) -> bool {
    let name = table.with_role(Role::Name);
    let cells = name.and_then(|column| row.cell(column.index)).into_iter();
    let mut texts = cells.chain(&row.cells).filter(|cell| !cell.looks_numeric());
    texts.next().is_some_and(|cell| names_a_total(&cell.text))
}

/// Returns whether the name is a designator such as `R3` or `PT-101`, which no sum has.
fn is_tag(record: &Record) -> bool {
    let name = record.name();
    let number = name.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
    (1..=3).contains(&(name.len() - number.len()))
        && number.trim_start_matches('-').parse::<u32>().is_ok()
}

fn is_near(value: Option<f64>, sums: &[f64], margin: f64) -> bool {
    let is_near = |sum: &f64| value.is_some_and(|value| (value - sum).abs() <= margin * sum);
    sums.iter().filter(|sum| **sum > 0.0).any(is_near)
}

/// This holds what a total of some rows could be. Each pair has the sum with every row taken once, and
/// with every row taken `count` times.
#[derive(Clone, Default)]
struct Sums {
    rows: usize,
    lambda: [f64; 2],
    log_p: [f64; 2],
    q: [f64; 2],
    capacity: [f64; 2],
    mtbf: f64,
}

impl Sums {
    fn add(&mut self, row: &RoughFigures) {
        self.rows += 1;
        self.mtbf += row.lambda.map_or(0.0, f64::recip);
        for (way, times) in [1.0, row.count.unwrap_or(1.0)].into_iter().enumerate() {
            self.lambda[way] += times * row.lambda.unwrap_or(0.0);
            self.log_p[way] += times * row.p.map_or(0.0, f64::ln);
            self.q[way] += times * row.p.map_or(0.0, |p| 1.0 - p);
            self.capacity[way] += times * row.capacity.unwrap_or(0.0);
        }
    }

    /// Returns whether the row is the sum or the product, to the three digits that people keep.
    fn give(&self, row: &RoughFigures) -> bool {
        let downs = [self.log_p.map(|log| -log.exp_m1()), self.q].concat();
        let down = row.p.map(|p| 1.0 - p);
        let rounding = down.map_or(0.0, |down| (2.0 * row.margin / down).clamp(0.005, 0.1));
        is_near(row.lambda, &self.lambda, 0.005)
            || is_near(down, &downs, rounding)
            || is_near(row.capacity, &self.capacity, 1e-9)
    }
}

/// Takes the totals out of the parts, and asks about the rows with one sign. Those are taken out too,
/// so that they raise no other question.
pub fn settle(
    table: &mut Table,
    parts: &mut Vec<Record>,
    options: &Options,
    account: &mut Account,
) {
    if table.subject != Subject::Parts || parts.len() < 2 {
        return;
    }
    let is_named =
        |part: &Record| !options.keeps(part.line) && is_named_so(table, &table.rows[part.at]);
    let are_named = Vec::from_iter(parts.iter().map(is_named));
    // The sums are of the whole list, of the rows so far with and without those in doubt, and of the section.
    let mut sums = <[Sums; 4]>::default();
    for (part, _) in parts.iter().zip(&are_named).filter(|(_, named)| !**named) {
        sums[0].add(&part.rough);
    }
    let (mut named, mut summing) = (Vec::new(), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        let rough = &part.rough;
        if index > 0 && parts[index - 1].at + 1 < part.at {
            sums[3] = Sums::default();
        }
        if are_named[index] {
            let is_sum = |sums: &Sums| {
                sums.give(rough) || is_near(rough.lambda.map(f64::recip), &[sums.mtbf], 0.005)
            };
            // A part may well equal the one above it.
            let may_be_one = |sums: &&Sums| sums.rows > 1 || !part.name().contains(' ');
            if sums.iter().filter(may_be_one).any(is_sum) {
                table.left_out.insert(part.at, TOTAL);
            } else {
                named.push(part.line);
            }
            sums[3] = Sums::default();
            continue;
        }
        let is_last = index + 1 == parts.len();
        let is_sum = |sums: &Sums| {
            sums.rows > 1
                && (is_near(rough.lambda, &sums.lambda, 1e-9) || (is_last && sums.give(rough)))
        };
        let is_in_doubt =
            !options.keeps(part.line) && !is_tag(part) && sums[1..].iter().any(is_sum);
        sums[1].add(rough);
        if is_in_doubt {
            summing.push(part.line);
            sums[3] = Sums::default();
        } else {
            sums[2..].iter_mut().for_each(|sums| sums.add(rough));
        }
    }
    let meanings = ["it is a part", "it is a total"];
    for (lines, sign) in [
        (&named, "is named as a total, but is no sum of the others"),
        (&summing, "is the sum of the rows above"),
    ] {
        let first = parts.iter().find(|part| lines.first() == Some(&part.line));
        let row = first.map_or(String::new(), |part| table.rows[part.at].joined());
        let text = format!("{} {sign}. Is it a part, or a total?", quoted(&row));
        account.ask_about_rows(lines, &text, meanings);
    }
    let is_in_doubt =
        |line: &usize| named.binary_search(line).is_ok() || summing.binary_search(line).is_ok();
    parts.retain(|part| !table.left_out.contains_key(&part.at) && !is_in_doubt(&part.line));
    let text = "This is the sum of the rows below. Is it a part, or an assembly of those?";
    let meanings = ["it is a part", "it is an assembly"];
    account.ask_about_rows(&assemblies(parts, options), text, meanings);
    ask_about_repeats(table, parts, options, account);
}

/// Returns the lines whose failure rate is the sum of the rows below, if most of the list is
/// built that way from its first row on. A few such sums are chance.
fn assemblies(parts: &[Record], options: &Options) -> Vec<usize> {
    // The rows are taken from the bottom. Each entry is a row that is in no assembly so far, with
    // the sum of the rates up to it and the number of rows that it stands for.
    let mut open = vec![(0.0, 0)];
    let mut lines = Vec::new();
    for part in parts.iter().rev() {
        let rate = part.rough.lambda.unwrap_or(0.0) * part.rough.count.unwrap_or(1.0);
        let margin = 1e-3 * rate;
        let all = open[open.len() - 1].0;
        let below = open.partition_point(|(sum, _)| all - sum > rate + margin);
        let is_sum = below + 2 < open.len() && all - open[below].0 > rate - margin;
        let mut rows = 1;
        if is_sum && !is_tag(part) && !options.keeps(part.line) {
            rows += open.drain(below + 1..).map(|(_, rows)| rows).sum::<usize>();
            lines.push(part.line);
        }
        open.push((open[open.len() - 1].0 + rate, rows));
    }
    lines.reverse();
    let loose = open.iter().filter(|(_, rows)| *rows == 1).count();
    if 2 * loose > parts.len() || lines.first() != parts.first().map(|part| &part.line) {
        lines.clear();
    }
    lines
}

fn ask_about_repeats(table: &Table, parts: &[Record], options: &Options, account: &mut Account) {
    let mut seen = FxHashSet::default();
    let repeats =
        |part: &&Record| !part.name().is_empty() && !seen.insert(part.name().to_lowercase());
    let repeats = parts.iter().filter(repeats);
    let repeats = Vec::from_iter(repeats.filter(|part| !options.keeps(part.line)));
    let Some(first) = repeats.first().map(|part| quoted(part.name())) else {
        return;
    };
    let lines = Vec::from_iter(repeats.iter().map(|part| part.line));
    let mut answers = vec![
        Answer::keep("each row is another part", &lines),
        Answer::skip("use only the first row of each name", &lines),
    ];
    let tells_apart = |column: &&Column| {
        let mut seen = FxHashSet::from_iter([""]);
        let is_new = |part: &Record| seen.insert(table.rows[part.at].text(column.index));
        column.has_no_role() && parts.iter().all(is_new)
    };
    if let Some(column) = table.columns.iter().take(32).find(tells_apart) {
        let meaning = format!("each row is another part, named under {}", column.title());
        answers.push(column.is("name", meaning));
    }
    let text = format!("An earlier row has the same name, {first}. Are these other parts?");
    account.ask_at(&lines, &text, answers).with_a_draft();
}
