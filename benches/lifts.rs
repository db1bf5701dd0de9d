//! The search on lifts: large graphs for which a size is known to be reachable. Parts: sizes, long,
//! goals, serial, curve. The last rewrites `docs/charts/lift.svg`.

#[path = "../tools/tss/chart.rs"]
mod chart;
mod common;
#[path = "../tools/common/text.rs"]
#[allow(dead_code, unused_imports, reason = "the charts use a part")]
mod text;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use chart::{Chart, Series};
use common::{Bench, seconds, table};
use targetset::{Context, Graph, Rule, SolveOptions, Thresholds};

/// Each graph, its copies, and the smallest size that is known for it under `majority`.
const LIFTS: [(&str, u32, u32); 5] = [
    ("deezer_HR", 60, 1573),
    ("facebook_combined", 340, 433),
    ("socfb-Mich67", 360, 150),
    ("socfb-Brandeis99", 218, 253),
    ("com-dblp", 30, 28909),
];

fn main() {
    Bench::run_parts(
        &[("sizes", sizes), ("long", long), ("goals", goals), ("serial", serial), ("curve", curve)],
        &[],
    );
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

/// The default, beside the textbook, which checks its set.
fn sizes(bench: &Bench) {
    table(
        "Lift | Textbook, over reachable | Seconds | `auto`, over reachable | Seconds | Share of the textbook's time | Peak MiB",
    );
    for (name, reachable) in lifts(bench) {
        let textbook = bench.textbook(&name);
        let size = std::cell::Cell::new(0);
        let time = seconds(|| size.set(textbook.tss("majority")));
        let run = bench.solve_checked(&name, &textbook, "majority", "");
        let [theirs, ours] = [size.get() as f64, run.size()].map(|size| size / reachable);
        let share = run.seconds / time;
        println!(
            "| {name} | {theirs:.3} | {time:.1} | {ours:.3} | {:.1} | {share:.2} | {:.0} |",
            run.seconds, run.peak_mib
        );
    }
}

/// A minute of search: with no limit, and evicted in 40 bytes a node or 128 MiB.
fn long(bench: &Bench) {
    table("Lift | `--improve 60`, over reachable | Limit, MiB | Within that limit");
    for (name, reachable) in lifts(bench) {
        let graph = bench.graph(&name);
        let nodes = bench.run(&format!("tss info {graph}")).number("/nodes") as u64;
        let mib = (40 * nodes).div_ceil(1 << 20).max(128);
        let line = format!("tss solve {graph} --improve 60 -o seeds.txt");
        let free = bench.run(&line).size() / reachable;
        let limited =
            bench.evicting(&graph, || bench.run(&format!("{line} --memory {mib}MiB"))).size() / reachable;
        println!("| {name} | {free:.3} | {mib} | {limited:.3} |");
    }
}

/// The share of the search's work during which the second of two threads has nothing to do.
fn serial(bench: &Bench) {
    table("Lift | Run | Seconds of search | Share on one thread");
    let name = lifts(bench).swap_remove(0).0;
    for (words, improve) in [("", None), ("--improve 30", Some(Duration::from_secs(30)))] {
        // The time and the processor time at the first and at the last report of the search.
        let marks = Arc::new(Mutex::new(Vec::new()));
        let seen = marks.clone();
        let context = Context::new().with_threads(2).with_progress(move |progress| {
            let mut seen = seen.lock().unwrap();
            let is_due =
                seen.last().is_none_or(|(time, _): &(Instant, f64)| time.elapsed().as_millis() >= 20);
            if progress.stage == "searching" && is_due {
                seen.truncate(1);
                seen.push((Instant::now(), processor_seconds()));
            }
        });
        let graph = Graph::open(bench.path(&bench.graph(&name)), &context).unwrap();
        let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context).unwrap();
        let mut options = SolveOptions::default();
        options.improve = improve;
        targetset::solve(&graph, &thresholds, &options, &context).unwrap();
        let marks = marks.lock().unwrap();
        let elapsed = (marks[1].0 - marks[0].0).as_secs_f64();
        let busy = marks[1].1 - marks[0].1;
        println!("| {name} | `auto {words}` | {elapsed:.1} | {:.3} |", (2.0 * elapsed - busy) / busy);
    }
}

/// What all threads of this process have used. Linux counts it in hundredths of a second.
fn processor_seconds() -> f64 {
    let line = std::fs::read_to_string("/proc/self/stat").expect("this part needs Linux");
    let fields = line.rsplit(')').next().unwrap().split_whitespace();
    fields.skip(11).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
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
        let points = ["--time-limit 2", "", "--improve 20", "--improve 40"].map(|flags| {
            let run = bench
                .run(&format!("tss solve {} --threads {threads} {flags} -o seeds.txt", bench.graph(&name)));
            println!("| {threads} | `auto {flags}` | {:.3} | {:.1} |", run.size() / reachable, run.seconds);
            (run.seconds, run.size())
        });
        Series { name: words.into(), style: threads - 1, lines: vec![points.into()], band: Vec::new() }
    });
    let chart = Chart {
        title: format!("{name}: how small does the set get with time?"),
        subtitle: "a synthetic lift, threshold majority".into(),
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
