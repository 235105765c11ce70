//! This view shows how the draws lie against the target, and below them a tornado of the inputs on the
//! same axis.

use ratatui::layout::Rect;

use super::listing::{Listing, MOST_ROWS};
use crate::analysis::uncertainty::{Bar, Draws, Request, Uncertainty};
use crate::analysis::{Study, verdict};
use crate::error::{Key, Result, bail};
use crate::number::Wide;
use crate::report::uncertainty::{self as words, Words};
use crate::scenario::address::Address;
use crate::scenario::uncertain::UNCERTAIN;
use crate::tui::app::{App, View};
use crate::tui::commands::uncertain::{ask_for_entry, ask_for_factor};
use crate::tui::geometry::{inside, split_rows};
use crate::tui::keys::ViewAction;
use crate::tui::paint::Painter;
use crate::tui::theme::Role;
use crate::tui::work::{Context, Query};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
const NARROWEST_BARS: usize = 20;

#[derive(Clone, Default, PartialEq)]
pub struct UncertaintyView;

pub struct Found {
    uncertainty: Uncertainty,
    words: Words,
    listing: Listing,
    /// The U at which the target is just met, if it is about that.
    limit: Option<Wide>,
}

impl Query for UncertaintyView {
    type Answer = Found;

    fn run(&self, study: &Study, context: &mut Context) -> Result<Found> {
        let mut uncertainty = context.project.uncertainty(
            None,
            Request {
                has_tornado: true,
                ..Request::RANGE
            },
            study.control,
        )?;
        uncertainty.bars.truncate(MOST_ROWS);
        let words = Words::of(study);
        let summary = match &uncertainty.draws {
            Some(draws) => words.brief(draws).swap_remove(0),
            None if uncertainty.typed.1.is_some() => {
                "Nothing is uncertain yet; → sets a factor for all failure rates".into()
            }
            None => "→ sets a factor for all failure rates, and Space % a target".into(),
        };
        let listing = Listing {
            summary,
            rows: words.input_rows(&uncertainty),
            priorities: &[2, 1],
            vital: 1,
            advised: None,
        };
        let limit = verdict::budget(study.targets()).map(|(_, limit)| limit.to_wide());
        Ok(Found {
            uncertainty,
            words,
            listing,
            limit,
        })
    }
}

/// A logarithmic axis of U over so many columns.
struct Axis {
    ends: [f64; 2],
    width: usize,
}

impl Axis {
    fn new(found: &Found, draws: &Draws, width: usize) -> Axis {
        let [low, middle, high] = draws.down.percentiles.map(|figure| figure.value.ln());
        let bars = found
            .uncertainty
            .bars
            .iter()
            .flat_map(|bar| bar.ends)
            .flatten()
            .map(|(_, down)| down);
        // Half as far again as the 90% range holds all but about one draw in a hundred.
        let tails = [low - (middle - low) / 2.0, high + (high - middle) / 2.0];
        let points = bars
            .chain([found.uncertainty.typed.0])
            .chain(found.limit)
            .map(Wide::ln)
            .chain(tails)
            .filter(|point| point.is_finite());
        let [least, most] = points.fold(
            [0.0, f64::NEG_INFINITY],
            |[least, most]: [f64; 2], point| [least.min(point), most.max(point)],
        );
        let margin = (0.02 * (most - least)).max(0.01);
        Axis {
            ends: [least - margin, (most.max(least) + margin).min(0.0)],
            width,
        }
    }

    /// Gives the column of a value, which may lie beyond either end.
    fn place(&self, down: Wide) -> f64 {
        (down.ln() - self.ends[0]) / (self.ends[1] - self.ends[0]) * self.width as f64
    }

    fn column(&self, down: Wide) -> usize {
        (self.place(down) as usize).min(self.width - 1)
    }
}

impl Found {
    /// Draws a bar in letters, with the typed value's U and the target across it.
    fn bar(&self, bar: &Bar, axis: &Axis) -> String {
        let [one, other] = bar
            .ends
            .map_or([0; 2], |ends| ends.map(|(_, down)| axis.column(down)));
        let letter = |column: usize| match column {
            _ if Some(column) == self.limit.map(|limit| axis.column(limit)) => '┊',
            _ if one != other && (one.min(other)..=one.max(other)).contains(&column) => '■',
            _ if column == axis.column(self.uncertainty.typed.0) => '·',
            _ => ' ',
        };
        (0..axis.width).map(letter).collect()
    }

