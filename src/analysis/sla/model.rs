//! A simulation model is a system with all its blocks opened up: parts that fail independently, and
//! a structure over them.

use rustc_hash::FxHashMap;

use super::calendar::Calendar;
use super::random::WeightedSampler;
use super::structure::{Adjacency, DOWN, Levels, Rule, Scratch, Structure, UP};
use crate::analysis::importance;
use crate::analysis::nested::Nested;
use crate::control::{Control, Effort, TimeLimit};
use crate::engine::Stays;
use crate::engine::Tested;
use crate::engine::structure::{self as lowering, BasicEvent, Gate, Opening};
use crate::engine::{Evaluator, Instance, Stay, stays_of};
use crate::error::{Result, bail};
use crate::model::timetable::Timetable;
use crate::model::{EventId, Failover, Kind, Mode, Part, System};
use crate::number::{Ring, Wide};
use std::sync::Arc;

const MOST_COMPONENTS: usize = 20_000;
/// Gates and wires.
const MOST_SIZE: usize = 1_000_000;

/// A unit is a plain part or a standby group.
pub struct Unit {
    pub gate: u32,
    pub q: f64,
    /// The unit comes back at this rate, on average.
    pub mu: f64,
    /// This is the chance that the unit is down, given that the system is.
    pub down_given_outage: f64,
    /// The unit follows this group's states, unless it is a plain part.
    pub group: Option<u32>,
}

/// A window is one more unit, which is down while it is open. The calendar drives it.
pub struct Planned {
    pub unit: u32,
    /// This gate is up while the window is open, as its part then starts no failover.
    pub waiver: Option<u32>,
    /// The window is on a unit of this standby group, and has this place among the group's windows.
    pub group: Option<(u32, usize)>,
}

pub struct Group {
    pub unit: usize,
    /// A part with a failover is a group too. This second unit is down in its last two states.
    pub failover: Option<usize>,
    pub stays: Vec<Stay>,
    /// The group is in this state most often.
    pub usual: u32,
    /// These draw from the steady state, given that the group is down, and that it is up.
    pub given: [WeightedSampler; 2],
    /// For each direction of time and each state, this holds the group's mean downtime until it is
    /// back in its usual state. It is long where a slow unit is down while a quick one comes and
    /// goes.
    pub backlogs: [Vec<f64>; 2],
    /// Each of these windows of the calendar is on one of its units, and lasts so long.
    pub windows: Vec<(usize, f64)>,
    /// A group with tests has its chain, and draws of its state at each of that chain's marks.
    pub tested: Option<(Arc<Tested>, Vec<WeightedSampler>)>,
}

impl Group {
    fn new(unit: usize, stays: Vec<Stay>, given: [WeightedSampler; 2]) -> Group {
        let likelier =
            |&one: &usize, &other: &usize| stays[one].chance.total_cmp(&stays[other].chance);
        let usual = (0..stays.len()).max_by(likelier).unwrap_or(0);
        Group {
            unit,
            failover: None,
            usual: usual as u32,
            backlogs: [0, 1].map(|direction| backlogs(&stays, usual, direction)),
            stays,
            given,
            windows: Vec::new(),
            tested: None,
        }
    }

    /// Gives the rate at which the group leaves a state, which is the same in both directions of time.
    pub fn leaving(&self, state: u32) -> f64 {
        let transitions = &self.stays[state as usize].transitions[0];
        // An empty sum would be -0, and a wait at that rate would run backwards.
        transitions.iter().fold(0.0, |sum, (_, rate)| sum + rate)
    }
}

