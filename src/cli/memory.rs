//! The default memory budget is never more than this machine, container or shell allows.

use std::fs::read_to_string;

use rustix::process::{Resource, getrlimit};

use crate::limits;

pub fn budget(asked: Option<usize>) -> usize {
    let available = read_to_string("/proc/meminfo").ok().and_then(|text| {
        let line = text
            .lines()
            .find_map(|line| line.strip_prefix("MemAvailable:"))?;
        line.split_whitespace()
            .next()?
            .parse::<u64>()
            .ok()
            .map(|kilobytes| kilobytes << 10)
    });
    let container = read_to_string("/sys/fs/cgroup/memory.max")
        .ok()
        .and_then(|text| text.trim().parse::<u64>().ok());
    let ceilings = [
        available,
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
    let status: String = read_to_string("/proc/self/status").ok()?;
    let line: &str = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    let kilobytes: usize = line.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes << 10)
}
