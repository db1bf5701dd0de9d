//! Labels, arrays and reports, between their Rust and Python forms.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use targetset::{Amount, Conversion, Label};

use crate::error::keyword;

/// The labels that these integers and strings spell.
pub fn to_labels(objects: &Bound<'_, PyAny>) -> PyResult<Vec<Label<'static>>> {
    let label = |object: Bound<'_, PyAny>| match object.cast::<PyString>() {
        Ok(text) => Ok(Label::from(text.to_str()?).into_owned()),
        Err(_) => object.extract::<u64>().map(Label::from).or_else(|_| Ok(object.str()?.to_string().into())),
    };
    objects.try_iter()?.map(|object| label(object?)).collect()
}

/// A label as Python sees it: an `int` if it is the plain spelling of a 64-bit integer.
#[derive(IntoPyObject, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Negative(i64),
    Unsigned(u64),
    Text(String),
}

impl From<Label<'_>> for Name {
    fn from(label: Label<'_>) -> Name {
        if let Some(number) = label.as_number() {
            return Name::Unsigned(number);
        }
        let text = label.to_string();
        match text.parse::<i64>() {
            Ok(number) if number.to_string() == text => Name::Negative(number),
            _ => Name::Text(text),
        }
    }
}

/// An amount as Python sees it: an `int` if it is whole, and otherwise the nearest `float`.
#[derive(IntoPyObject)]
pub enum Number {
    Whole(u64),
    Other(f64),
}

impl Number {
    /// A column of one type: integers if all are whole and fit a frame's 63 bits.
    pub fn alike(amounts: Vec<Amount>) -> Vec<Number> {
        let are_whole =
            amounts.iter().all(|amount| amount.to_u64().is_some_and(|whole| i64::try_from(whole).is_ok()));
        amounts
            .into_iter()
            .map(|amount| if are_whole { amount.into() } else { Number::Other(amount.to_f64()) })
            .collect()
    }
}

impl From<Amount> for Number {
    fn from(amount: Amount) -> Number {
        amount.to_u64().map_or_else(|| Number::Other(amount.to_f64()), Number::Whole)
    }
}

/// The values of a `uint32` array.
pub fn to_words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect()
}

/// The bytes of a `uint32` array.
pub fn from_words(py: Python<'_>, words: impl IntoIterator<Item = u32>) -> Bound<'_, PyBytes> {
    PyBytes::new(py, &words.into_iter().flat_map(u32::to_ne_bytes).collect::<Vec<_>>())
}

/// The fields of the Python class `Conversion`.
pub fn report<'py>(py: Python<'py>, conversion: &Conversion) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("nodes", conversion.nodes)?;
    fields.set_item("edges", conversion.edges)?;
    fields.set_item("directed", conversion.directed)?;
    fields.set_item("weighted", conversion.weighted)?;
    fields.set_item("self_loops_dropped", conversion.self_loops_dropped)?;
    fields.set_item("duplicates_dropped", conversion.duplicates_dropped)?;
    fields.set_item("bytes", conversion.bytes)?;
    fields.set_item("detected", with_keywords(&conversion.detected))?;
    fields.set_item("warnings", with_keywords(&conversion.warnings))?;
    Ok(fields)
}

pub fn with_keywords(messages: &[String]) -> Vec<String> {
    messages.iter().map(|message| targetset::Setting::spell_all(message, keyword)).collect()
}
