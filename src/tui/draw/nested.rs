//! This module draws the block diagram of lists within lists. The blocks around the cursor are
//! open, and as many of the others as there is room for.

use ratatui::layout::Rect;

use super::sketch::Sketch;
use crate::analysis::fallout::{Fallout, Harm};
use crate::model::Address;
use crate::scenario::Node;
use crate::scenario::grammar::field::{REQUIRED, count_of};
use crate::scenario::grammar::{BLOCK, NEEDS, SHARED, Scope, Spec};
use crate::scenario::kinds::{Family, kind_of};
use crate::text::position;
use crate::tui::app::App;
use crate::tui::geometry::window;
use crate::tui::paint::Painter;
use crate::tui::sheet::Sheet;
use crate::tui::theme::Role;
use crate::tui::tint::{Look, Tint};

/// The diagram is limited in the rows of each list, and in the levels opened away from the cursor.
const ROWS: usize = 12;
const LEVELS: usize = 6;
/// Names are cut to the first of these lengths with which the diagram fits.
const LABELS: [usize; 2] = [40, 14];
/// From this height on, a row has more branches, and every one of them may be open.
const TALL: u16 = 16;

/// This holds a list, and its name among the blocks.
type List<'a> = (Option<&'a str>, &'a Node);

/// This stands for some number of copies of one row of a list.
struct RowCopies<'a, 'p> {
    system: &'a Node,
    index: usize,
    count: usize,
    path: Option<&'p [Address]>,
}

struct NestedLayout<'a> {
    painter: &'a Painter<'a>,
    sheet: &'a Sheet,
    tint: &'a Tint,
    fallout: Option<&'a Fallout>,
    is_tall: bool,
    longest_label: usize,
}

fn is_list(system: &Node) -> bool {
    kind_of(system).is_ok_and(|kind| matches!(kind.family, Family::List { .. }))
}

fn block_named<'a>(root: &'a Node, name: &str) -> Option<List<'a>> {
    let blocks = root.get("blocks");
    let (name, block) = &blocks.entries()[position(blocks.keys(), name)?];
    Some((Some(name.trim()), block))
}

/// Returns the outermost list that leads to the one on show through lists alone, and the rows on
/// the way.
fn way_in<'a>(app: &App, root: &'a Node) -> (List<'a>, Vec<usize>) {
    let mut start: List = (None, root.get("system"));
    let mut rows = Vec::new();
    let mut outer = start.1;
    for entered in app.tables.trail() {
        let inner = block_named(root, &entered.name).unwrap_or((None, &Node::Null));
        match entered.member {
            Some(Address::Row(row)) if is_list(outer) => rows.push(row),
            _ => {
                start = inner;
                rows.clear();
            }
        }
        outer = inner.1;
    }
    (start, rows)
}

fn rule_of(system: &Node, scope: &Scope) -> String {
    match kind_of(system).map(|kind| kind.family) {
        Ok(Family::List { rule, .. }) => rule(system, scope),
        _ => String::new(),
    }
}

/// Says what the outermost list of the diagram needs of its rows.
pub fn rule(app: &App) -> String {
    let sheet = app.tables.sheet();
    let ((name, list), _) = way_in(app, &sheet.document.root);
    name.map_or(String::new(), |name| format!("{name} ")) + &rule_of(list, &sheet.scope)
}

pub fn draw(painter: &mut Painter, app: &App, area: Rect, tint: &Tint) {
    let sheet = app.tables.sheet();
    let (start, way) = way_in(app, &sheet.document.root);
    let layout = |longest_label: usize| NestedLayout {
        longest_label,
        painter,
        sheet,
        tint,
        fallout: super::tinting::fallout(app),
        is_tall: area.height >= TALL,
    };
    let path = start.0.is_none().then_some(&[][..]);
    let sketch = |layout: &NestedLayout, levels: usize| {
        let between_ends = |width: usize| {
            let end = || vec![layout.label("●".into(), Role::Text)];
            let parts = [end(), layout.parts(start, path, Some(&way), levels), end()];
            Sketch::in_lines(parts.into_iter().flatten().collect(), width)
        };
        // A diagram that fits in no layout stays on one line, which scrolls with the cursor.
        match between_ends(area.width.into()) {
            broken if broken.fits(area) => broken,
            _ => between_ends(usize::MAX),
        }
    };
    let [whole, short] = LABELS.map(layout);
    let layout = if sketch(&whole, 0).fits(area) || !sketch(&short, 0).fits(area) {
        whole
    } else {
        short
    };
    let mut best = sketch(&layout, 0);
    for levels in 1..=LEVELS {
        if !best.fits(area) {
            break;
        }
        let more = sketch(&layout, levels);
        if !more.fits(area) {
            break;
        }
        best = more;
    }
    best.draw(painter, area);
}

