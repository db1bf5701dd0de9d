//! Threshold files: a label and a number in each row.

use std::path::Path;

use super::amounts::{check_complete, read_column, two_amounts};
use super::{Quantity, for_each_amount};
use crate::amount::Amount;
use crate::bits::Bits;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::{Draft, Given, Rule, Thresholds};
use crate::store::Graph;
use crate::sys::Buffer;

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

    /// Reads rows of a label and a number from 0, which is whole unless the graph is weighted. `-` is standard input.
    ///
    /// A label that is not in the graph is an error, as are two different values for one label.
    /// So is a node that has no row, unless `default` gives its threshold.
    pub fn from_file(
        graph: &Graph,
        path: impl AsRef<Path>,
        default: Option<&Rule>,
        context: &Context,
    ) -> Result<Thresholds> {
        let mut draft = Draft::new(graph, context)?;
        let read = if graph.is_weighted() { read_decimals } else { read_counts };
        let (given, file) = read(graph, path.as_ref(), &mut draft, &context.less(Draft::bytes(graph)))?;
        match default {
            Some(rule) => {
                draft.set_by_rule((0..graph.nodes()).filter(|&v| !given.contains(v)), rule, context)?
            }
            None => check_complete(graph, &given, &file, Quantity::Threshold, "--default-threshold RULE")?,
        }
        Ok(draft.finish())
    }
}

/// Sets the thresholds that the file gives, and returns their nodes and the file's name.
fn read_decimals(graph: &Graph, path: &Path, draft: &mut Draft, context: &Context) -> Result<(Bits, String)> {
    let (column, given, file) = read_column(graph, path, Quantity::Threshold, context)?;
    given.iter().for_each(|v| _ = draft.set(v, Given::Units(column.get(v).ceil(draft.places()))));
    Ok((given, file))
}

/// As [`read_decimals`] for whole numbers, in an eighth of the memory.
fn read_counts(graph: &Graph, path: &Path, draft: &mut Draft, context: &Context) -> Result<(Bits, String)> {
    let nodes = graph.nodes();
    let held = graph.resident_bytes() + Bits::bytes(nodes);
    let spare = graph.require_before_run(held, context, "hold the thresholds")?;
    let mut given = Bits::empty(nodes)?;
    // A threshold stops at the degree plus one. What a value has above that is kept, if there is
    // any such value, only to tell whether a second row agrees with it.
    let (mut excess, excess_bytes) = (None::<Buffer<u32>>, 4 * u64::from(nodes));
    let rest = context.less(held + excess_bytes.min(spare));
    let file = for_each_amount(graph, path, Quantity::Threshold, &rest, |row| {
        if row.amount.places() > 0 {
            let cause = format!("the threshold {} is not a whole number", row.amount);
            let remedy =
                "give the number of active neighbours that the node needs, or read the graph with --weights";
            return Err(Error::input(row.file, Some(row.line), cause, remedy));
        }
        let (node, value) = (row.node, row.amount.floor(0).min(u32::MAX.into()) as u64);
        if given.contains(node) {
            let earlier =
                draft.get(node) + excess.as_ref().map_or(0, |excess| u64::from(excess[node as usize]));
            return if earlier == value {
                Ok(())
            } else {
                Err(two_amounts(&row, Quantity::Threshold, Amount::from(earlier)))
            };
        }
        given.insert(node);
        let kept = draft.set(node, Given::Units(value.into()));
        if value > kept && excess.is_none() {
            graph.require_before_run(held + excess_bytes, context, "check the thresholds")?;
            excess = Some(Buffer::zeroed(nodes as usize)?);
        }
        if let Some(excess) = &mut excess {
            excess[node as usize] = (value - kept) as u32;
        }
        Ok(())
    })?;
    Ok((given, file))
}
