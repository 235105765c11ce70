//! Models in which maintenance, failover, blocks and a demand meet, each beside its plain form.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use super::{NUBAR, key_latency, models, saved, show, timed, verdict};

/// The commands that apply to each scenario, beside `eval`, `importance`, `cuts` and `report`.
const COMMANDS: [(&str, &[&str]); 5] = [
    (
        "plant",
        &["sweep --param stage0/u1.mttr=10..50", "solve --for demand"],
    ),
    (
        "units",
        &[
            "sweep --param g1.mttr=10..50",
            "solve --for demand --target 0.9999",
        ],
    ),
    (
        "operator",
        &[
            "sweep --param power.mttr=1..9",
            "sites --to n0",
            "improve --top 3",
            "sla",
            "eval --exact",
        ],
    ),
    (
        "ladder",
        &[
            "eval --exact",
            "sweep --n 1..400",
            "solve --for n --target 0.9999",
            "sites --to S0",
            "improve --top 3",
        ],
    ),
    (
        "pairs",
        &[
            "sweep --param p0.mttr=1..9",
            "solve --for p0.mttr",
            "eval --exact",
            "sla",
        ],
    ),
];

fn seconds(program: impl AsRef<OsStr>, words: &str, file: &Path, runs: usize) -> f64 {
    timed(runs, || {
        let mut command = Command::new(&program);
        command.args(words.split(' ')).arg(file);
        let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status();
        assert!(
            status.unwrap().success(),
            "{words} fails on {}",
            file.display()
        );
    })
}

/// Takes `maintenance` and `every` out of every row.
fn without_windows(value: &mut serde_yaml::Value) {
    if let Some(fields) = value.as_mapping_mut() {
        fields.retain(|key, _| key != "maintenance" && key != "every");
        fields.values_mut().for_each(without_windows);
    } else if let Some(items) = value.as_sequence_mut() {
        items.iter_mut().for_each(without_windows);
    }
}

fn windows() {
    for (name, commands) in COMMANDS {
        let file = models::scenario(name);
        let mut plain = serde_yaml::from_slice(&std::fs::read(&file).unwrap()).unwrap();
        without_windows(&mut plain);
        let plain = saved("plain.yaml", &serde_yaml::to_string(&plain).unwrap());
        for words in ["eval", "importance", "cuts", "report"]
            .iter()
            .chain(commands)
        {
            let runs = if *words == "report" { 1 } else { 3 };
            let [with, without] = [&file, &plain].map(|file| seconds(NUBAR, words, file, runs));
            let verdict = verdict("10× or 0.2 s", with <= (10.0 * without).max(0.2));
            show(
                &format!("{name}: {words}"),
                with,
                &format!("{:.1}× {verdict}", with / without),
            );
        }
    }
    let plant = seconds(NUBAR, "eval", &models::scenario("plant"), 5);
    show("plant: eval", plant, &verdict("0.3 s", plant <= 0.3));
    let pairs = |count: usize| {
        let row = "count: 2, required: 1, failover: 5 s, maintenance: 0.1, mttr: 4";
        seconds(
            NUBAR,
            "importance",
            &saved("pairs.yaml", &series(count, row, "")),
            3,
        )
    };
    let [few, many] = [1000, 10_000].map(pairs);
    let verdict = verdict("linear", many <= 12.0 * few);
    show(
        "importance of 20,000 windows",
        many,
        &format!("{:.1}× that of 2,000 {verdict}", many / few),
    );
}

/// Writes so many different rows that all have these `fields`, and then the `last` rows.
fn series(rows: usize, fields: &str, last: &str) -> String {
    let row = |index: usize| format!("    - {{mttf: {}, {fields}}}\n", 2_000_000 + 7 * index);
    let rows = String::from_iter((0..rows).map(row));
    format!("params: {{repair: 4}}\nsystem:\n  kind: series\n  components:\n{rows}{last}")
}

fn sweeps() {
    let sweep = |steps: usize| format!("sweep --param repair=1..9 --steps {steps} --format csv");
    let [plain, group] = ["", ", count: 2, required: 1, failover: 5 s"].map(|fields| {
        let last = format!("    - {{mttf: 50000, mttr: repair{fields}}}\n");
        seconds(
            NUBAR,
            &sweep(1000),
            &saved("rows.yaml", &series(19_999, "mttr: 4", &last)),
            3,
        )
    });
    let beside = format!(
        "{:.2}× {}",
        group / plain,
        verdict("2×", group <= 2.0 * plain)
    );
    show("1,000 values, 20,000 rows with one group", group, &beside);

    const STEPS: usize = 20_000;
    let groups = series(25, "mttr: repair, count: 3, required: 2, failover: 5 s", "");
    let file = saved("groups.yaml", &groups);
    let each = seconds(NUBAR, &sweep(STEPS), &file, 5) / STEPS as f64;
    let beside = std::env::var_os("EARLIER_NUBAR").map(|earlier| {
        let ratio = seconds(earlier, &sweep(STEPS), &file, 1) / STEPS as f64 / each;
        format!("{ratio:.1}× as fast {}", verdict("20×", ratio >= 20.0))
    });
    show(
        "25 groups with a failover, one more value",
        each,
        &beside.unwrap_or_default(),
    );
}

fn keys() {
    for (name, to_the_cell) in [("campus", " $"), ("operator", ""), ("plant", "\r")] {
        let file = saved(
            "keys.yaml",
            &std::fs::read_to_string(models::scenario(name)).unwrap(),
        );
        let (median, slowest) = key_latency(&file, to_the_cell, 100);
        let beside = format!(
            "99th percentile {:.1} ms {}",
            slowest * 1e3,
            verdict("50 ms", median <= 0.05)
        );
        show(&format!("key to result, {name}"), median, &beside);
    }
}

pub fn all() {
    keys();
    sweeps();
    windows();
}
