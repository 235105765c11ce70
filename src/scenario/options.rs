//! An option is a change that can be bought: a name, a price, and the fields or params that it sets.

use super::Entry;
use super::address::{self, Address};
use super::grammar::amounts::Amounts;
use super::grammar::price::{self, COST};
use super::grammar::{Field, Form, Scope, mapping};
use super::{Node, demand};
use crate::error::Within;
use crate::error::{Result, bail, unknown};
use crate::number::Dimension;
use crate::text::{position, quoted};

pub const OPTIONS: Field = Field::new("options", Form::Options, "Changes that can be bought");
pub const SET: Field = Field::new("set", Form::Settings, "The new values, by address or param")
    .required()
    .wide(60);
pub const FIELDS: [Field; 3] = [
    Field::new("name", Form::Text, "What it is called")
        .required()
        .wide(18),
    Field {
        about: "Its price, besides that of any parts that it adds",
        ..COST
    },
    SET,
];

/// Checks the form of the options. Their addresses matter only to a design, so an option that has
/// gone stale costs no other result.
pub fn check(options: &Node, scope: &Scope) -> Result<()> {
    let mut names = rustc_hash::FxHashSet::default();
    let mut one = |option: &Node| {
        let [name, cost, set] = mapping::read(option, FIELDS.map(|field| field.key))?;
        let name = FIELDS[0].text(name)?;
        if !names.insert(name.to_lowercase()) {
            bail!("another option is called {}; rename one", quoted(name));
        }
        if !cost.is_null() {
            price::read(cost, scope).within(COST.key)?;
        }
        if mapping::named(set).within(SET.key)?.is_empty() {
            bail!("this option changes nothing; give it a `set`, such as {{chiller.mttr: 4 h}}");
        }
        for param in set
            .entries()
            .iter()
            .filter_map(|(_, value)| scope.param_in(value.as_text()?))
        {
            scope.used(param, Some(Dimension::Plain));
        }
        Ok(())
    };
    mapping::optional_list(options)?.try_for_each(|(index, option)| one(option).within(index))
}

/// Returns the scenario with the field, the param or the demand of this name set.
pub fn set(root: &Node, name: &str, value: &Node) -> Result<Node> {
    let scope = Scope::read(root, &[])?;
    if address::is_address(root, name) {
        return Address::find_any(root, &scope, name)?.assign(&scope, value);
    }
    let params = root.get("params");
    if position(params.keys(), name).is_some() {
        return Ok(root.with("params", params.with(name, mapping::text(value)?.into())));
    }
    if name.trim().eq_ignore_ascii_case(demand::DEMAND.key) && demand::place(root).is_some() {
        let peak = Amounts::default().read(value, &scope)?;
        return demand::with_peak(root, &peak, &scope, &mut None);
    }
    Err(unknown("param", name, params.keys()))
}

/// Writes an option's `set` on one line, as `chiller.mttr = 4 h; pump.needs = feed, water`.
pub fn settings_text(set: &Node) -> String {
    let setting = |(name, value): &Entry| {
        let names = Vec::from_iter(value.iter().filter_map(Node::as_text)).join(", ");
        format!(
            "{name} = {}",
            value
                .as_text()
                .unwrap_or(if names.is_empty() { "none" } else { &names })
        )
    };
    Vec::from_iter(set.entries().iter().map(setting)).join("; ")
}

/// Reads what [`settings_text`] writes, and checks each name against the scenario.
pub fn parse_settings(root: &Node, text: &str) -> Result<Node> {
    let mut settings = Node::map([]);
    for setting in text.split(';').filter(|setting| !setting.trim().is_empty()) {
        let Some((name, value)) = setting
            .rsplit_once('=')
            .map(|(name, value)| (name.trim(), value.trim()))
        else {
            bail!(
                "write an address, = and a value, such as chiller.mttr = 4 h, with ; between several"
            );
        };
        let value = match name.to_lowercase().ends_with(".needs") {
            true => Node::list(
                value
                    .split(',')
                    .map(str::trim)
                    .filter(|name| !["", "none"].contains(name))
                    .map(Node::from),
            ),
            false => value.into(),
        };
        set(root, name, &value)?;
        settings = settings.with(name, value);
    }
    Ok(settings)
}

/// Returns the scenario in which a row has just been given this name, with its options following it.
pub fn renamed(before: &Node, root: &Node, name: &str) -> Node {
    let Ok(scope) = Scope::read(root, &[]) else {
        return root.clone();
    };
    let owner = |root: &Node, address: &str| {
        Some(
            Address::find_any(root, &scope, address)
                .ok()?
                .owner()
                .0
                .to_vec(),
        )
    };
    let follow = |(address, value): &Entry| {
        let moved = address.rsplit_once('.').and_then(|(old, key)| {
            let was =
                owner(before, address).filter(|was| owner(root, address).as_ref() != Some(was))?;
            let block = old
                .rsplit_once('/')
                .map_or(String::new(), |(block, _)| format!("{block}/"));
            Some(format!("{block}{name}.{key}")).filter(|new| owner(root, new) == Some(was))
        });
        (moved.map_or(address.clone(), Into::into), value.clone())
    };
    let option = |option: &Node| {
        option.with(
            SET.key,
            Node::Map(SET.of(option).entries().iter().map(follow).collect()),
        )
    };
    match OPTIONS.of(root) {
        Node::List(_) => root.with(OPTIONS.key, Node::list(OPTIONS.of(root).iter().map(option))),
        _ => root.clone(),
    }
}
