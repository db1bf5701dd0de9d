//! The problems of `problems/INDEX.tsv` beside the best answers known. Parts: special, costs, goals, weights.

mod common;

use std::fs;

use common::{Bench, table};

fn main() {
    let bench = Bench::start();
    if !bench.build("goals.rs") {
        return;
    }
    let index = fs::read_to_string(bench.shared.join("problems/INDEX.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = index.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    for kind in ["special", "costs", "goals", "weights"].into_iter().filter(|kind| bench.wants(kind)) {
        table(
            "Graph | Flags | Baseline | Best known | `auto` | Seconds | `--improve 20` | Behind the best known",
        );
        let behind: Vec<f64> =
            rows.iter().filter(|row| row[0] == kind).map(|row| measure(&bench, row)).collect();
        let mean = (behind.iter().map(|ratio| ratio.ln()).sum::<f64>() / behind.len() as f64).exp();
        println!("\nGeometric mean: {mean:.4}");
    }
}

/// Prints a row, and returns by what factor `--improve` is behind the best known.
fn measure(bench: &Bench, row: &[&str]) -> f64 {
    let [kind, path, flags, measure, baseline, best, _] = row else { panic!("a row has seven fields") };
    let mut graph = bench.shared.join(path).display().to_string();
    if *kind == "weights" {
        bench
            .save(&format!("goals weigh {}", bench.text(path.trim_start_matches("graphs/"))), "weighted.txt");
        graph = "weighted.txt".into();
    }
    let full = flags.replace("file:", &format!("file:{}/", bench.shared.display()));
    let [quick, long] =
        ["", "--improve 20"].map(|time| bench.run(&format!("tss solve {graph} {full} {time} -o seeds.txt")));
    let [first, last] = [&quick, &long].map(|run| run.number(&format!("/{measure}")));
    let known: f64 = best.parse().unwrap();
    let behind = if *measure == "value" { known / last } else { last / known };
    let flags = if *kind == "costs" { "its table" } else { flags };
    println!(
        "| {path} | {flags} | {baseline} | {best} | {first} | {:.1} | {last} | {behind:.4} |",
        quick.seconds
    );
    behind
}
