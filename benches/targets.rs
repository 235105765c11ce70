//! Measures nubar against its speed targets: `cargo bench`, or `cargo bench -- WORD` for some.

mod agreements;
mod baselines;
mod crossings;
mod dependence;
mod designs;
mod ducts;
mod hidden;
mod importing;
mod models;
mod operation;
mod planning;
#[path = "../tests/support/pty.rs"]
#[expect(dead_code, reason = "the benchmark never resizes its terminal")]
mod pty;
mod spellings;
mod uncertainty;
mod wide;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use nubar::Scenario;
use num_rational::BigRational;

const NUBAR: &str = env!("CARGO_BIN_EXE_nubar");
const MB: f64 = 1024.0 * 1024.0;

fn main() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    if let [flag, work, file] = &arguments[..]
        && flag == "--child"
    {
        return child(work, Path::new(file));
    }
    let groups: &[(&str, fn())] = &[
        ("keys", keys),
        ("keys in ducts", shared_keys),
        ("figures", figures),
        ("engine", engine),
        ("exact", exact),
        ("networks", networks),
        ("wide", wide::all),
        ("sharing", dependence::sharing),
        ("spellings", spellings::all),
        ("operation", operation::all),
        ("crossings", crossings::all),
        ("trees", dependence::trees),
        ("planning", planning::planning),
        ("designs", designs::all),
        ("uncertainty", uncertainty::all),
        ("hidden", hidden::all),
        ("loading", loading),
        ("memory", memory),
        ("agreements", agreements::agreements),
        ("importing", importing::importing),
    ];
    for (name, group) in groups.iter().filter(|(name, _)| {
        arguments.is_empty()
            || arguments
                .iter()
                .any(|word| name.split(' ').any(|own| own == word))
    }) {
        println!("\n{name}");
        group();
    }
}

