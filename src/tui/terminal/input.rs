//! Bytes from the terminal to keys, pastes and clicks, however the network splits or joins them.
//!
//! crossterm's reader takes an escape byte at the end of a packet for the Esc key, reads Esc and
//! a quick letter as Alt, and spins on a terminal that has gone away. This decoder does none of that.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// How long a lone escape byte waits for the rest of a sequence.
const ESCAPE_WAIT: Duration = Duration::from_millis(60);
/// How late the rest may still come, and take back the Esc that was reported meanwhile.
const LATE_TAIL: Duration = Duration::from_secs(2);
/// How long a paste may pause before it is taken as complete.
const PASTE_WAIT: Duration = Duration::from_secs(10);
const ESCAPE: u8 = 0x1b;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
    Click(u16, u16),
    Wheel {
        up: bool,
    },
    /// The last Esc was really the start of a sequence.
    Unescape,
}

#[derive(Default)]
pub struct Decoder {
    pending: Vec<u8>,
    last_bytes: Option<Instant>,
    /// When an Esc was reported, if nothing has come since.
    escaped: Option<Instant>,
}

fn key(code: KeyCode) -> Option<Input> {
    Some(Input::Key(code.into()))
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8], now: Instant) -> Vec<Input> {
        let mut inputs = Vec::new();
        let is_tail =
            matches!(bytes, [b'[', ..] | [b'O', b'A'..=b'D' | b'F' | b'H' | b'P'..=b'S', ..]);
        if self
            .escaped
            .take()
            .is_some_and(|then| now - then < LATE_TAIL)
            && is_tail
        {
            inputs.push(Input::Unescape);
            self.pending.push(ESCAPE);
        }
        // A long paste arrives in many packets, and only the newest can hold its end.
        let searched = self.pending.len().saturating_sub(PASTE_END.len());
        self.pending.extend_from_slice(bytes);
        self.last_bytes = Some(now);
        if self.pending.starts_with(PASTE_START)
            && find(&self.pending[searched..], PASTE_END).is_none()
        {
            return inputs;
        }
        let mut used = 0;
        while let Some((length, input)) = decode(&self.pending[used..]) {
            used += length;
            inputs.extend(input);
        }
        self.pending.drain(..used);
        inputs
    }

    /// When [`Decoder::expire`] is due, if some bytes are waiting for more.
    pub fn deadline(&self) -> Option<Instant> {
        let wait = match &self.pending[..] {
            [] => return None,
            [ESCAPE] => ESCAPE_WAIT,
            paste if paste.starts_with(PASTE_START) => PASTE_WAIT,
            _ => LATE_TAIL,
        };
        Some(self.last_bytes? + wait)
    }

    pub fn expire(&mut self, now: Instant) -> Option<Input> {
        self.deadline().filter(|deadline| *deadline <= now)?;
        match &std::mem::take(&mut self.pending)[..] {
            [ESCAPE] => {
                self.escaped = Some(now);
                key(KeyCode::Esc)
            }
            unfinished => unfinished.strip_prefix(PASTE_START).map(paste),
        }
    }
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes
        .windows(wanted.len())
        .position(|window| window == wanted)
}

fn paste(bytes: &[u8]) -> Input {
    Input::Paste(
        String::from_utf8_lossy(bytes)
            .replace("\r\n", "\n")
            .replace('\r', "\n"),
    )
}

