//! What `tss verify` says of one run of the process.

use std::io::{self, Write};
use std::iter;

use targetset::{Activation, Amount, Node};

use super::{Check, EXAMPLES, Findings, names, spread_chart, write_cells};
use crate::chart::{Chart, Series};
use crate::common::exit::Outcome;
use crate::common::json::Object;
use crate::common::text::counted;
use crate::goal::{is_general, number, reach, spell};
use crate::output::Output;

/// The most rounds that a chart draws; it takes evenly spaced ones from a longer process.
const MAX_POINTS: usize = 1000;

impl Findings for Activation {
    fn meets_goal(&self) -> bool {
        self.meets_goal()
    }

    fn unreached(&self, _: &Check) -> Vec<Node> {
        self.inactive().take(EXAMPLES).collect()
    }

    fn write_nodes(&self, check: &Check, file: Output) -> Outcome {
        let mut nodes = Vec::with_capacity(check.source.graph.nodes() as usize);
        for (_, round) in by_round(self) {
            let start = nodes.len();
            nodes.extend(round);
            // The order within a round depends on the memory limit, and the file must not.
            nodes[start..].sort_unstable();
        }
        nodes.extend(self.inactive());
        let mut rounds = by_round(self).flat_map(|(round, nodes)| iter::repeat_n(round, nodes.len()));
        write_cells(check, file, "round", &nodes, |_| {
            rounds.next().map_or(String::new(), |round| round.to_string())
        })
    }

    fn chart(&self, check: &Check) -> Chart {
        let last = u64::from(self.rounds());
        let stride = last / MAX_POINTS as u64 + 1;
        let mut active = 0;
        let points = by_round(self).filter_map(|(round, turned)| {
            active += turned.len();
            (round % stride == 0 || round == last).then_some((round as f64, check.percent(active as f64)))
        });
        spread_chart(
            check,
            last,
            Series { name: "active".to_owned(), lines: vec![points.collect()], ..Series::default() },
        )
    }

    fn put_members(&self, object: &mut Object<impl Write>) -> io::Result<()> {
        object.put("size", self.size())?;
        object.put("active", self.active())?;
        object.put("rounds", self.rounds())?;
        object.put("is_target_set", self.is_target_set())?;
        object.put("cost", number(self.cost()))?;
        object.put("value", number(self.value()))?;
        object.put("total_value", number(self.total_value()))
    }

    fn verdict(&self, check: &Check) -> Outcome<String> {
        if is_general(check.goal) { goal_verdict(check, self) } else { verdict(check, self) }
    }
}

fn by_round(activation: &Activation) -> impl Iterator<Item = (u64, &[Node])> {
    (0..=activation.rounds()).map(|round| (u64::from(round), activation.round(round)))
}

fn verdict(check: &Check, activation: &Activation) -> Outcome<String> {
    let Check { source, threshold, .. } = *check;
    let inactive = &activation.unreached(check);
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

fn goal_verdict(check: &Check, activation: &Activation) -> Outcome<String> {
    let goal = check.goal;
    let counts = [activation.active(), check.source.graph.nodes()];
    let text = format!(
        "{} the goal under {}: {}, at a cost of {}, reaching {}",
        if activation.meets_goal() { "meets" } else { "misses" },
        check.threshold,
        counted(activation.size(), "seed"),
        spell(activation.cost()),
        reach(goal, counts, [activation.value(), activation.total_value()]),
    );
    let is_short = !activation.meets_goal() && goal.budget.is_none();
    let unreached = activation.late().iter().copied().chain(activation.inactive());
    let unreached = unreached.filter(|&node| is_short && goal.values.get(node) > Amount::ZERO);
    let unreached: Vec<Node> = unreached.take(EXAMPLES + 1).collect();
    let faults = check
        .faults(activation.cost(), [activation.missing_seeds(), activation.excluded_seeds(), &unreached])?;
    Ok(text + &faults)
}
