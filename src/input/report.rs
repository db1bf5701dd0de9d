//! What the reader found out, for the summary.

use super::ReadOptions;
use super::table::{EdgeTable, shown};
use crate::basics::label::Label;

/// The summary shows this many edges as they were read.
pub(super) const SHOWN_EDGES: usize = 3;

/// Messages of one kind past this many are dropped, since a folder can hold thousands of files.
const MAX_MESSAGES: usize = 40;

/// What was detected, and what looked wrong without being an error.
#[derive(Debug, Default)]
pub(crate) struct ReadReport {
    /// The guesses, in words, each once.
    pub(crate) detected: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// The number of files read, and whether one of them was a list of nodes.
    pub(super) files: u64,
    pub(super) more_nodes: bool,
    /// Whether one of them was a workbook.
    pub(super) has_sheets: bool,
    pub(super) edge_table: Option<EdgeTable>,
    /// Whether one of them could take `--labels`.
    pub(super) has_attributes: bool,
    /// The first file that declares directions which are being dropped.
    pub(super) directed_file: Option<String>,
    pub(super) first_edges: Vec<[Label<'static>; 2]>,
    declared: Option<Declared>,
}

/// Counts that a file gives for itself.
#[derive(Debug)]
pub(super) struct Declared {
    pub file: String,
    pub nodes: Option<u64>,
    /// Only where it differs from the number of rows, so that the finished graph must decide.
    pub edges: Option<u64>,
    pub rows: u64,
}

impl ReadReport {
    pub(super) fn detect(&mut self, message: impl Into<String>) {
        push_new(&mut self.detected, message.into());
    }

    pub(super) fn warn(&mut self, message: String) {
        push_new(&mut self.warnings, message);
    }

    /// Keeps the first edges of the first files.
    pub(super) fn show(&mut self, edges: Vec<[Label<'static>; 2]>) {
        self.first_edges.extend(edges);
        self.first_edges.truncate(SHOWN_EDGES);
    }

    /// The same for an edge that was read after those below it.
    pub(super) fn show_first(&mut self, edge: [Label<'static>; 2]) {
        self.first_edges.insert(if self.files == 1 { 0 } else { self.first_edges.len() }, edge);
    }

    /// Adds what can be said once all files are read.
    pub(super) fn conclude(&mut self, options: &ReadOptions) {
        if options.sheet.is_some() && !self.has_sheets {
            self.warn("--sheet was ignored, since no input is a workbook".to_owned());
        }
        if options.labels.is_some() && !self.has_attributes {
            self.warn("--labels was ignored, since no input is GraphML, GEXF, GML or JSON".to_owned());
        }
        if options.repeats.is_some() && options.weights.is_none() {
            self.warn("--repeats was ignored, since it combines weights; add --weights".to_owned());
        }
        let spelled =
            |label: &Label| label.as_text().map_or_else(|| label.to_string(), |text| shown(text.as_bytes()));
        let link = if options.directed { " -> " } else { " - " };
        let edges =
            self.first_edges.iter().take(SHOWN_EDGES).map(|edge| edge.each_ref().map(spelled).join(link));
        let edges = edges.collect::<Vec<_>>().join(", ");
        self.detected.extend((!edges.is_empty()).then(|| format!("first edges: {edges}")));
    }

    pub(super) fn declare(&mut self, declared: Declared) {
        self.declared = Some(declared);
    }

    /// Whether a file said that it has nodes and no edges.
    pub(super) fn declares_no_edges(&self) -> bool {
        self.declared.as_ref().is_some_and(|declared| declared.nodes > Some(0) && declared.edges.is_none())
    }

    /// Warns of what the files declare and the finished graph contradicts.
    pub(crate) fn reconcile(&mut self, nodes: u64, edges: u64, duplicates: u64) {
        match self.directed_file.take() {
            // Each edge is listed both ways, so directions would add nothing.
            Some(_) if duplicates == edges => self.detect("directions ignored (--directed keeps them)"),
            Some(file) => self.warn(format!(
                "{file}: the file says that its edges have directions, but they were read as undirected; pass --directed to keep them"
            )),
            None => {}
        }
        // With several files, the counts of one say nothing about the whole.
        let Some(declared) = self.declared.take().filter(|_| self.files == 1) else { return };
        let Declared { file, rows, .. } = declared;
        if let Some(count) =
            declared.nodes.filter(|&count| count > nodes || (count < nodes && !self.more_nodes))
        {
            let hint = if count > nodes { "; --nodes adds those that have no edge" } else { "" };
            self.warn(format!("{file}: declares {count} nodes, but the graph has {nodes}{hint}"));
        }
        if let Some(count) = declared.edges.filter(|&count| count != edges && count != 2 * edges) {
            let hint = if count > rows { "; check that the file is whole" } else { "" };
            self.warn(format!(
                "{file}: declares {count} edges, but has {rows} rows and {edges} distinct edges{hint}"
            ));
        }
    }
}

fn push_new(messages: &mut Vec<String>, message: String) {
    if messages.len() < MAX_MESSAGES && !messages.contains(&message) {
        messages.push(message);
    }
}

/// The note for weights that are being dropped. `name` would select them.
pub(super) fn weights_ignored(name: &str) -> String {
    format!("weights ignored (--weights {name} uses them)")
}
