//! `tss verify`: runs the activation process from a seed list.

mod certain;
mod uncertain;

use std::io::{self, Write};
use std::iter;
use std::path::PathBuf;
use std::process::ExitCode;

use targetset::{Amount, Goal, Node, Spontaneous};

use crate::chance;
use crate::chart::{Chart, Series, round_step};
use crate::common::console::Console;
use crate::common::exit::Outcome;
use crate::common::json::Object;
use crate::common::text::{escape, grouped};
use crate::goal::{GoalArgs, conditions, spell};
use crate::labels::{cell, write_json_labels};
use crate::output::{Output, relay};
use crate::source::{GraphFlags, GraphPath, Source};
use crate::table::TableArgs;
use crate::values::ThresholdArgs;

const MISSES_THE_GOAL: u8 = 1;

/// How many inactive nodes are named.
const EXAMPLES: usize = 5;

/// Check what a seed list costs and reaches
///
/// The exit status is 0 if it meets the goal, which by default is to activate every node, and 1 if
/// it does not. If anything is left to chance, the process runs in many random scenarios.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss verify astro.tss seeds.txt --threshold const:5
  tss verify astro.tss seeds.txt --table nodes.csv --plot spread.svg
  tss verify astro.tss seeds.txt --threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9
  tss solve astro.tss | tss verify astro.tss -")]
pub struct Args {
    #[command(flatten)]
    graph: GraphPath,
    /// The seed list, one label a line; - is standard input
    #[arg(value_name = "SEEDS")]
    seeds: PathBuf,
    #[command(flatten)]
    thresholds: ThresholdArgs,
    /// Write each node's activation round: 0 for a seed, empty if it stays inactive. With chance,
    /// write its chance of being reached
    #[arg(long, value_name = "FILE.csv")]
    rounds: Option<PathBuf>,
    #[command(flatten)]
    table: TableArgs,
    /// Draw the active share of the nodes by round
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The random seed of the scenarios
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    goal: GoalArgs,
    #[command(flatten)]
    flags: GraphFlags,
}

/// The question that was asked.
struct Check<'a> {
    source: &'a Source,
    graph_title: String,
    threshold: &'a str,
    goal: &'a Goal,
    spontaneous: Option<Spontaneous>,
}

/// The answer to it.
trait Findings {
    fn meets_goal(&self) -> bool;

    /// A few nodes that never turn active.
    fn unreached(&self, check: &Check) -> Vec<Node>;

    /// The file of `--rounds`.
    fn write_nodes(&self, check: &Check, file: Output) -> Outcome;

    fn chart(&self, check: &Check) -> Chart;

    /// Its part of the JSON.
    fn put_members(&self, object: &mut Object<impl Write>) -> io::Result<()>;

    /// One line for a person.
    fn verdict(&self, check: &Check) -> Outcome<String>;
}

/// Where the answer goes.
struct Destinations {
    console: Console,
    json: Option<Output>,
    rounds: Option<Output>,
    plot: Option<Output>,
    verdict: Option<Output>,
}

pub fn run(args: &Args) -> Outcome<ExitCode> {
    let mut goal = args.goal.outline()?;
    let inputs: Vec<_> =
        iter::once(&*args.seeds).chain(args.thresholds.file()?).chain(args.goal.nodes.files()).collect();
    let (console, mut outputs) = args.flags.begin(&args.graph, &inputs)?;
    let table = args.table.claim(&mut outputs)?;
    let destinations = Destinations {
        json: outputs.json(args.flags.reporting.json)?,
        rounds: outputs.optional("--rounds", args.rounds.as_deref())?,
        plot: outputs.optional("--plot", args.plot.as_deref())?,
        verdict: outputs.spare_stdout(),
        console,
    };

    let source = &args.flags.open(&args.graph, &destinations.console, &outputs)?;
    source.announce(&destinations.console);
    let Source { graph, context, .. } = source;
    let thresholds = args.thresholds.load(source, &goal.chance)?;
    args.goal.nodes.load(&mut goal, source)?;
    let seeds = graph.read_seeds(&args.seeds, context)?;
    if let Some(table) = table {
        table.check_size(source)?;
        table.write(source, &thresholds, &goal, &seeds, args.seed)?;
    }
    let rule = args.thresholds.rule(&goal.chance);
    let spontaneous = Spontaneous::find(graph, &thresholds, &goal, &source.context_holding(seeds.len()))?;
    if let Some(spontaneous) = spontaneous {
        destinations.console.say("note", &spontaneous.to_string());
    }
    let check = &Check {
        source,
        graph_title: args.graph.title(),
        threshold: rule.as_str(),
        goal: &goal,
        spontaneous,
    };
    let status = if thresholds.is_uncertain() || goal.chance.is_uncertain() {
        let simulation = targetset::simulate(graph, &thresholds, &goal, &seeds, args.seed, context)?;
        drop((thresholds, seeds));
        report(check, &simulation, destinations)?
    } else {
        let activation = targetset::verify_goal(graph, &thresholds, &goal, &seeds, context)?;
        drop((thresholds, seeds));
        report(check, &activation, destinations)?
    };
    outputs.announce();
    Ok(status)
}

