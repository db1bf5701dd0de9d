//! JSON: an array of rows, one row a line, or an object with lists of nodes and of edges, as
//! NetworkX, D3 and Cytoscape write it. The lists become tables, one row in memory at a time.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::io::{self, BufReader, Read};

use serde_core::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::cells::read_cells;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::table::{Cells, ListKind, Spool, Table, is_heading, names_a_pair, shown};

/// Keys past this many different ones are dropped.
const MAX_COLUMNS: usize = 256;

/// The parsed form of a row takes up to this many times its text.
const ROW_GROWTH: usize = 16;

const WRITE_ROWS: &str = "write node-link data, or one object a row as pandas does with orient=\"records\"";

pub(super) fn read(text: Text, part: bool, job: &mut Job) -> Result<()> {
    let name = text.name().to_owned();
    let Document { edges, nodes, directed, .. } = Document::parse(text, None, job.context)?;
    if let Some(cause) = edges.hides_endpoints().filter(|_| job.options.columns.is_none()) {
        return Err(Error::input(
            &name,
            None,
            cause,
            "write one edge a row, or name the endpoints with --columns",
        ));
    }
    let mut table = edges.into_table(&name)?;
    table.directed = directed;
    read_cells(table, part, job)?;
    if nodes.count > 0 { job.add_nodes(nodes.into_table(&name)?) } else { Ok(()) }
}

pub(super) fn open_list<'a>(text: Text, kind: ListKind, context: &'a Context) -> Result<Table<'a>> {
    let name = text.name().to_owned();
    let Document { edges, nodes, .. } = Document::parse(text, Some(kind), context)?;
    if nodes.count > 0 { nodes } else { edges }.into_table(&name)
}

enum Value {
    /// A number, text, truth value or null, as a cell.
    Scalar(Cells),
    Array(Vec<Value>),
    Object(Vec<(String, Value)>),
    /// Its rows went to a table.
    Taken,
}

struct Rows<'a> {
    spool: Spool<'a>,
    names: Vec<String>,
    count: u64,
    /// Whether each row is a line of the file.
    by_line: bool,
    /// The first key that holds a list, which no cell can.
    list_key: Option<String>,
    /// The length of the first row that is an array, and the first length that differs from it.
    lengths: Vec<usize>,
}

impl<'a> Rows<'a> {
    fn new(context: &'a Context) -> Result<Rows<'a>> {
        let spool = Spool::new(context)?;
        Ok(Rows { spool, names: Vec::new(), count: 0, by_line: false, list_key: None, lengths: Vec::new() })
    }

    fn push(&mut self, row: Value) -> Result<()> {
        let mut cells = Vec::new();
        match row {
            Value::Array(values) => {
                if self.lengths.len() < 2 && !self.lengths.contains(&values.len()) {
                    self.lengths.push(values.len());
                }
                cells.extend(values.into_iter().map(Some));
            }
            Value::Object(members) => {
                for (key, value) in members {
                    if matches!(value, Value::Array(_)) {
                        self.list_key.get_or_insert_with(|| key.clone());
                    }
                    if self.names.len() < MAX_COLUMNS && !self.names.contains(&key) {
                        self.names.push(key.clone());
                    }
                    cells.resize_with(self.names.len(), || None);
                    if let Some(column) = self.names.iter().position(|name| *name == key) {
                        cells[column].get_or_insert(value);
                    }
                }
            }
            value => cells.push(Some(value)),
        }
        for cell in cells {
            match cell {
                Some(Value::Scalar(cell)) => self.spool.cells.bytes.extend(cell.bytes),
                _ => self.spool.cells.missing(),
            }
        }
        self.count += 1;
        self.spool.end_row()
    }

    /// Why the endpoints may be elsewhere than in two of the columns.
    fn hides_endpoints(&self) -> Option<String> {
        if let [first, other] = self.lengths[..] {
            return Some(format!("rows of {first} and of {other} values could be lists of neighbours"));
        }
        let key = self.list_key.as_ref().filter(|_| !names_a_pair(&self.names))?;
        Some(format!("no two keys name the endpoints, and {} holds a list", shown(key.as_bytes())))
    }

    /// Whether the file's only object is a row, and not a whole data set in a form that is not read.
    fn is_lone_row(&self) -> bool {
        self.list_key.is_none() && self.names.iter().any(|name| is_heading(name))
    }

    fn into_table(self, file: &str) -> Result<Table<'a>> {
        let mut table = self.spool.into_table(file, "JSON".to_owned(), Some(self.names))?;
        table.has_lines = self.by_line;
        Ok(table)
    }
}

