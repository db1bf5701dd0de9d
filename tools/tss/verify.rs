//! `tss verify`: runs the activation process from a seed list.

use std::io::{self, Write};
use std::iter;
use std::path::PathBuf;
use std::process::ExitCode;

use targetset::{Activation, Amount, Goal, Node};

use crate::chart::{Chart, Series, round_step};
use crate::common::exit::Outcome;
use crate::common::text::{counted, escape, grouped};
use crate::goal::{GoalArgs, is_general, number, reach, spell};
use crate::labels::{cell, write_json_labels};
use crate::output::{Output, relay};
use crate::source::{GraphFlags, GraphPath, Source};
use crate::values::ThresholdArgs;

const MISSES_THE_GOAL: u8 = 1;

/// How many inactive nodes are named.
const EXAMPLES: usize = 5;

/// The most rounds that a chart draws; it takes evenly spaced ones from a longer process.
const MAX_POINTS: usize = 1000;

/// Check what a seed list costs and reaches
///
/// The exit status is 0 if it meets the goal, which by default is to activate every node, and 1 if
/// it does not.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss verify astro.tss seeds.txt --threshold const:5
  tss verify astro.tss seeds.txt --rounds rounds.csv --plot spread.svg
  tss solve astro.tss | tss verify astro.tss -")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// The seed list, one label a line; - is standard input
    #[arg(value_name = "SEEDS")]
    seeds: PathBuf,
    #[command(flatten)]
    thresholds: ThresholdArgs,
    /// Write each node's activation round: 0 for a seed, empty if it stays inactive
    #[arg(long, value_name = "FILE.csv")]
    rounds: Option<PathBuf>,
    /// Draw the active share of the nodes by round
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    flags: GraphFlags,
}

pub fn run(args: &Args) -> Outcome<ExitCode> {
    let mut goal = args.goal.outline()?;
    let inputs: Vec<_> =
        iter::once(&*args.seeds).chain(args.thresholds.file()?).chain(args.goal.nodes.files()).collect();
    let (console, mut outputs) = args.flags.begin(&args.graph, &inputs)?;
    let json = outputs.json(args.flags.reporting.json)?;
    let rounds = outputs.optional("--rounds", args.rounds.as_deref())?;
    let plot = outputs.optional("--plot", args.plot.as_deref())?;
    let result = outputs.spare_stdout();

    let source = args.flags.open(&args.graph, &console, &outputs)?;
    source.announce(&console);
    let (graph, threshold) = (&source.graph, args.thresholds.threshold.as_str());
    let activation = {
        let thresholds = args.thresholds.load(&source)?;
        args.goal.nodes.load(&mut goal, &source)?;
        let seeds = graph.read_seeds(&args.seeds, &source.context)?;
        targetset::verify_goal(graph, &thresholds, &goal, &seeds, &source.context)?
    };
    let inactive: Vec<Node> = activation.inactive().take(EXAMPLES).collect();

    if let Some(rounds) = rounds {
        write_rounds(rounds, &source, &activation)?;
    }
    if let Some(plot) = plot {
        let title = format!("Activation of {} under {threshold}", args.graph.title());
        plot.fill(|out| spread(title, graph.nodes(), &activation).write(out))?;
    }
    if let Some(json) = json {
        json.fill(|out| {
            let mut object = source.open_json(out)?;
            object.put("threshold", threshold)?;
            object.put("size", activation.size())?;
            object.put("active", activation.active())?;
            object.put("rounds", activation.rounds())?;
            object.put("is_target_set", activation.is_target_set())?;
            object.put("cost", number(activation.cost()))?;
            object.put("value", number(activation.value()))?;
            object.put("total_value", number(activation.total_value()))?;
            object.put("meets_goal", activation.meets_goal())?;
            write_json_labels(object.member("inactive_examples")?, graph, &inactive, &source.context)?;
            object.close()
        })?;
    }
    let verdict = match is_general(&goal) {
        true => goal_verdict(&source, threshold, &goal, &activation)?,
        false => verdict(&source, threshold, &activation, &inactive)?,
    };
    match result {
        Some(result) => result.fill(|out| writeln!(out, "{}", escape(&verdict)))?,
        None => console.say("result", &verdict),
    }
    Ok(if activation.meets_goal() { ExitCode::SUCCESS } else { ExitCode::from(MISSES_THE_GOAL) })
}

