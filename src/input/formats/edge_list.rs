//! Edge lists: one edge a row, as SNAP, KONECT, NetworkX, Gephi and spreadsheets write them.

use super::words;
use crate::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::{Emitter, Shape, Tally, check_node_count};
use crate::input::integers::IntegerLines;
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::report::Declared;
use crate::input::table::{
    BLANKS, Counts, Dialect, Field, Layout, Row, Rows, Speller, count, is_number, is_numbers, shown,
};
use crate::label::Key;

/// What the comments of KONECT and SNAP files say.
#[derive(Default)]
struct Preamble {
    directed: bool,
    shape: Shape,
    /// The node count, for each side in KONECT, whose ids are from 1 to that count.
    numbered: Option<[u64; 2]>,
    nodes: Option<u64>,
    edges: Option<u64>,
}

impl Preamble {
    fn new(comments: &[String]) -> Preamble {
        let (mut preamble, mut konect) = (Preamble::default(), false);
        for comment in comments {
            let lower = comment.to_ascii_lowercase();
            let words: Vec<&[u8]> = words(lower.trim_start_matches(['#', '%']).as_bytes()).collect();
            match words[..] {
                [kind @ (b"sym" | b"asym" | b"bip"), ..] if comment.starts_with('%') && words.len() <= 3 => {
                    konect = true;
                    preamble.directed = kind == b"asym";
                    preamble.shape =
                        Shape { undirected: kind != b"asym", bipartite: kind == b"bip", ranged: true };
                }
                [edges, left, right] if konect && count(edges).is_some() => {
                    preamble.edges = count(edges);
                    preamble.numbered = count(left).zip(count(right)).map(<[u64; 2]>::from);
                }
                [b"nodes:", nodes, b"edges:", edges, ..] => {
                    (preamble.nodes, preamble.edges) = (count(nodes), count(edges))
                }
                [b"directed", b"graph", ..] => preamble.directed = true,
                _ => {}
            }
        }
        preamble
    }
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    let layout = Layout::sniff(text, job.options, &mut job.report)?;
    let mut preamble = Preamble::new(&layout.preamble);
    let counts = layout.counts;
    if let Some(Counts::Certain { nodes, .. }) = counts {
        check_node_count(text, nodes)?;
    }
    if preamble.directed {
        job.note_directions();
    }
    if preamble.shape.bipartite {
        job.report.detect("bipartite: the labels of the two sides begin with L and R");
    }
    let file = text.name().to_owned();
    let type_column = layout.type_column.filter(|_| job.options.directed);
    let reader =
        RowReader { file: &file, layout: &layout, type_column, strict: job.options.columns.is_none() };
    let fast = IntegerLines {
        delimiter: layout.dialect.delimiter,
        more_fields: layout.header.is_none() || layout.width > 2,
        ..IntegerLines::ANY
    };
    let plan = RowPlan {
        dialect: layout.dialect,
        spelling: layout.spelling,
        shape: Shape { ranged: preamble.shape.ranged || counts.is_some(), ..preamble.shape },
        fast: (layout.columns == [0, 1] && type_column.is_none()).then_some(fast),
    };
    let mut tally = read_rows(text, job, &plan, |row, speller, emitter| reader.read(row, speller, emitter))?;
    match counts {
        Some(Counts::Certain { nodes, edges }) => {
            job.report.detect("counts above the edges");
            (preamble.numbered, preamble.edges) = (Some([nodes; 2]), edges.or(Some(tally.edges.max(1))));
        }
        Some(Counts::Possible { nodes, edges, line }) => {
            if first_row_is_counts(job, &file, line, [nodes, edges], tally) {
                preamble.numbered = Some([nodes; 2]);
            } else {
                let mut emitter = Emitter::new(job.sinks[0], job.options.directed, preamble.shape);
                emitter.edge(Key::Number(nodes), Key::Number(edges))?;
                tally = tally.merge(emitter.finish()?);
                job.edges += 1;
            }
        }
        None => {}
    }
    declare(job, file, &preamble, tally)
}

/// Whether the rest of the file bears out `n m` so well that chance is no explanation.
fn first_row_is_counts(job: &mut Job, file: &str, line: u64, [nodes, edges]: [u64; 2], rest: Tally) -> bool {
    let fits = rest.numbering(nodes).is_some();
    let sure = edges >= 32 || (edges > nodes && edges >= 4);
    let (taken, doubt) = if fits && sure && (rest.edges == edges || rest.edges == edges.saturating_mul(2)) {
        (true, "was taken as the counts of nodes and edges; pass --header no if it is an edge")
    } else if fits && (rest.edges == edges || (sure && edges > nodes && rest.high + 1 >= nodes)) {
        (false, "was taken as an edge; pass --header yes if it is the counts of nodes and edges")
    } else {
        return false;
    };
    job.report.warn(format!("{file}, line {line}: \"{nodes} {edges}\" {doubt}"));
    taken
}

/// Adds the declared nodes, and leaves the declared counts to be checked against the graph.
fn declare(job: &mut Job, file: String, preamble: &Preamble, tally: Tally) -> Result<()> {
    let mut nodes = preamble.nodes;
    if let Some([left, right]) = preamble.numbered {
        let bipartite = preamble.shape.bipartite;
        nodes = Some(if bipartite { left.saturating_add(right) } else { left.max(right) });
        match tally.numbering(left.max(right)) {
            Some(ids) if !bipartite => job.declare_nodes(&file, ids, None, tally.edges)?,
            Some(ids) if *ids.start() == 1 => {
                job.declare_nodes(&file, 1..=left, Some(0), tally.edges)?;
                job.declare_nodes(&file, 1..=right, Some(1), tally.edges)?;
            }
            _ => {}
        }
    }
    let edges = preamble.edges.filter(|&edges| edges != tally.edges);
    job.report.declare(Declared { file, nodes, edges, rows: tally.edges });
    Ok(())
}

