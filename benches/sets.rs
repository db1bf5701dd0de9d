//! Set sizes beside the published records and the lower bounds. Parts: auto, improve, large, bounds.
//!
//! Every run uses the default seed and parameters, once, and `yardstick check` accepts every set.

mod common;

use common::{Bench, judged, table};

fn main() {
    let bench = Bench::start();
    if bench.wants("auto") {
        let ratios = against_records(&bench, "");
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!("\nGeometric mean, target 1.03: {}", judged(format!("{mean:.4}"), mean <= 1.03));
    }
    if bench.wants("improve") {
        let ratios = against_records(&bench, "--improve 60");
        let count = |holds: fn(&f64) -> bool| ratios.iter().copied().filter(holds).count();
        let (reached, beaten) = (count(|ratio| *ratio <= 1.0), count(|ratio| *ratio < 1.0));
        let summary = format!("{reached} of {} reached, {beaten} beaten", ratios.len());
        println!("\nRecords, target all and 6: {}", judged(summary, reached == ratios.len() && beaten >= 6));
    }
    if bench.wants("large") {
        large(&bench);
    }
    if bench.wants("bounds") {
        bounds(&bench);
    }
}

/// Returns each size over its record.
fn against_records(bench: &Bench, flags: &str) -> Vec<f64> {
    table("Graph | Record | `tss` | Ours | Over the record | Seconds | Proven optimal");
    let mut ratios = Vec::new();
    for graph in bench.real_graphs() {
        let Some(record) = graph.record else { continue };
        let paper = bench.solve_checked(&graph.name, "majority", "--algorithm tss").size();
        let run = bench.solve_checked(&graph.name, "majority", flags);
        let (name, size, proven) = (graph.name, run.size(), &run.json["optimal"]);
        println!(
            "| {name} | {record} | {paper} | {size} | {:.3} | {:.1} | {proven} |",
            size / record,
            run.seconds
        );
        ratios.push(size / record);
    }
    ratios
}

fn large(bench: &Bench) {
    table("Graph | Rule | `tss` | Seconds | `auto` | Seconds | Target");
    for (name, rule) in [
        ("youtube-size", "majority"),
        ("30M", "majority"),
        ("30M", "const:5"),
        ("100M", "majority"),
        ("100M", "const:5"),
    ] {
        let line = format!("tss solve {} --threshold {rule} --algorithm tss -o seeds.txt", bench.graph(name));
        let paper = bench.median(&line, |run| run.seconds);
        let auto = bench.solve_checked(name, rule, "");
        let target = if name == "youtube-size" {
            let textbook = bench
                .run(&format!("yardstick textbook {} {rule}", bench.text(name)))
                .number("/solve_seconds");
            judged(
                format!("17400 seeds in the textbook's {textbook:.1} s"),
                auto.size() <= 17400.0 && auto.seconds <= textbook,
            )
        } else {
            let ratio = auto.seconds / paper.seconds;
            judged(format!("5 times `tss`; it is {ratio:.1}"), ratio <= 5.0)
        };
        println!(
            "| {name} | `{rule}` | {} | {:.2} | {} | {:.2} | {target} |",
            paper.size(),
            paper.seconds,
            auto.size(),
            auto.seconds
        );
    }
}

fn bounds(bench: &Bench) {
    table("Graph | Rule | Size | Lower bound | Size over bound | Target | Seconds");
    let graphs = ["ca-GrQc.txt.gz", "ca-HepTh.txt.gz", "ca-HepPh.txt.gz", "ca-AstroPh.txt.gz"];
    let constant =
        graphs.into_iter().flat_map(|name| ["const:2", "const:5", "const:10"].map(|rule| (name, rule, 1.03)));
    for (name, rule, target) in constant.chain([(graphs[0], "majority", 1.2)]) {
        let run = bench.solve_checked(name, rule, "--improve 30 --bound");
        let (size, bound) = (run.size(), run.number("/lower_bound"));
        let ratio = judged(format!("{:.3}", size / bound), size <= target * bound);
        println!("| {name} | `{rule}` | {size} | {bound} | {ratio} | {target:.2} | {:.1} |", run.seconds);
    }
}
