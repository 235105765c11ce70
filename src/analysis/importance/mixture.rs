//! A mixture measures the parts in each window, at each demand and at each moment between tests, and takes the means.

use rustc_hash::FxHashMap;

use super::terms::Terms;
use super::{Visit, measured, plain};
use crate::analysis::nested::{Nested, Place};
use crate::control::Control;
use crate::engine::Period;
use crate::engine::{Instance, Outcome, demand, during_window, may_be_bounded};
use crate::error::{Error, Result};
use crate::model::{Event, Parts, Serviced};
use crate::number::Wide;

/// So many evaluations cost no more than the slopes do, and so many more of a small system.
const FEW: usize = 3;
const FEW_IF_SMALL: usize = 24;
const SMALL: usize = 60;

/// Tells whether a mixture is quick. It has no differences, and so keeps the most digits.
pub fn is_cheap(instance: &Instance) -> Result<bool> {
    let system = &instance.system;
    let windows = Serviced::count_different(&system.serviced()?);
    let evaluations = (1 + windows) * demand::levels(instance)?.len().max(1);
    let is_small = system.components <= SMALL && !may_be_bounded(instance);
    Ok(system.kind.units_interact() || evaluations <= if is_small { FEW_IF_SMALL } else { FEW })
}

/// The parts of a system, where like copies count as one.
#[derive(Default)]
struct Kinds {
    /// Each place, within the block of a number, has a number. Like copies have the same.
    numbers: FxHashMap<(u32, Place), u32>,
    count: u32,
}

impl Kinds {
    fn enter(&mut self, nested: &Nested) -> u32 {
        let outer = nested.outer.map_or(0, |outer| self.enter(outer));
        let [place, first] = nested.places();
        let number = *self.numbers.entry((outer, first)).or_insert_with(|| {
            self.count += 1;
            self.count
        });
        self.numbers.insert((outer, place), number);
        number
    }

    fn find(&self, nested: &Nested) -> Option<u32> {
        let outer = nested.outer.map_or(Some(0), |outer| self.find(outer))?;
        self.numbers.get(&(outer, nested.places()[0])).copied()
    }
}

/// Visits the terms of each part of a system without its windows, and gives the system's outcome.
fn between_windows(instance: &Instance, control: &Control, visit: Visit) -> Result<Outcome> {
    let measured = measured(instance, control)?;
    let outcome = measured.0;
    plain(instance, None, measured, control, |nested, importance| {
        visit(nested, Terms::of(nested, importance, &outcome))
    })?;
    Ok(outcome)
}

/// Only one of each set of like windows is evaluated. The others only swap like copies, so each copy
/// takes the mean of them all.
pub fn over_windows(instance: &Instance, control: &Control, visit: Visit) -> Result<()> {
    let windows = instance.system.serviced()?;
    if windows.is_empty() {
        return between_windows(instance, control, visit).map(drop);
    }
    let mut weights = vec![Wide::ZERO; windows.len()];
    for Serviced {
        window,
        lingers,
        like,
        ..
    } in &windows
    {
        // A window that lingers is evaluated with its share of the time already.
        let weight = if *lingers {
            Wide::ONE
        } else {
            window.share().to_wide()
        };
        weights[*like] = weights[*like] + weight;
    }
    let rest = weights
        .iter()
        .fold(Wide::ONE, |rest, &weight| rest - weight);
    let each = control.piece_of(1 + Serviced::count_different(&windows) as u32);
    let mut kinds = Kinds::default();
    // Each kind of part has its number of copies, its terms between the windows, and their mean.
    let mut all = FxHashMap::<u32, (usize, Terms, Terms)>::default();
    between_windows(instance, &each, &mut |nested, terms| {
        all.entry(kinds.enter(nested))
            .or_insert((0, terms, Terms::default()))
            .0 += 1;
        Ok(())
    })?;
    all.values_mut()
        .for_each(|(_, between, mean)| mean.add(between, rest));
    control.begin("measuring in each window");
    for (index, serviced) in windows
        .iter()
        .enumerate()
        .filter(|(index, serviced)| serviced.like == *index)
    {
        control.report(index, windows.len())?;
        let mut present = FxHashMap::<u32, usize>::default();
        let each_of = |copies: usize| weights[index] / (copies as f64).into();
        let during = during_window(instance, serviced, &each)?;
        let outcome = between_windows(&during, &each, &mut |nested, terms| {
            let number = kinds.find(nested).unwrap_or(0);
            // In its own window a part is out, whether it has failed or not.
            let is_out =
                matches!(nested.role, Event::Member(member) if member.part() == Parts::SERVICED);
            if let Some((copies, _, mean)) = all.get_mut(&number).filter(|_| !is_out) {
                mean.add(&terms, each_of(*copies));
                *present.entry(number).or_default() += 1;
            }
            Ok(())
        })?;
        for (number, (copies, _, mean)) in &mut all {
            let absent = *copies - present.get(number).unwrap_or(&0);
            mean.add(
                &Terms::of_idle(&outcome),
                each_of(*copies) * (absent as f64).into(),
            );
        }
    }
    let is_bounded = all.values().any(|(.., mean)| mean.is_bounded);
    let mut visit_mean = |nested: &Nested, _| {
        let (_, between, mean) = all[&kinds.enter(nested)];
        visit(
            nested,
            Terms {
                between: between.products,
                is_bounded,
                ..mean
            },
        )
    };
    between_windows(instance, &each, &mut visit_mean).map(drop)
}

/// `at_level` visits the terms against one steady demand.
pub fn over_demand(
    instance: &Instance,
    control: &Control,
    at_level: impl Fn(&Instance, Visit) -> Result<()>,
    visit: Visit,
) -> Result<()> {
    let levels = demand::levels(instance)?;
    let mut means = Vec::<Terms>::new();
    for (done, (share, level)) in levels.iter().enumerate() {
        let mut index = 0;
        at_level(
            &*demand::at_demand(instance, level, control)?,
            &mut |nested, terms| {
                if terms.is_bounded && levels.len() > 1 {
                    return Err(Error::unsure(
                        "the importances over a profile need full digits at each level, and these have only bounds; raise --time-limit, or give a steady demand",
                    ));
                }
                index += 1;
                means.resize(means.len().max(index), Terms::default());
                means[index - 1].add(&terms, *share);
                match done + 1 == levels.len() {
                    true => visit(nested, means[index - 1]),
                    false => Ok(()),
                }
            },
        )?;
    }
    Ok(())
}

/// `at_moment` visits the terms at one moment. They come in the same order at each.
pub fn over_the_period(
    instance: &Instance,
    control: &Control,
    at_moment: fn(&Instance, &Control, Visit) -> Result<()>,
    visit: Visit,
) -> Result<()> {
    let mut means = Vec::<Terms>::new();
    Period::of(instance, control)?.each(control, |moment, share, control| {
        let mut index = 0;
        at_moment(moment, control, &mut |_, terms| {
            index += 1;
            means.resize(means.len().max(index), Terms::default());
            means[index - 1].add(&terms, share);
            Ok(())
        })
    })?;
    let mut means = means.into_iter();
    at_moment(
        &*instance.for_naming(control)?,
        control,
        &mut |nested, _| visit(nested, means.next().unwrap_or_default()),
    )
}
