//! A generating function is written as plain text, for SymPy, or for LaTeX.

use std::collections::BTreeMap;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::{Function, Q, Term, Z};
use crate::model::Polynomial;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Plain,
    SymPy,
    Latex,
}

struct Summand {
    negative: bool,
    text: String,
}

type Monomial = (Vec<u32>, BigRational);

struct Writer<'a> {
    notation: Notation,
    symbols: &'a [String],
}

impl Function {
    pub fn write(&self, notation: Notation, symbols: &[String]) -> String {
        let writer = Writer { notation, symbols };
        sum(self.0.iter().map(|term| writer.term(term)))
    }
}

/// Replaces the symbols' names with the Greek letters that they stand for.
pub fn in_greek(text: &str) -> String {
    text.replace("lam", "λ")
        .replace("rho", "ρ")
        .replace("xi", "ξ")
}

fn sum(summands: impl Iterator<Item = Summand>) -> String {
    let add = |text: String, summand: Summand| match (text.is_empty(), summand.negative) {
        (true, false) => summand.text,
        (true, true) => format!("-{}", summand.text),
        (false, negative) => format!(
            "{text} {} {}",
            if negative { '-' } else { '+' },
            summand.text
        ),
    };
    let text: String = summands.fold(String::new(), add);
    if text.is_empty() { "0".into() } else { text }
}

impl Writer<'_> {
    fn symbol(&self, variable: usize) -> String {
        let name = self.symbols[variable].as_str();
        let (letters, number) = name.split_at(
            name.trim_end_matches(|letter: char| letter.is_ascii_digit())
                .len(),
        );
        match (self.notation, letters) {
            (Notation::Plain, _) => in_greek(name),
            _ if variable == Q => self.bracketed("1 - p"),
            (Notation::SymPy, _) => name.into(),
            (Notation::Latex, _) => {
                let letters = letters
                    .replace("lam", "\\lambda")
                    .replace("rho", "\\rho")
                    .replace("xi", "\\xi");
                if number.is_empty() {
                    letters
                } else {
                    format!("{letters}_{{{number}}}")
                }
            }
        }
    }

    fn bracketed(&self, text: &str) -> String {
        if self.notation == Notation::Latex {
            format!("\\left({text}\\right)")
        } else {
            format!("({text})")
        }
    }

    fn raised(&self, base: String, power: u32) -> String {
        match self.notation {
            _ if power == 1 => base,
            Notation::Plain => format!("{base}^{power}"),
            Notation::SymPy => format!("{base}**{power}"),
            Notation::Latex => format!("{base}^{{{power}}}"),
        }
    }

    fn product(&self, factors: Vec<String>) -> String {
        if factors.is_empty() {
            "1".into()
        } else {
            factors.join(if self.notation == Notation::SymPy {
                "*"
            } else {
                " "
            })
        }
    }

    /// Writes a monomial's factors: the size of the coefficient, the rates, the availabilities, and
    /// z last.
    fn factors(&self, (powers, coefficient): &Monomial) -> Vec<String> {
        let size = coefficient.abs();
        let number = if size.is_integer() {
            size.to_string()
        } else {
            self.bracketed(&size.to_string())
        };
        let rates = (3..powers.len()).step_by(2);
        let chances = (2..powers.len()).step_by(2);
        let variables = rates
            .chain(chances)
            .chain([Q, Z])
            .filter_map(|variable| Some((variable, *powers.get(variable)?)));
        let variables = variables
            .filter(|(_, power)| *power > 0)
            .map(|(variable, power)| self.raised(self.symbol(variable), power));
        (!size.is_one())
            .then_some(number)
            .into_iter()
            .chain(variables)
            .collect()
    }

    /// Writes the terms of one power of z, with their common factor in front.
    fn group(&self, terms: &[Monomial]) -> Summand {
        let negative = terms[0].1.is_negative();
        if let [only] = terms {
            return Summand {
                negative,
                text: self.product(self.factors(only)),
            };
        }
        let power = |powers: &[u32], variable: usize| powers.get(variable).copied().unwrap_or(0);
        let shared: Vec<u32> = (0..terms[0].0.len())
            .map(|variable| {
                terms
                    .iter()
                    .map(|(powers, _)| power(powers, variable))
                    .min()
                    .unwrap_or(0)
            })
            .collect();
        let divisor = BigRational::from_integer(
            terms
                .iter()
                .fold(0.into(), |divisor, (_, value)| value.numer().gcd(&divisor)),
        );
        let inner = terms.iter().map(|(powers, coefficient)| {
            let rest = (
                powers
                    .iter()
                    .enumerate()
                    .map(|(variable, own)| own - power(&shared, variable))
                    .collect(),
                coefficient / &divisor,
            );
            Summand {
                negative: coefficient.is_negative() != negative,
                text: self.product(self.factors(&rest)),
            }
        });
        let inner = self.bracketed(&sum(inner));
        let mut factors = self.factors(&(shared.clone(), divisor));
        factors.insert(factors.len() - usize::from(power(&shared, Z) > 0), inner);
        Summand {
            negative,
            text: self.product(factors),
        }
    }

    fn polynomial(&self, polynomial: &Polynomial) -> Vec<Summand> {
        let mut groups: BTreeMap<u32, Vec<Monomial>> = BTreeMap::new();
        for (powers, coefficient) in polynomial.terms() {
            groups
                .entry(powers.first().copied().unwrap_or(0))
                .or_default()
                .push((powers.clone(), coefficient.clone()));
        }
        groups.values().map(|terms| self.group(terms)).collect()
    }

    /// Writes the product of the factors, and tells whether the signs taken out of it leave a
    /// minus.
    fn side(&self, factors: &[(Polynomial, u32)]) -> (String, bool) {
        let mut negative = false;
        let factor = |(polynomial, power): &(Polynomial, u32)| {
            let summands = self.polynomial(polynomial);
            match &summands[..] {
                [only] if *power == 1 => {
                    negative ^= only.negative;
                    only.text.clone()
                }
                _ => self.raised(self.bracketed(&sum(summands.into_iter())), *power),
            }
        };
        (self.product(factors.iter().map(factor).collect()), negative)
    }

    fn term(&self, term: &Term) -> Summand {
        let (numerator, negative_numerator) = self.side(&term.numerator);
        let (denominator, negative_denominator) = self.side(&term.denominator);
        let denominator = if term.denominator.len() > 1 && self.notation != Notation::Latex {
            self.bracketed(&denominator)
        } else {
            denominator
        };
        let text = if self.notation == Notation::Latex {
            format!("\\frac{{{numerator}}}{{{denominator}}}")
        } else {
            format!("{numerator} / {denominator}")
        };
        Summand {
            negative: term.negative ^ negative_numerator ^ negative_denominator,
            text,
        }
    }
}
