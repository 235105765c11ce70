//! This layer picks a scenario file or a sample, folder by folder.

use std::path::{Path, PathBuf};

use super::picker::{Picker, item};
use crate::error::{Result, bail};
use crate::scenario::{import, samples};
use crate::tui::app::{App, then};
use crate::tui::completion::{self, resolve};
use crate::tui::document::title_of;

type Take = fn(&mut App, PathBuf) -> Result<()>;

fn can_open(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    import::EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

pub fn open(app: &mut App, folder: PathBuf, purpose: &'static str, take: Take) {
    let pick = move |path: PathBuf| {
        move |app: &mut App| {
            if !path.is_dir() {
                if path.exists() && !path.is_file() {
                    bail!(
                        "{} is not a regular file; copy it to one first",
                        title_of(&path)
                    );
                }
                return take(app, path.clone());
            }
            open(
                app,
                path.canonicalize().unwrap_or(path.clone()),
                purpose,
                take,
            );
            Ok(())
        }
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| !title_of(path).starts_with('.'));
    paths.sort();
    let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
    let named = |path: PathBuf, ending: &str| item(title_of(&path) + ending, "", pick(path));
    let sample = |name: &str| {
        item(
            name,
            "sample",
            pick(format!("{}{name}", samples::PREFIX).into()),
        )
    };
    let mut items: Vec<_> = files
        .into_iter()
        .filter(|path| can_open(path))
        .map(|path| named(path, ""))
        .collect();
    items.extend(samples::ALL.iter().map(|(name, _)| sample(name)));
    items.extend(folder.parent().map(|up| item("../", "", pick(up.into()))));
    items.extend(folders.into_iter().map(|path| named(path, "/")));
    let title = format!("{purpose} from {}, or type a path", folder.display());
    Picker::new(&title, items)
        .taking_paths(completion::paths(folder.clone(), can_open), move |typed| {
            then(pick(resolve(&folder, typed)))
        })
        .open(app);
}
