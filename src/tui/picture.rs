//! Which picture suits a system. Drawing and the panes look at its kind only through this.

use super::sheet::Sheet;
use crate::model::{Strip, Terminals};
use crate::scenario::build::kind_of;

pub enum Picture<'a> {
    Ladder(Terminals),
    Strip(&'a Strip),
    Network,
    /// Rows in a line or side by side, and in words what the system needs of them.
    Chain {
        rule: String,
        side_by_side: bool,
    },
}

impl Picture<'_> {
    pub fn of(sheet: &Sheet) -> Picture<'_> {
        let kind = kind_of(sheet.system()).unwrap_or_default();
        match (kind, sheet.cell_shape()) {
            ("ladder", Some(shape)) if shape.strip.is_ladder => {
                Picture::Ladder(shape.strip.terminals)
            }
            (_, Some(shape)) => Picture::Strip(&shape.strip),
            _ if sheet.is_network() => Picture::Network,
            _ => Picture::Chain {
                rule: rule(sheet, kind),
                side_by_side: matches!(kind, "parallel" | "k-out-of-n"),
            },
        }
    }

    /// Whether it needs more than a few lines.
    pub fn is_tall(&self) -> bool {
        match self {
            Picture::Network => true,
            Picture::Strip(strip) => !strip.is_ladder,
            Picture::Ladder(_) | Picture::Chain { .. } => false,
        }
    }
}

fn rule(sheet: &Sheet, kind: &str) -> String {
    let k = sheet.scope.count(sheet.system().get("k"), 1);
    let k = k.map_or("k".into(), |k| k.to_string());
    let mode = sheet.system().get("mode").as_text();
    let counts_failures = mode.map_or(kind == "consecutive", |mode| mode.eq_ignore_ascii_case("F"));
    match (kind, counts_failures) {
        ("series", _) => "needs all".into(),
        ("parallel", _) => "needs any one".into(),
        ("k-out-of-n", false) => format!("needs any {k}"),
        ("k-out-of-n", true) => format!("fails with any {k} down"),
        ("consecutive", false) => format!("needs {k} neighbours up"),
        ("consecutive", true) => format!("fails with {k} neighbours down"),
        _ => "first cell at the left".into(),
    }
}
