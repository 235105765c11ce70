//! Series, parallel, k-out-of-n and consecutive systems: a list of components.

use compact_str::CompactString;

use super::{Builder, Spec, fields};
use crate::error::{Result, Within, bail};
use crate::model::{Kind, Mode, System, Table};
use crate::scenario::Node;

pub(super) fn build(builder: &mut Builder, node: &Node, kind: &str) -> Result<System> {
    let kind = arrangement(builder, node, kind)?;
    let defaults = Spec::read(node.get("defaults"), &builder.scope).within("defaults")?;
    let (mut table, mut names, mut shared) = (Table::new(1), Vec::new(), None);
    for (index, row) in fields::list(node.get("components")).within("components")? {
        let mut add = || {
            if row.is_null() {
                bail!(
                    "this row is empty; remove it, or write {{}} for a component that takes the defaults"
                );
            }
            let (spec, [name, count]) = Spec::read_with(row, &builder.scope, ["name", "count"])?;
            if let Some(name) = fields::optional_text(name).within("name")? {
                names.resize(index, CompactString::default());
                names.push(name.into());
            }
            let count = builder.count(count, table.cells())?;
            let part = builder.part_or_default(&mut table, &spec, &defaults, &mut shared)?;
            table.add_row(&[part], count, 0);
            Ok(())
        };
        add().within(index).within("components")?;
    }
    System::new(kind, table, names)
}

fn arrangement(builder: &Builder, node: &Node, kind: &str) -> Result<Kind> {
    let k = || builder.scope.count(node.get("k"), 1).within("k");
    let mode = |modes: [Mode; 2], names: [&str; 2]| {
        fields::choice(node.get("mode"), "mode", &names)
            .map(|index| modes[index])
            .within("mode")
    };
    Ok(match kind {
        "k-out-of-n" => {
            fields::read(node, ["kind", "k", "mode", "defaults", "components"])?;
            Kind::OutOf {
                k: k()?,
                mode: mode([Mode::G, Mode::F], ["G", "F"])?,
            }
        }
        "consecutive" => {
            let [.., circular] = fields::read(
                node,
                ["kind", "k", "mode", "defaults", "components", "circular"],
            )?;
            let circular = fields::choice(
                circular,
                "value",
                &["false", "true", "no", "yes", "off", "on"],
            )
            .within("circular")?
                % 2
                == 1;
            Kind::Consecutive {
                k: k()?,
                mode: mode([Mode::F, Mode::G], ["F", "G"])?,
                circular,
            }
        }
        _ => {
            fields::read(node, ["kind", "defaults", "components"])?;
            Kind::OutOf {
                k: 1,
                mode: if kind == "series" { Mode::F } else { Mode::G },
            }
        }
    })
}
