//! One reader for each format. `catalogue` lists them, and `detect` chooses among them.

mod adjacency;
#[cfg(feature = "arrow")]
mod arrow;
mod attributes;
mod catalogue;
mod decoder;
mod detect;
mod dimacs;
mod edge_list;
mod edge_rows;
mod entities;
mod foreign;
mod gexf;
mod gml;
mod graphml;
#[cfg(feature = "json")]
mod json;
mod matrix;
mod matrix_market;
mod metis;
mod names;
mod neighbours;
mod node_attributes;
mod npy;
mod npz;
mod pajek;
#[cfg(feature = "parquet")]
mod parquet;
mod sif;
mod signatures;
mod tabular;
mod tagged;
mod webgraph;
mod weights;
#[cfg(feature = "workbook")]
mod workbook;
mod xml;

use catalogue::Reader;
pub(super) use tabular::open_table;
pub(super) use webgraph::Properties;

use super::bytes::Member;
use super::table::{shown, whole_number};
use super::{Format, Job};
use crate::basics::error::{Error, Result};

/// The deepest nesting of lists in GML, and of elements in XML.
const MAX_DEPTH: usize = 256;

/// Reads one decompressed file.
pub(super) fn read(mut member: Member, job: &mut Job) -> Result<()> {
    let options = job.options;
    let stated = options.format;
    let binary = match stated {
        Some(format) if matches!(format.reader(), Reader::Binary { .. }) => stated,
        None if job.properties.is_some() || webgraph::resembles(&mut member)? => Some(Format::WebGraph),
        // A table of typed cells is known by its bytes, and `--format` may say how to read its rows.
        _ => detect::binary_format(&mut member)?,
    };
    if let Some(Reader::Binary { read, .. }) = binary.map(Format::reader) {
        return read(member, job);
    }
    let text = job.text(member.stream)?;
    let format = stated.map_or_else(|| detect::text_format(&text, &member.file_name, options), Ok)?;
    if !matches!(format, Format::EdgeList | Format::Json)
        && (options.columns.is_some() || options.header.is_some())
    {
        job.report
            .warn(format!("{}: --columns and --header do not apply to the format {format}", text.name()));
    }
    match format.reader() {
        Reader::Text { read, .. } => read(text, member.chosen, job),
        Reader::Binary { .. } => unreachable!("a binary format was read above"),
    }
}

/// A node's number in a format that numbers its nodes from 1 to `nodes`.
#[inline]
fn node_number(word: &[u8], nodes: u64) -> Result<u64, String> {
    match whole_number(word) {
        Some(id) if (1..=nodes).contains(&id) => Ok(id),
        Some(_) => Err(format!("node {} is outside the declared range 1 to {nodes}", shown(word))),
        None if word.is_empty() => Err("the line has too few node numbers".to_owned()),
        None => Err(format!("{} is not a node number", shown(word))),
    }
}

/// The remedy for a line that breaks its format.
const CORRECT_IT: &str = "correct the file, or pass --format if it is in another format";

/// The error for a file that has more or fewer of something than it declares.
fn miscount(file: &str, what: &str, declared: u64, found: u64) -> Error {
    let remedy = if found < declared {
        "check that the file is whole, or correct the header"
    } else {
        "correct the header"
    };
    Error::input(
        file,
        None,
        format!("the header declares {declared} {what}, but the file has {found}"),
        remedy,
    )
}

/// The words of a line.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn starts_with_ignoring_case(bytes: &[u8], start: &str) -> bool {
    bytes.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start.as_bytes()))
}
