//! DIMACS and PACE: a line `p KIND nodes edges`, then `e u v`, `a u v` or a bare `u v` for each edge.
//! Lines that begin with `c` are comments, and nodes are numbered from 1.

use super::{CORRECT_IT, miscount, node_number, words};
use crate::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::{Shape, check_node_count};
use crate::input::integers::IntegerLines;
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::report::Declared;
use crate::input::table::{Dialect, Spelling, count, shown};
use crate::label::Key;

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    text.skip_comments(b"c#%")?;
    let line = text.take_while(|_| true)?.to_ascii_lowercase();
    let parts: Vec<&[u8]> = words(&line).collect();
    let counts: Vec<u64> = parts.iter().filter_map(|word| count(word)).collect();
    let (kind, nodes, edges) = match (&parts[..], &counts[..]) {
        ([b"p", kind @ (b"cnf" | b"wcnf" | b"hs" | b"htd"), ..], _) => {
            let cause = format!("the problem {} is a formula or a hypergraph, not a graph", shown(kind));
            return Err(text.error(cause, "convert it to an edge list first"));
        }
        // PACE 2024 gives the sizes of two sides, which share one numbering.
        ([b"p", b"ocr", ..], &[left, right, edges, ..]) => (&b"ocr"[..], left.saturating_add(right), edges),
        ([b"p", kind, ..], &[nodes, edges, ..]) => (*kind, nodes, edges),
        _ => {
            return Err(
                text.error(format!("{} is not a line such as \"p edge 5 7\"", shown(&line)), CORRECT_IT)
            );
        }
    };
    check_node_count(text, nodes)?;
    text.end_line()?;
    let mut ordering = 0;
    if kind == b"ocr" && counts.len() > 3 {
        // Its parameterised track lists an ordering of the nodes before the edges.
        while ordering < nodes && text.skip_comments(b"c")?.is_some() {
            text.end_line()?;
            ordering += 1;
        }
    }
    let tag = text.skip_comments(b"cnvx#%")?.filter(|tag| b"ae".contains(tag));
    job.report.detect(if tag.is_some() { "DIMACS" } else { "PACE" });
    if tag == Some(b'a') {
        job.note_directions();
        job.report.detect("weights ignored");
    }
    let file = text.name().to_owned();
    let plan = RowPlan {
        dialect: Dialect::WORDS,
        spelling: Spelling::default(),
        shape: Shape { undirected: tag != Some(b'a'), ..Shape::default() },
        fast: Some(IntegerLines { tag, low: 1, high: [nodes; 2], ..IntegerLines::ANY }),
    };
    let tally = read_rows(text, job, &plan, |row, _, emitter| {
        let fail = |cause: String| Error::input(&file, Some(row.line), cause, CORRECT_IT);
        let first = match row.field(0).bytes {
            // Comments, and the weights, colours and coordinates of nodes.
            [] | [b'c', ..] | b"n" | b"v" | b"x" | b"d" | b"f" | b"\x1A" => return Ok(()),
            &[letter] if Some(letter) == tag => 1,
            [b'0'..=b'9', ..] if tag.is_none() => 0,
            _ => {
                return Err(fail(format!(
                    "{} is neither an edge like those above nor a comment",
                    shown(row.text)
                )));
            }
        };
        let id = |column: usize| node_number(row.field(column).bytes, nodes).map(Key::Number).map_err(fail);
        emitter.edge(id(first)?, id(first + 1)?)
    })?;
    // Some published files count each edge twice and list it once, and others do the reverse.
    if tally.edges < edges && tally.edges * 2 != edges {
        return Err(miscount(&file, "edges", edges, tally.edges));
    }
    job.declare_nodes(&file, 1..=nodes, None, tally.edges)?;
    if tally.edges < edges {
        job.report
            .warn(format!("{file}: declares {edges} edges and lists half as many; check that it is whole"));
    }
    let edges = (tally.edges > edges).then_some(edges);
    job.report.declare(Declared { file, nodes: Some(nodes), edges, rows: tally.edges });
    Ok(())
}
