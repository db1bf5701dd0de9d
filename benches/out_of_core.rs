//! Time, memory and reads under a memory limit. Parts: small, and only if named: billion, lift, long.
//!
//! Those three need 25 GB of disk, and `billion` 10 GB of memory for the runs with no limit. `long`
//! goes on from `lift`.

mod common;

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use common::{Bench, Run, table};

const LIFT: &str = "deezer_HR×2000";

fn main() {
    Bench::run_parts(
        &[
            ("small", small),
            ("billion", billion),
            ("lift", |bench| search(bench, "")),
            ("long", |bench| search(bench, "--improve 900")),
        ],
        &["billion", "lift", "long"],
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

fn search(bench: &Bench, flags: &str) {
    assert!(bench.has(LIFT), "TSS_GRAPHS names no folder with deezer_HR");
    let graph = piped(bench, LIFT);
    let line = format!("tss solve {graph} --memory 4GiB {flags} -o seeds.txt");
    let run = evicting(&File::open(bench.path(&graph)).unwrap(), || bench.run(&line));
    table("Run, `--memory 4GiB` | Seeds | Seconds | Peak MiB | Read, GB");
    let (size, read) = (run.size(), run.disk_bytes / 1e9);
    println!("| `auto {flags}` | {size} | {:.0} | {:.0} | {read:.0} |", run.seconds, run.peak_mib);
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
    let mut file = File::open(bench.path(graph)).unwrap();
    let bytes = std::io::copy(&mut file, &mut std::io::sink()).unwrap() as f64;
    let run = |line: &str| if bytes < 1e9 { bench.median(line, |run| run.seconds) } else { bench.run(line) };
    let free = run(lines[0]).seconds;
    let Run { seconds, peak_mib, disk_bytes, .. } =
        evicting(&file, || run(&format!("{} --memory {mib}MiB", lines[1])));
    let (slower, read) = (seconds / free, disk_bytes / bytes);
    println!(
        "| {graph} | {name} | {mib} | {peak_mib:.0} | {free:.2} | {seconds:.2} | {slower:.1} | {read:.1} |"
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
