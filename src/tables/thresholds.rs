//! Threshold files: a label and a whole number in each row.

use std::path::Path;

use super::{Quantity, for_each_amount, quoted};
use crate::bits::Bits;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::store::Graph;
use crate::sys::Buffer;
use crate::thresholds::{Packed, Rule, Thresholds};

impl Thresholds {
    /// The thresholds that `spec` names: a [`Rule`] such as `majority`, or `file:PATH` for
    /// [`Thresholds::from_file`], which alone takes a `default`.
    pub fn parse(graph: &Graph, spec: &str, default: Option<&Rule>, context: &Context) -> Result<Thresholds> {
        match spec.strip_prefix("file:") {
            Some("") => Err(Error::invalid("file: names no file", "write file:PATH")),
            Some(path) => Thresholds::from_file(graph, path, default, context),
            None if default.is_some() => Err(Error::invalid(
                "a default threshold applies only to the nodes that a threshold file leaves out",
                "pass --threshold file:PATH, or drop --default-threshold",
            )),
            None => Thresholds::from_rule(graph, &spec.parse()?, context),
        }
    }

    /// Reads rows of a label and a whole number from 0. `-` is standard input.
    ///
    /// A label that is not in the graph is an error, as are two different values for one label.
    /// So is a node that has no row, unless `default` gives its threshold.
    pub fn from_file(
        graph: &Graph,
        path: impl AsRef<Path>,
        default: Option<&Rule>,
        context: &Context,
    ) -> Result<Thresholds> {
        let nodes = graph.nodes();
        let held = graph.resident_bytes() + Packed::bytes(graph.layout()) + Bits::bytes(nodes);
        let spare = graph.require_before_run(held, context, "hold the thresholds")?;
        let (mut packed, mut given) = (Packed::zeroed(graph.layout())?, Bits::empty(nodes)?);
        // `packed` stops at the degree plus one. What a value has above that is kept, if there is
        // any such value, only to tell whether a second row agrees with it.
        let (mut excess, excess_bytes) = (None::<Buffer<u32>>, 4 * u64::from(nodes));
        let rest = context.less(held + excess_bytes.min(spare));
        let file = for_each_amount(graph, path.as_ref(), Quantity::Threshold, &rest, |row| {
            if row.amount.places() > 0 {
                let cause = format!("the threshold {} is not a whole number", row.amount);
                let remedy = "give the number of active neighbours that the node needs";
                return Err(Error::input(row.file, Some(row.line), cause, remedy));
            }
            let (node, value) = (row.node, u32::try_from(row.amount.floor(0)).unwrap_or(u32::MAX));
            let kept = value.min(graph.degree(node) + 1);
            if given.contains(node) {
                let earlier = packed.get(node) + excess.as_ref().map_or(0, |excess| excess[node as usize]);
                if earlier != value {
                    let cause = format!(
                        "node {} has two thresholds, {earlier} and {}",
                        quoted(row.label),
                        row.amount
                    );
                    return Err(Error::input(row.file, Some(row.line), cause, "keep one of its rows"));
                }
            }
            given.insert(node);
            packed.set(node, kept);
            if value > kept && excess.is_none() {
                graph.require_before_run(held + excess_bytes, context, "check the thresholds")?;
                excess = Some(Buffer::zeroed(nodes as usize)?);
            }
            if let Some(excess) = &mut excess {
                excess[node as usize] = value - kept;
            }
            Ok(())
        })?;
        let mut missing = (0..nodes).filter(|&node| !given.contains(node));
        match default {
            Some(rule) => graph.for_each_key(missing, context, |node, label| {
                packed.set(node, rule.threshold(label, graph.degree(node)));
                Ok(())
            })?,
            None => {
                if let Some(node) = missing.next() {
                    let (label, count) = (quoted(&graph.label(node)?), missing.count() + 1);
                    let cause =
                        format!("there is no threshold for {count} of the {nodes} nodes, such as {label}");
                    return Err(Error::input(
                        &file,
                        None,
                        cause,
                        "add the missing rows, or pass --default-threshold RULE",
                    ));
                }
            }
        }
        Ok(Thresholds::from_packed(graph, packed))
    }
}
