//! This module holds a graph as any format gives it, and turns it into a network.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Islands, as_seen};
use super::record::{gives, lacks_repair};
use super::rows::{Record, repair_answer};
use super::{Account, Answer, Options, Role, lengths};
use crate::error::{Error, Result, bail};
use crate::scenario::Node;
use crate::scenario::grammar::Aspect;
use crate::scenario::grammar::field::read_coordinate;
use crate::text::{counted, listed, quoted};

#[derive(Default)]
pub struct Site {
    pub id: String,
    pub label: Option<String>,
    /// The coordinates east and north are kept as they were written.
    pub place: [Option<String>; 2],
    pub geographic: bool,
    /// The site's figures are a mapping.
    pub fields: Node,
    pub line: usize,
}

#[derive(Default)]
pub struct TopologyLink {
    pub ends: [String; 2],
    /// The link's name, length or figures are a mapping.
    pub fields: Node,
    pub line: usize,
}

#[derive(Default)]
pub struct Topology {
    pub name: Option<String>,
    pub sites: Vec<Site>,
    pub links: Vec<TopologyLink>,
    pub directed: bool,
    /// The file does not say that its longitudes and latitudes are such.
    pub guesses_degrees: bool,
}

/// Places the error on its line, if the format has lines.
fn placed(error: Error, line: usize) -> Error {
    if line > 0 { error.on_line(line) } else { error }
}

impl Site {
    fn coordinates(&self) -> Option<[f64; 2]> {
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

    fn row(&self, name: &str) -> Node {
        let keys = self.on_earth().map_or(["x", "y"], |_| ["lon", "lat"]);
        let written = self.place.iter().flatten().map(Node::text);
        let place = keys.into_iter().zip(written);
        let place = place.filter(|_| self.coordinates().is_some());
        let named = [("name", name.into())].into_iter();
        Node::map(named.chain(entries(&self.fields)).chain(place))
    }
}

impl TopologyLink {
    /// Makes a link from a mapping that has `from` and `to` among its keys.
    pub fn of(fields: &Node, line: usize) -> TopologyLink {
        // Programs write 0 for a length that was never entered.
        let is_given = |(key, value): &(&str, Node)| match *key {
            "km" => value.as_text().is_none_or(|km| km.parse() != Ok(0.0)),
            key => !matches!(key, "from" | "to"),
        };
        TopologyLink {
            ends: ["from", "to"].map(|end| fields.get(end).as_text().unwrap_or_default().into()),
            fields: Node::map(entries(fields).filter(is_given)),
            line,
        }
    }
}

fn entries(fields: &Node) -> impl Iterator<Item = (&str, Node)> {
    fields
        .entries()
        .iter()
        .map(|(key, value)| (key.as_str(), value.clone()))
}

impl Topology {
    /// Makes the graph of a sheet's links, whose nodes are the names at their ends.
    pub fn of_rows(records: Vec<Record>, account: &mut Account) -> Topology {
        let mut topology = Topology::default();
        let mut numbers = FxHashMap::default();
        let mut merged = std::collections::BTreeSet::new();
        for Record { line, fields, .. } in records {
            let link = TopologyLink::of(&fields, line);
            let ids = link.ends.each_ref().map(|end| as_seen(end));
            for (id, written) in ids.iter().zip(&link.ends) {
                let number = *numbers.entry(id.clone()).or_insert(topology.sites.len());
                match topology.sites.get_mut(number) {
                    None => topology.sites.push(Site {
                        id: id.clone(),
                        label: Some(written.clone()),
                        line,
                        ..Site::default()
                    }),
                    Some(site) if site.label.as_ref() == Some(written) => {}
                    Some(site) => {
                        site.label = Some(id.clone());
                        merged.insert(quoted(id));
                    }
                }
            }
            topology.links.push(TopologyLink { ends: ids, ..link });
        }
        if !merged.is_empty() {
            let count = counted(merged.len(), "name");
            account.note(format!(
                "{count} written in several ways that look alike, and each is one node: {}",
                listed(&Vec::from_iter(merged), 12)
            ));
        }
        topology
    }

