//! This module finds the sheets of an .xlsx or .ods workbook, and which of them is meant.

use super::account::Account;
use super::grid::CellGrid;
use super::marks::Marks;
use super::message::advised;
use super::options::Options;
use super::{layout, ods, packed, xlsx, xlsx_marks};
use crate::error::{Result, bail};
use crate::text::quoted;

pub fn read(bytes: &[u8], options: &Options, account: &mut Account) -> Result<(CellGrid, Marks)> {
    let mut archive = packed::unzip(bytes)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    let is_open_document = has("content.xml");
    let mut sheets = if is_open_document {
        ods::read(&mut archive)?
    } else if has("xl/workbook.bin") {
        bail!("this is a binary Excel workbook; save it as .xlsx")
    } else if has("xl/workbook.xml") || has("[Content_Types].xml") {
        xlsx::read(bytes)
            .or_else(|error| xlsx::read(&xlsx::without_sizes(&mut archive).ok_or(error)?))?
    } else {
        bail!("this is a zip archive and no workbook; unpack it, and give the file that is inside")
    };
    let filled = || (0..sheets.len()).filter(|at| !sheets[*at].1.is_empty());
    let mut likely: Vec<usize> = filled()
        .filter(|at| layout::has_header(&sheets[*at].1))
        .collect();
    if likely.is_empty() {
        likely = filled().collect();
    }
    if likely.is_empty() {
        bail!("the workbook has no filled cells; give one with a table");
    }
    let names = sheets.iter().map(|(name, ..)| name.clone()).collect();
    let chosen = account.choose("sheet", names, &likely, options.sheet.as_deref())?;
    account.other_tables = filled()
        .filter(|at| *at != chosen && layout::holds_a_table(&sheets[*at].1))
        .map(|at| sheets[at].0.clone())
        .collect();
    let (name, mut rows, mut marks) = sheets.swap_remove(chosen);
    if marks.is_hidden_sheet && options.sheet.is_none() {
        account.doubt(advised(
            format!(
                "the sheet {} is read, though it is hidden in the workbook",
                quoted(&name)
            ),
            "--sheet to name the one that is meant",
        ));
    }
    if !is_open_document {
        xlsx_marks::add(&mut archive, &name, &mut rows, &mut marks)?;
    }
    Ok((
        CellGrid {
            rows,
            delimiter: None,
        },
        marks,
    ))
}
