//! The answers say what has been asked about the model, what is known, and how fresh that is.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::queries::Trend;
use super::queries::{Isolate, Summarise, Summary};
use super::query::{Agenda, AnyQuery, Query};
use super::subject::Subject;
use super::worker::{Known, Message, Request, Worker};
use super::{Abscissa, Course};
use crate::analysis::conditioned::Conditioned;
use crate::analysis::curve::Axis;
use crate::engine::Outcome;
use crate::error::Error;
use crate::model::Address;
use crate::model::Part;
use crate::number::{TimeUnit, Wide};
use crate::project::Project;
use crate::report::results::Regime;

/// Work that takes longer than this shows its progress, and Esc cancels it.
const NOTICEABLE: Duration = Duration::from_millis(300);

/// This says how a subject differs from the one before it.
pub enum SubjectChange {
    Anything,
    /// Only this part differs. If its new value is known, results follow without a pass.
    OnePart {
        address: Address,
        value: Option<Part>,
    },
}

/// The change beside a result is measured against this.
#[derive(Clone, Copy, PartialEq)]
pub enum Against {
    /// This is the model before the last edit, undo or redo.
    Edit,
    /// This is the model without its what-ifs.
    RealModel,
    Baseline,
}

/// Only this part has changed since a version.
struct EditedPart {
    address: Address,
    value: Option<Part>,
    since: u64,
}

struct UnderWay {
    number: u64,
    version: u64,
    queries: Vec<Arc<dyn AnyQuery>>,
    started: Instant,
}

pub struct Answers {
    worker: Worker,
    subject: Subject,
    /// Counts changes of the subject.
    version: u64,
    edited: Option<EditedPart>,
    known: HashMap<TypeId, Known>,
    problem: Option<(u64, Error)>,
    under_way: Option<UnderWay>,
    requests: u64,
    /// Queries that the user cancelled; they wait for the next change.
    halted: Vec<Arc<dyn AnyQuery>>,
    /// The last finished request took this long.
    last_duration: Duration,
    /// The latest change is measured against these results, with their frequency per hour.
    before: Option<(Outcome, Against)>,
    /// These were the sparkline's curves then, as far as they were known.
    courses_before: Vec<Arc<Course>>,
}

impl Answers {
    pub fn new(worker: Worker) -> Answers {
        Answers {
            worker,
            subject: Subject::default(),
            version: 1,
            edited: None,
            known: HashMap::new(),
            problem: None,
            under_way: None,
            requests: 0,
            halted: Vec::new(),
            last_duration: Duration::ZERO,
            before: None,
            courses_before: Vec::new(),
        }
    }

    pub fn change(&mut self, subject: Subject, change: SubjectChange) {
        if subject.is_same(&self.subject) {
            self.subject.is_draft = subject.is_draft;
            return;
        }
        let before = self.before_of(&subject);
        if before != self.before {
            let trend = self
                .known
                .get(&TypeId::of::<Trend>())
                .filter(|known| known.version == self.version);
            let trend = trend.and(self.get::<Trend>()).cloned();
            self.courses_before = trend.into_iter().chain(self.course_of_part()).collect();
        }
        self.before = before;
        self.edited = match change {
            SubjectChange::OnePart { address, value } if subject.what_ifs.is_empty() => {
                let same = self
                    .edited
                    .take()
                    .filter(|edited| edited.address == address);
                let since = same.map_or(self.version, |edited| edited.since);
                Some(EditedPart {
                    address,
                    value,
                    since,
                })
            }
            _ => None,
        };
        self.worker
            .discard(std::mem::replace(&mut self.subject, subject));
        self.version += 1;
        self.halted.clear();
    }

    /// Forgets what was known, which was about another model.
    pub fn clear(&mut self) {
        self.known.clear();
        self.before = None;
    }

    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    pub fn adopt(&self, project: Project) {
        self.worker.adopt(project);
    }

    fn oldest_valid(&self, query: &dyn AnyQuery) -> u64 {
        match &self.edited {
            Some(edited) if query.outlasts(&edited.address) => edited.since,
            _ => self.version,
        }
    }

