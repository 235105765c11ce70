//! Each analysis view has a file with its state, query, keys and drawing.

pub mod chart;
pub mod compare;
mod cuts;
pub mod design;
mod exact;
mod formula;
mod growth;
mod importance;
mod improve;
mod listing;
mod measures;
pub mod sites;
mod sla;
mod solve;
mod tree;
pub mod uncertainty;

use super::app::Views;
use super::keys::ViewName;

pub fn all() -> Views {
    Views::default()
        .with::<tree::Tree>(ViewName::Tree)
        .with::<importance::Importance>(ViewName::Importance)
        .with::<cuts::CutsView>(ViewName::Cuts)
        .with::<sites::SitesView>(ViewName::Sites)
        .with::<improve::Improve>(ViewName::Improve)
        .with::<chart::Chart>(ViewName::Chart)
        .with::<growth::Growth>(ViewName::Growth)
        .with::<formula::FormulaView>(ViewName::Formula)
        .with::<solve::Solve>(ViewName::Solve)
        .with::<sla::Sla>(ViewName::Sla)
        .with::<compare::Compare>(ViewName::Compare)
        .with::<design::DesignView>(ViewName::Design)
        .with::<uncertainty::UncertaintyView>(ViewName::Uncertainty)
        .with::<measures::Measures>(ViewName::Measures)
        .with::<exact::Fractions>(ViewName::Exact)
}
