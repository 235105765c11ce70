//! A system with all its blocks opened up: parts that fail independently, and a structure over them.

use rustc_hash::FxHashMap;

use super::random::WeightedSampler;
use super::structure::{Adjacency, DOWN, Levels, Rule, Scratch, Structure, UP};
use crate::analysis::importance;
use crate::control::Control;
use crate::engine::{Evaluator, Stay, stays};
use crate::error::{Result, bail};
use crate::model::{Component, Kind, Mode, Need, Part, SlotRole, Strip, System, Terminals};
use crate::number::{Ring, Wide};

const MOST_COMPONENTS: usize = 20_000;
/// Gates and wires.
const MOST_SIZE: usize = 1_000_000;

/// A plain part or a standby group.
pub struct Unit {
    pub gate: u32,
    pub q: f64,
    /// How quickly it comes back, on average.
    pub mu: f64,
    /// The chance that it is down, given that the system is.
    pub down_given_outage: f64,
}

pub struct Group {
    pub unit: usize,
    pub stays: Vec<Stay>,
    /// The steady state, given that the group is down, and that it is up.
    pub given: [WeightedSampler; 2],
    /// For each direction of time and each state, the group's mean downtime until it is back in its
    /// usual state. It is long where a slow unit is down while a quick one comes and goes.
    pub backlogs: [Vec<f64>; 2],
}

