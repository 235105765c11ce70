//! Things about a system that are valid but probably not meant.

use rustc_hash::FxHashMap;

use super::{Arrangement, Graph, Part, Sharing, System};
use super::{Component, ProofTest};
use crate::text::{counted, listed, quoted};

impl System {
    /// Gives the warnings about each block that the system uses, and then its own.
    pub fn warnings(&self) -> Vec<String> {
        let mut systems = self.with_blocks();
        systems.rotate_left(1);
        let mut warnings = Vec::new();
        for system in systems {
            let found = match system.kind.arrangement() {
                Arrangement::Network(graph) => [stranded(system, graph), lookalikes(graph)],
                _ => [system.warning_on_crews(), system.warning_on_demand()],
            };
            let unused = system.sharing.as_ref().and_then(Sharing::note_on_unused);
            let all = found
                .into_iter()
                .flatten()
                .chain(on_tests(system))
                .chain(
                    system
                        .shared()
                        .into_iter()
                        .flat_map(|shared| on_tests(shared)),
                )
                .chain(system.notes.clone())
                .chain(unused);
            warnings.extend(all.map(|warning| system.placed(warning)));
        }
        warnings
    }

    /// Gives the warning about the first network whose terminals no path joins.
    pub fn first_stranded(&self) -> Option<String> {
        let of = |system: &System| Some(system.placed(stranded(system, system.as_graph()?)?));
        self.with_blocks().into_iter().find_map(of)
    }

    fn placed(&self, warning: String) -> String {
        match &self.name {
            Some(name) => format!("in block {name}: {warning}"),
            None => warning,
        }
    }
}

fn on_tests(system: &System) -> impl Iterator<Item = String> {
    let named = |applies: &dyn Fn(&Component, &ProofTest) -> bool| {
        let members = system
            .operations
            .tests
            .then(|| system.members())
            .into_iter()
            .flatten();
        let found = members.filter(|member| {
            system
                .test_of(member.part())
                .is_some_and(|test| applies(member, test))
        });
        let names = Vec::from_iter(found.take(1000).map(|member| system.name_of(&member)));
        (!names.is_empty()).then(|| listed(&names, 5))
    };
    let alone = named(&|member, test| test.is_staggered && system.place_in_row(member).1 == 1);
    let with_p = named(&|member, _| {
        matches!(
            system.table.parts.variant(member.part()),
            Part::WithRepair { .. } | Part::WithFailure { .. }
        )
    });
    [
alone.map(|names| format!("`staggered` spreads the copies of one row, so it has no effect on {names}; give each row a time as its `first_test`")),
with_p.map(|names| format!("the typed availability of {names} only fixes its rates, and hidden failures make the real one lower; `detected: 100%` says that none is hidden")),
].into_iter().flatten()
}

fn stranded(system: &System, graph: &Graph) -> Option<String> {
    let parts = &system.table.parts;
    let slots = system.table.run_at(0)?.slots;
    let present = |slot: usize| !matches!(parts.variant(slots[slot]), Part::Missing);
    let usable = |edge: usize| {
        let (from, to) = graph.edges[edge];
        present(edge) && present(graph.node_slot(from)) && present(graph.node_slot(to))
    };
    let (main, stranded) = graph.stranded_terminals(usable)?;
    let names: Vec<&str> = stranded
        .iter()
        .map(|&node| graph.nodes[node].as_str())
        .collect();
    Some(format!(
        "availability is 0, as no path joins {} to {}: {}",
        graph.nodes[main],
        counted(names.len(), "terminal"),
        listed(&names, 100)
    ))
}

fn lookalikes(graph: &Graph) -> Option<String> {
    let mut seen = FxHashMap::default();
    let (one, other) = graph
        .nodes
        .iter()
        .find_map(|name| Some((seen.insert(name.to_lowercase(), name)?, name)))?;
    Some(format!(
        "{} and {} differ only in letter case, yet are two nodes",
        quoted(one),
        quoted(other)
    ))
}
