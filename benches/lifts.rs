//! The search on lifts: large graphs for which a size is known to be reachable. Parts: sizes, threads.

mod common;

use common::{Bench, table};

/// Each lift, its nodes, and the copies times the best size on the original under `majority`.
const LIFTS: [(&str, u64, f64); 4] = [
    ("deezer_HR.txt.gz×60", 3_274_380, 94_380.0),
    ("facebook_combined.txt.gz×340", 1_373_260, 147_220.0),
    ("socfb-Mich67.txt×360", 1_349_280, 54_000.0),
    ("com-dblp.txt.gz×30", 9_512_400, 867_270.0),
];

fn main() {
    let bench = Bench::start();
    if bench.wants("sizes") {
        table("Lift | Run | Seeds | Over reachable | Seconds | Over the textbook's | Peak MiB");
        for (name, nodes, reachable) in LIFTS {
            let textbook = bench.run(&format!("yardstick textbook {} majority", bench.text(name)));
            let limited = format!("--improve 60 --memory {}MiB", (40 * nodes).div_ceil(1 << 20).max(128));
            for flags in ["", "--improve 60", &limited] {
                let run = bench.solve_checked(name, "majority", flags);
                let (size, time) = (run.size(), run.seconds / textbook.number("/solve_seconds"));
                let (ratio, seconds, peak) = (size / reachable, run.seconds, run.peak_mib);
                println!(
                    "| {name} | `{flags}` | {size} | {ratio:.3} | {seconds:.1} | {time:.2} | {peak:.0} |"
                );
            }
        }
    }
    if bench.wants("threads") {
        table("Threads | Run | Seeds | Seconds");
        for flags in ["", "--improve 15", "--improve 30", "--improve 60"] {
            for threads in [1, 2] {
                let run =
                    bench.solve_checked(LIFTS[0].0, "majority", &format!("{flags} --threads {threads}"));
                println!("| {threads} | `{flags}` | {} | {:.1} |", run.size(), run.seconds);
            }
        }
    }
}
