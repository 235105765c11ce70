//! The results show the verdict first, then the answer in words, and then the digits, as there is
//! room.

use ratatui::layout::Rect;

use super::measures::{difference, fitting, role_of_change, short_label};
use crate::analysis::verdict::Verdict;
use crate::engine::{Measure, Outcome};
use crate::number::{Ring, TimeUnit, Wide, format};
use crate::report::design::money;
use crate::report::plain::Plain;
use crate::report::results::{Regime, lifetime_text, with_unit};
use crate::scenario::uncertain;
use crate::tui::app::App;
use crate::tui::geometry::{line, split_rows};
use crate::tui::paint::Painter;
use crate::tui::theme::Role;
use crate::tui::views::compare::Pinned;
use crate::tui::work::Against;
use crate::tui::work::queries::Price;
use crate::tui::work::queries::Range;
use crate::tui::work::queries::{FirstFailure, Lifetime, Summarise, Summary};

/// At a time there are no words for the results, so these measures follow A and ν where there is room.
const AT_A_TIME: [Measure; 2] = [Measure::Unavailability, Measure::FailureRate];
/// From this width on, the measures have their full names.
const WIDE: usize = 56;
/// So much room is kept for a change, so that digits do not come and go with it.
const CHANGE: usize = 8;

/// Each line has a priority, and a short pane keeps those that come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Digits,
    Verdict,
    Words,
    Advice,
    Room,
}

struct Line {
    need: Need,
    label: String,
    text: String,
    role: Role,
    change: Option<(String, Role)>,
}

impl Line {
    fn words(need: Need, text: String, role: Role) -> Line {
        Line {
            need,
            label: String::new(),
            text,
            role,
            change: None,
        }
    }
}

struct Shown<'a> {
    app: &'a App,
    summary: &'a Summary,
    outcome: Outcome,
    is_fresh: bool,
    before: Option<Outcome>,
    width: usize,
}

