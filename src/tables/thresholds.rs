//! Threshold files: a label and a number in each row.

use std::path::Path;

use super::amounts::{check_complete, read_column, two_amounts};
use super::{Origin, Quantity, for_each_amount, quoted};
use crate::basics::amount::Amount;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::problem::{Draft, Given, Rule, Shares, Thresholds};
use crate::store::Graph;
use crate::sys::Buffer;

impl Thresholds {
    /// The thresholds that `spec` names: a [`Rule`] such as `majority`, `file:PATH` for
    /// [`Thresholds::from_file`], or `shares:PATH` for a table with the column `share`, or with `low`
    /// and `high`. Only the last two take a `default`.
    pub fn parse(graph: &Graph, spec: &str, default: Option<&Rule>, context: &Context) -> Result<Thresholds> {
        match spec.split_once(':').filter(|(kind, _)| ["file", "shares"].contains(kind)) {
            Some((kind, "")) => {
                Err(Error::invalid(format!("{kind}: names no file"), format!("write {kind}:PATH")))
            }
            Some(("file", path)) => Thresholds::from_file(graph, path, default, context),
            Some((_, path)) => read_shares(graph, Path::new(path), default, context),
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
        let (given, origin) = read(graph, path.as_ref(), &mut draft, &context.less(Draft::bytes(graph)))?;
        finish(graph, draft, (&given, &origin, Quantity::Threshold), default, context)
    }
}

/// Gives the `default` to the nodes for which a table has not given the quantity.
fn finish(
    graph: &Graph,
    mut draft: Draft,
    (given, origin, quantity): (&Bits, &Origin, Quantity),
    default: Option<&Rule>,
    context: &Context,
) -> Result<Thresholds> {
    match default {
        Some(rule) => draft.set_by_rule((0..graph.nodes()).filter(|&v| !given.contains(v)), rule, context)?,
        None => check_complete(graph, given, &origin.file, quantity, "--default-threshold RULE")?,
    }
    Ok(draft.finish())
}

fn read_shares(graph: &Graph, path: &Path, default: Option<&Rule>, context: &Context) -> Result<Thresholds> {
    let mut draft = Draft::new(graph, context)?;
    let column_bytes = 8 * u64::from(graph.nodes());
    let beside = &context.less(Draft::bytes(graph));
    let (lows, given, origin) = read_column(graph, path, Quantity::Share, beside)?;
    let refuse = |cause: String, remedy: &str| Error::input(&origin.file, None, cause, remedy);
    let mut highs = None;
    if origin.column == "high" || (origin.column == "low" && path == Path::new("-")) {
        let cause = "a range needs the columns low and high, in a file that can be read twice";
        return Err(refuse(cause.into(), "save the table with both, or with one column share"));
    } else if origin.column == "low" {
        let (column, _, found) = read_column(graph, path, Quantity::High, &beside.less(column_bytes))?;
        if !found.column.contains("high") {
            return Err(refuse(
                "there is a column low but no column high".into(),
                "add it, or rename low to share",
            ));
        }
        draft.allow_ranges(&context.less(2 * column_bytes))?;
        highs = Some(column);
    }
    for v in given.iter() {
        let low = lows.get(v);
        let high = highs.as_ref().map_or(low, |highs| highs.get(v));
        if low > high {
            let cause =
                format!("the range of node {} is upside down: {low} to {high}", quoted(&graph.label(v)?));
            return Err(refuse(cause, "put the lower share in the column low"));
        }
        draft.set(v, Given::Shares(Shares::new(low.try_into()?, high.try_into()?)?));
    }
    drop((lows, highs));
    finish(graph, draft, (&given, &origin, Quantity::Share), default, context)
}

/// Sets the thresholds that the file gives, and returns their nodes.
fn read_decimals(graph: &Graph, path: &Path, draft: &mut Draft, context: &Context) -> Result<(Bits, Origin)> {
    let (column, given, origin) = read_column(graph, path, Quantity::Threshold, context)?;
    given.iter().for_each(|v| _ = draft.set(v, Given::Units(column.get(v).ceil(draft.places()))));
    Ok((given, origin))
}

/// As [`read_decimals`] for whole numbers, in an eighth of the memory.
fn read_counts(graph: &Graph, path: &Path, draft: &mut Draft, context: &Context) -> Result<(Bits, Origin)> {
    let nodes = graph.nodes();
    let held = graph.resident_bytes() + Bits::bytes(nodes);
    let spare = graph.require_before_run(held, context, "hold the thresholds")?;
    let mut given = Bits::empty(nodes)?;
    // A threshold stops at the degree plus one. What a value has above that is kept, if there is
    // any such value, only to tell whether a second row agrees with it.
    let (mut excess, excess_bytes) = (None::<Buffer<u32>>, 4 * u64::from(nodes));
    let rest = context.less(held + excess_bytes.min(spare));
    let origin = for_each_amount(graph, path, Quantity::Threshold, &rest, |row| {
        if row.amount.places() > 0 {
            let cause = format!("the threshold {} is not a whole number", row.amount);
            let remedy = if row.amount < Amount::from(1) {
                "if it is a share of the neighbours, name the column share and pass --threshold shares:PATH"
            } else {
                "give the number of active neighbours that the node needs, or read the graph with --weights"
            };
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
    Ok((given, origin))
}