impl<'a> NestedLayout<'a> {
    fn label(&self, text: String, role: Role) -> Sketch {
        let width = self.painter.width(&text);
        Sketch::label(text, width, role)
    }

    /// Sketches a list as parts in series: its rows, or else all their branches as one part. `path`
    /// is the rows from the whole system to this list, if the diagram starts at the whole system.
    /// `way` is the rows from this list to the one on show, if it leads there.
    fn parts(
        &self,
        (name, system): List<'a>,
        path: Option<&[Address]>,
        way: Option<&[usize]>,
        levels: usize,
    ) -> Vec<Sketch> {
        let rows = system.get("components");
        let is_on_show = way.is_some_and(<[usize]>::is_empty);
        let scope: &Scope = &self.sheet.scope;
        let is_side_by_side: bool = kind_of(system).is_ok_and(|kind| {
            matches!(
                kind.family,
                Family::List {
                    is_side_by_side: true,
                    ..
                }
            )
        });
        let harmed = self.fallout.map_or(&[][..], |fallout| fallout.within(name));
        let chosen = if is_on_show {
            self.tint.chosen.as_slice()
        } else {
            &[]
        };
        let followed = chosen.iter().chain(harmed.iter().map(|(own, _)| own));
        let followed = followed
            .filter_map(|own| {
                if let Address::Row(row) = own {
                    Some(*row)
                } else {
                    None
                }
            })
            .next();
        let centre = way.and_then(|way| way.first().copied()).or(followed);
        let first = window(centre.unwrap_or(0), rows.len(), ROWS);
        let end = rows.len().min(first + ROWS);
        let more = |is_so: bool| is_so.then(|| self.label("⋯".into(), Role::Faint));
        let row = |row: usize| {
            let harm = harmed
                .iter()
                .find(|(own, _)| *own == Address::Row(row))
                .map(|(_, harm)| *harm);
            let look = match (harm, is_on_show) {
                (Some(Harm::Down), _) => Look::Marked,
                (Some(_), _) => Look::Weak,
                (None, true) => self.tint.look(&Address::Row(row)),
                (None, false) => Look::Plain,
            };
            let onwards = way.and_then(|way| way.strip_prefix(&[row]));
            let path = path.map(|path| [path, &[Address::Row(row)]].concat());
            let is_followed: bool = is_on_show && centre == Some(row);
            let copy = |count: usize, is_first: bool| {
                let place: RowCopies = RowCopies {
                    system,
                    index: row,
                    count,
                    path: path.as_deref(),
                };
                if is_first {
                    self.row(place, look, onwards, levels, is_followed)
                } else {
                    self.row(
                        place,
                        look,
                        None,
                        if self.is_tall { levels.min(1) } else { 0 },
                        false,
                    )
                }
            };
            let count: usize = count_of(rows.item(row), scope);
            let branches = || -> Vec<Sketch> {
                // The last branch stands for all that are left.
                let drawn: usize = count.min(if self.is_tall { 6 } else { 3 });
                let stands_for = |branch: usize| {
                    if branch + 1 == drawn {
                        count - branch
                    } else {
                        1
                    }
                };
                (0..drawn)
                    .map(|branch| copy(stands_for(branch), branch == 0))
                    .collect()
            };
            match REQUIRED
                .limit(REQUIRED.of(rows.item(row)), scope)
                .ok()
                .flatten()
            {
                _ if count == 0 => Vec::new(),
                Some(required) if required < count => {
                    let title: Sketch = self.label(format!("{required} of {count}"), Role::Faint);
                    vec![Sketch::side_by_side(branches()).titled(title)]
                }
                None if is_side_by_side => branches(),
                _ => vec![copy(count, true)],
            }
        };
        let parts = more(first > 0)
            .into_iter()
            .chain((first..end).flat_map(row))
            .chain(more(end < rows.len() || end == 0));
        if is_side_by_side {
            vec![Sketch::side_by_side(parts.collect())]
        } else {
            parts.collect()
        }
    }

