//! The edges as text, spelled so that the list converts back to the same graph.

use std::io::{self, Write};

use targetset::{Amount, Context, Graph, Label};

use crate::common::exit::Outcome;
use crate::labels::{Fields, write_number};
use crate::output::{Output, Writer, relay};

/// The rows that are held back until it is known whether they need a header.
const TOP_ROWS: usize = 24;

pub(super) fn write(list: Output, graph: &Graph, delimiter: u8, context: &Context) -> Outcome {
    let (fields, separator) = (Fields::new(&list, delimiter), char::from(delimiter));
    let row = |out: &mut Writer, [source, target]: &[Label; 2], weight: Option<Amount>| {
        fields.write(out, source, delimiter)?;
        fields.write(out, target, if weight.is_some() { delimiter } else { b'\n' })?;
        match weight.map(|weight| (weight, weight.to_u64())) {
            Some((_, Some(whole))) => write_number(out, whole, b'\n'),
            Some((weight, None)) => writeln!(out, "{weight}"),
            None => Ok(()),
        }
    };
    let (mut top, mut weights) = (Vec::new(), Vec::new());
    let (mut left, mut is_held) = (graph.edges(), true);
    let mut put = |out: &mut Writer, edge: [Label; 2], weight: Option<Amount>| -> io::Result<()> {
        if !is_held {
            return row(out, &edge, weight);
        }
        top.push(edge.map(Label::into_owned));
        weights.push(weight);
        left -= 1;
        is_held = left > 0 && top.len() < TOP_ROWS;
        if is_held {
            return Ok(());
        }
        // Quotes around this one name tell the reader that no target is a list of neighbours.
        let target = if resemble_lists(&top) { "\"target\"" } else { "target" };
        if weight.is_some() {
            writeln!(out, "source{separator}{target}{separator}weight")?;
        } else if resemble_lists(&top) || needs_header(&top, graph) {
            writeln!(out, "source{separator}{target}")?;
        }
        top.iter().zip(&weights).try_for_each(|(edge, &weight)| row(out, edge, weight))
    };
    list.fill(|out| {
        relay(|pass| match graph.is_weighted() {
            true => graph.for_each_weighted_edge(context, |source, target, weight| {
                pass(put(out, [source, target], Some(weight)))
            }),
            false => graph.for_each_edge(context, |source, target| pass(put(out, [source, target], None))),
        })
    })
}

/// Whether each source has one row, and a target could be several labels.
fn resemble_lists(top: &[[Label; 2]]) -> bool {
    let distinct = top.iter().enumerate().all(|(at, edge)| top[..at].iter().all(|other| other[0] != edge[0]));
    let listed = |edge: &[Label; 2]| {
        edge[1].as_text().is_some_and(|text| text.contains([',', ';', '|', ' ', '[', '(', '{']))
    };
    distinct
        && (top.len() == TOP_ROWS || top.iter().any(listed))
        && top.iter().any(|edge| edge[1].as_text().is_some())
}

/// Whether a reader could take one of the first rows for a header, a title, a line of counts or
/// the start of another format.
fn needs_header(top: &[[Label; 2]], graph: &Graph) -> bool {
    let labels = top.as_flattened();
    let continues = top.get(1).is_some_and(|next| next.iter().any(|label| top[0].contains(label)));
    match top[0].each_ref().map(Label::as_number) {
        [Some(nodes), Some(edges)] if labels.iter().all(|label| label.as_number().is_some()) => {
            // As counts of nodes and edges, they would fit the rows below, or those rows taken in pairs.
            let fits = labels[2..].iter().all(|label| label.as_number() <= Some(nodes));
            let counts =
                fits && top.len() > 1 && [edges, edges.saturating_mul(2)].contains(&(graph.edges() - 1));
            // pandas names two columns 0 and 1.
            counts
                || ([nodes, edges] == [0, 1]
                    && top.len() > 4
                    && !top[1..4].iter().all(|edge| edge.contains(&top[0][0])))
        }
        // The name of a column does not come again as a label.
        _ => !(continues && labels.iter().all(|label| label.as_text().is_some_and(is_plain))),
    }
}

/// Whether a label is a word or a name, with none of the marks that give formats their shape.
fn is_plain(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|c| c.is_alphanumeric() || "_-.'@/ ".contains(c))
        && !(text.contains(' ') && text.contains(|c: char| c.is_ascii_digit()))
}
