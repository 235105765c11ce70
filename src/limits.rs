//! These are the stated limits on input.

pub const COMPONENTS: usize = 10_000_000;
pub const FILE_BYTES: usize = 256 << 20;
pub const NESTING: usize = 64;
pub const DECIMAL_EXPONENT: i64 = 10_000;
pub const DIGITS: usize = 20_000;
/// Terms of one matrix entry, once its brackets are multiplied out.
pub const TERMS: usize = 4096;
/// Rows of one sweep.
pub const SWEEP_ROWS: usize = 1_000_001;
/// Inputs that are drawn, or that have their break-even found.
pub const UNCERTAIN_INPUTS: usize = 20_000;
pub const DRAWS: usize = 10_000_000;
/// By default, one system's states may take so much memory.
pub const STATE_BYTES: usize = 3 << 30;

/// By default, the bounds of one network are tightened for so long.
pub const TIGHTENING: std::time::Duration = std::time::Duration::from_secs(10);

pub const TOO_MANY_COMPONENTS: &str = "over the limit of 10 million components";
pub const TOO_LARGE: &str = "over the limit of 256 MB a file";
pub const TOO_DEEP: &str = "over the limit of 64 levels of nesting";
pub const TOO_MANY_INPUTS: &str = "over the limit of 20,000 uncertain inputs";
