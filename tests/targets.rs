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
