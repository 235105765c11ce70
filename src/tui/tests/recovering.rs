//! These tests recover work that was discarded, or left by another run.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, SystemTime};

use super::Rig;
use crate::tui::commands::files::start;

const MODEL: &str = "system: {kind: series, components: [0.9]}\n";
/// The first release wrote this journal, so the fixture must never change.
const VERSION_1: &str = include_str!("../../../tests/fixtures/journals/version-1.journal");

/// Starts without a file, beside a journal with this text.
fn beside(journal: &str) -> Rig {
    let mut rig = Rig::open(MODEL);
    fs::create_dir(rig.path(".journals")).unwrap();
    fs::write(rig.path(".journals/1-1.journal"), journal).unwrap();
    start(&mut rig.app, None, &[]).unwrap();
    rig.settle();
    rig
}

#[test]
fn a_journal_of_version_1_is_recovered_whole() {
    let mut rig = beside(VERSION_1);
    rig.shows("pumps.yaml, last edited")
        .keys("\r")
        .shows("## Two pumps")
        .shows("- 0.9   # old");
    assert_eq!(rig.keys("\x1b").yaml("components"), "[0.5, 0.9, 0.8]");
}

#[test]
fn a_journal_that_is_cut_in_its_first_line_is_told_of() {
    beside(&VERSION_1[..20])
        .shows("damaged. What is left")
        .shows("1-1.journal");
}

#[test]
fn discarded_work_can_be_recovered_for_a_week() {
    let discarded = |days: u64| {
        let mut rig = Rig::open(MODEL);
        rig.keys("0.5\r\x0eladder\rn\x1b");
        for entry in rig.path(".journals").read_dir().unwrap().flatten() {
            let then = SystemTime::now() - Duration::from_secs(days * 24 * 3600);
            let _ = File::open(entry.path()).and_then(|file| file.set_modified(then));
        }
        rig.keys(":recover\r");
        rig
    };
    assert_eq!(
        discarded(6)
            .shows("model.yaml, from 6")
            .keys("\r")
            .yaml("components"),
        "[0.5]"
    );
    discarded(8).shows("no unsaved work");
    let mut rig = beside(VERSION_1);
    rig.keys("Dublin")
        .shows("can be recovered")
        .keys("\x04:recover\r")
        .shows("Discarded work");
    rig.keys("\r").shows("## Two pumps");
    let mut rig = Rig::open(MODEL);
    rig.keys("E[oops\x1b")
        .keys("\x04:recover\r\r")
        .shows("[oopssystem");
}

#[test]
fn work_on_a_path_that_is_not_utf_8_goes_back_to_that_file() {
    let mut rig = Rig::open(MODEL);
    let path = rig.folder.path().join(OsStr::from_bytes(b"K\xf6ln.yaml"));
    fs::write(&path, MODEL).unwrap();
    start(&mut rig.app, Some(&path), &[]).unwrap();
    rig.keys("0.5\r\x0eladder\rn\x1b:recover\r\r\x13")
        .shows("Saved");
    assert_eq!(
        fs::read_to_string(path).unwrap(),
        MODEL.replace("0.9", "0.5")
    );
}
