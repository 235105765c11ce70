use super::{LINKS, TRIANGLE, asks, gives, import, part, refuses};

const HEADER: &str = "Name,MTBF (h),MTTR (h)\n";

fn two_parts() -> f64 {
    part(1.0 / 6000.0, 5.0) * part(1.0 / 3000.0, 5.0)
}

#[test]
fn the_account_names_every_column_and_every_row_left_out() {
    let file = "Plant list\nTag,Maker,MTBF (y),MTTR (h),Qty\nP1,Acme,2,8,2\n# P2,Acme,1,8,1\nP3,Acme,3,8,0\nTotal,,,,2\n";
    assert_eq!(
        import(file, "").err.replace("nubar: ", ""),
        "note: 1 row read as parts, below the header on line 2
note: column 1 \"Tag\": name
note: column 3 \"MTBF (y)\": mtbf in years
note: column 4 \"MTTR (h)\": mttr in hours
note: column 5 \"Qty\": count
note: columns not used: \"Maker\"
note: line 1 left out (above the header): \"Plant list\"
note: line 4 left out (a comment): \"# P2 Acme 1 8 1\"
note: line 5 left out (its quantity is 0): \"P3 Acme 3 8 0\"
note: line 6 left out (a total): \"Total 2\"
note: the parts are taken as series
"
    );
}

#[test]
fn totals_are_no_parts() {
    for total in [
        "Subtotal",
        "System total",
        "Total (series)",
        "TOTAL:",
        "Sub-total cooling",
        "Cooling Total",
        "Total cooling",
        "System",
        "Sum",
        "Overall",
    ] {
        gives(
            format!("{HEADER}A,6000,5\nB,3000,5\n{total},2000,5\n"),
            "",
            two_parts(),
            "line 4 left out (a total)",
        );
    }
    let sections =
        format!("{HEADER}Air,,\nA,6000,5\nSubtotal,6000,5\nWater,,\nB,3000,5\nSubtotal,3000,\n");
    gives(sections, "", two_parts(), "lines 2, 5 left out (a heading)");
    gives(
        format!("{HEADER}Total,2000,5\nA,6000,5\nB,3000,5\n"),
        "",
        two_parts(),
        "line 2 left out",
    );
    asks(
        format!("{HEADER}Sump pump,6000,5\nTotal flow meter,3000,5\n"),
        "",
        "--keep 3",
        two_parts(),
    );
    asks(
        format!("{HEADER}A,6000,5\nSum,3000,5\n"),
        "",
        "--keep 3",
        two_parts(),
    );
    asks(
        format!("{HEADER}A,6000,5\nB,3000,5\n,2000,5\n"),
        "",
        "--skip 4",
        two_parts(),
    );
    asks(
        "Name,p\nA,0.9\nB,0.8\nChain,0.72\n",
        "",
        "--keep 4",
        0.72 * 0.72,
    );
    gives(
        "Name,p\nA,0.9\nB,0.8\nEnd-to-end,0.72\n",
        "",
        0.72,
        "(a total)",
    );
    for below in [",42,,98\n", "Total FIT,,,98\nMTBF (h),,,10204081\n"] {
        let file = format!("Part,Qty,FIT,Total FIT\nR,40,0.7,28\nC,2,35,70\n{below}");
        gives(
            file,
            "--repair 4h --ignore-rest",
            part(0.7e-9, 4.0).powi(40) * part(35e-9, 4.0).powi(2),
            "(a total)",
        );
    }
    asks("p\n0.9\n0.8\n0.72\n", "", "--skip 4", 0.72);
    gives(
        "From,To,km\nA,B,1\nB,Total,2\nTotal,A,3\nTotal,,6\n",
        LINKS,
        TRIANGLE,
        "line 5 left out",
    );
    gives(
        "From,To,km\nA,B,1\nB,C,2\nC,A,3\n,,6\n",
        LINKS,
        TRIANGLE,
        "line 5 left out",
    );
}

