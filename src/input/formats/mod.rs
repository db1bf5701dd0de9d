//! One reader for each format, and the choice among them.

mod adjacency;
#[cfg(feature = "arrow")]
mod arrow;
#[cfg(feature = "xml")]
mod attributes;
mod cells;
mod decoder;
mod detect;
mod dimacs;
mod edge_list;
mod entities;
mod foreign;
#[cfg(feature = "xml")]
mod gexf;
mod gml;
#[cfg(feature = "xml")]
mod graphml;
#[cfg(feature = "json")]
mod json;
mod matrix;
mod matrix_market;
mod metis;
mod names;
mod neighbours;
mod npy;
mod pajek;
#[cfg(feature = "parquet")]
mod parquet;
mod tabular;
mod tagged;
mod webgraph;
mod weights;
#[cfg(feature = "workbook")]
mod workbook;
#[cfg(feature = "xml")]
mod xml;

pub(super) use tabular::open_table;
pub(super) use webgraph::Properties;

use super::bytes::{Member, Text};
use super::table::{Table, shown, whole_number};
use super::{Format, Job};
use crate::error::{Error, Result};

/// The deepest nesting of lists in GML, and of elements in XML.
const MAX_DEPTH: usize = 256;

/// Reads one decompressed file.
pub(super) fn read(mut member: Member, job: &mut Job) -> Result<()> {
    let head = member.stream.peek(16)?;
    let chosen = job.options.format;
    if let Some(properties) =
        job.properties.take().filter(|_| matches!(chosen, None | Some(Format::WebGraph)))
    {
        return webgraph::read(member.stream, &properties, job);
    }
    if chosen == Some(Format::WebGraph) || (chosen.is_none() && webgraph::resembles(&mut member)?) {
        return Err(webgraph::lacks_properties(&member.stream.name));
    }
    // A table of typed cells is known by its bytes, and `--format` may say how to read its rows.
    let stated = chosen
        .filter(|format| matches!(format, Format::Parquet | Format::Arrow | Format::Npy | Format::Workbook));
    if let Some(format) = stated.or_else(|| detect::binary_format(&member, &head)) {
        return tabular::read(member, format, job);
    }
    foreign::refuse_binary(&member.stream.name, &head)?;
    let mut text = job.text(member.stream)?;
    let format = chosen
        .or_else(|| marked(&text))
        .map_or_else(|| detect::format(&text, &member.file_name, job.options), Ok)?;
    let options = job.options;
    if !matches!(format, Format::EdgeList | Format::Json)
        && (options.columns.is_some() || options.header.is_some())
    {
        job.report
            .warn(format!("{}: --columns and --header do not apply to the format {format}", text.name()));
    }
    match format {
        Format::AdjacencyList => adjacency::read(text, job),
        Format::Matrix => matrix::read(Table::of_text(text), job),
        Format::Tagged => tagged::read(&mut text, job),
        #[cfg(feature = "json")]
        Format::Json => json::read(text, member.chosen, job),
        #[cfg(not(feature = "json"))]
        Format::Json => Err(super::features::left_out(text.name(), "JSON", "json")),
        Format::MatrixMarket => matrix_market::read(&mut text, job),
        Format::Metis => metis::read(&mut text, job),
        Format::Dimacs => dimacs::read(&mut text, job),
        Format::Pajek => pajek::read(&mut text, job),
        Format::Gml => gml::read(&mut text, job),
        #[cfg(feature = "xml")]
        Format::GraphMl => graphml::read(&mut text, job),
        #[cfg(feature = "xml")]
        Format::Gexf => gexf::read(&mut text, job),
        #[cfg(not(feature = "xml"))]
        Format::GraphMl | Format::Gexf => {
            Err(super::features::left_out(text.name(), "GraphML and GEXF", "xml"))
        }
        _ => edge_list::read(Table::of_text(text), member.chosen, job),
    }
}

/// The format of a text that names it, by its root element or by its `p` line.
fn marked(text: &Text) -> Option<Format> {
    let window = text.window().trim_ascii_start();
    let tags = window.split(|&byte| byte == b'<').skip(1).filter(|_| window.starts_with(b"<"));
    let mut names = tags.filter_map(|tag| {
        words(tag.split(|&byte| byte == b'>').next()?).next()?.rsplit(|&byte| byte == b':').next()
    });
    let root = names.find_map(|name| match name {
        b"graphml" => Some(Format::GraphMl),
        b"gexf" => Some(Format::Gexf),
        _ => None,
    });
    root.or_else(|| dimacs::has_problem_line(text.sample()).then_some(Format::Dimacs))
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
