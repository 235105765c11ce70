//! Targets, spares on one row, and the answers that people read.

#[path = "support/command.rs"]
mod command;

use command::{json, shell};

#[test]
fn a_month_is_730_hours_wherever_a_time_goes() {
    let model = |mttf: &str| format!("system: {{kind: series, components: [{{{mttf}, mttr: 1}}]}}");
    let in_hours = json("nubar eval -", &model("mttf: 1460"));
    for figure in ["mttf: 2 months", "lambda: 0.5/month"] {
        assert_eq!(json("nubar eval -", &model(figure)), in_hours);
    }
    let agreement = json(
        "nubar sla - --window month --allow 99.9%",
        &model("mttf: 1460"),
    );
    assert_eq!(agreement["window"], 730);
    let spares = "system: {kind: parallel, components: [{q: 0.1, mttr: 1}]}";
    // 43.8 minutes are a thousandth of a month.
    let solved = shell(
        "nubar solve - --for n --target 'downtime<=43.8min/month'",
        spares,
    );
    assert!(
        solved.out.starts_with("n = 3 is the smallest"),
        "{}",
        solved.out
    );
}

fn part(target: &str, p: &str) -> String {
    format!("target: {target}\nsystem: {{kind: parallel, components: [{{p: {p}, mttr: 2}}]}}")
}

#[test]
fn check_exits_by_the_verdict_even_at_the_very_edge() {
    for (target, p, meets, code) in [
        ("availability >= 99.9%", "0.9995", Some(true), 0),
        ("99.9%", "0.999", Some(true), 0),
        ("99.9%", "0.99899999999999999999", Some(false), 3),
        ("downtime <= 43.8 min/month", "0.999", Some(true), 0),
        ("[99.9%, mttr <= 1 h]", "0.9995", Some(false), 3),
        ("[99.9%, mttf >= 1 y]", "0.9995", None, 1),
        ("[99.99%, mttf >= 1 y]", "0.9995", Some(false), 3),
    ] {
        let model = part(target, p);
        let found = json("nubar eval -", &model);
        assert_eq!(
            found.get("meets_target").map(|own| own.as_bool()),
            Some(meets),
            "{model}"
        );
        assert_eq!(
            shell("nubar eval - --check", &model).code,
            Some(code),
            "{model}"
        );
    }
    let without = "system: {kind: series, components: [0.9]}";
    assert!(json("nubar eval -", without).get("meets_target").is_none());
    assert_eq!(shell("nubar eval - --check", without).code, Some(1));
    assert!(
        shell("nubar eval -", part("99.9", "0.9"))
            .err
            .contains("target: \"99.9\" is above 1")
    );
}

#[test]
fn solve_sites_and_sla_start_from_the_target() {
    let model = part("99.9%", "0.9");
    assert_eq!(json("nubar solve - --for n", &model)["value"], 3);
    assert_eq!(json("nubar sla -", &model)["allowance"], 0.73);
    let line = "target: 85%\nsystem: {kind: network, terminals: all, defaults: {edge: 0.9}, edges: [{from: A, to: B}, {from: B, to: C}]}";
    let sites = json("nubar sites - --to A", line);
    assert_eq!(
        [&sites[0]["meets_target"], &sites[1]["meets_target"]],
        [false, true]
    );
}

#[test]
fn like_parts_share_a_line_and_a_standby_group_shows_its_units() {
    let ranked = shell("nubar importance sample:data-hall", "").out;
    for line in [
        "chiller ×5 ",
        "train/UPS ×2 ",
        "source/utility ",
        "source/generator (all 2) ",
    ] {
        assert_eq!(ranked.matches(line).count(), 1, "{line} in\n{ranked}");
    }
    let cuts = shell("nubar cuts sample:data-hall", "").out;
    for line in [
        "chiller + chiller (10 ways)",
        "source (utility, generator ×2)",
    ] {
        assert_eq!(cuts.matches(line).count(), 1, "{line} in\n{cuts}");
    }
    assert_eq!(
        json("nubar cuts sample:data-hall", "")
            .as_array()
            .unwrap()
            .len(),
        16
    );
    // Both cold units are down with r²/2 over 1 + r + r²/2, and a perfect spare ends all of that.
    let pair = "system: {kind: standby, components: [{name: a, mttf: 10, mttr: 1}, {name: b, mttf: 10, mttr: 1}]}";
    let lines = shell("nubar importance -", pair).out;
    let spare = lines
        .lines()
        .find(|line| line.starts_with("system/b"))
        .unwrap();
    // Without the spare, the first unit is down for 1 of 11 hours.
    assert_eq!(
        Vec::from_iter(spare.split_whitespace())[1..3],
        ["0.09090909", "1"]
    );
}

