//! What stands above an edge list besides a header: comments that describe it, and counts.

use std::collections::HashSet;

use super::headings::{Pairing, named_pair, squash};
use super::number::count;
use super::rows::{BLANKS, Dialect, Row, Rows};
use super::sample::{Sample, SampleRow};
use crate::basics::label::plain_decimal;
use crate::input::emit::Shape;

/// What the comments of KONECT and SNAP files say.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::input) struct Preamble {
    /// KONECT has the endpoints first, then a weight, then a time.
    pub konect: bool,
    /// In such a KONECT network, a row with the weight −1 removes its edge.
    pub dynamic: bool,
    pub directed: bool,
    pub shape: Shape,
    /// The node count, for each side in KONECT, whose ids are from 1 to that count.
    pub numbered: Option<[u64; 2]>,
    pub nodes: Option<u64>,
    pub edges: Option<u64>,
}

impl Preamble {
    pub(super) fn new(comments: &[&[u8]]) -> Preamble {
        let mut preamble = Preamble::default();
        for comment in comments {
            let lower = unmarked(comment).to_ascii_lowercase();
            let words: Vec<&[u8]> =
                lower.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
            match words[..] {
                [kind @ (b"sym" | b"asym" | b"bip"), ..] if comment.starts_with(b"%") && words.len() <= 3 => {
                    (preamble.konect, preamble.directed) = (true, kind == b"asym");
                    preamble.dynamic = words.contains(&&b"dynamic"[..]);
                    preamble.shape =
                        Shape { undirected: kind != b"asym", bipartite: kind == b"bip", ranged: true };
                }
                [edges, left, right] if preamble.konect && count(edges).is_some() => {
                    preamble.edges = count(edges);
                    preamble.numbered = count(left).zip(count(right)).map(<[u64; 2]>::from);
                }
                [b"nodes:", nodes, b"edges:", edges, ..] => {
                    (preamble.nodes, preamble.edges) = (count(nodes), count(edges))
                }
                [b"directed", b"graph" | b"graph:", ..] => preamble.directed = true,
                [b"undirected", b"graph" | b"graph:", ..] => preamble.shape.undirected = true,
                _ => {}
            }
        }
        preamble
    }
}

fn unmarked(comment: &[u8]) -> &[u8] {
    &comment[comment.iter().take_while(|byte| b"#%/ \t".contains(byte)).count()..]
}

/// Names in a comment above the rows, such as `# weight, source, target`, and that comment.
pub(super) fn commented_names<'a>(sample: &Sample<'a>, dialect: Dialect) -> Option<(Vec<String>, &'a [u8])> {
    let first = sample.rows.first()?;
    if named_pair(&first.names()).is_some_and(|(_, pairing)| pairing == Pairing::Roles) {
        return None;
    }
    let names_in = |line: &[u8], delimiter: u8| {
        let mut row = Row::default();
        Rows::new("", line, 0, Dialect::new(delimiter)).next(&mut row).ok()?;
        let names: Vec<String> =
            row.fields.iter().map(|field| String::from_utf8_lossy(field.bytes).into_owned()).collect();
        let (columns, _) = named_pair(&names).filter(|_| names.len() == first.fields.len())?;
        // Prose such as `# links from to` does not move the columns.
        let lead = squash(&names[0]);
        let prose = ["links", "edges", "arcs"].contains(&&*lead) && columns != [0, 1];
        (!prose).then_some(names)
    };
    sample.preamble.iter().rev().take(3).find_map(|&comment| {
        let line = unmarked(comment);
        let after_colon = line.splitn(2, |&byte| byte == b':').last()?;
        let mut readings = [after_colon, line].into_iter();
        let names = readings
            .find_map(|line| [dialect.delimiter, b',', BLANKS].iter().find_map(|&at| names_in(line, at)));
        names.map(|names| (names, comment))
    })
}

/// Counts of nodes and edges at the top of an edge list.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) enum Counts {
    /// Each on a line of its own.
    Certain { nodes: u64, edges: Option<u64> },
    /// A first row `n m`, which is an edge unless the rest of the file bears the counts out.
    Possible { nodes: u64, edges: u64, line: u64 },
}

impl Counts {
    /// The node count, and perhaps the edge count, on lines of their own.
    pub(super) fn certain(rows: &[SampleRow]) -> Option<Counts> {
        let alone = |index: usize| {
            rows.get(index).filter(|row| row.fields.len() == 1).and_then(|row| count(row.cell(0)))
        };
        let (nodes, edges) = (alone(0)?, alone(1));
        let rest = &rows[1 + usize::from(edges.is_some())..];
        // One lone number is more likely half an edge, unless every id stays within it.
        let paired = rest.first().map_or(edges == Some(0), |row| row.fields.len() > 1);
        (paired && (edges.is_some() || all_within(rest, nodes))).then_some(Counts::Certain { nodes, edges })
    }

    /// `whole` says that `rows` are all the rows.
    pub(super) fn possible(rows: &[SampleRow], whole: bool) -> Option<Counts> {
        let (first, rest) =
            rows.split_first().filter(|(first, rest)| first.fields.len() == 2 && !rest.is_empty())?;
        let (nodes, edges) = (plain_decimal(first.cell(0))?, plain_decimal(first.cell(1))?);
        // Ids need not count the nodes, but they cannot outnumber them.
        let ids: HashSet<&[u8]> = rest.iter().flat_map(|row| [row.cell(0), row.cell(1)]).collect();
        let counted = ids.len() as u64 <= nodes
            && if whole { rest.len() as u64 == edges } else { (rest.len() as u64) < edges };
        (counted || all_within(rest, nodes)).then_some(Counts::Possible { nodes, edges, line: first.line })
    }

    /// The rows that they take.
    pub(super) fn rows(self) -> usize {
        1 + usize::from(matches!(self, Counts::Certain { edges: Some(_), .. }))
    }
}

fn all_within(rows: &[SampleRow], nodes: u64) -> bool {
    rows.iter()
        .flat_map(|row| [row.cell(0), row.cell(1)])
        .all(|id| plain_decimal(id).is_some_and(|id| id <= nodes))
}
