//! A tint is what the open view, or else the table, wants the diagram to show about the parts.

use compact_str::CompactString;

use super::tables::Tables;
use super::theme::Role;
use crate::model::Address;
use crate::number::{Wide, format};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Good,
    Middling,
    Bad,
}

/// A look says how one part is drawn. The later ones are drawn over the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Look {
    Plain,
    Graded(Grade),
    Weak,
    Marked,
    Proposed,
    Chosen,
}

/// The parts have their looks by their addresses in the system on show. [`on_show`] finds those.
#[derive(Default)]
pub struct Tint {
    /// This part is drawn as the cursor's. The map follows it.
    pub chosen: Option<Address>,
    /// These parts are drawn as failed, such as a cut. The map follows them.
    pub marked: Vec<Address>,
    /// The marked parts go by their paths from the whole system, for a diagram that opens blocks.
    pub marked_paths: Vec<Vec<Address>>,
    pub weak: Vec<Address>,
    /// The baseline does not have these links.
    pub added: Vec<Address>,
    /// A part may be listed several times, and its worst grade counts.
    pub grades: Vec<(Address, Grade)>,
    /// The network does not have this link, which goes by the names of its ends. The map follows
    /// it.
    pub proposed: Option<[CompactString; 2]>,
    /// The legend says what the looks mean, most important first.
    pub legend: Vec<(Look, String)>,
}

impl Look {
    pub fn role(self) -> Role {
        match self {
            Look::Plain => Role::Text,
            Look::Graded(Grade::Good) | Look::Proposed => Role::Better,
            Look::Graded(Grade::Middling) | Look::Weak => Role::Weak,
            Look::Graded(Grade::Bad) => Role::Worse,
            Look::Marked => Role::Error,
            Look::Chosen => Role::Cursor,
        }
    }

    /// Returns the sign that shows this look without colour.
    pub fn sign(self) -> Option<&'static str> {
        match self {
            Look::Plain | Look::Graded(Grade::Good) => None,
            Look::Graded(Grade::Middling) => Some("▲"),
            Look::Graded(Grade::Bad) | Look::Weak => Some("!"),
            Look::Marked => Some("×"),
            Look::Proposed => Some("+"),
            Look::Chosen => Some("◆"),
        }
    }
}

impl Tint {
    /// Grades values of which the higher are the worse. The three grades share the range equally on
    /// a log scale, down to a thousandth of the highest. Parts that are not on show count for the scale, so that it
    /// is the same in every block.
    pub fn graded(values: Vec<(Option<Address>, Wide)>, unit: &str) -> Tint {
        let positive = || {
            values
                .iter()
                .map(|own| own.1)
                .filter(|&own| own > Wide::ZERO && own.is_finite())
        };
        let (Some(low), Some(high)) = (
            positive().min_by(Wide::total_cmp),
            positive().max_by(Wide::total_cmp),
        ) else {
            return Tint::default();
        };
        let least = low.ratio(high).map_or(0.0, Wide::to_f64).max(1e-3);
        // Values that differ only in their last digits are alike.
        let span = if least > 0.999 { [3.0; 2] } else { [1.0, 2.0] };
        let [bad, middling] =
            span.map(|thirds| high * Wide::from(least.powf(thirds / 3.0) * (1.0 - 1e-12)));
        let grade = |value: Wide| match value {
            _ if value >= bad => Grade::Bad,
            _ if value >= middling => Grade::Middling,
            _ => Grade::Good,
        };
        let digits = if least > 0.5 { 4 } else { 3 };
        let bound = |grade, sign: &str, value| {
            (
                Look::Graded(grade),
                format!("{sign}{}{unit}", format::rounded(value, digits)),
            )
        };
        let mut legend = vec![
            bound(Grade::Bad, "≥", bad),
            bound(Grade::Middling, "≥", middling),
        ];
        legend.dedup_by(|one, other| one.1 == other.1);
        legend.extend((low < middling).then(|| (Look::Graded(Grade::Good), "less".into())));
        let graded =
            |(address, value): &(Option<Address>, Wide)| Some((address.clone()?, grade(*value)));
        Tint {
            grades: values.iter().filter_map(graded).collect(),
            legend,
            ..Tint::default()
        }
    }

    /// Returns the look of each part that is not plain. Of several for one part, the last counts.
    pub fn looks(&self) -> Vec<(&Address, Look)> {
        let mut looks: Vec<_> = self
            .grades
            .iter()
            .map(|(own, grade)| (own, Look::Graded(*grade)))
            .collect();
        looks.extend(self.weak.iter().map(|own| (own, Look::Weak)));
        looks.extend(self.marked.iter().map(|own| (own, Look::Marked)));
        let added = self.added.iter().filter(|link| !self.marked.contains(link));
        looks.extend(added.map(|link| (link, Look::Proposed)));
        looks.extend(self.chosen.iter().map(|own| (own, Look::Chosen)));
        looks.sort_by_key(|own| own.1);
        looks
    }

    /// Returns one part's look. The search is linear, so it suits a diagram of a few parts.
    pub fn look(&self, address: &Address) -> Look {
        let is_it = |own: &Address| match (own, address) {
            (Address::InEveryCell(one), Address::InRow(_, other)) => one == other,
            _ => own == address,
        };
        let grades = self.grades.iter().filter(|own| is_it(&own.0));
        match () {
            () if self.chosen.iter().any(is_it) => Look::Chosen,
            () if self.marked.iter().any(is_it) => Look::Marked,
            () if self.weak.iter().any(is_it) => Look::Weak,
            () => grades
                .map(|own| own.1)
                .max()
                .map_or(Look::Plain, Look::Graded),
        }
    }
}

/// Returns the part on show that a path from the whole system ends at or goes through.
pub fn on_show(tables: &Tables, path: &[Address]) -> Option<Address> {
    // A new row that is not yet in the document shifts the rows below it.
    if tables.has_offer() {
        return None;
    }
    let here = tables.path()?;
    path.strip_prefix(&here[..])?.first().cloned()
}
