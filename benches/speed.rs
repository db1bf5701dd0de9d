//! Speed and memory in core, beside the textbook. Parts: solve, rivals, convert, compress, threads.

mod common;

use std::fs::File;
use std::io::Write;
use std::process::Command;

use common::{Bench, Run, Textbook, seconds, table};

const RULES: [&str; 2] = ["const:5", "majority"];

fn main() {
    Bench::run_parts(
        &[
            ("solve", solve),
            ("rivals", rivals),
            ("convert", convert),
            ("compress", compress),
            ("threads", threads),
        ],
        &[],
    );
}

fn named(bench: &Bench, graph: &str, rule: &str, algorithm: &str) -> Run {
    let line = format!("tss solve {graph} --threshold {rule} --algorithm {algorithm} -o seeds.txt");
    bench.median(&line, Run::solve_seconds)
}

fn solve(bench: &Bench) {
    table(
        "Graph | Rule | Textbook, s | `tss`, s | Times faster | Whole process, s | Times faster | Peak MiB",
    );
    for name in ["youtube-size", "30M", "com-dblp", "road-USA-E"].into_iter().filter(|name| bench.has(name)) {
        let (graph, textbook) = (bench.graph(name), bench.textbook(name));
        for rule in RULES {
            let (base, ours) = (seconds(|| textbook.tss(rule)), named(bench, &graph, rule, "tss"));
            let (solver, whole, peak) = (ours.solve_seconds(), ours.seconds, ours.peak_mib);
            let [first, second] = [solver, whole].map(|time| base / time);
            println!(
                "| {name} | `{rule}` | {base:.2} | {solver:.3} | {first:.1} | {whole:.3} | {second:.1} | {peak:.0} |"
            );
        }
    }
}

fn rivals(bench: &Bench) {
    table("youtube-size | Seeds, `const:5` | Solver, s | Seeds, `majority` | Solver, s");
    let graph = bench.graph("youtube-size");
    for name in ["tss", "mts", "tip-decomp", "greedy", "virads", "auto"] {
        let runs = RULES.map(|rule| named(bench, &graph, rule, name));
        let cells = runs.map(|run| format!("{} | {:.2}", run.size(), run.solve_seconds()));
        println!("| `{name}` | {} |", cells.join(" | "));
    }
}

fn scrambled(id: u64) -> u128 {
    (u128::from(id) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835)
}

