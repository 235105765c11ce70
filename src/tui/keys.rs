//! Every action with its keys. The help and the command palette are made from this table.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ViewName {
    #[default]
    Model,
    Tree,
    Importance,
    Cuts,
    Sites,
    Improve,
    Chart,
    Growth,
    Formula,
    Solve,
    Sla,
    Compare,
    Exact,
}

/// What a view is told: first what any view can be, then the keys of single views.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewAction {
    Opened { again: bool },
    Move(Motion),
    Enter,
    Next,
    OverTime,
    NextAxis,
    Range,
    Log,
    Apply,
    Pin,
    PinFile,
    Unpin,
}

impl ViewAction {
    pub fn motion(self) -> Option<Motion> {
        match self {
            ViewAction::Move(motion) => Some(motion),
            ViewAction::Next => Some(Motion::Right),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Top,
    Bottom,
}

impl Motion {
    /// The index after moving through `count` things, `step` to a line and `page` lines to a page.
    pub fn apply(self, index: usize, count: usize, step: usize, page: usize) -> usize {
        let last = count.saturating_sub(1);
        match self {
            Motion::Up => index.checked_sub(step).unwrap_or(index),
            Motion::Down => index + step,
            Motion::Left => index.saturating_sub(1),
            Motion::Right => index + 1,
            Motion::PageUp => index.saturating_sub(step * page),
            Motion::PageDown => index + step * page,
            Motion::Top => 0,
            Motion::Bottom => last,
        }
        .min(last)
    }

    /// The index before or after, among `count` things in a ring.
    pub fn cycle(self, index: usize, count: usize) -> usize {
        match self {
            Motion::Left | Motion::Up => (index + count - 1) % count,
            _ => (index + 1) % count,
        }
    }

    pub fn is_sideways(self) -> bool {
        matches!(self, Motion::Left | Motion::Right)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    Table,
    Curve,
    Importance,
    Report,
    SymPy,
    Latex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Motion),
    NextPane,
    PreviousPane,
    NextTable,
    GoToRow,
    Search,
    NextMatch,
    Sort,
    StepIn,
    StepOut,
    Enter,
    Edit,
    Retype,
    Cancel,
    Clear,
    Nudge {
        up: bool,
    },
    NextFigure,
    AddRow,
    DeleteRows,
    Duplicate,
    MoveRows {
        up: bool,
    },
    Select,
    Copy,
    Paste,
    FillDown,
    FillSeries,
    Undo,
    Redo,
    AddParam,
    MakeBlock,
    Group,
    Ungroup,
    SharedParts,
    AddNeed,
    SwitchSharing,
    Terminal,
    RenameNode,
    LargestPart,
    AddMatrix,
    Columns {
        add: bool,
    },
    Force,
    ReleaseForced,
    Show(ViewName),
    /// One of a view's own keys, which work wherever the focus is.
    Tell(ViewName, ViewAction),
    Source,
    Zoom,
    ZoomMap {
        closer: bool,
    },
    SetTime,
    Save,
    SaveAs,
    Open,
    Import,
    New,
    Export(Export),
    Recover,
    Theme,
    Mouse,
    Palette,
    Help,
    Redraw,
    Suspend,
    Quit,
}

pub struct Binding {
    pub action: Action,
    /// Key names with spaces between them; empty for an action that only the palette offers.
    pub keys: &'static str,
    pub label: &'static str,
}

const fn bind(keys: &'static str, action: Action, label: &'static str) -> Binding {
    Binding {
        action,
        keys,
        label,
    }
}

#[rustfmt::skip]
pub const GROUPS: [(&str, &[Binding]); 5] = [
    ("Move", &[
        bind("Up k", Action::Move(Motion::Up), "Up"),
        bind("Down j", Action::Move(Motion::Down), "Down"),
        bind("Left h", Action::Move(Motion::Left), "Left"),
        bind("Right l", Action::Move(Motion::Right), "Right"),
        bind("PgUp", Action::Move(Motion::PageUp), "Page up"),
        bind("PgDn", Action::Move(Motion::PageDown), "Page down"),
        bind("g Home", Action::Move(Motion::Top), "First row"),
        bind("G End", Action::Move(Motion::Bottom), "Last row"),
        bind("#", Action::GoToRow, "Go to a row"),
        bind("Tab", Action::NextPane, "Next pane"),
        bind("Shift-Tab", Action::PreviousPane, "Previous pane"),
        bind("t", Action::NextTable, "Next table"),
        bind("$", Action::SharedParts, "Table of shared parts"),
        bind("/", Action::Search, "Search"),
        bind("n", Action::NextMatch, "Next match"),
        bind("S", Action::Sort, "Sort the view"),
        bind(">", Action::StepIn, "Step into a block"),
        bind("<", Action::StepOut, "Step out of a block"),
    ]),
    ("Edit", &[
        bind("Enter", Action::Enter, "Edit, accept or open"),
        bind("e", Action::Edit, "Edit the cell"),
        bind("Backspace", Action::Retype, "Retype the cell"),
        bind("Esc", Action::Cancel, "Cancel, or go back"),
        bind("Delete", Action::Clear, "Reset to the default"),
        bind("+", Action::Nudge { up: true }, "Nudge up"),
        bind("-", Action::Nudge { up: false }, "Nudge down"),
        bind("a", Action::AddRow, "Add a row"),
        bind("Ctrl-K", Action::DeleteRows, "Delete rows"),
        bind("D", Action::Duplicate, "Duplicate rows"),
        bind("K", Action::MoveRows { up: true }, "Move rows up"),
        bind("J", Action::MoveRows { up: false }, "Move rows down"),
        bind("v", Action::Select, "Select rows"),
        bind("y", Action::Copy, "Copy"),
        bind("p", Action::Paste, "Paste rows"),
        bind("Ctrl-D", Action::FillDown, "Fill down"),
        bind("F", Action::FillSeries, "Fill a series"),
        bind("u Ctrl-U", Action::Undo, "Undo"),
        bind("Ctrl-R", Action::Redo, "Redo"),
        bind("Ctrl-E", Action::Terminal, "Make the node a terminal"),
        bind("F2", Action::RenameNode, "Rename a node or duct"),
        bind("P", Action::AddParam, "Add a param"),
        bind("B", Action::MakeBlock, "Make the part a block"),
        bind("(", Action::Group, "Group rows into a block"),
        bind(")", Action::Ungroup, "Ungroup a block"),
        bind("&", Action::AddNeed, "Put rows in a shared duct"),
        bind("~", Action::SwitchSharing, "Copies, or one shared part"),
        bind("", Action::AddMatrix, "Add a matrix"),
        bind("|", Action::Columns { add: true }, "Add a matrix column"),
        bind("", Action::Columns { add: false }, "Delete a matrix column"),
        bind("", Action::LargestPart, "Keep the largest part"),
        bind("E", Action::Source, "Edit the YAML source"),
    ]),
    ("Analyse", &[
        bind("m", Action::Show(ViewName::Model), "Model"),
        bind("^", Action::Show(ViewName::Tree), "Tree of blocks"),
        bind("i", Action::Show(ViewName::Importance), "Importance"),
        bind("!", Action::Show(ViewName::Cuts), "Cuts that end the service"),
        bind(";", Action::Show(ViewName::Sites), "Sites, worst first"),
        bind("\\", Action::Show(ViewName::Improve), "Improve with a new link"),
        bind("c", Action::Show(ViewName::Chart), "Chart"),
        bind("T", Action::Tell(ViewName::Chart, ViewAction::OverTime), "Chart over time"),
        bind("w", Action::Show(ViewName::Growth), "Growth with n"),
        bind("f", Action::Show(ViewName::Formula), "Formulas"),
        bind("s", Action::Show(ViewName::Solve), "Solve for a target"),
        bind("%", Action::Show(ViewName::Sla), "Chance of missing an SLA"),
        bind("b", Action::Show(ViewName::Compare), "Compare with baseline"),
        bind("=", Action::Show(ViewName::Exact), "Exact fractions"),
        bind("z", Action::Zoom, "Zoom the pane"),
        bind("]", Action::ZoomMap { closer: true }, "Zoom the map in"),
        bind("[", Action::ZoomMap { closer: false }, "Zoom the map out"),
        bind("M", Action::NextFigure, "Next figure or measure"),
        bind("o", Action::Tell(ViewName::Chart, ViewAction::NextAxis), "Chart over n, time, param"),
        bind("r", Action::Tell(ViewName::Chart, ViewAction::Range), "Chart range"),
        bind("L", Action::Tell(ViewName::Chart, ViewAction::Log), "Chart log scale"),
        bind("@", Action::SetTime, "Results at a time"),
        bind("A", Action::Tell(ViewName::Solve, ViewAction::Apply), "Apply the solved value"),
        bind("x", Action::Force, "What if down, or perfect"),
        bind("X", Action::ReleaseForced, "End all what-ifs"),
        bind("*", Action::Tell(ViewName::Compare, ViewAction::Pin), "Pin as baseline"),
        bind("", Action::Tell(ViewName::Compare, ViewAction::PinFile), "Pin a file as baseline"),
        bind("", Action::Tell(ViewName::Compare, ViewAction::Unpin), "Drop the baseline"),
    ]),
    ("Files", &[
        bind("Ctrl-S", Action::Save, "Save"),
        bind("W", Action::SaveAs, "Save as"),
        bind("Ctrl-O", Action::Open, "Open a file or sample"),
        bind("", Action::Import, "Import with a preview"),
        bind("Ctrl-N", Action::New, "New model"),
        bind("", Action::Export(Export::Table), "Export the table as CSV"),
        bind("", Action::Export(Export::Curve), "Export the curve as CSV"),
        bind("", Action::Export(Export::Importance), "Export importance as CSV"),
        bind("R", Action::Export(Export::Report), "Export a report"),
        bind("", Action::Export(Export::SymPy), "Export formulas for SymPy"),
        bind("", Action::Export(Export::Latex), "Export formulas as LaTeX"),
        bind("", Action::Recover, "Recover unsaved work"),
    ]),
    ("Program", &[
        bind(":", Action::Palette, "Command palette"),
        bind("? F1", Action::Help, "Help"),
        bind("Ctrl-T", Action::Theme, "Theme"),
        bind("", Action::Mouse, "Mouse on or off"),
        bind("Ctrl-L", Action::Redraw, "Repaint the screen"),
        bind("Ctrl-Z", Action::Suspend, "Suspend"),
        bind("q Ctrl-C", Action::Quit, "Quit"),
    ]),
];

/// The views below the title. A sign makes a better key than a capital, which types over a name.
pub const TABS: [(Action, &str); 13] = [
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

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| bindings.iter())
}

/// The key's name, as the table spells it.
pub fn name(key: &KeyEvent) -> String {
    match key.code {
        KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            format!("Ctrl-{}", letter.to_ascii_uppercase())
        }
        KeyCode::Char(letter) => letter.into(),
        KeyCode::PageUp => "PgUp".into(),
        KeyCode::PageDown => "PgDn".into(),
        KeyCode::BackTab => "Shift-Tab".into(),
        KeyCode::F(number) => format!("F{number}"),
        code => format!("{code:?}"),
    }
}

