//! This module lists a system's minimal cuts by the names of their parts.

use std::cell::OnceCell;
use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::Study;
use super::nested::{Aspect, Nested, like_label_of};
use super::ranking::times;
use crate::engine::Term;
use crate::error::{Result, bail};
use crate::model::{Address, Closures, Component, EventId, Kind, Run, System};
use crate::number::Wide;

pub const USUAL_ORDER: usize = 3;
/// So many cuts can be listed. Any number can be counted.
const MOST_LISTED: usize = 2_000_000;

/// So many of the likeliest cuts are searched for those that are alike.
const MOST_MERGED: usize = 20_000;

/// A longer list is for a program, and a longer row of parts fits no diagram.
const MOST_MARKED: usize = 1000;

pub struct Named {
    pub name: String,
    pub label: String,
    /// The part has this label in common with its like copies.
    like: String,
    pub path: Vec<Address>,
    /// The paths are the part's own, and for a shared part those of the parts that it takes down.
    pub marks: Vec<Vec<Address>>,
    /// The part is directly in this block.
    pub block: Option<CompactString>,
}

pub struct Cut {
    pub parts: Vec<Arc<Named>>,
    pub down: Wide,
    pub frequency: Option<Wide>,
    pub error: f64,
    /// The cut stands for so many like cuts, and the flag says that there may be more.
    pub ways: (usize, bool),
}

impl Cut {
    /// Gives what the cut's parts are called on its line.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        let is_single: bool = self.ways == (1, false);
        (self.parts.iter()).map(move |part| if is_single { &*part.label } else { &*part.like })
    }
}

pub struct Cuts {
    /// This is the highest order that was asked for, unless all were.
    pub order: Option<usize>,
    pub by_order: Vec<(usize, Term)>,
    pub likeliest: Vec<Cut>,
    /// These parts cannot be serviced without an outage, as the window of each is a cut by itself.
    pub unserviceable: Vec<String>,
    /// The cuts are those at this peak of a demand profile.
    pub peak: Option<String>,
    /// The sums have this relative error.
    pub error: f64,
}

impl Cuts {
    pub fn count(&self) -> Wide {
        self.by_order
            .iter()
            .fold(Wide::ZERO, |count, (_, term)| count + term.count)
    }

    pub fn sum(&self) -> Wide {
        self.by_order
            .iter()
            .fold(Wide::ZERO, |sum, (_, term)| sum + term.sum)
    }
}

/// Lists cuts. With `None`, they are of every order, and all are listed.
pub fn cuts(study: &Study, order: Option<usize>, most: Option<usize>) -> Result<Cuts> {
    listed(study, order, most, false)
}

/// Lists cuts for people. Cuts that differ only in which like copies they have share a line, with
/// their sum.
pub fn lines(study: &Study, order: Option<usize>, most: usize) -> Result<Cuts> {
    let has_copies = |system: &&System| match &system.kind {
        Kind::Network(graph) => {
            graph.row_ends.first() > Some(&1)
                || graph.row_ends.windows(2).any(|ends| ends[1] - ends[0] > 1)
        }
        kind if kind.is_symmetric() => system.table.rows().any(|(count, _)| count > 1),
        _ => false,
    };
    let is_merged: bool = study.model.system.with_blocks().iter().any(has_copies);
    let read: usize = if is_merged {
        most.max(MOST_MERGED)
    } else {
        most
    };
    let mut found: Cuts = listed(study, order, Some(read), most <= MOST_MARKED)?;
    if !is_merged {
        return Ok(found);
    }
    let is_cut_short: bool = found.count() > (found.likeliest.len() as f64).into();
    let last: Option<Wide> = found.likeliest.last().map(|cut| cut.down.coarse());
    let mut places: FxHashMap<Vec<String>, usize> = FxHashMap::default();
    let mut lines: Vec<Cut> = Vec::new();
    for cut in std::mem::take(&mut found.likeliest) {
        let mut key: Vec<String> = (cut.parts.iter())
            .map(|part| format!("{:?} {}", part.path, part.like))
            .collect();
        key.sort_unstable();
        let may_go_on: bool = is_cut_short && Some(cut.down.coarse()) == last;
        let place: usize = *places.entry(key).or_insert(lines.len());
        match lines.get_mut(place) {
            Some(line) => {
                line.down = line.down + cut.down;
                line.frequency = line
                    .frequency
                    .zip(cut.frequency)
                    .map(|(sum, own)| sum + own);
                line.error += f64::EPSILON;
                line.ways = (line.ways.0 + 1, line.ways.1 || may_go_on);
            }
            None => lines.push(Cut {
                ways: (1, may_go_on),
                ..cut
            }),
        }
    }
    lines.sort_by(|one, other| other.down.coarse().total_cmp(&one.down.coarse()));
    lines.truncate(most);
    found.likeliest = lines;
    Ok(found)
}