/// An object's members, then those of the objects in it, such as Cytoscape's `data`. An inner key that
/// is not unique in the row keeps its parent's, as in `from.name`. An endpoint that has an id stands for it.
fn flatten(members: Vec<(String, Value)>) -> Vec<(String, Value)> {
    let (mut outer, mut inner) = (Vec::new(), Vec::new());
    for (key, value) in members {
        match value {
            Value::Object(mut members) => match members.iter().position(|(key, _)| key == "id") {
                Some(id) if key == "source" || key == "target" => {
                    outer.push((key, members.swap_remove(id).1))
                }
                _ => inner.push((key, members)),
            },
            value => outer.push((key, value)),
        }
    }
    if inner.is_empty() {
        return outer;
    }
    let mut counts = HashMap::<&str, usize>::new();
    for (key, _) in outer.iter().chain(inner.iter().flat_map(|(_, members)| members)) {
        *counts.entry(key).or_default() += 1;
    }
    let repeated: HashSet<String> =
        counts.into_iter().filter(|&(_, count)| count > 1).map(|(key, _)| key.to_owned()).collect();
    for (parent, members) in inner {
        let name = |key: String| if repeated.contains(&key) { format!("{parent}.{key}") } else { key };
        outer.extend(members.into_iter().map(|(key, value)| (name(key), value)));
    }
    outer
}

/// What a value is, by the keys above it.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// A graph, a list of rows or one row.
    Top,
    /// A list of rows with no word on what they are.
    Rows,
    Edges,
    Nodes,
    /// Cytoscape's nodes and edges, in one list or in two.
    Elements,
    /// Within a row.
    Inside,
}

struct Document<'a> {
    /// Also the rows of a table of nodes that does not say so.
    edges: Rows<'a>,
    nodes: Rows<'a>,
    directed: Option<bool>,
    /// What is wanted, if not a graph.
    list: Option<ListKind>,
    /// The parser passes on only its own errors.
    failure: Option<Error>,
}

impl<'a> Document<'a> {
    fn parse(mut text: Text, list: Option<ListKind>, context: &'a Context) -> Result<Document<'a>> {
        let (name, pending) = (text.name().to_owned(), &Cell::new(0));
        let (edges, nodes) = (Rows::new(context)?, Rows::new(context)?);
        let mut document = Document { edges, nodes, directed: None, list, failure: None };
        let mut reader = BufReader::new(Limited { text: &mut text, pending });
        let (mut values, mut lines) = (0, 0);
        // The parser cannot say whether a further value follows, so each gets its own.
        let mut more = skip_space(&mut reader, &mut lines).map_err(|error| from_io(&name, error))?;
        while more {
            let (mut counted, start) = (Counted { inner: &mut reader, lines: 0 }, lines);
            let mut parser = serde_json::Deserializer::from_reader(&mut counted);
            let value = Walk { document: &mut document, pending, place: Place::Top }.deserialize(&mut parser);
            let value = value.map_err(|error| {
                document.failure.take().unwrap_or_else(|| from_parser(&name, start, error))
            })?;
            lines += counted.lines;
            pending.set(0);
            more = skip_space(&mut reader, &mut lines).map_err(|error| from_io(&name, error))?;
            match (value, list) {
                (Value::Taken, _) => {}
                (Value::Object(members), Some(ListKind::Amounts(_)))
                    if values == 0 && !more && is_mapping(&members) =>
                {
                    for (key, value) in members {
                        document.edges.push(Value::Array(vec![scalar(|cell| cell.text(&key)), value]))?;
                    }
                }
                (row, _) => {
                    document.edges.by_line = start == values;
                    document.push(Place::Rows, row)?;
                }
            }
            values += 1;
        }
        let Rows { names, count, by_line, .. } = &document.edges;
        let one_object = values == 1 && *by_line && !names.is_empty();
        if (*count == 0 && list.is_none() && document.nodes.count > 0)
            || (one_object && !document.edges.is_lone_row())
        {
            return Err(Error::input(&name, None, "this JSON has no list of edges or of rows", WRITE_ROWS));
        }
        Ok(document)
    }

    fn push(&mut self, place: Place, row: Value) -> Result<()> {
        let Value::Object(members) = row else {
            return if place == Place::Nodes { &mut self.nodes } else { &mut self.edges }.push(row);
        };
        let wrapped = members.iter().any(|(key, value)| key == "data" && matches!(value, Value::Object(_)));
        let mut members = flatten(members);
        let has = |wanted: &str| members.iter().any(|(key, _)| key == wanted);
        let element = place == Place::Elements || (place == Place::Rows && wrapped && has("id"));
        if place == Place::Nodes || (element && !has("source")) {
            // Links that do not name their nodes give their positions.
            if !has("id") && !has("key") {
                members.push(("id".to_owned(), scalar(|cell| cell.integer(self.nodes.count))));
            }
            return self.nodes.push(Value::Object(members));
        }
        if place != Place::Rows && has("source") {
            members.retain(|(key, _)| key != "id" && key != "key");
        }
        self.edges.push(Value::Object(members))
    }
}

/// Whether an object gives a number for each node, and is no row of a table.
fn is_mapping(members: &[(String, Value)]) -> bool {
    let headings = members.iter().filter(|(key, _)| is_heading(key)).count();
    2 * headings < members.len() && members.iter().all(|(_, value)| matches!(value, Value::Scalar(_)))
}

fn scalar(write: impl FnOnce(&mut Cells)) -> Value {
    let mut cell = Cells::default();
    write(&mut cell);
    Value::Scalar(cell)
}

/// Parses one value.
struct Walk<'d, 'a> {
    document: &'d mut Document<'a>,
    /// The bytes read since the last row.
    pending: &'d Cell<usize>,
    place: Place,
}

impl<'a> Walk<'_, 'a> {
    fn at(&mut self, place: Place) -> Walk<'_, 'a> {
        Walk { document: self.document, pending: self.pending, place }
    }

