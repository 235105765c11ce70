use super::{LINKS, TRIANGLE, asks, gives, part, refuses};

#[test]
fn dates_and_measures_are_no_nodes() {
    for ends in [
        "2031-01-01,2031-06-30",
        "1.1.2031,30.6.2031",
        "01/01/31,06/30/31",
        "1-Jan-31,30-Jun-31",
        "Jan 2031,Jun 2031",
    ] {
        let file = format!("Asset,From,To,p\nKiln,{ends},0.9\nSieve,{ends},0.8\n");
        gives(file, "", 0.72, "read as parts");
    }
    for ends in ["98%,99%", "Vendor,99.5", "06:00,18:00", "2031-01,2031-06"] {
        let file = format!("Asset,From,To,p\nKiln,{ends},0.9\nSieve,{ends},0.8\n");
        asks(file, "", "--ignore-rest", 0.72);
    }
    gives(
        "From,To\n1/1/1,1/1/2\n1/1/2,10.0.0.1\n10.0.0.1,1/1/1\n",
        LINKS,
        TRIANGLE,
        "",
    );
}

#[test]
fn a_power_is_no_availability() {
    gives(
        "From,To,X (pu),P (pu)\n1,2,0.1,0.82\n",
        LINKS,
        0.99,
        "not used: \"X (pu)\", \"P (pu)\"",
    );
    refuses("From,To,P (pu)\n1,2,0.82\n", "", "--edge");
    asks("From,To,P (%)\n1,2,82\n", "", "--column 'P (%)=p'", 0.82);
    asks(
        "f_bus,t_bus,P\n1,2,0.5\n2,3,0.7\n",
        LINKS,
        "--column P=ignore",
        0.99 * 0.99,
    );
    gives("FROM,TO,P\n1,2,0.82\n", "", 0.82, "");
    asks("Event,P\nLeak,0.01\n", "", "--column P=q", 0.99);
}

#[test]
fn a_column_of_units_may_belong_to_the_numbers_on_its_left() {
    let file = "Item,Design life,Unit,MTBF,MTTR (h)\nValve,1,years,52000,14\n";
    refuses(file, "", "Does \"Unit\" give the unit of \"MTBF\"?");
    asks(
        file,
        "--column Unit=ignore --ignore-rest",
        "--column MTBF=mtbf:h",
        part(1.0 / 52000.0, 14.0),
    );
    gives(
        "No,Unit,MTBF,MTTR (h)\n1,years,2,14\n",
        "",
        part(0.5 / 8760.0, 14.0),
        "",
    );
    asks(
        "Name,MTBF,MTTR,Unit\nA,99,1,d\n",
        "",
        "--column Unit=unit",
        0.99,
    );
}

#[test]
fn a_second_row_of_the_header_is_asked_about() {
    for second in ["Site,Site,", "Near,Far,Ohms"] {
        let file = format!("From,To,Electrical\n{second}\nA,B,1\nB,C,2\nC,A,3\n");
        asks(&file, LINKS, "--skip 2", TRIANGLE);
        asks(&file, LINKS, "--keep 2", 0.0);
    }
}

#[test]
fn a_unit_that_does_not_suit_the_role_takes_it_away() {
    asks("Name,p,Qty (kg)\nA,0.9,2\n", "", "--ignore-rest", 0.9);
}

#[test]
fn mean_times_are_in_hours_only_where_nothing_speaks_against_it() {
    gives(
        "Pump list\nName,MTBF,MTTR\nA,99,1\n",
        "",
        0.99,
        "mtbf in hours, as no unit is given",
    );
    asks(
        "Name,MTBF (h),MTTR\nA,99,60\n",
        "",
        "--column MTTR=mttr:min",
        0.99,
    );
    asks(
        "Name,MTBF,MTTR\nA,99 d,1\n",
        "",
        "--column MTTR=mttr:d",
        0.99,
    );
    refuses(
        "All times in days\nName,MTBF,MTTR\nA,99,1\n",
        "",
        "line 1 says",
    );
    refuses(
        "Name,MTBF,MTTR\nA,99,1\nMTBF in years, MTTR in hours\n",
        "",
        "line 3",
    );
    refuses(
        "Name,MTBF,MTTR\nA,2,8\n",
        "",
        "in hours a part would be down most of the time",
    );
    gives(
        "Name,MTBF (h),MTTR (h)\nA,2,8\n",
        "",
        0.2,
        "line 2: down most of the time",
    );
}
