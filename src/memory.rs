//! The default memory budget is never more than this machine, container or shell allows.

use rustix::process::{Resource, getrlimit};
use sysinfo::{MemoryRefreshKind, Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::limits;

fn of_this_process<T>(ask: impl FnOnce(&Process) -> Option<T>) -> Option<T> {
    let pid = sysinfo::get_current_pid().ok()?;
    let mut system = System::new().ok()?;
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, wanted);
    ask(system.process(pid)?)
}

fn available() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

pub fn budget(asked: Option<usize>) -> usize {
    let container = of_this_process(Process::cgroup_limits).map(|limits| limits.total_memory);
    let ceilings = [
        available(),
        container,
        getrlimit(Resource::As).current,
        getrlimit(Resource::Data).current,
    ];
    asked.unwrap_or_else(|| {
        ceilings
            .into_iter()
            .flatten()
            .map(|bytes| bytes as usize / 2)
            .fold(limits::STATE_BYTES, usize::min)
    })
}

/// Gives the bytes that this process may map.
pub fn address_space() -> usize {
    let ceilings = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    ceilings
        .into_iter()
        .flatten()
        .min()
        .map_or(usize::MAX, |bytes| bytes as usize)
}

/// Gives the bytes that this process holds, where the system tells.
pub fn resident() -> Option<usize> {
    of_this_process(|process| Some(process.memory() as usize))
}

/// The program itself may take so many bytes beside the limit, and a quarter of the limit.
const OWN_BYTES: usize = 64 << 20;

/// Gives the bytes that the process may hold under this limit.
pub fn most_resident(limit: usize) -> usize {
    limit.saturating_add(limit / 4 + OWN_BYTES)
}
