//! The user's own transfer matrices.

use compact_str::CompactString;
use num_rational::BigRational;

use super::Polynomial;

#[derive(Clone, Debug)]
pub struct Matrix {
    pub name: CompactString,
    /// Variable `i` of the entries has slot `i`.
    pub variables: Vec<CompactString>,
    /// Row by row; every entry is multilinear.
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

/// `left · (last cell) ⋯ (first cell) · right`.
#[derive(Clone, Debug)]
pub struct Product {
    pub left: Vec<BigRational>,
    pub right: Vec<BigRational>,
    pub matrices: Vec<Matrix>,
    pub gives_availability: bool,
}
