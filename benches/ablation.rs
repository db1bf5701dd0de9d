//! Whether each refiner and each parameter of the search earns its place. Parts: refiners, parameters.
//!
//! It builds a `tss` whose parameters can be changed, and runs the default with one refiner left out,
//! or one parameter halved or doubled. A figure above 1 is worse than the default.

mod common;
#[path = "../src/search/parameters.rs"]
#[allow(dead_code, reason = "only the names are needed")]
mod parameters;

use std::path::Path;
use std::process::Command;

use common::{Bench, table};
use parameters::Parameters;

/// Each problem's graph and flags.
type Suite = &'static [(&'static str, &'static str)];

const SMALL: Suite = &[("socfb-Mich67", ""), ("ca-HepTh", ""), ("town", "")];
const TIGHT: Suite = &[("ca-HepTh", "--threshold slack:1"), ("town×20", "--threshold slack:1")];
const GOALS: Suite = &[("ca-GrQc", "--budget 200"), ("ca-GrQc", "--within 3"), ("town", "--cover 0.5")];
const ONE_ROUND: Suite = &[("ca-HepTh", "--within 1"), ("town×20", "--within 1")];
const LARGE: Suite = &[("deezer_HR×21", "")];
const DENSE: Suite = &[("socfb-Mich67×50", "")];
const ON_DISK: Suite = &[("deezer_HR×8", "--memory 28MiB")];
const UNCERTAIN: Suite = &[("ca-GrQc", "--accept 0.9 --cover 0.9"), ("town", "--accept 0.9 --budget 10")];
const SPREAD: Suite = &[("ca-HepTh", "--model ic --budget 50"), ("town", "--model lt --budget 10")];

const REFINERS: [(&str, &[Suite]); 14] = [
    ("anneal", &[SMALL, GOALS, ON_DISK]),
    ("backward-forward", &[SMALL, TIGHT]),
    ("windows", &[DENSE, ON_DISK]),
    ("evict", &[TIGHT]),
    ("prune", &[SMALL, GOALS, LARGE]),
    ("swap", &[SMALL, TIGHT]),
    ("refill", &[GOALS]),
    ("replay", &[SMALL, LARGE]),
    ("restart", &[SMALL]),
    ("complete", &[GOALS]),
    ("decimate", &[TIGHT]),
    ("defer", &[GOALS]),
    ("grow", &[GOALS]),
    ("reweight", &[ONE_ROUND]),
];

/// A parameter is tried on the first suite that has a beginning of its name, or else on [`SMALL`].
const SUITES: [(&[&str], Suite); 10] = [
    (&["decimate_"], TIGHT),
    (&["reweight_"], ONE_ROUND),
    (&["grow_", "near_miss_", "after_full_", "anneal_deadline_"], GOALS),
    (&["chance_", "greedy_", "gradient_"], UNCERTAIN),
    (&["reverse_"], SPREAD),
    (&["disk_", "window_", "look_ahead_waiting", "look_ahead_postponed"], ON_DISK),
    (&["dense_", "windowed_", "sweep_", "anneal_avalanche_passes", "anneal_passes", "work_a_seed"], DENSE),
    (
        &[
            "large_",
            "forecast_",
            "look_ahead_growth",
            "look_ahead_hub",
            "look_ahead_first",
            "look_ahead_cand",
            "prune_first",
            "prune_growth",
            "trial_",
        ],
        LARGE,
    ),
    (&["evict_", "reduction_"], TIGHT),
    (&["refill_", "anneal_goal", "full_set", "look_ahead_last"], GOALS),
];

fn main() {
    Bench::run_parts(&[("refiners", refiners), ("parameters", parameters)], &[]);
}

fn refiners(bench: &Bench) {
    let mut runner = Runner::new(bench);
    table("Left out | Result | Processor time");
    for (name, suites) in REFINERS {
        if let Some([result, time]) = runner.compare(&suites.concat(), &format!("without={name}")) {
            println!("| `{name}` | {result:.3} | {time:.2} |");
        }
    }
}

fn parameters(bench: &Bench) {
    let mut names = Vec::new();
    let collect = |name| {
        names.push(name);
        1.0
    };
    Parameters::scaled(collect, "");
    let mut runner = Runner::new(bench);
    table("Parameter | Halved: result | Its time | Doubled: result | Its time");
    for name in names {
        let suite = SUITES.iter().find(|(starts, _)| starts.iter().any(|start| name.starts_with(start)));
        let suite = suite.map_or(SMALL, |(_, suite)| suite);
        let mut with = |factor| runner.compare(suite, &format!("{name}={factor}"));
        if let Some((half, double)) = with(0.5).zip(with(2.0)) {
            println!("| `{name}` | {:.3} | {:.2} | {:.3} | {:.2} |", half[0], half[1], double[0], double[1]);
        }
    }
}

struct Runner<'a> {
    bench: &'a Bench,
    program: String,
    /// Each problem that has run with the default parameters, with its result and time.
    defaults: Vec<((&'static str, &'static str), [f64; 2])>,
}

impl<'a> Runner<'a> {
    fn new(bench: &'a Bench) -> Runner<'a> {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tunable");
        let mut build = Command::new(env!("CARGO"));
        build.args([
            "build",
            "--release",
            "--quiet",
            "--bin",
            "tss",
            "--no-default-features",
            "--features",
            "cli",
        ]);
        build.arg("--target-dir").arg(&folder).env("TSS_TUNABLE", "1");
        assert!(build.current_dir(env!("CARGO_MANIFEST_DIR")).status().unwrap().success());
        Runner { bench, program: folder.join("release/tss").display().to_string(), defaults: Vec::new() }
    }

    /// The geometric means of the result and the time over those of the default, if any graph is there.
    fn compare(&mut self, suite: &[(&'static str, &'static str)], tuning: &str) -> Option<[f64; 2]> {
        let mut logarithms = [0.0; 2];
        let mut count = 0.0;
        for &problem in suite.iter().filter(|(graph, _)| self.bench.has(graph)) {
            if !self.defaults.iter().any(|(known, _)| *known == problem) {
                self.defaults.push((problem, self.run(problem, "")));
            }
            let (_, default) = self.defaults.iter().find(|(known, _)| *known == problem)?;
            let tuned = self.run(problem, tuning);
            (0..2).for_each(|i| logarithms[i] += (tuned[i] / default[i]).ln());
            count += 1.0;
        }
        (count > 0.0).then(|| logarithms.map(|sum| (sum / count).exp()))
    }

    /// The cost, or under a budget one over the value, and the processor time.
    fn run(&self, (graph, flags): (&str, &str), tuning: &str) -> [f64; 2] {
        let graph = self.bench.graph(graph);
        let run = self.bench.run_other(&format!(
            "env TSS_TUNING={tuning} {} solve {graph} {flags} -o seeds.txt",
            self.program
        ));
        let result =
            if flags.contains("--budget") { run.number("/value").recip() } else { run.number("/cost") };
        [result, run.cpu_seconds.max(0.01)]
    }
}
