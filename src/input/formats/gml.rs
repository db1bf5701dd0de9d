//! GML: nested lists of keys and values, of which `graph [ node [ id ] edge [ source target ] ]` matter.
//!
//! Edges may come before their nodes, and only the last node decides whether names can be the
//! labels. So nodes and edges wait in a scratch file until the graph's list has closed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use super::entities::{bare_quotes, unescape};
use super::names::Names;
use super::weights::{no_such_attribute, remember};
use super::{CORRECT_IT, MAX_DEPTH};
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, MAX_LABEL_BYTES};
use crate::basics::weight::Weight;
use crate::input::bytes::{Text, is_line_end, scratch_error, scratch_file};
use crate::input::table::{Field, Speller, Spelling, shown, whole_number};
use crate::input::{Job, Weights};

/// How far to look for the end of a string in which a quote follows a backslash.
const LOOK_AHEAD: usize = 1 << 10;

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    job.report.detect("GML");
    let (file, context) = (text.name().to_owned(), job.context);
    let (wanted, labels) = (job.wanted_attribute(), job.options.labels.as_deref());
    let weight_keys = match (wanted, &job.options.weights) {
        (Some(name), Some(Weights::Column(_))) => [name; 2],
        _ => ["weight", "value"],
    };
    let mut parser = Parser {
        text,
        context,
        speller: Speller::new(&file, Spelling::default()),
        names: Names::asked_for(labels),
        name_keys: labels.map_or(["label", "name"], |key| [key; 2]),
        waiting: BufWriter::new(scratch_file(context)?),
        nodes: 0,
        directed: false,
        has_arcs: false,
        weight_keys,
        weighted: wanted.is_some(),
        has_weights: false,
        edge_keys: Vec::new(),
    };
    let mut graphs = 0;
    while let Some(key) = parser.key(false)? {
        let is_graph = key.eq_ignore_ascii_case("graph");
        graphs += u64::from(is_graph);
        if is_graph && graphs == 1 { parser.graph()? } else { parser.skip_value()? }
    }
    if graphs > 1 {
        job.report.warn(format!("{file}: only the first of {graphs} graphs was read"));
    }
    let Parser { speller, mut names, waiting, nodes, directed, has_arcs, has_weights, .. } = parser;
    speller.report(&mut job.report);
    names.settle(&file, nodes, context, &mut job.report)?;
    if directed || has_arcs {
        job.note_directions(&file);
    }
    if has_weights {
        job.note_weights("auto");
    }
    let rewound =
        waiting.into_inner().map_err(io::Error::from).and_then(|mut file| file.rewind().map(|()| file));
    let mut waiting = BufReader::new(rewound.map_err(scratch_error(context))?);
    job.emit(|emitter, _| {
        let mut done = 0;
        while let Some(Item { line, ids, weight, directed: marked }) =
            take(&mut waiting).map_err(scratch_error(context))?
        {
            let key = |end: usize| match names.name(&ids[end]) {
                None if names.in_use() => {
                    let cause = format!("no node has the id {}", shown(ids[end].as_bytes()));
                    Err(Error::input(&file, Some(line), cause, "declare the node, or correct the edge"))
                }
                name => Ok(Key::new(name.unwrap_or(&ids[end]))),
            };
            if ids[1].is_empty() {
                emitter.node(key(0)?)?
            } else {
                emitter.weighted_edge(key(0)?, key(1)?, weight, !marked.unwrap_or(directed))?
            }
            done += 1;
            if done % 4096 == 0 {
                context.tick("naming nodes", done, None, Unit::Items)?;
            }
        }
        Ok(())
    })
    .map(drop)
}

/// An edge, or a node if the second id is empty.
struct Item {
    line: u64,
    ids: [String; 2],
    weight: Weight,
    /// What the edge itself says about its direction.
    directed: Option<bool>,
}

fn put(waiting: &mut impl Write, item: &Item) -> io::Result<()> {
    let [first, second] = item.ids.each_ref().map(|id| id.len() as u64);
    let directed = item.directed.map_or(u64::MAX, u64::from);
    waiting.write_all(bytemuck::bytes_of(&[item.line, first, second, item.weight.to_bits(), directed]))?;
    item.ids.iter().try_for_each(|id| waiting.write_all(id.as_bytes()))
}

