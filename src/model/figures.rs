//! Figures are what is said of one component, with the params that they name. With the defaults
//! they make a part.

use compact_str::CompactString;
use num_rational::BigRational;

use super::ProofTest;
use super::params::{Mask, mask_of};
use super::{Operation, OwnNumbers, Params, Part, Practice, Value};
use crate::error::{Error, ErrorKind, Missing, Result, Within, bail};
use crate::number::{Dimension, Exact, TimeUnit, format};

const NO_RATE: &str =
    "a tested part needs a failure rate, and this has none; give lambda or mttf, in place of any p";

/// Three things can be said of a component, of which two fix the third.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Availability,
    Failure,
    Repair,
}

impl Aspect {
    fn of(self, part: &Part) -> Option<Exact> {
        Some(Exact::from(match self {
            Aspect::Availability => part.steady::<BigRational>(0)?.p,
            Aspect::Failure => part.rates::<BigRational>()?.0,
            Aspect::Repair => part.rates::<BigRational>()?.1,
        }))
    }
}

/// These keys give an aspect, such as `mttf` or `lambda` for failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Figure {
    P,
    Q,
    Lambda,
    Mttf,
    Mtbf,
    Fit,
    Mu,
    Mttr,
}

impl Figure {
    pub const ALL: [Figure; 8] = [
        Figure::P,
        Figure::Q,
        Figure::Lambda,
        Figure::Mttf,
        Figure::Mtbf,
        Figure::Fit,
        Figure::Mu,
        Figure::Mttr,
    ];
    pub const KEYS: [&str; 8] = ["p", "q", "lambda", "mttf", "mtbf", "fit", "mu", "mttr"];

