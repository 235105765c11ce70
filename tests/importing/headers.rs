use super::{LINKS, TRIANGLE, gives, part};

#[test]
fn dates_and_measures_are_no_nodes() {
    for ends in [
        "2031-01-01,2031-06-30",
        "1.1.2031,30.6.2031",
        "01/01/31,06/30/31",
        "1-Jan-31,30-Jun-31",
        "98%,99%",
        "Vendor,99.5",
        "06:00,18:00",
        "Jan 2031,Jun 2031",
        "2031-01,2031-06",
    ] {
        let file = format!("Asset,From,To,p\nKiln,{ends},0.9\nSieve,{ends},0.8\n");
        gives(file, "", 0.72, "hold dates or measures");
    }
    gives(
        "From,To\n1/1/1,1/1/2\n1/1/2,10.0.0.1\n10.0.0.1,1/1/1\n",
        LINKS,
        TRIANGLE,
        "",
    );
}

#[test]
fn a_power_per_unit_is_no_availability() {
    gives(
        "From,To,X (pu),P (pu)\n1,2,0.1,0.82\n",
        LINKS,
        0.99,
        "\"P (pu)\": not used",
    );
    gives(
        "From,To,P (pu)\n1,2,0.82\n",
        LINKS,
        0.82,
        "it may be a power",
    );
}

#[test]
fn a_unit_belongs_to_the_numbers_on_its_left() {
    let file = "Item,Test interval,Unit,MTBF,MTTR (h)\nValve,1,years,52000,14\n";
    gives(file, "", part(1.0 / 52000.0, 14.0), "\"MTBF\" has no unit");
    gives(
        "No,Unit,MTBF,MTTR (h)\n1,years,2,14\n",
        "",
        part(0.5 / 8760.0, 14.0),
        "",
    );
}

#[test]
fn a_second_row_of_the_header_is_no_link() {
    for second in ["Site,Site,", "Near,Far,Ohms"] {
        let file = format!("From,To,Electrical\n{second}\nA,B,1\nB,C,2\nC,A,3\n");
        gives(&file, LINKS, TRIANGLE, "line 2 is taken for a second row");
        gives(&file, &format!("{LINKS} --keep 2"), 0.0, "");
    }
}

#[test]
fn a_unit_that_does_not_suit_the_role_puts_it_in_doubt() {
    gives(
        "Name,p,Qty (kg)\nA,0.9,2\n",
        "",
        0.81,
        "its header may give a unit",
    );
    gives("From,To,P (%)\n1,2,82\n", "", 0.82, "it may be a power");
}
