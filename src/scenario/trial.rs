//! Turns the edits since a baseline into an option.

use super::address::{self, Address};
use super::difference::{self, Change, Difference};
use super::grammar::field::{COUNT, NAME, count_of};
use super::grammar::price::{COST, COST_PER_KM, COUNT_RANGE};
use super::grammar::{Figure, NEEDS, Scope};
use super::kinds::strip::CellShape;
use super::options::OPTIONS;
use super::part_field::{Holder, as_map};
use super::uncertain::UNCERTAIN;
use super::{Node, options};
use crate::error::{Error, Key, Result, bail};
use compact_str::CompactString;

/// The edits as an option's `set`, and the scenario without them.
pub struct Trial {
    pub settings: Node,
    pub restored: Node,
}

/// Names, ranges, targets, options, distributions, new params and first prices are not part of a trial, and stay as they
/// are now.
pub fn since(baseline: &Node, root: &Node) -> Result<Trial> {
    let scope = Scope::read(root, &[])?;
    let stays = |difference: &&Difference| {
        let Change::Field { keys, old, .. } = &difference.change else {
            return false;
        };
        let is_among = |key: Option<&CompactString>, known: &[&str]| {
            key.is_some_and(|key| known.contains(&key.as_str()))
        };
        let is_new = old.is_null()
            && (is_among(keys.last(), &[COST.key, COST_PER_KM.key])
                || is_among(keys.first(), &["params"]));
        is_new
            || is_among(keys.first(), &[UNCERTAIN.key])
            || is_among(
                keys.last(),
                &[NAME.key, COUNT_RANGE.key, "target", OPTIONS.key],
            )
    };
    let differences = difference::between(baseline, root);
    if differences.len() >= difference::MOST {
        bail!(
            "too much differs from the baseline for one option; pin the model, and try a smaller change"
        );
    }
    let mut trial = Trial {
        settings: Node::map([]),
        restored: root.clone(),
    };
    for difference in differences.iter().filter(|difference| !stays(difference)) {
        let refused = || {
            Error::new(format!(
                "an option sets fields and params, so it cannot hold this: {}. Undo that, or use a param",
                difference.text()
            ))
        };
        let (keys, old) = match &difference.change {
            Change::Field { keys, old, .. } => (
                Vec::from_iter(keys.iter().map(|key| key.as_str())),
                old.clone(),
            ),
            // A new row stays, listed but not installed.
            Change::Added(_) if matches!(difference.path.last(), Some(Key::Index(_))) => {
                (vec![COUNT.key], "0".into())
            }
            _ => return Err(refused()),
        };
        let path = Vec::from_iter(
            difference
                .path
                .iter()
                .cloned()
                .chain(keys.iter().map(|&key| key.into())),
        );
        let (name, value) = setting(root, &scope, difference, &keys).ok_or_else(refused)?;
        // A figure that gave way to another follows from that one.
        let is_a_figure = |other: &Difference| {
            matches!(&other.change, Change::Field { keys: theirs, new, .. }
            if other.path == difference.path && !new.is_null() && theirs.last().is_some_and(|key| Figure::from_key(key).is_some()))
        };
        let has_given_way = matches!(
            difference.change,
            Change::Field {
                new: Node::Null,
                ..
            }
        ) && keys
            .last()
            .is_some_and(|key| Figure::from_key(key).is_some())
            && differences.iter().any(is_a_figure);
        if !has_given_way {
            trial.settings = trial.settings.with(&name, value);
        }
        trial.restored = with_value(&trial.restored, &path, old);
    }
    if trial.settings.entries().is_empty() {
        bail!("nothing differs from the baseline; try a change first");
    }
    for (name, value) in trial.settings.entries() {
        options::set(&trial.restored, name, value).map_err(|error| {
            Error::new(format!(
                "an option could not find {name} again; give its row a name of its own ({})",
                error.cause()
            ))
        })?;
    }
    Ok(trial)
}

/// Sets a value, also in a row that is a bare p.
fn with_value(root: &Node, path: &[Key], value: Node) -> Node {
    let row = &path[..path.len() - 1];
    root.with_at(row, as_map(root.at(row), Holder::Bare))
        .with_at(path, value)
}

