//! Finds the rows that are neither part nor link: titles, comments, headings, footnotes and totals.

use super::grid::{Cell, Row};
use super::options::Options;
use super::record::RoughFigures;
use super::role::{Role, Subject};
use super::table::Table;
use super::units::is_among;
use super::vocabulary::{Sureness, recognise, words};

pub const TOTAL: &str = "a total";
pub const TITLE: &str = "above the header";
pub const HEADING: &str = "a heading";

/// Leaves out the rows that are plainly comments, before the columns are known.
pub fn mark_comments(table: &mut Table, options: &Options) {
    let is_numbered = |row: &Row| row.cells[0].text.bytes().all(|byte| byte.is_ascii_digit());
    let has_numbered = table.rows[table.head.end..].iter().any(is_numbered);
    // "#2 pump" is a name, unless the rows start with plain numbers.
    let is_name = |row: &Row| {
        let word = row.cells[0].text[1..].split(' ').next().unwrap_or_default();
        !has_numbered && row.cells.len() > 1 && word.parse::<u32>().is_ok()
    };
    // Dashes alone are a rule, or a row of units where there are none.
    let is_void = |cell: &Cell| {
        cell.text
            .chars()
            .all(|letter| "-–—=_:[]()".contains(letter))
    };
    let header = table.header().map(|row| row.cells.clone());
    for (at, row) in table.rows.iter().enumerate() {
        let why = match () {
            () if table.head.contains(&at) => continue,
            () if options.skips(row.line) => "as told",
            () if at >= table.head.end && options.keeps(row.line) => continue,
            () if row.is_commented() && (at < table.head.start || !is_name(row)) => "a comment",
            () if at < table.head.start => TITLE,
            () if row.cells.iter().all(is_void) => "it has no values",
            () if header.as_ref() == Some(&row.cells) => "the header again",
            () => continue,
        };
        table.left_out.insert(at, why);
    }
}

/// This says how much a row's words make it a total.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Wording {
    Plain,
    /// The row names the whole, as "System" does, which a part may too.
    Whole,
    /// The row starts with "Total", as "Total flow meter" does.
    Perhaps,
    Total,
}

fn wording_of(text: &str) -> Wording {
    if text.starts_with('=') {
        return Wording::Plain;
    }
    let totals = "total totals subtotal subtotals sum σ summe gesamt zwischensumme totaal totale";
    let fillers = "sub grand system series parallel overall plant all of the for in parts components \
        items units failure rate rates mtbf availability fit length average";
    let words = words(
        text.split(['(', '['])
            .find(|piece| !piece.trim().is_empty())
            .unwrap_or(text),
    );
    let is_total = |(word, _): &(String, usize)| is_among(word, totals);
    let is_filler = |own: &(String, usize)| is_total(own) || is_among(&own.0, fillers);
    let is_subtotal = |(word, _): &(String, usize)| word.starts_with("subtotal");
    let ends_in_total = words
        .last()
        .is_some_and(|(word, _)| word.starts_with("total") && is_among(word, totals));
    let has_total = words.iter().any(is_total);
    // A row that is called "MTBF (h)" holds a result.
    let is_result = text.len() > 3
        && recognise(text)
            .is_some_and(|own| own.role.aspect().is_some() && own.sureness == Sureness::Named);
    if is_result
        || text.trim() == "∑"
        || (has_total
            && (ends_in_total || words.iter().all(is_filler) || words.iter().any(is_subtotal)))
    {
        Wording::Total
    } else if has_total {
        Wording::Perhaps
    } else if words.iter().all(is_filler)
        && words
            .iter()
            .any(|(word, _)| is_among(word, "system overall average"))
    {
        if words.iter().any(|(word, _)| word != "system") {
            Wording::Perhaps
        } else {
            Wording::Whole
        }
    } else {
        Wording::Plain
    }
}

pub fn wording(table: &Table, row: &Row) -> Wording {
    let filled = |role| {
        table
            .with_role(role)
            .and_then(|column| row.cell(column.index))
    };
    if table.subject == Subject::Links && filled(Role::From).is_some() && filled(Role::To).is_some()
    {
        return Wording::Plain;
    }
    let mut texts = row.cells.iter().filter(|cell| !cell.looks_numeric());
    let of = |cell: &Cell| wording_of(&cell.text);
    match filled(Role::Name).filter(|name| !name.looks_numeric()) {
        Some(name) if of(name) != Wording::Plain => of(name),
        // Outside the column of names, "Total" may be a maker's name.
        Some(_) if texts.any(|cell| of(cell) == Wording::Total) => Wording::Perhaps,
        Some(_) => Wording::Plain,
        None => texts.next().map_or(Wording::Plain, of),
    }
}

