//! This module tells which format a file has, including those that can only be named.

use std::path::Path;

use crate::error::{Error, Result, bail};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Scenario,
    /// The file is JSON, which may still be a scenario.
    Json,
    Gml,
    Xml,
    SndlibNative,
    /// This is an edge list with a mapping on each line.
    NetworkxList,
    Sheet,
}

/// Extensions of the files that can be opened.
pub const EXTENSIONS: [&str; 16] = [
    "yaml", "yml", "json", "gml", "graphml", "xml", "txt", "csv", "tsv", "xlsx", "xlsm", "ods",
    "edges", "edgelist", "dat", "gz",
];

/// Fails for a binary format that is known and not read.
pub fn refuse_binary(bytes: &[u8]) -> Result<()> {
    let (what, remedy) = match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => (
            "an old .xls workbook, or one with a password",
            "save it as a plain .xlsx",
        ),
        _ if bytes.starts_with(b"SQLite format 3\0") => {
            ("an SQLite database", "export the table as CSV")
        }
        [b'%', b'P', b'D', b'F', ..] => ("a PDF document", "copy its table into a spreadsheet"),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
            ("compressed with bzip2", "unpack it with bunzip2")
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("compressed with xz", "unpack it with unxz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("compressed with zstd", "unpack it with unzstd"),
        _ if bytes.get(257..263) == Some(b"ustar\0")
            || bytes.get(257..265) == Some(b"ustar  \0") =>
        {
            (
                "a tar archive",
                "unpack it, and give the file that is inside",
            )
        }
        _ => return Ok(()),
    };
    bail!("this is {what}; {remedy}")
}

/// Fails for a text format that is known and not read.
fn refuse_text(lines: &[String]) -> Result<()> {
    let has = |start: &str| lines.iter().any(|line| line.starts_with(start));
    let is_dot = |(at, line): (usize, &String)| {
        let mut words = line.trim_start_matches("strict ").split([' ', '{', '\t']);
        let opens =
            line.contains('{') || lines.get(at + 1).is_some_and(|next| next.starts_with('{'));
        matches!(words.next(), Some("graph" | "digraph"))
            && opens
            && !line
                .split('{')
                .next()
                .is_some_and(|head| head.contains('['))
    };
    let (what, remedy) = if lines.iter().enumerate().any(is_dot) {
        (
            "a Graphviz DOT file",
            "convert it to GML with Graphviz's gv2gml",
        )
    } else if has("*vertices") {
        (
            "a Pajek file",
            "convert it to GraphML, as with NetworkX's read_pajek and write_graphml",
        )
    } else if has("function mpc") || has("mpc.bus") {
        (
            "a MATPOWER case",
            "save its branch table as CSV, with the headers fbus and tbus",
        )
    } else if has("toplevel ") && lines.iter().all(|line| !line.contains(',')) {
        (
            "a dynamic fault tree in the Galileo format",
            "write its and, or and voting gates as Open-PSA, and its spares as a standby group",
        )
    } else if has("new circuit.") || has("new line.") {
        (
            "an OpenDSS circuit",
            "save its lines as CSV, with the headers Bus1 and Bus2",
        )
    } else if has("[junctions]") || has("[pipes]") {
        (
            "an EPANET file",
            "save its pipes as CSV, with the headers Node1 and Node2",
        )
    } else {
        return Ok(());
    };
    bail!("this is {what}, which nubar does not read; {remedy}")
}

/// Returns the refusal of XML that is known and not read, or is of no known kind.
pub fn refuse_xml(root: roxmltree::Node) -> Error {
    let tag = root.tag_name().name().to_lowercase();
    let (what, remedy) = match tag.as_str() {
        "network" => (
            "a Net2Plan design",
            "export its table of links to a workbook, and import that",
        ),
        "gexf" => ("a GEXF file", "export it as GraphML"),
        "scram" => ("a SCRAM project", "give the Open-PSA files that it lists"),
        "workbook" | "document" => ("a document in flat XML", "save it as .xlsx or .ods"),
        "mxfile" | "mxgraphmodel" => ("a draw.io drawing", "list its links under From and To"),
        "html" | "table" => ("a web page", "copy its table into a spreadsheet"),
        _ => {
            return Error::new(format!(
                "this XML starts with <{tag}>; give GraphML, an SNDlib network or an \
                    Open-PSA fault tree"
            ));
        }
    };
    Error::new(format!(
        "this is {what}, which nubar does not read; {remedy}"
    ))
}

/// Returns whether a `<network>` is Net2Plan's, of any version, and not SNDlib's.
pub fn is_net2plan(root: roxmltree::Node) -> bool {
    root.children().any(|child| {
        child.has_tag_name("layer")
            || child.has_tag_name("physicalTopology")
            || child.has_attribute("xCoord")
    })
}

pub fn detect(path: &Path, text: &str) -> Result<Format> {
    let extension = path
        .extension()
        .map(|extension| extension.to_string_lossy().to_lowercase());
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let shorten = |line: &str| {
        line.chars()
            .take(1000)
            .flat_map(char::to_lowercase)
            .collect()
    };
    let lines: Vec<String> = lines.take(50).map(shorten).collect();
    let first = lines.first().map_or("", String::as_str);
    let has = |test: fn(&str) -> bool| lines.iter().any(|line| test(&line.replace(' ', "")));
    let mentions = |word: &str| {
        text.as_bytes()
            .windows(word.len())
            .any(|own| own.eq_ignore_ascii_case(word.as_bytes()))
    };
    let is_foreign_json = || {
        first.starts_with('{')
            && ["\"nodes\"", "\"elements\"", "\"features\""]
                .into_iter()
                .any(|key| text.contains(key))
            && (text.contains("\"source\"") || !mentions("system"))
    };
    let is_scenario = || {
        first.is_empty()
            || first.starts_with(['{', '[', '-'])
            || first.starts_with("%yaml")
            || first.starts_with("%tag")
            || mentions("system:")
    };
    Ok(match extension.as_deref() {
        Some("yaml" | "yml") => Format::Scenario,
        Some("csv" | "tsv") => Format::Sheet,
        _ if is_foreign_json() => Format::Json,
        Some("json") => Format::Scenario,
        _ if first.starts_with('<') => Format::Xml,
        Some("gml") => refuse_text(&lines).map(|()| Format::Gml)?,
        _ if first.starts_with("?sndlib") || has(|line| line == "nodes(") => Format::SndlibNative,
        _ if has(|line| line.starts_with("system:")) => Format::Scenario,
        _ => {
            refuse_text(&lines)?;
            if has(|line| line == "graph" || line.starts_with("graph[")) {
                Format::Gml
            } else if is_scenario() {
                Format::Scenario
            } else if first.ends_with("{}") && !first.contains(':')
                || first.contains("{'") && first.ends_with('}')
            {
                Format::NetworkxList
            } else if lines
                .iter()
                .any(|line| line.contains([',', ';', '\t']) && !line.contains(": "))
                || !lines
                    .iter()
                    .any(|line| line.contains(": ") || line.ends_with(':'))
            {
                Format::Sheet
            } else {
                Format::Scenario
            }
        }
    })
}
