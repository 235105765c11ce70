//! A window in a group with tests opens at any moment of their period. A test that falls due in it is
//! made as it closes.
//!
//! At a moment, the windows that opened at all earlier times have together moved so much weight: that
//! which is within one now, that which has come out of one, less that which went in. Each of the three
//! is a chain that another feeds.

use rustc_hash::FxHashMap;

use super::flow::{Flow, Rates};
use super::servicing::Excess;
use super::tested::{ERROR, Tested, rates_in};
use crate::control::Control;
use crate::engine::figure::Figure;
use crate::error::Result;

/// A stretch of the period in which no test is made, and none was a window's length earlier.
struct Stretch {
    start: f64,
    /// The windows that close in it have put off the tests that this one of the `flows` makes.
    flow: usize,
    /// These are the chances as the windows that close now were opening, and then the weight that has
    /// come out less that which went in.
    weights: Vec<f64>,
}

pub struct Lingering {
    window: usize,
    length: f64,
    /// The chain between the windows feeds that within this one.
    inside: Flow,
    flows: Vec<Flow>,
    stretches: Vec<Stretch>,
}

impl Lingering {
    pub fn new(chain: &Tested, window: usize, length: f64, control: &Control) -> Result<Lingering> {
        let (stays, places, states) = (&chain.stays, &chain.places, chain.between.len());
        let opening = |stay: usize| {
            stays[stay].turns[window]
                .iter()
                .map(|&(to, chance)| (states + places[to as usize], chance))
        };
        let mut rates = rates_in(stays, places, None, 0);
        rates
            .iter_mut()
            .zip(&chain.between)
            .for_each(|(ways, &stay)| ways.extend(opening(stay)));
        rates.extend(rates_in(stays, places, Some(window), states));
        let all = rates.len();
        let inside = Flow::new(rates, states, length, control)?;
        // Each state in which the window opens has the chances of those in which it closes.
        let closed = |&stay: &usize| {
            let mut weights = vec![0.0; all];
            opening(stay).for_each(|(to, chance)| weights[to] += chance);
            let mut ends = vec![0.0; states];
            let within = stays.iter().filter(|stay| stay.window == Some(window));
            for (stay, weight) in within.zip(&inside.after(weights, length)[states..]) {
                ends[places[stay.turns[0][0].0 as usize]] += weight;
            }
            ends
        };
        let closings = Vec::from_iter(chain.between.iter().map(closed));
        let cuts = chain.timetable.cuts(&[length]);
        let longest = cuts
            .windows(2)
            .map(|ends| ends[1] - ends[0])
            .fold(0.0, f64::max);
        let mut lingering = Lingering {
            window,
            length,
            inside,
            flows: Vec::new(),
            stretches: Vec::new(),
        };
        let mut known = FxHashMap::default();
        for ends in cuts.windows(2) {
            let middle = f64::midpoint(ends[0], ends[1]);
            let due = tests_between(chain, middle - length, middle);
            if !known.contains_key(&due) {
                lingering.flows.push(Flow::new(
                    fed(chain, &closings, &due),
                    states,
                    longest,
                    control,
                )?);
            }
            let flow = *known.entry(due).or_insert(lingering.flows.len() - 1);
            lingering.stretches.push(Stretch {
                start: ends[0],
                flow,
                weights: Vec::new(),
            });
        }
        // What one period leaves dies away over those that follow.
        let mut moved = lingering.through_a_period(chain, vec![0.0; states]);
        for periods in &chain.periods {
            let later = periods.after(&moved);
            moved
                .iter_mut()
                .zip(later)
                .for_each(|(sum, later)| *sum += later);
        }
        // The weight that is within a window is missing here.
        let surplus = moved.iter().sum::<f64>() + length;
        moved
            .iter_mut()
            .zip(&chain.marks[0].1)
            .for_each(|(weight, chance)| *weight -= surplus * chance);
        lingering.through_a_period(chain, moved);
        Ok(lingering)
    }