/// Finds the backlog of each state by Gauss-Seidel sweeps. One that is too low costs only
/// precision.
fn backlogs(stays: &[Stay], usual: usize, direction: usize) -> Vec<f64> {
    const MOST_WORK: usize = 20_000_000;
    let transitions: usize = stays
        .iter()
        .map(|stay| 1 + stay.transitions[direction].len())
        .sum();
    let mut backlogs: Vec<f64> = vec![0.0; stays.len()];
    for _ in 0..MOST_WORK / transitions {
        let mut has_moved: bool = false;
        for (state, stay) in stays
            .iter()
            .enumerate()
            .filter(|&(state, _)| state != usual)
        {
            let transitions: &[(u32, f64)] = &stay.transitions[direction];
            let out: f64 = transitions.iter().map(|&(_, rate)| rate).sum();
            let later: f64 = transitions
                .iter()
                .map(|&(to, rate)| rate * backlogs[to as usize])
                .sum();
            let backlog: f64 =
                (f64::from(u8::from(!stay.is_up)) + later) / out.max(f64::MIN_POSITIVE);
            has_moved |= backlog > backlogs[state] * (1.0 + 1e-7);
            backlogs[state] = backlog;
        }
        if !has_moved {
            break;
        }
    }
    backlogs
}

pub struct SimulationModel {
    pub structure: Structure,
    pub units: Vec<Unit>,
    pub groups: Vec<Group>,
    /// These groups have a unit that is down in their usual state.
    pub usually_down: Vec<u32>,
    /// This draws the units by failure rate, which for a group is that of leaving its usual state.
    pub failures: WeightedSampler,
    pub sound: Levels,
    /// The windows are the last of the units, in the calendar's order.
    pub windows: Vec<Planned>,
    pub calendar: Option<Calendar>,
    /// This draws the window that is open at a random moment, or past them all none.
    pub open_window: WeightedSampler,
    /// Each of the system's windows is simulated unless it is excused.
    pub counted: Vec<bool>,
    /// A standby group has windows, or a part has tests. It is then in no steady state, from which time
    /// could run backwards.
    pub runs_only_forwards: bool,
    /// The tests repeat after so long, if there are any.
    pub period: Option<f64>,
}

/// One of the system's windows, as the builder has met it.
#[derive(Clone, Default)]
struct Met {
    name: String,
    /// The window takes this gate down, if it takes any down for sure.
    stops: Option<u32>,
    gate: u32,
    waiver: Option<u32>,
    group: Option<(u32, usize)>,
}

struct Builder<'a> {
    structure: Structure,
    units: Vec<Unit>,
    lambdas: Vec<f64>,
    groups: Vec<Group>,
    /// A failover's event has its gate, and the window of its part. Both wait here until it is lowered.
    failovers: FxHashMap<(*const Instance, u32), (u32, Option<usize>)>,
    /// Each window has its number under the path to its part.
    numbers: FxHashMap<Vec<EventId>, usize>,
    met: Vec<Met>,
    names: Vec<String>,
    control: &'a Control,
}

/// Refuses at once what cannot be simulated.
pub fn check(evaluator: &Evaluator) -> Result<()> {
    let system = &*evaluator.system;
    if system.profile().is_some() {
        bail!(
            "the chance of missing an agreement depends on where in the demand profile it starts, so a profile is not simulated; give a steady demand, such as the peak"
        );
    }
    if system
        .with_blocks()
        .iter()
        .any(|own| matches!(own.kind, Kind::Matrix(_)))
    {
        bail!(
            "a matrix does not say which states are up, so it cannot be simulated; describe the system as another kind"
        );
    }
    if let Some((_, name)) = evaluator
        .instance
        .unrated
        .as_ref()
        .filter(|(cell, _)| *cell < system.table.cells())
    {
        bail!(
            "{name} has an availability but no rate, so the length of its outages is unknown; give it an mttr"
        );
    }
    let on_a_block = |owner: &System| {
        owner
            .used_blocks()
            .any(|(part, _)| owner.failover_of(part).is_some())
    };
    let owners = system
        .with_blocks()
        .into_iter()
        .chain(system.shared_tables());
    if system.operations.failover && owners.into_iter().any(on_a_block) {
        bail!(
            "a failover on a block cannot be simulated, as the block stands still meanwhile; put it on the block's parts"
        );
    }
    if system.is_never_repaired() {
        bail!(
            "nothing is repaired, so the system ends up down for good; give the parts an mttr, or ask for its reliability at a time"
        );
    }
    if system.components > MOST_COMPONENTS {
        bail!(
            "the model is over the limit of 20,000 components for a simulation; lower a count, or give a block's figures to one part"
        );
    }
    Ok(())
}

