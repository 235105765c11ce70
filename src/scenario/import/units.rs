//! Units as people write them: `f/yr`, `F/10^6 hrs`, `%/1000h`, `per km-year`, `weeks`, `miles`.

use super::Role;
use crate::error::Result;
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::grammar::Figure;

/// These words qualify a figure without changing its unit.
pub const QUALIFIERS: &str = "predicted estimated observed measured calculated computed expected \
    assumed demonstrated typical nominal rated actual field vendor mean average avg base inherent \
    permanent perm sustained component part item unit equipment device link line cable route span \
    fiber fibre circuit node annual yearly value";

/// These words name what is counted, or are symbols that a header may repeat.
const FILLERS: &str = "in of x f fail fails failure failures fault faults occ occurrence \
    occurrences outage outages event events times r repair repairs interruptions int cuts no \
    number operating calendar λ lambda μ µ mu mtbf mttf mttr mdt";

pub fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Base {
    Fraction,
    Percent,
    Time(TimeUnit),
    Per(TimeUnit),
    Fit,
    Km,
}

#[derive(Clone, Debug)]
pub struct ColumnUnit {
    base: Base,
    scale: Exact,
    /// This is the 1e6 of a rate per million hours, which stays in sight in the scenario.
    divisor: Option<String>,
    /// The rate is that of one km.
    pub is_per_km: bool,
    /// `--column` takes the unit in this spelling.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Number(String),
    Word(String),
    Per,
}

fn tokens(text: &str) -> Vec<Token> {
    let plain = |letter: char| match "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|own| own == letter)
    {
        Some(digit) => format!("^{digit}"),
        None if letter == '⁻' => "^-".into(),
        None if matches!(letter, '−' | '–') => "-".into(),
        None => letter.to_lowercase().collect(),
    };
    let text: String = text.chars().take(100).map(plain).collect();
    let text = text
        .replace("^-^", "^-")
        .replace("**", "^")
        .replace(",000", "000");
    // What follows an @ says under which conditions the figure holds.
    let mut rest = text.split('@').next().unwrap_or_default();
    let mut found = Vec::new();
    while let Some(first) = rest.chars().next() {
        let (token, length) = if first.is_ascii_digit() || rest.starts_with("e-") {
            number(rest)
        } else if first.is_alphabetic() {
            let length = rest.find(|letter: char| !letter.is_alphabetic());
            let word = &rest[..length.unwrap_or(rest.len())];
            let after = &rest[word.len()..];
            let inverse = ["^-1", "-1"].into_iter().find(|end| after.starts_with(end));
            found.extend(inverse.map(|_| Token::Per));
            (
                Token::Word(word.into()),
                word.len() + inverse.map_or(0, str::len),
            )
        } else {
            (Token::Word(first.into()), first.len_utf8())
        };
        rest = &rest[length..];
        let Token::Word(word) = &token else {
            found.extend(Some(token).filter(|token| *token != Token::Number("1".into())));
            continue;
        };
        let mut many = |count: &str| found.push(Token::Number(count.into()));
        match word.as_str() {
            "thousand" => many("1000"),
            "million" | "mio" => many("1e6"),
            "billion" => many("1e9"),
            "/" | "per" => found.push(Token::Per),
            "kh" | "khr" | "khrs" | "khours" => found.extend(tokens("1000 h")),
            "mh" | "mhr" | "mhrs" | "mhours" => found.extend(tokens("1e6 h")),
            "fpmh" => found.extend(tokens("/1e6 h")),
            "annual" | "yearly" | "annually" => found.push(Token::Word("annual".into())),
            "at" => break,
            word if is_among(word, FILLERS) || is_among(word, QUALIFIERS) => {}
            // A power of anything but 10 makes the unit an unknown one.
            word if matches!(word, "%" | "?" | "^") || first.is_alphabetic() => found.push(token),
            _ => {}
        }
    }
    found
}

