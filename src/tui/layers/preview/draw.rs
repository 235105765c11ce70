//! The preview shows its settings, the table under its roles and units, and its notes.

use ratatui::layout::Rect;

use super::{Preview, ROLES, ROWS, Reading, SETTINGS, UNITS, questions};
use crate::engine::Measure;
use crate::number::TimeUnit;
use crate::scenario::import::{self, Column, Table};
use crate::text::counted;
use crate::tui::app::App;
use crate::tui::document::title_of;
use crate::tui::geometry::{after, line, split_columns, split_rows, window};
use crate::tui::paint::Painter;
use crate::tui::theme::Role;

const WIDEST: usize = 20;
/// The rows' numbers have this width, which also holds the words "role" and "unit".
const GUTTER: usize = 7;

pub fn preview(painter: &mut Painter, app: &App, preview: &Preview) {
    let reading = preview.session.reading();
    let mut preview = preview.clone();
    preview.follow(&reading.account);
    let preview = &preview;
    let pane = Rect::new(0, 0, app.host.size.0, app.host.size.1 - 1);
    painter.clear(painter.buffer.area, Role::Text);
    let is_pasted = preview.session.state().options.pasted_into.is_some();
    let title = if is_pasted {
        "Paste".into()
    } else {
        format!("Import {}", title_of(&preview.session.source.path))
    };
    let inner = painter.pane(pane, &title, true);
    let area = split_columns(after(inner, 1), inner.width - 2).0;
    let mut remarks = remarks(&reading);
    if let Some(scroll) = &preview.account {
        let open = reading
            .account
            .questions
            .iter()
            .map(|question| question.text.clone());
        let weighty = remarks
            .into_iter()
            .filter(|(_, role)| *role != Role::Faint)
            .map(|(text, _)| text);
        let lines = Vec::from_iter(open.chain(weighty).chain(reading.account.lines()));
        return scroll.draw(painter, pane, area, &lines);
    }
    let (result, role) = result(preview, &reading);
    let area = after_line(painter, area, &result, role);
    let area = questions::draw(painter, area, preview, &reading.account);
    let area = settings(painter, area, preview, &reading);
    if let Some(Err(error)) = &preview.session.state().result {
        remarks.push((error.to_string(), Role::Weak));
    }
    let wrapped = remarks.iter().flat_map(|(text, role)| {
        painter
            .wrap(text, area.width)
            .into_iter()
            .map(|text| (text, *role))
    });
    let lines: Vec<(String, Role)> = wrapped.collect();
    let table = preview.table(&reading.account);
    let wanted = table.map_or(0, |table| table.rows.len() + 5);
    let room = usize::from(area.height);
    let height = wanted.min(room - lines.len().min(room * 2 / 5));
    let (above, below) = split_rows(area, height as u16);
    if let Some(table) = table {
        let grid = Rect {
            y: above.y + 1,
            height: above.height.saturating_sub(2),
            ..above
        };
        let asked = preview.question(&reading.account);
        let faulty = reading.fault().and_then(|error| error.line());
        columns(painter, grid, preview, table, faulty, asked);
        if reading.account.tables.len() > 1 {
            painter.corner(
                pane,
                &format!("{}s; Space t for the next", table.subject.noun()),
                Role::Faint,
            );
        }
    }
    for (y, (text, role)) in lines.iter().enumerate() {
        painter.text(line(below, y), text, *role);
    }
    if lines.len() > usize::from(below.height) {
        painter.footer(pane, "? shows all the notes", Role::Weak);
    }
}

fn after_line(painter: &mut Painter, area: Rect, text: &str, role: Role) -> Rect {
    painter.text(area, text, role);
    split_rows(area, 1).1
}

