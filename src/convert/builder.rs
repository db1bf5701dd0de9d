//! Graphs from edges that the caller already has.

use std::fmt;
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use super::conversion::Conversion;
use super::intake::{Collector, Intake};
use super::pipeline::{self, Target};
use super::plan::{Plan, scratch_folder};
use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::Label;
use crate::basics::weight::Weight;
use crate::input::Repeats;
use crate::input::Sink;
use crate::store::Graph;
use crate::sys;

/// Builds a [`Graph`] edge by edge, within the memory limit.
///
/// Self-loops and repeats are dropped, and the order of the calls does not matter. The graph lives
/// in a scratch file, as for [`Graph::read`]. Once a call has failed, all later ones fail.
///
/// ```
/// use targetset::{Context, GraphBuilder};
///
/// let mut builder = GraphBuilder::new(false, &Context::new())?;
/// builder.add_edge("ann", "bo")?;
/// builder.add_number_edges(&[[1, 2], [2, 1]])?;
/// builder.add_node("cy")?;
/// let (graph, conversion) = builder.build()?;
/// assert_eq!((graph.nodes(), graph.edges(), conversion.duplicates_dropped), (5, 2, 1));
/// # Ok::<(), targetset::Error>(())
/// ```
pub struct GraphBuilder {
    intake: Arc<Intake>,
    /// `None` after a failure, which may have lost edges.
    collector: Option<Collector>,
    directed: bool,
    folder: PathBuf,
    file: File,
}

impl GraphBuilder {
    /// Starts an empty graph. If it is `directed`, an edge's source influences its target.
    pub fn new(directed: bool, context: &Context) -> Result<GraphBuilder> {
        GraphBuilder::start(directed, false, context)
    }

    /// Starts an empty graph whose edges have weights. Those of repeated edges add up, and an edge
    /// that is added without one weighs 1.
    ///
    /// ```
    /// use targetset::{Context, GraphBuilder};
    ///
    /// let mut builder = GraphBuilder::weighted(false, &Context::new())?;
    /// builder.add_weighted_edge("ann", "bo", "0.1".parse()?)?;
    /// builder.add_weighted_edge("bo", "ann", 0.7.try_into()?)?;
    /// builder.add_edge("bo", "cy")?;
    /// let (graph, _) = builder.build()?;
    /// assert_eq!(graph.weight_range(), Some("0.8".parse()?..=1.into()));
    /// # Ok::<(), targetset::Error>(())
    /// ```
    pub fn weighted(directed: bool, context: &Context) -> Result<GraphBuilder> {
        GraphBuilder::start(directed, true, context)
    }

    fn start(directed: bool, weighted: bool, context: &Context) -> Result<GraphBuilder> {
        let folder = scratch_folder(&[], context);
        let file = sys::scratch_file(&folder)?;
        let intake = Intake::new(Plan::new(context, &folder)?, weighted)?;
        Ok(GraphBuilder { collector: Some(intake.collector()?), intake, directed, folder, file })
    }

    /// Adds an edge and its two nodes.
    pub fn add_edge<'a>(&mut self, source: impl Into<Label<'a>>, target: impl Into<Label<'a>>) -> Result<()> {
        self.collect(|collector| collector.edge(source.into().key(), target.into().key(), Weight::ONE))
    }

    /// Adds `[source, target]` edges between number labels, much faster than one at a time.
    pub fn add_number_edges(&mut self, edges: &[[u64; 2]]) -> Result<()> {
        self.collect(|collector| collector.number_edges(edges, &[]))
    }

    /// Adds an edge to a [weighted](GraphBuilder::weighted) graph. The weight must be below 2^62.
    pub fn add_weighted_edge<'a>(
        &mut self,
        source: impl Into<Label<'a>>,
        target: impl Into<Label<'a>>,
        weight: Amount,
    ) -> Result<()> {
        let weighted = self.intake.weighted;
        self.collect(|collector| {
            if !weighted {
                return Err(Error::invalid(
                    "this graph has no weights",
                    "start it with GraphBuilder::weighted",
                ));
            }
            let weight = Weight::from_amount(weight).map_err(|flaw| {
                let (cause, remedy) = Weight::refusal(flaw, &format!("{:e}", weight.to_f64()));
                Error::invalid(cause, remedy)
            })?;
            collector.edge(source.into().key(), target.into().key(), weight)
        })
    }

    /// Adds a node, which is kept even if no edge names it.
    pub fn add_node<'a>(&mut self, node: impl Into<Label<'a>>) -> Result<()> {
        self.collect(|collector| collector.node(node.into().key()))
    }

    /// Finishes the graph.
    pub fn build(self) -> Result<(Graph, Conversion)> {
        let GraphBuilder { intake, collector, directed, folder, file } = self;
        let collected = intake.finish(vec![collector.ok_or_else(failed_before)?])?;
        let target = Target { file: &file, path: &folder, directed, compress: false, repeats: Repeats::Sum };
        let conversion = pipeline::build(&intake.plan, collected, &target)?;
        let context = intake.plan.context.clone();
        drop(intake);
        Ok((Graph::from_file(file, folder, &context)?, conversion))
    }

    #[inline]
    fn collect(&mut self, add: impl FnOnce(&mut Collector) -> Result<()>) -> Result<()> {
        add(self.collector.as_mut().ok_or_else(failed_before)?).inspect_err(|_| self.collector = None)
    }
}

fn failed_before() -> Error {
    Error::invalid("an earlier call to this graph builder failed", "start again with a new one")
}

impl fmt::Debug for GraphBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GraphBuilder").field("directed", &self.directed).finish_non_exhaustive()
    }
}

impl Graph {
    /// The graph of these `(source, target)` edges. [`GraphBuilder`] can also add isolated nodes.
    pub fn from_edges<'a>(
        edges: impl IntoIterator<Item = (impl Into<Label<'a>>, impl Into<Label<'a>>)>,
        directed: bool,
        context: &Context,
    ) -> Result<Graph> {
        let mut builder = GraphBuilder::new(directed, context)?;
        edges.into_iter().try_for_each(|(source, target)| builder.add_edge(source, target))?;
        Ok(builder.build()?.0)
    }
}
