//! An evaluator is the front to a scenario's whole system. It adds to an instance's results the
//! means that only a whole system has: over its maintenance windows, its demand profile and its tests.

use std::sync::Arc;

use super::Period;
use super::compiler::{Compiler, variant_of};
use super::figure::Extras;
use super::figure::Figure;
use super::instance::Instance;
use super::means::{self, During, demand, windows};
use super::measures::{ExactOutcome, Outcome};
use super::methods::chain::Stage;
use super::methods::markov::Group;
use super::questions::exact;
use super::questions::outcome::{Outcomes, no_ending, or_zero};
use super::route::{self, Method};
use crate::control::{Control, locked};
use crate::error::Result;
use crate::error::bail;
use crate::model::{EventId, Given, System};
use crate::number::Wide;

#[derive(Clone)]
pub struct Evaluator {
    pub system: Arc<System>,
    /// Its results are those between the windows, and against the peak of a profile.
    pub instance: Arc<Instance>,
    has_windows: bool,
    /// This is the system as it was written, if the loss of some cause starts a failover. Which do so
    /// depends on the rows that it has, so each other size is prepared anew.
    pub(super) written: Option<Arc<System>>,
}

impl Instance {
    /// Gives the outcome with the windows, and as a mean over a profile.
    pub fn whole_outcome(&self, control: &Control) -> Result<Outcome> {
        match self.system.operations.windows {
            true => Ok(windows::maintained(self, control)?.outcome),
            false => demand::outcome(self, control),
        }
    }
}

impl Evaluator {
    pub(super) fn new(instance: Arc<Instance>) -> Evaluator {
        Evaluator {
            system: instance.system.clone(),
            has_windows: instance.system.operations.windows,
            instance,
            written: None,
        }
    }

    /// Gives the same values to a system that differs only in k, in its crews or in its number of cells.
    pub fn for_variant(&self, system: System) -> Evaluator {
        let instance = Arc::new(self.instance.for_variant(system));
        Evaluator {
            has_windows: self.has_windows,
            written: self.written.clone(),
            ..Evaluator::new(instance)
        }
    }

    fn at_size(&self, cells: usize, control: &Control) -> Result<Evaluator> {
        if cells == self.system.table.cells() {
            return Ok(self.clone());
        }
        let Some(written) = &self.written else {
            return Ok(self.for_variant(self.system.resized(cells)?));
        };
        let system = Arc::new(written.resized(cells)?);
        let sized = Compiler::of(&self.instance).prepare(&system, self.time(), control)?;
        Ok(Evaluator {
            has_windows: self.has_windows,
            ..Arc::unwrap_or_clone(sized)
        })
    }

    /// Gives the system without the further events that takeovers bring.
    pub fn as_written(&self) -> &Arc<System> {
        self.written.as_ref().unwrap_or(&self.system)
    }

    /// Tells whether the loss of some shared part or common cause starts a failover.
    pub fn has_takeovers(&self) -> bool {
        self.written.is_some()
    }

    /// Tells whether its instance has the results at these numbers of cells.
    fn is_plain_at(&self, sizes: &[usize]) -> bool {
        !self.is_a_mean() && (!self.has_takeovers() || sizes == [self.system.table.cells()])
    }

    /// Gives the same system, with its windows, against the peak of its profile.
    pub fn at_peak(&self) -> Evaluator {
        match self.system.profile() {
            Some(_) => self.for_variant(self.system.with_demand(None)),
            None => self.clone(),
        }
    }

    /// Gives the same system in the time when no part is out for maintenance.
    pub fn between_windows(&self) -> Evaluator {
        Evaluator {
            has_windows: false,
            ..self.clone()
        }
    }

    pub fn has_windows(&self) -> bool {
        self.has_windows
    }

    /// Tells whether its results are means over windows, over a profile or between tests.
    pub fn is_a_mean(&self) -> bool {
        self.has_windows || self.system.profile().is_some() || self.instance.is_periodic()
    }

