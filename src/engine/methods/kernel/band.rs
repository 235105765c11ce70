//! The chances of the counts of many components, on the narrow band where they matter.
//!
//! The band of m components is only about 10 √m wide. Multiplying bands of equal size, two at a
//! time, therefore costs n log n, where adding one component at a time would cost n √n.

use multiversion::multiversion;

use crate::control::Control;
use crate::error::Result;

/// Weights below this are dropped. The losses of ten million components add up to less than 1e-13.
const NEGLIGIBLE: f64 = 1e-20;
/// So many components make one of the smallest bands.
const LEAF: usize = 32;
/// So many entries of one band are multiplied in each sweep over the other.
const TERMS: usize = 4;

/// A band holds the weights of the counts from `first` on. Its flows are the same with one
/// component taken out and weighted by its frequency.
pub struct Band {
    pub first: usize,
    pub weights: Vec<f64>,
    pub flows: Vec<f64>,
}

/// Each of so many components has its chances of counting and of not counting, and its frequency.
pub fn of_all(
    mut components: impl Iterator<Item = [f64; 3]>,
    count: usize,
    control: &Control,
) -> Result<Band> {
    // After j leaves, there is one band for each bit that is set in j.
    let mut bands = Vec::<Band>::new();
    for leaves in 1..=count.div_ceil(LEAF) {
        control.report(leaves * LEAF, count)?;
        let mut band = leaf(&Vec::from_iter(components.by_ref().take(LEAF)));
        for earlier in bands
            .drain(bands.len() - leaves.trailing_zeros() as usize..)
            .rev()
        {
            band = product(&band, &earlier);
        }
        bands.push(band);
    }
    let all = bands
        .into_iter()
        .rev()
        .reduce(|later, earlier| product(&later, &earlier));
    Ok(all.unwrap_or_else(|| leaf(&[])))
}

impl Band {
    fn trimmed(first: usize, weights: &[f64], flows: &[f64]) -> Band {
        let matters = |&count: &usize| weights[count] > NEGLIGIBLE || flows[count] > NEGLIGIBLE;
        let counts = 0..weights.len();
        let live =
            counts.clone().find(matters).unwrap_or(0)..=counts.rev().find(matters).unwrap_or(0);
        Band {
            first: first + live.start(),
            weights: weights[live.clone()].to_vec(),
            flows: flows[live].to_vec(),
        }
    }
}

/// Products of smaller values would be subnormal, and very slow.
#[inline(always)]
fn flushed(value: f64) -> f64 {
    if value > 1e-150 { value } else { 0.0 }
}

/// The instructions are chosen at run time. None is fused, so every machine gives the same bits.
#[multiversion(targets("x86_64+avx2"))]
fn leaf(components: &[[f64; 3]]) -> Band {
    // Entry j + 1 is for the count j, so that the loop has no edge case.
    let mut buffers = [[[0.0; LEAF + 5]; 2]; 2];
    let [mut before, mut after] = buffers.each_mut();
    before[0][1] = 1.0;
    for &[hit, miss, frequency] in components {
        let [weights, flows] = &*before;
        for entry in 1..LEAF + 5 {
            after[0][entry] = flushed(hit * weights[entry - 1] + miss * weights[entry]);
            after[1][entry] =
                flushed(hit * flows[entry - 1] + miss * flows[entry] + frequency * weights[entry]);
        }
        std::mem::swap(&mut before, &mut after);
    }
    Band::trimmed(0, &before[0][1..], &before[1][1..])
}

fn product(one: &Band, other: &Band) -> Band {
    let padded = |values: &[f64]| [&[0.0; TERMS - 1], values, &[0.0; TERMS - 1]].concat();
    let (other_weights, other_flows) = (padded(&other.weights), padded(&other.flows));
    let length = one.weights.len() + other.weights.len() + TERMS;
    let (mut weights, mut flows) = (vec![0.0; length], vec![0.0; length]);
    for start in (0..one.weights.len()).step_by(TERMS) {
        let terms = |values: &[f64]| {
            std::array::from_fn(|term| values.get(start + TERMS - 1 - term).copied().unwrap_or(0.0))
        };
        add_terms(
            [terms(&one.weights), terms(&one.flows)],
            [&other_weights, &other_flows],
            &mut weights[start..],
            &mut flows[start..],
        );
    }
    Band::trimmed(one.first + other.first, &weights, &flows)
}

/// Adds the products of a few entries of one band, last first, with all of another.
#[multiversion(targets("x86_64+avx2"))]
fn add_terms(one: [[f64; TERMS]; 2], other: [&[f64]; 2], weights: &mut [f64], flows: &mut [f64]) {
    let length = other[0].len() + 1 - TERMS;
    let (weights, flows) = (&mut weights[..length], &mut flows[..length]);
    let (other_weights, other_flows) = (
        &other[0][..length + TERMS - 1],
        &other[1][..length + TERMS - 1],
    );
    for count in 0..length {
        let (mut weight, mut flow) = (weights[count], flows[count]);
        for term in 0..TERMS {
            weight += one[0][term] * other_weights[count + term];
            flow += one[0][term] * other_flows[count + term]
                + one[1][term] * other_weights[count + term];
        }
        (weights[count], flows[count]) = (weight, flow);
    }
}
