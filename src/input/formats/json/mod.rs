//! JSON: an array of rows, one row a line, a table by column, or an object with lists of nodes and of
//! edges, as NetworkX, D3, Gephi and Cytoscape write it.
//!
//! `parser` walks the text and hands each row to the `document`, which keeps them as `rows` in scratch
//! files, so one `value` is in memory at a time. `positions` finds the nodes that edges only number.

mod document;
mod parser;
mod positions;
mod rows;
mod value;

use document::Lists;

use super::names::Names;
use super::tabular::read_cells;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::table::{ListKind, Table};

const WRITE_ROWS: &str = "write node-link data, or one object a row as pandas does with orient=\"records\"";

pub(super) fn read(text: Text, part: bool, job: &mut Job) -> Result<()> {
    let (file, options, context) = (&text.name().to_owned(), job.options, job.context);
    let Lists { edges, nodes, directed, adjacency } = parser::parse(text, None, context)?;
    if let Some(cause) = edges.hides_endpoints().filter(|_| options.columns.is_none()) {
        return Err(Error::input(
            file,
            None,
            cause,
            "write one edge a row, or name the endpoints with --columns",
        ));
    }
    let (mut edges, nodes) = (edges.finish()?, nodes.finish()?);
    if adjacency {
        edges = positions::resolve_owners(&edges, &nodes, directed == Some(false), file, context)?;
    } else if options.columns.is_none() && positions::are_used(&edges, &nodes, file, context)? {
        job.report.detect("the edges give the positions of their nodes");
        edges = positions::resolve_ends(&edges, &nodes, file, context)?;
    }
    let mut table = edges.table(file)?;
    table.facts.directed = directed;
    let Some(attribute) = &options.labels else {
        read_cells(table, part, job)?;
        return if nodes.count > 0 { job.add_nodes(nodes.table(file)?) } else { Ok(()) };
    };
    let mut names = Names::asked_for(Some(attribute));
    let (id, name) = (nodes.id_column(), nodes.column_like(attribute));
    nodes.for_each(|cells, row| {
        let [id, name] = [id, name].map(|column| column.map(|column| cells.cell(row, column).label()));
        names.add(&id.unwrap_or_default(), &name.unwrap_or_default(), context);
        Ok(())
    })?;
    names.settle(file, nodes.count, context, &mut job.report)?;
    names.all().try_for_each(|name| job.sinks[0].node(name))?;
    job.renaming(file, &names, |job| read_cells(table, part, job))
}

pub(super) fn open_list<'a>(text: Text, kind: ListKind, context: &'a Context) -> Result<Table<'a>> {
    let file = text.name().to_owned();
    let Lists { edges, nodes, .. } = parser::parse(text, Some(kind), context)?;
    if nodes.count > 0 { nodes } else { edges }.finish()?.table(&file)
}
