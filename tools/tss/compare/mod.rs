//! `tss compare`: several algorithms under several thresholds, budgets, covers or deadlines.

mod chart;
mod curve;
mod report;
mod runs;
mod session;

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

use targetset::{Algorithm, Goal, Rule, SolveOptions};

use self::curve::{Axis, Curve};
use self::report::Report;
use self::runs::Plan;
use self::session::Session;
use crate::common::exit::{Outcome, refuse};
use crate::common::text::{counted, seconds};
use crate::goal::{HEADING, NodeArgs};
use crate::interrupt::{cancel_on_signal, end_as_interrupted};
use crate::ranges;
use crate::source::{GraphFlags, GraphPath};
use crate::values::{AlgorithmName, Threshold, parse_seconds, threshold_files};

/// The algorithms that run unless others are named, as far as they suit the problem.
const USUAL: [Algorithm; 6] = [
    Algorithm::Auto,
    Algorithm::Tss,
    Algorithm::Mts,
    Algorithm::Greedy,
    Algorithm::TipDecomp,
    Algorithm::Virads,
];

/// The rules that one `--threshold` names.
#[derive(Clone)]
struct Sweep(Vec<Threshold>);

impl Sweep {
    fn parse(text: &str) -> Result<Sweep, String> {
        ranges::rules(text)?.iter().map(|rule| rule.parse()).collect::<Result<_, _>>().map(Sweep)
    }
}

/// The amounts that one of `--budget`, `--cover` and `--within` names.
#[derive(Clone)]
struct Points(Vec<String>);

impl Points {
    fn parse(text: &str) -> Result<Points, String> {
        ranges::amounts(text).map(Points)
    }
}

/// Compare algorithms over a range of thresholds, budgets, covers or deadlines
///
/// As many runs go at once as the threads and the memory limit allow, and every set is verified. With a
/// list or a range for one of --budget, --cover and --within, it draws that curve beside the seeds
/// of highest degree. Ctrl-C writes the rows that are finished.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss compare astro.tss --csv sizes.csv --plot sizes.svg
  tss compare astro.tss --threshold const:2,5,majority --algorithm tss,greedy,auto
  tss compare astro.tss --threshold random:1 --algorithm tss,pagerank,random --runs 10
  tss compare astro.tss --budget 0..500 --plot reach.svg
  tss compare astro.tss --model ic --budget 0..50 --plot reach.svg
  tss compare karate.txt --threshold fraction:0.1..0.9 --algorithm tss,exact --json")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// Rules as for solve, in lists and ranges: const:1..10,majority or fraction:0.1..0.9 [default:
    /// const:1..10, or majority for a curve]
    #[arg(long, short, value_name = "RULES", value_parser = Sweep::parse)]
    threshold: Vec<Sweep>,
    /// The rule for the nodes that a threshold file leaves out
    #[arg(long, value_name = "RULE")]
    default_threshold: Option<Rule>,
    /// The algorithms [default: those of auto, tss, mts, greedy, tip-decomp and virads that suit the
    /// problem and the memory limit]
    #[arg(long, short, value_name = "A,B", value_delimiter = ',', value_parser = AlgorithmName)]
    algorithm: Vec<Algorithm>,
    /// Stop each run of exact after this long, with its best set unproven
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// The random seed of auto, of random and of the scenarios
    #[arg(long, value_name = "N", default_value_t = SolveOptions::default().seed)]
    seed: u64,
    /// Repeat what is random with so many seeds, and give means and standard deviations
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroU32>,
    /// Write one row a result: threshold, algorithm, size, optimal, verified, seconds
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the results, with a line for each algorithm
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    nodes: NodeArgs,
    /// Deadlines, as for solve: 3 or 1..10
    #[arg(long, value_name = "ROUNDS", value_parser = Points::parse, help_heading = HEADING)]
    within: Option<Points>,
    /// Shares of all value to reach: 0.5 or 0.1..1.0
    #[arg(long, value_name = "P", value_parser = Points::parse, help_heading = HEADING)]
    cover: Option<Points>,
    /// Budgets: 100, 50,100,200 or 0..500
    #[arg(long, value_name = "B", value_parser = Points::parse, help_heading = HEADING)]
    budget: Option<Points>,
    #[command(flatten)]
    flags: GraphFlags,
}

