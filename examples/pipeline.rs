//! Convert once, then search within a memory limit and watch the set shrink:
//! `cargo run --release --example pipeline -- EDGES GRAPH.tss`.

use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use targetset::{Context, ConvertOptions, Graph, Rule, SolveOptions, Thresholds, convert, parse_size, solve};

fn run(edges: &str, file: &str) -> targetset::Result<()> {
    let shown = AtomicU64::new(u64::MAX);
    let context = Context::new().with_memory(parse_size("1GiB")?).with_progress(move |progress| {
        if let Some(size) = progress.best.filter(|&size| size < shown.fetch_min(size, Ordering::Relaxed)) {
            eprintln!("{size} seeds");
        }
    });
    convert(&[edges], file, &ConvertOptions::default(), &context)?;
    let graph = Graph::open(file, &context)?;
    let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context)?;

    let mut options = SolveOptions::default();
    options.improve = Some(Duration::from_secs(2));
    let solution = solve(&graph, &thresholds, &options, &context)?;
    graph.for_each_label(&solution.seeds, &context, |_, label| {
        println!("{label}");
        Ok(())
    })
}

fn main() -> ExitCode {
    let outcome = match &std::env::args().collect::<Vec<_>>()[..] {
        // This program has no flags, so its messages name the library's settings.
        [_, edges, file] => {
            run(edges, file).map_err(|error| error.spelled(|setting| format!("`{}`", setting.name)))
        }
        _ => Err("give an edge list, and the graph file to write".to_owned()),
    };
    outcome.inspect_err(|message| eprintln!("{message}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