impl Shown<'_> {
    fn regime(&self) -> Regime {
        self.summary.results.regime
    }

    fn label(&self, long: &str, short: &str) -> String {
        match self.width {
            WIDE.. => format!("{long:22} "),
            _ if short.chars().count() == 1 => format!("{short} "),
            _ => format!("{short:13}"),
        }
    }

    fn change(&self, measure: Measure) -> Option<(String, Role)> {
        let before: &Outcome = self.before.as_ref()?;
        let (change, _): (Wide, f64) = difference(measure, before, &self.outcome)?;
        let old: Wide = measure.of(before)?;
        let text: String = if measure == Measure::Availability || old.is_zero() {
            if change.is_negative() { "▼" } else { "▲" }.into()
        } else {
            format::change(change / old, measure.of(&self.outcome)? / old)
        };
        Some((text, role_of_change(measure, change)))
    }

    fn measure(&self, measure: Measure) -> Line {
        let label: String = self.label(
            self.regime().label(measure),
            short_label(measure, self.regime()),
        );
        let room: usize = self.width.saturating_sub(label.len() + CHANGE);
        Line {
            change: self.change(measure),
            label,
            ..Line::words(
                Need::Room,
                fitting(measure, &self.outcome, self.summary.unit, room),
                Role::Text,
            )
        }
    }

    /// Returns the lines for A and ν, with all their sure digits.
    fn digits(&self, words: &[Line]) -> [Line; 2] {
        let is_steady: bool = self.regime() == Regime::Steady;
        let unit: TimeUnit = if is_steady {
            TimeUnit::Year
        } else {
            self.summary.unit
        };
        let outcome: Outcome = self
            .outcome
            .per(unit.measured_in(self.summary.unit).to_wide());
        let line = |measure: Measure, symbol: &str| Line {
            need: Need::Digits,
            text: with_unit(measure, &outcome, 10, unit),
            label: if is_steady {
                self.label(&format!("{} {symbol}", measure.label()), symbol)
            } else {
                self.measure(measure).label
            },
            ..self.measure(measure)
        };
        let mut lines = [
            line(Measure::Availability, "A"),
            line(Measure::Frequency, "ν"),
        ];
        // A change stands beside the words, and here only where those leave it no room.
        let mut changed = words.iter().filter(|line| line.change.is_some());
        let has_room = |line: &Line| {
            line.change
                .as_ref()
                .is_some_and(|(change, _)| line.text.len() + change.chars().count() < self.width)
        };
        if is_steady && changed.all(has_room) {
            lines.iter_mut().for_each(|line| line.change = None);
        } else if is_steady && let Some((text, role)) = self.change(Measure::Downtime) {
            lines[0].change = Some((format!("downtime {text}"), role));
        }
        lines
    }

    /// Returns A and ν with fewer digits, and the change of the downtime, for a pane with much else to say.
    fn digits_on_one_line(&self) -> Line {
        let outcome = self
            .outcome
            .per(TimeUnit::Year.measured_in(self.summary.unit).to_wide());
        let [up, frequency] = [(Measure::Availability, 7), (Measure::Frequency, 3)]
            .map(|(measure, digits)| with_unit(measure, &outcome, digits, TimeUnit::Year));
        let both = format!("{up}  ν {frequency}");
        let text = if both.chars().count() + 2 <= self.width {
            both
        } else {
            up
        };
        Line {
            label: "A ".into(),
            ..Line::words(Need::Digits, text, Role::Text)
        }
    }

    /// Returns the verdicts, worst first.
    fn verdicts(&self) -> Vec<Verdict> {
        let is_current: bool = !self.is_fresh || self.app.answers.is_fresh(&Summarise);
        let judged = |own: &Verdict| {
            if is_current {
                own.clone()
            } else {
                own.against(&self.outcome)
            }
        };
        let mut verdicts: Vec<Verdict> = self.summary.verdicts.iter().map(judged).collect();
        verdicts.sort_by_key(|own| match own.is_met {
            Ok(false) => 0,
            Err(_) => 1,
            Ok(true) => 2,
        });
        verdicts
    }

    fn words(&self) -> Vec<Line> {
        let verdicts: Vec<Verdict> = self.verdicts();
        let plain: Plain = Plain {
            outcome: &self.outcome,
            regime: self.regime(),
            unit: self.summary.unit,
            verdicts: &verdicts,
        };
        let mut lines: Vec<Line> = Vec::new();
        for (index, verdict) in verdicts.iter().enumerate() {
            let role = match verdict.is_met {
                Ok(true) => Role::Better,
                Ok(false) => Role::Worse,
                Err(_) => Role::Weak,
            };
            let need = if index == 0 {
                Need::Verdict
            } else {
                Need::Advice
            };
            lines.push(Line::words(need, plain.headline(verdict, self.width), role));
        }
        lines.extend(self.range());
        if self.regime() != Regime::Steady {
            return lines;
        }
        if verdicts.is_empty() {
            lines.push(Line::words(
                Need::Advice,
                "No target; Space % sets one".into(),
                Role::Faint,
            ));
        }
        let need: Need = if verdicts.is_empty() {
            Need::Verdict
        } else {
            Need::Words
        };
        let mut availability: String = plain.availability();
        if availability.len() > self.width {
            availability = format!("Down {} a year", plain.downtime());
        }
        let mut outages: Option<String> = plain.outages();
        if self.summary.results.operating.delivery.is_some() {
            availability = availability
                .replace("down", "short")
                .replace("Down", "Short");
            outages = outages.map(|own| own.replace("outage", "shortfall"));
        }
        lines.push(Line {
            change: self.change(Measure::Downtime),
            ..Line::words(need, availability, Role::Title)
        });
        lines.push(match outages {
            Some(outages) => Line {
                change: self.change(Measure::Frequency),
                ..Line::words(Need::Words, outages, Role::Text)
            },
            None => Line::words(
                Need::Words,
                "Outages: unknown without MTTRs".into(),
                Role::Faint,
            ),
        });
        if let Some(delivery) = &self.summary.results.operating.delivery
            && self.app.answers.is_fresh(&Summarise)
        {
            let text: String = format!("Not delivered: {} a year", delivery.yearly(3));
            let short: String = format!("Lost: {} a year", delivery.yearly(3));
            lines.push(Line::words(
                Need::Words,
                if text.chars().count() <= self.width {
                    text
                } else {
                    short
                },
                Role::Text,
            ));
        }
        if let Some(peak) = self.summary.results.operating.peak
            && self.app.answers.is_fresh(&Summarise)
        {
            let [mean, peak] =
                [self.outcome.down, peak.value].map(|value| format::rounded(value, 3));
            let ways = [
                format!("U is {mean} on average, and peaks at {peak}"),
                format!("Mean U {mean}, peak {peak}"),
                format!("U {mean}, peak {peak}"),
            ];
            let text = ways
                .iter()
                .find(|text| text.len() <= self.width)
                .unwrap_or(&ways[2]);
            lines.push(Line::words(Need::Verdict, text.clone(), Role::Text));
        }
        if let Some(sources) = &self.summary.sources
            && self.app.answers.is_fresh(&Summarise)
        {
            let fitting = [
                format!("From {sources}"),
                sources.clone(),
                sources
                    .replace("maintenance", "maint.")
                    .replace("failures", "fail."),
                sources
                    .rsplit_once(", ")
                    .map_or("", |(larger, _)| larger)
                    .into(),
            ];
            let text: Option<&String> = fitting.iter().find(|own| own.len() <= self.width);
            lines.push(Line::words(
                Need::Words,
                text.unwrap_or(&fitting[3]).clone(),
                Role::Text,
            ));
        }
        lines
    }

    /// Returns what the uncertain inputs make of the verdict. It catches up behind the other results.
    fn range(&self) -> Option<Line> {
        let answers = &self.app.answers;
        let is_fresh = answers.is_fresh(&Range);
        let (text, role) = match answers.latest::<Range>() {
            _ if !uncertain::has_entries(self.app.document.root()) => return None,
            Some(Err(_)) if answers.is_settled(&Range) => {
                ("! No range; Space Z says why".into(), Role::Weak)
            }
            Some(Ok(ways)) if is_fresh || !ways.is_empty() => {
                let mut marked = ways
                    .iter()
                    .map(|text| format!("{text}{}", if is_fresh { "" } else { " (old)" }));
                (
                    marked.find(|text| text.chars().count() <= self.width)?,
                    Role::Text.unless(!is_fresh, Role::Faint),
                )
            }
            _ => ("Drawing the uncertain inputs…".into(), Role::Faint),
        };
        Some(Line::words(Need::Verdict, text, role))
    }

    /// Returns the line for the mean time to failure, or else for the time to the first failure.
    fn mean_time(&self) -> Option<Line> {
        let answers = &self.app.answers;
        let text = |time: Wide| lifetime_text(time, self.summary.unit);
        if let Some(lifetime) = answers.get::<Lifetime>().copied().flatten() {
            let age: &str = if answers.is_fresh(&Lifetime) {
                ""
            } else {
                " (old)"
            };
            return Some(Line {
                label: self.label("Mean time to failure", "MTTF"),
                ..Line::words(Need::Digits, text(lifetime) + age, Role::Title)
            });
        }
        let is_known: bool = self.app.is_invalid() || answers.is_fresh(&FirstFailure);
        let value: String = match answers.latest::<FirstFailure>() {
            Some(Ok(Some(time))) if is_known => text(*time),
            Some(_) if is_known => "out of reach".into(),
            _ => "…".into(),
        };
        self.summary.has_first_failure.then(|| Line {
            label: self.label("Time to first failure", "First outage"),
            ..Line::words(Need::Words, value, Role::Text)
        })
    }

    /// Returns why the system is down for good, and what to do about it.
    fn doom(&self) -> Option<String> {
        let is_spent: bool = self.summary.regime_in_time == Regime::Unrepaired;
        match &self.summary.stranded {
            _ if !self.outcome.up.is_zero() => None,
            Some(reason) if !self.app.what_ifs.is_empty() => Some(format!("The {reason}")),
            Some(reason) => Some(format!(":largest keeps the largest part. The {reason}")),
            None => (is_spent && self.regime() == Regime::Steady).then(|| {
                "Nothing is repaired, so all fails in the end. Space @ gives R(t).".into()
            }),
        }
    }

    fn lines(&self, height: usize) -> Vec<Line> {
        let mut lines = self.words();
        let [availability, frequency] = self.digits(&lines);
        if self.doom().is_some() {
            lines.retain(|own| own.need == Need::Verdict && !self.summary.verdicts.is_empty());
            lines.push(availability);
            lines.extend(self.mean_time().filter(|own| own.need == Need::Digits));
            return lines;
        }
        let mean_time = self.mean_time();
        let wanted = lines.iter().chain(&mean_time).filter(|line| {
            line.need == Need::Verdict || (line.need < Need::Room && line.role != Role::Faint)
        });
        if wanted.count() + 2 > height && self.regime() == Regime::Steady {
            lines.push(self.digits_on_one_line());
        } else {
            lines.extend([availability, frequency]);
        }
        lines.extend(mean_time);
        if self.regime() != Regime::Steady {
            lines.extend(AT_A_TIME.map(|measure| self.measure(measure)));
        }
        while lines.len() > height
            && let Some((least, _)) = lines.iter().enumerate().max_by_key(|(_, own)| own.need)
        {
            lines.remove(least);
        }
        lines
    }
}

