//! Running the real program without a terminal.

use std::io::Write;
use std::process::{Command, Stdio};

pub const NUBAR: &str = env!("CARGO_BIN_EXE_nubar");

pub struct Finished {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// Runs a shell line in which `nubar` is the program under test.
pub fn shell(line: &str, input: impl AsRef<[u8]>) -> Finished {
    let script = format!("nubar() {{ '{NUBAR}' \"$@\"; }}; {line}");
    let mut child = Command::new("sh")
        .args(["-c", &script])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that fails early stops reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Finished {
        code: output.status.code(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

pub fn json(line: &str, input: &str) -> serde_json::Value {
    let finished = shell(&format!("{line} --format json"), input);
    assert_eq!(finished.code, Some(0), "{}", finished.err);
    serde_json::from_str(&finished.out).unwrap()
}
