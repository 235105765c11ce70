//! Telling a typed word from commands, although most letters are commands.
//!
//! A letter acts at once. If the keys that follow without a pause make it the start of a word, what
//! it did is taken back and the word goes into the cell. No letter deletes or quits by itself, so
//! that much holds however slowly a word is typed.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyModifiers};

use super::app::{App, Burst};
use super::commands::{act, search_for};
use super::keys::{self, Action, Motion, ViewAction};
use super::layers::cell;
use super::panes::Pane;
use super::sheet::Content;
use super::terminal::input::Input;
use crate::error::Result;

/// Keys that are further apart than this are not one word.
const PAUSE: Duration = Duration::from_millis(500);
/// The pairs of moving keys that a word may start with.
const ONSETS: [&str; 11] = [
    "gl", "gh", "Gl", "Gh", "Gj", "kh", "kj", "kl", "hj", "lj", "ll",
];

#[derive(Clone, Copy, PartialEq)]
enum Letter {
    Moves,
    /// Changes only what is shown.
    Looks,
    Changes,
    /// No command.
    Free,
}

fn action_of(letter: char) -> Option<Action> {
    keys::action(&KeyCode::Char(letter).into())
}

fn class(letter: char) -> Letter {
    match action_of(letter) {
        Some(Action::Move(_)) => Letter::Moves,
        Some(Action::Tell(_, ViewAction::Apply)) => Letter::Changes,
        Some(
            Action::Show(_)
            | Action::Tell(..)
            | Action::Zoom
            | Action::NextFigure
            | Action::NextTable
            | Action::NextMatch
            | Action::Sort
            | Action::Select,
        ) => Letter::Looks,
        None if !matches!(letter, 'd' | 'q') => Letter::Free,
        _ => Letter::Changes,
    }
}

/// What a key makes of the letters just before it.
enum Reading {
    /// One more command, or so it seems.
    Command,
    /// It has nothing to do with them.
    Apart,
    Word,
    /// It would accept a dialog that a word may have opened and filled.
    Hasty,
}

/// `next` is a line end for Enter or Tab. `is_open` says that the letters have opened a layer.
/// `on_number` says that they have led to a figure, or to a name that starts with a digit.
fn read(letters: &str, next: char, [on_name, on_number]: [bool; 2], is_open: bool) -> Reading {
    let is_move = |letter: char| class(letter) == Letter::Moves;
    let commands = letters.trim_start_matches(is_move);
    let moves = &letters[..letters.len() - commands.len()];
    let word_if = |is_word: bool| {
        if is_word {
            Reading::Word
        } else {
            Reading::Apart
        }
    };
    // A 0 is far more often the start of a probability.
    let is_text = (next.is_alphanumeric() && next != '0') || "-_.' ".contains(next);
    let Some(last) = commands.chars().rfind(|letter| !is_move(*letter)) else {
        let may_start = moves.len() == 1 || ONSETS.contains(&moves);
        return match class(next) {
            Letter::Moves => Reading::Command,
            _ if moves == "G" && on_name && is_text && !next.is_lowercase() => Reading::Word,
            // Such as k8s or g1. After an l, a digit starts the figure beside the name.
            _ if matches!(moves, "g" | "h" | "j" | "k")
                && on_name
                && !on_number
                && next.is_ascii_digit() =>
            {
                Reading::Word
            }
            _ if !may_start || !(next.is_lowercase() || moves == "G" && next.is_uppercase()) => {
                Reading::Apart
            }
            Letter::Free => Reading::Word,
            // Nobody moves sideways to undo or to paste rows.
            _ if matches!(next, 'u' | 'p') && moves.ends_with(['h', 'l']) => Reading::Word,
            _ => Reading::Command,
        };
    };
    if is_open {
        return match commands.as_bytes() {
            [b'a'] => {
                let went_down = matches!(moves, "G" | "j") && (!on_name || next == 'a');
                word_if(next.is_lowercase() && !moves.is_empty() && !went_down)
            }
            [b'B' | b'R' | b'W', _, ..] if next == '\n' => Reading::Hasty,
            [b'B' | b'R' | b'W', ..] if is_text || next == '0' => Reading::Command,
            [b'P' | b's'] if !on_name => Reading::Apart,
            [b'e' | b'r'] if !on_name => word_if(next.is_alphabetic()),
            _ => word_if(is_text),
        };
    }
    let looks = class(last) == Letter::Looks;
    if next == '\n' {
        let mut kinds: Vec<char> = letters
            .chars()
            .filter(|letter| !(looks && is_move(*letter)))
            .collect();
        kinds.dedup();
        return word_if(kinds.len() > if looks { 2 } else { 1 });
    }
    match class(next) {
        _ if next == last || matches!((last, next), ('y', 'p') | ('x', 'X') | (_, 'j')) => {
            Reading::Command
        }
        Letter::Moves if looks || last == 'y' => Reading::Command,
        Letter::Looks if looks && !on_name => Reading::Command,
        _ if "tvy".contains(last) && letters.ends_with(['j', 'k', 'G']) => Reading::Apart,
        _ => word_if(is_text),
    }
}

