use std::path::Path;

use crate::control::Control;
use crate::engine::Outcome;
use crate::error::Result;
use crate::scenario::emit;
use crate::scenario::import::tests::with;
use crate::scenario::import::{Account, Options, Read, read};
use crate::testing::*;

const COOLING: &str = include_str!("../../../../tests/fixtures/import/cooling.xml");

fn import(text: &str, options: &Options) -> Result<(String, String)> {
    let mut account = Account::default();
    let Read::Imported(root) = read(
        Path::new("tree.xml"),
        text.as_bytes(),
        options,
        &mut account,
    )?
    else {
        panic!("a fault tree is no scenario")
    };
    Ok((emit::inline(&root), account.notes.join("\n")))
}

fn tree(gates: &str, data: &str) -> String {
    format!(
        "<opsa-mef>\n<define-fault-tree name=\"t\">\n{gates}\n</define-fault-tree>\n<model-data>{data}</model-data>\n</opsa-mef>"
    )
}

fn result(text: &str, options: &Options) -> Outcome {
    outcome(&import(text, options).unwrap().0)
}

#[test]
fn a_tree_with_every_supported_feature_has_its_closed_form() {
    let pump = -(-2e-5f64 * 8760.0).exp_m1();
    let beta = 0.1;
    let valve = 0.01;
    let bus = 0.001;
    let train = 1.0 - (1.0 - (1.0 - beta) * pump) * (1.0 - valve);
    let two_of_three = 3.0 * train * train - 2.0 * train.powi(3);
    let truth = 1.0 - (1.0 - two_of_three) * (1.0 - beta * pump) * (1.0 - bus);
    assert_close(result(COOLING, &with(&[("at", "1 y")])).down, truth, 1e-13);
    is_refused(COOLING, "--at 8760h");
    is_refused(COOLING, "--repair 24h");
}

#[test]
fn a_repair_time_gives_a_frequency_and_parameters_stay_params() {
    let text = tree(
        r#"<define-gate name="top"><and><basic-event name="a"/><event name="b"/></and></define-gate>"#,
        r#"<define-parameter name="wear" unit="years-1"><float value="8.76"/></define-parameter>
        <define-basic-event name="a"><exponential><parameter name="wear"/><system-mission-time/></exponential></define-basic-event>
        <define-basic-event name="b"><exponential><float value="0.002"/><system-mission-time/></exponential></define-basic-event>"#,
    );
    let repaired = result(
        &text,
        &Options {
            repair: Some("10 h".into()),
            ..Options::default()
        },
    );
    assert_close(
        repaired.frequency.unwrap(),
        0.2 * (0.001 / 0.101) * (0.002 / 0.102),
        1e-14,
    );
    let (yaml, _) = import(&text, &Options::default()).unwrap();
    assert!(yaml.contains("lambda: wear"), "{yaml}");
    let at_100 = study(&yaml, |study| {
        study
            .at(Some(100.0.into()))
            .unwrap()
            .outcome(&Control::default())
            .unwrap()
    });
    assert_close(at_100.down, (-0.1f64).exp_m1() * (-0.2f64).exp_m1(), 1e-13);
}