    /// Returns each site's label, with its id added where the label is not its own.
    fn names(&self, account: &mut Account) -> Vec<String> {
        let label = |site: &'_ Site| site.label.clone().unwrap_or_else(|| site.id.clone());
        let mut uses = FxHashMap::<String, usize>::default();
        for site in &self.sites {
            *uses.entry(label(site)).or_default() += 1;
        }
        let mut taken = FxHashSet::from_iter(uses.keys().filter(|name| uses[*name] == 1).cloned());
        let shared = self.sites.len() - taken.len();
        if shared > 0 {
            account.note(format!(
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
                let id = quoted(&site.id);
                let cause = format!("the node id {id} is missing or used twice; give each its own");
                return Err(placed(Error::new(cause), site.line));
            }
        }
        let alike = std::cell::LazyCell::new(|| {
            let ids = self.sites.iter().map(|site| as_seen(&site.id));
            ids.zip(0..).collect::<FxHashMap<String, usize>>()
        });
        let ends = |link: &TopologyLink| {
            let find = |id: &String| {
                let number = numbers.get(id.as_str()).or_else(|| alike.get(&as_seen(id)));
                let cause = || format!("this link ends at {}, which is no node's id", quoted(id));
                let error = || placed(Error::new(cause() + "; add that node"), link.line);
                number.copied().ok_or_else(error)
            };
            Ok([find(&link.ends[0])?, find(&link.ends[1])?])
        };
        self.links.iter().map(ends).collect()
    }

    pub fn into_system(mut self, options: &Options, account: &mut Account) -> Result<Node> {
        if self.sites.is_empty() {
            bail!("the file has no nodes; check that it holds a graph");
        }
        let kind = options.kind.as_deref();
        if kind.is_some_and(|kind| !kind.eq_ignore_ascii_case("network")) || options.k.is_some() {
            bail!("this is a topology, so --kind and --k do not apply; leave them out");
        }
        let mut ends = self.ends()?;
        let names = self.names(account);
        if options.keeps_opposites != Some(true) {
            self.merge_opposites(&mut ends, options, account);
        }
        self.tell_of_links(&ends, account);
        self.settle_places(options, account);
        let edge = |(link, &[from, to]): (&TopologyLink, &[usize; 2])| {
            let places = self.sites[from].on_earth().zip(self.sites[to].on_earth());
            let places = places.filter(|_| link.fields.get("km").is_null());
            let km = places.map(|(from, to)| lengths::great_circle_km(from, to));
            let km = km.map(|km| ("km", Node::text(format!("{km:.1}"))));
            let ends = [
                ("from", names[from].as_str().into()),
                ("to", names[to].as_str().into()),
            ];
            Node::map(ends.into_iter().chain(entries(&link.fields)).chain(km))
        };
        let edges = Node::list(self.links.iter().zip(&ends).map(edge));
        let defaults = Node::map([])
            .with("edge", lengths::default_edge(&edges, options, account)?)
            .with("node", self.default_node(options));
        let usual = defaults.get("node");
        let mut figures = self.sites.iter().map(|site| &site.fields);
        let is_repaired = gives(usual, &[Aspect::Repair, Aspect::Availability]);
        if lacks_repair(usual) || (!is_repaired && figures.any(lacks_repair)) {
            let text = "How long does the repair of a node take?";
            account.ask(text, [repair_answer()]);
        }
        let terminals = match options.terminals.as_deref() {
            Some(listed) if !listed.eq_ignore_ascii_case("all") => {
                Node::list(split_names(listed, &names))
            }
            _ => "all".into(),
        };
        let nodes = self
            .sites
            .iter()
            .zip(&names)
            .map(|(site, name)| site.row(name));
        let system = Node::map([("kind", "network".into()), ("terminals", terminals)])
            .with("cuts", options.cuts.as_ref().map_or(Node::Null, Node::text))
            .with("defaults", defaults)
            .with("nodes", Node::list(nodes))
            .with("edges", edges);
        match largest_part(&system) {
            Ok(Some((part, note))) if options.largest_part => {
                account.note(note);
                return Ok(part);
            }
            Err(error) if options.largest_part => return Err(error),
            Ok(Some(_)) if system.get("terminals").len() == 0 && options.pasted_into.is_none() => {
                account.note("the network is in several pieces, so it never works; --largest-part keeps the largest")
            }
            _ => {}
        }
        Ok(system)
    }

    /// Returns the figures of `--node`, with the time of `--repair` if some node needs one.
    fn default_node(&self, options: &Options) -> Node {
        let is_needed = lacks_repair(&options.node)
            || (!gives(&options.node, &[Aspect::Repair])
                && self.sites.iter().any(|site| lacks_repair(&site.fields)));
        match &options.repair {
            Some(time) if is_needed => options.node.with("mttr", Node::text(time)),
            _ => options.node.clone(),
        }
    }

    /// Merges the links that stand in both directions. That is certain where the file lists several
    /// cables, and each of them so.
    fn merge_opposites(
        &mut self,
        ends: &mut Vec<[usize; 2]>,
        options: &Options,
        account: &mut Account,
    ) {
        let mut waiting = FxHashMap::<[usize; 2], Vec<usize>>::default();
        let mut pairs = Vec::new();
        for (at, &[from, to]) in ends.iter().enumerate().filter(|(_, [from, to])| from != to) {
            match waiting.get_mut(&[to, from]).and_then(Vec::pop) {
                Some(first) => pairs.push((first, at)),
                None => waiting.entry([from, to]).or_default().push(at),
            }
        }
        let single = waiting.values().map(Vec::len).sum::<usize>();
        let differ = |&(first, second): &(usize, usize)| {
            let other = &self.links[second].fields;
            let mut figures = entries(&self.links[first].fields)
                .filter(|(key, _)| !matches!(*key, "name" | "km"));
            figures.any(|(key, value)| !other.get(key).is_null() && *other.get(key) != value)
        };
        let is_certain =
            single == 0 && (pairs.len() > 1 || self.directed) && !pairs.iter().any(differ);
        let (paired, all) = (2 * pairs.len(), 2 * pairs.len() + single);
        if options.keeps_opposites.is_none() && !is_certain {
            if paired > single {
                let meaning = "one cable, with the figures of the first";
                let one = Answer::new(meaning, "merge-opposites", "");
                let answers = [one, Answer::new("two cables", "keep-opposites", "")];
                let text = format!(
                    "{paired} of the {all} links also stand in the other direction. Is each such pair one cable?"
                );
                account.ask(text, answers).with_a_draft();
            }
            return;
        }
        if paired > 0 {
            let cables = counted(pairs.len(), "cable");
            account.note(format!(
                "{paired} links stand in both directions, and are {cables}"
            ));
        }
        let mut is_kept = vec![true; ends.len()];
        for (first, second) in pairs {
            let [kept, other] = [first, second].map(|at| &self.links[at].fields);
            let lacking = entries(other).filter(|(key, _)| kept.get(key).is_null());
            self.links[first].fields = Node::map(entries(kept).chain(lacking));
            is_kept[second] = false;
        }
        let mut kept = is_kept.iter().chain(&is_kept);
        self.links.retain(|_| kept.next() == Some(&true));
        ends.retain(|_| kept.next() == Some(&true));
    }

    fn tell_of_links(&self, ends: &[[usize; 2]], account: &mut Account) {
        let loops = ends.iter().filter(|[from, to]| from == to).count();
        let pairs = ends.iter().filter(|[from, to]| from != to);
        let pairs = FxHashSet::from_iter(pairs.map(|&[from, to]| [from.min(to), from.max(to)]));
        if let parallel @ 1.. = ends.len() - loops - pairs.len() {
            let links = counted(parallel, "link");
            account.note(format!("{links} parallel to another: all count"));
        }
        if loops > 0 {
            let loops = counted(loops, "self loop");
            account.note(format!("{loops} kept, with no effect on any result"));
        }
        if self.directed {
            account.note("the graph is directed, but each link is taken to work both ways");
        }
    }

    /// Takes coordinates that may not be degrees for a plane's, or asks where the lengths depend on it.
    fn settle_places(&mut self, options: &Options, account: &mut Account) {
        let places = Vec::from_iter(self.sites.iter().filter_map(Site::on_earth));
        let claims = |site: &&Site| site.geographic && site.coordinates().is_some();
        let longitude = account
            .tables
            .get(1)
            .and_then(|nodes| nodes.with_role(Role::Lon));
        let Some(longitude) = longitude.filter(|column| !column.is_told).cloned() else {
            return;
        };
        let doubt = if self.sites.iter().filter(claims).count() > places.len() {
            "some are out of range"
        } else if self.guesses_degrees
            && !places.is_empty()
            && places.iter().flatten().all(|value| value.fract() == 0.0)
        {
            "all are whole numbers, as on a grid"
        } else {
            return;
        };
        if options.cuts.is_some() && !places.is_empty() {
            let has_length = |link: &TopologyLink| !link.fields.get("km").is_null();
            let mut answers = vec![longitude.is("lon", "they are, where they are in range")];
            let has_lengths = self.links.iter().any(has_length);
            answers.extend(has_lengths.then(|| longitude.is("x", "they are not")));
            let text = format!(
                "Are the coordinates degrees of longitude and latitude, though {doubt}? If not, they give no lengths for the cuts."
            );
            account.ask(text, answers).on(&longitude);
            return;
        }
        account.note(format!(
            "the coordinates are taken as x and y, which give no lengths, as {doubt}"
        ));
        self.sites
            .iter_mut()
            .for_each(|site| site.geographic = false);
    }
}

/// Splits at commas, except those inside a node's own name.
fn split_names(listed: &str, names: &[String]) -> Vec<Node> {
    let mut pieces = &listed.split(',').collect::<Vec<&str>>()[..];
    let mut found = Vec::new();
    while !pieces.is_empty() {
        let joined = |length: usize| pieces[..length].join(",").trim().to_string();
        let named = |length: usize| {
            let typed = joined(length);
            let seen = as_seen(&joined(length));
            let exact = names.iter().find(|name| **name == typed);
            let name = exact.or_else(|| names.iter().find(|name| as_seen(name) == seen));
            Some((length, name?.clone()))
        };
        let (length, name) = (1..=pieces.len().min(4))
            .rev()
            .find_map(named)
            .unwrap_or((1, joined(1)));
        found.push(Node::text(name));
        pieces = &pieces[length..];
    }
    found
}

/// Returns the network without the nodes that no path joins to its largest part, and a note that
/// names them. Returns `None` if it is in one piece.
pub fn largest_part(system: &Node) -> Result<Option<(Node, String)>> {
    fn name_in<'a>(row: &'a Node, key: &str) -> &'a str {
        row.as_text().or(row.get(key).as_text()).unwrap_or_default()
    }
    let nodes = system.get("nodes");
    let edges = system.get("edges");
    let mut islands = Islands::default();
    for node in nodes.iter() {
        islands.of(name_in(node, "name"));
    }
    for edge in edges.iter() {
        islands.join(["from", "to"].map(|end| name_in(edge, end)));
    }
    let (largest, size) = islands.largest();
    let mut lost = islands.names.clone();
    lost.retain(|name| islands.of(name) != largest);
    if lost.is_empty() {
        return Ok(None);
    }
    let is_lost: FxHashSet<&str> = lost.iter().copied().collect();
    let terminals = system.get("terminals");
    let mut named = terminals
        .iter()
        .filter_map(Node::as_text)
        .chain(terminals.as_text().unwrap_or_default().split(','));
    if let Some(terminal) = named.find(|name| is_lost.contains(name.trim())) {
        bail!(
            "the terminal {} is outside the largest part; name others, or all",
            quoted(terminal)
        );
    }
    let kept = |rows: &Node, key: &str| match rows {
        Node::Null => Node::Null,
        _ => Node::list(
            rows.iter()
                .filter(|row| !is_lost.contains(name_in(row, key)))
                .cloned(),
        ),
    };
    let part = system
        .with("nodes", kept(nodes, "name"))
        .with("edges", kept(edges, "from"));
    let note = format!(
        "only the largest part, of {}, is kept; {} and {} left out: {}",
        counted(size, "node"),
        counted(edges.len() - part.get("edges").len(), "link"),
        counted(lost.len(), "node"),
        listed(&lost, 100)
    );
    Ok(Some((part, note)))
}
