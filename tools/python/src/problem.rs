//! A graph with its thresholds and its goal, to solve or to verify a set on.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use targetset::{Accept, Amounts, Goal, NodeRow, NodeTable, Rule, Shares, Thresholds};

use crate::activation::{Activation, Process, estimate_fields};
use crate::builder::amounts;
use crate::context::Context;
use crate::error::{detached, exception, parse};
use crate::graph::Graph;
use crate::values::{Number, from_words, to_words, with_keywords};

/// One amount for each node, in the form that [`amounts`] takes.
type Array = (String, Vec<u8>);

/// Costs, values or chances.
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
        times: (Option<f64>, Option<f64>),
        bound: bool,
        epsilon: Option<&str>,
        has_start: bool,
        seed: u64,
        trace: bool,
    ) -> PyResult<SolveOptions> {
        let (improve, time_limit) = times;
        let mut options = targetset::SolveOptions::default();
        options.algorithm = algorithm.parse().map_err(exception)?;
        options.improve = improve.map(|seconds| duration("improve", seconds)).transpose()?;
        options.time_limit = time_limit.map(|seconds| duration("time_limit", seconds)).transpose()?;
        options.bound = bound;
        options.start = has_start.then(Vec::new);
        options.seed = seed;
        options.trace = trace;
        options.check().map_err(exception)?;
        // This one is checked with the goal.
        options.epsilon = parse(epsilon)?;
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

    /// With a threshold for each node, in node order. With `highs`, these are the low ends of ranges of
    /// shares. The `unset` nodes take the `default` rule's.
    #[staticmethod]
    fn from_values(
        py: Python<'_>,
        graph: Py<Graph>,
        values: Array,
        highs: Option<Array>,
        unset: &[u8],
        default: Option<&str>,
        context: &Context,
    ) -> PyResult<Problem> {
        let inner = &graph.get().0;
        let default = parse::<Rule>(default)?;
        let thresholds = detached(py, || {
            let mut values: Vec<_> = amounts(&values.0, &values.1)?.into_iter().map(Some).collect();
            to_words(unset).into_iter().for_each(|node| values[node as usize] = None);
            let Some(highs) = highs else {
                return Thresholds::from_amounts(inner, values.into_iter(), default.as_ref(), &context.inner);
            };
            let ends = values.into_iter().zip(amounts(&highs.0, &highs.1)?);
            let shares = ends
                .map(|(low, high)| low.map(|low| Shares::new(low.try_into()?, high.try_into()?)).transpose());
            let shares = shares.collect::<targetset::Result<Vec<_>>>()?;
            Thresholds::from_shares(inner, shares.into_iter(), default.as_ref(), &context.inner)
        })?;
        Ok(Problem { graph, thresholds, goal: Goal::default() })
    }

    /// The thresholds of a model, as a rule.
    #[staticmethod]
    fn rule_of(model: &str) -> PyResult<String> {
        Ok(model.parse::<targetset::Model>().map_err(exception)?.rule().to_string())
    }

    /// This problem on `graph`, with a model and a rule for the edges, and with a chance for the seeds.
    fn with_chance(
        &self,
        py: Python<'_>,
        graph: Py<Graph>,
        rules: (Option<String>, Option<String>),
        accept: Option<Column>,
        settings: (Option<bool>, Option<u32>),
        context: &Context,
    ) -> PyResult<Problem> {
        let mut goal = self.goal.clone();
        goal.chance.model = parse(rules.0.as_deref())?;
        goal.chance.transmit = parse(rules.1.as_deref())?;
        (goal.chance.spontaneous, goal.chance.scenarios) = settings;
        let inner = &graph.get().0;
        let read = |column| match column {
            Column::Rule(rule, default) => {
                Accept::parse(inner, &rule, default.as_deref().map(str::parse).transpose()?, &context.inner)
            }
            Column::Array((kind, values)) => {
                Amounts::from_amounts(inner, amounts(&kind, &values)?.into_iter(), &context.inner)
                    .map(Accept::ByNode)
            }
        };
        goal.chance.accept = detached(py, || accept.map(read).transpose())?;
        Ok(Problem { graph, thresholds: self.thresholds.clone(), goal })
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
        let (graph, context, mut goal) = (&self.graph.get().0, &context.inner, self.goal.clone());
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
        match &solution.estimate {
            Some(estimate) => {
                fields.set_item("active", estimate.active)?;
                fields.set_item("estimate", estimate_fields(py, estimate)?)?;
            }
            None => fields.set_item("active", solution.active)?,
        }
        fields.set_item(
            "stress",
            solution.stress.map(|stress| (stress.accept, stress.mean, stress.scenarios)),
        )?;
        fields.set_item("confidence", solution.confidence)?;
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
        let notes: Vec<String> =
            solution.spontaneous.iter().map(ToString::to_string).chain(solution.notes).collect();
        fields.set_item("notes", with_keywords(&notes))?;
        Ok(fields)
    }

    /// The nodes in the order of the table's rows, and the other columns.
    fn table<'py>(
        &self,
        py: Python<'py>,
        seeds: &[u8],
        seed: u64,
        context: &Context,
    ) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyDict>)> {
        let (graph, seeds) = (&self.graph.get().0, &to_words(seeds));
        let table = detached(py, || {
            NodeTable::new(graph, &self.thresholds, &self.goal, seeds, seed, &context.inner)
        })?;
        let columns = PyDict::new(py);
        columns.set_item("seed", column(&table, |row| row.rank.is_some()))?;
        columns.set_item("rank", column(&table, |row| row.rank))?;
        if table.has_chances() {
            columns.set_item("chance", column(&table, |row| row.chance))?;
        } else {
            columns.set_item("round", column(&table, |row| row.round))?;
        }
        columns.set_item("degree", column(&table, |row| row.degree))?;
        columns.set_item("threshold", Number::alike(column(&table, |row| row.threshold)))?;
        columns.set_item("cost", Number::alike(column(&table, |row| row.cost)))?;
        columns.set_item("value", Number::alike(column(&table, |row| row.value)))?;
        Ok((from_words(py, table.rows().map(|row| row.node)), columns))
    }

    fn verify(&self, py: Python<'_>, seeds: &[u8], seed: u64, context: &Context) -> PyResult<Activation> {
        let Problem { thresholds, goal, .. } = self;
        let graph = &self.graph.get().0;
        let seeds = &to_words(seeds);
        let process = detached(py, || {
            targetset::Spontaneous::find(graph, thresholds, goal, &context.inner)?;
            if thresholds.is_uncertain() || goal.chance.is_uncertain() {
                let simulation = targetset::simulate(graph, thresholds, goal, seeds, seed, &context.inner)?;
                Ok(Process::Uncertain(simulation, graph.nodes()))
            } else {
                targetset::verify_goal(graph, thresholds, goal, seeds, &context.inner).map(Process::Certain)
            }
        });
        process.map(Activation)
    }
}

fn column<T>(table: &NodeTable<'_>, cell: impl Fn(NodeRow) -> T) -> Vec<T> {
    table.rows().map(cell).collect()
}
