//! Tables, workbooks and topologies as people have them, through the real program.

#[path = "../support/command.rs"]
mod command;
mod fault_trees;
mod graphs;
mod headers;
mod redundancy;
mod rows;
mod shapes;
mod tables;
mod unused;
mod workbooks;

use command::{Finished, json, shell};

const LINKS: &str = "--edge p=0.99,mu=1";
/// All three nodes of a triangle stay joined while at most one of those links is down.
const TRIANGLE: f64 = 0.99 * 0.99 * (0.99 + 3.0 * 0.01);

fn import(file: impl AsRef<[u8]>, options: &str) -> Finished {
    shell(&format!("nubar import - {options}"), file)
}

/// The availability of a part, from its failures and repair time in one unit.
fn part(lambda: f64, mttr: f64) -> f64 {
    1.0 / (1.0 + lambda * mttr)
}

/// Checks the unavailability to nine digits, and that the account says `told`.
#[track_caller]
fn gives(file: impl AsRef<[u8]>, options: &str, availability: f64, told: &str) {
    let Finished { code, out, err } = import(&file, options);
    let file = String::from_utf8_lossy(file.as_ref());
    assert!(code == Some(0) && err.contains(told), "{file}\n{err}");
    let down = json("nubar eval -", &out)["unavailability"]
        .as_f64()
        .unwrap();
    assert!(
        (down - (1.0 - availability)).abs() <= 1e-9 * down + 1e-15,
        "{file}\n{err}\n{out}\n{down} for {availability}"
    );
}

#[track_caller]
fn refuses(file: impl AsRef<[u8]>, options: &str, cause: &str) {
    let Finished { code, out, err } = import(&file, options);
    let file = String::from_utf8_lossy(file.as_ref());
    assert!(
        code == Some(1) && err.contains(cause),
        "{file}\n{err}\n{out}"
    );
}

fn warnings(file: impl AsRef<[u8]>, options: &str) -> Vec<String> {
    let Finished { code, err, .. } = import(file, options);
    assert_eq!(code, Some(0), "{err}");
    err.lines()
        .filter_map(|line| line.strip_prefix("nubar: warning: "))
        .map(String::from)
        .collect()
}

#[test]
fn each_kind_of_file_gives_its_value() {
    let folder = "tests/fixtures/import/kinds";
    let cases = std::fs::read_to_string(format!("{folder}/expected.json")).unwrap();
    for case in serde_json::from_str::<Vec<serde_json::Value>>(&cases).unwrap() {
        let name = case["file"].as_str().unwrap();
        let options = case["options"].as_str().unwrap();
        let file = std::fs::read(format!("{folder}/{name}")).unwrap();
        let value = match &name[..2] {
            // A great circle is written to 0.1 km, and the listed value is for its 75.834.
            "07" => Some(part(3.0 * 0.0758 / 8760.0, 12.0).powi(2)),
            _ => case["availability"].as_f64(),
        };
        let (question, answer) = match &name[..2] {
            "04" => ("--decimal comma", "--decimal comma"),
            "24" => ("2 graphs", "--graph after"),
            "22" => {
                refuses(&file, options, "line 2: a quote opens here");
                continue;
            }
            "26" => {
                assert!(
                    import(&file, options)
                        .err
                        .contains("warning: the coordinates are taken for degrees")
                );
                refuses(
                    &file,
                    &format!("{options} --column longitude=x"),
                    "needs link lengths",
                );
                continue;
            }
            _ => ("", ""),
        };
        if !question.is_empty() {
            refuses(&file, options, question);
        }
        gives(&file, &format!("{options} {answer}"), value.unwrap(), "");
        let by_name = shell(
            &format!("nubar import {folder}/{name} {options} {answer}"),
            "",
        );
        let unnamed = |text: &str| {
            text.lines()
                .filter(|line| !line.starts_with("name:"))
                .collect::<String>()
        };
        assert_eq!(
            unnamed(&by_name.out),
            unnamed(&import(&file, &format!("{options} {answer}")).out)
        );
    }
}
