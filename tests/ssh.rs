//! A connection that drops, through a real OpenSSH server. `.ci/run` starts one and runs this.

#[path = "support/pty.rs"]
#[expect(dead_code, reason = "this test never resizes its terminal")]
mod pty;
#[path = "support/workplace.rs"]
mod workplace;

use std::time::{Duration, Instant};

use pty::{PATIENCE, Terminal};
use rustix::process::{Pid, Signal, kill_process};
use workplace::{AS_EDITED, AS_SAVED, MODEL, NUBAR, Workplace};

fn connect(place: &Workplace) -> Terminal {
    let folder = place.0.path().display();
    let config = std::env::var("NUBAR_SSH_CONFIG").unwrap();
    let remote =
        format!("cd {folder} && echo $$ > pid && XDG_STATE_HOME=$PWD exec {NUBAR} pumps.yaml");
    Terminal::start(place.command(&["ssh", "-tt", "-F", &config, "nubar-test", &remote]))
}

/// Edits the model, and then sends the client this signal. Gives the number of the remote process.
fn edit_and_lose(place: &Workplace, signal: Signal) -> (Terminal, String) {
    let mut first = connect(place);
    first.wait_for(AS_SAVED);
    first.send("0.5\r");
    first.wait_for("pumps.yaml*");
    kill_process(
        Pid::from_raw(first.child.process_id().unwrap() as i32).unwrap(),
        signal,
    )
    .unwrap();
    let pid = std::fs::read_to_string(place.0.path().join("pid")).unwrap();
    (first, pid.trim().into())
}

#[test]
#[ignore = "needs NUBAR_SSH_CONFIG, an ssh config file with the host nubar-test on this machine"]
fn work_is_offered_while_the_old_connection_hangs() {
    let place = Workplace::new();
    let (_first, pid) = edit_and_lose(&place, Signal::STOP);
    assert_recovers(&place, &format!(" {pid},"));
}

#[test]
#[ignore = "needs NUBAR_SSH_CONFIG, an ssh config file with the host nubar-test on this machine"]
fn work_survives_a_dropped_connection() {
    let place = Workplace::new();
    let (mut first, pid) = edit_and_lose(&place, Signal::KILL);
    let is_running = || {
        std::fs::read_to_string(format!("/proc/{pid}/stat"))
            .is_ok_and(|stat| !stat.contains(") Z "))
    };
    let deadline = Instant::now() + PATIENCE;
    while is_running() {
        assert!(Instant::now() < deadline, "nubar outlived its connection");
        first.drain(Duration::from_millis(20));
    }
    assert_recovers(&place, "can be recovered");
}

fn assert_recovers(place: &Workplace, offer: &str) {
    assert_eq!(place.text(), MODEL);
    let mut second = connect(place);
    second.wait_for(offer);
    second.send("\r");
    second.wait_for(AS_EDITED);
    second.send(":save\r");
    second.wait_for("Saved");
    assert_eq!(place.text(), MODEL.replace("0.9   #", "0.5   #"));
}
