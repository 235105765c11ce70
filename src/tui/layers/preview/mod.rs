//! The preview shows how a table is being read, for the user to see and correct before it becomes a
//! model.

mod draw;
mod questions;
mod session;
mod settings;

pub use session::{ImportSource, Purpose, Reading};

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};

use super::menu::{self, MenuEntry};
use super::picker::{Picker, item};
use super::prompt::Prompt;
use crate::error::{Result, bail};
use crate::scenario::import::{Account, Column, ColumnUnit, Options, Role, Subject, Table};
use crate::tui::app::{App, Layer, Level, Response, then};
use crate::tui::keys::{self, Motion};
use crate::tui::keys::{Action, Keys};
use crate::tui::paint::{Painter, Scroll};
use crate::tui::terminal::input::Input;
use session::Session;
use settings::Setting;

/// The cursor's lines count from the top. Higher numbers are the table's rows.
const SETTINGS: usize = 0;
const ROLES: usize = 1;
const UNITS: usize = 2;
const ROWS: usize = 3;

const MENU: [(char, &str); 6] = [
    ('e', "Edit or choose"),
    ('x', "Use the row, or leave it out"),
    ('H', "The row is the header, or is not"),
    ('i', "Ignore the columns without a role"),
    ('t', "Next table"),
    ('?', "The account of the reading"),
];

#[derive(Clone)]
pub struct Preview {
    session: Session,
    /// The file's table of this index is on show.
    table: usize,
    line: usize,
    column: usize,
    setting: usize,
    /// The keys go to the first open question, if there is one, and this answer has the cursor.
    is_answering: bool,
    answer: usize,
    /// This is the scroll position, while the whole account shows in place of the table.
    account: Option<Scroll>,
    /// Space has opened the menu, so the next key is one of its letters.
    is_in_menu: bool,
}

pub fn open(app: &mut App, source: ImportSource, options: Options, reading: Reading) {
    let columns = reading
        .account
        .tables
        .first()
        .map_or(&[][..], |table| &table.columns);
    let column = columns
        .iter()
        .position(|column| column.role != Role::Ignore);
    let preview = Preview {
        session: Session::start(app, source, options, reading),
        table: 0,
        line: ROLES,
        column: column.unwrap_or(0),
        setting: 0,
        is_answering: true,
        answer: 0,
        account: None,
        is_in_menu: false,
    };
    app.layers.open(preview);
}

