//! A recipe says how the parts of one pattern are made from params, defaults and blocks.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Blueprint, Revision};
use crate::error::Error;
use crate::error::{Result, Within, bail};
use crate::model::params::Mask;
use crate::model::{Aspect, Figure};
use crate::model::{Figures, Operation, Params, Part, System, Value};
use crate::number::{Dimension, Exact, TimeUnit};

/// Gives the block of a name.
pub type Blocks<'a> = &'a mut dyn FnMut(&str) -> Result<Arc<System>>;

/// This says which of a row's failures a part has.
#[derive(Clone, Debug, Default)]
pub enum Share {
    #[default]
    All,
    /// A copy fails by itself unless this `beta` says otherwise.
    Alone(Value),
    Common(Value),
}

/// An edge fails in proportion to its length.
#[derive(Clone, Debug)]
pub struct Length {
    pub km: Value,
    /// There are so many cuts in 1,000 km and a year.
    pub cuts: Value,
}

impl Length {
    pub fn failure_rate(&self, params: &Params) -> Result<Exact> {
        let [km, cuts] = [&self.km, &self.cuts].map(|value| value.under(params, Dimension::Plain));
        let per_km = cuts.within("cuts")?.times(&Exact::fraction(1, 1000));
        Ok(km
            .within("km")?
            .times(&per_km.times(&params.unit.measured_in(TimeUnit::Year))))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub figures: Figures,
    /// The defaults of this index complete the part.
    pub defaults: usize,
    /// The failure rate that this gives replaces that of the defaults.
    pub length: Option<Box<Length>>,
    pub share: Share,
    /// This part stands for its not failing over. A part that is in no group has none.
    pub failover_event: Option<u32>,
}

/// The param from which a part's failures follow.
#[derive(Clone, Debug)]
pub struct Failures {
    pub param: u32,
    /// The figure that names the param, or `None` for a network's `cuts`.
    pub figure: Option<Figure>,
    /// The part before a common cause is split off.
    pub part: Part,
}

impl Recipe {
    pub fn plain(figures: &Figures, defaults: usize) -> Recipe {
        Recipe {
            figures: figures.clone(),
            defaults,
            ..Recipe::default()
        }
    }

    fn mask(&self) -> Mask {
        let of_share = match &self.share {
            Share::All => 0,
            Share::Alone(beta) | Share::Common(beta) => beta.mask(),
        };
        let of_length = self
            .length
            .as_ref()
            .map_or(0, |length| length.km.mask() | length.cuts.mask());
        self.figures.mask() | of_share | of_length
    }

    /// Gives the recipe's figures and its defaults with the params' values, and with its length.
    fn resolved<'a>(
        &'a self,
        usual: &'a Figures,
        params: &Params,
    ) -> Result<[Cow<'a, Figures>; 2]> {
        let figures = match self.figures.mask() {
            0 => Cow::Borrowed(&self.figures),
            _ => Cow::Owned(self.figures.under(params)?),
        };
        let defaults = match &self.length {
            Some(length) => Cow::Owned(usual.with_failure(length.failure_rate(params)?)),
            None => Cow::Borrowed(usual),
        };
        Ok([figures, defaults])
    }

    /// Gives the param from which the part's failures follow, and the figure that names it. A
    /// network's `cuts` is no figure.
    fn failure_param(&self, defaults: &Figures) -> Option<(u32, Option<Figure>)> {
        match (self.figures.failure_source(defaults), &self.length) {
            ((Aspect::Failure, _), Some(length)) if !self.figures.has(Aspect::Failure) => {
                Some((length.cuts.param?, None))
            }
            ((_, named), _) => named.map(|(figure, param)| (param, Some(figure))),
        }
    }

    /// Gives `None` unless the part can fail and its failures follow from a param.
    pub(super) fn failures(&self, usual: &Figures, params: &Params) -> Option<Failures> {
        let [figures, defaults] = self.resolved(usual, params).ok()?;
        let (param, figure) = self.failure_param(&defaults)?;
        let part = figures.part(&defaults).ok()?;
        let can_fail = figures.reference_in(&defaults).is_none()
            && !matches!(part, Part::Perfect | Part::Missing);
        can_fail.then_some(Failures {
            param,
            figure,
            part,
        })
    }