    /// Writes the values along the axis: the target's, the typed one, and the ends where there is room.
    fn scale(&self, axis: &Axis) -> String {
        let value = |down: Wide| self.words.down(down, 0.02);
        let typed = self.uncertainty.typed.0;
        let [least, most] = axis.ends.map(|end| value(Wide::exp(end)));
        let marked = |mark: char, down: Wide| (axis.column(down), format!("{mark}{}", value(down)));
        let labels = self
            .limit
            .map(|limit| marked('┊', limit))
            .into_iter()
            .chain([
                marked('▲', typed),
                (0, least),
                (axis.width.saturating_sub(most.len()), most),
            ]);
        let labels = labels.chain([(axis.column(typed), "▲".into())]);
        let mut line = vec![' '; axis.width];
        for (column, mut label) in labels {
            let length = label.chars().count();
            let is_free = |start: &usize| {
                start + length <= axis.width
                    && line[start.saturating_sub(1)..axis.width.min(start + length + 1)]
                        .iter()
                        .all(|&letter| letter == ' ')
            };
            // A label that has no room after its mark stands before it.
            let before = (column + 1)
                .checked_sub(length)
                .filter(|_| label.starts_with(['┊', '▲']));
            let hides_typed = (column + 1..=column + length).contains(&axis.column(typed));
            let Some(start) = [before.filter(|_| hides_typed), Some(column), before]
                .into_iter()
                .flatten()
                .find(is_free)
            else {
                continue;
            };
            if start != column {
                let mark = label.remove(0);
                label.push(mark);
            }
            line.splice(start..start + length, label.chars());
        }
        line.into_iter().collect()
    }

    fn draw_histogram(&self, painter: &mut Painter, area: Rect, draws: &Draws, axis: &Axis) {
        let mut counts = vec![0; axis.width];
        for place in draws
            .sample
            .iter()
            .map(|&down| axis.place(down))
            .filter(|place| (0.0..=axis.width as f64).contains(place))
        {
            counts[(place as usize).min(axis.width - 1)] += 1;
        }
        // Narrow columns have few draws each, so each is averaged with its neighbours.
        let reach = axis.width / 32;
        let around = |column: usize| {
            (column.saturating_sub(reach)..axis.width.min(column + reach + 1))
                .map(|near| counts[near] * (reach + 1 - near.abs_diff(column)))
                .sum()
        };
        let counts: Vec<usize> = (0..axis.width).map(around).collect();
        let (most, height) = (
            counts.iter().copied().max().unwrap_or(0).max(1),
            usize::from(area.height),
        );
        let limit = self.limit.map_or(usize::MAX, |limit| axis.column(limit));
        for (column, count) in counts.into_iter().enumerate() {
            let eighths = (8 * height * count).div_ceil(most);
            for level in 0..height {
                let (text, role) = match column.cmp(&limit) {
                    std::cmp::Ordering::Equal => ("┊", Role::Title),
                    side => (
                        EIGHTHS[eighths.saturating_sub(8 * level).min(8)],
                        if side.is_gt() {
                            Role::Worse
                        } else {
                            Role::Curve
                        },
                    ),
                };
                painter.put(area, (column, height - 1 - level), text, role);
            }
        }
    }

    fn draw_tornado(
        &self,
        painter: &mut Painter,
        app: &App,
        (pane, area): (Rect, Rect),
        draws: &Draws,
    ) {
        let (rows, bars) = (&self.listing.rows, &self.uncertainty.bars);
        let room = usize::from(area.width).saturating_sub(1);
        let widest = |column: usize| {
            rows.iter()
                .filter_map(|row| Some(painter.width(row.get(column)?) + 2))
                .max()
                .unwrap_or(0)
        };
        // The rows have the name, the typed value, the range, the swing and the break-even.
        let kept = if room >= 110 { &[1, 2, 4][..] } else { &[4] };
        let taken = kept.iter().map(|&column| widest(column)).sum::<usize>() + widest(0);
        let axis = Axis::new(self, draws, room.saturating_sub(taken).max(NARROWEST_BARS));
        let drawn = [self.scale(&axis)]
            .into_iter()
            .chain(bars.iter().map(|bar| self.bar(bar, &axis)));
        let row = |(row, drawn): (&Vec<String>, String)| {
            [row[0].clone(), drawn]
                .into_iter()
                .chain(kept.iter().filter_map(|&column| row.get(column).cloned()))
                .collect()
        };
        let listing = Listing {
            summary: String::new(),
            rows: rows.iter().zip(drawn).map(row).collect(),
            priorities: &[1, 2, 3, 4],
            vital: 1 + usize::from(rows[0].len() > 4),
            advised: None,
        };
        let spare = area.height.saturating_sub(rows.len().min(100) as u16);
        let (above, below) = split_rows(area, spare.clamp(area.height / 3, area.height / 2).min(8));
        let left = 1 + listing.widths(painter, room)[0] as u16;
        self.draw_histogram(
            painter,
            Rect {
                x: above.x + left,
                width: above.width.saturating_sub(left),
                ..above
            },
            draws,
            &axis,
        );
        listing.draw_rows(painter, app, (pane, below), |_| false);
    }
}