impl Preview {
    fn table<'a>(&self, account: &'a Account) -> Option<&'a Arc<Table>> {
        account.tables.get(self.table).or(account.tables.last())
    }

    fn settings(&self, account: &Account) -> Vec<Setting> {
        Setting::all(account, &self.session.state().options)
    }

    /// Moves the cursor. The answers lie above the settings, and the table below.
    fn go(&mut self, motion: Motion, account: &Account, page: usize) {
        let table = self.table(account);
        let (columns, rows) = table.map_or((0, 0), |table| (table.columns.len(), table.rows.len()));
        let answers = account
            .questions
            .first()
            .map(|question| question.answers.len());
        let was_answering = self.question(account).is_some();
        self.is_answering = false;
        match (motion, answers) {
            (Motion::Up, Some(_)) if was_answering => {
                (self.is_answering, self.answer) = (true, self.answer.saturating_sub(1))
            }
            (Motion::Down, Some(count)) if was_answering && self.answer + 1 < count => {
                (self.is_answering, self.answer) = (true, self.answer + 1)
            }
            (Motion::Down, _) if was_answering => self.line = SETTINGS,
            _ if was_answering => {}
            (Motion::Up, Some(count)) if self.line == SETTINGS => {
                (self.is_answering, self.answer) = (true, count.saturating_sub(1))
            }
            _ if !motion.is_sideways() => {
                self.line = motion.apply(
                    self.line,
                    if table.is_some() { ROWS + rows } else { 1 },
                    1,
                    page,
                )
            }
            _ if self.line == SETTINGS => {
                self.setting = motion.apply(self.setting, self.settings(account).len(), 1, 1)
            }
            _ => self.column = motion.apply(self.column, columns, 1, 1),
        }
    }

    /// Changes whatever the cursor is on. `typed` is the start of its new text, unless the old one is edited.
    fn change(&self, app: &mut App, account: &Account, typed: Option<&str>) -> Result<()> {
        let table = self.table(account);
        let column = table.and_then(|table| Some((table, table.columns.get(self.column)?)));
        let filter = typed.unwrap_or_default();
        match (self.line, column) {
            (SETTINGS, _) | (_, None) => {
                let settings = self.settings(account);
                let setting = settings.get(self.setting).or(settings.last());
                setting.map_or(Ok(()), |setting| setting.edit(app, &self.session, typed))
            }
            (ROLES, Some((table, column))) => {
                role_picker(&self.session, table, column)
                    .filtered(filter)
                    .open(app);
                Ok(())
            }
            (UNITS, Some((table, column))) => pick_unit(app, &self.session, table, column, typed),
            _ => self.retype(app, account, typed),
        }
    }

    /// Leaves the cursor's row out, or uses it after all.
    fn toggle_row(&self, app: &mut App, account: &Account) -> Result<()> {
        let (table, at) = self.row(account)?;
        let line = table.rows[at].line;
        let is_used = !table.left_out.contains_key(&at);
        if table.head.contains(&at) {
            bail!("this row is the header; Space H says that it is not");
        }
        self.session.change(app, |options| {
            let options = options.for_table(table);
            let (was_skipped, was_kept) = (options.skips(line), options.keeps(line));
            options.skip.set(line, line, is_used && !was_kept);
            options.keep.set(line, line, !is_used && !was_skipped);
            Ok(())
        })
    }

    fn row<'a>(&self, account: &'a Account) -> Result<(&'a Arc<Table>, usize)> {
        match (self.table(account), self.line.checked_sub(ROWS)) {
            (Some(table), _) if table.is_of_graph => {
                bail!("a graph's rows are used as they are; change them once it is open")
            }
            (Some(table), Some(at)) if at < table.rows.len() => Ok((table, at)),
            _ => bail!("put the cursor on one of the rows"),
        }
    }

    /// Asks for a text to read in place of the cell at the cursor. The file is not changed.
    fn retype(&self, app: &mut App, account: &Account, typed: Option<&str>) -> Result<()> {
        let (table, at) = self.row(account)?;
        let Some(column) = table.columns.get(self.column).or(table.columns.last()) else {
            bail!("put the cursor on one of the rows")
        };
        let place = (table.rows[at].line, column.index);
        let (session, edited) = (self.session.clone(), table.clone());
        let set = move |app: &mut App, text: &str| {
            session.change(app, |options| {
                options
                    .for_table(&edited)
                    .retyped
                    .insert(place, text.into());
                Ok(())
            })
        };
        Prompt::new(&format!("{} on line {}", column.title(), place.0), set)
            .offering(table.rows[at].text(column.index))
            .typed_over(typed)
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
            let options = options.for_table(table);
            options.header = Some(line);
            options.columns.clear();
            Ok(())
        })
    }

    /// Gives the answer under the cursor, or goes to the open question, or accepts the import.
    fn accept(&mut self, app: &mut App, reading: &Reading) -> Result<Response> {
        let account = &reading.account;
        let options = self.session.state().options.clone();
        self.account = None;
        match reading.imported.clone() {
            Err(_) if self.question(account).is_some() => {
                self.give_answer(app, account, self.answer)?
            }
            Err(_) if !account.questions.is_empty() => (self.is_answering, self.answer) = (true, 0),
            Err(error) => return Err(error),
            Ok((_, Err(error))) if options.pasted_into.is_none() => return Err(error),
            Ok((opened, project)) => {
                self.session.stop();
                let source = self.session.source.clone();
                let take = move |app: &mut App| {
                    source
                        .purpose
                        .take(app, opened.clone(), project.clone(), &options)
                };
                return Ok(Response::CloseThen(then(take)));
            }
        }
        Ok(Response::Stay)
    }

    fn press(&mut self, app: &mut App, key: &KeyEvent) -> Result<Response> {
        // The key waits for the reading, so that it acts on the questions, columns and rows that
        // earlier keys have left.
        let reading = self.session.settled();
        let motion = keys::motion(key, app.host.keys);
        let page = app.host.page() / 2;
        let account = &reading.account;
        self.follow(account);
        let is_answering = self.question(account).is_some();
        let is_in_menu = std::mem::take(&mut self.is_in_menu);
        let letter = keys::printed(key);
        let is_command =
            is_in_menu || (app.host.keys == Keys::Vi && letter.is_some_and(char::is_alphabetic));
        match (key.code, &mut self.account, motion) {
            _ if is_in_menu && letter.is_none_or(|letter| letter == ' ') => {}
            (KeyCode::Enter, ..) => return self.accept(app, &reading),
            (_, Some(scroll), Some(motion)) => scroll.go(motion, page),
            (_, Some(_), None) => self.account = None,
            _ if keys::dismisses(key) => {
                self.session.stop();
                return Ok(Response::Close);
            }
            _ if keys::undoes(key) => {
                (self.is_answering, self.answer) = (true, 0);
                self.session.undo(app)?
            }
            (_, None, Some(motion)) => self.go(motion, account, page),
            (KeyCode::Tab, ..) => self.go(Motion::Right, account, page),
            (KeyCode::BackTab, ..) => self.go(Motion::Left, account, page),
            (KeyCode::Char(' '), ..) => self.is_in_menu = true,
            (KeyCode::Char('?') | KeyCode::F(1), ..) => self.account = Some(Scroll::default()),
            _ if is_command => self.command(app, account, letter.unwrap_or_default())?,
            (KeyCode::Char(digit @ '1'..='9'), ..) if is_answering => {
                self.give_answer(app, account, digit as usize - '1' as usize)?
            }
            _ if is_answering => {
                bail!("give an answer by its number, or press Tab to type in the table")
            }
            (KeyCode::Backspace, ..) => self.change(app, account, Some(""))?,
            _ if let Some(letter) = letter => {
                self.change(app, account, Some(&letter.to_string()))?
            }
            _ if keys::direct(key) == Some(Action::DeleteRows) => self.toggle_row(app, account)?,
            _ => {}
        }
        Ok(Response::Stay)
    }

    /// Does what a letter of the [`MENU`] stands for.
    fn command(&mut self, app: &mut App, account: &Account, letter: char) -> Result<()> {
        match letter {
            'e' => self.change(app, account, None),
            'x' => self.toggle_row(app, account),
            'H' => self.toggle_header(app, account),
            'i' => self
                .session
                .change(app, |options| options.set("ignore-rest", "")),
            't' => {
                self.table = (self.table + 1) % account.tables.len().max(1);
                (self.is_answering, self.line, self.column) = (false, ROLES, 0);
                Ok(())
            }
            _ => bail!("the menu has no {letter}; Space shows it again"),
        }
    }
}

