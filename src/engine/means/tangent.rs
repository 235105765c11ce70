//! Two passes serve all windows. The results are linear in each part, so Σ w (Uⱼ − U₀) is the
//! derivative of U as each part's p and f shrink at the rate w, and likewise for ν.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::windows::Maintained;
use crate::control::Control;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::family::Steps;
use crate::engine::methods::pass::{Pass, Totals};
use crate::engine::methods::product;
use crate::engine::rounding::{FINAL_ROUNDING, tolerance};
use crate::error::{Result, UnlessTooLarge};
use crate::model::{Chance, Window};
use crate::number::{Double, Exact, Real, Ring, Wide};

/// Up to so many parts and nodes, the passes are in double length.
const SMALL: usize = 1500;

/// A tangent is a value with its derivative.
#[derive(Clone)]
struct Tangent<N> {
    value: N,
    slope: N,
}

impl<N: Ring> Ring for Tangent<N> {
    const ROUNDS: bool = N::ROUNDS;

    fn zero() -> Self {
        Tangent {
            value: N::zero(),
            slope: N::zero(),
        }
    }

    fn from_integer(integer: &BigInt) -> Self {
        Tangent {
            value: N::from_integer(integer),
            slope: N::zero(),
        }
    }

    fn is_zero(&self) -> bool {
        self.value.is_zero() && self.slope.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        Tangent {
            value: self.value.plus(&other.value),
            slope: self.slope.plus(&other.slope),
        }
    }

    fn minus(&self, other: &Self) -> Self {
        Tangent {
            value: self.value.minus(&other.value),
            slope: self.slope.minus(&other.slope),
        }
    }

    fn times(&self, other: &Self) -> Self {
        Tangent {
            value: self.value.times(&other.value),
            slope: self
                .value
                .times(&other.slope)
                .plus(&self.slope.times(&other.value)),
        }
    }

    /// The account of cancellation must see the sizes of both.
    fn approximate(&self) -> Wide {
        self.value.approximate().abs() + self.slope.approximate().abs()
    }
}

/// This holds one direction of the derivative, and what rounding has cost so far.
struct Direction<'a, N> {
    rate: &'a dyn Fn(&Window) -> Exact,
    blocks: FxHashMap<*const Instance, Chance<Tangent<N>>>,
    /// The results are off by at most so many units of rounding.
    roundings: f64,
    control: &'a Control,
}

impl<N: Real> Direction<'_, N> {
    fn part(&self, owner: &Instance, part: u32) -> Chance<Tangent<N>> {
        let block = owner
            .block(part)
            .and_then(|block| self.blocks.get(&std::ptr::from_ref(&**block)));
        let mut chance: Chance<Tangent<N>> = block.cloned().unwrap_or_else(|| {
            let Chance { p, q, f } = owner.values.precise::<N>(part, 0);
            let [p, q, f] = [p, q, f].map(|value| Tangent {
                value,
                slope: N::zero(),
            });
            Chance { p, q, f }
        });
        if let Some(window) = owner.system.window_of(part) {
            let rate: N = N::from_exact(&(self.rate)(window), 0);
            let lost: N = rate.times(&chance.p.value);
            chance.p.slope = chance.p.slope.minus(&lost);
            chance.q.slope = chance.q.slope.plus(&lost);
            chance.f.slope = chance.f.slope.minus(&rate.times(&chance.f.value));
        }
        chance
    }

    /// Gives `None` unless the system and its blocks with windows each have a chain that is cheap.
    fn system(&mut self, instance: &Instance) -> Result<Option<Chance<Tangent<N>>>> {
        let has_chain: bool = match &instance.plan.steps {
            Steps::Network(routes) => routes.is_narrow(instance.plan.live_events(self.control)?),
            Steps::None | Steps::WideStrip(_) | Steps::Capacity => false,
            _ => true,
        };
        if !has_chain || instance.system.has_entangled_blocks() {
            return Ok(None);
        }
        let shared = instance.shared.iter().flat_map(|shared| shared.blocks());
        for block in instance
            .blocks()
            .chain(shared)
            .filter(|block| block.system.operations.windows)
        {
            let address: *const Instance = &**block;
            if !self.blocks.contains_key(&address) {
                let Some(chance) = self.system(block)? else {
                    return Ok(None);
                };
                self.blocks.insert(address, chance);
            }
        }
        let sizes: [usize; 1] = [instance.system.table.cells()];
        let product = instance
            .system
            .is_dependent()
            .then(|| product::chain(&instance.plan, &sizes, self.control))
            .transpose()?;
        let chain = product
            .as_ref()
            .map_or_else(|| instance.plan.chain(&sizes), |own| Ok(own.chain.clone()))?;
        let table = product
            .as_ref()
            .map_or(&instance.system.table, |own| &own.table);
        let chance = |part: u32| {
            let (owner, part): (&Instance, u32) = instance.owner_of(part);
            self.part(owner, part)
        };
        let totals = Pass {
            chain: &chain,
            table,
            sizes: &sizes,
        }
        .run(&chance, self.control)?
        .remove(0);
        let Some(Totals { up, down, .. }) = totals else {
            return Ok(None);
        };
        let (f, slack): (Tangent<N>, Wide) = if up.slack <= down.slack {
            (up.flow, up.slack)
        } else {
            (Tangent::zero().minus(&down.flow), down.slack)
        };
        let lost: f64 = slack.ratio(f.approximate()).map_or(0.0, Wide::to_f64);
        self.roundings += 8.0 * (chain.steps(sizes[0]) as f64 + lost);
        Ok(Some(Chance {
            p: up.weight,
            q: down.weight,
            f,
        }))
    }
}

