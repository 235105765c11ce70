//! A cell of the two-terminal ladder carries weights forwards and adjoints backwards.
//!
//! After a cell, the source reaches only S, only T, both, or neither. The frequency is carried
//! as the weight of pairs of such states: where things stand with some earlier part up, and
//! where with it down. Pairs that meet again drop out, so there is no subtraction.
//!
//! The two rails mirror each other, so each value is a vector of two lanes: the S rail's and the
//! T rail's. What concerns both rails stands in both lanes.

use wide::f64x2;

pub type Rails = f64x2;
/// The three floats are a part's p, q and f.
pub type Floats = [f64; 3];

/// These are the weights with which the source reaches only this rail's node, and both nodes.
pub type Reach = [Rails; 2];
/// The three pairs are only this rail against neither, both against neither, and both against only
/// the other rail.
pub type Pairs = [Rails; 3];

#[inline(always)]
fn mirrored(rails: Rails) -> Rails {
    let [top, bottom] = rails.to_array();
    Rails::new([bottom, top])
}

/// Puts the sum of the two lanes in both.
#[inline(always)]
pub fn both_rails(rails: Rails) -> Rails {
    rails + mirrored(rails)
}

/// Without `NODES`, the nodes are taken to be perfect, and their factors are compiled away.
pub struct Cell<const NODES: bool> {
    link: [Rails; 3],
    node: [Rails; 3],
    rung: [Rails; 3],
    /// These are the chance that the rail's link and node are up, and its complement.
    through: Rails,
    blocked: Rails,
    /// These are the chance that the rung leads from this rail's node to the other, and its
    /// complement.
    crosses: Rails,
    stays: Rails,
    /// This is the chance that the other node is missed, given this rail's node and both of the
    /// previous cell.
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

    /// Gives the chance that, from both nodes, only this rail's link is up and the rung reaches the
    /// other node.
    #[inline(always)]
    fn rescues(&self) -> Rails {
        self.through * self.crosses * mirrored(self.link[1])
    }

    #[inline(always)]
    fn both_through(&self) -> Rails {
        self.through * mirrored(self.through)
    }

    /// Gives the weight that stays on this rail and the weight that crosses, given its link and
    /// node.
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

    /// Gives the weight that this cell cuts off, as two lanes to be added.
    #[inline(always)]
    pub fn cut(&self, [one, both]: Reach) -> Rails {
        self.blocked * (one + mirrored(self.blocked) * both * 0.5)
    }

    /// Gives the pairs after the cell: those that come through it, and those that its parts open.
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

    /// Gives each pair's adjoint before the cell, from the adjoints after it.
    #[inline(always)]
    pub fn backward_pairs(&self, [one, both, over]: Pairs) -> Pairs {
        let by_this_rail = self.through * self.alone * one + self.rescues() * both;
        [
            self.through * (self.stays * one + self.crosses * both),
            both_rails(by_this_rail) + self.both_through() * both,
            by_this_rail + self.both_through() * self.rung[1] * over,
        ]
    }

    /// Gives the pairs that each rail's link decides, and those that its node decides.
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

    /// Gives the pairs that the rung decides, which are all of both against only the other rail.
    #[inline(always)]
    pub fn opened_by_rung(&self, [one, both]: Reach) -> Rails {
        self.given_node(mirrored(self.through) * (mirrored(one) + both * self.link[1]))
    }
}