    pub fn time(&self) -> Option<Wide> {
        self.instance.time()
    }

    pub fn has_fractions(&self) -> bool {
        self.time().is_none()
            && !self.system.operations.tests
            && !(self.has_windows && self.system.operations.standby_windows)
    }

    /// Names the method that found the last outcome, if one has run.
    pub fn method(&self) -> Option<&'static str> {
        locked(&self.instance.known.method).map(Method::name)
    }

    /// If not, each number of cells is a job of its own.
    pub fn has_one_pass_for_all_sizes(&self) -> bool {
        self.is_plain_at(&[]) && route::has_one_pass_for_all_sizes(&self.instance.plan)
    }

    /// Counts the states that a pass visits for each cell.
    pub fn work_per_cell(&self) -> usize {
        if !self.has_one_pass_for_all_sizes() {
            return usize::MAX;
        }
        let chain = self.instance.plan.chain(&[0, self.system.table.cells()]);
        chain.map_or(usize::MAX, |chain| {
            chain.stages.iter().map(Stage::work).max().unwrap_or(1)
        })
    }

    pub fn outcome(&self, control: &Control) -> Result<Outcome> {
        self.outcome_at(self.system.table.cells(), control)
    }

    pub fn outcome_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        if self.is_plain_at(&[cells]) {
            return self.instance.outcome_at(cells, control);
        }
        match self.has_windows {
            true => Ok(self.maintained(cells, control)?.outcome),
            false => demand::outcome(&self.at_size(cells, control)?.instance, control),
        }
    }

    fn maintained(&self, cells: usize, control: &Control) -> Result<windows::Maintained> {
        match windows::known(&self.instance, cells) {
            Some(known) => Ok(known),
            None => windows::maintained(&self.at_size(cells, control)?.instance, control),
        }
    }

    /// Gives the outcome, where a reliability that is too small to hold may pass as 0.
    pub fn outcome_or_zero_at(&self, cells: usize, control: &Control) -> Result<Outcome> {
        match self.is_plain_at(&[cells]) {
            true => or_zero(&self.instance, cells, control),
            false => self.outcome_at(cells, control),
        }
    }

    /// Gives a standby group's mean time from all units sound to its first failure. With windows or tests
    /// that depends on when the first one comes, so there is none.
    pub fn time_to_first_failure(&self, cells: usize, control: &Control) -> Result<Option<Wide>> {
        let group = Group::of(&self.instance, cells, control)
            .filter(|_| !self.system.operations.windows && !self.system.operations.tests);
        group.map(|group| group.time_to_first_failure()).transpose()
    }

    /// Gives the outcome for each of the ascending numbers of cells. There is none where the system
    /// cannot end, or where its windows do not fit in the time.
    pub fn outcomes(&self, sizes: &[usize], control: &Control) -> Result<Outcomes> {
        if self.is_plain_at(sizes) {
            return self.instance.outcomes(sizes, control);
        }
        if self.has_windows && !self.has_takeovers() {
            windows::find_at_sizes(&self.instance, sizes, control)?;
        }
        let at = |&cells: &usize| match windows::known(&self.instance, cells)
            .filter(|_| self.has_windows)
        {
            Some(known) => Ok(Some(known.outcome)),
            None => self.if_windows_fit(cells, control, |sized| sized.outcome(control)),
        };
        sizes.iter().map(at).collect()
    }

    fn if_windows_fit<T>(
        &self,
        cells: usize,
        control: &Control,
        ask: impl FnOnce(&Evaluator) -> Result<T>,
    ) -> Result<Option<T>> {
        let sized = self.at_size(cells, control)?;
        let fits = !self.has_windows || sized.system.check_windows_fit().is_ok();
        fits.then(|| ask(&sized)).transpose()
    }

    /// Gives the outcome with some events held up or down. They keep their windows.
    pub fn outcome_given(&self, given: &[Given], control: &Control) -> Result<Outcome> {
        if !self.is_a_mean() {
            return self.instance.outcome_given(given, control);
        }
        let system = Arc::new(self.system.with_turns()?.given(given)?);
        let held = variant_of(&self.instance, &system, control)?;
        Evaluator::new(held).outcome(control)
    }

    /// Gives the outcome where the one copy at the end of a path never fails. It keeps its window.
    pub fn outcome_with_perfect(&self, path: &[EventId], control: &Control) -> Result<Outcome> {
        let system = Arc::new(self.system.with_turns()?.with_perfect(path)?);
        Evaluator::new(variant_of(&self.instance, &system, control)?).outcome(control)
    }

    pub fn extras(&self, control: &Control) -> Result<Extras> {
        self.extras_at(self.system.table.cells(), control)
    }

    pub fn extras_at(&self, cells: usize, control: &Control) -> Result<Extras> {
        if self.has_windows && !self.system.varies_with_demand() {
            return windows::extras(&self.instance, self.maintained(cells, control)?, control);
        }
        let sized = self.at_size(cells, control)?.instance;
        if self.has_windows {
            return windows::extras(&sized, windows::maintained(&sized, control)?, control);
        }
        Ok(Extras {
            excess: None,
            shortfall: demand::shortfall(&sized, control)?,
        })
    }

    /// Gives the highest U between two tests, if there are any and this is the steady state.
    pub fn peak_at(&self, cells: usize, control: &Control) -> Result<Option<Figure>> {
        match self.instance.is_periodic() {
            true => Period::of(&self.at_size(cells, control)?.instance, control)?.peak(control),
            false => Ok(None),
        }
    }

    /// Gives a system with tests at one moment, in which each staggered copy has its turn.
    pub fn at_a_moment(&self, control: &Control) -> Result<Evaluator> {
        Ok(match self.instance.is_periodic() {
            true => Evaluator::new(Period::of(&self.instance, control)?.moments.example.clone()),
            false => self.clone(),
        })
    }

    /// Fails if tests leave the results no fractions.
    pub fn check_fractions(&self) -> Result<()> {
        if self.system.operations.tests {
            bail!(
                "a failure that stays hidden until a test involves exponentials, so the results are not fractions; go by their digits"
            );
        }
        Ok(())
    }

    /// Gives each window with its effect.
    pub fn during_windows(&self, control: &Control) -> Result<Vec<During>> {
        match self.has_windows {
            true => means::during(&self.instance, control),
            false => Ok(Vec::new()),
        }
    }

    /// Gives the outcome with only the windows that are `counted`, in the order of [`System::serviced`].
    pub fn outcome_with_windows(&self, counted: &[bool], control: &Control) -> Result<Outcome> {
        windows::with_some(&self.instance, counted, control)
    }

    pub fn exact(&self, control: &Control) -> Result<ExactOutcome> {
        self.exact_at(self.system.table.cells(), control)
    }

    pub fn exact_at(&self, cells: usize, control: &Control) -> Result<ExactOutcome> {
        self.check_fractions()?;
        if !self.is_a_mean() && cells == self.system.table.cells() {
            return self.instance.exact(control);
        }
        let outcome = self.exact_outcomes(&[cells], control)?.remove(0);
        outcome.ok_or_else(|| no_ending(cells))
    }

    pub fn exact_outcomes(
        &self,
        sizes: &[usize],
        control: &Control,
    ) -> Result<Vec<Option<ExactOutcome>>> {
        self.check_fractions()?;
        let mean = |sized: &Evaluator| match self.has_windows {
            true => windows::fractions(&sized.instance, control),
            false => demand::fractions(&sized.instance, control),
        };
        let fractions = || match self.is_plain_at(sizes) {
            true => exact::fractions(&self.instance, sizes, control),
            false => sizes
                .iter()
                .map(|&cells| self.if_windows_fit(cells, control, mean))
                .collect(),
        };
        exact::outcomes(&self.instance, sizes, fractions, control)
    }
}