    /// Returns the newest answer or failure for this type of query, which may be out of date.
    pub fn latest<Q: Query>(&self) -> Option<Result<&Q::Answer, &Error>> {
        match &self.known.get(&TypeId::of::<Q>())?.answer {
            Ok(answer) => answer.downcast_ref().map(Ok),
            Err(error) => Some(Err(error)),
        }
    }

    pub fn get<Q: Query>(&self) -> Option<&Q::Answer> {
        self.latest::<Q>()?.ok()
    }

    pub fn is_fresh(&self, query: &dyn AnyQuery) -> bool {
        let known = self.known.get(&query.kind());
        known.is_some_and(|known| {
            known.query.equals(query) && known.version >= self.oldest_valid(query)
        })
    }

    /// Returns whether the answer is fresh, and no tighter one is to come.
    pub fn is_settled(&self, query: &dyn AnyQuery) -> bool {
        self.is_fresh(query)
            && self
                .known
                .get(&query.kind())
                .is_some_and(|known| known.is_final)
    }

    /// Returns the mark for an answer that has only bounds.
    pub fn bounded_mark(&self, query: &dyn AnyQuery) -> &'static str {
        if self.is_settled(query) || self.was_halted(query) {
            "~ bounded"
        } else {
            "~ tightening…"
        }
    }

    /// Returns the answer to this very query, for the model as it stands.
    pub fn fresh<Q: Query>(&self, query: &Q) -> Option<&Q::Answer> {
        if self.is_fresh(query) {
            self.get::<Q>()
        } else {
            None
        }
    }

    /// Returns the answer to this very query, for whichever version of the model.
    pub fn answer_to<Q: Query>(&self, query: &Q) -> Option<&Q::Answer> {
        let known = self.known.get(&query.kind())?;
        self.get::<Q>().filter(|_| known.query.equals(query))
    }

    pub fn summary(&self) -> Option<&Summary> {
        self.get::<Summarise>()
    }

    /// Returns the regime that results along this axis describe.
    pub fn regime_along(&self, axis: &Axis) -> Regime {
        self.summary().map_or(Regime::Steady, |summary| match axis {
            Axis::Time => summary.regime_in_time,
            _ => summary.results.regime,
        })
    }

    fn edited_part(&self) -> Option<(&Conditioned, &Part)> {
        let edited = self.edited.as_ref()?;
        let isolated = self.fresh(&Isolate(edited.address.clone()))?;
        Some((&isolated.conditioned, edited.value.as_ref()?))
    }

    /// Returns the curve against the isolated part's failure rate. It follows typing in that part at once.
    pub fn course_of_part(&self) -> Option<Arc<Course>> {
        let part = self.get::<Isolate>()?;
        let edited = self
            .edited_part()
            .and_then(|(conditioned, part)| conditioned.chance_of(part));
        Some(Arc::new(Course::of_part(
            part,
            edited.unwrap_or(part.chance),
            self.summary()?.unit,
        )))
    }

    /// Returns the curve along this axis that goes with [`Answers::before`].
    pub fn course_before(&self, along: &Abscissa) -> Option<&Arc<Course>> {
        self.before.and(
            self.courses_before
                .iter()
                .find(|course| course.along == *along),
        )
    }

    /// Returns the best results there are, and whether they are for the model as it stands.
    pub fn outcome(&self) -> Option<(Outcome, bool)> {
        let is_fresh = self.is_fresh(&Summarise);
        let edited = if !is_fresh && self.problem().is_none() {
            self.edited_part()
        } else {
            None
        };
        match edited.and_then(|(conditioned, part)| conditioned.with_part(part)) {
            Some(at_once) => Some((at_once, true)),
            None => Some((self.summary()?.results.outcome, is_fresh)),
        }
    }

    /// Returns the results that those of the next subject are to be compared with.
    fn before_of(&self, next: &Subject) -> Option<(Outcome, Against)> {
        let now: &Subject = &self.subject;
        let is_edit: bool =
            !next.document.root.is_same(&now.document.root) || next.typing != now.typing;
        let against: Against = if is_edit {
            Against::Edit
        } else {
            Against::RealModel
        };
        if next.time != now.time || (!is_edit && next.what_ifs.is_empty()) {
            return None;
        } else if now.is_draft {
            return self.before;
        } else if !is_edit && !now.what_ifs.is_empty() {
            return self.before.filter(|&(_, own)| own == Against::RealModel);
        }
        let (outcome, is_fresh): (Outcome, bool) = self.outcome()?;
        let per_hour: Wide = TimeUnit::Hour.measured_in(self.summary()?.unit).to_wide();
        is_fresh.then(|| (outcome.per(per_hour), against))
    }

    /// Returns the results before the last edit or the what-ifs, in the present unit of time.
    pub fn before(&self) -> Option<(Outcome, Against)> {
        let (outcome, against): (Outcome, Against) = self.before?;
        let stretch: Wide = self.summary()?.unit.measured_in(TimeUnit::Hour).to_wide();
        Some((outcome.per(stretch), against))
    }

    /// Returns why the model as it stands has no results.
    pub fn problem(&self) -> Option<&Error> {
        let (version, error) = self.problem.as_ref()?;
        (*version == self.version).then_some(error)
    }

    /// Asks whichever of these queries are open, unless that is already under way.
    pub fn ask(&mut self, Agenda(mut queries): Agenda) {
        queries.retain(|query| {
            !self.is_settled(&**query) && !self.was_halted(&**query) && self.problem().is_none()
        });
        let is_same = |asked: &UnderWay| {
            let mut open = asked
                .queries
                .iter()
                .filter(|query| !self.is_settled(&***query));
            let mut is_next =
                |query: &dyn AnyQuery| open.next().is_some_and(|own| own.equals(query));
            asked.version == self.version
                && queries.iter().all(|query| is_next(&**query))
                && open.next().is_none()
        };
        if self.under_way.as_ref().map_or(queries.is_empty(), is_same) {
            return;
        }
        self.requests += 1;
        let number = self.requests;
        let version = self.version;
        let started = Instant::now();
        let dated = |query: &Arc<dyn AnyQuery>| (self.oldest_valid(&**query), query.clone());
        let request = Request {
            number,
            version,
            subject: self.subject.clone(),
            queries: queries.iter().map(dated).collect(),
        };
        self.worker.send(request);
        self.under_way = Some(UnderWay {
            number,
            version,
            queries,
            started,
        });
    }

    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Answered(known) => drop(self.known.insert(known.query.kind(), known)),
            Message::Invalid(version, error) => self.problem = Some((version, error)),
            Message::Finished(number) => {
                if let Some(asked) = self.under_way.take_if(|asked| asked.number == number) {
                    self.last_duration = asked.started.elapsed();
                }
            }
        }
    }

    /// Returns how long the work under way has taken.
    pub fn busy_for(&self) -> Option<Duration> {
        Some(self.under_way.as_ref()?.started.elapsed())
    }

    /// Returns whether the work under way is likely to take less than this in all.
    pub fn is_due_within(&self, time: Duration) -> bool {
        self.busy_for().is_some_and(|busy| busy < time) && self.last_duration < time
    }

    /// Returns how far the work has come, once it has taken long enough to be noticed.
    pub fn progress(&self) -> Option<String> {
        (self.busy_for()? > NOTICEABLE).then(|| self.worker.progress())
    }

    /// Returns how soon to look at the progress again.
    pub fn progress_due(&self) -> Option<Duration> {
        self.busy_for().map(|_| NOTICEABLE)
    }

    pub fn halt(&mut self) {
        self.worker.cancel();
        if let Some(asked) = self.under_way.take() {
            self.halted.extend(asked.queries);
        }
    }

    pub fn is_halted(&self, query: &dyn AnyQuery) -> bool {
        self.was_halted(query) && !self.is_fresh(query)
    }

    fn was_halted(&self, query: &dyn AnyQuery) -> bool {
        self.halted.iter().any(|own| own.equals(query))
    }

    pub fn resume(&mut self) {
        self.halted.clear();
    }
}
