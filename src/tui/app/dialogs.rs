//! The lists that the user picks from, and what each pick or typed line then does.

use std::path::PathBuf;

use super::App;
use super::files::{Intent, expanded};
use super::overlay::{Item, Overlay, Picker, Purpose, Reply};
use crate::error::Result;
use crate::number::{Dimension, Quantity};
use crate::scenario::build::KINDS;
use crate::scenario::{import, samples};
use crate::tui::editor::Editor;
use crate::tui::keys::{self, Action};
use crate::tui::sheet::templates;
use crate::tui::theme::Theme;

fn item(label: impl Into<String>, detail: &str, reply: Reply) -> Item {
    Item {
        label: label.into(),
        detail: detail.into(),
        reply,
    }
}

impl App {
    fn pick(&mut self, title: &str, items: Vec<Item>, adjust: impl FnOnce(&mut Picker)) {
        let mut picker = Picker {
            title: title.into(),
            items,
            filter: Editor::line(""),
            index: 0,
            paths: None,
            cancel: Reply::Nothing,
        };
        adjust(&mut picker);
        self.mode.overlay = Some(Overlay::Picker(Box::new(picker)));
    }

    pub(super) fn pick_action(&mut self) {
        // Motions come last, as nobody opens the palette for them.
        let (motions, others): (Vec<_>, Vec<_>) =
            keys::bindings().partition(|binding| matches!(binding.action, Action::Move(_)));
        let items = others
            .into_iter()
            .chain(motions)
            .map(|binding| item(binding.label, binding.keys, Reply::Act(binding.action)));
        self.pick("Commands", items.collect(), |_| {});
    }

    /// For a new model, or to change this system's kind.
    pub(super) fn pick_kind(&mut self, new: bool) {
        if new {
            return self.pick(
                "New model",
                templates::starts()
                    .map(|start| item(start, "", Reply::Guard(Intent::New(start))))
                    .collect(),
                |_| {},
            );
        }
        let now = self.settings.sheet.text(0, 0);
        self.pick(
            "Kind",
            KINDS.map(|kind| item(kind, "", Reply::Kind(kind))).into(),
            |picker| picker.index = KINDS.iter().position(|kind| *kind == now).unwrap_or(0),
        );
    }

    pub(super) fn pick_theme(&mut self) {
        let (names, now) = (
            Theme::names(self.environment.themes.as_deref()),
            self.theme.name.clone(),
        );
        self.pick(
            "Theme",
            names
                .iter()
                .map(|name| item(name, "", Reply::Theme(name.clone())))
                .collect(),
            |picker| {
                picker.index = names.iter().position(|name| *name == now).unwrap_or(0);
                picker.cancel = Reply::Theme(now);
            },
        );
    }

    pub(super) fn pick_unknown(&mut self) {
        let Some(summary) = self.desk.summary() else {
            return;
        };
        let sizes = [
            ("n", "the size", summary.has_n),
            ("k", "how many count", summary.has_k),
        ]
        .into_iter()
        .filter(|(.., exists)| *exists);
        let unknowns = sizes.map(|(name, detail, _)| (name, detail)).chain(
            summary
                .params
                .iter()
                .map(|param| (param.name.as_str(), "a param")),
        );
        let items: Vec<Item> = unknowns
            .map(|(name, detail)| item(name, detail, Reply::Unknown(name.into())))
            .collect();
        match items.is_empty() {
            true => self.say("There is no n, k or param to solve for; P adds a param"),
            false => self.pick("Solve for", items, |_| {}),
        }
    }