#[test]
fn constants_are_not_ranked() {
    let model = "system: {kind: parallel, components: [{name: house, p: 0}, {name: pump, p: 0.9}]}";
    assert!(!shell("nubar importance -", model).out.contains("house"));
    assert_eq!(
        json("nubar importance - --top 2", model)
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn a_report_never_replaces_an_input_or_another_reports_pictures() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| shell(&format!("cd '{}'; {line}", folder.path().display()), "");
    run("nubar samples relay-chain > m.yaml; cp m.yaml old.yaml; ln m.yaml twin.md");
    for output in ["m.yaml", "./twin.md", "old.yaml --baseline old.yaml"] {
        assert_eq!(
            run(&format!("nubar report m.yaml -o {output}")).code,
            Some(1),
            "{output}"
        );
    }
    assert_eq!(
        run("nubar samples relay-chain | cmp - m.yaml && cmp m.yaml old.yaml").code,
        Some(0)
    );
    let streamed = run("nubar report m.yaml -o /dev/stdout > out.md && cat out.md");
    assert!(streamed.out.contains("<svg"), "{}", streamed.err);
    let listed = run("nubar report m.yaml -o v1.2; nubar report m.yaml -o v1.3; ls").out;
    assert!(
        listed.contains("v1.2-system.svg") && listed.contains("v1.3-system.svg"),
        "{listed}"
    );
}

#[test]
fn a_report_opens_with_the_name_the_date_the_verdict_and_the_costs() {
    let model = "name: Pumps\ntarget: 99%\nsystem: {kind: series, components:
  [{name: pump, q: 0.1, mttr: 5, count: 2, required: 1}, {name: valve, q: 0.03, mttr: 5}]}";
    let text = shell("export SOURCE_DATE_EPOCH=86400; nubar report -", model).out;
    let places = [
        "# Pumps",
        "1970-01-02",
        "Misses the target of 99%",
        "Failures of valve account for 75% of the downtime. Without them, 3.65 d a year",
        "Failures of pump account for 24%",
        "A month allows 7.3 h of downtime. The chance of going over that is about",
        "## Results",
    ]
    .map(|part| {
        text.find(part)
            .unwrap_or_else(|| panic!("no {part} in\n{text}"))
    });
    assert!(places.is_sorted(), "{text}");
}

#[test]
fn solve_finds_the_smallest_of_two_stretches_and_says_what_it_passes_over() {
    // One pump is down for 10 h at a time, three for less, and many for the feed's 10 h again.
    let pumps = "shared: {feed: {lambda: 1e-7, mu: 0.1}}
system: {kind: parallel, components: [{lambda: 0.01, mu: 0.1, count: 2, needs: [feed]}]}";
    assert_eq!(
        json("nubar solve - --for n --target 'mttr>=4.99h'", pumps)["value"],
        1
    );
    // ν = n × 0.2 × 0.8^(n - 1), which is highest at 4 and 5, where A is below one half.
    let chain = "system: {kind: series, components: [{q: 0.2, mu: 1}]}";
    assert_eq!(
        json("nubar solve - --for n --target 'frequency>=0.4'", chain)["value"],
        5
    );
    let few = shell("nubar solve - --for n --target 'frequency<=0.01'", chain);
    assert!(
        few.code == Some(1) && few.err.contains("do not count"),
        "{}",
        few.err
    );
}

#[test]
fn a_column_called_required_counts_only_beside_a_count_and_with_numbers() {
    for (table, up) in [
        ("name,p,count,required\na,0.5,2,1\n", 0.75),
        ("name,p,count,required\na,0.5,2,yes\n", 0.25),
    ] {
        assert_eq!(json("nubar eval -", table)["availability"], up, "{table}");
    }
    let asked = shell("nubar eval -", "name,p,required\na,0.5,2\n").err;
    assert!(asked.contains("have no role: \"required\""), "{asked}");
}

#[test]
fn a_target_may_be_on_what_is_delivered() {
    // Of two units that are each down a tenth of the time, 0.2 × 50 MW is lacking on average.
    let plant = |target: &str| {
        format!(
            "target: {target}\ndemand: 100 MW\nsystem: {{kind: capacity, components: [{{name: unit, capacity: 50, count: 2, q: 0.1}}]}}"
        )
    };
    for (target, code) in [
        ("mean_shortfall <= 10.1 MW", 0),
        ("mean_shortfall <= 10", 0),
        ("mean_shortfall <= 9.9", 3),
        ("mean_shortfall <= 11 kW", 1),
        ("demand_served >= 89%", 0),
        ("demand_served >= 91%", 3),
    ] {
        assert_eq!(
            shell("nubar eval - --check", plant(target)).code,
            Some(code),
            "{target}"
        );
    }
    // Three units lack 1.45 MW, and four 0.19 MW.
    let solved = json(
        "nubar solve - --for unit.count",
        &plant("demand_served >= 99%"),
    );
    assert_eq!(solved["value"], 4);
}

#[test]
fn a_week_is_a_unit_of_time() {
    let part = |allowed: u32| {
        format!(
            "target: downtime <= {allowed} s/week\nsystem: {{kind: series, components: [{{mttf: 9999 weeks, mttr: 7 d}}]}}"
        )
    };
    // A ten-thousandth of a week is 60.48 s.
    assert_eq!(
        [61, 60].map(|allowed| shell("nubar eval - --check", part(allowed)).code),
        [Some(0), Some(3)]
    );
}
