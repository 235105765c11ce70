//! Routes each input to a layer or an action, and then asks for the results that the screen needs.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Position;

use super::app::{App, Effect, Layers, Level};
use super::bar;
use super::commands::saving;
use super::commands::{act, pasting, readiness};
use super::draw::{shares, sparkline};
use super::geometry::inside;
use super::keys::{self, Action, KeyMeaning};
use super::layers::{cell, source};
use super::panes::Pane;
use super::terminal::input::Input;
use super::views::compare::Changes;
use super::views::compare::Pinned;
use super::views::compare::PinnedCourse;
use super::work::Agenda;
use super::work::queries::Price;
use super::work::queries::Range;
use super::work::queries::{
    FirstFailure, Isolate, Lifetime, Ranking, Shares, Summarise, TakenDown,
};
use crate::analysis::importance::CRITICALITY;
use crate::error::Result;
use crate::scenario::uncertain;
use crate::text::counted;

pub fn handle(app: &mut App, input: Input) {
    let gives_up: bool =
        matches!(input, Input::Key(key) if keys::dismisses(&key)) && app.ahead.is_shown();
    let dropped = app.ahead.inputs.len();
    if gives_up {
        app.ahead.give_up();
    }
    // What is accepted so far is saved at once. The key still takes its turn, for the edits that wait.
    let saves = matches!(input, Input::Key(key) if keys::direct(&key) == Some(Action::Save));
    if saves && app.ahead.deferred.is_some() && app.document.path().is_some() {
        saving::save(app, None);
    }
    app.ahead.inputs.push_back(input);
    catch_up(app);
    if gives_up && dropped > 0 {
        app.status.complain(format!(
            "{} that waited did nothing",
            counted(dropped, "key")
        ));
    }
}

/// Handles the queued inputs in order, until one must wait for a result.
fn catch_up(app: &mut App) {
    while !app.host.effects.contains(&Effect::Quit) && app.ahead.tasks == 0 {
        readiness::catch_up_in_list(app);
        if let Some(action) = app.ahead.deferred {
            if !readiness::is_ready(app, action) {
                break;
            }
            app.ahead.deferred = None;
            let done: Result<()> = act(app, action);
            app.conclude(done);
        } else if let Some(input) = app.ahead.inputs.pop_front() {
            take(app, input);
        } else {
            break;
        }
    }
    app.ahead.note_time();
}

fn take(app: &mut App, input: Input) {
    app.status.clear();
    if !app.layers.has(Level::Cell) {
        app.status.drop_notices();
    }
    if matches!(input, Input::Unescape) {
        app.take_back_escape();
    }
    app.prepare_for(matches!(input, Input::Key(key) if key.code == KeyCode::Esc));
    let done: Result<()> = route(app, &input);
    app.conclude(done);
}

fn route(app: &mut App, input: &Input) -> Result<()> {
    match *input {
        Input::Unescape => Ok(()),
        Input::Wheel { .. } if app.layers.has(Level::Cell) => Ok(()),
        Input::Wheel { up } => {
            let arrow = Input::Key(if up { KeyCode::Up } else { KeyCode::Down }.into());
            (0..3).try_for_each(|_| route(app, &arrow))
        }
        Input::Key(key) if keys::direct(&key) == Some(Action::Redraw) => press(app, key),
        Input::Key(key) if keys::leaves(&key) => {
            while app.layers.is_covered() {
                Layers::offer(app, &Input::Key(KeyCode::Esc.into()))?;
            }
            press(app, key)
        }
        Input::Paste(ref text) if pasting::is_for_table(app, text) => {
            pasting::paste_block(app, text)
        }
        _ if Layers::offer(app, input)? => Ok(()),
        Input::Key(key) => press(app, key),
        Input::Paste(ref text) => pasting::paste_block(app, text),
        Input::Click(x, y) => click(app, Position::new(x, y)),
    }
}

fn press(app: &mut App, key: KeyEvent) -> Result<()> {
    match keys::meaning(&key, app.host.keys) {
        Some(KeyMeaning::Act(action @ (Action::Save | Action::Open | Action::New))) => {
            cell::accept(app)?;
            // Text that is not a scenario cannot be saved, but the user may still leave it.
            source::accept(app).or_else(|error| {
                if action == Action::Save {
                    Err(error)
                } else {
                    Ok(())
                }
            })?;
            act(app, action)
        }
        Some(KeyMeaning::Act(action)) => act(app, action),
        Some(KeyMeaning::Type(letter)) => cell::replace(app, &letter.to_string()),
        None => Ok(()),
    }
}

fn click(app: &mut App, at: Position) -> Result<()> {
    cell::accept(app)?;
    let mut tabs = bar::tabs(app).into_iter();
    if let Some(tab) = tabs.find(|tab| tab.area.contains(at)) {
        return act(app, tab.action);
    }
    let mut areas = app.areas();
    if areas.settings_line.contains(at) {
        app.panes.focus = Pane::Settings;
    }
    let mut panes = [Pane::Table, Pane::Settings, Pane::Diagram, Pane::View].into_iter();
    if let Some(pane) = panes.find(|pane| inside(*areas.of(*pane)).contains(at)) {
        app.panes.focus = pane;
        app.tables.point_at(at, pane, areas);
    }
    Ok(())
}

/// Asks for what the screen needs, most urgent first. Called once after a burst of events.
pub fn ask(app: &mut App) {
    catch_up(app);
    if let Some(why) = app.document.journal().take_failure() {
        let warning = format!("unsaved work cannot be journalled ({why}), so save often");
        app.status.complain(warning);
    }
    let mut agenda = Agenda::default();
    agenda.add(Summarise);
    if let Some(summary) = app.answers.summary() {
        if !app.layers.has(Level::Cell) && !app.layers.has(Level::Preview) {
            app.status.remark(&summary.remarks);
        }
        // Isolating the selected part serves typing in the table, and the sparkline of a system
        // without an n.
        if !app.is_in(Pane::Settings) || sparkline::has_no_trend(app) {
            agenda.add::<Isolate>(app.tables.selected_member().map(Isolate));
        }
        agenda.add::<TakenDown>(app.tables.shared_here(app.panes.focus).map(TakenDown));
        if let Some(view) = app.views.named(app.panes.view) {
            view.ask(app, &mut agenda);
        }
        if !app.areas().sparkline.is_empty() && !sparkline::has_no_trend(app) {
            agenda.add(sparkline::query(app));
        }
        agenda.add::<Pinned>(Pinned::of(app));
        if !app.areas().sparkline.is_empty() {
            agenda.add::<PinnedCourse>(PinnedCourse::of(app));
        }
        agenda.add::<Changes>(Changes::of(app));
        agenda.add(Price);
        agenda.add(Lifetime);
        agenda.add::<FirstFailure>(summary.has_first_failure.then_some(FirstFailure));
        agenda.add(Ranking(Some(CRITICALITY)));
        agenda.add::<Shares>(shares::query(app));
        agenda.add::<Range>(uncertain::has_entries(app.document.root()).then_some(Range));
    }
    app.answers.ask(agenda);
}
