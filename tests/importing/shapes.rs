use super::{LINKS, TRIANGLE, asks, gives, refuses};

#[test]
fn a_known_shape_or_format_is_named() {
    for (file, name) in [
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n", "adjacency matrix"),
        ("Bus,1,2,3\n1,,2,3\n2,2,,1\n3,3,1,\n", "adjacency matrix"),
        ("0 1 1\n1 0 1\n1 1 0\n", "adjacency matrix"),
        (
            "Name,Pump,Fan\nMTBF (h),900,700\nMTTR (h),4,2\n",
            "a column for each part",
        ),
        (
            "toplevel \"T\";\n\"T\" or \"A\";\n\"A\" lambda=0.1;\n",
            "Galileo",
        ),
        (
            "Figure,Unit,Pump,Fan\nMTBF,h,900,700\n",
            "a column for each part",
        ),
        ("Clear\nNew Circuit.town\n", "OpenDSS"),
        ("<network><physicalTopology/></network>", "Net2Plan"),
        ("<scram><input-files/></scram>", "SCRAM project"),
    ] {
        refuses(file, LINKS, name);
    }
}

#[test]
fn the_advice_for_sections_leaves_a_whole_one() {
    let file = "sites\nA Ash 1.5\nB Birch 2.5\nC Cedar 3.5\nspans\nA B 4\nB C 5\nC A 6\n";
    asks(file, LINKS, "--skip 1..5", TRIANGLE);
}

#[test]
fn commas_in_names_do_not_split_an_edge_list() {
    gives(
        "Ash,N Elm,S 3\nElm,S Oak,E 5\nOak,E Ash,N 4\n",
        LINKS,
        TRIANGLE,
        "",
    );
}
