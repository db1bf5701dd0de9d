//! `tss export`: the edge list of a graph, spelled so that it converts back to the same graph.

use std::io::{self, Write};
use std::path::PathBuf;

use targetset::{Context, Graph, Label};

use crate::common::exit::Outcome;
use crate::common::text::counted;
use crate::labels::Fields;
use crate::output::{Output, Writer, has_ending, relay};
use crate::source::{GraphFlags, GraphPath};

/// The rows that are held back until it is known whether they need a header.
const TOP_ROWS: usize = 24;

/// Write a graph's edges with their original labels
///
/// Each edge comes once. The list converts back to the same graph, given --directed if the graph
/// is directed and --nodes if it has isolated nodes.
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
    Ok(())
}

fn write_edges(list: Output, graph: &Graph, delimiter: u8, context: &Context) -> Outcome {
    let fields = Fields::new(&list, delimiter);
    let row = |out: &mut Writer, [source, target]: &[Label; 2]| {
        fields.write(out, source, delimiter)?;
        fields.write(out, target, b'\n')
    };
    // A reader knows a header by names that are no labels.
    let mut names = ["source", "target"].map(String::from);
    while graph.find(&names.clone().map(Label::from), context)?.iter().any(Option::is_some) {
        names.iter_mut().for_each(|name| name.push('_'));
    }
    let mut top = Vec::new();
    let mut left = graph.edges();
    let mut is_held = true;
    let mut put = |out: &mut Writer, edge: [Label; 2]| -> io::Result<()> {
        if !is_held {
            return row(out, &edge);
        }
        top.push(edge.map(Label::into_owned));
        left -= 1;
        is_held = left > 0 && top.len() < TOP_ROWS;
        if is_held {
            return Ok(());
        }
        if needs_header(&top, graph) {
            writeln!(out, "{}{}{}", names[0], char::from(delimiter), names[1])?;
        }
        top.drain(..).try_for_each(|edge| row(out, &edge))
    };
    list.fill(|out| {
        relay(|pass| graph.for_each_edge(context, |source, target| pass(put(out, [source, target]))))
    })
}

/// Whether a reader could take one of the first rows for a header, a title or a line of counts.
fn needs_header(top: &[[Label; 2]], graph: &Graph) -> bool {
    let numbers = top.as_flattened().iter().filter_map(Label::as_number).count();
    match top[0].each_ref().map(Label::as_number) {
        // As counts of nodes and edges, they would fit the rows below, or those rows taken in pairs.
        [Some(nodes), Some(edges)] if numbers == 2 * top.len() => {
            let fits = top[1..].as_flattened().iter().all(|label| label.as_number() <= Some(nodes));
            fits && edges >= 4 && [edges, edges.saturating_mul(2)].contains(&(graph.edges() - 1))
        }
        // The name of a column does not come again as a label.
        _ => numbers > 0 || top.get(1).is_none_or(|next| !next.iter().any(|label| top[0].contains(label))),
    }
}
