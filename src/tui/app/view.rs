//! This module has the trait for analysis views, and their shared handling of the pane, of waiting
//! and of errors.

use std::any::Any;

use ratatui::layout::Rect;

use super::App;
use crate::error::Result;
use crate::tui::keys::Motion;
use crate::tui::keys::{ViewAction, ViewName};
use crate::tui::paint::{Painter, Scroll};
use crate::tui::panes::Pane;
use crate::tui::theme::Role;
use crate::tui::tint::Tint;
use crate::tui::work::{Agenda, Query};

type Answer<V> = <<V as View>::Query as Query>::Answer;

pub trait View: Default + 'static {
    type Query: Query;
    const HINTS: &str = "↑↓ scroll  y copy  z zoom  Tab edit  Esc back";
    /// The pane says this while there is no query.
    const ADVICE: &str = "";
    /// The diagram stays in sight, with the view's tint.
    const HAS_DIAGRAM: bool = false;

    fn title(&self, app: &App) -> String;

    fn query(&self, app: &App) -> Option<Self::Query>;

    /// Adds any further queries that the view needs.
    fn ask_more(&self, _: &App, _: &mut Agenda) {}

    /// Draws inside the pane's border. The answer may be to an earlier query.
    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, answer: &Answer<Self>);

    /// Returns what the diagram shows of the answer.
    fn tint(&self, _: &App, _: &Answer<Self>) -> Tint {
        Tint::default()
    }

    /// Returns the answer as text to copy.
    fn text(_: &Answer<Self>) -> Option<Result<String>> {
        None
    }

    /// Returns the text of each line that can be chosen, in the order on the screen, for a search.
    fn lines(_: &App, _: &Answer<Self>) -> Vec<String> {
        Vec::new()
    }

    /// Handles one of the view's keys. The view's state is `app.views.get_mut::<Self>()`.
    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        Views::scroll(app, action)
    }

    /// Resets the view when another document is opened.
    fn reset(&mut self) {
        *self = Self::default();
    }
}

/// This is a [`View`] with its type erased.
pub trait AnyView: Any {
    fn hints(&self) -> &'static str;
    fn ask(&self, app: &App, agenda: &mut Agenda);
    fn draw_pane(&self, painter: &mut Painter, app: &App, pane: Rect);
    /// Returns whether the view has its answer, or its failure, for the current model.
    fn is_answered(&self, app: &App) -> bool;
    fn fresh_text(&self, app: &App) -> Option<Result<String>>;
    fn lines_now(&self, app: &App) -> Vec<String>;
    fn actor(&self) -> fn(&mut App, ViewAction) -> Result<()>;
    fn start_over(&mut self);
    fn has_diagram(&self) -> bool;
    fn tint_now(&self, app: &App) -> Option<Tint>;
}

impl<V: View> AnyView for V {
    fn hints(&self) -> &'static str {
        V::HINTS
    }

    fn ask(&self, app: &App, agenda: &mut Agenda) {
        agenda.add::<V::Query>(self.query(app));
        self.ask_more(app, agenda);
    }

    fn draw_pane(&self, painter: &mut Painter, app: &App, pane: Rect) {
        let area = painter.pane(pane, &self.title(app), app.is_in(Pane::View));
        let Some(query) = self.query(app) else {
            painter.paragraph(area, V::ADVICE, Role::Faint);
            return;
        };
        app.mark_lag(painter, pane, &query);
        match app.answers.latest::<V::Query>() {
            Some(Ok(answer)) => self.draw(painter, app, pane, answer),
            Some(Err(error)) => drop(painter.paragraph(area, &format!("! {error}"), Role::Weak)),
            None => {}
        }
    }

    fn is_answered(&self, app: &App) -> bool {
        self.query(app)
            .is_none_or(|query| app.answers.is_fresh(&query))
    }

    fn fresh_text(&self, app: &App) -> Option<Result<String>> {
        V::text(app.answers.fresh(&self.query(app)?)?)
    }

    fn lines_now(&self, app: &App) -> Vec<String> {
        let answer: Option<&Answer<V>> = app.answers.get::<V::Query>();
        answer.map_or_else(Vec::new, |answer| V::lines(app, answer))
    }

    fn actor(&self) -> fn(&mut App, ViewAction) -> Result<()> {
        V::act
    }

    fn start_over(&mut self) {
        self.reset();
    }

    fn has_diagram(&self) -> bool {
        V::HAS_DIAGRAM
    }

    fn tint_now(&self, app: &App) -> Option<Tint> {
        Some(self.tint(app, app.answers.get::<V::Query>()?))
    }
}

#[derive(Default)]
pub struct Views {
    all: Vec<(ViewName, Box<dyn AnyView>)>,
    /// This is the open view's first line, or its chosen one.
    pub scroll: Scroll,
    /// The open view is sorted by this column, if it is not in its own order.
    pub sorted_by: Option<usize>,
    /// These moves wait for the open list's lines.
    pub early_moves: Vec<Motion>,
    /// The user has chosen a line of the open list, in place of the one that it advises.
    pub has_moved: bool,
}

impl Views {
    pub fn with<V: View>(mut self, name: ViewName) -> Views {
        self.all.push((name, Box::new(V::default())));
        self
    }

    /// Returns the view of this name, or `None` for the model, which has panes of its own.
    pub fn named(&self, name: ViewName) -> Option<&dyn AnyView> {
        let (_, view) = self.all.iter().find(|(own, _)| *own == name)?;
        Some(view.as_ref())
    }

    pub fn get<V: View>(&self) -> &V {
        let mut all = self.all.iter().map(|(_, view)| view.as_ref() as &dyn Any);
        all.find_map(|view| view.downcast_ref())
            .expect("every view is listed")
    }

    pub fn get_mut<V: View>(&mut self) -> &mut V {
        let mut all = self
            .all
            .iter_mut()
            .map(|(_, view)| view.as_mut() as &mut dyn Any);
        all.find_map(|view| view.downcast_mut())
            .expect("every view is listed")
    }

    pub fn reset(&mut self) {
        self.all.iter_mut().for_each(|(_, view)| view.start_over());
    }

    /// Scrolls a view of plain text in response to its keys.
    pub fn scroll(app: &mut App, action: ViewAction) -> Result<()> {
        if let Some(motion) = action.motion() {
            let page = app.areas().page(Pane::View);
            app.views.scroll.go(motion, page);
        }
        Ok(())
    }
}
