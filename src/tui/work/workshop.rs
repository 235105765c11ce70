//! How each question is answered.

use std::sync::Arc;

use super::{Answer, ChartSpec, Subject, Summary, Want};
use crate::analysis::curve::{self, Axis, Range};
use crate::analysis::importance;
use crate::analysis::ladder::{self, Elasticities};
use crate::analysis::pinned::Pinned;
use crate::analysis::solve::{self, Unknown};
use crate::analysis::{Study, lifetime};
use crate::control::Control;
use crate::engine::{Compiler, Evaluator};
use crate::error::{Error, Result, Within};
use crate::model::Model;
use crate::number::{Dimension, Exact};
use crate::report::growth::GrowthReport;
use crate::report::results::{self, Regime, Results};
use crate::scenario::Document;
use crate::scenario::build::Figure;
use crate::tui::sheet::Sheet;

const SPARKLINE_POINTS: usize = 32;
const CHART_POINTS: usize = 61;
/// How many of the weakest parts are listed.
const RANKED: usize = 200;

/// A subject, built and compiled.
pub struct Loaded {
    pub document: Document,
    model: Model,
    evaluator: Arc<Evaluator>,
    pub time: Option<Exact>,
}

pub struct Workshop {
    compiler: Compiler,
    elasticities: Option<Arc<Elasticities>>,
    /// Kept because it stays the same while the model is edited.
    baseline: Option<(Subject, Loaded)>,
}

impl Workshop {
    pub fn new(budget: usize) -> Workshop {
        Workshop {
            compiler: Compiler::new(budget),
            elasticities: None,
            baseline: None,
        }
    }

    pub fn load(&self, subject: &Subject, control: &Control) -> Result<Loaded> {
        let mut document = subject.typing.as_ref().map_or_else(
            || Ok(subject.document.clone()),
            |text| Document::parse(text.to_string()),
        )?;
        for forced in &subject.forced {
            let mut sheet = Sheet::new(
                document.root.clone(),
                forced.home.clone(),
                &forced.tab,
                Figure::P,
            );
            sheet.write(
                forced.row,
                forced.column,
                if forced.perfect { "p=1" } else { "p=0" },
            )?;
            document = document.with_root(sheet.root);
        }
        let model = document.model(&[], control)?;
        let time = subject
            .time
            .as_ref()
            .map(|time| time.value(Dimension::Time, model.time_unit))
            .transpose()?;
        let evaluator =
            self.compiler
                .prepare(&model.system, time.as_ref().map(Exact::to_wide), control)?;
        Ok(Loaded {
            document,
            model,
            evaluator,
            time,
        })
    }

    pub fn study<T>(
        &self,
        loaded: &Loaded,
        control: &Control,
        work: impl FnOnce(&Study) -> Result<T>,
    ) -> Result<T> {
        let rebuild = |name: &str, value: &Exact| {
            loaded
                .document
                .model(&[(name.into(), value.clone().into())], control)
        };
        work(&Study {
            model: &loaded.model,
            evaluator: &loaded.evaluator,
            rebuild: &rebuild,
            compiler: &self.compiler,
            control,
        })
    }

    pub fn answer(&mut self, loaded: &Loaded, want: &Want, control: &Control) -> Result<Answer> {
        let Loaded {
            model, evaluator, ..
        } = loaded;
        let sample = |axis: &Axis, points: usize| {
            self.study(loaded, control, |study| {
                curve::sample(study, axis, None, points)
            })
        };
        Ok(match want {
            Want::Summary => Answer::Summary(summary(loaded, control)?),
            &Want::Pin((cell, slot)) => {
                let member = model
                    .system
                    .member(cell, slot)
                    .ok_or_else(|| Error::new("this node is perfect; give it a figure"))?;
                Answer::Pin {
                    pinned: Pinned::new(evaluator, cell, slot, control)?,
                    chance: evaluator.chance(member.part()),
                    label: model.system.label_of(&member),
                }
            }
            Want::Sparkline => Answer::Curve(sample(
                &if evaluator.system.is_never_repaired() && loaded.time.is_none() {
                    Axis::Time
                } else {
                    Axis::N
                },
                SPARKLINE_POINTS,
            )?),
            &Want::Ranking(by) => {
                Answer::Ranking(importance::ranked(evaluator, by, RANKED, control)?)
            }
            Want::Lifetime => Answer::Lifetime(lifetime::mean_time_to_failure(
                evaluator,
                model.system.table.cells(),
                &self.compiler,
                control,
            )?),
            Want::Chart(spec) => Answer::Curve(self.study(loaded, control, |study| {
                curve::sample(study, &spec.axis, Some(&range(study, spec)?), CHART_POINTS)
            })?),
            Want::Growth => {
                let steady = self.study(loaded, control, |study| study.at(None))?;
                let report = GrowthReport::new(&steady, model.time_unit, control)?;
                let curve = self.study(loaded, control, |study| {
                    curve::sample(
                        &Study {
                            evaluator: &steady,
                            ..*study
                        },
                        &Axis::N,
                        None,
                        CHART_POINTS,
                    )
                })?;
                if report.ladder.is_some() && self.elasticities.is_none() {
                    self.elasticities = Some(Arc::new(ladder::elasticity_curves(
                        &self.compiler,
                        control,
                    )?));
                }
                let elasticities = self
                    .elasticities
                    .clone()
                    .filter(|_| report.ladder.is_some());
                Answer::Growth(Box::new(report), curve, elasticities)
            }
            Want::Solve(unknown, target) => {
                let solution = self.study(loaded, control, |study| {
                    solve::solve(study, &Unknown::parse(unknown, study)?, target)
                })?;
                let results = Results {
                    outcome: solution.trial.outcome,
                    ..summary(loaded, control)?.results
                };
                Answer::Solved {
                    sentence: results::answer(&solution, target, model),
                    unknown: solution.unknown,
                    value: solution.trial.value,
                    results,
                }
            }
            Want::Exact => Answer::Lines(
                results::exact_rows(&evaluator.exact(control)?)
                    .into_iter()
                    .map(|(label, value)| format!("{label} = {value}"))
                    .collect(),
            ),
            Want::Baseline(document, chart) => self
                .baseline(loaded, document, chart.as_ref(), control)
                .within("the baseline")?,
        })
    }

