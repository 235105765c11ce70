//! A system can be given as a product of the user's own transfer matrices.

use compact_str::CompactString;
use num_rational::BigRational;

use super::Polynomial;

#[derive(Clone, Debug)]
pub struct Matrix {
    pub name: CompactString,
    /// Variable `i` of the entries has slot `i`.
    pub variables: Vec<CompactString>,
    /// The entries come row by row, and each is multilinear.
    pub entries: Vec<Vec<Polynomial>>,
}

impl Matrix {
    pub fn rows(&self) -> usize {
        self.entries.len()
    }

    pub fn columns(&self) -> usize {
        self.entries.first().map_or(0, Vec::len)
    }
}

/// The product is `left · (last cell) ⋯ (first cell) · right`.
#[derive(Clone, Debug)]
pub struct Product {
    pub left: Vec<BigRational>,
    pub right: Vec<BigRational>,
    pub matrices: Vec<Matrix>,
    pub gives_availability: bool,
}
