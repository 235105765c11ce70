//! Stages that follow one demand are convolved once for each case of the shared parts that they
//! need. The rest of the system is a small decision diagram, which is evaluated in each band.

use rustc_hash::FxHashMap;

use super::diagram::{Diagrammed, Evaluation};
use super::kernel::capacity::{Convolution, FLOORS, ROUGH};
use super::kernel::distribution::Distribution;
use super::kernel::units::Losses;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::means::bands::{Means, Served, bands_of};
use crate::engine::questions::outcome::completed;
use crate::engine::rounding::ROUNDING;
use crate::engine::route::Allowance;
use crate::engine::slopes::{Change, Slopes};
use crate::engine::structure::{Opening, Stage};
use crate::error::Result;
use crate::model::{Band, Chance, Demand, EventId, Run};
use crate::number::{Ring, Wide};

/// Each case of each stage keeps a slope for each band, and there are at most so many of those.
const MOST_SLOPES: usize = 2_000_000;
/// The units' slopes are in plain floats, in which a smaller U might underflow.
const LEAST_DOWN: f64 = 1e-200;

/// One capacity list, with all the stages that are copies of it.
struct List<'a> {
    convolution: Convolution<'a>,
    /// The indices of those stages in the structure.
    copies: Vec<usize>,
    /// The grains that each band needs.
    needed: Vec<u64>,
    cases: Vec<Distribution>,
}

pub struct Stages<'a> {
    instance: &'a Instance,
    demand: Demand,
    diagram: Diagrammed<'a>,
    bands: Vec<Band>,
    lists: Vec<List<'a>>,
    /// The stages' sums below this chance have been dropped.
    floor: f64,
    control: &'a Control,
}

impl<'a> Stages<'a> {
    /// Gives the stages with the means over the demand, or `None` if those are not sure.
    pub fn evaluated(
        instance: &'a Instance,
        control: &'a Control,
    ) -> Result<Option<(Self, Served)>> {
        let Some(mut stages) = Stages::new(instance, control)? else {
            return Ok(None);
        };
        let events = stages.diagram.structure.events.iter();
        let flows: f64 = events
            .map(|event| event.owner.chance(event.part).f.to_f64())
            .sum();
        for floor in FLOORS {
            let mut dropped = 0.0;
            stages.floor = floor;
            for list in &mut stages.lists {
                let (cases, lost) = list.convolution.cases(floor)?;
                list.cases = cases;
                dropped += lost * list.copies.len() as f64;
            }
            let slack = dropped * (1.0 + 2.0 * flows);
            let served = stages.means(slack)?;
            // A sum that was dropped must not cost a digit while a lower floor would keep it.
            let allowed = if floor == FLOORS[0] { 1e-16 } else { ROUGH };
            let Chance { p, q, f } = served.outcome.as_chance();
            let results = [p, q, served.outcome.frequency.map_or(q, |_| f)];
            let is_clear = results
                .iter()
                .all(|result| Wide::from(slack) <= *result * allowed.into());
            if is_clear {
                return Ok((served.outcome.error <= ROUGH).then_some((stages, served)));
            }
        }
        Ok(None)
    }