    pub(super) fn pick_file(&mut self, folder: PathBuf, baseline: bool) {
        let opens = |path: &PathBuf| {
            path.extension().is_some_and(|extension| {
                import::EXTENSIONS
                    .iter()
                    .any(|known| extension.eq_ignore_ascii_case(known))
            })
        };
        let entries = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let mut paths: Vec<(bool, PathBuf)> = entries
            .map(|entry| (entry.path().is_dir(), entry.path()))
            .filter(|(is_folder, path)| *is_folder || opens(path))
            .collect();
        paths.sort();
        let named = |(is_folder, path): (bool, PathBuf)| {
            item(
                format!(
                    "{}{}",
                    path.file_name().unwrap_or_default().to_string_lossy(),
                    if is_folder { "/" } else { "" }
                ),
                "",
                Reply::Path(path, baseline),
            )
        };
        let (folders, files): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|(is_folder, _)| *is_folder);
        let parent = folder
            .parent()
            .map(|parent| item("../", "", Reply::Path(parent.into(), baseline)));
        let samples = samples::ALL.iter().map(|(name, _)| {
            item(
                *name,
                "sample",
                Reply::Path(format!("{}{name}", samples::PREFIX).into(), baseline),
            )
        });
        let items = files
            .into_iter()
            .map(named)
            .chain(samples)
            .chain(parent)
            .chain(folders.into_iter().map(named))
            .collect();
        let title = format!(
            "{} from {}, or type a path",
            if baseline { "Baseline" } else { "Open" },
            folder.display()
        );
        self.pick(&title, items, |picker| {
            picker.paths = Some((folder, baseline))
        });
    }

    pub(super) fn reply(&mut self, reply: Reply) -> Result<()> {
        match reply {
            Reply::Nothing => {}
            Reply::Act(action) => self.act(action)?,
            Reply::Kind(kind) => {
                let had = self.table.sheet.system().get("components").clone();
                let version = self.history.number;
                self.write_setting(0, kind)?;
                if version != self.history.number
                    && (had.is_null() || self.table.sheet.system().get("components").is_null())
                {
                    self.say(format!("The old rows do not fit this kind, so this is a new {kind}; u brings them back"));
                }
            }
            Reply::Theme(name) => {
                self.theme = Theme::load(&name, self.environment.themes.as_deref())?
            }
            Reply::Unknown(name) => {
                let target = self
                    .views
                    .question
                    .as_ref()
                    .map_or("availability >= 0.99999".into(), |(_, target)| {
                        target.describe()
                    });
                self.prompt(
                    Purpose::Target(name.clone()),
                    &format!("Target for {name}: a measure, >= or <=, and a value"),
                    &target,
                );
                self.overlay_changed()?;
            }
            Reply::Path(path, baseline) if path.is_dir() => {
                self.pick_file(path.canonicalize().unwrap_or(path), baseline)
            }
            Reply::Path(path, true) => self.pin_file(path),
            Reply::Path(path, false) => self.guard(Intent::Open(path))?,
            Reply::Guard(intent) => self.guard(intent)?,
            Reply::Proceed(intent) => self.proceed(intent)?,
            Reply::SaveThen(intent) => self.accept_source().map(|()| self.save(Some(intent)))?,
            Reply::SaveAs(then) => self.ask_where_to_save(then),
            Reply::Write(saving) => self.write(saving),
            Reply::Export(what, path) => self.export(what, path),
            Reply::DiscardSource => self.discard_source(),
            Reply::Discard(orphan) => orphan.discard(),
        }
        Ok(())
    }

    pub(super) fn submit(&mut self, purpose: Purpose, text: &str) -> Result<()> {
        match purpose {
            Purpose::Row => self.go_to_row(text)?,
            Purpose::Search => {
                self.search = text.into();
                self.find_next()?;
            }
            Purpose::Param => self.add_param(text)?,
            Purpose::Block => self.make_block(text)?,
            Purpose::Time => {
                let time = (!text.is_empty())
                    .then(|| Quantity::parse(text))
                    .transpose()?;
                time.as_ref()
                    .map(|time| time.value(Dimension::Time, self.table.sheet.scope.unit))
                    .transpose()?;
                (self.views.time, self.before) = (time, None);
            }
            Purpose::Range => self.set_range(text)?,
            Purpose::Target(unknown) => self.set_question(unknown, text)?,
            Purpose::SaveAs(_) | Purpose::Export(_) if text.is_empty() || text.ends_with('/') => {
                crate::error::bail!("give the file a name")
            }
            Purpose::SaveAs(then) => self.save_as(self.folder().join(expanded(text)), then),
            Purpose::Export(what) => self.confirm_export(what, self.folder().join(expanded(text))),
        }
        Ok(())
    }
}
