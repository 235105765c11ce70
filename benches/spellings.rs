//! Systems that are hard as they are written, beside their easy spellings and their targets.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use super::wide::{Measured, run};
use super::{NUBAR, models, saved, show, verdict};

const FEED: &str = "shared: {feed: {q: 1e-5, mu: 1}}
blocks:
  unit: {kind: series, components: [{q: 0.01, mu: 1}, {shared: feed}]}
  pair: {kind: parallel, components: [{q: 1e-3, mu: 1}, {q: 1e-3, mu: 1, needs: [feed]}]}";

fn mesh(member: &str) -> String {
    let pairs = (0..17)
        .flat_map(|one| (0..one).map(move |other| format!("{{from: n{one}, to: n{other}}}")));
    format!(
        "{{kind: network, terminals: [n0, n1], defaults: {{edge: {{q: 1e-6, mu: 1}}}}, nodes: [{{name: n0, {member}}}], edges: [{}]}}",
        pairs.collect::<Vec<String>>().join(", ")
    )
}

fn half_of_280(member: &str) -> String {
    format!("{{kind: k-out-of-n, k: 140, components: [{{{member}, count: 280}}]}}")
}

fn model(system: &str) -> PathBuf {
    saved("spelling.yaml", &format!("{FEED}\nsystem: {system}"))
}

/// Shows a run against a time, and against the relative error that its worst result may have.
fn judge(work: &str, measured: &Measured, seconds: f64, error: f64) {
    let all = measured
        .results
        .as_array()
        .map_or(std::slice::from_ref(&measured.results), Vec::as_slice);
    let spread = |ends: &serde_json::Value| Some(ends[1].as_f64()? / ends[0].as_f64()? - 1.0);
    let spreads = all.iter().flat_map(|own| {
        ["unavailability", "failure_frequency"].map(|key| spread(&own["bounds"][key]))
    });
    let worst: f64 = spreads.flatten().fold(0.0, f64::max) / 2.0;
    let is_met: bool = !measured.results.is_null() && measured.seconds <= seconds && worst <= error;
    show(
        work,
        measured.seconds,
        &format!(
            "bounds {worst:.0e} {}",
            verdict(&format!("{seconds} s"), is_met)
        ),
    );
}

fn planning(name: &str, file: &Path, to: &str) {
    judge(
        &format!("{name}, sites"),
        &run("sites", file, &["--to", to]),
        10.0,
        5e-4,
    );
    judge(
        &format!("{name}, best 5 links"),
        &run("improve", file, &["--top", "5"]),
        10.0,
        5e-4,
    );
}

fn imported(file: &Path, edge: &str) -> PathBuf {
    let output = Command::new(NUBAR)
        .arg("import")
        .arg(file)
        .args(["--edge", edge])
        .output()
        .unwrap();
    saved("spelling.yaml", &String::from_utf8(output.stdout).unwrap())
}

/// No number of units makes up for the feed that they all need, and the search must see that.
fn out_of_reach() {
    let file: PathBuf = model("{kind: k-out-of-n, k: 8, components: [{block: unit, count: 10}]}");
    let started: Instant = Instant::now();
    let output: Output = Command::new(NUBAR)
        .args(["solve", "--for", "n", "--target", "U<=1e-6"])
        .arg(file)
        .output()
        .unwrap();
    let seconds: f64 = started.elapsed().as_secs_f64();
    let is_told: bool = String::from_utf8_lossy(&output.stderr).contains("out of reach");
    show(
        "a target that is out of reach",
        seconds,
        &verdict("0.5 s", is_told && seconds <= 0.5),
    );
}

fn many_standby_units() {
    let units: Vec<String> = (0..14)
        .map(|unit| format!("{{mttf: {}, mttr: 20, start: 0.98}}", 900 + 50 * unit))
        .collect();
    let file: PathBuf = model(&format!(
        "{{kind: standby, k: 11, crews: 2, components: [{}]}}",
        units.join(", ")
    ));
    judge(
        "14 different standby units",
        &run("eval", &file, &[]),
        1.0,
        0.0,
    );
}

pub fn all() {
    for (name, system) in [
        ("mesh of 17", mesh as fn(&str) -> String),
        ("140-out-of-280", half_of_280),
    ] {
        let easy: f64 = run(
            "eval",
            &model(&system("q: 0.01, mu: 1, needs: [feed]")),
            &[],
        )
        .seconds;
        let blocks: Measured = run("eval", &model(&system("block: unit")), &[]);
        judge(
            &format!("{name} with blocks, {:.0} ms without", easy * 1e3),
            &blocks,
            (3.0 * easy).max(0.1),
            0.0,
        );
    }
    for count in [10_000, 100_000] {
        let file: PathBuf = model(&format!(
            "{{kind: series, components: [{{block: pair, count: {count}}}]}}"
        ));
        judge(
            &format!("{count} pairs on one feed"),
            &run("eval", &file, &[]),
            0.5,
            0.0,
        );
    }
    out_of_reach();
    many_standby_units();
    judge(
        "servers",
        &run("eval", &models::scenario("servers"), &[]),
        10.0,
        5e-7,
    );
    for name in ["sites-as-blocks", "scattered-ducts"] {
        planning(name, &models::scenario(name), "n20");
    }
    if let Some(folder) = std::env::var_os("WIDE_NETWORKS").map(PathBuf::from) {
        let cube: PathBuf = imported(&folder.join("hypercube-5.csv"), "p=0.999,mu=1");
        judge(
            "importances of the 5-cube",
            &run("importance", &cube, &[]),
            3.0,
            0.0,
        );
        planning(
            "Gabriel 300",
            &imported(&folder.join("gabriel-300.csv"), "p=0.99,mu=1"),
            "n0",
        );
    }
}
