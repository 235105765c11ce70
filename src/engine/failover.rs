//! A list with failovers works while its structure does and none of its rows is failing over.

use num_rational::BigRational;

use crate::control::Control;
use crate::engine::bounds::Bounds;
use crate::engine::instance::{Blocks, Instance};
use crate::engine::measures::Outcome;
use crate::engine::methods::markov::{self, Group, View};
use crate::engine::questions::exact::Fractions;
use crate::engine::questions::outcome::Outcomes;
use crate::engine::rounding::{FINAL_ROUNDING, ROUNDING};
use crate::engine::sensitivity::{DOMINANT, Sensitivity};
use crate::engine::values::Values;
use crate::error::{Error, Result, bail};
use crate::model::{Chance, EventId, Need, Run, System};
use crate::number::{Interval, Ring, Wide};

/// Gives each part with a failover, and its event of not failing over, their values.
pub fn split_parts(
    system: &System,
    values: &mut Values,
    blocks: &Blocks,
    control: &Control,
) -> Result<()> {
    for (part, failover) in system.table.parts.failovers() {
        let block = blocks.get(&part);
        if let Some(block) = block
            && block.outcome(control)?.bounds.is_some()
        {
            return Err(Error::unsure(
                "a block with a failover has only bounds; raise --time-limit, or put the failover on its parts",
            ));
        }
        let [kept, event] = match (values.time, system.table.parts.get(part).rates()) {
            (Some(_), _) if block.is_some() => {
                bail!(
                    "a failover on a block has no course in time, as the block stands still meanwhile; put it on the block's parts"
                )
            }
            (Some(time), Some(rates)) => markov::with_failover(rates, failover, time, control)?,
            _ => failover.split(values.float(part)),
        };
        values.set(part, kept);
        values.set(failover.event, event);
        values.derived.extend([part, failover.event]);
    }
    // The two events each carry the error of the part's own values.
    values.error = 2.0 * values.error + 16.0 * ROUNDING * system.table.cells() as f64;
    Ok(())
}

fn in_series<N: Ring>(one: &Chance<N>, other: &Chance<N>) -> Chance<N> {
    Chance {
        p: one.p.times(&other.p),
        q: one.q.plus(&one.p.times(&other.q)),
        f: one.f.times(&other.p).plus(&one.p.times(&other.f)),
    }
}

/// Puts so many copies of each event in series.
fn all_in_series<N: Ring>(events: impl IntoIterator<Item = (Chance<N>, usize)>) -> Chance<N> {
    let mut all = Chance {
        p: N::one(),
        q: N::zero(),
        f: N::zero(),
    };
    for (mut square, mut count) in events {
        while count > 0 {
            if count & 1 == 1 {
                all = in_series(&all, &square);
            }
            count >>= 1;
            if count > 0 {
                square = in_series(&square, &square);
            }
        }
    }
    all
}

/// Puts an event that is known in full in series with a structure.
pub fn after(steady: Chance, structure: Outcome) -> Outcome {
    let Some(Bounds {
        up,
        down,
        frequency,
    }) = structure.bounds
    else {
        let Chance { p, q, f } = in_series(&steady, &structure.as_chance());
        return Outcome {
            up: p,
            down: q,
            frequency: structure.frequency.map(|_| f),
            error: structure.error + FINAL_ROUNDING,
            bounds: None,
        };
    };
    let [p, q, f] = [steady.p, steady.q, steady.f].map(Interval::exactly);
    let bounds = Bounds {
        up: p * up,
        down: q + p * down,
        frequency: f * up + p * frequency,
    };
    Outcome::within(bounds)
}

/// These consecutive events of a system are alike, and each is that of not failing over.
struct Failovers<'a> {
    /// Their law is this part of this instance.
    owner: &'a Instance,
    part: u32,
    first: EventId,
    count: usize,
}

impl Failovers<'_> {
    fn chance(&self) -> Chance {
        self.owner.chance(self.part)
    }
}

/// Gives the failovers of the rows among so many cells, and those that their causes start.
fn failing_over(instance: &Instance, cells: usize) -> impl Iterator<Item = Failovers<'_>> {
    let system = &instance.system;
    let of_row = move |run: Run| {
        Some(Failovers {
            owner: instance,
            part: system.failover_of(run.slots[0])?.event,
            first: system.failover_at(run.first_cell),
            count: run.count,
        })
    };
    let of_cause = move |&need: &Need| {
        let (owner, part) = match need {
            Need::Common(index) => (instance, system.table.lists.commons[index as usize].part),
            Need::Shared(row) => {
                let shared = instance.shared.as_deref()?;
                (shared, shared.system.table.slots_of(row as usize)[0])
            }
        };
        Some(Failovers {
            owner,
            part,
            first: system.event_of(need),
            count: 1,
        })
    };
    let of_rows = system.table.runs(cells).filter_map(of_row);
    of_rows.chain(system.needs_of_the_whole().iter().filter_map(of_cause))
}

