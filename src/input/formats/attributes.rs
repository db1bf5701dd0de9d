//! Edges of GraphML and GEXF, whose weight is an attribute that the file declares beforehand and
//! gives inside the edge's element.

use super::weights::{no_such_attribute, remember};
use super::xml::Element;
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::bytes::Text;
use crate::input::emit::Emitter;

/// More declarations of one name than a file has any use for: NetworkX makes one for each type.
const MAX_DECLARATIONS: usize = 16;

/// The declared attributes of edges.
pub(super) struct Attributes<'a> {
    /// The name of the one that is wanted as the weight.
    pub wanted: Option<&'a str>,
    /// The ids under which it was declared.
    ids: Vec<String>,
    /// Its value where an edge gives none.
    pub default: Option<Weight>,
    /// Whether an attribute is named `weight`.
    pub has_weight: bool,
    names: Vec<String>,
}

/// An edge whose element is still open.
pub(super) struct OpenEdge {
    ends: [String; 2],
    undirected: bool,
    line: u64,
    pub weight: Option<Weight>,
}

impl<'a> Attributes<'a> {
    pub fn new(wanted: Option<&'a str>) -> Attributes<'a> {
        Attributes { wanted, ids: Vec::new(), default: None, has_weight: false, names: Vec::new() }
    }

    /// Notes the attribute that `element` declares, and returns whether it is the wanted one.
    /// `title` is where the element has the attribute's name.
    pub fn declare(&mut self, element: &Element, title: &str) -> Result<bool> {
        let id = element.attribute("id")?.unwrap_or_default();
        let name = element.attribute(title)?.unwrap_or_else(|| id.clone());
        self.has_weight |= name.eq_ignore_ascii_case("weight");
        remember(&mut self.names, &name);
        let is_wanted =
            self.wanted.is_some_and(|wanted| name.to_lowercase() == wanted.to_lowercase() || id == wanted);
        if is_wanted && self.ids.len() < MAX_DECLARATIONS {
            self.ids.push(element.id("id")?.into_owned());
        }
        Ok(is_wanted)
    }

    pub fn is_wanted(&self, id: &str) -> bool {
        self.ids.iter().any(|known| known == id) || (self.ids.is_empty() && self.wanted == Some(id))
    }

    /// Emits the edge now if no weight is wanted, and otherwise returns it for [`Attributes::close`].
    pub fn open(
        &self,
        element: &Element,
        undirected: bool,
        emitter: &mut Emitter,
    ) -> Result<Option<OpenEdge>> {
        let (source, target) = (element.id("source")?, element.id("target")?);
        if self.wanted.is_none() {
            return emitter.marked_edge(Key::new(&source), Key::new(&target), undirected).map(|()| None);
        }
        let ends = [source.into_owned(), target.into_owned()];
        Ok(Some(OpenEdge { ends, undirected, line: element.text.line(), weight: None }))
    }

    pub fn close(&self, edge: OpenEdge, text: &Text, emitter: &mut Emitter) -> Result<()> {
        let weight = match edge.weight.or(self.default) {
            Some(weight) => weight,
            None if self.ids.is_empty() => {
                return Err(no_such_attribute(text.name(), self.wanted.unwrap_or_default(), &self.names));
            }
            None => Weight::read(b"", b'.', text.name(), edge.line)?,
        };
        emitter.weighted_edge(Key::new(&edge.ends[0]), Key::new(&edge.ends[1]), weight, edge.undirected)
    }
}

impl OpenEdge {
    pub fn set_weight(&mut self, value: &str, text: &Text) -> Result<()> {
        let weight = weight_in(value, text)?;
        if self.weight.replace(weight).is_some_and(|earlier| earlier != weight) {
            let remedy = "export the graph with one weight for each edge, such as that at one time";
            return Err(Error::input(text.name(), Some(self.line), "the edge has several weights", remedy));
        }
        Ok(())
    }
}

/// The weight that `value` spells on the current line.
pub(super) fn weight_in(value: &str, text: &Text) -> Result<Weight> {
    let decimal = hexadecimal(value.trim()).map(|number| format!("{number:?}"));
    Weight::read(decimal.as_deref().unwrap_or(value).as_bytes(), b'.', text.name(), text.line())
}

/// The value of a float such as `0x1.8p+1`, which graph-tool writes.
fn hexadecimal(text: &str) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |size| (-1.0, size));
    let (digits, exponent) = text.strip_prefix("0x")?.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as i32;
    Some(sign * mantissa as f64 * 2f64.powi(exponent))
}