#[test]
fn units_are_read_wherever_they_stand_and_never_assumed() {
    let feeder = part(0.4 / 8760.0, 9.0);
    for file in [
        ",1/yr,h\nName,Failure rate,MTTR\nFeeder,0.4,9\n",
        "Units,f/yr,hours\nName,Failure rate,MTTR\nFeeder,0.4,9\n",
        "Name,Failure rate,MTTR\n,(1/a),(h)\nFeeder,0.4,9\n",
        "Name,Failure rate,Unit,MTTR (h)\nFeeder,0.4,per year,9\n",
        "Name,Failure rate,MTTR (h),Units\nFeeder,0.4,9,1/yr\n",
        "Name,MTBF,MTBF unit,MTTR,MTTR unit\nFeeder,2.5,years,540,min\n",
        "Name,Annual failure rate,Repair hours\nFeeder,0.4,9\n",
        "Name,Failures per year,r (h)\nFeeder,0.4,9\n",
        "Name,Predicted MTBF (months),MTTR\nFeeder,30,09:00:00\n",
        "Name,Failure rate,MTTR\nFeeder,0.4 f/yr,9 h\n",
        "Name,Failure rate,MTTR\nFeeder,0.4/y,9 h\n",
        "Name,MTBF,MTTR\nFeeder,30 months,9 h\n",
    ] {
        gives(file, "", feeder, "");
    }
    asks(
        "Name,Failure rate,MTTR (h)\nFeeder,0.4,9\n",
        "",
        "--column 'Failure rate=lambda:1/y'",
        feeder,
    );
    let length = "From,To,Length\nA,B,10\n";
    gives(
        length,
        LINKS,
        0.99,
        "length in an unknown unit, so not used",
    );
    asks(
        length,
        "--cuts 40 --repair 9h",
        "--column Length=km:km",
        feeder,
    );
    gives(
        "Unit,MTTF (h),MTTR (h)\nA,6000,5\nB,3000,5\n",
        "",
        two_parts(),
        "\"Unit\": name",
    );
    refuses(
        "Name,MTBF,Unit,MTTR (h)\nA,4,h,1\nB,4,cycles,1\n",
        "",
        "line 3: \"cycles\" is no unit of mtbf",
    );
}

#[test]
fn common_units_keep_their_size() {
    let year = 1.0 / 8760.0;
    for (unit, per_hour) in [
        ("f/yr", year),
        ("occ/yr", year),
        ("1/a", year),
        ("yr^-1", year),
        ("a⁻¹", year),
        ("per annum", year),
        ("F/10^6 hrs", 1e-6),
        ("failures/10⁶ h", 1e-6),
        ("x10^-6/h", 1e-6),
        ("E-6/h", 1e-6),
        ("10-6/h", 1e-6),
        ("f/Mh", 1e-6),
        ("per 1,000,000 hours", 1e-6),
        ("%/1000h", 1e-5),
        ("%/khr", 1e-5),
        ("% per year", year / 100.0),
        ("per 100 years", year / 100.0),
        ("1/month", 1.0 / 730.0),
        ("per week", 1.0 / 168.0),
        ("FITs", 1e-9),
    ] {
        gives(
            format!("Name;Failure rate ({unit});MTTR (h)\nA;2;30\n"),
            "",
            part(2.0 * per_hour, 30.0),
            "",
        );
    }
    for (unit, hours) in [
        ("weeks", 168.0),
        ("months", 730.0),
        ("a", 8760.0),
        ("khrs", 1e3),
        ("million hours", 1e6),
    ] {
        gives(
            format!("MTBF ({unit}),MTTR\n2,02:30:00\n"),
            "",
            part(0.5 / hours, 2.5),
            "",
        );
    }
    for (unit, km) in [
        ("miles", 1.609344),
        ("mi", 1.609344),
        ("m", 1e-3),
        ("metres", 1e-3),
        ("ft", 3.048e-4),
    ] {
        gives(
            format!("From,To,Length ({unit})\nA,B,500\n"),
            "--cuts 3 --repair 12h",
            part(1.5 * km * year, 12.0),
            "",
        );
    }
    gives(
        "From,To,λ (f/km/yr),Length (m),MTTR (h)\nA,B,0.05,4000,8\n",
        "",
        part(0.2 * year, 8.0),
        "",
    );
    gives("Name,Unavailability (h/yr)\nA,8.76\n", "", 0.999, "");
    for unit in ["cycles", "m", "10E6 h", "106 h"] {
        refuses(
            format!("MTBF ({unit}),MTTR\n2,2\n"),
            "",
            &format!("--column 'MTBF ({unit})=mtbf:h'"),
        );
    }
}

