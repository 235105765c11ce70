//! The effect of a window is the change of the results while its part is out.

use std::sync::Arc;

use super::demand;
use super::from_slopes::from_slopes;
use super::periodic::Period;
use super::quadrature;
use crate::control::Control;
use crate::engine::bounds::Bounds;
use crate::engine::compiler::variant_of;
use crate::engine::figure::Figure;
use crate::engine::instance::Instance;
use crate::engine::measures::Outcome;
use crate::engine::methods::markov::{self, Group};
use crate::engine::route;
use crate::engine::slopes::Change;
use crate::error::Result;
use crate::model::{Serviced, Window};
use crate::number::Wide;

#[derive(Clone, Copy)]
pub struct Effect {
    /// The window's share of the time.
    pub share: Wide,
    /// How often the window opens. Of one that lingers, this times its rise in U is how often it
    /// starts an outage.
    pub openings: Wide,
    pub change: Change,
    /// The system's results during the window.
    pub during: Bounds,
    /// The part's absence may lower U, as its failovers go with it.
    pub may_help: bool,
    /// The window is on a standby unit. Its `change` includes all that follows after it has closed.
    pub lingers: bool,
}

impl Effect {
    /// Gives how often an outage begins as the window opens, or if the part's absence helps, as it closes.
    pub fn starts(&self) -> Figure {
        self.change.down.abs().times(self.openings)
    }

    /// Gives what the window adds to the long-run results.
    pub fn added(&self) -> Change {
        let mut added = self.change.times(self.share);
        added.frequency = added.frequency + self.starts();
        added
    }
}

pub struct Effects {
    /// The windows are in the order of [`crate::model::System::serviced`].
    pub all: Vec<Effect>,
    pub is_bounded: bool,
    pub has_frequency: bool,
}

/// One window with its effect on the whole system.
pub struct During {
    pub serviced: Serviced,
    pub effect: Effect,
    pub is_bounded: bool,
}

pub fn during(instance: &Instance, control: &Control) -> Result<Vec<During>> {
    let effects = effects(instance, control)?;
    let windows = instance.system.serviced()?.into_iter().zip(&effects.all);
    let is_bounded = effects.is_bounded;
    Ok(windows
        .map(|(serviced, &effect)| During {
            serviced,
            effect,
            is_bounded,
        })
        .collect())
}

pub fn effects(instance: &Instance, control: &Control) -> Result<Arc<Effects>> {
    let known = &instance.known.means().effects;
    if let Some(known) = known.get() {
        return Ok(known.clone());
    }
    let serviced = instance.system.serviced()?;
    let between = demand::outcome(instance, &control.piece_of(4))?;
    let at_once = if instance.is_periodic() {
        Some(over_the_period(instance, control)?)
    } else if let Some(group) = Group::of(instance, instance.system.table.cells(), control) {
        Some(of_group(&group, &serviced, &between)?)
    } else if route::has_few_windows(&serviced) || instance.has_bounded_blocks() {
        None
    } else {
        from_slopes(instance, &between, control)?
    };
    let effects = match at_once {
        Some(effects) => Arc::new(effects),
        None => Arc::new(one_by_one(instance, &serviced, &between, control)?),
    };
    if effects.is_bounded && control.is_preview() {
        return Ok(effects);
    }
    Ok(known.get_or_init(|| effects).clone())
}

/// A window opens at any moment between the tests, so its effect is the mean of those at each.
fn over_the_period(instance: &Instance, control: &Control) -> Result<Effects> {
    let mut means = Effects {
        all: Vec::new(),
        is_bounded: false,
        has_frequency: true,
    };
    let mut sums = Vec::<([Figure; 3], Wide)>::new();
    Period::of(instance, control)?.each(control, |moment, share, control| {
        let found = effects(moment, control)?;
        if sums.is_empty() {
            sums = vec![Default::default(); found.all.len()];
            means.all.extend(found.all.iter().map(|&effect| Effect {
                change: Change::default(),
                ..effect
            }));
        }
        for ((mean, (during, starts)), effect) in
            means.all.iter_mut().zip(&mut sums).zip(&found.all)
        {
            let Bounds {
                up,
                down,
                frequency,
            } = effect.during;
            for (sum, term) in during.iter_mut().zip([up, down, frequency]) {
                *sum = *sum + Figure::from(term).times(share).widened(quadrature::ERROR);
            }
            *starts = *starts + effect.starts().value * share;
            mean.change = mean.change + effect.change.times(share);
            mean.may_help |= effect.may_help;
        }
        means.is_bounded |= found.is_bounded;
        means.has_frequency &= found.has_frequency;
        Ok(())
    })?;
    for (mean, (during, starts)) in means.all.iter_mut().zip(sums) {
        let [up, down, frequency] = during.map(Figure::interval);
        mean.during = Bounds {
            up,
            down,
            frequency,
        };
        mean.change.down = mean.change.down.widened(quadrature::ERROR);
        mean.openings = starts
            .ratio(mean.change.down.value.abs())
            .filter(|rate| rate.is_finite())
            .unwrap_or(mean.openings);
    }
    Ok(means)
}