    fn baseline(
        &mut self,
        current: &Loaded,
        document: &Document,
        chart: Option<&ChartSpec>,
        control: &Control,
    ) -> Result<Answer> {
        // The two may count time in different units, so the baseline's results are converted.
        let ours = current.model.time_unit;
        let theirs = crate::scenario::build::Scope::read(&document.root, &[])?.unit;
        let stretch = ours.measured_in(theirs);
        let subject = Subject {
            document: document.clone(),
            time: current
                .time
                .as_ref()
                .map(|time| time.times(&stretch).into()),
            ..Subject::default()
        };
        let (subject, loaded) = match self
            .baseline
            .take()
            .filter(|(kept, _)| kept.is_same(&subject))
        {
            Some(kept) => kept,
            None => self
                .load(&subject, control)
                .map(|loaded| (subject, loaded))?,
        };
        let convert = |outcome: &mut crate::engine::Outcome| {
            outcome.frequency = outcome
                .frequency
                .map(|frequency| frequency * stretch.to_wide())
        };
        let answer = || {
            let mut summary = summary(&loaded, control)?;
            convert(&mut summary.results.outcome);
            let Some(spec) = chart else {
                return Ok(Answer::Baseline(summary, None));
            };
            let scale = match &spec.axis {
                Axis::Time => stretch.clone(),
                Axis::Param(name)
                    if current
                        .model
                        .param(name)
                        .is_ok_and(|param| param.used_as == Some(Dimension::Time)) =>
                {
                    stretch.clone()
                }
                Axis::Param(name)
                    if current
                        .model
                        .param(name)
                        .is_ok_and(|param| param.used_as == Some(Dimension::Rate)) =>
                {
                    stretch.reciprocal()
                }
                _ => Exact::ONE,
            };
            let curve = self
                .study(current, control, |study| range(study, spec))
                .and_then(|range| {
                    let range = Range {
                        low: range.low.times(&scale),
                        high: range.high.times(&scale),
                        ..range
                    };
                    self.study(&loaded, control, |study| {
                        curve::sample(study, &spec.axis, Some(&range), CHART_POINTS)
                    })
                });
            control.check()?;
            let mut curve = curve.ok();
            for (x, outcome) in curve.iter_mut().flat_map(|curve| &mut curve.points) {
                *x = x.over(&scale);
                outcome.iter_mut().for_each(convert);
            }
            Ok(Answer::Baseline(summary, curve))
        };
        let answer = answer();
        self.baseline = Some((subject, loaded));
        answer
    }
}

fn range(study: &Study, spec: &ChartSpec) -> Result<Range> {
    let Some((ends, by_ratio)) = &spec.range else {
        return curve::usual_range(study, &spec.axis);
    };
    let [one, other] = ends
        .each_ref()
        .map(|end| end.in_unit(study.model.time_unit));
    Ok(Range {
        low: one.clone().min(other.clone()),
        high: one.max(other),
        by_ratio: *by_ratio,
    })
}

fn summary(
    Loaded {
        model, evaluator, ..
    }: &Loaded,
    control: &Control,
) -> Result<Summary> {
    let system = &model.system;
    Ok(Summary {
        results: Results {
            outcome: evaluator.outcome(control)?,
            components: system.components,
            regime: Regime::of(evaluator),
            exact: None,
            lifetime: None,
        },
        description: system.describe(),
        unit: model.time_unit,
        params: model.params.clone(),
        has_n: system.n().is_some(),
        has_k: system.k().is_some(),
        regime_in_time: Regime::in_time(evaluator),
        remarks: model
            .warnings
            .iter()
            .cloned()
            .chain(results::caveat(evaluator))
            .collect(),
    })
}
