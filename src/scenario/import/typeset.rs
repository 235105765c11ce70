//! Numbers as documents print them: `2×10⁻⁶`, or `5000²` with a footnote's mark.

use super::account::{Account, line_ranges};
use super::table::Table;
use super::units::is_among;

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
const LEVEL: &str = "0123456789-";

fn translated(letter: char, from: &str, to: &str) -> Option<char> {
    to.chars().nth(from.chars().position(|own| own == letter)?)
}

fn is_number(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_digit())
        && text.chars().all(|letter| {
            letter.is_ascii_digit() || letter.is_whitespace() || ".,'%".contains(letter)
        })
}

/// Adds text that a workbook shows raised, so that it cannot pass for a part of a number.
pub fn push_raised(text: &mut String, run: &str) {
    let digits: Option<String> = run
        .replace(['−', '–'], "-")
        .trim()
        .chars()
        .map(|letter| translated(letter, LEVEL, RAISED))
        .collect();
    match digits {
        Some(digits) if !text.trim().is_empty() => text.push_str(&digits),
        None if text.len() < 40 && is_number(text.trim()) && !is_among(run, "st nd rd th") => {
            text.push_str(&format!("⁽{run}⁾"))
        }
        _ => text.push_str(run),
    }
}

/// Returns the cell as it would be typed, if that differs, and whether that rests on a guess.
fn typed(cell: &str) -> Option<(String, bool)> {
    let is_raised = |letter: char| RAISED.contains(letter);
    let Some(start) = cell.find(|letter: char| is_raised(letter) || matches!(letter, '^' | '⁽'))
    else {
        return cell.contains('−').then(|| (cell.replace('−', "-"), false));
    };
    let (before, rest): (&str, &str) = cell.split_at(start);
    if rest.starts_with('⁽') {
        let after: &str = rest.split_once('⁾')?.1;
        return is_number(before).then(|| (format!("{before}{after}"), true));
    }
    let (power, after): (String, &str) = match rest.strip_prefix('^') {
        Some(rest) => {
            let after: &str =
                rest.trim_start_matches(|letter: char| LEVEL.contains(letter) || letter == '−');
            (rest[..rest.len() - after.len()].replace('−', "-"), after)
        }
        None => (
            rest.chars()
                .map_while(|letter| translated(letter, RAISED, LEVEL))
                .collect(),
            rest.trim_start_matches(is_raised),
        ),
    };
    let power: i32 = power.parse().ok()?;
    let may_be_a_note: bool = power > 0 && !rest.starts_with('^');
    let factor: Option<&str> = before
        .strip_suffix("10")
        .and_then(|rest| rest.trim_end().strip_suffix(['×', 'x', 'X', '*', '·', '⋅']));
    match factor.map(str::trim_end) {
        Some(factor) if is_number(factor) => Some((format!("{factor}e{power}{after}"), false)),
        _ if before == "10" => Some((format!("1e{power}{after}"), may_be_a_note)),
        _ => (may_be_a_note && is_number(before)).then(|| (format!("{before}{after}"), true)),
    }
}

/// Rewrites the numbers in the columns that are used.
pub fn simplify(table: &mut Table, account: &mut Account) {
    let mut guessed: Vec<usize> = Vec::new();
    let used: Vec<u32> = table
        .columns
        .iter()
        .filter(|column| column.role.is_numeric())
        .map(|column| column.index as u32)
        .collect();
    for (at, row) in table.rows.iter_mut().enumerate().skip(table.head.end) {
        for cell in &mut row.cells {
            if (!cell.text.is_ascii() || cell.text.contains('^'))
                && used.binary_search(&cell.column).is_ok()
                && !table.left_out.contains_key(&at)
                && let Some((text, is_guess)) = typed(&cell.text)
            {
                cell.text = text.into();
                guessed.extend(is_guess.then_some(row.line));
            }
        }
    }
    guessed.dedup();
    if !guessed.is_empty() {
        account.doubt(format!(
            "{}: a raised mark is taken for a power after 10, and for a footnote's after \
                any other number",
            line_ranges(&guessed)
        ));
    }
}
