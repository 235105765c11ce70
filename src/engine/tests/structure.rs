//! These tests check compiling: its orders, the memory budget, and what is remembered.

use std::sync::Arc;

use crate::control::Control;
use crate::engine::Compiler;
use crate::testing::project;
use crate::testing::*;

fn grid_edges(side: usize) -> Vec<String> {
    // The names are scrambled, so that sorting them is no help.
    let name = |row: usize, column: usize| format!("v{}", (row * side + column) * 37 % 401);
    let edge = |from: String, to: String| format!("{{from: {from}, to: {to}}}");
    let pairs = (0..side).flat_map(|one| (1..side).map(move |other| (one, other)));
    pairs
        .flat_map(|(one, other)| {
            [
                edge(name(one, other - 1), name(one, other)),
                edge(name(other - 1, one), name(other, one)),
            ]
        })
        .collect()
}

fn grid(side: usize, edges: &[String], p: &str) -> String {
    format!(
        "system: {{kind: network, terminals: [v0, v{}], defaults: {{edge: {{p: {p}, mu: 1}}}}, edges: [{}]}}",
        (side * side - 1) * 37 % 401,
        edges.join(", ")
    )
}

fn compile(
    compiler: &Compiler,
    yaml: &str,
) -> crate::error::Result<Arc<crate::engine::methods::chain::Chain>> {
    let model = project(yaml)?.model;
    compiler
        .prepare(&model.system, None, &Control::default())?
        .instance
        .plan
        .chain(&[1])
}

#[test]
fn a_grid_as_a_network_equals_the_street_whatever_the_files_order() {
    let street = outcome(
        "system: {kind: strip, shape: street, width: 7, n: 6, defaults: {edge: {p: 0.9, mu: 1}}}",
    );
    let mut edges = grid_edges(7);
    let size = compile(&Compiler::default(), &grid(7, &edges, "0.9"))
        .unwrap()
        .bytes();
    edges.sort();
    assert_eq!(
        compile(&Compiler::default(), &grid(7, &edges, "0.9"))
            .unwrap()
            .bytes(),
        size
    );
    assert_outcomes_close(&outcome(&grid(7, &edges, "0.9")), &street, 1e-11);
}

#[test]
fn a_change_of_value_reuses_the_compiled_structure() {
    let compiler = Compiler::default();
    let [first, second] =
        ["0.9", "0.5"].map(|p| compile(&compiler, &grid(4, &grid_edges(4), p)).unwrap());
    assert!(Arc::ptr_eq(&first, &second));
}

#[test]
fn a_chain_that_is_too_wide_is_refused_with_its_width() {
    let error = compile(&Compiler::new(1 << 20), &grid(10, &grid_edges(10), "0.9"))
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("11 nodes")
            && error.contains("budget of 1 MB")
            && error.contains("--memory"),
        "{error}"
    );
    let error = compile(&Compiler::default(), &grid(20, &grid_edges(20), "0.9")).unwrap_err();
    assert!(error.to_string().contains("too wide"));
}

#[test]
fn a_compile_can_be_cancelled() {
    let control = Control::default();
    let model = project(&grid(12, &grid_edges(12), "0.9")).unwrap().model;
    std::thread::scope(|scope| {
        let work = scope.spawn(|| {
            Compiler::default()
                .prepare(&model.system, None, &control)
                .and_then(|evaluator| evaluator.instance.plan.compile_chain(&control))
                .err()
        });
        while !control.progress().starts_with("compiling") {
            std::thread::yield_now();
        }
        control.cancel();
        assert!(work.join().unwrap().unwrap().is_cancelled());
    });
}

#[test]
fn a_ring_and_a_star_of_thousands_match_their_closed_forms() {
    let network = |edges: String| {
        outcome(&format!("system: {{kind: network, terminals: all, defaults: {{edge: {{p: 0.999, mu: 1}}}}, edges: [{edges}]}}")).up
    };
    let ring = network(
        (0..3000)
            .map(|node| format!("{{from: {node}, to: {}}}, ", (node + 1) % 3000))
            .collect(),
    );
    assert_close(ring, 0.999f64.powi(2999) * (0.999 + 3.0), 1e-11);
    assert_close(
        network(
            (0..3000)
                .map(|node| format!("{{from: hub, to: {node}}}, "))
                .collect(),
        ),
        0.999f64.powi(3000),
        1e-11,
    );
}

#[test]
fn squaring_equals_stepping_through_a_long_street() {
    let street = evaluator(
        "system: {kind: strip, shape: street, width: 3, n: 700, defaults: {edge: {p: 0.9, mu: 1}, node: {p: 0.99, mu: 2}}}",
    );
    let every_size: Vec<usize> = (1..=701).collect();
    let stepped = street.outcomes(&every_size, &Control::default()).unwrap()[700].unwrap();
    assert_outcomes_close(
        &street.outcome(&Control::default()).unwrap(),
        &stepped,
        1e-11,
    );
}