impl SimulationModel {
    /// With `excuses_planned`, a window that takes the system down by itself is left out.
    pub fn new(
        evaluator: &Evaluator,
        excuses_planned: bool,
        control: &Control,
    ) -> Result<SimulationModel> {
        let moment = &evaluator.at_a_moment(control)?;
        let system = &*moment.system;
        let serviced = system.serviced()?;
        let mut builder = Builder {
            structure: Structure::new(),
            units: Vec::new(),
            lambdas: Vec::new(),
            groups: Vec::new(),
            failovers: FxHashMap::default(),
            numbers: serviced
                .iter()
                .map(|window| window.path.clone())
                .zip(0..)
                .collect(),
            met: Vec::new(),
            names: Vec::new(),
            control,
        };
        for window in &serviced {
            let name = Nested::at(system, &system.path_of(window), |nested| nested.name());
            let gate = builder.structure.add(Rule::Part, &[]);
            builder.met.push(Met {
                name: name.unwrap_or_default(),
                gate,
                ..Met::default()
            });
        }
        builder.structure.top = match builder.standby(&moment.instance, &[], "system")? {
            Some(gate) => gate,
            None => builder.gates(moment)?,
        };
        let scratch = &mut Scratch::default();
        let mut sound = builder.structure.sound(scratch);
        for waiver in builder.met.iter().filter_map(|window| window.waiver) {
            builder.structure.set(&mut sound, waiver, false, scratch);
        }
        let mut is_counted = |window: &Met| {
            let Some(gate) = window.stops.filter(|_| excuses_planned) else {
                return true;
            };
            let mut levels = sound.clone();
            builder.structure.set(&mut levels, gate, false, scratch);
            builder.structure.is_up(&levels)
        };
        let counted = Vec::from_iter(builder.met.iter().map(&mut is_counted));
        let kept = || {
            serviced
                .iter()
                .zip(&counted)
                .filter(|pair| *pair.1)
                .map(|pair| &pair.0.window)
        };
        let mut windows = Vec::new();
        let met = std::mem::take(&mut builder.met).into_iter().zip(&counted);
        for ((met, _), window) in met.filter(|pair| *pair.1).zip(kept()) {
            let [share, length] =
                [&window.share(), &window.length].map(|value| value.to_wide().to_f64());
            if let Some((group, _)) = met.group {
                builder.groups[group as usize]
                    .windows
                    .push((windows.len(), length));
            }
            windows.push(Planned {
                unit: builder.units.len() as u32,
                waiver: met.waiver,
                group: met.group,
            });
            builder.drive(met.gate, &met.name, share, 0.0, 1.0 / length);
        }
        let runs_only_forwards = system.operations.standby_windows || system.operations.tests;
        if !runs_only_forwards {
            builder.steer(evaluator, &counted)?;
        }
        let timetable = system
            .operations
            .tests
            .then(|| Timetable::of(system))
            .transpose()?;
        let shares = Vec::from_iter(
            windows
                .iter()
                .map(|window| builder.units[window.unit as usize].q),
        );
        let between = (1.0 - shares.iter().sum::<f64>()).max(0.0);
        let is_usually_down = |&index: &u32| {
            let group = &builder.groups[index as usize];
            !group.stays[group.usual as usize].is_up
                || (group.failover.is_some() && group.usual > 1)
        };
        Ok(SimulationModel {
            usually_down: (0..builder.groups.len() as u32)
                .filter(is_usually_down)
                .collect(),
            sound,
            calendar: (!windows.is_empty())
                .then(|| Calendar::new(&Vec::from_iter(kept())))
                .transpose()?,
            open_window: WeightedSampler::new(shares.into_iter().chain([between])),
            runs_only_forwards,
            period: timetable.map(|timetable| timetable.period),
            windows,
            counted,
            failures: WeightedSampler::new(builder.lambdas),
            structure: builder.structure,
            units: builder.units,
            groups: builder.groups,
        })
    }

