//! This view shows the whole system as a tree, with each block's own results. Its chosen line is
//! the table's cursor.

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use crate::analysis::Study;
use crate::analysis::outline::{self, Figures, Line};
use crate::engine::{Measure, Outcome};
use crate::error::Result;
use crate::model::System;
use crate::tui::app::{App, View};
use crate::tui::draw::measures::{fitting, short_label};
use crate::tui::geometry::{after, inside, line, split_columns, window};
use crate::tui::keys::{Motion, ViewAction};
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::theme::Role;
use crate::tui::tint::Tint;
use crate::tui::work::{Agenda, Context, Query};

const MEASURES: [Measure; 4] = [
    Measure::Downtime,
    Measure::Unavailability,
    Measure::UpTime,
    Measure::Frequency,
];
const PITCH: u16 = 14;

#[derive(PartialEq)]
pub struct Outline;

impl Query for Outline {
    type Answer = Vec<Line>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Vec<Line>> {
        outline::lines(study)
    }
}

/// This query asks for the outcomes of blocks that need shared parts. The tree does not wait for
/// it.
#[derive(PartialEq)]
struct OpenBlocks;

/// Returns a block's name, or the place of a row with `required`.
fn key_of(block: &System, line: &Line) -> String {
    block
        .name
        .as_ref()
        .map_or_else(|| format!("{:?}", line.path), ToString::to_string)
}

impl Query for OpenBlocks {
    type Answer = FxHashMap<String, Option<Outcome>>;

    fn run(&self, study: &Study, _: &mut Context) -> Result<Self::Answer> {
        let mut outcomes = Self::Answer::default();
        for line in outline::lines(study)? {
            if let Figures::Open(block) = &line.figures
                && !outcomes.contains_key(&key_of(block, &line))
            {
                outcomes.insert(key_of(block, &line), outline::alone(study, block, &[]).ok());
                study.control.check()?;
            }
        }
        Ok(outcomes)
    }
}

#[derive(Default)]
pub struct Tree;

/// Returns the line of the cursor's part, or else of the nearest block around it.
fn chosen(app: &App, lines: &[Line]) -> Option<usize> {
    let path = app.tables.cursor_path();
    lines
        .iter()
        .rposition(|line| !line.path.is_empty() && path.starts_with(&line.path))
}

/// Returns the branches at the left of a line.
fn branches(lines: &[Line], index: usize) -> String {
    let has_more = |depth: usize| {
        let mut below = lines[index + 1..].iter().map(|line| line.depth);
        below.find(|&own| own <= depth) == Some(depth)
    };
    let own = lines[index].depth;
    // Deeper than this, the names would leave the pane.
    let levels = own.saturating_sub(9).max(1)..=own;
    let branch = |depth: usize| match (depth == own, has_more(depth)) {
        (true, true) => "├ ",
        (true, false) => "╰ ",
        (false, true) => "│ ",
        (false, false) => "  ",
    };
    levels.map(branch).collect()
}

impl View for Tree {
    type Query = Outline;
    const HINTS: &str = "↑↓ select  ← block around  Enter edit it  z zoom  Esc back";
    const HAS_DIAGRAM: bool = true;

    fn title(&self, _: &App) -> String {
        "Tree".into()
    }

    fn query(&self, _: &App) -> Option<Outline> {
        Some(Outline)
    }

    fn ask_more(&self, _: &App, agenda: &mut Agenda) {
        agenda.add(OpenBlocks);
    }

    fn tint(&self, app: &App, _: &Vec<Line>) -> Tint {
        crate::tui::draw::tinting::of_table(app)
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        let lines = app.answers.get::<Outline>().map_or(&[][..], Vec::as_slice);
        let parts = Vec::from_iter((0..lines.len()).filter(|&own| !lines[own].path.is_empty()));
        let now = chosen(app, lines).and_then(|line| parts.binary_search(&line).ok());
        let path = match (action.motion(), now) {
            (None, _) if action == ViewAction::Enter => {
                app.panes.zoomed = false;
                app.panes.focus = Pane::Table;
                return Ok(());
            }
            (None, _) => None,
            (Some(Motion::Left), Some(now)) => {
                lines[parts[now]].path.split_last().map(|(_, outer)| outer)
            }
            (Some(motion), _) => {
                let next = now.map_or(0, |now| {
                    motion.apply(now, parts.len(), 1, app.areas().page(Pane::View))
                });
                parts.get(next).map(|&line| &lines[line].path[..])
            }
        };
        match path.filter(|path| !path.is_empty()) {
            Some(path) => app.tables.jump_to(app.document.current(), path),
            None => Ok(()),
        }
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, lines: &Vec<Line>) {
        let area = inside(pane);
        let Some(summary) = app.answers.summary() else {
            return;
        };
        let regime = summary.results.regime;
        let room = usize::from(area.width.saturating_sub(32) / PITCH).max(1);
        let measures = Vec::from_iter(
            MEASURES
                .into_iter()
                .filter(|measure| regime.has(*measure))
                .take(room),
        );
        let (names, values) = split_columns(
            area,
            area.width.saturating_sub(PITCH * measures.len() as u16),
        );
        let column = |index: usize| {
            split_columns(after(values, index * usize::from(PITCH) + 1), PITCH - 1).0
        };
        let corner: &str = if summary.results.operating.maintenance.is_some() {
            "one copy, between windows"
        } else {
            "one copy each, before any +"
        };
        painter.corner(pane, corner, Role::Faint);
        for (index, &measure) in measures.iter().enumerate() {
            painter.text(
                line(column(index), 0),
                short_label(measure, regime),
                Role::Faint,
            );
        }
        let is_current = app.answers.is_fresh(&OpenBlocks) || !app.answers.is_fresh(&Outline);
        let open = if is_current {
            app.answers.get::<OpenBlocks>()
        } else {
            None
        };
        let chosen = chosen(app, lines);
        let height = usize::from(area.height).saturating_sub(1);
        let first = window(chosen.unwrap_or(0), lines.len(), height);
        for (y, (index, own)) in (1..=height).zip(lines.iter().enumerate().skip(first)) {
            let is_chosen = chosen == Some(index);
            let rest = painter.text(
                line(names, y),
                if is_chosen { ">" } else { " " },
                Role::Focus,
            );
            let rest = painter.text(rest, &branches(lines, index), Role::Faint);
            let role = Role::Text
                .unless(own.depth == 0, Role::Title)
                .unless(is_chosen && app.is_in(Pane::View), Role::Cursor);
            let rest = painter.text(rest, &own.name, role);
            let rest = after(rest, 2);
            let about = match painter.width(&own.about) > rest.width.into() {
                true => {
                    painter
                        .wrap(&own.about, rest.width.saturating_sub(1))
                        .swap_remove(0)
                        + "…"
                }
                false => own.about.clone(),
            };
            painter.text(rest, &about, Role::Faint);
            let outcome = match &own.figures {
                Figures::None => Err(""),
                Figures::Known(outcome) => Ok(*outcome),
                Figures::Open(block) => open
                    .and_then(|open| open.get(&key_of(block, own)))
                    .ok_or("…")
                    .and_then(|own| own.ok_or("out of reach")),
            };
            for (index, &measure) in measures.iter().enumerate() {
                let text = outcome.map_or_else(String::from, |outcome| {
                    fitting(measure, &outcome, summary.unit, usize::from(PITCH) - 1)
                });
                painter.text(line(column(index), y), &text, Role::Text);
            }
        }
    }
}
