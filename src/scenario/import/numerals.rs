//! Numbers as spreadsheets write them, with decimal commas and grouped thousands.

use crate::error::{Error, ErrorKind, Result, bail};
use crate::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Returns a cell's leading number without the spaces and apostrophes that group it, and the rest.
fn split(cell: &str) -> (String, &str) {
    let groups = |letter: char| letter.is_whitespace() || matches!(letter, '\'' | '’');
    let end = cell
        .find(|letter: char| {
            !letter.is_ascii_digit() && !matches!(letter, '.' | ',') && !groups(letter)
        })
        .unwrap_or(cell.len());
    let number = cell[..end].trim_end();
    let grouped = number
        .split(groups)
        .skip(1)
        .all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3);
    (
        if grouped {
            number.replace(groups, "")
        } else {
            number.into()
        },
        &cell[number.len()..],
    )
}

/// Returns whether the sign could be one that groups thousands in this whole number.
fn groups_thousands(whole: &str, sign: char) -> bool {
    let mut groups = whole.split(sign);
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    leads && groups.all(|group| group.len() == 3)
}

impl DecimalMark {
    /// Returns the decimal sign, and the sign that groups thousands.
    fn signs(self) -> (char, char) {
        if self == DecimalMark::Point {
            ('.', ',')
        } else {
            (',', '.')
        }
    }

    /// Returns the number with a decimal point, if it makes sense with this mark.
    fn read(self, cell: &str) -> Option<String> {
        let (number, rest) = split(cell);
        let (decimal, group) = self.signs();
        let (whole, places) = number
            .split_once(decimal)
            .map_or((number.as_str(), None), |(whole, places)| {
                (whole, Some(places))
            });
        // Nobody groups thousands in a percentage or before an exponent.
        let may_group =
            groups_thousands(whole, group) && !rest.trim_start().starts_with(['%', 'e', 'E']);
        let valid = (may_group || !whole.contains(group))
            && places.is_none_or(|places| !places.contains(['.', ',']));
        valid.then(|| {
            format!(
                "{}{}{}{rest}",
                whole.replace(group, ""),
                places.map_or("", |_| "."),
                places.unwrap_or_default()
            )
        })
    }

    /// Returns the mark that some of the cells need, if none needs the other.
    pub fn detect<'a>(cells: impl Iterator<Item = &'a str>) -> Option<DecimalMark> {
        let mut point = false;
        let mut comma = false;
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            let as_point = DecimalMark::Point.read(cell).is_some();
            let as_comma = DecimalMark::Comma.read(cell).is_some();
            point = point || (as_point && !as_comma);
            comma = comma || (as_comma && !as_point);
        }
        (point != comma).then_some(if point {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        })
    }
}

/// Returns the cell with a decimal point and no grouping. Without a known mark it must be
/// unambiguous, except that with `point_is_usual` a lone point is a decimal one.
pub fn normalise(cell: &str, mark: Option<DecimalMark>, point_is_usual: bool) -> Result<String> {
    let readings = [DecimalMark::Point, DecimalMark::Comma].map(|tried| {
        if mark.is_none_or(|mark| mark == tried) {
            tried.read(cell)
        } else {
            None
        }
    });
    match readings {
        [Some(point), Some(comma)] if point != comma && (cell.contains(',') || !point_is_usual) => {
            let cause = format!("{} could mean {point} or {comma}", quoted(cell));
            Err(Error::of_kind(ErrorKind::AmbiguousDecimal, cause)
                .with_hint("; write it without grouping"))
        }
        [Some(number), _] | [_, Some(number)] => Ok(number),
        [None, None] => bail!(
            "{} does not match the file's decimal mark; write it as the other numbers are",
            quoted(cell)
        ),
    }
}

/// Returns whether the two marks give the cell two values.
pub fn is_ambiguous(cell: &str) -> bool {
    let readings = DecimalMark::Point
        .read(cell)
        .zip(DecimalMark::Comma.read(cell));
    readings.is_some_and(|(point, comma)| point != comma)
}
