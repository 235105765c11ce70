//! This module makes random lists whose parts fail over and are serviced, with the truth from every
//! state and move of their three-state parts.

use num_rational::BigRational;
use num_traits::Signed;
use proptest::prelude::*;

use super::number;
use crate::number::Ring;

#[derive(Clone, Debug)]
pub struct Unit {
    pub lambda: &'static str,
    pub mu: &'static str,
    /// A failover has its length and its coverage.
    pub failover: Option<[&'static str; 2]>,
    /// A window has its length and its interval.
    pub window: Option<[&'static str; 2]>,
    pub count: usize,
    pub needs_feed: bool,
    pub capacity: usize,
}

/// The first unit is a shared feed. The list works while its capacities reach the demand.
#[derive(Clone, Debug)]
pub struct Operated {
    pub units: Vec<Unit>,
    pub demand: usize,
}

fn unit(capacities: usize) -> impl Strategy<Value = Unit> {
    use prop::option::weighted;
    use prop::sample::select;
    let failover = weighted(
        0.4,
        select(vec![["0.01", "0"], ["0.5", "0.9"], ["3", "0.25"]]),
    );
    let window = weighted(
        0.4,
        select(vec![["2", "8760"], ["30", "1000"], ["1/3", "50"]]),
    );
    let rates = (
        select(vec!["1e-7", "0.001", "0.05", "0.3"]),
        select(vec!["0.1", "1", "3"]),
    );
    (
        rates,
        failover,
        window,
        1..3usize,
        any::<bool>(),
        1..=capacities,
    )
        .prop_map(
            |((lambda, mu), failover, window, count, needs_feed, capacity)| Unit {
                lambda,
                mu,
                failover,
                window,
                count,
                needs_feed,
                capacity,
            },
        )
}

/// Gives the longest failover and the least coverage of the rows that need the feed, if another does not.
fn after_losing_the_feed(rows: &[Unit]) -> Option<[&'static str; 2]> {
    let lost = || rows.iter().filter(|row| row.needs_feed);
    let each = |index: usize| lost().filter_map(move |row| Some(row.failover?[index]));
    let longest = each(0).max_by_key(|length| number(length))?;
    let least = each(1).min_by_key(|coverage| number(coverage))?;
    (lost().count() < rows.len()).then_some([longest, least])
}

pub fn operated(capacities: usize) -> impl Strategy<Value = Operated> {
    (
        prop::collection::vec(unit(capacities), 2..4),
        1..=3 * capacities,
    )
        .prop_map(|(mut units, demand)| {
            units[1].needs_feed = true;
            units[0] = Unit {
                failover: after_losing_the_feed(&units[1..]),
                count: 1,
                needs_feed: false,
                capacity: 0,
                ..units[0].clone()
            };
            Operated { units, demand }
        })
}

impl Unit {
    pub fn fields(&self) -> String {
        let failover = self
            .failover
            .map(|[length, coverage]| format!(", failover: {length}, coverage: {coverage}"));
        let window = self
            .window
            .map(|[length, every]| format!(", maintenance: {length}, every: {every}"));
        let needs = if self.needs_feed {
            ", needs: [feed]"
        } else {
            ""
        };
        format!(
            "lambda: {}, mu: {}{}{}{needs}",
            self.lambda,
            self.mu,
            failover.unwrap_or_default(),
            window.unwrap_or_default()
        )
    }

    /// The states are sound, failing over, and under repair.
    fn moves(&self) -> Vec<(usize, usize, BigRational)> {
        let [length, coverage] = self.failover.unwrap_or(["1", "1"]).map(number);
        let lambda = number(self.lambda);
        vec![
            (0, 1, &lambda * (BigRational::one() - &coverage)),
            (0, 2, lambda * coverage),
            (1, 2, length.recip()),
            (2, 0, number(self.mu)),
        ]
    }

    fn chances(&self) -> [BigRational; 3] {
        let moves = self.moves();
        let times = [
            BigRational::one(),
            &moves[0].2 / &moves[2].2,
            number(self.lambda) / number(self.mu),
        ];
        let whole: BigRational = times.iter().sum();
        times.map(|time| time / &whole)
    }
}

impl Operated {
    /// Writes the scenario, with each row's capacity where the `head` is not that of a k-out-of-n.
    pub fn yaml(&self, head: &str) -> String {
        let row = |unit: &Unit| {
            let capacity = if head.contains("k-out-of-n") {
                String::new()
            } else {
                format!(", capacity: {}", unit.capacity)
            };
            format!("{{{}, count: {}{capacity}}}", unit.fields(), unit.count)
        };
        let rows: Vec<String> = self.units[1..].iter().map(row).collect();
        format!(
            "shared: {{feed: {{{}}}}}\nsystem: {{{head}, components: [{}]}}",
            Unit {
                failover: None,
                ..self.units[0].clone()
            }
            .fields(),
            rows.join(", ")
        )
    }

    fn copies(&self) -> Vec<&Unit> {
        self.units
            .iter()
            .flat_map(|unit| std::iter::repeat_n(unit, unit.count))
            .collect()
    }

    /// Gives U and ν for a steady demand, with one copy missing or none.
    pub fn steady(&self, demand: usize, missing: Option<usize>) -> [BigRational; 2] {
        let copies = self.copies();
        let works = |states: &[usize]| {
            let gives =
                |copy: &usize| states[*copy] == 0 && (states[0] == 0 || !copies[*copy].needs_feed);
            !states.contains(&1)
                && (0..copies.len())
                    .filter(gives)
                    .map(|copy| copies[copy].capacity)
                    .sum::<usize>()
                    >= demand
        };
        let chances: Vec<[BigRational; 3]> = copies.iter().map(|unit| unit.chances()).collect();
        let mut down = BigRational::zero();
        let mut frequency = BigRational::zero();
        for code in 0..3usize.pow(copies.len() as u32) {
            let states: Vec<usize> = (0..copies.len())
                .map(|copy| code / 3usize.pow(copy as u32) % 3)
                .collect();
            let present = || (0..copies.len()).filter(|&copy| Some(copy) != missing);
            if missing.is_some_and(|copy| states[copy] != 2)
                || present().any(|copy| chances[copy][states[copy]].is_zero())
            {
                continue;
            }
            let chance: BigRational = present().map(|copy| &chances[copy][states[copy]]).product();
            if !works(&states) {
                down += chance;
                continue;
            }
            for copy in present() {
                for (_, to, rate) in copies[copy]
                    .moves()
                    .into_iter()
                    .filter(|own| own.0 == states[copy])
                {
                    let mut next = states.clone();
                    next[copy] = to;
                    if !works(&next) {
                        frequency += &chance * rate;
                    }
                }
            }
        }
        [down, frequency]
    }

    /// Adds the windows to what `of` gives with one copy missing or none.
    pub fn with_windows(&self, of: impl Fn(Option<usize>) -> [BigRational; 2]) -> [BigRational; 2] {
        let [usual_down, usual_frequency] = of(None);
        let mut down = usual_down.clone();
        let mut frequency = usual_frequency.clone();
        for (copy, unit) in self.copies().into_iter().enumerate() {
            let Some([length, every]) = unit.window.map(|own| own.map(number)) else {
                continue;
            };
            let [own_down, own_frequency] = of(Some(copy));
            let rise = own_down - &usual_down;
            frequency += (&length * (own_frequency - &usual_frequency) + rise.abs()) / &every;
            down += length * rise / every;
        }
        [down, frequency]
    }
}
