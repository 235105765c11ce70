//! Gives each uncertain input a param of its own, so that a draw never goes back to the document.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Project, placed};
use crate::analysis::Study;
use crate::analysis::uncertainty::{self, Distribution, Draws, Input, Request, Role, Uncertainty};
use crate::control::Control;
use crate::error::{Error, Result, Within, bail};
use crate::model::{Figure, Model};
use crate::number::{Dimension, Exact};
use crate::scenario::address::{Address, places};
use crate::scenario::build::Built;
use crate::scenario::grammar::Scope;
use crate::scenario::uncertain::{self, Knowledge, UNCERTAIN};
use crate::scenario::{Entry, Node};
use crate::text::{position, quoted};

/// What an entry is about.
enum Subject {
    /// The param with this index, or the demand, which follows the params.
    Param(usize),
    /// The field at this address, which has this value.
    Field(String, Node),
    /// The failures of a row, which the figure at this address states with this value.
    Row(String, Node),
}

struct Declared<'a> {
    name: &'a str,
    knowledge: Knowledge,
    subject: Subject,
}

/// No param of a user's is likely to have this name.
fn name_of_param(index: usize) -> String {
    format!("_uncertain input {index}")
}

impl Project {
    /// Fails if an entry under `uncertain` names nothing that can be drawn.
    pub fn check_uncertain(&self, control: &Control) -> Result<()> {
        let found = uncertain::has_entries(&self.document.root)
            .then(|| self.with_inputs(None, false, control));
        found
            .transpose()
            .map(drop)
            .map_err(|error| placed(&self.document, error))
    }

    /// Gives the draws that go with a verdict, if any input is uncertain.
    pub fn draws(&self, control: &Control) -> Result<Option<Draws>> {
        let found = uncertain::has_entries(&self.document.root)
            .then(|| self.uncertainty(None, Request::RANGE, control));
        Ok(found.transpose()?.and_then(|found| found.draws))
    }

    /// A `factor` stands in place of the entry for `all`. Without any entry, the inputs are all the
    /// failure rates, and have no distribution.
    pub fn uncertainty(
        &self,
        factor: Option<&Exact>,
        request: Request,
        control: &Control,
    ) -> Result<Uncertainty> {
        let (model, inputs) = self
            .with_inputs(factor, true, control)
            .map_err(|error| placed(&self.document, error))?;
        let typed = self.compiler.prepare(
            &model.system,
            self.time.as_ref().map(Exact::to_wide),
            control,
        )?;
        uncertainty::of(
            &Study::new(&model, &typed, self, &self.compiler, control),
            &inputs,
            request,
        )
    }

    /// Gives the model in which each input has a param, and the inputs: those that are named, and
    /// `with_the_rest` those that `all` stands for.
    fn with_inputs(
        &self,
        factor: Option<&Exact>,
        with_the_rest: bool,
        control: &Control,
    ) -> Result<(Model, Vec<Input>)> {
        let root = &self.applied.root;
        let scope = Scope::read(root, &self.applied.params)?;
        let mut factor = factor.cloned();
        let mut declared = Vec::new();
        for (name, knowledge) in
            uncertain::read(UNCERTAIN.of(root), &scope).within(UNCERTAIN.key)?
        {
            control.check()?;
            match knowledge {
                Knowledge::Factor(of_all) if uncertain::is_all(name) => {
                    factor = factor.or(Some(of_all))
                }
                _ => declared.push(Declared {
                    name,
                    subject: self
                        .subject(name, &knowledge, &scope)
                        .within(name)
                        .within(UNCERTAIN.key)?,
                    knowledge,
                }),
            }
        }
        let (mut root, params) = self.with_params_for(&declared, &scope)?;
        let mut names = FxHashMap::default();
        let has_rest = with_the_rest && (factor.is_some() || declared.is_empty());
        if has_rest {
            let mut params = root.get("params").entries().to_vec();
            for place in places::all(&root, &Scope::read(&root, &self.applied.params)?)? {
                let name = name_of_param(params.len());
                names.insert(params.len() as u32, place.name);
                params.push((name.as_str().into(), root.at(&place.path).clone()));
                root = root.with_at(&place.path, name.as_str().into());
            }
            root = root.with("params", Node::Map(params.into()));
        }
        let built = Built::new(&root, &self.applied.params, control)?;
        let blueprints = built.model.blueprints()?;
        let mut rates = blueprints.failures(&built.model.system);
        rates.iter_mut().for_each(|rate| {
            rate.param = blueprints
                .params
                .sources(rate.param)
                .last()
                .unwrap_or(rate.param)
        });
        let mut inputs = Vec::new();
        let mut taken = FxHashSet::default();
        for (entry, param) in declared.iter().zip(params) {
            // The demand follows the params, which are more by now.
            let param = param.unwrap_or(built.model.params.len() - 1);
            let role = match entry.subject {
                Subject::Row(..) => rates
                    .iter()
                    .find(|rate| rate.param as usize == param)
                    .cloned()
                    .map(Role::Failures),
                _ => Some(Role::Value(
                    built.model.params[param]
                        .used_as
                        .unwrap_or(Dimension::Plain),
                )),
            };
            let is_replaced = !matches!(entry.subject, Subject::Param(_))
                && built.model.params[param].used_as.is_none();
            let input = match is_replaced || !taken.insert(param as u32) {
                true => Err(Error::new(
                    "another entry is about the same figure; keep one",
                )),
                // A row that is not installed, or never fails, has nothing to draw.
                false => role
                    .map(|role| entry.input(&built.model, param, role))
                    .transpose(),
            };
            inputs.extend(input.within(entry.name).within(UNCERTAIN.key)?);
        }
        for rate in rates
            .into_iter()
            .filter(|rate| has_rest && taken.insert(rate.param))
        {
            let param = &built.model.params[rate.param as usize];
            inputs.push(Input {
                name: names
                    .remove(&rate.param)
                    .unwrap_or_else(|| param.name.clone()),
                param: rate.param,
                typed: param.value.clone(),
                written: blueprints.params.quantity(rate.param).clone(),
                role: Role::Failures(rate),
                distribution: factor
                    .as_ref()
                    .map(|factor| Distribution::with_mean(1.0, factor.to_wide().to_f64())),
            });
        }
        Ok((built.model.holding(&self.assignment.holds)?, inputs))
    }

