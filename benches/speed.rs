//! Speed and memory in core, beside the yardstick. Parts: solve, rivals, convert, compress, agree.

mod common;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};

use common::{Bench, Part, Run, judged, table};

const RULES: [&str; 2] = ["const:5", "majority"];

fn main() {
    let bench = Bench::start();
    let parts: [Part; 5] = [
        ("solve", solve),
        ("rivals", rivals),
        ("convert", convert),
        ("compress", compress),
        ("agree", agree),
    ];
    parts.into_iter().filter(|(name, _)| bench.wants(name)).for_each(|(_, part)| part(&bench));
}

fn named(bench: &Bench, graph: &str, rule: &str, algorithm: &str) -> Run {
    let line = format!("tss solve {graph} --threshold {rule} --algorithm {algorithm} -o seeds.txt");
    bench.median(&line, Run::solve_seconds)
}

fn solve(bench: &Bench) {
    table(
        "Graph | Rule | Textbook, s | `tss`, s | Times faster | Target | Whole process, s | Times faster | Peak MiB",
    );
    for (name, target) in [
        ("youtube-size", 15.0),
        ("30M", 15.0),
        ("com-dblp.txt.gz", 8.0),
        ("road-USA-E.he191.gr.xz", 8.0),
        ("sat-gaifman-atco.he184.gr.xz", 8.0),
    ] {
        let graph = bench.graph(name);
        for rule in RULES {
            let textbook = bench
                .run(&format!("yardstick textbook {} {rule}", bench.text(name)))
                .number("/solve_seconds");
            let ours = named(bench, &graph, rule, "tss");
            let (solve, whole) = (textbook / ours.solve_seconds(), textbook / ours.seconds);
            let no_target = name != "youtube-size";
            println!(
                "| {name} | `{rule}` | {textbook:.2} | {:.3} | {} | {target} | {:.3} | {} | {} |",
                ours.solve_seconds(),
                judged(format!("{solve:.1}"), solve >= target),
                ours.seconds,
                judged(format!("{whole:.1}"), no_target || whole >= 8.0),
                judged(format!("{:.0}", ours.peak_mib), no_target || ours.peak_mib <= 64.0),
            );
        }
    }
}

fn rivals(bench: &Bench) {
    table("youtube-size | Algorithm | Seeds | Solve, s | Times `tss`");
    let graph = bench.graph("youtube-size");
    for rule in RULES {
        let runs = ["tss", "mts", "tip-decomp", "greedy", "virads"]
            .map(|name| (name, named(bench, &graph, rule, name)));
        for (name, run) in &runs {
            let ratio = run.solve_seconds() / runs[0].1.solve_seconds();
            let ratio = judged(format!("{ratio:.2}"), ratio <= 2.0 || matches!(*name, "greedy" | "virads"));
            println!("| `{rule}` | `{name}` | {} | {:.3} | {ratio} |", run.size(), run.solve_seconds());
        }
    }
}

fn convert(bench: &Bench) {
    let text = bench.text("30M");
    let mut labelled = BufWriter::new(File::create(bench.path("labelled.txt")).unwrap());
    for line in BufReader::new(File::open(bench.path(&text)).unwrap()).lines() {
        writeln!(labelled, "user_{}", line.unwrap().replace([' ', '\t'], " user_")).unwrap();
    }
    labelled.into_inner().unwrap().sync_all().unwrap();

    let load = bench.median(&format!("yardstick load {text}"), |run| run.number("/load_seconds"));
    let convert = |input: &str, flags: &str| {
        bench.median(&format!("tss-convert {input} --force {flags}"), |run| run.seconds)
    };
    let plain = convert(&text, "-o plain.tss");
    let small = convert(&text, "-o small.tss --memory 128MiB");
    let labels = convert("labelled.txt", "-o labelled.tss");
    assert!(bench.same_files("plain.tss", "small.tss"));
    let base = load.number("/load_seconds");
    table("30M | Seconds | Times faster than `yardstick load` | Peak MiB | Target");
    println!("| `yardstick load` | {base:.2} | | {:.0} | |", load.peak_mib);
    for (name, run, target, met) in [
        ("`tss-convert`", &plain, "twice as fast", 2.0 * plain.seconds <= base),
        (
            "with `--memory 128MiB`",
            &small,
            "no slower, within budget",
            small.seconds <= base && small.peak_mib <= 128.0,
        ),
        (
            "with text labels",
            &labels,
            "at most 3 times the integer time",
            labels.seconds <= 3.0 * plain.seconds,
        ),
    ] {
        let target = judged(target.to_owned(), met);
        println!(
            "| {name} | {:.2} | {:.1} | {:.0} | {target} |",
            run.seconds,
            base / run.seconds,
            run.peak_mib
        );
    }
    ["labelled.txt", "labelled.tss", "plain.tss", "small.tss"]
        .into_iter()
        .for_each(|name| bench.remove(name));
}

fn compress(bench: &Bench) {
    table(
        "Graph | Bits an edge, plain | Compressed | Share (target 65%) | Convert, s | Compressed | Solve process, s | Compressed",
    );
    for name in ["com-dblp.txt.gz", "youtube-size"] {
        let [plain, packed] = [("plain", ""), ("packed", "--compress")].map(|(form, flag)| {
            let convert = bench
                .median(&format!("tss-convert {} -o {form}.tss --force {flag}", bench.text(name)), |run| {
                    run.seconds
                });
            let solve = bench
                .median(&format!("tss solve {form}.tss --algorithm tss -o {form}.txt"), |run| run.seconds);
            (8.0 * convert.number("/bytes") / convert.number("/edges"), convert.seconds, solve.seconds)
        });
        assert!(bench.same_files("plain.txt", "packed.txt"));
        let share = judged(format!("{:.0}%", 100.0 * packed.0 / plain.0), packed.0 <= 0.65 * plain.0);
        println!(
            "| {name} | {:.1} | {:.1} | {share} | {:.2} | {:.2} | {:.2} | {:.2} |",
            plain.0, packed.0, plain.1, packed.1, plain.2, packed.2
        );
    }
}

/// Only ties differ from the textbook, so sizes must be within 3%, or 2 seeds.
fn agree(bench: &Bench) {
    let rules = ["const:2", "const:5", "majority", "degree"];
    table(&format!("`tss` (textbook) | {}", rules.join(" | ")));
    for graph in bench.real_graphs() {
        let cells = rules.map(|rule| {
            let ours = bench.solve_checked(&graph.name, rule, "--algorithm tss").size();
            let theirs = bench.run(&format!("yardstick textbook {} {rule}", bench.text(&graph.name))).size();
            judged(format!("{ours} ({theirs})"), (ours - theirs).abs() <= (0.03 * theirs).max(2.0))
        });
        println!("| {} | {} |", graph.name, cells.join(" | "));
    }
}
