//! The transfer matrices of a system with independent parts give its results in one pass.

use super::backward::Backward;
use super::pass::Pass;
use super::product;
use crate::control::Control;
use crate::engine::instance::Instance;
use crate::engine::plan::Plan;
use crate::engine::precision::{Precision, out_of_precision, settle};
use crate::engine::questions::outcome::Outcomes;
use crate::engine::rounding::FINAL_ROUNDING;
use crate::engine::route::Method;
use crate::engine::sensitivity::Sensitivity;
use crate::engine::values::Lookup;
use crate::error::Result;

pub fn outcomes(instance: &Instance, sizes: &[usize], control: &Control) -> Result<Outcomes> {
    instance.plan.compile_chain(control)?;
    let chain = instance.plan.chain(sizes)?;
    let pass = instance.plan.pass(&chain, sizes);
    settle(pass, &|part| (&instance.values, part), control)
}

pub fn sensitivity(instance: &Instance, control: &Control) -> Result<Sensitivity> {
    let table = &instance.system.table;
    instance.plan.compile_chain(control)?;
    let chain = instance.plan.chain(&[table.cells()])?;
    control.begin("importance");
    let job = Backward::new(&chain, table, table.cells(), control);
    settled(&job, chain.signed, &|part| (&instance.values, part))
}

/// Runs a backward pass, and raises the precision until its digits are sure.
pub fn settled(job: &Backward, is_signed: bool, lookup: Lookup) -> Result<Sensitivity> {
    let run = |precision: Precision| precision.run(job, lookup);
    if is_signed {
        for (rough, fine) in Precision::WITNESSES {
            let rough = run(rough)?;
            let fine = run(fine)?;
            if rough.agrees_with(&fine) {
                return Ok(Sensitivity {
                    error: FINAL_ROUNDING,
                    ..fine
                });
            }
        }
        return run(Precision::Exact);
    }
    // Plain floats are skipped: nearly every system has a part that barely matters.
    for &precision in &Precision::RISING[1..] {
        let sensitivity = run(precision)?;
        if sensitivity.error <= 1e-12 {
            return Ok(sensitivity);
        }
    }
    out_of_precision()
}

/// Hands `run` the pass of the plan's own chain, or of its product chain if that is the `method`.
pub fn with_pass<T>(
    plan: &Plan,
    method: Method,
    sizes: &[usize],
    control: &Control,
    run: impl FnOnce(Pass) -> Result<T>,
) -> Result<T> {
    if method == Method::ProductChain {
        let product = product::chain(plan, sizes, control)?;
        return run(Pass {
            chain: &product.chain,
            table: &product.table,
            sizes,
        });
    }
    plan.compile_chain(control)?;
    run(plan.pass(&*plan.chain(sizes)?, sizes))
}
