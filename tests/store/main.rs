//! Graph files, and the same results from them at any memory budget.

mod damage;
mod golden;
mod memory;

use std::path::{Path, PathBuf};

use targetset::{Context, ConvertOptions, Graph, convert};

/// A seeded stream of numbers from 0 to 1.
fn uniform(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// An edge list with skewed degrees, in which a third of the labels are text.
fn skewed_edges(nodes: u32, lines: u32) -> String {
    let mut next = uniform(lines.into());
    let mut end = || match (next().powi(3) * f64::from(nodes)) as u64 {
        v if v % 3 == 1 => format!("n{v}"),
        v => (v * 1_000_003).to_string(),
    };
    (0..lines).map(|_| format!("{} {}\n", end(), end())).collect()
}

fn converted(folder: &Path, edges: &str, directed: bool, compress: bool) -> PathBuf {
    let (text, file) = (folder.join("edges.txt"), folder.join(format!("{directed}-{compress}.tss")));
    std::fs::write(&text, edges).unwrap();
    let mut options = ConvertOptions::default();
    (options.read.directed, options.compress, options.read.header) = (directed, compress, Some(false));
    convert(&[text], &file, &options, &Context::new()).unwrap();
    file
}

fn edges_of(graph: &Graph, context: &Context) -> targetset::Result<Vec<String>> {
    let mut edges = Vec::new();
    graph.for_each_edge(context, |a, b| {
        edges.push(format!("{a} {b}"));
        Ok(())
    })?;
    Ok(edges)
}
