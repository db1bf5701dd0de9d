//! GraphML: `node` and `edge` elements inside `graph`, whose ids are the labels. Nested graphs are
//! flattened.

use super::attributes::{Attributes, OpenEdge, weight_in};
use super::node_attributes::read_named;
use super::xml::{self, Document, Element};
use crate::basics::error::Result;
use crate::basics::label::Key;
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::Emitter;

const ROOT: &str = "graphml";

enum Scope {
    Root,
    /// The `key` of the weights, and its `default`.
    Key,
    Default,
    Graph {
        undirected: bool,
    },
    /// A node or an edge, which may hold a graph.
    Item(Option<OpenEdge>),
    /// The `data` with an edge's weight.
    Weight,
}

struct GraphMl<'a, 'e> {
    emitter: &'a mut Emitter<'e>,
    attributes: Attributes<'a>,
    graphs: u64,
    has_arcs: bool,
}

pub(super) fn read(text: Text, job: &mut Job) -> Result<()> {
    job.report.detect("GraphML");
    read_named(text, ROOT, job, read_graph)
}

fn read_graph(text: &mut Text, job: &mut Job) -> Result<()> {
    let (wanted, mut found) = (job.wanted_attribute(), (0, false, false));
    job.emit(|emitter, _| {
        let mut document =
            GraphMl { emitter, attributes: Attributes::new(wanted), graphs: 0, has_arcs: false };
        xml::walk(text, ROOT, &mut document)?;
        found = (document.graphs, document.has_arcs, document.attributes.has_weight);
        Ok(())
    })?;
    let (graphs, has_arcs, has_weights) = found;
    if has_arcs {
        job.note_directions(text.name());
    }
    if has_weights {
        job.note_weights("auto");
    }
    if graphs > 1 {
        job.report.warn(format!("{}: only the first of {graphs} graphs was read", text.name()));
    }
    Ok(())
}

impl Document for GraphMl<'_, '_> {
    type Scope = Scope;

    fn open(&mut self, outer: &mut [Scope], element: &Element) -> Result<Option<Scope>> {
        let Some(parent) = outer.last() else { return Ok(Some(Scope::Root)) };
        Ok(match (parent, element.name()) {
            (Scope::Root, "key") => {
                let for_edges =
                    element.attribute("for")?.is_none_or(|domain| domain == "edge" || domain == "all");
                (for_edges && self.attributes.declare(element, "attr.name")?).then_some(Scope::Key)
            }
            (Scope::Key, "default") => Some(Scope::Default),
            (Scope::Root | Scope::Item(_), "graph") => {
                self.graphs += u64::from(matches!(parent, Scope::Root));
                let undirected =
                    element.attribute("edgedefault")?.is_some_and(|default| default == "undirected");
                (self.graphs == 1).then_some(Scope::Graph { undirected })
            }
            (Scope::Graph { .. }, "node") => {
                self.emitter.node(Key::new(&element.id("id")?))?;
                Some(Scope::Item(None))
            }
            (&Scope::Graph { undirected }, "edge") => {
                let mark = element.attribute("directed")?;
                let undirected = mark.map_or(undirected, |mark| matches!(mark.trim(), "false" | "0"));
                self.has_arcs |= !undirected;
                Some(Scope::Item(self.attributes.open(element, undirected, self.emitter)?))
            }
            (Scope::Item(Some(_)), "data") => {
                element.attribute("key")?.filter(|key| self.attributes.is_wanted(key)).map(|_| Scope::Weight)
            }
            (Scope::Graph { .. }, "hyperedge") => {
                return Err(element
                    .text
                    .error("hyperedges cannot be read", "replace each with ordinary edges"));
            }
            (Scope::Graph { .. } | Scope::Item(_), "locator") => {
                let cause = "a part of the graph lies in another document";
                return Err(element.text.error(cause, "put it in this file"));
            }
            _ => None,
        })
    }

    fn close(&mut self, outer: &mut [Scope], scope: Scope, content: &str, text: &Text) -> Result<()> {
        match (outer.last_mut(), scope) {
            (_, Scope::Default) => {
                weight_in(content, text).map(|weight| self.attributes.default = Some(weight))
            }
            (Some(Scope::Item(Some(edge))), Scope::Weight) => edge.set_weight(content, text),
            (_, Scope::Item(Some(edge))) => self.attributes.close(edge, text, self.emitter),
            _ => Ok(()),
        }
    }
}
