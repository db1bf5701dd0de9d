//! What `tss solve` says about its answer, to a person and to a script.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::json;
use targetset::{Algorithm, Context, Solution, SolveOptions, Stress};

use crate::chance;
use crate::common::console::Console;
use crate::common::text::{counted, grouped, seconds};
use crate::goal::{is_general, number, reach, spell};
use crate::labels::write_json_labels;
use crate::output::Outputs;
use crate::source::Source;

pub struct Report<'a> {
    pub source: &'a Source,
    pub threshold: &'a str,
    pub options: &'a SolveOptions,
    pub solution: &'a Solution,
    pub open_time: Duration,
}

impl Report<'_> {
    fn size(&self) -> u64 {
        self.solution.seeds.len() as u64
    }

    /// The largest share of the cost that a better set could save, or of its value that this one lacks.
    fn gap(&self) -> Option<f64> {
        let Solution { cost, value, cost_bound, value_bound, .. } = *self.solution;
        let (low, high) = cost_bound.map(|bound| (bound, cost)).or(value_bound.map(|bound| (value, bound)))?;
        Some(if low < high { (high.to_f64() - low.to_f64()) / high.to_f64() } else { 0.0 })
    }

    /// The seeds are included if there is a context in which to look up their labels.
    pub fn write_json(&self, out: impl Write, labels: Option<&Context>, console: &Console) -> io::Result<()> {
        let solution = self.solution;
        let mut object = self.source.open_json(out)?;
        object.put("algorithm", self.options.algorithm.to_string())?;
        object.put("threshold", self.threshold)?;
        object.put("size", self.size())?;
        // The library withholds any set that fails its check.
        object.put("verified", true)?;
        object.put("optimal", solution.optimal)?;
        object.put("cost", number(solution.cost))?;
        match &solution.estimate {
            Some(estimate) => {
                object.put("active", estimate.active)?;
                object.put("estimate", chance::to_json(estimate))?;
            }
            None => object.put("active", solution.active)?,
        }
        if let Some(Stress { accept, mean, scenarios, .. }) = solution.stress {
            object.put("stress", json!({ "accept": accept, "mean": mean, "scenarios": scenarios }))?;
        }
        solution
            .spontaneous
            .map_or(Ok(()), |found| object.put("spontaneous", chance::spontaneous_json(found)))?;
        object.put("value", number(solution.value))?;
        object.put("total_value", number(solution.total_value))?;
        for (key, bound) in [("lower_bound", solution.cost_bound), ("value_bound", solution.value_bound)] {
            bound.map_or(Ok(()), |bound| object.put(key, number(bound)))?;
        }
        self.gap().map_or(Ok(()), |gap| object.put("gap", gap))?;
        solution.confidence.map_or(Ok(()), |confidence| object.put("confidence", confidence))?;
        if self.options.bound {
            object.put("upper_bound", solution.upper_bound)?;
            object.put("older_upper_bound", solution.older_upper_bound)?;
        }
        object.put("interrupted", solution.interrupted)?;
        object.put("methods", solution.methods.as_slice())?;
        object.put("notes", solution.notes.as_slice())?;
        object.put("bytes_read", solution.bytes_read)?;
        object.put("run", super::record::of_run(self.source, self.threshold, self.options))?;
        if let Some(context) = labels {
            write_json_labels(object.member("seeds")?, &self.source.graph, &solution.seeds, context)?;
        }
        let times = [self.open_time, solution.solve_time, solution.verify_time, console.elapsed()];
        let [open, solve, verify, total] = times.map(|time| time.as_secs_f64());
        object.put("seconds", json!({ "open": open, "solve": solve, "verify": verify, "total": total }))?;
        object.close()
    }

    pub fn summarise(&self, console: &Console, outputs: &Outputs) {
        let solution = self.solution;
        let algorithm = self.options.algorithm.to_string();
        console.say("threshold", self.threshold);
        chance::describe(&self.options.goal.chance).into_iter().for_each(|text| console.say("chance", &text));
        if solution.methods.iter().all(|method| *method == algorithm) {
            console.say("algorithm", &algorithm);
        } else {
            console.say("algorithm", &format!("{algorithm} ({})", solution.methods.join(", ")));
        }
        if let Some(spontaneous) = solution.spontaneous {
            console.say("note", &spontaneous.to_string());
        }
        for note in &solution.notes {
            console.say("note", note);
        }
        if solution.interrupted {
            console.say("note", "interrupted; this is the best set so far");
        }
        let share = 100.0 * self.size() as f64 / f64::from(self.source.graph.nodes().max(1));
        let proof = match (solution.optimal, self.options.algorithm) {
            (true, _) if self.options.goal.budget.is_some() => ", with a value that is proven optimal",
            (true, _) => ", proven optimal",
            (false, Algorithm::Exact) => ", optimality unproven",
            (false, _) => "",
        };
        let size = counted(self.size(), "seed");
        let check = if solution.estimate.is_some() { "estimated on fresh scenarios" } else { "verified" };
        console.say("result", &format!("{size} ({share:.2}% of the nodes), {check}{proof}"));
        let goal = &self.options.goal;
        if !goal.costs.is_unit() {
            console.say("cost", &spell(solution.cost));
        }
        if let Some(estimate) = &solution.estimate {
            console.say("reach", &chance::reach(goal, estimate, solution.total_value));
        } else if is_general(goal) {
            let counts = [solution.active, self.source.graph.nodes()];
            console.say("reach", &reach(goal, counts, [solution.value, solution.total_value]));
        }
        let claim = match (solution.cost_bound, solution.value_bound) {
            (Some(cost), _) if is_general(goal) => {
                format!("any set that meets the goal costs at least {}", spell(cost))
            }
            (Some(_), _) => {
                format!("any target set has at least {}", counted(solution.lower_bound.unwrap_or(0), "seed"))
            }
            (_, value) => {
                format!("no set within the budget reaches more than {}", spell(value.unwrap_or_default()))
            }
        };
        if let Some(gap) = self.gap() {
            let hedge = |confidence: f64| {
                format!(
                    " in expectation, but for a chance of 1 in {}",
                    grouped((1.0 - confidence).recip().round() as u64)
                )
            };
            let hedge = solution.confidence.map_or(String::new(), hedge);
            console.say("bound", &format!("{claim}{hedge}; gap {:.1}%", 100.0 * gap));
        }
        let upper_bounds = [(solution.upper_bound, "Theorem 2"), (solution.older_upper_bound, "Remark 1")];
        let known: Vec<String> = upper_bounds
            .iter()
            .filter_map(|&(bound, by)| Some(format!("{} ({by})", grouped(bound?))))
            .collect();
        if !known.is_empty() {
            console.say("bound", &format!("the optimum is at most {}", known.join(" and ")));
        }
        outputs.announce();
        let times = [console.elapsed(), self.open_time, solution.solve_time, solution.verify_time];
        let [total, open, solve, verify] = times.map(seconds);
        console.say("time", &format!("{total} (open {open}, solve {solve}, verify {verify})"));
    }
}
