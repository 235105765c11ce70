//! The JSON Schema is made from the same descriptions that the reader follows.
//!
//! It says all that can be said of one value or one mapping. Whether a name is defined and whether
//! figures suffice and agree are left to the reader.

use serde_json::{Map, Value, json};

use super::VERSION;
use super::demand::{DEMAND, SCALE, STEP, VALUES};
use super::grammar::field::FLAGS;
use super::grammar::for_sale;
use super::grammar::operation;
use super::grammar::price::COST;
use super::grammar::{
    AllowedParts, BLOCK, Field, Figure, Form, NEEDS, RowRole, Rows, SHARED, SHARED_ROWS,
};
use super::kinds::{Description, KINDS, names};
use super::options::{self, OPTIONS};
use super::targets::TARGET;
use super::uncertain::{self, UNCERTAIN};
use crate::number::{Dimension, TimeUnit};

const DECIMAL: &str = r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)";
const EXPONENT: &str = "[eE][-+]?[0-9]+";
const PARAM: &str = r"([A-Za-z_]|[^\x00-\x7f])[\s\S]*";

pub fn text() -> String {
    let mut schema = Schema {
        definitions: Map::new(),
        reach: AllowedParts::Anything,
    };
    let system = json!({"$ref": "#/$defs/system"});
    let unit_words = TimeUnit::WORDS.concat();
    let mut units = one_of(&unit_words, true);
    units["anyOf"][0]["enum"] = json!(TimeUnit::SYMBOLS);
    let any_value = [Dimension::Plain, Dimension::Time, Dimension::Rate]
        .map(|dimension| schema.quantity(dimension));
    let percentage = matching(&format!(r"{}\s*%", number()));
    let params = json!({
        "type": ["object", "null"],
        "propertyNames": matching(PARAM),
        "additionalProperties": {"anyOf": [any_value[0], any_value[1], any_value[2], percentage]},
    });
    let version =
        json!({"anyOf": [{"enum": [VERSION, null]}, matching(&format!(r"\+?0*{VERSION}(\.0)*"))]});
    let blocks = json!({"type": ["object", "null"], "additionalProperties": system});
    let shared =
        json!({"type": ["object", "null"], "additionalProperties": schema.row(&SHARED_ROWS)});
    let keys = [
        (
            "version",
            "The version of the format",
            schema.define("version", version),
        ),
        (
            "name",
            "What the scenario is called",
            nullable(schema.define("text", scalar())),
        ),
        (
            "time_unit",
            "The unit of bare numbers and of results",
            schema.define("timeUnit", units),
        ),
        (
            "params",
            "Values that others may name",
            schema.define("params", params),
        ),
        (
            "blocks",
            "Systems that serve as components",
            schema.define("blocks", blocks),
        ),
        (
            "shared",
            "Parts that exist once, however often they are named",
            schema.define("shared", shared),
        ),
        (TARGET.key, TARGET.about, nullable(schema.form(&TARGET))),
        (DEMAND.key, DEMAND.about, nullable(schema.form(&DEMAND))),
        ("system", "What is evaluated", system),
        (OPTIONS.key, OPTIONS.about, nullable(schema.form(&OPTIONS))),
        (
            UNCERTAIN.key,
            UNCERTAIN.about,
            nullable(schema.form(&UNCERTAIN)),
        ),
    ];
    let mut root = mapping(keys.into(), vec![has("system")]);
    root["patternProperties"]["^[xX]-"] = json!(true);
    let by_kind: Vec<Value> = KINDS.into_iter().map(|kind| schema.kind(kind)).collect();
    let mut system = mapping(
        vec![("kind", "How its parts are arranged", one_of(&names(), true))],
        [vec![has("kind")], by_kind].concat(),
    );
    system["unevaluatedProperties"] = json!(true);
    schema.definitions.insert("system".into(), system);
    let head = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": format!("nubar scenario, version {VERSION}"),
    });
    let whole = merged(merged(head, root), json!({"$defs": schema.definitions}));
    laid_out(&whole, 0) + "\n"
}

