//! This module applies the scenario's demand. A system's results change only where the demand passes
//! a sum of capacities, so its means are sums over the bands between those.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Signed;

use super::bands::{Means, Served, bands_of};
use super::periodic::Period;
use super::quadrature;
use crate::control::{Control, locked};
use crate::engine::bounds::Bounds;
use crate::engine::compiler::{Compiler, inner_instances};
use crate::engine::failover::{self, no_failover};
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::kernel::capacity::{Convolution, FLOORS, ROUGH};
use crate::engine::methods::kernel::distribution::Distribution;
use crate::engine::methods::stages::Stages;
use crate::engine::questions::{
    exact,
    outcome::{assume, completed, no_ending},
};
use crate::engine::route::{self, Attempt, Method, Question, Reply};
use crate::engine::sensitivity::Sensitivity;
use crate::error::{Result, bail};
use crate::model::{Capacity, Chance, Demand, Replaced};
use crate::number::{Exact, Ring, Wide};

/// A list that is down or up more rarely than this in a band is taken as never so, and the means get that margin.
const NEVER: f64 = 1e-200;

/// This is a block that follows the demand, with its results for every demand.
type KnownList = (Arc<Instance>, Distribution);

/// Gives the same system against a steady demand, between any windows.
pub fn at_demand(instance: &Instance, demand: &Exact, control: &Control) -> Result<Arc<Instance>> {
    with_known_lists(instance, demand, &[], control)
}

fn with_known_lists(
    instance: &Instance,
    demand: &Exact,
    lists: &[KnownList],
    control: &Control,
) -> Result<Arc<Instance>> {
    let mut replaced = Replaced::default();
    let system = instance.system.at_demand(demand, &mut replaced);
    let mut prepared = inner_instances(instance);
    for (block, distribution) in lists {
        // A smaller n may have left the block out.
        let Some(steady) = replaced.get(&Arc::as_ptr(&block.system)) else {
            continue;
        };
        let mut outcome =
            distribution.outcome(steady.capacity().map_or(0, |list| list.needed), 0.0);
        if outcome.up < NEVER.into() || outcome.down < NEVER.into() {
            outcome = Outcome::within(Bounds::certain(outcome.up > outcome.down));
        }
        if outcome.error <= ROUGH {
            let variant = block.for_variant(steady.clone());
            assume(
                &variant,
                failover::after(no_failover(block, steady.table.cells()), outcome),
            );
            prepared.insert(Arc::as_ptr(steady), Arc::new(variant));
        }
    }
    Compiler::of(instance).instance(&system, instance.time(), control, &mut prepared)
}

/// Gives a demand from each band that the scenario's visits, with its share of the time.
pub fn levels(instance: &Instance) -> Result<Vec<(Wide, Exact)>> {
    let Some(demand) = instance.system.profile() else {
        return Ok(Vec::from_iter(
            instance
                .system
                .demand
                .iter()
                .map(|steady| (Wide::ONE, steady.peak())),
        ));
    };
    let visited = bands_of(&instance.system, demand)?
        .into_iter()
        .filter(|(band, _)| band.steps > 0);
    Ok(visited
        .map(|(band, level)| ((band.steps as f64 / demand.steps as f64).into(), level))
        .collect())
}

/// Gives the system as one list that alone follows the demand, if it is one.
fn as_one_list<'a>(
    instance: &'a Instance,
    control: &'a Control,
) -> Option<(Convolution<'a>, &'a Capacity)> {
    let capacity = instance
        .system
        .capacity()
        .filter(|list| list.follows_scenario)?;
    if instance.system.has_following_blocks() || instance.has_bounded_blocks() {
        return None;
    }
    Some((
        Convolution::of(instance, instance.system.table.cells(), control)?,
        capacity,
    ))
}

fn served_by_one_list(
    instance: &Instance,
    demand: &Demand,
    control: &Control,
) -> Result<Option<Served>> {
    let Some((convolution, capacity)) = as_one_list(instance, control) else {
        return Ok(None);
    };
    let cells = instance.system.table.cells();
    for floor in FLOORS {
        let distribution = convolution.distribution(floor)?;
        let mut served = distribution.means(capacity, demand, instance.is_rated(cells));
        if served.outcome.error <= ROUGH
            && (served.shortfall.error() <= ROUGH || distribution.dropped == 0.0)
        {
            let steady = no_failover(instance, cells);
            let outcome = completed(
                instance,
                failover::after(steady, served.outcome),
                cells,
                control,
            )?;
            let value = steady.q * served.mean_demand + steady.p * served.shortfall.value;
            served.shortfall = Figure {
                value,
                margin: served.shortfall.margin + value * outcome.error.into(),
            };
            return Ok(Some(Served { outcome, ..served }));
        }
    }
    Ok(None)
}

fn known_lists(instance: &Instance, control: &Control) -> Result<Vec<KnownList>> {
    let mut lists = Vec::new();
    for block in inner_instances(instance)
        .into_values()
        .filter(|block| !block.system.needs_shared_parts)
    {
        if let Some((convolution, _)) = as_one_list(&block, control) {
            lists.push((block.clone(), convolution.distribution(FLOORS[1])?));
        }
    }
    Ok(lists)
}

