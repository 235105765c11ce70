//! Time and memory of `nubar import`, for parts, for loads, and for a ring of links in each format.

use std::io::{Cursor, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::{NUBAR, saved, show, verdict};

/// Each link's two ends and its MTBF, as `write` lays them out.
fn each(count: usize, write: impl Fn(usize, usize, usize) -> String) -> String {
    (0..count)
        .map(|at| write(at, (at + 1) % count, 5000 + at))
        .collect()
}

fn zipped(files: &[(&str, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn xlsx(count: usize) -> Vec<u8> {
    let header = ["From", "To", "MTBF (h)"]
        .map(|text| format!("<c t='inlineStr'><is><t>{text}</t></is></c>"));
    let rows = each(count, |a, b, mtbf| {
        format!("<row><c><v>{a}</v></c><c><v>{b}</v></c><c><v>{mtbf}</v></c></row>")
    });
    let link = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            "<Relationships><Relationship Id='r1' Type='{kind}' Target='{target}'/></Relationships>"
        )
    };
    zipped(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            "<workbook><sheets><sheet name='Links' r:id='r1'/></sheets></workbook>".into(),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            link("worksheet", "worksheets/1.xml"),
        ),
        (
            "xl/worksheets/1.xml",
            format!(
                "<worksheet><sheetData><row>{}</row>{rows}</sheetData></worksheet>",
                header.concat()
            ),
        ),
    ])
}

fn ods(count: usize) -> Vec<u8> {
    let row = |cells: [String; 3]| format!("<table-row>{}</table-row>", cells.concat());
    let number = |value| {
        format!("<table-cell value-type='float' value='{value}'><p>{value}</p></table-cell>")
    };
    let header =
        row(["From", "To", "MTBF (h)"]
            .map(|text| format!("<table-cell><p>{text}</p></table-cell>")));
    let rows = each(count, |a, b, mtbf| row([a, b, mtbf].map(number)));
    zipped(&[(
        "content.xml",
        format!("<table name='Links'>{header}{rows}</table>"),
    )])
}

fn file(name: &str, count: usize) -> Vec<u8> {
    let text = match name {
        "links.xlsx" => return xlsx(count),
        "links.ods" => return ods(count),
        "parts.csv" => {
            "Name,MTBF (h)\n".to_string() + &each(count, |a, _, mtbf| format!("P{a},{mtbf}\n"))
        }
        "links.csv" => {
            "From,To,MTBF (h)\n".to_string()
                + &each(count, |a, b, mtbf| format!("N{a},N{b},{mtbf}\n"))
        }
        "loads.csv" => {
            let start = jiff::civil::date(2030, 1, 1).at(0, 0, 0, 0);
            let stamp = |hour: usize| start + jiff::SignedDuration::from_hours(hour as i64);
            "Time,Load\n".to_string() + &each(count, |a, _, load| format!("{},{load}\n", stamp(a)))
        }
        "plain.txt" => each(count, |a, b, _| format!("{a} {b}\n")),
        "networkx.txt" => each(count, |a, b, mtbf| format!("{a} {b} {{'mtbf': {mtbf}}}\n")),
        "links.gml" => {
            let link = |a, b, mtbf| {
                format!("node [ id {a} ]\nedge [ source {a} target {b} mtbf {mtbf} ]\n")
            };
            format!("graph [\n{}]", each(count, link))
        }
        "links.graphml" => {
            let link = |a, b, mtbf| {
                format!(
                    "<node id='{a}'/><edge source='{a}' target='{b}'><data key='mtbf'>{mtbf}</data></edge>\n"
                )
            };
            format!("<graphml><graph>{}</graph></graphml>", each(count, link))
        }
        "links.json" => format!(
            r#"{{"nodes": [{}], "links": [{}]}}"#,
            &each(count, |a, _, _| format!(r#",{{"id": {a}}}"#))[1..],
            &each(count, |a, b, mtbf| format!(
                r#",{{"source": {a}, "target": {b}, "mtbf": {mtbf}}}"#
            ))[1..]
        ),
        "sndlib.txt" => format!(
            "NODES (\n{})\nLINKS (\n{})\n",
            each(count, |a, _, _| format!("N{a}\n")),
            each(count, |a, b, _| format!("L{a} ( N{a} N{b} )\n"))
        ),
        _ => {
            let link = |a, b, _| {
                format!(
                    "<node id='{a}'/><link id='L{a}'><source>{a}</source><target>{b}</target></link>\n"
                )
            };
            format!("<network>{}</network>", each(count, link))
        }
    };
    text.into_bytes()
}

/// The seconds and the peak megabytes of one run.
fn run(path: &Path) -> (f64, f64) {
    let start = Instant::now();
    let mut peak = 0.0;
    let mut command = Command::new(NUBAR);
    command.args(["import", "--repair", "4h"]);
    match path.to_string_lossy().rsplit('-').next() {
        Some("parts.csv") => command.arg(path),
        Some("loads.csv") => {
            let units = saved("units.csv", "Name,Capacity,q\nUnit,9000,0.1\n");
            command.arg(units).arg("--demand").arg(path)
        }
        _ => command.arg(path).args(["--edge", "p=0.99"]),
    };
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim_end_matches("kB")
                .trim()
                .parse()
                .ok()
        });
        peak = kilobytes.unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success(), "{}", path.display());
    (start.elapsed().as_secs_f64(), peak / 1024.0)
}

pub fn importing() {
    let names = "parts.csv loads.csv links.csv plain.txt links.xlsx links.ods links.gml links.graphml \
        sndlib.txt sndlib.xml links.json networkx.txt";
    for name in names.split(' ') {
        let [(small, small_peak), (large, peak)] = [10_000, 100_000].map(|count| {
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{count}-{name}"));
            std::fs::write(&path, file(name, count)).unwrap();
            (0..3)
                .map(|_| run(&path))
                .min_by(|one, other| one.0.total_cmp(&other.0))
                .unwrap()
        });
        show(
            &format!("{name}, 10,000 rows"),
            small,
            &format!("peak {small_peak:.0} MB"),
        );
        let verdict = verdict(
            "within 15x of both",
            large <= 15.0 * small && peak <= 15.0 * small_peak,
        );
        show(
            &format!("{name}, 100,000 rows"),
            large,
            &format!("peak {peak:.0} MB {verdict}"),
        );
    }
}
