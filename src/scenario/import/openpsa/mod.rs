//! Fault trees in the Open-PSA exchange format become blocks and shared parts.
//!
//! An event is a failure, so an OR gate is a series and an AND gate a parallel. What is named more
//! than once becomes a shared part.

mod definitions;
mod deviates;
mod events;
mod fault;
mod files;
mod formulas;
mod gates;
mod others;
mod spelling;
mod values;
mod writer;

#[cfg(test)]
mod tests;

pub use files::read_together;

use roxmltree::Document;

use super::{Account, Options};
use crate::error::{Error, Result};
use crate::scenario::uncertain::UNCERTAIN;
use crate::scenario::{Node, VERSION};
use crate::text::{counted, quoted};
use definitions::{Definition, Definitions, Element, name_of, tag};
use events::Events;
use fault::{Checked, Fault};
use gates::Reach;
use writer::ScenarioWriter;

/// A file's outermost element has this tag.
pub const ROOT: &str = "opsa-mef";

/// Returns the scenario of a model. `further` are its other files, each with its name.
pub fn read(
    first: &Document,
    further: &[(&str, Document)],
    options: &Options,
    account: &mut Account,
) -> Result<Node> {
    let placed = |fault: Fault| -> Error {
        let file = further
            .iter()
            .find(|(_, document)| document.root() == fault.element.document().root());
        file.into_iter()
            .fold(fault.into_error(), |error, (name, _)| error.in_file(name))
    };
    let roots: Vec<Element> = [first]
        .into_iter()
        .chain(further.iter().map(|(_, document)| document))
        .map(Document::root_element)
        .collect();
    let definitions: Definitions = Definitions::read(&roots).map_err(placed)?;
    let top: usize = gates::top_gate(&definitions, options, account)?;
    scenario(&definitions, top, options, account).map_err(placed)
}

fn scenario<'a>(
    definitions: &'a Definitions<'a>,
    top: usize,
    options: &'a Options,
    account: &mut Account,
) -> Checked<'a, Node> {
    let reach = Reach::of(definitions, top)?;
    others::tell(definitions, &reach, options, account)?;
    let events: Events = Events::new(definitions, &reach.used, options, account)?;
    let gate: &Definition = &definitions.all[top];
    let mut writer = ScenarioWriter::new(definitions, reach, events);
    let system: Node = writer.write(&gate.name, gate.element)?;
    account.note(format!(
        "the top event {} is the system's failure: {}, {}",
        quoted(&gate.name),
        counted(writer.blocks.len(), "block"),
        counted(writer.shared.len(), "shared part")
    ));
    writer.events.entries.tell(account);
    let map = |entries: &[(String, Node)]| match entries {
        [] => Node::Null,
        _ => Node::map(
            entries
                .iter()
                .map(|(name, node)| (name.as_str(), node.clone())),
        ),
    };
    let tree = gate
        .element
        .ancestors()
        .filter(|outer| tag(*outer) == "define-fault-tree")
        .map(name_of)
        .last();
    Ok(Node::map([
        ("version", Node::text(VERSION)),
        ("name", tree.unwrap_or(&gate.name).into()),
    ])
    .with("params", map(&writer.events.params))
    .with(UNCERTAIN.key, map(&writer.events.entries.all))
    .with("shared", map(&writer.shared))
    .with("blocks", map(&writer.blocks))
    .with("system", system))
}
