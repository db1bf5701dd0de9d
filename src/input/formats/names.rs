//! The names that GML and Pajek give their nodes beside the ids that their edges use.
//!
//! NetworkX and others number the nodes afresh and keep the user's own label as the name. So the
//! names become the labels, provided that every node has one and no two are the same.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{ReadReport, shown};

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
    /// Whether some node has no name, so that the ids are the labels.
    unnamed: bool,
}

impl Names {
    /// An empty name is none.
    pub fn add(&mut self, id: &str, name: &str, context: &Context) {
        self.unnamed |= name.is_empty();
        self.added += 1;
        // Growing vectors can take twice their length, and the text's buffers need their share.
        self.bytes += 2 * (size_of::<Entry>() + id.len() + name.len()) as u64;
        if self.unnamed || self.bytes > context.spendable() {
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
        if self.unnamed || self.added < nodes || nodes == 0 {
            self.entries.clear();
            report.detect("the nodes' ids are their labels");
            return Ok(());
        }
        context.require(self.bytes, || format!("hold the names of the nodes of {file}"))?;
        let text = &self.text;
        self.entries.sort_unstable_by_key(|entry| entry.name(text));
        if let Some(pair) = self.entries.windows(2).find(|pair| pair[0].name(text) == pair[1].name(text)) {
            let name = shown(pair[0].name(text).as_bytes());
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
