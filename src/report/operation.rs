//! This module reports what failover, maintenance, tests and a demand add to the results.

use super::delivery::Delivery;
use super::record::{Field, Record};
use crate::analysis::shares::Share;
use crate::control::Control;
use crate::engine::{Evaluator, Extras, Figure};
use crate::error::Result;
use crate::model::{Demand, Kind, System};
use crate::number::format;

const MINUTES_A_YEAR: f64 = 525_600.0;

/// Only some scenarios have these results.
#[derive(Clone, Debug, Default)]
pub struct Operating {
    /// The windows add so many minutes of downtime a year.
    pub maintenance: Option<Figure>,
    pub delivery: Option<Delivery>,
    /// This is the highest U between two tests.
    pub peak: Option<Figure>,
}

/// Writes a figure with its sure digits, or else as the range in which it lies.
pub fn text(figure: Figure, digits: usize) -> String {
    if figure.error() < 0.01 {
        return format::sure(figure.value, digits, figure.error());
    }
    format!(
        "within {} of {}",
        format::rounded(figure.margin * 1.05.into(), 2),
        format::rounded(figure.value, 3)
    )
}

/// Only a failover, a standby group or a matrix lets a window lower U. Otherwise the part of a margin that lies
/// below 0 is dropped.
fn with_known_sign(excess: Figure, system: &System) -> Figure {
    let is_matrix = |system: &&System| matches!(system.kind, Kind::Matrix(_));
    if !excess.value.is_negative()
        || system.operations.failover
        || system.operations.standby_windows
        || system.with_blocks().iter().any(is_matrix)
    {
        return excess;
    }
    excess.interval().into()
}

impl Operating {
    pub fn of(evaluator: &Evaluator, cells: usize, control: &Control) -> Result<Operating> {
        let has_extras = evaluator.system.demand.is_some() || evaluator.has_windows();
        let extras = has_extras
            .then(|| evaluator.extras_at(cells, control))
            .transpose()?;
        Ok(Operating {
            peak: evaluator.peak_at(cells, control)?,
            ..Operating::from(extras.unwrap_or_default(), &evaluator.system)
        })
    }

    pub fn from(extras: Extras, system: &System) -> Operating {
        let delivery = |(shortfall, demand): (Figure, &Demand)| Delivery {
            shortfall,
            mean_demand: demand.mean(),
            unit: demand.unit.clone(),
        };
        Operating {
            maintenance: extras
                .excess
                .map(|excess| with_known_sign(excess, system).times(MINUTES_A_YEAR.into())),
            delivery: extras.shortfall.zip(system.demand.as_ref()).map(delivery),
            peak: None,
        }
    }

    pub fn added_to(&self, mut record: Record) -> Record {
        if let Some(peak) = self.peak {
            record = record.with("peak_unavailability", Field::Number(Some(peak.value)));
        }
        if let Some(own) = self.maintenance {
            record = record.with(
                "maintenance_downtime_minutes_per_year",
                Field::Number(Some(own.value)),
            );
        }
        match &self.delivery {
            Some(delivery) => delivery.added_to(record),
            None => record,
        }
    }

    pub fn rows(&self, digits: usize, is_steady: bool) -> Vec<Vec<String>> {
        let row = |own: Figure| {
            vec![
                "Downtime for maintenance".into(),
                format!("{} min/y", text(own, digits)),
            ]
        };
        let delivery = self
            .delivery
            .iter()
            .flat_map(|own| own.rows(digits, is_steady));
        let peak = self
            .peak
            .map(|peak| vec!["Peak unavailability".into(), text(peak, digits)]);
        peak.into_iter()
            .chain(self.maintenance.map(row))
            .chain(delivery)
            .collect()
    }
}

/// Gives a phrase such as "failover 94%, failures 6%", with the largest first.
pub fn sources(shares: &[(&str, Share)]) -> Option<String> {
    let mut shares: Vec<(&str, Share)> = shares.to_vec();
    shares.sort_by(|(_, one), (_, other)| other.ratio.total_cmp(&one.ratio));
    let each: Vec<String> = shares
        .iter()
        .map(|(name, share)| format!("{name} {}", share.text()))
        .collect();
    (!each.is_empty()).then(|| each.join(", "))
}

pub fn sentence(shares: &[(&str, Share)]) -> Option<String> {
    Some(format!("The downtime comes from: {}.", sources(shares)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::project;

    #[test]
    fn what_windows_add_is_negative_only_with_a_failover() {
        let noise = Figure {
            value: (-1e-20).into(),
            margin: 3e-20.into(),
        };
        let shown = |more: &str| {
            let yaml = format!(
                "system: {{kind: parallel, components: [{{q: 0.1, mu: 1, count: 2, maintenance: 1{more}}}]}}"
            );
            with_known_sign(noise, &project(&yaml).unwrap().model.system)
                .value
                .to_f64()
        };
        assert!((shown("") / 1e-20 - 1.0).abs() < 1e-9);
        assert_eq!(shown(", failover: 1"), -1e-20);
    }
}
