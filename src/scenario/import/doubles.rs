//! Parts that a list may count twice: on several rows, or in an assembly and by themselves.

use rustc_hash::FxHashMap;

use super::account::{Account, line_option, line_ranges};
use super::message::advised;
use super::record::RoughFigures;
use crate::scenario::Node;

/// This row is counted as a part.
pub struct Part {
    pub line: usize,
    pub name: Node,
    pub figures: RoughFigures,
}

/// Returns whether the name is a designator such as `R3` or `PT-101`, which no sum has.
pub fn is_tag(name: &Node) -> bool {
    let name: &str = name.as_text().unwrap_or_default();
    let number: &str = name.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
    (1..=3).contains(&(name.len() - number.len()))
        && number.trim_start_matches('-').parse::<u32>().is_ok()
}

/// Returns the lines that have the name and the failure figure of an earlier one.
fn repeats(parts: &[Part]) -> Vec<usize> {
    let mut firsts: FxHashMap<(&str, [Option<u64>; 2]), usize> = FxHashMap::default();
    let mut lines: Vec<usize> = Vec::new();
    for part in parts {
        let figures: [Option<u64>; 2] =
            [part.figures.lambda, part.figures.p].map(|own| own.map(f64::to_bits));
        if let Some(name) = part.name.as_text()
            && *firsts.entry((name, figures)).or_insert(part.line) != part.line
        {
            lines.push(part.line);
        }
    }
    lines
}

/// Returns the lines whose failure rate is the sum of the rows below, if most of the list is
/// built that way from its first row on. A few such sums are chance.
fn assemblies(parts: &[Part]) -> Vec<usize> {
    // The rows are taken from the bottom. Each entry is a row that is in no assembly so far, with
    // the sum of the rates up to it and the number of rows that it stands for.
    let mut open: Vec<(f64, usize)> = vec![(0.0, 0)];
    let mut lines: Vec<usize> = Vec::new();
    for part in parts.iter().rev() {
        let rate: f64 = part.figures.lambda.unwrap_or(0.0) * part.figures.count.unwrap_or(1.0);
        let margin: f64 = 1e-3 * rate;
        let all: f64 = open[open.len() - 1].0;
        let below: usize = open.partition_point(|(sum, _)| all - sum > rate + margin);
        let is_sum: bool = below + 2 < open.len() && all - open[below].0 > rate - margin;
        let mut rows: usize = 1;
        if is_sum && !is_tag(&part.name) {
            rows += open.drain(below + 1..).map(|(_, rows)| rows).sum::<usize>();
            lines.push(part.line);
        }
        open.push((open[open.len() - 1].0 + rate, rows));
    }
    lines.reverse();
    let loose: usize = open.iter().filter(|(_, rows)| *rows == 1).count();
    if 2 * loose > parts.len() || lines.first() != parts.first().map(|part| &part.line) {
        lines.clear();
    }
    lines
}

pub fn doubt(parts: &[Part], account: &mut Account) {
    for (lines, what) in [
        (
            repeats(parts),
            "with the same name and failure figure as an earlier row",
        ),
        (
            assemblies(parts),
            "the sum of the rows below, as an assembly is",
        ),
    ] {
        if !lines.is_empty() {
            account.doubt(advised(
                format!("{}: counted as a part, though {what}", line_ranges(&lines)),
                format!(
                    "--skip {0} if that counts a part twice, or else --keep {0}",
                    line_option(&lines)
                ),
            ));
        }
    }
}
