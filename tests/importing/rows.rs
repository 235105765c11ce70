use super::{gives, refuses};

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
