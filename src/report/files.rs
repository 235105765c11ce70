//! Writes a report: as a web page, or as Markdown with its pictures beside it.

use std::ffi::OsString;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::handout::{PICTURES, Piece};
use super::{html, markdown};
use crate::error::{Error, Result};
use crate::scenario::file;

fn is_a_page(report: &Path) -> bool {
    report.extension().is_some_and(|ending| {
        ["html", "htm"]
            .iter()
            .any(|own| ending.eq_ignore_ascii_case(own))
    })
}

fn picture_path(report: &Path, picture: &str) -> PathBuf {
    if report.extension().is_some_and(|ending| ending == "md") {
        return report.with_extension(format!("{picture}.svg"));
    }
    // What follows the point in v1.2 is no extension, and the hyphen keeps v1 apart from v1.md.
    let mut name: OsString = report.into();
    name.push(format!("-{picture}.svg"));
    name.into()
}

/// Returns the files that may be written beside a report.
pub fn companions(report: &Path) -> Vec<PathBuf> {
    if is_a_page(report) {
        return Vec::new();
    }
    PICTURES
        .iter()
        .map(|picture| picture_path(report, picture))
        .collect()
}

/// Writes Markdown with its pictures inside it.
pub fn inline(pieces: &[Piece]) -> String {
    markdown::text(pieces, |_| None)
}

/// Fails if writing to a file would replace one of the inputs, under whatever name.
pub fn check_apart(output: &Path, inputs: &[&Path]) -> Result<()> {
    let identity = |path: &Path| {
        let found = path.metadata().ok()?;
        found.is_file().then(|| (found.dev(), found.ino()))
    };
    let own: Option<(u64, u64)> = identity(output);
    if own.is_some() && inputs.iter().any(|input| identity(input) == own) {
        let cause: &str = "this is a file that was read, and would be lost; choose another name";
        return Err(Error::new(cause).in_file(output.display()));
    }
    Ok(())
}

/// Returns whether the name stands for an open stream, which may well lead to a regular file.
fn is_a_stream(path: &Path) -> bool {
    let links = std::iter::successors(Some(path.to_path_buf()), |link| link.read_link().ok());
    let is_special: bool = path
        .metadata()
        .is_ok_and(|own| !own.is_file() && !own.is_dir());
    is_special
        || links
            .take(40)
            .any(|own| own.starts_with("/dev/fd") || own.starts_with("/proc"))
}

/// Saves a report. A device or a pipe gets the pictures inside the text.
pub fn save(pieces: &[Piece], path: &Path) -> Result<()> {
    if is_a_stream(path) {
        let failed = |error| {
            Error::new(format!("cannot write it: {}", file::cause(&error))).in_file(path.display())
        };
        let text: String = if is_a_page(path) {
            html::page(pieces)
        } else {
            inline(pieces)
        };
        let stream = std::fs::File::options().append(true).open(path);
        return stream
            .and_then(|mut own| own.write_all(text.as_bytes()))
            .map_err(failed);
    }
    if is_a_page(path) {
        return file::write(path, html::page(pieces).as_bytes());
    }
    file::check_writable(path)?;
    for piece in pieces {
        if let Piece::Picture(name, svg) = piece {
            file::write(&picture_path(path, name), svg.as_bytes())?;
        }
    }
    let link = |name: &str| picture_path(path, name).file_name().map(markdown::linked);
    file::write(path, markdown::text(pieces, link).as_bytes())
}