#[test]
fn no_row_vanishes_above_a_header() {
    refuses(
        "a,y\nb,x\nsource,target\nx,w\nw,y\n",
        "",
        "lines 1 to 2: This looks like data",
    );
    let both = format!("Name,p\nX,0.97\n\nMachines,,\n{HEADER}A,6000,5\nB,3000,5\n");
    asks(&both, "", "--keep 5", 0.97 * two_parts());
    gives(
        &both,
        "--skip 1..2",
        two_parts(),
        "lines 1 to 2 left out (as told)",
    );
    gives(
        format!("{HEADER}A,6000,5\nName,MTTR (h),MTBF (h)\nB,5,3000\n"),
        "--keep 3",
        two_parts(),
        "line 3",
    );
    gives(
        format!("{HEADER}A,6000,5\n{HEADER}B,3000,5\n"),
        "",
        two_parts(),
        "the header again",
    );
    gives(
        format!("Project,North\nRevision,3\n\n{HEADER}A,6000,5\nB,3000,5\n"),
        "",
        two_parts(),
        "lines 1 to 2 left out",
    );
    refuses(
        format!("Pièce,Disponibilité\nX,0.97\n\n{HEADER}A,6000,5\n"),
        "",
        "--skip 2",
    );
    refuses(
        format!("B,3000,5\n{HEADER}A,6000,5\n"),
        "",
        "looks like data",
    );
    refuses(
        format!("{HEADER}A,6000,5\n\nFrom,To\nA,B\n"),
        "",
        "table 2 alone, of links",
    );
    for file in [
        "a,source\nsource,target\ntarget,a\n",
        "source,target\ntarget,a\na,source\n",
    ] {
        gives(file, LINKS, TRIANGLE, "no header");
    }
}

#[test]
fn a_point_between_tabs_is_asked_about_only_where_it_is_in_doubt() {
    refuses("Name\tMTBF\tMTTR\nA\t6.000\t5\n", "", "--decimal");
    gives(
        "Name\tMTBF\tMTTR\nA\t6.000\t0,5\n",
        "",
        part(1.0 / 6000.0, 0.5),
        "",
    );
    gives("Name\tAvailability (%)\nA\t99.999\n", "", 0.99999, "");
}

#[test]
fn names_that_look_alike_are_one_node() {
    for (one, other) in [
        ("A B", "A\u{a0}B"),
        ("A B", "A  B"),
        ("Zürich", "Zu\u{308}rich"),
        ("A-B", "A\u{2011}B"),
    ] {
        let file = format!("From,To\n{other},X\nX,Y\nY,{one}\n");
        gives(&file, LINKS, TRIANGLE, "look alike");
        gives(
            &file,
            &format!("{LINKS} --terminals '{other},X'"),
            1.0 - 0.01 * (1.0 - 0.99 * 0.99),
            "",
        );
    }
}

#[test]
fn comments_do_not_count() {
    gives(
        "p,Name\n0.9,A\n0.5,# B\n",
        "",
        0.9,
        "line 3 left out (a comment)",
    );
    gives(
        "| Name | p |\n|---|--:|\n| A | 0.9 |\n",
        "",
        0.9,
        "line 2 left out (it has no values)",
    );
    for file in [
        "From,To\nA,B\n#A,D\nB,C\nC,A\n",
        "1 2\n#1 4\n2 3 # spare\n3 1\n",
        "# from to\nA B\nB C\nC A\n",
        "# links from A to C\nA B\nB C\nC A\n",
    ] {
        gives(file, LINKS, TRIANGLE, "");
    }
    gives(
        format!("#,{HEADER}1,A,6000,5\n#2,X,1,1\n3,B,3000,5\n"),
        "",
        two_parts(),
        "line 3 left out (a comment)",
    );
    gives(
        format!("{HEADER}#1 pump,6000,5\n#2 pump,3000,5\n"),
        "",
        two_parts(),
        "2 rows",
    );
}