/// Gives `None` where a part's absence may help, or where no chain keeps the digits.
pub fn by_tangent(
    instance: &Instance,
    between: &Outcome,
    control: &Control,
) -> Result<Option<Maintained>> {
    if instance.system.operations.failover
        || instance.has_matrices
        || between.bounds.is_some()
        || instance.system.profile().is_some()
    {
        return Ok(None);
    }
    if instance.system.components > SMALL
        && let Some(found) = tangent_in::<Wide>(instance, between, f64::EPSILON / 2.0, control)?
    {
        return Ok(Some(found));
    }
    tangent_in::<Wide<Double>>(instance, between, 1e-30, control)
}

fn tangent_in<N: Real>(
    instance: &Instance,
    between: &Outcome,
    unit: f64,
    control: &Control,
) -> Result<Option<Maintained>> {
    let derivative =
        |rate: &dyn Fn(&Window) -> Exact| -> Result<Option<(Chance<Tangent<N>>, f64)>> {
            let mut direction: Direction<N> = Direction {
                rate,
                blocks: FxHashMap::default(),
                roundings: 0.0,
                control,
            };
            let found = direction.system(instance).unless_too_large()?.flatten();
            Ok(found.map(|own| {
                (
                    own,
                    direction.roundings * unit + instance.values.error + FINAL_ROUNDING,
                )
            }))
        };
    let Some((shares, error)) = derivative(&Window::share)? else {
        return Ok(None);
    };
    let Some((openings, _)) = derivative(&|own| own.every.reciprocal())? else {
        return Ok(None);
    };
    let rise = |own: &Chance<Tangent<N>>| {
        if between.up < between.down {
            -own.p.slope.approximate()
        } else {
            own.q.slope.approximate()
        }
    };
    let sum = |own: &Tangent<N>| own.value.plus(&own.slope).approximate();
    let frequency: Wide = sum(&shares.f) + rise(&openings).abs();
    let least: Wide = if between.up < between.down {
        between.up
    } else {
        between.down
    };
    let openings_a_time: Wide = Wide::ONE / instance.system.shortest_interval().to_wide();
    let noise: Wide = shares.f.approximate()
        + least * (8.0 * unit / error * instance.system.components as f64).into() * openings_a_time;
    let lost = |size: Wide, value: Wide| size.ratio(value).map_or(1.0, Wide::to_f64).max(1.0);
    let of_frequency: f64 = between.frequency.map_or(1.0, |_| lost(noise, frequency));
    let outcome: Outcome = Outcome {
        up: sum(&shares.p),
        down: sum(&shares.q),
        frequency: between.frequency.map(|_| frequency),
        error: error
            * lost(shares.p.approximate(), sum(&shares.p))
                .max(lost(shares.q.approximate(), sum(&shares.q)))
                .max(of_frequency),
        bounds: None,
    };
    let value: Wide = rise(&shares);
    let margin: Wide = value.abs() * error.into()
        + least * (8.0 * unit * instance.system.components as f64).into();
    let is_sure: bool = (0.0..=4.0 * tolerance(instance.system.components))
        .contains(&outcome.error)
        && !outcome.up.is_negative();
    Ok(is_sure.then_some(Maintained {
        outcome,
        excess: Figure { value, margin },
    }))
}
