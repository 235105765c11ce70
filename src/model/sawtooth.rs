//! A tested part is up, has a hidden failure, or is under repair. Its chance of being down climbs from
//! one test to the next, in a closed form with no negative term.

use super::timetable::Schedule;
use super::{Chance, Part, ProofTest};
use crate::error::{Result, bail};
use crate::number::Wide;

/// Rates and intervals must lie in this range, so that plain floats hold their products.
const RANGE: std::ops::Range<f64> = 1e-60..1e60;

/// These are the chances that a part is up, and that it is not.
type State = [f64; 2];

#[derive(Clone, Debug)]
pub struct Sawtooth {
    pub schedule: Schedule,
    lambda: f64,
    /// Failures show at once at the first of these rates, and stay hidden at the second.
    shown: f64,
    hidden: f64,
    /// It is 0 where a repair takes no time.
    mu: f64,
    /// Between two tests the chances decay at two rates: `slow`, and `slow + spread`.
    slow: f64,
    spread: f64,
    /// The quicker rate exceeds λ and μ by so much.
    leads: [f64; 2],
    /// In the long run, each test leaves the part so.
    settled: State,
}

/// Gives e⁻ˣ and (1 − e⁻ˣ)/x.
#[inline(always)]
fn decay(x: f64) -> (f64, f64) {
    if x < 0.04 {
        let terms = [
            1.0 / 362_880.0,
            1.0 / 40_320.0,
            1.0 / 5040.0,
            1.0 / 720.0,
            1.0 / 120.0,
            1.0 / 24.0,
            1.0 / 6.0,
            0.5,
            1.0,
        ];
        let mean = terms.into_iter().fold(0.0, |sum, term| term - x * sum);
        (1.0 - x * mean, mean)
    } else if x < 0.7 {
        let gone = -(-x).exp_m1();
        (1.0 - gone, gone / x)
    } else {
        let left = if x < 700.0 { (-x).exp() } else { 0.0 };
        (left, (1.0 - left) / x)
    }
}

impl Sawtooth {
    /// Gives `None` for a part that a what-if holds up or down.
    pub fn of(part: &Part, test: &ProofTest) -> Result<Option<Sawtooth>> {
        let Some((lambda, mu)) = part.rates::<Wide>() else {
            return Ok(None);
        };
        let (lambda, mu, schedule) = (lambda.to_f64(), mu.to_f64(), Schedule::of(test));
        if ![lambda, mu, schedule.every]
            .iter()
            .all(|value| RANGE.contains(value))
        {
            bail!(
                "a tested part has a rate or an interval beyond 1e-60 or 1e60; check their units"
            );
        }
        let mu = if test.is_instant { 0.0 } else { mu };
        let [shown, hidden] = [&test.detected, &test.detected.complement()]
            .map(|share| lambda * share.to_wide().to_f64());
        let spread = ((lambda - mu).powi(2) + 4.0 * shown * mu).sqrt();
        let larger = ((lambda - mu).abs() + spread) / 2.0;
        let smaller = if shown > 0.0 {
            shown * mu / larger
        } else {
            0.0
        };
        let mut law = Sawtooth {
            schedule,
            lambda,
            shown,
            hidden,
            mu,
            slow: hidden * mu / (lambda.max(mu) + smaller),
            spread,
            leads: if lambda < mu {
                [larger, smaller]
            } else {
                [smaller, larger]
            },
            settled: [1.0, 0.0],
        };
        if mu > 0.0 {
            let [[_, fails], [mends, _]] = law.over_an_interval();
            law.settled = [mends / (fails + mends), fails / (fails + mends)];
        }
        Ok(Some(law))
    }

    /// Follows the part for a time without a test. Unless it starts up, it starts under repair.
    #[inline(always)]
    fn after(&self, [up, repair]: State, time: f64) -> State {
        let quick = self.slow + self.spread;
        let (slow_left, slow_mean) = decay(self.slow * time);
        let (spread_left, spread_mean) = decay(self.spread * time);
        let (left, between) = (slow_left * spread_left, slow_left * time * spread_mean);
        let inflow = up * self.leads[0] + repair * self.mu;
        let of_slow = time * slow_mean;
        let time_up = (up * (self.slow * of_slow + self.spread * between)
            + inflow * (of_slow - between).max(0.0))
            / quick;
        let in_repair = left * repair + between * (up * self.shown + repair * self.leads[1]);
        [
            left * up + between * inflow,
            in_repair + self.hidden * time_up,
        ]
    }

    fn over_an_interval(&self) -> [State; 2] {
        [[1.0, 0.0], [0.0, 1.0]].map(|start| self.after(start, self.schedule.every))
    }

    #[inline(always)]
    fn chance(&self, [p, q]: State) -> Chance<f64> {
        Chance {
            p,
            q,
            f: self.lambda * p,
        }
    }

    /// Gives the long-run chances at a moment of the timetable.
    #[inline(always)]
    pub fn in_the_long_run(&self, time: f64) -> Chance<f64> {
        let last = self.schedule.time_of(self.schedule.before(time) - 1.0);
        self.chance(self.after(self.settled, time - last))
    }

    /// Gives the relative error of the chances at a time, of which only that since the last test counts.
    pub fn error_at(&self, time: f64) -> f64 {
        let age = time - self.schedule.time_of(self.schedule.before(time) - 1.0);
        4.0 * f64::EPSILON * time / age
    }

    /// Gives the chances at a time after the part was sound.
    pub fn after_start(&self, time: f64) -> Chance<f64> {
        let tests = self.schedule.before(time);
        if tests < 1.0 {
            return self.chance(self.after([1.0, 0.0], time));
        }
        let mut state = self.settled;
        if self.mu > 0.0 {
            let [from_up, from_repair] = self.over_an_interval();
            state = self.after([1.0, 0.0], self.schedule.first);
            for _ in 1..tests as usize {
                let [up, down] =
                    [0, 1].map(|end| state[0] * from_up[end] + state[1] * from_repair[end]);
                state = [up / (up + down), down / (up + down)];
            }
        }
        self.chance(self.after(state, time - self.schedule.time_of(tests - 1.0)))
    }
}
