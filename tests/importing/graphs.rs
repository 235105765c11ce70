use std::io::Write;

use super::{LINKS, TRIANGLE, asks, gives, import, part, refuses};

fn pair(node: &str, link: &str) -> String {
    format!(
        "graph [\nnode [ id 0 {node} ]\nnode [ id 1 lon 8.5 lat 47.5 ]\nedge [ source 0 target 1 {link} ]\n]"
    )
}

#[test]
fn attributes_are_read_as_columns_are() {
    let yearly = part(2.0 / 8760.0, 6.0);
    gives(
        pair("", "failure_rate_per_year 2 repairTimeHours 6"),
        "",
        yearly,
        "lambda per year",
    );
    gives(
        pair("Availability 0.9", "MTBF 4380 MTTR 6"),
        "",
        0.9 * yearly,
        "as no unit is given",
    );
    gives(
        pair("mtbf_y 0.5", "p 1"),
        "--repair 6h",
        yearly,
        "node attribute \"mtbf_y\"",
    );
    gives(
        pair("lon 9.5 lat 47.5", "km 500"),
        "--cuts 4 --repair 6h",
        yearly,
        "",
    );
    gives(
        pair("", "weight 2"),
        "--column weight=lambda:1/y --repair 6h",
        yearly,
        "",
    );
    gives(pair("p 0.5", "p 0.9"), "--column node.p=ignore", 0.9, "");
    gives(
        pair("", "distance \"far\""),
        LINKS,
        0.99,
        "it holds no numbers",
    );
    refuses(pair("", "mtbf 100"), "", "--repair 4h");
    refuses(
        pair("", "availability 99.9"),
        "",
        "--column link.availability=p:%",
    );
}

#[test]
fn links_listed_both_ways_are_one_unless_told() {
    let file = "From,To\nA,B\nB,A\nB,C\nC,B\n";
    gives(
        file,
        LINKS,
        0.99 * 0.99,
        "4 links stand in both directions, and are 2 cables",
    );
    gives(
        file,
        &format!("{LINKS} --keep-opposites"),
        0.9999 * 0.9999,
        "2 links parallel",
    );
    asks(
        format!("{file}C,D\n"),
        LINKS,
        "--keep-opposites",
        0.9999 * 0.9999 * 0.99,
    );
    asks(
        format!("{file}C,D\n"),
        LINKS,
        "--merge-opposites",
        0.99f64.powi(3),
    );
    asks(
        "From,To,p\nA,B,0.9\nB,A,0.8\n",
        "",
        "--keep-opposites",
        0.98,
    );
}

#[test]
fn boxes_and_further_graphs_are_no_nodes() {
    let boxed =
        pair("gid 9", "").replace("graph [", "graph [ node [ id 9 label \"Room\" isGroup 1 ]");
    gives(
        &boxed,
        LINKS,
        0.99,
        "1 node left out (a box around other nodes)",
    );
    let two = format!("{}\n{}", pair("", "p 0.5"), pair("", "p 0.6"));
    refuses(&two, "", "Which of the 2 graphs");
    gives(&two, "--graph 2", 0.6, "only the graph");
}

#[test]
fn node_link_json_is_read_in_its_several_forms() {
    let topohub = r#"{"graph": {"name": "pair", "demands": {"0": {"1": 2.0}}},
        "nodes": [{"id": 0, "name": "system", "pos": [8.5, 47.1]}, {"id": 1, "name": "B", "pos": [9.5, 47.1]}],
        "edges": [{"source": 0, "target": 1, "dist": 500.0, "load": NaN, "ecmp_fwd": {"uni": 1}}]}"#;
    gives(
        topohub,
        "--cuts 4 --repair 6h --terminals system,B --column dist=km:km",
        part(2.0 / 8760.0, 6.0),
        "\"dist\": length in km",
    );
    for file in [
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "p": 0.9}]}"#,
        r#"{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "links": [{"source": [0, 0], "target": [0, 1], "p": 0.9}]}"#,
    ] {
        gives(file, "", 0.9, "");
    }
    refuses(
        r#"{"nodes": [{"id": 0}], "adjacency": [[]]}"#,
        "",
        "node_link_data",
    );
}

