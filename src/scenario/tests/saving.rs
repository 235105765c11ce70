//! A save changes what was edited, and nothing else.

use proptest::prelude::*;

use crate::error::Key;
use crate::scenario::document::reads_alike;
use crate::scenario::encoding::decode;
use crate::scenario::{Document, Node, samples, yaml};
use crate::testing::seeded;

const STYLED: &str = "\
# Süd — station
%YAML 1.2
---
Name: 'Pumps'   # single
x-usual: &usual {MTTR: 30 min, p: \"0.99\"}
system:
  kind: series
  components:
  # the old ones
  - 0.90    # first
  - name: B
    mtbf: 2.5y  # über

    mttr: 4 h
  # the new ones
  - *usual
  - {<<: *usual, name: D}
  - {
      p: 0.5,  # inner
      mu: 1
    }
# the end
";

fn path(text: &str) -> Vec<Key> {
    text.split('.')
        .map(|key| key.parse::<usize>().map_or(key.into(), Key::from))
        .collect()
}

fn saved(source: &str, edit: impl Fn(&Node) -> Node) -> String {
    let document = Document::parse(source.into()).unwrap();
    let (written, is_faithful) = document.with_root(edit(&document.root)).rendered().unwrap();
    assert!(is_faithful, "{}", written.source());
    assert!(reads_alike(
        &yaml::parse(written.source()).unwrap(),
        &edit(&document.root)
    ));
    written.source().into()
}

#[test]
fn changing_one_value_changes_one_line() {
    let cases = [
        ("name", "Fans", "'Pumps'", "'Fans'"),
        (
            "system.components.0",
            "0.99999999999999999999",
            "0.90 ",
            "0.99999999999999999999 ",
        ),
        ("system.components.1.MTBF", "3 y", "2.5y", "3 y"),
        (
            "system.components.2.p",
            "0.8",
            "- *usual",
            "- {MTTR: 30 min, p: 0.8}",
        ),
        (
            "system.components.3.p",
            "0.8",
            "name: D}",
            "name: D, p: 0.8}",
        ),
        ("system.components.4.p", "2/3", "0.5,", "2/3,"),
        (
            "system.components.1.name",
            "a, b: #c",
            "name: B",
            "name: 'a, b: #c'",
        ),
    ];
    for (place, value, old, new) in cases {
        assert_eq!(
            saved(STYLED, |root| root.with_at(&path(place), value.into())),
            STYLED.replace(old, new)
        );
    }
}

#[test]
fn rows_take_their_comments_along() {
    let first = "  # the old ones\n  - 0.90    # first\n";
    let rows = |change: fn(&mut imbl::Vector<Node>)| {
        saved(STYLED, |root| {
            let mut rows = root.at(&path("system.components")).items();
            change(&mut rows);
            root.with_at(&path("system.components"), rows.into())
        })
    };
    assert_eq!(
        rows(|rows| rows.insert(1, "0.7".into())),
        STYLED.replace("# first\n", "# first\n  - 0.7\n")
    );
    assert_eq!(
        rows(|rows| drop(rows.remove(2))),
        STYLED.replace("  - *usual\n", "")
    );
    assert_eq!(
        rows(|rows| rows.swap(0, 1)),
        STYLED
            .replace(first, "")
            .replace("4 h\n", &format!("4 h\n{first}"))
    );
}

#[test]
fn editing_or_removing_an_anchor_leaves_its_aliases_as_they_read() {
    let source = "system:\n  components:\n    - &a {p: 0.9}  # one\n    - *a  # two\n";
    let edited = saved(source, |root| {
        root.with_at(&path("system.components.0.p"), "0.5".into())
    });
    assert_eq!(
        edited,
        "system:\n  components:\n    - &a {p: 0.5}  # one\n    - {p: 0.9}  # two\n"
    );
    assert!(saved(STYLED, |root| root.with("x-usual", Node::Null)).contains("# über"));
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let utf16: Vec<u8> = "\u{feff}a: é\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        &b"a: \xe9\r\n"[..],
        b"\xef\xbb\xbfa: \xc3\xa9\n",
        &utf16,
        &utf16[2..],
    ] {
        let (text, format) = decode(bytes).unwrap();
        assert_eq!(
            (text.as_str(), &format.encode(&text, &[])[..]),
            ("a: é\n", bytes)
        );
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_edits_are_saved_in_place_and_can_be_replayed(
        source in 0..=samples::ALL.len(),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..5, "\\PC{0,5}|[ -@\\n\\t\\x00]{0,4}"), 1..4),
    ) {
        let source = samples::ALL.get(source).map_or(STYLED, |(_, text)| text);
        let edit = |root: Node, (pick, how, text): &(prop::sample::Index, i32, String)| {
            let all = super::mutation::paths(&root);
            let place = pick.get(&all);
            let parent = &place[..place.len() - 1];
            let mut rows = root.at(&place[..place.len() - 1]).items();
            match (how, &place[place.len() - 1]) {
                (0, &Key::Index(index)) => drop(rows.remove(index)),
                (1, &Key::Index(index)) => rows.insert(index, rows[rows.len() - 1].clone()),
                (0, _) if place.len() > 1 => return root.with_at(place, Node::Null),
                (1, _) => {
                    return root.with_at(
                        parent,
                        root.at(parent).with(
                            "added",
                            Node::list([Node::map([("p", text.as_str().into())])]),
                        ),
                    );
                }
                (2, _) => return root.with_at(place, Node::map([("p", text.as_str().into())])),
                _ => return root.with_at(place, text.as_str().into()),
            }
            root.with_at(parent, rows.into())
        };
        let written = saved(source, |root| edits.iter().fold(root.clone(), edit));
        prop_assert_eq!(written.lines().next(), source.lines().next());
        let document = Document::parse(source.into()).unwrap();
        let edited = document.with_root(edits.iter().fold(document.root.clone(), edit));
        prop_assert_eq!(
            document.with_edits(&edited.edits()).unwrap().root,
            edited.root
        );
    }
}

