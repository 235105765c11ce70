use super::{LINKS, gives, part, refuses, warnings};

#[test]
fn unused_numbers_are_named_in_one_warning_until_each_is_settled() {
    let file = "Item,Stückzahl,MTBF (h),MTTR (h),Wait,Share,Maker,Checked\nA,2,900,5,TBD,<1%,3M,2031-01-30\nB,1,700,5,4,2 %,Acme,30.1.2031\nC,1,800,5,TBD,,Bolt,\n";
    let told = warnings(file, "");
    assert!(
        told.len() == 1 && told[0].contains(": \"Stückzahl\", \"Wait\", \"Share\"; import"),
        "{told:?}"
    );
    let some = "--column Stückzahl=count --column Wait=ignore";
    assert!(warnings(file, some)[0].contains(": \"Share\"; import"));
    assert!(warnings(file, &format!("{some} --column Share=ignore")).is_empty());
    assert!(warnings(file, "--ignore-rest").is_empty());
    let all = [900.0, 900.0, 700.0, 800.0].map(|mtbf| part(1.0 / mtbf, 5.0));
    gives(
        file,
        &format!("{some} --ignore-rest"),
        all.iter().product(),
        "ignored, as told: \"Share\"",
    );
}

#[test]
fn a_displaced_column_and_a_graphs_attribute_are_unused_too() {
    let file = "Name,Failure rate (1/y),MTTR (h),Vendor failure rate (1/y)\nA,1,4,2\n";
    assert!(warnings(file, "")[0].contains("\"Vendor failure rate (1/y)\""));
    let graph =
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 cuts 2 kind \"fibre\" ] ]";
    assert!(warnings(graph, LINKS)[0].contains(": link attribute \"cuts\"; import"));
}

#[test]
fn ignoring_the_rest_settles_columns_that_look_like_ends() {
    let file = "Fed by,Feeds,p\nx,y,0.9\ny,w,0.9\nw,x,0.9\n";
    refuses(file, "", "look like the ends of links");
    gives(file, "--ignore-rest", 0.729, "read as parts");
}
