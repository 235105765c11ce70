//! A handout is what a report for a customer says, whatever format it is written in.

use super::design;
use super::plain::Plain;
use super::planning::{self, Style};
use super::results::{self, Regime, Results};
use super::{chart, cuts as cut_report, drawing, opening, operation};
use crate::analysis::ranking;
use crate::analysis::shares;
use crate::analysis::{Study, cuts, sites, sources, verdict};
use crate::engine::{Measure, Outcome};
use crate::error::{Error, Result, UnlessTooLarge};
use crate::model::{Arrangement, System};
use crate::number::{Wide, format};
use crate::project::Project;
use crate::scenario::Node;
use crate::scenario::address;
use crate::scenario::build::model_alone;
use crate::scenario::costs;
use crate::scenario::difference::{self, Difference};
use crate::scenario::emit;
use crate::text::{listed, printable};

const LISTED: usize = 10;
const MOST_SITES: usize = 40;
/// If a system has no small cuts, the search goes on up to this order.
const HIGHEST_ORDER: usize = 8;
/// So many sections share a time limit.
const SECTIONS: usize = 6;
/// A section that tightens several bounds in turn may run over its share by this factor.
const LEEWAY: u32 = 3;
const DIGITS: usize = 6;
const OVERLAP: &str =
    "Parts that back each other up share their outages, so these add up to more than 100%.";
const SHARES: &str = "A row's share is the part of the downtime that would go if it never failed.";
/// At most so many differences from the baseline are listed.
const MOST_CHANGES: usize = 100;