fn report(check: &Check, findings: &impl Findings, destinations: Destinations) -> Outcome<ExitCode> {
    let source = check.source;
    if let Some(rounds) = destinations.rounds {
        findings.write_nodes(check, rounds)?;
    }
    if let Some(plot) = destinations.plot {
        plot.fill(|out| findings.chart(check).write(out))?;
    }
    if let Some(json) = destinations.json {
        json.fill(|out| {
            let mut object = source.open_json(out)?;
            object.put("threshold", check.threshold)?;
            findings.put_members(&mut object)?;
            check
                .spontaneous
                .map_or(Ok(()), |found| object.put("spontaneous", chance::spontaneous_json(found)))?;
            object.put("meets_goal", findings.meets_goal())?;
            let examples = findings.unreached(check);
            write_json_labels(
                object.member("inactive_examples")?,
                &source.graph,
                &examples,
                &source.context,
            )?;
            object.close()
        })?;
    }
    let verdict = findings.verdict(check)?;
    match destinations.verdict {
        Some(output) => output.fill(|out| writeln!(out, "{}", escape(&verdict)))?,
        None => destinations.console.say("result", &verdict),
    }
    Ok(if findings.meets_goal() { ExitCode::SUCCESS } else { ExitCode::from(MISSES_THE_GOAL) })
}

impl Check<'_> {
    /// `majority` or `const:1, model ic, transmit degree`
    fn conditions(&self) -> String {
        let chance = chance::describe(&self.goal.chance).map_or(String::new(), |text| format!(", {text}"));
        format!("{}{chance}", self.threshold)
    }

    /// So many nodes as a percentage of all.
    fn percent(&self, nodes: f64) -> f64 {
        100.0 * nodes / f64::from(self.source.graph.nodes().max(1))
    }

    /// What to add to a verdict about seeds of this `cost`, and about these nodes.
    fn faults(&self, cost: Amount, [missing, excluded, unreached]: [&[Node]; 3]) -> Outcome<String> {
        let mut text = String::new();
        if let Some(budget) = self.goal.budget.filter(|&budget| cost > budget) {
            text += &format!("; the budget is {}", spell(budget));
        }
        let lists = [
            ("included but no seeds", missing),
            ("excluded but seeds", excluded),
            ("not reached", unreached),
        ];
        for (what, nodes) in lists.into_iter().filter(|(_, nodes)| !nodes.is_empty()) {
            let more = if nodes.len() > EXAMPLES { " and more" } else { "" };
            text += &format!("; {what}: {}{more}", names(self.source, nodes)?);
        }
        Ok(text)
    }
}

/// The labels of the first few `nodes`.
fn names(source: &Source, nodes: &[Node]) -> Outcome<String> {
    let names = nodes.iter().take(EXAMPLES).map(|&node| {
        let label = source.graph.label(node)?;
        Ok(label.as_text().map_or_else(|| label.to_string(), |text| format!("\"{text:.60}\"")))
    });
    Ok(names.collect::<Outcome<Vec<String>>>()?.join(", "))
}

/// Writes a row for each of `nodes`, with its label and one cell.
fn write_cells(
    check: &Check,
    file: Output,
    heading: &str,
    nodes: &[Node],
    mut cell_of: impl FnMut(Node) -> String,
) -> Outcome {
    // The findings hold as much again.
    let context = check.source.context_holding(nodes.len());
    let on_screen = file.is_terminal();
    file.fill(|out| {
        writeln!(out, "label,{heading}")?;
        relay(|pass| {
            check.source.graph.for_each_label(nodes, &context, |node, label| {
                pass(writeln!(out, "{},{}", cell(&label.to_string(), on_screen), cell_of(node)))
            })
        })
    })
}

/// The chart of a process that ends in the round `last`.
fn spread_chart(check: &Check, last: u64, series: Series) -> Chart {
    let ticks = (0..=last).step_by(round_step(last as f64 / 8.0) as usize);
    Chart {
        title: format!("{}: how far has the spread come by each round?", check.graph_title),
        subtitle: conditions(Some(check.threshold), check.goal, None),
        x_label: "round (0 is the seeds)".to_owned(),
        y_label: "active nodes (%)".to_owned(),
        x_ticks: ticks.map(|round| (round as f64, grouped(round))).collect(),
        y_reach: 100.0,
        series: vec![series],
    }
}
