//! What a set of seeds reaches: in one run of the process, or over many scenarios.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use targetset::{Estimate, Simulation};

use crate::values::{Number, from_words};

pub enum Process {
    Certain(targetset::Activation),
    /// With the number of nodes.
    Uncertain(Simulation, u32),
}

#[pyclass(frozen, module = "targetset._native")]
pub struct Activation(pub Process);

/// The fields of the Python class `Estimate`.
pub fn estimate_fields<'py>(py: Python<'py>, estimate: &Estimate) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("mean", estimate.mean)?;
    fields.set_item("error", estimate.error)?;
    fields.set_item("p05", estimate.p05)?;
    fields.set_item("p50", estimate.p50)?;
    fields.set_item("p95", estimate.p95)?;
    fields.set_item("scenarios", estimate.scenarios)?;
    Ok(fields)
}

#[pymethods]
impl Activation {
    /// The fields of the Python class `Activation`.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let fields = PyDict::new(py);
        match &self.0 {
            Process::Certain(activation) => {
                fields.set_item("is_target_set", activation.is_target_set())?;
                fields.set_item("meets_goal", activation.meets_goal())?;
                fields.set_item("size", activation.size())?;
                fields.set_item("active", activation.active())?;
                fields.set_item("rounds", activation.rounds())?;
                fields.set_item("cost", Number::from(activation.cost()))?;
                fields.set_item("value", Number::from(activation.value()))?;
                fields.set_item("total_value", Number::from(activation.total_value()))?;
            }
            Process::Uncertain(simulation, _) => {
                fields.set_item("is_target_set", simulation.reaches_everyone)?;
                fields.set_item("meets_goal", simulation.meets_goal)?;
                fields.set_item("size", simulation.size)?;
                fields.set_item("active", simulation.estimate.active)?;
                fields.set_item("rounds", simulation.rounds)?;
                fields.set_item("cost", Number::from(simulation.cost))?;
                fields.set_item("value", simulation.estimate.mean)?;
                fields.set_item("total_value", Number::from(simulation.total_value))?;
                fields.set_item("estimate", estimate_fields(py, &simulation.estimate)?)?;
            }
        }
        Ok(fields)
    }

    fn inactive<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        match &self.0 {
            Process::Certain(activation) => from_words(py, activation.inactive()),
            Process::Uncertain(simulation, nodes) => {
                from_words(py, (0..*nodes).filter(|&node| simulation.chance(node) == 0.0))
            }
        }
    }

    /// The active nodes, and the round of each.
    fn order<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyBytes>)> {
        let Process::Certain(activation) = &self.0 else {
            return Err(PyValueError::new_err(
                "with chance a node has no one round; call `chances()` instead",
            ));
        };
        let rounds =
            (0..=activation.rounds()).flat_map(|round| activation.round(round).iter().map(move |_| round));
        Ok((from_words(py, activation.order().iter().copied()), from_words(py, rounds)))
    }

    /// For each node, the share of the scenarios in which it is active by the deadline.
    fn chances(&self) -> Vec<f64> {
        match &self.0 {
            Process::Certain(activation) => {
                let mut chances = vec![0.0; activation.order().len() + activation.inactive().count()];
                let in_time = &activation.order()[..activation.active() as usize];
                in_time.iter().for_each(|&node| chances[node as usize] = 1.0);
                chances
            }
            Process::Uncertain(simulation, nodes) => {
                (0..*nodes).map(|node| simulation.chance(node)).collect()
            }
        }
    }
}
