use super::{LINKS, asks, gives, part, refuses};

#[test]
fn unused_numbers_are_one_question_until_each_is_settled() {
    let file = "Item,Stückzahl,MTBF (h),MTTR (h),Wait,Share,Maker,Checked\nA,2,900,5,TBD,<1%,3M,2031-01-30\nB,1,700,5,4,2 %,Acme,30.1.2031\nC,1,800,5,TBD,,Bolt,\n";
    refuses(file, "", "no role: \"Stückzahl\", \"Wait\", \"Share\". ");
    let some = "--column Stückzahl=count --column Wait=ignore";
    refuses(file, some, "no role: \"Share\". ");
    let all = [900.0, 900.0, 700.0, 800.0].map(|mtbf| part(1.0 / mtbf, 5.0));
    asks(file, some, "--ignore-rest", all.iter().product());
    gives(
        file,
        &format!("{some} --column Share=ignore"),
        all.iter().product(),
        "",
    );
}

#[test]
fn two_columns_for_one_figure_must_agree() {
    let file =
        |other: &str| format!("Name,Failure rate (1/y),MTTR (h),Vendor MTBF (h)\nA,1,4,{other}\n");
    gives(file("8800"), "", part(1.0 / 8760.0, 4.0), "");
    asks(
        file("2000"),
        "",
        "--column 'Failure rate (1/y)=ignore'",
        part(1.0 / 2000.0, 4.0),
    );
}

#[test]
fn other_numbers_do_not_matter_where_the_figures_come_from_an_option() {
    let graph = |figures: &str| {
        format!(
            "graph [ node [ id 0 internal 1 ] node [ id 1 ] edge [ source 0 target 1 speed 2 {figures} ] ]"
        )
    };
    gives(graph(""), LINKS, 0.99, "not used: \"speed\"");
    asks(graph("p 0.9"), "", "--ignore-rest", 0.9);
    refuses(
        graph("critical_failure_rate 2"),
        LINKS,
        "critical_failure_rate=lambda",
    );
}

#[test]
fn words_in_place_of_a_count_are_asked_about_and_remarks_are_not() {
    asks("Name,p,Qty\nA,0.9,two\n", "", "--read two=1", 0.9);
    gives(
        "Name,MTBF,MTBF source,MTTR,Availability,Maintenance\nA,9,vendor,1,in stock,by contract\n",
        "",
        0.9,
        "",
    );
}

#[test]
fn ignoring_the_rest_settles_columns_that_look_like_ends() {
    let file = "Fed by,Feeds,p\nx,y,0.9\ny,w,0.9\nw,x,0.9\n";
    asks(file, "", "--column 'Fed by=from' --column Feeds=to", 0.972);
    gives(file, "--ignore-rest", 0.729, "read as parts");
}
