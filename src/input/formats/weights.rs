//! What `--weights` means for the formats that are not tables.

use crate::basics::error::{Error, Result};
use crate::basics::weight::Weight;
use crate::input::bytes::Text;
use crate::input::{Job, Weights};

/// The position, counted from 0, of a format's own weight: after the two ends.
pub(super) const OWN: usize = 2;

impl<'a> Job<'a> {
    /// For a format whose edges have at most one number: whether it is wanted as their weight.
    /// It answers to `auto`, `weight`, `value` and 3. `present` is whether this file has it.
    pub(super) fn wants_own_weight(&mut self, file: &str, present: bool) -> Result<bool> {
        if present {
            self.note_weights("auto");
        }
        let is_own = |name: &str| ["weight", "value", "3"].iter().any(|own| name.eq_ignore_ascii_case(own));
        match &self.options.weights {
            None | Some(Weights::Count) => Ok(false),
            _ if !present => Err(no_weights(file)),
            Some(Weights::Column(name)) if !is_own(name) => {
                let cause = format!("this format has no column or attribute {name:?}");
                Err(Error::input(file, None, cause, "pass --weights auto for its own weights"))
            }
            _ => Ok(true),
        }
    }

    /// For a format whose edges have named attributes: the name of the one that is wanted.
    pub(super) fn wanted_attribute(&self) -> Option<&'a str> {
        match self.options.weights.as_ref()? {
            Weights::Count => None,
            Weights::Auto => Some("weight"),
            Weights::Column(name) => Some(name),
        }
    }
}

/// Takes the next word of this line as a weight.
pub(super) fn next_weight(text: &mut Text) -> Result<Weight> {
    let word = text.word()?.unwrap_or_default();
    let refusal = |flaw| Weight::refusal(flaw, &String::from_utf8_lossy(word));
    Weight::parse(word, b'.').map_err(refusal).map_err(|(cause, remedy)| text.error(cause, remedy))
}

fn no_weights(file: &str) -> Error {
    let remedy = "leave out --weights, or pass --weights count to weigh each edge by how often it is listed";
    Error::input(file, None, "its edges have no weights", remedy)
}

/// The error for a file whose edges have these `attributes`, but not the `wanted` one.
pub(super) fn no_such_attribute(file: &str, wanted: &str, attributes: &[String]) -> Error {
    if attributes.is_empty() {
        return no_weights(file);
    }
    let cause = format!("its edges have no attribute {wanted:?}");
    Error::input(file, None, cause, format!("pass --weights with one of {attributes:?}"))
}

/// Remembers the name of an attribute for that message, unless there are many already.
pub(super) fn remember(attributes: &mut Vec<String>, name: &str) {
    if attributes.len() < 8 && name.len() <= 64 && !attributes.iter().any(|known| known == name) {
        attributes.push(name.to_owned());
    }
}
