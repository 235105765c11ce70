//! An atom is a Markov process that runs independently of all others.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Up,
    Down,
    FailingOver,
}

/// The atom starts in state 0.
#[derive(Clone, Debug)]
pub struct Atom {
    pub statuses: Vec<Status>,
    /// Each state has the states that it moves to, with their rates.
    pub moves: Vec<Vec<(usize, f64)>>,
}

/// A failover has its mean length and its coverage.
pub type Failover = [f64; 2];

#[derive(Clone, Copy)]
pub struct Unit {
    pub lambda: f64,
    pub mu: f64,
    pub idle: f64,
    pub start: f64,
    pub failover: Option<Failover>,
}

/// A state is a set of failed parts, with the bits of the length of the failover that holds it still.
type State = (usize, Option<u64>);

impl Atom {
    pub fn part(lambda: f64, mu: f64) -> Atom {
        Atom {
            statuses: vec![Status::Up, Status::Down],
            moves: vec![vec![(1, lambda)], vec![(0, mu)]],
        }
    }

    /// Finds all the states that can be reached. A move may start a failover, during which nothing
    /// else happens.
    pub fn explore(
        is_up: impl Fn(usize) -> bool,
        moves: impl Fn(usize) -> Vec<(usize, f64, Option<Failover>)>,
    ) -> Atom {
        let mut states = vec![(0, None)];
        let mut numbers = BTreeMap::from([(states[0], 0)]);
        let mut atom = Atom {
            statuses: Vec::new(),
            moves: Vec::new(),
        };
        while let Some(&(state, held)) = states.get(atom.moves.len()) {
            let split = |(to, rate, failover): (usize, f64, Option<Failover>)| {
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
            let possible = ways.into_iter().filter(|&(_, rate)| rate > 0.0);
            atom.moves
                .push(possible.map(|(to, rate)| (number(to), rate)).collect());
            atom.statuses.push(match held {
                Some(_) => Status::FailingOver,
                None if is_up(state) => Status::Up,
                None => Status::Down,
            });
        }
        atom
    }

    /// The first `k` sound units run, and the first `crews` failed ones are repaired.
    pub fn standby(units: &[Unit], k: usize, crews: usize) -> Atom {
        let with = |failed: usize, bit: usize| {
            (0..units.len()).filter(move |unit| failed >> unit & 1 == bit)
        };
        let moves = |failed: usize| {
            let repairs = with(failed, 1).take(crews);
            let mut ways =
                Vec::from_iter(repairs.map(|unit| (failed ^ 1 << unit, units[unit].mu, None)));
            for unit in with(failed, 0).skip(k) {
                ways.push((
                    failed | 1 << unit,
                    units[unit].lambda * units[unit].idle,
                    None,
                ));
            }
            for unit in with(failed, 0).take(k) {
                let Unit {
                    lambda: mut rate,
                    failover,
                    ..
                } = units[unit];
                let mut next = failed | 1 << unit;
                for spare in with(failed, 0).skip(k) {
                    ways.push((next, rate * units[spare].start, failover));
                    rate *= 1.0 - units[spare].start;
                    next |= 1 << spare;
                }
                ways.push((next, rate, failover));
            }
            ways
        };
        Atom::explore(|failed| with(failed, 0).count() >= k, moves)
    }

    /// Gives the chance of each state at a time, or with `None` in the long run.
    pub fn chances(&self, time: Option<f64>) -> Vec<f64> {
        time.map_or_else(|| self.steady(), |time| self.at(time))
    }

    /// Eliminates the states one by one, which takes no subtraction.
    fn steady(&self) -> Vec<f64> {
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

    /// Sums the Poisson series of the uniformised process.
    fn at(&self, time: f64) -> Vec<f64> {
        let leaving = Vec::from_iter(
            self.moves
                .iter()
                .map(|moves| moves.iter().map(|way| way.1).sum::<f64>()),
        );
        let pace = 2.0 * leaving.iter().copied().fold(1.0, f64::max);
        let mut term = vec![0.0; leaving.len()];
        term[0] = (-pace * time).exp();
        let mut chances = term.clone();
        for jumps in 1..(3.0 * pace * time) as usize + 60 {
            let factor = time / jumps as f64;
            let staying = term
                .iter()
                .zip(&leaving)
                .map(|(chance, rate)| chance * (pace - rate) * factor);
            let mut next = Vec::from_iter(staying);
            for (chance, moves) in term.iter().zip(&self.moves) {
                moves
                    .iter()
                    .for_each(|&(to, rate)| next[to] += chance * rate * factor);
            }
            term = next;
            chances
                .iter_mut()
                .zip(&term)
                .for_each(|(sum, term)| *sum += term);
        }
        chances
    }
}
