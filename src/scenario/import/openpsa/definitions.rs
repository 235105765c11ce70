//! This module finds what an Open-PSA file defines, and which definition a name means where it
//! stands.

use rustc_hash::FxHashMap;

use super::fault::{Checked, refuse};
use crate::text::quoted;

pub type Element<'a> = roxmltree::Node<'a, 'a>;

const CONTAINERS: [&str; 3] = ["define-fault-tree", "define-component", "model-data"];
/// A model may have these beside its fault trees and their data.
const OTHERS: [&str; 10] = [
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
    "define-alignment",
    "define-substitution",
    "define-extern-library",
    "define-extern-function",
];
const EVENTS: [Sort; 3] = [Sort::Gate, Sort::Basic, Sort::House];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Gate,
    Basic,
    House,
    /// The common-cause group of this index defines the basic event.
    Member(usize),
    Group,
    Parameter,
}

pub struct Definition<'a> {
    pub sort: Sort,
    /// A private name has the path of its containers.
    pub name: String,
    /// This element defines the name. For a member, it is its group's.
    pub element: Element<'a>,
}

#[derive(Default)]
pub struct Definitions<'a> {
    pub all: Vec<Definition<'a>>,
    /// These event trees and other elements are no part of a fault tree.
    pub others: Vec<Element<'a>>,
    /// Definitions of different sorts may have the same name.
    by_name: FxHashMap<(Sort, String), usize>,
    /// Each name that is defined twice has its second definition here, by the index of the first.
    repeats: FxHashMap<usize, Element<'a>>,
}

pub fn tag<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

pub fn name_of<'a>(element: Element<'a>) -> &'a str {
    element.attribute("name").unwrap_or_default().trim()
}

/// Returns the child elements that bear on the model.
pub fn content<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    element
        .children()
        .filter(|child| child.is_element() && !matches!(tag(*child), "label" | "attributes"))
}

pub fn only_child(element: Element<'_>) -> Checked<'_, Element<'_>> {
    let children: Vec<Element> = content(element).take(2).collect();
    match (&children[..], tag(element)) {
        ([only], _) => Ok(*only),
        (_, "define-gate") => Err(refuse(
            element,
            "it needs exactly one formula, such as <or>",
        )),
        _ => Err(refuse(
            element,
            "it needs exactly one value, such as <float value=\"0.001\"/>",
        )),
    }
}

pub fn constant(element: Element<'_>) -> Checked<'_, bool> {
    match element.attribute("value").map(str::trim) {
        Some("true" | "1") => Ok(true),
        Some("false" | "0") => Ok(false),
        _ => Err(refuse(element, "its value must be true or false")),
    }
}

/// Returns whether a house event has happened. One without a value has not.
pub fn house_state(definition: Element<'_>) -> Checked<'_, bool> {
    content(definition).next().map_or(Ok(false), constant)
}

/// Returns the names of the containers around an element, innermost first.
fn scopes<'a>(element: Element<'a>) -> Vec<&'a str> {
    let containers = element
        .ancestors()
        .filter(|outer| CONTAINERS[..2].contains(&tag(*outer)));
    containers.map(name_of).collect()
}

fn qualified(scopes: &[&str], name: &str) -> String {
    scopes
        .iter()
        .rev()
        .copied()
        .chain([name])
        .collect::<Vec<&str>>()
        .join(".")
}

