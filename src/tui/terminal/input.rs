//! Bytes from the terminal to keys, pastes and clicks, however the network splits or joins them.
//!
//! crossterm's reader takes an escape byte at the end of a packet for the Esc key, knows only some
//! terminals' sequences, and spins on a terminal that has gone away. This decoder does none of that.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use encoding_rs::{Encoding, WINDOWS_1252};

/// A lone escape byte waits this long for the rest of a sequence.
const ESCAPE_WAIT: Duration = Duration::from_millis(60);
/// The rest may still come this late, and take back the Esc that was reported meanwhile.
const LATE_TAIL: Duration = Duration::from_secs(2);
/// A paste may pause this long before it is taken as complete.
const PASTE_WAIT: Duration = Duration::from_secs(10);
const ESCAPE: u8 = 0x1b;
const BELL: u8 = 0x07;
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
    /// The locale has this encoding, if that is not UTF-8.
    charset: Option<&'static Encoding>,
    /// The Linux console sends Shift-Tab as Esc and Tab, which elsewhere are two keys.
    is_linux_console: bool,
    pending: Vec<u8>,
    last_bytes: Option<Instant>,
    /// When an Esc was reported, if nothing has come since.
    escaped: Option<Instant>,
}

fn key(code: KeyCode) -> Option<Input> {
    Some(Input::Key(code.into()))
}

impl Decoder {
    /// Makes a decoder. `term` is the terminal's type, as `TERM` names it.
    pub fn new(charset: Option<&'static Encoding>, term: &str) -> Decoder {
        Decoder {
            charset,
            is_linux_console: term.starts_with("linux"),
            ..Decoder::default()
        }
    }

    pub fn feed(&mut self, bytes: &[u8], now: Instant) -> Vec<Input> {
        let mut inputs = Vec::new();
        let is_tail = match bytes {
            [b'[', ..] | [b'O', b'A'..=b'D' | b'F' | b'H' | b'P'..=b'S', ..] => true,
            // If more bytes followed, this would be a typed word such as Oslo and not a key.
            [b'O', modifiers @ .., last] => {
                last.is_ascii_alphabetic() && modifiers.iter().all(is_parameter)
            }
            [b']' | b'_' | b'^' | b'P' | b'X', text @ ..] => {
                matches!(control_string(text), ControlString::Ends(_))
            }
            _ => false,
        };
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
        while let Some((length, input)) = self.decode(&self.pending[used..]) {
            used += length;
            inputs.extend(input);
        }
        self.pending.drain(..used);
        inputs
    }

    fn decode(&self, bytes: &[u8]) -> Option<(usize, Option<Input>)> {
        match bytes {
            [ESCAPE, b'\t', ..] if self.is_linux_console => Some((2, key(KeyCode::BackTab))),
            _ => decode(bytes, self.charset),
        }
    }

    /// Returns when [`Decoder::expire`] is due, if some bytes are waiting for more.
    pub fn deadline(&self) -> Option<Instant> {
        let wait = match &self.pending[..] {
            [] => return None,
            [ESCAPE] | [ESCAPE, b'P' | b'X'] => ESCAPE_WAIT,
            paste if paste.starts_with(PASTE_START) => PASTE_WAIT,
            _ => LATE_TAIL,
        };
        Some(self.last_bytes? + wait)
    }

    pub fn expire(&mut self, now: Instant) -> Vec<Input> {
        if self.deadline().is_none_or(|deadline| deadline > now) {
            return Vec::new();
        }
        match &std::mem::take(&mut self.pending)[..] {
            [ESCAPE] => {
                self.escaped = Some(now);
                Vec::from_iter(key(KeyCode::Esc))
            }
            &[ESCAPE, letter @ (b'P' | b'X')] => [KeyCode::Esc, KeyCode::Char(letter.into())]
                .into_iter()
                .filter_map(key)
                .collect(),
            &[byte @ 0xc0..=0xff] => Vec::from_iter(single_byte(byte, None)),
            unfinished => {
                let pasted = unfinished.strip_prefix(PASTE_START);
                Vec::from_iter(pasted.map(|bytes| paste(bytes, self.charset)))
            }
        }
    }
}

fn is_parameter(byte: &u8) -> bool {
    byte.is_ascii_digit() || *byte == b';'
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes
        .windows(wanted.len())
        .position(|window| window == wanted)
}

