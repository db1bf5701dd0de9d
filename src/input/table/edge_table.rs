//! Finds the layout of a table of edges, and keeps the tables of one graph in step.

use std::collections::HashSet;

use super::delimiter::sniff_delimiter;
use super::headings::{named_pair, squash};
use super::layout::{Clues, Layout};
use super::preamble::{Preamble, commented_names};
use super::rows::Dialect;
use super::sample::{Sample, SampleRow, numeric_share};
use super::source::Table;
use crate::basics::error::Result;
use crate::input::Job;
use crate::input::bytes::Text;

/// The first table of edges, with which the later files of a graph must agree.
#[derive(Debug)]
pub(in crate::input) struct EdgeTable {
    pub(super) file: String,
    pub(super) names: Vec<String>,
    pub(super) width: usize,
    pub(super) columns: [usize; 2],
    /// The endpoints in its first rows.
    pub labels: HashSet<String>,
}

impl EdgeTable {
    /// Whether the two have different headers, of which one names no endpoints.
    pub(super) fn is_unlike(&self, names: &[String]) -> bool {
        let headed = !names.is_empty() && !self.names.is_empty();
        headed && self.names != names && named_pair(names).and(named_pair(&self.names)).is_none()
    }

    /// Whether a table with other columns than this one's still has the same endpoints.
    pub(super) fn joins(&self, names: &[String]) -> bool {
        let ends =
            |names: &[String]| named_pair(names).map(|(pair, _)| pair.map(|column| squash(&names[column])));
        (names.is_empty() && self.names.is_empty())
            || ends(names).is_some_and(|found| Some(found) == ends(&self.names))
    }
}

impl Table<'_> {
    /// Infers the layout, reports it, and moves to the first edge. `part` says that the table was
    /// found among others in a folder or an archive.
    pub fn lay_out(&mut self, part: bool, job: &mut Job) -> Result<Layout> {
        let options = job.options;
        let mut dialect = self.dialect(options, sniff_delimiter)?;
        let (mut preamble, mut commented) = (Preamble::default(), None);
        if let Some(text) = self.rows.text() {
            let sample = Sample::new(text, dialect);
            preamble = Preamble::new(&sample.preamble);
            if let Some((names, comment)) =
                commented_names(&sample, dialect).filter(|_| options.header.is_none())
            {
                commented = Some(names);
                self.rows.skip(comment.as_ptr_range().end.addr() - text.sample().as_ptr().addr());
            }
        }
        self.rows.text().inspect(|text| allow_marked_labels(text, &mut dialect));
        let clues = Clues {
            file: self.rows.name(),
            dialect,
            facts: &self.facts,
            names: commented.or_else(|| self.facts.names.clone()),
            preamble,
            earlier: job.report.edge_table.as_ref(),
            part,
            options,
        };
        let (mut layout, findings) = Layout::infer(&self.rows.sample(dialect), &clues)?;
        findings.notes.into_iter().for_each(|note| job.report.detect(note));
        findings.warnings.into_iter().for_each(|warning| job.report.warn(warning));
        job.report.edge_table = job.report.edge_table.take().or(findings.table);
        self.rows.skip(layout.start);
        self.project(layout.used_columns())?;
        Ok(layout)
    }
}

/// `#` or `%` begins labels if it begins one in the second column, or if `%` begins a URL escape.
fn allow_marked_labels(text: &Text, dialect: &mut Dialect) {
    let marked_dialect = Dialect { hash_labels: true, percent_labels: true, ..*dialect };
    let rows = Sample::new(text, marked_dialect).rows;
    let marked = |mark: u8| {
        rows.iter().filter_map(|row| row.fields.get(1)).any(|field| {
            let mut rest = field.bytes.iter().skip_while(|&&byte| byte == mark);
            !field.quoted && field.bytes.first() == Some(&mark) && rest.next() > Some(&b'/')
        })
    };
    let escape = |row: &SampleRow| matches!(row.cell(0), [b'%', high, low, ..] if [high, low].iter().all(|digit| b"0123456789ABCDEF".contains(digit)));
    if numeric_share(&rows, &[1]) < 0.7 {
        dialect.hash_labels = marked(b'#');
        dialect.percent_labels = marked(b'%') || rows.iter().any(escape);
    }
}