    pub fn key(self) -> &'static str {
        Figure::KEYS[self as usize]
    }

    pub fn about(self) -> &'static str {
        match self {
            Figure::P => "Availability",
            Figure::Q => "Unavailability",
            Figure::Lambda => "Failure rate",
            Figure::Mttf => "Mean time to failure",
            Figure::Mtbf => "The same as mttf",
            Figure::Fit => "Failures per 1e9 hours",
            Figure::Mu => "Repair rate; 0 for a part that is never repaired",
            Figure::Mttr => "Mean time to repair",
        }
    }

    pub fn from_key(key: &str) -> Option<Figure> {
        crate::text::position(Figure::KEYS.into_iter(), key).map(|index| Figure::ALL[index])
    }

    pub fn aspect(self) -> Aspect {
        match self {
            Figure::P | Figure::Q => Aspect::Availability,
            Figure::Lambda | Figure::Mttf | Figure::Mtbf | Figure::Fit => Aspect::Failure,
            Figure::Mu | Figure::Mttr => Aspect::Repair,
        }
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Figure::P | Figure::Q => Dimension::Probability,
            Figure::Lambda | Figure::Mu => Dimension::Rate,
            Figure::Mttf | Figure::Mtbf | Figure::Mttr => Dimension::Time,
            Figure::Fit => Dimension::Plain,
        }
    }

    /// Converts p, λ or μ to this figure. `None` is an endless time.
    fn stating(self, measure: Exact, unit: TimeUnit) -> Option<Exact> {
        match self {
            Figure::P | Figure::Lambda | Figure::Mu => Some(measure),
            Figure::Q => Some(measure.complement()),
            Figure::Fit => Some(
                measure
                    .times(&Exact::power_of_ten(9))
                    .times(&TimeUnit::Hour.measured_in(unit)),
            ),
            Figure::Mttf | Figure::Mtbf | Figure::Mttr => {
                (!measure.is_zero()).then(|| measure.reciprocal())
            }
        }
    }

    /// Gives this figure of a part, if it has a finite one.
    pub fn of(self, part: &Part, unit: TimeUnit) -> Option<Exact> {
        self.stating(self.aspect().of(part)?, unit)
    }

    /// Converts this figure to its aspect's own measure: p, λ or μ.
    #[inline]
    fn measure(self, value: Exact, unit: TimeUnit) -> Result<Exact> {
        Ok(match self {
            Figure::P | Figure::Lambda | Figure::Mu => value,
            Figure::Q => value.complement(),
            Figure::Fit => value
                .times(&Exact::power_of_ten(-9))
                .times(&unit.measured_in(TimeUnit::Hour)),
            _ if value.is_zero() => bail!(
                "a mean time cannot be 0; for a perfect part give p: 1, and for a missing one p: 0"
            ),
            Figure::Mttf | Figure::Mtbf | Figure::Mttr => value.reciprocal(),
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    /// The values of p, λ and μ are in the order of [`Aspect`].
    given: [Option<Exact>; 3],
    /// Each aspect that names a param has the figure that names it, and the param's index.
    params: [Option<(Figure, u32)>; 3],
    /// Where all three are given, p may differ by so much from what the rates imply.
    margin: Option<Box<Exact>>,
    /// This block or shared part stands in place of figures.
    pub reference: Option<Reference>,
    pub practice: Option<Box<Practice>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reference {
    Block(CompactString),
    Shared(CompactString),
}

/// This says where one of p, λ and μ comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum FigureSource {
    Absent,
    Number,
    Zero,
    Certain,
    Param(Figure, u32),
}

/// This key is equal for components that become the same variant of part, or the same error,
/// whatever the defaults and params are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Likeness([FigureSource; 3]);

impl Figures {
    #[inline]
    pub fn set(
        &mut self,
        figure: Figure,
        value: Exact,
        param: Option<u32>,
        unit: TimeUnit,
    ) -> Result<()> {
        let aspect = figure.aspect() as usize;
        self.given[aspect] = Some(figure.measure(value, unit)?);
        self.params[aspect] = param.map(|param| (figure, param));
        Ok(())
    }

    /// Fails if all three aspects are given, and p is further than `margin` from what the rates imply.
    pub fn agree_within(&mut self, margin: Exact) -> Result<()> {
        if let [Some(p), Some(lambda), Some(mu)] = &self.given {
            check_agreement(p, lambda, mu, &margin)?;
            self.margin = Some(Box::new(margin));
        }
        Ok(())
    }

    /// Gives the same component where its params have other values.
    pub fn under(&self, params: &Params) -> Result<Figures> {
        let mut figures = self.clone();
        for (figure, param) in self.params.into_iter().flatten() {
            let value = params.value(param, figure.dimension());
            value
                .and_then(|value| figures.set(figure, value, Some(param), params.unit))
                .within(figure.key())?;
        }
        if let Some(margin) = &self.margin {
            let of_param =
                self.params[0].map(|(_, param)| params.quantity(param).rounding_margin());
            figures.agree_within(of_param.unwrap_or_else(|| (**margin).clone()))?;
        }
        if let Some(practice) = &mut figures.practice {
            practice.follow(params)?;
        }
        Ok(figures)
    }

    /// Gives each param that stands for p, λ or μ, with what that figure expects.
    pub fn params(&self) -> impl Iterator<Item = (u32, Dimension)> {
        let named = self.params.into_iter().flatten();
        named.map(|(figure, param)| (param, figure.dimension()))
    }

    /// Gives all the params that it names.
    pub fn mask(&self) -> Mask {
        let figures = self.params().map(|(param, _)| mask_of(param));
        let practice = self
            .practice
            .iter()
            .flat_map(|practice| practice.values.iter().flatten());
        figures
            .chain(practice.map(Value::mask))
            .fold(0, |all, mask| all | mask)
    }

    /// Gives the same for a part that never fails.
    pub fn perfect(&self) -> Figures {
        Figures {
            given: [Some(Exact::ONE), None, None],
            params: [None; 3],
            ..self.clone()
        }
    }

    /// Gives these defaults with another failure rate.
    pub fn with_failure(&self, lambda: Exact) -> Figures {
        let [p, _, mu] = self.given.clone();
        Figures {
            given: [if mu.is_none() { p } else { None }, Some(lambda), mu],
            practice: self.practice.clone(),
            ..Figures::default()
        }
    }

    /// Gives how the part is run, by its own word or by default.
    pub fn operation_in(&self, defaults: &Figures, unit: TimeUnit) -> Result<Operation> {
        Practice::operation(self.practice.as_deref(), defaults.practice.as_deref(), unit)
    }

    fn interval_in<'a>(&'a self, defaults: &'a Figures) -> Option<&'a Exact> {
        Practice::interval(self.practice.as_deref(), defaults.practice.as_deref())
    }

    pub fn has_a_test(&self) -> bool {
        Practice::interval(self.practice.as_deref(), None).is_some()
    }

    /// Gives the test of the `part` that these figures make, unless none of its failures is hidden.
    pub fn test_in(
        &self,
        defaults: &Figures,
        part: &Part,
        unit: TimeUnit,
    ) -> Result<Option<ProofTest>> {
        let (given, usual) = (self.practice.as_deref(), defaults.practice.as_deref());
        let [p, lambda, mu] = self.given_with(defaults);
        let key = given.and_then(Practice::key_of_a_test);
        if let Some(key) = key.filter(|_| part.as_block().is_some()) {
            return Err(Error::new("a block has no failure rate of its own, and all its copies are tested together; put this on its parts").within(key));
        }
        let lacks_repair = matches!(part, Part::Rates { .. }) && p.is_none() && mu.is_none();
        let test = Practice::test(given, usual, !lacks_repair, unit)?;
        let cause = match part {
            Part::Perfect | Part::Missing if key.is_some() && lambda.is_none() => NO_RATE,
            Part::Block(_) | Part::Perfect | Part::Missing => return Ok(None),
            Part::Unrated { .. } if test.is_some() => NO_RATE,
            _ if test.is_some() && part.is_never_repaired() => {
                "a part that is never repaired (mu: 0) gains nothing by a test; give it an mttr, or remove this"
            }
            _ => return Ok(test),
        };
        Err(Error::new(cause).within(key.unwrap_or("test")))
    }

    /// Gives p, λ and μ with what they lack taken from the defaults: repair, failure, availability.
    #[inline]
    fn given_with(&self, defaults: &Figures) -> [Option<Exact>; 3] {
        let mut given = self.given.clone();
        for aspect in (0..3)
            .rev()
            .filter(|_| self.reference_in(defaults).is_none())
        {
            if given[aspect].is_none() && given.iter().flatten().count() < 2 {
                given[aspect].clone_from(&defaults.given[aspect]);
            }
        }
        given
    }

    /// Gives the aspect from which the part's failures follow, with the param that it names, if any.
    pub fn failure_source(&self, defaults: &Figures) -> (Aspect, Option<(Figure, u32)>) {
        let aspect = match self.given_with(defaults)[Aspect::Failure as usize] {
            Some(_) => Aspect::Failure,
            None => Aspect::Availability,
        };
        let giver = if self.has(aspect) { self } else { defaults };
        (aspect, giver.params[aspect as usize])
    }

    /// Gives this component with all that it takes from the defaults.
    pub fn completed(&self, defaults: &Figures) -> Figures {
        let given = self.given_with(defaults);
        let param = |aspect: usize| match (&self.given[aspect], &given[aspect]) {
            (None, Some(_)) => defaults.params[aspect],
            _ => self.params[aspect],
        };
        Figures {
            params: [0, 1, 2].map(param),
            given,
            margin: self.margin.clone(),
            reference: self.reference_in(defaults).cloned(),
            practice: Practice::completed(self.practice.as_deref(), defaults.practice.as_deref()),
        }
    }

    #[inline]
    fn source(&self, aspect: usize) -> FigureSource {
        match (&self.given[aspect], self.params[aspect]) {
            (_, Some((figure, index))) => FigureSource::Param(figure, index),
            (None, _) => FigureSource::Absent,
            (Some(value), _) if value.is_zero() => FigureSource::Zero,
            (Some(p), _) if aspect == Aspect::Availability as usize && *p == Exact::ONE => {
                FigureSource::Certain
            }
            _ => FigureSource::Number,
        }
    }

    /// Returns the component's likeness, or `None` if three figures are given and a param is among
    /// them.
    #[inline]
    pub fn likeness(&self) -> Option<Likeness> {
        let is_bound =
            self.given.iter().all(Option::is_some) && self.params.iter().any(Option::is_some);
        (!is_bound).then(|| Likeness([0, 1, 2].map(|aspect| self.source(aspect))))
    }

    /// Returns which of p, λ and μ are ordinary numbers.
    #[inline]
    pub fn typed(&self) -> OwnNumbers {
        [0, 1, 2].map(|aspect| self.source(aspect) == FigureSource::Number)
    }

    #[inline]
    pub fn typed_numbers(&self) -> impl Iterator<Item = Exact> {
        let given = self.given.iter().zip(self.typed());
        given
            .filter(|(_, is_typed)| *is_typed)
            .filter_map(|(value, _)| value.clone())
    }

    #[inline]
    pub fn reference(&self) -> Option<&Reference> {
        self.reference.as_ref()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.reference.is_none() && self.given.iter().all(Option::is_none)
    }

    pub fn has(&self, aspect: Aspect) -> bool {
        self.given[aspect as usize].is_some()
    }

    /// Returns whether these defaults for nodes let a node without figures fail.
    pub fn describes_a_part(&self) -> bool {
        self.reference.is_some() || self.has(Aspect::Availability) || self.has(Aspect::Failure)
    }

    /// Returns the block or shared part that this component is, by its own word or by default.
    #[inline]
    pub fn reference_in<'a>(&'a self, defaults: &'a Figures) -> Option<&'a Reference> {
        if self.is_empty() {
            defaults.reference()
        } else {
            self.reference()
        }
    }

    pub fn block_in<'a>(&'a self, defaults: &'a Figures) -> Option<&'a str> {
        if let Some(Reference::Block(name)) = self.reference_in(defaults) {
            Some(name)
        } else {
            None
        }
    }

    /// Returns one figure of a completed component, given or derived. The inner `None` is an
    /// endless time.
    pub fn figure(&self, figure: Figure, unit: TimeUnit) -> Option<Option<Exact>> {
        // No availability follows from the rates of a tested part, and no repair from its interval.
        let is_open = self.has_a_test()
            && !self.has(Aspect::Availability)
            && (figure.aspect() != Aspect::Failure);
        let part = self.part(&Figures::default()).ok().filter(|_| !is_open);

        let value = match figure.aspect() {
            aspect @ (Aspect::Failure | Aspect::Repair) if self.has(aspect) => {
                self.given[aspect as usize].clone()?
            }
            aspect => aspect.of(&part?)?,
        };
        Some(figure.stating(value, unit))
    }

    /// Makes the part for a component that is not a block.
    #[inline]
    pub fn part(&self, defaults: &Figures) -> Result<Part> {
        let fails_by_itself = self.given[Aspect::Failure as usize]
            .as_ref()
            .is_some_and(|lambda| !lambda.is_zero());
        Ok(match self.given_with(defaults) {
            [Some(p), ..] if p == Exact::ONE && fails_by_itself => {
                bail!("p is 1, yet it has a failure rate above 0; remove one of them")
            }
            [Some(p), ..] if p == Exact::ONE => Part::Perfect,
            [Some(p), ..] if p.is_zero() => Part::Missing,
            [_, Some(lambda), Some(_)] if lambda.is_zero() => Part::Perfect,
            [_, Some(lambda), Some(mu)] => Part::Rates { lambda, mu },
            [Some(_), None, Some(mu)] if mu.is_zero() => bail!(
                "a part that is never repaired (mu: 0) needs a failure rate; give mttf or lambda in place of p"
            ),
            [Some(p), None, Some(mu)] => Part::WithRepair { p, mu },
            [Some(_), Some(lambda), None] if lambda.is_zero() => {
                bail!("it never fails (lambda: 0), yet p is below 1; remove one of them")
            }
            [Some(p), Some(lambda), None] => Part::WithFailure { p, lambda },
            [Some(p), None, None] => Part::Unrated { p },
            [None, Some(lambda), None]
                if self.interval_in(defaults).is_some() && lambda.is_zero() =>
            {
                Part::Perfect
            }
            // Its repair takes no time. This μ only says how long a failure lasts, for a rough guess at that.
            [None, Some(lambda), None] if let Some(every) = self.interval_in(defaults) => {
                Part::Rates {
                    lambda,
                    mu: Exact::whole(2).over(every),
                }
            }
            [None, Some(_), None] => {
                return Err(lacking(
                    Missing::RepairFigure,
                    "a failure rate alone is not enough; add mttr, mu or p",
                ));
            }
            [None, None, _] if self.interval_in(defaults).is_some() => {
                return Err(lacking(
                    Missing::FailureFigure,
                    "a tested part needs a failure rate; add lambda or mttf",
                ));
            }
            [None, None, Some(_)] => {
                return Err(lacking(
                    Missing::FailureFigure,
                    "a repair rate alone is not enough; add p, mttf or lambda",
                ));
            }
            [None, None, None] => {
                return Err(lacking(
                    Missing::Figures,
                    "this component has no figures; give p, or mttf and mttr",
                ));
            }
        })
    }
}

/// Returns the error for a part with too few figures. Callers drop the hint where no defaults
/// apply.
fn lacking(what: Missing, cause: &str) -> Error {
    Error::missing(what, cause).with_hint(", here or under `defaults`")
}

fn check_agreement(p: &Exact, lambda: &Exact, mu: &Exact, margin: &Exact) -> Result<()> {
    if p.is_zero() || *p == Exact::ONE {
        return Ok(());
    }
    let rates = Part::Rates {
        lambda: lambda.clone(),
        mu: mu.clone(),
    };
    let implied = (!lambda.is_zero())
        .then(|| rates.steady::<BigRational>(0))
        .flatten()
        .map_or(Exact::ONE, |chance| chance.p.into());
    if implied.distance(p) > *margin {
        let shown = format::probability(
            implied.to_wide(),
            implied.complement().to_wide(),
            (8, 10),
            0.0,
        );
        let cause = format!(
            "the failure and repair figures give p = {shown}, which disagrees with this; remove one of the three"
        );
        return Err(Error::of_kind(ErrorKind::FiguresDisagree, cause));
    }
    Ok(())
}
