//! Values that are patched after an edit, against those that are found afresh.

use crate::control::Control;
use crate::engine::values::{BufferPool, Values};
use crate::model::{Part, Parts};
use crate::number::{Exact, Wide};

#[test]
fn values_that_start_from_dropped_ones_are_the_same_as_fresh_ones() {
    let part = |p: u128, mu: u64| Part::WithRepair {
        p: Exact::fraction(p, 1000),
        mu: Exact::whole(mu),
    };
    let mut first = Parts::default();
    let lone = first.add(part(900, 1));
    let many = first.add_pattern(part(500, 1), [true, false, false]);
    for number in 1..250_000 {
        first.add_like(many, [Exact::fraction(number, 250_000)]);
    }
    let changed = |parts: &Parts, pattern: u32, part: Part| {
        let mut parts = parts.clone();
        parts.set_pattern(pattern, part);
        parts
    };
    let mut singled = first.clone();
    let pattern = singled.single_out(200_000).unwrap();
    let extreme = Part::Rates {
        lambda: Exact::power_of_ten(-400),
        mu: Exact::ONE,
    };
    let versions = [
        (first.clone(), None),
        (changed(&first, first.pattern_of(lone), part(800, 2)), None),
        (changed(&singled, pattern, part(700, 3)), None),
        (first.clone(), None),
        (changed(&first, many, part(500, 4)), None),
        (changed(&singled, pattern, extreme.clone()), None),
        (changed(&singled, pattern, extreme), None),
        (first.clone(), None),
        (first, Some(Wide::ONE)),
    ];
    let pool = BufferPool::default();
    let control = Control::default();
    for (parts, time) in versions {
        let [reused, fresh] = [&pool, &BufferPool::default()]
            .map(|pool| Values::new(&parts, time, pool, &control).unwrap());
        assert!((0..parts.count() as u32).all(|part| reused.float(part) == fresh.float(part)));
    }
}