    /// Returns the look of the row at `path`, given the marked paths. An open block leaves the mark
    /// to its rows.
    fn marked(&self, look: Look, path: Option<&[Address]>, part: &Node, is_open: bool) -> Look {
        let paths = &self.tint.marked_paths;
        if paths.is_empty() {
            return look;
        }
        let Some(here) = path else {
            return look;
        };
        let names = || {
            [SHARED.of(part), NEEDS.of(part)]
                .into_iter()
                .chain(NEEDS.of(part).iter())
        };
        let is_hit = |path: &Vec<Address>| match &path[..] {
            [Address::Shared(name), ..] => names()
                .filter_map(Node::as_text)
                .any(|own| own.eq_ignore_ascii_case(name)),
            path => path.starts_with(here) && (!is_open || path.len() == here.len()),
        };
        match look {
            _ if paths.iter().any(is_hit) => Look::Marked,
            Look::Marked => Look::Plain,
            look => look,
        }
    }

    fn row(
        &self,
        RowCopies {
            system,
            index,
            count,
            path,
        }: RowCopies<'a, '_>,
        look: Look,
        way: Option<&[usize]>,
        levels: usize,
        is_followed: bool,
    ) -> Sketch {
        let root = &self.sheet.document.root;
        let row = system.get("components").item(index);
        let says_nothing = row.as_text().is_none() && Spec::split(row).0.entries().is_empty();
        let part = if says_nothing {
            system.get("defaults")
        } else {
            row
        };
        let shared = SHARED.of(part).as_text();
        let copied = BLOCK.of(part).as_text();
        let name = row.get("name").as_text().or(shared).or(copied).map_or(
            format!("#{}", index + 1),
            |name| {
                let cut = name
                    .char_indices()
                    .nth(self.longest_label)
                    .map(|(cut, _)| format!("{}…", &name[..cut]));
                cut.unwrap_or(name.into())
            },
        );
        let count: String = if count > 1 {
            format!("×{count}")
        } else {
            String::new()
        };
        // A shared block is opened only where the cursor went in, as it is one part and not a copy.
        let entered = match shared {
            Some(name) if way.is_some() => BLOCK.of(SHARED.of(root).get(name)).as_text(),
            _ => None,
        };
        let block = copied.or(entered).and_then(|name| block_named(root, name));
        let block = block.filter(|(_, block)| is_list(block) && (way.is_some() || levels > 0));
        let look = self.marked(look, path, part, block.is_some());
        let has_sign = look == Look::Marked || look == Look::Weak && self.fallout.is_some();
        let sign = if has_sign {
            look.sign().unwrap_or("")
        } else {
            ""
        };
        let is_chosen = is_followed && self.tint.chosen == Some(Address::Row(index));
        let role = look.role().unless(is_chosen, Role::Cursor);
        let text = format!("{}{name}{count}", if shared.is_some() { "&" } else { "" });
        let followed = |sketch: Sketch| {
            if is_followed {
                sketch.focused()
            } else {
                sketch
            }
        };
        match block {
            Some(block) => {
                let is_plain =
                    kind_of(block.1).is_ok_and(|kind| matches!(kind.name, "series" | "parallel"));
                let title = if is_plain {
                    format!("{sign}{text}")
                } else {
                    format!("{sign}{text}: {}", rule_of(block.1, &self.sheet.scope))
                };
                let title = self.label(title, role.unless(role == Role::Text, Role::Faint));
                Sketch::in_line(self.parts(block, path, way, levels - usize::from(way.is_none())))
                    .titled(followed(title))
            }
            None => followed(self.label(
                format!("[{sign}{}{text}]", if copied.is_some() { "▸" } else { "" }),
                role,
            )),
        }
    }
}
