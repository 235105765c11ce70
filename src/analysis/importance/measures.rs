//! The five importance measures follow from how one component bears on the whole system.

use crate::engine::{During, Figure, Influence, Outcome, decay_error};
use crate::model::Chance;
use crate::number::{Interval, Wide};

pub const KEYS: [&str; 5] = ["birnbaum", "criticality", "frequency_share", "raw", "rrw"];
/// Criticality has this place in [`KEYS`].
pub const CRITICALITY: usize = 1;
const RRW: usize = 4;
pub const LABELS: [&str; 5] = ["Birnbaum", "Criticality", "Freq. share", "RAW", "RRW"];

/// An importance says how one component bears on the whole system.
#[derive(Clone, Copy, Debug)]
pub struct Importance {
    pub(super) birnbaum: Wide,
    /// This is the system's U with the component perfect.
    pub(super) improved: Wide,
    /// This is the system's U with the component down.
    pub(super) worsened: Wide,
    pub(super) chance: Chance,
    pub(super) system_down: Wide,
    pub(super) system_frequency: Option<Wide>,
    pub error: f64,
    /// A window has here the further errors of three differences: its rise in U, its rise in ν, and U
    /// without it. Its `chance.f` is that rise in ν, which does not follow from the rise in U.
    pub(super) of_window: Option<[f32; 3]>,
    /// The margin of what the windows add to U, as a share of U. It may be most of what a perfect part leaves.
    pub(super) doubt_of_windows: f32,
    pub(super) is_at_a_time: bool,
}

impl Importance {
    #[inline(always)]
    pub fn birnbaum(&self) -> Wide {
        self.birnbaum
    }

    #[inline(always)]
    pub fn criticality(&self) -> Option<Wide> {
        self.birnbaum.times_ratio(self.chance.q, self.system_down)
    }

    #[inline(always)]
    pub fn frequency_share(&self) -> Option<Wide> {
        let factor = if self.of_window.is_some() {
            Wide::ONE
        } else {
            self.birnbaum
        };
        factor.times_ratio(self.chance.f, self.system_frequency?)
    }

    #[inline(always)]
    pub fn raw(&self) -> Option<Wide> {
        self.worsened.ratio(self.system_down)
    }

    #[inline(always)]
    pub fn rrw(&self) -> Option<Wide> {
        self.system_down.ratio(self.improved)
    }

    /// Gives the chance that the component is down, given that the system is.
    pub fn down_given_outage(&self) -> Option<Wide> {
        Some(self.raw()? * self.chance.q)
    }

    /// Gives the importance of a row of units, in the standby group that has this one. `perfect`
    /// and `missing` are the group's own outcomes with the row held so. Units have no share of the
    /// frequency.
    pub(in crate::analysis) fn of_units(
        &self,
        perfect: &Outcome,
        missing: &Outcome,
    ) -> Option<Importance> {
        let gain = self.chance.q - perfect.down;
        let span = missing.down - perfect.down;
        let noise = self.error + perfect.error + missing.error;
        let lost = self
            .chance
            .q
            .ratio(gain.abs())?
            .to_f64()
            .max(missing.down.ratio(span.abs())?.to_f64());
        (noise * lost < 1e-3).then(|| Importance {
            birnbaum: self.birnbaum * span,
            improved: self.improved + self.birnbaum * perfect.down,
            worsened: self.improved + self.birnbaum * missing.down,
            chance: Chance {
                q: gain / span,
                ..self.chance
            },
            system_frequency: None,
            error: 2.0 * noise * lost,
            ..*self
        })
    }

