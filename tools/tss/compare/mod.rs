//! `tss compare`: several algorithms under several thresholds.

mod report;
mod runs;
mod sweep;

use std::path::PathBuf;
use std::time::Duration;

use targetset::{Algorithm, Rule, SolveOptions};

use self::runs::Plan;
use self::sweep::Sweep;
use crate::common::exit::{Outcome, refuse};
use crate::common::text::{counted, seconds};
use crate::source::{GraphFlags, GraphPath};
use crate::values::{AlgorithmName, parse_seconds, threshold_files};

/// Compare algorithms over a range of thresholds
///
/// As many runs go at once as the threads and the memory budget allow, and every set is verified.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss compare astro.tss --csv sizes.csv --plot sizes.svg
  tss compare astro.tss --threshold const:2,5,majority --algorithm tss,greedy,auto
  tss compare karate.txt --threshold fraction:0.1..0.9 --algorithm tss,exact --json")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// Rules as for solve, in lists and ranges: const:1..10,majority or fraction:0.1..0.9
    #[arg(long, short, value_name = "RULES", default_value = "const:1..10", value_parser = sweep::parse)]
    threshold: Vec<Sweep>,
    /// The rule for the nodes that a threshold file leaves out
    #[arg(long, value_name = "RULE")]
    default_threshold: Option<Rule>,
    /// The algorithms [default: all that suit the graph and the budget, but not exact]
    #[arg(long, short, value_name = "A,B", value_delimiter = ',', value_parser = AlgorithmName)]
    algorithm: Vec<Algorithm>,
    /// Stop each run of exact after this long, with its best set unproven
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// The random seed of auto
    #[arg(long, value_name = "N", default_value_t = SolveOptions::default().seed)]
    seed: u64,
    /// Write one row a run: threshold, algorithm, size, optimal, verified, seconds
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw size against threshold, with a line for each algorithm
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: GraphFlags,
}

impl Args {
    fn plan(&self) -> Outcome<Plan> {
        if self.time_limit.is_some() && !self.algorithm.contains(&Algorithm::Exact) {
            return refuse("--time-limit applies only to exact", "add exact to --algorithm, or leave it out");
        }
        let by_name = !self.algorithm.is_empty();
        let usual = Algorithm::ALL.iter().copied().filter(|&algorithm| algorithm != Algorithm::Exact);
        Ok(Plan {
            thresholds: distinct(self.threshold.iter().flat_map(|sweep| sweep.0.iter().cloned())),
            default_threshold: self.default_threshold.clone(),
            algorithms: if by_name { distinct(self.algorithm.iter().copied()) } else { usual.collect() },
            may_skip: !by_name,
            time_limit: self.time_limit,
            seed: self.seed,
        })
    }
}

pub fn run(args: &Args) -> Outcome {
    let plan = args.plan()?;
    let files = threshold_files(&plan.thresholds, plan.default_threshold.as_ref())?;
    let (console, mut outputs) = args.flags.begin(&args.graph, &files)?;
    let json = outputs.json(args.flags.reporting.json)?;
    let csv = outputs.optional("--csv", args.csv.as_deref())?;
    let plot = outputs.optional("--plot", args.plot.as_deref())?;
    let table = outputs.spare_stdout();

    let source = args.flags.open(&args.graph, &console, &outputs)?;
    source.announce(&console);
    let runs = plan.run(&source, &console)?;

    if let Some(csv) = csv {
        let on_screen = csv.is_terminal();
        csv.fill(|out| report::write_csv(out, &runs, on_screen))?;
    }
    if let Some(plot) = plot {
        plot.fill(|out| report::chart(&args.graph.title(), &plan, &runs).write(out))?;
    }
    if let Some(json) = json {
        json.fill(|out| report::write_json(source.open_json(out)?, &runs))?;
    }
    if let Some(table) = table {
        table.fill(|out| report::write_table(out, &plan, &runs))?;
    }
    let sets = counted(runs.len() as u64, "target set");
    console.say("result", &format!("{sets}, each verified, in {}", seconds(console.elapsed())));
    Ok(())
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
