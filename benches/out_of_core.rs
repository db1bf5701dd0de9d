//! Time, memory and reads under a budget. Parts: 30M, clustered, pipe, billion, verify.
//!
//! `pipe` converts the graph that the last two parts use. They need about 25 GB of disk, and 10 GB
//! of memory for the runs with no limit.

mod common;

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use common::{Bench, Run, judged, table};
use targetset::{Algorithm, Context, Error, Graph, Rule, SolveOptions, Thresholds};

const MIB: f64 = (1 << 20) as f64;

fn main() {
    let bench = Bench::start();
    if bench.wants("30M") {
        solve_table();
        let graph = bench.graph("30M");
        ["const:5", "majority"]
            .into_iter()
            .for_each(|rule| solve(&bench, &graph, rule, 64.0 * MIB, false, true));
    }
    if bench.wants("clustered") {
        solve_table();
        for graph in ["com-dblp.txt.gz", "sat-gaifman-atco.he184.gr.xz"].map(|name| bench.graph(name)) {
            let budget = budget_for_a_tenth(&bench, &graph);
            for (rule, evict) in
                [("const:5", false), ("const:5", true), ("majority", false), ("majority", true)]
            {
                solve(&bench, &graph, rule, budget, evict, false);
            }
        }
    }
    if bench.wants("pipe") {
        pipe(&bench);
    }
    if bench.wants("billion") {
        solve_table();
        for rule in ["const:10", "majority"] {
            solve(&bench, "billion.tss", rule, 1024.0 * MIB, true, true);
            std::fs::rename(bench.path("limited.txt"), bench.path(&format!("billion-{rule}.txt"))).unwrap();
        }
    }
    if bench.wants("verify") {
        solve_table();
        for rule in ["const:10", "majority"] {
            let line = format!("tss verify billion.tss billion-{rule}.txt --threshold {rule}");
            compare(
                &bench,
                "billion.tss",
                &format!("`verify`, `{rule}`"),
                [&line; 2],
                1024.0 * MIB,
                true,
                true,
            );
        }
    }
}

/// The least budget that `tss` accepts, and room for a tenth of the arcs.
fn budget_for_a_tenth(bench: &Bench, graph: &str) -> f64 {
    let context = Context::new();
    let graph = Graph::open(bench.path(graph), &context).unwrap();
    let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context).unwrap();
    let mut options = SolveOptions::default();
    options.algorithm = Algorithm::Tss;
    let Err(Error::Memory { needed, .. }) =
        targetset::solve(&graph, &thresholds, &options, &context.with_memory(0))
    else {
        panic!("an empty budget was accepted");
    };
    (needed + 8 * graph.edges() / 10) as f64
}

fn pipe(bench: &Bench) {
    table(
        "Piped in, `--memory 2GiB` | Seconds | CPU seconds | ns an edge | Peak MiB | File, GB | Scratch, times the file",
    );
    let mut first = None;
    for name in ["100M", "billion"] {
        let run = bench.pipe(name, &format!("tss-convert - -o {name}.tss --memory 2GiB --force"));
        let each = 1e9 * run.seconds / run.number("/edges");
        let scratch = run.number("/scratch_bytes") / run.number("/bytes");
        println!(
            "| {name} | {:.1} | {:.1} | {} | {} | {:.2} | {} |",
            run.seconds,
            run.cpu_seconds,
            judged(format!("{each:.0}"), each <= 2.0 * *first.get_or_insert(each)),
            judged(format!("{:.0}", run.peak_mib), run.peak_mib <= 2048.0),
            run.number("/bytes") / 1e9,
            judged(format!("{scratch:.2}"), scratch <= 2.5),
        );
    }
}

fn solve_table() {
    table(
        "Graph | Run | Page cache | Budget, MiB | Peak MiB | No limit, s | Limited, s | Times slower | Read, times the file",
    );
}

fn solve(bench: &Bench, graph: &str, rule: &str, budget: f64, evict: bool, has_target: bool) {
    let line = |output| format!("tss solve {graph} --algorithm tss --threshold {rule} -o {output}");
    compare(
        bench,
        graph,
        &format!("`solve`, `{rule}`"),
        [&line("free.txt"), &line("limited.txt")],
        budget,
        evict,
        has_target,
    );
    assert!(bench.same_files("free.txt", "limited.txt"), "the budget changed the seeds");
}

/// Runs the first line with no limit and a warm cache, and the second within `budget`.
fn compare(
    bench: &Bench,
    graph: &str,
    name: &str,
    lines: [&str; 2],
    budget: f64,
    evict: bool,
    has_target: bool,
) {
    let mut file = File::open(bench.path(graph)).unwrap();
    let bytes = std::io::copy(&mut file, &mut std::io::sink()).unwrap() as f64;
    let free = bench.run(lines[0]);
    let limited = || bench.run(&format!("{} --memory {budget:.0}", lines[1]));
    let run = if evict { evicting(&file, limited) } else { limited() };
    // With a warm cache the disk delivers nothing, so count what was asked for, and the opening.
    let read = if evict { run.disk_bytes / bytes } else { 1.0 + run.number("/bytes_read") / bytes };
    let slower = run.seconds / free.seconds;
    println!(
        "| {graph} | {name} | {} | {:.0} | {} | {:.2} | {:.2} | {} | {} |",
        if evict { "evicted" } else { "warm" },
        budget / MIB,
        judged(format!("{:.0}", run.peak_mib), run.peak_mib <= budget / MIB),
        free.seconds,
        run.seconds,
        judged(format!("{slower:.1}"), slower <= 3.0 || !has_target),
        judged(format!("{read:.1}"), read <= 5.0 || !has_target || !evict),
    );
}

/// Drops `file` from the page cache before `run`, and every tenth of a second during it.
fn evicting(file: &File, run: impl FnOnce() -> Run + Send) -> Run {
    let done = AtomicBool::new(false);
    evict(file);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(100));
                evict(file);
            }
        });
        let result = scope.spawn(run).join();
        done.store(true, Ordering::Relaxed);
        result.unwrap()
    })
}

#[cfg(target_os = "linux")]
fn evict(file: &File) {
    rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed).unwrap();
}

#[cfg(not(target_os = "linux"))]
fn evict(_: &File) {
    panic!("this benchmark can evict a file from the page cache only on Linux");
}
