//! This module reads a file within the size limit, and replaces one without ever leaving it half
//! written.

use std::fs::{self, File, Metadata, Permissions};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Seek, Write};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, AtFlags, CWD, accessat};
use rustix::io::Errno;
use rustix::process::geteuid;
use tempfile::NamedTempFile;
use xattr::FileExt as _;

use crate::error::{Error, Result, bail};
use crate::limits;

/// Returns a digest of a file's bytes, to notice when someone else has changed it.
pub fn stamp(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

/// Returns the file's bytes, or standard input's for `-`.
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

/// Returns the operating system's words for an error, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or(&text)
        .to_lowercase()
}

/// Replaces the file in one step. It keeps its owner, permissions and attributes, and a symlink
/// keeps pointing at it.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |file| file.write_all(bytes)).map_err(|error| unwritten(path, &error))
}

/// Fails where [`write`] would for what is at the path now.
pub fn check_writable(path: &Path) -> Result<()> {
    existing(path)
        .map(drop)
        .map_err(|error| unwritten(path, &error))
}

fn unwritten(path: &Path, error: &io::Error) -> Error {
    let cause = format!(
        "cannot write it: {}; the file is unchanged, so try another name or place",
        cause(error)
    );
    Error::new(cause).in_file(path.display())
}

/// Checks an existing file's permissions, which renaming over it would ignore, and returns its
/// metadata.
fn existing(path: &Path) -> io::Result<Option<Metadata>> {
    let Ok(old) = fs::metadata(path) else {
        return Ok(None);
    };
    let refusal = match accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS) {
        _ if !old.is_file() => "it is not a regular file",
        _ if old.permissions().readonly() => "it is read-only",
        Err(Errno::ACCESS) if old.uid() != geteuid().as_raw() => {
            "it is another user's, and you may not write to it"
        }
        allowed => return Ok(allowed.map(|()| Some(old))?),
    };
    Err(io::Error::other(refusal))
}

fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let target = follow_links(path);
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let existing = existing(&target)?;
    let mode = Permissions::from_mode(if existing.is_some() { 0o600 } else { 0o666 });
    let mut builder = tempfile::Builder::new();
    builder.prefix(".nubar-").permissions(mode);
    let (mut fresh, is_beside) = match builder.tempfile_in(folder) {
        Err(error) if existing.is_some() && is_read_only(&error) => (builder.tempfile()?, false),
        made => (made?, true),
    };
    fill(fresh.as_file_mut())?;
    fresh.as_file().sync_all()?;
    let is_unlike = |old: &Metadata| take_on(fresh.as_file(), &target, old).is_err();
    if !is_beside || existing.as_ref().is_some_and(is_unlike) {
        return overwrite(&target, fresh);
    }
    match fresh.persist(&target) {
        // A file that is mounted by itself, as in a container, cannot be renamed over.
        Err(refused) if existing.is_some() => return overwrite(&target, refused.file),
        renamed => drop(renamed?),
    }
    // The file is in place by now; some file systems cannot sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

fn is_read_only(error: &io::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem)
}

/// Gives the fresh file the old one's owner, group, permissions and attributes, its ACL among them.
fn take_on(fresh: &File, target: &Path, old: &Metadata) -> io::Result<()> {
    let own = fresh.metadata()?;
    if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
        std::os::unix::fs::fchown(fresh, Some(old.uid()), Some(old.gid()))?;
    }
    let names: Vec<_> = xattr::list(target).into_iter().flatten().collect();
    // The folder may have handed down an ACL that the old file did not have.
    for inherited in fresh
        .list_xattr()
        .into_iter()
        .flatten()
        .filter(|name| !names.contains(name))
    {
        fresh.remove_xattr(inherited)?;
    }
    for name in names {
        let value = xattr::get(target, &name)?;
        if value != fresh.get_xattr(&name)? {
            fresh.set_xattr(name, &value.unwrap_or_default())?;
        }
    }
    fresh.set_permissions(old.permissions())
}

/// Writes into the old file itself, which keeps all that a new one could not be given. The fresh
/// copy outlives a failure, so that the text is whole somewhere at every moment.
fn overwrite(target: &Path, mut fresh: NamedTempFile) -> io::Result<()> {
    let old_length = fs::metadata(target)?.len();
    let mut text = Vec::new();
    fresh.rewind().and_then(|()| fresh.read_to_end(&mut text))?;
    let file = File::options().write(true).open(target)?;
    // Growing comes first, as it is the step that a full disk fails, and it can be taken back.
    let (kept, added) = text.split_at(text.len().min(old_length as usize));
    file.write_all_at(added, old_length)
        .inspect_err(|_| drop(file.set_len(old_length)))?;
    let rewritten = file
        .write_all_at(kept, 0)
        .and_then(|()| file.set_len(text.len() as u64));
    rewritten.and_then(|()| file.sync_all()).map_err(|error| {
        let copy = fresh.keep().map(|(_, path)| path).unwrap_or_default();
        io::Error::other(format!(
            "{}, and only {} is whole",
            cause(&error),
            copy.display()
        ))
    })
}

/// Returns where a chain of symlinks ends, whether or not a file is there yet.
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
        let real = folder.path().join("real.yaml");
        let link = folder.path().join("link.yaml");
        fs::write(&real, "old").unwrap();
        fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink("real.yaml", &link).unwrap();
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
        assert_eq!(fs::metadata(&real).unwrap().mode() & 0o777, 0o640);
    }

    #[test]
    fn keeps_attributes_and_takes_none_from_the_folder() {
        // The ACL has version 2, and entries for the owner, user 12345, the group, the mask and
        // others.
        let entries = [
            (1u16, 6u16, u32::MAX),
            (2, 6, 12345),
            (4, 0, u32::MAX),
            (16, 6, u32::MAX),
            (32, 0, u32::MAX),
        ];
        let entry = |(tag, rights, id): (u16, u16, u32)| {
            [
                &tag.to_le_bytes()[..],
                &rights.to_le_bytes(),
                &id.to_le_bytes(),
            ]
            .concat()
        };
        let acl = [2u32.to_le_bytes().to_vec(), entries.map(entry).concat()].concat();
        let folder = tempfile::tempdir().unwrap();
        let [with, without] = ["with", "without"].map(|name| folder.path().join(name));
        [&with, &without]
            .iter()
            .for_each(|path| fs::write(path, "old").unwrap());
        // Not every file system has attributes; whatever was set must stay.
        let _ = xattr::set(&with, "user.note", b"kept");
        let _ = xattr::set(&with, "system.posix_acl_access", &acl);
        let _ = xattr::set(folder.path(), "system.posix_acl_default", &acl);
        let state = |path: &PathBuf| {
            let attributes =
                ["user.note", "system.posix_acl_access"].map(|name| xattr::get(path, name).ok());
            (attributes, fs::metadata(path).unwrap().mode())
        };
        for path in [&with, &without] {
            let before = state(path);
            write(path, b"new").unwrap();
            assert_eq!(
                (state(path), fs::read(path).unwrap()),
                (before, b"new".to_vec())
            );
        }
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
    fn a_writable_file_in_a_read_only_folder_is_saved() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.yaml");
        fs::write(&path, "a longer old text").unwrap();
        let set_mode = |mode| fs::set_permissions(&folder, Permissions::from_mode(mode)).unwrap();
        set_mode(0o555);
        let saved = write(&path, b"new");
        set_mode(0o755);
        saved.unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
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