/// How many bytes the first input takes, and what it is if it is known. `None` if more must come.
fn decode(bytes: &[u8]) -> Option<(usize, Option<Input>)> {
    Some(match bytes {
        [] | [ESCAPE] | [ESCAPE, b'O'] | [ESCAPE, b'[', b'['] => return None,
        _ if bytes.starts_with(PASTE_START) => {
            let end = find(bytes, PASTE_END)?;
            (
                end + PASTE_END.len(),
                Some(paste(&bytes[PASTE_START.len()..end])),
            )
        }
        // The Linux console's function keys.
        [ESCAPE, b'[', b'[', letter, ..] => (4, key(KeyCode::F(1)).filter(|_| *letter == b'A')),
        [ESCAPE, b'[', rest @ ..] => {
            let length = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            let ends_well = (0x40..0x7f).contains(&rest[length]);
            (
                2 + length + usize::from(ends_well),
                sequence(&String::from_utf8_lossy(&rest[..length]), rest[length]),
            )
        }
        [
            ESCAPE,
            b'O',
            letter @ (b'A'..=b'D' | b'F' | b'H' | b'P'..=b'S'),
            ..,
        ] => (3, sequence("", *letter)),
        [ESCAPE, ..] => (1, key(KeyCode::Esc)),
        [b'\r', b'\n', ..] => (2, key(KeyCode::Enter)),
        [b'\r' | b'\n', ..] => (1, key(KeyCode::Enter)),
        [b'\t', ..] => (1, key(KeyCode::Tab)),
        [0x08 | 0x7f, ..] => (1, key(KeyCode::Backspace)),
        [byte @ 1..=26, ..] => (
            1,
            Some(Input::Key(KeyEvent::new(
                KeyCode::Char((b'a' + byte - 1).into()),
                KeyModifiers::CONTROL,
            ))),
        ),
        [0..0x20, ..] => (1, None),
        _ => {
            let head = &bytes[..bytes.len().min(4)];
            match head.utf8_chunks().next()?.valid().chars().next() {
                Some(letter) => (
                    letter.len_utf8(),
                    key(KeyCode::Char(letter)).filter(|_| !letter.is_control()),
                ),
                None => (str::from_utf8(head).err()?.error_len()?, None),
            }
        }
    })
}

fn sequence(parameters: &str, last: u8) -> Option<Input> {
    let numbers: Vec<u16> = parameters
        .trim_start_matches('<')
        .split(';')
        .map(|number| number.parse().unwrap_or(0))
        .collect();
    let code = match (last, &numbers[..]) {
        (b'M', &[0, x, y]) => return Some(Input::Click(x.saturating_sub(1), y.saturating_sub(1))),
        (b'M', &[wheel @ (64 | 65), ..]) => return Some(Input::Wheel { up: wheel == 64 }),
        (b'A', _) => KeyCode::Up,
        (b'B', _) => KeyCode::Down,
        (b'C', _) => KeyCode::Right,
        (b'D', _) => KeyCode::Left,
        (b'Z', _) => KeyCode::BackTab,
        (b'H', _) | (b'~', [1 | 7, ..]) => KeyCode::Home,
        (b'F', _) | (b'~', [4 | 8, ..]) => KeyCode::End,
        (b'P', _) | (b'~', [11, ..]) => KeyCode::F(1),
        (b'~', [3, ..]) => KeyCode::Delete,
        (b'~', [5, ..]) => KeyCode::PageUp,
        (b'~', [6, ..]) => KeyCode::PageDown,
        _ => return None,
    };
    Some(Input::Key(KeyEvent::new(
        code,
        if numbers.get(1) == Some(&5) {
            KeyModifiers::CONTROL
        } else {
            KeyModifiers::NONE
        },
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_splitting_the_bytes_gives_the_same_inputs() {
        let bytes = "\x1b[B\x1bOAé\x1bj\x08\x1b[200~q\r\nd\x1b[201~\x1b[<0;5;7M\x1b[6~".as_bytes();
        let keys = [
            KeyCode::Down,
            KeyCode::Up,
            KeyCode::Char('é'),
            KeyCode::Esc,
            KeyCode::Char('j'),
            KeyCode::Backspace,
        ];
        let expected: Vec<Input> = keys
            .into_iter()
            .filter_map(key)
            .chain([Input::Paste("q\nd".into()), Input::Click(4, 6)])
            .chain(key(KeyCode::PageDown))
            .collect();
        for size in 1..=bytes.len() {
            let mut decoder = Decoder::default();
            let inputs: Vec<Input> = bytes
                .chunks(size)
                .flat_map(|packet| decoder.feed(packet, Instant::now()))
                .collect();
            assert_eq!(inputs, expected, "in packets of {size}");
        }
    }

    #[test]
    fn a_late_tail_takes_back_its_escape() {
        let (mut decoder, start) = (Decoder::default(), Instant::now());
        assert_eq!(decoder.feed(b"\x1b", start), []);
        assert_eq!(decoder.expire(start + ESCAPE_WAIT), key(KeyCode::Esc));
        assert_eq!(
            decoder.feed(b"[A", start + Duration::from_secs(1)),
            [Input::Unescape, key(KeyCode::Up).unwrap()]
        );
    }
}
