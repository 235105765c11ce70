//! Reads what a scenario leaves to choose, and writes a design into its tree.

use crate::error::Within;
use crate::error::{Error, Key, Result, bail};
use crate::model::Figure;
use crate::number::Exact;
use crate::scenario::Entry;
use crate::scenario::address::{self, Address};
use crate::scenario::costs::Prices;
use crate::scenario::grammar::field::{COUNT, NAME, REQUIRED, count_of};
use crate::scenario::grammar::price::{self, COST, COST_PER_KM, COUNT_RANGE};
use crate::scenario::grammar::{BLOCK, Scope};
use crate::scenario::kinds::{kind_of, list::SERIES};
use crate::scenario::options::{self, OPTIONS, SET};
use crate::scenario::part_field::Holder;
use crate::scenario::part_field::as_map;
use crate::scenario::{Node, new_links};

pub struct Range {
    pub path: Vec<Key>,
    /// An address reaches the row by this name.
    pub name: String,
    pub counts: Vec<usize>,
    pub present: usize,
}

pub struct Setting {
    pub name: String,
    pub value: Node,
    /// This is `None` for a param or the demand.
    pub address: Option<Address>,
}

pub struct Offer {
    pub name: String,
    pub price: Exact,
    pub settings: Vec<Setting>,
    /// These earlier choices set one of its fields too.
    pub rivals: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub block: Option<String>,
    pub ends: [String; 2],
    pub km: Exact,
}

pub enum Choice {
    Count(Range),
    Option(Offer),
    Link(Link),
}

/// Returns the path and the tree of the system and of each block.
pub fn systems(root: &Node) -> impl Iterator<Item = (Vec<Key>, &Node)> {
    let blocks = root.get("blocks").entries().iter();
    let blocks = blocks.map(|(name, block)| (vec!["blocks".into(), name.as_str().into()], block));
    [(vec!["system".into()], root.get("system"))]
        .into_iter()
        .chain(blocks)
}

pub fn ranges(root: &Node, scope: &Scope) -> Result<Vec<Choice>> {
    let mut ranges = Vec::new();
    for (home, system) in systems(root) {
        let kind = kind_of(system)?;
        let list = kind.main_list().0;
        for (index, row) in system
            .get(list)
            .iter()
            .enumerate()
            .filter(|(_, row)| !COUNT_RANGE.of(row).is_null())
        {
            let path = [&home[..], &[list.into(), index.into()]].concat();
            let counts = counts_of(row, kind.name == SERIES.name, scope);
            let counts = counts.map_err(|error| {
                path.iter()
                    .rev()
                    .fold(error.within(COUNT_RANGE.key), |error, key| {
                        error.within(key.clone())
                    })
            })?;
            let given = NAME
                .of(row)
                .as_text()
                .map(String::from)
                .or(address::name_by_ends(row));
            let name = address::shortest(root, scope, &home, given.as_deref(), Some(index));
            let block = BLOCK.of(row).as_text().map(String::from);
            let name = name.unwrap_or_else(|| {
                format!(
                    "{} (row {} of {})",
                    given.or(block).unwrap_or("part".into()),
                    index + 1,
                    home_name(&home)
                )
            });
            ranges.push(Choice::Count(Range {
                path,
                name,
                counts,
                present: count_of(row, scope),
            }));
        }
    }
    Ok(ranges)
}

fn home_name(home: &[Key]) -> &str {
    match home.last() {
        Some(Key::Name(name)) => name,
        _ => "",
    }
}

fn counts_of(row: &Node, is_in_series: bool, scope: &Scope) -> Result<Vec<usize>> {
    let range = price::range(COUNT_RANGE.of(row), scope)?;
    match REQUIRED.limit(REQUIRED.of(row), scope)? {
        None if is_in_series => bail!(
            "in a series every copy is needed, so more of them only do harm; say how many are `required`"
        ),
        Some(required) if is_in_series && *range.start() < required => {
            bail!(
                "{required} are required, so the range cannot start at {}; start it at {required}",
                range.start()
            )
        }
        _ => Ok(range.collect()),
    }
}

impl Setting {
    pub fn key(&self) -> &str {
        self.address.as_ref().map_or("", Address::key)
    }

    pub fn path(&self) -> Option<&[Key]> {
        Some(self.address.as_ref()?.owner().0)
    }

    pub fn is_count_of(&self, range: &Range) -> bool {
        self.key() == COUNT.key && self.path() == Some(&range.path)
    }

    /// Tells whether the two set one field. A rate and its mean time are one.
    fn is_rival_of(&self, other: &Setting) -> bool {
        let aspect = |setting: &Setting| Figure::from_key(setting.key()).map(Figure::aspect);
        match (&self.address, &other.address) {
            (Some(one), Some(two)) => {
                one.owner() == two.owner()
                    && (one.key() == two.key()
                        || aspect(self).is_some_and(|it| Some(it) == aspect(other)))
            }
            (None, None) => self.name.eq_ignore_ascii_case(&other.name),
            _ => false,
        }
    }
}

