//! Files of costs, values and chances: a label and a decimal in each row.

use std::path::Path;

use super::{Found, Origin, Quantity, for_each_amount, quoted};
use crate::basics::amount::Amount;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::problem::{Accept, Amounts, Column};
use crate::store::Graph;

impl Amounts {
    /// The costs that `spec` names: `unit`, `degree`, or `file:PATH` for the column `cost` of a
    /// table. A node that the table leaves out costs `default`, and is an error if there is none.
    pub fn costs(graph: &Graph, spec: &str, default: Option<Amount>, context: &Context) -> Result<Amounts> {
        match spec.trim() {
            "degree" if default.is_none() => Ok(Amounts::degree(graph)),
            _ => parse(graph, spec, Quantity::Cost, default, context),
        }
    }

    /// The values that `spec` names: `unit`, or `file:PATH` as for [`Amounts::costs`].
    pub fn values(graph: &Graph, spec: &str, default: Option<Amount>, context: &Context) -> Result<Amounts> {
        parse(graph, spec, Quantity::Value, default, context)
    }
}

impl Accept {
    /// The chances that `spec` names: a number from 0 to 1, or `file:PATH` for the column `accept` of a
    /// table. A node that the table leaves out takes `default`, and is an error if there is none.
    pub fn parse(graph: &Graph, spec: &str, default: Option<Amount>, context: &Context) -> Result<Accept> {
        if let Some(path) = spec.strip_prefix("file:") {
            return read(graph, path, Quantity::Chance, default, context).map(Accept::ByNode);
        }
        if default.is_some() {
            let cause = "a default chance applies only to the nodes that a file leaves out";
            return Err(Error::invalid(cause, "pass --accept file:PATH, or drop --default-accept"));
        }
        spec.parse()
    }
}

fn parse(
    graph: &Graph,
    spec: &str,
    quantity: Quantity,
    default: Option<Amount>,
    context: &Context,
) -> Result<Amounts> {
    let rules = if matches!(quantity, Quantity::Cost) { "unit, degree" } else { "unit" };
    let path = match spec.strip_prefix("file:") {
        Some(path) => path,
        None if !rules.split(", ").any(|rule| rule == spec.trim()) => {
            let cause = format!("{spec:?} is not a rule for {quantity}s");
            return Err(Error::invalid(cause, format!("use {rules} or file:PATH")));
        }
        None if default.is_some() => {
            let cause = format!("a default {quantity} applies only to the nodes that a file leaves out");
            return Err(Error::invalid(
                cause,
                format!("pass --{quantity}s file:PATH, or drop --default-{quantity}"),
            ));
        }
        None => return Ok(Amounts::default()),
    };
    read(graph, path, quantity, default, context)
}

fn read(
    graph: &Graph,
    path: &str,
    quantity: Quantity,
    default: Option<Amount>,
    context: &Context,
) -> Result<Amounts> {
    if quantity.is_fraction() && default.is_some_and(|default| default > Amount::from(1)) {
        return Err(Error::invalid(
            "the default chance is above 1",
            "give --default-accept a number from 0 to 1",
        ));
    }
    if path.is_empty() {
        return Err(Error::invalid("file: names no file", "write file:PATH"));
    }
    let (mut column, given, Origin { file, .. }) = read_column(graph, Path::new(path), quantity, context)?;
    match default {
        Some(amount) => {
            (0..graph.nodes()).filter(|&v| !given.contains(v)).for_each(|v| column.set(v, amount))
        }
        None => check_complete(graph, &given, &file, quantity, &format!("--default-{quantity} AMOUNT"))?,
    }
    Ok(column.finish(graph, &format!("{quantity}s"), context))
}

/// The amounts that a file gives, the nodes that it gives them for, and where they are from.
pub(super) fn read_column(
    graph: &Graph,
    path: &Path,
    quantity: Quantity,
    context: &Context,
) -> Result<(Column, Bits, Origin)> {
    let (mut column, mut given) = (Column::new(graph, context)?, Bits::empty(graph.nodes())?);
    let held = graph.resident_bytes() + 8 * u64::from(graph.nodes()) + Bits::bytes(graph.nodes());
    let origin = for_each_amount(graph, path, quantity, &context.less(held), |row| {
        if quantity.is_fraction() && row.amount > Amount::from(1) {
            let cause = format!("node {} has {} in the column {quantity}", quoted(row.label), row.amount);
            return Err(Error::input(
                row.file,
                Some(row.line),
                cause,
                "give a number from 0 to 1, not a percentage",
            ));
        }
        if given.contains(row.node) && column.get(row.node) != column.rounded(row.amount) {
            return Err(two_amounts(&row, quantity, column.get(row.node)));
        }
        given.insert(row.node);
        column.set(row.node, row.amount);
        Ok(())
    })?;
    Ok((column, given, origin))
}

pub(super) fn two_amounts(row: &Found<'_>, quantity: Quantity, earlier: Amount) -> Error {
    let cause = format!("node {} has two {quantity}s, {earlier} and {}", quoted(row.label), row.amount);
    Error::input(row.file, Some(row.line), cause, "keep one of its rows")
}

/// Fails unless all nodes are `given`. `flag` would supply the others.
pub(super) fn check_complete(
    graph: &Graph,
    given: &Bits,
    file: &str,
    quantity: Quantity,
    flag: &str,
) -> Result<()> {
    let nodes = graph.nodes();
    let Some(node) = (0..nodes).find(|&node| !given.contains(node)) else { return Ok(()) };
    let (label, count) = (quoted(&graph.label(node)?), nodes as usize - given.len());
    let cause = format!("there is no {quantity} for {count} of the {nodes} nodes, such as {label}");
    Err(Error::input(file, None, cause, format!("add the missing rows, or pass {flag}")))
}
