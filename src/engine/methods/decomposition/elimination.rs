//! An elimination order is chosen so that few of a graph's vertices are open together.
//!
//! Eliminating a vertex makes its neighbours adjacent. The min-fill heuristic takes next the vertex
//! that adds the fewest such pairs, so dead ends and chains go first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::control::Control;
use crate::error::Result;

pub struct Elimination {
    neighbours: Vec<FxHashSet<u32>>,
    /// A vertex's fill counts the pairs of its neighbours that are not adjacent.
    fill: Vec<usize>,
    changed: Vec<u32>,
}

impl Elimination {
    pub fn new(vertices: usize) -> Elimination {
        Elimination {
            neighbours: vec![FxHashSet::default(); vertices],
            fill: vec![0; vertices],
            changed: Vec::new(),
        }
    }

    pub fn connect_all(&mut self, vertices: &[u32]) {
        for (index, &one) in vertices.iter().enumerate() {
            for &other in &vertices[..index] {
                if !self.neighbours[one as usize].contains(&other) {
                    self.connect(one as usize, other as usize);
                }
            }
        }
    }

    fn connect(&mut self, one: usize, other: usize) {
        let mut common = 0;
        for &vertex in self.neighbours[one].intersection(&self.neighbours[other]) {
            self.fill[vertex as usize] -= 1;
            self.changed.push(vertex);
            common += 1;
        }
        for (own, new) in [(one, other), (other, one)] {
            self.fill[own] += self.neighbours[own].len() - common;
            self.neighbours[own].insert(new as u32);
        }
    }

    /// Each `variant` weighs the vertices a little differently.
    fn score(&self, vertex: u32, variant: u32) -> u64 {
        let degree = self.neighbours[vertex as usize].len() as u64;
        let fill = self.fill[vertex as usize] as u64;
        if degree <= 2 {
            return degree;
        }
        let noise = match variant {
            0..=2 => 0,
            _ => FxBuildHasher.hash_one((vertex, variant, vertex)) >> 8 & 0xff,
        };
        match variant.max(1) % 2 {
            1 => (16 * fill + degree) * (1024 + noise),
            _ => (256 * fill / degree + degree) * (1024 + noise),
        }
    }

    /// Gives the order, as far as the first vertex that has more than `widest` neighbours at its
    /// turn.
    pub fn order(mut self, variant: u32, widest: usize, control: &Control) -> Result<Vec<u32>> {
        let vertices = 0..self.fill.len() as u32;
        let mut scores: Vec<Option<u64>> = (vertices.clone())
            .map(|vertex| Some(self.score(vertex, variant)))
            .collect();
        let mut queue: BinaryHeap<_> = scores.iter().copied().zip(vertices).map(Reverse).collect();
        let mut order = Vec::with_capacity(scores.len());
        self.changed.clear();
        while let Some(Reverse((score, vertex))) = queue.pop() {
            if scores[vertex as usize] != score {
                continue;
            }
            control.check()?;
            scores[vertex as usize] = None;
            order.push(vertex);
            let around: Vec<u32> = self.neighbours[vertex as usize].iter().copied().collect();
            if around.len() > widest {
                break;
            }
            if self.fill[vertex as usize] > 0 {
                self.connect_all(&around);
            }
            for &other in &around {
                let theirs = &mut self.neighbours[other as usize];
                self.fill[other as usize] -= theirs.len() - around.len();
                theirs.remove(&vertex);
            }
            self.changed.extend(around);
            while let Some(other) = self.changed.pop() {
                let score = Some(self.score(other, variant));
                let known = &mut scores[other as usize];
                if known.is_some() && *known != score {
                    *known = score;
                    queue.push(Reverse((score, other)));
                }
            }
        }
        Ok(order)
    }
}