fn take(waiting: &mut BufReader<File>) -> io::Result<Option<Item>> {
    if waiting.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut head = [0u64; 5];
    waiting.read_exact(bytemuck::bytes_of_mut(&mut head))?;
    let [line, first, second, weight, directed] = head;
    let mut id = |length| io::read_to_string(waiting.by_ref().take(length));
    let directed = (directed != u64::MAX).then_some(directed == 1);
    Ok(Some(Item { line, ids: [id(first)?, id(second)?], weight: Weight::from_bits(weight), directed }))
}

struct Parser<'p, 't> {
    text: &'p mut Text<'t>,
    context: &'p Context,
    speller: Speller<'p>,
    names: Names,
    waiting: BufWriter<File>,
    nodes: u64,
    directed: bool,
    /// Whether an edge says that it is directed.
    has_arcs: bool,
    /// The keys of a node's name, the better first.
    name_keys: [&'p str; 2],
    /// The keys of an edge's weight, the better first, and whether weights are wanted.
    weight_keys: [&'p str; 2],
    weighted: bool,
    has_weights: bool,
    /// The other keys of edges, until one has a weight.
    edge_keys: Vec<String>,
}

impl Parser<'_, '_> {
    fn graph(&mut self) -> Result<()> {
        self.open()?;
        while let Some(key) = self.key(true)? {
            let line = self.text.line();
            let is_list = self.next_byte()? == Some(b'[');
            // `Node 5` is an attribute of the graph.
            let item = match if is_list { key.to_lowercase() } else { key }.as_str() {
                "node" => {
                    let [id, label, name] = self.record(["id", self.name_keys[0], self.name_keys[1]], 1)?;
                    let name = if self.name_keys[0] == "id" {
                        &id
                    } else if label.is_empty() {
                        &name
                    } else {
                        &label
                    };
                    self.names.add(&id, name, self.context);
                    self.nodes += 1;
                    Item { line, ids: [id, String::new()], weight: Weight::ONE, directed: None }
                }
                "edge" => self.edge(line)?,
                key if key.eq_ignore_ascii_case("directed") => {
                    self.directed = self.scalar()? != "0";
                    continue;
                }
                _ => {
                    self.skip_value()?;
                    continue;
                }
            };
            put(&mut self.waiting, &item).map_err(scratch_error(self.context))?;
        }
        Ok(())
    }

    fn edge(&mut self, line: u64) -> Result<Item> {
        let [better, other] = self.weight_keys;
        let [source, target, weight, value, directed] =
            self.record(["source", "target", better, other, "directed"], 2)?;
        let directed = ["0", "1"].iter().position(|mark| *mark == directed).map(|mark| mark == 1);
        self.has_arcs |= directed == Some(true);
        let stated = if weight.is_empty() { value } else { weight };
        self.has_weights |= !stated.is_empty();
        let weight = match (self.weighted, self.has_weights) {
            (false, _) => Weight::ONE,
            (true, false) if !self.edge_keys.is_empty() => {
                return Err(no_such_attribute(self.text.name(), better, &self.edge_keys));
            }
            _ => Weight::read(stated.as_bytes(), b'.', self.text.name(), line)?,
        };
        Ok(Item { line, ids: [source, target], weight, directed })
    }

    /// Reads a list and returns the values of `keys`, of which the first `needed` must be there.
    /// A key in another case counts only where the key itself is absent.
    fn record<const N: usize>(&mut self, keys: [&str; N], needed: usize) -> Result<[String; N]> {
        let mut values = [const { String::new() }; N];
        let mut is_exact = [false; N];
        self.open()?;
        while let Some(key) = self.key(true)? {
            let alike = |index: &usize| keys[*index].eq_ignore_ascii_case(&key) && !is_exact[*index];
            match keys.iter().position(|&wanted| wanted == key).or_else(|| (0..N).find(alike)) {
                Some(index) if self.next_byte()? != Some(b'[') => {
                    values[index] = self.scalar()?;
                    is_exact[index] = keys[index] == key;
                }
                _ => {
                    if keys[0] == "source" && !self.has_weights {
                        remember(&mut self.edge_keys, &key);
                    }
                    self.skip_value()?;
                }
            }
        }
        match values[..needed].iter().position(String::is_empty) {
            Some(index) => {
                Err(self.text.error(format!("the list that ends here has no {}", keys[index]), CORRECT_IT))
            }
            None => Ok(values),
        }
    }

    fn next_byte(&mut self) -> Result<Option<u8>> {
        self.text.skip_comments(b"#")
    }

    fn open(&mut self) -> Result<()> {
        match self.next_byte()? {
            Some(b'[') => self.text.bump(),
            _ => Err(self.text.error("a [ must follow graph, node and edge", CORRECT_IT)),
        }
    }

    fn cut_short(&self) -> Error {
        self.text.error("the file ends inside a list or a string", "check that it is whole")
    }

    /// The next key, or `None` at the end of the list or the file.
    fn key(&mut self, nested: bool) -> Result<Option<String>> {
        match self.next_byte()? {
            None if nested => Err(self.cut_short()),
            None => Ok(None),
            Some(b']') if nested => self.text.bump().map(|()| None),
            Some(byte) if byte.is_ascii_alphabetic() || byte == b'_' || !byte.is_ascii() => {
                Ok(Some(String::from_utf8_lossy(self.text.take_while(is_bare)?).into_owned()))
            }
            Some(byte) => {
                Err(self.text.error(format!("a key cannot begin with {}", shown(&[byte])), CORRECT_IT))
            }
        }
    }

    /// Passes over a string, and appends up to a label's length of it and a byte more to `kept`.
    fn string(&mut self, mut kept: Option<&mut Vec<u8>>) -> Result<()> {
        self.text.bump()?;
        let mut escaped = false;
        loop {
            let byte = self.text.peek()?.ok_or_else(|| self.cut_short())?;
            self.text.bump()?;
            if byte == b'"' && !(escaped && string_goes_on(self.text.rest_of_line(LOOK_AHEAD)?)) {
                return Ok(());
            }
            if let Some(kept) = kept.as_mut().filter(|kept| kept.len() <= MAX_LABEL_BYTES) {
                kept.truncate(kept.len() - usize::from(byte == b'"'));
                kept.push(if is_line_end(byte) { b' ' } else { byte });
            }
            escaped = byte == b'\\';
        }
    }

    fn scalar(&mut self) -> Result<String> {
        let (mut bytes, quoted) = (Vec::new(), self.next_byte()? == Some(b'"'));
        if quoted {
            self.string(Some(&mut bytes))?;
        } else {
            bytes.extend(self.text.take_while(is_bare)?);
        }
        match whole_number(&bytes).filter(|&number| !quoted && number < u64::MAX) {
            Some(number) => Ok(number.to_string()),
            None => Ok(unescape(&self.speller.exact(Field::bare(&bytes), self.text.line())?)),
        }
    }

    fn skip_value(&mut self) -> Result<()> {
        let mut depth = 0;
        loop {
            match self.next_byte()?.ok_or_else(|| self.cut_short())? {
                b'"' => self.string(None)?,
                b'[' if depth == MAX_DEPTH => {
                    return Err(self
                        .text
                        .error(format!("lists nest deeper than the limit of {MAX_DEPTH}"), CORRECT_IT));
                }
                b'[' => self.text.bump().map(|()| depth += 1)?,
                b']' if depth == 0 => return Err(self.text.error("a key has no value", CORRECT_IT)),
                b']' => self.text.bump().map(|()| depth -= 1)?,
                _ => self.text.skip_while(is_bare).map(drop)?,
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}

fn is_bare(byte: u8) -> bool {
    (byte > b' ' || byte == 0) && !b"[]\"".contains(&byte)
}

/// Whether `\"` lies inside a string, given the rest of its line.
///
/// GML has no escapes, so a name may end in a backslash. But Gephi writes a quote that way, and has
/// one key a line.
fn string_goes_on(rest: &[u8]) -> bool {
    let touches = rest.first().is_some_and(|&next| next > b' ' && next != b']');
    touches || bare_quotes(rest).map(|at| at + 1).eq([rest.trim_ascii_end().len()])
}