    /// Gives that of a window, in the system that has this importance and these results `between` windows.
    pub(super) fn of_window(
        &self,
        (during, between): (&During, &Outcome),
        whole: Option<Proven>,
    ) -> (Importance, Option<Proven>) {
        let effect = &during.effect;
        let (share, rise, added) = (effect.share, effect.change.down, effect.added().frequency);
        let improved = self.system_down - share * rise.value;
        let lost: f64 = self
            .system_down
            .ratio(improved.abs())
            .filter(|own| own.is_finite())
            .map_or(1.0, Wide::to_f64);
        let is_bounded = during.is_bounded;
        let of_rise = rise
            .margin
            .times_ratio(share, improved.abs())
            .filter(|_| !is_bounded);
        let of_rise = of_rise.map_or(0.0, |error| error.to_f64().min(1.0));
        let may_help = effect.may_help;
        let has_limits = is_bounded && !may_help;
        let importance: Importance = Importance {
            birnbaum: rise.value,
            improved,
            worsened: effect.during.down.middle(),
            chance: Chance {
                p: Wide::ONE - share,
                q: share,
                f: added.value,
            },
            system_frequency: if is_bounded {
                None
            } else {
                self.system_frequency
            },
            of_window: Some(
                [
                    if has_limits { 0.0 } else { rise.error() },
                    added.error(),
                    self.error.mul_add(lost, of_rise),
                ]
                .map(|error| error as f32),
            ),
            ..*self
        };
        let without: Figure = Figure {
            value: improved,
            margin: share * rise.margin
                + self.system_down * between.error.max(effect.during.down.error()).into(),
        };
        let proven = whole.map(|whole| Proven {
            influence: Influence {
                birnbaum: rise.interval(),
                improved: without.interval(),
                worsened: effect.during.down,
            },
            may_help,
            ..whole
        });
        (importance, proven)
    }

    /// Gives that of one of two events in series that a group with this importance is.
    pub(super) fn of_half(&self, own: &Outcome, other: &Outcome) -> Importance {
        Importance {
            birnbaum: self.birnbaum * other.up,
            improved: self.improved + self.birnbaum * other.down,
            chance: own.as_chance(),
            system_frequency: own.frequency.and(self.system_frequency),
            error: self.error + own.error + other.error,
            ..*self
        }
    }

    /// Gives the relative error of the measure with this index of [`KEYS`], and this value.
    pub fn error_of(&self, index: usize, value: Wide) -> f64 {
        let [of_rise, of_flow, of_improved] = self.of_window.unwrap_or_default();
        let of_windows = match index == RRW && value.is_finite() {
            true => (value * f64::from(self.doubt_of_windows).into())
                .to_f64()
                .min(1.0),
            false => 0.0,
        };
        self.error
            + of_windows
            + f64::from([of_rise, of_rise, of_flow, 0.0, of_improved][index])
            + if self.is_at_a_time {
                2.0 * decay_error(value)
            } else {
                0.0
            }
    }

    /// Gives the measures in the order of [`KEYS`].
    pub fn all(&self) -> [Option<Wide>; 5] {
        [
            Some(self.birnbaum),
            self.criticality(),
            self.frequency_share(),
            self.raw(),
            self.rrw(),
        ]
    }
}

/// Limits say where each measure of [`KEYS`] must lie, unless it is unknown or undefined.
pub type Limits = [Option<Interval>; 5];

/// These bounds are proven of an [`Importance`] that is not known in full.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Proven {
    pub(super) influence: Influence,
    /// The whole system's U and ν lie in these intervals.
    pub(super) down: Interval,
    pub(super) frequency: Interval,
    /// The part's absence may lower U, as it then starts no failover.
    pub(super) may_help: bool,
}

impl Proven {
    pub(in crate::analysis) fn limits(&self, importance: &Importance) -> Limits {
        let Influence {
            birnbaum,
            improved,
            worsened,
        } = self.influence;

        let share = |part: Wide, whole: Interval| {
            (birnbaum * Interval::exactly(part) / whole).within(Interval::PROBABILITY)
        };
        let ratio = |ratio: Interval, is_from_one: bool| {
            ratio.within(Interval {
                low: f64::from(is_from_one).into(),
                high: Wide::INFINITY,
            })
        };
        let is_window = importance.of_window.is_some();
        // An interval has no negative end.
        let unless_signed = |limits: Interval| (!self.may_help).then_some(limits);
        let all = [
            unless_signed(birnbaum),
            unless_signed(share(importance.chance.q, self.down)),
            match importance.frequency_share().filter(|_| is_window) {
                Some(share) => (!share.is_negative()).then_some(Interval::exactly(share)),
                None => Some(share(importance.chance.f, self.frequency)),
            },
            // U during a window is compared with a mean that has all the other windows.
            Some(ratio(worsened / self.down, !is_window)),
            Some(ratio(self.down / improved, !self.may_help)),
        ];
        let known = importance.all();
        std::array::from_fn(|index| {
            Some(all[index]?.widened(importance.error_of(index, known[index]?)))
        })
    }
}
