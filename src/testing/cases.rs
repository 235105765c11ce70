//! This module makes random systems of every family, each with its own rule for when it works.

use proptest::prelude::*;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Piece {
    pub q: String,
    pub mu: &'static str,
    /// The part needs these of the shared parts `s0`, `s1`, …, by number.
    pub needs: Vec<usize>,
}

impl Piece {
    pub fn fields(&self) -> String {
        let needs: Vec<String> = self.needs.iter().map(|need| format!("s{need}")).collect();
        let needs = if needs.is_empty() {
            String::new()
        } else {
            format!(", needs: [{}]", needs.join(", "))
        };
        format!("q: {}, mu: {}{needs}", self.q, self.mu)
    }
}

/// Draws ordinary, nearly perfect, nearly dead, perfect and missing parts, with rates far apart.
pub fn piece() -> BoxedStrategy<Piece> {
    let q = prop_oneof![
        6 => (1..1000).prop_map(|digits| format!("0.{digits:03}")),
        4 => (1..10, 3..25).prop_map(|(digit, power)| format!("{digit}e-{power}")),
        1 => (3..15usize).prop_map(|nines| format!("0.{}3", "9".repeat(nines))),
        1 => prop::sample::select(vec!["0", "1", "1/3", "1e-330"]).prop_map(String::from),
    ];
    (
        q,
        prop::sample::select(vec!["1", "0.25", "3", "1e-9", "0.02"]),
    )
        .prop_map(|(q, mu)| Piece {
            q,
            mu,
            needs: Vec::new(),
        })
        .boxed()
}

type Rule = Arc<dyn Fn(&[bool]) -> bool + Send + Sync>;

/// A case holds a system as YAML, its named parts, and the rule for when it works.
#[derive(Clone)]
pub struct Case {
    pub yaml: String,
    pub parts: Vec<(String, Piece)>,
    pub works: Rule,
}

impl std::fmt::Debug for Case {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.yaml)
    }
}

pub fn list_case(piece: BoxedStrategy<Piece>) -> impl Strategy<Value = Case> {
    (
        prop::collection::vec(piece.clone(), 1..9),
        0..5,
        1..10usize,
        any::<bool>(),
    )
        .prop_map(|(pieces, kind, k, counts_working)| {
            let mode = if counts_working { "G" } else { "F" };
            let head = match kind {
                0 => format!(
                    "kind: {}",
                    if counts_working { "parallel" } else { "series" }
                ),
                1 | 2 => format!("kind: k-out-of-n, k: {k}, mode: {mode}"),
                _ => format!(
                    "kind: consecutive, k: {}, mode: {mode}, circular: {}",
                    k.div_ceil(2),
                    kind == 4
                ),
            };
            let works = move |up: &[bool]| {
                let n = up.len();
                let counts = |index: usize| up[index % up.len()] == counts_working;
                let run = k.div_ceil(2);
                let reached = match kind {
                    0..=2 => {
                        (0..n).filter(|&index| counts(index)).count()
                            >= if kind == 0 { 1 } else { k }
                    }
                    _ => {
                        run <= n
                            && (0..if kind == 4 { n } else { n + 1 - run })
                                .any(|start| (start..start + run).all(counts))
                    }
                };
                reached == counts_working
            };
            let rows: Vec<String> = pieces
                .iter()
                .map(|piece| format!("{{{}}}", piece.fields()))
                .collect();
            let parts = (1..)
                .zip(pieces)
                .map(|(number, piece)| (format!("#{number}"), piece))
                .collect();
            Case {
                yaml: format!("system: {{{head}, components: [{}]}}", rows.join(", ")),
                parts,
                works: Arc::new(works),
            }
        })
}

/// Nodes and edges, each with the index of its part if it can fail.
#[derive(Clone, Default)]
struct Wiring {
    nodes: Vec<Option<usize>>,
    edges: Vec<(usize, usize, Option<usize>)>,
    terminals: Vec<usize>,
}

impl Wiring {
    fn works(&self, up: &[bool]) -> bool {
        let is_up = |part: Option<usize>| part.is_none_or(|part| up[part]);
        let mut reached = vec![false; self.nodes.len()];
        reached[self.terminals[0]] = is_up(self.nodes[self.terminals[0]]);
        for _ in 0..self.nodes.len() {
            for &(from, to, part) in &self.edges {
                if is_up(part)
                    && is_up(self.nodes[from])
                    && is_up(self.nodes[to])
                    && (reached[from] || reached[to])
                {
                    reached[from] = true;
                    reached[to] = true;
                }
            }
        }
        self.terminals.iter().all(|&terminal| reached[terminal])
    }
}

pub fn network_case(piece: BoxedStrategy<Piece>) -> impl Strategy<Value = Case> {
    let nodes = prop::collection::vec(
        (prop::option::weighted(0.3, piece.clone()), any::<bool>()),
        2..7,
    );
    (
        nodes,
        prop::collection::vec((0..60usize, 0..60usize, piece.clone()), 1..9),
    )
        .prop_map(|(nodes, edges)| {
            let mut wiring = Wiring::default();
            let mut parts = Vec::new();
            let mut edge_rows = Vec::new();
            let mut node_rows = Vec::new();
            for (from, to, piece) in edges {
                let from = from % nodes.len();
                let to = to % nodes.len();
                edge_rows.push(format!("{{from: v{from}, to: v{to}, {}}}", piece.fields()));
                wiring.edges.push((from, to, Some(parts.len())));
                parts.push((format!("#{}", parts.len() + 1), piece));
            }
            for (node, (piece, is_terminal)) in nodes.into_iter().enumerate() {
                node_rows.push(format!(
                    "{{name: v{node}, {}}}",
                    piece.as_ref().map(Piece::fields).unwrap_or_default()
                ));
                wiring.nodes.push(piece.is_some().then_some(parts.len()));
                wiring
                    .terminals
                    .extend((is_terminal || node == 0).then_some(node));
                parts.extend(piece.map(|piece| (format!("v{node}"), piece)));
            }
            let terminals: Vec<String> = wiring
                .terminals
                .iter()
                .map(|node| format!("v{node}"))
                .collect();
            let yaml = format!(
                "system: {{kind: network, terminals: [{}], nodes: [{}], edges: [{}]}}",
                terminals.join(", "),
                node_rows.join(", "),
                edge_rows.join(", ")
            );
            Case {
                yaml,
                parts,
                works: Arc::new(move |up| wiring.works(up)),
            }
        })
}

