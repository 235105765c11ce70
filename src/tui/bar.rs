//! The bar below the title lists the usual views for this kind of model, and the open one. Nothing that is
//! typed in a row changes it.

use ratatui::layout::Rect;

use super::app::{App, Level};
use super::commands::fitness;
use super::keys::{Action, ViewName};

/// This line lies below the bar.
pub const BOTTOM: u16 = 2;

const TABS: [(Action, &str); 17] = [
    (Action::Show(ViewName::Model), "Model"),
    (Action::Show(ViewName::Tree), "Tree"),
    (Action::Show(ViewName::Importance), "Weakest"),
    (Action::Show(ViewName::Cuts), "Cuts"),
    (Action::Show(ViewName::Sites), "Sites"),
    (Action::Show(ViewName::Improve), "Improve"),
    (Action::Show(ViewName::Chart), "Chart"),
    (Action::Show(ViewName::Growth), "Growth"),
    (Action::Show(ViewName::Formula), "Formula"),
    (Action::Show(ViewName::Solve), "Solve"),
    (Action::Show(ViewName::Sla), "SLA"),
    (Action::Show(ViewName::Compare), "Compare"),
    (Action::Show(ViewName::Design), "Design"),
    (Action::Show(ViewName::Uncertainty), "Uncertainty"),
    (Action::Show(ViewName::Measures), "Digits"),
    (Action::Show(ViewName::Exact), "Exact"),
    (Action::Source, "YAML"),
];

pub struct Tab {
    pub action: Action,
    pub label: &'static str,
    pub area: Rect,
    pub is_open: bool,
}

pub fn tabs(app: &App) -> Vec<Tab> {
    let open: Action = if app.layers.has(Level::Source) {
        Action::Source
    } else {
        Action::Show(app.panes.view)
    };
    let has_sites = fitness::has_sites(app);
    let is_listed = |&(action, _): &(Action, &str)| match action {
        _ if action == open => true,
        Action::Show(ViewName::Tree) => !has_sites || !app.document.root().get("blocks").is_null(),
        Action::Show(ViewName::Sites | ViewName::Improve) => has_sites,
        Action::Show(
            ViewName::Growth | ViewName::Formula | ViewName::Measures | ViewName::Exact,
        ) => false,
        _ => action != Action::Source,
    };
    let mut listed: Vec<(Action, &str)> = TABS.into_iter().filter(is_listed).collect();
    let room: usize = app.host.size.0.into();
    let width = |listed: &[(Action, &str)], gap: usize| -> usize {
        listed.iter().map(|(_, label)| label.len() + gap).sum()
    };
    // The longest name gives way before the gaps do.
    if width(&listed, 2) > room
        && let Some((_, label)) = listed
            .iter_mut()
            .find(|(action, _)| *action == Action::Show(ViewName::Uncertainty))
    {
        *label = "Risk";
    }
    while width(&listed, 1) > room
        && let Some(last) = listed.iter().rposition(|&(action, _)| action != open)
    {
        listed.remove(last);
    }
    let gap: u16 = if width(&listed, 2) <= room { 2 } else { 1 };
    let mut x: u16 = 1;
    let place = |(action, label): (Action, &'static str)| {
        let area: Rect = Rect::new(x, 1, label.len() as u16, 1);
        x = area.right() + gap;
        Tab {
            action,
            label,
            area,
            is_open: action == open,
        }
    };
    listed.into_iter().map(place).collect()
}