    fn new(instance: &'a Instance, control: &'a Control) -> Result<Option<Self>> {
        let system = &*instance.system;
        let (demand, levels) = match (&system.demand, system.capacity()) {
            _ if instance.has_bounded_blocks() => return Ok(None),
            (Some(demand), _) if system.follows_demand => {
                (demand.clone(), bands_of(system, demand)?)
            }
            (_, Some(list)) => {
                let only = Band {
                    steps: 1,
                    ..Band::default()
                };
                (
                    Demand::steady(list.demand.clone()),
                    vec![(only, list.demand.clone())],
                )
            }
            _ => return Ok(None),
        };
        let diagram = Diagrammed::opened(
            instance,
            system.table.cells(),
            Opening::Stages,
            Allowance::Trial,
            control,
        )?;
        let mut lists = Vec::<List>::new();
        let mut places = FxHashMap::default();
        for (index, stage) in diagram.structure.stages.iter().enumerate() {
            let place = *places
                .entry(std::ptr::from_ref(stage.list))
                .or_insert(lists.len());
            if place == lists.len() {
                let Some((convolution, capacity)) =
                    Convolution::of_stage(stage, control).zip(stage.list.system.capacity())
                else {
                    return Ok(None);
                };
                lists.push(List {
                    convolution,
                    copies: Vec::new(),
                    needed: levels
                        .iter()
                        .map(|(_, level)| capacity.grains_for(level))
                        .collect(),
                    cases: Vec::new(),
                });
            }
            lists[place].copies.push(index);
        }
        Ok(Some(Stages {
            instance,
            demand,
            diagram,
            bands: levels.into_iter().map(|(band, _)| band).collect(),
            lists,
            floor: FLOORS[0],
            control,
        }))
    }

