//! Writing tables, curves, formulas and reports to files.

use std::path::PathBuf;

use crossterm::event::KeyCode;

use super::App;
use super::files::title_of;
use super::overlay::{Purpose, Reply};
use crate::analysis::formula::Notation;
use crate::analysis::importance;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::report::growth::GrowthReport;
use crate::report::markdown::Report;
use crate::report::record::{Field, Record, Stream};
use crate::report::results;
use crate::scenario::file;
use crate::tui::keys::Export;
use crate::tui::sheet::Sheet;
use crate::tui::work::{Answer, Subject, Want, Workshop};

impl App {
    pub(super) fn ask_where_to_export(&mut self, what: Export) {
        let ending = match what {
            Export::Table => ".csv",
            Export::Curve => "-curve.csv",
            Export::Importance => "-importance.csv",
            Export::Report => ".md",
            Export::SymPy => ".py",
            Export::Latex => ".tex",
        };
        self.prompt(
            Purpose::Export(what),
            &format!("Export to, in {}", self.folder().display()),
            &format!("{}{ending}", self.stem()),
        );
    }

    pub(super) fn confirm_export(&mut self, what: Export, path: PathBuf) {
        let chart = (what == Export::Report).then(|| Report::chart_path(&path));
        match [path.clone()]
            .into_iter()
            .chain(chart)
            .find(|path| path.exists())
        {
            Some(taken) => self.question(
                format!("{} exists already.", title_of(&taken)),
                vec![(
                    KeyCode::Char('o'),
                    "overwrite it",
                    Reply::Export(what, path),
                )],
            ),
            None => self.export(what, path),
        }
    }

    /// Exports are of the model itself: what-ifs are left out.
    pub(super) fn export(&mut self, what: Export, path: PathBuf) {
        let subject = Subject {
            document: self.document().clone(),
            time: self.views.time.clone(),
            ..Subject::default()
        };
        let Sheet {
            home, tab, figure, ..
        } = self.table.sheet.clone();
        let (chart, budget, target) = (self.chart_spec(), self.environment.budget, path.clone());
        let work = move || {
            if what == Export::Table {
                let sheet = Sheet::new(subject.document.root, home, &tab, figure);
                return file::write(&target, &sheet.delimited(0..sheet.rows(), true, b','));
            }
            let (mut workshop, control) = (Workshop::new(budget), Control::default());
            let loaded = workshop.load(&subject, &control)?;
            let mut bytes = Vec::new();
            let mut stream = Stream::new(&mut bytes, false);
            let mut write = |record: Record| {
                stream
                    .write(&record)
                    .map_err(|error| Error::new(error.to_string()))
            };
            match what {
                Export::Report => {
                    let source = loaded.document.rendered()?.0;
                    return workshop
                        .study(&loaded, &control, |study| {
                            Report::new(study, loaded.time.as_ref(), source.source(), &[])
                        })?
                        .save(&target);
                }
                Export::Importance => workshop.study(&loaded, &control, |study| {
                    importance::each(study.evaluator, &control, &mut |place, weight| {
                        write(results::importance_record(place.name(), weight))
                    })
                })?,
                Export::SymPy | Export::Latex => {
                    let report = workshop.study(&loaded, &control, |study| {
                        GrowthReport::new(&*study.at(None)?, study.model.time_unit, &control)
                    })?;
                    bytes = report
                        .export(if what == Export::Latex {
                            Notation::Latex
                        } else {
                            Notation::SymPy
                        })?
                        .into_bytes();
                }
                _ => {
                    if let Answer::Curve(curve) =
                        workshop.answer(&loaded, &Want::Chart(chart), &control)?
                    {
                        let record = |(x, outcome): &(_, Option<_>)| {
                            results::measures(Record::default(), outcome.as_ref())
                                .led_by(curve.axis.name(), Field::Given(Clone::clone(x)))
                        };
                        curve.points.iter().map(record).try_for_each(write)?;
                    }
                }
            }
            file::write(&target, &bytes)
        };
        self.say("Exporting…");
        self.in_background(work, move |app, ()| -> Result<()> {
            app.say(format!("Exported {}", path.display()));
            Ok(())
        });
    }
}
