use super::Rig;
use crate::testing::{assert_outcomes_close, outcome};
use crate::tui::app::Effect;

const MODEL: &str = "system:\n  kind: series\n  components:\n    - {name: =SUM(A1), p: 0.9, mttr: 30 min}\n    - {mttf: 7, mttr: 4, count: 2}\n";

#[test]
fn unsaved_work_is_asked_about_before_it_is_dropped() {
    let mut rig = Rig::open(MODEL);
    for keys in ["0.5\x03", "q", "\x0eladder\r", "\x0fstreet\r"] {
        rig.keys(keys)
            .shows("unsaved changes")
            .keys("\x1b")
            .shows("model.yaml*");
    }
    assert!(rig.app.host.effects.is_empty());
    assert_eq!(rig.keys("qy").app.host.effects, [Effect::Quit]);
    assert_eq!(rig.read("model.yaml"), MODEL.replace("0.9", "0.5"));
}

#[test]
fn a_file_that_changed_on_disk_or_is_another_is_not_replaced_unasked() {
    let mut rig = Rig::open(MODEL);
    std::fs::write(rig.path("model.yaml"), "theirs").unwrap();
    rig.keys("0.5\r\x13")
        .shows("has changed on disk")
        .keys("a\x15mine\r");
    assert_eq!(
        (rig.read("model.yaml"), rig.read("mine.yaml")),
        ("theirs".into(), MODEL.replace("0.9", "0.5"))
    );
    rig.keys("W\x15model.yaml\r")
        .shows("exists already")
        .keys("o");
    assert_eq!(rig.read("model.yaml"), rig.read("mine.yaml"));
}

#[test]
fn a_failed_save_keeps_the_edits_and_does_not_quit() {
    let mut rig = Rig::open(MODEL);
    rig.keys("0.5\rW\x15nowhere/x\r")
        .shows("cannot write it")
        .shows("model.yaml*");
    rig.keys("aelsewhere\r").shows("Saved");
    rig.keys("e\x15block=none\rqy")
        .shows("not saved, as the model has an error");
    assert_eq!(
        (rig.read("model.yaml").as_str(), rig.app.host.effects.len()),
        (MODEL, 0)
    );
}

#[test]
fn a_file_with_an_error_opens_in_the_source_pane_at_its_line() {
    for (wrong, mend) in [
        ("count: 2}x", "\x7f"),
        ("cont: 2}", "\x7f\x7f\x7f\x7f\x7f\x7funt: 2}"),
    ] {
        let text = MODEL.replace("count: 2}", wrong);
        let mut picked = Rig::open(MODEL);
        std::fs::write(picked.path("bad.yaml"), &text).unwrap();
        picked.keys("\x0fbad\r");
        for (mut rig, name) in [(Rig::open(&text), "model.yaml"), (picked, "bad.yaml")] {
            assert!(!rig.shows(" 5:1 ").shows("line 5").app.document.is_unsaved());
            rig.keys(&format!("\x1b[F{mend}\x13")).shows("Saved");
            assert_eq!(rig.read(name), MODEL);
        }
    }
}

#[test]
fn a_file_that_cannot_be_imported_is_reported_and_the_open_model_stays() {
    let mut rig = Rig::open(MODEL);
    std::fs::write(rig.path("bad.csv"), "\0\0\0A").unwrap();
    rig.keys("\x0fbad\r")
        .shows("bad.csv: ")
        .shows("model.yaml  series of 3");
}

#[test]
fn a_path_prompt_lists_and_completes_and_typing_replaces_its_suggestion() {
    let mut rig = Rig::open(MODEL);
    std::fs::create_dir(rig.path("plans")).unwrap();
    rig.keys("W")
        .shows("model.yaml, plans/")
        .keys("p\tring.yaml\r");
    assert_eq!(rig.read("plans/ring.yaml"), MODEL);
    rig.keys("\x0f../")
        .shows("../model.yaml")
        .keys("p\t")
        .shows("../plans/ring.yaml");
    rig.keys("\x15../m\r").shows("model.yaml  series");
}

#[test]
fn what_is_made_from_an_imported_file_goes_to_the_working_folder() {
    let mut rig = Rig::open(MODEL);
    std::fs::create_dir(rig.path("theirs")).unwrap();
    std::fs::write(rig.path("theirs/links.csv"), "from,to\nA,B\n").unwrap();
    rig.keys("\x0ftheirs/links.csv\r")
        .keys("\rp=0.9\r\r")
        .keys("R\r")
        .shows("Exported");
    assert!(rig.path("links.html").exists());
}