#[test]
fn only_the_aliases_of_a_changed_anchor_are_written_out() {
    let source = "x-pump: &pump {mttf: 9}  # sheet C\nrows:\n  - {<<: *pump}\n  - {p: &p 0.99}\n  - {mu: 1, p: *p}\n";
    assert_eq!(
        saved(source, |root| root.with_at(&path("rows.1.p"), "0.5".into())),
        source.replace("0.99", "0.5").replace("*p}", "0.99}")
    );
    let without = |root: &Node| {
        root.with(
            "rows",
            Node::list([0, 2].map(|row| root.get("rows").item(row).clone())),
        )
    };
    assert_eq!(
        saved(source, without),
        source
            .replace("  - {p: &p 0.99}\n", "")
            .replace("*p}", "0.99}")
    );
}

#[test]
fn a_rows_own_comment_goes_when_it_goes() {
    let source = "rows:\n  # north\n  - 1\n  # south\n  - 2\n  # spare\n  - 3\n";
    assert_eq!(
        saved(source, |root| root
            .with("rows", Node::list(["1".into(), "3".into()]))),
        source.replace("  # south\n  - 2\n", "")
    );
}

#[test]
fn a_json_file_stays_json() {
    let source = "{\n \"rows\": [{\"q\": 0.1, \"mttr\": 2}]\n}";
    let row = Node::map([
        ("p", "0.99999999999999999999".into()),
        ("mttr", "30 min".into()),
        ("name", "007".into()),
    ]);
    let written = saved(source, |root| {
        root.with("rows", Node::list([row.clone(), row.clone()]))
    });
    let json: serde_json::Value = serde_json::from_str(&written).unwrap();
    assert_eq!(
        json["rows"][1],
        serde_json::json!({"p": 1.0, "mttr": "30 min", "name": "007"})
    );
}

#[test]
fn rows_in_brackets_take_their_comments_along() {
    let list = |rows: &str| format!("components: [ # all\n{rows}]\n");
    let source = list("  0.9, # pump\n  # old\n  0.8,  # valve\n  0.7 # fan\n");
    type Change = fn(&mut imbl::Vector<Node>);
    let cases: [(Change, &str); 4] = [
        (
            |rows| drop(rows.remove(0)),
            "  # old\n  0.8,  # valve\n  0.7 # fan\n",
        ),
        (
            |rows| drop(rows.remove(2)),
            "  0.9, # pump\n  # old\n  0.8  # valve\n",
        ),
        (
            |rows| rows.swap(1, 2),
            "  0.9, # pump\n  0.7, # fan\n  # old\n  0.8  # valve\n",
        ),
        (
            |rows| rows.insert(1, "0.5".into()),
            "  0.9, # pump\n  0.5,\n  # old\n  0.8,  # valve\n  0.7 # fan\n",
        ),
    ];
    for (change, expected) in cases {
        let edit = |root: &Node| {
            let mut rows = root.get("components").items();
            change(&mut rows);
            root.with("components", rows.into())
        };
        assert_eq!(saved(&source, edit), list(expected));
    }
}

#[test]
fn untouched_lines_keep_their_ends_their_spaces_and_their_escapes() {
    let old = "# a\r\nname: Saint-\u{a0}Denis\nrows:\r\n\u{a0}\u{a0}-\u{a0}0.9\n\u{a0}\u{a0}- 0.8\r\nx: \"\\ud83d\\ude00\"\n";
    let (text, format) = decode(old.as_bytes()).unwrap();
    let text = saved(&text, |root| root.with_at(&path("rows.0"), "0.5".into()));
    assert_eq!(
        format.encode(&text, old.as_bytes()),
        old.replace("0.9", "0.5").as_bytes()
    );
}

#[test]
fn a_copied_name_keeps_its_quotes() {
    let twice = |root: &Node| {
        root.with(
            "rows",
            Node::list(
                root.get("rows")
                    .iter()
                    .flat_map(|row| [row.clone(), row.clone()]),
            ),
        )
    };
    let text = saved("rows:\n  - {name: \"NO\", p: 0.90}\n", twice);
    assert!(
        text.ends_with("  - {name: \"NO\", p: 0.90}\n  - {name: \"NO\", p: 0.90}\n"),
        "{text}"
    );
}