/// Returns the refusal, the model's warnings and then the notes. Open questions need the room.
fn remarks(reading: &Reading) -> Vec<(String, Role)> {
    if !reading.account.questions.is_empty() {
        return Vec::new();
    }
    let fault = reading
        .fault()
        .map(|error| (format!("! {error}"), Role::Error));
    let warnings = reading
        .project()
        .into_iter()
        .flat_map(|project| project.model.warnings());
    let warnings = warnings.map(|text| (format!("! {text}"), Role::Weak));
    let notes = reading
        .account
        .notes
        .iter()
        .map(|note| (note.clone(), Role::Faint));
    fault.into_iter().chain(warnings).chain(notes).collect()
}

fn result(preview: &Preview, reading: &Reading) -> (String, Role) {
    let tables = reading.account.tables.iter();
    let of_first = tables
        .clone()
        .filter(|table| table.subject == reading.account.tables[0].subject);
    let used = of_first
        .map(|table| table.rows.len() - table.head.len() - table.left_out.len())
        .sum();
    let noun = reading
        .account
        .tables
        .first()
        .map_or("row", |table| table.subject.noun());
    let mut text = counted(used, noun);
    if let left_out @ 1.. = tables.map(|table| table.left_out.len()).sum() {
        text += &format!(", {} left out", counted(left_out, "row"));
    }
    let open = reading.account.questions.len();
    let mut lead = "";
    if open > 0 {
        (text, lead) = (format!("{} open", counted(open, "question")), "so far: ");
    }
    let state = preview.session.state();
    match &state.result {
        _ if !state.is_fresh() => ("Reading…".into(), Role::Faint),
        _ if reading.project().is_none() && open > 0 => {
            (format!("{text}   no result yet"), Role::Weak)
        }
        _ if reading.project().is_none() => {
            ("No result yet; the reason is below.".into(), Role::Error)
        }
        Some(Ok(outcome)) => {
            let shown =
                |measure| crate::report::results::with_unit(measure, outcome, 7, TimeUnit::Hour);
            (
                format!(
                    "{text}   {lead}A {}   down {}",
                    shown(Measure::Availability),
                    shown(Measure::Downtime)
                ),
                Role::Title.unless(open > 0, Role::Weak),
            )
        }
        Some(Err(_)) => (text, Role::Title),
        None => (format!("{text}   working…"), Role::Title),
    }
}

/// Draws the settings, and returns the area below them.
fn settings(painter: &mut Painter, mut area: Rect, preview: &Preview, reading: &Reading) -> Rect {
    let settings = preview.settings(&reading.account);
    let has_keys = preview.question(&reading.account).is_none();
    let mut rest = line(area, 0);
    for (at, setting) in settings.iter().enumerate() {
        let (label, unset, value) = (setting.label, setting.unset, setting.value.clone());
        let is_here =
            has_keys && preview.line == SETTINGS && at == preview.setting.min(settings.len() - 1);
        let role = Role::Text
            .unless(value.is_some(), Role::Given)
            .unless(is_here, Role::Cursor);
        let value = value.unwrap_or(unset.into());
        if painter.width(label) + painter.width(&value) + 2 > usize::from(rest.width)
            && rest.width < area.width
        {
            area = split_rows(area, 1).1;
            rest = line(area, 0);
        }
        rest = painter.text(rest, label, Role::Faint);
        rest = after(
            painter.text(rest, &format!("{}{value}", marker(is_here)), role),
            2,
        );
    }
    split_rows(area, 1).1
}

/// Returns a marker that shows the cursor without colour too.
pub fn marker(is_here: bool) -> &'static str {
    if is_here { "▸" } else { " " }
}