/// This holds a cell's node names, with the hub last if it has one, its edges and its links.
type Cell = (
    &'static [&'static str],
    bool,
    &'static [(&'static str, usize, usize)],
    &'static [(&'static str, usize, usize)],
);

/// Draws ladders, streets, and cells with crossing links, inner nodes or a hub. At most ten parts
/// fail.
pub fn strip_case(piece: BoxedStrategy<Piece>) -> impl Strategy<Value = Case> {
    const SHAPES: [(&str, Cell); 5] = [
        (
            "kind: ladder, terminal: T",
            (
                &["S", "T"],
                false,
                &[("b", 0, 1)],
                &[("a", 0, 0), ("c", 1, 1)],
            ),
        ),
        (
            "kind: ladder, terminal: S",
            (
                &["S", "T"],
                false,
                &[("b", 0, 1)],
                &[("a", 0, 0), ("c", 1, 1)],
            ),
        ),
        (
            "kind: strip, shape: street, width: 3, terminals: ends",
            (
                &["n1", "n2", "n3"],
                false,
                &[("v1", 0, 1), ("v2", 1, 2)],
                &[("h1", 0, 0), ("h2", 1, 1), ("h3", 2, 2)],
            ),
        ),
        (
            "kind: strip, terminals: ends, cell: {nodes: [A, M, B], edges: [{from: A, to: M}, {from: M, to: B}], links: [{from: A, to: B}, {from: B, to: M}]}",
            (
                &["A", "M", "B"],
                false,
                &[("A-M", 0, 1), ("M-B", 1, 2)],
                &[("A>B", 0, 2), ("B>M", 2, 1)],
            ),
        ),
        (
            "kind: strip, terminals: ends, cell: {hubs: [H], nodes: [A], edges: [{from: H, to: A}], links: [{from: A, to: A}]}",
            (&["A", "H"], true, &[("H-A", 1, 0)], &[("A>A", 0, 0)]),
        ),
    ];
    (
        0..SHAPES.len(),
        0..4usize,
        prop::bool::weighted(0.3),
        prop::collection::vec(prop::option::weighted(0.6, piece.clone()), 32),
    )
        .prop_map(|(shape, n, all, pieces)| {
            let (head, (names, has_hub, edges, links)) = SHAPES[shape];
            let mut wiring = Wiring::default();
            let mut parts = Vec::new();
            let mut rows = Vec::new();
            let mut pieces = pieces.into_iter();
            let mut previous = Vec::new();
            let mut source = 0;
            for cell in 0..=n {
                let mut row = Vec::new();
                let mut part = |name: &str, is_hub: bool| {
                    let piece = pieces.next().flatten()?;
                    if parts.len() >= 10 {
                        return None;
                    }
                    row.push(format!("\"{name}\": {{{}}}", piece.fields()));
                    parts.push((
                        if is_hub {
                            name.into()
                        } else {
                            format!("{name}{}{cell}", if shape < 2 { "" } else { "@" })
                        },
                        piece,
                    ));
                    Some(parts.len() - 1)
                };
                let mut own: Vec<usize> = Vec::new();
                for (node, name) in names.iter().enumerate() {
                    let is_hub = has_hub && node + 1 == names.len();
                    own.push(if is_hub && cell > 0 {
                        previous[node]
                    } else {
                        wiring.nodes.len()
                    });
                    wiring
                        .nodes
                        .extend((!is_hub || cell == 0).then(|| part(name, is_hub)));
                }
                wiring.edges.extend(
                    edges
                        .iter()
                        .map(|&(name, from, to)| (own[from], own[to], part(name, false))),
                );
                if cell > 0 {
                    wiring.edges.extend(
                        links
                            .iter()
                            .map(|&(name, from, to)| (previous[from], own[to], part(name, false))),
                    );
                }
                rows.push(format!("{{{}}}", row.join(", ")));
                source = if cell == 0 { own[0] } else { source };
                previous = own;
            }
            let target = if shape == 1 || has_hub {
                previous[0]
            } else {
                previous[names.len() - 1]
            };
            wiring.terminals = if all {
                (0..wiring.nodes.len()).collect()
            } else {
                vec![source, target]
            };
            let head = if all {
                head.replace("ends", "all")
                    .replace("terminal: T", "terminal: all")
                    .replace("terminal: S", "terminal: all")
            } else {
                head.into()
            };
            Case {
                yaml: format!(
                    "system: {{{head}, defaults: {{edge: 1}}, cells: [{}]}}",
                    rows.join(", ")
                ),
                parts,
                works: Arc::new(move |up| wiring.works(up)),
            }
        })
}

pub fn any_case(piece: BoxedStrategy<Piece>) -> impl Strategy<Value = Case> {
    prop_oneof![
        list_case(piece.clone()),
        network_case(piece.clone()),
        strip_case(piece)
    ]
}
