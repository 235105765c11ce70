//! Chooses the picture for a system. Drawing and the panes depend on the system's kind only through
//! this.

use super::sheet::Sheet;
use crate::model::{Strip, Terminals};
use crate::scenario::kinds::Family;

pub enum Picture<'a> {
    Ladder(Terminals),
    Strip(&'a Strip),
    Network,
    /// A list with counted rows or blocks is drawn with those around it and inside it.
    Nested,
    /// Rows in a line or side by side, and in words what the system needs of them.
    Chain {
        rule: String,
        side_by_side: bool,
    },
}

impl Picture<'_> {
    pub fn of(sheet: &Sheet) -> Picture<'_> {
        let chain = |rule: String, side_by_side: bool| Picture::Chain { rule, side_by_side };
        match (sheet.kind.map(|kind| kind.family), sheet.cell_shape()) {
            (_, Some(shape)) if shape.strip.is_ladder => Picture::Ladder(shape.strip.terminals),
            (_, Some(shape)) => Picture::Strip(&shape.strip),
            (Some(Family::Network), _) => Picture::Network,
            (Some(Family::List { .. }), _)
                if sheet.has_copies() || !sheet.document.root.get("blocks").is_null() =>
            {
                Picture::Nested
            }
            (
                Some(Family::List {
                    is_side_by_side,
                    rule,
                }),
                _,
            ) => chain(rule(sheet.system(), &sheet.scope), is_side_by_side),
            (Some(Family::Matrix | Family::Ladder | Family::Strip) | None, _) => {
                chain("first cell at the left".into(), false)
            }
        }
    }

    /// Returns whether the picture needs more than a few lines.
    pub fn is_tall(&self) -> bool {
        match self {
            Picture::Network | Picture::Nested => true,
            Picture::Strip(strip) => !strip.is_ladder,
            Picture::Ladder(_) | Picture::Chain { .. } => false,
        }
    }
}
