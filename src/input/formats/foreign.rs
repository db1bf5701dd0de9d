//! Recognises files that hold no graph we can read, so that none passes for an edge list.

use super::{starts_with_ignoring_case, words};
use crate::basics::error::{Error, Result};
use crate::input::bytes::{Text, lines};

const EXPORT: &str = "export the graph as an edge list, GraphML or GML";
const UNPACK: &str = "unpack it first, or pipe it into standard input";

const BINARY: &[(&[u8], &str, &str)] = &[
    (b"\x89TSS", "a .tss graph", "unpack it if need be, and use it as it is"),
    (b"7z\xBC\xAF", "a 7z archive", UNPACK),
    (b"Rar!\x1A", "a RAR archive", UNPACK),
    (b"\x04\x22\x4D\x18", "compressed with LZ4", UNPACK),
    (b"\x1F\x9D", "compressed with compress", UNPACK),
    (b"%PDF-", "a PDF document", EXPORT),
    (b"MATLAB 5.0 MAT", "a MATLAB file", EXPORT),
    (b"\x89HDF", "an HDF5 file", EXPORT),
    (b"FEA1", "a Feather file of version 1", "write it as version 2, or as Parquet"),
    (b"SQLite format 3", "a SQLite database", EXPORT),
];

pub(super) fn refuse_binary(file: &str, head: &[u8]) -> Result<()> {
    match BINARY.iter().find(|(magic, ..)| head.starts_with(magic)) {
        Some((_, what, remedy)) => Err(Error::input(file, None, format!("this is {what}"), *remedy)),
        None => Ok(()),
    }
}

/// `first` is the first line that is no comment.
pub(super) fn refuse_text(text: &Text, first: &[u8], ending: &str) -> Result<()> {
    let starts = |start: &str| starts_with_ignoring_case(first, start);
    let is = |line: &str| first.eq_ignore_ascii_case(line.as_bytes());
    let first_word = words(first).next().unwrap_or_default();
    let bare_first = |word: &str| first_word.eq_ignore_ascii_case(word.as_bytes());
    let opens_block = || {
        first.contains(&b'{') && !first.contains(&b':') && !first.ends_with(b"{}")
            || lines(text.sample()).nth(1) == Some(b"{")
    };
    let (what, remedy) = if starts("<!doctype html") || starts("<html") {
        ("a web page", "download the file itself, not the page that shows it")
    } else if starts("version https://git-lfs") {
        ("a Git LFS pointer", "fetch the file itself with git lfs pull")
    } else if starts("<?xml") || starts("<!--") {
        ("XML, but neither GraphML nor GEXF", EXPORT)
    } else if matches!(first, [b'{' | b'['] | [b'{' | b'[', b'"' | b'\'' | b'{' | b'[' | b' ', ..])
        || (first.starts_with(b"[") && first.contains(&b',') && first_word.iter().any(u8::is_ascii_digit))
        || (first.starts_with(b"(")
            && first.contains(&b',')
            && !first_word.contains(&b')')
            && first.contains(&b')'))
    {
        ("a program's own notation, and not JSON", "export the edges as CSV")
    } else if (["digraph", "graph", "strict"].into_iter().any(bare_first)
        || starts("digraph{")
        || starts("graph{"))
        && opens_block()
    {
        ("a Graphviz file", EXPORT)
    } else if is("AdjacencyGraph") || is("WeightedAdjacencyGraph") {
        ("Ligra's format of offsets and targets, which cannot be read", EXPORT)
    } else if ending == "dl" || is_ucinet(text, first) {
        (
            "in UCINET's DL format, which cannot be read",
            "export the graph from UCINET as Pajek, or as an edge list",
        )
    } else if starts("nodedef>") || is("leda.graph") || starts("(tlp ") || starts("33d32945 stp file,") {
        ("in a graph format that cannot be read", EXPORT)
    } else if first.starts_with(b"<") && first.ends_with(b" .") {
        ("RDF", "export the subject and the object of the wanted triples as CSV")
    } else if matches!(ending, "tgf" | "lgl" | "g6" | "s6" | "gdf" | "vna") {
        ("in a graph format that cannot be read", EXPORT)
    } else {
        return Ok(());
    };
    Err(Error::input(text.name(), None, format!("this is {what}"), remedy))
}

/// Whether the first word is `dl`, and its settings are followed by a line such as `data:`.
fn is_ucinet(text: &Text, first: &[u8]) -> bool {
    let word = first.split(|byte| b" \t,".contains(byte)).next().unwrap_or_default();
    let is_keyword =
        |line: &[u8]| line.contains(&b'=') || starts_with_ignoring_case(line.trim_ascii(), "data:");
    word.eq_ignore_ascii_case(b"dl") && lines(text.sample()).take(5).any(is_keyword)
}