struct RowReader<'a> {
    file: &'a str,
    layout: &'a Layout,
    type_column: Option<usize>,
    /// Whether a row with more fields than the others is suspect.
    strict: bool,
}

impl RowReader<'_> {
    #[inline]
    fn read(&self, row: &Row, speller: &mut Speller, emitter: &mut Emitter) -> Result<()> {
        let layout = self.layout;
        let (source, target) = (row.field(layout.columns[0]), row.field(layout.columns[1]));
        let usual = |field: Field| field.plain.is_some_and(|text| !text.is_empty());
        if !(usual(source) && usual(target) && row.fields.len() <= layout.width && row.broken.is_none())
            || layout.spelling.numeric
            || layout.header.as_ref().is_some_and(|names| {
                names.get(layout.columns[0]).is_some_and(|name| name.as_bytes() == source.bytes)
            })
        {
            match self.check(row, speller)? {
                Verdict::Edge => {}
                Verdict::Skip => return Ok(()),
                Verdict::Words => {
                    let mut words = Row::default();
                    Rows::new(self.file, row.text, row.line, Dialect::WORDS).next(&mut words)?;
                    return self.emit(&words, speller, emitter);
                }
            }
        }
        self.emit(row, speller, emitter)
    }

    #[inline]
    fn emit(&self, row: &Row, speller: &mut Speller, emitter: &mut Emitter) -> Result<()> {
        let source = speller.label(row.field(self.layout.columns[0]), row.line)?;
        let target = speller.label(row.field(self.layout.columns[1]), row.line)?;
        let kind = self.type_column.map(|column| row.field(column).bytes);
        emitter.marked_edge(
            source.key(),
            target.key(),
            kind.is_some_and(|kind| kind.eq_ignore_ascii_case(b"undirected")),
        )
    }

    /// Decides about a row that is not plainly two labels.
    fn check(&self, row: &Row, speller: &mut Speller) -> Result<Verdict> {
        let Layout { columns, dialect, width, .. } = *self.layout;
        let fail = |cause: String, remedy: &str| Err(Error::input(self.file, Some(row.line), cause, remedy));
        if row.width() == 0 {
            if row.fields.is_empty() && self.resembles_edge(row.text.trim_ascii()) {
                speller.doubt_comment(row.text, row.line);
            }
            return Ok(Verdict::Skip);
        }
        let ends = columns.map(|column| row.field(column));
        let repeats = |names: &Vec<String>| {
            columns.iter().zip(ends).all(|(&column, end)| {
                let bytes = end.bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(end.bytes);
                names.get(column).is_some_and(|name| name.as_bytes() == bytes)
            })
        };
        // Files joined end to end repeat their header.
        if ends[0].quoted == ends[1].quoted && self.layout.header.as_ref().is_some_and(repeats) {
            return Ok(Verdict::Skip);
        }
        let spaced =
            || !ends[0].bytes.is_empty() && ends.iter().any(|end| !end.quoted && is_numbers(end.bytes));
        if dialect.delimiter == b'\t' && columns == [0, 1] && self.layout.spelling.numeric && spaced() {
            return Ok(Verdict::Words);
        }
        row.check_quotes(self.file, columns[0].max(columns[1]))?;
        if ends.iter().any(|end| end.bytes.is_empty() && !end.quoted) {
            if row.width() == 1 && !row.fields[0].quoted && Dialect::WORDS.is_comment(row.fields[0].bytes) {
                return Ok(Verdict::Skip);
            }
            let remedy = "correct or remove the row; if the columns were misjudged, pass --delimiter, --columns or --format";
            return fail(format!("{} does not have the two ids of an edge", shown(row.text)), remedy);
        }
        if self.strict && row.width() > width && self.hides_separator(row, ends) {
            let remedy =
                "put a label that holds the separator in quotes, or pass --delimiter, --columns or --format";
            return fail(
                format!("{} has {} fields, where {width} are expected", shown(row.text), row.width()),
                remedy,
            );
        }
        Ok(Verdict::Edge)
    }

    /// Whether the surplus fields of a row could come from a separator inside a label.
    fn hides_separator(&self, row: &Row, ends: [Field; 2]) -> bool {
        let Layout { columns, dialect, width, .. } = *self.layout;
        let numbers = ends.iter().all(|end| is_number(end.bytes));
        let next = row.field(columns[0].max(columns[1]) + 1).bytes;
        let data = matches!(next, [b'{' | b'[' | b'#', ..])
            || row.fields.iter().skip(2).any(|field| field.bytes.starts_with(b"{"));
        match self.layout.header {
            _ if data || (numbers && width > 2) => false,
            Some(_) => !is_number(next) || (numbers && dialect.delimiter != BLANKS),
            None => !(numbers || is_number(next) || dialect.delimiter == b'\t'),
        }
    }

    /// Whether a comment in a file of names could be an edge whose first label begins with its mark.
    fn resembles_edge(&self, comment: &[u8]) -> bool {
        let delimiter = self.layout.dialect.delimiter;
        let separates = |byte: &u8| *byte == delimiter || (delimiter == BLANKS && *byte == b'\t');
        !self.layout.spelling.numeric
            && matches!(comment, [b'#' | b'%', next, ..] if *next > b'/')
            && comment.split(separates).count() == self.layout.width
    }
}

enum Verdict {
    Edge,
    Skip,
    /// The row has spaces where the file has tabs.
    Words,
}
