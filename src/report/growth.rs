//! This module puts formulas, eigenvalues and the asymptote into words.

use super::record::{Field, Record};
use crate::analysis::formula::{Formula, Notation, in_greek};
use crate::analysis::growth::Growth;
use crate::analysis::ladder::{self, ClosedForm};
use crate::control::Control;
use crate::engine::{Evaluator, Measure, Outcome};
use crate::error::{Result, bail};
use crate::number::{Exact, Ring, TimeUnit, Wide, format};
use crate::text::listed;

const COEFFICIENTS: usize = 6;
/// Up to this error, the slope and the intercept are printed in full.
const LINE_ERROR: f64 = 1e-9;

/// This holds all that is known about how a system of identical cells depends on n.
#[derive(Clone, Debug)]
pub struct GrowthReport {
    pub growth: Growth,
    pub ladder: Option<ClosedForm>,
    /// These are the first coefficients of the two series that are worth showing, each with its n.
    first: Vec<(usize, Outcome)>,
    n: usize,
    unit: TimeUnit,
}

impl GrowthReport {
    pub fn new(evaluator: &Evaluator, unit: TimeUnit, control: &Control) -> Result<GrowthReport> {
        if evaluator.instance.has_bounded_blocks() {
            bail!(
                "a block has only bounds, and formulas need its full figures; raise --time-limit, or give it as one part"
            );
        }
        let system = &evaluator.system;
        let growth = crate::analysis::growth::growth(evaluator, control)?;
        let start = system.k().map_or(0, |(k, _)| k - 1);
        let sizes: Vec<usize> = (start..start + COEFFICIENTS)
            .filter(|&n| growth.formula.is_ok() && n <= system.greatest_n())
            .collect();
        let outcomes = evaluator.outcomes(&system.cells_for(&sizes)?, control)?;
        let first = sizes
            .into_iter()
            .zip(outcomes)
            .filter_map(|(n, outcome)| Some((n, outcome?)))
            .collect();
        Ok(GrowthReport {
            growth,
            ladder: ladder::closed_form(evaluator, control)?,
            first,
            n: system.n().unwrap_or(0),
            unit,
        })
    }

    pub fn record(&self) -> Record {
        let functions = |notation: Notation| {
            let [availability, frequency] = self
                .functions(notation)
                .map_or([None, None], |texts| texts.map(Some));
            Field::Group(
                Record::default()
                    .with("availability", Field::Text(availability))
                    .with("failure_frequency", Field::Text(frequency)),
            )
        };
        let line = self
            .growth
            .asymptote
            .as_ref()
            .map_or(Field::Text(None), |line| {
                Field::Group(
                    Record::default()
                        .with(
                            "slope",
                            Field::within(Some(line.slope), line.errors[0], LINE_ERROR),
                        )
                        .with(
                            "intercept",
                            Field::within(Some(line.intercept), line.errors[1], LINE_ERROR),
                        ),
                )
            });
        let eigenvalues = Field::List(
            self.growth
                .eigenvalues
                .iter()
                .map(|&value| Field::Number(Some(value)))
                .collect(),
        );
        Record::default()
            .with("generating_function", functions(Notation::SymPy))
            .with("eigenvalues", eigenvalues)
            .with("asymptote", line)
    }

    fn functions(&self, notation: Notation) -> Option<[String; 2]> {
        let formula = self.growth.formula.as_ref().ok()?;
        Some(
            [&formula.availability, &formula.frequency]
                .map(|function| function.write(notation, &formula.symbols)),
        )
    }

    /// Returns the two functions as a SymPy script or as LaTeX equations.
    pub fn export(&self, notation: Notation) -> Result<String> {
        let formula = self
            .growth
            .formula
            .as_ref()
            .map_err(crate::error::Error::new)?;
        let [availability, frequency] = self.functions(notation).unwrap_or_default();
        if notation == Notation::Latex {
            return Ok(format!(
                "\\[ G(z) = {availability} \\]\n\\[ \\hat{{G}}(z) = {frequency} \\]\n"
            ));
        }
        let names: Vec<&str> = formula
            .symbols
            .iter()
            .map(String::as_str)
            .filter(|name| *name != "q")
            .collect();
        // Python would divide two bare integers as floats.
        let expression = |text: String| format!("sympify(\"{text}\")");
        Ok(format!(
            "from sympy import symbols, sympify\n\n{} = symbols(\"{}\")\nG = {}\nG_hat = {}\n",
            names.join(", "),
            names.join(" "),
            expression(availability),
            expression(frequency)
        ))
    }

