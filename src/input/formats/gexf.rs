//! GEXF, Gephi's own format: `nodes` and `edges` inside `graph`. The nodes' ids are the labels, since
//! their names may repeat. A hierarchy is flattened, and a dynamic graph is read as all its times.

use super::attributes::{Attributes, OpenEdge, weight_in};
use super::node_attributes::read_named;
use super::xml::{self, Document, Element};
use crate::basics::error::Result;
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::Emitter;

const ROOT: &str = "gexf";

enum Scope {
    Root,
    /// The graph, or a node, which may hold nodes and edges of its own.
    Holder,
    /// The declarations of the edges' attributes, that of the weights, and its `default`.
    Attributes,
    Attribute,
    Default,
    Nodes,
    Edges,
    /// An edge, and the weight in its own tag, which a value inside it overrides.
    Edge(OpenEdge, Option<Weight>),
    Values,
}

struct Gexf<'a, 'e> {
    emitter: &'a mut Emitter<'e>,
    attributes: Attributes<'a>,
    /// Whether the format's own weight is wanted.
    own_weight: bool,
    undirected: bool,
    found: Findings,
}

#[derive(Default)]
struct Findings {
    graphs: u64,
    arcs: bool,
    weights: bool,
    dynamic: bool,
}

pub(super) fn read(text: Text, job: &mut Job) -> Result<()> {
    job.report.detect("GEXF");
    read_named(text, ROOT, job, read_graph)
}

fn read_graph(text: &mut Text, job: &mut Job) -> Result<()> {
    if job.options.labels.is_none() {
        job.report.detect("the nodes' ids are their labels (--labels label takes their names)");
    }
    let (wanted, mut found) = (job.wanted_attribute(), Findings::default());
    let own_weight = wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case("weight"));
    job.emit(|emitter, _| {
        let mut attributes = Attributes::new(wanted);
        attributes.default = own_weight.then_some(Weight::ONE);
        let mut document =
            Gexf { emitter, attributes, own_weight, undirected: true, found: Findings::default() };
        xml::walk(text, ROOT, &mut document)?;
        found =
            Findings { weights: document.found.weights || document.attributes.has_weight, ..document.found };
        Ok(())
    })?;
    if found.arcs {
        job.note_directions(text.name());
    }
    if found.dynamic {
        job.report.detect("times ignored");
    }
    if found.weights {
        job.note_weights("auto");
    } else if own_weight {
        job.report.detect("no edge states a weight, so each weighs 1");
    }
    if found.graphs > 1 {
        job.report.warn(format!("{}: only the first of {} graphs was read", text.name(), found.graphs));
    }
    Ok(())
}

/// Whether the edge type in this attribute runs both ways, if there is one.
fn runs_both_ways(element: &Element, attribute: &str) -> Result<Option<bool>> {
    let kind = element.attribute(attribute)?;
    Ok(kind.map(|kind| ["undirected", "mutual"].iter().any(|both| kind.trim().eq_ignore_ascii_case(both))))
}

impl Document for Gexf<'_, '_> {
    type Scope = Scope;

    fn open(&mut self, outer: &mut [Scope], element: &Element) -> Result<Option<Scope>> {
        Ok(match (outer, element.name()) {
            ([], _) => Some(Scope::Root),
            ([Scope::Root], "graph") => {
                self.found.graphs += 1;
                self.found.dynamic |= element.attribute("mode")?.is_some_and(|mode| mode == "dynamic");
                self.undirected = runs_both_ways(element, "defaultedgetype")?.unwrap_or(true);
                (self.found.graphs == 1).then_some(Scope::Holder)
            }
            ([.., Scope::Holder], "attributes") => {
                element.attribute("class")?.filter(|class| class == "edge").map(|_| Scope::Attributes)
            }
            ([.., Scope::Attributes], "attribute") => {
                self.attributes.declare(element, "title")?.then_some(Scope::Attribute)
            }
            ([.., Scope::Attribute], "default") => Some(Scope::Default),
            ([.., Scope::Holder], "nodes") => Some(Scope::Nodes),
            ([.., Scope::Holder], "edges") => Some(Scope::Edges),
            ([.., Scope::Nodes], "node") => {
                self.emitter.node(Key::new(&element.id("id")?))?;
                Some(Scope::Holder)
            }
            ([.., Scope::Edges], "edge") => {
                let undirected = runs_both_ways(element, "type")?.unwrap_or(self.undirected);
                let stated = element.attribute("weight")?;
                self.found.arcs |= !undirected;
                self.found.weights |= stated.is_some();
                let stated = stated.filter(|_| self.own_weight).map(|value| weight_in(&value, element.text));
                let (stated, edge) =
                    (stated.transpose()?, self.attributes.open(element, undirected, self.emitter)?);
                edge.map(|edge| Scope::Edge(edge, stated))
            }
            ([.., Scope::Edge(..)], "attvalues") => Some(Scope::Values),
            ([.., Scope::Edge(edge, _), Scope::Values], "attvalue") => {
                // Version 1.0 has `id` where later ones have `for`.
                let id = element.attribute("for")?.or(element.attribute("id")?);
                if id.is_some_and(|id| self.attributes.is_wanted(&id)) {
                    self.found.weights = true;
                    edge.set_weight(&element.attribute("value")?.unwrap_or_default(), element.text)?;
                }
                None
            }
            _ => None,
        })
    }

    fn close(&mut self, _: &mut [Scope], scope: Scope, content: &str, text: &Text) -> Result<()> {
        match scope {
            Scope::Default => weight_in(content, text).map(|weight| self.attributes.default = Some(weight)),
            Scope::Edge(mut edge, stated) => {
                edge.weight = edge.weight.or(stated);
                self.attributes.close(edge, text, self.emitter)
            }
            _ => Ok(()),
        }
    }
}