    /// Makes the part, and says how it is run. Its `usual` figures have the params' values already.
    pub fn make(
        &self,
        usual: &Figures,
        params: &Params,
        blocks: Blocks,
    ) -> Result<(Part, Operation)> {
        let [figures, defaults] = &self.resolved(usual, params)?;
        let source = params
            .are_drawn()
            .then(|| self.failure_param(defaults))
            .flatten();
        let whole = || match source.and_then(|(param, _)| params.factor_of(param)) {
            Some(factor) => figures
                .part(defaults)
                .map(|part| part.with_failures_times(factor)),
            None => figures.part(defaults),
        };
        let beta = |beta: &Value| beta.under(params, Dimension::Probability).within("beta");
        let part = match (figures.block_in(defaults), &self.share) {
            (Some(name), Share::All) => Part::Block(blocks(name).within("block")?),
            (None, Share::All) => whole()?,
            (_, Share::Alone(share)) => whole()?.with_share(&beta(share)?.complement()),
            (_, Share::Common(share)) => whole()?.with_share(&beta(share)?),
        };
        let test = figures.test_in(defaults, &part, params.unit)?;
        // A common cause has neither a failover nor a window.
        if matches!(self.share, Share::Common(_)) {
            return Ok((
                part,
                Operation {
                    test,
                    ..Operation::default()
                },
            ));
        }
        let mut operation = Operation {
            test,
            ..figures.operation_in(usual, params.unit)?
        };
        if let Some(failover) = &mut operation.failover {
            if operation.test.is_some()
                || part.as_block().is_some_and(|block| block.operations.tests)
            {
                return Err(Error::new("a failover starts as a part fails, but these failures stay hidden until a test; remove `failover` or `test`").within("failover"));
            }
            failover.event = self.event_for(&part).within("failover")?;
        }
        Ok((part, operation))
    }

    /// Gives the event of not failing over, unless this part cannot have a failover.
    fn event_for(&self, part: &Part) -> Result<u32> {
        let Some(event) = self.failover_event else {
            bail!(
                "a failover takes a group down, and this part has none; it goes on a row of a list or a standby group, or on a row with `required`"
            );
        };
        if !part.has_rates() {
            bail!(
                "a failover follows each failure, but how often this fails is unknown; give an mttr or an mttf beside each availability"
            );
        }
        if part
            .as_block()
            .is_some_and(|block| block.needs_shared_parts && block.without_needs().is_none())
        {
            bail!(
                "this block needs shared parts other than in series, so its own failures are not defined; give each copy its own with `per`, or put the failover on its parts"
            );
        }
        Ok(event)
    }
}

#[derive(Clone, Debug)]
pub enum Origin {
    Recipe(Recipe),
    /// The copies of a row with `required` are a system of their own.
    Group(Arc<Blueprint>),
}

/// A row has the key of its list and its index there.
pub type RowPlace = (&'static str, u32);

/// A source makes the parts of one pattern.
#[derive(Clone, Debug)]
pub struct Source {
    pub pattern: u32,
    pub origin: Origin,
    pub place: RowPlace,
    /// It names these params itself.
    pub(super) mask: Mask,
}

impl Source {
    pub fn new(pattern: u32, origin: Origin, place: RowPlace) -> Source {
        let mask = match &origin {
            Origin::Recipe(recipe) => recipe.mask(),
            Origin::Group(group) => group.mask(),
        };
        Source {
            pattern,
            origin,
            place,
            mask,
        }
    }

    /// Makes its `example` again, unless nothing that it is made from can have changed.
    pub(super) fn remade(
        &self,
        example: &Part,
        revision: &mut Revision,
    ) -> Result<Option<(Part, Operation)>> {
        let is_touched = revision.has_new_defaults || self.mask & revision.changed != 0;
        match (&self.origin, example) {
            (Origin::Group(group), Part::Block(copies)) if is_touched || copies.depth > 0 => {
                Ok(Some((
                    Part::Block(group.revised(copies, revision)?),
                    Operation::default(),
                )))
            }
            (Origin::Recipe(recipe), _) if is_touched || example.as_block().is_some() => recipe
                .make(
                    &revision.defaults[recipe.defaults],
                    revision.params,
                    revision.blocks,
                )
                .map(Some),
            _ => Ok(None),
        }
    }
}
