//! Converts other formats to a scenario's tree, with an [`Account`] of how they were read.
//!
//! A sheet becomes a grid and then tables; a graph becomes a table of links and one of nodes. From
//! there all go the same way. A new format is one reader and one arm of [`convert`].
//!
//! An import uses what the file says and what the user says. Whatever else it would need is a
//! [`Question`]. The reading goes on after one, to find the others, but gives no scenario.

mod account;
mod columns;
mod delimited;
mod demand;
mod ends;
mod format;
mod gml;
mod graph;
mod graphml;
mod grid;
mod layout;
mod lengths;
mod loads;
mod marks;
mod measures;
mod names;
mod needs;
mod networkx;
mod numerals;
mod ods;
mod ods_styles;
mod openpsa;
mod options;
mod packed;
mod parts;
mod question;
mod record;
mod redundancy;
mod remarks;
mod role;
mod rows;
mod scan;
mod shapes;
mod shared;
mod sheet;
mod sndlib;
mod stamps;
mod stored;
mod table;
mod topology;
mod totals;
mod typeset;
mod units;
mod unused;
mod vocabulary;
mod workbook;
mod xlsx;
mod xlsx_marks;
mod xlsx_text;
mod xml;

#[cfg(test)]
pub mod tests;

pub use account::Account;
pub use format::EXTENSIONS;
pub use lengths::great_circle_km;
pub use numerals::{DecimalMark, normalise};
pub use options::Options;
pub use question::{Answer, Question};
pub use record::lacks_repair;
pub use role::{Role, Subject};
pub use table::{Column, Table};
pub use topology::largest_part;
pub use units::ColumnUnit;

use std::ffi::OsStr;
use std::path::Path;

use super::encoding::{TextFormat, decode};
use super::{Node, VERSION, build};
use crate::error::{Result, bail};
use format::Format;
use grid::{Cell, CellGrid, Row};
use sheet::Content;

pub enum Read {
    /// The text is a scenario already. It has no form if it was packed, and so cannot be saved in place.
    Scenario(String, Option<TextFormat>),
    Imported(Node),
}

/// Reads a file of any format. The account is filled as far as it can be, even on a refusal.
pub fn read(path: &Path, bytes: &[u8], options: &Options, account: &mut Account) -> Result<Read> {
    let read = read_packed(path, bytes, options, account);
    if account.questions.is_empty() {
        return read;
    }
    let mut questions = Vec::<Question>::new();
    for question in std::mem::take(&mut account.questions) {
        // The answers to an earlier question may settle this one too.
        let is_same = |earlier: &Question| earlier.answers == question.answers;
        if question.answers.is_empty() || !questions.iter().any(is_same) {
            questions.push(question);
        }
    }
    if let Ok(Read::Imported(root)) = read
        && questions.iter().all(|question| question.leaves_a_draft)
    {
        account.draft = Some(root);
    }
    account.questions = questions;
    let refusal = question::refusal(&account.questions);
    if options.can_be_answered {
        return Err(refusal);
    }
    let likeliest = |question: &Question| question.answers.first().map(Answer::options);
    let answers = Vec::from_iter(account.questions.iter().filter_map(likeliest)).join(" ");
    let file = question::for_shell(&path.to_string_lossy());
    Err(refusal.followed_by(vec![
        "  Make a scenario of it first, with your own answers in place of these:".into(),
        format!("  nubar import {file} {answers} > scenario.yaml"),
    ]))
}

fn read_packed(
    path: &Path,
    bytes: &[u8],
    options: &Options,
    account: &mut Account,
) -> Result<Read> {
    if !options.further_files.is_empty() {
        return openpsa::read_together(bytes, options, account).map(Read::Imported);
    }
    if !packed::is_gzipped(bytes) {
        return read_unpacked(path, bytes, options, account);
    }
    let is_gz = |end: &OsStr| end.eq_ignore_ascii_case("gz");
    let inner = match path.extension().filter(|end| is_gz(end)) {
        Some(_) => path.with_extension(""),
        None => path.into(),
    };
    match read_unpacked(&inner, &packed::gunzip(bytes)?, options, account)? {
        Read::Scenario(text, _) => Ok(Read::Scenario(text, None)),
        imported => Ok(imported),
    }
}