#[test]
fn the_count_is_of_those_installed() {
    for header in [
        "Number of Units",
        "No. of units",
        "# of units",
        "Installed qty",
        "Units",
        "Qty per system",
        "Qty required",
    ] {
        gives(format!("Name,{header},p\nA,3,0.9\n"), "", 0.729, ": count");
    }
    gives(
        "Qty (required),Qty installed,p\n2,3,0.9\n",
        "",
        0.972,
        "\"Qty (required)\": required",
    );
    refuses(
        "No.,Part number,Number of failures,p\n2,3,4,0.9\n",
        "",
        "no role: \"No.\", \"Part number\", \"Number of failures\"",
    );
    asks("Qty,Count,p\n2,3,0.9\n", "", "--column Count=ignore", 0.81);
}

#[test]
fn edge_lists_are_known_by_their_ends() {
    for ends in [
        "From Bus,To Bus",
        "Node A,Node Z",
        "bus0,bus1",
        "f_bus,t_bus",
        "A end,Z end",
        "fbus,tbus",
        "FromNodeId,ToNodeId",
        "Bus 1,Bus 2",
        "Start,End",
        "Start node,End node",
        "Source site,Destination site",
        "u,v",
        "A-End Site,B-End Site",
        "Sending end,Receiving end",
        "Endpoint A,Endpoint B",
    ] {
        gives(
            format!("{ends},Availability\nx,y,0.99\ny,w,0.99\nw,x,0.99\n"),
            "",
            TRIANGLE,
            "read as links",
        );
    }
    let foreign = "Départ,Arrivée,Availability\nx,y,0.99\ny,w,0.99\nw,x,0.99\n";
    refuses(foreign, "", "--column Départ=from --column Arrivée=to");
    gives(foreign, "--column départ=from --column 2=to", TRIANGLE, "");
}

#[test]
fn a_spreadsheets_error_is_not_offered_as_a_number() {
    let file = "Name,p\nPump,#DIV/0!\nFan,0.9\n";
    asks(file, "", "--skip 2", 0.9);
}

#[test]
fn lists_without_a_known_header_must_look_like_a_network() {
    for file in [
        "a b\nb c\nc a\n",
        "1\t2\t5\n2\t3\t7.5\n3\t1\t2\n",
        "  1   2\n2\t\t3\n3 1 0.5\n",
        "a,b\nb,c\nc,a\n",
        "% sym\n1 2\n2 3\n3 1\n",
        "\"New York\" b\nb c\nc \"New York\"\n",
        "New York\tb\nb\tc\nc\tNew York\n",
        "a b {}\nb c {}\nc a {}\n",
    ] {
        gives(file, LINKS, TRIANGLE, "");
    }
    asks("left,right\na,b\nb,c\nc,a\n", LINKS, "--skip 1", TRIANGLE);
    gives("1 2 0.9\n2 3 0.8\n", "--column 3=p", 0.72, "column 3: p");
    gives(
        "a b {'p': 0.9}\nb c {'p': 0.8, 'weight': 2}\n",
        "--ignore-rest",
        0.72,
        "not used: \"weight\"",
    );
    for file in [
        "Bauteil;Ausfallabstand\nPumpe;5000\nVentil;5000\n",
        "Pièce,Dispo\nPompe,0.9\nVanne,0.8\n",
        "Dear Sir, hello\nRegards, Bob\n",
        "name,city\nBob,Oslo\nAnn,Oslo\n",
        "Pump,1000,10\nValve,2000,20\n",
        "1 2 3 4\n2 3\n3 4\n",
        "The pump is old.\nThe fan is new and quiet.\n",
        "x,y\n1,2\n2,4\n3,6\n5,10\n",
    ] {
        refuses(file, "", "");
    }
}

