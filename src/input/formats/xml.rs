//! Walks an XML document in bounded memory, for GraphML and GEXF.
//!
//! Elements of foreign namespaces are passed over with all that they hold. Only XML's own five
//! entities and character references are expanded.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

use super::{CORRECT_IT, MAX_DEPTH};
use crate::basics::error::{Error, Result};
use crate::basics::label::MAX_LABEL_BYTES;
use crate::input::bytes::Text;

/// The most bytes of an element's text that are kept: more than any label has.
const MAX_CONTENT_BYTES: usize = MAX_LABEL_BYTES + 1;

/// A format's reading of its elements.
pub(super) trait Document {
    /// What an open element is.
    type Scope;

    /// `outer` are the elements around this one. Returns `None` to pass over all that it holds.
    fn open(&mut self, outer: &mut [Self::Scope], element: &Element) -> Result<Option<Self::Scope>>;

    /// `content` is the text since the last tag.
    fn close(
        &mut self,
        outer: &mut [Self::Scope],
        scope: Self::Scope,
        content: &str,
        text: &Text,
    ) -> Result<()>;
}

pub(super) struct Element<'e, 't> {
    start: &'e BytesStart<'e>,
    pub text: &'e Text<'t>,
}

impl Element<'_, '_> {
    /// Without its prefix.
    pub fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Result<Option<Cow<'_, str>>> {
        let found = self.start.try_get_attribute(name).map_err(|error| malformed(self.text, &error))?;
        let value = found.map(|found| found.normalized_value(XmlVersion::Implicit1_0));
        value.transpose().map_err(|error| malformed(self.text, &error))
    }

    /// An attribute that must be there, and that can be a label.
    pub fn id(&self, name: &str) -> Result<Cow<'_, str>> {
        match self.attribute(name)? {
            Some(id) if id.len() > MAX_LABEL_BYTES => Err(self
                .text
                .error(format!("an id is longer than the limit of {MAX_LABEL_BYTES} bytes"), "shorten it")),
            Some(id) if !id.is_empty() => Ok(id),
            _ => Err(self.text.error(format!("the element has no {name}"), CORRECT_IT)),
        }
    }
}

/// `root` is the name of the root element, which is also part of the name of the format's namespaces.
pub(super) fn walk(text: &mut Text, root: &str, document: &mut impl Document) -> Result<()> {
    let mut reader = NsReader::from_reader(Source { text, taken: 0, failure: None });
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut content, mut home) = (Vec::new(), String::new(), None);
    // The elements that are open: first those that the format reads, then those passed over.
    let (mut open, mut passed) = (Vec::new(), 0);
    loop {
        buffer.clear();
        reader.get_mut().taken = 0;
        let event = reader.read_event_into(&mut buffer).map_err(|error| {
            let Source { text, failure, .. } = reader.get_mut();
            failure.take().unwrap_or_else(|| malformed(text, &error))
        })?;
        let text = &*reader.get_ref().text;
        let mut keep = |more: &str| {
            if passed == 0 && content.len() < MAX_CONTENT_BYTES {
                content.extend(
                    if content.is_empty() { more.trim_start() } else { more }.chars().take(MAX_CONTENT_BYTES),
                );
            }
        };
        match event {
            Event::Start(_) if open.len() + passed == MAX_DEPTH => {
                return Err(
                    text.error(format!("elements nest deeper than the limit of {MAX_DEPTH}"), CORRECT_IT)
                );
            }
            Event::Start(_) if passed > 0 => passed += 1,
            Event::Start(start) => {
                let element = Element { start: &start, text };
                if open.is_empty() && element.name() != root {
                    return Err(text.error(format!("the root element is not {root}"), CORRECT_IT));
                }
                let namespace = match reader.resolver().resolve_element(start.name()).0 {
                    ResolveResult::Bound(namespace) => Cow::Borrowed(namespace.0),
                    ResolveResult::Unbound => Cow::Borrowed(""),
                    ResolveResult::Unknown(prefix) => Cow::Owned(prefix),
                };
                let home: &String = home.get_or_insert_with(|| namespace.to_string());
                let is_own = namespace == *home
                    || namespace.is_empty()
                    || (home.is_empty() && namespace.contains(root));
                match if is_own { document.open(&mut open, &element)? } else { None } {
                    Some(scope) => open.push(scope),
                    None => passed = 1,
                }
                content.clear();
            }
            Event::End(_) if passed > 0 => passed -= 1,
            Event::End(_) => {
                if let Some(scope) = open.pop() {
                    document.close(&mut open, scope, &content, text)?;
                }
                content.clear();
            }
            Event::Text(more) => keep(&more),
            Event::CData(more) => keep(&more),
            Event::GeneralRef(entity) => keep(&super::entities::unescape(&format!("&{};", &*entity))),
            Event::Eof if open.is_empty() && passed == 0 => return Ok(()),
            Event::Eof => return Err(text.error("the file ends inside an element", "check that it is whole")),
            _ => {}
        }
    }
}

fn malformed(text: &Text, error: &dyn std::error::Error) -> Error {
    let what: String = error.to_string().chars().take(200).collect();
    let remedy = "check that the file is whole, and write out any entity that it defines itself";
    text.error(format!("the XML cannot be read: {}", what.replace(char::is_control, " ")), remedy)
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
