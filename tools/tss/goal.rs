//! The flags that say what seeds cost, whom they must reach, and how soon.

use std::path::{Path, PathBuf};

use serde_json::Value;
use targetset::{Amount, Amounts, Fraction, Goal};

use crate::chance::ChanceArgs;
use crate::common::exit::Outcome;
use crate::common::text::grouped;
use crate::source::Source;

pub const HEADING: &str = "Costs and goals";

/// What is said of each node, and what is left to chance.
#[derive(clap::Args)]
pub struct NodeArgs {
    /// What a seed costs: unit, degree, or file:PATH with a column cost
    #[arg(long, value_name = "RULE", default_value = "unit", help_heading = HEADING)]
    costs: String,
    /// What an active node is worth: unit, or file:PATH with a column value
    #[arg(long, value_name = "RULE", default_value = "unit", help_heading = HEADING)]
    values: String,
    /// The cost of the nodes that a cost file leaves out
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, help_heading = HEADING)]
    default_cost: Option<Amount>,
    /// The value of the nodes that a value file leaves out
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true, help_heading = HEADING)]
    default_value: Option<Amount>,
    /// These nodes must be seeds
    #[arg(long, value_name = "SEEDS", help_heading = HEADING)]
    include: Option<PathBuf>,
    /// These nodes cannot be seeds, but can turn active
    #[arg(long, value_name = "SEEDS", help_heading = HEADING)]
    exclude: Option<PathBuf>,
    #[command(flatten)]
    pub chance: ChanceArgs,
}

/// The whole goal.
#[derive(clap::Args)]
pub struct GoalArgs {
    #[command(flatten)]
    pub nodes: NodeArgs,
    /// Count only the nodes that are active by this round; the seeds are round 0
    #[arg(long, value_name = "ROUNDS", allow_negative_numbers = true, help_heading = HEADING)]
    within: Option<u32>,
    /// Reach this share of all value, above 0 and up to 1 [default: 1]
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = HEADING)]
    cover: Option<Fraction>,
    /// Instead, reach the most value at a cost of at most this
    #[arg(long, value_name = "B", allow_negative_numbers = true, help_heading = HEADING)]
    budget: Option<Amount>,
}

impl NodeArgs {
    /// The files that these flags read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let tables = [&self.costs, &self.values]
            .map(|rule| rule.strip_prefix("file:").filter(|path| !path.is_empty()));
        tables
            .into_iter()
            .flatten()
            .map(crate::values::table_file)
            .chain(self.include.as_deref())
            .chain(self.exclude.as_deref())
            .chain(self.chance.file())
    }

    /// Reads the files into `goal`.
    pub fn load(&self, goal: &mut Goal, source: &Source) -> Outcome {
        let (graph, context) = (&source.graph, &source.context);
        goal.costs = Amounts::costs(graph, &self.costs, self.default_cost, context)?;
        goal.values = Amounts::values(graph, &self.values, self.default_value, context)?;
        let list = |path: &Option<PathBuf>| {
            path.as_ref().map_or(Ok(Vec::new()), |path| graph.read_seeds(path, context))
        };
        (goal.include, goal.exclude) = (list(&self.include)?, list(&self.exclude)?);
        self.chance.load(&mut goal.chance, source)
    }
}

impl GoalArgs {
    /// The part of the goal that needs no graph.
    pub fn outline(&self) -> Outcome<Goal> {
        let mut goal = Goal::default();
        (goal.within, goal.cover, goal.budget) = (self.within, self.cover, self.budget);
        goal.chance = self.nodes.chance.outline()?;
        goal.check()?;
        Ok(goal)
    }
}

/// Whether `goal` asks for anything but the fewest seeds that reach everyone some day.
pub fn is_general(goal: &Goal) -> bool {
    let has_amounts = !goal.costs.is_unit() || !goal.values.is_unit();
    let has_roles = !goal.include.is_empty() || !goal.exclude.is_empty();
    has_amounts || has_roles || goal.within.is_some() || goal.cover.is_some() || goal.budget.is_some()
}

/// `1,234` or `1234.5`
pub fn spell(amount: Amount) -> String {
    amount.to_u64().map_or_else(|| amount.to_string(), grouped)
}

/// A JSON number: whole if it can be.
pub fn number(amount: Amount) -> Value {
    amount.to_u64().map_or_else(|| amount.to_f64().into(), Value::from)
}

/// `12 of 34 nodes by round 2, worth 5.5 of 9`
pub fn reach(goal: &Goal, [active, nodes]: [u32; 2], [value, total]: [Amount; 2]) -> String {
    let deadline = goal.within.map_or(String::new(), |rounds| format!(" by round {rounds}"));
    let worth = if goal.values.is_unit() {
        String::new()
    } else {
        format!(", worth {} of {}", spell(value), spell(total))
    };
    format!("{} of {} nodes{deadline}{worth}", grouped(active), grouped(nodes))
}

/// `threshold majority, within 3, cover 0.9`, for a chart. It leaves out the flag that is `varied`.
pub fn conditions(threshold: Option<&str>, goal: &Goal, varied: Option<&str>) -> String {
    let parts = [
        ("threshold", threshold.map(str::to_owned)),
        ("within", goal.within.map(|rounds| rounds.to_string())),
        ("cover", goal.cover.map(|cover| cover.to_string())),
        ("budget", goal.budget.map(spell)),
        ("costs", (!goal.costs.is_unit()).then(|| "by node".to_owned())),
        ("values", (!goal.values.is_unit()).then(|| "by node".to_owned())),
    ];
    let fixed = parts.into_iter().filter(|&(name, _)| Some(name) != varied);
    let given = fixed.filter_map(|(name, value)| Some(format!("{name} {}", value?)));
    given.chain(crate::chance::describe(&goal.chance)).collect::<Vec<_>>().join(", ")
}
