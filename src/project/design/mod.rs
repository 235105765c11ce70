//! Answers what to buy: which counts, options and new links give the most availability for their cost.

mod choices;
mod judge;
mod monotony;
mod reach;
mod splitting;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::time::{Duration, Instant};

use choices::Choice;
pub use choices::Link;
use compact_str::CompactString;
use judge::Trials;
use monotony::Monotony;

use super::Applied;
use super::{Assignment, Project};
use crate::analysis::design::Grade;
use crate::analysis::design::{Front, Goal, Picks, Point, Search, Stages, Variable};
use crate::analysis::target::Target;
use crate::analysis::{Origin, improve, sites, verdict};
use crate::control::Control;
use crate::engine::Outcome;
use crate::error::{Error, Result, bail};
use crate::model::Demand;
use crate::number::{Exact, Wide};
use crate::scenario::Document;
use crate::scenario::costs::Prices;
use crate::scenario::costs::{self, Cost};
use crate::scenario::grammar::{Scope, price};
use crate::scenario::options::OPTIONS;
use crate::scenario::{Node, address};

/// Stages are merged level by level, for a demand of at most so many.
const MOST_LEVELS: usize = 24;
/// No one evaluation may take more than one in so many of the search's time to tighten its bounds.
const TRIALS: usize = 50;
pub const NOTHING_TO_CHOOSE: &str =
    "there is nothing to choose; give a row a `count_range`, or the scenario some `options`";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Question {
    /// The cheapest design that meets the targets.
    #[default]
    Cheapest,
    MostAvailable,
    /// Every design that is more available than all cheaper ones.
    Front,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub question: Question,
    /// This stands in place of the scenario's targets.
    pub target: Option<Target>,
    /// A design may cost so much more than the present one. It is a price as it was typed.
    pub budget: Option<String>,
    pub offers_links: bool,
    pub most_km: Option<Exact>,
    /// A design is judged by the site that reaches these nodes least.
    pub to: Option<String>,
    /// This block is the network, where there are several.
    pub block: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Design {
    picks: Picks,
    pub cost: Exact,
    /// Its frequency may be unknown here, though an evaluation would find it.
    pub outcome: Outcome,
    pub meets: Option<bool>,
    /// Each row with a range has its name, its present count and the design's.
    pub counts: Vec<(CompactString, usize, usize)>,
    pub options: Vec<String>,
    pub links: Vec<Link>,
}

pub struct Answer {
    /// The cheapest comes first. There is none if none was found that meets the targets or the budget.
    pub designs: Vec<Design>,
    pub present_cost: Exact,
    pub unit: CompactString,
    /// This says why a better design may exist, unless it is proven that none does.
    pub doubt: Option<String>,
    pub notes: Vec<String>,
    root: Node,
    choices: Vec<Choice>,
}

impl Answer {
    /// Returns the scenario with a design in place, and without the options that it took.
    pub fn scenario_with(&self, design: &Design) -> Result<Node> {
        let root = choices::apply(&self.root, &self.choices, &design.picks)?
            .map_or(self.root.clone(), |applied| applied.root);
        let is_left = |option: &&Node| {
            !design
                .options
                .iter()
                .any(|name| option.get("name").as_text() == Some(name))
        };
        let left = Node::list(OPTIONS.of(&root).iter().filter(is_left).cloned());
        Ok(match design.options.is_empty() {
            true => root,
            false => root.with(OPTIONS.key, if left.len() == 0 { Node::Null } else { left }),
        })
    }
}

/// Gives a sum of prices as the decimal that it stands for, without the rounding of floats.
fn decimal(cost: f64) -> Exact {
    if cost > 0.0 {
        Exact::nearest(cost.into(), 13)
    } else {
        Exact::ZERO
    }
}

struct Problem<'a> {
    project: &'a Project,
    request: &'a Request,
    root: Node,
    choices: Vec<Choice>,
    targets: Vec<Target>,
    /// The demand has these values, each for its share of the time.
    levels: Vec<(Exact, Wide)>,
    doubt: RefCell<Option<String>>,
}

impl Project {
    /// Returns what is asked where no flag can say more: a network with a price per km is offered new links.
    pub fn usual_request(&self) -> Request {
        let system = self.document.root.get("system");
        let has_places = system
            .get("nodes")
            .iter()
            .any(|node| !node.get("lon").is_null());
        Request {
            offers_links: has_places && !price::COST_PER_KM.of(system).is_null(),
            ..Request::default()
        }
    }