    fn subject(&self, name: &str, knowledge: &Knowledge, scope: &Scope) -> Result<Subject> {
        let root = &self.applied.root;
        let is_record = matches!(knowledge, Knowledge::Record(..));
        if let Some(param) = position(
            self.model.params.iter().map(|param| param.name.as_str()),
            name,
        ) {
            if is_record {
                bail!(
                    "a record of failures is about a row, and this is a param; give it a factor or a range"
                );
            }
            return Ok(Subject::Param(param));
        }
        // A figure that has an entry no longer follows a param.
        let number = |text: &str| {
            scope
                .quantity(text, None)
                .map(|quantity| Node::text(quantity.retyped(Exact::clone)))
        };
        let figure_at = |figure: Figure| format!("{name}.{}", figure.key());
        match (
            Address::find(root, scope, name),
            Address::find_row(root, scope, name),
        ) {
            (Ok(field), _) if !is_record => {
                if field.key().starts_with("cost") {
                    bail!("a price bears on no result that is drawn; remove this entry");
                }
                let text = field.text(scope).ok_or_else(|| {
                    Error::new("this field has no value; type one in its row first")
                })?;
                Ok(Subject::Field(name.into(), number(&text)?))
            }
            (Ok(_), Err(_)) => bail!(
                "a record of failures is about a row, and this is one field; name the row alone"
            ),
            (Err(error), Err(_)) if name.contains('.') => Err(error),
            (_, Err(error)) => Err(error),
            (_, Ok(_)) if matches!(knowledge, Knowledge::Range(_)) => bail!(
                "a range is about one field, and this is a row; name one such as {}",
                figure_at(Figure::Mttf)
            ),
            (_, Ok(row)) => {
                let rate = row
                    .figure(scope, Figure::Lambda)
                    .filter(|rate| !rate.is_zero());
                if is_record && rate.is_none() {
                    bail!(
                        "{} has no failure rate to draw; give it an mttf and an mttr",
                        quoted(name)
                    );
                }
                let figure = row.failure_figure().unwrap_or(if rate.is_some() {
                    Figure::Mttf
                } else {
                    Figure::Q
                });
                let Some(text) = Address::find(root, scope, &figure_at(figure))?.text(scope) else {
                    bail!(
                        "{} has no figures of its own, as it is a block or a shared part; name the parts themselves",
                        quoted(name)
                    );
                };
                Ok(Subject::Row(figure_at(figure), number(&text)?))
            }
        }
    }

