//! Problems beside the best answers known, whose sources `docs/benchmarks.md` gives. Parts: special,
//! costs, goals, weights, gaps, uncertain, spread.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use common::{Bench, print_geometric_mean, table};

/// A graph, the flags, and the least cost that is known, or under a budget the most value.
type Row = (&'static str, &'static str, u32);

const SPECIAL: &[Row] = &[
    ("pace2019-039", "--threshold degree", 4200),
    ("pace2019-109", "--threshold degree", 39882),
    ("h_025", "--threshold degree --directed", 192),
    ("h_077", "--threshold degree --directed", 1265),
    ("regular-4", "--threshold const:3", 3339),
    ("regular-6", "--threshold const:4", 2656),
];

/// `NAME.csv` has the threshold and the cost of each node.
const COSTS: &[Row] = &[
    ("p2p-Gnutella04", "", 26957),
    ("p2p-Gnutella08", "", 17084),
    ("bitcoin-otc", "", 9110),
    ("AS01", "", 17465),
    ("ning", "", 27038),
    ("hamster", "", 2535),
    ("anybeat", "", 16578),
    ("advogato", "", 7598),
    ("watts-strogatz", "", 13126),
];

const GOALS: &[Row] = &[
    ("ca-GrQc", "--within 1", 1640),
    ("ca-HepTh", "--within 1", 2988),
    ("ca-GrQc", "--within 3", 1163),
    ("facebook_combined", "--within 3", 846),
    ("socfb-Mich67", "--within 10", 390),
    ("email-Enron", "--within 5", 3350),
    ("ca-GrQc", "--cover 0.5", 195),
    ("facebook_combined", "--cover 0.5", 201),
    ("socfb-Mich67", "--cover 0.5", 150),
    ("email-Enron", "--cover 0.8", 400),
    ("ca-GrQc", "--budget 50", 571),
    ("ca-GrQc", "--budget 200", 2676),
    ("socfb-Mich67", "--budget 100", 565),
    ("deezer_HR", "--budget 1714", 54573),
    ("ca-GrQc", "--costs degree --budget 1000", 1702),
    ("ca-GrQc", "--within 2 --budget 100", 750),
    ("ca-HepTh", "--within 3 --cover 0.9", 1421),
    ("socfb-Mich67", "--within 10 --cover 0.5", 290),
];

/// An edge weighs 1 more than the number of neighbours that its ends share.
const WEIGHTS: &[Row] = &[
    ("ca-GrQc", "", 940),
    ("ca-HepTh", "", 1249),
    ("facebook_combined", "", 411),
    ("socfb-Mich67", "", 100),
    ("ca-GrQc", "--budget 100", 1218),
];

const UNCERTAIN: &[Row] = &[
    ("socfb-Mich67", "--threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9", 243),
    ("facebook_combined", "--threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9", 596),
    ("ca-GrQc", "--threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9", 1327),
    ("ca-AstroPh", "--threshold uniform:0.4-0.6 --accept 0.9 --cover 0.9", 1510),
    ("ca-GrQc", "--threshold uniform:0.4-0.6 --accept 0.9 --budget 200", 1076),
    ("facebook_combined", "--threshold uniform:0.4-0.6 --accept 0.9 --budget 200", 837),
    ("ca-GrQc", "--threshold const:3 --transmit 0.7 --budget 50", 259),
];

const SPREAD: &[Row] = &[
    ("ca-AstroPh", "--model lt --budget 50", 4881),
    ("ca-AstroPh", "--model ic --budget 50", 2336),
    ("wiki-Vote", "--model lt --budget 50 --directed", 848),
    ("wiki-Vote", "--model ic --budget 50 --directed", 673),
    ("email-Enron", "--model lt --budget 500", 26787),
    ("email-Enron", "--model ic --budget 500", 20223),
];

fn main() {
    Bench::run_parts(
        &[
            ("special", |bench| measure(bench, SPECIAL, |name| bench.source(name).unwrap())),
            ("costs", |bench| measure(bench, COSTS, |name| with_costs(bench, name))),
            ("goals", |bench| measure(bench, GOALS, |name| bench.graph(name))),
            ("weights", |bench| measure(bench, WEIGHTS, |name| with_weights(bench, name))),
            ("gaps", gaps),
            ("uncertain", |bench| with_chance(bench, UNCERTAIN)),
            ("spread", |bench| with_chance(bench, SPREAD)),
        ],
        &[],
    );
}

