//! This module makes random systems whose parts need shared parts.

use std::sync::Arc;

use proptest::prelude::*;

use super::{Case, Piece, any_case, network_case, piece};

const SHARED: usize = 3;

/// Draws a part that needs some of the first so many shared parts.
fn needy(among: usize) -> BoxedStrategy<Piece> {
    let needs = prop::collection::vec(prop::bool::weighted(0.35), among);
    let with_needs = |(piece, needs): (Piece, Vec<bool>)| Piece {
        needs: (0..needs.len()).filter(|&need| needs[need]).collect(),
        ..piece
    };
    (piece(), needs).prop_map(with_needs).boxed()
}

/// Adds the shared parts, of which those that are needed become parts of the case.
fn with_shared(case: Case, shared: Vec<Piece>) -> Case {
    let mut parts = case.parts.clone();
    let own = case.parts.len();
    let mut places = [0; SHARED];
    for (number, piece) in shared.iter().enumerate().rev() {
        if parts.iter().any(|(_, part)| part.needs.contains(&number)) {
            places[number] = parts.len();
            parts.push((format!("s{number}"), piece.clone()));
        }
    }
    let needs: Vec<Vec<usize>> = parts.iter().map(|(_, part)| part.needs.clone()).collect();
    let works = move |up: &[bool]| {
        let mut working = up.to_vec();
        for part in (0..up.len()).rev() {
            working[part] &= needs[part].iter().all(|&need| working[places[need]]);
        }
        (case.works)(&working[..own])
    };
    let rows: Vec<String> = (0..)
        .zip(&shared)
        .map(|(number, piece)| format!("s{number}: {{{}}}", piece.fields()))
        .collect();
    Case {
        yaml: format!("shared: {{{}}}\n{}", rows.join(", "), case.yaml),
        parts,
        works: Arc::new(works),
    }
}

fn shared_pieces() -> Vec<BoxedStrategy<Piece>> {
    (0..SHARED).map(needy).collect()
}

fn small_case(most: usize) -> impl Strategy<Value = Case> {
    any_case(needy(SHARED)).prop_filter("too many states", move |case| case.parts.len() <= most)
}

/// Draws any kind of system.
pub fn sharing_case() -> impl Strategy<Value = Case> {
    (small_case(7), shared_pieces()).prop_map(|(case, shared)| with_shared(case, shared))
}

pub fn sharing_network_case() -> impl Strategy<Value = Case> {
    let small =
        network_case(needy(SHARED)).prop_filter("too many states", |case| case.parts.len() <= 8);
    (small, shared_pieces()).prop_map(|(case, shared)| with_shared(case, shared))
}

/// Draws two copies of any kind of system, and one part more, of which `k` must work.
pub fn nested_sharing_case() -> impl Strategy<Value = Case> {
    (small_case(3), needy(SHARED), 1..4usize, shared_pieces()).prop_map(
        |(inner, other, k, shared)| {
            let block = inner.yaml.replace("system:", "blocks: {inner:") + "}";
            let count = inner.parts.len();
            let rows = format!(
                "{{name: x, block: inner, count: 2}}, {{name: y, {}}}",
                other.fields()
            );
            let copy = |copy: usize| {
                inner
                    .parts
                    .iter()
                    .map(move |(name, piece)| (format!("x[{copy}]/{name}"), piece.clone()))
            };
            let parts = copy(1)
                .chain(copy(2))
                .chain([("y".into(), other)])
                .collect();
            let works = move |up: &[bool]| {
                let members = [
                    (inner.works)(&up[..count]),
                    (inner.works)(&up[count..2 * count]),
                    up[2 * count],
                ];
                members.iter().filter(|works| **works).count() >= k
            };
            let yaml =
                format!("{block}\nsystem: {{kind: k-out-of-n, k: {k}, components: [{rows}]}}");
            with_shared(
                Case {
                    yaml,
                    parts,
                    works: Arc::new(works),
                },
                shared,
            )
        },
    )
}
