//! This module reads what a file says about one component, and how that and the defaults make a
//! part.

use compact_str::CompactString;
use num_rational::BigRational;

use super::field::{Field, Form};
use super::mapping;
use super::operation::{self, OperationSpec};
use super::scope::Scope;
use crate::error::{Error, ErrorKind, Missing, Result, Within, bail};
use crate::model::{Operation, OwnNumbers, Part};
use crate::number::{Dimension, Exact, TimeUnit, format};
use crate::scenario::{Entry, Node};

pub const BLOCK: Field = Field::new(
    "block",
    Form::Text,
    "A system under blocks, in place of figures",
);

pub const SHARED: Field = Field::new("shared", Form::Text, "A part under shared, which this is");
pub const NEEDS: Field = Field::new(
    "needs",
    Form::Nodes,
    "The shared parts without which it is down",
);

/// Three things can be said of a component, of which two fix the third.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Availability,
    Failure,
    Repair,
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
    const KEYS: [&str; 8] = ["p", "q", "lambda", "mttf", "mtbf", "fit", "mu", "mttr"];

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

#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The values of p, λ and μ are in the order of [`Aspect`].
    given: [Option<Exact>; 3],
    /// Each aspect that names a param has the figure that names it, and the param's index.
    params: [Option<(Figure, u32)>; 3],
    /// This block or shared part stands in place of figures.
    reference: Option<Reference>,
    /// The names under `needs`, or null where it is not given.
    pub needs: Node,
    pub operation: Option<Box<OperationSpec>>,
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

impl Spec {
    pub fn read(node: &Node, scope: &Scope) -> Result<Spec> {
        Spec::read_with(node, scope, &[]).map(|(spec, _)| spec)
    }