fn uuid(id: u64) -> String {
    let hex = format!("{:032x}", scrambled(id));
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

fn address(id: u64) -> String {
    let name = ["ann", "robert", "li", "christina"][id as usize % 4];
    format!("{name}.{:x}@example.org", scrambled(id) >> 88)
}

fn convert(bench: &Bench) {
    let text = bench.text("30M");
    bench.rewrite("30M", "labels.txt", |a, b| format!("user_{a} user_{b}"));
    bench.rewrite("30M", "uuids.txt", |a, b| format!("{} {}", uuid(a), uuid(b)));
    bench.rewrite("30M", "addresses.txt", |a, b| format!("{} {}", address(a), address(b)));
    bench.rewrite("30M", "weights.txt", |a, b| format!("{a} {b} {}", 1 + (a * b + a + b) % 101 % 100));
    let open = || File::open(bench.path(&text)).unwrap();
    let create = |name| File::create(bench.path(name)).unwrap();
    zstd::stream::copy_encode(open(), create("edges.zst"), 3).unwrap();
    let mut gzip = flate2::write::GzEncoder::new(create("edges.gz"), flate2::Compression::new(3));
    std::io::copy(&mut open(), &mut gzip).unwrap();
    gzip.finish().unwrap().flush().unwrap();

    let base = seconds(|| Textbook::load(&bench.path(&text)));
    table("30M | Seconds | Times faster | Peak MiB | File, MB");
    println!("| Textbook | {base:.2} | | | |");
    let unpack = || Command::new("gzip").arg("-t").arg(bench.path("edges.gz")).status();
    if unpack().is_ok() {
        println!("| `gzip -t` | {:.2} | | | |", seconds(unpack));
    }
    for (name, arguments) in [
        ("Integer labels", format!("{text} -o plain.tss")),
        ("`--memory 128MiB`", format!("{text} -o other.tss --memory 128MiB")),
        ("zstd", "edges.zst -o other.tss".into()),
        ("gzip", "edges.gz -o other.tss".into()),
        ("Labels such as `user_123`", "labels.txt -o other.tss".into()),
        ("UUIDs", "uuids.txt -o other.tss".into()),
        ("E-mail addresses", "addresses.txt -o other.tss".into()),
        ("Weights from 1 to 100", "weights.txt --weights 3 -o weights.tss".into()),
        ("The same, `--memory 128MiB`", "weights.txt --weights 3 -o other.tss --memory 128MiB".into()),
    ] {
        let run = bench.median(&format!("tss-convert {arguments} --force"), |run| run.seconds);
        let (time, peak, bytes) = (run.seconds, run.peak_mib, run.number("/bytes") / 1e6);
        println!("| {name} | {time:.2} | {:.1} | {peak:.0} | {bytes:.0} |", base / time);
    }
    println!();
    table("`tss` on 30M, `majority` | Whole process, s | Peak MiB");
    for arguments in ["plain.tss", "weights.tss", "weights.tss --memory 96MiB"] {
        let run = named(bench, arguments, "majority", "tss");
        println!("| {arguments} | {:.2} | {:.0} |", run.seconds, run.peak_mib);
    }
    let sources = ["labels.txt", "uuids.txt", "addresses.txt", "weights.txt", "edges.zst", "edges.gz"];
    sources.into_iter().chain(["plain.tss", "other.tss", "weights.tss"]).for_each(|name| bench.remove(name));
}

fn compress(bench: &Bench) {
    table("youtube-size | Bits an edge | Convert, s | `tss`, whole process, s");
    for (form, flag) in [("plain", ""), ("compressed", "--compress")] {
        let line = format!("tss-convert {} -o {form}.tss --force {flag}", bench.text("youtube-size"));
        let convert = bench.median(&line, |run| run.seconds);
        let solve =
            bench.median(&format!("tss solve {form}.tss --algorithm tss -o {form}.txt"), |run| run.seconds);
        let bits = 8.0 * convert.number("/bytes") / convert.number("/edges");
        println!("| {form} | {bits:.1} | {:.2} | {:.2} |", convert.seconds, solve.seconds);
    }
    assert!(bench.same_files("plain.txt", "compressed.txt"));
}

/// What two processes of one thread gain is the most that two threads could. The serial share
/// follows from both gains by Amdahl's law.
fn threads(bench: &Bench) {
    table("Work | One thread, s | Gain of two threads | Of two processes | Serial share");
    let (text, graph) = (bench.text("30M"), bench.graph("30M"));
    bench.run(&format!("tss solve {graph} --algorithm tss -o seeds.txt"));
    let lift = ["deezer_HR×60", "town×20000"].into_iter().find(|name| bench.has(name)).unwrap();
    let works = [
        ("Convert 30M".to_owned(), format!("tss-convert {text} --force -o copy#.tss"), None),
        (
            "Open it".into(),
            format!("tss solve {graph} --algorithm greedy -o copy#.txt"),
            Some("/seconds/open"),
        ),
        ("`tss verify`".into(), format!("tss verify {graph} seeds.txt"), None),
        (format!("`auto` on {lift}"), format!("tss solve {} -o copy#.txt", bench.graph(lift)), None),
    ];
    for (name, line, pointer) in works {
        let key = |run: &Run| pointer.map_or(run.seconds, |pointer| run.number(pointer));
        let time = |copy, threads| {
            key(&bench.median(&format!("{} --threads {threads}", line.replace('#', copy)), key))
        };
        let (one, two) = (time("1", 1), time("1", 2));
        let both = std::thread::scope(|scope| {
            let other = scope.spawn(|| time("2", 1));
            time("1", 1).midpoint(other.join().unwrap())
        });
        let (gain, most) = (one / two, 2.0 * one / both);
        let serial = 100.0 * ((most / gain - 1.0) / (most - 1.0)).max(0.0);
        println!("| {name} | {one:.2} | {gain:.2} | {most:.2} | {serial:.0}% |");
    }
    ["copy1.tss", "copy2.tss"].into_iter().for_each(|name| bench.remove(name));
}