#[test]
fn gates_may_be_deeper_than_blocks_may_nest() {
    let gate = |level: usize| {
        format!(
            r#"<define-gate name="g{level}"><or><gate name="g{}"/><basic-event name="e{level}"/></or></define-gate>
        <define-basic-event name="e{level}"><float value="0.01"/></define-basic-event>"#,
            level + 1
        )
    };
    let gates: String = (0..200).map(gate).collect();
    let text = tree(
        &(gates + r#"<define-gate name="g200"><constant value="false"/></define-gate>"#),
        "",
    );
    assert_close(
        result(&text, &Options::default()).up,
        0.99f64.powi(200),
        1e-13,
    );
}

#[test]
fn what_is_not_supported_is_refused_by_name_and_line() {
    let event = r#"<define-basic-event name="a"><float value="0.1"/></define-basic-event>"#;
    let top = |formula: &str| format!("<define-gate name=\"top\">\n{formula}</define-gate>");
    let plain = top(r#"<event name="a"/>"#);
    let cases = [
        (
            tree(&top(r#"<or><not><event name="a"/></not></or>"#), event),
            "line 4: gate \"top\": <not> is not supported",
        ),
        (
            tree(&top(r#"<xor><event name="a"/></xor>"#), event),
            "line 4: gate \"top\": <xor>",
        ),
        (
            tree(
                &top(r#"<atleast min="2"><event name="a"/></atleast>"#),
                event,
            ),
            "a min from 1 to its 1 inputs",
        ),
        (
            tree(&top(r#"<or><event name="b"/></or>"#), event),
            "line 4: gate \"top\": \"b\" is not defined",
        ),
        (
            tree(&top(r#"<or><gate name="top"/></or>"#), event),
            "(top, top); break the circle",
        ),
        (
            tree(&plain, &event.replace("0.1", "1.5")),
            "line 6: basic event \"a\": 1.5 is no probability",
        ),
        (
            tree(&plain, &event.replace("float", "Weibull")),
            "basic event \"a\": <Weibull> with 0 arguments is not supported",
        ),
        (tree(&plain, &event.repeat(2)), "defined twice"),
        (
            tree(&plain, "<define-gates name=\"e\"/>"),
            "<define-gates> is no part of an Open-PSA model",
        ),
        (
            tree(&(plain.clone() + &plain.replace("top", "other")), event),
            "\"top\", \"other\"",
        ),
        (
            COOLING.replace("beta-factor", "MGL"),
            "the model \"MGL\" is not supported",
        ),
    ];
    for (text, expected) in cases {
        let refusal = import(&text, &Options::default()).unwrap_err().to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

fn float(value: f64) -> String {
    format!("<float value='{value}'/>")
}

/// Returns a model whose top event is one basic event with this expression.
fn single(expression: &str, data: &str) -> String {
    tree(
        "<define-gate name='top'><basic-event name='a'/></define-gate>",
        &format!("<define-basic-event name='a'>{expression}</define-basic-event>{data}"),
    )
}

#[track_caller]
fn is_down(text: &str, down: f64, told: &str) {
    is_down_with(&[], text, down, told)
}

#[track_caller]
fn is_down_with(options: &[(&str, &str)], text: &str, down: f64, told: &str) {
    let (yaml, account) = import(text, &with(options)).unwrap();
    assert_close(outcome(&yaml).down, down, 1e-13);
    assert!(account.contains(told), "{account}");
}

#[track_caller]
fn is_refused(text: &str, cause: &str) {
    let refusal = import(text, &Options::default()).unwrap_err().to_string();
    assert!(refusal.contains(cause), "{refusal}");
}

#[test]
fn names_have_case_and_type() {
    let gates = "<define-gate name='top'><and><gate name='x'/><gate name='X'/></and></define-gate>
        <define-gate name='x'><or><event name='x' type='basic-event'/><event name='s'/><event name='S'/></or></define-gate>
        <define-gate name='X'><or><basic-event name='X'/><event name='s'/><event name='S'/></or></define-gate>";
    let data = "<define-parameter name='q'><float value='0.1'/></define-parameter>
        <define-parameter name='Q'><float value='0.2'/></define-parameter>
        <define-basic-event name='x'><parameter name='q'/></define-basic-event>
        <define-basic-event name='X'><parameter name='Q'/></define-basic-event>
        <define-basic-event name='s'><float value='0.3'/></define-basic-event>
        <define-basic-event name='S'><float value='0.4'/></define-basic-event>";
    is_down(&tree(gates, data), 1.0 - 0.98 * 0.7 * 0.6, "2 shared parts");
    is_refused(
        &tree(&gates.replace(" type='basic-event'", ""), data),
        "events of several types",
    );
}

#[test]
fn a_deviate_becomes_its_factor_or_its_range() {
    let element = |name: &str, operands: &[f64]| {
        format!(
            "<{name}>{}</{name}>",
            String::from_iter(operands.iter().map(|&operand| float(operand)))
        )
    };
    let lognormal = element("lognormal-deviate", &[0.02, 3.0, 0.95]);
    for (expression, entry, note) in [
        (lognormal.clone(), "{factor: 3}", "has an entry"),
        // The 99th percentile lies 2.326348 deviations out, and the 95th 1.644854.
        (
            element("lognormal-deviate", &[0.02, 10.0, 0.99]),
            "{factor: 5.09394}",
            "has an entry",
        ),
        (
            format!("<mul>{}{lognormal}</mul>", float(2.0)),
            "{factor: 3}",
            "has an entry",
        ),
        (
            element("uniform-deviate", &[0.1, 0.3]),
            "0.11..0.29",
            "by the 90% range alone",
        ),
        (
            element("beta-deviate", &[1.0, 1.0]),
            "0.05..0.95",
            "by the 90% range alone",
        ),
        (
            element("gamma-deviate", &[1.0, 0.01]),
            "0.000512933..0.0299573",
            "by the 90% range alone",
        ),
        (
            format!(
                "<sub>{}{}</sub>",
                float(1.0),
                element("normal-deviate", &[0.9, 0.01])
            ),
            "0.0835515..0.116449",
            "by the 90% range alone",
        ),
        (element("normal-deviate", &[0.1, 0.1]), "", "is not drawn"),
        (
            format!("<add>{lognormal}{lognormal}</add>"),
            "",
            "is not drawn",
        ),
    ] {
        let (yaml, account) = import(&single(&expression, ""), &Options::default()).unwrap();
        let found = crate::scenario::yaml::parse(&yaml)
            .unwrap()
            .get("uncertain")
            .get("q of a")
            .clone();
        let found = if found.is_null() {
            String::new()
        } else {
            crate::scenario::emit::inline(&found)
        };
        assert!(
            found == entry && account.contains(note),
            "{expression}: {found}, {account}"
        );
    }
}

#[test]
fn a_distribution_stands_for_its_mean() {
    let bin = |upper, weight| format!("<bin>{}{}</bin>", float(upper), float(weight));
    for (name, operands, mean) in [
        ("uniform-deviate", float(0.1) + &float(0.4), 0.25),
        ("normal-deviate", float(0.1) + &float(0.01), 0.1),
        (
            "lognormal-deviate",
            float(0.02) + &float(3.0) + &float(0.95),
            0.02,
        ),
        (
            "lognormal-deviate",
            float(-5.0) + &float(2.0),
            (-3f64).exp(),
        ),
        ("gamma-deviate", float(3.0) + &float(0.01), 0.03),
        ("beta-deviate", float(1.0) + &float(7.0), 0.125),
    ] {
        is_down(
            &single(&format!("<{name}>{operands}</{name}>"), ""),
            mean,
            "has an entry under `uncertain`: q of a",
        );
    }
    let histogram = single(
        &format!(
            "<histogram>{}{}{}</histogram>",
            float(0.0),
            bin(0.2, 0.3),
            bin(0.6, 0.1)
        ),
        "",
    );
    is_refused(&histogram, "bin of a histogram");
    is_down_with(&[("histogram", "weights")], &histogram, 0.175, "");
    is_down_with(&[("histogram", "values")], &histogram, 0.1 / 0.6, "");
}

#[test]
fn arithmetic_is_exact_and_its_faults_are_named() {
    let rest = format!("<sub><int value='1'/>{}</sub>", float(0.999999999));
    is_down(
        &single(&format!("<mul>{rest}{}</mul>", float(3.0)), ""),
        3e-9,
        "",
    );
    is_refused(
        &single(&format!("<div>{}{}</div>", float(1.0), float(0.0)), ""),
        "<div> has no value",
    );
    is_refused(&single(&float(-0.1), ""), "-0.1 is no probability");
    let param = |name: usize, inner: usize| {
        format!(
            "<define-parameter name='p{name}'><mul><parameter name='p{inner}'/><parameter name='p{inner}'/></mul></define-parameter>"
        )
    };
    let squares = |last: f64, count: usize| {
        let chain: String = (0..count).map(|at| param(at, at + 1)).collect();
        let last = format!(
            "<define-parameter name='p{count}'>{}</define-parameter>",
            float(last)
        );
        single("<parameter name='p0'/>", &(chain + &last))
    };
    is_down(&squares(0.5, 2), 0.0625, "");
    is_down(&squares(1.0, 5000), 1.0, "");
    is_refused(&squares(0.3, 100), "too many digits");
    is_refused(
        &single("<parameter name='p0'/>", &(param(0, 1) + &param(1, 0))),
        "define each other",
    );
}

#[test]
fn a_glm_is_a_repairable_part_and_other_laws_hold_at_their_time() {
    let law = |name: &str, operands: &[f64]| {
        let operands: String = operands.iter().copied().map(float).collect();
        single(
            &format!("<{name}>{operands}<system-mission-time/></{name}>"),
            "",
        )
    };
    let repaired = Options {
        repair: Some("1 h".into()),
        ..Options::default()
    };
    for options in [Options::default(), repaired] {
        let found = result(&law("GLM", &[0.0, 0.001, 0.1]), &options);
        assert_close(found.frequency.unwrap(), 0.001 * 0.1 / 0.101, 1e-14);
    }
    let decay = (-3e-4f64 * 8760.0).exp();
    for (text, down) in [
        (
            law("GLM", &[0.1, 1e-4, 2e-4]),
            (1.0 - decay) / 3.0 + 0.1 * decay,
        ),
        (law("Weibull", &[16000.0, 2.0, 760.0]), -(-0.25f64).exp_m1()),
    ] {
        is_refused(&text, "These change with time: a. For which moment");
        is_down_with(&[("at", "8760h")], &text, down, "no mean over time");
        is_down(
            &text.replace("<system-mission-time/>", &float(8760.0)),
            down,
            "",
        );
    }
    is_down_with(
        &[("at", "8760h")],
        &law("GLM", &[0.0, 1e-4, 2e-4]),
        (1.0 - decay) / 3.0,
        "",
    );
}

#[test]
fn a_periodic_test_becomes_a_tested_part_and_holds_at_a_time() {
    let law = |operands: &[f64]| {
        let operands: String = operands.iter().copied().map(float).collect();
        single(
            &format!("<periodic-test>{operands}<system-mission-time/></periodic-test>"),
            "",
        )
    };
    let instant = law(&[1e-4, 720.0, 20.0]);
    let mean = 1.0 + (-0.072f64).exp_m1() / 0.072;
    assert_close(result(&instant, &Options::default()).down, mean, 1e-11);
    is_down_with(
        &[("at", "8760h")],
        &instant,
        -(-0.01f64).exp_m1(),
        "no mean over time",
    );
    let repaired = law(&[1e-4, 0.1, 720.0, 20.0]);
    let (yaml, _) = import(&repaired, &Options::default()).unwrap();
    assert!(
        yaml.contains("lambda: 0.0001, mu: 0.1, test: 720, first_test: 20"),
        "{yaml}"
    );
    // Ten hours after its first test, it is up if it was sound then, or has been repaired since.
    let (sound, lasts) = ((-0.002f64).exp(), (-0.001f64).exp());
    let up = sound * lasts + (1.0 - sound) * 0.1 / 0.0999 * (lasts - (-1.0f64).exp());
    let (yaml, _) = import(&repaired, &with(&[("at", "30h")])).unwrap();
    assert_close(outcome(&yaml).down, 1.0 - up, 1e-11);
    is_refused(&law(&[1e-4, 0.0, 20.0]), "check its arguments");
}

#[test]
fn units_that_may_not_be_meant_to_count_are_asked_about() {
    let data =
        "<define-parameter name='often' unit='years-1'><float value='0.6'/></define-parameter>";
    let text = single("<parameter name='often'/>", data);
    is_refused(&text, "a rate where a probability belongs: a.");
    is_down_with(
        &[("units", "converted"), ("repair", "1 y")],
        &text,
        0.6 / 1.6,
        "",
    );
    is_down_with(&[("units", "as-written")], &text, 0.6, "");
    let rate = format!("<div><parameter name='often'/>{}</div>", float(8760.0));
    let twice = single(
        &format!("<exponential>{rate}<system-mission-time/></exponential>"),
        data,
    );
    is_refused(&twice, "may convert it already: often.");
    is_down_with(
        &[("units", "as-written"), ("at", "1 y")],
        &twice,
        -(-0.6f64).exp_m1(),
        "",
    );
}

#[test]
fn constants_settle_what_no_block_stands_for() {
    let gates = "<define-gate name='top'><or>
        <and><event name='a'/><not><event name='off'/></not></and>
        <and><event name='off'/><xor><event name='a'/><event name='odd'/></xor></and>
        </or></define-gate>";
    let data = "<define-house-event name='off'/>
        <define-basic-event name='a'><float value='0.1'/></define-basic-event>
        <define-basic-event name='odd'><extern-function name='f'/></define-basic-event>";
    is_down(&tree(gates, data), 0.1, "");
}

#[test]
fn what_the_gate_does_not_use_is_no_obstacle() {
    let beside = |other: &str| {
        single(&float(0.1), "").replace("</opsa-mef>", &format!("{other}</opsa-mef>"))
    };
    is_down(
        &beside("<define-event-tree name='Leak'/>"),
        0.1,
        "event tree \"Leak\"",
    );
    let phased = beside("<define-alignment name='Year'><set-house-event/></define-alignment>");
    is_refused(&phased, "cannot be applied");
    is_down_with(&[("ignore-rest", "")], &phased, 0.1, "");
    is_refused(
        &beside("<define-substitution name='s'><basic-event name='a'/></define-substitution>"),
        "changes the cut sets",
    );
    let broken =
        beside("<define-gate name='other'><not><event name='nowhere'/></not></define-gate>");
    let options = Options {
        sheet: Some("top".into()),
        ..Options::default()
    };
    assert_close(result(&broken, &options).down, 0.1, 1e-15);
}
