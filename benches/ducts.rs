//! Models with shared ducts, to type in.

use super::models::ladder_cells;

/// Different cells that all need one feed, with both rails of every tenth in a duct.
pub fn ladder(cells: usize) -> String {
    let mut text = String::from("shared:\n  feed: {q: 1e-6, mu: 1}\n");
    text.extend(
        (1..cells)
            .step_by(10)
            .map(|cell| format!("  duct{cell}: {{q: 1e-7, mu: 1}}\n")),
    );
    text += "system:\n  kind: ladder\n  defaults: {edge: {mu: 1, needs: [feed]}}\n  cells:\n";
    for (cell, [a, b, c]) in ladder_cells(cells).into_iter().enumerate() {
        let ducted = |p: f64| format!("{{p: {p}, needs: [feed, duct{cell}]}}");
        text += &match cell % 10 {
            _ if cell == 0 => format!("    - {{b: {b}}}\n"),
            1 => format!("    - {{a: {}, b: {b}, c: {}}}\n", ducted(a), ducted(c)),
            _ => format!("    - {{a: {a}, b: {b}, c: {c}}}\n"),
        };
    }
    text
}

/// A grid of 5 by 29 nodes and 256 links, where 60 nodes have two of their links in a duct.
pub fn network() -> String {
    let (mut shared, mut edges, mut ducts) = (String::new(), String::new(), 0);
    for node in 0..5 * 29 {
        let onwards = [
            (node % 5 < 4).then_some(node + 1),
            (node < 5 * 28).then_some(node + 5),
        ];
        let mut needs = String::new();
        if node % 5 < 3 && node % 35 < 25 && ducts < 60 {
            shared += &format!("  duct{node}: {{p: 0.999, mu: 1}}\n");
            (needs, ducts) = (format!(", needs: [duct{node}]"), ducts + 1);
        }
        edges.extend(
            onwards
                .iter()
                .flatten()
                .map(|to| format!("    - {{from: v{node}, to: v{to}{needs}}}\n")),
        );
    }
    assert_eq!(ducts, 60);
    format!(
        "shared:\n{shared}system:\n  kind: network\n  terminals: [v0, v144]\n  defaults: {{edge: {{p: 0.99, mu: 1}}}}\n  edges:\n{edges}"
    )
}