fn of_group(group: &Group, serviced: &[Serviced], between: &Outcome) -> Result<Effects> {
    let windows = Vec::from_iter(serviced.iter().map(|unit| (unit.path[0].0, &unit.window)));
    let mut added = Change::default();
    let mut all = Vec::new();
    for (excess, (_, window)) in group.excesses(&windows)?.into_iter().zip(windows) {
        let [share, often] = rates_of(window);
        let change = Change {
            down: excess.downtime.times(often / share),
            frequency: excess.outages.times(often / share),
            ..Change::default()
        };
        added = added + change.times(share);
        let openings = (excess.starts * often).ratio(change.down.value.abs());
        all.push(Effect {
            share,
            openings: openings.filter(|rate| rate.is_finite()).unwrap_or_default(),
            change,
            during: change.applied_to(&between.limits()),
            may_help: may_be_negative(change.down),
            lingers: true,
        });
    }
    markov::moved(between, added.down, added.frequency)?;
    Ok(Effects {
        all,
        is_bounded: false,
        has_frequency: true,
    })
}

/// Gives the effect that a window on a standby unit has on its own group.
fn in_its_group(
    instance: &Instance,
    serviced: &Serviced,
    control: &Control,
) -> Result<Option<Effect>> {
    let Some((unit, blocks)) = serviced.path.split_last().filter(|_| serviced.lingers) else {
        return Ok(None);
    };
    let group = blocks
        .iter()
        .try_fold(instance, |outer, &event| outer.block_of(event));
    let all = group.map_or(Ok(Vec::new()), |group| during(group, control))?;
    let found = all
        .into_iter()
        .find(|during| during.serviced.path == [*unit]);
    Ok(found.map(|during| during.effect))
}

/// Gives the system during one window, or for one that lingers with that window alone.
pub fn during_window(
    instance: &Instance,
    serviced: &Serviced,
    control: &Control,
) -> Result<Arc<Instance>> {
    variant_of(
        instance,
        &Arc::new(instance.system.during(serviced)?),
        control,
    )
}

/// Asks the same of the system during each window, but only once for those that are alike.
pub fn in_each_window<T: Clone>(
    instance: &Instance,
    windows: &[Serviced],
    control: &Control,
    ask: impl Fn(&Instance, &Control) -> Result<T>,
) -> Result<Vec<T>> {
    let each = control.piece_of(Serviced::count_different(windows) as u32);
    let mut found = Vec::<T>::with_capacity(windows.len());
    control.begin("evaluating each window");
    for serviced in windows {
        control.report(found.len(), windows.len())?;
        let answer = match found.get(serviced.like) {
            Some(known) => known.clone(),
            None => ask(&*during_window(instance, serviced, &each)?, &each)?,
        };
        found.push(answer);
    }
    Ok(found)
}

pub(super) fn one_by_one(
    instance: &Instance,
    windows: &[Serviced],
    between: &Outcome,
    control: &Control,
) -> Result<Effects> {
    // A window can take out the last list that follows the demand, which leaves it unmet all the same.
    let varies = instance.system.varies_with_demand();
    let shortfall = |instance: &Instance, control: &Control| match varies {
        true => demand::shortfall(instance, control).map(Option::unwrap_or_default),
        false => Ok(Figure::default()),
    };
    let ask = |during: &Instance, control: &Control| {
        Ok((
            demand::outcome(during, control)?,
            shortfall(during, control)?,
        ))
    };
    let found = in_each_window(instance, windows, control, ask)?;
    let (usual, usual_shortfall) = (between.limits(), shortfall(instance, control)?);
    let effect = |(serviced, (outcome, shortfall)): (&Serviced, &(Outcome, Figure))| {
        let [share, openings] = rates_of(&serviced.window);
        let during = outcome.limits();
        let change = Change {
            shortfall: *shortfall - usual_shortfall,
            ..Change::between(&usual, &during)
        };
        let effect = Effect {
            share,
            openings,
            change,
            during,
            may_help: instance.system.operations.failover && may_be_negative(change.down),
            lingers: false,
        };
        let Some(in_group) = in_its_group(instance, serviced, control)? else {
            return Ok(effect);
        };
        // These results were the long-run ones.
        let change = change.times(Wide::ONE / share);
        Ok(Effect {
            change,
            during: change.applied_to(&usual),
            may_help: may_be_negative(change.down),
            ..in_group
        })
    };
    let outcomes = || found.iter().map(|(outcome, _)| outcome).chain([between]);
    Ok(Effects {
        all: windows
            .iter()
            .zip(&found)
            .map(effect)
            .collect::<Result<_>>()?,
        is_bounded: outcomes().any(|outcome| outcome.bounds.is_some()),
        has_frequency: outcomes().all(|outcome| outcome.frequency.is_some()),
    })
}

pub(super) fn may_be_negative(figure: Figure) -> bool {
    figure.value < figure.margin
}

/// Gives a window's share of the time, and how often it opens.
pub fn rates_of(window: &Window) -> [Wide; 2] {
    let every = window.every.to_wide();
    [window.length.to_wide() / every, Wide::ONE / every]
}
