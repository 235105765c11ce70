//! The true process of a scenario is the product of its atoms. Its results come from every state
//! and every move.

use super::atom::{Atom, Failover, Standby, Status, Test, Unit};
use super::periodic;
use super::scenario::{Kind, Member, Row, STEP, Scenario, System};

#[derive(Clone, Copy, Debug, Default)]
pub struct Truth {
    pub up: f64,
    pub down: f64,
    pub frequency: f64,
    pub shortfall: f64,
    /// The windows add so much to U.
    pub excess: f64,
}

pub struct Effect {
    pub name: String,
    /// The window is open for this share of the time.
    pub share: f64,
    /// It adds this to the results.
    pub added: Truth,
    /// So often it starts an outage as it opens or closes.
    pub starts: f64,
}

/// A gate says whether something is up.
#[derive(Clone)]
enum Gate {
    Certain(bool),
    Works(usize),
    NoFailover(usize),
    All(Vec<Gate>),
    /// The weights of the inputs that are up reach this, or with `None` the scenario's demand.
    Reaches(Option<usize>, Vec<(usize, Gate)>),
    /// So many neighbours are in this state, or with `false` as the first field, no such run exists.
    Run(bool, usize, bool, Vec<Gate>),
    Joins {
        nodes: Vec<Gate>,
        edges: Vec<([usize; 2], Gate)>,
        terminals: Vec<usize>,
    },
}

impl Gate {
    fn is_up(&self, statuses: &[Status], demand: usize) -> bool {
        let is_up = |gate: &Gate| gate.is_up(statuses, demand);
        match self {
            Gate::Certain(is_up) => *is_up,
            Gate::Works(atom) => statuses[*atom] == Status::Up,
            Gate::NoFailover(atom) => statuses[*atom] != Status::FailingOver,
            Gate::All(gates) => gates.iter().all(is_up),
            Gate::Reaches(needed, inputs) => {
                let supply = inputs
                    .iter()
                    .filter(|(_, gate)| is_up(gate))
                    .map(|input| input.0);
                supply.sum::<usize>() >= needed.unwrap_or(demand)
            }
            Gate::Run(of_working, k, is_circular, gates) => {
                let n = gates.len();
                let starts = if *is_circular && *k <= n {
                    n
                } else {
                    (n + 1).saturating_sub(*k)
                };
                let is_run = |start: usize| {
                    (start..start + k).all(|at| is_up(&gates[at % n]) == *of_working)
                };
                (0..starts).any(is_run) == *of_working
            }
            Gate::Joins {
                nodes,
                edges,
                terminals,
            } => {
                let mut reached = vec![terminals[0]];
                reached.retain(|&node| is_up(&nodes[node]));
                let mut next = 0;
                while let Some(&node) = reached.get(next) {
                    for ([one, other], gate) in
                        edges.iter().filter(|(ends, _)| ends.contains(&node))
                    {
                        let far = one + other - node;
                        if !reached.contains(&far) && is_up(gate) && is_up(&nodes[far]) {
                            reached.push(far);
                        }
                    }
                    next += 1;
                }
                terminals.iter().all(|node| reached.contains(node))
            }
        }
    }
}

