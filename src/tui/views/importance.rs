//! This view shows the weakest parts, as a ranked list of bars.

use ratatui::layout::Rect;

use crate::analysis::importance::LABELS;
use crate::analysis::ranking::Ranked;
use crate::analysis::shares::Share;
use crate::error::Result;
use crate::number::{Wide, format};
use crate::scenario::grammar::field::BETA;
use crate::tui::app::{App, View};
use crate::tui::draw::shares::bar_of;
use crate::tui::geometry::{after, inside, line, split_columns, window};
use crate::tui::keys::{Motion, ViewAction};
use crate::tui::paint::Painter;
use crate::tui::panes::Pane;
use crate::tui::theme::Role;
use crate::tui::tint::{Tint, on_show};
use crate::tui::work::queries::Ranking;

const HEADINGS: [&str; LABELS.len()] = ["Birnbaum", "Critical.", "Freq.sh.", "RAW", "RRW"];

#[derive(Default)]
pub struct Importance {
    /// The parts are ranked by the measure with this index, or else the rows by their shares.
    by: Option<usize>,
}

impl View for Importance {
    type Query = Ranking;
    const HINTS: &str = "Enter go to part  ←→ other measures  z zoom  Tab edit  Esc back";
    const HAS_DIAGRAM: bool = true;

    fn title(&self, _: &App) -> String {
        match self.by {
            Some(by) => format!("Weakest parts by {}", LABELS[by]),
            None => "Weakest rows by share of downtime".into(),
        }
    }

    fn query(&self, _: &App) -> Option<Ranking> {
        Some(Ranking(self.by))
    }

    fn lines(_: &App, ranked: &Vec<Ranked>) -> Vec<String> {
        ranked.iter().map(|part| part.label.to_string()).collect()
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        let ranked = app.answers.get::<Ranking>().map_or(&[][..], Vec::as_slice);
        let chosen = app.views.scroll.line;
        let page = app.areas().page(Pane::View);
        let motion: Option<Motion> = match action {
            ViewAction::Sort => Some(Motion::Right),
            _ => action.motion(),
        };
        match (motion, ranked.get(chosen)) {
            (Some(motion), _) if motion.is_sideways() => {
                let view = app.views.get_mut::<Importance>();
                view.by = motion
                    .cycle(view.by.map_or(0, |by| by + 1), LABELS.len() + 1)
                    .checked_sub(1);
            }
            (Some(motion), _) => {
                app.views.scroll.line = motion.apply(chosen, ranked.len(), 1, page)
            }
            (None, Some(part)) if action == ViewAction::Suppose => {
                app.tables.jump_to(app.document.current(), &part.path)?;
                app.cycle_what_if()?;
            }
            (None, Some(part)) if action == ViewAction::Enter => {
                app.panes.zoomed = false;
                app.tables.jump_to(app.document.current(), &part.path)?;
                if part.is_common
                    && let Some(beta) = app.tables.sheet().column_titled(BETA.key)
                {
                    app.tables.go_to(app.tables.table().row(), beta);
                }
                app.panes.focus = Pane::Table;
            }
            _ => {}
        }
        Ok(())
    }

