//! A graph as any topology format gives it, and how it becomes a network.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use crate::error::{Error, Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::field::read_coordinate;
use crate::scenario::grammar::{Aspect, Figure};
use crate::text::{counted, listed, quoted};

const EARTH_RADIUS_KM: f64 = 6371.0;
const USUAL_REPAIR: &str = "12 h";

#[derive(Default)]
pub struct Site {
    pub id: String,
    pub label: Option<String>,
    /// East and north, as written.
    pub place: [Option<String>; 2],
    pub geographic: bool,
    pub line: usize,
}

#[derive(Default)]
pub struct Link {
    pub ends: [String; 2],
    /// A name, a length or figures, as a mapping.
    pub fields: Node,
    pub line: usize,
}

#[derive(Default)]
pub struct Topology {
    pub name: Option<String>,
    pub sites: Vec<Site>,
    pub links: Vec<Link>,
    pub directed: bool,
    /// Attributes of nodes and links that have no place in a scenario.
    pub unused: BTreeSet<String>,
}

impl Site {
    /// Takes in an attribute. False if it has no use.
    pub fn describe(&mut self, key: &str, value: &str) -> bool {
        let value = value.trim();
        let (axis, geographic) = match key.to_lowercase().as_str() {
            "label" | "name" => {
                self.label = self
                    .label
                    .take()
                    .or(Some(value.into()).filter(|_| !value.is_empty()));
                return true;
            }
            "longitude" | "lon" | "lng" | "long" => (0, true),
            "latitude" | "lat" => (1, true),
            "x" => (0, false),
            "y" => (1, false),
            key => return key == "id",
        };
        if geographic && !self.geographic {
            (self.place, self.geographic) = ([None, None], true);
        }
        if geographic == self.geographic {
            self.place[axis] = Some(value.into());
        }
        true
    }

    pub fn coordinates(&self) -> Option<[f64; 2]> {
        let [east, north] = self
            .place
            .each_ref()
            .map(|text| read_coordinate(text.as_ref()?).ok());
        Some([east?, north?])
    }

    fn on_earth(&self) -> Option<[f64; 2]> {
        self.coordinates()
            .filter(|[east, north]| self.geographic && east.abs() <= 360.0 && north.abs() <= 90.0)
    }
}

impl Link {
    /// Takes in an attribute. False if it has no use.
    pub fn describe(&mut self, key: &str, value: &str) -> bool {
        let (key, value) = (key.to_lowercase(), value.trim());
        let names = matches!(key.as_str(), "label" | "name")
            || (key == "id" && self.fields.get("name").is_null());
        if names && !value.is_empty() {
            self.fields = self.fields.with("name", value.into());
        }
        names || matches!(key.as_str(), "id" | "key")
    }
}

pub fn great_circle_km(one: [f64; 2], other: [f64; 2]) -> f64 {
    let ([east_1, north_1], [east_2, north_2]) =
        (one.map(f64::to_radians), other.map(f64::to_radians));
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let chord =
        haversine(north_2 - north_1) + north_1.cos() * north_2.cos() * haversine(east_2 - east_1);
    2.0 * EARTH_RADIUS_KM * chord.sqrt().min(1.0).asin()
}

impl Topology {
    /// Each site's label, with its id added where the label is not its own.
    fn names(&self, notes: &mut Vec<String>) -> Vec<String> {
        let label = |site: &'_ Site| site.label.clone().unwrap_or_else(|| site.id.clone());
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        self.sites
            .iter()
            .for_each(|site| *uses.entry(label(site)).or_default() += 1);
        let mut taken: FxHashSet<String> = uses
            .iter()
            .filter(|(_, uses)| **uses == 1)
            .map(|(name, _)| name.clone())
            .collect();
        let shared = self.sites.len() - taken.len();
        if shared > 0 {
            notes.push(format!(
                "{shared} nodes share a label with another, so their ids were added to their names"
            ));
        }
        let name = |site: &Site| {
            let mut name = label(site);
            if uses[&name] > 1 {
                name = format!("{name} ({})", site.id);
                while !taken.insert(name.clone()) {
                    name.push('+');
                }
            }
            name
        };
        self.sites.iter().map(name).collect()
    }

