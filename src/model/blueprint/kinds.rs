//! A kind's own numbers, such as k or the capacities, may name params too.

use std::sync::Arc;

use compact_str::CompactString;
use num_rational::BigRational;

use crate::error::{Result, Within, bail};
use crate::model::params::{Mask, mask_of};
use crate::model::{
    Capacity, Filling, Graph, Kind, Params, Product, Standby, Strip, Terminals, Value, Waiting,
    check_amount, expression,
};
use crate::number::{Dimension, Exact};

#[derive(Clone, Debug)]
pub enum KindRecipe {
    Fixed(Kind),
    WithK(Kind, Value),
    Capacity(Supply),
    Standby {
        k: Value,
        crews: Option<Value>,
        /// Each row has its `idle` and its `start`.
        rows: Vec<[Value; 2]>,
        supply: Option<Supply>,
    },
    /// The graph has one edge for each row.
    Network(Arc<Graph>),
    Street(Box<Street>),
    Matrix(Arc<Product>, Constants),
}

#[derive(Clone, Debug)]
pub struct Supply {
    /// Each shape of row has its capacity.
    pub sizes: Vec<Value>,
    /// Without this, the list follows the scenario's demand.
    pub demand: Option<Value>,
    pub unit: CompactString,
}

/// This is a street whose width names a param.
#[derive(Clone, Debug)]
pub struct Street {
    pub listed: Strip,
    pub width: Value,
    /// These fill the edges and the nodes that a greater width adds, if the defaults suffice.
    pub usual: [Option<Filling>; 2],
    /// Some cell describes these parts itself.
    pub described: Vec<CompactString>,
}

#[derive(Clone, Copy, Debug)]
pub enum EntryPlace {
    Left(usize),
    Right(usize),
    /// The entry has its matrix, row and column.
    Matrix([usize; 3]),
}

/// These entries name params, each as it is spelled there.
#[derive(Clone, Debug, Default)]
pub struct Constants {
    pub entries: Vec<(EntryPlace, String, Spellings)>,
}

/// Each param that an entry names, with its index.
type Spellings = Vec<(String, u32)>;

pub fn amount(value: &Value, params: &Params) -> Result<Exact> {
    let amount = value.under(params, Dimension::Plain)?;
    check_amount(&amount, || amount.to_string()).map(|()| amount)
}

impl Supply {
    fn mask(&self) -> Mask {
        self.sizes
            .iter()
            .chain(&self.demand)
            .fold(0, |mask, value| mask | value.mask())
    }

    fn make(&self, params: &Params, peak: Option<&Exact>) -> Result<Capacity> {
        let sizes: Result<Vec<Exact>> =
            self.sizes.iter().map(|size| amount(size, params)).collect();
        let demand = self
            .demand
            .as_ref()
            .map(|demand| amount(demand, params))
            .transpose()
            .within("demand")?;
        let Some(demand) = demand.as_ref().or(peak) else {
            bail!(
                "there is no demand to meet; give the scenario a `demand`, such as 900, or this list one of its own"
            );
        };
        Ok(Capacity {
            follows_scenario: self.demand.is_none(),
            ..Capacity::new(&sizes.within("capacity")?, demand, &self.unit)?
        })
    }
}

impl Constants {
    fn applied_to(&self, product: &Product, params: &Params) -> Result<Product> {
        let mut product = product.clone();
        for (place, text, names) in &self.entries {
            let constant = |name: &str| -> Result<Option<BigRational>> {
                let named = names.iter().find(|(known, _)| known == name);
                Ok(named
                    .map(|&(_, param)| params.quantity(param).in_unit(params.unit).to_rational()))
            };
            let number = || expression::parse_number(text, &constant);
            match *place {
                EntryPlace::Left(index) => product.left[index] = number().within("left")?,
                EntryPlace::Right(index) => product.right[index] = number().within("right")?,
                EntryPlace::Matrix([matrix, row, column]) => {
                    let matrix = &mut product.matrices[matrix];
                    let entry = expression::parse(text, &mut matrix.variables, &constant);
                    matrix.entries[row][column] = entry.within("matrices")?;
                }
            }
        }
        Ok(product)
    }
}

impl KindRecipe {
    pub(super) fn mask(&self) -> Mask {
        match self {
            KindRecipe::Fixed(_) | KindRecipe::Network(_) => 0,
            KindRecipe::WithK(_, k) => k.mask(),
            KindRecipe::Capacity(supply) => supply.mask(),
            KindRecipe::Standby {
                k,
                crews,
                rows,
                supply,
            } => {
                let values = rows.iter().flatten().chain(crews).chain([k]);
                values.fold(supply.as_ref().map_or(0, Supply::mask), |mask, value| {
                    mask | value.mask()
                })
            }
            KindRecipe::Street(street) => street.width.mask(),
            KindRecipe::Matrix(_, constants) => {
                let names = constants.entries.iter().flat_map(|(.., names)| names);
                names.fold(0, |mask, &(_, param)| mask | mask_of(param))
            }
        }
    }

    /// Makes the kind, where the scenario's demand is at most `peak`.
    pub(super) fn make(&self, params: &Params, peak: Option<&Exact>) -> Result<Kind> {
        Ok(match self {
            KindRecipe::Fixed(kind) => kind.clone(),
            KindRecipe::Network(graph) => Kind::Network(graph.clone()),
            KindRecipe::WithK(kind, value) => {
                let mut kind = kind.clone();
                if let Some((k, _)) = kind.k_mut() {
                    *k = value.count(params, 1)?;
                }
                kind
            }
            KindRecipe::Capacity(supply) => Kind::Capacity(supply.make(params, peak)?),
            KindRecipe::Standby {
                k,
                crews,
                rows,
                supply,
            } => {
                let waiting = |[idle, start]: &[Value; 2]| {
                    Ok(Waiting {
                        idle: idle.under(params, Dimension::Probability).within("idle")?,
                        start: start
                            .under(params, Dimension::Probability)
                            .within("start")?,
                    })
                };
                Kind::Standby(Standby {
                    k: k.count(params, 1).within("k")?,
                    capacity: supply
                        .as_ref()
                        .map(|supply| supply.make(params, None))
                        .transpose()?,
                    crews: crews
                        .as_ref()
                        .map(|crews| crews.count(params, 1))
                        .transpose()
                        .within("crews")?,
                    rows: Arc::new(rows.iter().map(waiting).collect::<Result<_>>()?),
                    serviced: None,
                })
            }
            KindRecipe::Street(street) => {
                let width = street.width.count(params, 1);
                let strip = width.and_then(|width| {
                    Strip::street(width, street.listed.terminals == Terminals::All)
                });
                Kind::Strip(Arc::new(strip.within("width")?))
            }
            KindRecipe::Matrix(product, constants) if constants.entries.is_empty() => {
                Kind::Matrix(product.clone())
            }
            KindRecipe::Matrix(product, constants) => {
                Kind::Matrix(Arc::new(constants.applied_to(product, params)?))
            }
        })
    }
}
