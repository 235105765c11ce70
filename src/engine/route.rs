//! This is the one place that chooses the method.
//!
//! A route is the methods that are tried for a question, in order. The next one is tried where one
//! declines, would pass a limit, or leaves digits that another might still find.

use std::time::{Duration, Instant};

use super::instance::Instance;
use super::methods::conditioning::Pivots;
use super::methods::family::{Steps, out_of};
use super::plan::Plan;
use crate::control::{Control, TimeLimit, locked};
use crate::error::{Error, Result};
use crate::model::{Kind, Serviced};

/// Up to this order, searching a wide network for cuts beats building its diagram.
const SEARCHED_ORDER: usize = 3;
/// So many shared parts have too few cases to wait for a diagram.
const HANDFUL: usize = 4;
/// So many different windows cost less one by one than the slopes do.
const FEW_WINDOWS: usize = 2;
/// A k-out-of-n list whose chain visits so many states in all, and so many for each cell, has a kernel
/// that is far quicker.
const LONG_CHAIN: usize = 100_000;
const WIDE_CHAIN: usize = 50;
/// With fewer slots than this, a pass is too quick to be worth avoiding.
const LONG_TABLE: usize = 2000;
/// A search for cuts gets so long before a large diagram is built.
const SEARCH_TRIAL: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    Outcome,
    Importance,
    Exact,
    /// The cuts have at most so many events, or any number.
    Cuts(Option<usize>),
    /// Many sites of a network are answered in one pass.
    Sites,
    /// One pass carries the drift of all the windows.
    Maintained,
    Slopes,
    /// The means over the scenario's demand.
    Served,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    MarkovChain,
    Kernel,
    TransferMatrix,
    ProductChain,
    Decomposition,
    DecisionDiagram,
    Conditioning,
    Unrolling,
    CutSearch,
    Stages,
    /// The system is prepared and evaluated anew for each band of the demand.
    EachDemand,
}

impl Method {
    /// A chain reads only the slots of a table, so the failovers of its rows are added afterwards.
    pub fn leaves_out_failovers(self) -> bool {
        matches!(
            self,
            Method::Kernel | Method::TransferMatrix | Method::ProductChain
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Method::MarkovChain => "Markov chain",
            Method::Kernel => "kernel",
            Method::TransferMatrix => "transfer matrix",
            Method::ProductChain => "product chain",
            Method::Decomposition => "decomposition",
            Method::DecisionDiagram => "decision diagram",
            Method::Conditioning => "conditioning",
            Method::Unrolling => "unrolling",
            Method::CutSearch => "cut search",
            Method::Stages => "stages",
            Method::EachDemand => "each demand",
        }
    }
}

/// An allowance says how much a method may spend before it declines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Allowance {
    /// It may spend what nobody would notice.
    Trial,
    /// It may spend a small share of what the next method is forecast to take.
    Share,
    /// A network's chain is tried if it is forecast to end in time.
    InTime,
    Full,
}

pub type Attempt = (Method, Allowance);

/// A reply is what an attempt has brought.
pub enum Reply<T> {
    Settled(T),
    /// These bounds stand unless a later method does better in the time.
    Provisional(T),
    Declined,
}

impl<T> Reply<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Reply<U> {
        match self {
            Reply::Settled(found) => Reply::Settled(change(found)),
            Reply::Provisional(found) => Reply::Provisional(change(found)),
            Reply::Declined => Reply::Declined,
        }
    }
}