pub enum Piece {
    Title(String),
    /// The answer stands out.
    Lead(String),
    Heading(&'static str),
    Paragraph(String),
    List(Vec<String>),
    /// A table's first row is its header.
    Table(Vec<Vec<String>>),
    /// A picture has its name among the report's files, and its SVG.
    Picture(&'static str, String),
    Source(String),
}

pub struct Baseline {
    pub name: String,
    /// Its results are in the model's unit of time.
    pub outcome: Outcome,
    pub root: Node,
}

/// A report needs this besides the study.
pub struct Brief<'a> {
    pub project: &'a Project,
    /// The report has this title if the scenario has no name.
    pub title: String,
    /// A reader must know these notes beside the scenario.
    pub remarks: Vec<String>,
    pub baseline: Option<Baseline>,
    /// The sites must reach these nodes, or else the first terminal.
    pub to: Option<&'a str>,
    /// The report recommends a design, and only then has prices and options.
    pub has_design: bool,
}

/// Every report has these words near its start.
pub const DATELINE: &str = "Availability report of";
pub const PICTURES: [&str; 3] = ["system", "chart", "front"];

pub fn pieces(study: &Study, brief: &Brief) -> Result<Vec<Piece>> {
    let model = study.model;
    let evaluator = study.evaluator;
    let control = study.control;
    let _time = control.sharing_deadline(SECTIONS);
    let results = Results::of(study, false)?;
    let ranked = study.before_deadline(LEEWAY, |study| shares::costliest(study, LISTED));
    let weakest = ranked.as_deref().unwrap_or_default();
    let is_bounded =
        results.outcome.bounds.is_some() || weakest.iter().any(ranking::Ranked::is_bounded);
    let caveats = results::caveats(evaluator, control)?
        .into_iter()
        .chain(is_bounded.then(|| results::BOUNDED.into()));
    let remarks = brief
        .remarks
        .iter()
        .cloned()
        .chain(model.warnings())
        .chain(caveats);
    let plain = Plain {
        outcome: &results.outcome,
        regime: results.regime,
        unit: model.time_unit,
        verdicts: &verdict::all(study)?,
    };
    let mut sentences = plain.sentences();
    let sources = study
        .before_deadline(LEEWAY, sources::of)
        .unless_too_large()?;
    sentences.extend(sources.and_then(|shares| operation::sentence(&shares)));
    let rest = sentences.split_off(plain.verdicts.len().max(1));
    sentences.extend(super::uncertainty::after_the_verdict(brief.project, study)?);
    let mut pieces: Vec<Piece> = vec![
        Piece::Title(model.name.clone().unwrap_or(brief.title.clone())),
        Piece::Paragraph(format!("{DATELINE} {}.", opening::date())),
        Piece::Lead(sentences.join(" ")),
    ];
    pieces.extend((!rest.is_empty()).then(|| Piece::Paragraph(rest.join(" "))));
    pieces.extend(brief.project.time.as_ref().map(|time| {
        Piece::Paragraph(format!(
            "That time is {time} {} after a start with every part working.",
            model.time_unit.symbol()
        ))
    }));
    pieces.extend(terminals(&model.system).map(Piece::Paragraph));
    pieces.extend(remarks.map(|remark| Piece::Paragraph(format!("Note: {remark}."))));
    let costliest = ranked
        .as_ref()
        .map_err(Error::clone)
        .and_then(|_| study.before_deadline(LEEWAY, |study| cost_pieces(study, weakest)));
    pieces.extend(section("What costs the most downtime", costliest)?);
    if let Some((_, budget)) = verdict::budget(study.targets())
        && results.regime == Regime::Steady
    {
        let chances = study.before_deadline(1, |study| opening::chances(study, &budget));
        pieces.extend(section(
            "The chance of missing the agreement",
            chances.map(|all| vec![Piece::List(all)]),
        )?);
    }
    if brief.has_design {
        let advice = study.before_deadline(LEEWAY, |study| design::advice(study, brief));
        pieces.extend(section("What to buy", advice)?);
    }
    let disclosed = |root: &Node| {
        if brief.has_design {
            root.clone()
        } else {
            costs::left_out(root)
        }
    };
    let root = &disclosed(&brief.project.document.root);
    let mut new_links = Vec::new();
    if let Some(Baseline {
        name,
        outcome,
        root: theirs,
    }) = &brief.baseline
    {
        let assigned = address::written(
            &brief.project.document.root,
            &brief.project.assignment.params,
        )?;
        let changes = difference::between(&disclosed(theirs), &disclosed(&assigned));
        new_links.extend(
            changes
                .iter()
                .filter_map(|change| change.new_link(&["system".into()])),
        );
        let mut lines = Vec::from_iter(changes.iter().take(MOST_CHANGES).map(Difference::text));
        lines.extend(
            (changes.len() > MOST_CHANGES).then(|| "More differ than are listed here".into()),
        );
        let how = if lines.is_empty() {
            "No row or field differs."
        } else {
            "This model differs from it as follows."
        };
        pieces.extend([
            Piece::Heading("Against the baseline"),
            Piece::Paragraph(format!("The baseline is {name}. {how}")),
        ]);
        pieces.extend((!lines.is_empty()).then_some(Piece::List(lines)));
        pieces.push(Piece::Table(comparison(
            outcome,
            &results.outcome,
            Style::of(study, DIGITS),
        )));
    }
    let drawn = drawing::system(&model.system, root, &new_links);
    pieces.extend(drawn.into_iter().flat_map(|svg| {
        [
            Piece::Heading("The system"),
            Piece::Picture(PICTURES[0], svg),
        ]
    }));
    pieces.extend([
        Piece::Heading("Assumptions"),
        Piece::List(assumptions(&model.system, results.regime)),
        Piece::Heading("Results"),
        Piece::Paragraph(format!(
            "{}.",
            results::heading(model, brief.project.time.as_ref())
        )),
        Piece::Table(
            [
                vec![vec!["Measure".into(), "Value".into()]],
                results.rows_to(DIGITS, model.time_unit),
            ]
            .concat(),
        ),
    ]);
    if !matches!(model.system.kind.arrangement(), Arrangement::Matrix(_)) {
        pieces.extend(section(
            "What cuts the service",
            study.before_deadline(1, |study| cut_pieces(study, &results.outcome)),
        )?);
    }
    let is_short_strip = matches!(model.system.kind.arrangement(), Arrangement::Strip(_))
        && model.system.table.cells() <= drawing::MOST_CELLS;
    if model.system.as_graph().is_some() || is_short_strip || brief.to.is_some() {
        let found = match study.before_deadline(LEEWAY, |study| site_pieces(study, brief.to)) {
            Err(error) if brief.to.is_some() && !error.is_too_large() => return Err(error),
            found => found,
        };
        pieces.extend(section("Sites", found)?);
    }
    let table = |weakest: &Vec<ranking::Ranked>| {
        let line = |row: &ranking::Ranked| Some(vec![row.label.clone(), row.share?.text()]);
        let header = vec!["Row".into(), "Share of the downtime".into()];
        let rows = [header].into_iter().chain(weakest.iter().filter_map(line));
        vec![
            Piece::Paragraph(SHARES.into()),
            Piece::Table(rows.collect()),
        ]
    };
    pieces.extend(section(
        "Weakest parts",
        ranked.as_ref().map(table).map_err(Error::clone),
    )?);
    let chart = study.before_deadline(LEEWAY, |study| {
        chart::of(study, brief.project, weakest.first())
    });
    let picture =
        |svg: Option<String>| Vec::from_iter(svg.map(|svg| Piece::Picture(PICTURES[1], svg)));
    pieces.extend(section("Chart", chart.map(picture))?);
    // The text is written afresh, as the file's comments and `x-` keys are not for its readers.
    let source = emit::document(&model_alone(root));
    let lines = Vec::from_iter(source.lines().map(printable));
    pieces.extend([Piece::Heading("Model"), Piece::Source(lines.join("\n"))]);
    Ok(pieces)
}

/// Makes a section. One that cannot be computed says so, and the rest of the report still stands.
fn section(heading: &'static str, content: Result<Vec<Piece>>) -> Result<Vec<Piece>> {
    let content = content.or_else(|error: Error| {
        if error.is_cancelled() {
            Err(error)
        } else {
            Ok(vec![Piece::Paragraph(format!(
                "Left out: {}.",
                error.cause_without_advice()
            ))])
        }
    })?;
    let heading = (!content.is_empty()).then_some(Piece::Heading(heading));
    Ok(heading.into_iter().chain(content).collect())
}

fn cost_pieces(study: &Study, weakest: &[ranking::Ranked]) -> Result<Vec<Piece>> {
    let (costs, overlap) = opening::costs(study, weakest)?;
    let list = (!costs.is_empty()).then_some(Piece::List(costs));
    Ok(list
        .into_iter()
        .chain(overlap.then(|| Piece::Paragraph(OVERLAP.into())))
        .collect())
}

fn terminals(system: &System) -> Option<String> {
    let graph = system.as_graph()?;
    let names: Vec<&str> = graph
        .terminals
        .iter()
        .map(|&node| graph.nodes[node].as_str())
        .collect();
    let which = if names.len() == graph.nodes.len() {
        "all the nodes"
    } else {
        "these terminals"
    };
    Some(format!(
        "The service is up while {which} are up and connected: {}.",
        listed(&names, 60)
    ))
}

fn assumptions(system: &System, regime: Regime) -> Vec<String> {
    let systems = system.with_blocks();
    let mut shared = Vec::new();
    for (owner, table) in systems
        .iter()
        .filter_map(|owner| Some((owner, owner.shared()?)))
    {
        let place = owner
            .name
            .as_ref()
            .map(|block| format!(" (one in each {block})"));
        let name = |member| table.name_of(&member) + place.as_deref().unwrap_or_default();
        shared.extend(table.members().map(name));
    }
    let commons: Vec<String> = systems
        .iter()
        .flat_map(|system| {
            system
                .table
                .lists
                .commons
                .iter()
                .map(|common| system.name_of_common(common))
        })
        .collect();
    let has_perfect_nodes =
        system.as_graph().is_some() && system.members().count() < system.table.width();
    let mut all: Vec<String> = Vec::new();
    let mut assume = |text: &str| all.push(text.into());
    assume(match regime {
        Regime::Steady => {
            "The results are long-run averages; any one year may be better or worse. \
             A year is 8,760 hours, and a month 730."
        }
        _ => "The results are for one moment after a start with every part working.",
    });
    assume("Each part fails and is repaired at the constant rates that the model below gives it.");
    if shared.is_empty() && commons.is_empty() && !system.has_interacting_units() {
        assume("Parts fail independently: no duct, feed or common cause is shared.");
    } else {
        assume("Parts fail independently, except as follows.");
    }
    if !shared.is_empty() {
        let names = listed(&shared, 30);
        assume(&format!(
            "All that needs a shared part fails with it: {names}."
        ));
    }
    if !commons.is_empty() {
        let names = listed(&commons, 30);
        assume(&format!(
            "A common cause fails all the copies of its row: {names}."
        ));
    }
    assume(
        match (system.has_interacting_units(), system.operations.tests) {
            (true, false) => {
                "In a standby group, repairs wait for its crews. Elsewhere a repair starts at once."
            }
            (true, true) => {
                "In a standby group, repairs wait for its crews. Elsewhere a repair starts once its failure is known."
            }
            (false, false) => "A repair starts at once, however many parts are down.",
            (false, true) => {
                "A repair starts once its failure is known, however many parts are down."
            }
        },
    );
    if system.operations.tests {
        assume(
            "A tested part's failures stay hidden until its next test, unless they are detected. A test takes no time, and finds every failure.",
        );
    }
    assume(if system.operations.failover {
        "When a part with a failover fails, or is lost with something that not all of its group \
         needs, the group is down for that time, whether or not a spare is left. Any other spare \
         takes over at once."
    } else {
        "A spare takes over at once."
    });
    assume(if system.operations.windows {
        "One part is out for maintenance at a time, and its window is kept whatever else has failed."
    } else {
        "No time is counted for maintenance."
    });
    if system.profile().is_some() {
        assume(
            "The demand repeats its profile for ever, whatever has failed, and a rise above what \
             is left starts an outage.",
        );
    }
    if has_perfect_nodes {
        assume("A node without figures of its own never fails.");
    }
    if system.as_graph().is_some() {
        assume(
            "Any working path serves, in both directions and whatever its capacity, with no time \
             to reroute.",
        );
    }
    all
}

fn comparison(baseline: &Outcome, now: &Outcome, style: Style) -> Vec<Vec<String>> {
    let row = |measure: Measure| {
        let values = match measure {
            Measure::Availability | Measure::Nines => None,
            _ => measure.of(baseline).zip(measure.of(now)),
        };
        let change = values.and_then(|(old, new): (Wide, Wide)| {
            let relative = (new - old).ratio(old)?;
            let factor = new.ratio(old).filter(|factor| factor.is_finite())?;
            let is_sure =
                relative.abs().to_f64() > 100.0 * (measure.error(baseline) + measure.error(now));
            Some(if is_sure {
                format::change(relative, factor)
            } else if baseline.bounds.or(now.bounds).is_some() {
                "unsure".into()
            } else {
                "none".into()
            })
        });
        let value =
            |outcome: &Outcome| results::with_unit(measure, outcome, style.digits, style.unit);
        vec![
            style.regime.label(measure).into(),
            value(baseline),
            value(now),
            change.unwrap_or_default(),
        ]
    };
    let header = ["Measure", "Baseline", "This model", "Change"]
        .map(String::from)
        .into();
    [header]
        .into_iter()
        .chain(style.regime.measures().map(row))
        .collect()
}

fn cut_pieces(study: &Study, whole: &Outcome) -> Result<Vec<Piece>> {
    let mut found = cuts::lines(study, Some(cuts::USUAL_ORDER), LISTED)?;
    for order in cuts::USUAL_ORDER + 1..=HIGHEST_ORDER {
        if !found.by_order.is_empty() {
            break;
        }
        // If this order is out of reach, the report still says that there are no smaller cuts.
        let more = study.within(study.control.time() / 5, |study| {
            cuts::lines(study, Some(order), LISTED)
        });
        match more.unless_too_large()?.flatten() {
            Some(more) => found = more,
            None => break,
        }
    }
    let whole: &Outcome = &match found.peak {
        Some(_) => study.evaluator.at_peak().outcome(study.control)?,
        None => *whole,
    };
    let meaning = "A cut is a set of parts that bring the service down if they are all down at once, and its order is their number. The likeliest come first.";
    let tables = [
        cut_report::rows(&found, whole, study.model.time_unit, DIGITS),
        cut_report::order_rows(&found, whole, DIGITS),
    ];
    let summary = Piece::Paragraph(format!(
        "{meaning} {}",
        cut_report::summary(&found, whole, DIGITS)
    ));
    Ok([summary]
        .into_iter()
        .chain(
            tables
                .into_iter()
                .filter(|rows| rows.len() > 1)
                .map(Piece::Table),
        )
        .collect())
}

fn site_pieces(study: &Study, to: Option<&str>) -> Result<Vec<Piece>> {
    let to = to.map_or_else(|| sites::first_terminal(study, None), |to| Ok(to.into()))?;
    let found = sites::sites(study, None, Some(&to))?;
    let which = if found.all.len() > MOST_SITES {
        format!("These are the worst {MOST_SITES}.")
    } else {
        "The worst come first.".into()
    };
    Ok(vec![
        Piece::Paragraph(format!("{} {which}", planning::site_summary(&found))),
        Piece::Table(planning::site_rows(
            &found,
            None,
            Style::of(study, DIGITS),
            MOST_SITES,
        )),
    ])
}
