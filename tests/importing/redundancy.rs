use super::{asks, gives, refuses};

/// Returns the chance that at least `needed` of `count` parts work, each with a chance of 0.9.
fn at_least(needed: u32, count: u32) -> f64 {
    let chance = |up: u32| 0.9f64.powi(up as i32) * 0.1f64.powi((count - up) as i32);
    (0u32..1 << count)
        .map(u32::count_ones)
        .filter(|up| *up >= needed)
        .map(chance)
        .sum()
}

#[test]
fn the_usual_ways_to_say_how_many_must_work_agree() {
    for (headers, cells, needed, count) in [
        ("Qty,Required", "3,2", 2, 3),
        ("Qty required,Qty installed", "2,3", 2, 3),
        ("Qty,Units needed for full load", "3,2.0", 2, 3),
        ("Qty,Min. req'd", "3,2", 2, 3),
        ("Qty required", "3", 3, 3),
        ("Logik", "2oo3", 2, 3),
        ("Qty", "2oo3", 2, 3),
        ("Qty,Voting", "4,2 of 4", 2, 4),
        ("Qty,Scheme", "4,N + 1", 3, 4),
        ("Qty required,Redundancy", "2,N+2", 2, 4),
        ("Qty,Required,Redundancy", "4,2,2N", 2, 4),
        ("Qty,Redundancy", "6,2(N+1)", 2, 6),
        ("Protection", "1+1", 1, 2),
        ("Configuration", "3 x 50%", 2, 3),
        ("Qty,Required", "2,N", 2, 2),
        ("Qty,Redundancy", "2,No", 2, 2),
    ] {
        let file = format!("Name,p,{headers}\nA,0.9,{cells}\n");
        gives(&file, "", at_least(needed, count), "");
    }
}

#[test]
fn a_redundancy_that_does_not_fit_is_refused_on_its_line() {
    for (headers, cells, cause) in [
        ("Redundancy", "N+1", "line 2: nothing says what N is"),
        (
            "Qty,Voting",
            "1,2oo3",
            "line 2: the redundancy does not fit a count of 1",
        ),
        ("Qty,Redundancy", "3,2N", "does not fit a count of 3"),
        ("Qty,Required", "2,3", "does not fit a count of 2"),
        ("Qty,Required,Redundancy", "3,1,N+1", "does not fit"),
        (
            "Qty,Required",
            "3,1.5",
            "\"1.5\" does not say how many must work",
        ),
    ] {
        refuses(format!("Name,p,{headers}\nA,0.9,{cells}\n"), "", cause);
    }
}

#[test]
fn a_redundancy_in_words_is_not_dropped_in_silence() {
    for header in ["Redundancy", "Configuration"] {
        asks(
            format!("Name,p,Qty,{header}\nA,0.9,2,duty/standby\n"),
            "",
            "--read duty/standby=1",
            0.99,
        );
    }
    gives(
        "Name,p,Qty,Required\nA,0.9,2,all\nB,0.9,2,1\n",
        "",
        0.81 * 0.99,
        "",
    );
}

#[test]
fn a_row_with_a_number_required_is_one_member_only_if_the_user_says_so() {
    let file = "Name,p,Qty,Required,Capacity\nA,0.9,3,2,50\n";
    asks(
        file,
        "--demand 150",
        "--column Required=ignore",
        at_least(3, 3),
    );
    asks(
        file,
        "--demand 50",
        "--column Required=required",
        at_least(2, 3),
    );
    refuses(
        "Name,p,Qty\nA,0.9,3\n",
        "--k 4",
        "--k is above the list's 3 members",
    );
}
