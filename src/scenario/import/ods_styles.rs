//! This module reads what the styles of an OpenDocument workbook say of its cells' meaning.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::packed::attribute;
use super::scan::Seen;

/// Only so many of a style's ancestors are searched, as they may form a circle.
const ANCESTORS: usize = 16;

#[derive(Default)]
pub struct Style {
    parent: Option<String>,
    format: Option<String>,
    pub is_struck: bool,
    pub is_raised: bool,
    pub is_hidden: bool,
}

#[derive(Default)]
struct NumberFormat {
    /// This text follows the number.
    literal: String,
    /// It shows thousands or millions, or may do so under a condition.
    scales: bool,
    /// Positive numbers take the format of this name in its place.
    positive: Option<String>,
}

#[derive(Default)]
pub struct Styles {
    styles: FxHashMap<String, Style>,
    formats: FxHashMap<String, NumberFormat>,
    open_style: Option<(String, Style)>,
    open_format: Option<(String, NumberFormat)>,
    is_in_literal: bool,
}

fn is_format(tag: &str) -> bool {
    matches!(tag, "number-style" | "currency-style" | "text-style")
}

impl Styles {
    pub fn see(&mut self, seen: Seen) {
        match seen {
            Seen::Element(element) => self.open(element),
            Seen::Text(text)
                if self.is_in_literal
                    && let Some((_, format)) = &mut self.open_format =>
            {
                format.literal.push_str(text)
            }
            Seen::End("style") => self.styles.extend(self.open_style.take()),
            Seen::End(tag) if is_format(tag) => self.formats.extend(self.open_format.take()),
            Seen::End("text") => self.is_in_literal = false,
            Seen::Text(_) | Seen::End(_) => {}
        }
    }

    fn open(&mut self, element: &BytesStart) {
        let own = |name: &str| attribute(element, name);
        match (
            element.local_name().as_ref(),
            &mut self.open_style,
            &mut self.open_format,
        ) {
            ("style", ..) => {
                let style: Style = Style {
                    parent: own("parent-style-name"),
                    format: own("data-style-name"),
                    ..Style::default()
                };
                self.open_style = own("name").map(|name| (name, style));
            }
            ("text-properties", Some((_, style)), _) => {
                style.is_struck = own("text-line-through-style").is_some_and(|line| line != "none");
                style.is_raised = own("text-position").is_some_and(|height| {
                    height.starts_with("super")
                        || height.starts_with(|digit| matches!(digit, '1'..='9'))
                });
            }
            ("table-properties", Some((_, style)), _) => {
                style.is_hidden = own("display").is_some_and(|shown| shown == "false")
            }
            (tag, ..) if is_format(tag) => {
                self.open_format = own("name").map(|name| (name, NumberFormat::default()))
            }
            ("number" | "scientific-number" | "fraction", _, Some((_, format))) => {
                format.literal.clear();
                format.scales =
                    own("display-factor").is_some_and(|factor| factor.parse() != Ok(1.0));
            }
            ("text", _, Some(_)) => self.is_in_literal = true,
            ("map", _, Some((_, format))) if format.positive.is_none() => {
                match own("condition").as_deref() {
                    Some("value()>0" | "value()>=0") => format.positive = own("apply-style-name"),
                    _ => format.scales = true,
                }
            }
            _ => {}
        }
    }

    pub fn named(&self, name: Option<&str>) -> Option<&Style> {
        self.styles.get(name?)
    }

    /// Returns the text that a cell of this style shows after its number, or `None` if the number
    /// is shown scaled.
    pub fn literal(&self, name: Option<&str>) -> Option<&str> {
        let format = std::iter::successors(self.named(name), |style| {
            self.named(style.parent.as_deref())
        })
        .take(ANCESTORS)
        .find_map(|style| self.formats.get(style.format.as_ref()?));
        let positive = format.and_then(|format| self.formats.get(format.positive.as_ref()?));
        match positive.or(format) {
            Some(format) => (!format.scales).then_some(&format.literal),
            None => Some(""),
        }
    }
}
