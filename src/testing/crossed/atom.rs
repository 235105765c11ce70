//! An atom is a Markov process that runs independently of all others.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Up,
    Down,
    FailingOver,
}

/// The atom starts in state 0.
#[derive(Clone, Debug, Default)]
pub struct Atom {
    pub statuses: Vec<Status>,
    /// Each state has the states that it moves to, with their rates.
    pub moves: Vec<Vec<(usize, f64)>>,
    /// Each of its tests has its interval and its first time.
    pub schedules: Vec<[f64; 2]>,
    /// Each state has the state that each test leads to.
    pub reveals: Vec<Vec<usize>>,
}

/// A failover has its mean length and its coverage.
pub type Failover = [f64; 2];
/// A test has its interval, the share of the failures that show at once, and its first time.
pub type Test = [f64; 3];

/// A unit's hidden failure has the bit so far above that of its known one.
const HIDDEN: usize = 16;

/// Gives the failed units once it is known that this one is among them.
fn known(failed: usize, unit: usize) -> usize {
    failed & !(1 << (HIDDEN + unit)) | 1 << unit
}

fn is_hidden(failed: usize, unit: usize) -> bool {
    failed >> (HIDDEN + unit) & 1 == 1
}

#[derive(Clone, Copy)]
pub struct Unit {
    pub lambda: f64,
    pub mu: f64,
    pub idle: f64,
    pub start: f64,
    pub failover: Option<Failover>,
    pub test: Option<Test>,
}

/// A state is a set of failed parts, with the bits of the length of the failover that holds it still.
type State = (usize, Option<u64>);

/// A way leads to a set of failed parts at a rate, and may start a failover.
type Way = (usize, f64, Option<Failover>);

/// The first `k` sound units run, and the first `crews` failed ones are repaired.
pub struct Standby {
    pub units: Vec<Unit>,
    pub k: usize,
    pub crews: usize,
}

impl Standby {
    /// Gives the sound units in their order, but for one that is `out` for maintenance.
    fn ready(&self, failed: usize, out: Option<usize>) -> Vec<usize> {
        let is_ready = |&unit: &usize| failed >> unit & 1 == 0 && Some(unit) != out;
        (0..self.units.len()).filter(is_ready).collect()
    }

    /// Calls the spares in turn, and gives each set of failed units that can result with its chance.
    fn calls(&self, mut failed: usize, spares: &[usize]) -> Vec<(usize, f64)> {
        let mut chance = 1.0;
        let mut ends = Vec::new();
        for &spare in spares {
            let start = if is_hidden(failed, spare) {
                0.0
            } else {
                self.units[spare].start
            };
            ends.push((failed, chance * start));
            chance *= 1.0 - start;
            failed = known(failed, spare);
        }
        ends.push((failed, chance));
        ends
    }

    fn moves(&self, failed: usize, out: Option<usize>) -> Vec<Way> {
        let units = &self.units;
        let repairs = (0..units.len()).filter(|unit| failed >> unit & 1 == 1);
        let repair = |unit: usize| (failed ^ 1 << unit, units[unit].mu, None);
        let mut ways = Vec::from_iter(repairs.take(self.crews).map(repair));
        let ready = self.ready(failed, out);
        let (running, spares) = ready.split_at(self.k.min(ready.len()));
        for &unit in spares.iter().filter(|&&unit| !is_hidden(failed, unit)) {
            let Unit {
                lambda, idle, test, ..
            } = units[unit];
            let detected = test.map_or(1.0, |test| test[1]);
            ways.push((failed | 1 << unit, lambda * idle * detected, None));
            ways.push((
                failed | 1 << (HIDDEN + unit),
                lambda * idle * (1.0 - detected),
                None,
            ));
        }
        for &unit in running {
            let Unit {
                lambda, failover, ..
            } = units[unit];
            let ends = self.calls(failed | 1 << unit, spares).into_iter();
            ways.extend(ends.map(|(to, chance)| (to, lambda * chance, failover)));
        }
        ways
    }

    fn explored(&self, from: Vec<State>, out: Option<usize>) -> (Atom, Vec<State>) {
        let is_up = |failed: usize| self.ready(failed, out).len() >= self.k;
        let tested = || {
            self.units
                .iter()
                .enumerate()
                .filter_map(|(index, unit)| Some((index, unit.test?)))
        };
        let reveals = |failed: usize| {
            tested()
                .map(|(unit, _)| {
                    if is_hidden(failed, unit) {
                        known(failed, unit)
                    } else {
                        failed
                    }
                })
                .collect()
        };
        let (atom, states) =
            Atom::explore_from(from, is_up, |failed| self.moves(failed, out), reveals);
        (
            Atom {
                schedules: tested()
                    .map(|(_, [every, _, first])| [every, first])
                    .collect(),
                ..atom
            },
            states,
        )
    }

