//! One cell of the two-terminal ladder.
//!
//! After a cell, the source reaches only S, only T, both, or neither. The frequency is carried
//! as the weight of pairs of such states: where things stand with some earlier part up, and
//! where with it down. Pairs that meet again drop out, so there is no subtraction.

/// p, q and f.
pub type Part = [f64; 3];
pub const PERFECT: Part = [1.0, 0.0, 0.0];
pub const MISSING: Part = [0.0, 1.0, 0.0];

/// Weights of: only S, only T, both.
pub type Reach = [f64; 3];
/// Weights of the pairs: each [`Reach`] against neither, both against S, both against T.
pub type Pairs = [f64; 5];

/// One rail of a cell, as seen from the rail's own state "only this rail's node is reached".
#[derive(Clone, Copy)]
struct Rail {
    link: Part,
    node: Part,
    /// The link and the node are up, and its complement.
    through: f64,
    blocked: f64,
    /// Given this rail's node, the rung reaches the other, and its complement.
    crosses: f64,
    stays: f64,
    /// Given this rail's node, the other is missed although the previous cell had both.
    alone: f64,
}

pub struct Cell {
    rails: [Rail; 2],
    rung: Part,
}

impl Cell {
    /// Without `NODES`, nodes are known to be perfect and their factors are compiled away.
    #[inline(always)]
    pub fn new<const NODES: bool>([a, b, c, s, t]: [Part; 5]) -> Cell {
        let or_down = |node: Part, rest: f64| {
            if NODES {
                node[1] + node[0] * rest
            } else {
                rest
            }
        };
        let (s, t) = if NODES { (s, t) } else { (PERFECT, PERFECT) };
        let rail = |link: Part, node: Part, other_link: Part, other_node: Part| Rail {
            link,
            node,
            through: link[0] * node[0],
            blocked: or_down(node, link[1]),
            crosses: b[0] * other_node[0],
            stays: or_down(other_node, b[1]),
            alone: or_down(other_node, other_link[1] * b[1]),
        };
        Cell {
            rails: [rail(a, s, c, t), rail(c, t, a, s)],
            rung: b,
        }
    }

    /// From both: the chance that only the other rail's link is up and the rung makes up for it.
    #[inline(always)]
    fn rescued(&self, side: usize) -> f64 {
        self.rails[side].link[1] * self.rails[1 - side].through * self.rails[1 - side].crosses
    }

    #[inline(always)]
    pub fn forward(&self, [s, t, both]: Reach) -> Reach {
        let [top, bottom] = &self.rails;
        let keeps_both = top.through * bottom.through + (self.rescued(0) + self.rescued(1));
        [
            top.through * top.stays * s + top.through * top.alone * both,
            bottom.through * bottom.stays * t + bottom.through * bottom.alone * both,
            top.through * top.crosses * s + bottom.through * bottom.crosses * t + keeps_both * both,
        ]
    }

    #[inline(always)]
    pub fn cut(&self, [s, t, both]: Reach) -> f64 {
        let [top, bottom] = &self.rails;
        top.blocked * s + bottom.blocked * t + top.blocked * bottom.blocked * both
    }

    #[inline(always)]
    pub fn forward_pairs(&self, [s, t, both, over_s, over_t]: Pairs) -> Pairs {
        let [top, bottom] = &self.rails;
        let apart = top.through * bottom.through * self.rung[1];
        let [s, t, both] = self.forward([s, t, both]);
        [
            s + top.through * top.alone * over_t,
            t + bottom.through * bottom.alone * over_s,
            both + (self.rescued(0) * over_s + self.rescued(1) * over_t),
            apart * over_s,
            apart * over_t,
        ]
    }

    /// The transpose of [`Cell::forward_pairs`]: what each pair is worth before the cell.
    #[inline(always)]
    pub fn backward_pairs(&self, [s, t, both, over_s, over_t]: Pairs) -> Pairs {
        let [top, bottom] = &self.rails;
        let apart = top.through * bottom.through * self.rung[1];
        let keeps_both = top.through * bottom.through + (self.rescued(0) + self.rescued(1));
        let (top_alone, bottom_alone) = (
            top.through * top.alone * s,
            bottom.through * bottom.alone * t,
        );
        [
            top.through * (top.stays * s + top.crosses * both),
            bottom.through * (bottom.stays * t + bottom.crosses * both),
            top_alone + bottom_alone + keeps_both * both,
            bottom_alone + self.rescued(0) * both + apart * over_s,
            top_alone + self.rescued(1) * both + apart * over_t,
        ]
    }

    /// The pairs that one rail's link and its node open: each as the weights of this rail alone
    /// against neither, both against neither, and both against the other rail alone.
    #[inline(always)]
    pub fn rail_pairs(&self, side: usize, reach: Reach) -> [[f64; 3]; 2] {
        let (own, other) = (&self.rails[side], &self.rails[1 - side]);
        let (mine, theirs, both) = (reach[side], reach[1 - side], reach[2]);
        let alone = mine * own.stays + both * own.alone;
        let crossing = own.crosses * (mine + both * other.link[1]);
        let link = [alone, crossing, both * other.through * self.rung[1]]
            .map(|weight| weight * own.node[0]);
        let joined = theirs * self.rung[0] + both * (own.link[0] + own.link[1] * self.rung[0]);
        [
            link,
            [
                alone * own.link[0],
                crossing * own.link[0],
                other.through * joined,
            ],
        ]
    }

    /// The pairs that the rung opens: both against S, and both against T.
    #[inline(always)]
    pub fn rung_pairs(&self, [s, t, both]: Reach) -> [f64; 2] {
        let [top, bottom] = &self.rails;
        [
            top.through * bottom.node[0] * (s + both * bottom.link[1]),
            bottom.through * top.node[0] * (t + both * top.link[1]),
        ]
    }

    /// The pairs that this cell's parts open, each weighted by its part's frequency.
    #[inline(always)]
    pub fn opened<const NODES: bool>(&self, reach: Reach) -> Pairs {
        let rail = |side: usize| {
            let ([link, node], rail) = (self.rail_pairs(side, reach), &self.rails[side]);
            [0, 1, 2].map(|pair| {
                if NODES {
                    rail.link[2] * link[pair] + rail.node[2] * node[pair]
                } else {
                    rail.link[2] * link[pair]
                }
            })
        };
        let (top, bottom, [over_s, over_t]) = (rail(0), rail(1), self.rung_pairs(reach));
        [
            top[0],
            bottom[0],
            top[1] + bottom[1],
            bottom[2] + self.rung[2] * over_s,
            top[2] + self.rung[2] * over_t,
        ]
    }
}
