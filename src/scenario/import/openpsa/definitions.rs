//! What an Open-PSA file defines, and which definition a name means where it stands.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::text::quoted;

pub type Element<'a> = roxmltree::Node<'a, 'a>;

const CONTAINERS: [&str; 3] = ["define-fault-tree", "define-component", "model-data"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Gate,
    Basic,
    House,
    /// A basic event that a common-cause group defines.
    Member,
    Group,
    Parameter,
}

pub struct Definition<'a> {
    pub sort: Sort,
    /// The name, with the path of its containers if it is private.
    pub name: String,
    /// The defining element. For a member, that is its group's.
    pub element: Element<'a>,
}

#[derive(Default)]
pub struct Definitions<'a> {
    pub all: Vec<Definition<'a>>,
    /// Events and parameters may have the same names, so the key says whether it is a parameter.
    by_name: FxHashMap<(bool, String), usize>,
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

/// Returns an error on the element's line, which names the definition that it is in.
pub fn refuse(element: Element, cause: impl std::fmt::Display) -> Error {
    let line = element.document().text_pos_at(element.range().start).row as usize;
    let owner = element
        .ancestors()
        .find(|outer| tag(*outer).starts_with("define-"));
    let owner = owner.map(|owner| {
        format!(
            "{} {}: ",
            tag(owner)["define-".len()..].replace('-', " "),
            quoted(name_of(owner))
        )
    });
    Error::new(format!("{}{cause}", owner.unwrap_or_default())).on_line(line)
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
    pub fn read(root: Element<'a>) -> Result<Self> {
        let mut definitions = Definitions::default();
        definitions.add_all(root)?;
        Ok(definitions)
    }

    fn add_all(&mut self, container: Element<'a>) -> Result<()> {
        for element in content(container) {
            match tag(element) {
                "define-gate" => self.add(Sort::Gate, element, element)?,
                "define-basic-event" => self.add(Sort::Basic, element, element)?,
                "define-house-event" => self.add(Sort::House, element, element)?,
                "define-parameter" => self.add(Sort::Parameter, element, element)?,
                "define-CCF-group" => {
                    self.add(Sort::Group, element, element)?;
                    let members = content(element).filter(|child| tag(*child) == "members");
                    members
                        .flat_map(content)
                        .try_for_each(|member| self.add(Sort::Member, member, element))?;
                }
                inner if CONTAINERS.contains(&inner) => self.add_all(element)?,
                other => {
                    return Err(refuse(
                        element,
                        format!(
                            "<{other}> is not supported; give a file with only fault trees and their data"
                        ),
                    ));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, sort: Sort, named: Element<'a>, element: Element<'a>) -> Result<()> {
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
        let is_parameter = sort == Sort::Parameter;
        // A group is never named, but becomes a shared part and so needs a name to itself.
        if sort != Sort::Group {
            if self
                .by_name
                .insert((is_parameter, name.clone()), index)
                .is_some()
            {
                return Err(refuse(
                    named,
                    format!("{} is defined twice; rename or remove one", quoted(own)),
                ));
            }
            self.by_name.entry((is_parameter, full)).or_insert(index);
        }
        self.all.push(Definition {
            sort,
            name,
            element,
        });
        Ok(())
    }

    pub fn has_event(&self, name: &str) -> bool {
        self.by_name.contains_key(&(false, name.into()))
    }

    /// Returns the index of what a reference names: the nearest definition in the containers around
    /// it.
    pub fn resolve(&self, reference: Element) -> Result<usize> {
        let scopes = scopes(reference);
        let name = name_of(reference);
        let is_parameter = tag(reference) == "parameter";
        let known = |from: usize| {
            self.by_name
                .get(&(is_parameter, qualified(&scopes[from..], name)))
                .copied()
        };
        (0..=scopes.len()).find_map(known).ok_or_else(|| {
            refuse(reference, format!("{} is not defined; if the model is in several files, join them inside one <opsa-mef>", quoted(name)))
        })
    }
}