    fn push<E: de::Error>(&mut self, row: Value) -> Result<(), E> {
        self.pending.set(0);
        let place = if self.place == Place::Top { Place::Rows } else { self.place };
        self.document.push(place, row).map_err(|error| E::custom(self.document.failure.insert(error)))
    }
}

impl<'de> DeserializeSeed<'de> for Walk<'_, '_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_, '_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(scalar(Cells::missing))
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(scalar(|cell| cell.truth(truth)))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(scalar(|cell| cell.integer(number)))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(scalar(|cell| cell.integer(number)))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(scalar(|cell| cell.double(number)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(scalar(|cell| cell.text(text)))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<Value, A::Error> {
        let (mut values, place) = (Vec::new(), self.place);
        while let Some(value) = elements.next_element_seed(self.at(Place::Inside))? {
            // In a graph, an outermost array of labels is one edge.
            let cell =
                place == Place::Top && self.document.list.is_none() && matches!(value, Value::Scalar(_));
            if place == Place::Inside || cell || !values.is_empty() {
                values.push(value);
            } else {
                self.push(value)?;
            }
        }
        Ok(if place == Place::Inside || !values.is_empty() { Value::Array(values) } else { Value::Taken })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Value, A::Error> {
        let (mut members, mut taken) = (Vec::new(), false);
        while let Some(key) = entries.next_key::<String>()? {
            let place = match (self.place, key.as_str()) {
                (Place::Top | Place::Elements, "nodes" | "vertices") => Place::Nodes,
                (Place::Top | Place::Elements, "links" | "edges") => Place::Edges,
                (Place::Top, "seeds") if self.document.list == Some(ListKind::Seeds) => Place::Nodes,
                (Place::Top, "elements") => Place::Elements,
                (Place::Top, "graph") => Place::Top,
                (Place::Top, "data") => Place::Rows,
                _ => Place::Inside,
            };
            let value = entries.next_value_seed(self.at(place))?;
            taken |= matches!(value, Value::Taken);
            if self.place == Place::Nodes {
                // The JSON Graph Format keeps each node under its id.
                self.push(Value::Object(vec![("id".to_owned(), scalar(|cell| cell.text(&key)))]))?;
                taken = true;
            } else {
                members.push((key, value));
            }
        }
        if !taken {
            return Ok(Value::Object(members));
        }
        for (key, value) in members {
            match (key.as_str(), value) {
                ("directed", Value::Scalar(cell)) => self.document.directed = Some(cell.bytes == b"true,"),
                // pandas' `orient="split"` names the columns once.
                ("columns", Value::Array(names)) if self.document.edges.names.is_empty() => {
                    let text = |name| match name {
                        Value::Scalar(cell) => {
                            String::from_utf8_lossy(&cell.bytes).trim_matches([',', '"']).to_owned()
                        }
                        _ => String::new(),
                    };
                    self.document.edges.names = names.into_iter().map(text).collect();
                }
                _ => {}
            }
        }
        Ok(Value::Taken)
    }
}

/// The text as a reader that fails once too much of it is waiting to become a row.
struct Limited<'t, 'a> {
    text: &'t mut Text<'a>,
    pending: &'t Cell<usize>,
}

impl Read for Limited<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.get() > (self.text.row_limit() / ROW_GROWTH).max(256 << 10) {
            return Err(io::Error::other(
                self.text.error("a JSON value is too long to be one row", WRITE_ROWS),
            ));
        }
        self.text.peek().map_err(io::Error::other)?;
        let count = self.text.window().read(buffer)?;
        self.text.skip(count);
        self.pending.set(self.pending.get() + count);
        Ok(count)
    }
}

struct Counted<R> {
    inner: R,
    lines: u64,
}

impl<R: Read> Read for Counted<R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.lines += buffer[..count].iter().filter(|&&byte| byte == b'\n').count() as u64;
        Ok(count)
    }
}

/// Drops white space, and returns whether anything follows.
fn skip_space(reader: &mut impl io::BufRead, lines: &mut u64) -> io::Result<bool> {
    loop {
        match reader.fill_buf()?.first() {
            Some(&byte) if byte.is_ascii_whitespace() => *lines += u64::from(byte == b'\n'),
            next => return Ok(next.is_some()),
        }
        reader.consume(1);
    }
}

/// `lines` is the number of lines above the value in which the parser failed.
fn from_parser(file: &str, lines: u64, error: serde_json::Error) -> Error {
    if error.is_io() {
        return from_io(file, error.into());
    }
    let words = error.to_string();
    let cause = format!("this is not valid JSON: {}", words.split(" at line ").next().unwrap_or(&words));
    let remedy = "check that the file is whole, and write null in place of NaN";
    Error::input(file, Some(lines + error.line() as u64), cause, remedy)
}

fn from_io(file: &str, error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::io(file.as_ref(), "read the file"))
}
