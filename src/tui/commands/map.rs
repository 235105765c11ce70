//! These commands zoom and pan a network's map.

use crate::error::{Result, bail};
use crate::report::map::Viewport;
use crate::tui::app::App;
use crate::tui::draw::differs_through;
use crate::tui::keys::Motion;
use crate::tui::panes::Pane;
use crate::tui::picture::Picture;

pub fn is_shown(app: &App) -> bool {
    matches!(Picture::of(app.tables.sheet()), Picture::Network) && !app.areas().diagram.is_empty()
}

pub fn has_keys(app: &App) -> bool {
    app.is_in(Pane::Diagram) && is_shown(app)
}

pub fn zoom(app: &mut App, closer: bool) -> Result<()> {
    if !is_shown(app) {
        bail!(
            "only a network's map zooms, and none is in sight; Space z gives any pane the whole screen"
        );
    }
    let Viewport { level, pan } = app.panes.lens;
    let level = if closer {
        (level + 1).min(Viewport::CLOSEST)
    } else {
        level.saturating_sub(1)
    };
    // The place in the middle of the map stays there.
    let growth = Viewport { level, pan }.magnification() / app.panes.lens.magnification();
    let scaled = |steps: i32| {
        if level == 0 {
            0
        } else {
            (f64::from(steps) * growth).round() as i32
        }
    };
    app.panes.lens = Viewport {
        level,
        pan: (scaled(pan.0), scaled(pan.1)),
    };
    Ok(())
}

/// The arrows pan a magnified map. Other motions move the cursor, which the map then follows.
pub fn go(app: &mut App, motion: Motion) {
    let lens = app.panes.lens;
    let (x, y) = lens.pan;
    let pan = match motion {
        _ if lens.level == 0 => None,
        Motion::Left => Some((x - 1, y)),
        Motion::Right => Some((x + 1, y)),
        Motion::Up => Some((x, y - 1)),
        Motion::Down => Some((x, y + 1)),
        _ => None,
    };
    match pan {
        Some(pan) if differs_through(app, Viewport { pan, ..lens }) => app.panes.lens.pan = pan,
        Some(_) => {}
        None => {
            app.panes.lens.pan = (0, 0);
            app.move_cursor(motion);
        }
    }
}