fn read_unpacked(
    path: &Path,
    bytes: &[u8],
    options: &Options,
    account: &mut Account,
) -> Result<Read> {
    if bytes.starts_with(b"PK\x03\x04") {
        let (grid, marks) = workbook::read(bytes, options, account)?;
        let content = sheet::read(grid, &marks, options, account)?;
        return scenario(path, content, options, account).map(Read::Imported);
    }
    format::refuse_binary(bytes)?;
    let (text, form) = decode(bytes)?;
    if text.trim().is_empty() {
        bail!("{}", build::EMPTY_FILE);
    }
    account.notes.extend(form.note());
    Ok(match convert(path, &text, options, account)? {
        Some(root) => Read::Imported(root),
        None => Read::Scenario(text, Some(form)),
    })
}

/// Returns the scenario, or `None` if the text is one already.
pub fn convert(
    path: &Path,
    text: &str,
    options: &Options,
    account: &mut Account,
) -> Result<Option<Node>> {
    let graph = match format::detect(path, text)? {
        Format::Scenario => return Ok(None),
        Format::Sheet => {
            if options.sheet.is_some() {
                bail!("this file has no sheets; leave out --sheet");
            }
            let grid = layout::split(text, options);
            let content = sheet::read(grid, &Default::default(), options, account)?;
            return scenario(path, content, options, account).map(Some);
        }
        Format::Json => match networkx::read_json(text, account)? {
            Some(graph) => graph,
            None => return Ok(None),
        },
        Format::NetworkxList => networkx::read_edge_list(text)?,
        Format::Gml => gml::read(text, options, account)?,
        Format::SndlibNative => sndlib::read_native(text, account)?,
        Format::Xml => {
            let document = xml::parse(text)?;
            let root = document.root_element();
            match root.tag_name().name().to_lowercase().as_str() {
                "graphml" => graphml::read(&document, options, account)?,
                "network" if !format::is_net2plan(root) => sndlib::read_xml(&document, account),
                openpsa::ROOT if options.demand.is_some() => {
                    bail!("a fault tree has no capacities; leave out --demand")
                }
                openpsa::ROOT => return openpsa::read(&document, &[], options, account).map(Some),
                _ => return Err(format::refuse_xml(root)),
            }
        }
    };
    let content = Content::Edges(graph.read(options, account)?);
    scenario(path, content, options, account).map(Some)
}

fn scenario(
    path: &Path,
    content: Content,
    options: &Options,
    account: &mut Account,
) -> Result<Node> {
    let stem = path
        .file_stem()
        .map(|stem| stem.to_string_lossy().into_owned());
    let (name, system) = match content {
        Content::Components(system) => (None, system),
        Content::Edges(topology) => (
            topology.name.clone(),
            topology.into_system(options, account)?,
        ),
    };
    let shared = shared::define(&system, options, account)?;
    let name = name.or(stem.filter(|stem| stem != "-"));
    Ok(Node::map([("version", Node::text(VERSION))])
        .with("name", name.map_or(Node::Null, Node::text))
        .with("demand", demand::read(options, account)?)
        .with("shared", shared)
        .with("system", system))
}

/// Returns whether the text starts with a row that names its columns.
pub fn has_header(text: &str) -> bool {
    let rows = layout::split(text, &Options::default()).rows;
    let is_wordy =
        |row: &Row| row.line == 1 && row.cells.iter().all(|cell| cell.rough_value().is_none());
    rows.first().is_some_and(is_wordy) && layout::has_header(&rows[..1])
}

/// Returns whether the text has a known header anywhere near its top, or starts with words over
/// numbers.
pub fn seems_headed(text: &str) -> bool {
    let rows = layout::split(text, &Options::default()).rows;
    let has_words_on_top = match &rows[..] {
        [first, second, ..] => {
            first.cells.len() > 1
                && first.cells.len() == second.cells.len()
                && !first.has_numbers()
                && second.has_numbers()
        }
        _ => false,
    };
    has_words_on_top || layout::has_header(&rows)
}