/// Writes JSON, with a line for each member only where the whole would be too long for one.
fn laid_out(value: &Value, depth: usize) -> String {
    let short = value.to_string();
    let indent = "  ".repeat(depth);
    let (brackets, members): (_, Vec<String>) = match value {
        Value::Array(items) if short.len() > 140 => (
            ["[", "]"],
            items.iter().map(|item| laid_out(item, depth + 1)).collect(),
        ),
        Value::Object(entries) if short.len() > 140 => {
            let entry = |(key, value)| format!("{}: {}", json!(key), laid_out(value, depth + 1));
            (["{", "}"], entries.iter().map(entry).collect())
        }
        _ => return short,
    };
    let members = members.join(&format!(",\n{indent}  "));
    format!(
        "{}\n{indent}  {members}\n{indent}{}",
        brackets[0], brackets[1]
    )
}

struct Schema {
    definitions: Map<String, Value>,
    /// The kind that is being described allows these parts.
    reach: AllowedParts,
}

impl Schema {
    /// Returns a reference to the value, which is kept once under this name or a numbered one.
    fn define(&mut self, name: &str, value: Value) -> Value {
        let known = self.definitions.iter().find(|(_, known)| **known == value);
        let name = known.map(|(name, _)| name.clone()).unwrap_or_else(|| {
            let numbered = (2..).map(|number| format!("{name}{number}"));
            let mut names = [name.to_string()].into_iter().chain(numbered);
            names
                .find(|name| !self.definitions.contains_key(name))
                .unwrap_or_default()
        });
        self.definitions.insert(name.clone(), value);
        json!({"$ref": format!("#/$defs/{name}")})
    }

    fn kind(&mut self, kind: &Description) -> Value {
        self.reach = kind.reach;
        let sides = || kind.alternatives.iter().flat_map(|choice| choice.sides);
        let takes = |side: &[Field]| json!({"anyOf": side.iter().map(|field| has(field.key)).collect::<Vec<Value>>()});
        let mut keys = vec![("kind", "How its parts are arranged", json!({}))];
        let mut rules = Vec::new();
        for field in kind.fields {
            let side = sides().find(|side| side.iter().any(|own| own.key == field.key));
            let form = self.form(field);
            keys.push((
                field.key,
                field.about,
                if field.is_required && side.is_none() {
                    form
                } else {
                    nullable(form)
                },
            ));
            rules.extend(field.is_required.then(|| match side {
                Some(side) => json!({"if": takes(side), "then": has(field.key)}),
                None => has(field.key),
            }));
        }
        rules.extend(
            kind.alternatives
                .iter()
                .map(|choice| json!({"oneOf": choice.sides.map(takes)})),
        );
        // An empty word stands for the first choice, as it does elsewhere.
        let may_be_empty: &str = if kind.name == KINDS[0].name { "?" } else { "" };
        let name: Value = matching(&format!("({}){may_be_empty}", spelled(kind.name)));
        let is_named = json!({"patternProperties": {whole(&spelled("kind")): name}});
        json!({"if": is_named, "then": self.define(kind.name, mapping(keys, rules))})
    }

    fn group(&mut self, fields: &[Field]) -> Value {
        let key = |field: &Field| {
            let form = self.form(field);
            (
                field.key,
                field.about,
                if field.is_required {
                    form
                } else {
                    nullable(form)
                },
            )
        };
        let required = fields.iter().filter(|field| field.is_required);
        mapping(
            fields.iter().map(key).collect(),
            required.map(|field| has(field.key)).collect(),
        )
    }