/// Returns the results to compare with: the baseline if there is one, or else those before the last
/// edit.
fn before(app: &App) -> Option<(Outcome, Against)> {
    match Pinned::of(app) {
        Some(pinned) => Some((pinned.outcome(app)?, Against::Baseline)),
        None => app.answers.before(),
    }
}

/// Returns a warning about the results, unless they can be wholly trusted.
fn state(app: &App, outcome: &Outcome, is_fresh: bool) -> Option<(&'static str, Role)> {
    match () {
        () if app.is_invalid() => Some(("! last valid", Role::Error)),
        () if !is_fresh && app.answers.is_halted(&Summarise) => Some(("! out of date", Role::Weak)),
        () if !is_fresh => Some(("updating…", Role::Weak)),
        () => outcome
            .bounds
            .map(|_| (app.answers.bounded_mark(&Summarise), Role::Weak)),
    }
}

pub fn draw(painter: &mut Painter, app: &App, pane: Rect) {
    let title: &str = match () {
        () if app.what_ifs.count(app.tables.sheet()) > 0 => "What if",
        () if !app.tables.trail().is_empty() => "Whole system",
        () => "Results",
    };
    let area: Rect = painter.pane(pane, title, false);
    if let Some(advice) = app.awaited() {
        painter.paragraph(area, &advice, Role::Text);
        return;
    }
    let Some(((outcome, is_fresh), summary)) = app.answers.outcome().zip(app.answers.summary())
    else {
        let why: &str = match () {
            () if app.is_invalid() => "No results; the reason is below.",
            () if app.answers.is_halted(&Summarise) => "Cancelled.",
            () => "Working…",
        };
        painter.paragraph(area, why, Role::Faint);
        return;
    };
    let state: Option<(&str, Role)> = state(app, &outcome, is_fresh);
    let before: Option<(Outcome, Against)> = if is_fresh && !app.is_invalid() {
        before(app)
    } else {
        None
    };
    let shown: Shown = Shown {
        app,
        summary,
        outcome,
        is_fresh,
        before: before.map(|(outcome, _)| outcome),
        width: area.width.into(),
    };
    let lines: Vec<Line> = shown.lines(area.height.into());
    for (y, own) in lines.iter().enumerate() {
        let rest: Rect = painter.text(line(area, y), &own.label, Role::Faint);
        let rest: Rect = painter.text(
            rest,
            &own.text,
            own.role.unless(app.is_invalid(), Role::Faint),
        );
        if let Some((text, role)) = &own.change
            && painter.width(text) < usize::from(rest.width)
        {
            painter.right(rest, text, *role);
        }
    }
    if let Some(doom) = shown.doom() {
        painter.paragraph(split_rows(area, lines.len() as u16).1, &doom, Role::Weak);
    }
    let against: Option<&str> = before.and_then(|(_, against)| match against {
        _ if lines.iter().all(|own| own.change.is_none()) => None,
        Against::Edit => Some("vs before edit"),
        Against::RealModel => Some("vs real model"),
        Against::Baseline => Some("vs baseline"),
    });
    match (state, against) {
        (Some((state, role)), against) => {
            painter.corner(pane, state, role);
            against.inspect(|against| painter.footer(pane, against, Role::Faint));
        }
        (None, Some(against)) => painter.corner(pane, against, Role::Faint),
        (None, None) => {}
    }
    match app.answers.latest::<Price>() {
        Some(Ok(Some(cost))) => painter.footer(
            pane,
            &format!("Cost {}", money(&cost.amount, &cost.unit)),
            Role::Text,
        ),
        Some(Err(_)) => painter.footer(pane, "! the costs have different units", Role::Error),
        _ => {}
    }
}
