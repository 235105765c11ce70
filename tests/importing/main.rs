//! Tables, workbooks and topologies as people have them, through the real program.

#[path = "../support/command.rs"]
mod command;
mod fault_trees;
mod graphs;
mod headers;
mod loads;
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

/// Returns each question of a refusal, with the options of its answers.
fn questions(refusal: &str) -> Vec<(String, Vec<String>)> {
    let mut all = Vec::<(String, Vec<String>)>::new();
    for line in refusal.lines() {
        if let Some(answer) = line.strip_prefix("       ") {
            let options = answer.split("   ").next().unwrap();
            all.last_mut().unwrap().1.push(options.into());
        } else if let Some((number, text)) = line.split_once(". ")
            && number.trim().parse::<u32>().is_ok()
        {
            all.push((text.into(), Vec::new()));
        }
    }
    all
}

/// Follows every answer to every question. Each must settle its question, and end in no error.
#[track_caller]
fn follow(refusal: &str, run: impl Fn(&str) -> Finished) {
    for question in questions(refusal) {
        for answer in &question.1 {
            let Finished { code, err, .. } = run(&answer.replace("=ROLE", "=mtbf"));
            let left = questions(&err);
            let is_further = code == Some(0) || !(left.is_empty() || left.contains(&question));
            assert!(is_further, "{refusal}\nafter {answer}\n{err}");
        }
    }
}

#[track_caller]
fn refuses(file: impl AsRef<[u8]>, options: &str, cause: &str) {
    let Finished { code, out, err } = import(&file, options);
    let text = String::from_utf8_lossy(file.as_ref());
    assert!(
        code == Some(1) && err.contains(cause) && out.is_empty(),
        "{text}\n{err}\n{out}"
    );
    follow(&err, |answer| import(&file, &format!("{options} {answer}")));
}

/// Checks that the file is asked about, that this answer is offered, and what it gives.
#[track_caller]
fn asks(file: impl AsRef<[u8]>, options: &str, answer: &str, availability: f64) {
    refuses(&file, options, answer);
    gives(&file, &format!("{options} {answer}"), availability, "");
}

