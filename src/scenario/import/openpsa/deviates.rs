//! A random deviate becomes an entry under `uncertain`: a lognormal one its factor, and any other its
//! 90% range.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use roxmltree::NodeId;
use statrs::distribution::{Beta, ContinuousCDF, Gamma, Normal};

use crate::number::Exact;
use crate::scenario::grammar::Scope;
use crate::scenario::import::Account;
use crate::scenario::{Node, uncertain};
use crate::text::listed;
use rustc_hash::FxHashMap;

const SHARES: [f64; 2] = [0.05, 0.95];
/// These move one way with each operand, so they take a percentile to a percentile.
const MONOTONE: [&str; 17] = [
    "neg",
    "add",
    "sub",
    "mul",
    "div",
    "min",
    "max",
    "mean",
    "exp",
    "log",
    "log10",
    "sqrt",
    "pow",
    "exponential",
    "GLM",
    "Weibull",
    "periodic-test",
];

/// How a value depends on the one deviate that goes into it.
#[derive(Clone)]
pub struct Deviate {
    pub element: NodeId,
    /// The first parameter that has this very value.
    pub param: Option<usize>,
    /// The value at the deviate's 5th and 95th percentiles.
    pub ends: [f64; 2],
    /// The value is lognormal, with this factor.
    factor: Option<f64>,
}

impl Deviate {
    /// Gives `None` if the element is no deviate, or its arguments make no distribution.
    pub fn new(
        name: &str,
        numbers: &[BigRational],
        bins_have_weights: bool,
        element: NodeId,
    ) -> Option<Deviate> {
        let numbers = numbers
            .iter()
            .map(ToPrimitive::to_f64)
            .collect::<Option<Vec<f64>>>()?;
        let normal = |share: f64| Normal::standard().inverse_cdf(share);
        let lognormal = |centre: f64, deviation: f64| {
            (
                SHARES.map(|share| (centre + deviation * normal(share)).exp()),
                Some((deviation * normal(SHARES[1])).exp()),
            )
        };
        let (ends, factor) = match (name, &numbers[..]) {
            ("lognormal-deviate", &[mean, factor, level]) if level > 0.5 && level < 1.0 => {
                let deviation = factor.ln() / normal(level);
                lognormal(mean.ln() - deviation * deviation / 2.0, deviation)
            }
            ("lognormal-deviate", &[centre, deviation]) => lognormal(centre, deviation),
            ("normal-deviate", &[mean, deviation]) => {
                (SHARES.map(|share| mean + deviation * normal(share)), None)
            }
            ("uniform-deviate", &[low, high]) => {
                (SHARES.map(|share| low + (high - low) * share), None)
            }
            ("gamma-deviate", &[shape, scale]) if (0.01..1e6).contains(&shape) => {
                let law = Gamma::new(shape, 1.0).ok()?;
                (SHARES.map(|share| scale * law.inverse_cdf(share)), None)
            }
            ("beta-deviate", &[alpha, beta])
                if alpha.min(beta) >= 0.01 && alpha.max(beta) < 1e9 =>
            {
                let law = Beta::new(alpha, beta).ok()?;
                (SHARES.map(|share| law.inverse_cdf(share)), None)
            }
            ("histogram", [lowest, bins @ ..]) => (
                SHARES.map(|share| of_histogram(*lowest, bins, bins_have_weights, share)),
                None,
            ),
            _ => return None,
        };
        Some(Deviate {
            element,
            param: None,
            ends,
            factor,
        })
    }

    /// Follows the deviate through a formula, of which it is the operand with this index. `apply` gives
    /// the formula's value for a value of that operand.
    pub fn through(
        &self,
        name: &str,
        operand: usize,
        apply: impl Fn(BigRational) -> Option<BigRational>,
    ) -> Option<Deviate> {
        let end = |end: f64| apply(BigRational::from_float(end)?)?.to_f64();
        let is_proportional = name == "mul" || (name == "div" && operand == 0);
        MONOTONE.contains(&name).then_some(Deviate {
            ends: [end(self.ends[0])?, end(self.ends[1])?],
            factor: self.factor.filter(|_| is_proportional),
            param: None,
            element: self.element,
        })
    }

