//! This module finds the sheets of an .xlsx or .ods workbook, and which of them is meant.

use super::marks::Marks;
use super::{Account, CellGrid, Options, Row, layout, ods, packed, xlsx, xlsx_marks};
use crate::error::{Result, bail};
use crate::text::{listed, quoted};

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
    let with =
        |test: fn(&[Row]) -> bool| Vec::from_iter(filled().filter(|at| test(&sheets[*at].1)));
    let with_tables = with(layout::holds_a_table);
    let kinds = [
        with(layout::has_header),
        with_tables.clone(),
        filled().collect(),
    ];
    let Some(likely) = kinds.iter().find(|sheets| !sheets.is_empty()) else {
        bail!("the workbook has no filled cells; give one with a table");
    };
    let names = sheets.iter().map(|(name, ..)| name.clone()).collect();
    let chosen = account.choose("sheet", names, likely, options.sheet.as_deref())?;
    let others = with_tables
        .iter()
        .filter(|at| **at != chosen && !options.ignore_rest);
    let others = Vec::from_iter(others.map(|at| quoted(&sheets[*at].0)));
    let (name, mut rows, mut marks) = sheets.swap_remove(chosen);
    if options.sheet.is_none() && (marks.is_hidden_sheet || !others.is_empty()) {
        let (name, all) = (quoted(&name), listed(&others, 20));
        let text = match others[..] {
            [] => format!("The sheet {name} has the table, but it is hidden. Is it the system?"),
            _ => format!(
                "The sheet {name} has known headers, but there are tables in other sheets too: {all}. Is it the whole system?"
            ),
        };
        let answers = [account.sheet_answer("sheet", chosen)];
        account.ask(text, answers).with_a_draft();
    }
    if !is_open_document {
        xlsx_marks::add(&mut archive, &name, &mut rows, &mut marks)?;
    }
    let delimiter = None;
    Ok((CellGrid { rows, delimiter }, marks))
}
