//! Inputs that invite a wrong or misleading figure, each with the right one.

#[path = "support/command.rs"]
mod command;

use command::{Finished, json, shell};
use serde_json::{Value, json};

const HERE: &str = "cd tests/fixtures/faults; nubar";

fn run(words: &str) -> Finished {
    shell(&format!("{HERE} {words}"), "")
}

fn result(words: &str) -> Value {
    json(&format!("{HERE} {words}"), "")
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in {text}");
}

#[test]
fn where_a_failure_can_help_the_frequency_is_unknown_with_the_reason() {
    assert_has(
        &run("eval nonmonotone.yaml").err,
        "a failure of b@1 can bring the system up",
    );
    let found = result("eval nonmonotone.yaml --exact");
    assert_eq!(
        [
            &found["failure_frequency"],
            &found["exact"]["failure_frequency"]
        ],
        [&Value::Null; 2]
    );
    assert_eq!(found["exact"]["availability"], "1000/1111");
    // Every Birnbaum importance is positive here, yet b helps by failing while a is down.
    let masked = "{kind: matrix, left: [1], right: [1], defaults: {p: 0.9, mu: 1},
        matrices: {m: [[a*b + (1 - a)*(1 - b)]]}, cells: [{count: 100000}]}";
    let nested = format!(
        "{{blocks: {{odd: {masked}}}, system: {{kind: series, components: [{{block: odd}}]}}}}"
    );
    for yaml in [format!("{{system: {masked}}}"), nested] {
        assert_eq!(
            json("nubar eval -", &yaml)["failure_frequency"],
            Value::Null
        );
        assert_eq!(
            json("nubar sweep - --n 1..2", &yaml)[1]["failure_rate"],
            Value::Null
        );
        assert_eq!(
            json("nubar importance - --top 1", &yaml.replace("100000", "3"))[0]["frequency_share"],
            Value::Null
        );
    }
    assert_eq!(run("eval sample:ladder-matrix").err, "");
}

#[test]
fn matrices_too_large_to_check_whole_are_checked_by_their_signs_and_say_so() {
    let all: Vec<String> = (0..30).map(|index| format!("x{index}")).collect();
    let product = |last: &str| {
        format!(
            "system: {{kind: matrix, left: [1], right: [1], defaults: {{p: 0.5, mu: 1}}, \
            matrices: {{m: [[{}*{last}]]}}, cells: [{{}}]}}",
            all.join("*")
        )
    };
    assert_has(
        &shell("nubar eval -", product("y")).err,
        "assume that no failure",
    );
    assert_has(
        &shell("nubar eval -", product("(1 - y)")).err,
        "a failure of y@1 can",
    );
}

#[test]
fn digits_that_cancel_or_decay_are_right_or_left_out() {
    // With b down, U is a's 1e-13, against 0.3 + 7e-14.
    assert_has(&run("importance nonmonotone-raw.yaml").out, "3.333333e-13");
    // The share is 2.876570e-19565586820.
    let share = result("importance late.yaml --at 100y")[0]["frequency_share"].to_string();
    let text = run("importance late.yaml --at 100y").out;
    for shown in [&share, &text] {
        let is_right = |digits: &str| shown.contains(&format!("{digits}e-19565586820"));
        assert!(
            ["2.9", "2.88", "2.877", "2.8766", "2.87657"]
                .into_iter()
                .any(is_right),
            "{shown}"
        );
    }
    assert_eq!(result("formula slope.yaml")["asymptote"]["slope"], 3.6e-16);
}

#[test]
fn a_reliability_too_small_to_hold_is_an_error_for_every_command() {
    let yaml = "system: {kind: series, components: [{mttf: 1 s, mu: 0}]}";
    for words in [
        "eval -",
        "sweep - --n 1..2",
        "importance -",
        "solve - --for n --target 'A>=0.5'",
    ] {
        assert_has(
            &shell(&format!("nubar {words} --at 1e7y"), yaml).err,
            "choose an earlier time",
        );
    }
}

