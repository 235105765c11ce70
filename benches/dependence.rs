//! Shared parts, standby groups and fault trees.

use std::path::{Path, PathBuf};
use std::process::Command;

use nubar::Scenario;

use super::{MB, NUBAR, ducts, in_child, median, models, saved, show, timed, verdict};

fn within_a_second(name: &str, file: &Path) {
    let [seconds, peak, _] = in_child("evaluate", file);
    show(
        &format!("{name}, file to result"),
        seconds,
        &format!(
            "peak {:.0} MB {}",
            peak / MB,
            verdict("1 s", seconds <= 1.0)
        ),
    );
}

pub fn sharing() {
    if let Some(text) = ducts::cogentco() {
        within_a_second(
            "Cogentco with 60 ducts",
            &saved("ducted-Cogentco.yaml", &text),
        );
    }
    let files = [
        saved("ladder-1000000.yaml", &models::ladder(1_000_000)),
        saved("ducted-ladder.yaml", &ducts::ladder(1_000_000)),
    ];
    let compare = |work: &str, [plain, own]: [f64; 2]| {
        show(
            work,
            own,
            &format!(
                "{:.1}x the plain ladder {}",
                own / plain,
                verdict("5x", own <= 5.0 * plain)
            ),
        )
    };
    compare(
        "a million cells with ducts, file to result",
        files.each_ref().map(|file| in_child("evaluate", file)[0]),
    );
    let scenarios = files.map(|file| Scenario::load(file).unwrap());
    let turns: Vec<[f64; 2]> = (0..9)
        .map(|_| {
            scenarios
                .each_ref()
                .map(|scenario| timed(1, || scenario.evaluate().unwrap()))
        })
        .collect();
    compare(
        "the same, one evaluation",
        [0, 1].map(|work| median(turns.iter().map(|turn| turn[work]).collect())),
    );
    let group = |k: usize, crews: usize, counts: &[usize]| {
        let row = |(row, count): (usize, &usize)| {
            format!("{{lambda: 0.00{row}, mu: 0.{row}, idle: 0.1, start: 0.99, count: {count}}}")
        };
        let rows: Vec<String> = (1..).zip(counts).map(row).collect();
        saved(
            "standby.yaml",
            &format!(
                "system: {{kind: standby, k: {k}, crews: {crews}, components: [{}]}}",
                rows.join(", ")
            ),
        )
    };
    within_a_second(
        "standby, 2,000 states in 4 rows",
        &group(12, 2, &[9, 9, 4, 3]),
    );
    within_a_second("standby, 2,048 states in 11 rows", &group(5, 2, &[1; 11]));
    within_a_second(
        "standby, one row of 10,000 units",
        &group(9_900, 150, &[10_000]),
    );
}

fn output(command: &mut Command) -> (f64, String) {
    let mut text = String::new();
    let seconds = timed(1, || {
        let output = command.output().unwrap();
        text = String::from_utf8_lossy(if output.status.success() {
            &output.stdout
        } else {
            &output.stderr
        })
        .into();
    });
    (seconds, text)
}

/// The files of the folder `FAULT_TREES`, beside SCRAM.
pub fn trees() {
    let Some(folder) = std::env::var_os("FAULT_TREES") else {
        return println!("  set FAULT_TREES to a folder of Open-PSA files, and install scram");
    };
    let mut files: Vec<PathBuf> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    files.sort();
    let mut own_total = 0.0;
    let mut peer_total = 0.0;
    let mut all_agree = true;
    for file in files {
        let name = file.file_stem().unwrap().to_string_lossy();
        let (own, text) = output(
            Command::new(NUBAR)
                .arg("eval")
                .arg(&file)
                .args(["--format", "json"]),
        );
        let Ok(results) = serde_json::from_str::<serde_json::Value>(&text) else {
            show(
                &name,
                own,
                &format!("refused: {}", text.lines().last().unwrap_or_default()),
            );
            continue;
        };
        let found = results["unavailability"].as_f64().unwrap();
        let (peer, report) = output(
            Command::new("timeout")
                .args(["20", "scram", "--bdd", "--probability", "true", "-l", "1"])
                .arg(&file),
        );
        let Some(truth) = report
            .split("probability=\"")
            .nth(1)
            .and_then(|rest| rest.split('"').next()?.parse::<f64>().ok())
        else {
            show(
                &name,
                own,
                &format!("U = {found:e}; SCRAM has no result in 20 s"),
            );
            continue;
        };
        let agrees = format!("{found:.5e}") == format!("{truth:.5e}");
        show(
            &name,
            own,
            &format!(
                "SCRAM {:.0} ms {}",
                peer * 1e3,
                verdict("six digits", agrees)
            ),
        );
        own_total += own;
        peer_total += peer;
        all_agree = all_agree && agrees;
    }
    let verdict = verdict(
        "4 times as fast",
        all_agree && 4.0 * own_total <= peer_total,
    );
    show(
        "all that both answer",
        own_total,
        &format!("SCRAM {:.0} ms {verdict}", peer_total * 1e3),
    );
}