/// Adds the scenario's options to the choices.
pub fn add_options(
    choices: &mut Vec<Choice>,
    root: &Node,
    scope: &Scope,
    prices: &mut Prices,
) -> Result<()> {
    for (index, option) in OPTIONS.of(root).iter().enumerate() {
        let setting = |(name, value): &Entry| {
            options::set(root, name, value)
                .within(name.as_str())
                .within(SET.key)?;
            let address =
                address::is_address(root, name).then(|| Address::find_any(root, scope, name));
            Ok(Setting {
                name: name.trim().into(),
                value: value.clone(),
                address: address.transpose()?,
            })
        };
        let mut read = || {
            let settings = SET
                .of(option)
                .entries()
                .iter()
                .map(setting)
                .collect::<Result<Vec<_>>>()?;
            let is_rival = |other: &Offer| {
                other
                    .settings
                    .iter()
                    .any(|theirs| settings.iter().any(|ours| ours.is_rival_of(theirs)))
            };
            Ok::<_, Error>(Offer {
                name: NAME.text(NAME.of(option))?.into(),
                price: prices.read(COST.of(option)).within(COST.key)?,
                rivals: (0..choices.len()).filter(|&other| matches!(&choices[other], Choice::Option(other) if is_rival(other))).collect(),
                settings,
            })
        };
        let offer = read().within(index).within(OPTIONS.key)?;
        choices.push(Choice::Option(offer));
    }
    Ok(())
}

impl Choice {
    pub fn values(&self) -> usize {
        match self {
            Choice::Count(range) => range.counts.len(),
            _ => 2,
        }
    }
}

/// A design in a scenario's tree.
pub struct Applied {
    pub root: Node,
    /// The prices of its options, and of links that go by their length alone.
    pub extras: Exact,
    /// The tree without those links, whose default price does not count.
    pub priced: Node,
}

impl Applied {
    pub fn cost(&self) -> Result<Exact> {
        let scope = Scope::read(&self.priced, &[])?;
        Ok(Prices::new(&self.priced, &scope)
            .total()?
            .plus(&self.extras))
    }

    pub fn map(self, change: impl Fn(&Node) -> Node) -> Applied {
        let root = change(&self.root);
        let priced = if self.priced.is_same(&self.root) {
            root.clone()
        } else {
            change(&self.priced)
        };
        Applied {
            root,
            priced,
            extras: self.extras,
        }
    }
}

/// Writes the picks into the tree, unless two of its options exclude each other.
pub fn apply(root: &Node, choices: &[Choice], picks: &[u16]) -> Result<Option<Applied>> {
    apply_some(root, choices, picks, &Vec::from_iter(0..choices.len()))
}

/// Acts as [`apply`] for the choices with these indices.
pub fn apply_some(
    root: &Node,
    choices: &[Choice],
    picks: &[u16],
    indices: &[usize],
) -> Result<Option<Applied>> {
    let picked = || {
        indices
            .iter()
            .map(|&index| (&choices[index], usize::from(picks[index])))
    };
    let offers = Vec::from_iter(picked().filter_map(|picked| match picked {
        (Choice::Option(offer), 1) => Some(offer),
        _ => None,
    }));
    if offers
        .iter()
        .flat_map(|offer| &offer.rivals)
        .any(|&rival| picks[rival] == 1)
    {
        return Ok(None);
    }
    let mut root = root.clone();
    let mut extras = offers
        .iter()
        .fold(Exact::ZERO, |sum, offer| sum.plus(&offer.price));
    // A count moves the positions by which other addresses may go, so counts are set last, by their paths.
    let (counts, others): (Vec<_>, Vec<_>) = offers
        .iter()
        .flat_map(|offer| &offer.settings)
        .partition(|setting| setting.key() == COUNT.key);
    for setting in others {
        root = options::set(&root, &setting.name, &setting.value)?;
    }
    let mut set_count = |path: &[Key], count: Node| {
        let row = as_map(root.at(path), Holder::Bare);
        root = root.with_at(path, row.with(COUNT.key, count));
    };
    for picked in picked() {
        if let (Choice::Count(range), pick) = picked
            && range.counts[pick] != range.present
        {
            set_count(&range.path, Node::text(range.counts[pick]));
        }
    }
    for setting in counts {
        set_count(setting.path().unwrap_or_default(), setting.value.clone());
    }
    let mut priced = root.clone();
    for picked in picked() {
        if let (Choice::Link(link), 1) = picked {
            let block = link.block.as_deref();
            root = new_links::added(&root, block, &link.ends, Some(&link.km));
            match COST_PER_KM.of(root.at(&new_links::home(block))).is_null() {
                true => extras = extras.plus(&link.km),
                false => priced = root.clone(),
            }
        }
    }
    Ok(Some(Applied {
        root,
        extras,
        priced,
    }))
}
