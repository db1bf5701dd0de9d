//! `tss export`: the edge list of a graph, spelled so that it converts back to the same graph.

use std::io::{self, Write};
use std::path::PathBuf;

use targetset::{Amount, Context, Graph, Label};

use crate::common::exit::Outcome;
use crate::common::text::counted;
use crate::labels::{Fields, write_number};
use crate::output::{Output, Writer, has_ending, relay};
use crate::source::{GraphFlags, GraphPath};

/// The rows that are held back until it is known whether they need a header.
const TOP_ROWS: usize = 24;

/// Write a graph's edges with their original labels
///
/// Each edge comes once, with its weight if it has one. The list converts back to the same graph,
/// given --directed if the graph is directed, --weights auto if it is weighted, and --nodes if it
/// has isolated nodes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss export astro.tss | head
  tss export follows.tss -o edges.csv --node-list nodes.txt")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// The edge list to write: tab-separated, or comma-separated for .csv
    #[arg(long, short, value_name = "EDGES", default_value = "-")]
    output: PathBuf,
    /// Also write every node's label, isolated ones included, for tss-convert --nodes
    #[arg(long, value_name = "FILE")]
    node_list: Option<PathBuf>,
    #[command(flatten)]
    flags: GraphFlags,
}

pub fn run(args: &Args) -> Outcome {
    let (console, mut outputs) = args.flags.begin(&args.graph, &[])?;
    let edge_list = outputs.create("the edge list (-o)", &args.output)?;
    let node_list = outputs.optional("--node-list", args.node_list.as_deref())?;
    let json = outputs.json(args.flags.reporting.json)?;
    let source = args.flags.open(&args.graph, &console, &outputs)?;
    let (graph, context) = (&source.graph, &source.context);
    let isolated = graph.isolated_nodes();
    if isolated > 0 && node_list.is_none() {
        console.warn(&format!(
            "the edge list leaves out {}; to keep them, add --node-list FILE and convert with --nodes FILE",
            counted(isolated, "isolated node")
        ));
    }

    let delimiter = if has_ending(&args.output, "csv") { b',' } else { b'\t' };
    write_edges(edge_list, graph, delimiter, context)?;
    if let Some(node_list) = node_list {
        let fields = Fields::new(&node_list, b',');
        node_list.fill(|out| {
            relay(|pass| graph.for_each_node(context, |_, label| pass(fields.write(out, &label, b'\n'))))
        })?;
    }
    if let Some(json) = json {
        json.fill(|out| {
            let mut object = source.open_json(out)?;
            object.put("isolated_nodes", isolated)?;
            object.close()
        })?;
    }
    source.announce(&console);
    if graph.is_directed() {
        console.say("note", "each row runs from source to target; convert the list with --directed");
    }
    if graph.is_weighted() {
        console.say("note", "the third column holds the weights; convert the list with --weights auto");
    }
    Ok(())
}

fn write_edges(list: Output, graph: &Graph, delimiter: u8, context: &Context) -> Outcome {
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
