//! A home folder with one scenario in it, for the interface to run in.

use std::path::PathBuf;

use portable_pty::CommandBuilder;

pub const NUBAR: &str = env!("CARGO_BIN_EXE_nubar");
pub const MODEL: &str = "# Two pumps\nsystem:\n  kind: parallel\n  defaults: {mttr: 30 min}\n  components:\n    - 0.9   # old\n    - 0.9\n";
/// The availability of the model, and with its first pump at 0.5.
pub const AS_SAVED: &str = "0.9900000000";
pub const AS_EDITED: &str = "0.9500000000";

pub struct Workplace(pub tempfile::TempDir);

impl Workplace {
    pub fn new() -> Workplace {
        let place = Workplace(tempfile::tempdir().unwrap());
        std::fs::write(place.file(), MODEL).unwrap();
        place
    }

    pub fn file(&self) -> PathBuf {
        self.0.path().join("pumps.yaml")
    }

    pub fn text(&self) -> String {
        std::fs::read_to_string(self.file()).unwrap()
    }

    /// A command with a plain UTF-8 environment that knows only this folder.
    pub fn command(&self, words: &[&str]) -> CommandBuilder {
        let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
        command.env_clear();
        command.cwd(self.0.path());
        for (name, value) in [
            ("HOME", self.0.path().to_str().unwrap()),
            ("PATH", "/usr/bin:/bin"),
            ("LANG", "C.UTF-8"),
            ("TERM", "xterm-256color"),
        ] {
            command.env(name, value);
        }
        command
    }
}