    /// Returns the component, and the values of the `other` keys that may stand beside its own.
    #[inline]
    pub fn read_with<'a, const N: usize>(
        node: &'a Node,
        scope: &Scope,
        other: &[Field; N],
    ) -> Result<(Spec, [&'a Node; N])> {
        const FIGURES: usize = Figure::ALL.len();
        let mut spec = Spec::default();
        if let Node::Text(_) = node {
            spec.set(Figure::P, node, scope)?;
            return Ok((spec, [&Node::Null; N]));
        }
        let mut found = [None; 24];
        mapping::read_into(
            node,
            Figure::KEYS
                .into_iter()
                .chain([BLOCK.key, SHARED.key, NEEDS.key])
                .chain(other.iter().map(|field| field.key))
                .chain(operation::FIELDS.iter().map(|field| field.key)),
            &mut found,
        )?;
        let mut keys = [None; 3];
        for (figure, value) in Figure::ALL.into_iter().zip(found) {
            let Some(value) = value else { continue };
            if let Some(earlier) = keys[figure.aspect() as usize].replace(figure) {
                return Err(Error::new(format!(
                    "`{}` and `{}` say the same thing; keep one",
                    earlier.key(),
                    figure.key()
                ))
                .within(figure.key()));
            }
            spec.set(figure, value, scope).within(figure.key())?;
        }
        let block = found[FIGURES];
        let shared = found[FIGURES + 1];
        spec.reference = match (block, shared, keys.into_iter().flatten().next()) {
            (None, None, _) => None,
            (Some(_), Some(_), _) => {
                bail!("`shared` is that part itself, and `block` a copy; keep one")
            }
            (Some(_), _, Some(figure)) => bail!(
                "a block has its own figures; remove `{}` or `block`",
                figure.key()
            ),
            (_, Some(_), Some(figure)) => bail!(
                "a shared part has its figures under `shared`; remove `{}`, or use `needs`",
                figure.key()
            ),
            (Some(block), ..) => Some(Reference::Block(BLOCK.text(block)?.into())),
            (_, Some(shared), _) => Some(Reference::Shared(SHARED.text(shared)?.into())),
        };
        spec.needs = found[FIGURES + 2].cloned().unwrap_or_default();
        spec.operation = OperationSpec::read(&found[FIGURES + 3 + N..][..4], scope)?;
        if let ([Some(figure), ..], [Some(p), Some(lambda), Some(mu)]) = (keys, &spec.given) {
            // Whether the three figures agree must be checked anew for another value of any of
            // them.
            for (figure, index) in spec.params.into_iter().flatten() {
                scope.fix(index as usize, figure.dimension());
            }
            let typed = found[figure as usize]
                .and_then(Node::as_text)
                .unwrap_or_default();
            check_agreement(
                p,
                lambda,
                mu,
                &scope.quantity(typed, None)?.rounding_margin(),
            )
            .within(figure.key())?;
        }
        Ok((
            spec,
            std::array::from_fn(|index| found[FIGURES + 3 + index].unwrap_or(&Node::Null)),
        ))
    }

    #[inline]
    fn set(&mut self, figure: Figure, value: &Node, scope: &Scope) -> Result<()> {
        let text = mapping::text(value)?;
        let aspect = figure.aspect() as usize;
        self.given[aspect] =
            Some(figure.measure(scope.figure(text, figure.dimension())?, scope.unit)?);
        self.params[aspect] = scope.param_in(text).map(|index| (figure, index as u32));
        Ok(())
    }

    /// Returns the same component where its params have other values.
    pub fn in_scope(&self, scope: &Scope) -> Result<Spec> {
        let mut spec = self.clone();
        for (figure, index) in self.params.into_iter().flatten() {
            let wanted = figure.dimension();
            let value = scope
                .used(index as usize, Some(wanted))
                .value(wanted, scope.unit)?;
            spec.given[figure.aspect() as usize] = Some(figure.measure(value, scope.unit)?);
        }
        Ok(spec)
    }

    /// Splits a row into the keys that describe the component, and the rest.
    pub fn split(row: &Node) -> (Node, Vec<&Entry>) {
        let describes = |(key, _): &&Entry| {
            Figure::from_key(key).is_some()
                || [BLOCK, SHARED]
                    .iter()
                    .any(|own| key.trim().eq_ignore_ascii_case(own.key))
        };
        let (own, rest): (Vec<&Entry>, _) = row.entries().iter().partition(describes);
        match row {
            Node::Map(_) => (Node::Map(own.into_iter().cloned().collect()), rest),
            _ => (row.clone(), rest),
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

    /// Gives the same for a part that never fails.
    pub fn perfect(&self) -> Spec {
        Spec {
            given: [Some(Exact::ONE), None, None],
            ..self.clone()
        }
    }

    pub fn has(&self, aspect: Aspect) -> bool {
        self.given[aspect as usize].is_some()
    }

    /// Returns these defaults with another failure rate.
    pub fn with_failure(&self, lambda: Exact) -> Spec {
        let [p, _, mu] = self.given.clone();
        Spec {
            given: [if mu.is_none() { p } else { None }, Some(lambda), mu],
            needs: self.needs.clone(),
            operation: self.operation.clone(),
            ..Spec::default()
        }
    }

    /// Returns whether these defaults for nodes let a node without figures fail.
    pub fn describes_a_part(&self) -> bool {
        self.reference.is_some() || self.has(Aspect::Availability) || self.has(Aspect::Failure)
    }

    /// Returns the block or shared part that this component is, by its own word or by default.
    #[inline]
    pub fn reference_in<'a>(&'a self, defaults: &'a Spec) -> Option<&'a Reference> {
        if self.is_empty() {
            defaults.reference()
        } else {
            self.reference()
        }
    }

    pub fn block_in<'a>(&'a self, defaults: &'a Spec) -> Option<&'a str> {
        if let Some(Reference::Block(name)) = self.reference_in(defaults) {
            Some(name)
        } else {
            None
        }
    }

    /// Returns the part's own needs, or else those of the defaults. A shared part takes none from
    /// them.
    #[inline]
    pub fn needs_in<'a>(&'a self, defaults: &'a Spec) -> &'a Node {
        let is_own = !self.needs.is_null() || matches!(self.reference, Some(Reference::Shared(_)));
        if is_own { &self.needs } else { &defaults.needs }
    }

    /// Gives how the part is run, by its own word or by default.
    pub fn operation_in(&self, defaults: &Spec) -> Result<Operation> {
        let own: Option<&OperationSpec> = self.operation.as_deref();
        let all = OperationSpec::completed(own, defaults.operation.as_deref());
        all.map_or(Ok(Operation::default()), |all| all.operation(own))
    }

    /// Returns this component with what it lacks taken from the defaults: repair, failure,
    /// availability.
    #[inline]
    pub fn completed(&self, defaults: &Spec) -> Spec {
        let mut spec = Spec {
            given: self.given.clone(),
            params: [None; 3],
            reference: self.reference_in(defaults).cloned(),
            needs: self.needs_in(defaults).clone(),
            operation: OperationSpec::completed(
                self.operation.as_deref(),
                defaults.operation.as_deref(),
            ),
        };
        for aspect in (0..3).rev() {
            if spec.reference.is_none()
                && spec.given[aspect].is_none()
                && spec.given.iter().flatten().count() < 2
            {
                spec.given[aspect].clone_from(&defaults.given[aspect]);
            }
        }
        spec
    }

    /// Returns one figure of a completed component, given or derived. The inner `None` is an
    /// endless time.
    pub fn figure(&self, figure: Figure, unit: TimeUnit) -> Option<Option<Exact>> {
        let part = self.part(&Spec::default()).ok();
        let rates = || part.as_ref()?.rates::<BigRational>();
        let value = match (figure.aspect(), &part) {
            (Aspect::Availability, Some(part)) => part.steady::<BigRational>(0)?.p.into(),
            (aspect, _) if self.has(aspect) => self.given[aspect as usize].clone()?,
            (Aspect::Availability, None) => return None,
            (Aspect::Failure, _) => rates()?.0.into(),
            (Aspect::Repair, _) => rates()?.1.into(),
        };
        Some(match figure {
            Figure::P | Figure::Lambda | Figure::Mu => Some(value),
            Figure::Q => Some(value.complement()),
            Figure::Fit => Some(
                value
                    .times(&Exact::power_of_ten(9))
                    .times(&TimeUnit::Hour.measured_in(unit)),
            ),
            Figure::Mttf | Figure::Mtbf | Figure::Mttr => {
                (!value.is_zero()).then(|| value.reciprocal())
            }
        })
    }

    /// Makes the part for a component that is not a block.
    #[inline]
    pub fn part(&self, defaults: &Spec) -> Result<Part> {
        let fails_by_itself = self.given[Aspect::Failure as usize]
            .as_ref()
            .is_some_and(|lambda| !lambda.is_zero());
        Ok(match self.completed(defaults).given {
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
            [None, Some(_), None] => {
                return Err(lacking(
                    Missing::RepairFigure,
                    "a failure rate alone is not enough; add mttr, mu or p",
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