/// A copy is held down or up by its name, as in `rack[2]/fan`.
type Holds<'a> = &'a [(&'a str, bool)];

/// The window of this copy is counted, and no other.
type Open<'a> = Option<&'a str>;

/// A window has the name of its copy, its length and its interval.
pub type Window = (String, f64, f64);

struct Builder<'a> {
    scenario: &'a Scenario,
    holds: Holds<'a>,
    open: Open<'a>,
    /// If that window is on a standby unit, it adds so much to its group's U, and takes the group down
    /// so often as it opens.
    lingering: Option<[f64; 2]>,
    atoms: Vec<Atom>,
    /// These parts are atoms of two states.
    plain: Vec<String>,
    windows: Vec<Window>,
    shared: Vec<Option<Gate>>,
    /// Each shared part whose loss starts a failover has the gate of not being in one.
    shared_failovers: Vec<Vec<Gate>>,
    takeovers: &'a Takeovers,
    /// A builder that only asks what goes down with this shared part leaves all failovers out.
    lost: Option<usize>,
    /// These systems have been built.
    systems: Vec<&'a System>,
    /// Each block has the path of its copy that is being built.
    paths: Vec<String>,
    /// Inside a block that fails over, this has its path, and collects the shared parts that its row
    /// then needs.
    lifted: Option<(String, Vec<usize>)>,
}

/// Each shared part has the failover that its loss starts, if any, and the lists that then fail over.
#[derive(Default)]
pub struct Takeovers {
    failovers: Vec<Option<Failover>>,
    lists: Vec<(*const System, usize)>,
    /// The rule says nothing of use here, or nubar refuses the scenario.
    is_moot: bool,
}

impl<'a> Builder<'a> {
    fn is_sound(&self, gate: &Gate, demand: usize) -> bool {
        gate.is_up(
            &Vec::from_iter(self.atoms.iter().map(|atom| atom.statuses[0])),
            demand,
        )
    }

    fn atom(&mut self, atom: Atom) -> usize {
        self.atoms.push(atom);
        self.atoms.len() - 1
    }

    fn pair(&self, values: &Option<[String; 2]>) -> Option<[f64; 2]> {
        Some(
            values
                .as_ref()?
                .each_ref()
                .map(|value| self.scenario.number(value)),
        )
    }

    /// Gives the test of the copy with this index. The one after the last is the row's common cause.
    fn test(&self, row: &Row, copy: usize) -> Option<Test> {
        let [every, detected, first] = row.test.as_ref()?;
        let [every, detected, copies] =
            [every, detected, &row.count].map(|value| self.scenario.number(value));
        Some(match first.as_str() {
            "staggered" if copy == copies as usize => [every / copies, detected, every / copies],
            "staggered" => [every, detected, every * (copy + 1) as f64 / copies],
            time => [every, detected, self.scenario.number(time)],
        })
    }

    fn with_test_of(&self, row: &Row, copy: usize) -> Row {
        Row {
            test: self
                .test(row, copy)
                .map(|test| test.map(|value| value.to_string())),
            ..row.clone()
        }
    }

    /// Notes the copy's window, and tells how the copy is held.
    fn held(&mut self, row: &Row, name: &str) -> Option<bool> {
        let window = self.pair(&row.window).filter(|[length, _]| *length > 0.0);
        self.windows
            .extend(window.map(|[length, every]| (name.into(), length, every)));
        let hold = self.holds.iter().find(|hold| hold.0 == name);
        let is_out = self.open == Some(name);
        is_out.then_some(false).or(hold.map(|hold| hold.1))
    }

    fn shared_part(&mut self, part: usize) -> Gate {
        if self.lost == Some(part) {
            return Gate::Certain(false);
        }
        let row = &self.scenario.shared[part];
        let path = row
            .per
            .map_or(String::new(), |block| self.paths[block].clone());
        if let Some((_, lifted)) = self
            .lifted
            .as_mut()
            .filter(|(block, _)| !path.starts_with(block))
        {
            lifted.push(part);
            return Gate::Certain(true);
        }
        if self.shared[part].is_none() {
            let failover = self.takeovers.failovers.get(part).copied().flatten();
            let row = Row {
                failover: failover.map(|values| values.map(|value| value.to_string())),
                ..row.clone()
            };
            let mut failovers = Vec::new();
            self.shared[part] = Some(self.copy(&row, &(path + &row.name), 1.0, &mut failovers));
            self.shared_failovers[part] = failovers;
        }
        self.shared[part].clone().unwrap()
    }

    /// Makes one atom of all that a copy holds, which stands still after each uncovered failure.
    fn with_failover(&mut self, first: usize, gate: &Gate, failover: Failover) -> usize {
        let product = Product::of(self.atoms.split_off(first));
        let is_up = |state: usize| {
            let mut statuses = vec![Status::Up; first];
            statuses.extend(product.statuses(state));
            gate.is_up(&statuses, 0)
        };
        let moves = |state: usize| {
            let way = |(to, rate): (usize, f64)| {
                (to, rate, (is_up(state) && !is_up(to)).then_some(failover))
            };
            product.moves(state).map(way).collect()
        };
        self.atom(Atom::explore(is_up, moves))
    }

    /// Builds one copy with its needs. It keeps this `share` of its failures, and adds its failover
    /// to those of its `group`.
    fn copy(&mut self, row: &Row, name: &str, share: f64, group: &mut Vec<Gate>) -> Gate {
        let failover = self
            .pair(&row.failover)
            .filter(|[length, _]| *length > 0.0 && self.lost.is_none());
        let (first, plain) = (self.atoms.len(), self.plain.len());
        let outer = failover.map(|_| self.lifted.replace((format!("{name}/"), Vec::new())));
        let mut needs = row.needs.clone();
        let mut gate = match (self.held(row, name), &row.member) {
            (Some(is_up), _) => Gate::Certain(is_up),
            (None, Member::Part { lambda, mttr }) => {
                let [lambda, mttr] = [lambda, mttr].map(|value| self.scenario.number(value));
                self.plain.push(name.into());
                Gate::Works(self.atom(match self.test(row, 0) {
                    Some(test) => Atom::tested(share * lambda, mttr, test),
                    None => Atom::part(share * lambda, 1.0 / mttr),
                }))
            }
            (None, &Member::Block(block)) => {
                self.paths[block] = format!("{name}/");
                for (gate, part) in self.shared.iter_mut().zip(&self.scenario.shared) {
                    gate.take_if(|_| part.per == Some(block));
                }
                self.system(&self.scenario.blocks[block], &format!("{name}/"))
            }
            (None, &Member::Shared(part)) => self.shared_part(part),
        };
        if let Some((failover, outer)) = failover.zip(outer) {
            needs.extend(std::mem::replace(&mut self.lifted, outer).unwrap().1);
            self.plain.truncate(plain);
            let atom = self.with_failover(first, &gate, failover);
            group.push(Gate::NoFailover(atom));
            gate = Gate::Works(atom);
        }
        Gate::All(
            needs
                .into_iter()
                .map(|part| self.shared_part(part))
                .chain([gate])
                .collect(),
        )
    }

    fn names(&self, row: &Row, path: &str) -> Vec<String> {
        let name = format!("{path}{}", row.name);
        match self.scenario.whole(&row.count) {
            1 => vec![name],
            count => (1..=count).map(|copy| format!("{name}[{copy}]")).collect(),
        }
    }

    /// Builds the members that a row gives its system.
    fn members(
        &mut self,
        row: &Row,
        path: &str,
        is_alone: bool,
        group: &mut Vec<Gate>,
    ) -> Vec<Gate> {
        let names = self.names(row, path);
        if names.is_empty() {
            return Vec::new();
        }
        let beta = row
            .beta
            .as_ref()
            .map_or(0.0, |beta| self.scenario.number(beta));
        let cause = (beta > 0.0).then(|| {
            let plain = Row {
                failover: row
                    .failover
                    .clone()
                    .filter(|_| !is_alone && row.required.is_none()),
                test: self.with_test_of(row, names.len()).test,
                ..Row::of(String::new(), row.member.clone())
            };
            self.copy(&plain, &format!("{path}{}[common]", row.name), beta, group)
        });
        let mut failovers = Vec::new();
        let copy = |(index, name): (usize, &String)| {
            let copy = self.copy(
                &self.with_test_of(row, index),
                name,
                1.0 - beta,
                &mut failovers,
            );
            Gate::All(cause.iter().cloned().chain([copy]).collect())
        };
        let copies = Vec::from_iter(names.iter().enumerate().map(copy));
        let Some(required) = &row.required else {
            group.extend(failovers);
            return copies;
        };
        let inputs = copies.into_iter().map(|copy| (1, copy)).collect();
        failovers.push(Gate::Reaches(Some(self.scenario.whole(required)), inputs));
        vec![Gate::All(failovers)]
    }

    fn standby(&mut self, system: &System, path: &str, k: usize, crews: usize) -> Gate {
        let mut units = Vec::new();
        let mut serviced = None;
        for row in &system.rows {
            let Member::Part { lambda, mttr } = &row.member else {
                unreachable!()
            };
            let [idle, start] = self.pair(&row.waiting).unwrap_or([0.0, 1.0]);
            let [lambda, mttr] = [lambda, mttr].map(|value| self.scenario.number(value));
            let failover = self.pair(&row.failover);
            for (copy, name) in self.names(row, path).into_iter().enumerate() {
                let is_open = self.open == Some(&name);
                if is_open {
                    serviced = self.pair(&row.window).map(|window| (units.len(), window));
                }
                if self.held(row, &name).is_none() || is_open {
                    units.push(Unit {
                        lambda,
                        mu: 1.0 / mttr,
                        idle,
                        start,
                        failover,
                        test: self.test(row, copy),
                    });
                }
            }
        }
        let group = Standby { units, k, crews };
        let Some((unit, [length, every])) = serviced.filter(|_| group.units.len() >= k) else {
            return Gate::Works(self.atom(group.atom()));
        };
        // In the long run the group is like any part with its U and its ν.
        let ([down, frequency], [downtime, starts, outages]) = group.serviced(unit, length);
        let (down, frequency) = (down + downtime / every, frequency + outages / every);
        self.lingering = Some([downtime / every, starts / every]);
        Gate::Works(self.atom(Atom::part(frequency / (1.0 - down), frequency / down)))
    }

    fn ladder(&mut self, row: &Row, path: &str, n: usize) -> Gate {
        let mut edges = Vec::new();
        for cell in 0..=n {
            let [s, t] = [2 * cell, 2 * cell + 1];
            let links = (cell > 0).then(|| [("a", [s - 2, s]), ("c", [t - 2, t])]);
            for (slot, ends) in links.into_iter().flatten().chain([("b", [s, t])]) {
                edges.push((
                    ends,
                    self.copy(row, &format!("{path}{slot}{cell}"), 1.0, &mut Vec::new()),
                ));
            }
        }
        Gate::Joins {
            nodes: vec![Gate::Certain(true); 2 * n + 2],
            edges,
            terminals: vec![0, 2 * n + 1],
        }
    }

    fn system(&mut self, system: &'a System, path: &str) -> Gate {
        self.systems.push(system);
        let scenario = self.scenario;
        let whole = |value: &String| scenario.whole(value);
        match &system.kind {
            Kind::Standby { k, crews } => {
                return self.standby(
                    system,
                    path,
                    whole(k),
                    crews.as_ref().map_or(usize::MAX, whole),
                );
            }
            Kind::Ladder { n } => return self.ladder(&system.rows[0], path, whole(n)),
            _ => {}
        }
        let mut all = Vec::new();
        let mut members = Vec::new();
        let is_alone = scenario.installed(system).count() == 1;
        for row in &system.rows {
            members.extend(
                self.members(row, path, is_alone, &mut all)
                    .into_iter()
                    .map(|gate| (row, gate)),
            );
        }
        for &(_, part) in self
            .takeovers
            .lists
            .iter()
            .filter(|(list, _)| std::ptr::eq(*list, system))
        {
            // Inside a block that fails over, a shared part from outside takes the whole row down.
            if !matches!(self.shared_part(part), Gate::Certain(true)) {
                all.extend(self.shared_failovers[part].clone());
            }
        }
        let n = members.len();
        let weighted = || {
            let size = |row: &Row| row.capacity.as_ref().map_or(1, whole);
            members
                .iter()
                .map(|(row, gate)| (size(row), gate.clone()))
                .collect()
        };
        all.push(match &system.kind {
            Kind::Network {
                nodes, terminals, ..
            } => {
                let mut node = |(index, row): (usize, &Option<Row>)| match row {
                    Some(row) => self.copy(row, &format!("{path}v{index}"), 1.0, &mut Vec::new()),
                    None => Gate::Certain(true),
                };
                Gate::Joins {
                    nodes: nodes.iter().enumerate().map(&mut node).collect(),
                    edges: members
                        .iter()
                        .map(|(row, gate)| (row.ends.unwrap(), gate.clone()))
                        .collect(),
                    terminals: terminals.clone(),
                }
            }
            Kind::Series => Gate::Reaches(Some(n), weighted()),
            Kind::OutOf {
                k,
                counts_failures: true,
            } if n > 0 || whole(k) == 1 => {
                Gate::Reaches(Some((n + 1).saturating_sub(whole(k))), weighted())
            }
            _ if n == 0 => Gate::Certain(false),
            Kind::Parallel => Gate::Reaches(Some(1), weighted()),
            Kind::OutOf { k, .. } => Gate::Reaches(Some(whole(k)), weighted()),
            Kind::Capacity { demand } => Gate::Reaches(demand.as_ref().map(whole), weighted()),
            Kind::Consecutive {
                k,
                counts_failures,
                is_circular,
            } => {
                let gates = members.iter().map(|(_, gate)| gate.clone()).collect();
                Gate::Run(!counts_failures, whole(k), *is_circular, gates)
            }
            Kind::Standby { .. } | Kind::Ladder { .. } => unreachable!(),
        });
        Gate::All(all)
    }
}

/// A state of the product has one digit for each atom.
struct Product {
    atoms: Vec<Atom>,
    strides: Vec<usize>,
    states: usize,
}

impl Product {
    fn of(atoms: Vec<Atom>) -> Product {
        let mut states = 1usize;
        let stride = |atom: &Atom| {
            let stride = states;
            states = states.saturating_mul(atom.moves.len());
            stride
        };
        let strides = atoms.iter().map(stride).collect();
        Product {
            atoms,
            strides,
            states,
        }
    }

    fn digits(&self, state: usize) -> impl Iterator<Item = (&Atom, usize, usize)> {
        let atoms = self.atoms.iter().zip(&self.strides);
        atoms.map(move |(atom, &stride)| (atom, stride, state / stride % atom.moves.len()))
    }

    fn statuses(&self, state: usize) -> impl Iterator<Item = Status> {
        self.digits(state)
            .map(|(atom, _, digit)| atom.statuses[digit])
    }

    fn moves(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        self.digits(state).flat_map(move |(atom, stride, digit)| {
            atom.moves[digit]
                .iter()
                .map(move |&(to, rate)| (state + to * stride - digit * stride, rate))
        })
    }
}

impl Scenario {
    fn builder<'a>(&'a self, takeovers: &'a Takeovers, holds: Holds<'a>) -> Builder<'a> {
        Builder {
            scenario: self,
            holds,
            open: None,
            lingering: None,
            atoms: Vec::new(),
            plain: Vec::new(),
            windows: Vec::new(),
            shared: vec![None; self.shared.len()],
            shared_failovers: vec![Vec::new(); self.shared.len()],
            takeovers,
            lost: None,
            systems: Vec::new(),
            paths: vec![String::new(); self.blocks.len()],
            lifted: None,
        }
    }

    /// Builds the whole system, and hands it to `read`.
    fn built<T>(&self, holds: Holds, open: Open, read: impl FnOnce(Builder, Gate) -> T) -> T {
        let takeovers = self.takeovers();
        let mut builder = Builder {
            open,
            ..self.builder(&takeovers, holds)
        };
        let top = builder.system(&self.system, "");
        read(builder, top)
    }

    fn installed<'a>(&self, system: &'a System) -> impl Iterator<Item = &'a Row> {
        system.rows.iter().filter(|row| self.whole(&row.count) > 0)
    }

    /// Tells whether a row is down without a shared part, though all else is sound and nothing is demanded.
    fn is_lost(&self, row: &Row, part: usize) -> bool {
        let none = Takeovers::default();
        let mut builder = Builder {
            lost: Some(part),
            ..self.builder(&none, &[])
        };
        let gate = builder.members(row, "", true, &mut Vec::new()).remove(0);
        !builder.is_sound(&gate, 0)
    }

    fn takeovers(&self) -> Takeovers {
        let (none, nothing) = (Takeovers::default(), self.shared.len());
        let mut found = Takeovers {
            failovers: vec![None; nothing],
            ..Takeovers::default()
        };
        let mut whole = Builder {
            lost: Some(nothing),
            ..self.builder(&none, &[])
        };
        whole.system(&self.system, "");
        for (&list, part) in whole
            .systems
            .iter()
            .flat_map(|list| (0..nothing).map(move |part| (list, part)))
        {
            for row in self.installed(list).filter(|row| row.required.is_none()) {
                let failover = whole
                    .pair(&row.failover)
                    .filter(|[length, _]| *length > 0.0);
                // A row's copies each have the shared parts that are inside them.
                let is_around = |block: usize| self.is_within(list, block);
                if let Some([length, coverage]) = failover
                    && !matches!(list.kind, Kind::Standby { .. })
                    && !matches!(self.shared[part].member, Member::Shared(_))
                    && self.shared[part].per.is_none_or(is_around)
                    && self.is_lost(row, part)
                {
                    found.is_moot |= self.installed(list).any(|row| self.is_lost(row, nothing));
                    if !self.installed(list).all(|other| self.is_lost(other, part)) {
                        let [longest, least] = found.failovers[part].unwrap_or([length, coverage]);
                        found.failovers[part] = Some([longest.max(length), least.min(coverage)]);
                        found.lists.push((list, part));
                        found.is_moot |= !self.may_fail_over(&self.shared[part]);
                    }
                }
            }
        }
        found
    }

    /// Tells whether a system is this block, or lies in it.
    fn is_within(&self, system: &System, block: usize) -> bool {
        let none = Takeovers::default();
        let mut builder = Builder {
            lost: Some(self.shared.len()),
            ..self.builder(&none, &[])
        };
        builder.system(&self.blocks[block], "");
        builder
            .systems
            .iter()
            .any(|&inner| std::ptr::eq(inner, system))
    }

    /// Tells whether a shared part is small, has no use for the demand, and needs others only in series.
    fn may_fail_over(&self, row: &Row) -> bool {
        let none = Takeovers::default();
        let mut builder = Builder {
            lost: Some(self.shared.len()),
            ..self.builder(&none, &[])
        };
        builder.lifted = Some(("x/".into(), Vec::new()));
        let alone = Row::of("x".into(), row.member.clone());
        builder.copy(&alone, "x", 1.0, &mut Vec::new());
        let follows = |system: &&System| matches!(system.kind, Kind::Capacity { demand: None });
        !builder.systems.iter().any(follows)
            && builder
                .lifted
                .unwrap()
                .1
                .into_iter()
                .all(|part| self.is_lost(&alone, part))
            && Product::of(builder.atoms).states <= 30
    }

    /// Counts the states of the process. One that cannot be compared with nubar has too many.
    pub fn states(&self) -> usize {
        match self.takeovers().is_moot {
            true => usize::MAX,
            false => self.built(&[], None, |builder, _| Product::of(builder.atoms).states),
        }
    }

    pub fn has_takeovers(&self) -> bool {
        !self.takeovers().lists.is_empty()
    }

    pub fn windows(&self) -> Vec<Window> {
        self.built(&[], None, |builder, _| builder.windows)
    }

    /// Gives the names of the parts that fail by themselves and start no failover.
    pub fn plain_parts(&self) -> Vec<String> {
        self.built(&[], None, |builder, _| builder.plain)
    }

    /// Tells whether the system is down at the peak with these copies down, and all else sound.
    pub fn is_cut_by(&self, names: &[&str]) -> bool {
        let holds = Vec::from_iter(names.iter().map(|&name| (name, false)));
        let peak = self.demand.iter().copied().max().unwrap_or(0);
        self.built(&holds, None, |builder, top| !builder.is_sound(&top, peak))
    }

    /// Gives the means over the demand, at a time or in the long run.
    fn over_demand(&self, builder: Builder, top: Gate, time: Option<f64>) -> Truth {
        let product = Product::of(builder.atoms);
        let chances = periodic::chances(&product.atoms, time);
        let statuses = Vec::from_iter(
            (0..product.states).map(|state| Vec::from_iter(product.statuses(state))),
        );
        let at = |demand: usize| {
            let are_up =
                Vec::from_iter(statuses.iter().map(|statuses| top.is_up(statuses, demand)));
            let mut truth = Truth::default();
            for (state, &chance) in chances.iter().enumerate() {
                if are_up[state] {
                    let failures = product.moves(state).filter(|&(to, _)| !are_up[to]);
                    truth.frequency += chance * failures.map(|way| way.1).sum::<f64>();
                    truth.up += chance;
                } else {
                    truth.down += chance;
                }
            }
            truth
        };
        let Some(&peak) = self.demand.iter().max() else {
            return at(0);
        };
        let steady = Vec::from_iter((0..=peak).map(at));
        let share = 1.0 / self.demand.len() as f64;
        let mut mean = Truth::default();
        for (step, &demand) in self.demand.iter().enumerate() {
            let next = steady[self.demand[(step + 1) % self.demand.len()]];
            let rise = (next.down - steady[demand].down).max(0.0);
            mean.up += share * steady[demand].up;
            mean.down += share * steady[demand].down;
            mean.frequency += share * (steady[demand].frequency + rise / STEP);
            mean.shortfall += share
                * steady[1..=demand]
                    .iter()
                    .map(|truth| truth.down)
                    .sum::<f64>();
        }
        mean
    }

    /// Gives the results between the windows, and the effect of each.
    pub fn effects(&self, holds: Holds, time: Option<f64>) -> (Truth, Vec<Effect>) {
        let between = self.built(holds, None, |builder, top| {
            self.over_demand(builder, top, time)
        });
        let effect = |(name, length, every): Window| {
            let (lingering, during) = self.built(holds, Some(&name), |builder, top| {
                (builder.lingering, self.over_demand(builder, top, time))
            });
            let rise = match between.down < 0.5 {
                true => during.down - between.down,
                false => between.up - during.up,
            };
            let (weight, starts) = match lingering {
                Some([of_group, starts]) => (1.0, (rise / of_group).abs() * starts),
                None => (length / every, rise.abs() / every),
            };
            Effect {
                name,
                share: length / every,
                starts,
                added: Truth {
                    up: weight * (during.up - between.up),
                    down: weight * (during.down - between.down),
                    frequency: weight * (during.frequency - between.frequency) + starts,
                    shortfall: weight * (during.shortfall - between.shortfall),
                    excess: weight * rise,
                },
            }
        };
        (between, self.windows().into_iter().map(effect).collect())
    }

    /// Gives the results with one part out at a time. A part that is held keeps its window.
    pub fn with_windows(&self, holds: Holds, time: Option<f64>) -> Truth {
        let (mut all, effects) = self.effects(holds, time);
        for Effect { added, .. } in effects {
            all.up += added.up;
            all.down += added.down;
            all.frequency += added.frequency;
            all.shortfall += added.shortfall;
            all.excess += added.excess;
        }
        all
    }

    pub fn truth(&self) -> Truth {
        self.with_windows(&[], None)
    }
}
