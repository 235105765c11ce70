//! This module says what each action does.

mod cells;
pub mod choices;
mod cursor;
pub mod definitions;
mod export;
pub mod files;
pub mod fitness;
mod importing;
mod map;
mod nodes;
mod options;
pub mod pasting;
pub mod readiness;
mod recovering;
pub mod rows;
pub mod saving;
mod searching;
pub mod sharing;
mod starting;
pub mod uncertain;

use super::app::{App, Effect};
use super::keys::{self, Action, Binding, ViewAction, ViewName};
use super::layers::help::Help;
use super::layers::menu::Menu;
use super::layers::picker::{Picker, item};
use super::layers::prompt::Prompt;
use super::layers::{cell, source};
use super::panes::Pane;
use super::what_if::WhatIfs;
use crate::error::{Result, bail};
use crate::number::{Dimension, Quantity};
use readiness::is_a_list;

pub fn act(app: &mut App, action: Action) -> Result<()> {
    if let Some(why) = fitness::obstacle(app, action) {
        bail!("{why}");
    }
    if !readiness::is_ready(app, action) {
        app.answers.resume();
        app.ahead.deferred = Some(action);
        return Ok(());
    }
    let view = app.panes.view;
    let in_view = app.is_in(Pane::View);
    let in_settings = app.is_in(Pane::Settings);
    match action {
        Action::Move(motion) if in_view && is_a_list(view) && !motion.is_sideways() => {
            app.views.early_moves.push(motion);
            readiness::catch_up_in_list(app)
        }
        Action::Move(motion) if in_view => app.tell(view, ViewAction::Move(motion))?,
        Action::Enter if in_view => app.tell(view, ViewAction::Enter)?,
        Action::NextFigure if in_view => app.tell(view, ViewAction::Next)?,
        Action::Sort if in_view => app.tell(view, ViewAction::Sort)?,
        Action::Force if in_view && is_a_list(view) => app.tell(view, ViewAction::Suppose)?,
        Action::Copy if in_view => copy_view(app)?,
        Action::AddRow if in_settings => act(app, Action::AddParam)?,
        Action::DeleteRows if in_settings => definitions::delete_setting(app)?,
        Action::Move(motion) if map::has_keys(app) => map::go(app, motion),
        Action::Nudge { up } if map::has_keys(app) => map::zoom(app, up)?,
        Action::ZoomMap { closer } => map::zoom(app, closer)?,
        Action::Move(motion) => app.move_cursor(motion),
        Action::NextPane | Action::PreviousPane => {
            let has_map = map::is_shown(app);
            app.panes.cycle(action == Action::NextPane, has_map)
        }
        Action::NextTable => cursor::next_table(app),
        Action::GoToRow => Prompt::new("Go to row", cursor::go_to_row).open(app),
        Action::GoToFault => cursor::go_to_fault(app)?,
        Action::Search => Prompt::new("Search", searching::find).open(app),
        Action::NextMatch => searching::find_next(app)?,
        Action::Sort => searching::sort(app)?,
        Action::StepIn => cursor::step_in(app)?,
        Action::StepOut => app.tables.step_out(app.document.current()),
        Action::Enter => cells::enter(app)?,
        Action::Edit => cell::edit(app)?,
        Action::Cancel => cancel(app)?,
        Action::Retype => cell::replace(app, "")?,
        Action::Clear => rows::clear(app)?,
        Action::Nudge { up } => cells::nudge(app, up)?,
        Action::NextFigure => cursor::next_figure(app),
        Action::AddRow => rows::add_row(app)?,
        Action::DeleteRows => rows::delete_rows(app)?,
        Action::Duplicate => rows::duplicate_rows(app)?,
        Action::MoveRows { up } => rows::move_rows(app, up)?,
        Action::Select => rows::toggle_selection(app),
        Action::Copy => rows::copy_rows(app)?,
        Action::Paste => rows::paste_rows(app)?,
        Action::FillDown => rows::fill_down(app)?,
        Action::FillSeries => rows::fill_series(app)?,
        Action::Undo | Action::Redo => travel(app, action == Action::Undo)?,
        Action::AddParam => {
            Prompt::new("New param, as NAME = VALUE", definitions::add_param).open(app)
        }
        Action::MakeBlock => definitions::ask_for_block(app),
        Action::Group => definitions::ask_for_group(app)?,
        Action::Ungroup => definitions::ungroup(app)?,
        Action::SharedParts => sharing::toggle_table(app),
        Action::AddNeed => sharing::ask_for_need(app)?,
        Action::SwitchSharing => sharing::switch(app)?,
        Action::Terminal => nodes::toggle_terminal(app)?,
        Action::RenameNode => nodes::ask_for_name(app)?,
        Action::LargestPart => nodes::keep_largest_part(app)?,
        Action::ChangeKind => cells::pick_kind(app),
        Action::Column(title) => cursor::go_to_column(app, title)?,
        Action::Profile => definitions::show_profile(app)?,
        Action::Declare => uncertain::declare(app)?,
        Action::KeepOption => options::keep_trial(app)?,
        Action::Options => options::toggle_table(app)?,
        Action::AddMatrix => definitions::add_matrix(app)?,
        Action::Columns { add } => rows::restructure(app, |sheet, row, column| {
            sheet.change_columns(column, add).map(|()| row)
        })?,
        Action::Force if in_settings => bail!("put the cursor on a part in the table"),
        Action::Force => app.cycle_what_if()?,
        Action::ReleaseForced => app.what_ifs = WhatIfs::default(),
        Action::Show(view) => app.show(view)?,
        Action::Tell(view, action) => app.tell(view, action)?,
        Action::Source => source::open(app)?,
        Action::Zoom => app.panes.zoomed = !app.panes.zoomed,
        Action::SetTarget => definitions::ask_for_target(app),
        Action::SetTime => {
            let title = "Time since an all-working start; empty for the steady state";
            Prompt::new(title, set_time).open(app)
        }
        Action::Save => saving::save(app, None),
        Action::SaveAs => saving::ask_where(app, None),
        Action::Open => files::pick_file(app),
        Action::Import => files::pick_import(app),
        Action::New => starting::pick(app),
        Action::Export(what) => export::ask_where(app, what),
        Action::Recover => recovering::pick(app),
        Action::Theme => choices::pick_theme(app),
        Action::Keys => choices::pick_keys(app),
        Action::Mouse => choices::toggle_mouse(app)?,
        Action::Menu => app.layers.open(Menu),
        Action::Palette => pick_action(app),
        Action::Help => app.layers.open(Help::new()),
        Action::Redraw => app.host.effects.push(Effect::Repaint),
        Action::Suspend => app.host.effects.push(Effect::Suspend),
        Action::Quit => files::quit(app)?,
    }
    Ok(())
}

