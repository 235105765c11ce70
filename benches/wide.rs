//! Networks too wide for one frontier, from file to result through the program itself.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::{MB, NUBAR, saved, show, verdict};

const LINKS: [&str; 2] = ["--edge", "p=0.99,mu=1"];
const KEYS: [&str; 3] = ["availability", "unavailability", "failure_frequency"];

/// The seconds, the relative error of the smaller of A and U, and that of ν.
type Target = (f64, f64, f64);

fn target(file: &str) -> Target {
    match file {
        "backbone-europe.csv" | "grid-16x16.csv" => (10.0, 5e-9, 5e-9),
        "power-9241pegase.csv" => (10.0, 1e-4, 1e-2),
        _ => (2.0, 1e-11, 1e-11),
    }
}

pub struct Measured {
    pub results: Value,
    pub seconds: f64,
    pub peak: f64,
}

fn measured(file: &Path, options: &[&str]) -> Measured {
    let imported = Command::new(NUBAR)
        .arg("import")
        .arg(file)
        .args(options)
        .output()
        .unwrap();
    let model = saved("wide.yaml", &String::from_utf8(imported.stdout).unwrap());
    run("eval", &model, &[])
}

/// The peak memory is read while the program runs, so its last few milliseconds are missed.
pub fn run(command: &str, model: &Path, options: &[&str]) -> Measured {
    let output = saved("output.json", "");
    let start = Instant::now();
    let mut peak = 0.0;
    let mut child = Command::new(NUBAR)
        .args([command, "--format", "json"])
        .arg(model)
        .args(options)
        .stdout(std::fs::File::create(&output).unwrap())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        let kilobytes = |status: String| {
            status
                .split("VmHWM:")
                .nth(1)?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        };
        peak = status
            .ok()
            .and_then(kilobytes)
            .map_or(peak, |own: f64| own * 1024.0);
        std::thread::sleep(Duration::from_millis(2));
    }
    Measured {
        seconds: start.elapsed().as_secs_f64(),
        results: serde_json::from_slice(&std::fs::read(output).unwrap()).unwrap(),
        peak,
    }
}

fn ends(pair: &Value) -> Option<[f64; 2]> {
    Some([pair[0].as_f64()?, pair[1].as_f64()?])
}

impl Measured {
    /// A result without bounds has the usual accuracy.
    fn bounds(&self, key: &str) -> [f64; 2] {
        let value = self.results[key].as_f64().unwrap();
        ends(&self.results["bounds"][key]).unwrap_or([value * (1.0 - 9e-12), value * (1.0 + 9e-12)])
    }

    fn show(&self, name: &str, target: Option<Target>) {
        let errors = KEYS
            .map(|key| self.bounds(key))
            .map(|[low, high]| (high - low) / (high + low));
        let chance = errors[0].max(errors[1]);
        let frequency = errors[2];
        let accuracy = match self.results.get("bounds") {
            Some(_) => format!("within {chance:.0e}, ν {frequency:.0e}"),
            None => "usual accuracy".into(),
        };
        let verdict = target.map(|(seconds, most, most_for_frequency)| {
            let is_sure = chance <= most && frequency <= most_for_frequency;
            let is_met = is_sure && self.seconds <= seconds && self.peak < 2048.0 * MB;
            verdict(&format!("{most:e} in {seconds} s"), is_met)
        });
        let beside = format!(
            "{accuracy}, peak {:.0} MB {}",
            self.peak / MB,
            verdict.unwrap_or_default()
        );
        show(name, self.seconds, &beside);
    }
}

/// Each case of the folder's `expected.json`, which holds bounds from elsewhere to agree with.
fn listed(folder: &Path) {
    let text = std::fs::read_to_string(folder.join("expected.json")).unwrap();
    for case in serde_json::from_str::<Vec<Value>>(&text).unwrap() {
        let [file, terminals] = ["file", "terminals"].map(|key| case[key].as_str().unwrap());
        let path = folder.join(file);
        let name = format!("{file}, {terminals}");
        let run = |more: &[&str]| measured(&path, &[&["--terminals", terminals], more].concat());
        let found = run(&LINKS);
        found.show(&name, Some(target(file)));
        for key in KEYS {
            let [low, high] = found.bounds(key);
            let [least, most] = ends(&case[key]).unwrap();
            assert!(
                low <= most * (1.0 + 1e-12) && least <= high * (1.0 + 1e-12),
                "{key} disagrees"
            );
        }
        if file == "power-2869pegase.csv" {
            let nodes = [LINKS, ["--node", "p=0.9999,mu=1"]].concat();
            run(&nodes).show("  with nodes at 0.9999", Some((10.0, 5e-7, 5e-7)));
        }
        if terminals == "all" {
            run(&["--edge", "p=0.9,mu=1"]).show("  at p = 0.9", None);
        }
    }
}

fn generated(name: &str, edges: impl Iterator<Item = (usize, usize)>) {
    let rows: String = edges.map(|(from, to)| format!("n{from},n{to}\n")).collect();
    let file = saved("wide.csv", &format!("From,To\n{rows}"));
    measured(&file, &[LINKS, ["--terminals", "all"]].concat()).show(name, None);
}

pub fn all() {
    let pairs = |many: usize, few: usize| {
        (0..many).flat_map(move |one| (0..few).map(move |other| (one, other)))
    };
    generated(
        "20 nodes, each linked to all",
        pairs(20, 20).filter(|(one, other)| one < other),
    );
    generated(
        "16 by 64 leaf-spine",
        pairs(64, 16).map(|(leaf, spine)| (16 + leaf, spine)),
    );
    let folder = |variable: &str| std::env::var_os(variable).map(PathBuf::from);
    if let Some(zoo) = folder("TOPOLOGY_ZOO") {
        let options = [LINKS, ["--terminals", "all"]].concat();
        measured(&zoo.join("Kdl.gml"), &options).show("Kdl, all", Some((0.1, 1e-11, 1e-11)));
    }
    if let Some(folder) = folder("WIDE_NETWORKS") {
        listed(&folder);
    }
}
