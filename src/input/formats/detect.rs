//! Tells the formats apart: by content where a format marks itself, else by the name's ending,
//! else by the shape of the first rows.

use std::collections::HashSet;

use super::{adjacency, foreign, matrix, starts_with_ignoring_case, tagged, words};
use crate::error::{Error, Result};
use crate::input::bytes::{FileName, Member, Text, lines};
use crate::input::table::{
    Dialect, Sample, SampleRow, count, is_number, sniff_delimiter, stated_delimiter, whole_number,
};
use crate::input::{Format, ReadOptions};

/// The format of a table that is not text, by its first bytes.
pub(super) fn binary_format(member: &Member, head: &[u8]) -> Option<Format> {
    match head {
        // `PAR1` is also a gene, so the Thrift bytes after it count too.
        [b'P', b'A', b'R', b'1' | b'E', next, ..] if *next < b' ' && !next.is_ascii_whitespace() => {
            Some(Format::Parquet)
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] | [0xFF, 0xFF, 0xFF, 0xFF, ..] => Some(Format::Arrow),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Some(Format::Npy),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Some(Format::Workbook),
        [b'P', b'K', 3, 4, ..] if member.file_name.ending() != "zip" => Some(Format::Workbook),
        _ => member.office.then_some(Format::Workbook),
    }
}