    fn ends(&self) -> Result<Vec<[usize; 2]>> {
        let mut numbers = FxHashMap::default();
        for (number, site) in self.sites.iter().enumerate() {
            if site.id.is_empty() || numbers.insert(site.id.as_str(), number).is_some() {
                return Err(Error::new(format!(
                    "the node id {} is missing or used twice; give each node its own",
                    quoted(&site.id)
                ))
                .on_line(site.line));
            }
        }
        let ends = |link: &Link| {
            let find = |id: &String| {
                numbers.get(id.as_str()).copied().ok_or_else(|| {
                    Error::new(format!(
                        "this link ends at {}, which is no node's id; add that node",
                        quoted(id)
                    ))
                    .on_line(link.line)
                })
            };
            Ok([find(&link.ends[0])?, find(&link.ends[1])?])
        };
        self.links.iter().map(ends).collect()
    }

    pub fn into_system(self, options: &Options, notes: &mut Vec<String>) -> Result<Node> {
        if self.sites.is_empty() {
            bail!("the file has no nodes; check that it holds a graph");
        }
        if options
            .kind
            .as_deref()
            .is_some_and(|kind| !kind.eq_ignore_ascii_case("network"))
            || options.k.is_some()
        {
            bail!("this is a topology, so --kind and --k do not apply; leave them out");
        }
        let (ends, names) = (self.ends()?, self.names(notes));
        let node = |(site, name): (&Site, &String)| {
            let keys = if site.on_earth().is_some() {
                ["lon", "lat"]
            } else {
                ["x", "y"]
            };
            let place = keys
                .into_iter()
                .zip(site.place.iter().flatten().map(Node::text))
                .filter(|_| site.coordinates().is_some());
            Node::map([("name", Node::text(name))].into_iter().chain(place))
        };
        let edge = |(link, &[from, to]): (&Link, &[usize; 2])| {
            let own = link
                .fields
                .entries()
                .iter()
                .map(|(key, value)| (key.as_str(), value.clone()));
            let edge = Node::map(
                [
                    ("from", Node::text(&names[from])),
                    ("to", Node::text(&names[to])),
                ]
                .into_iter()
                .chain(own),
            );
            match self.sites[from].on_earth().zip(self.sites[to].on_earth()) {
                Some((from, to)) => edge.with(
                    "km",
                    Node::text(format!("{:.1}", great_circle_km(from, to))),
                ),
                None => edge,
            }
        };
        let edges = Node::list(self.links.iter().zip(&ends).map(edge));
        self.add_notes(&ends, notes);
        let defaults = Node::map([])
            .with("edge", default_edge(&edges, options, notes)?)
            .with("node", options.node.clone());
        let terminals = match options.terminals.as_deref() {
            Some(listed) if !listed.eq_ignore_ascii_case("all") => {
                Node::list(split_names(listed, &names))
            }
            _ => "all".into(),
        };
        let system = Node::map([("kind", "network".into()), ("terminals", terminals)])
            .with("cuts", options.cuts.as_ref().map_or(Node::Null, Node::text));
        Ok(system
            .with("defaults", defaults)
            .with("nodes", Node::list(self.sites.iter().zip(&names).map(node)))
            .with("edges", edges))
    }

