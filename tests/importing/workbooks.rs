use std::io::{Cursor, Read, Write};

use super::{LINKS, TRIANGLE, asks, gives, import, part, refuses};

fn zipped(name: &str, pieces: &[&[u8]]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file(name, options).unwrap();
    pieces
        .iter()
        .for_each(|piece| archive.write_all(piece).unwrap());
    archive.finish().unwrap().into_inner()
}

fn ods(sheets: &[(&str, &str)]) -> Vec<u8> {
    let text = |text: &str| format!("<table-cell><p>{text}</p></table-cell>");
    let sheet = |(name, rows): &(&str, &str)| {
        format!(
            "<table name='{name}'><table-row>{}</table-row>{rows}</table>",
            text("p")
        )
    };
    let content = format!(
        "<document>{}</document>",
        sheets.iter().map(sheet).collect::<String>()
    );
    zipped("content.xml", &[content.as_bytes()])
}

#[test]
fn percentages_durations_and_numbers_keep_their_meaning() {
    for name in ["plant.xlsx", "plant.ods"] {
        let file = std::fs::read(format!("tests/fixtures/import/{name}")).unwrap();
        let imported = import(&file, "");
        let rows: Vec<&str> = imported
            .out
            .lines()
            .filter_map(|line| line.trim().strip_prefix("- "))
            .collect();
        let wanted = [
            "{name: \"Pump & motor\", q: 0.1%, mttr: 2.5 h, count: 2}",
            "{name: Fan, mtbf: 1.234 y, mttr: 36 h}",
            "{name: Valve, mtbf: 2.5 y, mttr: 20 min}",
        ];
        assert_eq!(rows, wanted, "{}", imported.err);
        assert!(
            imported.err.contains("only the sheet \"Parts\"")
                && imported.err.contains("line 7 left out (a total)")
        );
        refuses(&file, "--sheet Part", "use one of \"Cover\", \"Parts\"");
        refuses(&file[..file.len() / 2], "", "cut short");
    }
}

#[test]
fn of_several_sheets_with_tables_one_must_be_named() {
    let row = |p: f64| {
        format!(
            "<table-row number-rows-repeated='2'><table-cell value-type='float' value='{p}'/></table-row>"
        )
    };
    let file = ods(&[("Old", &row(0.8)), ("New", &row(0.9))]);
    refuses(&file, "", "--sheet Old");
    gives(&file, "--sheet new", 0.81, "");
    gives(&file, "--sheet 1", 0.64, "");
}

