//! Bytes to labelled edges.
//!
//! `bytes` turns a path into decoded text, `table` splits text into rows and labels, `formats`
//! holds one reader for each format, and `emit` hands what they find to the caller's sinks.

mod bytes;
mod emit;
mod features;
mod formats;
mod integers;
mod names;
mod options;
mod parallel;
mod report;
mod table;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use bytes::{Member, Role, Stream, Text};
pub(crate) use emit::spell_edges;
use emit::{Emitter, Tally};
pub use options::{Columns, Delimiter, Encoding, Format, ReadOptions, Repeats, Weights};
pub(crate) use report::ReadReport;
pub use table::quote_label;
pub(crate) use table::{Entry, List, ListKind, Quantity, shown};
use table::{Find, Table};

use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, Label};
use crate::basics::weight::Weight;

/// Takes what one reading thread finds, in no particular order. Self-loops and repeats are passed on.
pub(crate) trait Sink: Send {
    /// A batch of edges between number labels, with a weight for each, or with none if all weigh 1.
    fn number_edges(&mut self, edges: &[[u64; 2]], weights: &[Weight]) -> Result<()>;
    /// The same between labels that are a number after the source's or the target's prefix. A prefix
    /// is short, and begins with a letter.
    fn prefixed_edges(&mut self, prefixes: [&str; 2], edges: &[[u64; 2]], weights: &[Weight]) -> Result<()> {
        spell_edges(prefixes, edges, weights, |source, target, weight| self.edge(source, target, weight))
    }
    fn edge(&mut self, source: Key, target: Key, weight: Weight) -> Result<()>;
    /// A node that belongs to the graph even if no edge names it. It may come more than once.
    fn node(&mut self, node: Key) -> Result<()>;
}

/// Reads all inputs in one pass, with one thread for each sink. `-` is standard input.
pub(crate) fn read_graph<S: Sink>(
    inputs: &[PathBuf],
    options: &ReadOptions,
    sinks: &mut [S],
    context: &Context,
) -> Result<ReadReport> {
    let sinks = sinks.iter_mut().map(|sink| sink as &mut dyn Sink).collect();
    Job { options, context, sinks, report: ReadReport::default(), edges: 0, properties: None }.run(inputs)
}

/// Opens a table of nodes that `find` knows. `-` is standard input, and `PATH#COLUMN` chooses the
/// column of the amounts.
pub(crate) fn open_list<'a>(
    path: &Path,
    kind: ListKind,
    find: Find,
    context: &'a Context,
) -> Result<List<'a>> {
    let (options, mut report) = (ReadOptions::default(), ReadReport::default());
    let (path, column) = if matches!(kind, ListKind::Amounts(_)) { split_column(path) } else { (path, None) };
    let table = formats::open_table(Member::open(path, context)?, kind, &options, context, &mut report)?;
    let mut list = List::new(table, kind, column, find)?;
    list.warnings.extend(report.warnings);
    Ok(list)
}

/// The file and the column that `PATH#COLUMN` names. A file that has the whole name goes first.
pub fn split_column(path: &Path) -> (&Path, Option<&str>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    let mut splits = text.rmatch_indices('#').map(|(at, _)| (Path::new(&text[..at]), &text[at + 1..]));
    let found =
        splits.find(|(file, column)| !column.is_empty() && (file.exists() || *file == Path::new("-")));
    found.map_or((path, None), |(file, column)| (file, Some(column)))
}

/// What all the files of one graph share.
struct Job<'a> {
    options: &'a ReadOptions,
    context: &'a Context,
    sinks: Vec<&'a mut dyn Sink>,
    report: ReadReport,
    /// How many edges have been read.
    edges: u64,
    /// Those of the next file, if it is a WebGraph.
    properties: Option<formats::Properties>,
}

