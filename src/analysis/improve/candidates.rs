//! Candidates are the links that could be added to a network.

use crate::error::{Result, bail};
use crate::model::{Graph, NewLinks, Part};
use crate::number::Exact;
use crate::text::counted;

pub type Ends = (usize, usize);

pub struct Candidates<'a> {
    pub new: NewLinks<'a>,
    /// These are short, as there may be two million.
    pub pairs: Vec<[u16; 2]>,
    /// The notes say what had to be assumed or left out.
    pub notes: Vec<String>,
}

pub fn ends_of(&[from, to]: &[u16; 2]) -> Ends {
    (from.into(), to.into())
}

impl<'a> Candidates<'a> {
    /// Takes every pair of nodes, or those that are at most so far apart.
    pub fn new(graph: &Graph, new: NewLinks<'a>, most_km: Option<&Exact>) -> Result<Self> {
        let usual: Result<Part> = (new.part)(None);
        let mut pairs: Vec<[u16; 2]> = Vec::new();
        let mut unmeasured: usize = 0;
        let nodes: u16 = graph.nodes.len() as u16;
        for pair in (0..nodes).flat_map(|from| (from + 1..nodes).map(move |to| [from, to])) {
            let km: Option<Exact> = (new.km)(pair[0].into(), pair[1].into());
            unmeasured += usize::from(km.is_none());
            let is_possible: bool = match (&km, most_km) {
                (Some(km), Some(most)) => km <= most,
                (None, Some(_)) => false,
                (Some(_), None) => true,
                (None, None) => !new.goes_by_length || usual.is_ok(),
            };
            if is_possible {
                pairs.push(pair);
            }
        }
        let mut notes: Vec<String> = Vec::new();
        if unmeasured > 0 && (new.goes_by_length || most_km.is_some()) {
            let fate: &str = if usual.is_ok() && most_km.is_none() {
                "they have the default edge's figures"
            } else {
                "they are left out"
            };
            let links: String = counted(unmeasured, "possible link");
            notes.push(format!(
                "{links} of unknown length: {fate}; give their nodes lon and lat"
            ));
        }
        if pairs.is_empty() {
            let why: String = notes
                .first()
                .map_or("; allow a greater length".into(), |note| {
                    format!(": {note}")
                });
            bail!("no new link is possible{why}");
        }
        Ok(Candidates { new, pairs, notes })
    }

    pub fn km(&self, (from, to): Ends) -> Option<Exact> {
        (self.new.km)(from, to)
    }

    pub fn part(&self, km: Option<&Exact>) -> Result<Part> {
        (self.new.part)(if self.new.goes_by_length { km } else { None })
    }
}
