//! Picks, from the names in an archive or a folder, the files that hold the graph.

use super::archive::Role;
use crate::error::{Error, Result};

const PACKING: &[&str] = &["gz", "gzip", "zst", "zstd", "bz2", "xz"];

const GRAPHS: &[&str] = &[
    "e", "edges", "edgelist", "el", "wel", "konect", "mtx", "mm", "graph", "metis", "gr", "col", "clq",
    "dimacs", "net", "paj", "gml", "graphml", "adjlist", "parquet",
];

const OTHERS: &[&str] = &[
    "md",
    "html",
    "htm",
    "pdf",
    "json",
    "properties",
    "png",
    "jpg",
    "svg",
    "bib",
    "crc",
    "py",
    "r",
    "m",
    "sh",
    "yml",
    "yaml",
    "log",
    "v",
    "nodes",
    "co",
    "xyz",
    "clu",
    "vec",
    "doc",
    "docx",
    "rtf",
    "md5",
    "sha256",
];

const PAPERS: &[&str] = &["readme", "license", "licence", "copying", "citation", "meta.", "ent.", "rel."];

/// A file's name in lower case, without its folders and the endings that compression adds.
#[derive(Clone, Debug)]
pub(in crate::input) struct FileName(String);

impl FileName {
    pub fn new(path: &str) -> FileName {
        let mut name = path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
        while let Some((stem, _)) = name.rsplit_once('.').filter(|(_, ending)| PACKING.contains(ending)) {
            name.truncate(stem.len());
        }
        FileName(name)
    }

    pub fn ending(&self) -> &str {
        self.0.rsplit_once('.').map_or("", |(_, ending)| ending)
    }

    fn stem(&self) -> &str {
        self.0.rsplit_once('.').map_or(&self.0, |(stem, _)| stem)
    }

    /// Whether Spark, Hadoop, DuckDB or GraphAr would give this name to one part of a table.
    fn is_part(&self) -> bool {
        ["part", "data_", "chunk"].iter().filter_map(|prefix| self.0.strip_prefix(prefix)).any(|rest| {
            rest.trim_start_matches(['-', '_', '.', 'r', 'm']).starts_with(|c: char| c.is_ascii_digit())
        })
    }

    /// How strongly the name says that the file is a graph; 0 if it is none.
    fn rank(&self) -> u8 {
        let stem = self.stem();
        if self.0.starts_with("out.") {
            4
        } else if GRAPHS.contains(&self.ending()) {
            if matches!(stem, "nodes" | "vertices") { 0 } else { 3 }
        } else if OTHERS.contains(&self.ending())
            || PAPERS.iter().any(|paper| self.0.starts_with(paper))
            || stem == "nodes"
        {
            0
        } else if stem == "edges" || self.is_part() {
            3
        } else if stem.contains("edge") || stem.contains("links") || stem.ends_with("_a") {
            2
        } else {
            1
        }
    }
}

/// Whether a path holds a marker or hidden file, such as `_SUCCESS`, `.part-0.crc` or `__MACOSX`.
pub(super) fn is_hidden(path: &str) -> bool {
    path.split('/').any(|part| part.starts_with(['.', '_']) && part != "." && !part.contains('='))
}

/// The positions in `paths` of the files to read, ascending, each with its role.
pub(super) fn choose(container: &str, paths: &[String]) -> Result<Vec<(usize, Role)>> {
    if paths.iter().any(|path| path == "[Content_Types].xml" || path == "content.xml") {
        let remedy = "save the sheet with the edges as CSV";
        return Err(Error::input(container, None, "this is a workbook or an office document", remedy));
    }
    let names: Vec<FileName> = paths.iter().map(|path| FileName::new(path)).collect();
    let rank = |index: usize| if is_hidden(&paths[index]) { 0 } else { names[index].rank() };
    let best = (0..paths.len()).map(rank).max().unwrap_or(0);
    if best == 0 {
        return Err(Error::input(
            container,
            None,
            "it holds no graph file, so no edges",
            "name the file to read",
        ));
    }
    let mut chosen: Vec<usize> = (0..paths.len()).filter(|&index| rank(index) == best).collect();
    let folder = |index: usize| paths[index].rsplit_once('/').map_or("", |(folder, _)| folder);
    // The parts of one table differ at most in folders such as `year=2020`.
    let table =
        |index: usize| folder(index).split('/').filter(|part| !part.is_empty() && !part.contains('='));
    let is_part = |index: usize| names[index].is_part() || names[index].ending() == "parquet";
    if !chosen.iter().all(|&index| is_part(index) && table(index).eq(table(chosen[0]))) {
        // SuiteSparse puts `name_coord.mtx` beside `name.mtx`; others ship one graph in two formats.
        let covers = |main: usize, other: usize| {
            let rest = names[other].stem().strip_prefix(names[main].stem());
            let extra = names[other].ending() == "mtx" && rest.is_some_and(|rest| rest.starts_with('_'));
            let twin = rest == Some("") && GRAPHS.contains(&names[other].ending());
            main == other || folder(main) == folder(other) && (extra || twin)
        };
        let main = chosen.iter().copied().min_by_key(|&index| (names[index].stem().len(), &paths[index]));
        match main.filter(|&main| chosen.iter().all(|&other| covers(main, other))) {
            Some(main) => chosen = vec![main],
            None => {
                let some: Vec<&str> = chosen.iter().take(5).map(|&index| paths[index].as_str()).collect();
                let cause =
                    format!("{} files could be the graph, among them {}", chosen.len(), some.join(", "));
                return Err(Error::input(
                    container,
                    None,
                    cause,
                    "unpack it if need be, and name the files to read",
                ));
            }
        }
    }
    let main = &names[chosen[0]];
    let lists_nodes = |name: &FileName| match (main.stem(), main.ending()) {
        (stem, "e") => name.stem() == stem && name.ending() == "v",
        ("edges", ending) => name.stem() == "nodes" && name.ending() == ending && ending != "parquet",
        _ => false,
    };
    let nodes =
        (0..paths.len()).find(|&index| folder(index) == folder(chosen[0]) && lists_nodes(&names[index]));
    let mut roles: Vec<_> = chosen.iter().map(|&index| (index, Role::Graph)).collect();
    roles.extend(nodes.map(|index| (index, Role::Nodes)));
    roles.sort_by_key(|&(index, _)| index);
    Ok(roles)
}
