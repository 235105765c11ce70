//! These settings of the preview are for the file as a whole.

use super::session::Session;
use crate::error::Result;
use crate::number::Quantity;
use crate::scenario::Node;
use crate::scenario::import::{self, Account, DecimalMark, Options, Role, Subject};
use crate::tui::app::App;
use crate::tui::layers::picker::{Picker, item};
use crate::tui::layers::prompt::Prompt;

#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Sheet,
    Kind,
    K,
    Repair,
    Edge,
    Node,
    Cuts,
    Terminals,
    Pieces,
    Opposites,
    Shared,
    Decimal,
}

const KINDS: [&str; 4] = ["series", "parallel", "k-out-of-n", "consecutive"];

/// Spells the figures as the command line takes them.
fn typed(figures: &Node) -> Option<String> {
    let pairs = figures.entries().iter();
    let pairs = pairs.map(|(key, value)| format!("{key}={}", value.as_text().unwrap_or_default()));
    Some(Vec::from_iter(pairs).join(",")).filter(|text| !text.is_empty())
}

impl Setting {
    /// Returns the settings that apply to this kind of file.
    pub fn all(account: &Account, options: &Options) -> Vec<Setting> {
        use Setting::{
            Cuts, Decimal, Edge, K, Kind, Node, Opposites, Pieces, Repair, Shared, Sheet, Terminals,
        };
        let table = account.tables.first();
        let is_of = |subject| {
            table.is_some_and(|table| table.subject == subject) && options.pasted_into.is_none()
        };
        let is_list = is_of(Subject::Parts);
        let is_network = is_of(Subject::Links);
        let applies = |setting: &Setting| match setting {
            Sheet => account.sheets.len() > 1,
            Repair => table.is_some(),
            Shared => account
                .tables
                .iter()
                .any(|table| table.with_role(Role::Needs).is_some()),
            Decimal => {
                table.is_some_and(|table| !table.is_of_graph)
                    || account.question == Some(import::ImportQuestion::Decimal)
            }
            Opposites => table.is_some_and(|table| table.with_role(Role::From).is_some()),
            // A setting that has a value stays in sight, so that it can be cleared.
            Kind | K if setting.value(account, options).is_some() => true,
            Edge | Node | Cuts | Terminals | Pieces
                if setting.value(account, options).is_some() =>
            {
                true
            }
            Kind => is_list,
            K => options
                .kind
                .as_deref()
                .is_some_and(|kind| KINDS[2..].contains(&kind)),
            Edge | Node | Cuts | Terminals | Pieces => is_network,
        };
        let all = [
            Sheet, Kind, K, Repair, Edge, Node, Cuts, Terminals, Pieces, Opposites, Shared, Decimal,
        ];
        all.into_iter().filter(applies).collect()
    }

