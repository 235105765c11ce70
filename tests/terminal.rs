//! The real program in a real terminal, and all that can go wrong with one over SSH.

#[path = "support/pty.rs"]
mod pty;
#[path = "support/workplace.rs"]
mod workplace;

use std::time::{Duration, Instant};

use portable_pty::PtySize;
use pty::{PATIENCE, Terminal};
use rustix::process::{Pid, Signal, kill_process};
use workplace::{AS_EDITED, AS_SAVED, MODEL, NUBAR, Workplace};

const QUIET: Duration = Duration::from_millis(150);

fn open_with(place: &Workplace, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
    let mut command = place.command(&[&[NUBAR, "--keys", "vi"], arguments].concat());
    variables
        .iter()
        .for_each(|(name, value)| command.env(name, value));
    let mut terminal = Terminal::start(command);
    terminal.wait_until(|terminal| {
        ["a year", "be recovered"]
            .iter()
            .any(|text| terminal.screen().contains(text))
    });
    terminal
}

fn open(place: &Workplace) -> Terminal {
    open_with(place, &["pumps.yaml"], &[])
}

/// With an accepted edit that is not saved.
fn edited(place: &Workplace) -> Terminal {
    let mut terminal = open(place);
    terminal.send("0.5\r");
    terminal.wait_until(|terminal| {
        terminal.screen().contains("pumps.yaml*") && terminal.screen().contains(AS_EDITED)
    });
    terminal
}

fn signal(terminal: &Terminal, signal: Signal) {
    kill_process(
        Pid::from_raw(terminal.child.process_id().unwrap() as i32).unwrap(),
        signal,
    )
    .unwrap();
}

fn is_restored(terminal: &Terminal) -> bool {
    let screen = terminal.emulator.screen();
    let echoes =
        format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON");
    echoes && !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
}

/// Waits for a whole second without output. Results that come late only delay it.
fn assert_falls_silent(terminal: &mut Terminal) {
    let deadline = Instant::now() + PATIENCE;
    loop {
        std::thread::sleep(Duration::from_secs(1));
        if terminal.drain(Duration::ZERO) == 0 {
            return;
        }
        assert!(Instant::now() < deadline, "the output never stops");
    }
}

fn assert_recovers(place: &Workplace) {
    assert_eq!(place.text(), MODEL);
    let mut terminal = Terminal::start(place.command(&[NUBAR, "pumps.yaml"]));
    terminal.wait_for("can be recovered");
    terminal.send("\r");
    terminal.wait_for(AS_EDITED);
    assert_eq!(place.text(), MODEL);
    terminal.send("\x13");
    terminal.wait_for("Saved");
    assert_eq!(place.text(), MODEL.replace("0.9   #", "0.5   #"));
}

#[test]
fn a_typed_value_shows_its_result_before_enter_and_survives_saving() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    terminal.wait_for(AS_SAVED);
    terminal.send("0.5");
    terminal.wait_for(AS_EDITED);
    terminal.send("\r\x13");
    terminal.wait_for("Saved");
    terminal.send("\x11");
    assert!(terminal.child.wait().unwrap().success());
    terminal.wait_until(is_restored);
    assert_eq!(place.text(), MODEL.replace("0.9   #", "0.5   #"));
    let mut again = open(&place);
    again.wait_for(AS_EDITED);
    assert!(!again.screen().contains("recover"));
}

#[test]
fn unsaved_work_is_offered_back_after_any_signal() {
    for ending in [Signal::HUP, Signal::TERM, Signal::KILL] {
        let place = Workplace::new();
        let mut terminal = edited(&place);
        terminal.drain(QUIET);
        signal(&terminal, ending);
        assert!(!terminal.child.wait().unwrap().success());
        if ending != Signal::KILL {
            terminal.wait_until(is_restored);
        }
        assert_recovers(&place);
    }
}

