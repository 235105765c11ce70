use super::command::{Finished, shell};
use super::follow;

/// Imports one unit against these loads.
fn import(loads: &str, options: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("loads.csv"), loads).unwrap();
    let line = format!(
        "cd '{}' && nubar import - --demand loads.csv {options}",
        folder.path().display()
    );
    shell(&line, "Name,Capacity,q\nG1,5000,0.1\n")
}

/// Checks the profile, which is written as its step and its values.
#[track_caller]
fn gives(loads: &str, options: &str, profile: &str) {
    let Finished { out, err, .. } = import(loads, options);
    let root = serde_yaml::from_str::<serde_json::Value>(&out).unwrap();
    let text = |value: &serde_json::Value| value.as_str().map_or(value.to_string(), String::from);
    let values = root["demand"]["values"]
        .as_array()
        .into_iter()
        .flatten()
        .map(text);
    let found = format!(
        "{}: {}",
        text(&root["demand"]["step"]),
        Vec::from_iter(values).join(", ")
    );
    assert!(found == profile, "{loads}\n{err}\n{found}");
}

#[track_caller]
fn refuses(loads: &str, options: &str, cause: &str) {
    let Finished { code, err, .. } = import(loads, options);
    assert!(code == Some(1) && err.contains(cause), "{loads}\n{err}");
    follow(&err, |answer| import(loads, &format!("{options} {answer}")));
}

#[track_caller]
fn asks(loads: &str, options: &str, answer: &str, profile: &str) {
    refuses(loads, options, answer);
    gives(loads, &format!("{options} {answer}"), profile);
}

#[test]
fn loads_read_alike_however_they_were_saved() {
    for text in [
        "1200.5\n900\n0\n",
        "\u{feff}Load\r\n1200.5\r\n900\r\n0\r\n\r\n",
        "Last\n1200,5\n900\n0,0\n",
        "hour,load,price\n1,\"1,200.5\",30\n2,900,31\n3,0,29\n",
        "Plant 2\nZeit;MW\n01.03.2026 00:00;1.200,5\n01.03.2026 01:00;900\n01.03.2026 02:00;0\n",
        "Load, MW\n1200,5\n900,0\n0,0\n",
        "Plant two\nhour,load\n1,1200.5\n2,900\n3,-4\nTotal,2096.5\nExported on Monday\n",
        "# loads\nhour load\n1 1200.5\n2 900\n3 0\n",
        "0\t1200.5\n1\t900\n2\t0\n",
    ] {
        gives(text, "--step 1h", "1h: 1200.5, 900, 0");
    }
    gives("Plant two\n1,5\n2,7\n3,9\n", "--step 1h", "1h: 5, 7, 9");
    gives("Hour,Load\n,[kW]\n1,5\n2,7\n", "", "1 h: 5 kW, 7 kW");
}

#[test]
fn the_times_give_the_step() {
    for (times, step) in [
        (
            [
                "2024-05-01T23:45:00Z",
                "2024-05-02T00:00:00Z",
                "2024-05-02T00:15:00Z",
            ],
            "15 min",
        ),
        (
            [
                "2024-10-27 02:00+02:00",
                "2024-10-27 02:00+01:00",
                "2024-10-27 03:00+01:00",
            ],
            "1 h",
        ),
        (
            ["31/01/2024 23:30", "01/02/2024", "01/02/2024 00:30"],
            "30 min",
        ),
        (
            ["1/31/24 11:00 PM", "2/1/24 12:00 AM", "2/1/24 1:00 AM"],
            "1 h",
        ),
        (
            ["01/02/2024 23:00", "01/02/2024 24:00", "01/03/2024 01:00"],
            "1 h",
        ),
        (
            [
                "1.1.2024 00:00 - 1.1.2024 00:15",
                "1.1.2024 00:15 - 1.1.2024 00:30",
                "1.1.2024 00:30 - 1.1.2024 00:45",
            ],
            "15 min",
        ),
        (["28 Feb 2023", "1 Mar 2023", "2 Mar 2023"], "1 d"),
        (["2024-01", "2024-02", "2024-03"], "1 month"),
        (["Jan 2024", "Feb 2024", "Mar 2024"], "1 month"),
        (["16:00", "00:00", "08:00"], "8 h"),
    ] {
        let [first, second, third] = times;
        gives(
            &format!("When,Load\n{first},5\n{second},7\n{third},6\n"),
            "",
            &format!("{step}: 5, 7, 6"),
        );
    }
    gives(
        "Date,Hour,Load\n2024-05-01,24,5\n2024-05-02,1,7\n",
        "",
        "1 h: 5, 7",
    );
    gives(
        "Year,Month,Day,Hour,Load\n2024,2,29,23,5\n2024,3,1,0,7\n",
        "",
        "1 h: 5, 7",
    );
    asks("Load\n5\n7\n", "", "--step 1h", "1h: 5, 7");
    asks(
        "Date,Period,Load\n2024-05-01,1,5\n2024-05-01,2,7\n2024-05-02,1,6\n",
        "",
        "--step 1h",
        "1h: 5, 7, 6",
    );
    asks(
        "Time,Load\n00:00,5\n00:15,7\n",
        "--step 1h",
        "--step 15min",
        "15min: 5, 7",
    );
    asks(
        "Date,Load\n01/01/2024,5\n02/01/2024,7\n03/01/2024,6\n",
        "",
        "--step 1d",
        "1d: 5, 7, 6",
    );
}

