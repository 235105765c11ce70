//! Files of every released format version, and the JSON Schema.

use std::fs::{read_dir, read_to_string};
use std::sync::LazyLock;

use nubar::Scenario;

#[test]
fn a_version_1_file_still_gives_its_result() {
    // The product of the fractions that stand beside its components.
    let exact = Scenario::load("tests/fixtures/formats/version-1.yaml")
        .unwrap()
        .evaluate_exact()
        .unwrap();
    assert_eq!(
        exact.availability.to_string(),
        format!("{}/{}", 81 * 243, 256 * 250 * 32)
    );
}

#[test]
fn a_version_1_file_with_dependent_parts_still_gives_its_result() {
    let scenario = Scenario::load("tests/fixtures/formats/version-1-dependence.yaml").unwrap();
    assert_eq!(
        scenario.evaluate_exact().unwrap().availability.to_string(),
        "5/32"
    );
}

static SCHEMA: LazyLock<(boon::Schemas, boon::SchemaIndex)> = LazyLock::new(|| {
    let mut schemas = boon::Schemas::new();
    let mut compiler = boon::Compiler::new();
    compiler
        .add_resource(
            "file:///scenario.json",
            serde_json::from_str(include_str!("../docs/scenario.schema.json")).unwrap(),
        )
        .unwrap();
    let schema = compiler
        .compile("file:///scenario.json", &mut schemas)
        .unwrap();
    (schemas, schema)
});

fn is_valid(yaml: &str) -> bool {
    let (schemas, schema) = &*SCHEMA;
    let mut scenario: serde_yaml::Value = serde_yaml::from_str(yaml).unwrap();
    scenario.apply_merge().unwrap();
    schemas
        .validate(&serde_json::to_value(scenario).unwrap(), *schema)
        .is_ok()
}

#[test]
fn the_schema_accepts_every_sample_and_fixture() {
    for entry in ["sample-models", "tests/fixtures/formats"]
        .into_iter()
        .flat_map(|folder| read_dir(folder).unwrap())
    {
        let path = entry.unwrap().path();
        assert!(is_valid(&read_to_string(&path).unwrap()), "{path:?}");
    }
}

#[test]
fn the_schema_rejects_what_nubar_rejects() {
    let systems = [
        "{kind: lader}",
        "{kind: series, components: [{mtff: 3}]}",
        "{kind: series, components: [{p: 1.5}]}",
        "{kind: k-out-of-n, components: [0.9]}",
        "{kind: ladder, cells: [{d: 0.9}]}",
    ];
    for yaml in systems.map(|system| format!("system: {system}")) {
        assert!(
            !is_valid(&yaml) && Scenario::from_yaml(&yaml).is_err(),
            "{yaml}"
        );
    }
}
