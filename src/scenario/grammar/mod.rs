//! The grammar holds the words that every kind of system is described in, and how each is read.

pub mod amounts;
pub mod field;
pub mod mapping;
pub mod operation;
mod part_reader;
pub mod price;
pub mod scope;
mod spec;

pub use field::{Field, Form, RowRole, Rows};
pub use part_reader::{AllowedParts, Defaults, PartReader, Row, Surroundings};
pub use scope::{Override, Scope};
pub use spec::{BLOCK, NEEDS, PER, SHARED, SHARED_ROWS, Spec, for_sale};

pub use crate::model::{Aspect, Figure, Reference};
