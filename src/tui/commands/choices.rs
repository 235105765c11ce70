//! These commands pick the keys, the theme and the mouse, and start with what was picked before.

use crate::error::{Error, Result};
use crate::tui::app::{App, then};
use crate::tui::keys::Keys;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::preferences::{self, KEYS, MOUSE, Preferences, THEME};
use crate::tui::theme::Theme;

/// Restores the saved preferences, and returns a note if they could not be read.
pub fn restore(app: &mut App) -> Option<String> {
    let path = app.host.environment.preferences.as_deref();
    let read: Result<Preferences> = path.map_or_else(|| Ok(Default::default()), Preferences::read);
    let restored: Result<()> = read.and_then(|picked| {
        app.host.keys = picked.keys;
        if picked.mouse {
            app.host.set_mouse(true);
        }
        wear(app, picked.theme.as_deref().unwrap_or("default"))
    });
    let error: Error = restored.err()?;
    Some(format!("Note: using the defaults, as {error}"))
}

pub fn wear(app: &mut App, theme: &str) -> Result<()> {
    app.host.theme = Theme::load(theme, app.host.environment.themes.as_deref())?;
    Ok(())
}

fn remember(app: &App, key: &str, value: &str) -> Result<()> {
    let Some(path) = &app.host.environment.preferences else {
        return Ok(());
    };
    preferences::remember(path, key, value)
        .map_err(|error| Error::new(format!("this holds only until nubar ends: {error}")))
}

pub fn pick_theme(app: &mut App) {
    let names: Vec<String> = Theme::names(app.host.environment.themes.as_deref());
    let before: Theme = app.host.theme.clone();
    let entry = |name: String| {
        let tried: String = name.clone();
        item(name.clone(), "", move |app| {
            wear(app, &name)?;
            remember(app, THEME, &name)
        })
        .tried_on(then(move |app| wear(app, &tried)))
    };
    Picker::new("Theme", names.into_iter().map(entry))
        .starting_at(&before.name)
        .undone_by(then(move |app| {
            app.host.theme = before.clone();
            Ok(())
        }))
        .open(app);
}

pub fn pick_keys(app: &mut App) {
    let entry = |keys: Keys| {
        let about: &str = match keys {
            Keys::Standard => "A letter starts typing, and Space opens the menu",
            Keys::Vi => "A letter acts as if Space had come first; hjkl move",
        };
        let pick = move |app: &mut App| {
            app.host.keys = keys;
            remember(app, KEYS, keys.name())
        };
        item(keys.name(), "", pick).about(about, "")
    };
    Picker::new("Keys", Keys::ALL.map(entry))
        .starting_at(app.host.keys.name())
        .open(app);
}

pub fn toggle_mouse(app: &mut App) -> Result<()> {
    let is_on: bool = !app.host.has_mouse();
    app.host.set_mouse(is_on);
    app.status.say(if is_on {
        "The mouse now selects fields and scrolls"
    } else {
        "The mouse is now the terminal's, for selecting text"
    });
    remember(app, MOUSE, &is_on.to_string())
}
