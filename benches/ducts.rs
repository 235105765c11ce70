//! Models with shared ducts.

use std::path::Path;

use serde_yaml::Value;

use super::{import, models};

/// With 60 ducts, each under two or three links that meet. The first link is in one.
pub fn cogentco() -> Option<String> {
    let topology = Path::new(&std::env::var_os("TOPOLOGY_ZOO")?).join("Cogentco.gml");
    let mut root: Value = serde_yaml::from_str(&import(&topology)).unwrap();
    let mut chances = models::Figures::between(0.0, 0.999);
    let mut ducts = serde_yaml::Mapping::new();
    let edges = root["system"]["edges"].as_sequence_mut().unwrap();
    while ducts.len() < 60 {
        let link = (chances.next() * edges.len() as f64) as usize;
        let node =
            edges[if ducts.is_empty() { 0 } else { link }][["from", "to"][ducts.len() % 2]].clone();
        let is_free = |edge: &&mut Value| {
            (edge["from"] == node || edge["to"] == node) && edge.get("needs").is_none()
        };
        let meeting: Vec<&mut Value> = edges
            .iter_mut()
            .filter(is_free)
            .take(2 + ducts.len() % 2)
            .collect();
        if meeting.len() > 1 {
            let name = Value::from(format!("duct{}", ducts.len()));
            meeting
                .into_iter()
                .for_each(|edge| edge["needs"] = vec![name.clone()].into());
            ducts.insert(name, serde_yaml::from_str("{p: 0.999, mu: 0.1}").unwrap());
        }
    }
    root["shared"] = ducts.into();
    serde_yaml::to_string(&root).ok()
}

/// Every edge needs one feed, and in every tenth cell both rails lie in a duct.
pub fn ladder(cells: usize) -> String {
    let row = |(cell, [a, b, c]): (usize, [f64; 3])| match cell {
        0 => format!("    - {{b: {b}}}\n"),
        _ if cell % 10 == 5 => format!(
            "    - {{a: {{p: {a}, needs: [feed, d{cell}]}}, b: {b}, c: {{p: {c}, needs: [feed, d{cell}]}}}}\n"
        ),
        _ => format!("    - {{a: {a}, b: {b}, c: {c}}}\n"),
    };
    let rows: String = models::ladder_cells(cells)
        .into_iter()
        .enumerate()
        .map(row)
        .collect();
    let mut figures = models::Figures::between(0.999_99, 0.999_999);
    let ducts: String = (5..cells)
        .step_by(10)
        .map(|cell| format!("  d{cell}: {{p: {}, mu: 1}}\n", figures.next()))
        .collect();
    format!(
        "shared:\n  feed: {{p: 0.9999, mu: 1}}\n{ducts}system:\n  kind: ladder\n  defaults: {{edge: {{mu: 1, needs: [feed]}}}}\n  cells:\n{rows}"
    )
}
