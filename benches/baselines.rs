//! The plain way of doing the same work, to measure against.

use std::ops::{Add, Mul, Sub};

use num_traits::{One, Zero};

/// A and ν of a ladder to terminal T with μ = 1: four states, one cell at a time, on dual numbers.
pub fn four_state_loop<N>(cells: &[[N; 3]]) -> (N, N)
where
    N: Clone + Zero + One,
    for<'a> &'a N: Add<Output = N> + Sub<Output = N> + Mul<Output = N>,
{
    let times = |x: &(N, N), y: &(N, N)| (&x.0 * &y.0, &(&x.0 * &y.1) + &(&x.1 * &y.0));
    let plus = |x: &(N, N), y: &(N, N)| (&x.0 + &y.0, &x.1 + &y.1);
    let split = |p: &N| {
        let q = &N::one() - p;
        ((p.clone(), q.clone()), (q.clone(), &N::zero() - &q))
    };
    let (mut both, mut only_s) = split(&cells[0][1]);
    let mut only_t = (N::zero(), N::zero());
    let mut cut = (N::zero(), N::zero());
    for cell in &cells[1..] {
        let [(a, no_a), (b, no_b), (c, no_c)] = cell.each_ref().map(split);
        let top = plus(&only_s, &times(&both, &no_c));
        let bottom = plus(&only_t, &times(&both, &no_a));
        cut = plus(&cut, &plus(&times(&top, &no_a), &times(&only_t, &no_c)));
        let top = times(&top, &a);
        let bottom = times(&bottom, &c);
        both = plus(
            &times(&times(&both, &a), &c),
            &times(&plus(&top, &bottom), &b),
        );
        only_s = times(&top, &no_b);
        only_t = times(&bottom, &no_b);
    }
    std::hint::black_box(cut);
    plus(&both, &only_t)
}
