//! The actions are all that a key, the menu or the palette can ask for.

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
    Design,
    Uncertainty,
    Measures,
    Exact,
}

/// These actions are on a view. Those that any view takes come first, and then those of single
/// views.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewAction {
    Opened {
        again: bool,
    },
    Move(Motion),
    Enter,
    Next,
    Sort,
    /// Tries a what-if on the chosen line.
    Suppose,
    OverTime,
    NextAxis,
    Range,
    Log,
    Apply,
    Pin,
    PinFile,
    Unpin,
    Excuse,
    Factor,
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
    /// Returns the index after moving through `count` things, `step` to a line and `page` lines to
    /// a page.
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

    /// Returns the index before or after, among `count` things in a ring.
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
    Report { has_design: bool },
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
    GoToFault,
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
    Profile,
    KeepOption,
    Declare,
    Options,
    ChangeKind,
    /// Goes to the column with this title.
    Column(&'static str),
    Columns {
        add: bool,
    },
    Force,
    ReleaseForced,
    Show(ViewName),
    /// This is one of a view's own keys, which work wherever the focus is.
    Tell(ViewName, ViewAction),
    Source,
    Zoom,
    ZoomMap {
        closer: bool,
    },
    SetTarget,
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
    Keys,
    Menu,
    Palette,
    Help,
    Redraw,
    Suspend,
    Quit,
}
