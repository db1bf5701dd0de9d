//! The names that a file gives its nodes beside the ids that its edges use.
//!
//! NetworkX and others number the nodes afresh and keep the user's own label as the name. So in GML
//! and Pajek the names become the labels, provided that every node has one and no two are the same.
//! Where `--labels` asks for an attribute, anything less is an error.

use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, Label};
use crate::basics::weight::Weight;
use crate::input::{Job, ReadReport, Sink, shown};

/// One node's id and name, which follow each other in `Names::text`.
#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    id: u32,
    name: u32,
}

impl Entry {
    fn id(self, text: &str) -> &str {
        &text[self.start..][..self.id as usize]
    }

    fn name(self, text: &str) -> &str {
        &text[self.start + self.id as usize..][..self.name as usize]
    }
}

#[derive(Default)]
pub(super) struct Names {
    text: String,
    entries: Vec<Entry>,
    /// The bytes that the table takes, or would take if it had not outgrown the limit.
    bytes: u64,
    added: u64,
    /// The id of the first node that has no name.
    unnamed: Option<String>,
    /// The attribute that the user asks for.
    asked: Option<String>,
}

impl Names {
    pub fn asked_for(attribute: Option<&str>) -> Names {
        Names { asked: attribute.map(str::to_owned), ..Names::default() }
    }

    /// An empty name is none.
    pub fn add(&mut self, id: &str, name: &str, context: &Context) {
        if name.is_empty() {
            self.unnamed.get_or_insert_with(|| id.to_owned());
        }
        self.added += 1;
        // Growing vectors can take twice their length, and the text's buffers need their share.
        self.bytes += 2 * (size_of::<Entry>() + id.len() + name.len()) as u64;
        if self.unnamed.is_some() || self.bytes > context.spendable() {
            (self.text, self.entries) = Default::default();
        } else {
            self.entries.push(Entry { start: self.text.len(), id: id.len() as u32, name: name.len() as u32 });
            self.text.extend([id, name]);
        }
    }

    /// Decides between names and ids, for a file that has `nodes` nodes.
    pub fn settle(
        &mut self,
        file: &str,
        nodes: u64,
        context: &Context,
        report: &mut ReadReport,
    ) -> Result<()> {
        report.has_attributes |= self.asked.is_some();
        if let Some(attribute) = self.asked.as_ref().filter(|_| self.unnamed.is_some() || nodes == 0) {
            let node = self
                .unnamed
                .as_ref()
                .map_or("the file".to_owned(), |id| format!("the node {}", shown(id.as_bytes())));
            let remedy = "give --labels an attribute that every node has, or leave it out";
            return Err(Error::input(file, None, format!("{node} has no attribute {attribute:?}"), remedy));
        }
        if self.unnamed.is_some() || self.added < nodes || nodes == 0 {
            self.entries.clear();
            report.detect("the nodes' ids are their labels");
            return Ok(());
        }
        context.require(self.bytes, || format!("hold the names of the nodes of {file}"))?;
        let text = &self.text;
        self.entries.sort_unstable_by_key(|entry| entry.name(text));
        if let Some(pair) = self.entries.windows(2).find(|pair| pair[0].name(text) == pair[1].name(text)) {
            let name = shown(pair[0].name(text).as_bytes());
            if self.asked.is_some() {
                let remedy = "give --labels an attribute that differs for every node, or leave it out";
                return Err(Error::input(file, None, format!("two nodes are named {name}"), remedy));
            }
            report.warn(format!("{file}: two nodes are named {name}, so the nodes' ids are their labels"));
            self.entries.clear();
            return Ok(());
        }
        self.entries.sort_unstable_by_key(|entry| entry.id(text));
        if let Some(pair) = self.entries.windows(2).find(|pair| pair[0].id(text) == pair[1].id(text)) {
            let cause = format!("two nodes have the id {}", shown(pair[0].id(text).as_bytes()));
            return Err(Error::input(file, None, cause, "give each node an id of its own"));
        }
        report.detect("the nodes' names are their labels");
        Ok(())
    }

    #[cfg(feature = "json")]
    pub fn all(&self) -> impl Iterator<Item = Key<'_>> {
        self.entries.iter().map(|entry| Key::new(entry.name(&self.text)))
    }

    /// Whether the names are the labels.
    pub fn in_use(&self) -> bool {
        !self.entries.is_empty()
    }

    /// The name of a node, if the names are in use and a node has this id.
    pub fn name(&self, id: &str) -> Option<&str> {
        let found = self.entries.binary_search_by_key(&id, |entry| entry.id(&self.text));
        found.ok().map(|index| self.entries[index].name(&self.text))
    }
}

/// Passes on the names of the nodes in place of their ids.
struct Renaming<'a> {
    sink: &'a mut dyn Sink,
    names: &'a Names,
    file: &'a str,
}

impl<'a> Renaming<'a> {
    fn name(&self, id: Key) -> Result<Key<'a>> {
        let id = id.label().to_string();
        self.names.name(&id).map(Key::new).ok_or_else(|| {
            let cause = format!("no node has the id {}", shown(id.as_bytes()));
            Error::input(self.file, None, cause, "declare the node, or correct the edge")
        })
    }
}

impl Sink for Renaming<'_> {
    fn number_edges(&mut self, edges: &[[u64; 2]], weights: &[Weight]) -> Result<()> {
        edges.iter().enumerate().try_for_each(|(at, &[source, target])| {
            self.edge(
                Key::Number(source),
                Key::Number(target),
                weights.get(at).copied().unwrap_or(Weight::ONE),
            )
        })
    }

    fn edge(&mut self, source: Key, target: Key, weight: Weight) -> Result<()> {
        self.sink.edge(self.name(source)?, self.name(target)?, weight)
    }

    fn node(&mut self, node: Key) -> Result<()> {
        self.sink.node(self.name(node)?)
    }
}

impl Job<'_> {
    /// Runs a reader whose nodes are ids, and gives them their `names`.
    pub(super) fn renaming(
        &mut self,
        file: &str,
        names: &Names,
        read: impl FnOnce(&mut Job) -> Result<()>,
    ) -> Result<()> {
        let mut sinks: Vec<_> =
            self.sinks.iter_mut().map(|sink| Renaming { sink: *sink, names, file }).collect();
        let shown_before = self.report.first_edges.len();
        let mut inner = Job {
            sinks: sinks.iter_mut().map(|sink| sink as &mut dyn Sink).collect(),
            report: std::mem::take(&mut self.report),
            properties: None,
            options: self.options,
            context: self.context,
            edges: self.edges,
        };
        read(&mut inner)?;
        (self.report, self.edges) = (inner.report, inner.edges);
        for end in self.report.first_edges[shown_before..].as_flattened_mut() {
            if let Some(name) = names.name(&end.to_string()) {
                *end = Label::from(name.to_owned());
            }
        }
        Ok(())
    }
}