fn columns(
    painter: &mut Painter,
    area: Rect,
    preview: &Preview,
    table: &Table,
    faulty: Option<usize>,
    asked: Option<&import::Question>,
) {
    // While a question has the keys, the cursor only shows what it is about.
    let cursor = Role::Cursor.unless(asked.is_some(), Role::Selection);
    let has_cursor = asked.is_none_or(|asked| asked.column.is_some() || asked.line.is_some());
    let marker = |is_here: bool| marker(is_here && asked.is_none());
    let page = usize::from(area.height).saturating_sub(3);
    let first = window(preview.line.saturating_sub(ROWS), table.rows.len(), page);
    let rows = || table.rows.iter().enumerate().skip(first).take(page);
    let heads = |column: &Column| {
        [
            column.header.replace('\n', " "),
            column.role.key().into(),
            column.unit_label(),
        ]
    };
    let width = |column: &Column| {
        let cells = rows()
            .filter(|(at, _)| !table.left_out.contains_key(at))
            .map(|(_, row)| row.text(column.index).to_string());
        let widest = cells
            .chain(heads(column))
            .map(|text| painter.width(&text))
            .max();
        widest.unwrap_or(0).min(WIDEST) + 2
    };
    let room = usize::from(area.width) - GUTTER;
    let here = preview.column.min(table.columns.len().saturating_sub(1));
    let near = here.saturating_sub(room / 4);
    let widths: Vec<usize> = table
        .columns
        .iter()
        .skip(near)
        .take(room / 2 + 1)
        .map(width)
        .collect();
    let fits = |left: &usize| {
        widths
            .get(left - near..=here - near)
            .is_some_and(|widths| widths.iter().sum::<usize>() <= room)
    };
    let left = (near..=here).find(fits).unwrap_or(here);
    painter.put(area, (0, 1), "role", Role::Faint);
    painter.put(area, (0, 2), "unit", Role::Faint);
    let mut x = GUTTER - 1;
    let mut shown = left;
    for (column, width) in table
        .columns
        .iter()
        .skip(left)
        .zip(widths.iter().skip(left - near))
    {
        if x + width > usize::from(area.width) && shown > here {
            break;
        }
        let cell = |y: usize| split_columns(after(line(area, y), x), *width as u16 - 1).0;
        let is_unused = column.role == import::Role::Ignore;
        let is_doubtful = column.lacks_unit();
        let roles = [
            Role::Title,
            Role::Focus,
            Role::Focus.unless(is_doubtful, Role::Weak),
        ];
        for (y, (text, role)) in heads(column).iter().zip(roles).enumerate() {
            let is_here =
                has_cursor && shown == here && [usize::MAX, ROLES, UNITS][y] == preview.line;
            let role = role.unless(is_unused, Role::Faint).unless(is_here, cursor);
            painter.cell(cell(y), &format!("{}{text}", marker(is_here)), role);
        }
        for (y, (at, row)) in rows()
            .enumerate()
            .filter(|(_, (at, _))| !table.left_out.contains_key(at))
        {
            let role = Role::Text.unless(is_unused || table.head.contains(&at), Role::Faint);
            let is_here: bool = shown == here && preview.line == ROWS + at;
            painter.text(
                cell(3 + y),
                &format!("{}{}", marker(is_here), row.text(column.index)),
                role.unless(Some(row.line) == faulty, Role::Error)
                    .unless(is_here, cursor),
            );
        }
        x += width;
        shown += 1;
    }
    if left > 0 {
        painter.put(area, (GUTTER - 3, 0), "←", Role::Focus);
    }
    if shown < table.columns.len() {
        painter.right(line(area, 0), "→", Role::Focus);
    }
    for (y, (at, row)) in rows().enumerate() {
        let place = line(area, 3 + y);
        let is_here = preview.line == ROWS + at;
        let number = if table.is_of_graph { at + 1 } else { row.line };
        let sign = if Some(row.line) == faulty {
            "!"
        } else {
            marker(false)
        };
        let text = format!("{}{number}", if is_here { marker(true) } else { sign });
        painter.text(
            split_columns(place, GUTTER as u16).0,
            &text,
            Role::Faint.unless(is_here, cursor),
        );
        if let Some(why) = table.left_out.get(&at) {
            let rest = painter.text(
                after(place, GUTTER),
                &format!("left out ({why}): "),
                Role::Weak,
            );
            painter.text(rest, &row.joined(), Role::Faint);
        }
    }
}
