//! Heavy work runs off the input thread. The newest request wins.

mod answers;
mod course;
pub mod queries;
mod query;
mod subject;
mod worker;

pub use answers::{Against, Answers, SubjectChange};
pub use course::{Abscissa, Course};
pub use query::{Agenda, Context, Query};
pub use subject::Subject;
pub use worker::{Message, Worker, guarded};
