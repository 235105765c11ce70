//! The commands, their JSON and their exit codes, which are a contract.

#[path = "support/command.rs"]
mod command;

use command::{json, shell};
use serde_json::{Value, json};

const PAIR: &str = "name: Pair\nparams: {up: 0.9, fix: 2 h}\nsystem: {kind: parallel, components: [{name: fan, p: up, mttr: fix, count: 2}]}";

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|row| row[key].clone())
        .collect()
}

#[test]
fn eval_prints_every_measure() {
    let expected = json!({
        "name": "Pair", "time_unit": "h", "components": 2,
        "availability": 0.99, "unavailability": 0.01, "nines": 2.0, "downtime_minutes_per_year": 5256.0,
        "failure_frequency": 0.01, "failure_rate": 0.0101010101010101, "mean_up_time": 99.0, "mean_down_time": 1.0, "mean_cycle_time": 100.0,
        "exact": {"availability": "99/100", "unavailability": "1/100", "failure_frequency": "1/100", "failure_rate": "1/99"},
    });
    assert_eq!(json("nubar eval - --exact", PAIR), expected);
    assert_eq!(
        shell("nubar eval - --format csv", PAIR).out.lines().nth(1),
        Some("Pair,h,2,0.99,0.01,2,5256,0.01,0.0101010101010101,99,1,100")
    );
    let timing = json("nubar eval - --timing", PAIR)["timing"].clone();
    assert_eq!(
        timing
            .as_object()
            .unwrap()
            .iter()
            .filter(|(_, seconds)| seconds.is_number())
            .map(|(key, _)| key)
            .collect::<Vec<_>>(),
        ["load_s", "compile_s", "evaluate_s"]
    );
}

#[test]
fn values_beyond_a_float_are_strings_and_unknown_ones_null() {
    assert_eq!(
        json("nubar eval - --set up=1e-400 --set FIX=1", PAIR)["availability"],
        "2e-400"
    );
    assert_eq!(json("nubar eval - --set up=1", PAIR)["mean_up_time"], "inf");
    let unrated = "system: {kind: series, components: [{p: 0.9, mu: 1}, {name: valve, p: 0.5}]}";
    assert_eq!(
        json("nubar eval -", unrated)["failure_frequency"],
        Value::Null
    );
    assert!(
        shell("nubar eval -", unrated)
            .err
            .contains("valve has no failure or repair rate")
    );
    assert_eq!(
        column(
            &json("nubar sweep - --n 1..2", unrated),
            "failure_frequency"
        ),
        json!([0.1, null])
    );
}

#[test]
fn sweeps_include_both_ends() {
    let over_n = json("nubar sweep - --n 1..3", PAIR);
    assert_eq!(
        [
            column(&over_n, "n"),
            column(&over_n, "components"),
            column(&over_n, "unavailability")
        ],
        [
            json!([1, 2, 3]),
            json!([1, 2, 3]),
            json!([0.1, 0.01, 0.001])
        ]
    );
    assert_eq!(
        column(
            &json("nubar sweep - --param up=50%..0.9 --steps 3", PAIR),
            "unavailability"
        ),
        json!([0.25, 0.09, 0.01])
    );
    assert_eq!(
        column(
            &json("nubar sweep - --param fix=1..100 --steps 3 --log", PAIR),
            "fix"
        ),
        json!([1, 10, 100])
    );
    let over_time = json("nubar sweep - --time 0..1y --steps 2", PAIR);
    assert_eq!(
        [
            column(&over_time, "time"),
            column(&over_time, "availability")
        ],
        [json!([0, 8760]), json!([1.0, 0.99])]
    );
}

#[test]
fn results_without_repair_are_labelled_for_what_they_are() {
    let text = shell("nubar eval sample:satellite --at 10y", "").out;
    // R = 4r³ − 3r⁴ with r = e^−¼.
    for line in [
        "Reliability R(t)      0.7858278874",
        "Hazard rate h(t)",
        "Mean time to failure  23.3333333 y",
    ] {
        assert!(text.contains(line), "{text}");
    }
    assert!(
        shell("nubar eval - --at 1", PAIR)
            .out
            .contains("Availability A(t)")
    );
    assert!(
        json("nubar eval -", PAIR)
            .get("mean_time_to_failure")
            .is_none()
    );
}

