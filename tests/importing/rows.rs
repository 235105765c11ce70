use super::{LINKS, TRIANGLE, asks, gives, part, refuses};

#[test]
fn one_question_names_all_the_rows_with_its_gap() {
    let file = "Name,q\nA,0.1\nB,\nC,0.2\nD,\nE,\nF,TBD\nG,soon\n";
    refuses(file, "", "--skip 3,5..6 ");
    refuses(file, "", "--skip 7..8 ");
    gives(file, "--skip 3,5..8", 0.72, "");
    asks(
        "From,To,km\nA,,1\nA,B,1\n,B,1\nB,C,1\n",
        LINKS,
        "--skip 2,4",
        0.99 * 0.99,
    );
}

#[test]
fn assemblies_above_their_parts_are_asked_about_at_any_depth() {
    let file = "Item,FIT,MTTR (h)\nLift,83,5\nDrive,64,5\nMotor,41,5\nBrake,23,5\nCabin,19,5\nDoor,12,5\nLight,7,5\n";
    let leaves = [41e-9, 23e-9, 12e-9, 7e-9].map(|lambda| part(lambda, 5.0));
    asks(file, "", "--skip 2..3,6", leaves.iter().product());
}

#[test]
fn a_name_on_two_rows_is_asked_about() {
    let file = "Item,Mode,q\nDamper,stuck,0.1\ndamper,leaks,0.1\nFan,worn,0.1\nFan,stalls,0.2\n";
    asks(file, "", "--keep 3,5", 0.729 * 0.8);
    asks(file, "", "--column Mode=name", 0.729 * 0.8);
    asks(file, "", "--skip 3,5", 0.81);
    gives(
        "Component,Tag,q\nPump,P1,0.1\nPump,P2,0.2\n",
        "",
        0.72,
        "\"Tag\": name",
    );
}

#[test]
fn a_tagged_part_is_no_sum_and_neither_is_a_round_mean_time() {
    let all = |fits: &[f64]| fits.iter().map(|fit| part(fit * 1e-9, 4.0)).product();
    gives(
        "Part,FIT\nR1,2\nR2,2\nR3,4\nC1,8\n",
        "--repair 4h",
        all(&[2.0, 2.0, 4.0, 8.0]),
        "",
    );
    gives(
        "Part,FIT\nU1,5\nR1,2\nR2,3\n",
        "--repair 4h",
        all(&[5.0, 2.0, 3.0]),
        "",
    );
    gives(
        "Part,MTBF\nPump,1000\nCooling system,2000\nFan,3000\n",
        "--repair 4h",
        all(&[1e6, 5e5, 1e6 / 3.0]),
        "",
    );
}

#[test]
fn mean_times_of_zero_are_not_given() {
    asks(
        "From,To,MTTF (h),MTTR (h)\nA,B,99,1\nB,C,0,0\n",
        "",
        "--edge p=0.999,mttr=12h",
        0.99 * 0.999,
    );
    let file = "Name,MTTF (h),MTTR (h)\nA,99,1\nB,0,0\n";
    asks(file, "--kind parallel", "--skip 3", 0.99);
    asks(file, "--kind parallel", "--keep 3", 1.0);
}

#[test]
fn open_may_be_in_service_or_out_of_it() {
    let file = "From,To,Status\nA,B,Open\nB,C,Open\nC,A,Closed\n";
    asks(file, LINKS, "--skip 4 --column Status=ignore", 0.99 * 0.99);
    asks(file, LINKS, "--column Status=ignore", TRIANGLE);
}

#[test]
fn a_name_that_is_nearly_another_is_asked_about() {
    for near in ["alder", "Alder.", "Ａｌｄｅｒ", "Al-der"] {
        let file = format!("From,To\nAlder,Birch\nBirch,Cedar\nCedar,{near}\n");
        asks(&file, LINKS, &format!("--read {near}=Alder"), TRIANGLE);
        asks(&file, LINKS, "--keep 4", 0.99f64.powi(3));
    }
    gives("From,To\n1-12,11-2\n", LINKS, 0.99, "");
    asks(
        "From,To,p,Duct\nA,B,1,D1\nA,B,1,D-1\n",
        "--shared p=0.9",
        "--read D-1=D1",
        0.9,
    );
}
