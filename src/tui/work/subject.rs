//! From a file or a document to a model that can be studied.

use std::path::Path;
use std::sync::Arc;

use crate::analysis::Study;
use crate::control::Control;
use crate::engine::{Compiler, Evaluator};
use crate::error::Result;
use crate::model::Model;
use crate::number::{Dimension, Exact, Quantity};
use crate::scenario::{Document, Opened, import};
use crate::tui::what_if::WhatIfs;

/// Reads a file, and refuses one that is not a valid scenario.
pub fn open_file(path: &Path) -> Result<Opened> {
    let opened = Opened::open(path, &import::Options::default())?;
    let model = opened.document.model(&[], &Control::default());
    model.map_err(|error| error.in_file(path.display()))?;
    Ok(opened)
}

/// What queries are about.
#[derive(Clone, Default)]
pub struct Subject {
    pub document: Document,
    /// Source text that stands in for the document while it is being typed.
    pub typing: Option<Arc<String>>,
    pub what_ifs: WhatIfs,
    pub time: Option<Quantity>,
}

/// A subject, built and compiled.
pub struct Loaded {
    document: Document,
    model: Model,
    evaluator: Arc<Evaluator>,
    pub time: Option<Exact>,
}

impl Subject {
    /// The document itself, without what-ifs.
    pub fn plain(document: &Document, time: Option<Quantity>) -> Subject {
        Subject {
            document: document.clone(),
            time,
            ..Subject::default()
        }
    }

    pub fn is_same(&self, other: &Subject) -> bool {
        self.document.root.is_same(&other.document.root)
            && self.typing == other.typing
            && self.what_ifs == other.what_ifs
            && self.time == other.time
    }

    pub fn load(&self, compiler: &Compiler, control: &Control) -> Result<Loaded> {
        let document = self.what_ifs.apply(match &self.typing {
            Some(text) => Document::parse(text.to_string())?,
            None => self.document.clone(),
        })?;
        let model = document.model(&[], control)?;
        let in_unit = |time: &Quantity| time.value(Dimension::Time, model.time_unit);
        let time = self.time.as_ref().map(in_unit).transpose()?;
        let evaluator =
            compiler.prepare(&model.system, time.as_ref().map(Exact::to_wide), control)?;
        Ok(Loaded {
            document,
            model,
            evaluator,
            time,
        })
    }
}

impl Loaded {
    pub fn study<T>(
        &self,
        compiler: &Compiler,
        control: &Control,
        work: impl FnOnce(&Study) -> Result<T>,
    ) -> Result<T> {
        let rebuild = |name: &str, value: &Exact| {
            let overrides = [(name.into(), value.clone().into())];
            self.document.model(&overrides, control)
        };
        work(&Study {
            model: &self.model,
            evaluator: &self.evaluator,
            rebuild: &rebuild,
            compiler,
            control,
        })
    }
}
