use std::sync::Arc;

use proptest::prelude::*;

use super::mutation::{change, changed, scenario};
use crate::control::Control;
use crate::engine::Compiler;
use crate::error::Result;
use crate::scenario::build::Built;
use crate::scenario::{Node, yaml};
use crate::testing::seeded;

/// Returns all that can be learnt from a model.
fn findings(built: &Result<Built>) -> String {
    let model = match built {
        Ok(built) => &built.model,
        Err(error) => return error.to_string(),
    };
    let system = &model.system;
    let control = Control::default();
    let outcome = Compiler::new(1 << 24)
        .prepare(system, None, &control)
        .and_then(|ready| ready.outcome(&control));
    let shape = (
        system.describe(),
        system.components,
        system.greatest_n(),
        system.is_never_repaired(),
    );
    format!(
        "{outcome:?} {shape:?} {:?} {:?}",
        model.params,
        system.warnings()
    )
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_revised_model_is_the_one_that_reading_gives(
        mut root in scenario(),
        changes in prop::collection::vec(change(), 8),
    ) {
        let control = Control::default();
        let mut built = Built::new(&root, &[], &control).unwrap();
        for change in &changes {
            let next = changed(&root, change);
            let revised = built.revised(&next, &[], &control);
            prop_assert_eq!(
                findings(&revised),
                findings(&Built::new(&next, &[], &control))
            );
            if let Ok(revised) = revised {
                root = next;
                built = revised;
            }
        }
    }
}

#[test]
fn a_change_of_figures_reads_no_row_again() {
    let text = "
params: {repair: 4}
blocks: {inner: {kind: ladder, defaults: {edge: {mu: 1}}, cells: [{b: 0.5}, {a: 0.9, b: 0.9, c: 0.9}]}}
system: {kind: series, defaults: {mttr: repair}, components: [0.9, {block: inner}]}";
    let root = yaml::parse(text).unwrap();
    let control = Control::default();
    let built = Built::new(&root, &[], &control).unwrap();
    let inner = |built: &Built| {
        built
            .model
            .system
            .table
            .parts
            .blocks()
            .next()
            .unwrap()
            .1
            .clone()
    };
    let revised = |old: &str, new: &str| {
        let root: Node = yaml::parse(&text.replace(old, new)).unwrap();
        let revised = built.revised(&root, &[], &control).unwrap();
        let keeps_rows = revised
            .model
            .system
            .table
            .has_layout_of(&built.model.system.table);
        (
            keeps_rows,
            inner(&revised).table.has_layout_of(&inner(&built).table),
            Arc::ptr_eq(&inner(&revised), &inner(&built)),
        )
    };
    assert_eq!(revised("repair: 4", "repair: 5"), (true, true, true));
    assert_eq!(revised("mttr: repair", "mttf: 7"), (true, true, true));
    assert_eq!(revised("[0.9, {block", "[0.8, {block"), (true, true, true));
    assert_eq!(revised("a: 0.9", "a: {mttf: 8}"), (true, true, false));
    assert_eq!(
        revised("[0.9, {block", "[0.9, 0.9, {block"),
        (false, true, true)
    );
}
