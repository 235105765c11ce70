//! Scalars written so that nubar and every other YAML reader take them as they are meant.

use super::yaml::in_quotes;

/// This says what a scalar stands for. To nubar all are text, but others read `NO` as false and
/// `1.10` as 1.1.
#[derive(Clone, Copy, PartialEq)]
pub enum ScalarKind {
    Name,
    Value,
}

impl ScalarKind {
    /// Returns the kind of the scalars under this key.
    pub fn under(key: &str) -> ScalarKind {
        const NAMING: [&str; 12] = [
            "name",
            "from",
            "to",
            "terminals",
            "nodes",
            "hubs",
            "source",
            "target",
            "block",
            "matrix",
            "needs",
            "shared",
        ];
        let is_name = NAMING
            .iter()
            .any(|naming| key.trim().eq_ignore_ascii_case(naming));
        if is_name {
            ScalarKind::Name
        } else {
            ScalarKind::Value
        }
    }

    /// Returns the kind of a key itself. The format's own `n` and `y` are never taken for flags as
    /// keys.
    pub fn of_key(key: &str) -> ScalarKind {
        if key.len() == 1 {
            ScalarKind::Value
        } else {
            ScalarKind::Name
        }
    }

    /// Returns whether a reader of YAML 1.1, YAML 1.2 or JSON could change the bare text.
    pub fn is_at_risk(self, text: &str) -> bool {
        let is_one_of = |words: &[&str]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
        let digits = text.trim_start_matches(['-', '+']);
        let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let is_octal = is_whole && digits.len() > 1 && digits.starts_with('0');
        if is_octal || is_one_of(&["null", "yes", "no", "on", "off"]) {
            return true;
        }
        let bare = digits.replace('_', "").to_ascii_lowercase();
        let is_radix = |prefix: &str| {
            bare.strip_prefix(prefix)
                .is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_hexdigit()))
        };
        let starts_as_number =
            digits.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.');
        let is_number = starts_as_number
            && (bare.parse::<f64>().is_ok()
                || [".inf", ".nan"].contains(&&*bare)
                || ["0x", "0o", "0b"].into_iter().any(is_radix));
        let is_date = text.len() >= 8
            && text
                .split('-')
                .take(3)
                .filter(|part| part.starts_with(|letter: char| letter.is_ascii_digit()))
                .count()
                == 3;
        let survives = is_whole && text.len() <= 15 && digits == text;
        self == ScalarKind::Name
            && !survives
            && (is_number || is_date || is_one_of(&["true", "false", "y", "n"]))
    }
}

/// Returns a scalar as it must be written inside or outside brackets, on one line.
pub fn scalar(text: &str, meaning: ScalarKind) -> String {
    let plain = |letter: char| letter.is_alphanumeric() || " .-_/%+*()=".contains(letter);
    let opens = |rest: &str| {
        rest.starts_with(|letter: char| letter.is_alphanumeric() || "(_".contains(letter))
    };
    let opens_plainly = opens(text.strip_prefix(['-', '.']).unwrap_or(text));
    if opens_plainly && text.chars().all(plain) && !text.ends_with(' ') && !meaning.is_at_risk(text)
    {
        return text.into();
    }
    in_quotes(text)
        .filter(|quoted| !quoted.contains(needs_escape))
        .unwrap_or_else(|| double_quoted(text))
}

pub fn key(key: &str) -> String {
    scalar(key, ScalarKind::of_key(key))
}

fn needs_escape(letter: char) -> bool {
    letter.is_control()
        || matches!(
            letter,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

pub fn double_quoted(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if needs_escape(letter) => format!("\\u{:04x}", letter as u32),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
