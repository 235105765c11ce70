//! The manual's steps are typed as they are printed.
//!
//! A table with a column titled Keys is such steps. What is in backticks in the columns after that
//! one must then be on the screen.

use super::Rig;
use crate::tui::Keys;

fn bytes_of(name: &str) -> String {
    let control = |letter: &str| char::from(letter.as_bytes()[0] - b'@').to_string();
    let named = match name {
        "Space" => " ",
        "Enter" => "\r",
        "Tab" => "\t",
        "Shift-Tab" => "\x1b[Z",
        "Esc" => "\x1b",
        "Delete" => "\x1b[3~",
        "Home" => "\x1b[H",
        "End" => "\x1b[F",
        "Up" => "\x1b[A",
        "Down" => "\x1b[B",
        "Right" => "\x1b[C",
        "Left" => "\x1b[D",
        text => return text.strip_prefix("Ctrl-").map_or(text.into(), control),
    };
    named.into()
}

fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// Types a page, and gives how many steps it has and where they lead.
fn follow(page: &str) -> (usize, Rig) {
    let mut rig = Rig::sample("backbone");
    let mut column = None;
    let mut steps = 0;
    for line in page.lines() {
        let cells = Vec::from_iter(line.split('|').map(str::trim));
        if let Some(sample) = line.strip_prefix("nubar sample:") {
            rig = Rig::sample(sample);
        } else if !line.starts_with('|') {
            column = None;
        } else if column.is_none() {
            column = cells.iter().position(|&cell| cell == "Keys");
        } else if let Some((column, keys)) =
            column.and_then(|own| Some((own, quoted(cells[own]).next()?)))
        {
            rig.app.host.keys = Keys::Standard;
            rig.keys(&String::from_iter(keys.split(' ').map(bytes_of)));
            for text in cells[column + 1..].iter().flat_map(|cell| quoted(cell)) {
                rig.shows(text);
            }
            steps += 1;
        }
    }
    (steps, rig)
}

#[test]
fn the_walk_through_works_as_printed() {
    assert!(follow(include_str!("../../../docs/walkthrough.md")).0 >= 12);
}

#[test]
fn the_guide_works_as_printed() {
    let guide = include_str!("../../../docs/guide.md");
    assert_eq!(follow(guide).0, 20);
    let (first_steps, rest) = guide.split_once("```text\n").unwrap();
    let (_, mut rig) = follow(first_steps);
    for line in rest.lines().take_while(|line| *line != "```") {
        rig.shows(line.split("  ").next().unwrap());
    }
}
