//! The scenarios that once gave wrong figures, and a check of a figure against its truth.

use serde_json::Value;

/// A shell line that starts with this runs nubar beside those scenarios.
pub const HERE: &str = "cd tests/fixtures/faults; nubar";

#[track_caller]
pub fn assert_close(found: &Value, truth: f64, tolerance: f64) {
    let found = found.as_f64().unwrap();
    assert!(
        (found - truth).abs() <= tolerance * truth.abs(),
        "{found} is not {truth}"
    );
}
