//! What `tss solve` says about its answer, to a person and to a script.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use serde_json::json;
use targetset::{Algorithm, Context, Solution, SolveOptions};

use crate::common::console::Console;
use crate::common::text::{counted, grouped, seconds};
use crate::labels::write_json_labels;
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

    /// The largest share of the seeds that a better set could save.
    fn gap(&self, lower_bound: u64) -> f64 {
        self.size().saturating_sub(lower_bound) as f64 / self.size().max(1) as f64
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
        if let Some(lower_bound) = solution.lower_bound {
            object.put("lower_bound", lower_bound)?;
            object.put("gap", self.gap(lower_bound))?;
        }
        if self.options.bound {
            object.put("upper_bound", solution.upper_bound)?;
            object.put("older_upper_bound", solution.older_upper_bound)?;
        }
        object.put("interrupted", solution.interrupted)?;
        object.put("methods", solution.methods.as_slice())?;
        object.put("notes", solution.notes.as_slice())?;
        object.put("bytes_read", solution.bytes_read)?;
        if let Some(context) = labels {
            write_json_labels(object.member("seeds")?, &self.source.graph, &solution.seeds, context)?;
        }
        let times = [self.open_time, solution.solve_time, solution.verify_time, console.elapsed()];
        let [open, solve, verify, total] = times.map(|time| time.as_secs_f64());
        object.put("seconds", json!({ "open": open, "solve": solve, "verify": verify, "total": total }))?;
        object.close()
    }

    pub fn summarise(&self, console: &Console, file: Option<&Path>) {
        let solution = self.solution;
        let algorithm = self.options.algorithm.to_string();
        console.say("threshold", self.threshold);
        if solution.methods.iter().all(|method| *method == algorithm) {
            console.say("algorithm", &algorithm);
        } else {
            console.say("algorithm", &format!("{algorithm} ({})", solution.methods.join(", ")));
        }
        for note in &solution.notes {
            console.say("note", note);
        }
        if solution.interrupted {
            console.say("note", "interrupted; this is the best set so far");
        }
        let share = 100.0 * self.size() as f64 / f64::from(self.source.graph.nodes().max(1));
        let proof = match (solution.optimal, self.options.algorithm) {
            (true, _) => ", proven optimal",
            (false, Algorithm::Exact) => ", optimality unproven",
            (false, _) => "",
        };
        let size = counted(self.size(), "seed");
        console.say("result", &format!("{size} ({share:.2}% of the nodes), verified{proof}"));
        if let Some(lower_bound) = solution.lower_bound {
            let gap = self.gap(lower_bound);
            let least = counted(lower_bound, "seed");
            console.say("bound", &format!("any target set has at least {least}; gap {:.1}%", 100.0 * gap));
        }
        let upper_bounds = [(solution.upper_bound, "Theorem 2"), (solution.older_upper_bound, "Remark 1")];
        let known: Vec<String> = upper_bounds
            .iter()
            .filter_map(|&(bound, by)| Some(format!("{} ({by})", grouped(bound?))))
            .collect();
        if !known.is_empty() {
            console.say("bound", &format!("the optimum is at most {}", known.join(" and ")));
        }
        if let Some(file) = file {
            console.say("wrote", &file.to_string_lossy());
        }
        let times = [console.elapsed(), self.open_time, solution.solve_time, solution.verify_time];
        let [total, open, solve, verify] = times.map(seconds);
        console.say("time", &format!("{total} (open {open}, solve {solve}, verify {verify})"));
    }
}
