//! `--labels` for GraphML and GEXF. Edges may come before their nodes, so a first pass finds the names.

use super::names::Names;
use super::xml::{self, Document, Element};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::label::MAX_LABEL_BYTES;
use crate::input::Job;
use crate::input::bytes::Text;

enum Scope {
    /// The declarations of the attributes of nodes.
    Declarations,
    Node {
        id: String,
        name: String,
    },
    /// The element whose text is a node's name.
    Name,
    /// Any other that may hold nodes or their attributes.
    Holder,
}

struct NodeNames<'a> {
    wanted: &'a str,
    /// The id under which that attribute is declared.
    key: Option<String>,
    names: Names,
    nodes: u64,
    graphs: u64,
    context: &'a Context,
}

/// Calls `read` on a document whose root element is `root`, with the nodes renamed if the user asks.
pub(super) fn read_named(
    mut text: Text,
    root: &str,
    job: &mut Job,
    read: fn(&mut Text, &mut Job) -> Result<()>,
) -> Result<()> {
    let Some(wanted) = job.options.labels.as_deref() else { return read(&mut text, job) };
    let (context, names) = (job.context, Names::asked_for(Some(wanted)));
    let reopen = text.copy(context)?;
    let mut found = NodeNames { wanted, key: None, names, nodes: 0, graphs: 0, context };
    xml::walk(&mut reopen()?, root, &mut found)?;
    found.names.settle(text.name(), found.nodes, context, &mut job.report)?;
    job.renaming(text.name(), &found.names, |job| read(&mut reopen()?, job))
}

impl NodeNames<'_> {
    /// Notes a declaration that has the attribute's name in `title`. An exact match goes first.
    fn declare(&mut self, element: &Element, title: &str) -> Result<()> {
        let id = element.attribute("id")?.unwrap_or_default();
        let name = element.attribute(title)?.unwrap_or_else(|| id.clone());
        let is_alike = name.to_lowercase() == self.wanted.to_lowercase() || id == self.wanted;
        if name == self.wanted || (is_alike && self.key.is_none()) {
            self.key = Some(id.into_owned());
        }
        Ok(())
    }

    fn is_key(&self, element: &Element, attribute: &str) -> Result<bool> {
        Ok(element.attribute(attribute)?.is_some_and(|key| key == self.key.as_deref().unwrap_or(self.wanted)))
    }
}

impl Document for NodeNames<'_> {
    type Scope = Scope;

    fn open(&mut self, outer: &mut [Scope], element: &Element) -> Result<Option<Scope>> {
        Ok(match (outer, element.name()) {
            ([_], "graph") => {
                self.graphs += 1;
                (self.graphs == 1).then_some(Scope::Holder)
            }
            (_, "key")
                if element.attribute("for")?.is_none_or(|domain| domain == "node" || domain == "all") =>
            {
                self.declare(element, "attr.name").map(|()| None)?
            }
            (_, "attributes") => {
                element.attribute("class")?.filter(|class| class == "node").map(|_| Scope::Declarations)
            }
            ([.., Scope::Declarations], "attribute") => self.declare(element, "title").map(|()| None)?,
            (_, "node") => {
                // GEXF has the label in the node's own tag.
                let name = element.attribute(&self.wanted.to_lowercase())?.unwrap_or_default().into_owned();
                Some(Scope::Node { id: element.id("id")?.into_owned(), name })
            }
            ([.., Scope::Node { .. }], "data") => self.is_key(element, "key")?.then_some(Scope::Name),
            ([.., Scope::Node { name, .. }, Scope::Holder], "attvalue") => {
                if self.is_key(element, "for")? || self.is_key(element, "id")? {
                    *name = element.attribute("value")?.unwrap_or_default().into_owned();
                }
                None
            }
            (_, "data") => None,
            _ => Some(Scope::Holder),
        })
    }

    fn close(&mut self, outer: &mut [Scope], scope: Scope, content: &str, text: &Text) -> Result<()> {
        match (outer.last_mut(), scope) {
            (Some(Scope::Node { name, .. }), Scope::Name) => content.trim_end().clone_into(name),
            (_, Scope::Node { name, .. }) if name.len() > MAX_LABEL_BYTES => {
                return Err(text.error(
                    format!("a name is longer than the limit of {MAX_LABEL_BYTES} bytes"),
                    "shorten it",
                ));
            }
            (_, Scope::Node { id, name }) => {
                self.names.add(&id, &name, self.context);
                self.nodes += 1;
            }
            _ => {}
        }
        Ok(())
    }
}
