//! A calendar says when each maintenance window is open. It repeats, and no two windows touch.

use super::random::{Rng, WeightedSampler};
use crate::error::{Result, bail};
use crate::model::Window;
use crate::number::Exact;

/// A calendar has at most so many openings.
const MOST_OPENINGS: f64 = 2e6;
/// Where the intervals have no common multiple within so many of the longest, they are rounded to fit.
const MOST_ROUNDS: u64 = 1000;

/// Its spans are, in turn, a window and the gap after it.
pub struct Calendar {
    /// Each span starts at its time, and one more entry ends the last.
    times: Vec<f64>,
    /// Each opening is that of this window.
    windows: Vec<u32>,
    /// Each window has its openings.
    openings: Vec<Vec<u32>>,
    /// This draws an opening by the length of the gap after it.
    gaps: WeightedSampler,
}

/// A moment lies so long before the end of a span.
#[derive(Clone, Copy)]
pub struct Moment {
    pub span: usize,
    pub left: f64,
}

impl Moment {
    /// Nothing ever happens in a calendar without windows.
    pub const NEVER: Moment = Moment {
        span: 1,
        left: f64::INFINITY,
    };
}

/// Gives the shortest time in which each interval fits a whole number of times, or else a long one.
fn period(intervals: &[(&Exact, Vec<u32>)]) -> Result<f64> {
    let longest = intervals[intervals.len() - 1].0;
    let times = |every: &Exact| longest.over(every);
    let each = intervals
        .iter()
        .map(|(every, windows)| times(every).to_wide().to_f64() * windows.len() as f64);
    let most_rounds = ((MOST_OPENINGS / each.sum::<f64>()) as u64).min(MOST_ROUNDS);
    if most_rounds == 0 {
        bail!(
            "over 2 million windows open within the longest `every`, which is too many to simulate; make the intervals more alike"
        );
    }
    let fits = |&rounds: &u64| {
        intervals.iter().all(|(every, _)| {
            times(every)
                .times(&Exact::whole(rounds))
                .to_whole()
                .is_some()
        })
    };
    Ok(longest.to_wide().to_f64() * (1..most_rounds).find(fits).unwrap_or(most_rounds) as f64)
}

impl Calendar {
    /// Windows of one interval are spread evenly over it. One that is due while another is open waits.
    pub fn new(all: &[&Window]) -> Result<Calendar> {
        let lengths = Vec::from_iter(all.iter().map(|window| window.length.to_wide().to_f64()));
        let mut by_interval = std::collections::BTreeMap::<&Exact, Vec<u32>>::new();
        for (index, window) in (0..).zip(all) {
            by_interval.entry(&window.every).or_default().push(index);
        }
        let intervals = Vec::from_iter(by_interval);
        let period = period(&intervals)?;
        let mut due = Vec::new();
        let mut first_spacing = None;
        for (rank, (every, windows)) in (0u32..).zip(&intervals) {
            let rounds = (period / every.to_wide().to_f64()).round();
            let busy = windows
                .iter()
                .map(|&window| lengths[window as usize])
                .sum::<f64>();
            let gap = (period / rounds - busy) / windows.len() as f64;
            // Each further interval starts halfway between those before it.
            let spacing = *first_spacing.get_or_insert(period / rounds / windows.len() as f64);
            let mut offset = spacing * f64::from(rank.reverse_bits()) / 2f64.powi(32);
            for &window in windows {
                due.extend(
                    (0..rounds as usize)
                        .map(|round| ((offset + period * round as f64 / rounds) % period, window)),
                );
                offset += lengths[window as usize] + gap;
            }
        }
        due.sort_by(|one, other| one.0.total_cmp(&other.0));
        let busy = due
            .iter()
            .map(|&(_, window)| lengths[window as usize])
            .sum::<f64>();
        let pause = (period - busy).max(0.0) / (2 * due.len()) as f64;
        // The first round only finds how long the queue is as the second begins.
        let (mut times, mut free) = (Vec::new(), 0.0f64);
        for round in [0.0, period] {
            times.clear();
            for &(time, window) in &due {
                let (start, length) = (free.max(round + time), lengths[window as usize]);
                times.extend([start, start + length]);
                free = start + length + pause.min(length);
            }
        }
        times.push((times[0] + period).max(times[times.len() - 1]));
        let mut openings = vec![Vec::new(); all.len()];
        (0..)
            .zip(&due)
            .for_each(|(opening, &(_, window))| openings[window as usize].push(opening));
        Ok(Calendar {
            gaps: WeightedSampler::new(times[1..].chunks(2).map(|ends| ends[1] - ends[0])),
            windows: due.into_iter().map(|(_, window)| window).collect(),
            openings,
            times,
        })
    }

