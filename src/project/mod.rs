//! A project leads from a file to its answers. The library, the command line and the interface all
//! go this way.

pub mod design;
pub mod sizes;
mod uncertainty;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::analysis::target::Target;
use crate::analysis::{Origin, Study};
use crate::control::Control;
use crate::engine::{Compiler, Evaluator, Outcome};
use crate::error::{Error, Result, Within};
use crate::model::{Graph, Hold, Model, NewLinks, System};
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::build::Built;
use crate::scenario::grammar::{Override, Scope};
use crate::scenario::{Document, Node, Opened, address, import, new_links};

/// Values that are tried on a scenario without changing it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    /// Each override names a param, the demand, or a field by its address.
    pub params: Vec<Override>,
    /// This name is to be varied. If it is an address, its field gets a param of that name.
    pub varied: Option<String>,
    /// The time counts from an all-working start; without it, results are for the steady state.
    pub time: Option<Quantity>,
    pub holds: Vec<Hold>,
}

/// This is a document's tree with an assignment's fields set, and the params that are left to set.
#[derive(Clone, Default)]
struct Applied {
    root: Node,
    params: Vec<Override>,
}

impl Assignment {
    fn address(&self, root: &Node) -> Option<&str> {
        self.varied
            .as_deref()
            .map(str::trim)
            .filter(|name| address::is_address(root, name))
    }

    fn applied_to(&self, written: &Node) -> Result<Applied> {
        let (mut root, params) = address::apply(written, &self.params)?;
        if let Some(name) = self.address(written) {
            root = address::bind(&root, &Scope::read(&root, &params)?, name)?;
        }
        Ok(Applied { root, params })
    }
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
    applied: Applied,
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
        let build = |applied: &Applied| Built::new(&applied.root, &applied.params, control);
        Project::assigned(document, assignment, build, Arc::new(Compiler::new(budget)))
    }

    /// Gives another version of the document, or another assignment, at the cost of what differs.
    pub fn revised(
        &self,
        document: Document,
        assignment: Assignment,
        control: &Control,
    ) -> Result<Project> {
        let build = |applied: &Applied| self.built.revised(&applied.root, &applied.params, control);
        let project = Project::assigned(document, assignment, build, self.compiler.clone())?;
        project.compile(self.evaluator.get(), control)?;
        Ok(project)
    }

    /// Gives the project in which the field at this address has a param of the same name.
    fn varying(&self, name: &str, control: &Control) -> Result<Project> {
        let assignment = Assignment {
            varied: Some(name.into()),
            ..self.assignment.clone()
        };
        self.revised(self.document.clone(), assignment, control)
    }

    /// Studies the project with this name ready to be varied.
    pub fn study_varying<T>(
        &self,
        name: &str,
        control: &Control,
        work: impl FnOnce(&Study) -> Result<T>,
    ) -> Result<T> {
        if address::is_address(&self.document.root, name) {
            return self.varying(name, control)?.study(control, work);
        }
        self.study(control, work)
    }

    fn assigned(
        document: Document,
        assignment: Assignment,
        build: impl FnOnce(&Applied) -> Result<Built>,
        compiler: Arc<Compiler>,
    ) -> Result<Project> {
        let applied = assignment
            .applied_to(&document.root)
            .map_err(|error| placed(&document, error))?;
        let built = build(&applied).map_err(|error| document.placed(error))?;
        let mut model = Model {
            notes: document.warnings.clone(),
            ..built.model.holding(&assignment.holds)?
        };
        if let Some(name) = assignment.address(&document.root) {
            model.params[document.root.get("params").entries().len()].name = name.into();
        }
        let time = assignment
            .time
            .as_ref()
            .map(|time| time.value(Dimension::Time, model.time_unit));
        Ok(Project {
            time: time.transpose().within("--at")?,
            document,
            assignment,
            model,
            applied,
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
            applied: Applied::default(),
            ..self
        }
    }

    pub fn evaluator(&self, control: &Control) -> Result<&Arc<Evaluator>> {
        self.compile(None, control)
    }

    pub fn has_bounded_blocks(&self) -> bool {
        self.evaluator
            .get()
            .is_some_and(|evaluator| evaluator.instance.has_bounded_blocks())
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

    /// Gives the model of another tree, under the same assignment.
    fn with_tree(&self, root: &Node, control: &Control) -> Result<Model> {
        let built = self.built.revised(root, &self.applied.params, control)?;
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
        .map_err(|error| placed(&self.document, error))
    }
}

/// Adds the line to an error that names a place in the document.
fn placed(document: &Document, error: Error) -> Error {
    if error.path().is_empty() {
        error
    } else {
        document.placed(error)
    }
}

impl Origin for Project {
    fn targets(&self) -> &[Target] {
        &self.built.targets
    }

    fn new_links<'a>(&'a self, network: &'a System, graph: &Graph) -> Result<NewLinks<'a>> {
        new_links::read(&self.applied.root, &self.applied.params, network, graph)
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
