//! Section 5 of the paper again: `cargo bench --bench paper -- FOLDER`.
//!
//! Redoes Figure 4, then sweeps the thresholds on every graph in FOLDER and on youtube-size. Prints
//! the tables of `docs/paper.md`. Charts and sizes go to `target/tmp/paper`, and the charts of the
//! paper's own networks to `docs/charts` as well.

#[path = "../tools/tss/chart.rs"]
mod chart;
mod common;
#[path = "../tools/common/text.rs"]
#[allow(dead_code, unused_imports, reason = "the charts use a part")]
mod text;

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use serde_json::Value;

use chart::{Chart, Series};
use common::{Bench, table};

/// Table 1: a network, its maximum degree and the size of its largest component.
const TABLE_1: [(&str, u64, u64); 14] = [
    ("BlogCatalog", 9444, 88784),
    ("BlogCatalog2", 27849, 97884),
    ("BlogCatalog3", 3992, 10312),
    ("BuzzNet", 64289, 101163),
    ("ca-AstroPh", 504, 17903),
    ("ca-CondMat", 279, 21363),
    ("ca-GrQc", 81, 4158),
    ("ca-HepPh", 491, 11204),
    ("ca-HepTh", 65, 8638),
    ("Delicious", 3216, 536108),
    ("Douban", 287, 154908),
    ("Lastfm", 5140, 1191805),
    ("Livemocha", 2980, 104103),
    ("YouTube2", 28754, 1134890),
];

const SYNTHETIC: &str = "youtube-size";
/// The algorithms that the paper sets against `tss`.
const RIVALS: [&str; 3] = ["greedy", "tip-decomp", "virads"];
/// Random graphs for each point of Figure 4.
const INSTANCES: u32 = 5;

/// The output of `tss compare`.
struct Sizes(Value);

struct Network {
    name: String,
    info: Value,
    constant: Sizes,
    majority: Sizes,
}

impl Sizes {
    fn run(&self, threshold: &str, algorithm: &str) -> &Value {
        let runs = self.0["results"].as_array().unwrap();
        runs.iter().find(|run| run["threshold"] == threshold && run["algorithm"] == algorithm).unwrap()
    }

    fn of(&self, threshold: &str, algorithm: &str) -> u64 {
        self.run(threshold, algorithm)["size"].as_u64().unwrap()
    }
}

fn main() {
    let folder = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let bench = Bench::new();
    let results = Path::new(env!("CARGO_TARGET_TMPDIR")).join("paper");
    fs::create_dir_all(&results).unwrap();

    println!("\n## Figure 4\n");
    table("n | Graphs | Optimum proven | `tss` optimal | Most extra seeds | Seeds of `tss` | Optimum");
    for nodes in [30, 50] {
        figure_4(&bench, nodes);
    }

    if folder.is_none() {
        println!("\nskipped: the real networks; name their folder after `--`");
    }
    let mut networks = Vec::new();
    for path in folder.iter().flat_map(|folder| graph_files(Path::new(folder))) {
        let file = path.file_name().unwrap().to_string_lossy().replace(char::is_whitespace, "_");
        let link = format!("source-{file}");
        symlink(path.canonicalize().unwrap(), bench.path(&link)).unwrap();
        networks.push(sweep(&bench, &network_name(&file), &link, &results));
    }
    networks.push(sweep(&bench, SYNTHETIC, &bench.text(SYNTHETIC), &results));
    networks.sort_by_key(|network| !is_of_the_paper(&network.name));
    print_table_1(&networks);
    print_constant(&networks);
    print_majority(&networks);
    println!("\nCharts and their sizes: {}", results.display());
}

fn docs_chart(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/charts");
    fs::create_dir_all(&folder).unwrap();
    folder.join(format!("{name}.svg"))
}

/// `tss` against the optimum on G(n,p) with random thresholds.
fn figure_4(bench: &Bench, nodes: u32) {
    let tenths = || (1..=9).map(|tenth| (tenth, f64::from(tenth) / 10.0));
    let mut proven = 0;
    let mut solve = |p: f64, seed: u32| {
        bench.run(&format!("tss generate gnp --nodes {nodes} --p {p} --seed {seed} -o gnp.txt"));
        let rule = format!("random:{seed}");
        let line = format!("tss compare gnp.txt --threshold {rule} --algorithm tss,exact --time-limit 120");
        let sizes = Sizes(bench.run(&line).json);
        proven += u32::from(sizes.run(&rule, "exact")["optimal"] == true);
        ["tss", "exact"].map(|algorithm| sizes.of(&rule, algorithm))
    };
    let by_p: Vec<Vec<[u64; 2]>> =
        tenths().map(|(tenth, p)| (0..INSTANCES).map(|i| solve(p, 100 * tenth + i)).collect()).collect();
    let total = |pairs: &[[u64; 2]], which: usize| pairs.iter().map(|pair| pair[which]).sum::<u64>();

    let all = by_p.concat();
    let optimal = all.iter().filter(|[tss, exact]| tss == exact).count();
    let most = all.iter().map(|[tss, exact]| tss - exact).max().unwrap();
    let (graphs, tss, exact) = (all.len(), total(&all, 0), total(&all, 1));
    println!("| {nodes} | {graphs} | {proven} | {optimal} | {most} | {tss} | {exact} |");

    let series = |which: usize, name: &str, style| {
        let means = by_p.iter().map(|pairs| total(pairs, which) as f64 / f64::from(INSTANCES));
        Series {
            name: name.to_owned(),
            style,
            lines: vec![tenths().map(|(_, p)| p).zip(means).collect()],
            band: Vec::new(),
        }
    };
    let chart = Chart {
        title: format!("G(n,p) with n = {nodes}: how few seeds reach everyone?"),
        subtitle: "random thresholds".to_owned(),
        x_label: "edge probability p".to_owned(),
        y_label: format!("target set size (mean of {INSTANCES} graphs)"),
        x_ticks: tenths().map(|(_, p)| (p, p.to_string())).collect(),
        y_reach: 0.0,
        series: vec![series(0, "tss", 1), series(1, "exact", 0)],
    };
    chart.write(&mut File::create(docs_chart(&format!("gnp-{nodes}"))).unwrap()).unwrap();
}