/// Leaves out the totals that say so, and the rows of words alone.
pub fn mark_remarks(table: &mut Table, options: &Options) {
    let is_free = |(_, row): &(usize, &Row)| !options.keeps(row.line);
    let totals = table
        .body()
        .filter(is_free)
        .filter(|(_, row)| wording(table, row) == Wording::Total);
    let totals: Vec<usize> = totals.map(|(at, _)| at).collect();
    table.left_out.extend(totals.iter().map(|at| (*at, TOTAL)));
    if table.subject == Subject::Parts {
        mark_among_parts(table, &totals, options);
    }
    let is_wordy = |row: &Row| {
        row.cells.len() == 1
            && !row.cells[0]
                .text
                .starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
    };
    let last = table
        .body()
        .rfind(|(_, row)| !is_wordy(row))
        .map_or(0, |(at, _)| at);
    let has_sections = totals.first().is_some_and(|first| *first < last);
    let width = table.header().map_or(2, |header| header.width);
    let remark = |(at, row): (usize, &Row)| {
        let role = table
            .column(row.cells[0].column as usize)
            .map(|column| column.role);
        let is_short = table.delimiter.is_some() && row.width < width;
        // A lone word or two in a full row is more likely a part whose figures are missing.
        if at > last
            && (is_short
                || row.cells[0].text.split_whitespace().count() > 2
                || role == Some(Role::Ignore))
        {
            Some((at, "a footnote"))
        } else if at < last && (has_sections || role == Some(Role::Ignore)) {
            Some((at, HEADING))
        } else {
            None
        }
    };
    let remarks: Vec<_> = table
        .body()
        .filter(is_free)
        .filter(|(_, row)| is_wordy(row))
        .filter_map(remark)
        .collect();
    table.left_out.extend(remarks);
}

/// Leaves out the parts whose names are commented out, and the sums without figures below the list.
fn mark_among_parts(table: &mut Table, totals: &[usize], options: &Options) {
    let name = table.with_role(Role::Name).map(|column| column.index);
    let has_figure = |row: &Row| {
        row.texts().any(|(index, _)| {
            table
                .column(index)
                .is_some_and(|column| column.role.aspect().is_some())
        })
    };
    let Some((last, _)) = table.body().rfind(|(_, row)| has_figure(row)) else {
        return;
    };
    let remark = |(at, row): (usize, &Row)| {
        let name = name.map(|name| row.text(name));
        let is_commented = name
            .and_then(|name| name.strip_prefix('#'))
            .is_some_and(|rest| rest.starts_with([' ', '#']));
        let is_below_total = totals
            .last()
            .is_some_and(|total| (last..at).contains(total));
        match () {
            () if options.keeps(row.line) => None,
            () if is_commented => Some((at, "a comment")),
            () if at > last && row.has_numbers() && (name == Some("") || is_below_total) => {
                Some((at, TOTAL))
            }
            () => None,
        }
    };
    let remarks: Vec<_> = table.body().filter_map(remark).collect();
    table.left_out.extend(remarks);
}

/// These are the possible totals of the rows so far, and of their last section. A row that looks
/// like a subtotal may be a part after all, so each total is kept with and without such rows.
#[derive(Default)]
pub struct Totals {
    all: [Sums; 2],
    section: [Sums; 2],
}

impl Totals {
    pub fn add(&mut self, row: &RoughFigures, may_be_a_subtotal: bool) {
        self.all[0].add(row);
        self.section[0].add(row);
        if may_be_a_subtotal {
            self.section[1] = Sums::default();
        } else {
            self.all[1].add(row);
            self.section[1].add(row);
        }
    }

    pub fn end_section(&mut self) {
        self.section = Default::default();
    }

    pub fn give(&self, row: &RoughFigures) -> bool {
        self.all
            .iter()
            .chain(&self.section)
            .any(|sums| sums.give(row))
    }

    pub fn add_up_to(&self, row: &RoughFigures) -> bool {
        self.all
            .iter()
            .chain(&self.section)
            .any(|sums| sums.add_up_to(row))
    }
}

/// This holds what a total of some rows could be.
#[derive(Clone, Default)]
struct Sums {
    rows: usize,
    /// Each pair has the sum with every row taken once, and with every row taken `count` times.
    lambda: [f64; 2],
    log_p: [f64; 2],
    q: [f64; 2],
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
        }
    }

    /// Returns whether the row's failure rate is exactly the earlier rows' sum, which is seldom
    /// chance.
    fn add_up_to(&self, row: &RoughFigures) -> bool {
        let is_it = |sum: &f64| row.lambda.is_some_and(|own| (own - sum).abs() < 1e-9 * sum);
        self.rows > 1 && self.lambda.iter().any(is_it)
    }

    /// Returns whether the row is the earlier rows' sum or product, to the three digits that people
    /// keep.
    fn give(&self, row: &RoughFigures) -> bool {
        let is_near = |one: f64, other: f64| other > 0.0 && (one - other).abs() <= 0.005 * other;
        let by_rate = row.lambda.is_some_and(|lambda| {
            self.lambda.iter().any(|sum| is_near(lambda, *sum))
                || is_near(lambda.recip(), self.mtbf)
        });
        let by_chance = row.p.is_some_and(|p| {
            let mut downs = self.log_p.iter().map(|log| -log.exp_m1()).chain(self.q);
            downs.any(|q| {
                is_near(1.0 - p, q) || (1.0 - p - q).abs() <= row.last_digit.min(0.1 * q) && q > 0.0
            })
        });
        self.rows > 1 && (by_rate || by_chance)
    }
}
