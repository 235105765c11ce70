//! The subject is the part of the interface's state that the worker needs.

use std::sync::Arc;

use crate::control::Control;
use crate::error::Result;
use crate::number::Quantity;
use crate::project::{Assignment, Project};
use crate::scenario::Document;
use crate::tui::what_if::WhatIfs;

/// Queries are about this.
#[derive(Clone, Default)]
pub struct Subject {
    pub document: Document,
    /// This source text stands in for the document while it is being typed.
    pub typing: Option<Arc<String>>,
    /// An edit is still being typed.
    pub is_draft: bool,
    pub what_ifs: WhatIfs,
    pub time: Option<Quantity>,
}

impl Subject {
    /// Makes a subject of the document itself, without what-ifs.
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

    /// Builds the project. Only what differs from the `earlier` one is read and compiled.
    pub fn project(
        &self,
        earlier: Option<&Project>,
        budget: usize,
        control: &Control,
    ) -> Result<Project> {
        let document = match &self.typing {
            Some(text) => self.document.retyped(text.to_string())?,
            None => self.document.clone(),
        };
        let assignment = Assignment {
            params: Vec::new(),
            varied: None,
            time: self.time.clone(),
            holds: self.what_ifs.holds(&document),
        };
        let project = match earlier {
            Some(earlier) => earlier.revised(document, assignment, control)?,
            None => Project::new(document, assignment, budget, control)?,
        };
        project.evaluator(control)?;
        Ok(project)
    }
}
