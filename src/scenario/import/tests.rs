use std::path::Path;

use super::{Account, DecimalMark, Options};
use crate::error::Result;

use crate::scenario::{Node, Opened, emit};
use crate::testing::*;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../../tests/fixtures/import/", $name)))),*] };
}

/// The files hold one component list, and then the same triangle in every topology format.
pub const FILES: [(&str, &[u8]); 6] = files![
    "components.csv",
    "quirks.gml",
    "quirks.graphml",
    "sndlib.txt",
    "sndlib.xml",
    "edges.csv"
];

fn import(name: &str, bytes: &[u8], options: &Options) -> Result<(Node, String)> {
    let Opened {
        document, account, ..
    } = Opened::read(Path::new(name), bytes, options, &mut Account::default())?;
    Ok((document.root, account.lines().join("\n")))
}

pub fn with(options: &[(&str, &str)]) -> Options {
    let mut all = Options::default();
    options
        .iter()
        .for_each(|(flag, text)| all.set(flag, text).unwrap());
    all
}

fn components(text: &str) -> Result<String> {
    Ok(emit::inline(
        import("parts.csv", text.as_bytes(), &Options::default())?
            .0
            .get("system")
            .get("components"),
    ))
}

#[test]
fn every_topology_format_gives_the_same_triangle() {
    let options = with(&[("edge", "p=0.9,mu=1")]);
    for (name, bytes) in &FILES[1..] {
        // From standard input there is no extension to go by.
        for name in [name, "-"] {
            let (root, notes) = import(name, bytes, &options).unwrap();
            let system = root.get("system");
            let doubled = 0.99;
            assert_close(
                outcome(&emit::document(&root)).up,
                doubled * 0.99 + (1.0 - doubled) * 0.81,
                1e-14,
            );
            assert_eq!(
                system.get("nodes").item(0).get("name").as_text(),
                Some("Zürich"),
                "{name}"
            );
            assert_eq!(
                system.get("edges").item(0).get("km").as_text(),
                Some("111.2"),
                "{name}"
            );
            assert!(
                notes.contains("1 link parallel to another"),
                "{name}: {notes}"
            );
        }
    }
}

#[test]
fn repeated_labels_loops_and_unused_attributes_are_told_of() {
    let (root, notes) = import(FILES[1].0, FILES[1].1, &with(&[("edge", "p=0.9")])).unwrap();
    assert_eq!(
        emit::inline(root.get("system").get("nodes")),
        "[{name: Zürich, lon: 8.54, lat: 47.38}, {name: Twin (1), lon: 8.54, lat: 46.38}, {name: Twin (2)}]"
    );
    for note in [
        "2 nodes share a label",
        "1 self loop kept",
        "not used: \"Note\"",
    ] {
        assert!(notes.contains(note), "{notes}");
    }
    let (root, notes) = import(FILES[2].0, FILES[2].1, &with(&[("edge", "p=0.9")])).unwrap();
    assert_eq!(
        emit::inline(root.get("system").get("nodes").item(2)),
        "{name: \"R&D\", x: 10, y: -4}"
    );
    assert!(notes.contains("directed"));
}

#[test]
fn cuts_give_rates_by_length_and_the_default_edge_to_the_rest() {
    let options = with(&[
        ("cuts", "5"),
        ("repair", "1 d"),
        ("terminals", "Zürich, C"),
        ("edge", "lambda=0.556/y"),
    ]);
    let (root, _) = import(FILES[3].0, FILES[3].1, &options).unwrap();
    let q = 0.556 / (0.556 + 365.0);
    assert_close(
        outcome(&emit::document(&root)).down,
        q * (1.0 - (1.0 - q) * (1.0 - q * q)),
        1e-12,
    );
}

#[test]
fn component_lists_as_people_save_them_read_alike() {
    let clean = "[{name: Pump, mtbf: 4200.5 h, mttr: 36 h, count: 2}, {name: \"=A1\", mtbf: 50000 h, mttr: 0.5 h}]".replace("\"=A1\"", &crate::scenario::spelling::key("=A1"));
    let variants = [
        "Name,MTBF (h),MTTR (h),Qty\nPump,4200.5,36,2\n=A1,50000,0.5,\n",
        "\u{feff}Station list, 2026\r\n\r\n NAME , mtbf [Hours] ,MTTR hrs, QUANTITY,Notes\r\n,,,,\r\n Pump , 4200.5 ,36,2,old\r\n'=A1,\"50,000\",0.5\r\nTotal,,,3\r\n",
        "sep=;\nComponent;MTBF (h);MTTR (h);Qty\nPump;4.200,5;36;2\n=A1;50 000;0,5;-\nExported on Monday\n",
        "Name,MTBF,MTTR,Qty\n,[h],h,pcs\nPump,4200.5,36,2\n=A1,50000,0.5,\n",
        "Part\tP/N\tMTBF_h\tRepair time (h)\tCount\nPump\tK77\t4200.5\t36\t2\n=A1\tK78\t50000\t0.5\n",
    ];
    for text in variants {
        assert_eq!(components(text).unwrap(), clean, "{text}");
    }
    for unit in ["per million hours", "1e-6/h", "/10^6 h", "FPMH"] {
        assert_eq!(
            components(&format!("Availability (%),Failure rate ({unit})\n99.9,2\n")).unwrap(),
            "[{p: 99.9%, lambda: 2/1e6/h}]"
        );
    }
}

#[test]
fn what_is_truly_ambiguous_or_wrong_names_its_line_and_cause() {
    let cases = [
        (
            "MTBF;MTTR\n\n1.234;4\n",
            "line 3: \"1.234\" could mean 1.234 or 1234. Which is the decimal mark?",
        ),
        (
            "MTBF (cycles),MTTR\n4,4\n",
            "\"MTBF (cycles)\" has no known unit",
        ),
        (
            "Name,p\nPump,0,9\n",
            "line 2: this row has more cells than the header",
        ),
        ("Name,MTBF\nPump,400\n", "line 2: there is no repair time"),
        (
            "Name,p\nPump,\nFan,0.9\n",
            "line 2: this row does not say how much its part fails",
        ),
        (
            "Name,p\nFan,0.9\nPump,\n",
            "line 3: this row does not say how much its part fails",
        ),
        ("a,b,c\n1,2,3\n", "No header names"),
    ];
    for (text, cause) in cases {
        let error = components(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let decided = import(
        "parts.csv",
        b"MTBF;MTTR\n1.234;4\n",
        &Options {
            decimal: Some(DecimalMark::Comma),
            ..Options::default()
        },
    )
    .unwrap()
    .0;
    assert_eq!(
        decided
            .get("system")
            .get("components")
            .item(0)
            .get("mtbf")
            .as_text(),
        Some("1234")
    );
    let error = import(
        "x.gml",
        b"graph [\nnode [ id 0 ]\nedge [ source 0 target 9 ]\n]",
        &Options::default(),
    )
    .unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("line 3: this link ends at \"9\"")
    );
}