#[test]
fn solving_finds_narrow_windows_and_far_values() {
    assert_has(
        &run("solve street.yaml --for n --target 'availability>=0.97555'").out,
        "n = 6 is the largest that",
    );
    assert_has(
        &run("solve street.yaml --for n --target 'availability>=0.9756'").err,
        "out of reach",
    );
    assert_eq!(
        result("solve far.yaml --for x --target 'U>=0.001'")["value"],
        0.001
    );
    assert_eq!(
        result("solve far.yaml --for x --target 'U<=0.001'")["value"],
        0.001
    );
    assert_eq!(
        result("solve far.yaml --for x --target 'U<=1e-300'")["value"],
        1e-300
    );
    let by_param = "{params: {n: 40}, system: {kind: strip, shape: street, width: 5, n: n, defaults: {edge: 0.9}}}";
    assert_has(
        &shell("nubar solve - --for n --target 'A>=0.97555'", by_param).out,
        "n = 4 is the smallest",
    );
    // A = x(1 − x) peaks at 1/4, and reaches 0.2499 between 0.49 and 0.51.
    let peak = "{params: {x: 0.01}, system: {kind: series, components: [{p: x}, {q: x}]}}";
    let found = shell("nubar solve - --for x --target 'A>=0.2499'", peak).out;
    assert!(
        found.contains("x = 0.49 is the smallest found")
            || found.contains("x = 0.51 is the largest found"),
        "{found}"
    );
    assert_has(
        &shell("nubar solve - --for x --target 'A>=0.26'", peak).err,
        "no x that was tried",
    );
    // Only cell 3 ends in a poor node, so the ladders on both sides of it meet the target.
    let dip = "system: {kind: ladder, defaults: {edge: 0.99}, cells: [{count: 3}, {T: 0.99}, {}]}";
    let meets = |row: &&Value| row["availability"].as_f64() >= Some(0.998);
    let rows = json("nubar sweep - --n 0..60", dip);
    let last = rows.as_array().unwrap().iter().rfind(meets).unwrap();
    assert_eq!(
        json("nubar solve - --for n --target 'A>=0.998'", dip)["value"],
        last["n"]
    );
}

#[test]
fn without_repair_the_answers_are_about_the_time_to_failure() {
    let refusal = run("solve sample:satellite --for n --target 'mtbf>=30y' --at 5y");
    assert_eq!(refusal.code, Some(1));
    assert_has(&refusal.err, "use mttf");
    // The mean life of n units in parallel is 1 + 1/2 + … + 1/n years.
    let units = "{time_unit: y, params: {life: 1}, system: {kind: parallel, components: [{mttf: life, mu: 0}]}}";
    assert_eq!(
        json("nubar solve - --for n --target 'mttf>=2y'", units)["value"],
        4
    );
    assert_eq!(
        json("nubar solve - --for n --target 'mttf>=1.5'", units)["value"],
        2
    );
    assert_eq!(
        json("nubar solve - --for life --target 'mttf>=3'", units)["value"],
        3
    );
    assert_has(
        &shell("nubar sweep - --n 1..3", units).out,
        "3  1.83333333 y",
    );
    assert_has(&run("eval mixed.yaml").err, "battery is never repaired");
}

#[test]
fn merge_keys_drop_nothing_in_silence() {
    assert_has(
        &run("eval merge-twice.yaml").err,
        "warning: line 7: << is given twice",
    );
    assert_eq!(result("eval merge-case.yaml")["availability"], 0.5);
}

#[test]
fn valid_yaml_is_read_whatever_its_parsers_make_of_it() {
    assert_eq!(result("eval emoji.json")["name"], "pump 😀");
    assert_eq!(result("eval anchor-dot.yaml")["availability"], 0.9);
    let others = "name: '\\ud83d\\ude00'\nx-é: &größe/1\n  p: 0.5\nx-b: !!map &b.2 {p: 0.5}\n\
        system: {kind: series, components: [*größe/1, {<<: *b.2}]}";
    let found = json("nubar eval -", others);
    assert_eq!(
        [&found["name"], &found["availability"]],
        [&json!("\\ud83d\\ude00"), &json!(0.25)]
    );
    let pasted = "system:\n\u{a0}\u{a0}kind:\u{a0}series\n\u{a0}\u{a0}components: [0.5]";
    assert!(nubar::Scenario::from_yaml(pasted).is_ok());
}

