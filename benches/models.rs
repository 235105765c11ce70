//! The benchmarks' models, the same on every run.

/// Availabilities of six digits, spread evenly between two ends.
pub struct Figures {
    state: u64,
    ends: (f64, f64),
}

impl Figures {
    pub fn between(low: f64, high: f64) -> Figures {
        Figures {
            state: 1,
            ends: (low, high),
        }
    }

    pub fn next(&mut self) -> f64 {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let share = (self.state >> 11) as f64 / (1u64 << 53) as f64;
        ((self.ends.0 + share * (self.ends.1 - self.ends.0)) * 1e6).round() / 1e6
    }
}

/// The a, b and c of each cell.
pub fn ladder_cells(cells: usize) -> Vec<[f64; 3]> {
    let mut figures = Figures::between(0.999, 0.999_999);
    (0..cells)
        .map(|_| [(); 3].map(|()| figures.next()))
        .collect()
}

/// Two digits only: with six, the plain fractions take many minutes.
pub fn short_ladder_cells(cells: usize) -> Vec<[f64; 3]> {
    let mut figures = Figures::between(0.8, 0.99);
    (0..cells)
        .map(|_| [(); 3].map(|()| (figures.next() * 100.0).round() / 100.0))
        .collect()
}

pub fn ladder(cells: usize) -> String {
    ladder_of(ladder_cells(cells))
}

pub fn ladder_of(cells: Vec<[f64; 3]>) -> String {
    let row = |(cell, [a, b, c]): (usize, [f64; 3])| {
        if cell == 0 {
            format!("    - {{b: {b}}}\n")
        } else {
            format!("    - {{a: {a}, b: {b}, c: {c}}}\n")
        }
    };
    let rows: String = cells.into_iter().enumerate().map(row).collect();
    format!("system:\n  kind: ladder\n  defaults: {{edge: {{mu: 1}}}}\n  cells:\n{rows}")
}

pub fn uniform_ladder(n: usize) -> String {
    format!("system: {{kind: ladder, n: {n}, defaults: {{edge: {{q: 1e-4, mu: 1}}}}}}")
}

pub fn half_of(n: usize) -> String {
    let mut figures = Figures::between(0.3, 0.7);
    let rows: String = (0..n)
        .map(|index| format!("    - {{name: u{index}, p: {}, mu: 1}}\n", figures.next()))
        .collect();
    format!(
        "system:\n  kind: k-out-of-n\n  k: {}\n  components:\n{rows}",
        n / 2
    )
}

/// A square grid between two opposite corners, as a general network.
pub fn grid(side: usize) -> String {
    let edge = |from: usize, to: usize| format!("    - {{from: v{from}, to: v{to}}}\n");
    let pairs = (0..side).flat_map(|line| (1..side).map(move |step| (line, step)));
    let rows: String = pairs
        .map(|(line, step)| {
            edge(line * side + step - 1, line * side + step)
                + &edge((step - 1) * side + line, step * side + line)
        })
        .collect();
    format!(
        "system:\n  kind: network\n  terminals: [v0, v{}]\n  defaults: {{edge: {{p: 0.9, mu: 1}}}}\n  edges:\n{rows}",
        side * side - 1
    )
}

/// With `distinct`, no two neighbouring cells are alike, so that squaring cannot help.
pub fn street(n: usize, distinct: bool) -> String {
    let mut figures = Figures::between(0.9, 0.999);
    let cells = if distinct {
        (0..=n).fold("cells:".into(), |rows: String, _| {
            rows + &format!("\n    - {{v1: {}}}", figures.next())
        })
    } else {
        format!("n: {n}")
    };
    format!(
        "system:\n  kind: strip\n  shape: street\n  width: 3\n  defaults: {{edge: {{p: 0.99, mu: 1}}}}\n  {cells}\n"
    )
}

/// Gives the path of one of the scenarios that are kept as files.
pub fn scenario(name: &str) -> std::path::PathBuf {
    format!(
        "{}/benches/scenarios/{name}.yaml",
        env!("CARGO_MANIFEST_DIR")
    )
    .into()
}