/// Whether the text opens an object, or an array that is not a label such as `[1]`.
pub(super) fn is_json(text: &[u8]) -> bool {
    let Some((first, rest)) = text.trim_ascii_start().split_first() else { return false };
    match (first, rest.trim_ascii_start()) {
        (b'{', [b'"', ..]) | (b'[', [b'"' | b'{' | b'[' | b']', ..]) => true,
        (b'[', rest @ [b'0'..=b'9', ..]) => {
            let after = &rest[rest.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
            after.starts_with(b",") || after.trim_ascii() == b"]"
        }
        _ => false,
    }
}

pub(super) fn format(text: &Text, name: &FileName, options: &ReadOptions) -> Result<Format> {
    if stated_delimiter(text).is_some() {
        return Ok(Format::EdgeList);
    }
    let all = lines(text.sample()).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let content = all.clone().filter(|line| !matches!(line, [b'#' | b'%', ..]));
    // A file on one line has no whole line in its sample.
    let first = content.clone().next().unwrap_or(&text.window()[text.sample().len()..]).trim_ascii();
    let banner = |line: &[u8]| {
        let marks = line.iter().take_while(|byte| b"% ".contains(byte)).count();
        starts_with_ignoring_case(
            &line[marks..],
            if marks > 0 { "matrixmarket" } else { "matrixmarket matrix " },
        )
    };
    if all.clone().take(3).any(banner) {
        return Ok(Format::MatrixMarket);
    }
    if is_json(text.window()) {
        return Ok(Format::Json);
    }
    if is_gml(text.window()) {
        return Ok(Format::Gml);
    }
    if content.clone().take(20).any(|line| starts_with_ignoring_case(line, "*vertices")) {
        return Ok(Format::Pajek);
    }
    foreign::refuse_text(text, first, name.ending())?;
    if options.columns.is_some() || options.header.is_some() {
        return Ok(Format::EdgeList);
    }
    let delimiter = options.delimiter.map_or_else(|| sniff_delimiter(text), |delimiter| Ok(delimiter.0));
    if let Ok(delimiter) = delimiter
        && matrix::is_matrix(&Sample::new(text, Dialect::new(delimiter)), text.name())?
    {
        return Ok(Format::Matrix);
    }
    let sample = Sample::new(text, Dialect::WORDS);
    Ok(match name.ending() {
        "adjlist" | "adj" | "adjacency" => Format::AdjacencyList,
        "gml" if !is_number(words(first).next().unwrap_or(b"0")) => Format::Gml,
        "graphml" => Format::GraphMl,
        "mtx" | "mm" if has_size_line(&sample, true) => Format::MatrixMarket,
        "graph" | "metis" | "chaco" if could_be_metis(&sample, true) => Format::Metis,
        "col" | "clq" | "dimacs" | "gr" if first.first().is_some_and(u8::is_ascii_alphabetic) => {
            Format::Dimacs
        }
        _ if sample.preamble.iter().any(|line| line.starts_with(b"# GMT ")) => Format::AdjacencyList,
        _ if adjacency::is_multiline(&sample) => Format::AdjacencyList,
        _ if tagged::is_tagged(&sample) => Format::Tagged,
        _ if has_size_line(&sample, false) => Format::MatrixMarket,
        _ if could_be_metis(&sample, false) => Format::Metis,
        _ if has_marked_lists(&sample.rows) => Format::AdjacencyList,
        _ => by_shape(text, delimiter?)?,
    })
}

/// GML has `graph [` after nothing but keys with their values.
fn is_gml(window: &[u8]) -> bool {
    let content = lines(window).map(<[u8]>::trim_ascii).filter(|line| !matches!(line, [] | [b'#', ..]));
    let mut rest = content.take(20).skip_while(|line| {
        ["creator", "version", "comment"].iter().any(|key| starts_with_ignoring_case(line, key))
    });
    rest.next().filter(|line| starts_with_ignoring_case(line, "graph")).is_some_and(|line| {
        match line[5..].trim_ascii() {
            [] => rest.next().is_some_and(|line| line.starts_with(b"[")),
            after => after.starts_with(b"["),
        }
    })
}

fn numbers(row: &SampleRow) -> Option<Vec<u64>> {
    row.cells().map(count).collect()
}

/// Whether the first row is `rows columns entries`, as in Matrix Market without its banner.
fn has_size_line(sample: &Sample, named: bool) -> bool {
    let Some((first, rest)) = sample.rows.split_first() else { return false };
    let Some(&[rows, columns, entries]) = numbers(first).as_deref() else { return false };
    let within = |row: &SampleRow| {
        [rows, columns]
            .iter()
            .zip(0..)
            .all(|(&size, column)| whole_number(row.cell(column)).is_some_and(|id| (1..=size).contains(&id)))
    };
    let narrower = !rest.is_empty() && rest.iter().all(|row| row.fields.len() == 2);
    let counted = if sample.whole { rest.len() as u64 == entries } else { (rest.len() as u64) < entries };
    let square = rows == columns && (narrower || counted && entries > 2);
    if named { square || narrower || rest.iter().all(within) } else { square && rest.iter().all(within) }
}

/// The distinct numbers of fields in the rows, ascending.
fn widths(rows: &[SampleRow]) -> Vec<usize> {
    let mut widths: Vec<usize> = rows.iter().map(SampleRow::width).collect();
    widths.sort_unstable();
    widths.dedup();
    widths
}

/// Whether the rows are a METIS header and lists. Under a METIS name only a plain edge list is not.
fn could_be_metis(sample: &Sample, named: bool) -> bool {
    let Some((first, lists)) = sample.rows.split_first() else { return false };
    let header = numbers(first).filter(|header| (2..=4).contains(&header.len()));
    let (Some(header), true) = (header, lists.iter().all(|row| row.cells().all(is_number))) else {
        return false;
    };
    let (nodes, edges, code) = (header[0], header[1], header.get(2).copied().unwrap_or(0));
    if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&code) || lists.len() as u64 > nodes {
        return named && !matches!(widths(lists)[..], [] | [2..=usize::MAX]);
    }
    if lists.len() < 2 && !sample.whole {
        // A list is longer than the sample, as no row of an edge list is.
        return true;
    }
    let before = code / 100 + (code / 10 % 10) * header.get(3).copied().unwrap_or(1).clamp(1, 1 << 16);
    let ids = |row| SampleRow::cells(row).skip(before as usize).step_by(1 + code as usize % 10).map(count);
    let within = lists.iter().flat_map(ids).all(|id| id.is_some_and(|id| (1..=nodes).contains(&id)));
    let entries = lists.iter().flat_map(ids).count() as u64;
    let complete = within && sample.whole && entries == edges.saturating_mul(2);
    // PACE 2022 lists each arc once, under a header that ends in 0, and keeps its empty lines.
    let lined = lists
        .last()
        .is_some_and(|last| last.line - first.line <= nodes.saturating_add(lists.len() as u64 / 2));
    if header[2..] == [0] && within && sample.whole && entries == edges && lined && widths(lists) != [3] {
        return true;
    }
    // `n m` above m pairs, where m is not n, is an edge list under its counts.
    let pairs = widths(lists) == [2] && header.len() == 2;
    if named {
        let spaced = lists.iter().chain([first]).any(|row| row.gap);
        return if pairs {
            within && (nodes == edges || complete && spaced)
        } else {
            complete || widths(&sample.rows).len() > 1
        };
    }
    if sample.whole {
        let lists_of = |node: u64| lists.get(node as usize - 1).into_iter().flat_map(ids).flatten();
        let symmetric = || {
            (1..=nodes).all(|node| {
                lists_of(node).all(|other| other != node && lists_of(other).any(|back| back == node))
            })
        };
        return complete
            && if lists.len() as u64 == nodes {
                nodes > 2 && symmetric()
            } else {
                !pairs && widths(lists).len() > 1
            };
    }
    within && widths(lists).len() > 2
}

