//! Time, memory and reads under a memory limit. Parts: small, search, chance, and only if named:
//! billion, lift, cascade.
//!
//! Those three need 25 GB of disk, and 13 GB of memory for the runs with no limit.

mod common;

use std::fs::File;

use common::{Bench, Run, table};

/// The smallest size that is known for deezer_HR under `majority`.
const DEEZER_SIZE: f64 = 1573.0;

fn main() {
    Bench::run_parts(
        &[
            ("small", small),
            ("search", |bench| search(bench, 60, 128)),
            ("chance", chance),
            ("billion", billion),
            ("cascade", cascade),
            ("lift", |bench| search(bench, 2000, 4096)),
        ],
        &["billion", "cascade", "lift"],
    );
}

fn small(bench: &Bench) {
    start_table();
    for (name, mib) in [("30M", 64), ("deezer_HR×60", 64), ("sat-gaifman", 26)] {
        if bench.has(name) {
            solve(bench, &bench.graph(name), mib);
        }
    }
}

fn billion(bench: &Bench) {
    let graph = piped(bench, "billion");
    start_table();
    solve(bench, &graph, 1024);
    let line = format!("tss verify {graph} limited.txt");
    compare(bench, &graph, "`tss verify`", [&line; 2], 1024);
}

/// A plan for uncertain thresholds within a limit, beside the certain default with no limit.
fn chance(bench: &Bench) {
    const NAME: &str = "deezer_HR×60";
    const FLAGS: &str = "--threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9 --memory 256MiB";
    if !bench.has(NAME) {
        return;
    }
    let graph = piped(bench, NAME);
    read_through(bench, &graph);
    table(&format!("{NAME} | Seeds | Seconds | Peak MiB"));
    for flags in ["", FLAGS] {
        let run = bench.run(&format!("tss solve {graph} {flags} -o seeds.txt"));
        println!("| `{flags}` | {} | {:.1} | {:.0} |", run.size(), run.seconds, run.peak_mib);
    }
}

/// Independent cascade on a billion edges, with no limit, and evicted within one.
fn cascade(bench: &Bench) {
    let graph = piped(bench, "billion");
    read_through(bench, &graph);
    table("`--model ic --budget 1000` | Expected reach | Seconds | Peak MiB");
    for flags in ["", "--memory 4GiB"] {
        let run = || bench.run(&format!("tss solve {graph} --model ic --budget 1000 {flags} -o seeds.txt"));
        let run = if flags.is_empty() { run() } else { bench.evicting(&graph, run) };
        println!("| `{flags}` | {:.0} | {:.0} | {:.0} |", run.number("/value"), run.seconds, run.peak_mib);
    }
}

/// `auto` on so many `copies` of deezer_HR, with no limit and within `mib`, beside `tss`.
fn search(bench: &Bench, copies: u32, mib: u32) {
    let name = format!("deezer_HR×{copies}");
    if !bench.has(&name) {
        return;
    }
    let graph = piped(bench, &name);
    let bytes = read_through(bench, &graph);
    table(&format!(
        "{name} | Over reachable | Seconds | Times the row above | Peak MiB | Read, times the file"
    ));
    let mut last_seconds = None;
    for flags in ["--algorithm tss", "", &format!("--memory {mib}MiB")] {
        let line = format!("tss solve {graph} {flags} -o seeds.txt");
        let run = || repeated(bench, bytes, &line);
        let run = if flags.contains("--memory") { bench.evicting(&graph, run) } else { run() };
        let Run { seconds, peak_mib, disk_bytes, .. } = run;
        let size = run.size() / (DEEZER_SIZE * f64::from(copies));
        let slower = seconds / last_seconds.replace(seconds).unwrap_or(seconds);
        println!(
            "| `{flags}` | {size:.3} | {seconds:.1} | {slower:.1} | {peak_mib:.0} | {:.1} |",
            disk_bytes / bytes
        );
    }
}

/// Brings `graph` into the page cache, and returns its bytes.
fn read_through(bench: &Bench, graph: &str) -> f64 {
    std::io::copy(&mut File::open(bench.path(graph)).unwrap(), &mut std::io::sink()).unwrap() as f64
}

/// The median run of `line`, or just one on a graph of many `bytes`.
fn repeated(bench: &Bench, bytes: f64, line: &str) -> Run {
    if bytes < 1e9 { bench.median(line, |run| run.seconds) } else { bench.run(line) }
}

/// Converts a synthetic graph from a pipe, unless its file is there.
fn piped(bench: &Bench, name: &str) -> String {
    let graph = format!("{name}.tss");
    if !bench.path(&graph).exists() {
        let run = bench.pipe(name, &format!("tss-convert - -o {graph} --memory 2GiB"));
        table(
            "Piped in, `--memory 2GiB` | Nodes | Edges | Seconds | CPU seconds | Peak MiB | File, GB | Scratch, GB",
        );
        let [nodes, edges] = ["/nodes", "/edges"].map(|pointer| run.number(pointer));
        let [file, scratch] = ["/bytes", "/scratch_bytes"].map(|pointer| run.number(pointer) / 1e9);
        let Run { seconds, cpu_seconds, peak_mib, .. } = run;
        println!(
            "| {name} | {nodes} | {edges} | {seconds:.0} | {cpu_seconds:.0} | {peak_mib:.0} | {file:.1} | {scratch:.1} |\n"
        );
    }
    graph
}

fn start_table() {
    table(
        "Graph | Run | Limit, MiB | Peak MiB | No limit, s | Limited, s | Times slower | Read, times the file",
    );
}

fn solve(bench: &Bench, graph: &str, mib: u32) {
    let line = |output| format!("tss solve {graph} --algorithm tss -o {output}");
    compare(bench, graph, "`tss`", [&line("free.txt"), &line("limited.txt")], mib);
    assert!(bench.same_files("free.txt", "limited.txt"), "the limit changed the seeds");
}

/// Runs the first line with no limit and a warm cache, and the second within `mib` and evicted.
fn compare(bench: &Bench, graph: &str, name: &str, lines: [&str; 2], mib: u32) {
    let bytes = read_through(bench, graph);
    let run = |line: &str| repeated(bench, bytes, line);
    let free = run(lines[0]).seconds;
    let Run { seconds, peak_mib, disk_bytes, .. } =
        bench.evicting(graph, || run(&format!("{} --memory {mib}MiB", lines[1])));
    let (slower, read) = (seconds / free, disk_bytes / bytes);
    println!(
        "| {graph} | {name} | {mib} | {peak_mib:.0} | {free:.2} | {seconds:.2} | {slower:.1} | {read:.1} |"
    );
}