/// Returns a leading `1000`, `1e-6`, `E-6`, `10^6` or `10-6`, and its length.
fn number(text: &str) -> (Token, usize) {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let (whole, rest) = text.split_at(digits(text));
    let marks = ["e-", "e+", "e", "^-", "^", "-"].into_iter();
    let power = marks
        .filter(|mark| whole == "10" || mark.starts_with('e'))
        .find_map(|mark| {
            let after = rest.strip_prefix(mark)?;
            Some((mark, &after[..digits(after)])).filter(|(_, power)| !power.is_empty())
        });
    let Some((mark, power)) = power else {
        let token = match whole {
            // These are 10⁶ and 10⁹ with the superscript lost, and not plain numbers.
            "" | "106" | "109" => Token::Word("?".into()),
            _ => Token::Number(whole.into()),
        };
        return (token, whole.len().max(1));
    };
    let sign = if mark.ends_with('-') { "-" } else { "" };
    let token = match (whole, mark.starts_with('e')) {
        // People write 10E6 both for a million and for ten million.
        ("10", true) => Token::Word("?".into()),
        ("10" | "", _) => Token::Number(format!("1e{sign}{power}")),
        _ => Token::Number(format!("{whole}e{sign}{power}")),
    };
    (token, whole.len() + mark.len() + power.len())
}

fn time(word: &str) -> Option<TimeUnit> {
    match word {
        "a" | "annum" | "jahr" | "jahre" => Some(TimeUnit::Year),
        "std" | "stunden" => Some(TimeUnit::Hour),
        "w" => Some(TimeUnit::Week),
        "mo" | "mos" | "mth" | "mths" => Some(TimeUnit::Month),
        _ => TimeUnit::parse(word),
    }
}

fn length_in_km(word: &str) -> Option<Exact> {
    let millimetres = match word.strip_suffix('s').unwrap_or(word) {
        _ if word == "ms" => return None,
        "km" | "kilometre" | "kilometer" => 1_000_000,
        "m" | "metre" | "meter" => 1000,
        "mi" | "mile" => 1_609_344,
        "kft" => 304_800,
        "ft" | "feet" => return Some(Exact::fraction(3048, 10_000_000)),
        _ => return None,
    };
    Some(Exact::fraction(millimetres, 1_000_000))
}

fn value(number: &str) -> Option<Exact> {
    let value = Quantity::parse(number).ok()?.in_unit(TimeUnit::Hour);
    (!value.is_zero()).then_some(value)
}

