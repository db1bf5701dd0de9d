//! `tss export`: the edge list of a graph, spelled so that it converts back to the same graph.

use std::path::PathBuf;

use crate::common::exit::Outcome;
use crate::common::text::counted;
use crate::labels::Fields;
use crate::output::{has_ending, relay};
use crate::source::{GraphFlags, GraphPath};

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
    let fields = Fields::new(&edge_list, delimiter);
    edge_list.fill(|out| {
        relay(|pass| {
            graph.for_each_edge(context, |source, target| {
                pass(fields.write(out, &source, delimiter).and_then(|()| fields.write(out, &target, b'\n')))
            })
        })
    })?;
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
