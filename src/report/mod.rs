//! Results as text, CSV, JSON, Markdown, HTML and SVG, for the command line and the interface alike.

mod chart;
pub mod cuts;
pub mod delivery;
pub mod design;
mod drawing;
pub mod files;
pub mod growth;
pub mod handout;
mod html;
pub mod map;
mod markdown;
mod opening;
pub mod operation;
pub mod plain;
pub mod planning;
pub mod record;
pub mod results;
pub mod scale;
pub mod sla;
mod svg;
pub mod uncertainty;
