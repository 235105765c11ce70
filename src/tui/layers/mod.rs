//! Each layer owns its state, takes an input or passes it down, and draws itself.

pub mod cell;
pub mod file_picker;
pub mod help;
pub mod menu;
pub mod new_shared;
pub mod picker;
pub mod preview;
pub mod prompt;
pub mod question;
pub mod source;
