//! The five importance measures follow from how one component bears on the whole system.

use crate::engine::{During, Figure, Influence, Outcome, decay_error};
use crate::model::Chance;
use crate::number::{Interval, Wide};

pub const KEYS: [&str; 5] = ["birnbaum", "criticality", "frequency_share", "raw", "rrw"];
/// Criticality has this place in [`KEYS`].
pub const CRITICALITY: usize = 1;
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
    /// Each measure of [`KEYS`] has this further relative error, where it comes from a difference.
    pub(super) doubts: [f32; 5],
    /// `chance.f` is how often it starts an outage of the whole system, and not how often it fails.
    pub(super) has_outages_as_f: bool,
    pub(super) is_at_a_time: bool,
}

impl Importance {
    /// Gives the importance that a system with this outcome has in itself.
    pub(super) fn of_system(outcome: &Outcome, is_at_a_time: bool) -> Importance {
        Importance {
            birnbaum: Wide::ONE,
            improved: Wide::ZERO,
            worsened: Wide::ONE,
            chance: outcome.as_chance(),
            system_down: outcome.down,
            system_frequency: outcome.frequency,
            error: 0.0,
            doubts: [0.0; 5],
            has_outages_as_f: false,
            is_at_a_time,
        }
    }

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
        let factor = if self.has_outages_as_f {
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
        let doubt = self.doubts.into_iter().take(2).fold(0.0, f32::max);
        let noise = self.error + f64::from(doubt) + perfect.error + missing.error;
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
        let (share, rise, starts) = (effect.share, effect.change.down, effect.starts());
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
        let of_birnbaum = if is_bounded && !may_help {
            0.0
        } else {
            rise.error()
        };
        let importance: Importance = Importance {
            birnbaum: rise.value,
            improved,
            worsened: effect.during.down.middle(),
            chance: Chance {
                p: Wide::ONE - share,
                q: share,
                f: starts.value,
            },
            system_frequency: if is_bounded {
                None
            } else {
                self.system_frequency
            },
            doubts: [
                of_birnbaum,
                of_birnbaum,
                starts.error(),
                0.0,
                self.error.mul_add(lost, of_rise),
            ]
            .map(|error| error as f32),
            has_outages_as_f: true,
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
            is_window: true,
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
        self.error
            + f64::from(self.doubts[index])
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
    pub(super) is_window: bool,
    /// Where its own chances vary, these hold its parts of U and of ν.
    pub(super) parts: Option<[Interval; 2]>,
}

impl Proven {
    pub(super) fn of_system(outcome: &Outcome) -> Proven {
        Proven {
            influence: Influence::WHOLE,
            down: outcome.limits().down,
            frequency: outcome.limits().frequency,
            may_help: false,
            is_window: false,
            parts: None,
        }
    }

    pub(in crate::analysis) fn limits(&self, importance: &Importance) -> Limits {
        let Influence {
            birnbaum,
            improved,
            worsened,
        } = self.influence;

        let by_chance = [importance.chance.q, importance.chance.f]
            .map(|part| birnbaum * Interval::exactly(part));
        let [downs, flows] = self.parts.unwrap_or(by_chance);
        let share = |part: Interval, whole: Interval| (part / whole).within(Interval::PROBABILITY);
        let ratio = |ratio: Interval, is_from_one: bool| {
            ratio.within(Interval {
                low: f64::from(is_from_one).into(),
                high: Wide::INFINITY,
            })
        };
        let is_window = self.is_window;
        // An interval has no negative end.
        let unless_signed = |limits: Interval| (!self.may_help).then_some(limits);
        let all = [
            unless_signed(birnbaum),
            unless_signed(share(downs, self.down)),
            match importance.frequency_share().filter(|_| is_window) {
                Some(share) => (!share.is_negative()).then_some(Interval::exactly(share)),
                None => Some(share(flows, self.frequency)),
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
