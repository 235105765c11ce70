//! The ladder of identical cells has results in closed form.

use std::sync::Arc;

use num_rational::BigRational;

use super::growth::settle;
use super::uniform::Uniform;
use crate::control::Control;
use crate::engine::{Compiler, Evaluator};
use crate::error::{Error, Result};
use crate::model::{Kind, Part, Parts, Strip, System, Table, Terminals};
use crate::number::{Big, Exact, Real, Ring, Wide};

#[derive(Clone, Debug)]
pub struct ClosedForm {
    /// The eigenvalues are ζ₊, ζ₀ and ζ₋, with their signs.
    pub eigenvalues: [Wide; 3],
    pub ends_at_s: bool,
    /// This is Aₙ from the closed form, at the model's n.
    pub availability: Wide,
    /// The approximation (2n + 4)λq comes with its relative error, if the rates are known.
    pub approximation: Option<(Wide, Wide)>,
}

/// Gives `None` unless this is a two-terminal ladder with one kind of edge and one kind of node.
pub fn closed_form(evaluator: &Evaluator, control: &Control) -> Result<Option<ClosedForm>> {
    let system = &evaluator.system;
    let parts = &evaluator.system.table.parts;
    let (Kind::Strip(strip), Some(run), Ok(_)) = (
        &system.kind,
        system.table.runs_reversed().next(),
        Uniform::of(evaluator),
    ) else {
        return Ok(None);
    };
    let alike = |one: usize, other: usize| {
        parts
            .get(run.slots[one])
            .is_like(&parts.get(run.slots[other]))
    };
    let Terminals::Ends { target, .. } = strip.terminals else {
        return Ok(None);
    };
    if !(strip.is_ladder && alike(0, 1) && alike(1, 2) && alike(3, 4)) {
        return Ok(None);
    }
    let edge = evaluator.instance.exact_chance(run.slots[1], control)?;
    let node = evaluator.instance.exact_chance(run.slots[3], control)?;
    let n = system.n().unwrap_or(0);
    if edge.p.is_zero() || node.p.is_zero() {
        return Ok(None);
    }
    let (eigenvalues, availability) = evaluate(&edge.p, &node.p, n, target == 0);
    let rule = edge.f.over(&edge.p).times(&edge.q).approximate() * (2.0 * n as f64 + 4.0).into();
    let error = evaluator
        .outcome(control)?
        .failure_rate()
        .and_then(|rate| (rule - rate).ratio(rate));
    Ok(Some(ClosedForm {
        eigenvalues,
        ends_at_s: target == 0,
        availability,
        approximation: error.map(|error| (rule, error)),
    }))
}

fn evaluate(p: &BigRational, rho: &BigRational, n: usize, ends_at_s: bool) -> ([Wide; 3], Wide) {
    // The formula cancels heavily for small p, so it gets all the bits that its inputs have.
    let bits = 256
        + ((n as u64 + 2).min(16) * (p.denom().bits() + rho.denom().bits())).min(1 << 16) as u32;
    let p = Big::from_exact(&p.clone().into(), bits);
    let rho = Big::from_exact(&rho.clone().into(), bits);
    let one = Big::one();
    let two = Big::from_integer(&2.into());
    let both = p.times(&rho);
    let sum = both.times(&one.plus(&two.times(&both).times(&one.minus(&p))));
    let product = one.minus(&two.times(&p)).plus(&both).times(&both.power(3));
    let discriminant = sum.times(&sum).minus(&product.times(&two.power(2)));
    let mut root = Big::from_wide(discriminant.approximate().sqrt(), bits);
    for _ in 0..bits.ilog2() {
        root = root.plus(&discriminant.over(&root)).over(&two);
    }
    let plus = sum.plus(&root).over(&two);
    let minus = product.over(&plus);
    let zero = both.times(&one.minus(&both));
    let d = |n: usize| {
        plus.power(n as u64)
            .minus(&minus.power(n as u64))
            .over(&root)
    };
    let common = both
        .times(&one.plus(&both))
        .times(&d(n + 1))
        .minus(&product.times(&d(n)));
    let twice = if ends_at_s {
        common.plus(&zero.power(n as u64 + 1))
    } else {
        common.minus(&zero.power(n as u64 + 1))
    };
    (
        [plus, zero, minus].map(|value| value.approximate()),
        twice.over(&two.times(&p)).approximate(),
    )
}

/// Gives ∂lnζ₊/∂lnp and ∂lnα₊/∂lnp with perfect nodes, which are the slope and intercept when λ is
/// 1.
pub fn elasticities(p: f64, compiler: &Compiler, control: &Control) -> Result<[f64; 2]> {
    let mut table = Table::new(5);
    let edge = table.parts.add(Part::WithFailure {
        p: Exact::nearest(p.into(), 15),
        lambda: Exact::ONE,
    });
    table.add_row(&[edge, edge, edge, Parts::IMPLIED, Parts::IMPLIED], 2, 0);
    let kind = Kind::Strip(Arc::new(Strip::ladder(Terminals::Ends {
        source: 0,
        target: 1,
    })));
    let evaluator = compiler.prepare(
        &Arc::new(System::new(kind, table, Arc::default())?),
        None,
        control,
    )?;
    let line = settle(&evaluator, 0, control)?
        .and_then(|settled| settled.line)
        .map_err(Error::new)?;
    Ok([line.slope.to_f64(), line.intercept.to_f64()])
}

#[derive(Clone, Debug)]
pub struct Elasticities {
    pub points: Vec<(f64, [f64; 2])>,
    /// Each of the two curves has the p of its peak, and the peak's height.
    pub peaks: [(f64, f64); 2],
}

pub fn elasticity_curves(compiler: &Compiler, control: &Control) -> Result<Elasticities> {
    let at = |p: f64| elasticities(p, compiler, control);
    let points: Vec<(f64, [f64; 2])> = (1..50)
        .map(|step| f64::from(step) / 50.0)
        .map(|p| Ok((p, at(p)?)))
        .collect::<Result<_>>()?;
    let peak = |which: usize| -> Result<(f64, f64)> {
        let mut p = points
            .iter()
            .max_by(|one, other| one.1[which].total_cmp(&other.1[which]))
            .map_or(0.5, |point| point.0);
        // Each round moves to the top of the parabola through three close points.
        for spacing in [1e-2, 1e-3, 2e-5] {
            let left: f64 = at(p - spacing)?[which];
            let middle: f64 = at(p)?[which];
            let right: f64 = at(p + spacing)?[which];
            p += spacing * (left - right) / (2.0 * (left - 2.0 * middle + right));
        }
        Ok((p, at(p)?[which]))
    };
    Ok(Elasticities {
        peaks: [peak(0)?, peak(1)?],
        points,
    })
}
