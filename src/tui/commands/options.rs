//! These commands make an option from a change that has been tried, and show the table of options.

use super::cursor::show_table;
use crate::error::{Result, bail};
use crate::scenario::grammar::price::{self, COST};
use crate::scenario::options::{self, OPTIONS, SET};
use crate::scenario::{Node, trial};
use crate::tui::app::App;
use crate::tui::layers::prompt::Prompt;
use crate::tui::sheet::Tab;
use crate::tui::views::compare::Compare;

pub fn keep_trial(app: &mut App) -> Result<()> {
    let Some((baseline, _)) = &app.views.get::<Compare>().baseline else {
        bail!(
            "an option is what differs from the baseline; undo the change, pin the model with Space *, and redo it"
        );
    };
    app.model()?;
    let trial = trial::since(&baseline.root, app.document.root())?;
    let title = format!("Name for {}", options::settings_text(&trial.settings));
    let ask_for_price = move |app: &mut App, name: &str| {
        let option = Node::map([
            ("name", name.into()),
            (COST.key, "0".into()),
            (SET.key, trial.settings.clone()),
        ]);
        let restored = trial.restored.clone();
        options::check(
            OPTIONS.of(&with_option(&restored, option.clone())),
            &app.tables.sheet().scope,
        )?;
        let title = format!("Price of {name}, besides that of any parts that it adds");
        Prompt::new(&title, move |app, price| {
            keep(app, &restored, option.with(COST.key, price.into()))
        })
        .open(app);
        Ok(())
    };
    Prompt::new(&title, ask_for_price).open(app);
    Ok(())
}

fn with_option(root: &Node, option: Node) -> Node {
    root.with(
        OPTIONS.key,
        Node::list(OPTIONS.of(root).iter().cloned().chain([option])),
    )
}

fn keep(app: &mut App, restored: &Node, option: Node) -> Result<()> {
    price::read(COST.of(&option), &app.tables.sheet().scope)?;
    app.commit(with_option(restored, option));
    // The next trial starts from here, with any row that this one added.
    let now = app.document.current().clone();
    if let Some((baseline, _)) = &mut app.views.get_mut::<Compare>().baseline {
        *baseline = now;
    }
    app.status
        .say("Kept as an option, and the change is undone; Space H says what to buy");
    Ok(())
}

pub fn toggle_table(app: &mut App) -> Result<()> {
    let sheet = app.tables.sheet();
    match sheet.tab {
        Tab::Options => show_table(app, &sheet.tabs()[0].clone()),
        _ if OPTIONS.of(app.document.root()).len() == 0 => bail!(
            "there is no option yet; pin the model with Space *, try a change, and Space O keeps it"
        ),
        _ => show_table(app, &Tab::Options),
    }
    Ok(())
}
