//! This layer offers to create the shared parts that an edit names, before the edit is made.

use std::rc::Rc;

use super::prompt::Prompt;
use crate::error::Result;
use crate::scenario::Node;
use crate::tui::app::App;
use crate::tui::sheet::Sheet;

/// Makes the edit on a sheet that has all the parts, and commits both as one step.
pub type Finish = Rc<dyn Fn(&mut App, Sheet) -> Result<()>>;

/// Asks for the figures of each name that is not a shared part's yet.
pub fn define(app: &mut App, sheet: Sheet, names: &[String], finish: Finish) -> Result<()> {
    let Some(name) = names
        .iter()
        .find(|name| sheet.shared_row(name).is_none())
        .cloned()
    else {
        return finish(app, sheet);
    };
    sheet.check_shared_name(&name, None)?;
    if let Some(near) = sheet.shared_nearly(&name) {
        app.status
            .say(format!("{name} is new; did you mean {near}? Esc goes back"));
    }
    let title = format!("New shared part {name}: MTTF, MTTR as 8 y, 24 h or 99.9%, 1 h");
    let names = names.to_vec();
    // Ducts and zones tend to be alike, so the last one's values are offered.
    let last: &Node = sheet
        .shared_parts()
        .last()
        .map_or(&Node::Null, |(_, part)| part);
    let offered: String = match (last.as_text(), Vec::from_iter(last.keys()).as_slice()) {
        (Some(p), _) => p.into(),
        (_, ["p"] | ["mttf", "mttr"]) => Vec::from_iter(
            last.entries()
                .iter()
                .filter_map(|(_, value)| value.as_text()),
        )
        .join(", "),
        (_, ["p", "mttr"])
            if let Some(p) = last.get("p").as_text().filter(|p| p.ends_with('%')) =>
        {
            format!("{p}, {}", last.get("mttr").as_text().unwrap_or_default())
        }
        _ => String::new(),
    };
    let submit = move |app: &mut App, figures: &str| {
        let mut sheet = sheet.clone();
        sheet.define_shared(&name, figures)?;
        define(app, sheet, &names, finish.clone())
    };
    Prompt::new(&title, submit).offering(&offered).open(app);
    Ok(())
}