    fn add_notes(&self, ends: &[[usize; 2]], notes: &mut Vec<String>) {
        let loops = ends.iter().filter(|[from, to]| from == to).count();
        let pairs: FxHashSet<[usize; 2]> = ends
            .iter()
            .filter(|[from, to]| from != to)
            .map(|&[from, to]| [from.min(to), from.max(to)])
            .collect();
        let parallel = ends.len() - loops - pairs.len();
        let unused: Vec<&String> = self.unused.iter().collect();
        let candidates = [
            (
                parallel > 0,
                format!(
                    "{} parallel to another: all count",
                    counted(parallel, "link")
                ),
            ),
            (
                loops > 0,
                format!(
                    "{} kept, with no effect on any result",
                    counted(loops, "self loop")
                ),
            ),
            (
                self.directed,
                "the graph is directed, but each link is taken to work both ways".into(),
            ),
            (
                !unused.is_empty(),
                format!("not used: {}", listed(&unused, 12)),
            ),
        ];
        notes.extend(
            candidates
                .into_iter()
                .filter(|(applies, _)| *applies)
                .map(|(_, note)| note),
        );
    }
}

/// Splits at commas, except those inside a node's own name.
fn split_names(listed: &str, names: &[String]) -> Vec<Node> {
    let mut pieces = &listed.split(',').collect::<Vec<&str>>()[..];
    let mut found = Vec::new();
    while !pieces.is_empty() {
        let joined = |length: usize| pieces[..length].join(",").trim().to_string();
        let length = (1..=pieces.len().min(4))
            .rev()
            .find(|&length| names.contains(&joined(length)))
            .unwrap_or(1);
        found.push(Node::text(joined(length)));
        pieces = &pieces[length..];
    }
    found
}

fn default_edge(edges: &Node, options: &Options, notes: &mut Vec<String>) -> Result<Node> {
    let gives = |node: &Node, wanted: &[Aspect]| {
        node.keys()
            .filter_map(Figure::from_key)
            .any(|figure| wanted.contains(&figure.aspect()))
    };
    let describes = |node: &Node| gives(node, &[Aspect::Availability, Aspect::Failure]);
    let mut lengths: Vec<f64> = edges
        .iter()
        .filter_map(|edge| edge.get("km").as_text()?.parse().ok())
        .collect();
    let mut edge = options
        .repair
        .as_ref()
        .map_or(options.edge.clone(), |repair| {
            options.edge.with("mttr", Node::text(repair))
        });
    let with_repair = |edge: Node| {
        if gives(&edge, &[Aspect::Repair]) {
            edge
        } else {
            edge.with("mttr", USUAL_REPAIR.into())
        }
    };
    let Some(cuts) = &options.cuts else {
        if !describes(&edge) && !edges.iter().all(describes) {
            edge = with_repair(edge.with("p", "0.999".into()));
            notes.push(format!("links without figures got the placeholder {}; set `defaults.edge`, or import with --edge", crate::scenario::emit::inline(&edge)));
        }
        if !lengths.is_empty() && options.edge.is_null() {
            notes.push(format!("{} a length; set `cuts` per 1,000 km a year, or import with --cuts, to take failure rates from it", if lengths.len() == 1 { "1 link has".into() } else { format!("{} links have", lengths.len()) }));
        }
        return Ok(edge);
    };
    if lengths.is_empty() {
        bail!(
            "--cuts needs link lengths, but the file has no geographic coordinates or km column; use --edge instead"
        );
    }
    if !gives(&edge, &[Aspect::Repair]) {
        notes.push(format!(
            "repairs are taken to last {USUAL_REPAIR}; change that with --repair"
        ));
    }
    edge = with_repair(edge);
    if !describes(&edge) {
        lengths.sort_by(f64::total_cmp);
        let median = lengths[lengths.len() / 2];
        let cuts = crate::number::Quantity::parse(cuts)?
            .in_unit(Default::default())
            .to_wide()
            .to_f64();
        edge = edge.with(
            "lambda",
            Node::text(format!(
                "{}/y",
                crate::number::format::rounded((median * cuts / 1000.0).into(), 6)
            )),
        );
        notes.push(format!("the default edge, for links of unknown length, fails as the median link of {median} km does"));
    }
    Ok(edge)
}
