//! `tss info`: what a graph holds.

use std::io::Write;

use targetset::{Amount, Graph};

use crate::common::console::bytes;
use crate::common::exit::Outcome;
use crate::source::{GraphFlags, GraphPath};

/// Describe a graph: counts, degrees, components and its file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss info astro.tss --check
  tss info edges.csv --json")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// Confirm that the file is whole: every checksum and its structure, as any opening tests them
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    flags: GraphFlags,
}

pub fn run(args: &Args) -> Outcome {
    let (console, mut outputs) = args.flags.begin(&args.graph, &[])?;
    let result = outputs.stdout("the result")?;
    let source = args.flags.open(&args.graph, &console, &outputs)?;
    let graph = &source.graph;
    let components = graph.components(&source.context)?;

    result.fill(|out| {
        if args.flags.reporting.json {
            let mut object = source.open_json(out)?;
            object.put("max_degree", graph.max_degree())?;
            if let Some(range) = graph.weight_range() {
                write!(object.member("min_weight")?, "{}", range.start())?;
                write!(object.member("max_weight")?, "{}", range.end())?;
                write!(object.member("weight_tolerance")?, "{}", graph.weight_tolerance())?;
            }
            object.put("components", components.count)?;
            object.put("largest_component", components.largest)?;
            object.put("format_version", graph.format_version())?;
            object.put("compressed", graph.is_compressed())?;
            object.put("bytes", graph.bytes())?;
            if args.check {
                object.put("checked", true)?;
            }
            return object.close();
        }
        let yes_or_no = |fact| if fact { "yes" } else { "no" }.to_owned();
        let mut rows = vec![
            ("nodes", graph.nodes().to_string()),
            ("edges", graph.edges().to_string()),
            ("directed", yes_or_no(graph.is_directed())),
            ("weighted", weights(graph)),
            (
                if graph.is_directed() { "max in-degree" } else { "max degree" },
                graph.max_degree().to_string(),
            ),
            ("components", components.count.to_string()),
            ("largest component", components.largest.to_string()),
            ("format version", graph.format_version().to_string()),
            ("compressed", yes_or_no(graph.is_compressed())),
            ("bytes", format!("{} ({})", graph.bytes(), bytes(graph.bytes()))),
        ];
        if args.check {
            rows.push(("check", "ok: checksums and structure".to_owned()));
        }
        rows.iter().try_for_each(|(name, value)| writeln!(out, "{name:<18} {value}"))
    })
}

/// `yes, from 0.5 to 12`
fn weights(graph: &Graph) -> String {
    let mut text = if graph.is_weighted() { "yes" } else { "no" }.to_owned();
    if let Some(range) = graph.weight_range() {
        text += &format!(", from {} to {}", range.start(), range.end());
    }
    if graph.weight_tolerance() > Amount::ZERO {
        text += &format!(", rounded to multiples of {}", graph.weight_tolerance());
    }
    text
}