#[test]
fn the_user_can_say_what_any_column_is() {
    let file = "UID,From Bus,To Bus,Perm OutRate,Duration\nA1,1,2,0.24,16\n";
    refuses(file, "", "--column 'Perm OutRate=ROLE'");
    gives(
        file,
        "--column 'Perm OutRate=lambda:1/y' --column 5=mttr:h",
        part(0.24 / 8760.0, 16.0),
        "lambda per year",
    );
    gives(
        "Bauteil;Abstand (a);Dauer\nPumpe;2;8\n",
        "--column Abstand=mtbf --column Dauer=mttr:d",
        part(1.0 / 730.0, 8.0),
        "",
    );
    gives(
        "A,6000,5\nB,3000,5\n",
        "--column 1=name --column 2=mtbf --column 3=mttr",
        two_parts(),
        "no header",
    );
    gives(
        "Name,p,MTBF,MTTR\nA,0.5,9,1\n",
        "--column p=ignore",
        0.9,
        "",
    );
    refuses(
        file,
        "--column 'Perm OutRat=p'",
        "did you mean \"Perm OutRate\"?",
    );
    assert_eq!(import(file, "--column 4=lambda:miles").code, Some(2));
}

#[test]
fn other_numbers_are_no_availabilities() {
    for power in ["0.12", "120"] {
        asks(
            format!("From,To,P\n1,2,{power}\n"),
            LINKS,
            "--column P=ignore",
            0.99,
        );
    }
    gives("Name,p,q\nA,0.9,0.1\n", "", 0.9, "");
    asks(
        "Name,Availability (%)\nA,0.999\n",
        "",
        "--column 'Availability (%)=p:fraction'",
        0.999,
    );
    refuses(
        "Name,Availability (%)\nA,0.999\nB,99.9\n",
        "",
        "look like fractions",
    );
    refuses(
        "Name,Availability\nA,99.9\n",
        "",
        "--column Availability=p:%",
    );
}

#[test]
fn a_missing_repair_time_is_asked_for() {
    for file in [
        "Name,MTBF\nA,400\n",
        "From,To,MTBF\nA,B,400\n",
        "Name,MTBF,MTTR\nA,400,\n",
    ] {
        refuses(file, "", "--repair 4h");
        gives(file, "--repair 4h", part(1.0 / 400.0, 4.0), "");
    }
}

#[test]
fn one_odd_row_does_not_stop_the_file() {
    gives(
        "Name,Qty,p\nA,0,\nB,1,0.9\n",
        "",
        0.9,
        "line 2 left out (its quantity is 0)",
    );
    gives(
        "Name,MTBF,MTTR,Availability\nA,2,1,0.666\nB,2,1,66.6%\n",
        "",
        4.0 / 9.0,
        "lines 2 to 3: the availability is off",
    );
    gives(
        "From,To,Failure rate (1/y),MTTR\nA,B,0,0\nB,C,8760,1\n",
        "",
        0.5,
        "",
    );
    refuses(
        "Name,MTBF,MTTR,Availability\nA,2,1,0.7000\n",
        "",
        "--column Availability=ignore",
    );
    let wrong = format!("{HEADER}A,6000,5\nX,TBD,5\nB,3000,5\n");
    refuses(&wrong, "", "--skip 3");
    gives(&wrong, "--skip 3", two_parts(), "");
}

#[test]
fn a_stray_quote_is_refused_in_any_column_with_any_delimiter() {
    for delimiter in [",", ";", "\t", "|"] {
        for rows in [
            "\"A,1,1,x\nB,1,1,y\n",
            "A,\"1,1,x\nB,1,1,y",
            "A,1,1,\"3 in\nB,1,1,\"big\"\n",
            "A,1,1,\"3 in\nB,1,1,4\"\n",
        ] {
            refuses(
                format!("Name,MTBF,MTTR,Notes\n{rows}").replace(',', delimiter),
                "",
                "line 2: a quote opens",
            );
        }
    }
    refuses("\"Name,p\nA,0.9\n", "", "line 1: a quote opens");
    refuses("a,b\nb,\"c\nc,a\n", "", "line 2: a quote opens");
    gives(
        "Name,p,Notes\nA,0.9,\"old,\nand \"\"loud\"\"\"\nB,0.5,3\" pipe\n",
        "",
        0.45,
        "",
    );
}

