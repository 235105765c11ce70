//! A program in a real pseudo-terminal, with a terminal emulator reading its output.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(90);

pub struct Terminal {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    pub emulator: vt100::Parser,
    /// Every byte that has been read.
    pub output: Vec<u8>,
    keyboard: Box<dyn Write + Send>,
    packets: Receiver<Vec<u8>>,
}

impl Terminal {
    /// At 80 by 24.
    pub fn start(command: CommandBuilder) -> Terminal {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut reader = pty.master.try_clone_reader().unwrap();
        let (post, packets) = channel();
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 14];
            while let Ok(length @ 1..) = reader.read(&mut bytes) {
                let _ = post.send(bytes[..length].to_vec());
            }
        });
        let child = pty.slave.spawn_command(command).unwrap();
        let keyboard = pty.master.take_writer().unwrap();
        Terminal {
            child,
            master: pty.master,
            emulator: vt100::Parser::new(24, 80, 0),
            output: Vec::new(),
            keyboard,
            packets,
        }
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.keyboard
            .write_all(bytes.as_ref())
            .and_then(|()| self.keyboard.flush())
            .unwrap();
    }

    pub fn screen(&self) -> String {
        self.emulator.screen().contents()
    }

    fn read(&mut self, wait: Duration) -> bool {
        self.packets
            .recv_timeout(wait)
            .inspect(|packet| self.emulator.process(packet))
            .map(|packet| self.output.extend(packet))
            .is_ok()
    }

    #[track_caller]
    pub fn wait_until(&mut self, holds: impl Fn(&Terminal) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self) {
            assert!(
                self.read(deadline.saturating_duration_since(Instant::now())),
                "gave up waiting at:\n{}",
                self.screen()
            );
        }
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(|terminal| terminal.screen().contains(text));
    }

    /// Reads until nothing has come for so long, and gives the number of bytes.
    pub fn drain(&mut self, quiet: Duration) -> usize {
        let before = self.output.len();
        while self.read(quiet) {}
        self.output.len() - before
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