/// The backlog of each state, by Gauss-Seidel sweeps. One that is too low costs only precision.
fn backlogs(stays: &[Stay], direction: usize) -> Vec<f64> {
    const MOST_WORK: usize = 20_000_000;
    let usual: Option<usize> =
        (0..stays.len()).max_by(|&one, &other| stays[one].chance.total_cmp(&stays[other].chance));
    let ways: usize = stays
        .iter()
        .map(|stay| 1 + stay.ways[direction].len())
        .sum();
    let mut backlogs: Vec<f64> = vec![0.0; stays.len()];
    for _ in 0..MOST_WORK / ways {
        let mut has_moved: bool = false;
        for (state, stay) in stays
            .iter()
            .enumerate()
            .filter(|&(state, _)| Some(state) != usual)
        {
            let ways: &[(u32, f64)] = &stay.ways[direction];
            let out: f64 = ways.iter().map(|&(_, rate)| rate).sum();
            let later: f64 = ways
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
    /// The units by failure rate, which is 0 for a group.
    pub failures: WeightedSampler,
    pub sound: Levels,
}

struct Builder<'a> {
    structure: Structure,
    units: Vec<Unit>,
    lambdas: Vec<f64>,
    groups: Vec<Group>,
    downs_given_outage: FxHashMap<String, f64>,
    shared: Option<&'a System>,
    shared_gates: FxHashMap<u32, u32>,
    control: &'a Control,
}

/// Refuses at once what cannot be simulated.
pub fn check(evaluator: &Evaluator) -> Result<()> {
    let system = &*evaluator.system;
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
        .unrated
        .as_ref()
        .filter(|(cell, _)| *cell < system.table.cells())
    {
        bail!(
            "{name} has an availability but no rate, so the length of its outages is unknown; give it an mttr"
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
        let system = &*evaluator.system;
        let mut downs_given_outage = FxHashMap::default();
        importance::each(evaluator, control, &mut |place, weight| {
            let own: &mut f64 = downs_given_outage.entry(place.name()).or_default();
            *own = own.max(weight.down_given_outage().map_or(0.0, Wide::to_f64));
            Ok(())
        })?;
        let mut builder = Builder {
            structure: Structure::new(),
            units: Vec::new(),
            lambdas: Vec::new(),
            groups: Vec::new(),
            downs_given_outage,
            shared: system.sharing.as_ref().map(|sharing| &*sharing.system),
            shared_gates: FxHashMap::default(),
            control,
        };
        builder.structure.top = builder.system(system, None)?;
        Ok(SimulationModel {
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
        let gate = self.structure.add(Rule::Part, &[]);
        let down_given_outage = self
            .downs_given_outage
            .get(name)
            .map_or(q, |down_given_outage| down_given_outage.max(q));
        self.units.push(Unit {
            gate,
            q,
            mu,
            down_given_outage,
        });
        self.lambdas.push(lambda);
        gate
    }

    fn part(&mut self, part: &Part, name: &str) -> Result<u32> {
        Ok(match (part, part.rates::<Wide>()) {
            (Part::Block(block), _) => self.system(block, Some(name))?,
            (Part::Missing, _) => DOWN,
            (_, Some((_, mu))) if mu.is_zero() => DOWN,
            (_, Some((lambda, mu))) => self.unit(
                name,
                (lambda / (lambda + mu)).to_f64(),
                lambda.to_f64(),
                mu.to_f64(),
            ),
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
            let ways = stay.ways[0]
                .iter()
                .filter(|way| stays[way.0 as usize].is_up);
            stay.chance * ways.map(|way| way.1).sum::<f64>()
        };
        let frequency: f64 = stays.iter().filter(|stay| !stay.is_up).map(mending).sum();
        match (given[0].total(), given[1].total()) {
            (0.0, _) => UP,
            (_, 0.0) => DOWN,
            (q, _) => {
                self.groups.push(Group {
                    unit: self.units.len(),
                    backlogs: [0, 1].map(|direction| backlogs(&stays, direction)),
                    stays,
                    given,
                });
                self.unit(name, q, 0.0, frequency / q)
            }
        }
    }

    fn with_needs(&mut self, own: u32, needs: &[Need], commons: &[u32]) -> Result<u32> {
        let mut inputs = vec![own];
        for &need in needs {
            inputs.push(match need {
                Need::Common(common) => commons[common as usize],
                Need::Shared(row) => self.shared_part(row)?,
            });
        }
        if self.structure.size() > MOST_SIZE {
            bail!(
                "the model has over a million connections, which is too many to simulate; lower a count"
            );
        }
        inputs.retain(|&input| input != UP);
        Ok(match inputs[..] {
            [] => UP,
            [only] => only,
            _ => self.structure.add(Rule::AtLeast(inputs.len()), &inputs),
        })
    }

    fn shared_part(&mut self, row: u32) -> Result<u32> {
        let (Some(shared), None) = (self.shared, self.shared_gates.get(&row)) else {
            return Ok(self.shared_gates.get(&row).copied().unwrap_or(UP));
        };
        let table = &shared.table;
        let index = row as usize;
        let own = self.part(
            &table.parts.get(table.slots_of(index)[0]),
            shared.given_name(index),
        )?;
        let gate = self.with_needs(own, table.needs_of(index, 0), &[])?;
        self.shared_gates.insert(row, gate);
        Ok(gate)
    }

    /// `name` is that of the part that it is, if it is a block.
    fn system(&mut self, system: &System, name: Option<&str>) -> Result<u32> {
        self.control.check()?;
        let table = &system.table;
        let mut commons = Vec::new();
        let mut slots = Vec::new();
        if let Some(standby) = system.as_standby() {
            return Ok(self.group(
                stays(standby, table, self.control)?,
                name.unwrap_or("system"),
            ));
        }
        let inside = |own: String| name.map_or(own.clone(), |outer| format!("{outer}/{own}"));
        for common in &table.lists.commons {
            commons.push(self.part(
                &table.parts.get(common.part),
                &inside(system.name_of_common(common)),
            )?);
        }
        let cells = table.cells();
        let width = table.width();
        for run in table.runs(cells) {
            for (cell, slot) in run
                .cells()
                .flat_map(|cell| (0..width).map(move |slot| (cell, slot)))
            {
                let own = match system.holds_component(&run, cell, slot) {
                    true => {
                        let member: Component = Component { run, cell, slot };
                        match system.spares_at(&member) {
                            Some(spares) => self.system(spares, name)?,
                            None => {
                                let name: String = inside(system.name_of(&member));
                                self.part(&table.parts.get(member.part()), &name)?
                            }
                        }
                    }
                    false => UP,
                };
                slots.push(self.with_needs(own, table.needs_of(run.row, slot), &commons)?);
            }
        }
        let (rule, inputs) = match system.kind {
            Kind::OutOf { k, mode: Mode::G } => (Rule::AtLeast(k), slots),
            Kind::OutOf { k, mode: Mode::F } => {
                (Rule::AtLeast((cells + 1).saturating_sub(k)), slots)
            }
            Kind::Consecutive { k, mode, circular } => (
                Rule::Consecutive {
                    k,
                    of_failures: mode == Mode::F,
                    circular,
                },
                slots,
            ),
            Kind::Network(ref graph) => {
                slots.rotate_left(graph.edges.len());
                (
                    Rule::Joins(Adjacency::new(
                        graph.nodes.len(),
                        &graph.edges,
                        graph.terminals.clone(),
                    )),
                    slots,
                )
            }
            Kind::Strip(ref strip) => unrolled(strip, &slots),
            Kind::Matrix(_) | Kind::Standby(_) | Kind::Shared => {
                bail!("a {} cannot be simulated", system.describe())
            }
        };
        Ok(self.structure.add(rule, &inputs))
    }
}

/// A strip as the network that it is.
fn unrolled(strip: &Strip, slots: &[u32]) -> (Rule, Vec<u32>) {
    let node_slots = strip.node_slots();
    let mut nodes = Vec::new();
    let mut edges = Vec::new();
    let mut ends = Vec::new();
    let (mut first, mut before): (Vec<usize>, Vec<usize>) = Default::default();
    for (cell, gates) in slots.chunks(strip.slots.len()).enumerate() {
        let number = |(node, &slot): (usize, &usize)| match strip.slots[slot].exists_in(cell) {
            true => {
                nodes.push(gates[slot]);
                nodes.len() - 1
            }
            false => before[node],
        };
        let here: Vec<usize> = node_slots.iter().enumerate().map(number).collect();
        for (slot, &gate) in strip.slots.iter().zip(gates) {
            ends.push(match slot.role {
                SlotRole::Edge(from, to) => (here[from], here[to]),
                SlotRole::Link(from, to) if cell > 0 => (before[from], here[to]),
                _ => continue,
            });
            edges.push(gate);
        }
        if cell == 0 {
            first = here.clone();
        }
        before = here;
    }
    let terminals = match strip.terminals {
        Terminals::Ends { source, target } => vec![first[source], before[target]],
        Terminals::All => (0..nodes.len()).collect(),
    };
    (
        Rule::Joins(Adjacency::new(nodes.len(), &ends, terminals)),
        [nodes, edges].concat(),
    )
}