    /// Gives the units that fail at random.
    pub fn failing_units(&self) -> &[Unit] {
        &self.units[..self.units.len() - self.windows.len()]
    }

    /// Gives the place among the windows of a unit that is one.
    pub fn window_of(&self, unit: u32) -> Option<usize> {
        (unit as usize).checked_sub(self.failing_units().len())
    }
}

impl Builder<'_> {
    fn unit(&mut self, name: &str, q: f64, lambda: f64, mu: f64) -> u32 {
        let gate = self.structure.add(Rule::Part, &[]);
        self.drive(gate, name, q, lambda, mu);
        gate
    }

    fn drive(&mut self, gate: u32, name: &str, q: f64, lambda: f64, mu: f64) {
        self.units.push(Unit {
            gate,
            q,
            mu,
            down_given_outage: q,
            group: None,
        });
        self.lambdas.push(lambda);
        self.names.push(name.into());
    }

    /// Finds how often each unit is down in an outage that is counted. That only steers the sampling, so
    /// rough figures will do where they are bounded.
    fn steer(&mut self, evaluator: &Evaluator, counted: &[bool]) -> Result<()> {
        let rough = self.control.piece(Effort {
            digits: Some(2),
            time_limit: TimeLimit::Preview(self.control.time() / 10),
        });
        let mut downs = FxHashMap::<String, f64>::default();
        importance::each(evaluator, &rough, |place, importance| {
            let down = downs.entry(place.name()).or_default();
            *down = down.max(importance.down_given_outage().map_or(0.0, Wide::to_f64));
            Ok(())
        })?;
        let mut kept = 1.0;
        if counted.contains(&false) {
            let down = evaluator.outcome_with_windows(counted, &rough)?.down;
            kept = (down / evaluator.outcome(&rough)?.down).to_f64();
        }
        for (unit, name) in self.units.iter_mut().zip(&self.names) {
            // In an excused window a unit is down no more often than usual.
            let down = downs
                .get(name)
                .map_or(0.0, |down| (down - unit.q * (1.0 - kept)) / kept);
            unit.down_given_outage = unit.q.max(down.min(1.0));
        }
        Ok(())
    }

    /// Lets a group drive its units, which have just been added.
    fn follow(&mut self, group: Group) {
        for unit in &mut self.units[group.unit..] {
            unit.group = Some(self.groups.len() as u32);
        }
        self.lambdas[group.unit] = group.leaving(group.usual);
        self.groups.push(group);
    }

    /// Gives the gates of a part and of its not failing over. While it fails over, the part is taken to
    /// be up or down at random, which changes nothing but makes the two independent in the steady state.
    fn with_failover(&mut self, part: &Part, failover: &Failover, name: &str) -> (u32, u32) {
        let rates: Option<[f64; 2]> = part
            .rates::<Wide>()
            .map(|(lambda, mu)| [lambda.to_f64(), mu.to_f64()]);
        let Some([lambda, mu]) = rates.filter(|[_, mu]| *mu > 0.0) else {
            return (if *part == Part::Perfect { UP } else { DOWN }, UP);
        };
        let p: f64 = mu / (lambda + mu);
        let q: f64 = lambda / (lambda + mu);
        let uncovered: f64 = lambda * failover.coverage.complement().to_wide().to_f64();
        let ending: f64 = failover.length.reciprocal().to_wide().to_f64();
        let odds: f64 = p * uncovered / ending;
        let chances: [f64; 4] = [p, q, p * odds, q * odds].map(|own| own / (1.0 + odds));
        let covered: f64 = lambda * failover.coverage.to_wide().to_f64();
        let moves: [(usize, usize, f64); 6] = [
            (0, 1, covered),
            (0, 2, uncovered * p),
            (0, 3, uncovered * q),
            (1, 0, mu),
            (2, 1, ending),
            (3, 1, ending),
        ];
        let stay = |state: usize| Stay {
            is_up: state.is_multiple_of(2),
            chance: chances[state],
            ..Stay::default()
        };
        let mut stays: Vec<Stay> = (0..4).map(stay).collect();
        for (from, to, rate) in moves.into_iter().filter(|own| own.2 > 0.0) {
            stays[from].transitions[0].push((to as u32, rate));
            stays[to].transitions[1].push((from as u32, rate * chances[from] / chances[to]));
        }
        let unit = self.units.len();
        let gates = (
            self.unit(name, q, 0.0, mu),
            self.unit(
                &format!("{name}[failover]"),
                odds / (1.0 + odds),
                0.0,
                ending,
            ),
        );
        let given = [
            WeightedSampler::new([0.0, 1.0]),
            WeightedSampler::new([1.0]),
        ];
        self.follow(Group {
            failover: Some(unit + 1),
            ..Group::new(unit, stays, given)
        });
        gates
    }

    fn event(&mut self, event: &BasicEvent, system: &System) -> Result<u32> {
        let owner = std::ptr::from_ref(event.owner);
        if let Some((gate, window)) = self.failovers.remove(&(owner, event.part)) {
            let Some(window) = window else {
                return Ok(gate);
            };
            let waiver = *self.met[window]
                .waiver
                .insert(self.structure.add(Rule::Part, &[]));
            return Ok(self.structure.add(Rule::AtLeast(1), &[gate, waiver]));
        }
        let path = [&event.within[..], &[event.id]].concat();
        let named = |nested: &Nested| {
            (
                nested.name(),
                nested.member_events(system).unwrap_or_default(),
            )
        };
        let (name, path) = Nested::at(system, &path, named).unwrap_or_default();
        let window = self.numbers.get(&path).copied();
        if let Some(window) = window.filter(|_| event.window.is_some()) {
            let met = &mut self.met[window];
            return Ok(*met.stops.insert(met.gate));
        }
        if let Some(block) = event.owner.block(event.part)
            && let Some(gate) = self.standby(block, &path, &name)?
        {
            return Ok(gate);
        }
        let part = event.owner.system.table.parts.get(event.part);
        if let Some(failover) = event.owner.system.failover_of(event.part) {
            let (gate, second) = self.with_failover(&part, failover, &name);
            self.failovers
                .insert((owner, failover.event), (second, window));
            return Ok(gate);
        }
        if let Some(test) = event.owner.system.test_of(event.part)
            && let Some(chain) = Tested::of_part(&part, test, self.control)?
        {
            return Ok(self.tested(Arc::new(chain), &name));
        }
        Ok(match (&part, part.rates::<Wide>()) {
            (Part::Missing, _) => DOWN,
            (_, Some((_, mu))) if mu.is_zero() => DOWN,
            (_, Some((lambda, mu))) => {
                let q: f64 = (lambda / (lambda + mu)).to_f64();
                self.unit(&name, q, lambda.to_f64(), mu.to_f64())
            }
            (_, None) => UP,
        })
    }

    /// Adds the system at the end of a path, if it is a standby group.
    fn standby(&mut self, group: &Instance, path: &[EventId], name: &str) -> Result<Option<u32>> {
        let gate = match stays_of(group, self.control)? {
            Some(Stays::Tested(chain)) => self.tested(chain, name),
            Some(Stays::Steady(stays)) => self.group(stays, name),
            None => return Ok(None),
        };
        let system = &group.system;
        let serviced = system
            .members()
            .filter(|unit| system.window_of(unit.part()).is_some());
        for (place, unit) in serviced.enumerate().filter(|_| gate != UP && gate != DOWN) {
            let path = [path, &[system.event_at(unit.position())]].concat();
            let met = &mut self.met[self.numbers[&path]];
            met.group = Some((self.groups.len() as u32 - 1, place));
            met.stops = system.needs_unit(&unit).then_some(gate);
        }
        Ok(Some(gate))
    }

    /// Adds a part or a group with tests. Its usual state is that in which all is sound.
    fn tested(&mut self, chain: Arc<Tested>, name: &str) -> u32 {
        if chain.stays.iter().all(|stay| !stay.is_up) {
            return DOWN;
        }
        let gate = self.unit(name, 0.0, 0.0, 0.0);
        let marks = chain
            .marks
            .iter()
            .map(|(_, chances)| WeightedSampler::new(chances.iter().copied()))
            .collect();
        let sound = || WeightedSampler::new([1.0]);
        self.follow(Group {
            unit: self.units.len() - 1,
            failover: None,
            stays: chain.stays.clone(),
            usual: 0,
            given: [sound(), sound()],
            backlogs: Default::default(),
            windows: Vec::new(),
            tested: Some((chain, marks)),
        });
        gate
    }

    fn group(&mut self, stays: Vec<Stay>, name: &str) -> u32 {
        let given = [false, true].map(|is_up| {
            WeightedSampler::new(stays.iter().map(|stay| {
                if stay.is_up == is_up {
                    stay.chance
                } else {
                    0.0
                }
            }))
        });
        let mending = |stay: &Stay| {
            let transitions = stay.transitions[0]
                .iter()
                .filter(|way| stays[way.0 as usize].is_up);
            stay.chance * transitions.map(|way| way.1).sum::<f64>()
        };
        let frequency: f64 = stays.iter().filter(|stay| !stay.is_up).map(mending).sum();
        match (given[0].total(), given[1].total()) {
            _ if stays.iter().all(|stay| stay.is_up) => UP,
            (_, 0.0) => DOWN,
            (q, _) => {
                let gate = self.unit(name, q, 0.0, frequency / q.max(f64::MIN_POSITIVE));
                self.follow(Group::new(self.units.len() - 1, stays, given));
                gate
            }
        }
    }

    /// Adds each gate of the system's structure, and gives the top one.
    fn gates(&mut self, evaluator: &Evaluator) -> Result<u32> {
        let cells: usize = evaluator.system.table.cells();
        let lowered = lowering::Structure::new(
            &evaluator.instance,
            cells,
            Opening::AllWithWindows,
            lowering::MOST_SLOTS,
        )?;
        let mut numbers: Vec<u32> = vec![UP, DOWN];
        for gate in &lowered.gates[numbers.len()..] {
            self.control.check()?;
            let number: u32 = if let Gate::Event(event) = *gate {
                self.event(&lowered.events[event as usize], &evaluator.system)?
            } else {
                let (rule, inputs): (Rule, Vec<u32>) = rule_of(gate)?;
                let inputs: Vec<u32> = inputs
                    .iter()
                    .map(|&input| numbers[input as usize])
                    .collect();
                self.structure.add(rule, &inputs)
            };
            numbers.push(number);
            if self.structure.size() > MOST_SIZE {
                bail!(
                    "the model has over a million connections, which is too many to simulate; lower a count"
                );
            }
        }
        Ok(numbers[lowered.top as usize])
    }
}

fn rule_of(gate: &Gate) -> Result<(Rule, Vec<u32>)> {
    if let Some((graph, mut inputs)) = gate.as_graph() {
        inputs.rotate_left(graph.edges.len());
        let adjacency: Adjacency =
            Adjacency::new(graph.nodes.len(), &graph.edges, graph.terminals.clone());
        return Ok((Rule::Joins(adjacency), inputs));
    }
    let rule: Rule = match gate {
        Gate::AtLeast { k, .. } => Rule::AtLeast(*k),
        Gate::Event(_) => Rule::Part,
        Gate::Arranged { owner, cells, .. } => match owner.system.kind {
            Kind::Capacity(ref own) => Rule::Reaches {
                sizes: own.of_cells(&owner.system.table, *cells).collect(),
                needed: own.needed,
            },
            Kind::Consecutive { k, mode, circular } => Rule::Consecutive {
                k,
                of_failures: mode == Mode::F,
                circular,
            },
            _ => bail!("a {} cannot be simulated", owner.system.describe()),
        },
    };
    Ok((rule, gate.inputs().to_vec()))
}
