//! `tss export`: a graph as an edge list, or as GEXF or GraphML for drawing it.

mod edge_list;
mod xml;

use std::path::{Path, PathBuf};

use targetset::Attributes;

use self::xml::Dialect;
use crate::common::exit::{Outcome, refuse};
use crate::common::text::counted;
use crate::labels::Fields;
use crate::output::{has_ending, refuse_binary_ending, relay};
use crate::source::{GraphFlags, GraphPath};

/// Endings that promise a format which this command does not write.
const OTHER_FORMATS: [&str; 34] = [
    "adjlist", "arrow", "cx", "cx2", "cyjs", "dimacs", "dl", "dot", "feather", "g6", "gdf", "gephi", "gml",
    "graphmlz", "gv", "gw", "h5", "html", "json", "jsonl", "lgl", "metis", "mtx", "net", "npy", "npz", "ods",
    "paj", "pkl", "sif", "svg", "xgmml", "xls", "xml",
];

/// Write a graph with its original labels, as an edge list, GEXF or GraphML
///
/// Each edge comes once, with its weight if it has one. An edge list converts back to the same graph,
/// given --directed if the graph is directed, --weights auto if it is weighted, and --nodes if it
/// has isolated nodes. GEXF is for Gephi, and GraphML for Cytoscape, igraph and NetworkX.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss export astro.tss | head
  tss export follows.tss -o edges.csv --node-list nodes.txt
  tss export town.csv -o town.gexf --node-table plan.csv")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// The file to write: .gexf, .graphml, or an edge list, which is comma-separated for .csv and
    /// otherwise tab-separated
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Make the columns of this table, such as one from --table, attributes of the nodes in GEXF or GraphML
    #[arg(long, value_name = "FILE")]
    node_table: Option<PathBuf>,
    /// Also write every node's label, isolated ones included, for tss-convert --nodes
    #[arg(long, value_name = "FILE")]
    node_list: Option<PathBuf>,
    #[command(flatten)]
    flags: GraphFlags,
}

pub fn run(args: &Args) -> Outcome {
    let dialect = Dialect::of(&args.output);
    if dialect.is_none() && args.node_table.is_some() {
        return refuse(
            "an edge list has no place for --node-table",
            "end the name of -o in .gexf or .graphml",
        );
    }
    let (console, mut outputs) = args.flags.begin(&args.graph, args.node_table.as_deref().as_slice())?;
    let output =
        outputs.create_with("the edge list (-o)", &args.output, || refuse_other_format(&args.output))?;
    let node_list = outputs.optional("--node-list", args.node_list.as_deref())?;
    let json = outputs.json(args.flags.reporting.json)?;
    let source = args.flags.open(&args.graph, &console, &outputs)?;
    let (graph, context) = (&source.graph, &source.context);
    let isolated = graph.isolated_nodes();
    if let Some(dialect) = dialect {
        let table = args.node_table.as_ref().map(|path| Attributes::read(graph, path, context));
        let table = table.transpose()?.unwrap_or_default();
        let context = &context.clone().with_memory(context.memory().saturating_sub(table.bytes()));
        output.fill(|out| xml::write(out, dialect, graph, &table, context))?;
    } else {
        if isolated > 0 && node_list.is_none() {
            console.warn(&format!(
                "the edge list leaves out {}; to keep them, add --node-list FILE and convert with --nodes FILE",
                counted(isolated, "isolated node")
            ));
        }
        let delimiter = if has_ending(&args.output, "csv") { b',' } else { b'\t' };
        edge_list::write(output, graph, delimiter, context)?;
    }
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
    if graph.is_directed() && dialect.is_none() {
        console.say("note", "each row runs from source to target; convert the list with --directed");
    }
    if graph.is_weighted() && dialect.is_none() {
        console.say("note", "the third column holds the weights; convert the list with --weights auto");
    }
    outputs.announce();
    Ok(())
}

fn refuse_other_format(path: &Path) -> Outcome {
    match OTHER_FORMATS.iter().find(|ending| has_ending(path, ending)) {
        Some(ending) => refuse(
            format!("{}: tss export does not write .{ending} files", path.display()),
            "end the name in .gexf or .graphml, or for an edge list in .tsv or .csv",
        ),
        None => refuse_binary_ending("the edge list (-o)", path),
    }
}
