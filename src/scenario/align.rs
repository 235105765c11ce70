//! Matches the rows of an edited list to those of the old one.

use rustc_hash::FxHashMap;
use std::collections::VecDeque;

use super::Node;

/// Returns, for each new item, the old item that it is, was moved from, or was edited from.
pub fn align(old: &[&Node], new: &[&Node]) -> Vec<Option<usize>> {
    let head = old
        .iter()
        .zip(new)
        .take_while(|(old, new)| old == new)
        .count();
    let tail = old[head..]
        .iter()
        .rev()
        .zip(new[head..].iter().rev())
        .take_while(|(old, new)| old == new)
        .count();
    let mut origins: Vec<Option<usize>> = (0..new.len())
        .map(|index| match index {
            _ if index < head || (old.len() == new.len() && old[index] == new[index]) => {
                Some(index)
            }
            _ => (index >= new.len() - tail).then(|| index + old.len() - new.len()),
        })
        .collect();
    let mut free = vec![true; old.len()];
    origins
        .iter()
        .flatten()
        .for_each(|&index| free[index] = false);
    let mut equals: FxHashMap<&Node, VecDeque<usize>> = FxHashMap::default();
    (0..old.len())
        .filter(|&index| free[index])
        .for_each(|index| equals.entry(old[index]).or_default().push_back(index));
    for (origin, item) in origins
        .iter_mut()
        .zip(new)
        .filter(|(origin, _)| origin.is_none())
    {
        *origin = equals
            .get_mut(item)
            .and_then(VecDeque::pop_front)
            .inspect(|&index| free[index] = false);
    }
    let mut next = 0;
    for (origin, item) in origins.iter_mut().zip(new) {
        if origin.is_none() {
            let shared = |&index: &usize| {
                item.entries()
                    .iter()
                    .filter(|entry| old[index].entries().contains(entry))
                    .count()
            };
            let nearby: Vec<usize> = (next..old.len())
                .take(16)
                .take_while(|&index| free[index])
                .collect();
            *origin = nearby
                .into_iter()
                .rev()
                .max_by_key(shared)
                .inspect(|&index| free[index] = false);
        }
        next = origin.map_or(next, |index| index + 1);
    }
    origins
}