    pub fn atom(&self) -> Atom {
        self.explored(vec![(0, None)], None).0
    }

    /// Gives U and ν between windows, and what one window on a unit brings beyond those: downtime,
    /// outages as it opens, and later outages.
    pub fn serviced(&self, unit: usize, length: f64) -> ([f64; 2], [f64; 3]) {
        let (usual, states) = self.explored(vec![(0, None)], None);
        let steady = usual.steady();
        let [down, frequency] = usual.measures(&steady);
        let mut opened = BTreeMap::<State, f64>::new();
        let mut starts = 0.0;
        for ((&(failed, held), chance), status) in states.iter().zip(&steady).zip(&usual.statuses) {
            let ready = self.ready(failed, None);
            let (running, spares) = ready.split_at(self.k.min(ready.len()));
            for (to, share) in
                self.calls(failed, if running.contains(&unit) { spares } else { &[] })
            {
                *opened.entry((to, held)).or_default() += chance * share;
                let is_short = self.ready(to, Some(unit)).len() < self.k;
                starts += f64::from(*status == Status::Up && is_short) * chance * share;
            }
        }
        let (during, ends) = self.explored(opened.keys().copied().collect(), Some(unit));
        let mut chances = Vec::from_iter(opened.into_values());
        chances.resize(ends.len(), 0.0);
        let mut extra = [-down * length, -frequency * length];
        let pieces = (during.pace() * length / 100.0).ceil();
        for _ in 0..pieces as usize {
            let times;
            (chances, times) = during.followed(chances, length / pieces);
            let [downtime, outages] = during.measures(&times);
            extra = [extra[0] + downtime, extra[1] + outages];
        }
        let further = ends.iter().filter(|end| !states.contains(end));
        let (after, all) = self.explored(states.iter().chain(further).copied().collect(), None);
        let chance_in = |states: &[State], chances: &[f64], state: &State| {
            states
                .iter()
                .position(|known| known == state)
                .map_or(0.0, |at| chances[at])
        };
        let surplus =
            |state: &State| chance_in(&ends, &chances, state) - chance_in(&states, &steady, state);
        let mut surplus = Vec::from_iter(all.iter().map(surplus));
        let pace = after.pace();
        let is_left = |surplus: &[f64]| {
            surplus
                .iter()
                .zip(&steady)
                .any(|(more, usual)| more.abs() > 1e-12 * usual)
        };
        while is_left(&surplus) {
            let [downtime, outages] = after.measures(&surplus);
            extra = [extra[0] + downtime / pace, extra[1] + outages / pace];
            surplus = after.jump(&surplus, pace);
        }
        ([down, frequency], [extra[0], starts, extra[1]])
    }
}

impl Atom {
    pub fn part(lambda: f64, mu: f64) -> Atom {
        Atom {
            statuses: vec![Status::Up, Status::Down],
            moves: vec![vec![(1, lambda)], vec![(0, mu)]],
            ..Atom::default()
        }
    }

    /// The part is up, has a hidden failure, or is under repair. A repair with an `mttr` of 0 ends with the test.
    pub fn tested(lambda: f64, mttr: f64, [every, detected, first]: Test) -> Atom {
        let mut atom = Atom {
            statuses: vec![Status::Up, Status::Down],
            moves: vec![vec![(1, lambda * (1.0 - detected))], Vec::new()],
            schedules: vec![[every, first]],
            reveals: vec![vec![0], vec![0]],
        };
        if mttr > 0.0 {
            atom.statuses.push(Status::Down);
            atom.moves[0].push((2, lambda * detected));
            atom.moves.push(vec![(0, 1.0 / mttr)]);
            atom.reveals = vec![vec![0], vec![2], vec![2]];
        }
        atom
    }

    /// Finds all the states that can be reached. A move may start a failover, during which nothing
    /// else happens.
    pub fn explore(is_up: impl Fn(usize) -> bool, moves: impl Fn(usize) -> Vec<Way>) -> Atom {
        Atom::explore_from(vec![(0, None)], is_up, moves, |_| Vec::new()).0
    }

