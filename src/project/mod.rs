//! A project leads from a file to its answers. The library, the command line and the interface all
//! go this way.

pub mod sizes;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::analysis::target::Target;
use crate::analysis::{Origin, Study};
use crate::control::Control;
use crate::engine::{Compiler, Evaluator, Outcome};
use crate::error::{Result, Within};
use crate::model::{Graph, Hold, Model, NewLinks, System};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::build::Built;
use crate::scenario::grammar::Override;
use crate::scenario::{Document, Node, Opened, import, new_links};

/// Values that are tried on a scenario without changing it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    pub params: Vec<Override>,
    /// The time counts from an all-working start; without it, results are for the steady state.
    pub time: Option<Quantity>,
    pub holds: Vec<Hold>,
}

/// A project is a document under an assignment, checked. It is compiled when it is first studied.
#[derive(Clone)]
pub struct Project {
    pub document: Document,
    pub assignment: Assignment,
    /// The model has the assignment's params and holds.
    pub model: Model,
    /// This is the assignment's time, in the model's unit.
    pub time: Option<Exact>,
    built: Built,
    compiler: Arc<Compiler>,
    evaluator: OnceLock<Arc<Evaluator>>,
}

impl Project {
    /// Opens whatever [`Opened::open`] can, and gives that too.
    pub fn open(
        path: &Path,
        options: &import::Options,
        assignment: Assignment,
        budget: usize,
    ) -> Result<(Project, Opened)> {
        let opened = Opened::open(path, options)?;
        let project = Project::new(
            opened.document.clone(),
            assignment,
            budget,
            &Control::default(),
        );
        Ok((
            project.map_err(|error| error.in_file(path.display()))?,
            opened,
        ))
    }

    /// `budget` is the bytes that one system's states may take.
    pub fn new(
        document: Document,
        assignment: Assignment,
        budget: usize,
        control: &Control,
    ) -> Result<Project> {
        let built = Built::new(&document.root, &assignment.params, control)
            .map_err(|error| document.placed(error))?;
        Project::assigned(document, assignment, built, Arc::new(Compiler::new(budget)))
    }

    /// Gives another version of the document, or another assignment, at the cost of what differs.
    pub fn revised(
        &self,
        document: Document,
        assignment: Assignment,
        control: &Control,
    ) -> Result<Project> {
        let built = self
            .built
            .revised(&document.root, &assignment.params, control)
            .map_err(|error| document.placed(error))?;
        let project = Project::assigned(document, assignment, built, self.compiler.clone())?;
        project.compile(self.evaluator.get(), control)?;
        Ok(project)
    }

    fn assigned(
        document: Document,
        assignment: Assignment,
        built: Built,
        compiler: Arc<Compiler>,
    ) -> Result<Project> {
        let model = Model {
            notes: document.warnings.clone(),
            ..built.model.holding(&assignment.holds)?
        };
        let time = assignment
            .time
            .as_ref()
            .map(|time| time.value(Dimension::Time, model.time_unit));
        Ok(Project {
            time: time.transpose().within("--at")?,
            document,
            assignment,
            model,
            built,
            compiler,
            evaluator: OnceLock::new(),
        })
    }

    /// Gives the project with its results alone, which take far less memory than its text and tree.
    pub fn without_document(mut self) -> Project {
        self.built.forget_tree();
        self.model.blueprints = None;
        Project {
            document: Document::default(),
            ..self
        }
    }

    pub fn evaluator(&self, control: &Control) -> Result<&Arc<Evaluator>> {
        self.compile(None, control)
    }

    pub fn has_bounded_blocks(&self) -> bool {
        self.evaluator
            .get()
            .is_some_and(|evaluator| evaluator.has_bounded_blocks())
    }

    fn compile(
        &self,
        earlier: Option<&Arc<Evaluator>>,
        control: &Control,
    ) -> Result<&Arc<Evaluator>> {
        if let Some(evaluator) = self.evaluator.get() {
            return Ok(evaluator);
        }
        let time = self.time.as_ref().map(Exact::to_wide);
        let evaluator = self
            .compiler
            .prepare_after(earlier, &self.model.system, time, control)?;
        Ok(self.evaluator.get_or_init(|| evaluator))
    }

    /// Gives the model with further params assigned.
    pub fn with_params(&self, params: &[Override], control: &Control) -> Result<Model> {
        let params = [&self.assignment.params, params].concat();
        let built = self.built.revised(&self.document.root, &params, control);
        built
            .map_err(|error| self.document.placed(error))?
            .model
            .holding(&self.assignment.holds)
    }

    /// Gives the model of another tree, under the same assignment.
    fn with_tree(&self, root: &Node, control: &Control) -> Result<Model> {
        let built: Built = self.built.revised(root, &self.assignment.params, control)?;
        built.model.holding(&self.assignment.holds)
    }

    pub fn study<T>(&self, control: &Control, work: impl FnOnce(&Study) -> Result<T>) -> Result<T> {
        work(&Study::new(
            &self.model,
            self.evaluator(control)?,
            self,
            &self.compiler,
            control,
        ))
        .map_err(|error| {
            if error.path().is_empty() {
                error
            } else {
                self.document.placed(error)
            }
        })
    }
}

impl Origin for Project {
    fn targets(&self) -> &[Target] {
        &self.built.targets
    }

    fn new_links<'a>(&'a self, network: &'a System, graph: &Graph) -> Result<NewLinks<'a>> {
        new_links::read(&self.document.root, &self.assignment.params, network, graph)
    }
}

impl Project {
    /// Gives the outcome at a time, where that and the frequency are in another unit than its own.
    pub fn outcome_in(
        &self,
        unit: TimeUnit,
        time: Option<&Exact>,
        control: &Control,
    ) -> Result<Outcome> {
        let stretch = unit.measured_in(self.model.time_unit);
        let time = time.map(|time| time.times(&stretch).to_wide());
        let outcome = self
            .compiler
            .prepare(&self.model.system, time, control)?
            .outcome(control)?;
        Ok(outcome.per(stretch.to_wide()))
    }
}
