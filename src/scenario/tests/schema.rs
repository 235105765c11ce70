use std::sync::LazyLock;

use proptest::prelude::*;

use super::mutation::{change, changed, scenario};
use crate::control::Control;
use crate::scenario::build::Built;
use crate::scenario::spelling::ScalarKind;
use crate::scenario::{Node, emit, schema, yaml};
use crate::testing::seeded;

/// Parts of the errors that involve several values, which no JSON Schema can detect.
const BETWEEN_VALUES: &[&str] = &[
    "means nothing without",
    "there is no demand to meet",
    "has another unit than",
    "a prefix without a unit",
    "outside 1e-30 to 1e30",
    "a step cannot be 0",
    "is a param; give that as",
    "longer than the time between",
    "how often this fails",
    "this part has none",
    "windows add up",
    "services cannot be 0",
    "tests cannot be 0",
    "has no figure for",
    "intervals away",
    "gains nothing by a test",
    "hidden until a test",
    "put this on its parts",
    "only the failures of a waiting unit",
    "waits for its repair",
    "is a shared part",
    "other than in series",
    "but something outside",
    "neither a number nor a param",
    "the param ",
    "unknown block",
    "unknown shared part",
    "shared parts need each other",
    "a standby unit needs rates",
    "unknown node",
    "unknown matrix",
    "blocks contain each other",
    "is not enough",
    "are required, but the count is",
    "has no figures",
    "has no `capacity`",
    "remove one of",
    "needs a failure rate",
    "described twice",
    "already taken",
    "size mismatch",
    "cell 0",
    "give at least one edge",
    ".matrix: a value is missing",
    // Entries are expressions, and their variables decide the keys of `with`.
    "use numbers, names, + - *",
    "ends too early",
    "not multilinear",
    ".with.",
    // No pattern can tell the size of a fraction.
    "\"1/3\" does not fit here; give a whole number",
];

fn schema_accepts(root: &Node) -> bool {
    static COMPILED: LazyLock<(boon::Schemas, boon::SchemaIndex)> = LazyLock::new(|| {
        let mut schemas = boon::Schemas::new();
        let mut compiler = boon::Compiler::new();
        let schema = serde_json::from_str(&schema::text()).unwrap();
        compiler
            .add_resource("file:///scenario.json", schema)
            .unwrap();
        let index = compiler
            .compile("file:///scenario.json", &mut schemas)
            .unwrap();
        (schemas, index)
    });
    let json = serde_json::from_str(&emit::json(root, ScalarKind::Value)).unwrap();
    COMPILED.0.validate(&json, COMPILED.1).is_ok()
}

fn refusal(root: &Node) -> Option<String> {
    Built::new(root, &[], &Control::default())
        .err()
        .map(|error| error.to_string())
}

/// Returns whether the error is one that the schema cannot have.
fn is_between_values(error: &str, valid: &Node, root: &Node) -> bool {
    let uses_a_param = valid.get("params") != root.get("params") && !error.starts_with("params");
    let has_own_keys = emit::inline(root).contains("kind: strip") && error.contains("cells[");
    uses_a_param
        || (has_own_keys && error.contains("unknown key"))
        || BETWEEN_VALUES.iter().any(|cause| error.contains(cause))
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn the_schema_and_the_reader_agree(valid in scenario(), change in change()) {
        let root = changed(&valid, &change);
        match (refusal(&root), schema_accepts(&root)) {
            (None, accepts) => {
                prop_assert!(accepts, "only the reader accepts {}", emit::inline(&root))
            }
            (Some(error), true) => prop_assert!(
                is_between_values(&error, &valid, &root),
                "only the schema misses {error}"
            ),
            (Some(_), false) => {}
        }
    }
}

#[test]
fn both_take_any_spelling_and_neither_a_value_out_of_range() {
    let cases = [
        ("system: {kind: series, components: [2]}", false),
        (
            "system: {kind: series, components: [{p: 0.9, count: -1}]}",
            false,
        ),
        ("system: {kind: k-out-of-n, k: 0, components: [0.9]}", false),
        ("system: {kind: k-out-of-n, components: [0.9]}", false),
        ("system: {kind: ladder, n: 1, cells: [{b: 0.9}]}", false),
        ("system: {kind: Series, components: [0.9]}", true),
        (
            "{time_unit: hours, System: {KIND: series, components: [{P: 90%}]}}",
            true,
        ),
    ];
    for (text, is_valid) in cases {
        let root = yaml::parse(text).unwrap();
        assert_eq!(
            [refusal(&root).is_none(), schema_accepts(&root)],
            [is_valid; 2],
            "{text}"
        );
    }
}

#[test]
fn the_published_schema_is_the_built_in_one() {
    let is_current = include_str!("../../../docs/scenario.schema.json") == schema::text();
    assert!(
        is_current,
        "run `cargo run -- schema > docs/scenario.schema.json`"
    );
}
