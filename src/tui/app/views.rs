//! The analysis views: what each is set to show, and what it needs worked out.

use std::path::PathBuf;

use super::cursor::moved;
use super::files::{load, title_of};
use super::{App, Effect, Pane};
use crate::analysis::curve::Axis;
use crate::analysis::importance::{self, CRITICALITY};
use crate::analysis::solve::Unknown;
use crate::analysis::target::Target;
use crate::engine::Measure;
use crate::error::{Result, bail};
use crate::number::Quantity;
use crate::report::results::Regime;
use crate::scenario::Document;
use crate::tui::keys::Motion;
use crate::tui::layout::{Layout, inside};
use crate::tui::sheet::{Member, Tab};
use crate::tui::work::{Answer, Want};

/// Terminals drop a longer clipboard request.
const MOST_COPIED: usize = 70_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Model,
    Importance,
    Chart,
    Growth,
    Formula,
    Solve,
    Compare,
    Exact,
}

pub struct Views {
    /// Results are for this time after start-up, or for the steady state.
    pub time: Option<Quantity>,
    pub baseline: Option<(Document, String)>,
    /// What to solve for, and the target.
    pub question: Option<(String, Target)>,
    pub ranked_by: usize,
    /// The chosen line of the ranking, or the first line of a text.
    pub line: usize,
    /// The growth view's page.
    pub page: usize,
    /// The chart's choices. Where there is none, it takes what suits the model.
    pub measure: Option<Measure>,
    pub axis: Option<Axis>,
    pub range: Option<([Quantity; 2], bool)>,
    pub logarithmic: Option<bool>,
    pub point: Option<usize>,
}

impl Default for Views {
    fn default() -> Self {
        Views {
            time: None,
            baseline: None,
            question: None,
            ranked_by: CRITICALITY,
            line: 0,
            page: 0,
            measure: None,
            axis: None,
            range: None,
            logarithmic: None,
            point: None,
        }
    }
}

impl App {
    pub(super) fn show(&mut self, view: View) {
        let asks = view == View::Solve && (self.views.question.is_none() || self.mode.view == view);
        (self.mode.view, self.views.line) = (view, 0);
        self.mode.focus = if view == View::Model {
            Pane::Table
        } else {
            Pane::View
        };
        self.mode.zoomed &= view != View::Model;
        self.desk.resume();
        if asks {
            self.pick_unknown();
        }
    }

    /// The part of the whole system that the cursor is on or inside.
    pub fn selected_member(&self) -> Option<Member> {
        match self.trail.first() {
            Some(entered) => entered.member,
            None => self
                .table
                .sheet
                .member(self.table.row(), self.table.column)
                .map(|(member, _)| member),
        }
    }

    /// Whether the sparklines are against the selected part's failure rate, for want of an n.
    pub fn has_no_curve(&self) -> bool {
        self.desk.summary().is_some_and(|summary| {
            !summary.has_n
                && (summary.regime_in_time != Regime::Unrepaired || self.views.time.is_some())
        })
    }

    pub fn ranking_want(&self) -> Want {
        Want::Ranking(if self.mode.view == View::Importance {
            self.views.ranked_by
        } else {
            CRITICALITY
        })
    }

    /// The open view's main question.
    pub fn view_want(&self) -> Option<Want> {
        Some(match self.mode.view {
            View::Model => return None,
            View::Importance => self.ranking_want(),
            View::Chart => Want::Chart(self.chart_spec()),
            View::Growth | View::Formula => Want::Growth,
            View::Solve => self
                .views
                .question
                .clone()
                .map(|(unknown, target)| Want::Solve(unknown, target))?,
            View::Compare => Want::Baseline(
                self.views.baseline.as_ref()?.0.clone(),
                Some(self.chart_spec()),
            ),
            View::Exact => Want::Exact,
        })
    }

    fn fresh_view_answer(&self) -> Option<&Answer> {
        let want = self.view_want().filter(|want| self.desk.is_fresh(want))?;
        self.desk.answer(&want)
    }

    /// All that the screen needs, most urgent first.
    pub(super) fn wants(&self) -> Vec<Want> {
        if self.desk.summary().is_none() {
            return vec![Want::Summary];
        }
        let has_sparklines = !Layout::of(self).sparklines.is_empty() && !self.has_no_curve();
        let wants = [
            Some(Want::Summary),
            self.selected_member().map(Want::Pin),
            self.view_want(),
            (self.mode.view == View::Compare).then(|| Want::Chart(self.chart_spec())),
            has_sparklines.then_some(Want::Sparkline),
            Some(Want::Lifetime),
            (self.mode.view != View::Importance).then(|| self.ranking_want()),
        ];
        wants.into_iter().flatten().collect()
    }