    /// Gives the tree in which each entry's subject has a param, and the indices of those. The demand has none.
    fn with_params_for(
        &self,
        declared: &[Declared],
        scope: &Scope,
    ) -> Result<(Node, Vec<Option<usize>>)> {
        let mut params: Vec<Entry> = self.applied.root.get("params").entries().to_vec();
        let written = params.len();
        let mut param_for = |entry: &Declared| match &entry.subject {
            &Subject::Param(param) => (param < written).then(|| {
                // One that has an entry no longer follows another.
                params[param].1 = scope
                    .values
                    .quantity(param as u32)
                    .retyped(Exact::clone)
                    .as_str()
                    .into();
                param
            }),
            Subject::Field(_, value) | Subject::Row(_, value) => {
                params.push((name_of_param(params.len()).as_str().into(), value.clone()));
                Some(params.len() - 1)
            }
        };
        let indices = Vec::from_iter(declared.iter().map(&mut param_for));
        let mut root = self.applied.root.with("params", Node::Map(params.into()));
        let scope = Scope::read(&root, &self.applied.params)?;
        for (entry, index) in declared.iter().zip(&indices) {
            if let (Subject::Field(address, _) | Subject::Row(address, _), Some(index)) =
                (&entry.subject, index)
            {
                let field = Address::find(&root, &scope, address)
                    .within(entry.name)
                    .within(UNCERTAIN.key)?;
                root = field.set(&scope, &name_of_param(*index));
            }
        }
        Ok((root, indices))
    }
}

impl Declared<'_> {
    fn input(&self, model: &Model, param: usize, role: Role) -> Result<Input> {
        let (typed, params) = (
            model.params[param].value.clone(),
            &model.blueprints()?.params,
        );
        let written = if param < params.names().count() {
            params.quantity(param as u32).clone()
        } else {
            typed.clone().into()
        };
        let mut input = Input {
            name: self.name.into(),
            param: param as u32,
            typed,
            written,
            role,
            distribution: None,
        };
        let dimension = match input.role {
            Role::Value(Dimension::Count) => {
                bail!("a whole number cannot be drawn; sweep it instead")
            }
            Role::Value(dimension) => dimension,
            Role::Failures(_) => Dimension::Rate,
        };
        input.distribution = Some(match &self.knowledge {
            Knowledge::Factor(_) if !input.as_typed().is_normal() => {
                bail!("no factor changes a value of 0; give it a range")
            }
            Knowledge::Factor(factor) => {
                Distribution::with_mean(input.as_typed(), factor.to_wide().to_f64())
            }
            Knowledge::Record(failures, time) => match (input.value(1.0) * time.to_wide())
                .to_normal()
                .filter(|expected| (1e-100..1e100).contains(expected))
            {
                Some(expected) => Distribution::of_record(*failures, expected),
                None => bail!("the typed rate is too far from this record; type one nearer to it"),
            },
            Knowledge::Range([low, high]) => {
                // A param that nothing names may be anything.
                let dimension = if model.params[param].used_as.is_some() {
                    dimension
                } else {
                    high.dimension()
                };
                let ends = [
                    low.value(dimension, model.time_unit)?,
                    high.value(dimension, model.time_unit)?,
                ];
                if dimension == Dimension::Probability && ends[1] == Exact::ONE {
                    bail!(
                        "a share is drawn by its odds, so its range cannot touch 1; end it at a value such as 99.9%"
                    );
                }
                Distribution::between(ends, dimension == Dimension::Probability)
            }
        });
        Ok(input)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Address, Hold};
    use crate::project::Assignment;
    use crate::testing::crossed::generate;
    use crate::testing::{assert_close, patient, project};

    /// A hold keeps the draws out of the lanes, even one that holds nothing.
    #[test]
    fn the_lanes_give_what_whole_systems_give() {
        let nothing = Hold {
            block: None,
            address: Address::Shared("nothing".into()),
            is_up: true,
        };
        let request = Request {
            draws: Some(40),
            ..Request::RANGE
        };
        let unserviced = (0..)
            .map(generate)
            .filter(|scenario| scenario.windows().is_empty() && scenario.demand.len() < 2);
        for (index, scenario) in unserviced.take(60).enumerate() {
            let written = project(&scenario.yaml()).unwrap();
            let time = (index % 3 == 0 && !written.model.system.operations.failover)
                .then(|| Exact::whole(3).into());
            let [quick, slow] = [vec![], vec![nothing.clone()]].map(|holds| {
                let assignment = Assignment {
                    holds,
                    time: time.clone(),
                    ..Assignment::default()
                };
                let project = written
                    .revised(written.document.clone(), assignment, &patient())
                    .unwrap();
                project
                    .uncertainty(Some(&Exact::whole(3)), request, &patient())
                    .unwrap()
                    .draws
            });
            let figures = |draws: &Draws| {
                [draws.down, draws.frequency.unwrap()]
                    .map(|spread| [spread.mean, spread.percentiles[0], spread.percentiles[2]])
                    .concat()
            };
            for (quick, slow) in quick
                .iter()
                .flat_map(figures)
                .zip(slow.iter().flat_map(figures))
            {
                assert_close(quick.value, slow.value, 1e-6);
            }
        }
    }
}
