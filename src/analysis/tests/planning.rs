//! Cuts against enumeration, and sites and new links against one evaluation each.

use num_rational::BigRational;
use proptest::prelude::*;

use crate::analysis::{cuts, improve, sites};
use crate::number::{Ring, Wide};
use crate::testing::*;

/// Finds the cuts from all states. Perfect and missing parts stay as they are.
fn enumerated_cuts(case: &Case, order: usize) -> Vec<(Vec<String>, BigRational)> {
    let downs: Vec<BigRational> = case
        .parts
        .iter()
        .map(|(_, piece)| number(&piece.q))
        .collect();
    let is_cut = |set: usize| {
        !(case.works)(&Vec::from_iter(
            (0..downs.len()).map(|part| set >> part & 1 == 0 && downs[part] != Ring::one()),
        ))
    };
    let members = |set: usize| (0..downs.len()).filter(move |part| set >> part & 1 == 1);
    let is_minimal = |&set: &usize| {
        members(set).count() <= order
            && is_cut(set)
            && members(set).all(|part| !downs[part].is_zero() && !is_cut(set & !(1 << part)))
    };
    let described = |set: usize| {
        let mut names: Vec<String> = members(set)
            .map(|part| case.parts[part].0.clone())
            .collect();
        names.sort();
        (names, members(set).map(|part| &downs[part]).product())
    };
    let mut cuts: Vec<_> = (0..1 << downs.len())
        .filter(is_minimal)
        .map(described)
        .collect();
    cuts.sort();
    cuts
}

fn check_cuts(case: &Case, order: Option<usize>) {
    let truth = enumerated_cuts(case, order.unwrap_or(usize::MAX));
    let found = study(&case.yaml, |study| cuts::cuts(study, order, None)).unwrap();
    let names = |cut: &cuts::Cut| {
        Vec::from_iter(std::collections::BTreeSet::from_iter(
            cut.parts.iter().map(|part| part.name.clone()),
        ))
    };
    let mut listed: Vec<(Vec<String>, Wide)> = found
        .likeliest
        .iter()
        .map(|cut| (names(cut), cut.down))
        .collect();
    listed.sort_by(|one, other| one.0.cmp(&other.0));
    assert_eq!(
        Vec::from_iter(listed.iter().map(|cut| &cut.0)),
        Vec::from_iter(truth.iter().map(|cut| &cut.0))
    );
    listed
        .iter()
        .zip(&truth)
        .for_each(|(found, truth)| assert_close(found.1, truth.1.approximate(), 1e-14));
    assert_eq!(found.count().to_f64(), truth.len() as f64);
    assert_close(
        found.sum(),
        truth
            .iter()
            .map(|cut| &cut.1)
            .sum::<BigRational>()
            .approximate(),
        1e-13,
    );
    let first = study(&case.yaml, |study| cuts::cuts(study, order, Some(2))).unwrap();
    for (few, all) in first.likeliest.iter().zip(&found.likeliest) {
        assert_close(few.down, all.down, 1e-9);
    }
    assert!(
        found
            .likeliest
            .is_sorted_by(|one, other| one.down.coarse() >= other.down.coarse())
    );
}