impl<T> From<Option<T>> for Reply<T> {
    fn from(found: Option<T>) -> Reply<T> {
        found.map_or(Reply::Declined, Reply::Settled)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Standby,
    List,
    Capacity,
    /// The system is a narrow network, or a product of matrices.
    Narrow,
    /// The strip's chain pays, as the strip is narrow or far longer than it is wide.
    LongStrip,
    ShortStrip,
    /// The network's chain may cost more than its decomposition.
    WideNetwork,
}

#[derive(Clone, Copy, PartialEq)]
enum Coupling {
    Independent,
    /// Its own rows need shared parts or common causes.
    Needs,
    /// Its blocks need shared parts inside them.
    Entangled,
}

/// This says how many cases of the shared parts conditioning would go through.
#[derive(Clone, Copy, PartialEq)]
enum CaseCount {
    Handful,
    /// There are many, but few hold nearly all the weight.
    Skewed,
    Many,
}

/// The choice depends on these traits.
struct Traits {
    shape: Shape,
    coupling: Coupling,
    cases: CaseCount,
    /// No gate over its parts describes the system.
    is_opaque: bool,
    varies_with_demand: bool,
    /// A chain found the last outcome.
    has_used_chain: bool,
}

fn choose(question: Question, traits: &Traits) -> Vec<Attempt> {
    use Allowance::{Full, InTime, Share, Trial};
    use Coupling::{Entangled, Independent, Needs};
    use Method::*;
    use Question::{Cuts, Exact, Importance, Maintained, Outcome, Served, Sites, Slopes};
    let chain = match traits.coupling {
        Independent => TransferMatrix,
        Needs | Entangled => ProductChain,
    };
    let entangled = match traits.cases {
        CaseCount::Handful => vec![
            (DecisionDiagram, Trial),
            (Conditioning, Full),
            (DecisionDiagram, Full),
        ],
        CaseCount::Skewed => vec![
            (DecisionDiagram, Share),
            (Conditioning, Full),
            (DecisionDiagram, Full),
        ],
        CaseCount::Many => vec![(DecisionDiagram, Full), (Conditioning, Full)],
    };
    match (question, traits.shape, traits.coupling) {
        (Sites, _, Entangled) => Vec::new(),
        (Sites, _, Independent | Needs) => vec![(chain, Share), (Decomposition, Full)],
        (Maintained | Slopes, ..) if traits.is_opaque => Vec::new(),
        (Maintained, Shape::Capacity, _) => vec![(Kernel, Full)],
        (Maintained, Shape::WideNetwork, _) if !traits.has_used_chain => {
            vec![(Decomposition, Full)]
        }
        (Maintained, Shape::ShortStrip, _) => vec![(Unrolling, Full)],
        (Maintained, ..) => vec![(chain, Full), (Unrolling, Full)],
        (Served, ..) if traits.varies_with_demand => {
            vec![(Kernel, Full), (Stages, Full), (EachDemand, Full)]
        }
        (Served, ..) => vec![(EachDemand, Full)],
        (Slopes, ..) if traits.varies_with_demand => vec![(Stages, Full)],
        (Slopes, Shape::Capacity, _) => vec![(Stages, Full), (DecisionDiagram, Share)],
        (Slopes, _, Entangled) if traits.cases != CaseCount::Many => vec![(DecisionDiagram, Share)],
        (Slopes, Shape::ShortStrip, Independent | Needs) => vec![(Unrolling, Full)],
        (Slopes, Shape::WideNetwork, Independent | Needs) => vec![(Decomposition, Full)],
        (Slopes, Shape::Narrow, Independent | Needs) => vec![
            (DecisionDiagram, Trial),
            (Decomposition, Full),
            (DecisionDiagram, Share),
        ],
        (Slopes, ..) => vec![(DecisionDiagram, Full)],
        (_, Shape::Standby, _) => vec![(MarkovChain, Full)],
        (Cuts(None), ..) => vec![(DecisionDiagram, Full)],
        (Cuts(Some(..=SEARCHED_ORDER)), Shape::WideNetwork | Shape::ShortStrip, _) => {
            vec![(CutSearch, Full)]
        }
        (Cuts(Some(..=SEARCHED_ORDER)), _, Needs | Entangled) => {
            vec![
                (DecisionDiagram, Trial),
                (CutSearch, Trial),
                (DecisionDiagram, Full),
                (CutSearch, Full),
            ]
        }
        (Cuts(Some(_)), Shape::WideNetwork, _) => vec![
            (CutSearch, Share),
            (DecisionDiagram, Full),
            (CutSearch, Full),
        ],
        (Cuts(Some(_)), ..) => vec![(DecisionDiagram, Full), (CutSearch, Full)],
        (Outcome | Importance | Exact, _, Entangled) => entangled,
        (Outcome, Shape::Capacity, Needs) => {
            [vec![(Kernel, Full), (chain, Full)], entangled].concat()
        }
        (Outcome | Importance | Exact, Shape::List | Shape::Capacity, Needs) => {
            [vec![(chain, Full)], entangled].concat()
        }
        (Outcome | Importance | Exact, Shape::ShortStrip, Independent | Needs) => {
            vec![(Unrolling, Full), (chain, Full)]
        }
        (Outcome | Importance, Shape::LongStrip, Independent) => {
            vec![(Kernel, Full), (chain, Full), (Unrolling, Full)]
        }
        (Outcome | Importance | Exact, Shape::LongStrip, Independent | Needs) => {
            vec![(chain, Full), (Unrolling, Full)]
        }
        (Exact, Shape::List | Shape::Capacity | Shape::Narrow | Shape::WideNetwork, _)
        | (Outcome | Importance, Shape::Narrow, Needs) => vec![(chain, Full)],
        (Outcome | Importance, Shape::List | Shape::Capacity | Shape::Narrow, Independent) => {
            vec![(Kernel, Full), (chain, Full)]
        }
        (Outcome | Importance, Shape::WideNetwork, Independent | Needs) => vec![
            (Decomposition, Trial),
            (Decomposition, Share),
            (chain, InTime),
            (Decomposition, Full),
            (chain, Full),
        ],
    }
}

fn traits(instance: &Instance, cells: usize, control: &Control) -> Result<Traits> {
    let coupling = if instance.system.has_entangled_blocks() {
        Coupling::Entangled
    } else if instance.system.is_dependent() {
        Coupling::Needs
    } else {
        Coupling::Independent
    };
    let shape = match (&instance.system.kind, &instance.plan.steps) {
        (Kind::Standby(_), _) => Shape::Standby,
        (Kind::Capacity(_), _) => Shape::Capacity,
        (_, Steps::Network(routes)) if !routes.is_narrow(instance.plan.live_events(control)?) => {
            Shape::WideNetwork
        }
        (Kind::OutOf { .. } | Kind::Consecutive { .. } | Kind::Shared, _) => Shape::List,
        (Kind::Strip(cell), Steps::WideStrip(_)) if cells <= 2 * cell.node_slots().len() => {
            Shape::ShortStrip
        }
        (Kind::Strip(_), _) => Shape::LongStrip,
        (Kind::Network(_) | Kind::Matrix(_), _) => Shape::Narrow,
    };
    let may_condition = coupling == Coupling::Entangled
        || (coupling == Coupling::Needs && matches!(shape, Shape::List | Shape::Capacity));
    let cases = match may_condition.then(|| Pivots::of(instance)).flatten() {
        Some(pivots) if pivots.count() <= HANDFUL => CaseCount::Handful,
        Some(pivots) if pivots.are_promising() => CaseCount::Skewed,
        _ => CaseCount::Many,
    };
    Ok(Traits {
        shape,
        coupling,
        cases,
        has_used_chain: matches!(
            *locked(&instance.known.method),
            Some(Method::TransferMatrix | Method::ProductChain)
        ),
        is_opaque: instance.system.is_opaque(),
        varies_with_demand: instance.system.varies_with_demand(),
    })
}

/// Follows the route of a question about up to so many cells, and gives the answer with the method that found it.
pub fn answer<T>(
    instance: &Instance,
    question: Question,
    cells: usize,
    control: &Control,
    mut run: impl FnMut(Attempt, &Control) -> Result<Reply<T>>,
) -> Result<(T, Method)> {
    if instance.is_periodic() {
        return Err(Error::new(
            "this has no answer where failures stay hidden until a test; remove `test`",
        ));
    }
    let mut widest_has_refused = false;
    let mut refusal = None;
    let mut provisional = None;
    let started = Instant::now();
    let time = control.time();
    for attempt @ (method, _) in choose(question, &traits(instance, cells, control)?) {
        let mut run = |control: &Control| run(attempt, control);
        let mut within =
            |time: Duration| Ok(control.within(time, &mut run)?.unwrap_or(Reply::Declined));
        let reply = match attempt {
            // As with a chain, the usual limit does not count against a method that gives every digit.
            _ if provisional.is_some() && control.effort().time_limit == TimeLimit::Usual => {
                within(time)
            }
            _ if provisional.is_some() => within(time.saturating_sub(started.elapsed())),
            (Method::DecisionDiagram, Allowance::Share) => within(time / 20),
            (Method::CutSearch, Allowance::Trial) => within(SEARCH_TRIAL),
            (Method::CutSearch, Allowance::Share) => chain_time(instance, control).and_then(within),
            (_, Allowance::InTime) => in_time(instance, control, run),
            _ => run(control),
        };
        match reply {
            Ok(Reply::Settled(found)) => return Ok((found, method)),
            Ok(Reply::Provisional(found)) => provisional = Some((found, method)),
            Ok(Reply::Declined) => {}
            // A chain that comes after the method with the wider limit has nothing to add.
            Err(error) if error.is_too_large() && widest_has_refused => {
                refusal = refusal.or(Some(error))
            }
            Err(error) if error.is_too_large() => {
                widest_has_refused = matches!(
                    attempt,
                    (Method::Decomposition | Method::Unrolling, Allowance::Full)
                );
                refusal = Some(error);
            }
            Err(error) => return Err(error),
        }
    }
    let none = || {
        refusal.unwrap_or_else(|| {
            Error::too_large("no method reaches this system; split it into blocks")
        })
    };
    provisional.ok_or_else(none)
}

/// Forecasts how long a network's chain takes, which is no time at all if there can be none.
fn chain_time(instance: &Instance, control: &Control) -> Result<Duration> {
    let seconds = match &instance.plan.steps {
        Steps::Network(routes) => routes.chain_seconds(0, control)?,
        _ => None,
    };
    Ok(Duration::from_secs_f64(seconds.unwrap_or(0.0).min(1e6)))
}

/// Runs a network's chain, if there is the time for it.
fn in_time<T>(
    instance: &Instance,
    control: &Control,
    run: impl FnOnce(&Control) -> Result<Reply<T>>,
) -> Result<Reply<T>> {
    let Steps::Network(routes) = &instance.plan.steps else {
        return run(control);
    };
    let live = instance.plan.live_events(control)?;
    let Some(seconds) = routes.chain_seconds(live, control)? else {
        return Ok(Reply::Declined);
    };
    // The usual time limit does not hold for a network that a plain chain solves.
    let reply = if control.effort().time_limit == TimeLimit::Usual && live == 0 {
        run(control)?
    } else if seconds <= control.time().as_secs_f64() {
        control
            .within(control.time(), run)?
            .unwrap_or(Reply::Declined)
    } else {
        Reply::Declined
    };
    Ok(reply)
}

/// Tells whether one chain gives the results at every number of cells.
pub fn has_one_pass_for_all_sizes(plan: &Plan) -> bool {
    !matches!(plan.steps, Steps::None | Steps::Capacity)
        && plan.is_narrow()
        && !plan.layout.has_entangled_blocks()
}

/// Tells whether the system or one of its blocks might have only bounds.
pub fn may_be_bounded(instance: &Instance) -> bool {
    let plan = &instance.plan;
    let is_coupled = || {
        matches!(plan.steps, Steps::Network(_))
            || Pivots::of(instance).is_some_and(|pivots| !pivots.are_few())
    };
    (instance.system.is_dependent() && is_coupled())
        || !plan.is_narrow()
        || instance.inner().any(|inner| may_be_bounded(inner))
}

/// Tells whether the windows are best evaluated one by one. That loses digits for a standby unit's.
pub fn has_few_windows(all: &[Serviced]) -> bool {
    Serviced::count_different(all) <= FEW_WINDOWS && !all.iter().any(|serviced| serviced.lingers)
}

/// Tells whether summing the windows' effects beats one pass that carries them all.
pub fn prefers_effects(instance: &Instance) -> bool {
    let system = &instance.system;
    let cells = system.table.cells();
    let is_long = |work: usize| work > LONG_CHAIN.max(WIDE_CHAIN * cells);
    let has_kernel =
        matches!(system.kind, Kind::OutOf { k, .. } if is_long(out_of::work(k, &[cells])));
    has_kernel && system.serviced().is_ok_and(|all| has_few_windows(&all))
}

/// Tells whether the results with a few parts held up and down are a quicker way to other values of
/// those parts than a pass is.
pub fn pays_to_condition(instance: &Instance) -> bool {
    let system = &instance.system;
    system.slot_events() >= LONG_TABLE
        && !(system.is_dependent() || system.is_opaque())
        && system.demand.is_none()
        && system.capacity().is_none()
        && instance.is_coherent_by_kind()
        && !may_be_bounded(instance)
}
