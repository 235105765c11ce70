//! This table has every action with its keys. The menu, the palette and the help are all made from
//! it.

use super::action::Action::*;
use super::action::{Action, Export, Motion, ViewAction, ViewName};

pub struct Binding {
    pub action: Action,
    /// The label is short, for the menu.
    pub label: &'static str,
    /// This says what the action is for.
    pub about: &'static str,
    /// This key follows Space, or acts alone with vi keys.
    pub letter: Option<char>,
    /// The keys of these names act at once. Spaces stand between the names.
    pub keys: &'static str,
    /// A search also finds the action by these words of the trade.
    pub words: &'static str,
    /// The menu lists the action. The palette has them all.
    pub is_listed: bool,
}

const fn bind(action: Action, label: &'static str, about: &'static str) -> Binding {
    Binding {
        action,
        label,
        about,
        letter: None,
        keys: "",
        words: "",
        is_listed: false,
    }
}

impl Binding {
    const fn listed(self) -> Binding {
        Binding {
            is_listed: true,
            ..self
        }
    }

    const fn letter(self, letter: char) -> Binding {
        Binding {
            letter: Some(letter),
            ..self
        }
    }

    const fn keys(self, keys: &'static str) -> Binding {
        Binding { keys, ..self }
    }

    const fn words(self, words: &'static str) -> Binding {
        Binding { words, ..self }
    }
}

