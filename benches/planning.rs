//! Sites and new links on networks of the Topology Zoo, from file to result.

use std::path::{Path, PathBuf};

use super::wide::run;
use super::{MB, import, saved, show, verdict};

/// The network for all terminals and for its first and last nodes, and the name of the first.
fn imported(topology: &Path) -> ([PathBuf; 2], String) {
    let mut root: serde_yaml::Value = serde_yaml::from_str(&import(topology)).unwrap();
    let all = saved("planning-all.yaml", &serde_yaml::to_string(&root).unwrap());
    let nodes = root["system"]["nodes"].as_sequence().unwrap();
    let name = |node: &serde_yaml::Value| node.get("name").unwrap_or(node).clone();
    let ends = [name(&nodes[0]), name(&nodes[nodes.len() - 1])];
    root["system"]["terminals"] = ends.to_vec().into();
    (
        [
            all,
            saved("planning-pair.yaml", &serde_yaml::to_string(&root).unwrap()),
        ],
        ends[0].as_str().unwrap().into(),
    )
}

pub fn planning() {
    let Some(folder) = std::env::var_os("TOPOLOGY_ZOO") else {
        return println!("  set TOPOLOGY_ZOO to a folder of Internet Topology Zoo files");
    };
    for (name, for_links) in [
        ("Geant2012", Some(1.0)),
        ("Cogentco", Some(20.0)),
        ("Kdl", None),
    ] {
        let ([all, pair], first) = imported(&Path::new(&folder).join(format!("{name}.gml")));
        let one = run("eval", &pair, &[]);
        let sites = run("sites", &pair, &["--to", &first]);
        let verdict_on_sites = match name {
            "Kdl" => verdict(
                "3 s and 1 GB",
                sites.seconds <= 3.0 && sites.peak <= 1024.0 * MB,
            ),
            _ => verdict("10x one pair", sites.seconds <= 10.0 * one.seconds),
        };
        let beside = format!(
            "{:.1}x one pair, peak {:.0} MB {verdict_on_sites}",
            sites.seconds / one.seconds,
            sites.peak / MB
        );
        show(&format!("{name}, all sites"), sites.seconds, &beside);
        for (terminals, file) in [("two terminals", &pair), ("all terminals", &all)] {
            show(
                &format!("{name}, cuts, {terminals}"),
                run("cuts", file, &["--top", "20"]).seconds,
                "",
            );
            if let Some(target) = for_links {
                let links = run("improve", file, &["--top", "20"]);
                let beside = format!(
                    "peak {:.0} MB {}",
                    links.peak / MB,
                    verdict(&format!("{target} s"), links.seconds <= target)
                );
                show(
                    &format!("{name}, every new link, {terminals}"),
                    links.seconds,
                    &beside,
                );
            }
        }
    }
}
