//! Problems beside the best answers known, whose sources `docs/benchmarks.md` gives. Parts: special,
//! sparse, costs, goals, weights, relations, gaps, uncertain, spread.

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

const SPARSE: &[Row] = &[
    ("p2p-Gnutella31", "--threshold slack:1", 9282),
    ("pace2025-private-058", "--threshold const:1 --within 1", 3142),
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
            ("sparse", |bench| measure(bench, SPARSE, |name| bench.source(name).unwrap())),
            ("costs", |bench| measure(bench, COSTS, |name| with_costs(bench, name))),
            ("goals", |bench| measure(bench, GOALS, |name| bench.graph(name))),
            ("weights", |bench| measure(bench, WEIGHTS, |name| with_weights(bench, name))),
            ("relations", relations),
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

/// How often two answers of plain `auto` contradict each other. Each figure is a ratio that should not
/// be above 1.
fn relations(bench: &Bench) {
    const RELATIONS: [&str; 4] = [
        "More budget never reaches less",
        "A later deadline never costs more",
        "A budget buys what a cover of that cost reached",
        "A budget that pays for the full set reaches everyone",
    ];
    let mut ratios = RELATIONS.map(|_| Vec::new());
    for name in
        ["town", "ca-GrQc", "socfb-Mich67", "facebook_combined"].into_iter().filter(|name| bench.has(name))
    {
        let graph = bench.graph(name);
        let solve = |flags: String| {
            let run = bench.run(&format!("tss solve {graph} {flags} -o seeds.txt"));
            (run.number("/cost"), run.number("/value"))
        };
        let reach = |budget: f64| solve(format!("--budget {}", budget.floor())).1;
        let (full_cost, everyone) = solve(String::new());
        let reaches = [0.25, 0.5, 0.9, 0.98, 1.0].map(|share| reach(share * full_cost));
        ratios[0].extend(reaches.windows(2).map(|pair| pair[0] / pair[1]));
        let costs = [2, 3, 10, 30].map(|rounds| solve(format!("--within {rounds}")).0);
        ratios[1].extend(costs.windows(2).map(|pair| pair[1] / pair[0]).chain([full_cost / costs[3]]));
        let covers = [0.3, 0.6, 0.99].map(|share| solve(format!("--cover {share}")));
        ratios[2].extend(covers.map(|(cost, value)| value / reach(cost)));
        ratios[3].push(everyone / reaches[4]);
    }
    table("Relation | Pairs | Failures | Worst ratio");
    for (relation, ratios) in RELATIONS.iter().zip(ratios) {
        let failures = ratios.iter().filter(|&&ratio| ratio > 1.0).count();
        let worst = ratios.iter().copied().fold(1.0, f64::max);
        println!("| {relation} | {} | {failures} | {worst:.3} |", ratios.len());
    }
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