    fn form(&mut self, field: &Field) -> Value {
        let list_of = |item: Value, least: bool| json!({"type": "array", "minItems": usize::from(least), "items": item});
        let (name, form) = match field.form {
            Form::Text | Form::MatrixName | Form::BlockName if !field.is_required => {
                ("text", scalar())
            }
            Form::Text | Form::MatrixName | Form::BlockName => ("name", word()),
            Form::Count { least: 0 } => ("size", count(0)),
            Form::Count { least } => ("count", count(least)),
            Form::Limit => ("count", count(1)),
            Form::Share { .. } => return self.quantity(Dimension::Probability),
            Form::Size => ("size", count(0)),
            Form::Number => return self.quantity(Dimension::Plain),
            Form::Time { .. } if field.key == operation::FIRST_TEST.key => (
                field.key,
                json!({"anyOf": [self.quantity(Dimension::Time), {"const": operation::STAGGERED}]}),
            ),
            Form::Time { .. } => return self.quantity(Dimension::Time),
            Form::Amount { .. } => {
                let with_unit: Value =
                    matching(&format!(r"{}\s*(%|[/_]|{PARAM})[\s\S]*", number()));
                (
                    "amount",
                    json!({"anyOf": [self.quantity(Dimension::Plain), with_unit]}),
                )
            }
            Form::Demand => {
                let amount: Value = self.form(&VALUES);
                let keys = vec![
                    (STEP.key, STEP.about, self.form(&STEP)),
                    (SCALE.key, SCALE.about, nullable(amount.clone())),
                    (VALUES.key, VALUES.about, list_of(amount.clone(), true)),
                ];
                let mut profile: Value = mapping(keys, vec![has(STEP.key), has(VALUES.key)]);
                profile["unevaluatedProperties"] = json!(false);
                (field.key, json!({"anyOf": [amount, profile]}))
            }
            Form::Price => {
                let text = matching(&format!(
                    r"[$€£¥₹₩₽₺₪]?\s*{}(\s*([/_$]|{PARAM})[\s\S]*)?",
                    number()
                ));
                (
                    "price",
                    json!({"anyOf": [self.quantity(Dimension::Plain), text]}),
                )
            }
            Form::Range => {
                let end = format!(r"([0-9]+|{PARAM})");
                (
                    "range",
                    json!({"anyOf": [count(0), matching(&format!(r"{end}\s*\.\.\s*{end}"))]}),
                )
            }
            Form::Options => (field.key, list_of(self.group(&options::FIELDS), false)),
            Form::Settings => {
                let value = json!({"anyOf": [word(), list_of(word(), false)]});
                (
                    "settings",
                    json!({"type": "object", "minProperties": 1, "additionalProperties": value}),
                )
            }
            Form::Uncertain => {
                let mut factor = self.group(&[uncertain::FACTOR]);
                factor["properties"][uncertain::FACTOR.key]["minimum"] = json!(1);
                let factor = self.define("factor", factor);
                let entry = json!({"anyOf": [factor, self.group(&uncertain::RECORD), matching(r"\S[\s\S]*\.\.[\s\S]*\S")]});
                (
                    field.key,
                    json!({"type": "object", "properties": {uncertain::ALL: factor}, "additionalProperties": entry}),
                )
            }
            Form::Coordinate => {
                let text = matching(&format!("(-?{DECIMAL}({EXPONENT})?)?"));
                ("coordinate", json!({"anyOf": [{"type": "number"}, text]}))
            }
            Form::Choice(options) => (field.key, one_of(options, true)),
            Form::Flag => (
                "flag",
                json!({"anyOf": [{"type": "boolean"}, matching(&format!("({})?", any_of(&FLAGS)))]}),
            ),
            Form::Nodes => (
                field.key,
                json!({"anyOf": [{"const": "all"}, word(), list_of(word(), true)]}),
            ),
            Form::Targets => {
                let text: Value = matching(r"([^<>≤≥]+(>=|<=|≤|≥))?\s*\+?[0-9.][\s\S]*");
                let compared: Value = matching(r"[\s\S]*[<>≤≥][\s\S]*");
                let meaning: Value =
                    json!({"anyOf": [compared, self.quantity(Dimension::Probability)]});
                let one: Value = json!({"anyOf": [{"type": "number"}, text], "allOf": [meaning]});
                (
                    field.key,
                    json!({"anyOf": [one, list_of(one.clone(), false), {"const": ""}]}),
                )
            }
            Form::Vector => ("vector", list_of(word(), true)),
            Form::Matrices => {
                let matrix = list_of(self.define("vector", list_of(word(), true)), true);
                (
                    field.key,
                    json!({"type": "object", "minProperties": 1, "additionalProperties": matrix}),
                )
            }
            Form::Part => return self.part(),
            Form::NamedParts => (
                field.key,
                json!({"type": "object", "additionalProperties": nullable(self.part())}),
            ),
            Form::Group(fields) => (field.key, self.group(fields)),
            Form::Rows(rows) => (field.key, list_of(self.row(rows), field.is_required)),
        };
        self.define(name, form)
    }

