//! The keys, theme and mouse that the user has picked are kept in the config folder.

use std::path::Path;

use clap::ValueEnum;

use super::keys::Keys;
use crate::error::{Error, Result, Within, bail, unknown};
use crate::scenario::{Node, emit, encoding, file, yaml};

pub const FILE: &str = "preferences.yaml";
pub const KEYS: &str = "keys";
pub const THEME: &str = "theme";
pub const MOUSE: &str = "mouse";

/// No file of preferences comes near this size.
const MOST_BYTES: u64 = 1 << 16;

#[derive(Debug, Default, PartialEq)]
pub struct Preferences {
    pub keys: Keys,
    pub theme: Option<String>,
    pub mouse: bool,
}

/// Reads the file's entries. A missing file has none.
fn entries(path: &Path) -> Result<Node> {
    let Ok(found) = path.metadata() else {
        return Ok(Node::Null);
    };
    if !found.is_file() || found.len() > MOST_BYTES {
        bail!("this is no small text file; remove it");
    }
    match yaml::parse(&encoding::decode(&file::read(path)?)?.0)? {
        entries @ (Node::Map(_) | Node::Null) => Ok(entries),
        _ => bail!("expected lines such as `keys: vi`"),
    }
}

impl Preferences {
    /// Reads the preferences. Unknown entries are ignored, as another release may have written
    /// them.
    pub fn read(path: &Path) -> Result<Preferences> {
        let read = || {
            let entries: Node = entries(path)?;
            let text = |key: &str| match entries.get(key) {
                Node::Null => Ok(None),
                value => value
                    .as_text()
                    .map(Some)
                    .ok_or_else(|| Error::new("expected one word"))
                    .within(key),
            };
            let keys: Keys = match text(KEYS)? {
                None => Keys::default(),
                Some(name) => Keys::from_str(name.trim(), true)
                    .map_err(|_| unknown("set of keys", name, Keys::ALL.map(Keys::name)))?,
            };
            let mouse: bool = match text(MOUSE)?.map(|own| own.trim().to_lowercase()).as_deref() {
                None | Some("false" | "off" | "no") => false,
                Some("true" | "on" | "yes") => true,
                Some(_) => bail!("mouse is true or false"),
            };
            let theme: Option<String> = text(THEME)?.map(String::from);
            Ok(Preferences { keys, theme, mouse })
        };
        read().map_err(|error: Error| error.in_file(path.display()))
    }
}

/// Changes one entry, so that a flag of this run or another nubar's pick is not written over.
pub fn remember(path: &Path, key: &str, value: &str) -> Result<()> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        bail!("{} is not a file; remove it", path.display());
    }
    let kept: Node = match Preferences::read(path) {
        Ok(_) => entries(path)?,
        Err(_) => Node::Null,
    };
    let all: Node = kept.with(key, value.into());
    let line = |(key, value): &(_, Node)| {
        format!(
            "{}: {}\n",
            emit::inline(&Node::text(key)),
            emit::inline(value)
        )
    };
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::new(file::cause(&error)).in_file(folder.display()))?;
    }
    file::write(
        path,
        all.entries()
            .iter()
            .map(line)
            .collect::<String>()
            .as_bytes(),
    )
}