fn any_network() -> impl Strategy<Value = Case> {
    prop_oneof![network_case(piece()), sharing_network_case()]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn cuts_equal_enumeration(
        case in prop_oneof![any_case(piece()), sharing_case(), nested_sharing_case(), sharing_network_case()],
        order in prop::option::of(1..5usize),
    ) {
        check_cuts(&case, order);
    }

    #[test]
    fn each_site_equals_the_network_with_those_terminals(
        case in any_network(),
        to_two in any::<bool>(),
    ) {
        let found = study(&case.yaml, |study| {
            sites::sites(study, None, Some(if to_two { "v0, v1" } else { "v1" }))
        })
        .unwrap();
        prop_assert_eq!(
            found.all.len(),
            found.graph.nodes.len() - 1 - usize::from(to_two)
        );
        let (before, after) = case.yaml.split_once("terminals: [").unwrap();
        let links = if to_two {
            "{from: v0, to: any, p: 1}, "
        } else {
            ""
        };
        let rest = after.split_once(']').unwrap().1.replace(
            "edges: [",
            &format!("edges: [{links}{{from: v1, to: any, p: 1}}, "),
        );
        for site in &found.all {
            assert_outcomes_close(
                &site.outcome,
                &outcome(&format!("{before}terminals: [any, v{}]{rest}", site.from)),
                1e-10,
            );
        }
    }

    #[test]
    fn each_new_link_equals_the_network_with_it(case in any_network(), link in piece()) {
        let yaml = case.yaml.replace(
            "kind: network,",
            &format!("kind: network, defaults: {{edge: {{{}}}}},", link.fields()),
        );
        let found = study(&yaml, |study| {
            improve::improvements(study, &Default::default())
        })
        .unwrap();
        prop_assert_eq!(
            2 * found.links.len(),
            found.graph.nodes.len() * (found.graph.nodes.len() - 1)
        );
        for improve::Link {
            ends: (from, to),
            outcome: found,
            ..
        } in &found.links
        {
            assert_outcomes_close(
                found,
                &outcome(&yaml.replace(
                    "edges: [",
                    &format!("edges: [{{from: v{from}, to: v{to}}}, "),
                )),
                1e-9,
            );
        }
    }
}

#[test]
fn a_ladder_to_t_has_n_plus_two_cuts_of_two_edges_which_give_its_frequency() {
    for n in [1, 10, 3000] {
        let yaml = format!(
            "system: {{kind: ladder, n: {n}, terminal: T, defaults: {{edge: {{q: 1e-9, mu: 1}}}}}}"
        );
        let found = study(&yaml, |study| cuts::cuts(study, Some(2), None)).unwrap();
        assert_eq!(found.likeliest.len(), if n == 1 { 4 } else { n + 2 });
        let frequency = found
            .likeliest
            .iter()
            .fold(Wide::ZERO, |sum, cut| sum + cut.frequency.unwrap());
        assert_close(frequency, 2.0 * found.likeliest.len() as f64 * 1e-18, 1e-12);
        assert_close(outcome(&yaml).frequency.unwrap(), frequency, 1e-8);
    }
}

#[test]
fn more_cuts_than_could_be_held_are_counted_and_ranked() {
    let rows: Vec<String> = (1..=50).map(|row| format!("{{q: {row}e-3}}")).collect();
    let yaml = format!(
        "system: {{kind: k-out-of-n, k: 25, mode: F, components: [{}]}}",
        rows.join(", ")
    );
    let found = study(&yaml, |study| cuts::cuts(study, None, Some(1))).unwrap();
    assert_eq!(found.count().to_f64(), 126_410_606_437_752.0);
    assert_close(
        found.likeliest[0].down,
        (26..=50).map(|row| f64::from(row) / 1e3).product::<f64>(),
        1e-13,
    );
    assert!(
        study(&yaml, |study| cuts::cuts(study, None, None))
            .err()
            .unwrap()
            .to_string()
            .contains("--top")
    );
}

#[test]
fn cuts_go_into_blocks_but_not_into_a_standby_group() {
    let yaml = "blocks:
  spare: {kind: standby, crews: 1, components: [{lambda: 0.1, mu: 1, count: 2}]}
  pair: {kind: parallel, components: [{name: a, q: 0.1, mu: 1, count: 2, beta: 0.5}]}
system: {kind: series, components: [{name: power, block: spare}, {name: pumps, block: pair}]}";
    let found = study(yaml, |study| cuts::cuts(study, None, None)).unwrap();
    let names: Vec<Vec<&str>> = found
        .likeliest
        .iter()
        .map(|cut| cut.parts.iter().map(|part| part.name.as_str()).collect())
        .collect();
    assert_eq!(
        names,
        [
            &["pumps/a[common]"][..],
            &["power"],
            &["pumps/a[1]", "pumps/a[2]"]
        ]
    );
    assert_close(found.likeliest[1].down, 0.01 / 1.11, 1e-14);
}

