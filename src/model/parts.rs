//! A system's parts are stored so that a new default or param costs the same for three as for three
//! million.
//!
//! Parts that differ only in the numbers typed for them share a pattern, which holds all that they
//! take from elsewhere.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::proof_test::ProofTest;
use super::{Chance, Failover, Operation, Part, System};
use crate::number::Exact;

/// This says which of p, λ and μ each part of a pattern has a number of its own for.
pub type OwnNumbers = [bool; 3];

#[derive(Clone, Debug)]
struct Pattern {
    /// This is one of the pattern's parts.
    example: Part,
    own: OwnNumbers,
    /// This part was the first to have the pattern.
    first: u32,
    users: u32,
    /// Its parts are listed, but not installed.
    is_idle: bool,
    operation: Option<Arc<Operation>>,
}

impl Pattern {
    fn is_used(&self) -> bool {
        self.users > 0 && !self.is_idle
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    pattern: u32,
    first_number: u32,
}

#[derive(Clone, Debug)]
pub struct Parts {
    patterns: Arc<Vec<Pattern>>,
    entries: Arc<Vec<Entry>>,
    numbers: Arc<Vec<Exact>>,
    /// Parts that have since got a pattern to themselves, which spares copying the entries.
    singled_out: FxHashMap<u32, u32>,
}

impl Default for Parts {
    fn default() -> Self {
        let mut parts = Parts {
            patterns: Arc::default(),
            entries: Arc::default(),
            numbers: Arc::default(),
            singled_out: FxHashMap::default(),
        };
        for part in [
            Part::Perfect,
            Part::Perfect,
            Part::Perfect,
            Part::Missing,
            Part::Missing,
            Part::Missing,
            Part::Missing,
        ] {
            parts.add(part);
        }
        parts
    }
}

impl Parts {
    /// A node that nobody described is perfect, and is not counted as a component.
    pub const IMPLIED: u32 = 0;
    /// This slot stands for the shared part that it needs first, and is no component itself.
    pub const ALIAS: u32 = 1;
    pub const PERFECT: u32 = 2;
    pub const MISSING: u32 = 3;
    /// Cell 0 does not need this link and it has no default, so the cell cannot repeat.
    pub const UNSET: u32 = 4;
    /// This slot is down because something that it needs is held down.
    pub const CUT_OFF: u32 = 5;
    /// This slot's part is out for maintenance.
    pub const SERVICED: u32 = 6;

    pub fn held(is_up: bool) -> u32 {
        if is_up {
            Parts::PERFECT
        } else {
            Parts::MISSING
        }
    }

    /// Adds a part that is like no other, and gives its index.
    pub fn add(&mut self, part: Part) -> u32 {
        let pattern = self.add_pattern(part, [false; 3]);
        self.add_like(pattern, [])
    }

    pub fn add_pattern(&mut self, example: Part, own: OwnNumbers) -> u32 {
        Arc::make_mut(&mut self.patterns).push(Pattern {
            example,
            own,
            first: self.entries.len() as u32,
            users: 0,
            is_idle: false,
            operation: None,
        });
        self.patterns.len() as u32 - 1
    }

    /// Adds a part of this pattern, and gives its index. Those without numbers share one.
    #[inline]
    pub fn add_like(&mut self, pattern: u32, numbers: impl IntoIterator<Item = Exact>) -> u32 {
        let like = &mut Arc::make_mut(&mut self.patterns)[pattern as usize];
        if like.users > 0 && like.own == [false; 3] {
            return like.first;
        }
        like.users += 1;
        Arc::make_mut(&mut self.entries).push(Entry {
            pattern,
            first_number: self.numbers.len() as u32,
        });
        Arc::make_mut(&mut self.numbers).extend(numbers);
        self.entries.len() as u32 - 1
    }

    /// Changes all the parts of a pattern, but for their own numbers.
    pub fn set_pattern(&mut self, pattern: u32, example: Part) {
        if *self.example(pattern) != example {
            Arc::make_mut(&mut self.patterns)[pattern as usize].example = example;
        }
    }