fn is_on_name(app: &App) -> bool {
    let has_cell = app.is_in(Pane::Table) || app.is_in(Pane::Settings);
    has_cell
        && app.tables.anchor().is_none()
        && (app.grid().content().is_name() || app.grid().sheet.rows() == 0)
}

fn is_on_number(app: &App) -> bool {
    let grid = app.grid();
    let text = grid.sheet.text(grid.row(), grid.column);
    !is_on_name(app) || text.starts_with(|first: char| first.is_ascii_digit())
}

/// Takes the input if it is part of a word, or a letter that must not act alone.
pub fn intercept(app: &mut App, input: &Input, now: Instant) -> Result<bool> {
    let next = match input {
        Input::Key(key) if !key.modifiers.contains(KeyModifiers::CONTROL) => match key.code {
            KeyCode::Char(letter) => Some(letter),
            KeyCode::Enter | KeyCode::Tab => Some('\n'),
            _ => None,
        },
        _ => None,
    };
    let (earlier, is_open) = (app.burst.take(), app.layers.top().is_some());
    let Some(next) = next else { return Ok(false) };
    let follows_q = earlier
        .as_ref()
        .is_some_and(|burst| burst.letters.ends_with('q'));
    let earlier = earlier.filter(|burst| now.saturating_duration_since(burst.last) < PAUSE);
    let reading = earlier.map(|burst| {
        let place = [burst.on_name, next.is_ascii_digit() && is_on_number(app)];
        (read(&burst.letters, next, place, is_open), burst)
    });
    let mut burst = match reading {
        Some((Reading::Command, burst)) => burst,
        Some((Reading::Hasty, _)) => {
            app.status.say("Enter again accepts this; if you meant to type in the cell, Esc and then Backspace");
            return Ok(true);
        }
        Some((Reading::Word, burst)) => {
            let word = format!("{}{next}", burst.letters);
            burst.take_back(app);
            return type_word(app, word.trim_end_matches('\n')).map(|()| true);
        }
        _ if is_open || !next.is_alphabetic() => return Ok(false),
        _ => {
            let on_name = is_on_name(app);
            let is_capital =
                next.is_uppercase() && action_of(next) != Some(Action::Move(Motion::Bottom));
            if class(next) == Letter::Free || (on_name && is_capital && app.grid().sheet.rows() > 0)
            {
                return type_word(app, &next.to_string()).map(|()| true);
            }
            Burst::begin(app, on_name, now)
        }
    };
    burst.add(next, now);
    if class(next) == Letter::Changes {
        burst.keep_history(app);
    }
    app.burst = Some(burst);
    match next {
        _ if is_open => return Ok(false),
        'd' => app
            .status
            .say("Ctrl-K deletes; no letter does, so that a typed word cannot"),
        'q' if follows_q => {
            app.burst = None;
            act(app, Action::Quit)?
        }
        'q' => app.status.say("Press q again to quit"),
        _ => return Ok(false),
    }
    Ok(true)
}

/// Where no cell can take it, a word is something to search for.
fn type_word(app: &mut App, word: &str) -> Result<()> {
    let has_cell = app.is_in(Pane::Table) || app.is_in(Pane::Settings);
    match app.grid().content() {
        _ if has_cell && app.grid().sheet.rows() == 0 => cell::add_row(app, word),
        Content::Blank | Content::Block(_) | Content::Kind | Content::Uses(_) => {
            search_for(app, word)
        }
        _ if has_cell => cell::replace(app, word),
        _ => search_for(app, word),
    }
}