    /// Returns the generating functions and their first coefficients.
    pub fn formula_lines(&self) -> Vec<String> {
        let (formula, [availability, frequency]) = match &self.growth.formula {
            Ok(formula) => (formula, self.functions(Notation::Plain).unwrap_or_default()),
            Err(why) => return vec![format!("No generating function: {why}.")],
        };
        let header = vec![
            "n".to_string(),
            "A(n), from G".into(),
            "ν(n), from Ĝ".into(),
        ];
        let row = |(n, outcome): &(usize, Outcome)| {
            vec![
                n.to_string(),
                Measure::Availability.text(outcome, 10),
                Measure::Frequency.text(outcome, 10),
            ]
        };
        let rows: Vec<Vec<String>> = [header]
            .into_iter()
            .chain(self.first.iter().map(row))
            .collect();
        let mut lines = vec![
            format!("G(z) = {availability}"),
            String::new(),
            format!("Ĝ(z) = {frequency}"),
            String::new(),
        ];
        lines.push(format!(
            "where {}",
            self.bindings(
                formula,
                availability.contains('q') || frequency.contains('q')
            )
        ));
        lines.push(String::new());
        lines.extend(super::record::aligned(&rows));
        lines
    }

    fn bindings(&self, formula: &Formula, has_q: bool) -> String {
        let known = self
            .first
            .first()
            .is_some_and(|(_, outcome)| outcome.frequency.is_some());
        let binding = |(index, (name, value)): (usize, (&String, &num_rational::BigRational))| {
            match index % 2 {
                0 => format!(
                    "{name} = {}",
                    crate::analysis::curve::label(&Exact::from(value.clone()))
                ),
                _ if known => format!(
                    "{name} = {}/{}",
                    format::rounded(value.approximate(), 6),
                    self.unit.symbol()
                ),
                _ => format!("{name} is unknown"),
            }
        };
        let bindings: Vec<String> = formula
            .symbols
            .iter()
            .zip(&formula.values)
            .enumerate()
            .skip(2)
            .map(binding)
            .chain(has_q.then(|| "q = 1 - p".into()))
            .collect();
        in_greek(&bindings.join(", "))
    }

    /// Returns the asymptote, the eigenvalues, and the ladder's closed forms.
    pub fn growth_lines(&self) -> Vec<String> {
        let per = self.unit.symbol();
        let sure = |value: Wide| format::sure(value, 10, 1e-14);
        let mut lines = vec![match &self.growth.asymptote {
            Ok(line) => {
                let intercept = format::sure(line.intercept, 8, line.errors[1]);
                let slope = format::sure(line.slope, 8, line.errors[0]);
                format!("Failure rate ≈ {intercept} + {slope} n  /{per}")
            }
            Err(why) => format!("No straight line: {why}."),
        }];
        let runs = self.growth.eigenvalues.chunk_by(|one, other| one == other);
        let moduli: Vec<String> = runs
            .map(|same| {
                if same.len() > 1 {
                    format!("{} ({} times)", sure(same[0]), same.len())
                } else {
                    sure(same[0])
                }
            })
            .collect();
        let which = if self.growth.has_all_eigenvalues {
            "Eigenvalues (moduli)"
        } else {
            "Largest eigenvalue"
        };
        lines.extend((!moduli.is_empty()).then(|| format!("{which}: {}", listed(&moduli, 40))));
        let Some(ladder) = &self.ladder else {
            return lines;
        };
        if let Some((rate, error)) = ladder.approximation {
            let percent = format::change(error, error + 1.0.into());
            lines.push(format!("(2n+4)λq = {} /{per} at n = {}, off by {percent} (meant for n ≥ 2, small q and perfect nodes)", format::rounded(rate, 6), self.n));
        }
        let [plus, zero, minus] = ladder.eigenvalues.map(sure);
        let sign = if ladder.ends_at_s { "" } else { "-" };
        lines.extend([
            String::new(),
            format!("A(n) = ({sign}ζ0^(n+1) + pρ(1+pρ) D(n+1) - (1-2p+pρ) (pρ)^3 D(n)) / 2p"),
            "D(n) = (ζ+^n - ζ-^n) / (ζ+ - ζ-)".into(),
            format!("ζ0 = pρ(1-pρ) = {zero}"),
            "ζ± = (pρ/2)(1 + 2p(1-p)ρ ± √B),  B = 1 + 4p^2 ρ - 8p^3 ρ^2 + 4p^4 ρ^2".into(),
            format!(
                "ζ+ = {plus},  ζ- = {minus},  so A({}) ≈ {}",
                self.n,
                sure(ladder.availability)
            ),
        ]);
        lines
    }
}
