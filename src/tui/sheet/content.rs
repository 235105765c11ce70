//! This module says what stands in one cell of a sheet, and how typed text gets into the document.

use compact_str::CompactString;

use super::part::PartField;
use super::part::nines;
use super::part::{WHOLE, shortened};
use super::{Origin, Sheet, Shown, Tab};
use crate::error::{Key, Result, bail, unknown};
use crate::model::Part;
use crate::number::Quantity;
use crate::scenario::grammar::field::NAME;
use crate::scenario::grammar::field::{BETA, COUNT, REQUIRED, read_coordinate};
use crate::scenario::grammar::operation;
use crate::scenario::grammar::price;
use crate::scenario::grammar::{AllowedParts, Field, Figure, Form, Reference};
use crate::scenario::kinds::{self, KINDS, kind_of, matrix};
use crate::scenario::options;
use crate::scenario::targets;
use crate::scenario::uncertain;
use crate::scenario::{Node, templates};
use crate::text::position;

#[derive(Clone, Debug)]
pub enum Content {
    Blank,
    Value {
        path: Vec<Key>,
        field: Field,
    },
    Part(PartField),
    /// The cell lists the shared parts that the part needs.
    Needs(PartField),
    SharedName(usize),
    /// The cell counts the parts that use a shared one.
    Uses(usize),
    /// The cell holds an entry of a matrix.
    Entry(Vec<Key>),
    Param(CompactString),
    Kind,
    Size,
    Block(CompactString),
    NodeName(usize),
    Terminal(usize),
}

fn param_path(name: &str) -> [Key; 2] {
    ["params".into(), name.into()]
}

fn typed(value: &Node) -> Shown {
    match value {
        Node::Null => Shown::new("?", Origin::Absent),
        Node::Text(text) => Shown::new(text.trim(), Origin::Given),
        list => {
            let items: Vec<&str> = list.iter().take(1000).filter_map(Node::as_text).collect();
            Shown::new(items.join(", "), Origin::Given)
        }
    }
}

impl Sheet {
    /// Returns the choices that Enter steps through, if the cell has any.
    pub fn choices(&self, content: &Content) -> Option<Vec<String>> {
        let choices: Vec<&str> = match content {
            Content::Value { field, .. } if matches!(field.form, Form::MatrixName) => {
                matrix::MATRICES.of(self.system()).keys().collect()
            }
            Content::Value { field, .. } => field.options().into(),
            Content::Terminal(_) => vec!["no", "yes"],
            _ => Vec::new(),
        };
        (!choices.is_empty()).then(|| choices.into_iter().map(String::from).collect())
    }

    /// Gives the failover, the window or the price that a row takes from the defaults.
    fn inherited(&self, path: &[Key], field: &Field) -> Option<Shown> {
        let (_, row) = path.split_last().filter(|_| self.tab != Tab::Settings)?;
        let defaults = self.row_defaults(row);
        let price = defaults
            .cost
            .as_text()
            .filter(|_| field.key == price::COST.key && self.tab != Tab::Options);
        let value = price
            .map(String::from)
            .or_else(|| operation::inherited(field, &defaults))?;
        Some(Shown::new(value, Origin::Inherited))
    }

    /// Returns what a field that is left out shows.
    fn absent(&self, content: &Content, field: &Field) -> Shown {
        match (field.form, self.choices(content)) {
            _ if field.key == "time_unit" => {
                Shown::new(self.scope.unit.symbol(), Origin::Inherited)
            }
            (_, Some(mut choices)) => Shown::new(choices.swap_remove(0), Origin::Inherited),
            _ if field.is_required => Shown::new("?", Origin::Absent),
            _ if field.key == REQUIRED.key => Shown::new("·", Origin::Absent),
            (Form::Limit, _) => Shown::new("any", Origin::Absent),
            (Form::Demand, _) => Shown::new("?", Origin::Absent),
            (Form::Time { usual: "" } | Form::Amount { usual: "" }, _) => {
                Shown::new("·", Origin::Absent)
            }
            (Form::Share { usual } | Form::Time { usual } | Form::Amount { usual }, _) => {
                Shown::new(usual, Origin::Inherited)
            }
            (Form::Count { .. }, _) => Shown::new("1", Origin::Inherited),
            _ => Shown::new("·", Origin::Absent),
        }
    }