#[test]
fn repeats_gaps_and_disorder_are_asked_about() {
    let on = |day: &str, rows: &[(u32, &str)]| {
        let rows = rows
            .iter()
            .map(|(hour, load)| format!("{day} {hour:02}:00,{load}\n"));
        format!("Time,Load\n{}", String::from_iter(rows))
    };
    let day = |rows: &[(u32, &str)]| on("2024-05-01", rows);
    let zones = day(&[(0, "5"), (1, "7"), (0, "-1"), (1, "2")]);
    asks(&zones, "", "--demand-rows add", "1 h: 4, 9");
    asks(
        &day(&[(0, "5"), (1, "7"), (1, "7"), (2, "6")]),
        "",
        "--demand-skip 4",
        "1 h: 5, 7, 6",
    );
    refuses(
        &format!("{zones}2024-05-01 02:00,3\n"),
        "--demand-rows add",
        "line 6: This time has more or fewer rows",
    );
    asks(
        &day(&[(2, "6"), (1, "7"), (0, "5")]),
        "",
        "--demand-rows sort",
        "1 h: 5, 7, 6",
    );
    let [skipped, repeated, empty] = [
        &[(0, "5"), (1, "7"), (3, "6")][..],
        &[(1, "5"), (2, "7"), (2, "6")],
        &[(0, "5"), (1, "7"), (2, ""), (3, "6")],
    ];
    asks(&day(skipped), "", "--demand-rows join", "1 h: 5, 7, 6");
    asks(&day(empty), "", "--demand-skip 4", "1 h: 5, 7, 6");
    for (sunday, rows) in [
        ("2024-03-31", skipped),
        ("2024-10-27", repeated),
        ("2024-03-31", empty),
    ] {
        gives(&on(sunday, rows), "", "1 h: 5, 7, 6");
    }
}

#[test]
fn what_is_no_load_is_asked_about_with_its_line() {
    for (text, cause) in [
        ("load\n5\nn/a\n7\n", "line 3: this row has no load"),
        ("load\n5\n\n7\n8\n", "line 3: This is empty"),
        ("load\n5\n7\n12\n", "line 4: Is this a step"),
        ("hour,load\n1,5\n2,7\nPeak,7\n", "line 4: Is this a step"),
        (
            "hour,load\n1,5\n2,lots\n3,8\n",
            "line 3: \"lots\" is no load",
        ),
        (
            "Time,load\n2024-05-01,5\n2024-13-45,7\n2024-05-03,7\n",
            "line 3: The time in",
        ),
        ("load\n", "no loads"),
        ("hour\n1\n2\n", "no loads"),
        ("1,\n2,7\n3,8\n", "line 1"),
    ] {
        refuses(text, "--step 1h", cause);
    }
}

#[test]
fn several_columns_may_be_one_load_their_sum_or_a_row_of_steps() {
    let table = "Date,east,west\n2024-05-01,5,6\n2024-05-02,7,8\n";
    asks(table, "", "--demand-column west", "1 d: 6, 8");
    asks(
        table,
        "",
        "--demand-column east --demand-column west",
        "1 d: 11, 15",
    );
    asks(table, "", "--demand-rows across", "12 h: 5, 6, 7, 8");
    asks(
        "Period,Load,Hours\n1,5,100\n2,7,8660\n",
        "--step 1h",
        "--ignore-rest",
        "1h: 5, 7",
    );
    asks(
        "Hour,Load (% of peak)\n1,50\n2,100\n",
        "",
        "--scale 100",
        "1 h: 0.5, 1",
    );
}