impl View for UncertaintyView {
    type Query = UncertaintyView;
    const HINTS: &str = "→ factor for all  Enter this input  z zoom  Tab edit  Esc back";

    fn title(&self, _: &App) -> String {
        "Uncertainty".into()
    }

    fn query(&self, _: &App) -> Option<UncertaintyView> {
        Some(UncertaintyView)
    }

    fn draw(&self, painter: &mut Painter, app: &App, pane: Rect, found: &Found) {
        let uncertainty = &found.uncertainty;
        let mut area = painter.paragraph(inside(pane), &found.listing.summary, Role::Title);
        if let Some((bar, is_met)) = uncertainty
            .bars
            .get(found.listing.chosen(app))
            .zip(uncertainty.typed.1)
        {
            area = painter.paragraph(area, &found.words.break_even(bar, is_met), Role::Text);
        }
        for caveat in words::caveats(uncertainty) {
            area = painter.paragraph(area, &format!("! {caveat}"), Role::Weak);
        }
        let Some(draws) = &uncertainty.draws else {
            return found
                .listing
                .draw_rows(painter, app, (pane, area), |_| false);
        };
        let going_on = if app.answers.is_settled(self) {
            ""
        } else {
            " so far…"
        };
        painter.corner(
            pane,
            &format!("{} draws{going_on}", words::count(draws)),
            Role::Faint.unless(draws.are_cut_short, Role::Weak),
        );
        found.draw_tornado(painter, app, (pane, area), draws);
        painter.footer(
            pane,
            if found.limit.is_some() {
                "■ its 90% range alone  ▲ as typed  ┊ target"
            } else {
                "■ its 90% range alone  ▲ as typed"
            },
            Role::Faint,
        );
    }

    fn text(found: &Found) -> Option<Result<String>> {
        Some(Ok(found.words.lines(&found.uncertainty).join("\n")))
    }

    fn lines(app: &App, found: &Found) -> Vec<String> {
        found.listing.lines(app)
    }

    fn act(app: &mut App, action: ViewAction) -> Result<()> {
        match (action.motion(), app.answers.get::<UncertaintyView>()) {
            (Some(motion), _) if motion.is_sideways() => ask_for_factor(app),
            (Some(motion), Some(found)) => app.views.scroll.line = found.listing.after(app, motion),
            _ if action == ViewAction::Factor => ask_for_factor(app),
            _ if action == ViewAction::Enter => {
                let name = chosen(app)?;
                ask_for_entry(app, &name)
            }
            _ => {}
        }
        Ok(())
    }
}

/// Gives the name of the chosen input, or of the entry that keeps the view from having any.
fn chosen(app: &App) -> Result<String> {
    let found = match app.answers.latest::<UncertaintyView>() {
        Some(Err(error))
            if let [Key::Name(group), Key::Name(name), ..] = error.path()
                && group == UNCERTAIN.key =>
        {
            return Ok(name.to_string());
        }
        found => found.and_then(|found| found.ok()),
    };
    let Some(bar) = found.and_then(|found| found.uncertainty.bars.get(found.listing.chosen(app)))
    else {
        bail!("there is no input to choose");
    };
    let (root, scope, name) = (
        app.document.root(),
        &app.tables.sheet().scope,
        &bar.input.name,
    );
    if UNCERTAIN.of(root).get(name).is_null()
        && !scope.is_param(name)
        && Address::find_row(root, scope, name).is_err()
    {
        bail!(
            "this has no name that an entry could use; → sets a factor for all, or let it name a param"
        );
    }
    Ok(name.clone())
}