fn served_band_by_band(instance: &Instance, demand: &Demand, control: &Control) -> Result<Served> {
    let bands = bands_of(&instance.system, demand)?;
    let lists = known_lists(instance, control)?;
    let each = control.piece_of(bands.len() as u32);
    let mut means = Means::new();
    let mut has_frequency = true;
    let mut is_bounded = false;
    control.begin("evaluating each demand");
    for (index, (band, level)) in bands.iter().enumerate() {
        control.report(index, bands.len())?;
        if band.steps == 0 && band.span == 0.0 {
            continue;
        }
        let steady = with_known_lists(instance, level, &lists, &each)?;
        let outcome = steady.outcome(&each)?;
        let limits = outcome.limits();
        let [p, q, f] = [limits.up, limits.down, limits.frequency]
            .map(|ends| (ends.high - ends.low) * 0.5.into());
        means.add(band, [outcome.as_chance(), Chance { p, q, f }]);
        has_frequency &= band.steps == 0 || outcome.frequency.is_some();
        is_bounded |= outcome.bounds.is_some();
        if demand.step.is_some() {
            *locked(&instance.known.method) = *locked(&steady.known.method);
        }
    }
    let has_dropped = lists
        .iter()
        .any(|(_, sums)| sums.dropped > 0.0 || sums.has_below(NEVER));
    let served = means.finish(
        demand,
        if has_dropped { 1e30 * NEVER } else { 0.0 },
        has_frequency,
        is_bounded,
    );
    if has_dropped && served.outcome.error > 0.01 && !is_bounded {
        bail!(
            "the chance of meeting or missing this demand is below 1e-160, too small to give digits of; choose a demand nearer the capacity"
        );
    }
    Ok(served)
}

/// Gives the means over the demand, between any windows.
pub fn served(instance: &Instance, demand: &Demand, control: &Control) -> Result<Served> {
    if let Some(known) = instance.known.means().served.get() {
        return Ok(*known);
    }
    let run = |(method, _): Attempt, control: &Control| match method {
        Method::Kernel => served_by_one_list(instance, demand, control).map(Reply::from),
        Method::Stages => Ok(Stages::evaluated(instance, control)?
            .map(|(_, served)| served)
            .into()),
        Method::EachDemand => served_band_by_band(instance, demand, control).map(Reply::Settled),
        _ => Ok(Reply::Declined),
    };
    let (served, method) = route::answer(
        instance,
        Question::Served,
        instance.system.table.cells(),
        control,
        run,
    )?;
    if demand.step.is_some() && method != Method::EachDemand {
        *locked(&instance.known.method) = Some(method);
    }
    if served.outcome.bounds.is_some() && control.is_preview() {
        return Ok(served);
    }
    Ok(*instance.known.means().served.get_or_init(|| served))
}

/// Gives the outcome between any windows, as a mean over the profile if there is one.
pub fn outcome(instance: &Instance, control: &Control) -> Result<Outcome> {
    match instance.system.profile() {
        Some(demand) => Ok(served(instance, demand, control)?.outcome),
        None => instance.outcome(control),
    }
}

/// Gives the mean amount that is not delivered between any windows, if the scenario has a demand.
pub fn shortfall(instance: &Instance, control: &Control) -> Result<Option<Figure>> {
    let of = |demand: &Demand| {
        if !instance.is_periodic() {
            return Ok(served(instance, demand, control)?.shortfall);
        }
        let mut mean = Figure::default();
        Period::of(instance, control)?.each(control, |moment, share, control| {
            mean = mean + served(moment, demand, control)?.shortfall.times(share);
            Ok(())
        })?;
        Ok(mean.widened(quadrature::ERROR))
    };
    instance.system.demand.as_ref().map(of).transpose()
}

/// Gives the fractions between any windows, as a mean over the profile if there is one.
pub fn fractions(instance: &Instance, control: &Control) -> Result<Chance<BigRational>> {
    let cells = instance.system.table.cells();
    let steady = |instance: &Instance| {
        let found = exact::fractions(instance, &[cells], control)?.remove(0);
        found.ok_or_else(|| no_ending(cells))
    };
    let Some(demand) = instance.system.profile() else {
        return steady(instance);
    };
    let step = demand.step.as_ref().unwrap_or(&Exact::ONE).to_rational();
    let share = |count: i64| BigRational::new(count.into(), demand.steps.into());
    let mut down = BigRational::zero();
    let mut frequency = BigRational::zero();
    let mut starts = BigRational::zero();
    for (band, level) in bands_of(&instance.system, demand)?
        .iter()
        .filter(|(band, _)| band.steps > 0)
    {
        let Chance { q, f, .. } = steady(&*at_demand(instance, level, control)?)?;
        starts += share(band.rises) * &q;
        down += share(band.steps as i64) * q;
        frequency += share(band.steps as i64) * f;
    }
    Ok(Chance {
        p: BigRational::one() - &down,
        q: down,
        f: frequency + starts.abs() / step,
    })
}

/// Gives the mean sensitivities over a profile, where one pass finds them.
pub fn mean_sensitivity(
    instance: &Instance,
    control: &Control,
) -> Result<Option<Arc<Sensitivity>>> {
    if let Some(known) = instance.known.means().sensitivity.get() {
        return Ok(Some(known.clone()));
    }
    if instance.system.has_failover_events() {
        return Ok(None);
    }
    let Some(((convolution, _), demand)) =
        as_one_list(instance, control).zip(instance.system.profile())
    else {
        return Ok(None);
    };
    Ok(convolution.sensitivity(demand)?.map(|mut found| {
        found.error += instance.values.error;
        instance
            .known
            .means()
            .sensitivity
            .get_or_init(|| Arc::new(found))
            .clone()
    }))
}