#[test]
fn other_formats_are_read_or_named() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packer.write_all(b"1 2\n2 3\n3 1\n").unwrap();
    let packed = packer.finish().unwrap();
    gives(&packed, LINKS, TRIANGLE, "");
    refuses(&packed[..packed.len() - 9], LINKS, "cut short");
    refuses("graph G {\n a -- b [p=1];\n}\n", "", "DOT");
    refuses("// net\nstrict digraph\n{ a -> b }\n", "", "DOT");
    refuses("*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2\n", "", "Pajek");
    refuses(
        "<network version=\"5\"><node id=\"1\"/><layer/></network>",
        "",
        "Net2Plan",
    );
    refuses(
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        "",
        "save it as a plain .xlsx",
    );
}

#[test]
fn a_network_in_pieces_has_a_way_out() {
    let file = "From,To\nX,Y\nA,B\nB,C\nC,A\n";
    gives(file, LINKS, 0.0, "--largest-part");
    gives(
        file,
        &format!("{LINKS} --largest-part"),
        TRIANGLE,
        "1 link and 2 nodes left out: X, Y",
    );
    refuses(
        file,
        &format!("{LINKS} --largest-part --terminals A,X"),
        "\"X\" is outside the largest part",
    );
}

#[test]
fn links_of_no_length_are_asked_about() {
    let file = "From,To,km\nA,B,0\nB,C,n/a\nC,D,40\nD,E,\n";
    refuses(file, "--cuts 3", "no length for 3 links, first from A to B");
    refuses(file, "--cuts 3", "--repair 4h");
    asks(
        file,
        "--cuts 3 --repair 12h",
        "--edge p=0.999,mttr=12h",
        0.999f64.powi(3) * part(0.12 / 8760.0, 12.0),
    );
    asks(
        "From,To,Route\nA,B,40\n",
        "--cuts 3 --repair 12h",
        "--column Route=km:km",
        part(0.12 / 8760.0, 12.0),
    );
}

#[test]
fn a_column_of_ducts_becomes_shared_parts() {
    let file = "From,To,p,SRLG\nA,B,0.9,River duct\nA,B,0.9,river duct; 7\nB,C,1,-\n";
    let both = |river: f64, seven: f64| river * (1.0 - 0.1 * (1.0 - 0.9 * seven));
    refuses(file, "", "2 shared parts without figures: River duct, 7");
    gives(
        file,
        "--shared 7:p=0.5 --shared mttf=4h --repair 1h",
        both(0.8, 0.5),
        "got {p: 0.5}: 7",
    );
    gives(file, "--column SRLG=ignore", 0.99, "");
    refuses(file, "--shared 8:p=0.5", "unknown shared part");
    gives(
        pair("", "p 1 duct 1 duct 2"),
        "--shared p=0.9",
        0.81,
        "2 shared parts",
    );
    gives(
        pair("srlg \"12 15\"", "p 1 srlg 12"),
        "--shared p=0.9",
        0.81,
        "2 shared parts",
    );
    let json = r#"{"nodes": [{"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1, "p": 1, "srlgs": ["a b", "c"]}]}"#;
    gives(json, "--shared p=0.9", 0.81, ": a b, c");
    gives(
        "Name,p,Feed\nA,0.9,F1\nB,0.9,F1\n",
        "--kind parallel --column Feed=needs --shared p=0.5",
        0.495,
        "",
    );
}

#[test]
fn a_position_is_in_degrees_if_the_lengths_bear_that_out() {
    let graph = |km: f64| {
        format!(
            r#"{{"nodes": [{{"id": 0, "pos": [10, 50]}}, {{"id": 1, "pos": [10, 51]}}],
            "edges": [{{"source": 0, "target": 1, "dist": {km}}}]}}"#
        )
    };
    assert!(import(graph(111.2), LINKS).out.contains("lat: 51"));
    assert!(import(graph(1.0), LINKS).out.contains("y: 51"));
}

#[test]
fn python_lists_sets_and_tuples_name_shared_parts() {
    for risks in ["['D1', 'D2']", "{'D1', 'D2'}", "('D1', 'D2')"] {
        let file = format!("a b {{'p': 1, 'srlg': {risks}}}\nb c {{'p': 1, 'srlg': set()}}\n");
        gives(file, "--shared p=0.9", 0.81, "2 shared parts");
    }
    let marked = pair("", "p 1 srlg \"_networkx_list_start\" srlg \"D1\"");
    gives(marked, "--shared p=0.9", 0.9, "1 shared part");
}