/// Gives the event that no row is failing over.
pub fn no_failover(instance: &Instance, cells: usize) -> Chance {
    all_in_series(failing_over(instance, cells).map(|events| (events.chance(), events.count)))
}

/// Gives the system without its rows' failovers, and with the values that they left its parts.
pub fn structure_of(instance: &Instance) -> Result<Instance> {
    let mut table = instance.system.table.clone();
    table.parts.drop_failovers();
    Ok(instance.for_variant(instance.system.with_table(table)?))
}

/// Adds the failovers to the outcomes of the `structure` at each size.
pub fn outcomes(instance: &Instance, mut structure: Outcomes, sizes: &[usize]) -> Outcomes {
    if instance.system.has_failover_events() {
        for (outcome, &cells) in structure.iter_mut().zip(sizes) {
            let whole = outcome.map(|outcome| after(no_failover(instance, cells), outcome));
            *outcome = whole
                .map(|whole| whole.widened(16.0 * ROUNDING * cells as f64, Default::default()));
        }
    }
    structure
}

/// Adds the failovers to the fractions of the `structure` at each size.
pub fn fractions(
    instance: &Instance,
    structure: Fractions,
    sizes: &[usize],
    control: &Control,
) -> Result<Fractions> {
    if !instance.system.has_failover_events() {
        return Ok(structure);
    }
    let complete = |(structure, &cells): (Option<Chance<BigRational>>, &usize)| {
        let events = failing_over(instance, cells).map(|events| {
            Ok((
                events.owner.exact_chance(events.part, control)?,
                events.count,
            ))
        });
        let steady = all_in_series(events.collect::<Result<Vec<_>>>()?);
        Ok(structure.map(|chance| in_series(&steady, &chance)))
    };
    structure.into_iter().zip(sizes).map(complete).collect()
}

/// Adds the failovers to the `inner` sensitivities and the outcome of the `structure`.
pub fn sensitivity(instance: &Instance, inner: &Sensitivity, structure: Outcome) -> Sensitivity {
    let cells = instance.system.table.cells();
    let steady = no_failover(instance, cells);
    let whole = after(steady, structure);
    let mut found = inner.behind(steady, instance.system.all_events());
    found.error += 16.0 * ROUNDING * cells as f64 + structure.error;
    for events in failing_over(instance, cells) {
        let Chance { p, q, .. } = events.chance();
        let birnbaum = whole.up / p;
        let is_dominant = q * birnbaum > whole.down * DOMINANT.into();
        let without = || {
            let others = failing_over(instance, cells).map(|other| {
                (
                    other.chance(),
                    other.count - usize::from(other.first == events.first),
                )
            });
            after(all_in_series(others), structure)
        };
        let improved = is_dominant.then(without);
        for event in (0..events.count).map(|index| events.first.after(index)) {
            found.birnbaum[event.0] = birnbaum;
            found.worsened.remove(&event);
            found.improved.remove(&event);
            found
                .improved
                .extend(improved.map(|perfect| (event, perfect.down)));
        }
    }
    found
}

/// Splits a standby group with failovers into two events in series: its having the units that
/// it needs, and its not failing over.
pub fn group_events(instance: &Instance, control: &Control) -> Result<Option<[Outcome; 2]>> {
    let cells = instance.system.table.cells();
    let view = |view: View| {
        Group::of(instance, cells, control)
            .map(|group| Group { view, ..group }.outcome(instance.time()))
            .transpose()
    };
    if !instance.system.operations.failover {
        return Ok(None);
    }
    let Some((short, frozen)) = view(View::ShortOfUnits)?.zip(view(View::FailingOver)?) else {
        return Ok(None);
    };
    let whole = instance.outcome(control)?;
    let up = whole.up / frozen.up;
    let others = whole.as_chance().f - frozen.as_chance().f * up;
    let lost = whole
        .as_chance()
        .f
        .ratio(others.abs())
        .map_or(1.0, Wide::to_f64);
    let error = whole.error + frozen.error + short.error;
    let units = Outcome {
        up,
        down: short.down / frozen.up,
        // Where the failovers are all but the whole frequency, the rest has no sure digit.
        frequency: if lost * error < 1e-9 {
            Some(others / frozen.up)
        } else {
            None
        },
        error: if lost * error < 1e-9 {
            error * lost.max(1.0)
        } else {
            error
        },
        bounds: None,
    };
    Ok(Some([units, frozen]))
}
