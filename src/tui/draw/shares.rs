//! Each row's share of the downtime stands at the right of a table that has room for it.

use ratatui::layout::Rect;

use crate::analysis::shares::Share;
use crate::model::{Address, Hold};
use crate::scenario::Entry;
use crate::tui::app::App;
use crate::tui::geometry::{after, inside, line, split_columns};
use crate::tui::paint::Painter;
use crate::tui::sheet::Content;
use crate::tui::sheet::Tab;
use crate::tui::theme::Role;
use crate::tui::work::queries::Shares;

/// A share's digits have this width, before its bar.
const DIGITS: u16 = 6;

/// At most this many shared parts have their shares on a line below the rows.
const SHARED_BELOW: usize = 6;

/// Returns the query for the rows on the screen and the first shared parts, if the table has room
/// for shares.
pub fn query(app: &App) -> Option<Shares> {
    let grid = app.tables.table();
    let pane = app.areas().table;
    if grid.shares_in(pane).is_empty() || app.tables.has_offer() {
        return None;
    }
    let sheet = &grid.sheet;
    let holds = |line: usize| {
        let row = grid.row_at(line);
        let has_part = |&column: &usize| {
            matches!(
                sheet.content(row, column),
                Content::Part(_) | Content::Needs(_)
            )
        };
        let columns = match sheet.tab {
            Tab::Cells => Vec::from_iter((0..sheet.columns.len()).filter(has_part)),
            _ => vec![0],
        };
        let hold = |address: Address| Hold {
            block: sheet
                .block()
                .filter(|_| sheet.tab != Tab::Shared)
                .map(Into::into),
            address,
            is_up: true,
        };
        Vec::from_iter(
            columns
                .into_iter()
                .filter_map(|column| sheet.address(row, column))
                .map(hold),
        )
    };
    let lines =
        (grid.top..grid.sheet.rows()).take(usize::from(inside(pane).height).saturating_sub(1));
    let shared = |(name, _): &Entry| {
        vec![Hold {
            block: None,
            address: Address::Shared(name.trim().into()),
            is_up: true,
        }]
    };
    let below: usize = if grid.sheet.tab == Tab::Shared {
        0
    } else {
        SHARED_BELOW
    };
    let shared = grid.sheet.shared_parts().iter().take(below).map(shared);
    Some(Shares(lines.map(holds).chain(shared).collect()))
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let area: Rect = app.tables.table().shares_in(pane);
    painter.text(after(line(area, 0), 1), "downtime", Role::Faint);
    let Some((query, known)) = query(app).zip(app.answers.get::<Shares>()) else {
        return;
    };
    if app.answers.problem().is_some() {
        return;
    }
    let is_fresh: bool = app.answers.is_fresh(&query);
    let is_of_shared: bool = app.tables.sheet().tab == Tab::Shared;
    let mut shared: Vec<String> = Vec::new();
    for (index, hold) in query.0.iter().enumerate() {
        let found: Option<Share> = known
            .iter()
            .find(|(own, _)| own == hold)
            .and_then(|own| own.1);
        let Some(share) = found else { continue };
        let own: Rect = line(area, index + 1);
        // The bar stays while its digits are worked out again, so that the column does not flicker.
        let text: String = if is_fresh { share.text() } else { "…".into() };
        if !is_of_shared
            && let [
                Hold {
                    address: Address::Shared(name),
                    ..
                },
            ] = &hold[..]
        {
            shared.push(format!("{name} {text}"));
            continue;
        }
        if painter.width(&text) > DIGITS.into() {
            painter.text(after(own, 1), &text, Role::Text);
            continue;
        }
        let (digits, bar): (Rect, Rect) = split_columns(own, DIGITS);
        painter.right(digits, &text, Role::Text);
        let length = share.ratio.clamp(0.0, 1.0) * f64::from(bar.width.saturating_sub(1));
        let role: Role = Role::Faint.unless(is_fresh, Role::Curve);
        if text != "?" {
            painter.text(after(bar, 1), &bar_of(length), role);
        }
    }
    if !shared.is_empty() {
        let grid = app.tables.table();
        let below: Rect = line(inside(pane), 1 + grid.sheet.rows() - grid.top);
        let more: &str = if grid.sheet.shared_parts().len() > SHARED_BELOW {
            ", …"
        } else {
            ""
        };
        painter.right(
            below,
            &format!("shared parts: {}{more} ", shared.join(", ")),
            Role::Faint,
        );
    }
}

/// Returns a bar of this length in columns. The last one may be half full.
pub fn bar_of(length: f64) -> String {
    let halves = (2.0 * length).round() as usize;
    "■".repeat(halves / 2) + &"▪".repeat(halves % 2)
}
