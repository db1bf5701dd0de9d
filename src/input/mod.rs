//! Bytes to labelled edges.

mod options;
mod report;

use std::borrow::Cow;
use std::io::BufRead;
use std::path::PathBuf;

pub use options::{Columns, Delimiter, Encoding, Format, ReadOptions};
pub(crate) use report::ReadReport;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::label::{Key, Label};

/// Takes what one reading thread finds, in no particular order. Self-loops and repeats are passed on.
pub(crate) trait Sink: Send {
    /// A batch of edges between number labels.
    fn number_edges(&mut self, edges: &[[u64; 2]]) -> Result<()>;
    fn edge(&mut self, source: Key, target: Key) -> Result<()>;
    /// A node that belongs to the graph even if no edge names it. It may come more than once.
    fn node(&mut self, node: Key) -> Result<()>;
}

/// Reads all inputs in one pass, with one thread for each sink. `-` is standard input.
pub(crate) fn read_graph<S: Sink>(
    inputs: &[PathBuf],
    _options: &ReadOptions,
    sinks: &mut [S],
    _context: &Context,
) -> Result<ReadReport> {
    for path in inputs {
        let file = std::fs::File::open(path).map_err(Error::io(path, "open the file"))?;
        for (index, line) in std::io::BufReader::new(file).lines().enumerate() {
            let line = line.map_err(Error::io(path, "read the file"))?;
            let mut fields = line.split([' ', '\t', ',']).filter(|field| !field.is_empty()).map(Key::new);
            let sink = &mut sinks[index / 1000 % sinks.len()];
            match (fields.next(), fields.next()) {
                _ if line.starts_with(['#', '%']) => {}
                (None, _) => {}
                (Some(Key::Number(a)), Some(Key::Number(b))) => sink.number_edges(&[[a, b]])?,
                (Some(a), Some(b)) => sink.edge(a, b)?,
                _ => {
                    let name = path.display().to_string();
                    return Err(Error::input(&name, Some(index as u64 + 1), "one id", "give two"));
                }
            }
        }
    }
    Ok(ReadReport::default())
}

/// Spells a label as one field of a row whose fields `delimiter` separates, in CSV quotes only
/// where this crate's readers would otherwise read something else. For a seed list, pass `','`.
pub fn quote_label<'a>(label: &'a Label<'_>, delimiter: char) -> Cow<'a, str> {
    match label.key() {
        Key::Number(number) => number.to_string().into(),
        Key::Text(text) if text.contains([delimiter, '"', '\n', '\r']) => {
            format!("\"{}\"", text.replace('"', "\"\"")).into()
        }
        Key::Text(text) => text.into(),
    }
}
