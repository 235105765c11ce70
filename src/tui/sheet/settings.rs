//! The settings sheet: everything about a system that is not a row of a table.

use super::part::Holder;
use super::{Field, Form, PartField, Shape, Sheet};
use crate::error::Key;
use crate::number::TimeUnit;
use crate::scenario::build::{Figure, Spec, kind_of};

fn choice(options: &[&str]) -> Form {
    Form::Choice(options.iter().map(|option| option.to_string()).collect())
}

impl Sheet {
    pub(super) fn list_settings(&self) -> Vec<(String, Field)> {
        let own = |key: &str, form: Form| {
            (
                key.to_string(),
                Field::Value {
                    path: self.path([key.into()]),
                    form,
                    absent: "",
                },
            )
        };
        let size = ("n".to_string(), Field::Size);
        let k = own("k", Form::Count { least: 1 });
        let mut settings = vec![("kind".to_string(), Field::Kind)];
        settings.extend(match kind_of(self.system()).unwrap_or_default() {
            "series" | "parallel" => vec![size],
            "k-out-of-n" => vec![k, size, own("mode", choice(&["G", "F"]))],
            "consecutive" => vec![
                k,
                size,
                own("mode", choice(&["F", "G"])),
                own("circular", choice(&["false", "true"])),
            ],
            "ladder" => vec![size, own("terminal", choice(&["T", "S", "all"]))],
            "strip" => {
                let end = |key: &str| {
                    (
                        key.to_string(),
                        Field::Value {
                            path: self.path(["cell".into(), key.into()]),
                            form: Form::Text,
                            absent: "·",
                        },
                    )
                };
                let shape = if self.system().get("cell").is_null() {
                    vec![own("width", Form::Count { least: 1 })]
                } else {
                    vec![end("source"), end("target")]
                };
                [
                    vec![size, own("terminals", choice(&["ends", "all"]))],
                    shape,
                ]
                .concat()
            }
            "network" => vec![
                own("terminals", Form::List),
                (
                    "cuts/1000km/y".into(),
                    Field::Value {
                        path: self.path(["cuts".into()]),
                        form: Form::Quantity,
                        absent: "·",
                    },
                ),
            ],
            "matrix" => vec![
                size,
                own("result", choice(&["availability", "unavailability"])),
                own("left", Form::List),
                own("right", Form::List),
            ],
            _ => Vec::new(),
        });
        let param = |name: &str| {
            (
                name.to_string(),
                Field::Value {
                    path: vec!["params".into(), name.into()],
                    form: Form::Quantity,
                    absent: "?",
                },
            )
        };
        settings.extend(self.root.get("params").keys().map(param));
        let groups: &[&str] = if matches!(*self.shape, Shape::Strip(..) | Shape::Network(..)) {
            &["edge", "node"]
        } else {
            &["default"]
        };
        for group in groups {
            let path: Vec<Key> = self.path(
                ["defaults".into()]
                    .into_iter()
                    .chain((groups.len() > 1).then(|| (*group).into())),
            );
            let field = |figure: Figure| {
                Field::Part(PartField {
                    path: path.clone(),
                    figure,
                    holder: Holder::Defaults,
                    defaults: Spec::default(),
                    is_node: false,
                })
            };
            settings.extend(
                [
                    (Figure::P, "p"),
                    (Figure::Mttf, "MTTF"),
                    (Figure::Mttr, "MTTR"),
                ]
                .map(|(figure, label)| (format!("{group} {label}"), field(figure))),
            );
        }
        settings.push((
            "time unit".into(),
            Field::Value {
                path: vec!["time_unit".into()],
                form: choice(&TimeUnit::SYMBOLS),
                absent: "h",
            },
        ));
        settings.push((
            "name".into(),
            Field::Value {
                path: vec!["name".into()],
                form: Form::Text,
                absent: "·",
            },
        ));
        settings.extend(
            self.root
                .get("blocks")
                .keys()
                .map(|name| (name.to_string(), Field::Block(name.into()))),
        );
        settings
    }

    /// The row of a setting of the system itself, such as `k`.
    pub fn setting(&self, label: &str) -> Option<usize> {
        self.settings.iter().position(|(own, _)| own == label)
    }

    /// The row of a param.
    pub fn param_row(&self, name: &str) -> Option<usize> {
        (0..self.settings.len()).find(|&row| {
            self.param_at(row)
                .is_some_and(|own| own.eq_ignore_ascii_case(name))
        })
    }

    pub fn param_at(&self, row: usize) -> Option<&str> {
        match self.settings.get(row)? {
            (name, Field::Value { path, .. }) if path.first() == Some(&"params".into()) => {
                Some(name)
            }
            _ => None,
        }
    }
}
