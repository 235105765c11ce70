//! Completes half-typed names and paths.

use std::path::{Path, PathBuf};
use std::rc::Rc;

/// More completions than this are of no use on a screen.
const MOST: usize = 200;

/// Gives the whole texts that a typed one may become.
pub type Completer = Rc<dyn Fn(&str) -> Vec<String>>;

/// Returns the names that start with the text in any letter case. A name that is typed in full has
/// no completions, so `N1` does not offer `N10`.
pub fn names<S: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = S>) -> Vec<String> {
    let start = typed.to_lowercase();
    let mut found = Vec::new();
    for name in known {
        let lower = name.as_ref().to_lowercase();
        let name = name.as_ref();
        match lower.strip_prefix(&start) {
            _ if name == typed => return Vec::new(),
            Some(rest)
                if start.ends_with(char::is_numeric) && rest.starts_with(char::is_numeric) => {}
            Some(_) if found.len() < MOST => found.push(name.to_string()),
            _ => {}
        }
    }
    match found.iter().find(|name| name.to_lowercase() == start) {
        Some(name) => vec![name.clone()],
        None => found,
    }
}

/// Returns the longest prefix that the texts share.
pub fn shared_start(texts: &[String]) -> &str {
    let first = texts.first().map_or("", String::as_str);
    let differs =
        |&(at, letter): &(usize, char)| texts.iter().any(|text| !text[at..].starts_with(letter));
    first
        .char_indices()
        .find(differs)
        .map_or(first, |(at, _)| &first[..at])
}

/// Returns where a typed path leads, with a leading `~` for the home folder.
pub fn resolve(folder: &Path, typed: &str) -> PathBuf {
    match (typed.trim().strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => folder.join(home).join(rest),
        _ => folder.join(typed.trim()),
    }
}

/// Completes a path from `folder` to a folder, or to a file that `suits`.
pub fn paths(folder: PathBuf, suits: impl Fn(&Path) -> bool + 'static) -> Completer {
    Rc::new(move |typed| {
        let (within, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
        let entries = resolve(&folder, within)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        let listed = |entry: std::fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            if !name.starts_with(start) || (start.is_empty() && name.starts_with('.')) {
                return None;
            }
            if entry.path().is_dir() {
                Some(format!("{within}{name}/"))
            } else {
                (name == start || suits(&entry.path())).then(|| format!("{within}{name}"))
            }
        };
        let mut found: Vec<String> = entries.filter_map(listed).collect();
        found.sort();
        found
    })
}
