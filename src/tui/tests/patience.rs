//! Typing and saving go on while no result comes. `press` never asks for one, as if the model were slow.

use super::Rig;
use crate::tui::app::Level;

const MODEL: &str = "params: {repair: 8}\nsystem:\n  kind: series\n  components:\n    - {name: fan, p: 0.9, mttr: repair}\n";

#[test]
fn an_edit_never_waits_behind_a_key_that_needs_no_result() {
    for keys in [
        "E\x1b",
        "*",
        "c\x1b",
        "co\x1b",
        "s\x1b\x1b",
        "wjjk\x1b",
        "fj\x1b",
        "ll+hh",
    ] {
        let mut rig = Rig::open(MODEL);
        rig.press(&format!("0.7\r{keys}0.5\r"));
        assert!(rig.yaml("components").contains("p: 0.5"), "{keys:?}");
        assert!(!rig.app.ahead.is_waiting(), "{keys:?}");
    }
}

#[test]
fn the_source_opens_at_once_and_is_saved() {
    let mut rig = Rig::open(MODEL);
    rig.press("0.7\rE\x13");
    assert!(rig.app.layers.has(Level::Source));
    let saved = rig.events.recv().unwrap();
    rig.take(saved);
    assert!(rig.read("model.yaml").contains("p: 0.7"));
}

#[test]
fn a_save_passes_a_key_that_waits_for_a_result() {
    let mut rig = Rig::open(MODEL);
    rig.press("0.7\rw\r\x13");
    let saved = rig.events.recv().unwrap();
    rig.take(saved);
    assert!(rig.app.ahead.deferred.is_some() && rig.read("model.yaml").contains("p: 0.7"));
}

#[test]
fn a_model_past_the_memory_limit_says_so_and_can_be_edited() {
    let row = "mttf: 1e9, mttr: 1, count: 3, required: 2, maintenance: 1 s, failover: 1 s";
    let model = format!("system: {{kind: series, components: [{{{row}}}]}}");
    let mut rig = Rig::open(&model);
    rig.keys("lll900000\r").shows("more than the memory budget");
    rig.keys("3\r").gives(&model);
}
