//! Edges that give the positions of their nodes in the list of nodes, as D3 and NetworkX 1 write
//! them, and as NetworkX's `adjacency_data` does for the owner of each list.

use super::rows::Listed;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::formats::decoder::require;
use crate::input::table::{Cell, Cells, count};

/// Whether the edges give positions. It fails if they could as well give ids that are not listed.
pub(super) fn are_used(edges: &Listed, nodes: &Listed, file: &str, context: &Context) -> Result<bool> {
    let (Some(ends), Some(id)) = (edges.endpoints, nodes.id_column().filter(|_| nodes.count > 0)) else {
        return Ok(false);
    };
    require(nodes.count, context, || format!("check the ids of the nodes of {file}"))?;
    let (mut is_id, mut has_numbers) = (vec![false; nodes.count as usize], false);
    nodes.for_each(|cells, row| {
        let number = count(cells.cell(row, id).label().as_bytes());
        has_numbers |= number.is_some();
        if let Some(marked) = number.and_then(|number| is_id.get_mut(number as usize)) {
            *marked = true;
        }
        Ok(())
    })?;
    if !is_id.contains(&false) {
        return Ok(false);
    }
    let (mut all_fit, mut unlisted) = (true, None);
    edges.for_each(|cells, row| {
        for end in ends {
            match cells.cell(row, end) {
                Cell::Whole(end) if end < nodes.count => {
                    unlisted = unlisted.or((!is_id[end as usize]).then_some(end))
                }
                _ => all_fit = false,
            }
        }
        Ok(())
    })?;
    match unlisted.filter(|_| all_fit) {
        Some(end) if has_numbers => {
            let cause =
                format!("no node has the id {end}, so the edges may give the positions of their nodes");
            let remedy = "write ids in the edges, or pass --columns source,target if they are ids";
            Err(Error::input(file, None, cause, remedy))
        }
        unlisted => Ok(unlisted.is_some()),
    }
}

/// The edges with ids in place of both positions.
pub(super) fn resolve_ends<'a>(
    edges: &Listed<'a>,
    nodes: &Listed,
    file: &str,
    context: &'a Context,
) -> Result<Listed<'a>> {
    let ids = Ids::new(nodes, file, context)?;
    edges.with_ends(context, |[source, target]| Ok(Some([ids.at(source)?, ids.at(target)?])))
}

/// The same for the sources alone. Lists that are `undirected` have each edge twice, and one is kept.
pub(super) fn resolve_owners<'a>(
    edges: &Listed<'a>,
    nodes: &Listed,
    undirected: bool,
    file: &str,
    context: &'a Context,
) -> Result<Listed<'a>> {
    let ids = Ids::new(nodes, file, context)?;
    edges.with_ends(context, |[owner, neighbour]| {
        let ends = [ids.at(owner)?, neighbour.label().into_owned()];
        Ok((!undirected || ends[0] <= ends[1] || ends[1].is_empty()).then_some(ends))
    })
}

/// The id of each node, in the order of their list.
struct Ids<'f> {
    cells: Cells,
    file: &'f str,
}

impl<'f> Ids<'f> {
    fn new(nodes: &Listed, file: &'f str, context: &Context) -> Result<Ids<'f>> {
        let (mut ids, column) = (Cells::default(), nodes.id_column().unwrap_or(0));
        nodes.for_each(|cells, row| {
            ids.push(cells.cell(row, column));
            // A growing vector can take twice its length.
            require(2 * ids.bytes() as u64, context, || format!("hold the ids of the nodes of {file}"))
        })?;
        Ok(Ids { cells: ids, file })
    }

    fn at(&self, position: Cell) -> Result<String> {
        match position {
            Cell::Whole(position) if position < self.cells.len() as u64 => {
                Ok(self.cells.get(position as usize).label().into_owned())
            }
            _ => {
                let cause = "there are more lists of neighbours than nodes";
                Err(Error::input(self.file, None, cause, "check that the file is whole"))
            }
        }
    }
}
