//! Sorts the rows of a JSON file into nodes and edges.

use super::WRITE_ROWS;
use super::rows::Rows;
use super::value::{Members, Value, are_columns, flatten, is_mapping, member, transpose};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::table::{ListKind, is_heading, names_a_pair};

/// What a value is, by the keys above it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// A graph, a list of rows or one row.
    Top,
    /// A list of rows with no word on what they are.
    Rows,
    Edges,
    Nodes,
    /// For each node in turn, the list of its neighbours.
    Adjacency,
    /// The neighbours of the node at this position.
    Neighbours(u64),
    /// Cytoscape's nodes and edges, in one list or in two.
    Elements,
    /// Within a row.
    Inside,
}

pub(super) struct Lists<'a> {
    /// Also the rows of a table of nodes that does not say so.
    pub edges: Rows<'a>,
    pub nodes: Rows<'a>,
    pub directed: Option<bool>,
    /// Whether the sources of the edges are the positions of their nodes.
    pub adjacency: bool,
}

pub(super) struct Document<'a> {
    /// The lists at the top, and those under `graph` or `data`. The latter keys hold a graph in some
    /// files, and only its attributes in others.
    pub outer: Lists<'a>,
    pub inner: Lists<'a>,
    /// What is wanted, if not a graph.
    pub list: Option<ListKind>,
    /// Whether there is a list of edges at the top, if only an empty one.
    pub has_outer_edges: bool,
    /// The number of objects that had both nodes and edges.
    pub graphs: u64,
}

impl<'a> Lists<'a> {
    fn new(context: &'a Context) -> Result<Lists<'a>> {
        Ok(Lists { edges: Rows::new(context)?, nodes: Rows::new(context)?, directed: None, adjacency: false })
    }

    pub fn push(&mut self, place: Place, row: Value) -> Result<()> {
        let Value::Object(members) = row else {
            return if place == Place::Nodes { &mut self.nodes } else { &mut self.edges }.push(row);
        };
        let wrapped = matches!(member(&members, "data"), Some(Value::Object(_)));
        let mut members = flatten(members);
        if let Place::Neighbours(owner) = place {
            self.adjacency = true;
            members.retain(|(key, _)| key != "source" && key != "target");
            members.iter_mut().filter(|(key, _)| key == "id").for_each(|(key, _)| *key = "target".to_owned());
            members.insert(0, ("source".to_owned(), Value::Whole(owner)));
        }
        let has = |wanted: &str| member(&members, wanted).is_some();
        let element = place == Place::Elements || (place == Place::Rows && wrapped && has("id"));
        if place == Place::Nodes || (element && !has("source")) {
            // Links that do not name their nodes give their positions.
            if !has("id") && !has("key") {
                members.push(("id".to_owned(), Value::Whole(self.nodes.count)));
            }
            return self.nodes.push(Value::Object(members));
        }
        if place != Place::Rows && has("source") {
            if has("target") {
                self.edges.endpoints = Some(["source", "target"]);
            }
            members.retain(|(key, _)| key != "id" && key != "key");
        }
        self.edges.push(Value::Object(members))
    }

    /// Reads the other members of an object whose lists have been taken.
    pub fn describe(&mut self, members: Members) {
        for (key, value) in members {
            match (key.as_str(), value) {
                ("directed", Value::Truth(directed)) => self.directed = Some(directed),
                // Gephi and graphology say it so.
                ("options", Value::Object(options)) => match member(&options, "type") {
                    Some(Value::Text(kind)) if kind != "mixed" => self.directed = Some(kind == "directed"),
                    _ => {}
                },
                // pandas' `orient="split"` names the columns once.
                ("columns", Value::Array(names)) if self.edges.names.is_empty() => {
                    let text = |name| match name {
                        Value::Text(text) => text,
                        Value::Whole(number) => number.to_string(),
                        _ => String::new(),
                    };
                    self.edges.names = names.into_iter().map(text).collect();
                }
                _ => {}
            }
        }
    }
}

impl<'a> Document<'a> {
    pub fn new(list: Option<ListKind>, context: &'a Context) -> Result<Document<'a>> {
        let (outer, inner) = (Lists::new(context)?, Lists::new(context)?);
        Ok(Document { outer, inner, list, has_outer_edges: false, graphs: 0 })
    }

    /// Takes the only value of a file, which has no list: a whole table in one object, or one row.
    pub fn push_only(&mut self, members: Members, file: &str) -> Result<()> {
        let keys = |members: &Members| members.iter().map(|(key, _)| key.clone()).collect::<Vec<_>>();
        let is_header = |members: &Members| match self.list {
            None => names_a_pair(&keys(members)),
            Some(_) => members.iter().any(|(key, _)| is_heading(key)),
        };
        let is_row =
            |(_, value): &(String, Value)| matches!(value, Value::Object(row) if names_a_pair(&keys(row)));
        if are_columns(&members) && is_header(&members) {
            transpose(members).try_for_each(|row| self.outer.edges.push(row))
        } else if self.list.is_none() && !is_header(&members) && members.iter().all(is_row) {
            members.into_iter().try_for_each(|(_, row)| self.outer.push(Place::Rows, row))
        } else if matches!(self.list, Some(ListKind::Amounts(_))) && is_mapping(&members) {
            let mut rows =
                members.into_iter().map(|(key, value)| Value::Array(vec![Value::Text(key), value]));
            rows.try_for_each(|row| self.outer.edges.push(row))
        } else {
            self.outer.edges.by_line = true;
            self.outer.push(Place::Rows, Value::Object(members))?;
            if self.outer.edges.is_lone_row() || self.outer.nodes.count > 0 {
                Ok(())
            } else {
                Err(no_rows(file))
            }
        }
    }

    /// The lists at the top where there are any, and otherwise the inner ones.
    pub fn finish(self, file: &str) -> Result<Lists<'a>> {
        let Document { mut outer, inner, list, has_outer_edges, graphs } = self;
        if graphs > 1 {
            let cause = format!("the file holds {graphs} graphs");
            return Err(Error::input(file, None, cause, "give each graph a file of its own"));
        }
        if !has_outer_edges && outer.edges.count == 0 {
            let names = std::mem::take(&mut outer.edges.names);
            outer.edges = inner.edges;
            if outer.edges.names.is_empty() {
                outer.edges.names = names;
            }
            if outer.nodes.count == 0 {
                outer.nodes = inner.nodes;
            }
            outer.directed = outer.directed.or(inner.directed);
            outer.adjacency = inner.adjacency;
        }
        if outer.edges.count == 0 && list.is_none() && outer.nodes.count > 0 {
            return Err(no_rows(file));
        }
        Ok(outer)
    }
}

fn no_rows(file: &str) -> Error {
    Error::input(file, None, "this JSON has no list of edges or of rows", WRITE_ROWS)
}
