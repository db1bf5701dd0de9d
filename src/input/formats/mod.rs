//! One reader for each format, and the choice among them.

mod adjacency;
mod detect;
mod dimacs;
mod edge_list;
mod foreign;
mod gml;
mod graphml;
mod matrix_market;
mod metis;
mod names;
mod pajek;
#[cfg(feature = "parquet")]
mod parquet;

use super::bytes::Member;
use super::table::{shown, whole_number};
use super::{Format, Job};
use crate::error::{Error, Result};

/// Reads one decompressed file.
pub(super) fn read(mut member: Member, job: &mut Job) -> Result<()> {
    let head = member.stream.peek(16)?;
    let chosen = job.options.format;
    if chosen.map_or(detect::is_parquet(&head), |format| format == Format::Parquet) {
        return read_parquet(member, job);
    }
    foreign::refuse_binary(&member.stream.name, &head)?;
    let mut text = job.text(member.stream)?;
    let format = chosen.map_or_else(|| detect::format(&text, &member.file_name, job.options), Ok)?;
    let options = job.options;
    if format != Format::EdgeList && (options.columns.is_some() || options.header.is_some()) {
        job.report
            .warn(format!("{}: --columns and --header do not apply to the format {format}", text.name()));
    }
    match format {
        Format::AdjacencyList => adjacency::read(&mut text, job),
        Format::MatrixMarket => matrix_market::read(&mut text, job),
        Format::Metis => metis::read(&mut text, job),
        Format::Dimacs => dimacs::read(&mut text, job),
        Format::Pajek => pajek::read(&mut text, job),
        Format::Gml => gml::read(&mut text, job),
        Format::GraphMl => graphml::read(&mut text, job),
        Format::EdgeList | Format::Parquet => edge_list::read(&mut text, job),
    }
}

#[cfg(feature = "parquet")]
use parquet::read as read_parquet;

#[cfg(not(feature = "parquet"))]
fn read_parquet(member: Member, _: &mut Job) -> Result<()> {
    let remedy = "build targetset with its parquet feature, or export the edges as CSV";
    Err(Error::input(&member.stream.name, None, "this build cannot read Parquet", remedy))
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