impl Job<'_> {
    fn run(mut self, inputs: &[PathBuf]) -> Result<ReadReport> {
        let context = self.context;
        let paths = || inputs.iter().chain(&self.options.nodes);
        if paths().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::invalid("standard input is named twice", "give - only once"));
        }
        // A mistyped last name should not wait for the first file to be read.
        for path in paths().filter(|path| *path != Path::new("-")) {
            path.metadata().map_err(Error::io(path, "open the file"))?;
        }
        let (mut first, mut chosen) = (None, 0);
        for path in inputs {
            bytes::for_each_file(path, context, &mut |member| {
                if member.role == Role::Properties {
                    return formats::Properties::read(member.stream).map(|found| self.properties = found);
                }
                first.get_or_insert_with(|| member.stream.name.clone());
                if member.chosen && (member.role == Role::Nodes || chosen == 0) {
                    let what = if member.role == Role::Nodes { "nodes from" } else { "read" };
                    self.report.detect(format!("{what} {}", member.stream.name));
                }
                chosen += u64::from(member.chosen && member.role == Role::Graph);
                self.read(member)
            })?;
        }
        if chosen > 1 {
            self.report.detect(format!("and {} more files", chosen - 1));
        }
        if self.edges == 0 {
            let name = first.unwrap_or_default();
            if !self.report.declares_no_edges() {
                return Err(Error::input(
                    &name,
                    None,
                    "there are no edges",
                    "check that this is the right file",
                ));
            }
            self.report.warn(format!("{name}: there are no edges"));
        }
        if let Some(path) = &self.options.nodes {
            self.read_nodes(Member::open(path, context)?)?;
        }
        self.report.conclude(self.options);
        Ok(self.report)
    }

    fn read(&mut self, member: Member) -> Result<()> {
        self.report.files += 1;
        match member.role {
            Role::Nodes => self.read_nodes(member),
            _ => formats::read(member, self),
        }
    }

    fn read_nodes(&mut self, member: Member) -> Result<()> {
        let kind = ListKind::Nodes { named: false };
        let table = formats::open_table(member, kind, self.options, self.context, &mut self.report)?;
        self.add_nodes(table)
    }

    /// Adds the nodes of a table, from the column that is most like the endpoints read so far.
    fn add_nodes(&mut self, table: Table) -> Result<()> {
        let known = self.report.edge_table.as_ref().map(|edges| &edges.labels);
        let named =
            known.is_some_and(|labels| !labels.iter().any(|label| table::is_number(label.as_bytes())));
        let find = |labels: &[Label]| {
            Ok(labels.iter().map(|label| known?.contains(&label.to_string()).then_some(0)).collect())
        };
        let file = table.rows.name().to_owned();
        let list = List::new(table, ListKind::Nodes { named }, None, &find)?;
        list.warnings.iter().for_each(|warning| self.report.warn(warning.clone()));
        self.report.more_nodes = true;
        let known =
            self.report.edge_table.as_ref().map(|edges| &edges.labels).filter(|known| !known.is_empty());
        let (mut count, mut meets) = (0, false);
        list.for_each(|entry| {
            count += 1;
            meets = meets || known.is_none_or(|known| known.contains(&entry.label.to_string()));
            self.sinks[0].node(entry.label.key())
        })?;
        // A shorter list is likely one of isolated nodes.
        if !meets && known.is_some_and(|known| count >= known.len()) {
            let what = "none of its nodes is in the first edges, so they were added beside those";
            self.report.warn(format!("{file}: {what}; check that edges give labels, and not positions"));
        }
        Ok(())
    }

    fn text<'s>(&mut self, stream: Stream<'s>) -> Result<Text<'s>> {
        Text::new(stream, self.options.encoding, self.sinks.len(), self.context, &mut self.report)
    }

    /// Runs a reader that needs one thread.
    fn emit(&mut self, read: impl FnOnce(&mut Emitter, &mut ReadReport) -> Result<()>) -> Result<Tally> {
        let mut emitter = Emitter::new(self.sinks[0], self.options.directed, Default::default());
        read(&mut emitter, &mut self.report)?;
        self.report.show(emitter.first_edges()?);
        let tally = emitter.finish()?;
        self.edges += tally.edges;
        Ok(tally)
    }

    /// Tells the user that a file has weights, if they are being dropped. `name` would select them.
    fn note_weights(&mut self, name: &str) {
        if self.options.weights.is_none() {
            self.report.detect(report::weights_ignored(name));
        }
    }

    /// Tells the user that a file has directions, if they are being dropped.
    fn note_directions(&mut self, file: &str) {
        if !self.options.directed {
            self.report.directed_file.get_or_insert_with(|| file.to_owned());
        }
    }
}