#[test]
fn what_unpacks_past_the_limit_is_refused() {
    let repeated = "<table-row number-rows-repeated='1000000'><table-cell number-columns-repeated='1000'><p>1</p></table-cell></table-row>";
    refuses(ods(&[("Big", repeated)]), "", "limit of 256 MB");
    let megabyte = vec![b' '; 1 << 20];
    let mut large = zipped("xl/workbook.xml", &[megabyte.as_slice(); 257]);
    refuses(&large, "", "limit of 256 MB");
    // The same archive, with a directory that understates the size.
    let entry = large
        .windows(4)
        .rposition(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    large[entry + 24..entry + 28].copy_from_slice(&1000u32.to_le_bytes());
    assert_eq!(import(&large, "").code, Some(1));
    refuses(zipped("parts.csv", &[b"p\n0.9\n"]), "", "unpack it");
}

/// A triangle with a duct over its first two links, and with a hidden and a struck-out row.
#[test]
fn merged_cells_reach_every_row_and_rows_set_aside_are_asked_about() {
    let file = |name: &str| std::fs::read(format!("tests/fixtures/import/{name}")).unwrap();
    for name in ["marks.xlsx", "marks.ods"] {
        let file = file(name);
        let options = format!("{LINKS} --shared p=0.9 --sheet Links");
        refuses(&file, &options, "line 4: This is hidden");
        refuses(&file, &options, "line 3: This is struck out");
        let told = "line 3: \"Duct\" is that of the merged cell above";
        gives(
            &file,
            &format!("{options} --keep 3,4"),
            0.9 * TRIANGLE,
            told,
        );
        refuses(&file, "--sheet Formulas", "saved without its result");
    }
}

/// Returns an .ods workbook with these styles, and these sheets of rows with commas between the cells.
fn plain_ods(styles: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| match text.starts_with("<table-cell") {
        true => text.to_string(),
        false => format!("<table-cell><p>{text}</p></table-cell>"),
    };
    let row = |row: &str| {
        format!(
            "<table-row>{}</table-row>",
            String::from_iter(row.split(',').map(cell))
        )
    };
    let sheet = |(name, rows): &(&str, &str)| {
        format!(
            "<table name='{name}' style-name='{name}'>{}</table>",
            String::from_iter(rows.lines().map(row))
        )
    };
    let content = format!(
        "<document>{styles}{}</document>",
        String::from_iter(sheets.iter().map(sheet))
    );
    zipped("content.xml", &[content.as_bytes()])
}

#[test]
fn other_sheets_with_figures_or_links_are_asked_about() {
    let file = plain_ods(
        "",
        &[
            ("Cover", "Project,North\nRevision,3\nDate,2031-01-30"),
            ("Parts", "Name,p\nA,0.9"),
            ("Geräte", "Teil,Abstand,Dauer\nPumpe,9000,2"),
            ("Ties", "high,low\nA,B\nB,C"),
        ],
    );
    refuses(&file, "", "other sheets too: \"Geräte\", \"Ties\".");
    asks(&file, "", "--sheet Parts", 0.9);
    gives(&file, "--ignore-rest", 0.9, "");
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/fixtures/import/{name}")).unwrap()
}

/// Returns the workbook with one text replaced in all its files.
fn edited(workbook: &[u8], old: &str, new: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in Vec::from_iter(archive.file_names().flatten().map(String::from)) {
        let mut text = String::new();
        archive
            .by_name(&name)
            .unwrap()
            .read_to_string(&mut text)
            .unwrap();
        copy.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        copy.write_all(text.replace(old, new).as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

/// XlsxWriter wrote the .xlsx, and LibreOffice saved it as the .ods in a French locale. Each MTBF
/// has another format, the last two have raised digits, and a text box lies over the first name.
#[test]
fn the_stored_value_is_the_value() {
    let hours = [
        50250.0, 1.5e6, 1500.0, 2500.0, 2.5e6, 26280.0, 42000.0, 123456.0, 13140.0, 7000.0,
        61250.0, 71250.5, 81250.0,
    ];
    let formatted: f64 = hours.iter().map(|mtbf| part(1.0 / mtbf, 8.0)).product();
    let all = formatted * part(1.0 / 2e4, 6.0) * part(1.0 / 9000.0, 1.5);
    let sized = edited(
        &fixture("formats.xlsx"),
        "<dimension ref=\"A1",
        "<dimension ref=\"A0",
    );
    for file in [fixture("formats.xlsx"), fixture("formats.ods"), sized] {
        let options = "--sheet Parts --read 9000²=9000";
        refuses(&file, "", "line 16");
        gives(&file, options, all, "");
        assert!(
            import(&file, options)
                .out
                .contains("{name: u1, mtbf: 50250 h")
        );
    }
    let thousands = edited(&fixture("formats.xlsx"), "MTBF (h)", "MTBF (kh)");
    refuses(thousands, "", "shows its numbers scaled");
}

#[test]
fn a_zero_that_awaits_calculation_is_no_result() {
    let file = fixture("formula.xlsx");
    refuses(&file, "", "line 2: a formula was saved without its result");
    gives(&file, "--skip 2", 0.75, "");
    asks(
        edited(&file, "fullCalcOnLoad=\"1\"", ""),
        "",
        "--keep 2",
        0.75,
    );
}

#[test]
fn a_hidden_sheet_is_asked_about() {
    let styles = "<style name='Old'><table-properties display='false'/></style>";
    let ods = plain_ods(styles, &[("Old", "Name,p\nA,0.9"), ("Cover", "Plant")]);
    let xlsx = edited(
        &fixture("formats.xlsx"),
        "name=\"Parts\"",
        "name=\"Parts\" state=\"hidden\"",
    );
    for file in [ods, xlsx] {
        assert!(import(&file, "--ignore-rest").err.contains("it is hidden"));
        assert!(!import(&file, "--sheet 1").err.contains("hidden"));
    }
}

/// LibreOffice saved these from formula.xlsx, and kept its placeholder.
#[test]
fn a_formula_that_gives_zero_is_asked_about() {
    for file in ["formula.ods", "formula-resaved.xlsx"].map(fixture) {
        refuses(&file, "", "line 2: A formula's saved result is 0");
        asks(&file, "", "--keep 2", 0.75);
    }
}