fn unserviceable(study: &Study) -> Result<Vec<String>> {
    let mut labels: Vec<String> = Vec::new();
    if !study.evaluator.has_windows() {
        return Ok(labels);
    }
    for cut in study
        .evaluator
        .cuts(Some(1), study.control)?
        .likeliest(MOST_MERGED, study.control)?
    {
        let label =
            |nested: &Nested| (nested.aspect() == Some(Aspect::Window)).then(|| nested.row_label());
        labels.extend(
            cut.events
                .iter()
                .filter_map(|path| Nested::at(&study.evaluator.system, path, label)?),
        );
    }
    labels.sort_unstable();
    labels.dedup();
    Ok(labels)
}

fn listed(
    study: &Study,
    order: Option<usize>,
    most: Option<usize>,
    with_marks: bool,
) -> Result<Cuts> {
    let evaluator = study.evaluator;
    let control = study.control;
    let system = &*evaluator.system;
    let found = evaluator.cuts(order, control)?;
    let by_order = found.by_order();
    let mut cuts = Cuts {
        order,
        by_order,
        likeliest: Vec::new(),
        unserviceable: unserviceable(study)?,
        peak: system
            .profile()
            .map(|own| crate::model::amount_text(&own.peak(), &own.unit)),
        error: 8.0 * f64::EPSILON * system.components as f64 + evaluator.instance.error_of_values(),
    };
    let most = most
        .unwrap_or(usize::MAX)
        .min(cuts.count().to_f64() as usize);
    if most > MOST_LISTED {
        bail!(
            "over 2,000,000 cuts are too many to list; ask for the likeliest with --top, or lower --order"
        );
    }
    let mut names = FxHashMap::<Vec<EventId>, Arc<Named>>::default();
    let takers = OnceCell::new();
    for cut in found.likeliest(most, control)? {
        control.check()?;
        let error =
            4.0 * f64::EPSILON * cut.events.len() as f64 + evaluator.instance.error_of_values();
        let named = |path: Vec<EventId>| match names.get(&path) {
            Some(known) => Some(known.clone()),
            None => {
                let mut named = Nested::at(system, &path, name)?;
                if with_marks && let Some(Address::Shared(shared)) = named.path.first() {
                    named.marks.extend(
                        takers
                            .get_or_init(|| taken_by_each(system))
                            .get(shared.as_str())
                            .into_iter()
                            .flatten()
                            .map(|part| vec![part.clone()]),
                    );
                }
                let named = Arc::new(named);
                Some(names.entry(path).or_insert(named).clone())
            }
        };
        cuts.likeliest.push(Cut {
            parts: cut.events.into_iter().filter_map(named).collect(),
            down: cut.down,
            frequency: cut.frequency,
            error,
            ways: (1, false),
        });
    }
    Ok(cuts)
}

/// Gives, for each shared part, the system's own parts that need it.
fn taken_by_each(system: &System) -> FxHashMap<&str, Vec<Address>> {
    let closures = Closures::of(system);
    let mut taken = FxHashMap::<&str, Vec<Address>>::default();
    for run in system.table.runs(system.table.cells()) {
        for slot in 0..run.slots.len() {
            let events = &closures.events[system.table.list_of(run.row, slot) as usize];
            for (row, sharing) in events.iter().filter_map(|&event| {
                closures.needs[event as usize]
                    .shared()
                    .zip(system.sharing.as_ref())
            }) {
                let parts = taken
                    .entry(sharing.system.given_name(row as usize))
                    .or_default();
                let cells = run.cells().take(MOST_MARKED - parts.len());
                parts.extend(cells.map(|cell| system.address_of(&Component { run, cell, slot })));
            }
        }
    }
    taken
}

/// Describes the rows of a standby group, which is one part of a cut.
fn units_of(group: &System) -> String {
    let row = |run: Run| {
        let first: Component = Component {
            run,
            cell: run.first_cell,
            slot: 0,
        };
        times(like_label_of(group, &first), run.count)
    };
    let rows: Vec<String> = group.table.runs(group.table.cells()).map(row).collect();
    crate::text::listed(&rows, 4)
}

fn name(nested: &Nested) -> Named {
    let units: String = nested
        .group()
        .map_or(String::new(), |group| format!(" ({})", units_of(group)));
    Named {
        name: nested.name(),
        label: nested.label() + &units,
        like: nested.like_label() + &units,
        path: nested.path(),
        marks: vec![nested.path()],
        block: nested.block(),
    }
}
