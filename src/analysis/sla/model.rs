//! A simulation model is a system with all its blocks opened up: parts that fail independently, and
//! a structure over them.

use rustc_hash::FxHashMap;

use super::random::WeightedSampler;
use super::structure::{Adjacency, DOWN, Levels, Rule, Scratch, Structure, UP};
use crate::analysis::importance;
use crate::analysis::nested::Nested;
use crate::control::{Control, Effort, TimeLimit};
use crate::engine::structure::{self as lowering, BasicEvent, Gate, Opening};
use crate::engine::{Evaluator, Stay, stays_of};
use crate::error::{Result, bail};
use crate::model::{EventId, Failover, Kind, Mode, Part, System};
use crate::number::{Ring, Wide};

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
        }
    }

    /// Gives the rate at which the group leaves a state, which is the same in both directions of time.
    pub fn leaving(&self, state: u32) -> f64 {
        let transitions = &self.stays[state as usize].transitions[0];
        transitions.iter().map(|&(_, rate)| rate).sum()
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
}

struct Builder<'a> {
    structure: Structure,
    units: Vec<Unit>,
    lambdas: Vec<f64>,
    groups: Vec<Group>,
    failover_gates: Vec<u32>,
    downs_given_outage: FxHashMap<String, f64>,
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
    let on_a_block = |own: &&System| {
        own.table
            .parts
            .failovers()
            .any(|(part, _)| own.table.parts.variant(part).as_block().is_some())
    };
    if system.operations.failover && system.with_blocks().iter().any(on_a_block) {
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
    pub fn new(evaluator: &Evaluator, control: &Control) -> Result<SimulationModel> {
        let mut downs_given_outage: FxHashMap<String, f64> = FxHashMap::default();
        // These only steer the sampling, so rough ones will do where they are bounded.
        let rough: Control = control.piece(Effort {
            digits: Some(2),
            time_limit: TimeLimit::Preview(control.time() / 10),
        });
        importance::each(evaluator, &rough, |place, importance| {
            let own: &mut f64 = downs_given_outage.entry(place.name()).or_default();
            *own = own.max(importance.down_given_outage().map_or(0.0, Wide::to_f64));
            Ok(())
        })?;
        let mut builder: Builder = Builder {
            structure: Structure::new(),
            units: Vec::new(),
            lambdas: Vec::new(),
            groups: Vec::new(),
            failover_gates: Vec::new(),
            downs_given_outage,
            control,
        };
        builder.structure.top = match stays_of(&evaluator.system, control)? {
            Some(stays) => builder.group(stays, "system"),
            None => builder.gates(evaluator)?,
        };
        let is_usually_down = |&index: &u32| {
            let group = &builder.groups[index as usize];
            !group.stays[group.usual as usize].is_up
                || (group.failover.is_some() && group.usual > 1)
        };
        Ok(SimulationModel {
            usually_down: (0..builder.groups.len() as u32)
                .filter(is_usually_down)
                .collect(),
            sound: builder.structure.sound(&mut Scratch::default()),
            failures: WeightedSampler::new(builder.lambdas),
            structure: builder.structure,
            units: builder.units,
            groups: builder.groups,
        })
    }
}

impl Builder<'_> {
    fn unit(&mut self, name: &str, q: f64, lambda: f64, mu: f64) -> u32 {
        let gate: u32 = self.structure.add(Rule::Part, &[]);
        let down_given_outage: f64 = self
            .downs_given_outage
            .get(name)
            .map_or(q, |own| own.max(q));
        self.units.push(Unit {
            gate,
            q,
            mu,
            down_given_outage,
            group: None,
        });
        self.lambdas.push(lambda);
        gate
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
            transitions: Default::default(),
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
        let path: Vec<EventId> = [&event.within[..], &[event.id]].concat();
        let name: String = Nested::at(system, &path, |own| own.name()).unwrap_or_default();
        if let Some(block) = event.owner.block(event.part)
            && let Some(stays) = stays_of(&block.system, self.control)?
        {
            return Ok(self.group(stays, &name));
        }
        let part: Part = event.owner.system.table.parts.get(event.part);
        if let Some(gate) = self.failover_gates.pop() {
            // The lowering puts the event of a failover right after that of its part.
            return Ok(gate);
        } else if let Some(failover) = event.owner.system.failover_of(event.part) {
            let (own, second): (u32, u32) = self.with_failover(&part, failover, &name);
            self.failover_gates.push(second);
            return Ok(own);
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
            (0.0, _) => UP,
            (_, 0.0) => DOWN,
            (q, _) => {
                let gate = self.unit(name, q, 0.0, frequency / q);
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
            Opening::All,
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
