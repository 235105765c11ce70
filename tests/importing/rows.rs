use super::{LINKS, TRIANGLE, gives, part, refuses, warnings};

#[test]
fn one_refusal_names_all_the_rows_with_its_gap() {
    let file = "Name,q\nA,0.1\nB,\nC,0.2\nD,\nE,\nF,TBD\nG,soon\n";
    refuses(
        file,
        "",
        "(likewise lines 5 to 6); import with --skip 3,5..6 to",
    );
    refuses(file, "--skip 3,5..6", "--skip 7..8 to");
    gives(file, "--skip 3,5..8", 0.72, "");
    refuses(
        "From,To,km\nA,,1\nA,B,1\n,B,1\nB,C,1\n",
        "",
        "--skip 2,4 to",
    );
}

#[test]
fn assemblies_above_their_parts_are_doubted_at_any_depth() {
    let file = "Item,FIT,MTTR (h)\nLift,83,5\nDrive,64,5\nMotor,41,5\nBrake,23,5\nCabin,19,5\nDoor,12,5\nLight,7,5\n";
    assert!(warnings(file, "").concat().contains("--skip 2..3,6 if"));
    let leaves = [41e-9, 23e-9, 12e-9, 7e-9].map(|lambda| part(lambda, 5.0));
    gives(file, "--skip 2..3,6", leaves.iter().product(), "");
    assert!(warnings(file, "--skip 2..3,6").is_empty());
}

#[test]
fn a_part_on_two_rows_is_doubted_until_it_is_kept() {
    let file = "Item,Mode,q\nDamper,stuck,0.1\nDamper,leaks,0.1\nFan,worn,0.1\nFan,stalls,0.2\n";
    assert!(
        warnings(file, "")[0].starts_with("line 3: counted as a part, though with the same name")
    );
    assert!(warnings(file, "--keep 3").is_empty());
}

#[test]
fn a_tagged_part_is_no_sum() {
    for rows in ["R1,2\nR2,2\nR3,4\nC1,8\n", "U1,5\nR1,2\nR2,3\n"] {
        assert!(warnings(format!("Part,FIT\n{rows}"), "--repair 4h").is_empty());
    }
}

#[test]
fn mean_times_of_zero_are_not_given() {
    let file = "From,To,MTTF (h),MTTR (h)\nA,B,99,1\nB,C,99,1\nC,A,0,0\n";
    gives(file, LINKS, TRIANGLE, "warning: line 4: mean times of 0");
    gives(
        "Name,MTTF (h),MTTR (h)\nA,99,1\nB,0,0\n",
        "",
        0.99,
        "warning: line 3: mean times of 0",
    );
}

#[test]
fn open_may_be_in_service_or_out_of_it() {
    let file = "From,To,Status\nA,B,Open\nB,C,Open\nC,A,Closed\n";
    let told = warnings(file, LINKS);
    assert!(
        told.len() == 1 && told[0].contains("some rows are open and some are not"),
        "{told:?}"
    );
    assert!(warnings(file, &format!("{LINKS} --skip 4")).is_empty());
}
