//! A list of JSON values as the rows of a table.

use super::value::{Members, Value};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::input::table::{Cell, Cells, Producer, Spool, Table, is_heading, names_a_pair, shown};

/// Keys past this many different ones are dropped.
const MAX_COLUMNS: usize = 256;

/// A list while it is written.
pub(super) struct Rows<'a> {
    spool: Spool<'a>,
    pub names: Vec<String>,
    pub count: u64,
    /// Whether each row is a line of the file.
    pub by_line: bool,
    /// The names of the source and the target, if the form of the file says which they are.
    pub endpoints: Option<[&'static str; 2]>,
    /// The first key that holds a list, which no cell can.
    list_key: Option<String>,
    /// The length of the first row that is an array, and the first length that differs from it.
    lengths: Vec<usize>,
}

/// A whole list.
pub(super) struct Listed<'a> {
    reopen: Box<dyn Fn() -> Result<Producer<'a>> + 'a>,
    names: Vec<String>,
    pub count: u64,
    by_line: bool,
    pub endpoints: Option<[usize; 2]>,
}

impl<'a> Rows<'a> {
    pub fn new(context: &'a Context) -> Result<Rows<'a>> {
        let (spool, names, lengths) = (Spool::new(context)?, Vec::new(), Vec::new());
        Ok(Rows { spool, names, count: 0, by_line: false, endpoints: None, list_key: None, lengths })
    }

    pub fn push(&mut self, row: Value) -> Result<()> {
        match row {
            Value::Array(values) => self.write_array(values),
            Value::Object(members) => self.write_members(members, 0),
            value => value.write(&mut self.spool.row),
        }
        self.count += 1;
        self.spool.end_row()
    }

    /// An array may end in an object of attributes, as the edges of NetworkX do.
    fn write_array(&mut self, mut values: Vec<Value>) {
        let has_ends = values.len() > 2;
        let attributes = values.pop_if(|last| has_ends && matches!(last, Value::Object(_)));
        if self.lengths.len() < 2 && !self.lengths.contains(&values.len()) {
            self.lengths.push(values.len());
        }
        values.iter().for_each(|value| value.write(&mut self.spool.row));
        if let Some(Value::Object(members)) = attributes {
            if self.names.is_empty() {
                self.names = (0..values.len()).map(|column| column.to_string()).collect();
                self.endpoints = Some(["0", "1"]);
            }
            self.write_members(members, values.len());
        }
    }

    /// Writes the cells of a row after its first `written`.
    fn write_members(&mut self, members: Members, written: usize) {
        for (key, value) in &members {
            if matches!(value, Value::Array(_)) {
                self.list_key.get_or_insert_with(|| key.clone());
            }
            if self.names.len() < MAX_COLUMNS && !self.names.contains(key) {
                self.names.push(key.clone());
            }
        }
        for name in self.names.iter().skip(written) {
            super::value::member(&members, name).unwrap_or(&Value::Null).write(&mut self.spool.row);
        }
    }

    /// Why the endpoints may be elsewhere than in two of the columns.
    pub fn hides_endpoints(&self) -> Option<String> {
        if let [first, other] = self.lengths[..] {
            return Some(format!("rows of {first} and of {other} values could be lists of neighbours"));
        }
        let key =
            self.list_key.as_ref().filter(|_| self.endpoints.is_none() && !names_a_pair(&self.names))?;
        Some(format!("no two keys name the endpoints, and {} holds a list", shown(key.as_bytes())))
    }

    /// Whether the file's only object is a row, and not a whole data set in a form that is not read.
    pub fn is_lone_row(&self) -> bool {
        self.list_key.is_none() && self.names.iter().any(|name| is_heading(name))
    }

    pub fn finish(self) -> Result<Listed<'a>> {
        let Rows { spool, names, count, by_line, endpoints, .. } = self;
        let column = |wanted| names.iter().position(|name| name == wanted);
        let endpoints = endpoints.and_then(|[source, target]| Some([column(source)?, column(target)?]));
        Ok(Listed { reopen: Box::new(spool.finish()?), names, count, by_line, endpoints })
    }
}

impl<'a> Listed<'a> {
    pub fn table(&self, file: &str) -> Result<Table<'a>> {
        let mut table = Table::of_cells(file, "JSON", Some(self.names.clone()), (self.reopen)()?)?;
        table.facts.counts_rows = !self.by_line;
        table.facts.endpoints = self.endpoints;
        Ok(table)
    }

    /// The column of this name, or else of this name in another case, or in an inner object.
    pub fn column_like(&self, wanted: &str) -> Option<usize> {
        let is_alike =
            |name: &String| name.rsplit('.').next().is_some_and(|key| key.eq_ignore_ascii_case(wanted));
        self.names.iter().position(|name| name == wanted).or_else(|| self.names.iter().position(is_alike))
    }

    /// The column of the nodes' ids. Nodes that are not objects are their own.
    pub fn id_column(&self) -> Option<usize> {
        let named = ["id", "key"].iter().find_map(|wanted| self.names.iter().position(|name| name == wanted));
        named.or(self.names.is_empty().then_some(0))
    }

    /// Calls `visit` on each row, as a batch and a position in it.
    pub fn for_each(&self, mut visit: impl FnMut(&Cells, usize) -> Result<()>) -> Result<()> {
        let (mut producer, mut cells, mut more) = ((self.reopen)()?, Cells::default(), true);
        while more {
            cells.clear();
            more = producer(&mut cells)?;
            (0..cells.rows()).try_for_each(|row| visit(&cells, row))?;
        }
        Ok(())
    }

    /// A copy in which `ends` has replaced the endpoints of each row, or has dropped the row.
    pub fn with_ends(
        &self,
        context: &'a Context,
        ends: impl Fn([Cell; 2]) -> Result<Option<[String; 2]>>,
    ) -> Result<Listed<'a>> {
        let (columns, mut spool) = (self.endpoints.unwrap_or([0, 1]), Spool::new(context)?);
        self.for_each(|cells, row| {
            let Some(labels) = ends(columns.map(|column| cells.cell(row, column)))? else { return Ok(()) };
            for (column, index) in cells.span(row).enumerate() {
                let end = columns.iter().position(|&end| end == column);
                spool.row.push(end.map_or(cells.get(index), |end| Cell::Text(&labels[end])));
            }
            spool.end_row()
        })?;
        Ok(Listed { reopen: Box::new(spool.finish()?), names: self.names.clone(), ..*self })
    }
}