/// Whether the rows are like `1: 2 3`, or like `1 2,3`.
fn has_marked_lists(listed: &[SampleRow]) -> bool {
    let colon = |row: &SampleRow| {
        row.cell(0)
            .split_last()
            .is_some_and(|(&last, id)| last == b':' && !id.is_empty() && !id.contains(&b'{'))
    };
    let tabbed = |row: &SampleRow| {
        is_number(row.cell(0))
            && row.fields.len() <= 2
            && row.cell(1).split(|&byte| byte == b',').all(|id| id.is_empty() || count(id).is_some())
    };
    !listed.is_empty()
        && (listed.iter().all(colon)
            || listed.iter().all(tabbed) && listed.iter().any(|row| row.cell(1).contains(&b',')))
}

/// An edge list, unless the rows are ragged.
fn by_shape(text: &Text, delimiter: u8) -> Result<Format> {
    let fail = |cause: &str, remedy: &str| Err(Error::input(text.name(), None, cause, remedy));
    let sample = Sample::new(text, Dialect::new(delimiter));
    let rows = &sample.rows[..];
    let heads: HashSet<&[u8]> = rows.iter().map(|row| row.cell(0)).collect();
    let widths = widths(rows);
    let numeric = rows.iter().all(|row| numbers(row).is_some());
    // Counts, a title or R's header may be narrower than all the rest.
    let topped = rows.len() > 2 && rows[0].width() < rows[1].width() && self::widths(&rows[1..]).len() == 1;
    let counted = topped || rows.first().is_some_and(|row| row.fields.len() == 1) && widths.len() == 2;
    if heads.len() < rows.len() || widths.len() < 2 || widths.last() < Some(&3) || counted {
        return Ok(Format::EdgeList);
    }
    // Each node has one row. What follows the second field is then either weights or neighbours.
    let ends: HashSet<&[u8]> = rows.iter().flat_map(|row| row.cells().take(2)).collect();
    let extras = || rows.iter().flat_map(|row| row.cells().skip(2));
    let known = extras().filter(|extra| ends.contains(extra)).count();
    let distinct = rows.iter().all(|row| row.cells().collect::<HashSet<_>>().len() == row.fields.len());
    if widths.len() > 2 && widths.last() > Some(&4) && (numeric || known * 2 > extras().count()) {
        if 2 * rows.iter().filter(|row| row.filled() < row.fields.len()).count() > rows.len() {
            return fail(
                "most rows have empty cells, so they look like a matrix, but not like one that can be read",
                "keep one row and one column of names around plain numbers, or pass --format adjlist",
            );
        }
        Ok(Format::AdjacencyList)
    } else if (distinct && known * 2 > extras().count()) || (numeric && widths.last() > Some(&4)) {
        fail(
            "the rows differ in length, so they could be edges with weights or lists of neighbours",
            "say which, with --format edgelist or --format adjlist",
        )
    } else {
        Ok(Format::EdgeList)
    }
}
