//! The generator draws scenarios that nubar must accept.

use fastrand::Rng;

use super::scenario::{Kind, Member, Row, Scenario, System, Value};

/// A scenario has at most so many states, and so many times its windows.
const MOST_STATES: usize = 1500;
const MOST_WORK: usize = 6000;

/// Each param has its name and its value. Any value of the same kind is as valid.
const PARAMS: [(&str, f64); 7] = [
    ("repair", 2.0),
    ("switch", 0.05),
    ("service", 24.0),
    ("share", 0.25),
    ("copies", 2.0),
    ("few", 1.0),
    ("size", 2.0),
];

/// What a block holds decides where it may be used.
#[derive(Clone, Copy, Default)]
struct Traits {
    /// An upper bound on its states.
    states: usize,
    /// It needs shared parts other than in series.
    is_entangled: bool,
    has_needs: bool,
    follows_demand: bool,
}

struct Generator {
    rng: Rng,
    scenario: Scenario,
    blocks: Vec<Traits>,
    /// A new row may name these blocks, and need these shared parts.
    usable: Vec<usize>,
    needable: Vec<usize>,
    names: usize,
    /// Each optional feature is drawn with this chance.
    richness: f64,
}

/// Gives the scenario of a seed.
pub fn generate(seed: u64) -> Scenario {
    let mut rng = Rng::with_seed(seed);
    loop {
        let scenario = Generator::new(rng.fork()).scenario();
        let states = scenario.states();
        if (4..=MOST_STATES).contains(&states) && states * scenario.windows().len() <= MOST_WORK {
            return scenario;
        }
    }
}

impl Generator {
    fn new(mut rng: Rng) -> Generator {
        let demand = match rng.usize(..4) {
            0 => vec![rng.usize(1..5)],
            1 => (0..rng.usize(2..5)).map(|_| rng.usize(0..6)).collect(),
            _ => Vec::new(),
        };
        Generator {
            richness: 0.15 + 0.3 * rng.f64(),
            rng,
            scenario: Scenario {
                params: PARAMS.into(),
                demand,
                shared: Vec::new(),
                blocks: Vec::new(),
                system: System {
                    kind: Kind::Series,
                    rows: Vec::new(),
                },
            },
            blocks: Vec::new(),
            usable: Vec::new(),
            needable: Vec::new(),
            names: 0,
        }
    }

    fn scenario(mut self) -> Scenario {
        for _ in 0..self.rng.usize(..5) {
            if self.rng.bool() {
                self.block();
            } else {
                self.shared_part(None);
            }
        }
        self.scenario.system = self.system(3);
        self.scenario
    }

    fn shared_part(&mut self, per: Option<usize>) {
        let row = Row {
            name: format!("s{}", self.scenario.shared.len()),
            per,
            ..self.row(false)
        };
        self.needable.push(self.scenario.shared.len());
        self.scenario.shared.push(row);
    }

    /// Draws a block. It may have a shared part of its own, and a block inside that needs it too.
    fn block(&mut self) {
        let (needable, usable) = (self.needable.len(), self.usable.len());
        let mut outer_blocks = None;
        if self.sometimes() {
            let has_inner = self.rng.bool();
            self.shared_part(Some(self.blocks.len() + usize::from(has_inner)));
            if has_inner {
                self.plain_block();
            }
            outer_blocks = Some(usable);
        }
        self.plain_block();
        if let Some(usable) = outer_blocks {
            self.usable.drain(usable..self.usable.len() - 1);
            self.needable.truncate(needable);
            let states = &mut self.blocks.last_mut().unwrap().states;
            *states = states.saturating_mul(4);
        }
    }

    fn plain_block(&mut self) {
        let block = self.system(2);
        self.usable.push(self.blocks.len());
        self.blocks.push(self.traits(&block));
        self.scenario.blocks.push(block);
    }

    fn sometimes(&mut self) -> bool {
        self.rng.f64() < self.richness
    }

    fn pick(&mut self, values: &[&str]) -> Value {
        values[self.rng.usize(..values.len())].into()
    }

    fn part(&mut self) -> Member {
        Member::Part {
            lambda: self.pick(&["1e-5", "0.001", "0.02", "0.3"]),
            mttr: self.pick(&["0.5", "4", "10", "repair"]),
        }
    }

    fn window(&mut self) -> Option<[Value; 2]> {
        self.sometimes().then(|| {
            [
                self.pick(&["2", "30", "service"]),
                self.pick(&["8760", "2000"]),
            ]
        })
    }

    fn failover(&mut self) -> Option<[Value; 2]> {
        self.sometimes().then(|| {
            [
                self.pick(&["0.02", "3", "switch"]),
                self.pick(&["0", "0.9", "share"]),
            ]
        })
    }

    /// A block's own shared part is needed more often, as it would otherwise seldom count.
    fn needs(&mut self) -> Vec<usize> {
        let needable = self.needable.clone();
        let is_needed = |&part: &usize| {
            self.sometimes() || (self.scenario.shared[part].per.is_some() && self.rng.bool())
        };
        needable.into_iter().filter(is_needed).collect()
    }

    /// Draws a single part, block or shared part, with its needs and its window.
    fn row(&mut self, may_be_shared: bool) -> Row {
        let (blocks, shared) = (self.usable.len(), self.needable.len());
        let member = match self.rng.usize(..10) {
            0..4 if blocks > 0 => Member::Block(self.usable[self.rng.usize(..blocks)]),
            4 if may_be_shared && shared > 0 => {
                Member::Shared(self.needable[self.rng.usize(..shared)])
            }
            _ => self.part(),
        };
        self.names += 1;
        Row {
            needs: self.needs(),
            window: self
                .window()
                .filter(|_| !matches!(member, Member::Shared(_))),
            ..Row::of(format!("r{}", self.names), member)
        }
    }

