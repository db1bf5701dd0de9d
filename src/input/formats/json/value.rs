//! One parsed value, and the ways in which objects stand for rows.

use std::collections::{HashMap, HashSet};

use crate::input::table::{Cell, Cells, count, is_heading};

pub(super) type Members = Vec<(String, Value)>;

pub(super) enum Value {
    Null,
    Truth(bool),
    Whole(u64),
    Negative(i64),
    Float(f64),
    Text(String),
    Array(Vec<Value>),
    Object(Members),
    /// Its rows went to a table.
    Taken,
}

impl Value {
    pub fn is_scalar(&self) -> bool {
        !matches!(self, Value::Array(_) | Value::Object(_) | Value::Taken)
    }

    pub fn write(&self, cells: &mut Cells) {
        match self {
            Value::Null => cells.push(Cell::Missing),
            &Value::Truth(truth) => cells.truth(truth),
            &Value::Whole(number) => cells.integer(number),
            &Value::Negative(number) => cells.integer(number),
            &Value::Float(number) => cells.double(number),
            Value::Text(text) => cells.push(Cell::Text(text)),
            Value::Array(_) | Value::Object(_) | Value::Taken => cells.push(Cell::Unusable("")),
        }
    }
}

pub(super) fn member<'m>(members: &'m [(String, Value)], wanted: &str) -> Option<&'m Value> {
    members.iter().find(|(key, _)| key == wanted).map(|(_, value)| value)
}

/// An object's members, then those of the objects in it, such as Cytoscape's `data`. An inner key that
/// is not unique in the row keeps its parent's, as in `from.name`. An endpoint that has an id stands for it.
pub(super) fn flatten(members: Members) -> Members {
    let (mut outer, mut inner) = (Vec::new(), Vec::new());
    for (key, value) in members {
        match value {
            Value::Object(mut members) => match members.iter().position(|(key, _)| key == "id") {
                Some(id) if key == "source" || key == "target" => {
                    outer.push((key, members.swap_remove(id).1))
                }
                _ => inner.push((key, members)),
            },
            value => outer.push((key, value)),
        }
    }
    if inner.is_empty() {
        return outer;
    }
    let mut counts = HashMap::<&str, usize>::new();
    for (key, _) in outer.iter().chain(inner.iter().flat_map(|(_, members)| members)) {
        *counts.entry(key).or_default() += 1;
    }
    let repeated: HashSet<String> =
        counts.into_iter().filter(|&(_, count)| count > 1).map(|(key, _)| key.to_owned()).collect();
    for (parent, members) in inner {
        let name = |key: String| if repeated.contains(&key) { format!("{parent}.{key}") } else { key };
        outer.extend(members.into_iter().map(|(key, value)| (name(key), value)));
    }
    outer
}

/// Whether an object gives a number for each node, and is no row of a table.
pub(super) fn is_mapping(members: &Members) -> bool {
    let headings = members.iter().filter(|(key, _)| is_heading(key)).count();
    2 * headings < members.len() && members.iter().all(|(_, value)| value.is_scalar())
}

/// Whether the members are the columns of a table: arrays of one length, or objects that have the
/// same row numbers as their keys.
pub(super) fn are_columns(members: &Members) -> bool {
    let is_like_first = |column: &Value| match (column, &members[0].1) {
        (Value::Array(cells), Value::Array(first)) => {
            cells.len() == first.len() && cells.iter().all(Value::is_scalar)
        }
        (Value::Object(cells), Value::Object(first)) => {
            let is_alike = |(cell, above): (&(String, Value), &(String, Value))| {
                cell.0 == above.0 && count(cell.0.as_bytes()).is_some()
            };
            cells.len() == first.len() && cells.iter().zip(first).all(is_alike)
        }
        _ => false,
    };
    members.len() > 1 && members.iter().all(|(_, column)| is_like_first(column))
}

/// The rows of members that [`are_columns`].
pub(super) fn transpose(members: Members) -> impl Iterator<Item = Value> {
    let cells_of = |column| match column {
        Value::Object(cells) => cells.into_iter().map(|(_, cell)| cell).collect(),
        Value::Array(cells) => cells,
        _ => Vec::new(),
    };
    let mut columns: Vec<_> =
        members.into_iter().map(|(name, column)| (name, cells_of(column).into_iter())).collect();
    std::iter::from_fn(move || {
        let row = columns.iter_mut().map(|(name, cells)| Some((name.clone(), cells.next()?)));
        row.collect::<Option<_>>().map(Value::Object)
    })
}