#[test]
fn a_terminal_that_goes_away_ends_the_process() {
    use std::io::{Read, Write};
    let place = Workplace::new();
    let pty = portable_pty::native_pty_system()
        .openpty(PtySize::default())
        .unwrap();
    let mut child = pty
        .slave
        .spawn_command(place.command(&[NUBAR, "pumps.yaml"]))
        .unwrap();
    let mut reader = pty.master.try_clone_reader().unwrap();
    let mut writer = pty.master.take_writer().unwrap();
    let mut emulator = vt100::Parser::new(24, 80, 0);
    for (expected, keys) in [("a year", "0.5\r"), ("pumps.yaml*", "")] {
        while !emulator.screen().contents().contains(expected) {
            let mut bytes = [0; 4096];
            let length = reader.read(&mut bytes).unwrap();
            emulator.process(&bytes[..length]);
        }
        writer.write_all(keys.as_bytes()).unwrap();
    }
    drop((reader, writer, pty));
    child.wait().unwrap();
    assert_recovers(&place);
}

#[test]
fn two_copies_keep_their_work_apart() {
    let place = Workplace::new();
    let mut first = edited(&place);
    let mut second = open(&place);
    second.wait_for("restore a copy");
    second.send("\x030.1\rq");
    second.wait_for("unsaved changes");
    second.send("n");
    assert!(second.child.wait().unwrap().success());
    signal(&first, Signal::KILL);
    first.child.wait().unwrap();
    assert_recovers(&place);
}

#[test]
fn work_that_a_live_process_holds_is_offered_as_a_copy_and_only_once() {
    let place = Workplace::new();
    let mut first = edited(&place);
    let mut second = open(&place);
    second.wait_for(&format!(" {},", first.child.process_id().unwrap()));
    drop(second);
    assert_recovers(&place);
    signal(&first, Signal::KILL);
    first.child.wait().unwrap();
    assert!(!open(&place).screen().contains("recover"));
}

#[test]
fn a_dumb_terminal_is_told_so_without_escape_sequences() {
    let place = Workplace::new();
    let mut terminal = Terminal::start(place.command(&["env", "TERM=dumb", NUBAR]));
    terminal.wait_for("TERM=dumb cannot");
    assert!(!terminal.child.wait().unwrap().success() && !terminal.output.contains(&0x1b));
}

#[test]
fn a_latin_1_terminal_types_and_shows_its_own_letters() {
    let place = Workplace::new();
    let mut terminal = open_with(&place, &["pumps.yaml"], &[("LANG", "de_DE.ISO-8859-1")]);
    terminal.send(b"h\x7fL\xfcfter\r\x13");
    terminal.wait_for("Saved");
    assert!(
        place.text().contains("Lüfter") && terminal.output.windows(2).any(|pair| pair == b"L\xfc")
    );
}

#[test]
fn suspending_stops_a_script_around_nubar_too() {
    let place = Workplace::new();
    // A shell with job control, as the system ignores the signal in a group that has none.
    let script =
        "set -m; sh -c '\"$0\" pumps.yaml; true' \"$0\"; echo stopped with $?; read go; fg";
    let mut terminal = Terminal::start(place.command(&["bash", "-c", script, NUBAR]));
    terminal.wait_for("a year");
    terminal.send(":suspend\r");
    terminal.wait_for("stopped with");
    // The shell waits only for the script. A read of nubar's that is still being stopped would take the key.
    terminal.drain(QUIET);
    terminal.send("\r");
    terminal.wait_for("a year");
    terminal.send("0.5");
    terminal.wait_for(AS_EDITED);
}

#[test]
fn a_save_that_does_not_fit_leaves_the_file_whole_and_the_edit_in_memory() {
    let place = Workplace::new();
    let mut terminal =
        Terminal::start(place.command(&["sh", "-c", "ulimit -f 0; exec $0 pumps.yaml", NUBAR]));
    terminal.wait_for("a year");
    terminal.send("0.5\r");
    terminal.wait_for("save often");
    terminal.send("\x13");
    terminal.wait_for("file too large");
    terminal.wait_for(AS_EDITED);
    assert!(terminal.screen().contains("pumps.yaml*"));
    assert_eq!(place.text(), MODEL);
}