    fn stage(&self, index: usize) -> &Stage<'a> {
        &self.diagram.structure.stages[index]
    }

    /// Hands `visit` each band, with what `ask` makes of the diagram there. A band in which no stage
    /// passes a sum that was kept has the answer of the one before.
    fn each_band<T>(
        &self,
        ask: impl Fn(&Evaluation) -> Result<T>,
        mut visit: impl FnMut(&Band, &T),
    ) -> Result<()> {
        let events = self.diagram.structure.events.iter();
        let mut chances =
            Vec::from_iter(events.map(|event| (event.owner.chance(event.part), Wide::ZERO)));
        let of_lists = self
            .lists
            .iter()
            .map(|list| list.convolution.error() * list.copies.len() as f64);
        let error = of_lists.sum::<f64>();
        let mut passed = Vec::from_iter(self.lists.iter().map(|list| vec![0; list.cases.len()]));
        let mut answer = None;
        self.control.begin("evaluating each demand");
        for (index, band) in self.bands.iter().enumerate() {
            self.control.report(index, self.bands.len())?;
            for (list, passed) in self.lists.iter().zip(&mut passed) {
                for (case, (distribution, passed)) in list.cases.iter().zip(passed).enumerate() {
                    let more = distribution.sums[*passed..]
                        .iter()
                        .take_while(|&&sum| sum < list.needed[index])
                        .count();
                    if more == 0 && index > 0 {
                        continue;
                    }
                    *passed += more;
                    answer = None;
                    let [Chance { p, q, f }, margins] = distribution.at(*passed);
                    let chance = Chance {
                        p: p.into(),
                        q: q.into(),
                        f: f.into(),
                    };
                    for &copy in &list.copies {
                        chances[self.stage(copy).first_case + case] =
                            (chance, (margins.f / list.convolution.error()).into());
                    }
                }
            }
            let found = match answer.take() {
                Some(known) => known,
                None => ask(&Evaluation::new(
                    &self.diagram.diagrams,
                    |event| chances[event as usize],
                    error,
                    self.control,
                )?)?,
            };
            visit(band, answer.insert(found));
        }
        Ok(())
    }

    /// Gives the means, where dropped sums can move each result by `slack`.
    fn means(&self, slack: f64) -> Result<Served> {
        let mut means = Means::<Wide>::new();
        self.each_band(
            |evaluation| Ok(evaluation.top()),
            |band, &values| means.add(band, values),
        )?;
        let cells = self.instance.system.table.cells();
        let has_frequency = self.instance.is_rated(cells) && !self.instance.values.is_probe;
        let mut served = means.finish(&self.demand, slack, has_frequency, false);
        served.shortfall = served.shortfall.widened(self.instance.values.error);
        served.outcome = completed(self.instance, served.outcome, cells, self.control)?;
        Ok(served)
    }

    /// Gives a band's share of an event's mean slope.
    fn share_of(&self, band: &Band, slope: &Change) -> Change {
        let per_step = |amount: f64| Wide::from(amount / self.demand.steps as f64);
        let mut share = slope.times(per_step(band.steps as f64));
        share.shortfall = slope.down.times(per_step(band.span));
        let has_rises = band.rises != 0 && !self.instance.values.is_probe;
        if let Some(step) = self.demand.step.as_ref().filter(|_| has_rises) {
            share.frequency = share.frequency
                + slope
                    .down
                    .times(per_step(band.rises as f64) / step.to_wide());
        }
        share
    }

    /// Gives the mean slopes over the demand: of every event outside the stages, and of each unit that
    /// a window can change. `down` is the system's U.
    pub fn slopes(&self, down: Wide) -> Result<Option<Slopes>> {
        let structure = &self.diagram.structure;
        let mut is_case = vec![false; structure.events.len()];
        for stage in &structure.stages {
            is_case[stage.first_case..][..1 << stage.needs.len()].fill(true);
        }
        let cases = is_case.iter().filter(|&&is_case| is_case).count();
        // The convolution gives no slope of a common cause.
        let lacks_some = |stage: &Stage| {
            stage.list.values.is_probe && !stage.list.system.table.lists.commons.is_empty()
        };
        if structure.stages.iter().any(lacks_some)
            || cases * self.bands.len() > MOST_SLOPES
            || (down < LEAST_DOWN.into() && !down.is_zero())
        {
            return Ok(None);
        }
        // An event outside the stages has its sum over the bands, and a case has each band's share.
        let mut shares = Vec::from_iter(
            is_case
                .iter()
                .map(|&is_case| vec![Change::default(); usize::from(!is_case)]),
        );
        self.each_band(
            |evaluation| evaluation.slopes(is_case.len(), self.control),
            |band, slopes| {
                for ((shares, slope), &is_case) in shares.iter_mut().zip(slopes).zip(&is_case) {
                    match is_case {
                        true => shares.push(self.share_of(band, slope)),
                        false => shares[0] = shares[0] + self.share_of(band, slope),
                    }
                }
            },
        )?;
        let error = self.instance.values.error + 2.0 * ROUNDING * self.bands.len() as f64;
        let mut slopes = Slopes::default();
        for (index, event) in structure
            .events
            .iter()
            .enumerate()
            .filter(|&(index, _)| !is_case[index])
        {
            slopes.add(&event.within, event.id, shares[index][0].widened(error));
        }
        for list in &self.lists {
            self.add_units(list, &shares, error, &mut slopes)?;
        }
        Ok(Some(slopes))
    }

    fn add_units(
        &self,
        list: &List,
        shares: &[Vec<Change>],
        error: f64,
        slopes: &mut Slopes,
    ) -> Result<()> {
        let owner = self.stage(list.copies[0]).list;
        let is_wanted = |run: &Run| owner.wants_slope(run.slots[0]);
        if !(owner.system.operations.windows || owner.values.is_probe) {
            return Ok(());
        }
        for (case, distribution) in list.cases.iter().enumerate() {
            let error =
                error + list.convolution.error() + ROUNDING * distribution.sums.len() as f64;
            let losses = |&copy: &usize| {
                let shares = shares[self.stage(copy).first_case + case].iter().copied();
                Losses::new(
                    &Vec::from_iter(list.needed.iter().copied().zip(shares)),
                    error,
                )
            };
            let losses = Vec::from_iter(list.copies.iter().map(losses));
            for (run, of_copies) in
                list.convolution
                    .slopes((case, self.floor), is_wanted, &losses)?
            {
                for (&copy, slope) in list.copies.iter().zip(of_copies) {
                    let Stage {
                        within, first_unit, ..
                    } = self.stage(copy);
                    run.cells()
                        .for_each(|cell| slopes.add(within, EventId(first_unit + cell), slope));
                }
            }
        }
        Ok(())
    }
}
