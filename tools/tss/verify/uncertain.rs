//! What `tss verify` says of the process in many scenarios.

use std::io::{self, Write};

use targetset::{Node, Simulation};

use super::{Check, EXAMPLES, Findings, spread_chart, write_cells};
use crate::chance;
use crate::chart::{Chart, Series};
use crate::common::exit::Outcome;
use crate::common::json::Object;
use crate::common::text::counted;
use crate::goal::{number, spell};
use crate::output::Output;

impl Findings for Simulation {
    fn meets_goal(&self) -> bool {
        self.meets_goal
    }

    fn unreached(&self, check: &Check) -> Vec<Node> {
        (0..check.source.graph.nodes()).filter(|&node| self.chance(node) == 0.0).take(EXAMPLES).collect()
    }

    fn write_nodes(&self, check: &Check, file: Output) -> Outcome {
        let nodes: Vec<Node> = (0..check.source.graph.nodes()).collect();
        write_cells(check, file, "chance", &nodes, |node| self.chance(node).to_string())
    }

    fn chart(&self, check: &Check) -> Chart {
        let rounds = self.by_round.iter().map(|spread| (f64::from(spread.round), spread));
        let series = Series {
            name: "mean, 5–95%".to_owned(),
            style: 0,
            lines: vec![rounds.clone().map(|(round, spread)| (round, check.percent(spread.mean))).collect()],
            band: rounds
                .map(|(round, spread)| (round, check.percent(spread.p05), check.percent(spread.p95)))
                .collect(),
        };
        spread_chart(check, self.by_round.last().map_or(0, |spread| spread.round.into()), series)
    }

    fn put_members(&self, object: &mut Object<impl Write>) -> io::Result<()> {
        object.put("size", self.size)?;
        object.put("active", self.estimate.active)?;
        object.put("rounds", self.rounds)?;
        object.put("is_target_set", self.reaches_everyone)?;
        object.put("cost", number(self.cost))?;
        object.put("value", self.estimate.mean)?;
        object.put("total_value", number(self.total_value))?;
        object.put("estimate", chance::to_json(&self.estimate))
    }

    fn verdict(&self, check: &Check) -> Outcome<String> {
        let goal = check.goal;
        let judgement = match (self.meets_goal, goal.cover.is_some() || goal.budget.is_some()) {
            (true, _) => "meets the goal",
            (false, true) => "misses the goal",
            (false, false) => "not sure to reach everyone",
        };
        let text = format!(
            "{judgement} under {}: {}, at a cost of {}, reaching {}",
            check.conditions(),
            counted(self.size, "seed"),
            spell(self.cost),
            chance::reach(goal, &self.estimate, self.total_value),
        );
        Ok(text + &check.faults(self.cost, [&self.missing_seeds, &self.excluded_seeds, &[]])?)
    }
}
