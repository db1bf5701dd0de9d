//! `tss solve`: finds a target set and writes it.

mod record;
mod report;

use std::path::{Path, PathBuf};
use std::time::Duration;

use targetset::{Algorithm, Checkpoint, Context, Error, Fraction, Graph, Node, SolveOptions};

use self::report::Report;
use crate::common::exit::{Outcome, refuse};
use crate::common::options::is_dash;
use crate::goal::GoalArgs;
use crate::interrupt::{cancel_on_signal, end_as_interrupted};
use crate::labels::{Fields, write_number};
use crate::output::{Output, relay};
use crate::source::{GraphFlags, GraphPath, refuse_missing};
use crate::table::TableArgs;
use crate::values::{AlgorithmName, ThresholdArgs, parse_seconds};

/// Find a small target set
///
/// The seeds are written one label a line, after a check that calls no solver. Once there is a set,
/// Ctrl-C, SIGTERM or SIGHUP writes the best so far.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss solve edges.csv -o seeds.txt
  tss solve edges.csv --table plan.xlsx
  tss solve astro.tss --threshold const:5 --algorithm tss --json
  tss solve astro.tss --improve 60 --bound -o seeds.txt
  tss solve astro.tss --improve 600 --start seeds.txt -o seeds.txt
  tss solve town.csv --costs file:people.csv --budget 500 --within 3
  tss solve town.csv --threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9
  tss solve astro.tss --model ic --budget 50
  tss solve huge.tss --memory 1GiB -o seeds.txt")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    #[command(flatten)]
    thresholds: ThresholdArgs,
    /// The algorithm; tss is the paper's [default: auto, or tss with --trace]
    #[arg(long, short, value_name = "NAME", value_parser = AlgorithmName)]
    algorithm: Option<Algorithm>,
    /// Then search this long for a better set
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    improve: Option<Duration>,
    /// Also prove a bound on the optimum, and give the paper's upper bounds
    #[arg(long)]
    bound: bool,
    /// Continue from this seed list, repaired if it misses the goal
    #[arg(long, value_name = "SEEDS")]
    start: Option<PathBuf>,
    /// Give the best set that this time allows. It may end sooner
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// This often, replace the file of -o with the best set so far
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    checkpoint: Option<Duration>,
    /// With --model and --budget, stop once the set is certified to reach 1 - 1/e - E of the optimum
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    epsilon: Option<Fraction>,
    /// The random seed of auto, of random and of the scenarios
    #[arg(long, value_name = "N", default_value_t = SolveOptions::default().seed)]
    seed: u64,
    /// The seed list to write
    #[arg(long, short, value_name = "SEEDS", default_value = "-")]
    output: PathBuf,
    /// Write each node's label and case (1, 2 or 3), in the order in which tss removed them
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    flags: GraphFlags,
}

impl Args {
    /// All that needs no graph. Refuses what would be ignored.
    fn options(&self) -> Outcome<SolveOptions> {
        let mut options = SolveOptions::default();
        options.trace = self.trace.is_some();
        let only_traces = options.trace && self.improve.is_none() && self.start.is_none();
        options.algorithm =
            self.algorithm.unwrap_or(if only_traces { Algorithm::Tss } else { Algorithm::Auto });
        options.improve = self.improve;
        options.time_limit = self.time_limit;
        options.checkpoint = self.checkpoint()?;
        options.bound = self.bound;
        options.epsilon = self.epsilon;
        options.seed = self.seed;
        options.goal = self.goal.outline()?;
        options.check()?;
        Ok(options)
    }

    fn checkpoint(&self) -> Outcome<Option<Checkpoint>> {
        let Some(interval) = self.checkpoint else { return Ok(None) };
        if is_dash(&self.output)
            || self.output == Path::new("/dev/stdout")
            || (self.output.exists() && !self.output.is_file())
        {
            return refuse("--checkpoint needs a file that it can replace", "name one with -o");
        }
        if interval.is_zero() {
            return refuse("--checkpoint is 0", "give the seconds between two checkpoints, such as 600");
        }
        Ok(Some(Checkpoint::new(&self.output, interval)))
    }
}

pub fn run(args: &Args) -> Outcome {
    let mut options = args.options()?;
    let start = args.start.as_deref();
    start.map(refuse_missing).transpose()?;
    // The seed list may replace the start, so that counts as an input only if it is standard input.
    let inputs: Vec<_> = args
        .thresholds
        .file()?
        .into_iter()
        .chain(args.goal.nodes.files())
        .chain(start.filter(|path| is_dash(path)))
        .collect();
    let (console, mut outputs) = args.flags.begin(&args.graph, &inputs)?;
    let json = outputs.json(args.flags.reporting.json)?;
    let in_json = json.is_some() && is_dash(&args.output);
    let list = outputs.optional("the seed list (-o)", Some(&*args.output).filter(|_| !in_json))?;
    start.into_iter().for_each(|path| outputs.protect(path));
    let trace_file = outputs.optional("--trace", args.trace.as_deref())?;
    let table = args.table.claim(&mut outputs)?;

    let source = args.flags.open(&args.graph, &console, &outputs)?;
    source.announce(&console);
    table.iter().try_for_each(|table| table.check_size(&source))?;
    let graph = &source.graph;
    let thresholds = args.thresholds.load(&source, &options.goal.chance)?;
    args.goal.nodes.load(&mut options.goal, &source)?;
    options.start = start.map(|path| graph.read_start(path, &source.context)).transpose()?;
    let open_time = console.elapsed();

    let context = source.context.clone().with_cancel(cancel_on_signal()?);
    let solution = match targetset::solve(graph, &thresholds, &options, &context) {
        Err(Error::Cancelled) => {
            drop((list, trace_file, table, json, outputs));
            end_as_interrupted()
        }
        outcome => outcome?,
    };
    // Only a table needs the thresholds any longer.
    let table = table.zip(Some(thresholds));
    options.start = None;

    let context = source.context_holding(solution.seeds.len());
    if let Some(list) = list {
        write_seeds(list, graph, &solution.seeds, &context)?;
    }
    if let (Some(file), Some(trace)) = (trace_file, &solution.trace) {
        let fields = Fields::new(&file, b'\t');
        file.fill(|out| {
            relay(|pass| {
                graph.for_each_label(trace.nodes(), &context, |node, label| {
                    let case = u64::from(trace.case(node));
                    pass(fields.write(out, &label, b'\t').and_then(|()| write_number(out, case, b'\n')))
                })
            })
        })?;
    }
    if let Some((table, thresholds)) = table {
        table.write(&source, &thresholds, &options.goal, &solution.seeds, options.seed)?;
    }
    let rule = args.thresholds.rule(&options.goal.chance);
    let threshold = rule.as_str();
    let report = Report { source: &source, threshold, options: &options, solution: &solution, open_time };
    if let Some(json) = json {
        json.fill(|out| report.write_json(out, in_json.then_some(&context), &console))?;
    }
    report.summarise(&console, &outputs);
    Ok(())
}

fn write_seeds(list: Output, graph: &Graph, seeds: &[Node], context: &Context) -> Outcome {
    let fields = Fields::new(&list, b',');
    list.fill(|out| {
        relay(|pass| graph.for_each_label(seeds, context, |_, label| pass(fields.write(out, &label, b'\n'))))
    })
}