#[test]
fn an_imported_file_is_never_saved_over() {
    let mut rig = Rig::open(MODEL);
    std::fs::write(rig.path("links.csv"), "from,to\nA,B\n").unwrap();
    rig.keys("\x0flinks\r")
        .shows("no figures for 1 link")
        .keys("\rp=0.9\r\r0.5\r\x13\r");
    assert_eq!(rig.read("links.csv"), "from,to\nA,B\n");
    assert!(
        rig.read("links.yaml")
            .contains("- {from: A, to: B, p: 0.5}")
    );
}

#[test]
fn exports_are_written_and_a_table_reads_back_as_the_same_model() {
    let mut rig = Rig::open(MODEL);
    rig.keys("Rmodel.md\r").shows("Exported");
    for what in ["table", "curve", "importance"] {
        rig.keys(&format!(":export {what}\r\r")).shows("Exported");
    }
    assert!(rig.read("model.csv").starts_with(
        "name,p,MTTF h,MTTR h,count,required,beta,needs,failover,coverage,maintenance,every,q,λ /h,μ /h,cost,range,test,detected,first_test\n\
         '=SUM(A1),0.9,4.5,0.5,1,,,,,,,,0.1,"
    ));
    assert!(
        rig.read("model-curve.csv").starts_with("n,availability,")
            && rig.read("model-importance.csv").contains("\n'=SUM(A1),")
    );
    assert!(
        rig.read("model.md").contains("\nsystem:\n")
            && rig.read("model.chart.svg").starts_with("<svg")
    );
    rig.keys("\x0fmodel.csv\r").keys("\r").shows("=SUM(A");
    assert_outcomes_close(
        &rig.app.answers.outcome().unwrap().0,
        &outcome(MODEL),
        1e-14,
    );
}

#[test]
fn a_baseline_in_another_time_unit_is_converted() {
    let mut rig = Rig::open("system: {kind: series, components: [{mttf: 47 h, mttr: 1 h}]}");
    std::fs::write(
        rig.path("days.yaml"),
        format!("time_unit: d\n{}", rig.read("model.yaml")),
    )
    .unwrap();
    let screen = rig
        .keys(":pin a file\rdays\r")
        .shows("Against days.yaml")
        .screen();
    assert!(
        screen
            .lines()
            .any(|line| line.matches("0.020833333 /h").count() == 2 && line.contains("none")),
        "{screen}"
    );
}

#[test]
fn a_theme_is_tried_on_while_it_is_chosen() {
    let mut rig = Rig::open(MODEL);
    assert_eq!(rig.keys("\x14light").app.host.theme.name, "light");
    assert_eq!(rig.keys("\x1b").app.host.theme.name, "default");
    assert_eq!(rig.keys("\x14mono\r").app.host.theme.name, "monochrome");
}

#[test]
fn saves_and_a_quit_in_one_burst_all_happen_in_order() {
    let mut rig = Rig::open(MODEL);
    assert_eq!(
        rig.keys("0.5\r\x130.25\r\x13q").app.host.effects,
        [Effect::Quit]
    );
    assert_eq!(rig.read("model.yaml"), MODEL.replace("0.9", "0.25"));
}

#[test]
fn an_export_replaces_neither_the_imported_file_nor_another_scenario() {
    let mut rig = Rig::open(MODEL);
    let parts = "name,MTBF (h),MTTR (h)\nfan,396,4\n";
    std::fs::write(rig.path("parts.csv"), parts).unwrap();
    rig.keys("\x0fparts.csv\r\r:export table\r\r")
        .shows("Exported");
    assert!(rig.read("parts-table.csv").contains("\nfan,"));
    rig.keys(":export table\rparts.csv\r")
        .shows("would be lost");
    rig.keys("Rmodel.yaml\r").shows("not a report");
    assert_eq!(
        [rig.read("parts.csv"), rig.read("model.yaml")],
        [parts, MODEL]
    );
}

#[test]
fn a_pipe_is_neither_written_nor_read() {
    let mut rig = Rig::open(MODEL);
    let made = std::process::Command::new("mkfifo")
        .arg(rig.path("pipe.yaml"))
        .status();
    assert!(made.unwrap().success());
    for keys in ["0.5\rWpipe.yaml\r", "\x0fpipe\r", "Rpipe.yaml\ro"] {
        rig.keys(keys).shows("regular").keys("\x1b");
    }
    rig.keys("\x13").shows("Saved");
}