    /// Gives a part a pattern to itself, unless it stands for more than one row's component.
    pub fn single_out(&mut self, part: u32) -> Option<u32> {
        const MOST: usize = 1000;
        if let Some(&pattern) = self.singled_out.get(&part) {
            return Some(pattern);
        }
        let old = self.pattern_of(part) as usize;
        if self.patterns[old].own == [false; 3] || self.singled_out.len() >= MOST {
            return None;
        }
        let example = self.get(part);
        let patterns = Arc::make_mut(&mut self.patterns);
        patterns[old].users -= 1;
        patterns.push(Pattern {
            example,
            own: [false; 3],
            first: part,
            users: 1,
            ..patterns[old].clone()
        });
        let new: u32 = patterns.len() as u32 - 1;
        self.singled_out.insert(part, new);
        Some(new)
    }

    pub fn operate(&mut self, pattern: u32, operation: Operation) {
        if *self.operation_of(pattern).unwrap_or(&Operation::default()) != operation {
            let operation = (operation != Operation::default()).then(|| Arc::new(operation));
            Arc::make_mut(&mut self.patterns)[pattern as usize].operation = operation;
        }
    }

    /// Gives a failover to a part that has a pattern to itself, and gives the part for its event.
    pub fn add_failover(&mut self, part: u32, like: &Failover) -> u32 {
        let event = self.add(Part::Perfect);
        let mut operation = self.operation(part).cloned().unwrap_or_default();
        operation.failover = Some(Failover {
            event,
            ..like.clone()
        });
        self.operate(self.pattern_of(part), operation);
        event
    }

    #[inline]
    pub(super) fn operation_of(&self, pattern: u32) -> Option<&Operation> {
        self.patterns[pattern as usize].operation.as_deref()
    }

    #[inline]
    pub fn operation(&self, part: u32) -> Option<&Operation> {
        self.operation_of(self.pattern_of(part))
    }

    pub fn test_of(&self, part: u32) -> Option<&ProofTest> {
        self.operation(part)?.test.as_ref()
    }

    fn used(&self) -> impl Iterator<Item = &Pattern> {
        self.patterns.iter().filter(|pattern| pattern.is_used())
    }

    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.used()
            .filter_map(|pattern| pattern.operation.as_deref())
    }

    /// Gives each part that has a failover. No two such parts share a pattern.
    pub fn failovers(&self) -> impl Iterator<Item = (u32, &Failover)> {
        self.used().filter_map(|pattern| {
            Some((
                pattern.first,
                pattern.operation.as_ref()?.failover.as_ref()?,
            ))
        })
    }

    pub fn drop_failovers(&mut self) {
        for pattern in Arc::make_mut(&mut self.patterns) {
            if let Some(operation) = &mut pattern.operation {
                Arc::make_mut(operation).failover = None;
            }
        }
    }

    /// Leaves every pattern idle that has none of these parts.
    pub fn install(&mut self, parts: impl Iterator<Item = u32>) {
        let mut are_idle = vec![true; self.patterns.len()];
        parts.for_each(|part| are_idle[self.pattern_of(part) as usize] = false);
        for (pattern, is_idle) in Arc::make_mut(&mut self.patterns).iter_mut().zip(are_idle) {
            pattern.is_idle = is_idle;
        }
    }

    /// Tells whether no pattern has been set since the two were one.
    pub fn is_same(&self, other: &Parts) -> bool {
        Arc::ptr_eq(&self.patterns, &other.patterns)
    }

