//! The draws of uncertain inputs, as whole processes.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_yaml::Value;

use super::opened;
use super::wide::run;
use super::{NUBAR, import, median, models, pty, saved, show, timed, verdict};

/// Gives one of the examples that come with SCRAM, if that is installed.
pub fn scram_example(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("SCRAM_EXAMPLES").unwrap_or("/usr/share/scram/input".into());
    let file = Path::new(&folder).join(name).join(format!("{name}.xml"));
    if !file.exists() {
        println!("  install scram, and set SCRAM_EXAMPLES to the folder that has {name}");
    }
    file.exists().then_some(file)
}

pub fn whole_process(program: &str, options: &str, file: &Path) -> f64 {
    timed(5, || {
        assert!(
            Command::new(program)
                .args(options.split(' '))
                .arg(file)
                .output()
                .unwrap()
                .status
                .success()
        )
    })
}

fn range_after_a_key() -> f64 {
    let (mut terminal, _home) = opened(Path::new("sample:data-hall"));
    terminal.send(" Z\x1b[C\r m\x1b[C2000");
    let range = |terminal: &pty::Terminal| {
        let screen = terminal.screen();
        let line = screen
            .lines()
            .find(|line| line.contains("Meets in") || line.contains("Chance to meet"))?;
        Some(line.split('│').nth(1)?.to_string()).filter(|line| !line.contains("(old)"))
    };
    let press = |index: usize| {
        terminal.drain(Duration::from_millis(400));
        let (before, start) = (range(&terminal), Instant::now());
        terminal.send(["0", "\x7f"][index % 2]);
        terminal.wait_until(|terminal| range(terminal).is_some_and(|now| Some(now) != before));
        start.elapsed().as_secs_f64()
    };
    median((0..20).map(press).collect())
}

fn default_draws(work: &str, file: &Path) {
    let found = run("uncertainty", file, &["--factor", "3"]);
    let remark = format!(
        "{} draws, {} inputs {}",
        found.results["draws"],
        found.results["inputs"].as_array().unwrap().len(),
        verdict("3 s", found.seconds <= 3.0)
    );
    show(work, found.seconds, &remark);
}

pub fn all() {
    if let Some(tree) = scram_example("SmallTree") {
        let [ours, tenfold] = ["1e6", "1e7"].map(|draws| {
            whole_process(
                NUBAR,
                &format!("uncertainty --at 8760 --draws {draws}"),
                &tree,
            )
        });
        let theirs = whole_process("scram", "--uncertainty true --num-trials 1000000", &tree);
        show(
            "SmallTree, a million draws",
            ours,
            &format!(
                "SCRAM {theirs:.2} s {}",
                verdict("10x", theirs >= 10.0 * ours)
            ),
        );
        show(
            "ten times the draws",
            tenfold,
            &verdict("at most 10x", tenfold <= 10.0 * ours),
        );
    }
    let seconds = range_after_a_key();
    show(
        "the data hall's range, after a key",
        seconds,
        &verdict("100 ms", seconds <= 0.1),
    );
    default_draws("campus", &models::scenario("campus"));
    let Some(folder) = std::env::var_os("TOPOLOGY_ZOO") else {
        return println!("  set TOPOLOGY_ZOO to a folder of Internet Topology Zoo files");
    };
    let mut root: Value =
        serde_yaml::from_str(&import(&Path::new(&folder).join("Cogentco.gml"))).unwrap();
    root["target"] = "70%".into();
    root["system"]["edges"]
        .as_sequence_mut()
        .unwrap()
        .iter_mut()
        .for_each(|edge| edge["p"] = "0.99".into());
    default_draws(
        "Cogentco, each link",
        &saved(
            "uncertain-Cogentco.yaml",
            &serde_yaml::to_string(&root).unwrap(),
        ),
    );
}