    fn tint(&self, app: &App, ranked: &Vec<Ranked>) -> Tint {
        let here = |part: &Ranked| on_show(&app.tables, &part.path);
        // A grade promises at least so much, so a bounded part is graded by its lower bound.
        let least = |part: &Ranked| match (self.by, part.limits) {
            (None, _) => part
                .share
                .map(|share| (100.0 * (share.ratio - share.error)).into()),
            (Some(by), Some(limits)) => limits[by].map(|limits| limits.low),
            (Some(by), None) => part.importance.all()[by],
        };
        let measured = ranked
            .iter()
            .filter_map(|part| Some((here(part), least(part)?)));
        Tint {
            chosen: ranked
                .get(app.views.scroll.line)
                .or(ranked.last())
                .and_then(here),
            ..Tint::graded(measured.collect(), if self.by.is_none() { "%" } else { "" })
        }
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, ranked: &Vec<Ranked>) {
        let area = inside(pane);
        let by = self.by;
        if ranked.iter().any(Ranked::is_bounded) {
            painter.corner(pane, app.answers.bounded_mark(&Ranking(by)), Role::Weak);
        }
        let chosen = app.views.scroll.line.min(ranked.len().saturating_sub(1));
        let pitch: u16 = if area.width >= 110 { 13 } else { 10 };
        // A narrow pane has the chosen measure and as many of its neighbours as fit.
        let headings = if by.is_some() {
            &HEADINGS[..]
        } else {
            &["downtime"]
        };
        let count = usize::from(area.width.saturating_sub(26) / pitch).clamp(1, headings.len());
        let leftmost = window(by.unwrap_or(0), headings.len(), count);
        let (left, values) = split_columns(area, area.width.saturating_sub(pitch * count as u16));
        let widths = ranked.iter().map(|part| painter.width(&part.label));
        let name_width = widths
            .max()
            .unwrap_or(0)
            .clamp(4, usize::from(left.width).saturating_sub(5).max(4));
        let (names, bars) = split_columns(left, name_width as u16 + 2);
        // A single figure stands before its bar, where the eye finds it.
        let (values, bars) = match by {
            Some(_) => (values, bars),
            None => split_columns(bars.union(values), pitch),
        };
        let column = |index: usize| match index.checked_sub(leftmost) {
            Some(place) => split_columns(after(values, place * usize::from(pitch)), pitch - 1).0,
            None => Rect::default(),
        };
        for (index, heading) in headings.iter().enumerate() {
            let role = Role::Faint.unless(Some(index) == by, Role::Selection);
            painter.text(line(column(index), 0), heading, role);
        }
        let mut keys = ranked.iter().map(|part| part.key);
        let longest = keys
            .find(|key| key.is_finite() && by.is_some())
            .unwrap_or(Wide::ONE);
        let height = usize::from(area.height).saturating_sub(1);
        let first = window(chosen, ranked.len(), height);
        for (y, (index, part)) in
            (1..usize::from(area.height)).zip(ranked.iter().enumerate().skip(first))
        {
            let is_chosen = index == chosen && app.is_in(Pane::View);
            let marker = if is_chosen { ">" } else { " " };
            let rest = painter.text(line(names, y), marker, Role::Focus);
            let role = Role::Text.unless(is_chosen, Role::Cursor);
            painter.text(split_columns(rest, name_width as u16).0, &part.label, role);
            let share = part.key.ratio(longest).map_or(0.0, Wide::to_f64);
            let length = share.clamp(0.0, 1.0) * f64::from(bars.width.saturating_sub(1));
            painter.text(line(bars, y), &bar_of(length), Role::Curve);
            for index in 0..headings.len() {
                let text = match by {
                    Some(_) => fitting(part, index, usize::from(pitch) - 1),
                    None => part.share.map_or("…".into(), Share::text),
                };
                painter.text(line(column(index), y), &text, Role::Text);
            }
        }
    }
}

/// Returns one of a part's measures, in as many sure digits as fit.
fn fitting(part: &Ranked, index: usize, width: usize) -> String {
    let limits = if part.is_bounded() {
        part.limits.and_then(|limits| limits[index])
    } else {
        None
    };
    if limits.is_some_and(|limits| format::shared(limits, width).is_none()) {
        return "?".into();
    }
    let mark = limits.map_or("", |_| format::BOUNDED);
    let text = |digits: usize| format!("{mark}{}", part.text(index, digits));
    let mut texts = (1..=width - 4).rev().map(text);
    texts.find(|text| text.len() <= width).unwrap_or_else(|| {
        if limits.is_some() {
            "?".into()
        } else {
            text(1)
        }
    })
}
