//! An index finds the listed cuts that are down, in a time that does not grow with the list.

use super::history::History;
use super::model::SimulationModel;

/// Each cut is filed under its first unit, with a value of its own.
#[derive(Clone)]
pub struct CutIndex<T> {
    by_unit: Vec<Vec<(Vec<u32>, T)>>,
}

impl<T> CutIndex<T> {
    pub fn new(units: usize, cuts: impl IntoIterator<Item = (Vec<u32>, T)>) -> CutIndex<T> {
        let mut by_unit = Vec::from_iter((0..units).map(|_| Vec::new()));
        for (cut, value) in cuts {
            if let Some((&first, rest)) = cut.split_first() {
                by_unit[first as usize].push((rest.to_vec(), value));
            }
        }
        CutIndex { by_unit }
    }

    /// Visits the value of each cut that is down, and counts the work.
    #[inline]
    pub fn each_down(
        &self,
        model: &SimulationModel,
        history: &History,
        work: &mut u64,
        mut visit: impl FnMut(&T),
    ) {
        for unit in history.down_units(model) {
            let cuts = &self.by_unit[unit as usize];
            *work += 3 * (1 + cuts.len()) as u64;
            for (rest, value) in cuts {
                if rest.iter().all(|&other| history.has_failed(model, other)) {
                    visit(value);
                }
            }
        }
    }
}