/// Decodes text. Where the locale names no encoding, what is not UTF-8 is taken as Latin-1.
fn text(bytes: &[u8], charset: Option<&'static Encoding>) -> String {
    match (charset, str::from_utf8(bytes)) {
        (None, Ok(text)) => text.into(),
        _ => charset
            .unwrap_or(WINDOWS_1252)
            .decode_without_bom_handling(bytes)
            .0
            .into(),
    }
}

fn single_byte(byte: u8, charset: Option<&'static Encoding>) -> Option<Input> {
    let letter = text(&[byte], charset).chars().next()?;
    if byte >= 0xa0 || letter.is_alphabetic() && charset.is_some() {
        key(KeyCode::Char(letter))
    } else {
        None
    }
}

fn paste(bytes: &[u8], charset: Option<&'static Encoding>) -> Input {
    Input::Paste(
        text(bytes, charset)
            .replace("\r\n", "\n")
            .replace('\r', "\n"),
    )
}

/// This says what follows the start of a terminal's reply to another program's question.
enum ControlString {
    /// The string ends after this many bytes, its terminator included.
    Ends(usize),
    Unfinished,
    /// A key that no reply holds, such as Enter, comes before any terminator.
    Typed,
}

fn control_string(text: &[u8]) -> ControlString {
    let Some(end) = text.iter().position(u8::is_ascii_control) else {
        return ControlString::Unfinished;
    };
    match &text[end..] {
        [BELL, ..] => ControlString::Ends(end + 1),
        [ESCAPE, b'\\', ..] => ControlString::Ends(end + 2),
        [ESCAPE] => ControlString::Unfinished,
        _ => ControlString::Typed,
    }
}

/// Decodes the first input, and returns its length and, if it is known, the input. Returns `None`
/// if more bytes must come.
fn decode(bytes: &[u8], charset: Option<&'static Encoding>) -> Option<(usize, Option<Input>)> {
    Some(match bytes {
        [] | [ESCAPE] | [ESCAPE, b'P' | b'X'] | [ESCAPE, b'[', b'['] => return None,
        _ if bytes.starts_with(PASTE_START) => {
            let end = find(bytes, PASTE_END)?;
            (
                end + PASTE_END.len(),
                Some(paste(&bytes[PASTE_START.len()..end], charset)),
            )
        }
        // The Linux console sends its function keys in this form.
        [ESCAPE, b'[', b'[', letter, ..] => (4, key(KeyCode::F(letter.wrapping_sub(b'@')))),
        // A terminal that has only the oldest mouse protocol reports in this form.
        [ESCAPE, b'[', b'M', rest @ ..] => {
            let report = rest.first_chunk::<3>()?;
            (6, mouse(&report.map(|byte| byte.saturating_sub(32).into())))
        }
        [ESCAPE, start @ (b'[' | b'O'), rest @ ..] => {
            // rxvt ends a shifted key with $, which is otherwise never the last byte.
            let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let length = match (start, rest.get(digits)) {
                (b'O', _) => rest.iter().position(|byte| !is_parameter(byte))?,
                (_, Some(b'$')) => digits,
                _ => rest.iter().position(|byte| !(0x20..0x40).contains(byte))?,
            };
            let input = match (start, rest[length]) {
                (b'O', b'M') => key(KeyCode::Enter),
                // In application mode the keypad sends each sign with 64 added.
                (b'O', last @ b'j'..=b'y') if length == 0 => key(KeyCode::Char((last - 64).into())),
                (_, last) => sequence(&String::from_utf8_lossy(&rest[..length]), last),
            };
            (
                2 + length + usize::from((0x20..0x7f).contains(&rest[length])),
                input,
            )
        }
        [
            ESCAPE,
            start @ (b']' | b'_' | b'^' | b'P' | b'X'),
            text @ ..,
        ] => {
            let may_be_a_word = start.is_ascii_alphabetic()
                && !matches!(text, [b'0'..=b'9' | b'>' | b'!' | b'$' | b'+' | b'=', ..]);
            match control_string(text) {
                ControlString::Ends(length) => (2 + length, None),
                ControlString::Unfinished if !may_be_a_word => return None,
                ControlString::Unfinished | ControlString::Typed => (1, key(KeyCode::Esc)),
            }
        }
        // A shell's keys for editing by words, and the end of a reply, must not cancel the typing.
        [ESCAPE, b'b' | b'f' | b'd' | 0x08 | 0x7f | b'\\', ..] => (2, None),
        // A slow link or tmux joins Esc to the next key, so this is not Alt with that key.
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
        &[byte @ 0x80..=0xff, ..] if charset.is_some() => (1, single_byte(byte, charset)),
        _ => {
            let head = &bytes[..bytes.len().min(4)];
            match head.utf8_chunks().next()?.valid().chars().next() {
                Some(letter) => (
                    letter.len_utf8(),
                    if letter.is_control() {
                        None
                    } else {
                        key(KeyCode::Char(letter))
                    },
                ),
                None => str::from_utf8(head)
                    .err()?
                    .error_len()
                    .map(|_| (1, single_byte(head[0], None)))?,
            }
        }
    })
}