    /// Returns the project of a design's tree at the same time, built from this one. The tree has the
    /// overrides written into it.
    pub fn of_design(&self, root: Node, control: &Control) -> Result<Project> {
        let assignment = Assignment {
            time: self.assignment.time.clone(),
            ..Assignment::default()
        };
        self.revised(Document::new(root), assignment, control)
    }

    pub fn has_choices(&self) -> bool {
        let root = &self.document.root;
        OPTIONS.of(root).len() > 0
            || choices::systems(root)
                .any(|(_, system)| reach::has_key(system, price::COUNT_RANGE.key))
    }

    /// Returns what the scenario's parts cost, if any has a price.
    pub fn cost(&self, control: &Control) -> Result<Option<Cost>> {
        let Applied { root, params } = &self.applied;
        costs::total(root, &Scope::read(root, params)?, control)
            .map_err(|error| super::placed(&self.document, error))
    }

    /// Searches for the best designs, for as long as the control allows. What-ifs are left out.
    pub fn designs(&self, request: &Request, control: &Control) -> Result<Answer> {
        let deadline = Instant::now() + control.time().mul_f64(0.9);
        self.search(request, deadline, control)
            .map_err(|error| super::placed(&self.document, error))
    }

    /// Returns the demand if it changes in time, even if no list that is installed follows it yet.
    fn profile(&self) -> Option<&Demand> {
        self.model
            .system
            .demand
            .as_ref()
            .filter(|demand| demand.step.is_some())
    }

    fn search(&self, request: &Request, deadline: Instant, control: &Control) -> Result<Answer> {
        let root = address::written(&self.document.root, &self.assignment.params)?;
        let scope = Scope::read(&root, &[])?;
        let mut prices = Prices::new(&root, &scope);
        let present_cost = prices.total()?;
        let mut choices = choices::ranges(&root, &scope)?;
        choices::add_options(&mut choices, &root, &scope, &mut prices)?;
        let budget = request
            .budget
            .as_deref()
            .map(|text| {
                prices
                    .read(&text.into())
                    .map_err(|error| Error::new(format!("the budget: {}", error.cause())))
            })
            .transpose()?;
        let mut notes = Vec::new();
        if request.offers_links {
            let (links, remarks) = self.study(control, |study| {
                improve::on_offer(study, request.block.as_deref(), request.most_km.as_ref())
            })?;
            choices.extend(
                links
                    .into_iter()
                    .map(|(block, ends, km)| Choice::Link(Link { block, ends, km })),
            );
            notes = remarks;
        }
        if choices.is_empty() {
            bail!("{NOTHING_TO_CHOOSE}");
        }
        let problem = Problem {
            project: self,
            request,
            root: root.clone(),
            choices,
            targets: request
                .target
                .clone()
                .map_or_else(|| self.targets().to_vec(), |target| vec![target]),
            levels: self
                .profile()
                .map_or(vec![(Exact::ONE, 1.0.into())], |profile| profile.shares()),
            doubt: RefCell::default(),
        };
        problem.check(control)?;
        control.begin("searching");
        let cap = budget.map_or(f64::INFINITY, |budget| {
            present_cost.plus(&budget).to_wide().to_f64()
        });
        let designs = problem.solve(&scope, cap, deadline, control)?;
        Ok(Answer {
            designs,
            present_cost: decimal(present_cost.to_wide().to_f64()),
            unit: prices.unit,
            doubt: problem.doubt.into_inner(),
            root: problem.root,
            choices: problem.choices,
            notes,
        })
    }
}

