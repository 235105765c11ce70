//! This is the safety net: a system gives the same answer to each question, however it is written.

use crate::analysis::{Study, cuts, improve, ranking, sites};
use crate::engine::Outcome;
use crate::error::Result;
use crate::number::{Ring, Wide};
use crate::testing::*;

const DEFINITIONS: &str = "
shared:
  feed: {q: 1e-3, mu: 2}
  fed: {block: supply}
blocks:
  supply: {kind: series, components: [{shared: feed}]}
  unit: {kind: series, components: [{q: 0.01, mu: 1}]}
  group: {kind: standby, components: [{q: 0.01, mu: 1}]}
  wrapped: {kind: parallel, components: [{block: unit}]}
  needy: {kind: series, components: [{q: 0.01, mu: 1, needs: [feed]}]}
  train: {kind: series, components: [{q: 0.01, mu: 1}, {shared: feed}]}
  backed: {kind: parallel, components: [{q: 0.01, mu: 1, needs: [feed]}, {q: 0.1, mu: 3}]}
  nested: {kind: parallel, components: [{block: train}, {q: 0.1, mu: 3}]}
  remote: {kind: k-out-of-n, k: 1, components: [{block: unit, needs: [fed]}, {q: 0.1, mu: 3}]}";

/// Each line has equivalent ways to write one member: alone, in series with a shared feed, and
/// with a battery that backs that feed up.
const MEMBERS: [&[&str]; 3] = [
    &["q: 0.01, mu: 1", "block: wrapped", "block: group"],
    &[
        "q: 0.01, mu: 1, needs: [feed]",
        "block: needy",
        "block: train",
        "block: group, needs: [fed]",
    ],
    &["block: backed", "block: nested", "block: remote"],
];

fn list(head: &str, count: usize) -> Vec<String> {
    vec![format!(
        "{{{head}, components: [{{MEMBER, count: {count}}}]}}"
    )]
}

fn network(edges: Vec<(usize, usize)>, terminals: &str, q: &str) -> String {
    let edge = |(from, to)| format!("{{from: n{from}, to: n{to}}}");
    let edges: Vec<String> = edges.into_iter().map(edge).collect();
    format!(
        "{{kind: network, terminals: {terminals}, defaults: {{edge: {{q: {q}, mu: 1}}}},
          nodes: [{{name: n0, MEMBER}}], edges: [{}]}}",
        edges.join(", ")
    )
}

/// Gives k-out-of-n in both modes, and as units that must meet a demand.
fn voting(k: usize, n: usize) -> Vec<String> {
    let failures = n - k + 1;
    let sized = format!(
        "{{kind: capacity, demand: {}, components: [{{MEMBER, capacity: 3, count: {n}}}]}}",
        3 * k - 1
    );
    [
        list(&format!("kind: k-out-of-n, k: {k}"), n),
        list(&format!("kind: k-out-of-n, k: {failures}, mode: F"), n),
        vec![sized],
    ]
    .concat()
}

/// Gives a street whose first node is the member, as a strip and as a network.
fn street(width: usize, n: usize) -> Vec<String> {
    let nodes = width * (n + 1);
    let rungs = (1..nodes)
        .filter(|node| node % width > 0)
        .map(|node| (node - 1, node));
    let rails = (width..nodes).map(|node| (node - width, node));
    let terminals = format!("[n0, n{}]", nodes - 1);
    vec![
        format!(
            "{{kind: strip, shape: street, width: {width}, terminals: ends, defaults: {{edge: {{q: 0.01, mu: 1}}}},
              cells: [{{n1: {{MEMBER}}}}, {{count: {n}}}]}}"
        ),
        network(rungs.chain(rails).collect(), &terminals, "0.01"),
    ]
}

/// A ladder is a street of width two.
fn ladder(n: usize) -> Vec<String> {
    let ladder = format!(
        "{{kind: ladder, terminal: T, defaults: {{edge: {{q: 0.01, mu: 1}}}},
          cells: [{{S: {{MEMBER}}}}, {{count: {n}}}]}}"
    );
    [street(2, n), vec![ladder]].concat()
}

fn mesh(nodes: usize) -> Vec<String> {
    let pairs = (0..nodes).flat_map(|one| (0..one).map(move |other| (one, other)));
    vec![network(
        pairs.collect(),
        "[n0, n1]",
        if nodes > 15 { "1e-6" } else { "0.01" },
    )]
}

/// Gives each spelling of the arrangement with each spelling of the member, alone and as a block.
fn spellings(arrangements: &[String], members: &[&str]) -> Vec<String> {
    let mut all = Vec::new();
    for arrangement in arrangements {
        for (index, member) in members.iter().enumerate() {
            let system = arrangement.replace("MEMBER", member);
            // A large system takes its turn at being a block, which keeps the test quick.
            let is_large = system.len() > 1000;
            if !is_large || index % 2 == 0 {
                all.push(format!("{DEFINITIONS}\nsystem: {system}"));
                if is_large {
                    continue;
                }
            }
            all.push(format!(
                "{DEFINITIONS}\n  whole: {system}\nsystem: {{kind: series, components: [{{block: whole}}]}}"
            ));
        }
    }
    all
}

