//! Picks, from the names in an archive or a folder, the files that hold the graph.

use crate::basics::error::{Error, Result};

/// What a file is to a graph, in the order in which such files are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::input) enum Role {
    /// It says how the graph's file is coded.
    Properties,
    Graph,
    Nodes,
}

/// The ending of a graph's file, and the ending and the role of the file that goes with it.
pub(super) const COMPANIONS: &[(&str, &str, Role)] =
    &[("e", "v", Role::Nodes), ("graph", "properties", Role::Properties)];

/// How strongly a name says that its file is the graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Never,
    LastResort,
    Any,
    Hinted,
    Named,
    Konect,
}

const PACKING: &[&str] = &["gz", "gzip", "zst", "zstd", "bz2", "xz"];

const GRAPHS: &[&str] = &[
    "e", "edges", "edgelist", "el", "wel", "konect", "mtx", "mm", "graph", "metis", "gr", "col", "clq",
    "dimacs", "net", "paj", "gml", "graphml", "adjlist", "parquet", "gexf",
];

const OTHERS: &[&str] = &[
    "md",
    "html",
    "htm",
    "pdf",
    "offsets",
    "obl",
    "ef",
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

/// The names of a file or a folder that holds a table of nodes.
const NODE_TABLES: &[&str] = &["nodes", "vertices"];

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

    fn hints_at_edges(&self) -> bool {
        self.stem().contains("edge") || self.stem().contains("links")
    }

    fn rank(&self) -> Rank {
        let stem = self.stem();
        if self.0.starts_with("out.") {
            Rank::Konect
        } else if GRAPHS.contains(&self.ending()) {
            if NODE_TABLES.contains(&stem) { Rank::Never } else { Rank::Named }
        } else if OTHERS.contains(&self.ending())
            || PAPERS.iter().any(|paper| self.0.starts_with(paper))
            || NODE_TABLES.contains(&stem)
        {
            Rank::Never
        } else if self.ending() == "json" && !self.is_part() {
            // Most JSON in a data set describes it.
            if self.hints_at_edges() || stem.contains("graph") { Rank::Any } else { Rank::LastResort }
        } else if stem == "edges" || self.is_part() {
            Rank::Named
        } else if self.hints_at_edges() || stem.ends_with("_a") {
            Rank::Hinted
        } else {
            Rank::Any
        }
    }
}

fn rank_of(path: &str) -> Rank {
    if is_hidden(path) { Rank::Never } else { FileName::new(path).rank() }
}

/// Whether a link in an archive would only make a tie with its `target`, or with other files if
/// it has none.
pub(super) fn link_adds_nothing(path: &str, target: Option<&str>) -> bool {
    let rank = rank_of(path);
    rank > Rank::Never && rank <= target.map_or(Rank::Any, rank_of) && !FileName::new(path).is_part()
}

/// Whether a path holds a marker or hidden file, such as `_SUCCESS`, `.part-0.crc` or `__MACOSX`.
pub(super) fn is_hidden(path: &str) -> bool {
    path.split('/').any(|part| part.starts_with(['.', '_']) && part != "." && !part.contains('='))
}

/// The positions in `paths` of the files to read, each with its role.
pub(super) fn choose(container: &str, paths: &[String]) -> Result<Vec<(usize, Role)>> {
    let names: Vec<FileName> = paths.iter().map(|path| FileName::new(path)).collect();
    let is_part = |index: usize| names[index].is_part() || names[index].ending() == "parquet";
    let lists_nodes = |index: usize| is_part(index) && is_in_node_folder(&paths[index]);
    let rank = |index: usize| if lists_nodes(index) { Rank::Never } else { rank_of(&paths[index]) };
    let best = (0..paths.len()).map(rank).max().unwrap_or(Rank::Never);
    if best == Rank::Never {
        return Err(Error::input(
            container,
            None,
            "it holds no graph file, so no edges",
            "name the file to read",
        ));
    }
    let mut chosen: Vec<usize> = (0..paths.len()).filter(|&index| rank(index) == best).collect();
    let is_whole_table = |&index: &usize| names[index].ending() == "parquet" && !names[index].is_part();
    if chosen.iter().all(is_whole_table) && chosen.iter().any(|&index| names[index].hints_at_edges()) {
        chosen.retain(|&index| names[index].hints_at_edges());
    }
    let folder = |index: usize| paths[index].rsplit_once('/').map_or("", |(folder, _)| folder);
    // The parts of one table differ at most in folders such as `year=2020`.
    let table =
        |index: usize| folder(index).split('/').filter(|part| !part.is_empty() && !part.contains('='));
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
    let role_of = |name: &FileName| {
        let node_table =
            main.stem() == "edges" && NODE_TABLES.contains(&name.stem()) && name.ending() == main.ending();
        let mut companions = COMPANIONS.iter().filter(|_| name.stem() == main.stem());
        let companion = companions.find(|pair| (pair.0, pair.1) == (main.ending(), name.ending()));
        companion.map(|pair| pair.2).or(node_table.then_some(Role::Nodes))
    };
    let mut beside = (0..paths.len()).filter(|&index| folder(index) == folder(chosen[0]));
    let companion = beside.find_map(|index| Some((index, role_of(&names[index])?)));
    let node_parts =
        (0..paths.len()).filter(|&index| lists_nodes(index) && rank_of(&paths[index]) > Rank::Never);
    let node_parts = node_parts.map(|index| (index, Role::Nodes));
    Ok(chosen.iter().map(|&index| (index, Role::Graph)).chain(companion).chain(node_parts).collect())
}

/// Whether a path is like `vertices/part-0` or `nodes.parquet/day=1/part-0`.
fn is_in_node_folder(path: &str) -> bool {
    let table = path.rsplit('/').skip(1).find(|folder| !folder.contains('='));
    table.is_some_and(|folder| NODE_TABLES.contains(&FileName::new(folder).stem()))
}