/// Goes one step back, for Esc. It also stops any work in progress, and takes the same step either
/// way.
fn cancel(app: &mut App) -> Result<()> {
    let is_busy: bool = app.answers.progress().is_some();
    if app.tables.anchor().is_some() {
        app.tables.select_from(None);
    } else if app.panes.zoomed {
        app.panes.zoomed = false;
    } else if app.panes.view == ViewName::Model {
        app.tables.step_out(app.document.current());
    } else {
        app.show(ViewName::Model)?;
    }
    if is_busy {
        app.answers.halt();
        app.status.say("Cancelled; the next change starts it again");
    }
    Ok(())
}

fn travel(app: &mut App, back: bool) -> Result<()> {
    let bookmark = app.document.travel(back)?;
    app.tables.return_to(app.document.current(), bookmark);
    if back {
        app.status.say("Undone; Ctrl-Y redoes it");
    }
    Ok(())
}

fn set_time(app: &mut App, text: &str) -> Result<()> {
    let time = (!text.is_empty())
        .then(|| Quantity::parse(text))
        .transpose()?;
    if let Some(time) = &time {
        time.value(Dimension::Time, app.tables.sheet().scope.unit)?;
    }
    app.time = time;
    Ok(())
}

fn copy_view(app: &mut App) -> Result<()> {
    let view = app.views.named(app.panes.view);
    let Some(text) = view.and_then(|view| view.fresh_text(app)).transpose()? else {
        bail!("there is no text here to copy; press : and choose an export")
    };
    if !app.host.copy(text) {
        bail!("that is too long for the terminal's clipboard; the command line can print it");
    }
    app.status.say("Sent to the terminal's clipboard");
    Ok(())
}

fn pick_action(app: &mut App) {
    let mut bindings: Vec<&Binding> = keys::bindings().collect();
    // Motions come last, as nobody opens the palette for them.
    bindings.sort_by_key(|binding| matches!(binding.action, Action::Move(_)));
    let entry = |own: &'static Binding| {
        let way: String = app.host.keys.way_to(own);
        item(own.label, &way, |app| act(app, own.action))
            .about(own.about, own.words)
            .unless(fitness::misfit(app, own.action))
    };
    Picker::new("Commands", bindings.into_iter().map(entry)).open(app);
}
