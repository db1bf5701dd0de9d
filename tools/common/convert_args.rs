//! The command line of `tss-convert`, from which `tss` also makes completions and a man page.

use std::path::PathBuf;

use super::options::{Reading, Reporting, Resources};

const EXAMPLES: &str = "\
Examples:
  tss-convert ca-AstroPh.txt.gz -o astro.tss
  tss-convert follows.csv --columns followed,follower --directed -o follows.tss
  zcat part-*.gz | tss-convert - -o big.tss --memory 2GiB --compress";

/// Convert edge lists and other graph files to one .tss file
///
/// Format, compression, delimiter, header and encoding are recognised from the content. Self-loops
/// and repeated edges are dropped and counted. The same graph always gives the same bytes.
#[derive(clap::Parser)]
#[command(name = "tss-convert", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub struct ConvertArgs {
    /// Files, archives or Parquet folders that together make one graph; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The graph file to write; - is standard output
    #[arg(long, short, value_name = "GRAPH.tss")]
    pub output: PathBuf,
    /// Compress the neighbour lists: a smaller file that is slower to solve
    #[arg(long)]
    pub compress: bool,
    /// Replace the output if it exists
    #[arg(long, short)]
    pub force: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    pub reporting: Reporting,
}