#[test]
fn a_slow_link_gets_only_differences_and_nothing_while_idle() {
    let place = Workplace::new();
    let mut terminal = open_with(&place, &[], &[]);
    terminal.wait_for("n=1");
    terminal.drain(QUIET);
    for key in ["0", ".", "9", "5", "\r", "j", "l", "+", "G", "\x1a"] {
        let before = terminal.output.len();
        terminal.send(key);
        terminal.wait_until(|terminal| terminal.output.len() > before || key == ".");
        terminal.drain(QUIET);
        assert!(
            terminal.output.len() - before <= 2048,
            "{key:?} sent {}",
            terminal.output.len() - before
        );
    }
    terminal.send("g");
    terminal.wait_for(" 1/13");
    assert_falls_silent(&mut terminal);
    // A burst is drawn once, so it costs no more than its last key would alone.
    let before = terminal.output.len();
    terminal.send("jk".repeat(200) + "jj");
    terminal.wait_for(" 3/13");
    assert_falls_silent(&mut terminal);
    assert!(terminal.output.len() - before <= 2048);
}

#[test]
fn split_and_joined_escapes_neither_edit_nor_lose_a_key() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    terminal.send("0.5");
    terminal.wait_for(AS_EDITED);
    // The first half of Down is so late that it has already cancelled the edit.
    terminal.send("\x1b");
    terminal.wait_for(AS_SAVED);
    terminal.send("[B");
    terminal.wait_until(|terminal| {
        terminal.screen().contains(AS_EDITED) && terminal.screen().contains(" 2/2")
    });
    // Alt with a key, and keys of other terminals, leave the typing as it is.
    terminal.send("0.\x1bd\x1bb\x1bO2P\x1b[3$\x1b\x7f8\x1bOM");
    terminal.wait_for("0.9000000000");
}

#[test]
fn backspace_as_control_h_works_in_every_field() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    for (keys, expected) in [
        ("0.57\x08", AS_EDITED),
        ("\r:undoo\x08\r", AS_SAVED),
        ("/zy\x08\r", "\"z\" is not"),
        ("\x03E#x\x08!", "#!# Two pumps"),
    ] {
        terminal.send(keys);
        terminal.wait_for(expected);
    }
}

#[test]
fn a_paste_is_never_run_as_commands_and_a_copy_goes_through_osc_52() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    assert!(terminal.emulator.screen().bracketed_paste());
    terminal.send("\x1b[200~dq\rn\r\x1b[201~");
    terminal.wait_for("nothing was changed");
    terminal.send("\x1b[200~0,5\r\n\x1b[201~y");
    terminal.wait_for(AS_EDITED);
    // "\t0.5\t0.5\t0.5\t1\t\t\t\t\t\t\t0.5\t2\t2\t\t\n" in base 64.
    terminal.wait_until(|terminal| {
        String::from_utf8_lossy(&terminal.output)
            .contains("\x1b]52;c;CTAuNQkwLjUJMC41CTEJCQkJCQkJCQkJMC41CTIJMgkJCg==\x07")
    });
}

#[test]
fn colours_fall_back_and_the_cursor_and_errors_show_without_them() {
    let place = Workplace::new();
    let cases = [
        (("COLORTERM", "truecolor"), "38;2;"),
        (("TERM", "screen-256color"), "38;5;"),
        (("TERM", "xterm"), ""),
        (("NO_COLOR", "1"), ""),
    ];
    for (variable, form) in cases {
        let mut terminal = open_with(&place, &["pumps.yaml", "--theme", "light"], &[variable]);
        terminal.drain(QUIET);
        let screen = terminal.emulator.screen();
        let output = String::from_utf8_lossy(&terminal.output).into_owned();
        assert!(
            ["38;2;", "38;5;"]
                .iter()
                .all(|other| output.contains(other) == (*other == form)),
            "{variable:?}"
        );
        let cursor = (0..44)
            .map(|column| screen.cell(4, column).unwrap())
            .find(|cell| cell.inverse())
            .unwrap();
        assert_eq!(
            (cursor.contents(), cursor.bgcolor() == vt100::Color::Default),
            ("0".into(), variable.0 == "NO_COLOR")
        );
        terminal.send("2");
        terminal.wait_for("! \"2\" is above 1");
    }
}

