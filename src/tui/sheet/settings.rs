//! The settings sheet has everything about a system that is not a row of a table.

use super::part::Holder;
use super::{Content, PartField, Sheet};
use crate::analysis::target::Target;
use crate::error::Key;
use crate::number::TimeUnit;
use crate::scenario::grammar::field::NAME;
use crate::scenario::grammar::operation;
use crate::scenario::grammar::price::COST;
use crate::scenario::grammar::{Field, Figure, Form, RowRole, Spec};
use crate::scenario::kinds::Family;
use crate::scenario::targets::{self, TARGET};

type Settings = Vec<(String, Content)>;

const TIME_UNIT: Field =
    Field::new("time_unit", Form::Choice(&TimeUnit::SYMBOLS), "").labelled("time unit");

impl Sheet {
    pub(super) fn list_settings(&self) -> Settings {
        let mut own = vec![("kind".into(), Content::Kind)];
        own.extend(self.demand_settings());
        let mut defaults = Vec::new();
        if let Some(kind) = self.kind {
            let open = kind.fields.iter().filter(|field| {
                field.is_list() || !(kind.rules_out(field.key, self.system()) || self.hides(field))
            });
            open.for_each(|field| self.add_setting(field, &self.home, &mut own, &mut defaults));
        }
        let root = &self.document.root;
        let params = root
            .get("params")
            .keys()
            .map(|name| (name.into(), Content::Param(name.into())));
        let general = [TARGET, NAME, TIME_UNIT].map(|field| {
            (
                field.label.into(),
                Content::Value {
                    path: vec![field.key.into()],
                    field,
                },
            )
        });
        let blocks = root
            .get("blocks")
            .keys()
            .map(|name| (name.into(), Content::Block(name.into())));
        own.into_iter()
            .chain(params)
            .chain(defaults)
            .chain(general)
            .chain(blocks)
            .collect()
    }

    fn add_setting(
        &self,
        field: &Field,
        within: &[Key],
        own: &mut Settings,
        defaults: &mut Settings,
    ) {
        let path = [within, &[field.key.into()]].concat();
        match field.form {
            Form::Rows(rows) if !matches!(rows.role, RowRole::Edge | RowRole::Node) => {
                own.push(("n".into(), Content::Size))
            }
            Form::Rows(_) | Form::Size | Form::Matrices | Form::NamedParts | Form::Choice([_]) => {}
            Form::Group(fields) => fields
                .iter()
                .for_each(|field| self.add_setting(field, &path, own, defaults)),
            Form::Part => {
                let part = |figure| PartField {
                    path: path.clone(),
                    figure,
                    holder: Holder::Defaults,
                    defaults: Spec::default(),
                    is_node: false,
                };
                for (figure, label) in [
                    (Figure::Mttr, "MTTR"),
                    (Figure::P, "p"),
                    (Figure::Mttf, "MTTF"),
                ] {
                    defaults.push((
                        format!("{} {label}", field.label),
                        Content::Part(part(figure)),
                    ));
                }
                if !self.shared_parts().is_empty() && self.check_can_share().is_ok() {
                    defaults.push((
                        format!("{} needs", field.label),
                        Content::Needs(part(Figure::P)),
                    ));
                }
                let is_graph: bool =
                    !matches!(self.kind.map(|kind| kind.family), Some(Family::List { .. }));
                for own in operation::FIELDS.into_iter().chain([COST]) {
                    let path: Vec<Key> = [&path[..], &[own.key.into()]].concat();
                    // A ladder or a strip has no column for these, so its defaults always offer a window, a test and a price.
                    if (is_graph
                        && [operation::MAINTENANCE.key, operation::TEST.key, COST.key]
                            .contains(&own.key))
                        || !self.document.root.at(&path).is_null()
                    {
                        defaults.push((
                            format!("{} {}", field.label, own.key),
                            Content::Value { path, field: own },
                        ));
                    }
                }
            }
            Form::Price => defaults.push((
                field.label.into(),
                Content::Value {
                    path,
                    field: *field,
                },
            )),
            Form::Text
            | Form::Count { .. }
            | Form::Limit
            | Form::Share { .. }
            | Form::Number
            | Form::Time { .. }
            | Form::Amount { .. }
            | Form::Demand
            | Form::Range
            | Form::Options
            | Form::Settings
            | Form::Uncertain
            | Form::Coordinate
            | Form::Choice(_)
            | Form::Flag
            | Form::Nodes
            | Form::Targets
            | Form::Vector
            | Form::MatrixName
            | Form::BlockName => own.push((
                field.label.into(),
                Content::Value {
                    path,
                    field: *field,
                },
            )),
        }
    }

    /// Returns the row of a setting of the system itself, such as `k`.
    pub fn setting(&self, label: &str) -> Option<usize> {
        self.settings.iter().position(|(own, _)| own == label)
    }

    /// Returns the scenario's targets, as far as they can be read.
    pub fn targets(&self) -> Vec<Target> {
        targets::read(TARGET.of(&self.document.root), self.scope.unit).unwrap_or_default()
    }

    pub fn target_row(&self) -> usize {
        let is_it = |(_, content): &(String, Content)| match content {
            Content::Value { field, .. } => matches!(field.form, Form::Targets),
            _ => false,
        };
        self.settings.iter().position(is_it).unwrap_or(0)
    }

    /// Returns the row of a param.
    pub fn param_row(&self, name: &str) -> Option<usize> {
        (0..self.settings.len()).find(|&row| {
            self.param_at(row)
                .is_some_and(|own| own.eq_ignore_ascii_case(name))
        })
    }

    pub fn param_at(&self, row: usize) -> Option<&str> {
        match self.settings.get(row)? {
            (_, Content::Param(name)) => Some(name),
            _ => None,
        }
    }
}