/// Returns the address or param of a field that differs, and its present value.
fn setting(
    root: &Node,
    scope: &Scope,
    difference: &Difference,
    keys: &[&str],
) -> Option<(String, Node)> {
    let (owner, key) = match (&difference.path[..], keys) {
        ([], ["params", name]) => {
            return Some((
                name.to_string(),
                root.get("params").get(name).as_text()?.into(),
            ));
        }
        ([], ["demand"]) => return Some(("demand".into(), root.get("demand").as_text()?.into())),
        ([home @ .., list, Key::Index(index)], [slot, key @ ..])
            if *list == Key::from("cells") && key.len() < 2 =>
        {
            let system = root.at(home);
            let strip = CellShape::ladder(system, scope)
                .ok()
                .filter(|_| system.get("kind").as_text() == Some("ladder"));
            let strip = strip
                .or_else(|| CellShape::strip(system, scope).ok())?
                .strip;
            let cells = system.get("cells");
            let cell = cells
                .iter()
                .take(*index)
                .map(|row| count_of(row, scope))
                .sum();
            let name = strip.part_name(
                cell,
                strip.slots.iter().position(|known| known.name == *slot)?,
            );
            let is_one_cell = count_of(cells.item(*index), scope) == 1;
            (
                address::shortest(root, scope, home, Some(&name), None).filter(|_| is_one_cell)?,
                key.first().copied().unwrap_or("p"),
            )
        }
        ([home @ .., _, Key::Index(index)], [key]) => {
            let row = root.at(&difference.path);
            let name = NAME
                .of(row)
                .as_text()
                .map(String::from)
                .or(address::name_by_ends(row));
            (
                address::shortest(root, scope, home, name.as_deref(), Some(*index))?,
                *key,
            )
        }
        ([group, Key::Name(name)], [key]) if *group == Key::from("shared") => {
            (address::shortest(root, scope, &[], Some(name), None)?, *key)
        }
        ([.., Key::Name(home)], [key]) => (home.to_string(), *key),
        _ => return None,
    };
    let name = format!("{owner}.{key}");
    let address = Address::find_any(root, scope, &name).ok()?;
    let value = match key == NEEDS.key {
        true => Some(NEEDS.of(root.at(address.owner().0)).clone())
            .filter(|needs| !needs.is_null())
            .unwrap_or(Node::list([])),
        false => address.text(scope)?.as_str().into(),
    };
    Some((name, value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::emit::{document, inline};
    use crate::scenario::yaml::parse;
    use crate::testing::{assert_outcomes_close, outcome};

    const PLANT: &str = "params: {repair: 8, fast: 1}
shared: {feed: {p: 0.99, mttr: 1, cost: 30}}
blocks: {pair: {kind: k-out-of-n, k: 1, components: [{name: fan, mttf: 900, mttr: repair, count: 2, beta: 0.1, needs: [feed]}]},
  line: {kind: ladder, defaults: {edge: {p: 0.9, mttr: 2}}, cells: [{count: 2}, {a: 0.8}, {}]},
  mesh: {kind: network, terminals: all, defaults: {edge: {p: 0.9, mttr: 2}}, edges: [{from: A, to: B}, {from: B, to: C}]}}
system: {kind: series, defaults: {mttr: 3}, components: [{block: pair}, {block: line}, {block: mesh}, 0.95]}";

    #[test]
    fn the_option_gives_the_edited_model_and_the_rest_is_the_baseline() {
        for (old, new, settings) in [
            ("repair: 8", "repair: 4", "{repair: 4}"),
            ("p: 0.99,", "p: 0.999,", "{feed.p: 0.999}"),
            (
                "mttr: 1, cost: 30",
                "mttr: fast, cost: 70",
                "{feed.mttr: fast, feed.cost: 70}",
            ),
            ("mttf: 900", "p: 0.999", "{fan.p: 0.999}"),
            (
                ", beta: 0.1, needs: [feed]",
                "",
                "{fan.beta: 0, fan.needs: []}",
            ),
            ("k: 1", "k: 2", "{pair.k: 2}"),
            ("a: 0.8", "a: 0.85", "{a2.p: 0.85}"),
            ("to: C}", "to: C}, {from: A, to: C}", "{A-C.count: 1}"),
            ("0.95]", "0.96]", "{\"#4.p\": 0.96}"),
        ] {
            let edited = PLANT.replace(old, new);
            let trial = since(&parse(PLANT).unwrap(), &parse(&edited).unwrap()).expect(new);
            assert_eq!(inline(&trial.settings).replace('\'', "\""), settings);
            assert_outcomes_close(&outcome(&document(&trial.restored)), &outcome(PLANT), 1e-13);
            let taken = trial
                .settings
                .entries()
                .iter()
                .fold(trial.restored.clone(), |root, (name, value)| {
                    options::set(&root, name, value).unwrap()
                });
            assert_outcomes_close(&outcome(&document(&taken)), &outcome(&edited), 1e-13);
        }
    }

    #[test]
    fn what_no_option_can_hold_is_refused_and_only_a_first_price_stays() {
        let tried = |old: &str, new: &str| {
            since(
                &parse(PLANT).unwrap(),
                &parse(&PLANT.replace(old, new)).unwrap(),
            )
        };
        for (old, new, cause) in [
            ("mttr: 3", "mttr: 2", "defaults mttr 3 → 2"),
            (", 0.95]", "]", "Removed row 4"),
            ("k: 1", "k: 1", "nothing differs"),
        ] {
            assert!(
                tried(old, new).err().unwrap().to_string().contains(cause),
                "{cause}"
            );
        }
        let trial = tried("count: 2, beta", "count: 3, cost: 5, beta").unwrap();
        assert!(inline(&trial.restored).contains("count: 2, cost: 5"));
        assert!(inline(&tried("cost: 30", "cost: 70").unwrap().restored).contains("cost: 30"));
    }
}
