//! Parses a matrix entry's text to a multilinear polynomial.

use compact_str::CompactString;
use num_rational::BigRational;

use super::Polynomial;
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::number::{Quantity, TimeUnit};
use crate::text::quoted;

const MOST_VARIABLES: usize = 64;

/// This gives the value of a name that stands for a constant.
pub type Constants<'a> = &'a dyn Fn(&str) -> Result<Option<BigRational>>;

/// Parses an entry. Names that are not constants are added to `variables` as they are met.
pub fn parse(
    text: &str,
    variables: &mut Vec<CompactString>,
    constants: Constants,
) -> Result<Polynomial> {
    let mut parser = Parser {
        rest: text,
        variables,
        constants,
        depth: 0,
    };
    let polynomial = parser.sum().and_then(|sum| {
        if parser.rest.trim().is_empty() {
            Ok(sum)
        } else {
            Err(parser.unexpected())
        }
    });
    polynomial.map_err(|error| Error::new(format!("{} {}", quoted(text), error.cause())))
}

/// Parses an entry of a vector, in which every name is a constant.
pub fn parse_number(text: &str, constants: Constants) -> Result<BigRational> {
    Ok(parse(text, &mut Vec::new(), constants)?
        .coefficients(&[], 1)
        .remove(0))
}

struct Parser<'a> {
    rest: &'a str,
    variables: &'a mut Vec<CompactString>,
    constants: Constants<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, signs: &[char]) -> bool {
        self.rest
            .trim_start()
            .strip_prefix(signs)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn unexpected(&self) -> Error {
        Error::new(match self.rest.trim() {
            "" => "ends too early; finish it, and close its brackets".into(),
            power if power.starts_with(['^', '*']) => {
                "has a power, so it is not multilinear; give each factor its own variable".into()
            }
            rest => format!(
                "cannot be read at {}; use numbers, names, + - * and brackets",
                quoted(rest)
            ),
        })
    }

    fn sum(&mut self) -> Result<Polynomial> {
        let mut sum = self.product()?;
        loop {
            sum = match () {
                () if self.eat(&['+']) => sum.plus(&self.product()?),
                () if self.eat(&['-', '−']) => sum.minus(&self.product()?),
                () => return Ok(sum),
            };
            check_size(sum.terms().len())?;
        }
    }

    fn product(&mut self) -> Result<Polynomial> {
        let mut product = self.factor()?;
        loop {
            let factor = match () {
                () if self.eat(&['*']) => self.factor()?,
                () if self.eat(&['/']) => match self.factor()?.terms().collect::<Vec<_>>()[..] {
                    [(powers, value)] if powers.is_empty() => Polynomial::constant(value.recip()),
                    _ => bail!(
                        "divides by a variable or by zero, so it is not multilinear; divide by a number only"
                    ),
                },
                () => return Ok(product),
            };
            check_size(product.terms().len() * factor.terms().len())?;
            product = product.times(&factor);
            if let Some(squared) = product
                .terms()
                .find_map(|(powers, _)| powers.iter().position(|&power| power > 1))
            {
                let name = &self.variables[squared];
                bail!(
                    "is not multilinear, as it multiplies {name} by {name}; give each independent part its own variable"
                );
            }
            if product.terms().any(|(_, value)| {
                value.numer().bits() + value.denom().bits() > 8 * limits::DIGITS as u64
            }) {
                bail!("has a coefficient over the limit of 20,000 digits; use smaller exponents");
            }
        }
    }

    fn factor(&mut self) -> Result<Polynomial> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            bail!("is {}", limits::TOO_DEEP);
        }
        let factor = match () {
            () if self.eat(&['-', '−']) => Polynomial::default().minus(&self.factor()?),
            () if self.eat(&['+']) => self.factor()?,
            () if self.eat(&['(']) => {
                let inner = self.sum()?;
                if !self.eat(&[')']) {
                    return Err(self.unexpected());
                }
                inner
            }
            () => self.word()?,
        };
        self.depth -= 1;
        Ok(factor)
    }

    fn word(&mut self) -> Result<Polynomial> {
        self.rest = self.rest.trim_start();
        let length = |text: &str, belongs: fn(char) -> bool| {
            text.find(|letter| !belongs(letter)).unwrap_or(text.len())
        };
        let digits = length(self.rest, |letter| letter.is_ascii_digit() || letter == '.');
        if digits > 0 {
            let exponent = self.rest[digits..]
                .strip_prefix(['e', 'E'])
                .map(|rest| rest.strip_prefix(['-', '+']).unwrap_or(rest));
            let end = exponent.map_or(digits, |rest| {
                self.rest.len() - rest.len() + length(rest, |letter| letter.is_ascii_digit())
            });
            let number = Quantity::parse(self.take(end))
                .map_err(|error| Error::new(format!("has a bad number: {error}")))?;
            return Ok(Polynomial::constant(
                number.in_unit(TimeUnit::Hour).to_rational(),
            ));
        }
        let name = self.take(length(self.rest, |letter| {
            letter.is_alphanumeric() || letter == '_'
        }));
        if name.is_empty() {
            return Err(self.unexpected());
        }
        if let Some(value) = (self.constants)(name)? {
            return Ok(Polynomial::constant(value));
        }
        let variable = self
            .variables
            .iter()
            .position(|known| known == name)
            .unwrap_or_else(|| {
                self.variables.push(name.into());
                self.variables.len() - 1
            });
        if variable >= MOST_VARIABLES {
            bail!("is over the limit of 64 variables a matrix; split the matrix in two");
        }
        Ok(Polynomial::monomial(&[(variable, 1)]))
    }
}

fn check_size(terms: usize) -> Result<()> {
    if terms > limits::TERMS {
        bail!("is over the limit of 4,096 terms once multiplied out; split the matrix in two");
    }
    Ok(())
}