#[test]
fn importance_formula_and_solve_print_their_objects() {
    assert_eq!(
        json("nubar importance -", PAIR)[1],
        json!({"name": "fan[2]", "birnbaum": 0.1, "criticality": 1.0, "frequency_share": 0.5, "raw": 10.0, "rrw": "inf"})
    );
    let formula = json!({
        "generating_function": {"availability": "p*z / ((1 - z)*(1 - (1 - p)*z))", "failure_frequency": "lam*p*z / (1 - (1 - p)*z)**2"},
        "eigenvalues": [1.0, 0.1], "asymptote": null,
    });
    assert_eq!(json("nubar formula -", PAIR), formula);
    let solved = json(
        "nubar solve - --for n --target 'availability>=0.99999'",
        PAIR,
    );
    assert_eq!(
        [
            &solved["value"],
            &solved["components"],
            &solved["unavailability"]
        ],
        [&json!(5), &json!(5), &json!(1e-5)]
    );
}

#[test]
fn imports_evaluate() {
    let network = json(
        "nubar import tests/fixtures/import/quirks.gml --edge p=0.9,mu=1 --node p=0.5,mu=1 --terminals 'Zürich,Twin (1)' | nubar eval -",
        "",
    );
    assert_eq!(network["availability"], 0.25 * (1.0 - 0.01 * (1.0 - 0.405)));
    assert_eq!(
        json(
            "nubar import - --kind k-out-of-n --k 2 | nubar eval -",
            "Name;Availability;Qty\nPump;0,9;3\n"
        )["availability"],
        0.972
    );
}

