//! Every question counts all that the model has, or refuses.

#[path = "support/command.rs"]
mod command;

use command::{json, shell};

const HERE: &str = "cd tests/fixtures/faults; nubar";

#[track_caller]
fn assert_refused(line: &str, input: &str, cause: &str) {
    let finished = shell(line, input);
    assert_eq!((finished.code, &*finished.out), (Some(1), ""));
    assert!(finished.err.contains(cause), "{}", finished.err);
}

#[test]
fn no_capacity_is_assumed() {
    let cause = "components[1]: this row has no `capacity`";
    assert_refused(&format!("{HERE} eval capacity-forgotten.yaml"), "", cause);
    let list = |kind: &str, demand: &str, first: &str| {
        format!(
            "system: {{kind: {kind}, demand: {demand}, defaults: {{mttf: 9, mttr: 1}},
            components: [{{name: a{first}}}, {{name: b}}]}}"
        )
    };
    for kind in ["capacity", "standby"] {
        assert_refused("nubar eval -", &list(kind, "2", ", capacity: 2"), cause);
        assert_refused("nubar eval -", &list(kind, "2 MW", ""), "has no `capacity`");
        let counted = json("nubar eval -", &list(kind, "2", ""));
        assert_eq!(counted["availability"], 0.81);
    }
}
