//! This module takes the terminal over, and gives it back on every way out.

use crossterm::terminal::{Clear, ClearType};
use std::io::{self, Write, stdout};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{
    DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode,
    enable_raw_mode,
};
use crossterm::{cursor, execute};

/// This asks only for clicks and the wheel. crossterm's own command also reports every movement.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";

static TAKEN: AtomicBool = AtomicBool::new(false);

/// While this guard lives, the terminal is in the interface's modes.
pub struct Modes;

impl Modes {
    pub fn take() -> io::Result<Modes> {
        let usual = std::panic::take_hook();
        let owner = std::thread::current().id();
        // Other threads catch their panics and report them on screen.
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().id() == owner {
                restore();
                usual(panic);
            }
        }));
        let modes = Modes;
        modes.enter()?;
        Ok(modes)
    }

    /// Sets the terminal's modes. This is repeated after a stop, when the shell has put its own
    /// back.
    pub fn enter(&self) -> io::Result<()> {
        TAKEN.store(true, SeqCst);
        disable_raw_mode().and_then(|()| enable_raw_mode())?;
        execute!(
            stdout(),
            EnterAlternateScreen,
            DisableLineWrap,
            EnableBracketedPaste,
            cursor::Hide
        )
    }

    pub fn set_mouse(&self, on: bool) -> io::Result<()> {
        stdout().write_all(if on { MOUSE_ON } else { MOUSE_OFF }.as_bytes())?;
        stdout().flush()
    }
}

impl Drop for Modes {
    fn drop(&mut self) {
        restore();
    }
}

/// Restores the terminal's modes. Failures are ignored, as the terminal may be gone already.
pub fn restore() {
    if TAKEN.swap(false, SeqCst) {
        let _ = disable_raw_mode();
        let _ = stdout().write_all(MOUSE_OFF.as_bytes());
        let _ = execute!(
            stdout(),
            SetAttribute(Attribute::Reset),
            DisableBracketedPaste,
            EnableLineWrap,
            // GNU screen has no alternate screen by default, and would keep the frame.
            Clear(ClearType::All),
            cursor::MoveTo(0, 0),
            LeaveAlternateScreen,
            cursor::Show
        );
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    const IN_CHILD: &str = "NUBAR_TEST_PANICS";

    #[test]
    fn a_panic_restores_the_terminal_before_its_message() {
        if std::env::var_os(IN_CHILD).is_some() {
            let _modes = Modes::take().unwrap();
            panic!("on purpose");
        }
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut child = CommandBuilder::new(std::env::current_exe().unwrap());
        child.args(["a_panic_restores_the_terminal", "--nocapture"]);
        child.env(IN_CHILD, "1");
        let before = pty.master.get_termios();
        let mut reader = pty.master.try_clone_reader().unwrap();
        let mut child = pty.slave.spawn_command(child).unwrap();
        drop(pty.slave);
        let mut output = String::new();
        let _ = reader.read_to_string(&mut output);
        assert!(!child.wait().unwrap().success());
        let place = |text: &str| {
            output
                .find(text)
                .unwrap_or_else(|| panic!("no {text:?} in {output:?}"))
        };
        assert!(
            place("\x1b[?1049h") < place("\x1b[?1049l") && place("\x1b[?25h") < place("on purpose")
        );
        assert_eq!(pty.master.get_termios(), before);
    }
}
