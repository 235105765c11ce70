//! Values that follow from others: a nudge up or down, and the terms of a series.

use super::{Content, Origin, Sheet};
use crate::error::{Result, bail};
use crate::number::{Dimension, Exact, Quantity, Ring, TimeUnit};
use crate::scenario::grammar::{Figure, Form};

pub enum Nudged {
    Text(String),
    /// The cell names this param, so the param is what changes.
    Param(String),
}

/// Returns the value moved by one in the last of so many significant digits, onto a round value.
fn stepped(value: &Exact, up: bool, digits: i64) -> Exact {
    if value.is_zero() {
        return if up {
            Exact::power_of_ten(-6)
        } else {
            Exact::ZERO
        };
    }
    // Just below a power of ten the steps are finer, so that up undoes down.
    let log = value.to_wide().log10();
    let power = if up {
        (log + 1e-12).floor()
    } else {
        (log - 1e-12).floor()
    } as i64;
    let step = Exact::power_of_ten(power + 1 - digits);
    let steps = value.over(&step).to_rational();
    let one = Exact::ONE.to_rational();
    Exact::from(if up {
        steps.floor() + one
    } else {
        steps.ceil() - one
    })
    .times(&step)
}

fn nudge(text: &str, dimension: Dimension, up: bool) -> Result<String> {
    let quantity = Quantity::parse(text)?;
    let one = if quantity.dimension() == Dimension::Probability {
        Exact::whole(100)
    } else {
        Exact::ONE
    };
    Ok(quantity.retyped(|value| match dimension {
        Dimension::Count if up => value.plus(&one),
        Dimension::Count => value.max(&one).distance(&one),
        Dimension::Probability => stepped(&value.over(&one).min(Exact::ONE).complement(), !up, 1)
            .min(Exact::ONE)
            .complement()
            .times(&one),
        _ => stepped(value, up, 2),
    }))
}

impl Sheet {
    /// Returns the cell's text one step up or down. `used_as` says what a param in this cell stands
    /// for.
    pub fn nudged(
        &self,
        row: usize,
        column: usize,
        up: bool,
        used_as: Option<Dimension>,
    ) -> Result<Nudged> {
        let field = self.content(row, column);
        let shown = self.show(row, column, 24);
        if let Some(choices) = self.choices(&field) {
            let now =
                crate::text::position(choices.iter().map(String::as_str), &shown.text).unwrap_or(0);
            return Ok(Nudged::Text(
                choices[(now + if up { 1 } else { choices.len().max(1) - 1 })
                    % choices.len().max(1)..]
                    .first()
                    .cloned()
                    .unwrap_or_default(),
            ));
        }
        let dimension = match &field {
            Content::Part(part) if part.figure == Figure::Q => Dimension::Plain,
            Content::Part(part) => part.figure.dimension(),
            Content::Size => Dimension::Count,
            Content::Value { field, .. }
                if matches!(field.form, Form::Count { .. } | Form::Limit) =>
            {
                Dimension::Count
            }
            // A share that is usually 1 moves as an availability does, and one that is usually 0 as a q.
            Content::Value { field, .. } if let Form::Share { usual } = field.form => {
                if usual == "1" {
                    Dimension::Probability
                } else {
                    Dimension::Plain
                }
            }
            Content::Value { field, .. } if matches!(field.form, Form::Number) => Dimension::Plain,
            Content::Param(_) => used_as.unwrap_or(Dimension::Plain),
            _ => bail!("this cannot be nudged; Enter changes it"),
        };
        match &field {
            _ if shown.origin == Origin::Given && self.scope.is_param(&shown.text) => {
                Ok(Nudged::Param(shown.text))
            }
            Content::Value { field, .. }
                if matches!(field.form, Form::Limit) && shown.origin == Origin::Absent =>
            {
                Ok(Nudged::Text("1".into()))
            }
            Content::Value { field, .. }
                if matches!(field.form, Form::Share { .. })
                    && shown.origin == Origin::Inherited
                    && up == (shown.text == "0") =>
            {
                Ok(Nudged::Text(if up { "0.01" } else { "0.99" }.into()))
            }
            Content::Part(part) if shown.origin != Origin::Given => {
                match part.value(&self.document.root, &self.scope) {
                    Some(value) => nudge(&value.to_string(), dimension, up).map(Nudged::Text),
                    None => bail!("there is no value here to nudge; type one"),
                }
            }
            _ => nudge(&shown.text, dimension, up).map(Nudged::Text),
        }
    }
}

/// Returns term `index` of the series that starts with these two, in the first one's unit.
pub fn series(first: &str, second: &str, index: usize) -> Result<String> {
    let first = Quantity::parse(first)?;
    let second = Quantity::parse(second)?;
    let [start, next] =
        [&first, &second].map(|quantity| quantity.in_unit(TimeUnit::Hour).to_rational());
    let [one, other] = [&first, &second].map(|quantity| quantity.dimension() == Dimension::Plain);
    let term = start.plus(
        &next
            .minus(&start)
            .times(&Exact::whole(index as u64).to_rational()),
    );
    if one != other {
        bail!("the first two values must both have a unit, or neither");
    }
    if num_traits::Signed::is_negative(&term) {
        bail!("the series would go below 0; select fewer rows");
    }
    let unit = Quantity::parse(&first.retyped(|_| Exact::ONE))?.in_unit(TimeUnit::Hour);
    Ok(first.retyped(|_| Exact::from(term).over(&unit)))
}
