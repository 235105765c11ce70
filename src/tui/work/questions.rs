//! The questions that the interface asks about a model, and the forms of their answers.

use crate::analysis::curve::{Axis, Curve};
use crate::analysis::importance::Ranked;
use crate::analysis::ladder::Elasticities;
use crate::analysis::pinned::Pinned;
use crate::analysis::solve::Unknown;
use crate::analysis::target::Target;
use crate::error::Key;
use crate::model::{Chance, Param};
use crate::number::{Exact, Quantity, TimeUnit, Wide};
use crate::report::growth::GrowthReport;
use crate::report::results::{Regime, Results};
use crate::scenario::Document;
use crate::tui::sheet::{Member, Tab};
use std::sync::Arc;

/// A part held down or perfect as a what-if. It is never saved.
#[derive(Clone, Debug, PartialEq)]
pub struct Forced {
    pub home: Vec<Key>,
    pub tab: Tab,
    pub row: usize,
    pub column: usize,
    pub perfect: bool,
}

/// What the questions are about.
#[derive(Clone, Default)]
pub struct Subject {
    pub document: Document,
    /// Source text that stands in for the document while it is being typed.
    pub typing: Option<Arc<String>>,
    pub forced: Vec<Forced>,
    pub time: Option<Quantity>,
}

impl Subject {
    pub fn is_same(&self, other: &Subject) -> bool {
        self.document.root.is_same(&other.document.root)
            && self.typing == other.typing
            && self.forced == other.forced
            && self.time == other.time
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ChartSpec {
    pub axis: Axis,
    /// The ends, and whether points are spaced by ratio.
    pub range: Option<([Quantity; 2], bool)>,
}

#[derive(Clone, Debug)]
pub enum Want {
    Summary,
    Pin(Member),
    Sparkline,
    /// By which of the importance measures.
    Ranking(usize),
    Lifetime,
    Chart(ChartSpec),
    Growth,
    Solve(String, Target),
    Exact,
    /// The baseline's results, and its curve if one is wanted.
    Baseline(Document, Option<ChartSpec>),
}

impl PartialEq for Want {
    fn eq(&self, other: &Want) -> bool {
        match (self, other) {
            (Want::Pin(one), Want::Pin(other)) => one == other,
            (Want::Ranking(one), Want::Ranking(other)) => one == other,
            (Want::Chart(one), Want::Chart(other)) => one == other,
            (Want::Solve(unknown, target), Want::Solve(other, aim)) => {
                unknown == other && target == aim
            }
            (Want::Baseline(one, chart), Want::Baseline(other, same)) => {
                one.is_same(other) && chart == same
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

pub struct Summary {
    pub results: Results,
    pub description: String,
    pub unit: TimeUnit,
    pub params: Vec<Param>,
    pub has_n: bool,
    pub has_k: bool,
    /// What results over time are called for this model.
    pub regime_in_time: Regime,
    pub remarks: Vec<String>,
}

pub enum Answer {
    Summary(Summary),
    Pin {
        pinned: Pinned,
        chance: Chance,
        label: String,
    },
    Curve(Curve),
    Ranking(Vec<Ranked>),
    Lifetime(Option<Wide>),
    Growth(Box<GrowthReport>, Curve, Option<Arc<Elasticities>>),
    Solved {
        unknown: Unknown,
        value: Exact,
        sentence: String,
        results: Results,
    },
    Lines(Vec<String>),
    Baseline(Summary, Option<Curve>),
}
