use super::command::{json, shell};

#[test]
fn files_named_together_are_one_model_and_a_fault_names_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let event = |name: &str, q: f64| {
        format!("<define-basic-event name='{name}'><float value='{q}'/></define-basic-event>")
    };
    let gate =
        "<define-gate name='top'><and><event name='a'/><event name='b'/></and></define-gate>";
    for (name, content) in [
        ("tree", gate.into()),
        ("a", event("a", 0.5)),
        ("b", event("b", 0.25)),
        ("bad", event("b", 2.0)),
    ] {
        let text = format!(
            "<opsa-mef>\n<define-fault-tree name='{name}'>{content}</define-fault-tree></opsa-mef>"
        );
        std::fs::write(folder.path().join(format!("{name}.xml")), text).unwrap();
    }
    let import = |files: &str| {
        shell(
            &format!("cd '{}' && nubar import {files}", folder.path().display()),
            "p\n0.9\n",
        )
    };
    assert_eq!(
        json("nubar eval -", &import("a.xml tree.xml b.xml").out)["unavailability"],
        0.125
    );
    for (files, cause) in [
        (
            "tree.xml a.xml",
            "tree.xml: line 2: gate \"top\": \"b\" is not defined",
        ),
        (
            "tree.xml a.xml bad.xml",
            "bad.xml: line 2: basic event \"b\": 2 is no probability",
        ),
        (
            "tree.xml a.xml b.xml bad.xml",
            "bad.xml: line 2: basic event \"b\": \"b\" is defined twice",
        ),
        ("tree.xml -", "-: this is no Open-PSA file"),
    ] {
        let told = import(files).err;
        assert!(told.contains(cause), "{told}");
    }
}
