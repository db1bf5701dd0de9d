//! Source files of every kind, read through the public API with no options unless a test says so.

mod containers;
mod edge_lists;
mod lists;
mod misreads;
mod others;
#[cfg(feature = "parquet")]
mod parquet;
mod shared;
mod tables;
mod typed;
mod webgraph;
mod weights;
#[cfg(feature = "workbook")]
mod workbooks;

use std::path::{Path, PathBuf};

use targetset::{Context, Conversion, Graph, ReadOptions, Result};
use tempfile::TempDir;

/// A folder of files that vanishes with the test.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }
}

/// A zip archive of these members.
fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn context() -> Context {
    Context::new().with_memory(128 << 20).with_threads(2)
}

fn read_path(path: &Path, options: &ReadOptions) -> Result<(Graph, Conversion)> {
    Graph::read(&[path], options, &context())
}

/// The edges as `a-b`, or the arcs as `a>b`, with any weight as in `a-b:2.5`, and the isolated nodes, sorted and joined by spaces.
fn spell(graph: &Graph) -> String {
    let mut parts = Vec::new();
    let edge = |a: targetset::Label, b: targetset::Label, weight| {
        let weight = if graph.is_weighted() { format!(":{weight}") } else { String::new() };
        let [a, b] = [a.into_owned(), b.into_owned()];
        parts.push(if graph.is_directed() {
            format!("{a}>{b}{weight}")
        } else {
            format!("{}-{}{weight}", (&a).min(&b), (&a).max(&b))
        });
        Ok(())
    };
    graph.for_each_weighted_edge(&context(), edge).unwrap();
    let isolated = graph.nodes() - graph.isolated_nodes()..graph.nodes();
    parts.extend(isolated.map(|node| graph.label(node).unwrap().to_string()));
    parts.sort();
    parts.join(" ")
}

/// Options from words such as `directed columns=2,3`.
fn options(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    for flag in flags.split_whitespace() {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("directed", _) => options.directed = true,
            ("repeats", value) => options.repeats = Some(value.parse().unwrap()),
            ("labels", value) => options.labels = Some(value.to_owned()),
            ("sheet", value) => options.sheet = Some(value.to_owned()),
            ("weights", value) => options.weights = Some(value.parse().unwrap()),
            ("format", value) => options.format = Some(value.parse().unwrap()),
            ("columns", value) => options.columns = Some(value.parse().unwrap()),
            ("delimiter", value) => options.delimiter = Some(value.parse().unwrap()),
            ("encoding", value) => options.encoding = Some(value.parse().unwrap()),
            ("header", value) => options.header = Some(value == "yes"),
            _ => panic!("unknown flag {flag}"),
        }
    }
    options
}

/// Reads each file, named with its flags after it, and compares the outcome with what is expected:
/// `GRAPH` with no warning, `GRAPH ! words of a warning`, or `error: words of the error`.
#[track_caller]
fn check<C: AsRef<[u8]>>(cases: &[(&str, C, &str)]) {
    let mut faults = Vec::new();
    for (name, content, expected) in cases {
        let (name, flags) = name.split_once(' ').unwrap_or((name, ""));
        let folder = Folder::new();
        let outcome = read_path(&folder.write(name, content), &options(flags));
        let outcome = outcome.map(|(graph, conversion)| (spell(&graph), conversion.warnings.join("\n")));
        let right = match (&outcome, expected.strip_prefix("error: "), expected.split_once(" ! ")) {
            (Err(error), Some(words), _) => {
                error.to_string().contains(words) && error.to_string().contains(name)
            }
            (Ok((graph, warnings)), None, Some((wanted, words))) => {
                graph == wanted && warnings.contains(words)
            }
            (Ok((graph, warnings)), None, None) => graph == expected && warnings.is_empty(),
            _ => false,
        };
        if !right {
            let content: String = String::from_utf8_lossy(content.as_ref()).chars().take(150).collect();
            faults.push(format!(
                "{name} {content:?}\n  expected {expected}\n  found {:?}",
                outcome.map_err(|error| error.to_string())
            ));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
