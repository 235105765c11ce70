//! One cell of the two-terminal ladder.
//!
//! After a cell, the source reaches only S, only T, both, or neither. The frequency is carried
//! as the weight of pairs of such states: where things stand with some earlier part up, and
//! where with it down. Pairs that meet again drop out, so there is no subtraction.
//!
//! The two rails mirror each other, so each value is a vector of two lanes: the S rail's and the
//! T rail's. What concerns both rails stands in both lanes.

use wide::f64x2;

pub type Rails = f64x2;
/// p, q and f.
pub type Floats = [f64; 3];

/// The weights of: only this rail's node reached; both.
pub type Reach = [Rails; 2];
/// The weights of the pairs: only this rail against neither; both against neither; both against
/// only the other rail.
pub type Pairs = [Rails; 3];

#[inline(always)]
fn mirrored(rails: Rails) -> Rails {
    let [top, bottom] = rails.to_array();
    Rails::new([bottom, top])
}

/// The sum of the two lanes, in both.
#[inline(always)]
pub fn both_rails(rails: Rails) -> Rails {
    rails + mirrored(rails)
}

/// Without `NODES`, the nodes are taken to be perfect, and their factors are compiled away.
pub struct Cell<const NODES: bool> {
    link: [Rails; 3],
    node: [Rails; 3],
    rung: [Rails; 3],
    /// The rail's link and node are up, and the complement of that.
    through: Rails,
    blocked: Rails,
    /// Given this rail's node, the rung reaches the other, and the complement of that.
    crosses: Rails,
    stays: Rails,
    /// Given this rail's node, the other is missed although the previous cell had both.
    alone: Rails,
}

impl<const NODES: bool> Cell<NODES> {
    #[inline(always)]
    pub fn new([a, b, c, s, t]: [&Floats; 5]) -> Self {
        let lanes = |top: &Floats, bottom: &Floats| {
            [0, 1, 2].map(|index| Rails::new([top[index], bottom[index]]))
        };
        let link = lanes(a, c);
        let node = lanes(s, t);
        let other_node = lanes(t, s);
        let rung = lanes(b, b);
        let and_up = |node: [Rails; 3], rest: Rails| if NODES { node[0] * rest } else { rest };
        let or_down = |node: [Rails; 3], rest: Rails| {
            if NODES {
                node[1] + node[0] * rest
            } else {
                rest
            }
        };
        Cell {
            link,
            node,
            rung,
            through: and_up(node, link[0]),
            blocked: or_down(node, link[1]),
            crosses: and_up(other_node, rung[0]),
            stays: or_down(other_node, rung[1]),
            alone: or_down(other_node, mirrored(link[1]) * rung[1]),
        }
    }

    #[inline(always)]
    fn given_node(&self, weight: Rails) -> Rails {
        if NODES { self.node[0] * weight } else { weight }
    }

    /// From both: only this rail's link is up, and the rung makes up for the other.
    #[inline(always)]
    fn rescues(&self) -> Rails {
        self.through * self.crosses * mirrored(self.link[1])
    }

    #[inline(always)]
    fn both_through(&self) -> Rails {
        self.through * mirrored(self.through)
    }

    /// Given this rail's link and node: the weight that stays on it, and that crosses from it.
    #[inline(always)]
    fn onward(&self, [one, both]: Reach) -> [Rails; 2] {
        [
            one * self.stays + both * self.alone,
            self.crosses * (one + both * mirrored(self.link[1])),
        ]
    }

    #[inline(always)]
    pub fn forward(&self, reach: Reach) -> Reach {
        let [staying, crossing] = self.onward(reach);
        [
            self.through * staying,
            both_rails(self.through * crossing) + self.both_through() * reach[1],
        ]
    }

    /// The weight that this cell cuts off, as two lanes to be added.
    #[inline(always)]
    pub fn cut(&self, [one, both]: Reach) -> Rails {
        self.blocked * (one + mirrored(self.blocked) * both * 0.5)
    }

    /// The pairs after the cell: those that come through it, and those that its parts open.
    #[inline(always)]
    pub fn forward_pairs(&self, [one, both, over]: Pairs, reach: Reach) -> Pairs {
        // Where the other rail is lost here, both against only that rail is both against neither.
        let [staying, crossing] = [
            one * self.stays + (both + over) * self.alone,
            self.crosses * (one + (both + over) * mirrored(self.link[1])),
        ];
        let [by_link, by_node] = self.opened_by_rail(reach);
        let opened = [0, 1, 2].map(|pair| {
            let by_link = self.link[2] * by_link[pair];
            if NODES {
                by_link + self.node[2] * by_node[pair]
            } else {
                by_link
            }
        });
        [
            self.through * staying + opened[0],
            both_rails(self.through * crossing + opened[1]) + self.both_through() * both,
            self.both_through() * self.rung[1] * over
                + (opened[2] + self.rung[2] * self.opened_by_rung(reach)),
        ]
    }

    /// What each pair is worth before the cell, from what it is worth after.
    #[inline(always)]
    pub fn backward_pairs(&self, [one, both, over]: Pairs) -> Pairs {
        let by_this_rail = self.through * self.alone * one + self.rescues() * both;
        [
            self.through * (self.stays * one + self.crosses * both),
            both_rails(by_this_rail) + self.both_through() * both,
            by_this_rail + self.both_through() * self.rung[1] * over,
        ]
    }

    /// The pairs that each rail's link decides, and those that its node decides.
    #[inline(always)]
    pub fn opened_by_rail(&self, reach: Reach) -> [Pairs; 2] {
        let [staying, crossing] = self.onward(reach);
        let [one, both] = reach;
        let other = mirrored(self.through);
        let joined =
            mirrored(one) * self.rung[0] + both * (self.link[0] + self.link[1] * self.rung[0]);
        [
            [staying, crossing, both * other * self.rung[1]].map(|weight| self.given_node(weight)),
            [
                staying * self.link[0],
                crossing * self.link[0],
                other * joined,
            ],
        ]
    }

    /// The pairs of both against only the other rail that the rung decides.
    #[inline(always)]
    pub fn opened_by_rung(&self, [one, both]: Reach) -> Rails {
        self.given_node(mirrored(self.through) * (mirrored(one) + both * self.link[1]))
    }
}