    /// Returns the setting's label, and the text for its default.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Setting::Sheet => ("sheet or graph", "?"),
            Setting::Kind => ("kind", KINDS[0]),
            Setting::K => ("k", "?"),
            Setting::Repair => ("repair time", "-"),
            Setting::Edge => ("links", "-"),
            Setting::Node => ("nodes", "perfect"),
            Setting::Cuts => ("cuts/1000km/y", "-"),
            Setting::Terminals => ("terminals", "all"),
            Setting::Pieces => ("pieces", "all"),
            Setting::Opposites => ("opposite links", "auto"),
            Setting::Shared => ("shared parts", "-"),
            Setting::Decimal => ("decimal", "auto"),
        }
    }

    pub fn value(self, account: &Account, options: &Options) -> Option<String> {
        match self {
            Setting::Sheet => account.sheet.map(|sheet| account.sheets[sheet].clone()),
            Setting::Kind => options.kind.clone(),
            Setting::K => options.k.clone(),
            Setting::Repair => options.repair.clone(),
            Setting::Edge => typed(&options.edge),
            Setting::Node => typed(&options.node),
            Setting::Shared => options
                .shared
                .first()
                .and_then(|(_, figures)| typed(figures)),
            Setting::Cuts => options.cuts.clone(),
            Setting::Terminals => options.terminals.clone(),
            Setting::Pieces => options.largest_part.then(|| "largest".into()),
            Setting::Opposites => options.keep_opposites.then(|| "both count".into()),
            Setting::Decimal => options
                .decimal
                .map(|mark| format!("{mark:?}").to_lowercase()),
        }
    }

    /// Sets the option from what the user has typed or picked. An empty text clears it.
    fn set(self, options: &mut Options, text: &str) -> Result<()> {
        let given = Some(text.to_string()).filter(|text| !text.is_empty());
        let figures = |text: &str| {
            if text.is_empty() {
                Ok(Node::Null)
            } else {
                import::figures(text)
            }
        };
        match self {
            Setting::Sheet => {
                // Choices about one sheet's rows and columns do not hold for another sheet.
                options.columns.clear();
                options.ignore_rest = false;
                options.header = None;
                options.retyped.clear();
                options.skip.clear();
                options.keep.clear();
                options.sheet = given;
            }
            Setting::Kind => {
                if !KINDS[2..].contains(&text) {
                    options.k = None;
                }
                options.kind = given.filter(|kind| kind != KINDS[0]);
            }
            Setting::K => options.k = given,
            Setting::Repair => {
                options.repair = given.as_deref().map(import::repair_time).transpose()?
            }
            Setting::Edge => options.edge = figures(text)?,
            Setting::Node => options.node = figures(text)?,
            Setting::Cuts => {
                given.as_deref().map(Quantity::parse).transpose()?;
                options.cuts = given;
            }
            Setting::Shared => {
                options.shared = Vec::from_iter(
                    given
                        .map(|text| figures(&text))
                        .transpose()?
                        .map(|own| (None, own)),
                )
            }
            Setting::Terminals => options.terminals = given,
            Setting::Pieces => options.largest_part ^= true,
            Setting::Opposites => options.keep_opposites ^= true,
            Setting::Decimal => {
                options.decimal = [DecimalMark::Point, DecimalMark::Comma]
                    .into_iter()
                    .zip(["point", "comma"])
                    .find_map(|(mark, word)| text.starts_with(word).then_some(mark));
            }
        }
        Ok(())
    }

    /// Opens a dialog that changes the setting.
    pub fn edit(self, app: &mut App, session: &Session) -> Result<()> {
        let reading = session.reading();
        let own = session.clone();
        let now = self
            .value(&reading.account, &session.state().options)
            .unwrap_or_default();
        let set = move |app: &mut App, text: &str| {
            let mut options = own.state().options.clone();
            self.set(&mut options, text)?;
            own.change(app, |old| *old = options);
            Ok(())
        };
        let (title, choices): (&str, Vec<String>) = match self {
            Setting::Pieces | Setting::Opposites => return set(app, ""),
            Setting::Sheet => ("Which to read", reading.account.sheets.clone()),
            Setting::Kind => ("How the parts are arranged", KINDS.map(String::from).into()),
            Setting::Decimal => {
                let marks = [
                    "point: 45.000 is 45",
                    "comma: 45.000 is 45 thousand",
                    "auto: as the other numbers show",
                ];
                ("The decimal mark", marks.map(String::from).into())
            }
            Setting::K => ("How many parts decide", Vec::new()),
            Setting::Repair => (
                "The repair time of whatever has none, such as 4 h",
                Vec::new(),
            ),
            Setting::Edge => (
                "The figures that links lack, such as p=0.99,mttr=12h",
                Vec::new(),
            ),
            Setting::Node => (
                "The figures that nodes lack, such as mttf=20y,mttr=4h",
                Vec::new(),
            ),
            Setting::Shared => (
                "The figures of each shared part, such as mttf=8y,mttr=24h",
                Vec::new(),
            ),
            Setting::Cuts => ("Cuts per 1,000 km a year, such as 3", Vec::new()),
            Setting::Terminals => (
                "The nodes that must stay connected, with commas between",
                Vec::new(),
            ),
        };
        if choices.is_empty() {
            Prompt::new(title, set).offering(&now).open(app);
            return Ok(());
        }
        let entry = |choice: String| {
            let set = set.clone();
            item(choice.clone(), "", move |app| set(app, &choice))
        };
        Picker::new(title, choices.into_iter().map(entry))
            .starting_at(&now)
            .open(app);
        Ok(())
    }
}