    /// Returns what a cell shows in this width. A number that is too long for it is rounded.
    pub fn show(&self, row: usize, column: usize, width: usize) -> Shown {
        let mut shown = self.show_in_full(row, column, width);
        if shown.text.len() > width && width < WHOLE {
            let text = shown.text.replace("availability >= ", "");
            shown.text = if text.len() > width {
                shortened(&text, width).unwrap_or(text)
            } else {
                text
            };
        }
        shown
    }

    fn show_in_full(&self, row: usize, column: usize, width: usize) -> Shown {
        let content = self.content(row, column);
        let root = &self.document.root;
        let name_of = |system: &Node| kind_of(system).map_or("?", |kind| kind.name);
        match content.clone() {
            Content::Blank => Shown::new("·", Origin::Absent),
            Content::Part(part) => {
                let has_one_cell =
                    self.columns[column].is_whole_part() || self.tab == Tab::Settings;
                let reference = if has_one_cell {
                    None
                } else {
                    part.reference(root, &self.scope)
                };
                match reference {
                    Some(Reference::Shared(_)) if part.figure == Figure::Mttf => {
                        Shown::new("shared", Origin::Absent)
                    }
                    Some(Reference::Block(_)) if part.figure == Figure::Mttf => Shown::new(
                        if self.tab == Tab::Shared {
                            "shared"
                        } else {
                            "copy"
                        },
                        Origin::Absent,
                    ),
                    Some(_) if part.figure != Figure::P => Shown::new("·", Origin::Absent),
                    _ => part.show(root, &self.scope, width),
                }
            }
            Content::Needs(part) => part.show_needs(root),
            Content::SharedName(row) => Shown::new(self.shared_name(row), Origin::Given),
            Content::Uses(parts) => Shown::new(parts.to_string(), Origin::Derived),
            Content::Kind => Shown::new(name_of(self.system()), Origin::Given),
            Content::Size => match kinds::strip::N.of(self.system()).as_text() {
                Some(n) => Shown::new(n, Origin::Given),
                None => Shown::new(self.n().to_string(), Origin::Derived),
            },
            Content::Block(name) => Shown::new(
                format!("▸{}", name_of(root.get("blocks").get(&name))),
                Origin::Derived,
            ),
            Content::NodeName(node) => Shown::new(self.sites().names[node].as_str(), Origin::Given),
            Content::Terminal(node) if self.sites().terminals[node] => {
                Shown::new("yes", Origin::Given)
            }
            Content::Terminal(_) => Shown::new("no", Origin::Inherited),
            Content::Value { path, field } if root.at(&path).is_null() => self
                .inherited(&path, &field)
                .unwrap_or_else(|| self.absent(&content, &field)),
            Content::Value { path, field }
                if matches!(field.form, Form::Demand) && self.has_profile() =>
            {
                Shown::new(Sheet::profile_text(root.at(&path)), Origin::Given)
            }
            Content::Value { path, field } if matches!(field.form, Form::Settings) => {
                Shown::new(options::settings_text(root.at(&path)), Origin::Given)
            }
            Content::Value { path, .. } | Content::Entry(path) => typed(root.at(&path)),
            Content::Param(name) => typed(root.at(&param_path(&name))),
        }
    }

