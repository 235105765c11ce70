//! This module tells whether a system repeats one cell, and which of its parts a formula gives one
//! symbol.

use rustc_hash::FxHashMap;

use crate::engine::Evaluator;
use crate::error::{Result, bail};
use crate::model::{Component, Kind, Part, Run, System};

const MOST_CLASSES: usize = 6;

/// Parts that are alike.
#[derive(Clone, Debug)]
pub struct Class {
    /// These symbols stand for the availability and the failure rate.
    pub symbols: [String; 2],
    /// This is one of the parts.
    pub part: u32,
    /// The parts fill at most so many slots of one cell.
    pub per_cell: usize,
    is_node: bool,
}

pub struct Uniform {
    /// The list is empty if there are too many classes for a formula.
    pub classes: Vec<Class>,
    /// Perfect and missing parts are constants, and have no class.
    pub class_of: FxHashMap<u32, usize>,
    pub has_too_many_classes: bool,
}

impl Uniform {
    pub fn of(evaluator: &Evaluator) -> Result<Uniform> {
        let system = &*evaluator.system;
        if let Some(cause) = system.kind.why_no_formula() {
            bail!("{cause}");
        }
        if system.capacity().is_some() || system.profile().is_some() {
            bail!(
                "there is no formula, as the states of a capacity list depend on its demand; sweep n instead"
            );
        }
        if system.has_failover_events() || system.operations.windows {
            bail!(
                "there is no formula, as failovers and maintenance windows belong to the whole system, and not to a matrix that repeats; sweep n instead"
            );
        }
        if system.operations.tests {
            bail!(
                "there is no formula, as with tests each result is a mean over the time between them, and not a power of one matrix; sweep n instead"
            );
        }
        if system.is_dependent() {
            bail!(
                "there is no formula, as shared parts and common causes tie the cells together, and a formula in n needs independent ones; sweep n instead"
            );
        }
        check_alike(system)?;
        if system.greatest_n() < system.n().unwrap_or(0) + 1
            && system.components < crate::limits::COMPONENTS / 2
        {
            bail!(
                "the last cell cannot repeat, so there is no formula in n; it needs default edges, or a square matrix"
            );
        }
        let parts = &system.table.parts;
        let mut uniform = Uniform {
            classes: Vec::new(),
            class_of: FxHashMap::default(),
            has_too_many_classes: false,
        };
        for run in system.table.runs_reversed() {
            let mut filled = [0; MOST_CLASSES];
            let cells = [run.first_cell, run.first_cell + 1];
            let used = |slot: usize| {
                cells[..if is_last(system, &run) {
                    2
                } else {
                    run.count.min(2)
                }]
                    .iter()
                    .any(|&cell| system.holds_component(&run, cell, slot))
            };
            for (slot, &part) in run.slots.iter().enumerate().filter(|(slot, _)| used(*slot)) {
                if system.k().is_none() && matches!(parts.get(part), Part::Perfect | Part::Missing)
                {
                    continue;
                }
                let is_node =
                    matches!(&system.kind, Kind::Strip(strip) if strip.slots[slot].is_node());
                let fits = |class: &Class| {
                    class.is_node == is_node
                        && (class.part == part || parts.get(class.part).is_like(&parts.get(part)))
                };
                let class = uniform
                    .classes
                    .iter()
                    .position(fits)
                    .unwrap_or(uniform.classes.len());
                if class == MOST_CLASSES {
                    return Ok(Uniform {
                        classes: Vec::new(),
                        has_too_many_classes: true,
                        ..uniform
                    });
                }
                if class == uniform.classes.len() {
                    uniform.classes.push(Class {
                        symbols: symbols(system, &uniform.classes, is_node),
                        part,
                        per_cell: 0,
                        is_node,
                    });
                }
                filled[class] += 1;
                uniform.classes[class].per_cell =
                    uniform.classes[class].per_cell.max(filled[class]);
                uniform.class_of.insert(part, class);
            }
        }
        Ok(uniform)
    }
}

fn is_last(system: &System, run: &Run) -> bool {
    run.first_cell + run.count == system.table.cells()
}

fn symbols(system: &System, before: &[Class], is_node: bool) -> [String; 2] {
    // A matrix does not say which of its variables are nodes, so its second kind is named as one.
    let (as_node, number) = match system.kind {
        Kind::Matrix(_) => (before.len() == 1, before.len().max(1)),
        _ => (
            is_node,
            1 + before
                .iter()
                .filter(|class| class.is_node == is_node)
                .count(),
        ),
    };
    let suffix = if number > 1 {
        number.to_string()
    } else {
        String::new()
    };
    if as_node { ["rho", "xi"] } else { ["p", "lam"] }.map(|symbol| format!("{symbol}{suffix}"))
}

/// Every cell must be like the last, except that a matrix product may start with another.
fn check_alike(system: &System) -> Result<()> {
    let parts = &system.table.parts;
    let mut runs = system.table.runs_reversed();
    let Some(last) = runs.next() else {
        return Ok(());
    };
    for run in runs
        .filter(|run| !(matches!(system.kind, Kind::Matrix(_)) && run.first_cell + run.count == 1))
    {
        let cell = run.first_cell + run.count - 1;
        if run.shape != last.shape {
            bail!(
                "there is no formula, as cells {} and {} use different matrices; a formula in n needs one that repeats",
                cell + 1,
                last.first_cell + 1
            );
        }
        let exists = |slot: usize| match &system.kind {
            Kind::Strip(strip) => {
                strip.slots[slot].exists_in(cell) && strip.slots[slot].exists_in(last.first_cell)
            }
            _ => true,
        };
        let differs = |&slot: &usize| {
            run.slots[slot] != last.slots[slot]
                && !parts
                    .get(run.slots[slot])
                    .is_like(&parts.get(last.slots[slot]))
        };
        if let Some(slot) = (0..run.slots.len())
            .filter(|&slot| exists(slot))
            .find(differs)
        {
            let one = system.name_of(&Component { run, cell, slot });
            let other = system.name_of(&Component {
                run: last,
                cell: last.first_cell,
                slot,
            });
            bail!(
                "there is no formula, as the components differ ({one} and {other}); a formula in n needs identical ones, so sweep n instead"
            );
        }
    }
    Ok(())
}
