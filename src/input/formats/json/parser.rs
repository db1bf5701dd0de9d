//! Walks JSON text, and hands each row to the document as soon as it is whole.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufReader, Read};

use serde_core::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::WRITE_ROWS;
use super::document::{Document, Lists, Place};
use super::value::Value;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::bytes::Text;
use crate::input::table::ListKind;

/// The parsed form of a row takes up to this many times its text.
const ROW_GROWTH: u64 = 32;

/// The text that one row may have under any memory limit.
const LEAST_ROW_BYTES: u64 = 256 << 10;

/// What Python writes for numbers that JSON lacks, and stand-ins of the same length. An empty object
/// adds no cell to its row.
const STAND_INS: [(&[u8], &[u8]); 3] =
    [(b"NaN", b"{ }"), (b"Infinity", b"null    "), (b"-Infinity", b"null     ")];
const LONGEST_STAND_IN: usize = 9;

/// `list` is what is wanted, if not a graph.
pub(super) fn parse<'a>(mut text: Text, list: Option<ListKind>, context: &'a Context) -> Result<Lists<'a>> {
    let (name, pending) = (text.name().to_owned(), &Cell::new(0));
    let (mut document, mut failure) = (Document::new(list, context)?, None);
    let limit = (context.spendable() / ROW_GROWTH).max(LEAST_ROW_BYTES) as usize;
    let mut reader = BufReader::new(Source {
        text: &mut text,
        pending,
        limit,
        in_string: false,
        escaped: false,
        owed: &[],
    });
    let (mut values, mut lines) = (0, 0);
    // The parser cannot say whether a further value follows, so each gets its own.
    let mut more = skip_space(&mut reader, &mut lines).map_err(|error| from_io(&name, error))?;
    while more {
        let (mut counted, start) = (Counted { inner: &mut reader, lines: 0 }, lines);
        let walk =
            Walk { document: &mut document, failure: &mut failure, pending, place: Place::Top, inner: false };
        let value = walk.deserialize(&mut serde_json::Deserializer::from_reader(&mut counted));
        let value =
            value.map_err(|error| failure.take().unwrap_or_else(|| from_parser(&name, start, error)))?;
        lines += counted.lines;
        pending.set(0);
        more = skip_space(&mut reader, &mut lines).map_err(|error| from_io(&name, error))?;
        match value {
            Value::Taken => {}
            Value::Object(members) if values == 0 && !more => document.push_only(members, &name)?,
            row => {
                document.outer.edges.by_line = start == values;
                document.outer.push(Place::Rows, row)?;
            }
        }
        values += 1;
    }
    document.finish(&name)
}

/// Parses one value.
struct Walk<'d, 'a> {
    document: &'d mut Document<'a>,
    /// The parser passes on only its own errors.
    failure: &'d mut Option<Error>,
    /// The bytes read since the last row.
    pending: &'d Cell<usize>,
    place: Place,
    /// Whether the value lies under `graph` or `data`.
    inner: bool,
}