pub fn action(key: &KeyEvent) -> Option<Action> {
    let name = name(key);
    bindings()
        .find(|binding| binding.keys.split(' ').any(|bound| bound == name))
        .map(|binding| binding.action)
}

pub fn motion(key: &KeyEvent) -> Option<Motion> {
    match action(key)? {
        Action::Move(motion) => Some(motion),
        _ => None,
    }
}

fn is_interrupt(key: &KeyEvent) -> bool {
    action(key) == Some(Action::Quit) && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// Whether it closes a dialog.
pub fn dismisses(key: &KeyEvent) -> bool {
    key.code == KeyCode::Esc || is_interrupt(key)
}

/// Whether it keeps its meaning in a cell or the source pane.
pub fn interrupts_typing(key: &KeyEvent) -> bool {
    match action(key) {
        Some(Action::Save | Action::Open | Action::New) => true,
        Some(Action::Help) => matches!(key.code, KeyCode::F(_)),
        _ => is_interrupt(key),
    }
}

/// Whether it keeps its meaning everywhere.
pub fn bypasses_layers(key: &KeyEvent) -> bool {
    matches!(action(key), Some(Action::Suspend | Action::Redraw))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_and_none_starts_a_number() {
        let mut keys: Vec<&str> = bindings()
            .flat_map(|binding| binding.keys.split_whitespace())
            .collect();
        keys.sort_unstable();
        assert_eq!(keys.windows(2).find(|pair| pair[0] == pair[1]), None);
        assert!(
            keys.iter().all(
                |key| !key.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
            )
        );
    }
}