#[test]
fn each_kind_of_file_gives_its_value() {
    let folder = "tests/fixtures/import/kinds";
    let cases = std::fs::read_to_string(format!("{folder}/expected.json")).unwrap();
    for case in serde_json::from_str::<Vec<serde_json::Value>>(&cases).unwrap() {
        let name = case["file"].as_str().unwrap();
        let options = case["options"].as_str().unwrap();
        let file = std::fs::read(format!("{folder}/{name}")).unwrap();
        let mut value = case["availability"].as_f64();
        let answer = match &name[..2] {
            "02" => "--column 'Failure rate=lambda:1/y'",
            "03" => "--keep 5",
            "04" => "--decimal comma",
            "08" => "--ignore-rest",
            "14" => "--column P=ignore --column Q=ignore",
            "16" => "--skip 3",
            "24" => "--graph after",
            "07" => {
                // A great circle is written to 0.1 km.
                value = Some(part(3.0 * 0.0758 / 8760.0, 12.0) * 0.999);
                "--edge p=0.999"
            }
            "22" | "26" => {
                let cause = if name.ends_with("csv") {
                    "line 2: a quote opens here"
                } else {
                    "degrees"
                };
                refuses(&file, options, cause);
                continue;
            }
            _ => "",
        };
        if !answer.is_empty() {
            refuses(&file, options, "question");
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

#[test]
fn one_refusal_lists_every_question() {
    let file =
        "Tag,MTBF (y),MTTR,Weight\nPump,2,3,900\nFan,TBD,1,80\nMeter total,9,1,70\nValve,12,1,60\n";
    let Finished { err, .. } = import(file, "");
    let likeliest = Vec::from_iter(
        questions(&err)
            .into_iter()
            .map(|(_, mut answers)| answers.remove(0)),
    );
    assert_eq!(
        likeliest,
        [
            "--column MTTR=mttr:h",
            "--skip 4",
            "--read TBD=1",
            "--ignore-rest"
        ],
        "{err}"
    );
    let parts = [(2.0, 3.0), (1.0, 1.0), (12.0, 1.0)]
        .map(|(years, mttr)| part(1.0 / (years * 8760.0), mttr));
    gives(file, &likeliest.join(" "), parts.iter().product(), "");
}

#[test]
fn a_command_without_the_options_prints_the_import_to_run() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| {
        shell(
            &format!("cd '{}' && {line}", folder.path().display()),
            "From,To,km\nA,B,1000\n",
        )
    };
    let refused = run("cat > 'my links.csv' && nubar eval 'my links.csv' --check");
    let line = refused.err.lines().last().unwrap().trim();
    assert_eq!(
        line,
        "nubar import 'my links.csv' --cuts 3 --repair 12h > scenario.yaml"
    );
    assert!(refused.code == Some(1) && refused.out.is_empty());
    let found = json(
        "nubar eval -",
        &run(&format!("{line} && cat scenario.yaml")).out,
    );
    assert!((found["availability"].as_f64().unwrap() - part(3.0 / 8760.0, 12.0)).abs() < 1e-14);
}

/// A file that is asked about must name its cause, and every answer must lead further. The file's value,
/// if it has one, must come without a question or from the likeliest answers.
#[test]
fn each_file_that_was_misread_gives_its_value_or_a_fair_question() {
    let folder = "tests/fixtures/import/questions";
    let cases = std::fs::read_to_string(format!("{folder}/expected.json")).unwrap();
    for case in serde_json::from_str::<Vec<serde_json::Value>>(&cases).unwrap() {
        let call = format!(
            "{} {}",
            case["file"].as_str().unwrap(),
            case["options"].as_str().unwrap()
        );
        let run =
            |answers: &str| shell(&format!("cd {folder} && nubar import {call} {answers}"), "");
        let mut found = run("");
        if found.code != Some(0) {
            let pattern =
                fancy_regex::Regex::new(case["or_a_refusal_with"].as_str().expect(&call)).unwrap();
            assert!(
                pattern.is_match(&found.err).unwrap(),
                "{call}\n{}",
                found.err
            );
            follow(&found.err, run);
            // A table of how long each load lasts has no order, and so makes no profile.
            let answers = match &call[..2] {
                _ if case["availability"].is_null() || call.contains(" 42-") => continue,
                "51" => "--column 2=total_capacity".into(),
                "62" => "--read '>60,000 h=60,000 h' --decimal point".into(),
                "72" => "--keep 3".into(),
                _ if call.contains(" 41-") => "--demand-column MW".into(),
                _ => Vec::from_iter(
                    questions(&found.err)
                        .into_iter()
                        .map(|(_, mut answers)| answers.remove(0)),
                )
                .join(" "),
            };
            found = run(&answers);
        }
        assert!(
            found.code == Some(0) && !case["availability"].is_null(),
            "{call}\n{}",
            found.err
        );
        let results = json("nubar eval -", &found.out);
        for key in ["availability", "failure_frequency"]
            .iter()
            .filter(|key| !case[key].is_null())
        {
            let ratio = results[key].as_f64().unwrap() / case[key].as_f64().unwrap();
            assert!((ratio - 1.0).abs() < 1e-11, "{call}: {key} {ratio}");
        }
    }
}

#[test]
fn a_price_is_the_cost_of_one_copy() {
    for (header, prices, costs) in [
        (
            "Unit price (EUR)",
            ["1200.5", "80"],
            ["1200.5 EUR", "80 EUR"],
        ),
        ("Cost", ["\"$1,200.50\"", "$80"], ["1200.50 $", "80 $"]),
    ] {
        let file = format!(
            "Tag,MTBF (h),MTTR (h),Qty,{header}\nPump,2000,3,2,{}\nFan,900,1,1,{}\n",
            prices[0], prices[1]
        );
        let Finished { out, err, .. } = import(&file, "");
        assert!(
            costs
                .iter()
                .all(|cost| out.replace('"', "").contains(&format!("cost: {cost}"))),
            "{out}{err}"
        );
    }
    assert!(
        !import("from,to,p,cost\nA,B,0.9,10\nB,C,0.9,20\n", "--ignore-rest")
            .out
            .contains("cost")
    );
}