fn verdict(source: &Source, threshold: &str, activation: &Activation, inactive: &[Node]) -> Outcome<String> {
    let (size, active, rounds) = (activation.size(), activation.active(), activation.rounds());
    let nodes = source.graph.nodes();
    let course = format!(
        "{size} {} {active} of {nodes} nodes in {rounds} {}",
        if size == 1 { "seed activates" } else { "seeds activate" },
        if rounds == 1 { "round" } else { "rounds" },
    );
    if activation.is_target_set() {
        return Ok(format!("a target set under {threshold}: {course}"));
    }
    let names = names(source, inactive)?;
    let left = nodes - active;
    let verb = if left == 1 { "stays" } else { "stay" };
    let lead = if left as usize > inactive.len() { ", among them" } else { ":" };
    Ok(format!("not a target set under {threshold}: {course}; {left} {verb} inactive{lead} {names}"))
}

fn goal_verdict(source: &Source, threshold: &str, goal: &Goal, activation: &Activation) -> Outcome<String> {
    let counts = [activation.active(), source.graph.nodes()];
    let mut text = format!(
        "{} the goal under {threshold}: {}, at a cost of {}, with {} active",
        if activation.meets_goal() { "meets" } else { "misses" },
        counted(activation.size(), "seed"),
        spell(activation.cost()),
        reach(goal, counts, [activation.value(), activation.total_value()]),
    );
    if let Some(budget) = goal.budget.filter(|&budget| activation.cost() > budget) {
        text += &format!("; the budget is {}", spell(budget));
    }
    let is_short = !activation.meets_goal() && goal.budget.is_none();
    let unreached = activation.late().iter().copied().chain(activation.inactive());
    let unreached = unreached.filter(|&node| is_short && goal.values.get(node) > Amount::ZERO);
    for (what, nodes) in [
        ("included but no seeds", activation.missing_seeds()),
        ("excluded but seeds", activation.excluded_seeds()),
        ("not reached", &unreached.take(EXAMPLES + 1).collect::<Vec<_>>()),
    ] {
        if !nodes.is_empty() {
            let more = if nodes.len() > EXAMPLES { " and more" } else { "" };
            text += &format!("; {what}: {}{more}", names(source, nodes)?);
        }
    }
    Ok(text)
}

/// The labels of the first few `nodes`.
fn names(source: &Source, nodes: &[Node]) -> Outcome<String> {
    let names = nodes.iter().take(EXAMPLES).map(|&node| {
        let label = source.graph.label(node)?;
        Ok(label.as_text().map_or_else(|| label.to_string(), |text| format!("\"{text:.60}\"")))
    });
    Ok(names.collect::<Outcome<Vec<String>>>()?.join(", "))
}

fn by_round(activation: &Activation) -> impl Iterator<Item = (u64, &[Node])> {
    (0..=activation.rounds()).map(|round| (u64::from(round), activation.round(round)))
}

fn write_rounds(file: Output, source: &Source, activation: &Activation) -> Outcome {
    let mut nodes = Vec::with_capacity(source.graph.nodes() as usize);
    for (_, round) in by_round(activation) {
        let start = nodes.len();
        nodes.extend(round);
        // The order within a round depends on the memory limit, and the file must not.
        nodes[start..].sort_unstable();
    }
    nodes.extend(activation.inactive());
    let mut rounds = by_round(activation).flat_map(|(round, nodes)| iter::repeat_n(round, nodes.len()));
    // The activation holds the nodes once more.
    let context = source.context_holding(nodes.len());
    let on_screen = file.is_terminal();
    let mut row = |out: &mut dyn Write, label: String| -> io::Result<()> {
        let round = rounds.next().map_or(String::new(), |round| round.to_string());
        writeln!(out, "{},{round}", cell(&label, on_screen))
    };
    file.fill(|out| {
        writeln!(out, "label,round")?;
        relay(|pass| {
            source.graph.for_each_label(&nodes, &context, |_, label| pass(row(out, label.to_string())))
        })
    })
}

fn spread(title: String, nodes: u32, activation: &Activation) -> Chart {
    let last = u64::from(activation.rounds());
    let stride = last / MAX_POINTS as u64 + 1;
    let mut active = 0;
    let points = by_round(activation).filter_map(|(round, turned)| {
        active += turned.len();
        let share = 100.0 * active as f64 / f64::from(nodes.max(1));
        (round % stride == 0 || round == last).then_some((round as f64, share))
    });
    let ticks = (0..=last).step_by(round_step(last as f64 / 8.0) as usize);
    Chart {
        title,
        x_label: "round (0 is the seeds)".to_owned(),
        y_label: "active nodes (%)".to_owned(),
        x_ticks: ticks.map(|round| (round as f64, grouped(round))).collect(),
        y_reach: 100.0,
        series: vec![Series { name: "active".to_owned(), style: 0, lines: vec![points.collect()] }],
    }
}
