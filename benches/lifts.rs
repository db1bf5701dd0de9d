//! The search on lifts: large graphs for which a size is known to be reachable. Parts: sizes, goals,
//! curve. The last rewrites `docs/charts/lift.svg`.

#[path = "../tools/tss/chart.rs"]
mod chart;
mod common;
#[path = "../tools/common/text.rs"]
#[allow(dead_code, unused_imports, reason = "the charts use a part")]
mod text;

use chart::{Chart, Series};
use common::{Bench, seconds, table};

/// Each graph, its copies, and the smallest size that is known for it under `majority`.
const LIFTS: [(&str, u32, u32); 4] = [
    ("deezer_HR", 60, 1573),
    ("facebook_combined", 340, 433),
    ("socfb-Mich67", 360, 150),
    ("com-dblp", 30, 28909),
];

fn main() {
    Bench::run_parts(&[("sizes", sizes), ("goals", goals), ("curve", curve)], &[]);
}

/// The name and the reachable size of each lift whose graph is there, or else of one of the sample.
fn lifts(bench: &Bench) -> Vec<(String, f64)> {
    let mut lifts: Vec<_> = LIFTS.into_iter().filter(|(name, ..)| bench.has(name)).collect();
    if lifts.is_empty() {
        let run = bench.run(&format!("tss solve {} --improve 5", bench.graph("town")));
        lifts.push(("town", 20_000, run.size() as u32));
    }
    lifts
        .into_iter()
        .map(|(name, copies, size)| (format!("{name}×{copies}"), f64::from(copies * size)))
        .collect()
}

fn sizes(bench: &Bench) {
    table("Lift | Run | Seeds | Over reachable | Seconds | Peak MiB");
    for (name, reachable) in lifts(bench) {
        let textbook = bench.textbook(&name);
        let size = std::cell::Cell::new(0);
        let time = seconds(|| size.set(textbook.tss("majority")));
        println!(
            "| {name} | textbook | {} | {:.3} | {time:.1} | |",
            size.get(),
            size.get() as f64 / reachable
        );
        let nodes = bench.run(&format!("tss info {}", bench.graph(&name))).number("/nodes") as u64;
        let limited = format!("--improve 60 --memory {}MiB", (40 * nodes).div_ceil(1 << 20).max(128));
        for flags in ["", "--improve 60", &limited] {
            let run = bench.solve_checked(&name, &textbook, "majority", flags);
            let (size, seconds, peak) = (run.size(), run.seconds, run.peak_mib);
            println!(
                "| {name} | `auto {flags}` | {size} | {:.3} | {seconds:.1} | {peak:.0} |",
                size / reachable
            );
        }
    }
}

fn goals(bench: &Bench) {
    let graph = bench.graph(&lifts(bench)[0].0);
    table(&format!("{graph}, `--memory 192MiB` | Cost | Value | Seconds | Peak MiB"));
    for flags in ["", "--costs degree", "--within 10", "--cover 0.5", "--budget 50000"] {
        let run = bench.run(&format!("tss solve {graph} --memory 192MiB {flags} -o seeds.txt"));
        let [cost, value] = ["/cost", "/value"].map(|pointer| run.number(pointer));
        println!("| `{flags}` | {cost} | {value} | {:.1} | {:.0} |", run.seconds, run.peak_mib);
    }
}

fn curve(bench: &Bench) {
    let (name, reachable) = lifts(bench).swap_remove(0);
    table("Threads | Run | Over reachable | Seconds");
    let series = [(1, "one thread"), (2, "two threads")].map(|(threads, words)| {
        let points = ["--improve 0", "", "--improve 20", "--improve 40"].map(|flags| {
            let run = bench
                .run(&format!("tss solve {} --threads {threads} {flags} -o seeds.txt", bench.graph(&name)));
            println!("| {threads} | `auto {flags}` | {:.3} | {:.1} |", run.size() / reachable, run.seconds);
            (run.seconds, run.size())
        });
        Series { name: words.into(), style: threads - 1, lines: vec![points.into()] }
    });
    let chart = Chart {
        title: format!("The search on {name}, a synthetic lift"),
        x_label: "seconds".into(),
        y_label: "target set size".into(),
        x_ticks: (0..=4).map(|tens| (f64::from(10 * tens), (10 * tens).to_string())).collect(),
        y_reach: 0.0,
        series: series.into(),
    };
    let mut file =
        std::fs::File::create(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/charts/lift.svg")).unwrap();
    chart.write(&mut file).unwrap();
}