impl<'a> Walk<'_, 'a> {
    fn at(&mut self, place: Place, inner: bool) -> Walk<'_, 'a> {
        Walk { document: self.document, failure: self.failure, pending: self.pending, place, inner }
    }

    fn lists(&mut self) -> &mut Lists<'a> {
        if self.inner { &mut self.document.inner } else { &mut self.document.outer }
    }

    fn push<E: de::Error>(&mut self, row: Value) -> Result<(), E> {
        self.pending.set(0);
        let place = if self.place == Place::Top { Place::Rows } else { self.place };
        self.lists().push(place, row).map_err(|error| E::custom(self.failure.insert(error)))
    }

    /// What the value of a key in this object is.
    fn place_of(&self, key: &str) -> Place {
        match (self.place, key) {
            (Place::Top | Place::Elements, "nodes" | "vertices") => Place::Nodes,
            (Place::Top | Place::Elements, "links" | "edges") => Place::Edges,
            (Place::Top, "adjacency") if self.document.list.is_none() => Place::Adjacency,
            (Place::Top, "seeds") if self.document.list == Some(ListKind::Seeds) => Place::Nodes,
            (Place::Top, "elements") => Place::Elements,
            (Place::Top, "graph") => Place::Top,
            (Place::Top, "data") => Place::Rows,
            _ => Place::Inside,
        }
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
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::Truth(truth))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Whole(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Negative(number))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Float(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<Value, A::Error> {
        let (mut values, place, inner) = (Vec::new(), self.place, self.inner);
        if place == Place::Adjacency {
            let mut owner = 0;
            while let Some(list) = elements.next_element_seed(self.at(Place::Neighbours(owner), inner))? {
                if !matches!(list, Value::Taken) {
                    return Err(de::Error::custom("an entry of \"adjacency\" is no list of neighbours"));
                }
                self.pending.set(0);
                owner += 1;
            }
            return Ok(Value::Taken);
        }
        while let Some(value) = elements.next_element_seed(self.at(Place::Inside, inner))? {
            // In a graph, an outermost array of labels is one edge.
            let cell = place == Place::Top && self.document.list.is_none() && value.is_scalar();
            // The rows of a matrix under `adjacency` would pass for lists of ids.
            if matches!(place, Place::Neighbours(_)) && !matches!(value, Value::Object(_)) {
                return Err(de::Error::custom("a neighbour under \"adjacency\" is no object with an id"));
            }
            if place == Place::Inside || cell || !values.is_empty() {
                values.push(value);
            } else {
                self.push(value)?;
            }
        }
        Ok(if place == Place::Inside || !values.is_empty() { Value::Array(values) } else { Value::Taken })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Value, A::Error> {
        let (mut members, mut taken) = (Vec::new(), Vec::new());
        while let Some(key) = entries.next_key::<String>()? {
            let place = self.place_of(&key);
            let inner = self.inner || matches!(place, Place::Top | Place::Rows);
            let value = entries.next_value_seed(self.at(place, inner))?;
            if self.place == Place::Nodes {
                // The JSON Graph Format keeps each node under its id.
                let mut node = vec![("id".to_owned(), Value::Text(key))];
                if let Value::Object(attributes) = value {
                    node.extend(attributes.into_iter().filter(|(key, _)| key != "id"));
                }
                self.push(Value::Object(node))?;
                taken = vec![Place::Inside];
            } else if matches!(value, Value::Taken) {
                taken.push(place);
            } else {
                members.push((key, value));
            }
        }
        if taken.is_empty() {
            return Ok(Value::Object(members));
        }
        let has_edges =
            taken.iter().any(|place| matches!(place, Place::Edges | Place::Adjacency | Place::Elements));
        let is_graph = (has_edges && taken.contains(&Place::Nodes)) || taken.contains(&Place::Elements);
        if !self.inner && self.place == Place::Top {
            self.document.has_outer_edges |= has_edges;
            self.document.graphs += u64::from(is_graph || taken == [Place::Top]);
        }
        self.lists().describe(members);
        Ok(Value::Taken)
    }
}

/// The text as a reader. It has stand-ins for the numbers that JSON lacks, and fails once too much is
/// waiting to become a row.
struct Source<'t, 'a> {
    text: &'t mut Text<'a>,
    pending: &'t Cell<usize>,
    limit: usize,
    in_string: bool,
    escaped: bool,
    /// The rest of a stand-in.
    owed: &'static [u8],
}

impl Read for Source<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.get() > self.limit {
            return Err(io::Error::other(
                self.text.error("a JSON value is too long to be one row", WRITE_ROWS),
            ));
        }
        while self.text.window().len() <= LONGEST_STAND_IN && self.text.grow().map_err(io::Error::other)? {}
        let window = self.text.window();
        // A word that begins in the last bytes may go on after them.
        let count = buffer.len().min(window.len() - if self.text.is_whole() { 0 } else { LONGEST_STAND_IN });
        for (at, (out, &byte)) in buffer[..count].iter_mut().zip(window).enumerate() {
            if self.in_string {
                self.in_string = self.escaped || byte != b'"';
                self.escaped = !self.escaped && byte == b'\\';
            } else if byte == b'"' {
                self.in_string = true;
            } else if matches!(byte, b'N' | b'I' | b'-') && self.owed.is_empty() {
                let found = STAND_INS.iter().find(|(word, _)| window[at..].starts_with(word));
                self.owed = found.map_or(&[], |(_, stand_in)| stand_in);
            }
            *out = *self.owed.split_off_first().unwrap_or(&byte);
        }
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
    let remedy = "check that the file is whole";
    Error::input(file, Some(lines + error.line() as u64), cause, remedy)
}

fn from_io(file: &str, error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::io(file.as_ref(), "read the file"))
}
