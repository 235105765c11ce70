//! How long the chance of missing an agreement takes, near 1e-5 on each sample that has one.

use std::process::Command;
use std::time::Instant;

use super::{NUBAR, show, verdict};

const CASES: [(&str, &str); 14] = [
    ("backbone", "46h"),
    ("consecutive-four-of-eleven", "22.8h"),
    ("data-centre", "45min"),
    ("ducted-ring", "150h"),
    ("fan", "33h"),
    ("five-of-eight", "25.5h"),
    ("k4-ladder", "24h"),
    ("metro-network", "35h"),
    ("pump-station", "60h"),
    ("redundant-power", "70h"),
    ("relay-chain", "330h"),
    ("street", "51h"),
    ("uniform-ladder", "43h"),
    ("backbone", "20min"),
];

pub fn agreements() {
    for (sample, allowance) in CASES {
        let file = format!("sample:{sample}");
        let start = Instant::now();
        let arguments = [
            "sla", &file, "--window", "30d", "--allow", allowance, "--format", "json",
        ];
        let output = Command::new(NUBAR).args(arguments).output().unwrap();
        let seconds = start.elapsed().as_secs_f64();
        let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let [chance, high] = ["miss_probability", "high"].map(|key| found[key].as_f64().unwrap());
        let spread = high / chance - 1.0;
        let met = verdict("10% in 5 s", spread <= 0.1 && seconds <= 5.0);
        show(
            &format!("{sample}, {allowance} in 30 d"),
            seconds,
            &format!("{chance:.2e} ±{:.1}% {met}", 100.0 * spread),
        );
    }
}
