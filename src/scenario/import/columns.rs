//! Column headers as people write them: `MTBF (h)`, `Qty`, `Failure rate [FIT]`.

use crate::error::{Result, bail};
use crate::number::TimeUnit;
use crate::scenario::grammar::Figure;
use crate::text::quoted;

/// Each scenario key with its headers, likeliest first, in lower case and without punctuation.
const HEADERS: [(&str, &[&str]); 13] = [
    (
        "name",
        &[
            "name",
            "componentname",
            "partname",
            "component",
            "part",
            "item",
            "equipment",
            "device",
            "unit",
            "tag",
            "label",
            "link",
            "id",
            "description",
        ],
    ),
    ("count", &["count", "qty", "quantity", "copies", "units"]),
    (
        "from",
        &[
            "from", "source", "src", "nodea", "node1", "aend", "sitea", "fromnode", "origin",
        ],
    ),
    (
        "to",
        &[
            "to",
            "target",
            "dst",
            "dest",
            "destination",
            "nodeb",
            "node2",
            "bend",
            "zend",
            "siteb",
            "tonode",
        ],
    ),
    ("km", &["km", "length", "distance"]),
    ("p", &["p", "availability", "avail"]),
    ("q", &["q", "unavailability", "unavail"]),
    ("lambda", &["lambda", "λ", "failurerate"]),
    ("mttf", &["mttf", "meantimetofailure"]),
    (
        "mtbf",
        &["mtbf", "meantimebetweenfailures", "meantimebetweenfailure"],
    ),
    ("fit", &["fit", "fits", "fitrate"]),
    ("mu", &["mu", "μ", "µ", "repairrate"]),
    (
        "mttr",
        &[
            "mttr",
            "meantimetorepair",
            "repairtime",
            "mdt",
            "meandowntime",
        ],
    ),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub key: &'static str,
    /// Lower for a header that more surely means this key.
    pub rank: usize,
    unit: String,
    header: String,
}

impl Column {
    pub fn recognise(header: &str) -> Option<Column> {
        let lower = header
            .to_lowercase()
            .replace('%', " % ")
            .replace('/', " / ");
        let words: Vec<&str> = lower
            .split(|letter: char| !letter.is_alphanumeric() && !"%/^".contains(letter))
            .filter(|word| !word.is_empty())
            .take(12)
            .collect();
        (1..=words.len()).rev().find_map(|length| {
            let (name, unit) = (
                words[..length].concat(),
                words[length..]
                    .iter()
                    .filter(|word| **word != "in")
                    .copied()
                    .collect::<Vec<&str>>()
                    .join(" "),
            );
            let (key, rank) = HEADERS.iter().find_map(|(key, headers)| {
                Some((*key, headers.iter().position(|known| *known == name)?))
            })?;
            let takes_unit = Figure::from_key(key).is_some()
                || key == "km"
                || (key == "count" && header.contains(['(', '[']));
            // "P/N" is a part number, and not an availability per something.
            let plausible = unit.is_empty() || (takes_unit && (name.len() > 1 || unit == "%"));
            plausible.then(|| Column {
                key,
                rank,
                unit,
                header: header.trim().into(),
            })
        })
    }

    /// This column with a unit from a second header row, if that is a unit that it can have.
    pub fn with_unit(&self, unit: &str) -> Option<Column> {
        let column = Column::recognise(&format!("{} ({unit})", self.key))?;
        let agrees =
            self.unit.is_empty() || self.key_and_suffix().ok() == column.key_and_suffix().ok();
        (agrees && column.key_and_suffix().is_ok() && unit.parse::<f64>().is_err())
            .then_some(column)
    }

    /// The scenario key, and the text to put after a bare number, that the header's unit asks for.
    pub fn key_and_suffix(&self) -> Result<(&'static str, String)> {
        let unit = self.unit.as_str();
        let per = ["1 / ", "/ ", "per ", "failures per ", "failures / "]
            .iter()
            .find_map(|prefix| unit.strip_prefix(prefix));
        // Failures in so many hours: "per 1000 h", "per million hours", "1e-6/h", "FPMH".
        let words: Vec<&str> = per.unwrap_or(unit).split(' ').collect();
        let hours = match words[..] {
            ["fpmh"] => Some("1e6".to_string()),
            [.., time] if TimeUnit::parse(time) != Some(TimeUnit::Hour) => None,
            ["1e" | "10^", power, "/", _] if self.header.contains('-') => {
                Some(format!("1e{power}"))
            }
            [count, _] if per.is_some() => {
                Some(count.replace("million", "1e6").replace("10^", "1e"))
            }
            _ => None,
        };
        let per_hours = hours
            .filter(|hours| hours.parse::<f64>().is_ok())
            .map(|hours| format!("/{hours}/h"));
        Ok(
            match (
                self.key,
                TimeUnit::parse(unit),
                per.and_then(TimeUnit::parse),
            ) {
                (key, ..) if unit.is_empty() || key == "count" => (key, String::new()),
                ("p" | "q", ..) if matches!(unit, "%" | "percent" | "pct") => {
                    (self.key, "%".into())
                }
                ("mttf" | "mtbf" | "mttr", Some(time), _) => {
                    (self.key, format!(" {}", time.symbol()))
                }
                ("lambda" | "mu", _, Some(time)) => (self.key, format!("/{}", time.symbol())),
                ("lambda", ..) if matches!(unit, "fit" | "fits") => ("fit", String::new()),
                ("lambda", ..) if per_hours.is_some() => ("lambda", per_hours.unwrap_or_default()),
                ("km", ..) if unit == "km" => ("km", String::new()),
                _ => bail!(
                    "the unit of the column {} is not known; use s, min, h, d, y, 1/h, FIT, % or km",
                    quoted(&self.header)
                ),
            },
        )
    }
}
