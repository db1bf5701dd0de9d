//! `tss generate`: a synthetic edge list, streamed in constant memory.

mod lift;
mod models;
mod random;

use std::io;
use std::path::{Path, PathBuf};

use targetset::Unit;

use self::lift::Lift;
use self::models::Model;
use crate::common::console::Console;
use crate::common::exit::Outcome;
use crate::common::json::Object;
use crate::common::text::{counted, seconds};
use crate::labels::write_number;
use crate::output::{Outputs, has_ending};

const EDGES_A_TICK: u64 = 1 << 16;

/// Write a synthetic graph as an edge list
///
/// Nodes are numbered from 0. The same arguments give the same list, and memory use does not grow
/// with the graph.
#[derive(clap::Args)]
#[command(
    subcommand_value_name = "MODEL",
    subcommand_help_heading = "Models",
    disable_help_subcommand = true
)]
#[command(after_help = "\
Examples:
  tss generate gnp --nodes 50 --p 0.3 --seed 7 -o random.txt
  tss generate power-law --nodes 1e6 --edges 1e7 | tss-convert - -o big.tss
  tss generate lift town.csv --copies 1000 -o towns.txt")]
pub struct Args {
    #[command(subcommand)]
    model: Kind,
    /// The edge list to write: tab-separated, or comma-separated for .csv
    #[arg(long, short, value_name = "EDGES", default_value = "-", global = true)]
    output: PathBuf,
    /// Print the number of rows as a JSON object on standard output; needs -o
    #[arg(long, global = true)]
    json: bool,
    /// Show no summary and no progress
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(clap::Subcommand)]
enum Kind {
    #[command(flatten)]
    Model(Model),
    /// Interlinked copies of a graph; the copies of its target sets are target sets
    Lift(Lift),
}

pub fn run(args: &Args) -> Outcome {
    let console = Console::new(args.quiet);
    match &args.model {
        Kind::Model(model) => {
            let expected = model.expected_edges()?;
            write(args, &console, &[], expected, |edge| model.for_each_edge(edge))
        }
        Kind::Lift(lift) => {
            let (graph, edges) = lift.open(&console)?;
            write(args, &console, &[&lift.graph], edges, |edge| lift.for_each_edge(&graph, edge))
        }
    }
}

fn write(
    args: &Args,
    console: &Console,
    inputs: &[&Path],
    expected: u64,
    for_each_edge: impl FnOnce(&mut dyn FnMut(u64, u64) -> io::Result<()>) -> io::Result<()>,
) -> Outcome {
    let mut outputs = Outputs::new(console, inputs)?;
    let list = outputs.create("the edge list (-o)", &args.output)?;
    let json = outputs.json(args.json)?;
    let delimiter = if has_ending(&args.output, "csv") { b',' } else { b'\t' };

    let mut edges = 0;
    list.fill(|out| {
        for_each_edge(&mut |source, target| {
            edges += 1;
            if edges % EDGES_A_TICK == 0 {
                console.advance("generating", edges, Some(expected), Unit::Items, None);
            }
            write_number(out, source, delimiter)?;
            write_number(out, target, b'\n')
        })
    })?;
    if let Some(json) = json {
        json.fill(|out| {
            let mut object = Object::open(out)?;
            object.put("edges", edges)?;
            object.close()
        })?;
    }
    console.say("generated", &format!("{} in {}", counted(edges, "edge"), seconds(console.elapsed())));
    Ok(())
}
