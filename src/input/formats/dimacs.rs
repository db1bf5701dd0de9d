//! DIMACS and PACE: a line `p KIND nodes edges`, then `e u v`, `a u v` or a bare `u v` for each edge.
//! Lines that begin with `c` are comments, and nodes are numbered from 1.

use super::weights::OWN;
use super::{CORRECT_IT, miscount, node_number, words};
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::bytes::{Text, lines};
use crate::input::emit::{Shape, check_node_count};
use crate::input::integers::{IntegerLines, LineForm};
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::report::Declared;
use crate::input::table::{count, is_number, shown};
use crate::input::{Job, Weights};

/// The first letters of comments.
const COMMENTS: &[u8] = b"cC#%";

/// The tags of other lines that are no edges: the weights, colours and coordinates of nodes, the
/// parameters of generators, and the problem's title and solution.
const OTHER_TAGS: &[u8] = b"nvxdfst\x1A";

/// Whether the first line that is no comment is one such as `p edge 5 7`.
pub(super) fn has_problem_line(sample: &[u8]) -> bool {
    let mut lines = lines(sample).map(<[u8]>::trim_ascii);
    let first = lines.find(|line| line.first().is_some_and(|byte| !COMMENTS.contains(byte)));
    let parts: Vec<&[u8]> = words(first.unwrap_or_default()).take(4).collect();
    matches!(parts[..], [b"p" | b"P", kind, nodes, edges] if !is_number(kind) && count(nodes).and(count(edges)).is_some())
}

/// Whether the line that begins with this word is no edge.
fn is_remark(word: &[u8]) -> bool {
    word.first().is_none_or(|byte| COMMENTS.contains(byte) || (word.len() == 1 && OTHER_TAGS.contains(byte)))
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    text.skip_comments(COMMENTS)?;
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
    while text.skip_comments(COMMENTS)?.is_some()
        && words(text.rest_of_line(2)?).next().is_some_and(is_remark)
    {
        text.end_line()?;
    }
    let tag = text.peek()?.filter(|tag| b"aeAE".contains(tag));
    let has_arcs = matches!(tag, Some(b'a' | b'A'));
    job.report.detect(if tag.is_some() { "DIMACS" } else { "PACE" });
    if has_arcs {
        job.note_directions(text.name());
    }
    let file = text.name().to_owned();
    let numbers = words(text.rest_of_line(1 << 10)?)
        .skip(tag.iter().count())
        .take_while(|word| is_number(word))
        .count();
    let weight = weight_position(job, &file, numbers)?;
    let plan = RowPlan {
        shape: Shape { undirected: !has_arcs, ..Shape::default() },
        fast: weight.is_none_or(|position| position == OWN).then_some(IntegerLines {
            tag,
            form: LineForm { weight: weight.map(|_| b'.'), ..LineForm::ANY },
            low: 1,
            high: [nodes; 2],
            ..IntegerLines::ANY
        }),
        ..RowPlan::words()
    };
    let tally = read_rows(text, job, &plan, |row, _, emitter| {
        let fail = |cause: String| Error::input(&file, Some(row.line), cause, CORRECT_IT);
        let first = match row.field(0).bytes {
            word if is_remark(word) => return Ok(()),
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
        let (source, target) = (id(first)?, id(first + 1)?);
        let read = |position: usize| Weight::read(row.field(first + position).bytes, b'.', &file, row.line);
        emitter.weighted_edge(source, target, weight.map_or(Ok(Weight::ONE), read)?, false)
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

/// Which number of an edge's line is wanted as its weight, from 0. The first edge has so many `numbers`.
fn weight_position(job: &mut Job, file: &str, numbers: usize) -> Result<Option<usize>> {
    let position = match &job.options.weights {
        Some(Weights::Column(name)) => {
            name.parse::<usize>().ok().filter(|position| (OWN + 1..=numbers).contains(position))
        }
        // An arc of a flow problem has its bounds and its cost.
        Some(Weights::Auto) if numbers > OWN + 1 => {
            let remedy =
                format!("pass --weights with a position from 3 to {numbers}, where the two ends are 1 and 2");
            return Err(Error::input(file, None, "each edge has several numbers", remedy));
        }
        _ => None,
    };
    match position {
        Some(position) => Ok(Some(position - 1)),
        None => Ok(job.wants_own_weight(file, numbers > OWN)?.then_some(OWN)),
    }
}
