//! What the benchmarks share. They drive the release programs, beside a textbook baseline.
//!
//! `TSS_GRAPHS` names folders of real graphs, as `PATH` does of programs. Rows whose graph is not
//! there are left out. `TSS_BENCH_DIR` names a folder in which converted and generated graphs are
//! kept for later runs. Without it they go in `target/tmp`, and are removed.
#![allow(dead_code, reason = "each benchmark uses a part")]

mod evict;
mod run;
mod textbook;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub use run::Run;
pub use textbook::Textbook;

const TSS: &str = env!("CARGO_BIN_EXE_tss");
const CONVERT: &str = env!("CARGO_BIN_EXE_tss-convert");

/// The synthetic graphs: a name, and the nodes and edges of `tss generate power-law`.
const POWER_LAWS: [(&str, &str, &str); 3] =
    [("youtube-size", "1.3e6", "3e6"), ("30M", "2e6", "3e7"), ("billion", "5e7", "1e9")];

/// A folder in which commands run.
pub struct Bench {
    folder: PathBuf,
    _temporary: tempfile::TempDir,
    /// The files in the folders of `TSS_GRAPHS`, and the bundled samples.
    sources: Vec<PathBuf>,
}

/// A part of a benchmark, which the command line can name.
pub type Part = (&'static str, fn(&Bench));

impl Bench {
    pub fn new() -> Bench {
        let temporary = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let folder = std::env::var_os("TSS_BENCH_DIR").map_or(temporary.path().into(), PathBuf::from);
        fs::create_dir_all(&folder).unwrap();
        let mut folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("samples")];
        match std::env::var_os("TSS_GRAPHS") {
            Some(named) => folders.extend(std::env::split_paths(&named)),
            None => println!("Real graphs are left out; name their folder in TSS_GRAPHS."),
        }
        let files = |folder: PathBuf| {
            let entries =
                fs::read_dir(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
            entries.map(|entry| std::path::absolute(entry.unwrap().path()).unwrap())
        };
        Bench { folder, _temporary: temporary, sources: folders.into_iter().flat_map(files).collect() }
    }

    /// Runs the parts that the command line names, or else all but those in `on_request`.
    pub fn run_parts(parts: &[Part], on_request: &[&str]) {
        let (bench, words) = (Bench::new(), std::env::args().skip(1));
        let named: Vec<_> = words.filter(|word| !word.starts_with('-')).collect();
        for (name, part) in parts {
            if named.iter().any(|word| word == name) || (named.is_empty() && !on_request.contains(name)) {
                println!("\n## {name}\n");
                part(&bench);
            }
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// The file whose name holds `name`. A `.csv` file comes last, as it may be a table of nodes.
    pub fn source(&self, name: &str) -> Option<String> {
        let holds = |path: &&PathBuf| path.file_name().unwrap().to_string_lossy().contains(name);
        let paths = self.sources.iter().filter(holds).map(|path| path.display().to_string());
        paths.min_by_key(|path| (path.ends_with(".csv"), path.len()))
    }

    /// Whether `name` is a synthetic graph, a real one that is there, or its lift `GRAPH×COPIES`.
    pub fn has(&self, name: &str) -> bool {
        self.generator(name).is_some() || self.source(name).is_some()
    }

    fn generator(&self, name: &str) -> Option<String> {
        if let Some((graph, copies)) = name.split_once('×') {
            return self.source(graph).map(|source| format!("generate lift {source} --copies {copies}"));
        }
        let (_, nodes, edges) = POWER_LAWS.iter().find(|known| known.0 == name)?;
        Some(format!("generate power-law --nodes {nodes} --edges {edges} --exponent 2.333"))
    }

    /// Runs a line that begins with `tss` or `tss-convert`, is split at spaces, and must succeed within
    /// its `--memory`.
    pub fn run(&self, line: &str) -> Run {
        self.run_on(line, Stdio::null())
    }

    /// Runs a line that begins with another program, which takes the flags of ours.
    pub fn run_other(&self, line: &str) -> Run {
        let words: Vec<_> = line.split_whitespace().chain(["--json", "--quiet"]).collect();
        Run::measure(words[0], &words[1..], &self.folder, Stdio::null())
    }

    fn run_on(&self, line: &str, input: Stdio) -> Run {
        let mut words = line.split_whitespace();
        let program = if words.next() == Some("tss") { TSS } else { CONVERT };
        let arguments: Vec<_> = words.chain(["--json", "--quiet"]).collect();
        let run = Run::measure(program, &arguments, &self.folder, input);
        if let Some(pair) = arguments.windows(2).find(|pair| pair[0] == "--memory") {
            let limit = targetset::parse_size(pair[1]).unwrap() as f64 / f64::from(1 << 20);
            assert!(run.peak_mib <= limit, "{line} took {} MiB", run.peak_mib);
        }
        run
    }

    /// Of five runs, or three long ones, the middle one by `key`.
    pub fn median(&self, line: &str, key: impl Fn(&Run) -> f64) -> Run {
        let mut runs = vec![self.run(line)];
        runs.extend((0..if runs[0].seconds < 1.0 { 4 } else { 2 }).map(|_| self.run(line)));
        runs.sort_by(|a, b| key(a).total_cmp(&key(b)));
        runs.swap_remove(runs.len() / 2)
    }

    /// Runs a line with a synthetic graph piped into it.
    pub fn pipe(&self, name: &str, line: &str) -> Run {
        let mut generator = Command::new(TSS);
        generator.args(self.generator(name).unwrap().split(' ')).arg("--quiet");
        let mut generator = generator.stdout(Stdio::piped()).spawn().unwrap();
        let run = self.run_on(line, generator.stdout.take().unwrap().into());
        assert!(generator.wait().unwrap().success());
        run
    }

    /// Writes `NAME.txt`, the graph as lines of two labels, unless it is there.
    pub fn text(&self, name: &str) -> String {
        let text = format!("{name}.txt");
        if !self.path(&text).exists() {
            let command = self.generator(name).unwrap_or_else(|| format!("export {}", self.graph(name)));
            self.run(&format!("tss {command} -o {text}"));
        }
        text
    }

    /// Writes `NAME.tss`, unless it is there.
    pub fn graph(&self, name: &str) -> String {
        let graph = format!("{name}.tss");
        if !self.path(&graph).exists() {
            let source =
                if self.generator(name).is_some() { self.text(name) } else { self.source(name).unwrap() };
            self.run(&format!("tss-convert {source} -o {graph}"));
        }
        graph
    }

    /// Writes the file `output`, with a line from `rewrite` for each edge of the graph `name`.
    pub fn rewrite(&self, name: &str, output: &str, rewrite: impl Fn(u64, u64) -> String) {
        let mut file = BufWriter::new(File::create(self.path(output)).unwrap());
        for line in BufReader::new(File::open(self.path(&self.text(name))).unwrap()).lines() {
            if let Some((Ok(a), Ok(b))) = line.unwrap().split_once('\t').map(|(a, b)| (a.parse(), b.parse()))
            {
                writeln!(file, "{}", rewrite(a, b)).unwrap();
            }
        }
        // Else the system writes it out during a measurement.
        file.into_inner().unwrap().sync_all().unwrap();
    }

    pub fn textbook(&self, name: &str) -> Textbook {
        Textbook::load(&self.path(&self.text(name)))
    }

    /// Solves the graph `name` into `seeds.txt`, which its `textbook` must then accept.
    pub fn solve_checked(&self, name: &str, textbook: &Textbook, rule: &str, flags: &str) -> Run {
        let run =
            self.run(&format!("tss solve {} --threshold {rule} {flags} -o seeds.txt", self.graph(name)));
        let seeds = fs::read_to_string(self.path("seeds.txt")).unwrap();
        assert_eq!(seeds.lines().count() as f64, run.size());
        assert!(
            textbook.is_target_set(rule, seeds.lines().map(|label| label.parse().unwrap())),
            "{name} {flags}"
        );
        run
    }

    pub fn same_files(&self, a: &str, b: &str) -> bool {
        Command::new("cmp").arg("-s").args([a, b].map(|name| self.path(name))).status().unwrap().success()
    }
}

/// Starts a Markdown table whose columns are named between bars.
pub fn table(columns: &str) {
    println!("| {columns} |\n|{}", "---|".repeat(columns.split('|').count()));
}

/// The median time of `work`, which runs three times unless it takes long.
pub fn seconds<T>(work: impl Fn() -> T) -> f64 {
    let once = || {
        let started = Instant::now();
        let _result = std::hint::black_box(work());
        started.elapsed().as_secs_f64()
    };
    let mut times = vec![once()];
    times.extend((0..if times[0] < 10.0 { 2 } else { 0 }).map(|_| once()));
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn print_geometric_mean(of: &str, ratios: &[f64]) {
    if !ratios.is_empty() {
        let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
        println!("\nGeometric mean of {of}: {:.4}", mean.exp());
    }
}