#[test]
fn exit_codes_tell_bad_input_from_a_wrong_call() {
    let cases = [
        ("nubar eval missing.yaml", 1, "missing.yaml: cannot read it"),
        ("nubar eval - --set down=1", 1, "unknown param"),
        (
            "nubar eval - --set up=2",
            1,
            "line 3: system.components[0].p: the param up: \"2\" is above 1",
        ),
        (
            "nubar solve - --for fix --target 'availability>=0.999'",
            1,
            "out of reach",
        ),
        ("nubar sweep sample:metro-network --n 1..3", 1, "no size n"),
        ("nubar formula sample:backbone", 1, "components differ"),
        ("nubar sweep -", 2, "required"),
        ("nubar sweep - --n 5..1", 2, "smaller first"),
        (
            "nubar solve - --for n --target 'speed>=1'",
            2,
            "unknown measure",
        ),
        ("nubar", 2, "nubar eval FILE"),
    ];
    for (line, code, message) in cases {
        let finished = shell(line, PAIR);
        assert!(
            finished.code == Some(code)
                && finished.err.contains(message)
                && finished.out.is_empty(),
            "{line}: {:?} {}",
            finished.code,
            finished.err
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for command in [
        "sweep sample:uniform-ladder --n 1..5000",
        "importance - --format csv",
    ] {
        let finished = shell(
            &format!("(nubar {command}; echo $? >&2) | head -c 1"),
            PAIR.replace("count: 2", "count: 20000"),
        );
        assert_eq!(finished.err, "0\n");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let hostile = PAIR
        .replace("name: fan", r#"name: "=1+1|<b>\e[2J\x9b""#)
        .replace("name: Pair", "name: \"<script>```\"");
    assert!(
        shell("nubar importance - --format csv", &hostile)
            .out
            .contains("\n'=1+1|<b>\\x1b[2J\\x9b[1],")
    );
    assert_eq!(
        json("nubar importance -", &hostile)[0]["name"],
        "=1+1|<b>\x1b[2J\u{9b}[1]"
    );
    for command in [
        "importance -",
        "importance - --format json",
        "report -",
        "import -",
    ] {
        assert!(
            !shell(&format!("nubar {command}"), &hostile)
                .out
                .contains(['\x1b', '\u{9b}']),
            "{command}"
        );
    }
    let report = shell("nubar report -", &hostile).out;
    assert!(
        report.starts_with("# &lt;script&gt;\\`")
            && report.contains("| =1+1\\|&lt;b&gt;")
            && report.contains("\n````yaml\n"),
        "{report}"
    );
}

#[test]
fn a_report_has_results_weakest_parts_a_chart_and_the_model() {
    let folder = tempfile::tempdir().unwrap();
    for sample in ["backbone", "metro-network", "satellite"] {
        assert_eq!(
            shell(
                &format!(
                    "nubar report sample:{sample} -o {}/out.md",
                    folder.path().display()
                ),
                ""
            )
            .code,
            Some(0)
        );
        let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
        for part in [
            "| Availability | 0",
            "## Weakest parts",
            "(<out.chart.svg>)",
            "```yaml\nversion: 1\n",
        ] {
            assert!(read("out.md").contains(part), "{sample}: {part}");
        }
        assert!(
            roxmltree::Document::parse(&read("out.chart.svg"))
                .unwrap()
                .descendants()
                .any(|node| node
                    .attribute("points")
                    .is_some_and(|points| points.len() > 100))
        );
    }
}

#[test]
fn completions_the_manual_and_the_schema_are_built_in() {
    for (command, part) in [
        ("completions bash", "--exact"),
        ("completions zsh", "--target"),
        ("man", "NUBAR SWEEP"),
        ("schema", "$schema"),
        ("samples", "sample:street"),
        ("samples fan", "hubs:"),
    ] {
        assert!(
            shell(&format!("cd / && nubar {command}"), "")
                .out
                .contains(part),
            "{command}"
        );
    }
}

#[test]
fn a_small_file_that_asks_too_much_is_refused_within_a_memory_cap() {
    let doubling = |levels: usize, first: &str, next: fn(usize) -> String| {
        (1..levels).fold(first.to_string(), |text, level| text + &next(level))
    };
    let cases = [
        ("yaml", "system: {kind: series, components: [{p: 0.9, count: 1e30}]}".to_string(), "10 million components"),
        ("yaml", "system: {kind: ladder, n: 9000000, defaults: {edge: 0.9}}".into(), "10 million components"),
        ("yaml", "system: {kind: series, components: [1e-999999999999999999999]}".into(), "10,000"),
        ("yaml", format!("system: {}", "[".repeat(100_000)), "64 levels"),
        ("yaml", format!("system:\n{}x", "- ".repeat(100_000)), "64 levels"),
        ("yaml", doubling(40, "x-0: &a0 [1, 1]\n", |level| format!("x-{level}: &a{level} [*a{0}, *a{0}]\n", level - 1)), "256 MB"),
        ("yaml", doubling(99, "x-0: &a0 [1]\n", |level| format!("x-{level}: &a{level} [*a{}]\n", level - 1)), "64 levels"),
        ("yaml", doubling(40, "system: {kind: series, components: [{block: b39}]}\nblocks:\n  b0: {kind: series, components: [0.9]}\n", |level| format!("  b{level}: {{kind: series, components: [{{block: b{}, count: 2}}]}}\n", level - 1)), "10 million components"),
        ("yaml", doubling(99, "system: {kind: series, components: [{block: b98}]}\nblocks:\n  b0: {kind: series, components: [0.9]}\n", |level| format!("  b{level}: {{kind: series, components: [{{block: b{}}}]}}\n", level - 1)), "64 levels"),
        ("yaml", "system: {kind: consecutive, k: 900000, circular: true, components: [{p: 0.9, count: 1000000}]}".into(), "memory budget"),
        ("yaml", "system: {kind: strip, shape: street, width: 40, n: 30000, defaults: {edge: 0.9}}".into(), "200,000 edges and nodes"),
        ("yaml", format!("system: {{kind: matrix, left: [1], right: [1], cells: [{{}}], matrices: {{m: [[{}1]]}}}}", doubling(40, "", |level| format!("(1-x{level})*"))), "4,096 terms"),
        ("gml", "graph [ ".repeat(100_000), "64 levels"),
        ("graphml", "<graphml>".repeat(100_000), "64 levels"),
        ("graphml", "<!DOCTYPE g [<!ENTITY a \"aa\">]><graphml>&a;</graphml>".into(), "entities"),
        ("csv", "p,Qty\n0.9,99999999999\n".into(), "10 million components"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (extension, text, limit) in cases {
        let path = folder.path().join(format!("greedy.{extension}"));
        std::fs::write(&path, &text).unwrap();
        let finished = shell(
            &format!("ulimit -v 1000000; nubar eval {}", path.display()),
            "",
        );
        assert!(
            finished.code == Some(1) && finished.err.contains(limit),
            "{text:.80}: {:?} {}",
            finished.code,
            finished.err
        );
    }
}

#[test]
#[ignore = "needs TOPOLOGY_ZOO, a folder of files from the Internet Topology Zoo"]
fn real_topologies_match_graphillion() {
    let folder = std::env::var("TOPOLOGY_ZOO").unwrap();
    let cases = [
        ("Abilene.gml", 14, 0.9988908700540167),
        ("Abilene.graphml", 14, 0.9988908700540167),
        ("Geant2012.gml", 61, 0.9209909227231415),
        ("Ntt.gml", 216, 0.0),
        ("Interoute.gml", 158, 0.9313874594187207),
        ("Cogentco.gml", 245, 0.721695772798614),
        ("Cogentco.graphml", 245, 0.721695772798614),
        ("Kdl.gml", 899, 0.4199275322663643),
    ];
    for (file, links, availability) in cases {
        let found = json(
            &format!("nubar import '{folder}/{file}' --edge p=0.99,mu=1 | nubar eval -"),
            "",
        );
        assert!(
            found["components"] == links
                && (found["availability"].as_f64().unwrap() - availability).abs()
                    <= 1e-11 * availability,
            "{file}: {found}"
        );
    }
}

#[test]
fn sla_estimates_a_miss_beside_the_exact_means_and_refuses_what_it_cannot_simulate() {
    let pair = "system: {kind: parallel, components: [{lambda: 0.002, mu: 0.125, count: 2}]}";
    let found = json("nubar sla - --window 30d --allow 2h", pair);
    let number = |key: &str| found[key].as_f64().unwrap();
    let chance = number("miss_probability");
    let down = (0.002f64 / 0.127).powi(2);
    assert!(number("low") < chance && chance < number("high") && number("high") < 1.1 * chance);
    assert!((chance / 0.0266581466 - 1.0).abs() < 0.05);
    assert!((number("mean_downtime") / (720.0 * down) - 1.0).abs() < 1e-12);
    assert!((number("mean_outages") / (720.0 * down * 0.25) - 1.0).abs() < 1e-12);
    assert_eq!(
        shell("nubar sla - --window 30d --allow 0% --format csv", pair)
            .out
            .lines()
            .nth(1)
            .map(|row| &row[..24]),
        Some(",h,720,720,0,0,0,exact,1")
    );
    let unrated = "system: {kind: series, components: [{name: fan, p: 0.9}]}";
    for (arguments, cause) in [
        (
            "- --window 30d --allow 1h",
            "fan has an availability but no rate",
        ),
        (
            "sample:ladder-matrix --window 30d --allow 1h",
            "a matrix does not say",
        ),
        (
            "sample:satellite --window 30d --allow 1h",
            "nothing is repaired",
        ),
        ("sample:backbone --window 30d --allow 0.9999", "has no unit"),
        ("sample:backbone --window 0 --allow 1h", "window is empty"),
        ("sample:backbone --window 30d --allow 101%", "above 1"),
        ("sample:street --window 1e6y --allow 1h", "shorter window"),
    ] {
        let refusal = shell(&format!("nubar sla {arguments}"), unrated).err;
        assert!(refusal.contains(cause), "{arguments}: {refusal}");
    }
}