impl Args {
    /// The part of the goal that needs no graph, and the curve if one flag has several values.
    fn goal(&self) -> Outcome<(Goal, Option<Curve>)> {
        let mut goal = Goal::default();
        goal.chance = self.nodes.chance.outline()?;
        let mut curve = None;
        for (axis, points) in
            [(Axis::Within, &self.within), (Axis::Cover, &self.cover), (Axis::Budget, &self.budget)]
        {
            let Some(Points(texts)) = points else { continue };
            let point = |text: &String| Ok((text.clone(), axis.set(&mut goal, text)?));
            let mut points = texts.iter().map(point).collect::<Outcome<Vec<_>>>()?;
            points.sort_by(|a, b| a.1.total_cmp(&b.1));
            points.dedup_by_key(|point| point.1);
            if points.len() > 1 && curve.replace(Curve { axis, points }).is_some() {
                return refuse(
                    "only one of --budget, --cover and --within can vary",
                    "give the others one value each",
                );
            }
        }
        Ok((goal, curve))
    }

    fn plan(&self, goal: Goal, is_curve: bool) -> Outcome<Plan> {
        if self.time_limit.is_some() && !self.algorithm.contains(&Algorithm::Exact) {
            return refuse("--time-limit applies only to exact", "add exact to --algorithm, or leave it out");
        }
        let mut thresholds = distinct(self.threshold.iter().flat_map(|sweep| sweep.0.iter().cloned()));
        if thresholds.is_empty() && (is_curve || goal.chance.model.is_some()) {
            thresholds = vec![Threshold::usual(&goal.chance)];
        } else if thresholds.is_empty() {
            thresholds = Sweep::parse("const:1..10").map_or(Vec::new(), |sweep| sweep.0);
        } else if is_curve && thresholds.len() > 1 {
            return refuse(
                "a curve has one threshold",
                "give --threshold one rule, or the other flag one value",
            );
        }
        let by_name = !self.algorithm.is_empty();
        let usual =
            if is_curve || goal.chance.is_uncertain() { vec![Algorithm::Auto] } else { USUAL.to_vec() };
        let mut algorithms = if by_name { distinct(self.algorithm.iter().copied()) } else { usual };
        if is_curve && !algorithms.contains(&Algorithm::HighestDegree) {
            algorithms.push(Algorithm::HighestDegree);
        }
        Ok(Plan {
            thresholds,
            default_threshold: self.default_threshold.clone(),
            goal,
            algorithms,
            runs: self.runs.map(NonZeroU32::get),
            may_skip: !by_name,
            time_limit: self.time_limit,
            seed: self.seed,
        })
    }
}

pub fn run(args: &Args) -> Outcome {
    let (goal, curve) = args.goal()?;
    let mut plan = args.plan(goal, curve.is_some())?;
    let mut files = threshold_files(&plan.thresholds, plan.default_threshold.as_ref())?;
    files.extend(args.nodes.files());
    let (console, mut outputs) = args.flags.begin(&args.graph, &files)?;
    let json = outputs.json(args.flags.reporting.json)?;
    let csv = outputs.optional("--csv", args.csv.as_deref())?;
    let plot = outputs.optional("--plot", args.plot.as_deref())?;
    let table = outputs.spare_stdout();

    let source = args.flags.open(&args.graph, &console, &outputs)?;
    source.announce(&console);
    args.nodes.load(&mut plan.goal, &source)?;
    let points = curve.as_ref().map_or(1, |curve| curve.points.len());
    let session = &Session::new(&source, &console, cancel_on_signal()?, plan.run_count() * points as u64);
    let mut runs = Vec::new();
    for repeat in 0..plan.runs.map_or(1, u64::from) {
        runs.extend(match &curve {
            Some(curve) => curve.run(&plan, repeat, session)?,
            None => plan.run(repeat, session)?,
        });
    }
    let is_interrupted = session.cancel.is_cancelled();
    if is_interrupted && runs.is_empty() {
        drop((json, csv, plot, table));
        end_as_interrupted();
    }
    let report = Report::new(&plan, curve.as_ref().map(|curve| curve.axis), &runs);

    if let Some(csv) = csv {
        let on_screen = csv.is_terminal();
        csv.fill(|out| report.write_csv(out, on_screen))?;
    }
    if let Some(plot) = plot {
        plot.fill(|out| report.chart(&args.graph.title()).write(out))?;
    }
    if let Some(json) = json {
        json.fill(|out| report.write_json(source.open_json(out)?, is_interrupted))?;
    }
    if let Some(table) = table {
        table.fill(|out| report.write_table(out))?;
    }
    if is_interrupted {
        console.warn("interrupted; only the runs that had finished are given");
    }
    let sets =
        counted(runs.len() as u64, if crate::goal::is_general(&plan.goal) { "set" } else { "target set" });
    let check = if report.has_estimates() { "estimated on fresh scenarios" } else { "verified" };
    console.say("result", &format!("{sets}, each {check}, in {}", seconds(console.elapsed())));
    outputs.announce();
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
