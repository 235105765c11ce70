//! The preview shows how a table is being read, for the user to see and correct before it becomes a
//! model.

mod draw;
mod session;
mod settings;

pub use session::{ImportSource, Purpose, Reading};

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};

use super::picker::{Picker, item};
use super::prompt::Prompt;
use crate::error::{Result, bail};
use crate::scenario::import::{
    Account, Choice, Column, ColumnUnit, ImportQuestion, Options, Role, Table,
};
use crate::tui::app::{App, Layer, Level, Response, then};
use crate::tui::keys::{self, Motion};
use crate::tui::paint::{Painter, Scroll};
use crate::tui::terminal::input::Input;
use session::Session;
use settings::Setting;

/// The cursor's lines count from the top. Higher numbers are the table's rows.
const SETTINGS: usize = 0;
const ROLES: usize = 1;
const UNITS: usize = 2;
const ROWS: usize = 3;

#[derive(Clone)]
pub struct Preview {
    session: Session,
    /// The file's table of this index is on show.
    table: usize,
    line: usize,
    column: usize,
    setting: usize,
    /// This is the scroll position, while the whole account shows in place of the table.
    account: Option<Scroll>,
}

pub fn open(app: &mut App, source: ImportSource, options: Options, reading: Reading) -> Result<()> {
    let session = Session::start(app, source, options, reading);
    let mut preview = Preview {
        session,
        table: 0,
        line: ROLES,
        column: 0,
        setting: 0,
        account: None,
    };
    let reading = preview.session.reading();
    let columns = reading
        .account
        .tables
        .first()
        .map_or(&[][..], |table| &table.columns);
    preview.column = columns
        .iter()
        .position(|column| column.role != Role::Ignore)
        .unwrap_or(0);
    let setting = preview.point_at_fault(&reading);
    app.layers.open(preview.clone());
    setting.map_or(Ok(()), |setting| setting.edit(app, &preview.session))
}