    pub fn times(&self, scale: &BigRational) -> Deviate {
        let scale = scale.abs().to_f64().unwrap_or(f64::NAN);
        Deviate {
            ends: self.ends.map(|end| end * scale),
            param: self.param.filter(|_| scale == 1.0),
            ..self.clone()
        }
    }

    /// Gives its entry, unless its range is none that can be drawn.
    pub fn entry(&self, is_a_share: bool) -> Option<Node> {
        let text = |value: f64| {
            (value.is_finite() && value > 0.0).then(|| Exact::nearest(value.into(), 6))
        };
        let [one, other] = self.ends;
        let entry = match self.factor {
            Some(factor) => text(factor)?.to_string(),
            None if is_a_share && text(one.max(other))? >= Exact::ONE => return None,
            None => format!("{}..{}", text(one.min(other))?, text(one.max(other))?),
        };
        Some(uncertain::parse_entry(&entry))
            .filter(|entry| uncertain::knowledge("", entry, &Scope::default()).is_ok())
    }
}

/// The entries that a model's deviates become.
#[derive(Default)]
pub struct Entries {
    pub all: Vec<(String, Node)>,
    /// Each deviate has the params that follow it, with the value and the entry of each.
    params: FxHashMap<NodeId, Vec<(Exact, Node, String)>>,
    by_range: Vec<String>,
    apart: Vec<String>,
    left_out: Vec<String>,
}

impl Entries {
    /// Gives the param that is drawn for this value of a deviate. `add` makes and names a new one.
    pub fn param(
        &mut self,
        deviate: &Deviate,
        entry: Node,
        value: &Exact,
        add: impl FnOnce() -> String,
    ) -> String {
        let known = self.params.entry(deviate.element).or_default();
        if let Some((.., name)) = known
            .iter()
            .find(|(its_value, its_entry, _)| its_value == value && *its_entry == entry)
        {
            return name.clone();
        }
        let name = add();
        self.apart.extend(
            known
                .first()
                .map(|(.., first)| format!("{name} from {first}")),
        );
        self.by_range
            .extend(deviate.factor.is_none().then(|| name.clone()));
        known.push((value.clone(), entry.clone(), name.clone()));
        self.all.push((name.clone(), entry));
        name
    }

    pub fn leave_out(&mut self, what: &str) {
        self.left_out.push(what.into());
    }

    pub fn tell(&self, account: &mut Account) {
        let drawn = Vec::from_iter(self.all.iter().map(|(name, _)| name.clone()));
        let notes = [
            (
                &drawn,
                "a distribution is typed as its mean, and has an entry under `uncertain`",
            ),
            (
                &self.by_range,
                "drawn by the 90% range alone, as the distribution is not lognormal",
            ),
            (
                &self.apart,
                "drawn apart, although one distribution goes into both",
            ),
            (
                &self.left_out,
                "a distribution stands for its mean and is not drawn, as no entry can state it",
            ),
        ];
        for (names, note) in notes.into_iter().filter(|(names, _)| !names.is_empty()) {
            account.note(format!("{note}: {}", listed(names, 12)));
        }
    }
}

/// Each bin has its upper bound, and then its weight or else its value.
fn of_histogram(lowest: f64, bins: &[f64], are_weights: bool, share: f64) -> f64 {
    let mut lower = lowest;
    let mut stretches = Vec::from_iter(bins.chunks_exact(2).map(|bin| {
        let lower = std::mem::replace(&mut lower, bin[0]);
        if are_weights {
            [lower, bin[0], bin[1]]
        } else {
            [bin[1], bin[1], bin[0] - lower]
        }
    }));
    stretches.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let mut left = share * stretches.iter().map(|[.., weight]| weight).sum::<f64>();
    for [low, high, weight] in stretches {
        if left <= weight {
            return low + (high - low) * left / weight;
        }
        left -= weight;
    }
    f64::NAN
}
