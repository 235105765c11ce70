//! Writes a report: as a web page, or as Markdown with its pictures beside it.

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
    report.with_extension(format!("{picture}.svg"))
}

/// The files that may be written beside a report.
pub fn companions(report: &Path) -> Vec<PathBuf> {
    PICTURES
        .iter()
        .filter(|_| !is_a_page(report))
        .map(|picture| picture_path(report, picture))
        .collect()
}

/// Markdown with its pictures inside it.
pub fn inline(pieces: &[Piece]) -> String {
    markdown::text(pieces, |_| None)
}

/// A device or a pipe gets everything in one.
pub fn save(pieces: &[Piece], path: &Path) -> Result<()> {
    if path
        .metadata()
        .is_ok_and(|target| !target.is_file() && !target.is_dir())
    {
        let failed = |error| {
            Error::new(format!("cannot write it: {}", file::cause(&error))).in_file(path.display())
        };
        return std::fs::write(path, inline(pieces)).map_err(failed);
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
