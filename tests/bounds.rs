//! A bounded value never passes as a full one, in any command or format.

#[path = "support/command.rs"]
mod command;
#[path = "support/pty.rs"]
#[expect(dead_code, reason = "only waiting for text is needed")]
mod pty;

use command::{json, shell};

/// Leaves time for the first run alone.
const HASTY: &str = "--time-limit 1e-9";

/// A torus of 81 nodes, which no frontier holds.
fn torus(p: &str) -> String {
    let links = (0..81).flat_map(|node| {
        [
            (node, (node + 9) % 81),
            (node, node / 9 * 9 + (node + 1) % 9),
        ]
    });
    let links: Vec<String> = links
        .map(|(from, to)| format!("{{from: n{from}, to: n{to}}}"))
        .collect();
    format!(
        "params: {{link: {p}}}\nsystem: {{kind: network, terminals: [n0, far], defaults: {{edge: {{p: link, mu: 1}}}}, edges: [{}, {{from: n40, to: far}}]}}",
        links.join(", ")
    )
}

#[test]
fn json_has_midpoints_between_bounds_and_text_only_shared_digits() {
    let model = torus("0.99");
    let rough = json(&format!("nubar eval - {HASTY}"), &model);
    let fine = json("nubar eval - --digits 5 --time-limit 1h", &model);
    for key in ["availability", "unavailability", "failure_frequency"] {
        let [low, high] = [0, 1].map(|end| rough["bounds"][key][end].as_f64().unwrap());
        assert!(((low + high) / 2.0 / rough[key].as_f64().unwrap() - 1.0).abs() < 1e-13);
        assert!((low..high).contains(&fine[key].as_f64().unwrap()), "{key}");
    }
    // The spur, the four links of either end of the way across, or the six around it and a neighbour.
    let truth = 0.01 + 0.99 * (2.0 * 1e-8 + 8.0 * 1e-12);
    let text = shell("nubar eval - --digits 5 --time-limit 1h", &model);
    let row = text
        .out
        .lines()
        .find(|line| line.starts_with("Unavailability  "))
        .unwrap();
    let shown = row.split_whitespace().last().unwrap();
    assert!(shown.len() >= 8, "{shown}");
    assert_eq!(shown, format!("{truth:.*}", shown.len() - 2));
    assert!(text.out.contains("Unavailability, bounded by") && text.err.contains("bounded"));
}

#[test]
fn every_command_says_that_it_is_bounded() {
    for (command, mark) in [
        ("eval - --format csv", "bounds_unavailability_2"),
        ("sweep - --param link=0.99..1 --steps 2", "  bounded"),
        (
            "sweep - --time 0..9 --steps 2 --format csv",
            "bounds_availability_1",
        ),
        ("importance - --top 2", "  bounded"),
        ("importance - --format json", "\"bounds\":{\"birnbaum\":["),
        ("report -", "results are bounded"),
    ] {
        let finished = shell(&format!("nubar {command} {HASTY}"), torus("0.99"));
        assert_eq!(finished.code, Some(0), "{command}: {}", finished.err);
        assert!(finished.out.contains(mark), "{command}: {}", finished.out);
        if command.ends_with("csv") {
            let columns: Vec<usize> = finished
                .out
                .lines()
                .map(|line| line.split(',').count())
                .collect();
            assert!(columns.iter().all(|&count| count == columns[0]));
        }
    }
}

#[test]
fn what_bounds_cannot_give_is_refused() {
    let solve = format!("solve - --for link --target 'U<=0.0100001' {HASTY}");
    for (command, p, cause) in [
        (
            "eval - --exact --digits 1",
            "0.99",
            "exact fractions need every state",
        ),
        (&solve, "0.99", "not sure enough"),
        ("eval - --memory 1K", "0.99", "memory budget"),
        (&format!("eval - {HASTY}"), "0.5", "one sure digit"),
    ] {
        let finished = shell(&format!("nubar {command}"), torus(p));
        assert_eq!(finished.code, Some(1), "{command}");
        assert!(finished.err.contains(cause), "{command}: {}", finished.err);
        assert_eq!(finished.out.contains("bounded by"), p == "0.5");
    }
}

#[test]
fn the_screen_marks_bounded_results_and_weakest_parts() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("torus.yaml");
    std::fs::write(&file, torus("0.99")).unwrap();
    let mut command = portable_pty::CommandBuilder::new(command::NUBAR);
    command.args(HASTY.split(' '));
    command.arg(file);
    command.env("XDG_STATE_HOME", home.path());
    command.env("TERM", "xterm");
    let mut terminal = pty::Terminal::start(command);
    terminal.wait_for("~ bounded");
    terminal.wait_for("A ~0.990");
    terminal.send(" w\x1b[C");
    terminal.wait_until(|terminal| {
        let screen = terminal.screen();
        screen
            .lines()
            .any(|line| line.contains("far") && line.contains("~1"))
    });
}

#[test]
fn a_wide_block_that_needs_shared_parts_is_bounded_like_any_other() {
    let block = torus("0.99").replace("system:", "blocks:\n  mesh:");
    let model = block.replace("to: far", "to: far, needs: [duct]")
        + "\nshared: {duct: {p: 0.9, mu: 1}}\nsystem: {kind: series, components: [{block: mesh}]}";
    let found = json("nubar eval - --digits 4 --time-limit 1h", &model);
    let [low, high] = [0, 1].map(|end| found["bounds"]["unavailability"][end].as_f64().unwrap());
    // The spur and its duct are in series, and the torus adds about 2e-8 to them.
    let truth = 1.0 - 0.9 * 0.99 * (1.0 - 2e-8);
    assert!(
        low - 1e-8 <= truth && truth <= high + 1e-8 && high - low < 1e-4,
        "{found}"
    );
}

#[test]
fn a_cuts_share_of_a_bounded_u_has_only_sure_digits() {
    let model = torus("0.9");
    let line = format!("nubar cuts - --order 1 {HASTY}");
    let text = shell(&line, &model).out;
    let share = text
        .lines()
        .nth(2)
        .unwrap()
        .split_whitespace()
        .find(|word| word.ends_with('%'));
    let share = share.unwrap().trim_matches(['~', '%']);
    // The spur is down a tenth of the time, and all else adds 0.02% to that.
    let truth = 100.0 * 0.1 / (0.1 + 0.9 * 2.2e-4);
    match share.split_once("..") {
        Some((low, high)) => assert!(
            (low.parse().unwrap()..high.parse().unwrap()).contains(&truth),
            "{text}"
        ),
        None => assert!(
            (share.parse::<f64>().unwrap() - truth).abs() < 0.5,
            "{text}"
        ),
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_limit_holds_for_work_that_has_no_budget_of_its_own() {
    let model = "system: {kind: series, components: [{p: 0.9, mu: 1}]}";
    let finished = shell("nubar sweep - --n 1..1000000 --memory 1M", model);
    assert_eq!(finished.code, Some(1));
    assert!(
        finished
            .err
            .contains("memory limit of 1 MB; raise it with --memory"),
        "{}",
        finished.err
    );
}
