//! This module handles the terminal itself: its modes, the bytes that come from it, and the bytes
//! that go to it.

mod colour;
pub mod input;
mod modes;
mod screen;

pub use colour::Depth;
pub use modes::{Modes, restore};
pub use screen::Screen;

use encoding_rs::{Encoding, ISO_8859_15, WINDOWS_1252};

/// Returns the locale's name, in small letters.
fn locale() -> String {
    let mut values = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok());
    values
        .find(|value| !value.is_empty())
        .unwrap_or_default()
        .to_lowercase()
}

/// Returns whether the locale promises UTF-8.
pub fn locale_is_utf8() -> bool {
    locale().replace('-', "").contains("utf8")
}

/// Returns the locale's encoding, if it has one byte for each letter.
pub fn locale_charset() -> Option<&'static Encoding> {
    let locale = locale();
    let (name, variant) = locale.split_once('@').unwrap_or((&locale, ""));
    match name.split_once('.') {
        Some((_, label)) => {
            Encoding::for_label(label.as_bytes()).filter(|own| own.is_single_byte())
        }
        None if variant == "euro" => Some(ISO_8859_15),
        None => name.contains('_').then_some(WINDOWS_1252),
    }
}