    fn row(&mut self, rows: &Rows) -> Value {
        let is_a_part = matches!(rows.role, RowRole::Component | RowRole::Edge);
        let range = for_sale(rows.fields).skip(1).filter(|_| is_a_part);
        let mut row = self.group(&Vec::from_iter(rows.fields.iter().copied().chain(range)));
        match rows.role {
            RowRole::Component => {
                json!({"anyOf": [self.quantity(Dimension::Probability), merged(self.figures(), row)]})
            }
            RowRole::Edge => merged(self.figures(), row),
            RowRole::Node => json!({"anyOf": [word(), merged(self.figures(), row)]}),
            RowRole::Cell(Some(parts)) => {
                for &part in parts {
                    row["properties"][part] = self.part();
                    row["patternProperties"][whole(&spelled(part))] = self.part();
                }
                nullable(row)
            }
            RowRole::Cell(None) => {
                nullable(merged(row, json!({"unevaluatedProperties": self.part()})))
            }
            RowRole::MatrixCell => nullable(row),
        }
    }

    fn part(&mut self) -> Value {
        let figures = merged(self.figures(), json!({"unevaluatedProperties": false}));
        let part = json!({"anyOf": [self.quantity(Dimension::Probability), figures]});
        self.define("component", part)
    }

    /// Returns the keys that describe a component, beside which a row may have others.
    fn figures(&mut self) -> Value {
        let key = |figure: Figure| (figure.key(), figure.about(), self.figure(figure));
        let mut keys: Vec<_> = Figure::ALL.map(key).into();
        let name = self.define("name", word());
        let none = json!({"type": ["array", "null"], "maxItems": 0});
        let needs = json!({"anyOf": [name, {"type": ["array", "null"], "items": name}]});
        keys.extend(
            (self.reach != AllowedParts::Figures).then(|| (BLOCK.key, BLOCK.about, name.clone())),
        );
        keys.extend(
            (self.reach == AllowedParts::Anything)
                .then(|| (SHARED.key, SHARED.about, name.clone())),
        );
        keys.push((
            NEEDS.key,
            NEEDS.about,
            self.define(
                "needs",
                if self.reach == AllowedParts::Anything {
                    needs
                } else {
                    none
                },
            ),
        ));
        for field in operation::FIELDS {
            keys.push((field.key, field.about, self.form(&field)));
        }
        keys.push((COST.key, COST.about, nullable(self.form(&COST))));
        let both = |one: &str, other: &str| json!({"allOf": [has(one), has(other)]});
        let mut rivals = vec![both(BLOCK.key, SHARED.key)];
        for (index, one) in Figure::ALL.into_iter().enumerate() {
            let others = Figure::ALL[..index]
                .iter()
                .filter(|other| other.aspect() == one.aspect());
            rivals.extend(
                others
                    .map(|other| other.key())
                    .chain([BLOCK.key, SHARED.key])
                    .map(|other| both(one.key(), other)),
            );
        }
        let mut figures = mapping(keys, vec![json!({"not": {"anyOf": rivals}})]);
        figures
            .as_object_mut()
            .map(|figures| figures.shift_remove("unevaluatedProperties"));
        self.define("figures", figures)
    }

    fn figure(&mut self, figure: Figure) -> Value {
        let value = self.quantity(figure.dimension());
        if figure.dimension() != Dimension::Time {
            return value;
        }
        let zero = json!({"anyOf": [{"const": 0}, matching(r"\+?[0.]+([^0-9.][\s\S]*)?")]});
        self.define("meanTime", merged(value, json!({"not": zero})))
    }