/// Returns what gives a column a meaning, such as `mttr:h`.
fn chooser(
    session: &Session,
    table: &Arc<Table>,
    column: &Column,
) -> impl Fn(&mut App, &str) -> Result<()> + Clone + use<> {
    let (session, table, selector) = (session.clone(), table.clone(), column.selector.clone());
    move |app, meaning| {
        session.change(app, |options| {
            options
                .for_table(&table)
                .set("column", &format!("{selector}={meaning}"))
        })
    }
}

/// Asks for a column's role. Its unit is then a question, unless the file gives it.
fn role_picker(session: &Session, table: &Arc<Table>, column: &Column) -> Picker {
    let suits = |role: &Role| {
        role.suits(table.subject) || (table.subject == Subject::Parts && role.suits(Subject::Links))
    };
    let entry = |role: Role| {
        let choose = chooser(session, table, column);
        item(role.key(), role.about(), move |app| choose(app, role.key()))
    };
    Picker::new(
        &format!("What {} is", column.title()),
        Role::all().filter(suits).map(entry),
    )
    .starting_at(column.role.key())
}

fn pick_unit(
    app: &mut App,
    session: &Session,
    table: &Arc<Table>,
    column: &Column,
    typed: Option<&str>,
) -> Result<()> {
    let role = column.role;
    if !role.takes_unit() {
        bail!("only a figure or a length has a unit; give the column such a role first");
    }
    let title = format!("The unit of {}", column.title());
    let choose = chooser(session, table, column);
    let set = move |app: &mut App, unit: &str| choose(app, &format!("{}:{unit}", role.key()));
    let entry = |unit: &'static &'static str| {
        let set = set.clone();
        item(*unit, "", move |app| set(app, unit))
    };
    let offered = ColumnUnit::offered(role);
    let mut items = Vec::from_iter(offered.iter().map(entry));
    let prompt = Prompt::new(&title, set);
    if typed.is_some() {
        prompt.typed_over(typed).open(app);
        return Ok(());
    }
    items.push(item("another…", "", move |app| {
        prompt.clone().open(app);
        Ok(())
    }));
    let is_now = |unit: &&&str| {
        column
            .unit
            .as_ref()
            .zip(ColumnUnit::parse(unit, role))
            .is_some_and(|(now, unit)| now.is_same(&unit))
    };
    Picker::new(&title, items)
        .starting_at(offered.iter().find(is_now).unwrap_or(&""))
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
        if self.is_in_menu {
            menu::draw(
                painter,
                app,
                &MENU.map(|(key, label)| MenuEntry::new(key, label)),
            );
        }
    }

    fn hints(&self) -> &'static str {
        let reading = self.session.reading();
        match () {
            () if self.is_in_menu => "Press a key  Esc close",
            () if self.account.is_some() => "↑↓ scroll  Esc back  Enter accept",
            () if self.question(&reading.account).is_some() => {
                "Enter or 1-9 answer  Tab table  Ctrl-Z undo  Esc cancel"
            }
            () if !reading.account.questions.is_empty() => {
                "Enter question  Type to edit  Ctrl-Z undo  Esc cancel"
            }
            () => "Enter accept  Type to edit  Ctrl-Z undo  Esc cancel",
        }
    }

    fn level(&self) -> Level {
        Level::Preview
    }
}