/// Writes a model where the peers' script finds it too.
fn saved(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

/// A topology as a scenario, with every link at p = 0.99.
fn import(topology: &Path) -> String {
    let output = Command::new(NUBAR)
        .arg("import")
        .arg(topology)
        .args(["--edge", "p=0.99,mu=1"])
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// The median of several runs, in seconds.
fn timed<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let mut once = |_| {
        let start = Instant::now();
        let result = black_box(work());
        (start.elapsed().as_secs_f64(), result).0
    };
    median((0..runs).map(&mut once).collect())
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn show(work: &str, seconds: f64, beside: &str) {
    println!("  {work:<52}{:>11.3} ms  {beside}", seconds * 1e3);
}

fn verdict(target: &str, is_met: bool) -> String {
    format!("[{target}: {}]", if is_met { "met" } else { "MISSED" })
}

/// Starts the interface on a file, with a folder of its own for the journal, and waits for the results.
fn opened(file: &Path) -> (pty::Terminal, tempfile::TempDir) {
    let home = tempfile::tempdir().unwrap();
    let mut command = portable_pty::CommandBuilder::new(NUBAR);
    command.arg(file);
    [
        ("XDG_STATE_HOME", home.path().to_str().unwrap()),
        ("LC_ALL", "C.UTF-8"),
    ]
    .into_iter()
    .for_each(|(name, value)| command.env(name, value));
    let mut terminal = pty::Terminal::start(command);
    terminal.wait_for("a year");
    (terminal, home)
}

/// The median and 99th percentile from a key to the painted, current results.
fn key_latency(file: &Path, to_the_cell: &str, presses: usize) -> (f64, f64) {
    let (mut terminal, _home) = opened(file);
    let result = |terminal: &pty::Terminal| -> String {
        let screen: String = terminal.screen();
        let digits = |label: &str| screen.split(label).nth(1)?.split(' ').next();
        ["│A ", "│ν "].into_iter().filter_map(digits).collect()
    };
    let is_current = |terminal: &pty::Terminal| {
        let screen: String = terminal.screen();
        let title: Option<&str> = ["╭ Results", "╭ Whole system"]
            .into_iter()
            .find_map(|title| screen.split(title).nth(1)?.lines().next());
        title.is_some_and(|rest| !rest.contains("updating"))
    };
    terminal.send(format!("{to_the_cell}0.5"));
    terminal.wait_until(|terminal| terminal.screen().contains("[0.5") && is_current(terminal));
    terminal.drain(Duration::from_secs(1));
    let mut press = |index: usize| {
        let before = result(&terminal);
        let start = Instant::now();
        terminal.send(if index.is_multiple_of(2) {
            (1 + index % 9).to_string()
        } else {
            "\x7f".into()
        });
        terminal.wait_until(|terminal| result(terminal) != before && is_current(terminal));
        let latency = start.elapsed().as_secs_f64();
        terminal.drain(Duration::from_millis(40));
        latency
    };
    let mut times: Vec<f64> = (0..presses).map(&mut press).collect();
    times.sort_by(f64::total_cmp);
    (times[presses / 2], times[presses * 99 / 100 - 1])
}

fn keys() {
    let (small, slowest) = key_latency(&saved("ladder-10.yaml", &models::ladder(10)), "", 300);
    show(
        "key to result, 10-cell ladder",
        small,
        &format!("99th percentile {:.2} ms", slowest * 1e3),
    );
    for (name, text) in [
        ("ladder-1000000", models::ladder(1_000_000)),
        ("half-of-10000", models::half_of(10_000)),
        ("grid-10", models::grid(10)),
    ] {
        let (median, slowest) = key_latency(&saved(&format!("{name}.yaml"), &text), "", 300);
        let verdict = verdict(
            "within 3x, and one frame",
            median <= 3.0 * small && slowest <= 1.0 / 60.0,
        );
        show(
            &format!("key to result, {name}"),
            median,
            &format!("99th percentile {:.2} ms {verdict}", slowest * 1e3),
        );
    }
}

/// In a shared part, and in a part that needs one.
fn shared_keys() {
    let ladder = ("ducted ladder", ducts::ladder(1_000_000), " $ G");
    let network = ducts::cogentco().map(|text| ("ducted Cogentco", text, " $"));
    for (name, text, to_a_duct) in [ladder].into_iter().chain(network) {
        let file = saved("ducts.yaml", &text);
        for (part, to_the_cell) in [("a duct", to_a_duct), ("a link in one", "")] {
            let (median, slowest) = key_latency(&file, to_the_cell, 300);
            let verdict = verdict("one frame", slowest <= 1.0 / 60.0);
            show(
                &format!("key to result, {name}, {part}"),
                median,
                &format!("99th percentile {:.2} ms {verdict}", slowest * 1e3),
            );
        }
    }
}

/// Figures that reach many parts of a million different cells, or that lie in a block.
fn figures() {
    let ladder = models::ladder(1_000_000);
    let by_param = format!(
        "params: {{repair: 1}}\n{}",
        ladder.replace("mu: 1", "mttr: repair")
    );
    let site = "blocks: {site: {kind: parallel, components: [{p: 0.5, mu: 1}, {q: 1e-7, mu: 1}]}}";
    let with_sites = format!(
        "{site}\n{}",
        ladder.replace("mu: 1}", "mu: 1}, node: {block: site}")
    );
    let indented = ladder.replace("system:", "rails:").replace('\n', "\n  ");
    let as_block =
        format!("system: {{kind: series, components: [{{block: rails}}]}}\nblocks:\n  {indented}");
    let to_the_fourth_setting: &str = "\t\x1b[C\x1b[C\x1b[C";
    let into_the_last_setting: &str = "\t\x1b[F\r";
    for (name, text, to_the_cell) in [
        ("a param", by_param, to_the_fourth_setting),
        ("a default", ladder, to_the_fourth_setting),
        (
            "a part of every node's block",
            with_sites,
            into_the_last_setting,
        ),
        ("a cell of a ladder that is a block", as_block, "\r"),
    ] {
        let (median, slowest) = key_latency(&saved("figures.yaml", &text), to_the_cell, 100);
        let beside = format!(
            "99th percentile {:.0} ms {}",
            slowest * 1e3,
            verdict("100 ms", slowest <= 0.1)
        );
        show(&format!("key to result, {name}"), median, &beside);
    }
    let rows = models::half_of(100_000);
    let rows = format!("params: {{x: 0.5}}\n{}    - {{p: x, mu: 1}}\n", rows);
    for (name, text) in [
        ("k-out-of-n", rows.clone()),
        ("series", rows.replace("k-out-of-n\n  k: 50000", "series")),
    ] {
        let file = saved("sweep.yaml", &text);
        let run = |words: &[&str]| {
            timed(5, || {
                assert!(
                    Command::new(NUBAR)
                        .args(words)
                        .arg(&file)
                        .output()
                        .unwrap()
                        .status
                        .success()
                )
            })
        };
        let once = run(&["eval"]);
        let sweep = run(&["sweep", "--param", "x=0.1..0.9", "--steps", "100"]);
        let beside = format!(
            "{:.2}x one eval {}",
            sweep / once,
            verdict("2x", sweep <= 2.0 * once)
        );
        show(
            &format!("100 values of a param, 100,000 rows, {name}"),
            sweep,
            &beside,
        );
    }
}

fn engine() {
    let load = |name: &str, text: String| Scenario::load(saved(name, &text)).unwrap();
    for (name, scenario) in [
        (
            "5,000-out-of-10,000",
            load("half-of-10000.yaml", models::half_of(10_000)),
        ),
        (
            "10,000 different ladder cells",
            load("ladder-10000.yaml", models::ladder(10_000)),
        ),
    ] {
        show(
            name,
            timed(21, || scenario.evaluate().unwrap()),
            "see peers.py",
        );
    }
    let cells = models::ladder_cells(1_000_000);
    let million = load("ladder-1000000.yaml", models::ladder(1_000_000));
    let (availability, _) = baselines::four_state_loop::<f64>(&cells);
    assert!((million.evaluate().unwrap().availability.to_f64() / availability - 1.0).abs() < 1e-8);
    // In turns, so that a busy moment on the machine falls on all three alike.
    let turn = |_| {
        [
            timed(1, || baselines::four_state_loop::<f64>(black_box(&cells))),
            timed(1, || million.evaluate().unwrap()),
            timed(1, || all_importance(&million)),
        ]
    };
    let turns: Vec<[f64; 3]> = (0..15).map(turn).collect();
    let [plain, own, importance] =
        [0, 1, 2].map(|work| median(turns.iter().map(|turn| turn[work]).collect()));
    show("a million different cells, plain f64 loop", plain, "");
    show(
        "a million different cells",
        own,
        &verdict("within 2x", own <= 2.0 * plain),
    );
    show(
        "importance of a million different cells",
        importance,
        &verdict("within 10x of one evaluation", importance <= 10.0 * own),
    );
    let uniform = load("uniform.yaml", models::uniform_ladder(1_000_000));
    let squared = timed(101, || uniform.evaluate().unwrap());
    show(
        "a million identical cells",
        squared,
        &verdict("100x faster than the loop", 100.0 * squared <= plain),
    );
}

/// All five measures of every component.
fn all_importance(scenario: &Scenario) {
    let use_all = |part: nubar::Importance| {
        black_box((
            part.birnbaum(),
            part.criticality(),
            part.frequency_share(),
            part.raw(),
            part.rrw(),
        ));
    };
    scenario.for_each_importance(use_all).unwrap();
}

fn exact() {
    let fraction = |p: f64| BigRational::new(((p * 1e6).round() as i64).into(), 1_000_000.into());
    let cells: Vec<[BigRational; 3]> = models::short_ladder_cells(1000)
        .into_iter()
        .map(|cell| cell.map(fraction))
        .collect();
    let scenario =
        Scenario::from_yaml(&models::ladder_of(models::short_ladder_cells(1000))).unwrap();
    let mut found = None;
    let plain = timed(1, || {
        found = Some(baselines::four_state_loop::<BigRational>(&cells))
    });
    let exact = scenario.evaluate_exact().unwrap();
    assert_eq!(
        found,
        Some((exact.availability, exact.failure_frequency.unwrap()))
    );
    let own = timed(7, || scenario.evaluate_exact().unwrap());
    show("1,000 different cells, plain BigRational", plain, "");
    show(
        "1,000 different cells",
        own,
        &verdict("100x faster", 100.0 * own <= plain),
    );
}

/// In a process of its own: seconds, the peak of its memory, and its memory at the end, in bytes.
fn in_child(work: &str, file: &Path) -> [f64; 3] {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--child", work])
        .arg(file)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let numbers: Vec<f64> = String::from_utf8_lossy(&output.stdout)
        .split_whitespace()
        .map(|number| number.parse().unwrap())
        .collect();
    numbers.try_into().unwrap()
}

fn child(work: &str, file: &Path) {
    let start = Instant::now();
    let kept: Box<dyn std::any::Any> = match work {
        "serde_yaml" => Box::new(
            serde_yaml::from_str::<serde_yaml::Value>(&std::fs::read_to_string(file).unwrap())
                .unwrap(),
        ),
        _ => Box::new(Scenario::load(file).unwrap()),
    };
    match (work, kept.downcast_ref::<Scenario>()) {
        ("evaluate", Some(scenario)) => drop(black_box(scenario.evaluate().unwrap().availability)),
        ("importance", Some(scenario)) => all_importance(scenario),
        _ => {}
    }
    let seconds = start.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let bytes = |key: &str| {
        status
            .split(key)
            .nth(1)
            .and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok())
            .unwrap()
            * 1024.0
    };
    println!("{seconds} {} {}", bytes("VmHWM:"), bytes("VmRSS:"));
}

fn networks() {
    let mut cases = vec![
        ("10x10 grid", saved("grid-10.yaml", &models::grid(10)), None),
        (
            "12x12 grid",
            saved("grid-12.yaml", &models::grid(12)),
            Some((60.0, 4096.0)),
        ),
        (
            "3x100,000 street",
            saved("street.yaml", &models::street(100_000, false)),
            Some((1.0, f64::INFINITY)),
        ),
        (
            "3x100,000 street, every cell different",
            saved("distinct-street.yaml", &models::street(100_000, true)),
            Some((1.0, f64::INFINITY)),
        ),
    ];
    for (name, target) in [("Cogentco", (0.2, f64::INFINITY)), ("Kdl", (5.0, 2048.0))] {
        let Some(folder) = std::env::var_os("TOPOLOGY_ZOO") else {
            continue;
        };
        let import = || import(&Path::new(&folder).join(format!("{name}.gml")));
        show(&format!("{name}, import"), timed(3, import), "");
        cases.push((
            name,
            saved(&format!("{name}.yaml"), &import()),
            Some(target),
        ));
    }
    for (name, file, target) in cases {
        let [seconds, peak, _] = in_child("evaluate", &file);
        let verdict = target.map_or("see peers.py".into(), |(time, memory)| {
            verdict(&format!("{time} s"), seconds <= time && peak / MB <= memory)
        });
        show(
            &format!("{name}, file to result"),
            seconds,
            &format!("peak {:.0} MB {verdict}", peak / MB),
        );
    }
}

fn loading() {
    let fastest = |work: &str, file: &Path| {
        (0..3)
            .map(|_| in_child(work, file))
            .min_by(|one, other| one[0].total_cmp(&other[0]))
            .unwrap()
    };
    let small = saved("rows-100000.yaml", &models::half_of(100_000));
    let large = saved("rows-1000000.yaml", &models::half_of(1_000_000));
    let [plain, plain_peak, _] = fastest("serde_yaml", &small);
    let [own, peak, _] = fastest("load", &small);
    let [tenfold, tenfold_peak, _] = fastest("load", &large);
    let memory = |peak: f64, file: &Path| {
        format!(
            "peak {:.0} MB, {:.0}x the file",
            peak / MB,
            peak / file.metadata().unwrap().len() as f64
        )
    };
    show(
        "100,000 rows, serde_yaml alone",
        plain,
        &memory(plain_peak, &small),
    );
    show(
        "100,000 rows",
        own,
        &format!(
            "{} {}",
            memory(peak, &small),
            verdict("within 3x", own <= 3.0 * plain)
        ),
    );
    show(
        "1,000,000 rows",
        tenfold,
        &format!(
            "{} {}",
            memory(tenfold_peak, &large),
            verdict(
                "within 12x of both",
                tenfold <= 12.0 * own && tenfold_peak <= 12.0 * peak
            )
        ),
    );
}

fn memory() {
    let file = saved("ladder-1000000.yaml", &models::ladder(1_000_000));
    let [seconds, peak, held] = in_child("evaluate", &file);
    show(
        "a million different cells, file to result",
        seconds,
        &format!(
            "peak {:.0} MB, holds {:.0} MB {}",
            peak / MB,
            held / MB,
            verdict("holds under 400 MB", held / MB < 400.0)
        ),
    );
    let [seconds, peak, _] = in_child("importance", &file);
    show(
        "the same, file to importance",
        seconds,
        &format!(
            "peak {:.0} MB {}",
            peak / MB,
            verdict("under 1 GB", peak / MB < 1024.0)
        ),
    );
}
