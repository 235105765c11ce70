//! Decides which actions apply. The menu leaves out the others, and the palette
//! says why.

use super::map;
use super::readiness::is_a_list;
use crate::scenario::Node;
use crate::scenario::kinds::{Family, kind_of};
use crate::tui::app::App;
use crate::tui::keys::{Action, ViewAction, ViewName};
use crate::tui::panes::Pane;
use crate::tui::sheet::Tab;
use crate::tui::views::compare::Compare;

const IN_THE_TABLE: &str = "this works in the table; Tab goes there";

fn has_nodes(system: &Node) -> bool {
    kind_of(system).is_ok_and(|kind| {
        matches!(
            kind.family,
            Family::Network | Family::Ladder | Family::Strip
        )
    })
}

/// Tells whether the system or one of its blocks is a network, a ladder or a strip.
pub fn has_sites(app: &App) -> bool {
    let root = app.document.root();
    let blocks = root.get("blocks").entries().iter().map(|(_, block)| block);
    blocks.chain([root.get("system")]).any(has_nodes)
}

/// Gives the block that has been stepped into, if sites and new links can be asked of it.
pub fn network_on_show(app: &App) -> Option<String> {
    let name: &String = &app.tables.trail().last()?.name;
    has_nodes(app.document.root().get("blocks").get(name)).then(|| name.clone())
}

fn is_on_rows(action: Action) -> bool {
    matches!(
        action,
        Action::AddRow
            | Action::DeleteRows
            | Action::Duplicate
            | Action::MoveRows { .. }
            | Action::Select
            | Action::Paste
            | Action::FillDown
            | Action::FillSeries
            | Action::MakeBlock
            | Action::Group
            | Action::Ungroup
            | Action::AddNeed
            | Action::Declare
            | Action::SwitchSharing
            | Action::Terminal
            | Action::RenameNode
            | Action::Columns { .. }
            | Action::Clear
            | Action::GoToRow
    )
}

/// Returns why the action is refused. This follows from the document and the cursor alone, so that
/// no key depends on whether a result has come yet.
pub fn obstacle(app: &App, action: Action) -> Option<&'static str> {
    let view: ViewName = app.panes.view;
    // Only in the tree view is the chosen line also the table's cursor.
    let is_off_table: bool = app.is_in(Pane::View) && view != ViewName::Tree;
    match action {
        Action::Show(ViewName::Sites | ViewName::Improve) if !has_sites(app) => {
            Some("only a network, a ladder or a strip has sites and can take a new link")
        }
        Action::Suspend if !app.host.environment.has_job_control => {
            Some("no shell could bring nubar back, as there is no job control; quit instead")
        }
        Action::Sort if app.is_in(Pane::View) && view == ViewName::Uncertainty => {
            Some("a tornado has the widest swing first")
        }
        Action::Sort if app.is_in(Pane::View) && !is_a_list(view) => {
            Some("this view has no rows to sort")
        }
        Action::Force
            if is_off_table
                && matches!(
                    view,
                    ViewName::Sites | ViewName::Improve | ViewName::Design | ViewName::Uncertainty
                ) =>
        {
            Some(IN_THE_TABLE)
        }
        _ if is_off_table && is_on_rows(action) => Some(IN_THE_TABLE),
        _ => None,
    }
}

/// Returns why the action would be of no use here. The user may still run it, and then gets a
/// fuller message.
pub fn misfit(app: &App, action: Action) -> Option<&str> {
    obstacle(app, action).or_else(|| match action {
        Action::Show(view) => misfit_of_view(app, view),
        _ => need(app, action).and_then(|(is_met, what)| (!is_met).then_some(what)),
    })
}

fn misfit_of_view(app: &App, view: ViewName) -> Option<&str> {
    let summary = app.answers.summary();
    match view {
        ViewName::Growth | ViewName::Formula => match summary {
            Some(summary) => summary.why_no_formula.as_deref(),
            None => Some("the model has no results yet"),
        },
        ViewName::Sla => summary?.why_no_sla.as_deref(),
        _ => None,
    }
}

/// Returns whether what the action needs is there, and what to say if it is not.
fn need(app: &App, action: Action) -> Option<(bool, &'static str)> {
    let grid = app.grid();
    let sheet = app.tables.sheet();
    let view: ViewName = app.panes.view;
    let is_on_node = || grid.sheet.node_at(grid.row(), grid.column).is_some();
    let is_on_part: bool = grid.sheet.part_at(grid.row(), grid.column).is_some();
    let is_on_block: bool = app.tables.block_here(app.panes.focus).is_some();
    let is_in_rows: bool = !app.is_in(Pane::Settings) && sheet.rows() > 0;
    let own: Option<Family> = sheet.kind.map(|kind| kind.family);
    Some(match action {
        Action::GoToFault => (app.answers.problem().is_some(), "nothing is amiss"),
        Action::KeepOption => (
            app.views.get::<Compare>().baseline.is_some(),
            "no baseline is pinned; Space * pins one",
        ),
        Action::ReleaseForced => (!app.what_ifs.is_empty(), "there is no what-if"),
        Action::Tell(ViewName::Sla, _) => (view == ViewName::Sla, "this works in the SLA view"),
        Action::Tell(ViewName::Solve, _) => (view == ViewName::Solve, "this works in Solve"),
        Action::Tell(_, ViewAction::NextAxis | ViewAction::Range | ViewAction::Log) => (
            matches!(view, ViewName::Chart | ViewName::Compare),
            "no chart is open",
        ),
        Action::Terminal => (is_on_node(), "the cursor is on no node"),
        Action::RenameNode => (
            is_on_node() || app.tables.shared_here(app.panes.focus).is_some(),
            "the cursor is on no node or shared part",
        ),
        Action::LargestPart => (matches!(own, Some(Family::Network)), "this is no network"),
        Action::Profile => (
            sheet.takes_demand(),
            "only a system of the kind capacity has a demand",
        ),
        Action::AddMatrix => (
            matches!(own, Some(Family::Matrix)),
            "this is no matrix system",
        ),
        Action::Columns { .. } => (matches!(sheet.tab, Tab::Matrix(_)), "no matrix is open"),
        Action::Paste => (app.tables.copied().is_some(), "no such rows were copied"),
        Action::FillSeries => (app.tables.anchor().is_some(), "no rows are selected"),
        Action::Duplicate | Action::MoveRows { .. } | Action::Select | Action::FillDown => {
            (is_in_rows, "the cursor is on no row")
        }
        Action::Force => (is_in_rows, "the cursor is on no part"),
        Action::AddNeed => (
            is_in_rows && sheet.check_can_share().is_ok(),
            "nothing here can need a shared part",
        ),
        Action::Group => (
            is_in_rows && sheet.tab == Tab::Components,
            "only the rows of a list are grouped",
        ),
        Action::MakeBlock | Action::SwitchSharing => (is_on_part, "the cursor is on no part"),
        Action::Ungroup | Action::StepIn => (is_on_block, "the cursor is on no block"),
        Action::StepOut => (!app.tables.trail().is_empty(), "this is the whole system"),
        Action::NextTable => (sheet.tabs().len() > 1, "this kind has one table"),
        Action::NextMatch => (!app.tables.search().is_empty(), "nothing was searched for"),
        Action::NextFigure => (
            app.is_in(Pane::View) || sheet.columns.iter().any(|own| own.is_whole_part()),
            "every figure has its column here",
        ),
        Action::ZoomMap { .. } => (map::is_shown(app), "no map is in sight"),
        _ => return None,
    })
}
