//! Results that are known both between the windows and with them, and so can take one more part.

use super::effects::rates_of;
use crate::engine::figure::{Extras, Figure};
use crate::engine::measures::Outcome;
use crate::engine::slopes::Change;
use crate::model::Window;
use crate::number::Wide;

#[derive(Clone, Copy)]
pub struct Results {
    pub between: Outcome,
    /// It is `None` where there is no window.
    pub maintained: Option<Outcome>,
}

impl Results {
    pub fn whole(&self) -> Outcome {
        self.maintained.unwrap_or(self.between)
    }

    pub fn evaluated(&self) -> (Outcome, Extras) {
        let excess = |whole: Outcome| Change::between(&self.between.limits(), &whole.limits()).down;
        (
            self.whole(),
            Extras {
                excess: self.maintained.map(excess),
                shortfall: None,
            },
        )
    }

    /// Adds a window, `during` which the system has this outcome.
    pub fn with_window(self, window: &Window, during: &Outcome) -> Results {
        let [share, openings] = rates_of(window);
        let change = Change::between(&self.between.limits(), &during.limits());
        let whole = self.whole();
        let moved = |value: Wide, by: Figure| Figure::around(value, whole.error) + by;
        let up = moved(whole.up, change.down.times(-share));
        let down = moved(whole.down, change.down.times(share));
        let starts = change.down.abs().times(openings);
        let frequency = whole
            .frequency
            .map(|value| moved(value, change.frequency.times(share) + starts));
        let maintained = Outcome {
            up: up.value,
            down: down.value,
            frequency: frequency.map(|figure| figure.value),
            error: up
                .error()
                .max(down.error())
                .max(frequency.map_or(0.0, Figure::error)),
            bounds: None,
        };
        Results {
            maintained: Some(maintained),
            ..self
        }
    }
}
