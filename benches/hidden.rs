//! Failures that stay hidden until a test.

use std::path::Path;
use std::process::Command;

use super::operation::{evaluated, key};
use super::uncertainty::{scram_example, whole_process};
use super::{NUBAR, saved, show, timed, verdict};

/// A thousand different parts, in groups of ten of which `required` must work.
fn thousand_parts(intervals: [u32; 4], required: usize) -> String {
    let part = |index: usize| {
        format!(
            "{{lambda: {}e-8, mttr: {}, test: {}}}",
            100 + index,
            4 + index % 20,
            intervals[index % 4]
        )
    };
    let block = |group: usize| {
        let parts = Vec::from_iter((10 * group..10 * group + 10).map(part));
        format!(
            "  g{group}: {{kind: k-out-of-n, k: {required}, components: [{}]}}\n",
            parts.join(", ")
        )
    };
    let rows = Vec::from_iter((0..100).map(|group| format!("{{block: g{group}}}")));
    format!(
        "blocks:\n{}system: {{kind: series, components: [{}]}}",
        String::from_iter((0..100).map(block)),
        rows.join(", ")
    )
}

fn hipps(file: &Path) {
    let imported = Command::new(NUBAR)
        .arg("import")
        .arg(file)
        .output()
        .unwrap();
    let yaml = String::from_utf8(imported.stdout).unwrap();
    // This has the compiling in it, and the reading of a few lines of YAML.
    let ours = timed(101, || {
        nubar::Scenario::from_yaml(&yaml)
            .unwrap()
            .evaluate()
            .unwrap()
    });
    let options = "--sil true --time-step 1";
    let theirs = whole_process("scram", options, file) - whole_process("scram", "--validate", file);
    let remark = format!(
        "SCRAM {:.1} ms {}",
        theirs * 1e3,
        verdict("10x", theirs >= 10.0 * ours)
    );
    show("HIPPS, without reading the file", ours, &remark);
}

pub fn all() {
    if let Some(file) = scram_example("HIPPS") {
        hipps(&file);
    }
    let part = |index: usize| {
        format!(
            "{{lambda: {}e-7, mttr: 8, test: {}}}",
            100 + index,
            [730, 2190, 4380, 8760][index % 4]
        )
    };
    let one_list = format!(
        "system: {{kind: k-out-of-n, k: 800, components: [{}]}}",
        Vec::from_iter((0..1000).map(part)).join(", ")
    );
    for (work, yaml) in [
        (
            "1,000 parts, tested each 1, 3, 6 or 12 months",
            thousand_parts([730, 2190, 4380, 8760], 8),
        ),
        (
            "the same, each week, month, quarter or year",
            thousand_parts([168, 730, 2190, 8760], 8),
        ),
        ("800 out of 1,000, each 1, 3, 6 or 12 months", one_list),
    ] {
        let seconds = evaluated(&yaml).seconds;
        show(work, seconds, &verdict("0.5 s", seconds <= 0.5));
    }
    let sample = include_str!("../sample-models/protection-loop.yaml");
    key(
        "the protection loop",
        &saved("protection-loop.yaml", sample),
        " m\x1b[C",
    );
}
