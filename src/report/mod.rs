//! Results as text, CSV, JSON, Markdown and SVG, for the command line and the interface alike.

pub mod growth;
pub mod map;
pub mod markdown;
pub mod record;
pub mod results;
pub mod scale;
pub mod sla;
mod svg;
