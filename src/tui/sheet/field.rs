//! What stands in one cell of a sheet, and how typed text gets into the document.

use compact_str::CompactString;

use super::part::PartField;
use super::{Origin, Sheet, Shown, templates};
use crate::error::{Key, Result, bail};
use crate::model::Part;
use crate::scenario::Node;
use crate::scenario::build::{KINDS, kind_of, matrix, network};
use crate::text::{position, unknown};

/// What a single value must look like.
#[derive(Clone, Debug)]
pub enum Form {
    Text,
    /// Text that cannot be left out.
    Word,
    Count {
        least: usize,
    },
    Quantity,
    /// The first is what no value means.
    Choice(Vec<String>),
    Coordinate,
    Entry,
    /// Items with commas between them.
    List,
}

#[derive(Clone, Debug)]
pub enum Field {
    Blank,
    /// `absent` is shown where there is no value.
    Value {
        path: Vec<Key>,
        form: Form,
        absent: &'static str,
    },
    Part(PartField),
    Kind,
    Size,
    Block(CompactString),
    NodeName(usize),
    Terminal(usize),
}

impl Field {
    pub fn choices(&self) -> Option<Vec<String>> {
        match self {
            Field::Value {
                form: Form::Choice(options),
                ..
            } => Some(options.clone()),
            Field::Terminal(_) => Some(vec!["no".into(), "yes".into()]),
            Field::Kind => Some(KINDS.map(String::from).into()),
            _ => None,
        }
    }
}

impl Sheet {
    pub fn show(&self, row: usize, column: usize, width: usize) -> Shown {
        match self.field(row, column) {
            Field::Blank => Shown::new("·", Origin::Absent),
            Field::Part(part) => part.show(&self.root, &self.scope, width),
            Field::Kind => Shown::new(kind_of(self.system()).unwrap_or("?"), Origin::Given),
            Field::Size => match self.system().get("n").as_text() {
                Some(n) => Shown::new(n, Origin::Given),
                None => Shown::new(self.n().to_string(), Origin::Derived),
            },
            Field::Block(name) => Shown::new(
                format!(
                    "▸{}",
                    kind_of(self.root.get("blocks").get(&name)).unwrap_or("?")
                ),
                Origin::Derived,
            ),
            Field::NodeName(node) => Shown::new(self.plan().names[node].as_str(), Origin::Given),
            Field::Terminal(node) if self.plan().terminals[node] => {
                Shown::new("yes", Origin::Given)
            }
            Field::Terminal(_) => Shown::new("no", Origin::Inherited),
            Field::Value { path, form, absent } => match (self.root.at(&path), form) {
                (Node::Null, Form::Choice(options)) if absent.is_empty() => Shown::new(
                    options.first().cloned().unwrap_or_default(),
                    Origin::Inherited,
                ),
                (Node::Null, Form::Count { .. }) if absent == "1" => {
                    Shown::new(absent, Origin::Inherited)
                }
                (Node::Null, _) => Shown::new(absent, Origin::Absent),
                (Node::Text(text), _) => Shown::new(text.trim(), Origin::Given),
                (list, _) => Shown::new(
                    list.iter()
                        .take(1000)
                        .filter_map(Node::as_text)
                        .collect::<Vec<&str>>()
                        .join(", "),
                    Origin::Given,
                ),
            },
        }
    }

    /// The cell's text for editing or copying.
    pub fn text(&self, row: usize, column: usize) -> String {
        Some(self.show(row, column, 24))
            .filter(|shown| shown.origin != Origin::Absent)
            .map(|shown| shown.text)
            .unwrap_or_default()
    }

    /// Puts typed text in a cell. Gives the part that results, if the cell is a plain part's.
    ///
    /// The sheet's layout is still right afterwards only if the cell is a part's.
    pub fn write(&mut self, row: usize, column: usize, text: &str) -> Result<Option<Part>> {
        self.isolate(row, column);
        let text = text.trim();
        match self.field(row, column) {
            Field::Blank | Field::Block(_) => bail!("there is nothing to edit here"),
            Field::Part(field) => {
                let (root, part) = field.write(&self.root, &self.scope, text)?;
                self.root = root;
                return Ok(part);
            }
            Field::Value { path, form, .. } => {
                self.root = self.root.with_at(&path, self.checked(&form, text)?)
            }
            Field::Kind => {
                let kind = position(KINDS.into_iter(), text)
                    .ok_or_else(|| unknown("kind", text, KINDS))?;
                self.set_system(templates::converted(self.system(), KINDS[kind]));
            }
            Field::Size => self.resize(text)?,
            Field::NodeName(node) => self.rename_node(node, text)?,
            Field::Terminal(node) => self.set_terminal(
                node,
                matches!(
                    text.to_lowercase().as_str(),
                    "yes" | "y" | "1" | "true" | "x"
                ),
            )?,
        }
        Ok(None)
    }

    fn checked(&self, form: &Form, text: &str) -> Result<Node> {
        let node = Node::from(text);
        match form {
            Form::Word | Form::Entry | Form::List if text.is_empty() => {
                bail!("this cannot be empty")
            }
            _ if text.is_empty() => return Ok(Node::Null),
            Form::Text | Form::Word => {}
            Form::Count { least } => drop(self.scope.count(&node, *least)?),
            Form::Quantity => drop(self.scope.quantity(text, None)?),
            Form::Coordinate => drop(network::read_coordinate(text)?),
            Form::Entry => matrix::check_entry(text, &self.scope)?,
            Form::List if text.eq_ignore_ascii_case("all") => {}
            Form::List => {
                return Ok(Node::list(
                    text.split(',')
                        .map(str::trim)
                        .filter(|item| !item.is_empty())
                        .map(Node::from),
                ));
            }
            Form::Choice(options) => {
                let known = || options.iter().map(String::as_str);
                return position(known(), text)
                    .map(|index| Node::text(&options[index]))
                    .ok_or_else(|| unknown("choice", text, known()));
            }
        }
        Ok(node)
    }
}