/// `arguments` gives the graph of that name, with the flags that all its rows need.
fn measure(bench: &Bench, rows: &[Row], arguments: impl Fn(&str) -> String) {
    table("Graph | Flags | Best known | `auto` | Seconds | `--improve 20` | Behind the best known");
    let mut ratios = [Vec::new(), Vec::new()];
    for &(name, flags, known) in rows.iter().filter(|row| bench.has(row.0)) {
        let line = format!("tss solve {} {flags} -o seeds.txt", arguments(name));
        let runs = ["", "--improve 20"].map(|time| bench.run(&format!("{line} {time}")));
        let (pointer, power) = if flags.contains("--budget") { ("/value", -1) } else { ("/cost", 1) };
        let found = runs.each_ref().map(|run| run.number(pointer));
        let behind = found.map(|found| (found / f64::from(known)).powi(power));
        let ([quick, long], seconds) = (found, runs[0].seconds);
        println!("| {name} | {flags} | {known} | {quick} | {seconds:.1} | {long} | {:.4} |", behind[1]);
        ratios.iter_mut().zip(behind).for_each(|(ratios, behind)| ratios.push(behind));
    }
    print_geometric_mean("`auto`", &ratios[0]);
    print_geometric_mean("`--improve 20`", &ratios[1]);
}

/// Plain `auto`. Each set is scored on many more scenarios, which the run has not seen.
fn with_chance(bench: &Bench, rows: &[Row]) {
    table("Graph | Flags | Best known | `auto` | Seconds | Behind the best known");
    let ratios = rows.iter().filter(|row| bench.has(row.0)).map(|&(name, flags, known)| {
        let problem = format!("{} {flags}", bench.source(name).unwrap());
        let run = bench.run(&format!("tss solve {problem} -o seeds.txt"));
        let (found, power) = match flags.contains("--budget") {
            true => (
                bench
                    .run(&format!("tss verify {problem} seeds.txt --seed 1 --scenarios 5000"))
                    .number("/value"),
                -1,
            ),
            false => (run.size(), 1),
        };
        let behind = (found / f64::from(known)).powi(power);
        println!("| {name} | {flags} | {known} | {found:.0} | {:.1} | {behind:.4} |", run.seconds);
        behind
    });
    print_geometric_mean("`auto`", &ratios.collect::<Vec<_>>());
}

fn gaps(bench: &Bench) {
    table("Graph | Cost | Lower bound | Seconds");
    let ratios = COSTS.iter().filter(|row| bench.has(row.0)).map(|(name, ..)| {
        let run = bench.run(&format!("tss solve {} --bound -o seeds.txt", with_costs(bench, name)));
        let [cost, bound] = ["/cost", "/lower_bound"].map(|pointer| run.number(pointer));
        println!("| {name} | {cost} | {bound} | {:.1} |", run.seconds);
        cost / bound
    });
    print_geometric_mean("cost over bound", &ratios.collect::<Vec<_>>());
}

fn with_costs(bench: &Bench, name: &str) -> String {
    let table = bench.source(&format!("{name}.csv")).expect("the instance has a table of nodes");
    format!("{} --threshold file:{table} --costs file:{table}", bench.graph(name))
}

fn with_weights(bench: &Bench, name: &str) -> String {
    let mut neighbours = BTreeMap::<u64, BTreeSet<u64>>::new();
    for line in fs::read_to_string(bench.path(&bench.text(name))).unwrap().lines() {
        if let Some((Ok(a), Ok(b))) = line.split_once('\t').map(|(a, b)| (a.parse(), b.parse())) {
            neighbours.entry(a).or_default().insert(b);
            neighbours.entry(b).or_default().insert(a);
        }
    }
    let shared = |a, b| neighbours[&a].intersection(&neighbours[&b]).count();
    bench.rewrite(name, "weighted.txt", |a, b| format!("{a} {b} {}", 1 + shared(a, b)));
    "weighted.txt --weights 3".into()
}