#[test]
fn a_min_beside_a_max_is_not_taken_for_minutes() {
    for head in [
        "Name,MTBF (h),MTTR min,MTTR max",
        "Name,MTBF,MTTR,\n,hours,min,max",
    ] {
        let file = format!("{head}\nA,2000,4,8\n");
        refuses(&file, "", "may be a minimum");
        gives(
            &file,
            "--column 3=mttr:h --ignore-rest",
            part(1.0 / 2000.0, 4.0),
            "",
        );
    }
    let file = "Name,MTBF (h),MTTR (min),Max load\nA,2000,30,8\n";
    gives(file, "--ignore-rest", part(1.0 / 2000.0, 0.5), "in minutes");
}

#[test]
fn the_header_says_what_a_short_clock_time_is() {
    for (form, hours) in [("mm:ss", 90.5 / 60.0), ("hh:mm", 90.5)] {
        let file = format!("Name,MTBF (h),MTTR ({form})\nA,2000,90:30\n");
        gives(&file, "", part(1.0 / 2000.0, hours), "");
    }
    asks(
        "Name,MTBF (h),MTTR\nA,2000,2:30\n",
        "",
        "--column MTTR=mttr:min",
        part(1.0 / 2000.0, 2.5 / 60.0),
    );
}

#[test]
fn further_columns_that_change_the_result_are_used_or_asked_about() {
    let one = part(1e-3, 4.0);
    gives(
        "Name,MTBF (h),MTTR (h),No. off\nA,1000,4,6\n",
        "",
        one.powi(6),
        "",
    );
    asks(
        "Name,MTBF (h),MTTR (h),Nos\nA,1000,4,6\n",
        "",
        "--ignore-rest",
        one,
    );
    for risks in ["SRLG 1,SRLG 2", "srlg1,srlg2", "Duct A,Duct B"] {
        let file = format!("From,To,{risks}\nA,B,D1,D2\nB,C,D2,\n");
        gives(
            file,
            &format!("{LINKS} --shared p=0.9"),
            0.99 * 0.99 * 0.81,
            "",
        );
    }
    let shared = format!("{LINKS} --shared p=0.9");
    asks(
        "From,To,Shared duct\nA,B,D1\n",
        &shared,
        "--column 'Shared duct=needs'",
        0.891,
    );
    asks(
        "From,To,Route\nA,B,D1\n",
        &shared,
        "--column Route=needs",
        0.891,
    );
    asks("From,To,Duct\nA,B,no\n", &shared, "--read no=", 0.99);
    asks(
        "From,To,Status\nA,B,1\nB,C,1\nA,C,0\n",
        LINKS,
        "--skip 4 --column Status=ignore",
        0.99 * 0.99,
    );
    let file = "Name,MTBF (h),Failure rate (1/y),MTTR (h)\nA,1000,8.8,4\nB,1000,500,4\n";
    refuses(
        file,
        "",
        "line 3: \"MTBF (h)\" and \"Failure rate (1/y)\" disagree",
    );
}

#[test]
fn sums_under_any_name_are_asked_about_wherever_they_stand() {
    let all = |fits: &[f64]| fits.iter().map(|fit| part(fit * 1e-9, 4.0)).product();
    let file = "Name,FIT,MTTR (h)\nA,100,4\nB,200,4\nPower,300,4\nC,50,4\nD,70,4\nBoard,420,4\n";
    asks(file, "", "--skip 4,7", all(&[100.0, 200.0, 50.0, 70.0]));
    // A part that looks like a subtotal does not hide the total.
    let file = "Name,FIT,MTTR (h)\nA,100,4\nB,200,4\nC,300,4\n,600,4\n";
    refuses(file, "", "lines 4 to 5");
    asks(file, "--keep 4", "--skip 5", all(&[100.0, 200.0, 300.0]));
}

#[test]
fn rates_per_length_and_in_percent_are_read_for_parts() {
    let file = "Name,Failure rate (per 100 km per year),Length (km),MTTR (h)\nA,2,50,4\n";
    gives(file, "", part(1.0 / 8760.0, 4.0), "");
    gives(
        "Name,Failure rate (%/1000h),MTTR (h)\nA,0.5%,4\n",
        "",
        part(5e-6, 4.0),
        "",
    );
}