    /// Draws a row that may have copies. Only a row of a list is in a group without `required`.
    fn counted_row(&mut self, is_in_list: bool) -> Row {
        let mut row = self.row(true);
        if matches!(row.member, Member::Shared(_)) {
            return row;
        }
        row.count = self.pick(&["1", "1", "1", "1", "2", "2", "3", "copies", "copies", "0"]);
        if row.count != "1" && self.rng.bool() {
            row.required = Some(self.pick(&["1", "2", "few"]));
        }
        let may_fail_over = match row.member {
            Member::Block(block) => {
                let Traits {
                    states,
                    is_entangled,
                    follows_demand,
                    ..
                } = self.blocks[block];
                states <= 30 && !is_entangled && !follows_demand
            }
            _ => {
                row.beta =
                    (row.count != "1" && self.sometimes()).then(|| self.pick(&["0.1", "share"]));
                true
            }
        };
        row.failover = self
            .failover()
            .or_else(|| self.failover().filter(|_| !row.needs.is_empty()))
            .filter(|_| may_fail_over && (is_in_list || row.required.is_some()));
        row
    }

    fn unit(&mut self) -> Row {
        self.names += 1;
        Row {
            count: self.pick(&["1", "1", "1", "copies", "copies", "0"]),
            waiting: self
                .rng
                .bool()
                .then(|| [self.pick(&["0", "1", "share"]), self.pick(&["1", "0.9"])]),
            failover: self.failover(),
            window: self.window(),
            ..Row::of(format!("r{}", self.names), self.part())
        }
    }

    fn network(&mut self) -> System {
        let size = self.rng.usize(3..5);
        let node = |_| self.sometimes().then(|| self.row(false));
        let nodes = (0..size).map(node).collect();
        let edge = |index: usize| {
            let from = index % size;
            let to = (from + 1 + self.rng.usize(..1 + index / size)) % size;
            Row {
                ends: Some([from, to]),
                ..self.counted_row(false)
            }
        };
        let rows = (0..size + 1).map(edge).collect();
        let terminals = if self.rng.bool() {
            vec![0, size - 1]
        } else {
            (0..size).collect()
        };
        System {
            kind: Kind::Network {
                nodes,
                terminals,
                padding: 0,
            },
            rows,
        }
    }

    fn system(&mut self, most_rows: usize) -> System {
        let k = self.pick(&["1", "2", "2", "few"]);
        let counts_failures = self.rng.bool();
        let has_demand = !self.scenario.demand.is_empty();
        let kind = match self.rng.usize(..if has_demand { 20 } else { 14 }) {
            0..3 => Kind::Series,
            3..5 => Kind::Parallel,
            5 => Kind::OutOf { k, counts_failures },
            6 => Kind::Consecutive {
                k,
                counts_failures,
                is_circular: self.rng.bool(),
            },
            7 => Kind::Capacity {
                demand: Some(self.pick(&["2", "3", "size"])),
            },
            8 => {
                let crews = self.rng.bool().then(|| self.pick(&["1", "few"]));
                let rows = (0..self.rng.usize(1..=2)).map(|_| self.unit()).collect();
                return System {
                    kind: Kind::Standby { k, crews },
                    rows,
                };
            }
            9 => {
                let n = self.pick(&["1", "few"]);
                return System {
                    kind: Kind::Ladder { n },
                    rows: vec![self.row(false)],
                };
            }
            10..14 => return self.network(),
            _ => Kind::Capacity { demand: None },
        };
        let has_capacities = matches!(kind, Kind::Capacity { .. });
        let count = self.rng.usize(1..=most_rows);
        let row = |_| Row {
            capacity: has_capacities.then(|| self.pick(&["1", "2", "3", "size"])),
            ..self.counted_row(true)
        };
        System {
            rows: (0..count).map(row).collect(),
            kind,
        }
    }

    fn traits(&self, system: &System) -> Traits {
        let mut traits = Traits {
            states: 1,
            follows_demand: matches!(system.kind, Kind::Capacity { demand: None }),
            ..Traits::default()
        };
        let (nodes, copies) = match &system.kind {
            Kind::Network { nodes, .. } => (&nodes[..], 1),
            Kind::Ladder { .. } => (&[][..], 4),
            _ => (&[][..], 1),
        };
        for row in system.rows.iter().chain(nodes.iter().flatten()) {
            let inner = match row.member {
                Member::Block(block) => self.blocks[block],
                _ => Traits {
                    states: 2,
                    ..Traits::default()
                },
            };
            let mut named = row.needs.clone();
            named.extend(if let Member::Shared(part) = row.member {
                Some(part)
            } else {
                None
            });
            // A shared part of the block's own is inside it, unless that leads further out.
            let is_inside = |&part: &usize| {
                let shared = &self.scenario.shared[part];
                shared.per == Some(self.blocks.len())
                    && shared.needs.is_empty()
                    && matches!(shared.member, Member::Part { .. })
            };
            let has_needs = inner.has_needs || !named.iter().all(is_inside);
            traits.is_entangled |= has_needs
                && named
                    .iter()
                    .any(|&part| self.scenario.shared[part].per.is_some());
            let each = inner.states.saturating_mul(2);
            let copies = copies * self.scenario.whole(&row.count) as u32;
            traits.states = traits
                .states
                .saturating_mul(each.saturating_pow(copies) / 2 + 1);
            traits.has_needs |= has_needs;
            traits.is_entangled |=
                inner.is_entangled || (has_needs && !matches!(system.kind, Kind::Series));
            traits.follows_demand |= inner.follows_demand;
        }
        traits
    }
}
