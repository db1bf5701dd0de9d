//! What the benchmarks share. They drive the release programs, beside the yardstick.
//!
//! `TSS_SHARED` names the folder that has `yardstick.rs` and `graphs/` (default `../shared`), and
//! `TSS_BENCH_DIR` a folder in which the graphs are kept for later runs. Without it they go in
//! `target/tmp`, and are removed.
#![allow(dead_code, reason = "each benchmark uses a part")]

mod run;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use run::Run;

pub const TSS: &str = env!("CARGO_BIN_EXE_tss");
pub const CONVERT: &str = env!("CARGO_BIN_EXE_tss-convert");

/// The synthetic graphs: a name, and the arguments of `yardstick gen`.
const WORKLOADS: [(&str, &str); 4] = [
    ("youtube-size", "1300000 3000000"),
    ("30M", "2000000 30000000"),
    ("100M", "5000000 100000000"),
    ("billion", "50000000 1000000000"),
];

/// A folder in which commands run.
pub struct Bench {
    folder: PathBuf,
    _temporary: tempfile::TempDir,
    /// Holds the yardstick, which is built outside the project.
    tools: tempfile::TempDir,
    pub shared: PathBuf,
}

/// A row of `graphs/INDEX.tsv`.
pub struct RealGraph {
    pub name: String,
    /// The smallest published size under majority thresholds.
    pub record: Option<f64>,
}

impl Bench {
    /// Builds the yardstick. Without the shared folder, says so and ends the benchmark.
    pub fn start() -> Bench {
        let bench = Bench::new();
        if !bench.build_yardstick() {
            std::process::exit(0);
        }
        bench
    }