    /// Starts each stretch with what the one before it leaves of the weight that was `moved`.
    fn through_a_period(&mut self, chain: &Tested, mut moved: Vec<f64>) -> Vec<f64> {
        let period = chain.timetable.period;
        let end_of = |stretches: &[Stretch], index: usize| {
            stretches.get(index + 1).map_or(period, |next| next.start)
        };
        let mut earlier =
            f64::midpoint(self.stretches[self.stretches.len() - 1].start, period) - period;
        for index in 0..self.stretches.len() {
            let (start, end) = (self.stretches[index].start, end_of(&self.stretches, index));
            let middle = f64::midpoint(start, end);
            let tested = |weights: Vec<f64>, delay: f64| {
                let tests = tests_between(chain, earlier - delay, middle - delay);
                tests
                    .into_iter()
                    .fold(weights, |weights, test| chain.after_test(weights, test))
            };
            self.stretches[index].weights = [
                tested(chain.at(start - self.length), self.length),
                tested(moved, 0.0),
            ]
            .concat();
            let now = chain.flow.after(tested(chain.at(start), 0.0), end - start);
            moved = self.moved(index, end, &now);
            earlier = middle;
        }
        moved
    }

    /// Gives the weight that has come out less that which went in, at a time with these `chances`.
    fn moved(&self, stretch: usize, time: f64, chances: &[f64]) -> Vec<f64> {
        let Stretch {
            start,
            flow,
            weights,
        } = &self.stretches[stretch];
        let weights = self.flows[*flow].after(weights.clone(), time - start);
        let pairs = weights[chances.len()..].iter().zip(chances);
        pairs
            .map(|(weight, chance)| weight - (time - start) * chance)
            .collect()
    }

    /// Gives what windows that open at a rate of 1 add to U and ν at a moment.
    pub fn at(&self, chain: &Tested, time: f64) -> Excess {
        let time = time.rem_euclid(chain.timetable.period);
        let chances = chain.at(time);
        let stretch = self
            .stretches
            .partition_point(|stretch| stretch.start <= time)
            - 1;
        let mut earlier = chain.at(time - self.length);
        let states = earlier.len();
        earlier.resize(self.inside.states(), 0.0);
        let inside = chain.followed_in(&self.inside, earlier, [time - self.length, time], true);
        let [usual, within, after] = [
            chain.sums(None, &chances),
            chain.sums(Some(self.window), &inside[states..]),
            chain.sums(None, &self.moved(stretch, time, &chances)),
        ];
        let reach = chain.timetable.period / chain.marks.len() as f64 + self.length;
        let figure = |index: usize| Figure {
            value: (within[index] + after[index]).into(),
            margin: (4.0 * ERROR * (within[index] + after[index].abs() + reach * usual[index]))
                .into(),
        };
        let starting = |(&stay, chance): (&usize, &f64)| {
            chance * chain.failing(&chain.stays[stay], &chain.stays[stay].turns[self.window])
        };
        Excess {
            downtime: figure(1),
            starts: chain
                .between
                .iter()
                .zip(&chances)
                .map(starting)
                .sum::<f64>()
                .into(),
            outages: figure(2),
        }
    }
}

/// Gives the indices of the schedules that have a test between two times.
fn tests_between(chain: &Tested, start: f64, end: f64) -> Vec<usize> {
    let has_one = |&test: &usize| chain.schedules[test].between(start, end).next().is_some();
    (0..chain.schedules.len()).filter(has_one).collect()
}

/// Gives two copies of the chain. The first feeds the second with its `closings`, after the tests that are `due`.
fn fed(chain: &Tested, closings: &[Vec<f64>], due: &[usize]) -> Rates {
    let states = closings.len();
    let mut rates = rates_in(&chain.stays, &chain.places, None, 0);
    for (ways, ends) in rates.iter_mut().zip(closings) {
        let ends = due
            .iter()
            .fold(ends.clone(), |ends, &test| chain.after_test(ends, test));
        ways.extend((states..).zip(ends).filter(|&(_, chance)| chance > 0.0));
    }
    rates.extend(rates_in(&chain.stays, &chain.places, None, states));
    rates
}