#[rustfmt::skip]
pub const GROUPS: [(&str, &[Binding]); 7] = [
    ("Views", &[
        bind(Show(ViewName::Model), "Model", "The tables, the diagram and the results").letter('m')
            .words("home back"),
        bind(Show(ViewName::Tree), "Tree", "Every block, with its share of downtime").letter('T')
            .words("hierarchy nested outline").listed(),
        bind(Show(ViewName::Importance), "Weakest parts", "Which parts cause the most downtime").letter('w')
            .words("importance rank birnbaum criticality bottleneck").listed(),
        bind(Show(ViewName::Cuts), "Cuts", "Which failures together end the service").letter('f')
            .words("cutset minimal spof single point of failure").listed(),
        bind(Show(ViewName::Sites), "Sites", "How well each node is served, worst first").letter('N')
            .words("nodes pairs city pop").listed(),
        bind(Show(ViewName::Improve), "Improve", "Which new link would help most").letter('I')
            .words("best edge planning redundancy").listed(),
        bind(Show(ViewName::Chart), "Chart", "Results against n, time or a param").letter('c')
            .words("plot graph curve sweep sensitivity").listed(),
        bind(Show(ViewName::Growth), "Growth", "How results behave as n grows")
            .words("asymptotic large size"),
        bind(Show(ViewName::Formula), "Formula", "The results as closed formulas")
            .words("formulas symbolic polynomial equation"),
        bind(Show(ViewName::Solve), "Solve", "What it takes to meet a target").letter('s')
            .words("slo goal nines spare redundancy n+1 size mttr").listed(),
        bind(Show(ViewName::Sla), "SLA", "The chance of missing an SLA in a window").letter('L')
            .words("slo budget error contract penalty month target percent").listed(),
        bind(Show(ViewName::Compare), "Compare", "What differs from the baseline").letter('=')
            .words("difference before after").listed(),
        bind(Show(ViewName::Design), "Design", "How much to spend, and on what").letter('H')
            .words("buy budget cheapest price optimise optimize pareto front upgrade").listed(),
        bind(Show(ViewName::Uncertainty), "Uncertainty", "How sure the verdict is, and what decides it").letter('Z')
            .words("confidence tornado break-even sensitivity risk monte carlo percentile").listed(),
        bind(Show(ViewName::Measures), "All digits", "Every measure, with all its sure digits").letter('d')
            .words("measures results mtbf nines unavailability details").listed(),
        bind(Show(ViewName::Exact), "Exact fractions", "The results as ratios of whole numbers")
            .words("rational digits"),
        bind(Source, "YAML source", "Edit the scenario as text").letter('E').listed(),
    ]),
    ("Try", &[
        bind(SetTarget, "Set the target", "What the system must achieve, such as 99.99%").letter('%')
            .words("slo sla budget goal nines percent contract").listed(),
        bind(Force, "What if", "Hold the part down, then perfect, then free").letter('x')
            .words("force fail outage whatif what-if").listed(),
        bind(ReleaseForced, "End what-ifs", "Go back to the real model").letter('X')
            .words("release").listed(),
        bind(Tell(ViewName::Compare, ViewAction::Pin), "Pin as baseline", "Keep these results to compare with").letter('*').listed(),
        bind(KeepOption, "Keep as an option", "Price the change since the baseline, and undo it").letter('O')
            .words("upgrade buy quote").listed(),
        bind(Declare, "Mark as uncertain", "Give this field a factor, a range or a record").letter('^').words("declare distribution lognormal").listed(),
        bind(Tell(ViewName::Uncertainty, ViewAction::Factor), "Factor for all rates", "How well they are known, such as to a factor of 3")
            .words("uncertain error factor"),
        bind(Options, "Options", "The table of changes that can be bought").words("upgrades prices"),
        bind(Tell(ViewName::Compare, ViewAction::PinFile), "Pin a file as baseline", "Compare with another scenario"),
        bind(Tell(ViewName::Compare, ViewAction::Unpin), "Drop the baseline", "Stop comparing")
            .words("unpin"),
        bind(Tell(ViewName::Sla, ViewAction::Excuse), "Excuse planned outages", "Leave them out of the SLA, or count them again").letter('!')
            .words("maintenance window agreement"),
        bind(Tell(ViewName::Solve, ViewAction::Apply), "Apply solution", "Put the solved value in the model").letter('A'),
        bind(SetTime, "Results at a time", "A time after an all-working start").letter('@')
            .words("transient mission"),
        bind(Tell(ViewName::Chart, ViewAction::OverTime), "Chart over time", "Results from an all-working start on")
            .words("transient reliability"),
        bind(Tell(ViewName::Chart, ViewAction::NextAxis), "Chart's axis", "Chart over n, time or the next param").letter('o'),
        bind(Tell(ViewName::Chart, ViewAction::Range), "Chart's range", "From where to where the chart goes").letter('r'),
        bind(Tell(ViewName::Chart, ViewAction::Log), "Log scale", "Switch the chart's values to logarithms").letter('V'),
    ]),
    ("Edit", &[
        bind(Enter, "Edit, accept or open", "Edit what is in the field, or open a block").keys("Enter"),
        bind(Edit, "Edit the field", "Change the text that is there").letter('e'),
        bind(Retype, "Retype the field", "Start from nothing; any figure goes, as q=1e-5").keys("Backspace")
            .words("percent fit mtbf mttf mttr"),
        bind(Cancel, "Cancel, or go back", "End typing, a selection, work or a view").keys("Esc"),
        bind(Clear, "Reset to the default", "Take the field's own value away").keys("Delete")
            .words("clear"),
        bind(Nudge { up: true }, "Nudge up", "Raise the value by a step").keys("+")
            .words("increase"),
        bind(Nudge { up: false }, "Nudge down", "Lower the value by a step").keys("-")
            .words("decrease"),
        bind(Undo, "Undo", "Take back the last change").letter('u').keys("Ctrl-Z"),
        bind(Redo, "Redo", "Make an undone change again").letter('U').keys("Ctrl-Y"),
        bind(Column("count"), "Set the count", "Make the row several like parts")
            .words("spare redundancy n+1 copies"),
        bind(Column("required"), "Set how many must work", "Such as 4 of the row's 5; the rest are spares")
            .words("required spare redundancy n+1 2n k of n"),
        bind(Column("beta"), "Set a common cause", "The share of failures that hit all copies")
            .words("beta ccf factor"),
        bind(Column("failover"), "Set a failover time", "How long the group is down after a failure")
            .words("switch-over switchover takeover transfer"),
        bind(Column("coverage"), "Set the coverage", "The share of failures that need no failover")
            .words("hitless"),
        bind(Column("maintenance"), "Set a maintenance window", "How long each copy is out for service")
            .words("planned servicing pm"),
        bind(Column("every"), "Set how often it is serviced", "The time between windows; 1 y unless told")
            .words("interval maintenance"),
                bind(Column("test"), "Set a test interval", "Failures stay hidden until the next test")
            .words("proof periodic hidden dormant pfd sil"),
        bind(Column("detected"), "Set the share detected", "The failures of a tested part that show at once")
            .words("diagnostic coverage dc"),
        bind(Column("first_test"), "Set the first test", "Its time, or staggered for copies that take turns")
            .words("stagger offset"),
        bind(Column("per"), "Set per which block it exists", "Give each copy of a block its own shared part")
            .words("region copies zone"),
        bind(Column("capacity"), "Set the capacity", "What each copy delivers"),
        bind(Column("cost"), "Set the cost", "The price of one copy").words("price capex"),
        bind(Column("range"), "Range of counts", "The counts that a design may give the row").words("count_range"),
        bind(Column("MTTR"), "Set the MTTR", "Go to the part's repair time")
            .words("restore"),
        bind(Column("p"), "Set the availability", "Go to the part's p; it takes 99.95%")
            .words("percent nines probability uptime"),
        bind(AddParam, "Add a param", "Name a value to use in many fields").letter('P')
            .words("variable parameter"),
        bind(Terminal, "Terminal", "Make the node a terminal, or no longer one").keys("Ctrl-E")
            .words("source target"),
        bind(RenameNode, "Rename", "Rename a node or shared part everywhere").keys("F2")
            .words("duct"),
        bind(Profile, "Demand profile", "Let the demand change in time: type or paste its values")
            .words("load hourly capacity curve"),
        bind(AddMatrix, "Add a matrix", "A new transfer matrix"),
        bind(Columns { add: true }, "Add a column", "Add a matrix column").letter('|'),
        bind(Columns { add: false }, "Delete a matrix column", "Remove the column under the cursor"),
        bind(LargestPart, "Keep the largest part", "Drop nodes that the network cannot reach")
            .words("island connected"),
    ]),
    ("Rows", &[
        bind(AddRow, "Add a row", "A new part, link or cell below this one").letter('a')
            .words("component insert").listed(),
        bind(DeleteRows, "Delete", "Delete rows: this one or the selected ones").keys("Ctrl-K")
            .words("remove").listed(),
        bind(Duplicate, "Duplicate", "Copy rows in place").letter('D')
            .words("clone"),
        bind(MoveRows { up: true }, "Move up", "Move rows up").letter('K'),
        bind(MoveRows { up: false }, "Move down", "Move rows down").letter('J'),
        bind(Select, "Select rows", "Start or end a selection; arrows extend it").letter('v').listed(),
        bind(Copy, "Copy", "Rows, or a view's text, to the clipboard").letter('y')
            .words("yank"),
        bind(Paste, "Paste", "Paste the rows that were copied").letter('p'),
        bind(FillDown, "Fill down", "Copy this field into the rows below").keys("Ctrl-D"),
        bind(FillSeries, "Fill a series", "Step evenly over the selected rows").letter('F'),
        bind(MakeBlock, "Make it a block", "Give the part an inside of its own").letter('B')
            .words("subsystem nest standby redundancy").listed(),
        bind(Group, "Group rows", "Put rows into a new block").letter('(')
            .words("subsystem nest parallel redundancy"),
        bind(Ungroup, "Ungroup", "Bring a block's rows out").letter(')'),
        bind(AddNeed, "Needs shared part", "Put rows in a duct, a room or on a feed").letter('&')
            .words("common cause srlg dependency").listed(),
        bind(SharedParts, "Shared parts", "The table of ducts, feeds and rooms").letter('$')
            .words("common cause srlg").listed(),
        bind(SwitchSharing, "Copies or shared", "Make a block's uses copies, or one part").letter('~'),
        bind(ChangeKind, "Change the kind", "Series, parallel, k of n, standby, network…").letter('Y')
            .words("spare redundancy n+1 2n cold warm type").listed(),
    ]),
    ("Go", &[
        bind(Move(Motion::Up), "Up", "Move the cursor up").letter('k').keys("Up"),
        bind(Move(Motion::Down), "Down", "Move the cursor down").letter('j').keys("Down"),
        bind(Move(Motion::Left), "Left", "Move the cursor left").letter('h').keys("Left"),
        bind(Move(Motion::Right), "Right", "Move the cursor right").letter('l').keys("Right"),
        bind(Move(Motion::PageUp), "Page up", "Move a screen up").keys("PgUp"),
        bind(Move(Motion::PageDown), "Page down", "Move a screen down").keys("PgDn"),
        bind(Move(Motion::Top), "First row", "Move to the top").letter('g').keys("Home"),
        bind(Move(Motion::Bottom), "Last row", "Move to the bottom").letter('G').keys("End"),
        bind(NextPane, "Next pane", "Table, settings, diagram and view in turn").keys("Tab"),
        bind(PreviousPane, "Previous pane", "The panes in the other order").keys("Shift-Tab"),
        bind(NextTable, "Next table", "Edges, nodes, or the next matrix").letter('t'),
        bind(StepIn, "Into the block", "Open the block under the cursor").letter('>')
            .words("step"),
        bind(StepOut, "Out of the block", "Go back to the system around it").letter('<')
            .words("step leave"),
        bind(GoToFault, "Go to what is amiss", "The row that is unfinished or wrong").keys("Ctrl-G").words("error fault missing"),
        bind(GoToRow, "Go to a row", "Jump to a row by its number").letter('#'),
        bind(Search, "Search", "Find text in the table or the view").keys("/"),
        bind(NextMatch, "Next match", "Search again").letter('n'),
        bind(Sort, "Sort", "Order the table or view; the model stays").letter('S'),
        bind(NextFigure, "Next figure", "Show another figure or measure").letter('M')
            .words("mttr mttf"),
        bind(Zoom, "Zoom the pane", "Give the pane the whole screen").letter('z')
            .words("maximise"),
        bind(ZoomMap { closer: true }, "Zoom map in", "Look closer at the network").letter(']'),
        bind(ZoomMap { closer: false }, "Zoom map out", "See more of the network").letter('['),
    ]),
    ("File", &[
        bind(Save, "Save", "Write the scenario to its file").keys("Ctrl-S"),
        bind(SaveAs, "Save as", "Write the scenario under another name").letter('W'),
        bind(Open, "Open", "Open a file or sample").keys("Ctrl-O")
            .words("load example excel xlsx csv").listed(),
        bind(Import, "Import with a preview", "Read a spreadsheet or a topology")
            .words("excel xlsx csv gml graphml"),
        bind(New, "New model", "Start a plant, web service, network or ladder").keys("Ctrl-N").listed(),
        bind(Export(Export::Report { has_design: false }), "Report", "One page to hand over, as HTML or Markdown").letter('R').words("html markdown web pdf").listed(),
        bind(Export(Export::Report { has_design: true }), "Report with what to buy", "The report with prices and the best designs")
            .words("design cost"),
        bind(Export(Export::Table), "Export the table as CSV", "The rows, for a spreadsheet")
            .words("excel"),
        bind(Export(Export::Curve), "Export the curve as CSV", "The chart's points, for a spreadsheet")
            .words("excel"),
        bind(Export(Export::Importance), "Export importance as CSV", "The weakest parts, for a spreadsheet")
            .words("excel"),
        bind(Export(Export::SymPy), "Export formulas for SymPy", "The formulas as Python"),
        bind(Export(Export::Latex), "Export formulas as LaTeX", "The formulas for a paper"),
        bind(Recover, "Recover unsaved work", "Open what a lost connection left")
            .words("journal crash"),
    ]),
    ("Program", &[
        bind(Menu, "Menu", "Common actions, each on one key").keys("Space"),
        bind(Palette, "All commands", "Find any command by a word").keys(":")
            .words("palette"),
        bind(Help, "Help", "First steps, and every key").keys("? F1").listed(),
        bind(Theme, "Theme", "Choose the colours").keys("Ctrl-T")
            .words("colors dark light"),
        bind(Keys, "Choose the keys", "Letters type, or act as in vi")
            .words("vim hjkl"),
        bind(Mouse, "Mouse on or off", "Click and scroll, or select text"),
        bind(Redraw, "Repaint the screen", "Mend a garbled terminal").keys("Ctrl-L")
            .words("redraw"),
        bind(Suspend, "Suspend", "Go to the shell; fg comes back")
            .words("background"),
        bind(Quit, "Quit", "Leave nubar; it asks about unsaved work").letter('q').keys("Ctrl-Q Ctrl-C")
            .words("exit"),
    ]),
];
