//! A graph with its thresholds and its goal, to solve or to verify a set on.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use targetset::{Amount, Amounts, Goal, Rule, Thresholds};

use crate::builder::amounts;
use crate::context::Context;
use crate::error::{detached, exception, parse};
use crate::graph::Graph;
use crate::values::{Number, from_words, to_words, with_keywords};

/// One amount for each node, in the form that [`amounts`] takes.
type Array = (String, Vec<u8>);

/// Costs or values.
#[derive(FromPyObject)]
pub enum Column {
    /// The text of the flag, and the amount for the nodes that a file leaves out.
    Rule(String, Option<String>),
    Array(Array),
}

#[pyclass(frozen, module = "targetset._native")]
pub struct SolveOptions(targetset::SolveOptions);

#[pymethods]
impl SolveOptions {
    /// Refuses what would be ignored. The nodes to start from come later, with the graph.
    #[new]
    fn new(
        algorithm: &str,
        improve: Option<f64>,
        time_limit: Option<f64>,
        bound: bool,
        has_start: bool,
        seed: u64,
        trace: bool,
    ) -> PyResult<SolveOptions> {
        let mut options = targetset::SolveOptions::default();
        options.algorithm = algorithm.parse().map_err(exception)?;
        options.improve = improve.map(|seconds| duration("improve", seconds)).transpose()?;
        options.time_limit = time_limit.map(|seconds| duration("time_limit", seconds)).transpose()?;
        options.bound = bound;
        options.start = has_start.then(Vec::new);
        options.seed = seed;
        options.trace = trace;
        options.check().map_err(exception)?;
        Ok(SolveOptions(options))
    }
}

fn duration(name: &str, seconds: f64) -> PyResult<Duration> {
    // No search lasts a century, and a clock cannot count much further.
    Duration::try_from_secs_f64(seconds.clamp(f64::MIN, 3e9))
        .map_err(|_| PyValueError::new_err(format!("`{name}` is {seconds}; give a number of seconds from 0")))
}

#[pyclass(frozen, module = "targetset._native")]
pub struct Problem {
    graph: Py<Graph>,
    thresholds: Thresholds,
    goal: Goal,
}

#[pymethods]
impl Problem {
    /// With the thresholds that the text of `--threshold` gives.
    #[staticmethod]
    fn from_text(
        py: Python<'_>,
        graph: Py<Graph>,
        text: &str,
        default: Option<&str>,
        context: &Context,
    ) -> PyResult<Problem> {
        let (inner, default) = (&graph.get().0, parse::<Rule>(default)?);
        let thresholds = detached(py, || Thresholds::parse(inner, text, default.as_ref(), &context.inner))?;
        Ok(Problem { graph, thresholds, goal: Goal::default() })
    }

    /// With a threshold for each node, in node order. The `unset` nodes take the `default` rule's.
    #[staticmethod]
    fn from_values(
        py: Python<'_>,
        graph: Py<Graph>,
        values: Array,
        unset: &[u8],
        default: Option<&str>,
        context: &Context,
    ) -> PyResult<Problem> {
        let (inner, default) = (&graph.get().0, parse::<Rule>(default)?);
        let thresholds = detached(py, || {
            let values = amounts(&values.0, &values.1)?;
            let mut values: Vec<Option<Amount>> = values.into_iter().map(Some).collect();
            to_words(unset).into_iter().for_each(|node| values[node as usize] = None);
            Thresholds::from_amounts(inner, values.into_iter(), default.as_ref(), &context.inner)
        })?;
        Ok(Problem { graph, thresholds, goal: Goal::default() })
    }