impl ColumnUnit {
    /// Returns the usual units of a role.
    pub fn offered(role: Role) -> &'static [&'static str] {
        match role.for_units() {
            Role::Km => &["km", "m", "mi"],
            Role::Figure(Figure::Fit) => &["FIT"],
            Role::Figure(Figure::Lambda) => &["1/h", "1/y", "FIT", "1e-6/h", "%/1000h", "1/km/y"],
            Role::Figure(Figure::Mu) => &["1/h", "1/d", "1/y"],
            Role::Figure(Figure::P | Figure::Q) => &["fraction", "%"],
            Role::Figure(_) => &["h", "min", "d", "month", "y", "s"],
            _ => &[],
        }
    }

    /// Returns whether the text has nothing in it that could be a unit.
    pub fn is_blank(text: &str) -> bool {
        tokens(text).is_empty() || text.trim().trim_matches(['(', ')', '[', ']']) == "0-1"
    }

    pub fn parse(text: &str, role: Role) -> Option<ColumnUnit> {
        let role = role.for_units();
        let clock = text.to_lowercase();
        let mut tokens = tokens(match () {
            () if clock.contains("h:m") => "h",
            () if clock.contains("m:s") || clock.contains("min:s") => "min",
            () => text,
        });
        if let Some(at) = tokens
            .iter()
            .position(|own| *own == Token::Word("annual".into()))
        {
            tokens.remove(at);
            if !tokens
                .iter()
                .any(|own| matches!(own, Token::Word(word) if time(word).is_some()))
            {
                tokens.extend([Token::Per, Token::Word("y".into())]);
            }
        }
        let per = tokens.iter().position(|token| *token == Token::Per);
        let (above, below) = tokens.split_at(per.unwrap_or(tokens.len()));
        let mut unit = ColumnUnit {
            base: Base::Fraction,
            scale: Exact::ONE,
            divisor: None,
            is_per_km: false,
            text: text
                .trim()
                .trim_matches(['(', ')', '[', ']', '_', ' ', ',', ':'])
                .into(),
        };
        let (factor, word) = match above {
            [] => (None, ""),
            [Token::Number(factor)] => (Some(factor.as_str()), ""),
            [Token::Word(word)] => (None, word.as_str()),
            [Token::Number(factor), Token::Word(word)] => (Some(factor.as_str()), word.as_str()),
            _ => return None,
        };
        let dimension = match role {
            Role::Figure(Figure::Fit) => Dimension::Rate,
            Role::Figure(figure) => figure.dimension(),
            Role::Km => Dimension::Plain,
            _ => return None,
        };
        if dimension == Dimension::Rate {
            let is_rate = unit.read_rate(factor, word, below).is_some();
            let suits =
                role != Role::Figure(Figure::Mu) || (unit.base != Base::Fit && !unit.is_per_km);
            return (is_rate && suits).then_some(unit);
        }
        (unit.base, unit.scale) = match (dimension, below) {
            (Dimension::Time, []) => (Base::Time(time(word)?), Exact::ONE),
            (Dimension::Plain, []) => (Base::Km, length_in_km(word)?),
            (Dimension::Probability, []) if factor.is_none() => match word {
                "%" | "percent" | "pct" => (Base::Percent, Exact::ONE),
                "fraction" | "pu" | "probability" => (Base::Fraction, Exact::ONE),
                "ppm" => (Base::Fraction, Exact::power_of_ten(-6)),
                _ => return None,
            },
            (Dimension::Probability, [_, Token::Word(span)]) => {
                (Base::Fraction, time(word)?.measured_in(time(span)?))
            }
            _ => return None,
        };
        unit.scale = unit.scale.times(&value(factor.unwrap_or("1"))?);
        Some(unit)
    }

    fn read_rate(&mut self, factor: Option<&str>, word: &str, below: &[Token]) -> Option<()> {
        match word {
            "" => {}
            "%" | "percent" => self.scale = Exact::fraction(1, 100),
            "fit" | "fits" => self.base = Base::Fit,
            _ => return None,
        }
        // A positive power is refused, as nothing says whether it was multiplied in or is yet to
        // be.
        let mut divisors = match factor {
            Some(factor) => vec![format!("1e{}", factor.strip_prefix("1e-")?)],
            None => Vec::new(),
        };
        for token in below {
            match token {
                Token::Per => {}
                Token::Number(number) => divisors.push(number.clone()),
                Token::Word(word) => match time(word) {
                    Some(span) if self.base == Base::Fraction => self.base = Base::Per(span),
                    // "1/m" may be per minute, month or metre.
                    None if !self.is_per_km && word != "m" => {
                        self.is_per_km = true;
                        self.scale = self.scale.over(&length_in_km(word)?);
                    }
                    _ => return None,
                },
            }
        }
        match &divisors[..] {
            [] => {}
            [divisor] if self.scale == Exact::ONE && !self.is_per_km && self.base != Base::Fit => {
                self.divisor = value(divisor).and(Some(divisor.clone()));
                self.divisor.as_ref()?;
            }
            [divisor] => self.scale = self.scale.over(&value(divisor)?),
            _ => return None,
        }
        (self.base != Base::Fraction).then_some(())
    }

    pub fn is_percent(&self) -> bool {
        self.base == Base::Percent
    }

    pub fn is_minutes(&self) -> bool {
        self.base == Base::Time(TimeUnit::Minute)
    }

    /// Returns whether the unit has a factor in it, as `1000 h` has.
    pub fn is_multiple(&self) -> bool {
        self.scale != Exact::ONE || self.divisor.is_some()
    }

    pub fn is_same(&self, other: &ColumnUnit) -> bool {
        let measure = |unit: &ColumnUnit| (unit.base, unit.is_per_km, unit.apply("1", None).ok());
        measure(self) == measure(other)
    }

    /// Returns the scenario key for a number of this role in this unit.
    pub fn key(&self, role: Role) -> &'static str {
        match (self.base, role) {
            (Base::Fit, _) => Figure::Fit.key(),
            (_, Role::Figure(Figure::Fit)) => Figure::Lambda.key(),
            _ => role.key(),
        }
    }

    /// Returns the number as a scenario writes it. A rate per km is multiplied by `km`.
    pub fn apply(&self, number: &str, km: Option<&Exact>) -> Result<String> {
        let scale = km.map_or(self.scale.clone(), |km| self.scale.times(km));
        let divisor = self
            .divisor
            .as_ref()
            .map_or(String::new(), |by| format!("/{by}"));
        let number = if scale == Exact::ONE {
            number.into()
        } else {
            let value = Quantity::parse(number)?.in_unit(TimeUnit::Hour);
            value.times(&scale).to_string()
        };
        Ok(match self.base {
            Base::Fraction | Base::Fit | Base::Km => number,
            Base::Percent => number + "%",
            Base::Time(unit) => format!("{number} {}", unit.symbol()),
            Base::Per(unit) => format!("{number}{divisor}/{}", unit.symbol()),
        })
    }

    /// Returns the unit for a sentence, such as "in hours" or "per year".
    pub fn phrase(&self) -> String {
        let noun = |unit: TimeUnit| {
            ["second", "minute", "hour", "day", "week", "month", "year"][unit as usize]
        };
        let is_plain = self.scale == Exact::ONE && !self.is_per_km;
        match (self.base, &self.divisor) {
            _ if !is_plain => format!("in {}", self.text),
            (Base::Fraction, _) => "as a fraction".into(),
            (Base::Percent, _) => "in %".into(),
            (Base::Time(unit), _) => format!("in {}s", noun(unit)),
            (Base::Per(unit), None) => format!("per {}", noun(unit)),
            (Base::Per(unit), Some(many)) => format!("per {many} {}s", noun(unit)),
            (Base::Fit, _) => "in FIT".into(),
            (Base::Km, _) => "in km".into(),
        }
    }
}

