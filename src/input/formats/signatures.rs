//! How the text formats are recognised: by a mark of their own, or by the shape of their first rows.

use super::{adjacency, starts_with_ignoring_case, words};
use crate::input::bytes::{Text, lines};
use crate::input::table::{Sample, SampleRow, count, is_number, whole_number};

/// The start of a text.
pub(super) struct Glance<'a> {
    /// The first rows, split at blanks.
    pub words: &'a Sample<'a>,
    /// The first line that is no comment.
    pub first: &'a [u8],
    /// Whether the file's name has an ending of the format.
    pub named: bool,
}

/// The lines of the sample that are neither empty nor comments.
pub(super) fn content<'t>(text: &'t Text) -> impl Iterator<Item = &'t [u8]> {
    lines(text.sample()).map(<[u8]>::trim_ascii).filter(|line| !matches!(line, [] | [b'#' | b'%', ..]))
}

/// The name of the first element that is the root of a graph format.
pub(super) fn xml_root<'t>(text: &'t Text) -> Option<&'t [u8]> {
    let window = text.window().trim_ascii_start();
    let tags = window.split(|&byte| byte == b'<').skip(1).filter(|_| window.starts_with(b"<"));
    let mut names = tags.filter_map(|tag| {
        words(tag.split(|&byte| byte == b'>').next()?).next()?.rsplit(|&byte| byte == b':').next()
    });
    names.find(|name| matches!(*name, b"graphml" | b"gexf"))
}

/// Matrix Market's first line.
pub(super) fn has_banner(text: &Text) -> bool {
    lines(text.sample()).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()).take(3).any(|line| {
        let marks = line.iter().take_while(|byte| b"% ".contains(byte)).count();
        starts_with_ignoring_case(
            &line[marks..],
            if marks > 0 { "matrixmarket" } else { "matrixmarket matrix " },
        )
    })
}

/// Pajek's first section.
pub(super) fn has_vertices_line(text: &Text) -> bool {
    content(text).take(20).any(|line| starts_with_ignoring_case(line, "*vertices"))
}

/// Whether the text opens an object, or an array that is not a label such as `[1]`.
pub(super) fn is_json(text: &Text) -> bool {
    let Some((first, rest)) = text.window().trim_ascii_start().split_first() else { return false };
    match (first, rest.trim_ascii_start()) {
        (b'{', [b'"', ..]) | (b'[', [b'"' | b'{' | b'[' | b']', ..]) => true,
        (b'[', rest @ [b'0'..=b'9', ..]) => {
            let after = &rest[rest.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
            after.starts_with(b",") || after.trim_ascii() == b"]"
        }
        _ => false,
    }
}

/// GML has `graph [` after nothing but keys with their values.
pub(super) fn is_gml(text: &Text) -> bool {
    let content =
        lines(text.window()).map(<[u8]>::trim_ascii).filter(|line| !matches!(line, [] | [b'#', ..]));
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

pub(super) fn could_be_gml(glance: &Glance) -> bool {
    glance.named && words(glance.first).next().is_some_and(|word| !is_number(word))
}

pub(super) fn could_be_lists(glance: &Glance) -> bool {
    glance.named
        || glance.words.preamble.iter().any(|line| line.starts_with(b"# GMT "))
        || adjacency::is_multiline(glance.words)
        || has_marked_lists(&glance.words.rows)
}

pub(super) fn numbers(row: &SampleRow) -> Option<Vec<u64>> {
    row.cells().map(count).collect()
}

/// Whether the first row is `rows columns entries`, as in Matrix Market without its banner.
pub(super) fn has_size_line(&Glance { words: sample, named, .. }: &Glance) -> bool {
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
pub(super) fn widths(rows: &[SampleRow]) -> Vec<usize> {
    let mut widths: Vec<usize> = rows.iter().map(SampleRow::width).collect();
    widths.sort_unstable();
    widths.dedup();
    widths
}

/// Whether the rows are a METIS header and lists. Under a METIS name only a plain edge list is not.
pub(super) fn could_be_metis(&Glance { words: sample, named, .. }: &Glance) -> bool {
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
