//! These commands write tables, curves, formulas and reports to files.

use std::path::{Path, PathBuf};

use super::saving::ask_for_path;
use crate::analysis::formula::Notation;
use crate::analysis::{Study, importance};
use crate::control::Control;

use crate::error::{Error, Result, Within};
use crate::project::Project;
use crate::report::files;
use crate::report::growth::GrowthReport;
use crate::report::handout::{self, Brief};
use crate::report::record::{Field, Record, Stream};
use crate::report::results;
use crate::scenario::{Document, file};
use crate::tui::app::App;
use crate::tui::document::title_of;
use crate::tui::keys::Export;
use crate::tui::layers::question::Question;
use crate::tui::sheet::Sheet;
use crate::tui::views::chart::{Chart, Sweep};
use crate::tui::views::compare::Compare;
use crate::tui::views::sites::SitesView;
use crate::tui::work::Subject;

pub fn ask_where(app: &mut App, what: Export) {
    let ending = match what {
        // The plain name may be that of the imported file.
        Export::Table if app.document.imported_from().is_some() => "-table.csv",
        Export::Table => ".csv",
        Export::Curve => "-curve.csv",
        Export::Importance => "-importance.csv",
        Export::Report { .. } => ".html",
        Export::SymPy => ".py",
        Export::Latex => ".tex",
    };
    let is_a_report = matches!(what, Export::Report { .. });
    let verb = if is_a_report {
        "Report as .html or .md"
    } else {
        "Export to"
    };
    ask_for_path(app, verb, ending, move |app, path| {
        let beside = if is_a_report {
            files::companions(&path)
        } else {
            Vec::new()
        };
        let read = app
            .document
            .path()
            .into_iter()
            .chain(app.document.imported_from());
        let mut checked = files::check_apart(&path, &Vec::from_iter(read.map(PathBuf::as_path)));
        if is_a_report {
            checked = checked.and_then(|()| files::check_replaceable(&path));
        }
        if let Err(error) = checked {
            return app.status.complain(error.to_string());
        }
        let mut paths = [path.clone()].into_iter().chain(beside);
        let Some(taken) = paths.find(|path| path.exists()) else {
            return export(app, what, path);
        };
        let overwrite = move |app: &mut App| {
            export(app, what, path.clone());
            Ok(())
        };
        Question::new(format!("{} exists already.", title_of(&taken)))
            .answer('o', "overwrite it", overwrite)
            .open(app);
    });
}

/// Exports are of the model itself: what-ifs are left out.
fn export(app: &mut App, what: Export, path: PathBuf) {
    let subject = Subject::plain(app.document.current(), app.time.clone());
    let Sheet {
        home, tab, figure, ..
    } = app.tables.sheet().clone();
    let sweep = app.views.get::<Chart>().sweep(app);
    let budget = app.host.environment.budget;
    let effort = app.host.environment.effort;
    let baseline = app.views.get::<Compare>().baseline.clone();
    let to = app
        .views
        .get::<SitesView>()
        .to
        .clone()
        .filter(|to| !to.is_empty());
    let title: String = app.document.stem().into();
    let done = format!("Exported {}", path.display());
    let work = move || {
        file::check_writable(&path)?;
        if what == Export::Table {
            let sheet = Sheet::new(subject.document, home, &tab, figure);
            return file::write(&path, &sheet.delimited(0..sheet.rows(), true, b','));
        }
        let control = Control::with(effort);
        let project = subject.project(None, budget, &control)?;
        project.study(&control, |study| match what {
            Export::Report { has_design } => {
                let time = project.time.as_ref();
                let compared = |(document, name): (Document, String)| {
                    let theirs = Subject::plain(&document, None).project(None, budget, &control)?;
                    theirs
                        .outcome_in(study.model.time_unit, time, &control)
                        .map(|outcome| handout::Baseline {
                            name,
                            outcome,
                            root: document.root,
                        })
                };
                let baseline = baseline.map(compared).transpose().within("the baseline")?;
                let brief = Brief {
                    project: &project,
                    title,
                    remarks: Vec::new(),
                    baseline,
                    to: to.as_deref(),
                    has_design,
                };
                files::save(&handout::pieces(study, &brief)?, &path)
            }
            Export::SymPy => write_formulas(study, Notation::SymPy, &path),
            Export::Latex => write_formulas(study, Notation::Latex, &path),
            _ => write_records(
                study,
                &project,
                (what == Export::Curve).then_some(&sweep),
                &path,
            ),
        })
    };
    app.status.say("Exporting…");
    app.in_quiet(work, |app, ()| {
        app.status.say(done);
        Ok(())
    });
}

fn write_formulas(study: &Study, notation: Notation, path: &Path) -> Result<()> {
    let report = GrowthReport::new(&*study.at(None)?, study.model.time_unit, study.control)?;
    file::write(path, report.export(notation)?.as_bytes())
}

/// Returns the points of a sweep as CSV, or without one the importance of each part.
fn write_records(
    study: &Study,
    project: &Project,
    sweep: Option<&Sweep>,
    path: &Path,
) -> Result<()> {
    let mut bytes = Vec::new();
    let mut stream = Stream::new(&mut bytes, false);
    let mut write = |record: Record| {
        stream
            .write(&record)
            .map_err(|error| Error::new(error.to_string()))
    };
    if let Some(sweep) = sweep {
        let curve = sweep.curve(study, project)?;
        let is_bounded = curve.is_bounded();
        for (x, outcome) in curve.points {
            let mut measures = results::measures(Record::default(), outcome.as_ref());
            if is_bounded {
                measures = results::with_bounds(measures, outcome.as_ref());
            }
            write(measures.led_by(sweep.axis.name(), Field::Given(x)))?;
        }
    } else {
        importance::each(study.evaluator, study.control, |place, importance| {
            write(results::importance_record(
                place.name(),
                importance,
                place.limits(importance),
            ))
        })?;
    }
    stream
        .finish()
        .map_err(|cause| Error::new(cause.to_string()))?;
    file::write(path, &bytes)
}