#[test]
fn a_hint_picks_only_what_the_header_supports() {
    gives("Unit,FOR,MTTR (h)\nG1,0.02,50\n", "", 0.98, "");
    refuses(
        "Name,Non-availability\nA,0.42\n",
        "",
        "Non-availability=ROLE",
    );
    asks(
        "Name,Unavailability\nA,8.76\n",
        "",
        "--column Unavailability=q:h/y",
        0.999,
    );
    for (header, per_hour) in [
        ("Critical failure rate (FPMH)", 1e-6),
        ("Pump failures per year", 1.0 / 8760.0),
    ] {
        let file = format!("Tag,{header},MTTR (h)\nA,33,26\n");
        let hint = format!("--column '{header}=lambda'");
        refuses(&file, "", &hint);
        gives(&file, &hint, part(33.0 * per_hour, 26.0), "");
    }
}

#[test]
fn capacities_failovers_and_windows_keep_their_units() {
    let file = "Name,Capacity (kW),MTTF (h),MTTR (h),Failover (s),Coverage (%),Maintenance (d),Every (y)\nG1,400,1000,8,90,95,2,3\n";
    let row = "capacity: 400 kW, mttf: 1000 h, mttr: 8 h, failover: 90 s, coverage: 95%, maintenance: 2 d, every: 3 y";
    assert!(import(file, "--demand 300").out.contains(row));
}

#[test]
fn no_row_is_given_a_capacity() {
    for gap in ["", "n/a", "about 5"] {
        refuses(
            format!("name,capacity,p\nG1,{gap},0.9\nG2,400,0.9\n"),
            "--demand 300",
            "line 2",
        );
    }
    let file = "Plant,Installed capacity,Qty,p\nGas,100,3,0.9\n";
    asks(
        file,
        "--demand 100",
        "--column 'Installed capacity=total_capacity'",
        0.729,
    );
    asks(
        file,
        "--demand 100",
        "--column 'Installed capacity=capacity'",
        0.999,
    );
}

#[test]
fn a_beta_is_used_only_when_the_user_says_so() {
    let file = "Name,q,Qty,Beta (%)\npump,0.1,2,50\n";
    asks(file, "--kind parallel", "--ignore-rest", 0.99);
    gives(
        file,
        "--kind parallel --column beta=beta",
        0.95 * (1.0 - 0.05 * 0.05),
        "",
    );
}

#[test]
fn an_sla_is_the_availability_where_nothing_else_gives_one() {
    gives(
        "Service,SLA\nQueue,99.9%\nStore,99%\n",
        "",
        0.999 * 0.99,
        "",
    );
    gives("Service,Uptime (%)\nQueue,99.9\n", "", 0.999, "");
    let file = "Name,MTBF (h),SLA\nA,396,99.9%\n";
    asks(file, "--repair 4h", "--ignore-rest", 0.99);
    for column in ["SLA\nA,B,4", "SLA\nA,B,4 h", "Uptime (h)\nA,B,80"] {
        gives(format!("From,To,{column}\n"), LINKS, 0.99, "not used");
    }
}

#[test]
fn the_first_text_that_tells_the_rows_apart_names_them() {
    let file = "Area,Subsystem,p,Maker\nLab,Optics/lens,0.9,Acme\nLab,Stage [1],0.8,Bolt\n";
    gives(file, "", 0.72, "\"Subsystem\": name");
}

#[test]
fn numbers_are_read_as_documents_print_them() {
    for cell in [
        "**2e-5**",
        "`0.00002`",
        "2×10⁻⁵",
        "2,0 · 10⁻⁵",
        "2 x 10^-5",
        "2E−5",
        "0.2×10⁻⁴/h",
    ] {
        let file =
            format!("| Name | **λ (1/h)** | MTTR (h) |\n|---|---|---|\n| A | {cell} | 8 |\n");
        gives(file, "", part(2e-5, 8.0), "");
    }
    for (cell, mtbf) in [("5000²", 5000.0), ("10⁴", 1e4)] {
        let answer = format!("--read {cell}={}", if mtbf == 1e4 { "1e4" } else { "5000" });
        asks(
            format!("{HEADER}A,{cell},8\n"),
            "",
            &answer,
            part(1.0 / mtbf, 8.0),
        );
    }
    refuses(
        "Name,Failure rate (1/y)²,MTTR (h)\nA,1,8\n",
        "",
        "has no known unit",
    );
}
