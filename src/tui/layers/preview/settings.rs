//! These settings of the preview are for the file as a whole.

use super::session::Session;
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::import::{Account, Options, Role, Subject};
use crate::tui::app::App;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::prompt::Prompt;

/// A setting is one of the options of `nubar import`.
pub struct Setting {
    flag: &'static str,
    pub label: &'static str,
    /// This stands in place of a value that has not been given.
    pub unset: &'static str,
    title: &'static str,
    pub value: Option<String>,
}

const KINDS: [&str; 4] = ["series", "parallel", "k-out-of-n", "consecutive"];
const AUTO: &str = "auto";

/// Spells the figures as the command line takes them.
fn typed(figures: &Node) -> Option<String> {
    let pairs = figures.entries().iter();
    let pairs = pairs.map(|(key, value)| format!("{key}={}", value.as_text().unwrap_or_default()));
    Some(Vec::from_iter(pairs).join(",")).filter(|text| !text.is_empty())
}

impl Setting {
    /// Returns the settings that apply to this kind of file. One that has a value stays in sight, so
    /// that it can be cleared.
    pub fn all(account: &Account, options: &Options) -> Vec<Setting> {
        let table = account.tables.first();
        let is_of = |subject| {
            table.is_some_and(|table| table.subject == subject) && options.pasted_into.is_none()
        };
        let (is_list, is_network) = (is_of(Subject::Parts), is_of(Subject::Links));
        let has_needs = account
            .tables
            .iter()
            .any(|table| table.with_role(Role::Needs).is_some());
        let has_k = options
            .kind
            .as_deref()
            .is_some_and(|kind| KINDS[2..].contains(&kind));
        let has_sheets = account.sheets.len() > 1;
        let sheet = account
            .sheet
            .filter(|_| has_sheets)
            .map(|sheet| account.sheets[sheet].clone());
        let shared = options
            .shared
            .first()
            .and_then(|(_, figures)| typed(figures));
        let opposites = options
            .keeps_opposites
            .map(|keeps| if keeps { "both count" } else { "are one" }.into());
        let decimal = options
            .decimal
            .map(|mark| format!("{mark:?}").to_lowercase());
        let usual_kind = if options.demand.is_some() {
            "capacity"
        } else {
            KINDS[0]
        };
        let demand = options.demand.as_ref().map(|demand| demand.name().into());
        #[rustfmt::skip]
        let all = [
            (has_sheets, "sheet", "sheet or graph", "?", "Which to read", sheet),
            (is_list, "kind", "kind", usual_kind, "How the parts are arranged", options.kind.clone()),
            (has_k, "k", "k", "?", "How many parts decide", options.k.clone()),
            (table.is_some(), "repair", "repair time", "-", "The repair time of whatever has none, such as 4 h", options.repair.clone()),
            (is_list, "demand", "demand", "-", "What the capacities must meet: a value, or a file of loads", demand),
            (false, "at", "at", "-", "The moment of the mission, such as 8760 h", options.moment.clone()),
            (false, "step", "step", "-", "How long each load lasts, such as 1 h", options.step.clone()),
            (options.has_loads(), "scale", "scale", "1", "What each load is multiplied by", options.scale.clone()),
            (is_network, "edge", "links", "-", "The figures that links lack, such as p=0.99,mttr=12h", typed(&options.edge)),
            (is_network, "node", "nodes", "perfect", "The figures that nodes lack, such as mttf=20y,mttr=4h", typed(&options.node)),
            (is_network, "cuts", "cuts/1000km/y", "-", "Cuts per 1,000 km a year, such as 3", options.cuts.clone()),
            (is_network, "terminals", "terminals", "all", "The nodes that must stay connected, with commas between", options.terminals.clone()),
            (is_network, "largest-part", "pieces", "all", "", options.largest_part.then(|| "largest".into())),
            (is_network, "keep-opposites", "opposite links", AUTO, "", opposites),
            (has_needs, "shared", "shared parts", "-", "The figures of each shared part, such as mttf=8y,mttr=24h", shared),
            (table.is_some_and(|table| !table.is_of_graph), "decimal", "decimal", AUTO, "The decimal mark", decimal),
        ];
        let shown = all
            .into_iter()
            .filter(|(applies, .., value)| *applies || value.is_some());
        shown
            .map(|(_, flag, label, unset, title, value)| Setting {
                flag,
                label,
                unset,
                title,
                value,
            })
            .collect()
    }

    /// Opens a dialog that changes the setting, or switches it.
    pub fn edit(&self, app: &mut App, session: &Session, typed: Option<&str>) -> Result<()> {
        let choices = match self.flag {
            "sheet" => session.reading().account.sheets.clone(),
            "kind" => KINDS.map(String::from).into(),
            "decimal" => ["point", "comma", AUTO].map(String::from).into(),
            _ => Vec::new(),
        };
        let (flag, session) = (self.flag, session.clone());
        let set = move |app: &mut App, text: &str| {
            session.change(app, |options| set(options, flag, text))
        };
        let now = self.value.clone().unwrap_or_default();
        if self.title.is_empty() {
            if typed.is_some() {
                bail!("this takes no text; Space e switches it");
            }
            return set(app, "");
        } else if choices.is_empty() {
            Prompt::new(self.title, set)
                .offering(&now)
                .typed_over(typed)
                .open(app);
            return Ok(());
        }
        let entry = |choice: String| {
            let set = set.clone();
            item(choice.clone(), "", move |app| set(app, &choice))
        };
        Picker::new(self.title, choices.into_iter().map(entry))
            .starting_at(&now)
            .filtered(typed.unwrap_or_default())
            .open(app);
        Ok(())
    }
}

fn set(options: &mut Options, flag: &str, text: &str) -> Result<()> {
    match flag {
        "largest-part" => options.largest_part ^= true,
        "keep-opposites" => {
            options.keeps_opposites = (options.keeps_opposites != Some(true)).then_some(true)
        }
        "decimal" if text == AUTO => options.decimal = None,
        _ => options.set(flag, text)?,
    }
    match flag {
        // What was said of one sheet's rows and columns does not hold for another's.
        "sheet" => options.forget_the_table(),
        "demand" => (options.loads, options.step, options.scale) = Default::default(),
        "kind" if !KINDS[2..].contains(&text) => options.k = None,
        _ => {}
    }
    Ok(())
}
