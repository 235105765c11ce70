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

#[test]
#[ignore = "needs NUBAR_SSH_CONFIG, an ssh config file with the host nubar-test on this machine"]
fn work_survives_a_dropped_connection() {
    let (place, config) = (Workplace::new(), std::env::var("NUBAR_SSH_CONFIG").unwrap());
    let remote = format!(
        "cd {} && echo $$ > pid && XDG_STATE_HOME=$PWD exec {NUBAR} pumps.yaml",
        place.0.path().display()
    );
    let connect =
        || Terminal::start(place.command(&["ssh", "-tt", "-F", &config, "nubar-test", &remote]));

    let mut first = connect();
    first.wait_for(AS_SAVED);
    first.send("0.5\r");
    first.wait_for("pumps.yaml*");
    kill_process(
        Pid::from_raw(first.child.process_id().unwrap() as i32).unwrap(),
        Signal::KILL,
    )
    .unwrap();

    let pid = std::fs::read_to_string(place.0.path().join("pid")).unwrap();
    let is_running = || {
        std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()))
            .is_ok_and(|stat| !stat.contains(") Z "))
    };
    let deadline = Instant::now() + PATIENCE;
    while is_running() {
        assert!(Instant::now() < deadline, "nubar outlived its connection");
        first.drain(Duration::from_millis(20));
    }
    assert_eq!(place.text(), MODEL);

    let mut second = connect();
    second.wait_for("can be recovered");
    second.send("\r");
    second.wait_for(AS_EDITED);
    second.send(":save\r");
    second.wait_for("Saved");
    assert_eq!(place.text(), MODEL.replace("0.9   #", "0.5   #"));
}
