//! This module reads what a model has beside its fault trees: event trees, phases and
//! substitutions.

use super::definitions::{Definitions, Element, name_of, tag};
use super::fault::{Checked, refuse};
use super::gates::{REFERENCES, Reach};
use crate::scenario::import::{Account, Answer, Options};
use crate::text::{listed, quoted};

/// Says what is not read, and fails if a substitution would change the chosen gate.
pub fn tell<'a>(
    definitions: &Definitions<'a>,
    reach: &Reach,
    options: &Options,
    account: &mut Account,
) -> Checked<'a, ()> {
    let mut unread: Vec<String> = Vec::new();
    for &other in &definitions.others {
        let title = format!(
            "{} {}",
            tag(other)["define-".len()..].replace('-', " "),
            quoted(name_of(other))
        );
        let is_used = |reference: &Element<'a>| {
            REFERENCES.contains(&tag(*reference))
                && definitions
                    .resolve(*reference)
                    .is_ok_and(|index| reach.uses[index] > 0)
        };
        let sets_a_house_event = other
            .descendants()
            .any(|inner| tag(inner) == "set-house-event");
        match tag(other) {
            "define-substitution" if let Some(event) = other.descendants().find(is_used) => {
                return Err(refuse(
                    event,
                    format!(
                        "it changes the cut sets with {}, which is not supported; remove it to \
                    read the fault tree as it stands",
                        quoted(name_of(event))
                    ),
                ));
            }
            "define-alignment" if sets_a_house_event && !options.ignore_rest => {
                let text = format!(
                    "The phases of the {title} cannot be applied. May each house event keep the value of its definition?"
                );
                let answers = [Answer::new("it may", "ignore-rest", "")];
                account.ask(text, answers).with_a_draft();
            }
            _ => unread.push(title),
        }
    }
    if !unread.is_empty() {
        account.note(format!(
            "not read, as they are no part of the fault tree: {}",
            listed(&unread, 12)
        ));
    }
    Ok(())
}