#[test]
fn names_are_written_so_that_other_readers_keep_them() {
    let text = run("import names.csv --edge p=0.9").out;
    for name in [
        "NO",
        "010",
        "1e3",
        "null",
        "1_000",
        "true",
        "2001-01-01",
        "0x1F",
        "1.10",
        "1.1",
        "off",
    ] {
        assert_has(&text.replace('"', "'"), &format!("from: '{name}'"));
    }
}

#[test]
fn names_in_a_report_stay_text_and_its_chart_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    assert_eq!(
        run(&format!(
            "report names-in-reports.yaml -o '{}'",
            path("a#1.md").display()
        ))
        .code,
        Some(0)
    );
    let report = std::fs::read_to_string(path("a#1.md")).unwrap();
    for part in [
        "\n1\\. Plant www\\.example.com \\:fire: \\#12",
        "http\\://",
        "(<a%231.chart.svg>)",
    ] {
        assert_has(&report, part);
    }
    roxmltree::Document::parse(&std::fs::read_to_string(path("a#1.chart.svg")).unwrap()).unwrap();
    std::os::unix::fs::symlink("/dev/null", path("nowhere")).unwrap();
    std::fs::create_dir(path("folder")).unwrap();
    for (name, code) in [("nowhere", 0), ("folder", 1)] {
        assert_eq!(
            run(&format!("report mixed.yaml -o '{}'", path(name).display())).code,
            Some(code)
        );
        assert!(!path(&format!("{name}.chart.svg")).exists());
    }
}

#[test]
fn a_file_is_replaced_only_with_its_owners_leave_and_stays_theirs() {
    use std::io::Write;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65534;
    // Each case gives the user to run as, if not the owner, the mode, and whether writing succeeds.
    let mut cases = vec![(None, 0o444, false), (None, 0o640, true)];
    if rustix::process::geteuid().is_root() {
        cases.extend([(Some(NOBODY), 0o644, false), (Some(NOBODY), 0o666, true)]);
    } else {
        // The test harness would hide what `eprintln!` prints.
        let note = "note: only root can test the replacing of another user's file";
        writeln!(std::io::stderr(), "{note}").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let set_mode = |name: &str, mode: u32| {
        std::fs::set_permissions(path(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    set_mode("", 0o777);
    assert_eq!(
        shell(
            &format!("cp '{}' '{}'", command::NUBAR, path("nubar").display()),
            ""
        )
        .code,
        Some(0)
    );
    for (user, mode, may_write) in cases {
        let name: &str = &format!("{mode:o}.md");
        std::fs::write(path(name), "old").unwrap();
        set_mode(name, mode);
        let before = path(name).metadata().unwrap();
        let mut report = std::process::Command::new(path("nubar"));
        report
            .args(["report", "sample:fan", "-o", name])
            .current_dir(folder.path());
        if let Some(user) = user {
            report.uid(user).gid(user);
        }
        assert_eq!(report.output().unwrap().status.success(), may_write);
        let after = path(name).metadata().unwrap();
        assert_eq!(
            (
                after.uid(),
                after.gid(),
                after.mode() & 0o777,
                after.len() > 3
            ),
            (before.uid(), before.gid(), mode, may_write)
        );
    }
}

#[test]
fn a_standby_group_keeps_to_the_memory_budget() {
    let row = "{mttf: 1000, mttr: 2, start: 0.98, count: 446}";
    let model = format!("system: {{kind: standby, components: [{row}, {row}]}}");
    let refused = shell("nubar eval - --memory 10M", model);
    assert!(
        refused.code == Some(1) && refused.err.contains("raise --memory"),
        "{}",
        refused.err
    );
}

#[test]
fn tabs_that_indent_nothing_are_harmless() {
    let yaml = "system:\n  kind: series\n\t\n\t# two parts\n  components:\n    -\t0.5\n \t \n    - \t{p: 0.5}\n";
    assert_eq!(json("nubar eval -", yaml)["availability"], 0.25);
}
