//! Heavy work, off the input thread. The newest request wins.

mod questions;
mod worker;
mod workshop;

pub use questions::{Answer, ChartSpec, Forced, Subject, Summary, Want};
pub use worker::{Message, Worker, guarded};
pub use workshop::Workshop;

use std::mem::discriminant;
use std::time::{Duration, Instant};

use super::sheet::Member;
use crate::analysis::pinned::Pinned;
use crate::engine::Outcome;
use crate::error::{Error, Result};
use crate::model::{Chance, Part};
use worker::Request;

/// The newest answer to one kind of question.
pub struct Known {
    pub want: Want,
    version: u64,
    pub answer: Result<Answer>,
}

/// What has been asked about the model, what is known, and how fresh that is.
pub struct Desk {
    worker: Worker,
    subject: Subject,
    /// Counts changes of the subject.
    version: u64,
    /// Since which version only this one component has changed, and what it now is.
    lone_change: Option<(Member, u64, Option<Part>)>,
    known: Vec<Known>,
    problem: Option<(u64, Error)>,
    /// The request under way: its number, its version, its questions and its start.
    asked: Option<(u64, u64, Vec<Want>, Instant)>,
    requests: u64,
    /// Questions that the user cancelled; they wait for the next change.
    halted: Vec<Want>,
    /// How long the last finished request took.
    pub last_duration: Duration,
}

impl Desk {
    pub fn new(worker: Worker, subject: Subject) -> Desk {
        Desk {
            worker,
            subject,
            version: 1,
            lone_change: None,
            known: Vec::new(),
            problem: None,
            asked: None,
            requests: 0,
            halted: Vec::new(),
            last_duration: Duration::ZERO,
        }
    }

    /// `only` is the one component that the change touches, with its new value if that is known.
    pub fn change(&mut self, subject: Subject, only: Option<(Member, Option<Part>)>) {
        if subject.is_same(&self.subject) {
            return;
        }
        let since = |member: Member| {
            self.lone_change
                .as_ref()
                .filter(|(same, ..)| *same == member)
                .map_or(self.version, |(_, since, _)| *since)
        };
        self.lone_change = only
            .filter(|_| subject.forced.is_empty())
            .map(|(member, part)| (member, since(member), part));
        self.worker
            .discard(std::mem::replace(&mut self.subject, subject));
        self.version += 1;
        self.halted.clear();
    }

    /// Forgets what was known, which was about another model.
    pub fn clear(&mut self) {
        self.known.clear();
    }

    fn oldest_valid(&self, want: &Want) -> u64 {
        match (want, &self.lone_change) {
            (Want::Pin(pinned), Some((member, since, _))) if pinned == member => *since,
            _ => self.version,
        }
    }

    /// The newest answer of this kind, to this question or an earlier one.
    pub fn latest(&self, want: &Want) -> Option<&Known> {
        self.known
            .iter()
            .find(|known| discriminant(&known.want) == discriminant(want))
    }

    pub fn is_fresh(&self, want: &Want) -> bool {
        self.latest(want)
            .is_some_and(|known| known.want == *want && known.version >= self.oldest_valid(want))
    }

    pub fn answer(&self, want: &Want) -> Option<&Answer> {
        self.latest(want)?.answer.as_ref().ok()
    }

    pub fn summary(&self) -> Option<&Summary> {
        if let Answer::Summary(summary) = self.answer(&Want::Summary)? {
            Some(summary)
        } else {
            None
        }
    }

    pub fn pinned(&self, member: Member) -> Option<&Pinned> {
        match self.answer(&Want::Pin(member))? {
            Answer::Pin { pinned, .. } if self.is_fresh(&Want::Pin(member)) => Some(pinned),
            _ => None,
        }
    }

    /// The present value of the one component that has changed, if it is the pinned one.
    pub fn lone_chance(&self) -> Option<Chance> {
        let (member, _, part) = self.lone_change.as_ref()?;
        self.pinned(*member)?.chance_of(part.as_ref()?)
    }

    /// The best results there are, and whether they are for the model as it stands.
    pub fn outcome(&self) -> Option<(Outcome, bool)> {
        let fresh = self.is_fresh(&Want::Summary);
        let at_once = || {
            self.lone_change
                .as_ref()
                .and_then(|(member, _, part)| self.pinned(*member)?.with_part(part.as_ref()?))
        };
        let at_once = (!fresh && self.problem().is_none()).then(at_once).flatten();
        at_once
            .map(|outcome| (outcome, true))
            .or_else(|| Some((self.summary()?.results.outcome, fresh)))
    }

    /// Why the model as it stands has no results.
    pub fn problem(&self) -> Option<&Error> {
        self.problem
            .as_ref()
            .filter(|(version, _)| *version == self.version)
            .map(|(_, error)| error)
    }

    /// Asks whichever of these questions are open, unless that is already under way.
    pub fn ask(&mut self, mut wants: Vec<Want>) {
        wants.retain(|want| {
            !self.is_fresh(want) && !self.halted.contains(want) && self.problem().is_none()
        });
        let is_under_way = |(_, version, asked, _): &(u64, u64, Vec<Want>, Instant)| {
            *version == self.version && asked.iter().filter(|want| !self.is_fresh(want)).eq(&wants)
        };
        if self.asked.as_ref().map_or(wants.is_empty(), is_under_way) {
            return;
        }
        self.requests += 1;
        self.asked = Some((self.requests, self.version, wants.clone(), Instant::now()));
        let wants = wants
            .into_iter()
            .map(|want| (self.oldest_valid(&want), want))
            .collect();
        self.worker.send(Request {
            number: self.requests,
            version: self.version,
            subject: self.subject.clone(),
            wants,
        });
    }

    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Answered(new) => {
                self.known
                    .retain(|known| discriminant(&known.want) != discriminant(&new.want));
                self.known.push(*new);
            }
            Message::Invalid(version, error) => self.problem = Some((version, error)),
            Message::Finished(number) => {
                if let Some((.., started)) = self.asked.take_if(|(asked, ..)| *asked == number) {
                    self.last_duration = started.elapsed();
                }
            }
        }
    }

    /// How long the work under way has taken.
    pub fn busy_for(&self) -> Option<Duration> {
        self.asked.as_ref().map(|(.., started)| started.elapsed())
    }

    pub fn progress(&self) -> String {
        self.worker.progress()
    }

    pub fn halt(&mut self) {
        self.worker.cancel();
        self.halted.extend(
            self.asked
                .take()
                .into_iter()
                .flat_map(|(_, _, wants, _)| wants),
        );
    }

    pub fn is_halted(&self, want: &Want) -> bool {
        self.halted.contains(want) && !self.is_fresh(want)
    }

    pub fn resume(&mut self) {
        self.halted.clear();
    }
}
