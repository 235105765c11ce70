//! Between two tests every result is a smooth sum of exponentials, which a Gauss-Kronrod rule
//! integrates with few nodes. Panels are halved until its two estimates agree.

use crate::engine::figure::Figure;
use crate::error::Result;
use crate::number::Wide;

/// A panel has the rule's 15 nodes, and then its own end, where a peak mostly lies.
pub const LANES: usize = 16;
/// The two estimates must agree to this share. The finer one is then good to about its square.
const AGREEMENT: f64 = 1e-8;
/// The means are taken to have this relative error, besides that of their terms.
pub const ERROR: f64 = 2e-12;
const MOST_HALVINGS: usize = 60;

/// Each node from the middle outwards has its place on [−1, 1], its Kronrod weight and its Gauss weight.
const HALF_RULE: [[f64; 3]; 8] = [
    [0.0, 0.209_482_141_084_727_82, 0.417_959_183_673_469_4],
    [0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0],
    [
        0.405_845_151_377_397_2,
        0.190_350_578_064_785_42,
        0.381_830_050_505_118_9,
    ],
    [0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0],
    [
        0.741_531_185_599_394_5,
        0.140_653_259_715_525_92,
        0.279_705_391_489_276_64,
    ],
    [0.864_864_423_359_769_1, 0.104_790_010_322_250_19, 0.0],
    [
        0.949_107_912_342_758_5,
        0.063_092_092_629_978_56,
        0.129_484_966_168_869_7,
    ],
    [0.991_455_371_120_812_6, 0.022_935_322_010_529_224, 0.0],
];

/// Gives a lane's place on [0, 1], and its two weights there.
#[inline(always)]
fn node(lane: usize) -> [f64; 3] {
    match HALF_RULE.get(lane.abs_diff(7)) {
        Some(&[place, fine, rough]) => [
            0.5 + if lane < 7 { -place } else { place } / 2.0,
            fine / 2.0,
            rough / 2.0,
        ],
        None => [1.0, 0.0, 0.0],
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub fn width(self) -> f64 {
        self.end - self.start
    }

    #[inline(always)]
    pub fn times(self) -> [f64; LANES] {
        std::array::from_fn(|lane| self.end - self.width() * (1.0 - node(lane)[0]))
    }

    /// Gives each node's time, and the length of time that it stands for.
    pub fn nodes(self) -> impl Iterator<Item = (f64, f64)> {
        let weights = (0..LANES - 1).map(move |lane| self.width() * node(lane)[1]);
        self.times().into_iter().zip(weights)
    }
}

/// Cuts the time between each two `cuts` into spans that widen as the repairs after a test die away.
/// Those have rates from `slowest` to `fastest`.
pub fn graded(cuts: &[f64], (slowest, fastest): (f64, f64)) -> Vec<Span> {
    let mut spans = Vec::new();
    for ends in cuts.windows(2) {
        let (mut start, mut width) = (ends[0], (4.0 / fastest).max(1e-12 * ends[1]));
        while start + 1.5 * width < ends[1] && (start - ends[0]) * slowest < 30.0 {
            spans.push(Span {
                start,
                end: start + width,
            });
            (start, width) = (start + width, 2.5 * width);
        }
        spans.push(Span {
            start,
            end: ends[1],
        });
    }
    spans
}

/// Each of several results has its value in each lane. They start with A, U and ν.
pub type Rows = Vec<[Figure; LANES]>;

pub struct Panel {
    pub span: Span,
    pub integrals: Vec<Figure>,
    /// The two estimates of A, U and ν differ by so much.
    gaps: [Wide; 3],
    /// U is highest in this lane, and has this value there.
    pub highest: (usize, Figure),
}

impl Panel {
    pub fn new(span: Span, rows: &Rows) -> Panel {
        let sum = |row: &[Figure; LANES], weight: fn([f64; 3]) -> f64| {
            let terms = (0..LANES - 1).map(|lane| row[lane].times(weight(node(lane)).into()));
            terms
                .fold(Figure::default(), |sum, term| sum + term)
                .times(span.width().into())
        };
        let downs = rows[1].iter().copied().enumerate();
        Panel {
            span,
            integrals: rows
                .iter()
                .map(|row| sum(row, |[_, fine, _]| fine))
                .collect(),
            gaps: [0, 1, 2].map(|row| sum(&rows[row], |[_, fine, rough]| fine - rough).value.abs()),
            highest: downs
                .max_by(|one, other| one.1.value.total_cmp(&other.1.value))
                .unwrap_or_default(),
        }
    }
}

pub fn totals(panels: &[Panel]) -> Vec<Figure> {
    let total = |row: usize| {
        panels
            .iter()
            .fold(Figure::default(), |sum, panel| sum + panel.integrals[row])
    };
    (0..panels[0].integrals.len()).map(total).collect()
}

/// Gives panels that cover the `spans`, in the order of time.
pub fn refined(
    mut spans: Vec<Span>,
    evaluate: impl Fn(&[Span]) -> Result<Vec<Panel>>,
) -> Result<Vec<Panel>> {
    let period = spans.iter().map(|span| span.width()).sum::<f64>();
    let mut panels = Vec::new();
    for round in 0.. {
        panels.extend(evaluate(&spans)?);
        let totals = totals(&panels);
        let is_rough = |panel: &mut Panel| {
            let share = Wide::from(panel.span.width() / period);
            let differs = |row: usize| {
                let Figure { value, margin } = panel.integrals[row];
                panel.gaps[row]
                    > (value + totals[row].value * share) * AGREEMENT.into() + margin + margin
            };
            round < MOST_HALVINGS
                && panel.span.width() > 1e-12 * panel.span.end
                && (0..3).any(differs)
        };
        let halves = |Panel {
                          span: Span { start, end },
                          ..
                      }| {
            let middle = f64::midpoint(start, end);
            [Span { start, end: middle }, Span { start: middle, end }]
        };
        spans = panels.extract_if(.., is_rough).flat_map(halves).collect();
        if spans.is_empty() {
            break;
        }
    }
    panels.sort_by(|one, other| one.span.start.total_cmp(&other.span.start));
    Ok(panels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steep_power_and_a_quick_decay_have_their_integrals() {
        let evaluate = |spans: &[Span]| {
            let panel = |&span: &Span| {
                let row = |of: fn(f64) -> f64| {
                    span.times()
                        .map(|time| Figure::around(of(time).into(), 0.0))
                };
                Panel::new(
                    span,
                    &vec![
                        row(|time| (-300.0 * time).exp()),
                        row(|time| time.powi(200)),
                        row(|_| 1.0),
                    ],
                )
            };
            Ok(spans.iter().map(panel).collect())
        };
        let panels = refined(
            vec![Span {
                start: 0.0,
                end: 1.0,
            }],
            evaluate,
        )
        .unwrap();
        for (total, true_value) in totals(&panels).iter().zip([1.0 / 300.0, 1.0 / 201.0, 1.0]) {
            assert!(
                (total.value.to_f64() / true_value - 1.0).abs() < ERROR / 10.0,
                "{total:?}"
            );
        }
    }
}