impl Preview {
    fn table<'a>(&self, account: &'a Account) -> Option<&'a Arc<Table>> {
        account.tables.get(self.table).or(account.tables.last())
    }

    fn settings(&self, account: &Account) -> Vec<Setting> {
        Setting::all(account, &self.session.state().options)
    }

    /// Puts the cursor where a refusal can be settled, and gives the setting if it is one.
    fn point_at_fault(&mut self, reading: &Reading) -> Option<Setting> {
        let account = &reading.account;
        let error = reading.imported.as_ref().err()?;
        let row_in = |table: &Table| {
            table
                .rows
                .iter()
                .position(|row| Some(row.line) == error.line())
        };
        self.table = account
            .tables
            .iter()
            .position(|table| row_in(table).is_some())
            .unwrap_or(self.table);
        let setting = match account.question {
            Some(ImportQuestion::Repair) => Setting::Repair,
            Some(ImportQuestion::Decimal) => Setting::Decimal,
            Some(ImportQuestion::Sheet) => Setting::Sheet,
            question => {
                let table = self.table(account)?;
                let row = row_in(table).filter(|row| !table.head.contains(row));
                self.line = row.map_or(self.line, |row| ROWS + row);
                if let Some(ImportQuestion::Column(index)) = question {
                    self.column = table
                        .columns
                        .iter()
                        .position(|column| column.index == index)?;
                    if row.is_none() {
                        self.line = if table.columns[self.column].lacks_unit() {
                            UNITS
                        } else {
                            ROLES
                        };
                    }
                }
                return None;
            }
        };
        self.setting = self
            .settings(account)
            .iter()
            .position(|own| *own == setting)?;
        self.line = SETTINGS;
        Some(setting)
    }

    fn go(&mut self, motion: Motion, account: &Account, page: usize) {
        let table = self.table(account);
        let (columns, rows) = table.map_or((0, 0), |table| (table.columns.len(), table.rows.len()));
        match (motion.is_sideways(), self.line) {
            (true, SETTINGS) => {
                self.setting = motion.apply(self.setting, self.settings(account).len(), 1, 1)
            }
            (true, _) => self.column = motion.apply(self.column, columns, 1, 1),
            (false, _) => {
                self.line = motion.apply(
                    self.line,
                    if table.is_some() { ROWS + rows } else { 1 },
                    1,
                    page,
                )
            }
        }
    }

    /// Changes whatever the cursor is on.
    fn change(&self, app: &mut App, account: &Account) -> Result<()> {
        let table = self.table(account);
        let column = table.and_then(|table| Some((table, table.columns.get(self.column)?)));
        match (self.line, column) {
            (SETTINGS, _) | (_, None) => {
                let settings = self.settings(account);
                let setting = settings.get(self.setting).or(settings.last());
                return setting.map_or(Ok(()), |setting| setting.edit(app, &self.session));
            }
            (ROLES, Some((table, column))) => self.pick_role(app, table, column),
            (UNITS, Some((_, column))) => pick_unit(app, &self.session, column, column.role)?,
            _ => {
                let (table, at) = self.row(account)?;
                let line = table.rows[at].line;
                let is_used = !table.left_out.contains_key(&at);
                if table.head.contains(&at) {
                    bail!("this row is the header; H says that it is not");
                }
                self.session.change(app, |options| {
                    let was_skipped = options.skips(line);
                    let was_kept = options.keeps(line);
                    options.skip.retain(|lines| !lines.contains(&line));
                    options.keep.retain(|lines| !lines.contains(&line));
                    if is_used && !was_kept {
                        options.skip.push(line..=line);
                    } else if !is_used && !was_skipped {
                        options.keep.push(line..=line);
                    }
                });
            }
        }
        Ok(())
    }

    fn row<'a>(&self, account: &'a Account) -> Result<(&'a Table, usize)> {
        match (self.table(account), self.line.checked_sub(ROWS)) {
            (Some(table), _) if table.is_of_graph => {
                bail!("a graph's rows are used as they are; change them once it is open")
            }
            (Some(table), Some(at)) if at < table.rows.len() => Ok((table, at)),
            _ => bail!("put the cursor on one of the rows"),
        }
    }

    /// Asks for a text to read in place of the cell at the cursor. The file is not changed.
    fn retype(&self, app: &mut App, account: &Account) -> Result<()> {
        let (table, at): (&Table, usize) = self.row(account)?;
        let Some(column) = table.columns.get(self.column).or(table.columns.last()) else {
            bail!("put the cursor on one of the rows")
        };
        let place: (usize, usize) = (table.rows[at].line, column.index);
        let session: Session = self.session.clone();
        let set = move |app: &mut App, text: &str| {
            session.change(app, |options| {
                drop(options.retyped.insert(place, text.into()))
            });
            Ok(())
        };
        Prompt::new(&format!("{} on line {}", column.title(), place.0), set)
            .offering(table.rows[at].text(column.index))
            .open(app);
        Ok(())
    }

    fn toggle_header(&self, app: &mut App, account: &Account) -> Result<()> {
        let (table, at) = self.row(account)?;
        let line = if table.head.contains(&at) {
            0
        } else {
            table.rows[at].line
        };
        self.session.change(app, |options| {
            options.header = Some(line);
            options.columns.clear();
        });
        Ok(())
    }

    fn pick_role(&self, app: &mut App, table: &Table, column: &Column) {
        let suits = |role: &Role| {
            role.suits(table.subject) || (!table.is_of_graph && !role.is_coordinate())
        };
        let entry = |role: Role| {
            let session = self.session.clone();
            let column = column.clone();
            item(role.key(), role.about(), move |app| {
                choose(app, &session, &column, role, None);
                match ColumnUnit::offered(role).len() {
                    0 | 1 => Ok(()),
                    _ => pick_unit(app, &session, &column, role),
                }
            })
        };
        let title = format!("What {} is", column.title());
        Picker::new(&title, Role::all().filter(suits).map(entry))
            .starting_at(column.role.key())
            .open(app);
    }

    /// Accepts the import, or goes to the setting that stands in its way.
    fn accept(&mut self, app: &mut App) -> Result<Response> {
        let reading = self.session.settled();
        let options = self.session.state().options.clone();
        match reading.imported.clone() {
            Ok((_, Err(error))) if options.pasted_into.is_none() => Err(error),
            Ok((opened, project)) => {
                self.session.stop();
                let source = self.session.source.clone();
                let take = move |app: &mut App| {
                    source
                        .purpose
                        .take(app, opened.clone(), project.clone(), &options)
                };
                Ok(Response::CloseThen(then(take)))
            }
            Err(_) => {
                self.account = None;
                self.point_at_fault(&reading);
                if self.line >= ROWS {
                    if !matches!(reading.account.question, Some(ImportQuestion::Column(_))) {
                        bail!(
                            "this row cannot be read; r retypes a cell, and Space leaves the row out"
                        );
                    }
                    return self.retype(app, &reading.account).map(|()| Response::Stay);
                }
                self.change(app, &reading.account).map(|()| Response::Stay)
            }
        }
    }

    fn press(&mut self, app: &mut App, key: &KeyEvent) -> Result<Response> {
        // The key waits for the reading, so that it acts on the columns and rows that earlier keys
        // have left.
        let reading = self.session.settled();
        let motion: Option<Motion> = keys::motion(key, app.host.keys);
        let page: usize = app.host.page() / 2;
        let account = &reading.account;
        match (key.code, &mut self.account, motion) {
            (KeyCode::Enter, ..) => return self.accept(app),
            (_, Some(scroll), Some(motion)) => scroll.go(motion, page),
            (_, Some(_), None) => self.account = None,
            _ if keys::dismisses(key) => {
                self.session.stop();
                return Ok(Response::Close);
            }
            (_, None, Some(motion)) => self.go(motion, account, page),
            (KeyCode::Tab, ..) => self.go(Motion::Right, account, page),
            (KeyCode::BackTab, ..) => self.go(Motion::Left, account, page),
            (KeyCode::Char(' ' | 'e'), ..) => self.change(app, account)?,
            (KeyCode::Char('i'), ..) => self
                .session
                .change(app, |options| options.ignore_rest ^= true),
            (KeyCode::Char('r'), ..) => self.retype(app, account)?,
            (KeyCode::Char('H'), ..) => self.toggle_header(app, account)?,
            (KeyCode::Char('?') | KeyCode::F(1), ..) => self.account = Some(Scroll::default()),
            (KeyCode::Char('t'), ..) if account.tables.len() > 1 => {
                self.table = (self.table + 1) % account.tables.len();
                self.line = ROLES;
                self.column = 0;
            }
            _ => {}
        }
        Ok(Response::Stay)
    }
}

