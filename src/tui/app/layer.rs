//! Layers lie over the panes. The top layer takes an input, or passes it down.

use super::{App, Then};
use crate::error::Result;
use crate::scenario::Document;
use crate::tui::paint::Painter;
use crate::tui::sheet::Sheet;
use crate::tui::terminal::input::Input;

/// A level says how much of the screen a layer takes over. There is at most one layer at each
/// level.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Cell,
    Source,
    Preview,
    Dialog,
    Menu,
}

pub enum Response {
    /// The input goes on to the layer or pane below.
    Pass,
    Stay,
    Close,
    CloseThen(Then),
}

/// This change is being typed. The results follow it before it is accepted.
#[derive(Clone, Default)]
pub struct Draft {
    /// The sheet was like this with the last valid text.
    pub sheet: Option<Sheet>,
    /// This says what is wrong with the text as it stands.
    pub error: Option<String>,
    /// The sheet has a new edge that still lacks an end, so it cannot be the document yet.
    pub is_partial: bool,
    /// The change belongs to the last step of undo, which added this row.
    pub extends_step: bool,
}

impl Draft {
    pub fn document(&self) -> Option<Document> {
        if self.is_partial {
            return None;
        }
        let sheet = self.sheet.as_ref()?;
        Some(sheet.document.clone())
    }
}

/// A layer is `Clone`, so that an Esc can be taken back.
pub trait Layer: CloneLayer {
    /// Handles an input. The layer is off the stack during the call, and stays open after an error.
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response>;

    fn draw(&self, painter: &mut Painter, app: &App);

    fn hints(&self) -> &'static str;

    fn level(&self) -> Level {
        Level::Dialog
    }

    fn draft(&self) -> Option<&Draft> {
        None
    }
}

pub trait CloneLayer {
    fn boxed(&self) -> Box<dyn Layer>;
}

impl<L: Layer + Clone + 'static> CloneLayer for L {
    fn boxed(&self) -> Box<dyn Layer> {
        Box::new(self.clone())
    }
}

/// The open layers form a stack, lowest first.
#[derive(Default)]
pub struct Layers(Vec<Box<dyn Layer>>);

impl Clone for Layers {
    fn clone(&self) -> Layers {
        Layers(self.iter().map(CloneLayer::boxed).collect())
    }
}

impl Layers {
    pub fn open(&mut self, layer: impl Layer + 'static) {
        self.close(layer.level());
        self.0.push(Box::new(layer));
    }

    pub fn close(&mut self, level: Level) {
        self.0.retain(|layer| layer.level() != level);
    }

    pub fn has(&self, level: Level) -> bool {
        self.iter().any(|layer| layer.level() == level)
    }

    /// Returns whether a layer covers the panes, other than one in which the model is being typed.
    pub fn is_covered(&self) -> bool {
        self.iter()
            .any(|layer| !matches!(layer.level(), Level::Cell | Level::Source))
    }

    pub fn iter(&self) -> impl Iterator<Item = &(dyn Layer + 'static)> {
        self.0.iter().map(Box::as_ref)
    }

    pub fn top(&self) -> Option<&(dyn Layer + 'static)> {
        self.iter().last()
    }

    pub fn draft(&self) -> Option<&Draft> {
        self.iter().find_map(Layer::draft)
    }

    /// Offers an input to each layer from the top, and says whether one took it.
    pub fn offer(app: &mut App, input: &Input) -> Result<bool> {
        for index in (0..app.layers.0.len()).rev() {
            let mut layer = app.layers.0.remove(index);
            let response = layer.handle(app, input);
            if !matches!(response, Ok(Response::Close | Response::CloseThen(_))) {
                // The layer goes back below any layer that it opened.
                app.layers.0.insert(index.min(app.layers.0.len()), layer);
            }
            match response? {
                Response::Pass => {}
                Response::Stay | Response::Close => return Ok(true),
                Response::CloseThen(then) => return then(app).map(|()| true),
            }
        }
        Ok(false)
    }
}
