//! Where each view's tab stands below the title.

use ratatui::layout::Rect;

use super::keys::{self, Action, ViewName};

const TABS: [(Action, &str); 13] = [
    (Action::Show(ViewName::Model), "Model"),
    (Action::Show(ViewName::Tree), "Tree"),
    (Action::Show(ViewName::Importance), "Importance"),
    (Action::Show(ViewName::Cuts), "Cuts"),
    (Action::Show(ViewName::Sites), "Sites"),
    (Action::Show(ViewName::Improve), "Improve"),
    (Action::Show(ViewName::Chart), "Chart"),
    (Action::Show(ViewName::Growth), "Growth"),
    (Action::Show(ViewName::Formula), "Formula"),
    (Action::Show(ViewName::Solve), "Solve"),
    (Action::Show(ViewName::Sla), "SLA"),
    (Action::Show(ViewName::Compare), "Compare"),
    (Action::Source, "YAML"),
];

pub struct Tab {
    pub action: Action,
    pub key: String,
    pub label: &'static str,
    /// With the space before it.
    pub area: Rect,
}

pub fn tabs(width: u16) -> Vec<Tab> {
    arranged(&TABS, width)
}

/// The line below the last tab.
pub fn bottom(width: u16) -> u16 {
    tabs(width).last().map_or(1, |tab| tab.area.bottom())
}

/// What does not fit goes on the next line, so that no view is ever hidden.
fn arranged(tabs: &[(Action, &'static str)], width: u16) -> Vec<Tab> {
    let (mut x, mut y) = (0, 1);
    let place = |&(action, label): &(Action, &'static str)| {
        let binding = keys::bindings().find(|binding| binding.action == action);
        let key = String::from_iter(binding.and_then(|own| own.letter));
        let own = (key.len() + label.len() + 2) as u16;
        if x + own > width {
            (x, y) = (0, y + 1);
        }
        x += own;
        Tab {
            action,
            key,
            label,
            area: Rect::new(x - own, y, own, 1),
        }
    };
    tabs.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thirteen_views_are_complete_in_two_lines_of_80_columns() {
        let many: Vec<_> = TABS.into_iter().cycle().take(TABS.len().max(13)).collect();
        let tabs = arranged(&many, 80);
        assert!(
            tabs.iter()
                .all(|tab| tab.area.right() <= 80 && tab.area.y <= 2)
        );
        assert!(
            tabs.windows(2)
                .all(|pair| !pair[0].area.intersects(pair[1].area))
        );
    }
}