    /// Also gives the atom's states, which begin with these.
    fn explore_from(
        mut states: Vec<State>,
        is_up: impl Fn(usize) -> bool,
        moves: impl Fn(usize) -> Vec<Way>,
        reveals: impl Fn(usize) -> Vec<usize>,
    ) -> (Atom, Vec<State>) {
        let mut numbers = BTreeMap::from_iter(states.iter().copied().zip(0..));
        let mut atom = Atom::default();
        while let Some(&(state, held)) = states.get(atom.moves.len()) {
            let split = |(to, rate, failover): Way| {
                let [length, coverage] = failover
                    .filter(|[length, _]| *length > 0.0)
                    .unwrap_or([0.0, 1.0]);
                [
                    ((to, None), rate * coverage),
                    ((to, Some(length.to_bits())), rate * (1.0 - coverage)),
                ]
            };
            let ways = match held {
                Some(length) => vec![((state, None), 1.0 / f64::from_bits(length))],
                None => moves(state).into_iter().flat_map(split).collect(),
            };
            let mut number = |to: State| {
                *numbers.entry(to).or_insert_with(|| {
                    states.push(to);
                    states.len() - 1
                })
            };
            atom.reveals.push(
                reveals(state)
                    .into_iter()
                    .map(|to| number((to, held)))
                    .collect(),
            );
            let possible = ways.into_iter().filter(|&(_, rate)| rate > 0.0);
            atom.moves
                .push(possible.map(|(to, rate)| (number(to), rate)).collect());
            atom.statuses.push(match held {
                Some(_) => Status::FailingOver,
                None if is_up(state) => Status::Up,
                None => Status::Down,
            });
        }
        (atom, states)
    }

    /// Eliminates the states one by one, which takes no subtraction.
    pub fn steady(&self) -> Vec<f64> {
        let size = self.moves.len();
        let mut rates = vec![vec![0.0; size]; size];
        for (from, moves) in self.moves.iter().enumerate() {
            moves.iter().for_each(|&(to, rate)| rates[from][to] += rate);
        }
        for last in (1..size).rev() {
            let (earlier, later) = rates.split_at_mut(last);
            let leaving: f64 = later[0][..last].iter().sum();
            for row in earlier.iter_mut().filter(|row| row[last] > 0.0) {
                row[last] /= leaving;
                (0..last).for_each(|to| row[to] += row[last] * later[0][to]);
            }
        }
        let mut weights = vec![1.0];
        (1..size).for_each(|state| {
            weights.push(
                (0..state)
                    .map(|from| weights[from] * rates[from][state])
                    .sum(),
            )
        });
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }

    /// Gives the weight of the down states, and the flow into them from the others.
    fn measures(&self, weights: &[f64]) -> [f64; 2] {
        let is_down = |state: usize| self.statuses[state] != Status::Up;
        let mut sums = [0.0; 2];
        for (state, weight) in weights.iter().enumerate() {
            let failures = self.moves[state].iter().filter(|way| is_down(way.0));
            match is_down(state) {
                true => sums[0] += weight,
                false => sums[1] += weight * failures.map(|way| way.1).sum::<f64>(),
            }
        }
        sums
    }

    /// The uniformised process jumps at this rate.
    fn pace(&self) -> f64 {
        let leaving = |moves: &Vec<(usize, f64)>| moves.iter().map(|way| way.1).sum::<f64>();
        1.25 * self.moves.iter().map(leaving).fold(1.0, f64::max)
    }

    fn jump(&self, weights: &[f64], pace: f64) -> Vec<f64> {
        let mut next = vec![0.0; weights.len()];
        for (from, (weight, moves)) in weights.iter().zip(&self.moves).enumerate() {
            let mut staying = 1.0;
            for &(to, rate) in moves {
                next[to] += weight * rate / pace;
                staying -= rate / pace;
            }
            next[from] += weight * staying;
        }
        next
    }

    /// Sums the Poisson series of the uniformised process. Gives the chances after a time, and the
    /// mean time spent in each state until then.
    pub fn followed(&self, mut jumped: Vec<f64>, time: f64) -> (Vec<f64>, Vec<f64>) {
        let pace = self.pace();
        let mut poisson = (-pace * time).exp();
        let [mut chances, mut times, mut visits] = [0; 3].map(|_| vec![0.0; jumped.len()]);
        for jumps in 1..(2.0 * pace * time) as usize + 60 {
            for (state, chance) in jumped.iter().enumerate() {
                chances[state] += poisson * chance;
                times[state] += poisson * visits[state] / pace;
                visits[state] += chance;
            }
            jumped = self.jump(&jumped, pace);
            poisson *= pace * time / jumps as f64;
        }
        (chances, times)
    }
}
