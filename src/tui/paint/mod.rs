//! Painting puts text and curves on a frame, with no knowledge of what they mean.

mod course;
mod glyphs;
mod painter;
pub mod plot;
mod scroll;

pub use painter::{Frame, Painter};
pub use scroll::Scroll;
