//! Maintenance windows and capacities, from file to result.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::wide::{Measured, run};
use super::{NUBAR, key_latency, saved, show, verdict};

pub fn evaluated(yaml: &str) -> Measured {
    let file: PathBuf = saved("operation.yaml", yaml);
    run("eval", &file, &["--timing"])
}

fn different_parts(more: &str) -> String {
    let row = |index: usize| format!("    - {{mttf: {}, mttr: 8{more}}}\n", 20_000 + 7 * index);
    format!(
        "system:\n  kind: k-out-of-n\n  k: 1990\n  components:\n{}",
        String::from_iter((0..2000).map(row))
    )
}

fn fleet(hours: usize) -> String {
    let unit = |index: usize| {
        format!(
            "    - {{capacity: {}, mttf: {}, mttr: {}}}\n",
            1 + index * 617 % 1000,
            900 + index,
            40 + index % 30
        )
    };
    let load = |hour: usize| format!("    - {}\n", 380_000 + hour * 7919 % 85_000);
    format!(
        "demand:\n  step: 1 h\n  values:\n{}system:\n  kind: capacity\n  components:\n{}",
        String::from_iter((0..hours).map(load)),
        String::from_iter((0..1000).map(unit))
    )
}

/// Gives nubar's own time to compile and evaluate, without reading the file.
fn engine_seconds(measured: &Measured) -> f64 {
    let stages = measured.results["timing"].as_object().into_iter().flatten();
    stages
        .filter(|(stage, _)| !stage.starts_with("load"))
        .filter_map(|(_, own)| own.as_f64())
        .sum()
}

pub fn key(work: &str, file: &Path, to_the_cell: &str) {
    let (median, slowest): (f64, f64) = key_latency(file, to_the_cell, 100);
    let note: String = format!(
        "99th percentile {:.2} ms {}",
        slowest * 1e3,
        verdict("one frame", slowest <= 1.0 / 60.0)
    );
    show(&format!("key to result, {work}"), median, &note);
}

fn test_system(folder: &Path) {
    let mut import: Command = Command::new(NUBAR);
    import
        .arg("import")
        .arg(folder.join("rts79-units.csv"))
        .arg("--demand")
        .arg(folder.join("rts79-load.csv"));
    let yaml: Vec<u8> = import
        .args(["--step", "1h", "--scale", "2850"])
        .output()
        .expect("nubar runs")
        .stdout;
    let measured: Measured = evaluated(&String::from_utf8_lossy(&yaml));
    let hours: f64 = 8736.0
        * measured.results["unavailability"]
            .as_f64()
            .unwrap_or(f64::NAN);
    let note: String = format!(
        "{hours:.5} h lost {}",
        verdict("9.39418", (hours - 9.39418).abs() < 1e-5)
    );
    show(
        "IEEE test system, a year, without reading",
        engine_seconds(&measured),
        &note,
    );
    // A typed scale is near 0.5, so the loads are given as twice the megawatts.
    let text: String = String::from_utf8_lossy(&yaml).into();
    let shares: String =
        std::fs::read_to_string(folder.join("rts79-load.csv")).expect("the loads were read before");
    let loads: Vec<String> = shares
        .lines()
        .filter_map(|line| line.parse().ok())
        .map(|share: f64| format!("{:.3}", 5000.0 * share))
        .collect();
    let system: &str = text.split_once("\nsystem:").map_or("", |(_, rest)| rest);
    let file: PathBuf = saved(
        "scaled.yaml",
        &format!(
            "demand: {{step: 1 h, scale: 0.57, values: [{}]}}\nsystem:{system}",
            loads.join(", ")
        ),
    );
    key("a unit of it", &file, "");
    key("its scale", &file, "\t\x1b[C\x1b[C");
}

pub fn all() {
    for (column, steps) in [("failover", 7), ("maintenance", 9)] {
        key(
            column,
            Path::new("sample:web-service"),
            &("\x1b[B".repeat(4) + &"\x1b[C".repeat(steps)),
        );
    }
    let plain: Measured = evaluated(&different_parts(""));
    let serviced: Measured = evaluated(&different_parts(", maintenance: 2"));
    let ratio: f64 = serviced.seconds / plain.seconds;
    show(
        "2,000 parts, each with a window",
        serviced.seconds,
        &format!("{ratio:.1}× {}", verdict("10×", ratio <= 10.0)),
    );
    let year: Measured = evaluated(&fleet(8760));
    let is_met: bool = !year.results.is_null() && year.seconds <= 1.0 && year.peak <= 200e6;
    show(
        "1,000 units, an hourly year",
        year.seconds,
        &format!(
            "{:.0} MB {}",
            year.peak / 1e6,
            verdict("1 s, 200 MB", is_met)
        ),
    );
    let decade: Measured = evaluated(&fleet(87_600));
    let ratio: f64 = decade.seconds / year.seconds;
    show(
        "the same, ten years",
        decade.seconds,
        &format!("{ratio:.1}× {}", verdict("10×", ratio <= 10.0)),
    );
    if let Some(folder) = std::env::var_os("CAPACITY_SYSTEMS") {
        test_system(Path::new(&folder));
    }
}
