//! Reading a file within the size limit, and replacing one without ever leaving it half written.

use std::fs::{self, File, Permissions};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, bail};
use crate::limits;

/// A digest of a file's bytes, to notice when someone else has changed it.
pub fn stamp(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

/// The file's bytes, or standard input's for `-`.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let failed =
        |error: io::Error| Error::new(format!("cannot read it: {}; check the path", cause(&error)));
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        if size > limits::FILE_BYTES as u64 {
            bail!(
                "at {} MB it is {}; use `count` and `defaults` to shorten it",
                size >> 20,
                limits::TOO_LARGE
            );
        }
        bytes.reserve_exact(size as usize);
        Box::new(file)
    };
    source
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    if bytes.len() > limits::FILE_BYTES {
        bail!("the input is {}", limits::TOO_LARGE);
    }
    Ok(bytes)
}

/// The system's words for an error, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or(&text)
        .to_lowercase()
}

/// Replaces the file in one step. It keeps its permissions, and a symlink keeps pointing at it.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |file| file.write_all(bytes)).map_err(|error| {
        Error::new(format!(
            "cannot write it: {}; the file is unchanged, so try another place",
            cause(&error)
        ))
        .in_file(path.display())
    })
}

fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let target = follow_links(path);
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let existing = fs::metadata(&target).ok();
    match &existing {
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        // Renaming over a read-only file would succeed, against its owner's wish.
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }
    let mode = Permissions::from_mode(if existing.is_some() { 0o600 } else { 0o666 });
    let mut fresh = tempfile::Builder::new()
        .prefix(".nubar-")
        .permissions(mode)
        .tempfile_in(folder)?;
    fill(fresh.as_file_mut())?;
    if let Some(old) = existing {
        // Only root may give a file away, but anyone may keep a group that they belong to.
        let owned_by = |user| std::os::unix::fs::fchown(fresh.as_file(), user, Some(old.gid()));
        let _ = owned_by(Some(old.uid())).or_else(|_| owned_by(None));
        fresh.as_file().set_permissions(old.permissions())?;
    }
    fresh.as_file().sync_all()?;
    fresh.persist(&target)?;
    // The file is in place by now; some file systems cannot sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Where a chain of symlinks ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| {
        fs::read_link(link)
            .ok()
            .map(|target| link.parent().unwrap_or(Path::new("")).join(target))
    };
    std::iter::successors(Some(path.to_path_buf()), next)
        .take(40)
        .last()
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_permissions_and_symlinks() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (
            folder.path().join("real.yaml"),
            folder.path().join("link.yaml"),
        );
        fs::write(&real, "old").unwrap();
        fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink("real.yaml", &link).unwrap();
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
        assert_eq!(fs::metadata(&real).unwrap().mode() & 0o777, 0o640);
    }

    #[test]
    fn a_full_disk_leaves_the_old_file_whole_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.yaml");
        fs::write(&path, "old").unwrap();
        let fills_up = |file: &mut File| {
            file.write_all(b"ne")
                .and(Err(io::ErrorKind::StorageFull.into()))
        };
        assert!(replace(&path, fills_up).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::set_permissions(file.path(), Permissions::from_mode(0o444)).unwrap();
        assert!(
            write(file.path(), b"new")
                .unwrap_err()
                .to_string()
                .contains("read-only")
        );
    }

    #[test]
    fn an_oversized_file_is_refused_unread() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(300 << 20).unwrap();
        assert!(
            read(file.path())
                .unwrap_err()
                .to_string()
                .contains("at 300 MB it is over the limit")
        );
    }
}