#[test]
fn the_sites_of_a_ladder_are_its_nodes() {
    let ladder = |terminal: &str| {
        format!(
            "system: {{kind: ladder, n: 4, terminal: {terminal}, defaults: {{edge: {{q: 0.01, mu: 1}}, node: {{q: 0.001, mu: 2}}}}}}"
        )
    };
    let found = study(&ladder("T"), |study| sites::sites(study, None, Some("S0"))).unwrap();
    for terminal in ["S", "T"] {
        let site = found
            .all
            .iter()
            .find(|site| found.names(&[site.from]) == format!("{terminal}4"))
            .unwrap();
        assert_outcomes_close(&site.outcome, &outcome(&ladder(terminal)), 1e-12);
    }
}

#[test]
fn too_many_pairs_are_refused_in_favour_of_one_reach() {
    // Each leaf hangs on the hub of a mesh that no frontier holds.
    let mesh = (0..18).flat_map(|one| (0..one).map(move |other| (one, other)));
    let leaves = (18..102).map(|leaf| (0, leaf));
    let edges = Vec::from_iter(
        mesh.chain(leaves)
            .map(|(from, to)| format!("{{from: n{from}, to: n{to}}}")),
    );
    let yaml = format!(
        "system: {{kind: network, terminals: all, defaults: {{edge: {{q: 1e-6, mu: 1}}}}, edges: [{}]}}",
        edges.join(", ")
    );
    let refusal = study(&yaml, |study| sites::sites(study, None, None))
        .err()
        .unwrap()
        .to_string();
    assert!(refusal.contains("5151 are over the limit"), "{refusal}");
    assert!(
        refusal.contains("name the nodes that the sites must reach"),
        "{refusal}"
    );
}

#[test]
fn sites_and_links_serve_nodes_that_are_blocks_with_shared_parts() {
    let model = |node: &str| {
        format!("shared: {{feed: {{q: 0.1, mu: 1}}}}
blocks: {{site: {{kind: series, components: [{{q: 0.01, mu: 2, needs: [feed]}}]}}}}
system: {{kind: network, terminals: [A, C], defaults: {{edge: {{q: 0.05, mu: 1}}}}, nodes: [A, {{name: B, {node}}}, C, {{name: D, {node}}}],
  edges: [{{from: A, to: B}}, {{from: B, to: C}}, {{from: A, to: D}}, {{from: D, to: C}}]}}")
    };
    let [nested, flat] = ["block: site", "q: 0.01, mu: 2, needs: [feed]"].map(|node| {
        study(&model(node), |study| {
            let sites = sites::sites(study, None, Some("A,B"))
                .unwrap()
                .all
                .into_iter()
                .map(|site| site.outcome);
            Vec::from_iter(
                sites.chain(
                    improve::improvements(study, &Default::default())
                        .unwrap()
                        .links
                        .into_iter()
                        .map(|link| link.outcome),
                ),
            )
        })
    });
    assert_eq!(nested.len(), 8);
    nested
        .iter()
        .zip(&flat)
        .for_each(|(nested, flat)| assert_outcomes_close(nested, flat, 1e-12));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_link_leaves_less_than_its_floor(case in sharing_network_case(), hours in prop_oneof![Just(""), Just(", maintenance: 200")]) {
        let defaults = format!("kind: network, defaults: {{edge: {{p: 1{hours}}}}},");
        study(&case.yaml.replace("kind: network,", &defaults), |study| {
            let floors = study
                .evaluator
                .floors(std::time::Duration::from_secs(1000), study.control)
                .unwrap();
            for link in improve::improvements(study, &Default::default())
                .unwrap()
                .links
            {
                let floor = floors.rough(link.ends).max(floors.close(link.ends));
                assert!(
                    floor <= link.outcome.down.to_f64(),
                    "{floor} for {:?}",
                    link.ends
                );
            }
        });
    }
}
