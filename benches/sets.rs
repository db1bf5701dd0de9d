//! Set sizes beside the published records and the lower bounds. Parts: auto, improve, large, bounds.
//!
//! Every run uses the default seed, once, and the textbook checks every set.

mod common;

use common::{Bench, print_geometric_mean, table};

/// The smallest published sizes under `majority`. `docs/benchmarks.md` gives the sources.
const RECORDS: [(&str, f64); 14] = [
    ("karate", 3.0),
    ("dolphins", 6.0),
    ("football", 22.0),
    ("jazz", 20.0),
    ("ego-facebook", 10.0),
    ("ca-GrQc", 886.0),
    ("ca-HepTh", 1154.0),
    ("socfb-Mich67", 160.0),
    ("facebook_combined", 460.0),
    ("ca-HepPh", 1257.0),
    ("email-Enron", 2633.0),
    ("ca-AstroPh", 1366.0),
    ("deezer_HR", 1714.0),
    ("com-dblp", 29114.0),
];

fn main() {
    Bench::run_parts(
        &[
            ("auto", |bench| against_records(bench, "")),
            ("improve", |bench| against_records(bench, "--improve 30")),
            ("large", large),
            ("bounds", bounds),
        ],
        &[],
    );
}

fn against_records(bench: &Bench, flags: &str) {
    table("Graph | Record | `tss` | Ours | Seconds | Proven optimal");
    let mut ratios = Vec::new();
    for (name, record) in RECORDS.into_iter().filter(|(name, _)| bench.has(name)) {
        let textbook = bench.textbook(name);
        let [paper, run] =
            ["--algorithm tss", flags].map(|flags| bench.solve_checked(name, &textbook, "majority", flags));
        let (paper, size, proven) = (paper.size(), run.size(), &run.json["optimal"]);
        println!("| {name} | {record} | {paper} | {size} | {:.1} | {proven} |", run.seconds);
        ratios.push(size / record);
    }
    print_geometric_mean("size over record", &ratios);
}

fn large(bench: &Bench) {
    table("30M | `tss` | Seconds | `auto` | Seconds");
    let graph = bench.graph("30M");
    for rule in ["majority", "const:5"] {
        let cells = ["tss", "auto"].map(|algorithm| {
            let line = format!("tss solve {graph} --threshold {rule} --algorithm {algorithm} -o seeds.txt");
            let run = bench.median(&line, |run| run.seconds);
            format!("{} | {:.2}", run.size(), run.seconds)
        });
        println!("| `{rule}` | {} |", cells.join(" | "));
    }
}

fn bounds(bench: &Bench) {
    let rules = ["const:2", "const:5", "const:10", "majority"];
    table(&format!("Size, lower bound | `{}`", rules.join("` | `")));
    for name in ["ca-GrQc", "ca-HepTh", "ca-AstroPh"].into_iter().filter(|name| bench.has(name)) {
        let textbook = bench.textbook(name);
        let cells = rules.map(|rule| {
            let run = bench.solve_checked(name, &textbook, rule, "--improve 10 --bound");
            format!("{}, {}", run.size(), run.number("/lower_bound"))
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