#[test]
fn ascii_is_used_on_request_and_where_the_locale_is_not_utf_8() {
    let place = Workplace::new();
    for (arguments, locale) in [
        (&["sample:uniform-ladder", "--ascii"][..], "C.UTF-8"),
        (&["sample:uniform-ladder"], "C"),
    ] {
        let mut terminal = open_with(&place, arguments, &[("LC_ALL", locale)]);
        for (key, expected) in [
            ("c", "(this model)"),
            (":formula\r", "Ghat(z)"),
            ("?", "First steps"),
        ] {
            terminal.send(key);
            terminal.wait_for(expected);
        }
        assert!(terminal.output.is_ascii());
    }
}

#[test]
fn any_size_is_survived_and_a_small_one_is_told_so() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    for (cols, rows, expected) in [
        (1, 1, ""),
        (40, 10, "Too small"),
        (0, 0, AS_SAVED),
        (40, 10, "Too small"),
        (80, 24, AS_SAVED),
    ] {
        terminal
            .master
            .resize(PtySize {
                cols,
                rows,
                ..PtySize::default()
            })
            .unwrap();
        terminal.send("jk");
        terminal.drain(QUIET);
        terminal.wait_for(expected);
    }
}

#[test]
fn control_characters_in_names_are_shown_as_text_and_wide_letters_are_aligned() {
    let place = Workplace::new();
    std::fs::write(
        place.file(),
        MODEL
            .replace("0.9   # old", r#"{name: "\e]0;x\a", p: 0.9}"#)
            .replace("- 0.9", "- {name: 水泵, p: 0.9}"),
    )
    .unwrap();
    let mut terminal = open(&place);
    terminal.wait_for("水泵");
    terminal.drain(QUIET);
    let screen = terminal.emulator.screen();
    assert!(screen.title().is_empty() && terminal.screen().contains("\\x1b]0"));
    let column_of_p = |row: u16| {
        (5..44)
            .find(|&column| screen.contents_between(row, column, row, column + 3) == "0.9")
            .unwrap()
    };
    assert_eq!(column_of_p(4), column_of_p(5));
}

#[test]
fn suspending_restores_the_terminal_and_resuming_repaints_it() {
    let place = Workplace::new();
    let script = "set -m; \"$0\" --keys vi pumps.yaml; echo stopped with $?; read go; fg";
    let mut terminal = Terminal::start(place.command(&["bash", "-c", script, NUBAR]));
    terminal.wait_for("a year");
    terminal.send("0.5\r:suspend\r");
    terminal.wait_for("stopped with");
    assert!(!terminal.emulator.screen().alternate_screen());
    terminal.drain(QUIET);
    terminal.send("\r");
    terminal.wait_for(AS_EDITED);
    terminal.send("u");
    terminal.wait_for(AS_SAVED);
}

#[test]
fn suspending_is_refused_where_nothing_could_resume() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    terminal.send(":suspend\r");
    terminal.wait_for("! no shell could bring nubar back");
    signal(&terminal, Signal::TSTP);
    terminal.send("0.5");
    terminal.wait_for(AS_EDITED);
}

#[test]
fn a_locale_that_names_no_encoding_is_taken_for_utf_8() {
    let place = Workplace::new();
    let mut terminal = open_with(&place, &["pumps.yaml"], &[("LANG", "en_IN")]);
    terminal.send("h\x7fKöln\r\x13");
    terminal.wait_for("Saved");
    assert!(place.text().contains("Köln") && terminal.screen().contains('╭'));
}

#[test]
fn a_terminal_without_an_alternate_screen_is_left_clear() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    terminal.send("\x11");
    terminal.wait_until(is_restored);
    let output = String::from_utf8_lossy(&terminal.output).replace("\x1b[?1049", "\x1b[?9999");
    let mut plain = vt100::Parser::new(24, 80, 0);
    plain.process(output.as_bytes());
    assert_eq!(plain.screen().contents(), "");
}

#[test]
fn the_terminals_cursor_is_where_typing_goes() {
    let place = Workplace::new();
    let mut terminal = open(&place);
    terminal.send("0.5");
    terminal.wait_for(AS_EDITED);
    terminal.drain(QUIET);
    let screen = terminal.emulator.screen();
    let (row, column) = screen.cursor_position();
    assert_eq!(
        screen.contents_between(row, column - 4, row, column),
        "[0.5"
    );
}