impl Problem<'_> {
    fn doubt(&self, why: String) {
        self.doubt.borrow_mut().get_or_insert(why);
    }

    fn wants_targets(&self) -> bool {
        self.request.question == Question::Cheapest
    }

    /// Returns the U that the targets allow, if they limit it.
    fn limit(&self) -> Option<Wide> {
        verdict::budget(&self.targets).map(|(_, limit)| limit.to_wide())
    }

    /// Fails if the question cannot be put, or if an option makes no valid scenario.
    fn check(&self, control: &Control) -> Result<()> {
        self.project.study(control, |study| {
            if let Some(to) = &self.request.to
                && sites::sites(study, self.request.block.as_deref(), Some(to))?
                    .all
                    .is_empty()
            {
                bail!("those are all the nodes, so no site is left to judge; name fewer");
            }
            let check = |target: &Target| match self.request.to {
                Some(_) => target.bound_for_sites(study).map(drop),
                None => target.check_against(study),
            };
            self.targets
                .iter()
                .filter(|_| self.wants_targets())
                .try_for_each(check)
        })?;
        let offers = (0..self.choices.len())
            .filter(|&index| matches!(self.choices[index], Choice::Option(_)));
        for (number, index) in offers.enumerate() {
            // An option may be valid only with more copies than the least.
            let built = |is_highest: bool| {
                let pick = |(other, choice): (usize, &Choice)| match choice {
                    Choice::Count(_) if is_highest => choice.values() as u16 - 1,
                    _ => u16::from(other == index),
                };
                let picks = Vec::from_iter(self.choices.iter().enumerate().map(pick));
                let applied = choices::apply(&self.root, &self.choices, &picks)?;
                applied.map_or(Ok(()), |applied| {
                    self.project
                        .built
                        .revised(&applied.root, &[], control)
                        .map(drop)
                })
            };
            if let Err(error) = built(true).or_else(|_| built(false)) {
                control.check()?;
                return Err(Error::new(format!("with this option, {error}"))
                    .within(number)
                    .within(OPTIONS.key));
            }
        }
        Ok(())
    }

    fn cost_of(&self, picks: &[u16]) -> Result<Option<Exact>> {
        choices::apply(&self.root, &self.choices, picks)?
            .map(|applied| applied.cost())
            .transpose()
    }

    /// Prices each free choice's values by themselves. Together they cost no less, as a count can only
    /// multiply another.
    fn variables(
        &self,
        start: &[u16],
        floor: &Exact,
        monotony: &Monotony,
        free: &[usize],
    ) -> Result<Vec<Variable>> {
        let mut variables = vec![
            Variable {
                prices: vec![0.0],
                only_helps: false
            };
            start.len()
        ];
        for &index in free {
            let values = self.choices[index].values();
            let mut picks = start.to_vec();
            picks[index] = values.min(2) as u16 - 1;
            let step = self
                .cost_of(&picks)?
                .map_or(0.0, |cost| cost.distance(floor).to_wide().to_f64());
            let prices = (0..values).map(|value| step * value as f64).collect();
            variables[index] = Variable {
                prices,
                only_helps: monotony.only_helps(index),
            };
        }
        Ok(variables)
    }

    fn solve(
        &self,
        scope: &Scope,
        cap: f64,
        deadline: Instant,
        control: &Control,
    ) -> Result<Vec<Design>> {
        let monotony = Monotony::new(
            &self.root,
            scope,
            &self.choices,
            self.project.time.is_some(),
        );
        let can_save = |&index: &usize| matches!(&self.choices[index], Choice::Option(offer) if monotony.can_save(offer));
        // The search needs prices that only add up, so each set of these options gets a search of its own.
        let savings = Vec::from_iter((0..self.choices.len()).filter(can_save));
        let (mut front, mut cheapest) = (Front::default(), None::<Point>);
        let mut found = rustc_hash::FxHashMap::default();
        let mut start = Some(vec![0; self.choices.len()]);
        while let Some(picks) = start {
            start = next_subset(&picks, &savings);
            let Some(floor) = self.cost_of(&picks)? else {
                continue;
            };
            let taken =
                || monotony::settings(&self.choices).filter(|(index, _)| picks[*index] == 1);
            let is_free = |index: &usize| match &self.choices[*index] {
                Choice::Count(range) => !taken().any(|(_, setting)| setting.is_count_of(range)),
                _ => !savings.contains(index),
            };
            let free = Vec::from_iter((0..self.choices.len()).filter(is_free));
            let variables = self.variables(&picks, &floor, &monotony, &free)?;
            let mut search = Search::new(
                &variables,
                free,
                (picks, floor.to_wide().to_f64()),
                Box::new(Trials::of_whole(self)),
            );
            search.cap = cheapest
                .as_ref()
                .filter(|_| self.wants_targets())
                .map_or(cap, |best| best.cost);
            search.goal = match self.request.question {
                Question::Cheapest => Goal::Cheapest(self.limit()),
                Question::MostAvailable => Goal::MostAvailable,
                Question::Front => Goal::Front,
            };
            let is_proven = self.run(
                &mut search,
                &variables,
                savings.is_empty(),
                deadline,
                control,
            )?;
            for point in search
                .front
                .within(cap)
                .to_vec()
                .into_iter()
                .chain(search.cheapest.clone())
            {
                found.insert(point.picks.clone(), search.grade(&point.picks, control)?);
                front.add(point);
            }
            if let Some(best) = search.cheapest
                && cheapest.as_ref().is_none_or(|known| best.undercuts(known))
            {
                cheapest = Some(best);
            }
            if !is_proven {
                control.note_bounded();
                self.doubt
                    .replace(Some("not every design could be tried in the time".into()));
                start = start.filter(|_| Instant::now() < deadline);
            }
        }
        let front = front.within(cap);
        let best = match self.request.question {
            Question::Cheapest => cheapest.as_slice(),
            Question::MostAvailable => &front[front.len().saturating_sub(1)..],
            Question::Front => front,
        };
        let graded = best
            .iter()
            .filter_map(|point| Some((&point.picks, found[&point.picks].as_ref()?)));
        Ok(graded
            .map(|(picks, grade)| self.design(picks, grade, scope))
            .collect())
    }

    /// Runs a search, stage by stage if it can be split. Returns whether its answer is proven.
    fn run<'s>(
        &'s self,
        search: &mut Search<'s>,
        variables: &'s [Variable],
        may_split: bool,
        deadline: Instant,
        control: &Control,
    ) -> Result<bool> {
        let within = |share: f64, work: &mut dyn FnMut(&Control) -> Result<bool>| {
            let time = deadline
                .saturating_duration_since(Instant::now())
                .mul_f64(share);
            let sharing = |control: &Control| {
                let _time = control.sharing_time(TRIALS);
                work(control)
            };
            control
                .within(time.max(Duration::from_millis(1)), sharing)
                .map(|done| done == Some(true))
        };
        let merges = may_split
            && self.request.to.is_none()
            && self.levels.len() <= MOST_LEVELS
            && (!self.wants_targets() || verdict::are_budgets(&self.targets));
        let has_profile = self.project.profile().is_some();
        let Some((arrangement, parts)) = merges
            .then(|| splitting::split(&self.root, &self.choices, has_profile))
            .flatten()
        else {
            return within(1.0, &mut |control| search.run(control));
        };
        let of_stage = |stage: splitting::Stage| {
            let free = stage.choices.clone();
            Ok(Search::new(
                variables,
                free,
                (vec![0; variables.len()], 0.0),
                Box::new(Trials::of_stage(self, stage, variables, control)?),
            ))
        };
        let mut stages = Stages {
            arrangement,
            searches: parts.into_iter().map(of_stage).collect::<Result<_>>()?,
            weights: self.levels.iter().map(|(_, share)| *share).collect(),
        };
        if within(0.7, &mut |control| {
            stages.run(search, control).map(|()| true)
        })? {
            return Ok(true);
        }
        within(0.5, &mut |control| {
            stages.settle(search, control).map(|()| false)
        })?;
        within(1.0, &mut |control| search.run(control))
    }

    fn design(&self, picks: &[u16], grade: &Grade, scope: &Scope) -> Design {
        let mut design = Design {
            picks: picks.into(),
            cost: decimal(grade.cost),
            outcome: grade.outcome,
            meets: grade.meets,
            counts: Vec::new(),
            options: Vec::new(),
            links: Vec::new(),
        };
        let taken = Vec::from_iter(
            monotony::settings(&self.choices).filter(|(index, _)| picks[*index] == 1),
        );
        for (choice, &pick) in self.choices.iter().zip(picks) {
            match (choice, pick) {
                (Choice::Count(range), _) => {
                    let set = taken.iter().find(|(_, setting)| setting.is_count_of(range));
                    let count = set.and_then(|(_, setting)| scope.count(&setting.value, 0).ok());
                    design.counts.push((
                        range.name.as_str().into(),
                        range.present,
                        count.unwrap_or(range.counts[usize::from(pick)]),
                    ));
                }
                (Choice::Option(offer), 1) => design.options.push(offer.name.clone()),
                (Choice::Link(link), 1) => design.links.push(link.clone()),
                _ => {}
            }
        }
        design
    }
}

/// Counts on in binary over the picks at these places, until all have been taken.
fn next_subset(picks: &[u16], places: &[usize]) -> Option<Picks> {
    let first_free = places.iter().position(|&place| picks[place] == 0)?;
    let mut next = picks.to_vec();
    places[..first_free]
        .iter()
        .for_each(|&place| next[place] = 0);
    next[places[first_free]] = 1;
    Some(next)
}