    /// Gives what tells these parts from all that are not [the same](Parts::is_same).
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.patterns).addr()
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub fn pattern_of(&self, part: u32) -> u32 {
        match (!self.singled_out.is_empty())
            .then(|| self.singled_out.get(&part))
            .flatten()
        {
            Some(&pattern) => pattern,
            None => self.entries[part as usize].pattern,
        }
    }

    /// Tells whether some row has a part of the pattern, installed or not.
    pub fn is_listed(&self, pattern: u32) -> bool {
        self.patterns[pattern as usize].users > 0
    }

    pub fn is_installed(&self, pattern: u32) -> bool {
        self.patterns[pattern as usize].is_used()
    }

    pub fn example(&self, pattern: u32) -> &Part {
        &self.patterns[pattern as usize].example
    }

    /// Gives a part of the same variant as this one, which is all that many questions need.
    #[inline]
    pub fn variant(&self, part: u32) -> &Part {
        self.example(self.pattern_of(part))
    }

    /// Gives one part of each pattern.
    pub fn examples(&self) -> impl Iterator<Item = &Part> {
        self.used().map(|pattern| &pattern.example)
    }

    /// Gives the parts that are blocks, each with its index.
    pub fn blocks(&self) -> impl Iterator<Item = (u32, &Arc<System>)> {
        let patterns = self.patterns.iter();
        patterns.filter_map(|pattern| Some((pattern.first, pattern.example.as_block()?)))
    }

    /// Gives a part's pattern, and those of its p, λ and μ that are its own.
    #[inline(always)]
    fn spelled_out(&self, part: u32) -> (&Part, [Option<&Exact>; 3]) {
        let Pattern { example, own, .. } = &self.patterns[self.pattern_of(part) as usize];
        let first = self.entries[part as usize].first_number as usize;
        let [has_p, has_lambda, has_mu] = *own;
        let second = first + usize::from(has_p);
        let third = second + usize::from(has_lambda);
        let numbers = [
            has_p.then(|| &self.numbers[first]),
            has_lambda.then(|| &self.numbers[second]),
            has_mu.then(|| &self.numbers[third]),
        ];
        (example, numbers)
    }

    /// Gives a part's steady state in plain floats, without the cost of [`Parts::get`].
    #[inline(always)]
    pub fn steady(&self, part: u32) -> Option<Chance<f64>> {
        let (example, own) = self.spelled_out(part);
        example.steady_with(own, 0)
    }

    /// Gives the same where the part's pattern has another `example` of the same variant.
    pub fn steady_like(&self, part: u32, example: &Part) -> Option<Chance<f64>> {
        example.steady_with(self.spelled_out(part).1, 0)
    }

    #[inline(always)]
    pub fn get(&self, part: u32) -> Part {
        let (example, own) = self.spelled_out(part);
        let number = |aspect: usize, shared: &Exact| own[aspect].unwrap_or(shared).clone();
        match example {
            Part::Unrated { p } => Part::Unrated { p: number(0, p) },
            Part::WithRepair { p, mu } => Part::WithRepair {
                p: number(0, p),
                mu: number(2, mu),
            },
            Part::WithFailure { p, lambda } => Part::WithFailure {
                p: number(0, p),
                lambda: number(1, lambda),
            },
            Part::Rates { lambda, mu } => Part::Rates {
                lambda: number(1, lambda),
                mu: number(2, mu),
            },
            Part::Perfect | Part::Missing | Part::Block(_) => example.clone(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Part> {
        let is_used = |&part: &u32| self.patterns[self.pattern_of(part) as usize].is_used();
        (0..self.count() as u32)
            .filter(is_used)
            .map(|part| self.get(part))
    }

    /// Gives the parts that may differ from `earlier`'s, unless a pattern of many has changed.
    pub fn few_changed_since(&self, earlier: &Parts) -> Option<Vec<u32>> {
        if !Arc::ptr_eq(&self.entries, &earlier.entries) {
            return None;
        }
        let singled_out = self.singled_out.keys().chain(earlier.singled_out.keys());
        let mut changed: Vec<u32> = singled_out.copied().collect();
        for (now, then) in self.patterns.iter().zip(earlier.patterns.iter()) {
            match now.own {
                _ if now.example == then.example && now.operation == then.operation => {}
                [false, false, false] => changed.push(now.first),
                _ => return None,
            }
        }
        Some(changed)
    }

    /// Tells whether each pattern has changed, or gives `None` unless these were made from
    /// `earlier`.
    pub fn changes_since(&self, earlier: &Parts) -> Option<Vec<bool>> {
        let same_parts =
            Arc::ptr_eq(&self.entries, &earlier.entries) && self.singled_out == earlier.singled_out;
        let pairs = self.patterns.iter().zip(earlier.patterns.iter());
        same_parts.then(|| {
            pairs
                .map(|(now, then)| now.example != then.example || now.operation != then.operation)
                .collect()
        })
    }
}