    /// Returns the cell's text for editing or copying.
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
        let content = self.content(row, column);
        let set = |sheet: &mut Sheet, path: &[Key], value: Node| {
            sheet.document.root = sheet.document.root.with_at(path, value)
        };
        match content.clone() {
            Content::Blank | Content::Block(_) | Content::Uses(_) => {
                bail!("there is nothing to edit here")
            }
            Content::Needs(part) => self.write_needs(&part, text)?,
            Content::SharedName(row) => self.rename_shared(row, text)?,
            Content::Part(field) => {
                let (root, part) = field.write(&self.document.root, &self.scope, text)?;
                if part.is_none() {
                    self.check_reference(&field, &root)?;
                }
                self.check_reference_stays(&field, column, &root, text)?;
                self.document.root = root;
                return Ok(part);
            }
            Content::Value { path, field } => {
                let value = self.checked(&content, &field, text)?;
                let is_reference =
                    |part: PartField| part.reference(&self.document.root, &self.scope).is_some();
                if field.key == BETA.key
                    && !value.is_null()
                    && self.part_at(row, column).is_some_and(is_reference)
                {
                    bail!(
                        "only a part with figures can have a beta; Space & makes this row need a shared part"
                    );
                }
                match self.end_at(column) {
                    Some(end) => self.set_end(row, end, text),
                    None if field.key == NAME.key && self.tab != Tab::Options => {
                        let before = self.document.root.clone();
                        set(self, &path, value);
                        let root = options::renamed(&before, &self.document.root, text);
                        self.document.root = uncertain::renamed(&before, &root, text);
                    }
                    None => set(self, &path, value),
                }
                if [COUNT.key, REQUIRED.key].contains(&field.key) {
                    self.check_required(row)?;
                }
                if !text.is_empty() {
                    self.check_length_counts(field.key);
                }
            }
            Content::Entry(_) if text.is_empty() => bail!("this cannot be empty"),
            Content::Entry(path) => {
                matrix::check_entry(text, &self.scope)?;
                set(self, &path, text.into());
            }
            Content::Param(name) if text.is_empty() => set(self, &param_path(&name), Node::Null),
            Content::Param(name) => {
                self.scope.quantity(text, None)?;
                set(self, &param_path(&name), text.into());
            }
            Content::Kind => {
                let kind = position(kinds::names().into_iter(), text)
                    .ok_or_else(|| unknown("kind", text, kinds::names()))?;
                if templates::is_beyond_reach(self.system(), KINDS[kind]) {
                    bail!(
                        "a standby unit is a plain part with rates, but a row here is a block or a shared part; give it figures first"
                    );
                }
                let lost = templates::lost_keys(self.system(), KINDS[kind]);
                if !lost.is_empty() {
                    self.notices.push(format!(
                        "Dropped {}, which {text} does not have; Ctrl-Z undoes it",
                        lost.join(", ")
                    ));
                }
                if !templates::keeps_rows(self.system(), KINDS[kind]) {
                    self.change_ids(|ids| ids.truncate(0));
                }
                self.set_system(templates::converted(self.system(), KINDS[kind]));
            }
            Content::Size => self.resize(text)?,
            Content::NodeName(node) => self.rename_node(node, text)?,
            Content::Terminal(node) => match text.to_lowercase().as_str() {
                "yes" | "y" | "1" | "true" | "x" => self.set_terminal(node, true)?,
                "no" | "n" | "0" | "false" | "" => self.set_terminal(node, false)?,
                _ => return Err(unknown("choice", text, ["yes", "no"])),
            },
        }
        Ok(None)
    }

    fn check_required(&self, row: usize) -> Result<()> {
        let own: &Node = self.document.root.at(&self.row_path(row));
        match (
            REQUIRED.limit(REQUIRED.of(own), &self.scope)?,
            self.copies_in(row),
        ) {
            (Some(required), count) if required > count => {
                bail!(
                    "{required} cannot be required of {count}; the count must be at least as large"
                )
            }
            _ => Ok(()),
        }
    }

    /// Fails if typing would replace a block or a shared part. Only Delete on its name does that.
    fn check_reference_stays(
        &mut self,
        part: &PartField,
        column: usize,
        new_root: &Node,
        text: &str,
    ) -> Result<()> {
        let old_root: &Node = &self.document.root;
        let Some(reference) = part.reference(old_root, &self.scope) else {
            return Ok(());
        };
        if part.reference(new_root, &self.scope).is_some() {
            return Ok(());
        }
        let what: String = match reference {
            Reference::Block(name) => format!("a copy of the block {name}"),
            Reference::Shared(name) => format!("the shared part {name}"),
        };
        let is_on_name: bool = part.figure == Figure::P || self.columns[column].is_whole_part();
        let is_inherited: bool = part.show(old_root, &self.scope, 24).origin == Origin::Inherited;
        if !is_on_name || !(text.is_empty() || is_inherited) {
            bail!(
                "this is {what}, which has its figures elsewhere; Delete on that name makes it a plain part"
            );
        }
        self.notices.push(format!("This is no longer {what}"));
        Ok(())
    }

    /// Fails if the part has become a block or a shared part where it cannot be one.
    fn check_reference(&self, part: &PartField, root: &Node) -> Result<()> {
        let has_only_figures = self
            .kind
            .is_some_and(|kind| kind.reach == AllowedParts::Figures)
            && self.tab != Tab::Shared;
        match part.reference(root, &self.scope) {
            Some(_) if has_only_figures => {
                bail!("a standby unit is a plain part; give its MTTF and MTTR")
            }
            Some(_) if !BETA.of(root.at(&part.path)).is_null() => {
                bail!("only a part with figures can have a beta; clear this row's first")
            }
            Some(Reference::Shared(_)) => self.check_can_share(),
            _ => Ok(()),
        }
    }

    fn checked(&self, content: &Content, field: &Field, text: &str) -> Result<Node> {
        let node = Node::from(text);
        if text.is_empty() {
            return if field.is_required {
                Err(crate::error::Error::new("this cannot be empty"))
            } else {
                Ok(Node::Null)
            };
        }
        if let Some(choices) = self.choices(content) {
            let known = || choices.iter().map(String::as_str);
            let index = position(known(), text).ok_or_else(|| unknown("choice", text, known()))?;
            return Ok(Node::text(&choices[index]));
        }
        match field.form {
            Form::Count { least } => drop(self.scope.count(&node, least)?),
            Form::Limit if text.eq_ignore_ascii_case("any") => return Ok(Node::Null),
            Form::Limit => drop(self.scope.count(&node, 1)?),
            Form::Share { .. } => drop(
                self.scope
                    .value(&node, crate::number::Dimension::Probability)?,
            ),
            Form::Time { .. } if operation::is_staggered(field.key, &node) => {
                return Ok(operation::STAGGERED.into());
            }
            Form::Time { .. } => drop(self.scope.value(&node, crate::number::Dimension::Time)?),
            Form::Amount { .. } => self.check_amount_text(text)?,
            Form::Demand => return self.typed_demand(text),
            Form::Price => drop(price::read(&node, &self.scope)?),
            Form::Range => price::range(&node, &self.scope).map(|_| ())?,
            Form::Settings => return options::parse_settings(&self.document.root, text),
            Form::Number => drop(self.scope.quantity(text, None)?),
            Form::Targets => {
                // A number alone is written out, so that the file says what it is a target for.
                let spelled = |text: &str| match Quantity::parse(text) {
                    Ok(_) => Node::text(format!("availability >= {}", text.trim())),
                    Err(_) if let Some(spelled) = nines(text) => {
                        Node::text(format!("availability >= {spelled}"))
                    }
                    Err(_) => Node::text(text.trim()),
                };
                let node: Node = if text.contains(", ") {
                    Node::list(text.split(", ").map(spelled))
                } else {
                    spelled(text)
                };
                return targets::read(&node, self.scope.unit).map(|_| node);
            }
            Form::BlockName => {
                let blocks = || self.document.root.get("blocks").keys();
                position(blocks(), text).ok_or_else(|| unknown("block", text, blocks()))?;
            }
            Form::Coordinate => drop(read_coordinate(text)?),
            Form::Nodes if text.eq_ignore_ascii_case("all") => {}
            Form::Nodes | Form::Vector => {
                let items = text
                    .split(',')
                    .map(str::trim)
                    .filter(|item| !item.is_empty());
                let nodes = || self.sites().names.iter().map(CompactString::as_str);
                let is_unknown = |name: &&str| {
                    matches!(field.form, Form::Nodes) && position(nodes(), name).is_none()
                };
                if let Some(name) = items.clone().find(is_unknown) {
                    return Err(unknown("node", name, nodes()));
                }
                return Ok(Node::list(items.map(Node::from)));
            }
            _ => {}
        }
        Ok(node)
    }
}