    pub fn ranking(&self) -> &[importance::Ranked] {
        if let Some(Answer::Ranking(ranked)) = self.desk.answer(&self.ranking_want()) {
            ranked
        } else {
            &[]
        }
    }

    pub(super) fn move_in_view(&mut self, motion: Motion) {
        let page = usize::from(inside(Layout::of(self).view).height)
            .saturating_sub(1)
            .max(1);
        let sideways = matches!(motion, Motion::Left | Motion::Right);
        let cycled = |index: usize, count: usize| {
            (index
                + if matches!(motion, Motion::Left | Motion::Up) {
                    count - 1
                } else {
                    1
                })
                % count
        };
        match self.mode.view {
            View::Importance if sideways => {
                self.views.ranked_by = cycled(self.views.ranked_by, importance::KEYS.len())
            }
            View::Importance => {
                self.views.line = moved(self.views.line, motion, self.ranking().len(), 1, page)
            }
            View::Chart | View::Compare if matches!(motion, Motion::Up | Motion::Down) => {
                let measures: Vec<Measure> = self
                    .regime_along(&self.chart_spec().axis)
                    .measures()
                    .collect();
                let now = measures
                    .iter()
                    .position(|measure| *measure == self.chart_measure())
                    .unwrap_or(0);
                (self.views.measure, self.views.logarithmic) =
                    (Some(measures[cycled(now, measures.len())]), None);
            }
            View::Chart | View::Compare => {
                self.views.point = self
                    .chart_curve()
                    .map(|curve| moved(self.chart_point(curve), motion, curve.points.len(), 1, 10))
            }
            View::Growth if sideways => {
                (self.views.page, self.views.line) = (cycled(self.views.page, 3), 0)
            }
            _ => {
                self.views.line = moved(
                    self.views.line,
                    motion,
                    self.scroll_limit.get() + 1,
                    1,
                    page,
                )
            }
        }
    }

    pub(super) fn enter_in_view(&mut self) -> Result<()> {
        match (self.mode.view, self.ranking().get(self.views.line)) {
            (View::Importance, Some(part)) => {
                let path = part.path.clone();
                self.mode.zoomed = false;
                self.jump_to(&path)
            }
            (View::Solve, _) => {
                self.pick_unknown();
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn copy_view(&mut self) -> Result<()> {
        let text = match self.fresh_view_answer() {
            Some(Answer::Lines(lines)) => lines.join("\n"),
            Some(Answer::Growth(report, ..)) if self.mode.view == View::Formula => {
                report.export(crate::analysis::formula::Notation::SymPy)?
            }
            Some(Answer::Growth(report, ..)) => report.growth_lines().join("\n"),
            Some(Answer::Solved { sentence, .. }) => sentence.clone(),
            _ => bail!("there is no text here to copy; press : and choose an export"),
        };
        if text.len() > MOST_COPIED {
            bail!("that is too long for the terminal's clipboard; the command line can print it");
        }
        self.effects.push(Effect::Copy(text));
        self.say("Copied");
        Ok(())
    }

    pub(super) fn set_question(&mut self, unknown: String, target: &str) -> Result<()> {
        self.views.question = Some((unknown, Target::parse(target)?));
        Ok(())
    }

    pub(super) fn apply_solution(&mut self) -> Result<()> {
        let solved = self.fresh_view_answer();
        let Some(Answer::Solved { unknown, value, .. }) = solved else {
            bail!("there is no answer to apply; s solves for a target")
        };
        let (unknown, value) = (unknown.clone(), value.to_string());
        if !self.trail.is_empty() {
            self.lay_out(vec!["system".into()], &Tab::Components);
        }
        let settings = &self.settings.sheet;
        let own = settings
            .setting(unknown.name())
            .filter(|_| !matches!(unknown, Unknown::Param(_)));
        // A k or n that names a param keeps doing so.
        let param =
            settings.param_row(&own.map_or(unknown.name().into(), |row| settings.text(row, 0)));
        let Some(row) = param.or(own) else {
            bail!("{} is no longer in the model", unknown.name())
        };
        self.write_setting(row, &value)?;
        self.say(format!("{} is now {value}; u undoes it", unknown.name()));
        Ok(())
    }

    pub(super) fn pin(&mut self, document: Document, name: String) {
        self.views.baseline = Some((document, name));
        self.say("Pinned as the baseline; b compares with it");
    }

    pub(super) fn pin_file(&mut self, path: PathBuf) {
        let name = title_of(&path);
        self.in_background(
            move || load(&path),
            |app, opened| {
                app.pin(opened.document, name);
                if app.mode.edit.is_none() {
                    app.show(View::Compare);
                }
                Ok(())
            },
        );
    }
}
