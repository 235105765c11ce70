//! Writes a report: as a web page, or as Markdown with its pictures beside it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::handout::{DATELINE, PICTURES, Piece};
use super::{html, markdown};
use crate::error::{Error, Result};
use crate::scenario::file;

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    let ending = path.extension().unwrap_or_default();
    endings
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known))
}

fn is_a_page(report: &Path) -> bool {
    ends_in(report, &["html", "htm"])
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
    let written = identity(output);
    if written.is_some() && inputs.iter().any(|input| identity(input) == written) {
        let cause = "this is a file that was read, and would be lost; choose another name";
        return Err(Error::new(cause).in_file(output.display()));
    }
    Ok(())
}

/// Fails if a report would replace a file that is neither named as a report nor an earlier one. A
/// slip of the shell's completion would otherwise cost a scenario.
pub fn check_replaceable(path: &Path) -> Result<()> {
    let Some(real) = path.canonicalize().ok().filter(|real| real.is_file()) else {
        return Ok(());
    };
    if is_a_stream(path) || is_a_page(&real) || ends_in(&real, &["md", "markdown"]) {
        return Ok(());
    }
    let mut start = Vec::new();
    let read = File::open(&real).and_then(|file| file.take(4096).read_to_end(&mut start));
    let text = String::from_utf8_lossy(&start);
    let is_a_report = text.starts_with("# ") && text.lines().any(|line| line.starts_with(DATELINE));
    if read.is_ok() && (start.is_empty() || is_a_report) {
        return Ok(());
    }
    let cause =
        "this file is not a report, and would be lost; choose a name that ends in .md or .html";
    Err(Error::new(cause).in_file(path.display()))
}

/// Returns whether the name stands for an open stream, which may well lead to a regular file.
fn is_a_stream(path: &Path) -> bool {
    let links = std::iter::successors(Some(path.to_path_buf()), |link| link.read_link().ok());
    let is_special = path
        .metadata()
        .is_ok_and(|found| !found.is_file() && !found.is_dir());
    is_special
        || links
            .take(40)
            .any(|link| link.starts_with("/dev/fd") || link.starts_with("/proc"))
}

/// Saves a report. A device or a pipe gets the pictures inside the text.
pub fn save(pieces: &[Piece], path: &Path) -> Result<()> {
    if is_a_stream(path) {
        let failed = |error| {
            Error::new(format!("cannot write it: {}", file::cause(&error))).in_file(path.display())
        };
        let text = if is_a_page(path) {
            html::page(pieces)
        } else {
            inline(pieces)
        };
        let stream = File::options().append(true).open(path);
        return stream
            .and_then(|mut stream| stream.write_all(text.as_bytes()))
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
