//! This module handles the terminal itself: its modes, the bytes that come from it, and the bytes
//! that go to it.

mod colour;
pub mod input;
mod modes;
mod screen;

pub use colour::Depth;
pub use modes::{Modes, restore};
pub use screen::Screen;

use std::process::Command;

use encoding_rs::{Encoding, UTF_8};
use rustix::process::{getpgrp, getsid};

/// Returns the name of the locale's encoding, which is UTF-8 unless the locale or the system names another.
pub fn codeset() -> String {
    let variables = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter();
    let mut values = variables.filter_map(|name| std::env::var(name).ok());
    let locale = values.find(|value| !value.is_empty()).unwrap_or("C".into());
    let name = locale.split('@').next().unwrap_or_default();
    if let Some((_, codeset)) = name.split_once('.') {
        return codeset.into();
    } else if matches!(name, "C" | "POSIX") {
        return ASCII.into();
    }
    // SSH passes on locales that the host lacks, and for those the system answers ASCII.
    let asked = Command::new("locale").arg("charmap").output();
    let answer = asked.map(|asked| String::from_utf8_lossy(&asked.stdout).trim().to_string());
    let is_named = |answer: &String| {
        !answer.is_empty() && !answer.contains(ASCII) && answer != "ANSI_X3.4-1968"
    };
    answer.ok().filter(is_named).unwrap_or("UTF-8".into())
}

const ASCII: &str = "ASCII";

pub fn is_utf8(codeset: &str) -> bool {
    Encoding::for_label(codeset.as_bytes()) == Some(UTF_8)
}

/// Returns the encoding, if it has one byte for each letter and letters beyond ASCII.
pub fn single_byte_encoding(codeset: &str) -> Option<&'static Encoding> {
    let encoding = Encoding::for_label(codeset.as_bytes());
    encoding.filter(|encoding| encoding.is_single_byte() && codeset != ASCII)
}

/// Tells whether a shell can resume this process. It cannot where the process group leads its session,
/// as under `ssh -t host nubar`.
pub fn has_job_control() -> bool {
    getsid(None).is_ok_and(|session| session != getpgrp())
}