    fn quantity(&mut self, dimension: Dimension) -> Value {
        let number = number();
        let unit = any_of(&TimeUnit::WORDS.concat());
        let (name, text) = match dimension {
            Dimension::Probability => {
                let share = r"\+?(0+\.?|0*\.[0-9]+|0*1(\.0*)?)";
                let percent = r"\+?0*([0-9]{1,2}\.?|[0-9]{0,2}\.[0-9]+|100(\.0*)?)\s*%";
                (
                    "probability",
                    format!(r"{share}|{percent}|({})(\s*%)?", computed()),
                )
            }
            Dimension::Time => ("time", format!(r"{number}(\s*({unit}))?")),
            Dimension::Rate => ("rate", format!(r"{number}(\s*(/|per )\s*({unit}))?")),
            Dimension::Count | Dimension::Plain => ("number", number),
        };
        let mut plain = json!({"type": "number", "minimum": 0});
        if dimension == Dimension::Probability {
            plain["maximum"] = json!(1);
        }
        self.define(
            name,
            json!({"anyOf": [plain, matching(&format!("{text}|{PARAM}"))]}),
        )
    }
}

fn count(least: usize) -> Value {
    let digits = if least == 0 {
        "[0-9]+"
    } else {
        "0*[1-9][0-9]*"
    };
    let text = matching(&format!(r"\+?{digits}(\.0*)?|{}|{PARAM}", computed()));
    json!({"anyOf": [{"type": "integer", "minimum": least}, text]})
}

fn number() -> String {
    format!(r"{DECIMAL}({EXPONENT})?(\s*/\s*{DECIMAL}({EXPONENT})?)?")
}

/// Returns the pattern for a number with an exponent or a divisor, whose size no pattern can tell.
fn computed() -> String {
    format!(r"{DECIMAL}({EXPONENT}|({EXPONENT})?\s*/\s*{DECIMAL}({EXPONENT})?)")
}

fn scalar() -> Value {
    json!({"type": ["string", "number", "boolean"]})
}

fn word() -> Value {
    merged(scalar(), json!({"pattern": r"\S"}))
}

fn nullable(value: Value) -> Value {
    json!({"anyOf": [value, {"type": "null"}]})
}

/// Returns a pattern that matches the word in any letter case.
fn spelled(word: &str) -> String {
    let either = |letter: char| {
        if letter.is_ascii_alphabetic() {
            format!(
                "[{}{}]",
                letter.to_ascii_lowercase(),
                letter.to_ascii_uppercase()
            )
        } else {
            letter.into()
        }
    };
    word.chars().map(either).collect()
}

fn any_of(words: &[&str]) -> String {
    words
        .iter()
        .map(|word| spelled(word))
        .collect::<Vec<String>>()
        .join("|")
}

fn whole(pattern: &str) -> String {
    format!(r"^\s*({pattern})\s*$")
}

fn matching(pattern: &str) -> Value {
    json!({"type": "string", "pattern": whole(pattern)})
}

/// Returns the schema for a choice. Editors offer its list, and its pattern lets other spellings
/// pass.
fn one_of(options: &[&str], may_be_empty: bool) -> Value {
    if may_be_empty {
        json!({"anyOf": [{"enum": options}, matching(&format!("({})?", any_of(options))), {"type": "null"}]})
    } else {
        json!({"anyOf": [{"enum": options}, matching(&any_of(options))]})
    }
}

/// Returns a schema that demands a value for the key in any letter case, which `required` cannot
/// say.
fn has(key: &str) -> Value {
    json!({"not": {"patternProperties": {whole(&spelled(key)): {"type": "null"}}}})
}

/// Returns the schema for a mapping with these keys and rules. Each key has its description and its
/// form.
fn mapping(keys: Vec<(&str, &str, Value)>, rules: Vec<Value>) -> Value {
    let mut mapping = json!({"type": "object", "properties": {}, "patternProperties": {}, "unevaluatedProperties": false});
    for (key, about, form) in keys {
        mapping["patternProperties"][whole(&spelled(key))] = form.clone();
        mapping["properties"][key] = merged(form, json!({"description": about}));
    }
    if !rules.is_empty() {
        mapping["allOf"] = json!(rules);
    }
    mapping
}

fn merged(mut one: Value, other: Value) -> Value {
    if let (Value::Object(one), Value::Object(other)) = (&mut one, other) {
        one.extend(other);
    }
    one
}
