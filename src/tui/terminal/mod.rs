//! The terminal itself: its modes, the bytes that come from it, and the bytes that go to it.

mod colour;
pub mod input;
mod modes;
mod screen;

pub use colour::Depth;
pub use modes::{Modes, restore};
pub use screen::Screen;

/// Whether the locale promises UTF-8.
pub fn locale_is_utf8() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|value| !value.is_empty());
    locale.is_some_and(|locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}
