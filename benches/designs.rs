//! The search for designs, as whole processes.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_yaml::Value;

use super::opened;
use super::wide::run;
use super::{NUBAR, median, models, pty, saved, show, verdict};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/designs/{name}.yaml"))
}

fn proven(work: &str, file: &Path, questions: &[&[&str]], target: f64) {
    let seconds = |options: &&[&str]| {
        let found = run("design", file, options);
        let last = found
            .results
            .as_array()
            .and_then(|front| front.last())
            .unwrap_or(&found.results);
        assert_eq!(last["proven"], true, "{work}");
        found.seconds
    };
    let slowest = questions.iter().map(seconds).fold(0.0, f64::max);
    show(
        work,
        slowest,
        &verdict(&format!("{target} s"), slowest <= target),
    );
}

/// Returns GÉANT without the sites that have no place.
fn geant(folder: &Path) -> Value {
    let options = [
        "--cuts",
        "3",
        "--repair",
        "12h",
        "--edge",
        "p=0.999,mttr=12h",
    ];
    let imported = Command::new(NUBAR)
        .arg("import")
        .arg(folder.join("Geant2012.gml"))
        .args(options)
        .output()
        .unwrap();
    let mut root: Value = serde_yaml::from_slice(&imported.stdout).unwrap();
    let nodes = root["system"]["nodes"].as_sequence_mut().unwrap();
    nodes.retain(|node| node.get("lon").is_some());
    let names = Vec::from_iter(nodes.iter().map(|node| node["name"].clone()));
    let is_placed = |edge: &Value| names.contains(&edge["from"]) && names.contains(&edge["to"]);
    root["system"]["edges"]
        .as_sequence_mut()
        .unwrap()
        .retain(is_placed);
    root
}

/// Adds the link that `improve` gives the most gain per km, until every site is served. Returns the km.
fn greedy_km(mut root: Value) -> f64 {
    let mut total = 0.0;
    loop {
        let file = saved("greedy.yaml", &serde_yaml::to_string(&root).unwrap());
        let down = |found: &serde_json::Value| found["unavailability"].as_f64().unwrap();
        if down(&run("sites", &file, &["--to", "DE"]).results[0]) <= 1e-5 {
            return total;
        }
        let (now, links) = (
            down(&run("eval", &file, &[]).results),
            run("improve", &file, &[]).results,
        );
        let worth = |link: &&serde_json::Value| (now - down(link)) / link["km"].as_f64().unwrap();
        let best = links
            .as_array()
            .unwrap()
            .iter()
            .max_by(|one, other| worth(one).total_cmp(&worth(other)))
            .unwrap();
        total += best["km"].as_f64().unwrap();
        let edge = serde_json::json!({"from": best["from"], "to": best["to"], "km": best["km"]});
        root["system"]["edges"]
            .as_sequence_mut()
            .unwrap()
            .push(serde_yaml::to_value(edge).unwrap());
    }
}

fn front_after_a_key() -> f64 {
    let (mut terminal, _home) = opened(Path::new("sample:data-hall"));
    terminal.send(" H\t0.99");
    let front = |terminal: &pty::Terminal| {
        terminal
            .screen()
            .split_once("Designs")
            .map(|(_, view)| view.to_string())
    };
    let press = |index: usize| {
        terminal.drain(Duration::from_millis(200));
        let (before, start) = (front(&terminal), Instant::now());
        terminal.send(["9", "\x7f"][index % 2]);
        terminal.wait_until(|terminal| {
            front(terminal).is_some_and(|now| !now.contains("updating") && Some(now) != before)
        });
        start.elapsed().as_secs_f64()
    };
    median((0..20).map(press).collect())
}

pub fn all() {
    let front = run("design", &fixture("fyffe"), &["--front", "--budget", "130"]);
    show("Fyffe's front up to 130", front.seconds, "see peers.py");
    let targets = |targets: [&'static str; 3]| targets.map(|target| ["--target", target]);
    for (work, file, targets, time) in [
        (
            "Levitin's four stages",
            fixture("levitin"),
            targets(["0.9", "0.96", "0.99"]),
            1.0,
        ),
        (
            "five stages of up to nine sizes",
            models::scenario("coal-feed"),
            targets(["0.975", "0.98", "0.99"]),
            5.0,
        ),
        (
            "21 links between seven nodes",
            fixture("seven-nodes"),
            targets(["0.9", "0.99", "0.999"]),
            10.0,
        ),
    ] {
        proven(
            work,
            &file,
            &targets.each_ref().map(|options| &options[..]),
            time,
        );
    }
    let campus = ["campus", "campus-options"]
        .map(|name| std::fs::read_to_string(models::scenario(name)).unwrap());
    proven(
        "twelve options on the campus",
        &saved("campus-options.yaml", &campus.concat()),
        &[&["--target", "99.998%"], &["--front"]],
        2.0,
    );
    let seconds = front_after_a_key();
    show(
        "the data hall's front, after a key",
        seconds,
        &verdict("100 ms", seconds <= 0.1),
    );
    let Some(folder) = std::env::var_os("TOPOLOGY_ZOO") else {
        return println!("  set TOPOLOGY_ZOO to a folder of Internet Topology Zoo files");
    };
    let network = geant(Path::new(&folder));
    let file = saved("geant.yaml", &serde_yaml::to_string(&network).unwrap());
    let found = run(
        "design",
        &file,
        &["--new-links", "--to", "DE", "--target", "99.999%"],
    );
    let (ours, greedy) = (
        found.results["extra_cost"].as_f64().unwrap(),
        greedy_km(network),
    );
    let judged = verdict(
        "10 s, and no dearer",
        found.seconds <= 10.0 && ours <= greedy,
    );
    show(
        "Geant2012, new links",
        found.seconds,
        &format!("{ours:.0} km, greedy {greedy:.0} km {judged}"),
    );
}