fn choose(app: &mut App, session: &Session, column: &Column, role: Role, unit: Option<ColumnUnit>) {
    let choice = Choice {
        column: column.selector.clone(),
        role,
        unit,
    };
    session.change(app, |options| {
        options.columns.retain(|old| old.column != choice.column);
        options.columns.push(choice);
    });
}

fn pick_unit(app: &mut App, session: &Session, column: &Column, role: Role) -> Result<()> {
    if !role.takes_unit() {
        bail!("only a figure or a length has a unit; give the column such a role first");
    }
    let title = format!("The unit of {}", column.title());
    let now = column.unit_as(role);
    let is_now = |text: &&&str| {
        now.as_ref()
            .zip(ColumnUnit::parse(text, role))
            .is_some_and(|(now, own)| now.is_same(&own))
    };
    let usual = ColumnUnit::offered(role)
        .iter()
        .find(is_now)
        .map(|text| text.to_string());
    let unusual = match &now {
        Some(unit) if usual.is_none() => Some(unit.text.clone()),
        _ => None,
    };
    let session = session.clone();
    let column = column.clone();
    let set = move |app: &mut App, text: &str| {
        let unit = Choice::parse(&format!("={}:{text}", role.key()))?.unit;
        choose(app, &session, &column, role, unit);
        Ok(())
    };
    let entry = |text: String| {
        let set = set.clone();
        item(text.clone(), "", move |app| set(app, &text))
    };
    let texts = unusual.into_iter().chain(
        ColumnUnit::offered(role)
            .iter()
            .map(|text| text.to_string()),
    );
    let mut items: Vec<_> = texts.map(entry).collect();
    let prompt = Prompt::new(&title, set);
    items.push(item("another…", "", move |app| {
        prompt.clone().open(app);
        Ok(())
    }));
    Picker::new(&title, items)
        .starting_at(&usual.unwrap_or_default())
        .open(app);
    Ok(())
}

impl Layer for Preview {
    fn handle(&mut self, app: &mut App, input: &Input) -> Result<Response> {
        match input {
            Input::Key(key) => self.press(app, key),
            _ => Ok(Response::Stay),
        }
    }

    fn draw(&self, painter: &mut Painter, app: &App) {
        draw::preview(painter, app, self);
    }

    fn hints(&self) -> &'static str {
        let is_refused = self.session.reading().imported.is_err();
        match self.line {
            _ if self.account.is_some() => "↑↓ scroll  Esc back  Enter accept",
            ROWS.. => "Enter accept  Space use or not  r retype  H header  ? account  Esc cancel",
            _ if is_refused => "Enter settle it  Space change  ←→↑↓ move  ? account  Esc cancel",
            _ if self.session.reading().account.has_rest => {
                "Enter accept  Space change  i ignore the rest  ? account  Esc cancel"
            }
            _ => "Enter accept  Space change  ←→↑↓ move  ? account  Esc cancel",
        }
    }

    fn level(&self) -> Level {
        Level::Preview
    }
}