impl<'a> Definitions<'a> {
    /// Reads the definitions of all the model's files.
    pub fn read(roots: &[Element<'a>]) -> Checked<'a, Self> {
        let mut definitions: Definitions = Definitions::default();
        roots
            .iter()
            .try_for_each(|root| definitions.add_all(*root))?;
        Ok(definitions)
    }

    fn add_all(&mut self, container: Element<'a>) -> Checked<'a, ()> {
        for element in content(container) {
            match tag(element) {
                "define-gate" => self.add(Sort::Gate, element, element)?,
                "define-basic-event" => self.add(Sort::Basic, element, element)?,
                "define-house-event" => self.add(Sort::House, element, element)?,
                "define-parameter" => self.add(Sort::Parameter, element, element)?,
                "define-CCF-group" => {
                    let sort = Sort::Member(self.all.len());
                    self.add(Sort::Group, element, element)?;
                    let members = content(element).filter(|child| tag(*child) == "members");
                    members
                        .flat_map(content)
                        .try_for_each(|member| self.add(sort, member, element))?;
                }
                inner if CONTAINERS.contains(&inner) => self.add_all(element)?,
                other if OTHERS.contains(&other) => self.others.push(element),
                "include" => {
                    return Err(refuse(
                        element,
                        "<include> is not followed; remove it, and name all the files to \
                            nubar import",
                    ));
                }
                other => {
                    return Err(refuse(
                        element,
                        format!(
                            "<{other}> is no part of an Open-PSA model; correct it or remove it"
                        ),
                    ));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, sort: Sort, named: Element<'a>, element: Element<'a>) -> Checked<'a, ()> {
        let own = name_of(named);
        if own.is_empty() {
            return Err(refuse(named, "this has no name; give it one"));
        }
        let is_private = element
            .ancestors()
            .find_map(|outer| outer.attribute("role"))
            == Some("private");
        let full = qualified(&scopes(element), own);
        let name = if is_private {
            full.clone()
        } else {
            own.to_string()
        };
        let index = self.all.len();
        let named_as = match sort {
            Sort::Member(_) => Sort::Basic,
            _ => sort,
        };
        // Nothing refers to a group, so its name may be used twice.
        if sort != Sort::Group {
            let first = *self
                .by_name
                .entry((named_as, name.clone()))
                .or_insert(index);
            if first != index {
                self.repeats.insert(first, named);
                return Ok(());
            }
            self.by_name.entry((named_as, full)).or_insert(index);
        }
        self.all.push(Definition {
            sort,
            name,
            element,
        });
        Ok(())
    }

    pub fn has_event(&self, name: &str) -> bool {
        EVENTS
            .iter()
            .any(|sort| self.by_name.contains_key(&(*sort, name.into())))
    }

    /// Returns what a reference may mean: the definitions of these sorts in the nearest container
    /// around it that has any.
    fn nearest(&self, reference: Element, sorts: &[Sort]) -> Option<Vec<usize>> {
        let scopes = scopes(reference);
        let within = |from: usize| -> Vec<usize> {
            let name: String = qualified(&scopes[from..], name_of(reference));
            sorts
                .iter()
                .filter_map(|sort| self.by_name.get(&(*sort, name.clone())).copied())
                .collect()
        };
        let found = (0..=scopes.len())
            .map(within)
            .find(|found| !found.is_empty())?;
        // A public name belongs to the whole model, whichever container defines it.
        let is_public = found
            .iter()
            .all(|index| self.all[*index].name == name_of(reference));
        Some(if is_public {
            within(scopes.len())
        } else {
            found
        })
    }

    /// Returns the index of what a reference names. Its type chooses among events of one name.
    pub fn resolve(&self, reference: Element<'a>) -> Checked<'a, usize> {
        let event = |sort: Sort| {
            self.nearest(reference, &[sort])
                .or_else(|| self.nearest(reference, &EVENTS))
        };
        let found: Option<Vec<usize>> = match reference.attribute("type").unwrap_or(tag(reference))
        {
            "parameter" => self.nearest(reference, &[Sort::Parameter]),
            "gate" => event(Sort::Gate),
            "basic-event" => event(Sort::Basic),
            "house-event" => event(Sort::House),
            _ => self.nearest(reference, &EVENTS),
        };
        let cause = match found.as_deref() {
            Some(&[only]) => return self.check_single(only).map(|()| only),
            Some(_) => {
                "names events of several types; write <gate>, <basic-event> or \
                    <house-event> for the one that is meant"
            }
            None => {
                "is not defined; if the model is in several files, name them all to nubar import"
            }
        };
        Err(refuse(
            reference,
            format!("{} {cause}", quoted(name_of(reference))),
        ))
    }

    /// Fails if the name of this definition has another.
    pub fn check_single(&self, index: usize) -> Checked<'a, ()> {
        self.repeats.get(&index).map_or(Ok(()), |second| {
            Err(refuse(
                *second,
                format!(
                    "{} is defined twice; rename or remove one",
                    quoted(name_of(*second))
                ),
            ))
        })
    }
}
