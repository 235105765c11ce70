//! Questions about the model, each with its own type of answer.

use std::any::{Any, TypeId};
use std::sync::Arc;

use super::subject::Subject;
use crate::analysis::Study;
use crate::control::Control;
use crate::error::Result;
use crate::model::Address;
use crate::number::Exact;
use crate::project::Project;

/// A query is a question for the worker. The newest answer to each type is kept, and equal queries
/// have the same answer.
pub trait Query: PartialEq + Send + Sync + 'static {
    type Answer: Send + 'static;
    /// A failure of a vital query means that the model has no results at all.
    const IS_VITAL: bool = false;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Self::Answer>;

    /// Returns whether the answer holds whatever value this one part takes.
    fn ignores(&self, _: &Address) -> bool {
        false
    }
}

/// A query may need this besides the study.
pub struct Context<'a> {
    /// The results are for this time, in the model's unit.
    pub time: Option<&'a Exact>,
    pub project: &'a Project,
    pub(super) other: &'a mut Option<Project>,
    pub(super) budget: usize,
}

impl Context<'_> {
    /// Loads a second subject, which stays loaded while the first is edited.
    pub fn other(&mut self, subject: Subject, control: &Control) -> Result<&Project> {
        let other = subject.project(self.other.as_ref(), self.budget, control)?;
        Ok(self.other.insert(other))
    }
}

/// This is a [`Query`] with its type erased, as it travels to the worker and back.
pub trait AnyQuery: Any + Send + Sync {
    fn answer(&self, study: &Study, context: &mut Context) -> Result<Box<dyn Any + Send>>;
    fn kind(&self) -> TypeId;
    fn equals(&self, other: &dyn Any) -> bool;
    fn is_vital(&self) -> bool;
    fn outlasts(&self, part: &Address) -> bool;
}

impl<Q: Query> AnyQuery for Q {
    fn answer(&self, study: &Study, context: &mut Context) -> Result<Box<dyn Any + Send>> {
        Ok(Box::new(self.run(study, context)?))
    }

    fn kind(&self) -> TypeId {
        TypeId::of::<Q>()
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn is_vital(&self) -> bool {
        Q::IS_VITAL
    }

    fn outlasts(&self, part: &Address) -> bool {
        self.ignores(part)
    }
}

/// An agenda is what the screen needs worked out, most urgent first.
#[derive(Default)]
pub struct Agenda(pub(super) Vec<Arc<dyn AnyQuery>>);

impl Agenda {
    /// Adds a query, unless the agenda has one of that type already.
    pub fn add<Q: Query>(&mut self, query: impl Into<Option<Q>>) {
        let is_new = self.0.iter().all(|own| own.kind() != TypeId::of::<Q>());
        if is_new && let Some(query) = query.into() {
            self.0.push(Arc::new(query));
        }
    }
}