/// All that the folder holds but its index, notes and hidden files.
fn graph_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let is_graph = |entry: &fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        ![".", "index.", "readme", "license"].iter().any(|start| name.starts_with(start))
    };
    let mut paths: Vec<_> = entries.map(Result::unwrap).filter(is_graph).map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The name in Table 1 that the file's name starts with, or else that name without its endings.
fn network_name(file: &str) -> String {
    let squash = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let known = TABLE_1.iter().map(|row| row.0).filter(|name| squash(file).starts_with(&squash(name)));
    // KONECT calls its files `out.NAME`.
    let stem = file.trim_start_matches("out.").split('.').next().unwrap();
    known.max_by_key(|name| name.len()).unwrap_or(stem).to_owned()
}

fn is_of_the_paper(name: &str) -> bool {
    name == SYNTHETIC || TABLE_1.iter().any(|row| row.0 == name)
}

fn sweep(bench: &Bench, name: &str, source: &str, results: &Path) -> Network {
    eprintln!("sweeping {name}");
    // A chart takes its title from the graph file's name.
    if targetset::Graph::is_graph_file(bench.path(source)) {
        fs::rename(bench.path(source), bench.path(name)).unwrap();
    } else {
        bench.run(&format!("tss-convert ./{source} -o ./{name}"));
    }
    let info = bench.run(&format!("tss info ./{name}")).json;
    let compare = format!("tss compare ./{name} --algorithm tss,mts,greedy,tip-decomp,virads");
    let constant = Sizes(bench.run(&format!("{compare} -t const:1..10 --csv out.csv --plot out.svg")).json);
    let majority = Sizes(bench.run(&format!("{compare} -t majority")).json);
    bench.remove(name);
    for ending in ["csv", "svg"] {
        fs::copy(bench.path(&format!("out.{ending}")), results.join(format!("{name}.{ending}"))).unwrap();
    }
    if is_of_the_paper(name) {
        fs::copy(bench.path("out.svg"), docs_chart(name)).unwrap();
    }
    Network { name: name.to_owned(), info, constant, majority }
}

fn print_table_1(networks: &[Network]) {
    println!("\n## Table 1\n");
    table("Network | Nodes | Edges | Maximum degree | Largest component | As in Table 1");
    for Network { name, info, .. } in networks {
        let Some(&(_, degree, component)) = TABLE_1.iter().find(|row| row.0 == name) else { continue };
        let found = ["nodes", "edges", "max_degree", "largest_component"].map(|key| info[key].to_string());
        let agrees = info["max_degree"] == degree && info["largest_component"] == component;
        let verdict = if agrees { "yes".to_owned() } else { format!("**no**: {degree} and {component}") };
        println!("| {name} | {} | {verdict} |", found.join(" | "));
    }
}

fn print_constant(networks: &[Network]) {
    println!("\n## const:1..10\n");
    table("Network | Wins | Ties | Losses | Where `tss` loses | `mts` smaller, larger");
    for Network { name, constant, .. } in networks {
        let (mut wins, mut ties, mut losses, mut mts) = (0, 0, Vec::new(), [0, 0]);
        for t in 1..=10 {
            let size = |algorithm| constant.of(&format!("const:{t}"), algorithm);
            let rival = RIVALS.into_iter().min_by_key(|rival| size(rival)).unwrap();
            let (ours, theirs) = (size("tss"), size(rival));
            wins += u32::from(ours < theirs);
            ties += u32::from(ours == theirs);
            if ours > theirs {
                losses.push(format!("T = {t}: {ours} to {theirs} (`{rival}`)"));
            }
            mts[0] += u32::from(size("mts") < ours);
            mts[1] += u32::from(size("mts") > ours);
        }
        let (count, losses) = (losses.len(), losses.join("; "));
        println!("| {name} | {wins} | {ties} | {count} | {losses} | {}, {} |", mts[0], mts[1]);
    }
}

fn print_majority(networks: &[Network]) {
    println!("\n## majority\n");
    let algorithms = ["tss", "greedy", "tip-decomp", "virads", "mts"];
    table(&format!("Network | `{}`", algorithms.join("` | `")));
    for Network { name, majority, .. } in networks {
        let sizes = algorithms.map(|algorithm| majority.of("majority", algorithm));
        let least = *sizes.iter().min().unwrap();
        let cells = sizes.map(|size| if size == least { format!("**{size}**") } else { size.to_string() });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
