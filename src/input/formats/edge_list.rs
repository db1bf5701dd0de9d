//! Edge lists: one edge a row, as SNAP, KONECT, NetworkX, Gephi and spreadsheets write them.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::{Emitter, Shape, Tally, check_node_count};
use crate::input::integers::{IntegerLines, Prefix};
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::report::Declared;
use crate::input::table::{
    BLANKS, Counts, Dialect, Field, Layout, Preamble, Row, Rows, Sample, Speller, Table, WeightField,
    before_dictionary, is_number, is_numbers, list_items, shown,
};
use crate::label::Key;
use crate::weight::Weight;

/// `part` says that the table was found among others in a folder or an archive.
pub(super) fn read(mut table: Table, part: bool, job: &mut Job) -> Result<()> {
    let layout = Layout::sniff(&mut table, part, job)?;
    let mut preamble = layout.preamble;
    preamble.directed |= table.directed == Some(true);
    preamble.shape.undirected |= table.directed == Some(false);
    let counts = layout.counts;
    if let Some(Counts::Certain { nodes, .. }) = counts {
        check_node_count(&table.text, nodes)?;
    }
    if preamble.directed {
        job.note_directions();
    }
    if preamble.shape.bipartite {
        job.report.detect("bipartite: the labels of the two sides begin with L and R");
    }
    if layout.list_separator.is_some() {
        job.report.detect("each target is a list of neighbours");
    }
    let file = table.text.name().to_owned();
    let reader = RowReader {
        file: &file,
        layout: &layout,
        strict: job.options.columns.is_none() && table.typed.is_none(),
        dense: table.names.is_some(),
        first_recurs: AtomicBool::new(layout.lone_row.is_none()),
    };
    let plan = RowPlan {
        dialect: layout.dialect,
        spelling: layout.spelling,
        shape: Shape { ranged: preamble.shape.ranged || counts.is_some(), ..preamble.shape },
        fast: integer_lines(&layout, &table.text),
    };
    let read =
        read_rows(&mut table.text, job, &plan, |row, speller, emitter| reader.read(row, speller, emitter));
    let mut tally = read.map_err(|error| table.in_rows(error))?;
    if let Some((line, labels)) =
        layout.lone_row.as_ref().filter(|_| !reader.first_recurs.load(Ordering::Relaxed))
    {
        let [source, target] = labels.each_ref().map(|label| shown(label));
        job.report.warn(format!(
            "{file}, line {line}: {source} and {target} are in no other row, but were taken as an edge; pass --header yes if they are a header"
        ));
    }
    match counts {
        Some(Counts::Certain { nodes, edges }) => {
            job.report.detect("counts above the edges");
            (preamble.numbered, preamble.edges) = (Some([nodes; 2]), edges.or(Some(tally.edges.max(1))));
        }
        Some(Counts::Possible { nodes, edges, line }) => {
            if first_row_is_counts(job, &file, line, [nodes, edges], tally) {
                preamble.numbered = Some([nodes; 2]);
            } else if layout.weight.is_some() {
                return Weight::read(b"", b'.', &file, line).map(drop);
            } else {
                job.report.show_first([nodes.into(), edges.into()]);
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

/// The lines that the fast path can take.
fn integer_lines(layout: &Layout, text: &Text) -> Option<IntegerLines> {
    let (skipped, plain) =
        (layout.columns[0], layout.type_column.is_none() && layout.list_separator.is_none());
    let weight = match layout.weight {
        None => None,
        Some(WeightField::Column(column, decimals)) if column == skipped + 2 => Some(decimals.usual()),
        Some(_) => return None,
    };
    let prefixes = prefixes(layout, text);
    (plain && skipped <= 1 && layout.columns[1] == skipped + 1).then_some(IntegerLines {
        delimiter: layout.dialect.delimiter,
        indexed: skipped == 1,
        prefixes,
        weight,
        more_fields: (layout.header.is_none() && prefixes.is_none()) || layout.width > skipped + 2,
        ..IntegerLines::ANY
    })
}

/// The prefixes that most of the first rows have before a number, as in `user_7,item_12`.
fn prefixes(layout: &Layout, text: &Text) -> Option<[Prefix; 2]> {
    let of = |labels: [Option<&[u8]>; 2]| Some([Prefix::of(labels[0]?)?, Prefix::of(labels[1]?)?]);
    let rows = Sample::new(text, layout.dialect).rows;
    let mut found = rows.iter().map(|row| of(layout.columns.map(|column| Some(row.cell(column)))));
    let first = found.next()??;
    let usual = 2 * found.filter(|&other| other == Some(first)).count() >= rows.len();
    // Each of these needs a look at the labels of every row.
    let header = layout
        .header
        .as_ref()
        .and_then(|names| of(layout.columns.map(|column| names.get(column).map(String::as_bytes))));
    let watched = header == Some(first)
        || layout.lone_row.is_some()
        || layout.spelling.numeric
        || layout.counts.is_some()
        || layout.preamble.shape.ranged;
    (usual && !watched).then_some(first)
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
    /// Whether a row with more fields than the others is suspect.
    strict: bool,
    /// Whether every row is an edge, as a format with no empty lines has it.
    dense: bool,
    /// Whether a label of the layout's lone row has come again.
    first_recurs: AtomicBool,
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
        let layout = self.layout;
        let ends = layout.columns.map(|column| row.field(column));
        if !self.first_recurs.load(Ordering::Relaxed)
            && let Some((line, labels)) = &layout.lone_row
            && row.line != *line
            && ends.iter().any(|end| labels.iter().any(|label| label == end.bytes))
        {
            self.first_recurs.store(true, Ordering::Relaxed);
        }
        let source = speller.label(ends[0], row.line)?;
        let weight = layout.weight.as_ref().map_or(Ok(Weight::ONE), |field| field.read(row, self.file))?;
        let undirected = layout
            .type_column
            .is_some_and(|column| row.field(column).bytes.eq_ignore_ascii_case(b"undirected"));
        let Some(separator) = layout.list_separator else {
            return emitter.weighted_edge(
                source.key(),
                speller.label(ends[1], row.line)?.key(),
                weight,
                undirected,
            );
        };
        emitter.node(source.key())?;
        list_items(ends[1].bytes, separator).try_for_each(|item| {
            emitter.weighted_edge(
                source.key(),
                speller.label(Field::bare(item), row.line)?.key(),
                weight,
                undirected,
            )
        })
    }

    /// Decides about a row that is not plainly two labels.
    fn check(&self, row: &Row, speller: &mut Speller) -> Result<Verdict> {
        let Layout { columns, dialect, width, .. } = *self.layout;
        let fail = |cause: String, remedy: &str| Err(Error::input(self.file, Some(row.line), cause, remedy));
        if row.width() == 0 && !self.dense {
            if row.fields.is_empty() && self.resembles_edge(row.text.trim_ascii()) {
                speller.doubt_comment(row.text, row.line);
            }
            return Ok(Verdict::Skip);
        }
        let ends = columns.map(|column| row.field(column));
        let repeats = |names: &Vec<String>| {
            let cells = row
                .fields
                .iter()
                .map(|field| field.bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(field.bytes));
            // R's header has no name for the first column, and pandas' names can be an edge.
            let unnamed = usize::from(row.fields.len() < names.len() && names[0].is_empty());
            cells.take(row.width()).eq(names[unnamed..].iter().map(String::as_bytes))
                && !names.iter().all(|name| is_number(name.as_bytes()))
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
        let needed = if self.layout.list_separator.is_some() { &ends[..1] } else { &ends };
        if needed.iter().any(|end| end.bytes.is_empty() && !end.quoted) {
            if self.dense {
                let remedy = "correct or remove the row, or choose other columns with --columns";
                return fail("an endpoint is null, empty, or neither a number nor text".to_owned(), remedy);
            }
            if row.width() == 1 && !row.fields[0].quoted && Dialect::WORDS.is_comment(row.fields[0].bytes) {
                return Ok(Verdict::Skip);
            }
            let remedy = "correct or remove the row; if the columns were misjudged, pass --delimiter, --columns or --format";
            return fail(format!("{} does not have the two ids of an edge", shown(row.text)), remedy);
        }
        let found = before_dictionary(&row.fields[..row.width()]);
        // A surplus field before a weight moves it, or is the rest of one with a decimal comma.
        let moves_weight =
            matches!(self.layout.weight, Some(WeightField::Column(..))) && self.layout.header.is_some();
        if self.strict && found > width && (moves_weight || self.hides_separator(row, ends)) {
            let remedy =
                "put a field that holds the separator in quotes, or write the file with another separator";
            return fail(
                format!("{} has {found} fields, where {width} are expected", shown(row.text)),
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
        let data = matches!(next, [b'{' | b'[' | b'#', ..]);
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
