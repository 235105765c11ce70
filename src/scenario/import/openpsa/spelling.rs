//! Names for a scenario, which does not tell `Pump` from `pump` as Open-PSA does.

use rustc_hash::FxHashMap;

/// These are the names of one of a scenario's mappings.
#[derive(Default)]
pub struct Spellings {
    /// Each name is kept in lower case, with the number of times that it was asked for.
    taken: FxHashMap<String, usize>,
}

impl Spellings {
    /// Returns the name, with a number after it if an earlier one differs from it only in case.
    pub fn unique(&mut self, name: &str) -> String {
        let mut spelled: String = name.into();
        loop {
            let uses: &mut usize = self.taken.entry(spelled.to_lowercase()).or_default();
            *uses += 1;
            if *uses == 1 {
                return spelled;
            }
            spelled = format!("{spelled}_{uses}");
        }
    }
}