fn figures(outcome: &Outcome) -> Vec<Wide> {
    assert!(outcome.error < 1e-9);
    vec![outcome.up, outcome.down, outcome.frequency.unwrap()]
}

type Question = fn(&Study) -> Result<Vec<Wide>>;

const QUESTIONS: &[(&str, Question)] = &[
    ("outcome", |study| {
        Ok(figures(&study.evaluator.outcome(study.control)?))
    }),
    ("at a time", |study| {
        Ok(figures(
            &study.at(Some(0.5.into()))?.outcome(study.control)?,
        ))
    }),
    ("exact", |study| {
        let exact = study.evaluator.exact(study.control)?;
        let fractions = [exact.down, exact.frequency.unwrap()];
        Ok(fractions.iter().map(Ring::approximate).collect())
    }),
    ("importance", |study| {
        let ranked = ranking::ranked(study.evaluator, 1, 3, study.control)?;
        Ok(ranked.iter().map(|part| part.key).collect())
    }),
    ("cuts", |study| {
        let found = cuts::cuts(study, Some(2), Some(1))?;
        Ok(vec![found.count(), found.sum()])
    }),
    ("sites", |study| {
        let first = sites::first_terminal(study, None)?;
        let found = sites::sites(study, None, Some(&first))?;
        Ok(found
            .all
            .iter()
            .flat_map(|site| figures(&site.outcome))
            .collect())
    }),
    ("improve", |study| {
        let request = improve::Request {
            top: Some(3),
            ..Default::default()
        };
        let found = improve::improvements(study, &request)?;
        Ok(found.links.iter().map(|link| link.outcome.down).collect())
    }),
];

/// A refusal is a question, and the words of its cause that the manual has too.
type Refusal = (&'static str, &'static str);

const MANUAL: [&str; 2] = [
    include_str!("../../../docs/scenarios.md"),
    include_str!("../../../docs/planning.md"),
];
const NO_NODES: &[Refusal] = &[
    ("sites", "a network, a ladder or a strip"),
    ("improve", "a network, a ladder or a strip"),
];
const TOO_WIDE: &[Refusal] = &[("exact", "15 nodes")];

fn check(arrangements: Vec<String>, refused: &[Refusal]) {
    for members in MEMBERS {
        check_member(&arrangements, members, refused);
    }
}

fn check_member(arrangements: &[String], members: &[&str], refused: &[Refusal]) {
    for (_, cause) in refused {
        assert!(MANUAL.iter().any(|page| page.contains(cause)), "{cause}");
    }
    let mut expected: Vec<Vec<Wide>> = Vec::new();
    for yaml in spellings(arrangements, members) {
        study(&yaml, |study| {
            let control = patient();
            let study = &study.under(&control);
            for (index, (name, question)) in QUESTIONS.iter().enumerate() {
                let refusal = refused.iter().find(|(own, _)| own == name);
                let answer = match (question(study), refusal) {
                    (Ok(answer), None) => answer,
                    (Err(error), Some((_, cause))) if error.cause().contains(cause) => Vec::new(),
                    (answer, _) => panic!("{name}: {answer:?}\n{yaml}"),
                };
                if index == expected.len() {
                    expected.push(answer.clone());
                }
                let agree =
                    |(own, first): (&Wide, &Wide)| (*own - *first).abs() <= *first * 2e-9.into();
                let first = &expected[index];
                assert!(
                    answer.len() == first.len() && answer.iter().zip(first).all(agree),
                    "{name}: {answer:?} is not {first:?}\n{yaml}"
                );
            }
        });
    }
}

#[test]
fn a_short_list() {
    check(list("kind: series", 3), NO_NODES);
    check(voting(2, 4), NO_NODES);
    check(list("kind: consecutive, k: 2, circular: true", 5), NO_NODES);
}

#[test]
fn a_narrow_network() {
    check(ladder(2), &[]);
    check(mesh(4), &[]);
}

#[test]
fn what_a_block_needs_in_series_is_lifted_onto_its_row() {
    for yaml in spellings(&list("kind: k-out-of-n, k: 140", 280), MEMBERS[1]) {
        assert!(!evaluator(&yaml).system.has_entangled_blocks(), "{yaml}");
    }
}

#[test]
fn a_long_list() {
    check(list("kind: series", 1200), NO_NODES);
    check(voting(40, 80), NO_NODES);
}

#[test]
fn a_wide_strip() {
    check(street(16, 1), &[]);
}

#[test]
fn a_wide_network() {
    // The last spelling of each member that needs the feed is the most deeply nested.
    for members in &MEMBERS[1..] {
        let ends = [members[0], members[members.len() - 1]];
        check_member(&mesh(17), &ends, TOO_WIDE);
    }
}
