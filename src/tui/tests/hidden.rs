//! Tests are typed as columns, and stay with their parts through every edit of the structure.

use super::Rig;

const LOOP: &str = "blocks:
  pair: {kind: parallel, defaults: {test: 1 y, maintenance: 2}, components: [{name: x, lambda: 1e-5}, {name: y, lambda: 2e-5, mttr: 8}]}
system:
  kind: parallel
  components:
    - {name: a, lambda: 1e-5, mttr: 4, test: 1 y, detected: 50%, first_test: 100, maintenance: 3}
    - {name: k, block: pair}
";

#[test]
fn the_results_give_the_mean_and_the_peak_and_the_chart_the_sawtooth() {
    let mut rig = Rig::sample("protection-loop");
    insta::assert_snapshot!("loop", rig.shows("Mean U 9.87e-4, peak 0.00208").screen());
    insta::assert_snapshot!("sawtooth", rig.keys(":chart over time\r").screen());
}

#[test]
fn a_test_is_typed_in_its_columns() {
    let row = |more: &str| {
        format!(
            "system: {{kind: series, components: [{{mttf: 25 y, mttr: 8, count: 2, required: 1{more}}}]}}"
        )
    };
    let mut rig = Rig::open(&row(""));
    rig.keys(":test interval\r0\r").shows("cannot be 0");
    rig.keys("\x1bu:test interval\r1y\r")
        .gives(&row(", test: 1 y"));
    rig.keys(":share detected\r60%\r:first test\reStaggered\r")
        .gives(&row(", test: 1 y, detected: 60%, first_test: staggered"));
}

#[test]
fn a_part_keeps_its_test_and_its_window_when_it_is_shared_or_moved() {
    for keys in ["~\r", "~\r~", "j)", "vj(all\r)", "B\x15one\r"] {
        let mut rig = Rig::open(LOOP);
        let before = rig.app.document.root().clone();
        rig.keys(keys).gives(LOOP);
        assert!(
            keys.len() > 2 || *rig.app.document.root() != before,
            "{keys:?}: {}",
            rig.screen()
        );
    }
}