/// Decodes a mouse report: the button, and the place counted from 1.
fn mouse(report: &[u16]) -> Option<Input> {
    match *report {
        [0, x, y] => Some(Input::Click(x.saturating_sub(1), y.saturating_sub(1))),
        [wheel @ (64 | 65), ..] => Some(Input::Wheel { up: wheel == 64 }),
        _ => None,
    }
}

fn sequence(parameters: &str, last: u8) -> Option<Input> {
    let numbers: Vec<u16> = parameters
        .trim_start_matches('<')
        .split(';')
        .map(|number| number.parse().unwrap_or(0))
        .collect();
    let code = match (last, &numbers[..]) {
        (b'M', report) => return mouse(report),
        // rxvt sends small letters for arrows with Shift or Ctrl.
        (b'A' | b'a', _) => KeyCode::Up,
        (b'B' | b'b', _) => KeyCode::Down,
        (b'C', _) | (b'c', [0]) => KeyCode::Right,
        (b'D' | b'd', _) => KeyCode::Left,
        (b'Z', _) => KeyCode::BackTab,
        (b'H', _) | (b'~', [1 | 7, ..]) => KeyCode::Home,
        (b'F', _) | (b'~', [4 | 8, ..]) => KeyCode::End,
        (b'P', [0]) | (b'~', [11]) => KeyCode::F(1),
        (b'Q', [0]) | (b'~', [12]) => KeyCode::F(2),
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
        let bytes = "\x1b[B\x1bOAé\x1bf\x1b\x1b[A\x1b]11;rgb:0/0/d\x1b\\\x08\
            \x1b[200~q\r\nd\x1b[201~\x1b[<0;5;7M\x1b[6~"
            .as_bytes();
        let keys = [
            KeyCode::Down,
            KeyCode::Up,
            KeyCode::Char('é'),
            KeyCode::Esc,
            KeyCode::Up,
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

    /// Decodes the bytes, and checks that the inputs are the same however the bytes are split.
    fn decoded(bytes: &[u8], charset: Option<&'static Encoding>) -> Vec<Input> {
        decoded_on("xterm", bytes, charset)
    }

    fn decoded_on(term: &str, bytes: &[u8], charset: Option<&'static Encoding>) -> Vec<Input> {
        let in_packets = |size: usize| {
            let mut decoder = Decoder::new(charset, term);
            let now = Instant::now();
            let packets = bytes
                .chunks(size)
                .flat_map(|packet| decoder.feed(packet, now));
            packets.collect::<Vec<Input>>()
        };
        assert_eq!(in_packets(1), in_packets(bytes.len()), "{bytes:?}");
        in_packets(1)
    }

    /// Returns the key that the sequence is, if any. The letter typed after it must arrive, and no
    /// other.
    fn taken_whole(term: &str, sequence: &[u8]) -> Option<KeyCode> {
        let mut inputs = decoded_on(term, &[sequence, b"z"].concat(), None);
        let shown = sequence.escape_ascii();
        assert_eq!(inputs.pop(), key(KeyCode::Char('z')), "{shown}");
        assert!(inputs.len() <= 1, "{shown}: {inputs:?}");
        let Input::Key(own) = inputs.pop()? else {
            return None;
        };
        let is_keypad = matches!(sequence, [ESCAPE, b'O', b'j'..=b'y']);
        assert!(
            is_keypad || !matches!(own.code, KeyCode::Esc | KeyCode::Char(_)),
            "{shown}"
        );
        Some(own.code)
    }

    #[test]
    fn a_sequence_or_a_reply_is_taken_whole() {
        for (sequence, code) in [
            ("\x1bOd", Some(KeyCode::Left)),
            ("\x1bOa", Some(KeyCode::Up)),
            ("\x1bOM", Some(KeyCode::Enter)),
            ("\x1bOp", Some(KeyCode::Char('0'))),
            ("\x1bOy", Some(KeyCode::Char('9'))),
            ("\x1bOn", Some(KeyCode::Char('.'))),
            ("\x1bOm", Some(KeyCode::Char('-'))),
            ("\x1bd", None),
            ("\x1bb", None),
            ("\x1b\x7f", None),
            ("\x1bO2P", None),
            ("\x1b[3$", None),
            ("\x1b[M d#", None),
            ("\x1b[?1;2$y", None),
            ("\x1b_Gi=1;OK\x1b\\", None),
            ("\x1b]lmy title\x1b\\", None),
            ("\x1b]Licon\x07", None),
            ("\x1b^private\x1b\\", None),
            ("\x1bP>|tmux 3.3\x1b\\", None),
            ("\x1bP$q\x1b\\", None),
        ] {
            let found = taken_whole("xterm", sequence.as_bytes());
            assert_eq!(found, code, "{sequence:?}");
        }
        assert_eq!(taken_whole("linux", b"\x1b\t"), Some(KeyCode::BackTab));
    }

    #[test]
    fn escape_joined_to_the_next_keys_is_still_those_keys() {
        for keys in [
            " u", "\t", "\r", "0.5", "Paris", "X\r", "é", "\x1a", "_a\r", "\x1b[B",
        ] {
            let joined = decoded(format!("\x1b{keys}").as_bytes(), None);
            assert_eq!(joined[0], Input::Key(KeyCode::Esc.into()), "{keys:?}");
            assert_eq!(joined[1..], decoded(keys.as_bytes(), None), "{keys:?}");
        }
    }

    #[test]
    #[ignore = "needs infocmp and Debian's ncurses-term, which .ci/run installs"]
    fn every_key_in_terminfo_is_taken_whole() {
        use KeyCode::{BackTab, Delete, Down, End, F, Home, Left, PageDown, PageUp, Right, Up};
        let known = [
            ("kcuu1", Up),
            ("kcud1", Down),
            ("kcub1", Left),
            ("kcuf1", Right),
            ("khome", Home),
            ("kend", End),
            ("kpp", PageUp),
            ("knp", PageDown),
            ("kdch1", Delete),
            ("kcbt", BackTab),
            ("kf1", F(1)),
            ("kf2", F(2)),
        ];
        for terminal in "xterm rxvt rxvt-unicode linux screen tmux putty konsole".split(' ') {
            let entry = std::process::Command::new("infocmp")
                .args(["-1x", terminal])
                .output();
            let entry = String::from_utf8(entry.unwrap().stdout).unwrap();
            let keys: Vec<(&str, &str)> = entry
                .lines()
                .filter_map(|line| line.trim().strip_suffix(',')?.split_once('='))
                .filter(|(name, value)| {
                    name.starts_with('k') && *name != "kmous" && value.starts_with("\\E")
                })
                .collect();
            assert!(keys.len() > 20, "{terminal}");
            for (name, value) in keys {
                let bytes = value
                    .replace("\\E", "\x1b")
                    .replace("^I", "\t")
                    .replace("\\^", "^");
                let code = taken_whole(terminal, bytes.as_bytes());
                if let Some((_, expected)) = known.iter().find(|(own, _)| *own == name) {
                    assert_eq!(code, Some(*expected), "{terminal} {name}");
                }
            }
        }
    }

    #[test]
    fn letters_arrive_in_the_locales_encoding_or_else_as_latin_1() {
        let letters = |text: &str| Vec::from_iter(text.chars().map(KeyCode::Char).filter_map(key));
        assert_eq!(decoded(b"\xfc\xe9", Some(WINDOWS_1252)), letters("üé"));
        assert_eq!(
            decoded(b"\xb3", Some(encoding_rs::ISO_8859_2)),
            letters("ł")
        );
        assert_eq!(decoded(b"\xfc\xe9s\xc3\xbc", None), letters("üésü"));
        assert_eq!(
            decoded(b"\x1b[200~K\xf6ln\x1b[201~", None),
            [Input::Paste("Köln".into())]
        );
    }

    #[test]
    fn a_late_tail_takes_back_its_escape() {
        let mut decoder = Decoder::default();
        let start = Instant::now();
        assert_eq!(decoder.feed(b"\x1b", start), []);
        assert_eq!(
            decoder.expire(start + ESCAPE_WAIT),
            [key(KeyCode::Esc).unwrap()]
        );
        assert_eq!(
            decoder.feed(b"[A", start + Duration::from_secs(1)),
            [Input::Unescape, key(KeyCode::Up).unwrap()]
        );
    }
}
