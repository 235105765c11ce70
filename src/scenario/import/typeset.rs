//! Numbers as documents print them: `2×10⁻⁶`, or `5000²` with a footnote's mark.

use std::borrow::Cow;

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

/// Returns the cell as it would be typed. A raised number after a plain 10 may be a footnote's mark, and stays.
pub fn typed(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() && !cell.contains('^') {
        return cell.into();
    }
    let cell = cell.replace('−', "-");
    let power = || {
        let (before, rest) =
            cell.split_at(cell.find(|letter: char| RAISED.contains(letter) || letter == '^')?);
        let level = String::from_iter(
            rest.trim_start_matches('^')
                .chars()
                .map(|letter| translated(letter, RAISED, LEVEL).unwrap_or(letter)),
        );
        let after = level.trim_start_matches(|letter: char| LEVEL.contains(letter));
        let power = level[..level.len() - after.len()].parse::<i32>().ok()?;
        match before
            .strip_suffix("10")?
            .trim_end()
            .strip_suffix(['×', 'x', 'X', '*', '·', '⋅'])
            .map(str::trim_end)
        {
            Some(factor) => is_number(factor).then(|| format!("{factor}e{power}{after}")),
            None => (before == "10" && (power < 0 || rest.starts_with('^')))
                .then(|| format!("1e{power}{after}")),
        }
    };
    power().unwrap_or(cell).into()
}

/// Returns the number that a cell such as `>60,000 h`, `about 5` or `5000²` has, with its unit.
pub fn number_in(cell: &str) -> Option<String> {
    let start = cell.find(|letter: char| letter.is_ascii_digit())?;
    let (before, rest) = cell.split_at(start);
    let (number, mark) = rest.split_at(
        rest.find(|letter: char| RAISED.contains(letter) || "⁽(*+".contains(letter))
            .unwrap_or(rest.len()),
    );
    let is_power = number == "10" && mark.starts_with(|letter| RAISED.contains(letter));
    let text = if is_power {
        typed(&format!("1×{rest}")).into()
    } else {
        number.trim_end().to_string()
    };
    (!before.ends_with(['-', '−', '.', ',', '/'])).then_some(text)
}