/// Converts `02:30:00` or `2:30` to a scenario's time. The short form is minutes and seconds unless
/// `has_hours`.
pub fn clock_time(text: &str, has_hours: bool) -> Option<String> {
    if !has_hours
        && let Some((minutes, seconds)) =
            text.split_once(':').filter(|(_, rest)| !rest.contains(':'))
    {
        let minutes: u32 = minutes.parse().ok()?;
        return clock_time(
            &format!("{}:{:02}:{seconds}", minutes / 60, minutes % 60),
            true,
        );
    }
    let mut pieces = text.split(':');
    let hours: u64 = pieces.next()?.parse::<u32>().ok()?.into();
    let sixtieths = |piece: &str| {
        let value = Quantity::parse(piece).ok()?.in_unit(TimeUnit::Hour);
        let is_plain = piece
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.');
        (is_plain && piece.len() >= 2 && value < Exact::whole(60)).then_some(value)
    };
    let minutes = sixtieths(pieces.next()?)?.to_whole()?;
    let seconds = pieces.next().map_or(Some(Exact::ZERO), sixtieths)?;
    let total = seconds.plus(&Exact::whole(3600 * hours + 60 * minutes));
    pieces.next().is_none().then(|| duration(&total))
}

/// Writes seconds in the largest unit that holds them in a few digits.
pub fn duration(seconds: &Exact) -> String {
    match seconds.to_whole() {
        Some(whole) if whole % 900 == 0 => format!("{} h", Exact::fraction(whole.into(), 3600)),
        Some(whole) if whole % 60 == 0 => format!("{} min", whole / 60),
        _ => format!("{seconds} s"),
    }
}