    /// This problem with costs and values, included and excluded nodes, and a deadline, cover and budget.
    fn with_goal(
        &self,
        py: Python<'_>,
        columns: (Column, Column),
        roles: (Vec<u8>, Vec<u8>),
        aims: (Option<u32>, Option<String>, Option<String>),
        context: &Context,
    ) -> PyResult<Problem> {
        let (graph, context, mut goal) = (&self.graph.get().0, &context.inner, Goal::default());
        (goal.include, goal.exclude) = (to_words(&roles.0), to_words(&roles.1));
        (goal.within, goal.cover, goal.budget) =
            (aims.0, parse(aims.1.as_deref())?, parse(aims.2.as_deref())?);
        detached(py, || {
            goal.check()?;
            let rules = [Amounts::costs, Amounts::values];
            let fields = [(&mut goal.costs, columns.0), (&mut goal.values, columns.1)];
            for ((field, column), by_rule) in fields.into_iter().zip(rules) {
                *field = match column {
                    Column::Rule(rule, default) => {
                        by_rule(graph, &rule, default.as_deref().map(str::parse).transpose()?, context)?
                    }
                    Column::Array((kind, values)) => {
                        Amounts::from_amounts(graph, amounts(&kind, &values)?.into_iter(), context)?
                    }
                };
            }
            Ok(())
        })?;
        Ok(Problem { graph: self.graph.clone_ref(py), thresholds: self.thresholds.clone(), goal })
    }

    /// The fields of the Python class `Solution`, with nodes where that has labels.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        options: &SolveOptions,
        start: Option<&[u8]>,
        context: &Context,
    ) -> PyResult<Bound<'py, PyDict>> {
        let mut options = options.0.clone();
        (options.start, options.goal) = (start.map(to_words), self.goal.clone());
        let graph = &self.graph.get().0;
        let solution = detached(py, || targetset::solve(graph, &self.thresholds, &options, &context.inner))?;
        let trace = solution.trace.as_ref().map(|trace| {
            let nodes = trace.nodes().iter().copied();
            (from_words(py, nodes.clone()), nodes.map(|node| trace.case(node)).collect::<Vec<u8>>())
        });
        let fields = PyDict::new(py);
        fields.set_item("seeds", from_words(py, solution.seeds))?;
        fields.set_item("trace", trace)?;
        fields.set_item("optimal", solution.optimal)?;
        fields.set_item("cost", Number::from(solution.cost))?;
        fields.set_item("active", solution.active)?;
        fields.set_item("value", Number::from(solution.value))?;
        fields.set_item("total_value", Number::from(solution.total_value))?;
        fields.set_item("lower_bound", solution.cost_bound.map(Number::from))?;
        fields.set_item("value_bound", solution.value_bound.map(Number::from))?;
        fields.set_item("solve_seconds", solution.solve_time.as_secs_f64())?;
        fields.set_item("verify_seconds", solution.verify_time.as_secs_f64())?;
        fields.set_item("upper_bound", solution.upper_bound)?;
        fields.set_item("older_upper_bound", solution.older_upper_bound)?;
        fields.set_item("algorithm", options.algorithm.name())?;
        fields.set_item("methods", solution.methods)?;
        fields.set_item("notes", with_keywords(&solution.notes))?;
        Ok(fields)
    }

    fn verify(&self, py: Python<'_>, seeds: &[u8], context: &Context) -> PyResult<Activation> {
        let graph = &self.graph.get().0;
        detached(py, || {
            targetset::verify_goal(graph, &self.thresholds, &self.goal, &to_words(seeds), &context.inner)
        })
        .map(Activation)
    }
}

#[pyclass(frozen, module = "targetset._native")]
pub struct Activation(targetset::Activation);

#[pymethods]
impl Activation {
    /// The fields of the Python class `Activation`.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (fields, activation) = (PyDict::new(py), &self.0);
        fields.set_item("is_target_set", activation.is_target_set())?;
        fields.set_item("meets_goal", activation.meets_goal())?;
        fields.set_item("size", activation.size())?;
        fields.set_item("active", activation.active())?;
        fields.set_item("rounds", activation.rounds())?;
        fields.set_item("cost", Number::from(activation.cost()))?;
        fields.set_item("value", Number::from(activation.value()))?;
        fields.set_item("total_value", Number::from(activation.total_value()))?;
        Ok(fields)
    }

    fn inactive<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        from_words(py, self.0.inactive())
    }

    /// The active nodes, and the round of each.
    fn order<'py>(&self, py: Python<'py>) -> (Bound<'py, PyBytes>, Bound<'py, PyBytes>) {
        let rounds = (0..=self.0.rounds()).flat_map(|round| self.0.round(round).iter().map(move |_| round));
        (from_words(py, self.0.order().iter().copied()), from_words(py, rounds))
    }
}
