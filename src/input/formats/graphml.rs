//! GraphML: `node` and `edge` elements inside `graph`, whose ids are the labels. Nested graphs are
//! flattened. Only XML's own five entities and character references are expanded.

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::CORRECT_IT;
use super::gml::MAX_DEPTH;
use crate::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::Emitter;
use crate::label::{Key, MAX_LABEL_BYTES};

/// What an open element is.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Root,
    Graph {
        undirected: bool,
    },
    /// A node or an edge, which may hold a graph.
    Item,
    /// Data, keys and whatever they hold.
    Ignored,
}

#[derive(Default)]
struct Document {
    open: Vec<Scope>,
    graphs: u64,
    has_arcs: bool,
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    job.report.detect("GraphML");
    let (file, mut document) = (text.name().to_owned(), Document::default());
    job.emit(|emitter, _| {
        let (mut reader, mut buffer) =
            (Reader::from_reader(Source { text, taken: 0, failure: None }), Vec::new());
        loop {
            buffer.clear();
            reader.get_mut().taken = 0;
            let event = reader.read_event_into(&mut buffer);
            let Source { text, failure, .. } = reader.get_mut();
            match event.map_err(|error| failure.take().unwrap_or_else(|| malformed(text, &error)))? {
                Event::Start(_) if document.open.len() == MAX_DEPTH => {
                    return Err(
                        text.error(format!("elements nest deeper than the limit of {MAX_DEPTH}"), CORRECT_IT)
                    );
                }
                Event::Start(element) => {
                    let scope = document.enter(text, &element, emitter)?;
                    document.open.push(scope);
                }
                Event::Empty(element) => drop(document.enter(text, &element, emitter)?),
                Event::End(_) => drop(document.open.pop()),
                Event::Eof if document.open.is_empty() => return Ok(()),
                Event::Eof => {
                    return Err(text.error("the file ends inside an element", "check that it is whole"));
                }
                _ => {}
            }
        }
    })?;
    if document.has_arcs {
        job.note_directions();
    }
    if document.graphs > 1 {
        job.report.warn(format!("{file}: only the first of {} graphs was read", document.graphs));
    }
    Ok(())
}

fn malformed(text: &Text, error: &dyn std::error::Error) -> Error {
    let what: String = error.to_string().chars().take(200).collect();
    let remedy = "check that the file is whole, and write out any entity that it defines itself";
    text.error(format!("the XML cannot be read: {}", what.replace(char::is_control, " ")), remedy)
}

impl Document {
    fn enter(&mut self, text: &Text, element: &BytesStart, emitter: &mut Emitter) -> Result<Scope> {
        let attribute =
            |name: &str| match element.try_get_attribute(name).map_err(|error| malformed(text, &error))? {
                Some(found) => found
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map(Some)
                    .map_err(|error| malformed(text, &error)),
                None => Ok(None),
            };
        let id = |name: &str| match attribute(name)? {
            Some(id) if id.len() > MAX_LABEL_BYTES => Err(text
                .error(format!("an id is longer than the limit of {MAX_LABEL_BYTES} bytes"), "shorten it")),
            Some(id) if !id.is_empty() => Ok(id),
            _ => Err(text.error(format!("the element has no {name}"), CORRECT_IT)),
        };
        let parent = self.open.last().copied();
        Ok(match (parent, element.local_name().as_ref()) {
            (None, "graphml") => Scope::Root,
            (None, _) => return Err(text.error("the root element is not graphml", CORRECT_IT)),
            (Some(Scope::Root | Scope::Item), "graph") => {
                self.graphs += u64::from(parent == Some(Scope::Root));
                let undirected = attribute("edgedefault")?.is_some_and(|default| default == "undirected");
                if self.graphs == 1 { Scope::Graph { undirected } } else { Scope::Ignored }
            }
            (Some(Scope::Graph { .. }), "node") => {
                emitter.node(Key::new(&id("id")?)).map(|()| Scope::Item)?
            }
            (Some(Scope::Graph { undirected }), "edge") => {
                let undirected =
                    attribute("directed")?.map_or(undirected, |mark| mark == "false" || mark == "0");
                self.has_arcs |= !undirected;
                emitter.marked_edge(Key::new(&id("source")?), Key::new(&id("target")?), undirected)?;
                Scope::Item
            }
            (Some(Scope::Graph { .. }), "hyperedge") => {
                return Err(text.error("hyperedges cannot be read", "replace each with ordinary edges"));
            }
            (Some(Scope::Graph { .. } | Scope::Item), "locator") => {
                return Err(text.error("a part of the graph lies in another document", "put it in this file"));
            }
            _ => Scope::Ignored,
        })
    }
}

/// Feeds the XML parser, and stops it before one element outgrows the limit.
struct Source<'s, 't> {
    text: &'s mut Text<'t>,
    /// The bytes of the current element so far.
    taken: usize,
    failure: Option<Error>,
}

impl BufRead for Source<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let filled = if self.taken > self.text.row_limit() {
            Err(self.text.too_long("element"))
        } else {
            self.text.peek()
        };
        self.failure = filled.err();
        if self.failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(self.text.window()) }
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
        self.text.skip(count);
    }
}

impl Read for Source<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}
