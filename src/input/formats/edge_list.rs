//! Edge lists: one edge a row, as SNAP, KONECT, NetworkX, Gephi and spreadsheets write them.

use std::sync::atomic::{AtomicBool, Ordering};

use super::edge_rows::RowReader;
use crate::basics::error::Result;
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::{Emitter, Shape, Tally, check_node_count};
use crate::input::integers::{IntegerLines, LineForm, Prefix};
use crate::input::names::NameLines;
use crate::input::parallel::{IntegerCells, RowPlan, read_rows};
use crate::input::report::Declared;
use crate::input::table::{Counts, Layout, Preamble, Sample, Table, WeightField, shown};

/// `part` says that the table was found among others in a folder or an archive.
pub(super) fn read(mut table: Table, part: bool, job: &mut Job) -> Result<()> {
    let layout = table.lay_out(part, job)?;
    let (mut preamble, counts) = (layout.preamble, layout.counts);
    let file = table.rows.name().to_owned();
    if let (Some(Counts::Certain { nodes, .. }), Some(text)) = (counts, table.rows.text()) {
        check_node_count(text, nodes)?;
    }
    describe(&file, &layout, job);
    let reader = RowReader {
        file: &file,
        layout: &layout,
        strict: job.options.columns.is_none() && table.facts.typed.is_none(),
        dense: table.facts.names.is_some(),
        typed: table.facts.typed.is_some(),
        first_recurs: AtomicBool::new(layout.lone_row.is_none()),
        has_nodes: AtomicBool::new(false),
    };
    let is_plain = layout.direction.is_none() && layout.list_separator.is_none();
    let text = table.rows.text().filter(|_| is_plain);
    let fast = text.and_then(|text| integer_lines(&layout, text));
    let has_prefixes = fast.is_some_and(|fast| fast.prefixes.is_some());
    let plan = RowPlan {
        dialect: layout.dialect,
        spelling: layout.spelling,
        shape: Shape {
            ranged: preamble.shape.ranged || counts.is_some(),
            // A column of directions overrides the file's.
            undirected: preamble.shape.undirected && layout.direction.is_none(),
            ..preamble.shape
        },
        fast,
        fast_names: text.filter(|_| !has_prefixes).and_then(|_| name_lines(&layout)),
        fast_cells: integer_cells(&layout).filter(|_| is_plain),
    };
    let read =
        read_rows(&mut *table.rows, job, &plan, |row, speller, emitter| reader.read(row, speller, emitter));
    let mut tally = read.map_err(|error| table.in_rows(error))?;
    if reader.has_nodes.load(Ordering::Relaxed) {
        job.report.more_nodes = true;
        job.report.detect("a row with no second endpoint is a node");
    }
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

/// Reports what the comments and the cells say about the whole table.
fn describe(file: &str, layout: &Layout, job: &mut Job) {
    if layout.preamble.directed {
        job.note_directions(file);
    }
    if layout.preamble.shape.bipartite {
        job.report.detect("bipartite: the labels of the two sides begin with L and R");
    }
    if layout.preamble.dynamic {
        let what = "in this dynamic network a row with -1 removes an edge, but every row was read as an edge";
        job.report.warn(format!("{file}: {what}; keep only the rows of the edges that exist at one time"));
    }
    if layout.list_separator.is_some() {
        job.report.detect("each target is a list of neighbours");
    }
}

/// The typed rows that the fast path can take.
fn integer_cells(layout: &Layout) -> Option<IntegerCells> {
    let weight = match layout.weight {
        None => None,
        Some(WeightField::Column(column, _)) => Some(column),
        Some(WeightField::Attribute(_)) => return None,
    };
    Some(IntegerCells { ends: layout.columns, weight })
}

/// The form of the lines, if the ids stand side by side and any weight follows them.
fn line_form(layout: &Layout) -> Option<LineForm> {
    let [source, target] = layout.columns;
    let weight = match layout.weight {
        None => None,
        Some(WeightField::Column(column, decimals)) if column == target + 1 => Some(decimals.usual()),
        Some(_) => return None,
    };
    let more_fields = layout.width > target + 1;
    (target == source + 1).then_some(LineForm { delimiter: layout.dialect.delimiter, weight, more_fields })
}

/// The lines that the fast path for integers can take.
fn integer_lines(layout: &Layout, text: &Text) -> Option<IntegerLines> {
    let mut form = line_form(layout).filter(|_| layout.columns[0] <= 1)?;
    let prefixes = prefixes(layout, text);
    form.more_fields |= layout.header.is_none() && prefixes.is_none();
    Some(IntegerLines { form, indexed: layout.columns[0] == 1, prefixes, ..IntegerLines::ANY })
}

/// The lines that the fast path for names can take.
fn name_lines(layout: &Layout) -> Option<NameLines> {
    // Each of these needs a look at the labels of every row.
    if layout.columns[0] > 0 || layout.spelling.numeric || layout.lone_row.is_some() {
        return None;
    }
    // A surplus field could come from a separator inside a name, so the tokenizer counts them.
    let form = LineForm { more_fields: false, ..line_form(layout)? };
    let heading = layout.header.as_ref().and_then(|names| names.first().cloned());
    (layout.width == 2 + usize::from(form.weight.is_some())).then_some(NameLines { form, heading })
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
    let (taken, doubt) = if sure && (rest.edges == edges || (fits && rest.edges == edges.saturating_mul(2))) {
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