    fn length(&self, span: usize) -> f64 {
        self.times[span + 1] - self.times[span]
    }

    /// Gives the window that is open in a span.
    pub fn open_in(&self, span: usize) -> Option<usize> {
        span.is_multiple_of(2)
            .then(|| self.windows[span / 2] as usize)
    }

    /// Draws a moment at which this window is open, or none is.
    pub fn draw(&self, window: Option<usize>, rng: &mut Rng) -> Moment {
        let span = match window.map(|window| &self.openings[window]) {
            Some(openings) => 2 * openings[rng.usize(..openings.len())] as usize,
            None => 2 * self.gaps.spin(rng) + 1,
        };
        Moment {
            span,
            left: self.length(span) * rng.f64(),
        }
    }

    /// Gives the same moment for time that runs the other way.
    pub fn reversed(&self, Moment { span, left }: Moment) -> Moment {
        Moment {
            span,
            left: self.length(span) - left,
        }
    }

    /// Gives the start of the span that follows this one, forwards or backwards in time.
    pub fn after(&self, span: usize, is_backwards: bool) -> Moment {
        let spans = self.times.len() - 1;
        let span = (span + if is_backwards { spans - 1 } else { 1 }) % spans;
        Moment {
            span,
            left: self.length(span),
        }
    }

    /// Tells how long before a moment this window last opened.
    pub fn since_opening(&self, window: usize, Moment { span, left }: Moment) -> f64 {
        let openings = &self.openings[window];
        let earlier = openings.partition_point(|&opening| 2 * opening as usize <= span);
        let last = 2 * openings[(earlier + openings.len() - 1) % openings.len()] as usize;
        let round = if earlier == 0 {
            self.times[self.times.len() - 1] - self.times[0]
        } else {
            0.0
        };
        self.times[span + 1] - left - self.times[last] + round
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_window_has_its_share_of_the_time_and_none_touches_another() {
        let pairs = [
            (8, 730),
            (8, 730),
            (30, 2000),
            (24, 8760),
            (400, 8760),
            (1, 167),
        ];
        let all = pairs.map(|(length, every)| Window {
            length: Exact::whole(length),
            every: Exact::whole(every),
        });
        let calendar = Calendar::new(&Vec::from_iter(&all)).unwrap();
        let spans = calendar.times.len() - 1;
        assert!((0..spans).all(|span| calendar.length(span) > 0.0));
        let period = calendar.times[spans] - calendar.times[0];
        for (window, (length, every)) in pairs.into_iter().enumerate() {
            let open = (0..spans).filter(|&span| calendar.open_in(span) == Some(window));
            let share = open.map(|span| calendar.length(span)).sum::<f64>() / period;
            assert!(
                (share * every as f64 / length as f64 - 1.0).abs() < 1e-3,
                "{window}: {share}"
            );
        }
        let pair = Calendar::new(&[&all[0], &all[1]]).unwrap();
        assert_eq!(pair.times, [730.0, 738.0, 1095.0, 1103.0, 1460.0]);
    }
}