    /// A folder for commands that need no yardstick.
    pub fn new() -> Bench {
        let setting = |name, default: PathBuf| std::env::var_os(name).map_or(default, PathBuf::from);
        let shared = setting("TSS_SHARED", Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared"));
        let temporary = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let folder = setting("TSS_BENCH_DIR", temporary.path().into());
        fs::create_dir_all(&folder).unwrap();
        let (tools, shared) = (tempfile::tempdir().unwrap(), std::path::absolute(shared).unwrap());
        Bench { folder, _temporary: temporary, tools, shared }
    }

    /// Returns false, and says so, if the shared folder has no yardstick.
    pub fn build_yardstick(&self) -> bool {
        self.build("yardstick.rs")
    }

    /// As [`Bench::build_yardstick`], for any one-file program of the shared folder.
    pub fn build(&self, file: &str) -> bool {
        let source = self.shared.join(file);
        if !source.exists() {
            println!("skipped: {} has no {file}; set TSS_SHARED", self.shared.display());
            return false;
        }
        let mut rustc = Command::new("rustc");
        rustc.args(["--edition", "2021", "-O", "--out-dir"]).arg(self.tools.path()).arg(source);
        assert!(rustc.status().unwrap().success(), "{file} does not build");
        true
    }

    /// Whether to run this part: all are run, unless the command line names some.
    pub fn wants(&self, part: &str) -> bool {
        let named: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
        let wanted = named.is_empty() || named.iter().any(|name| name == part);
        if wanted {
            println!("\n## {part}\n");
        }
        wanted
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// A line that begins with `tss`, `tss-convert` or `yardstick`, split at spaces.
    fn words(&self, line: &str) -> (PathBuf, Vec<String>) {
        let mut words = line.split_whitespace();
        let program = match words.next().unwrap() {
            "tss" => TSS.into(),
            "tss-convert" => CONVERT.into(),
            other => self.tools.path().join(other),
        };
        (program, words.map(String::from).collect())
    }

    /// Runs a line that must succeed and print one JSON object.
    pub fn run(&self, line: &str) -> Run {
        self.run_on(line, Stdio::null())
    }

    fn run_on(&self, line: &str, input: Stdio) -> Run {
        let (program, mut arguments) = self.words(line);
        if line.starts_with("tss") {
            arguments.extend(["--json", "--quiet"].map(String::from));
        }
        Run::measure(&program, &arguments, self.folder.as_path(), input)
    }

    /// Of three runs, the middle one by `key`.
    pub fn median(&self, line: &str, key: impl Fn(&Run) -> f64) -> Run {
        let mut runs: Vec<_> = (0..3).map(|_| self.run(line)).collect();
        runs.sort_by(|a, b| key(a).total_cmp(&key(b)));
        runs.swap_remove(1)
    }

    fn generator(&self, workload: &str) -> Option<Command> {
        let line = match workload.split_once('×') {
            Some((graph, copies)) => format!("yardstick lift {} {copies}", self.text(graph)),
            None => format!("yardstick gen {}", WORKLOADS.iter().find(|(name, _)| *name == workload)?.1),
        };
        let (program, arguments) = self.words(&line);
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder);
        Some(command)
    }

    /// Writes what a line prints to the file `name`.
    pub fn save(&self, line: &str, name: &str) {
        let (program, arguments) = self.words(line);
        let (mut command, file) = (Command::new(program), File::create(self.path(name)).unwrap());
        assert!(command.args(arguments).current_dir(&self.folder).stdout(file).status().unwrap().success());
    }

    /// Runs a line with a workload piped into it.
    pub fn pipe(&self, workload: &str, line: &str) -> Run {
        let mut generator = self.generator(workload).unwrap().stdout(Stdio::piped()).spawn().unwrap();
        let run = self.run_on(line, generator.stdout.take().unwrap().into());
        assert!(generator.wait().unwrap().success());
        run
    }

    /// Writes `NAME.txt`, the plain text of a workload, a real graph or its lift `GRAPH×COPIES`, unless it is there.
    pub fn text(&self, name: &str) -> String {
        let text = format!("{name}.txt");
        if !self.path(&text).exists() {
            let mut source = self.generator(name).unwrap_or_else(|| {
                let mut unpack = Command::new(if name.ends_with(".xz") { "xz" } else { "gzip" });
                unpack.arg("-dcf").arg(self.shared.join("graphs").join(name));
                unpack
            });
            let file = File::create(self.path(&text)).unwrap();
            assert!(
                source.stdout(file.try_clone().unwrap()).status().unwrap().success(),
                "cannot make {text}"
            );
            // Else the system writes it out during a measurement.
            file.sync_all().unwrap();
        }
        text
    }

    /// Writes `NAME.tss`, unless it is there.
    pub fn graph(&self, name: &str) -> String {
        let graph = format!("{name}.tss");
        if !self.path(&graph).exists() {
            self.run(&format!("tss-convert {} -o {graph}", self.text(name)));
        }
        graph
    }

    /// Solves into `seeds.txt`, which `yardstick check` must then accept.
    pub fn solve_checked(&self, name: &str, rule: &str, flags: &str) -> Run {
        let run =
            self.run(&format!("tss solve {} --threshold {rule} {flags} -o seeds.txt", self.graph(name)));
        let check = self.run(&format!("yardstick check {} {rule} seeds.txt", self.text(name)));
        assert_eq!(check.number("/size"), run.number("/size"));
        run
    }

    pub fn same_files(&self, a: &str, b: &str) -> bool {
        Command::new("cmp").arg("-s").args([a, b].map(|name| self.path(name))).status().unwrap().success()
    }

    pub fn real_graphs(&self) -> Vec<RealGraph> {
        let index = fs::read_to_string(self.shared.join("graphs/INDEX.tsv")).unwrap();
        let graph = |line: &str| {
            let fields: Vec<_> = line.split('\t').collect();
            RealGraph { name: fields[0].to_owned(), record: fields[3].parse().ok() }
        };
        index.lines().skip(1).map(graph).collect()
    }
}

/// Starts a Markdown table whose columns are named between bars.
pub fn table(columns: &str) {
    println!("| {columns} |\n|{}", "---|".repeat(columns.split('|').count()));
}

/// A figure, marked if it misses its target.
pub fn judged(figure: String, met: bool) -> String {
    if met { figure } else { format!("{figure} **(missed)**") }
}

/// A part of a benchmark, which the command line can name.
pub type Part = (&'static str, fn(&Bench));
