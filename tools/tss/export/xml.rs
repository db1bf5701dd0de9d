//! A graph as GEXF 1.2 or GraphML. A node's id is its label.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

use targetset::{Attributes, Context, Graph};

use crate::labels::is_number;
use crate::output::{has_ending, refusal, relay};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Gexf,
    GraphMl,
}

impl Dialect {
    pub(super) fn of(path: &Path) -> Option<Dialect> {
        let endings = [("gexf", Dialect::Gexf), ("graphml", Dialect::GraphMl)];
        endings.into_iter().find(|(ending, _)| has_ending(path, ending)).map(|(_, dialect)| dialect)
    }
}

/// Whether a cell fits a type.
type Fits = fn(&str) -> bool;

/// The types that both formats have, the narrowest first.
const TYPES: [(&str, Fits); 3] = [("boolean", is_truth), ("long", is_long), ("double", is_double)];

fn is_truth(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("true") || cell.eq_ignore_ascii_case("false")
}

fn is_long(cell: &str) -> bool {
    cell.parse::<i64>().is_ok_and(|number| number.to_string() == cell)
}

/// Codes such as `007`, and whole numbers that are too long, must stay text.
fn is_double(cell: &str) -> bool {
    is_long(cell) || (is_number(cell) && cell.contains(['.', 'e', 'E']))
}

/// The narrowest type that holds all cells of a column.
fn type_of(graph: &Graph, table: &Attributes, column: usize) -> &'static str {
    let cells =
        (0..graph.nodes()).filter_map(|node| table.of(node).get(column)).filter(|cell| !cell.is_empty());
    let holds_all = |(_, fits): &&(&str, Fits)| cells.clone().all(|cell| fits(cell));
    TYPES.iter().find(holds_all).filter(|_| cells.clone().next().is_some()).map_or("string", |(name, _)| name)
}

pub(super) fn write(
    out: &mut impl Write,
    dialect: Dialect,
    graph: &Graph,
    table: &Attributes,
    context: &Context,
) -> io::Result<()> {
    let types: Vec<_> = (0..table.names().len()).map(|column| type_of(graph, table, column)).collect();
    write_head(out, dialect, graph, table.names(), &types)?;
    relay(|pass| {
        graph.for_each_node(context, |node, label| {
            pass(write_node(out, dialect, &label.to_string(), table.of(node), &types))
        })
    })?;
    if dialect == Dialect::Gexf {
        writeln!(out, "</nodes>\n<edges>")?;
    }
    let mut count = 0u64;
    let mut write_edge = |out: &mut dyn Write, ends: [String; 2], weight: Option<String>| {
        write!(out, r#"<edge source="{}" target="{}""#, escaped(&ends[0])?, escaped(&ends[1])?)?;
        count += 1;
        match (dialect, weight) {
            (Dialect::Gexf, Some(weight)) => writeln!(out, r#" id="{count}" weight="{weight}"/>"#),
            (Dialect::Gexf, None) => writeln!(out, r#" id="{count}"/>"#),
            (Dialect::GraphMl, Some(weight)) => {
                writeln!(out, r#"><data key="weight">{weight}</data></edge>"#)
            }
            (Dialect::GraphMl, None) => writeln!(out, "/>"),
        }
    };
    relay(|pass| {
        graph.for_each_weighted_edge(context, |source, target, weight| {
            let weight = graph.is_weighted().then(|| weight.to_string());
            pass(write_edge(out, [source.to_string(), target.to_string()], weight))
        })
    })?;
    match dialect {
        Dialect::Gexf => writeln!(out, "</edges>\n</graph>\n</gexf>"),
        Dialect::GraphMl => writeln!(out, "</graph>\n</graphml>"),
    }
}

/// All that comes before the first node.
fn write_head(
    out: &mut impl Write,
    dialect: Dialect,
    graph: &Graph,
    names: &[String],
    types: &[&str],
) -> io::Result<()> {
    let direction = if graph.is_directed() { "directed" } else { "undirected" };
    let columns = names.iter().zip(types).enumerate();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    if dialect == Dialect::Gexf {
        writeln!(out, r#"<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">"#)?;
        writeln!(out, r#"<graph defaultedgetype="{direction}" mode="static">"#)?;
        writeln!(out, r#"<attributes class="node" mode="static">"#)?;
        for (column, (name, kind)) in columns {
            writeln!(out, r#"<attribute id="a{column}" title="{}" type="{kind}"/>"#, escaped(name)?)?;
        }
        return writeln!(out, "</attributes>\n<nodes>");
    }
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    for (column, (name, kind)) in columns {
        writeln!(
            out,
            r#"<key id="a{column}" for="node" attr.name="{}" attr.type="{kind}"/>"#,
            escaped(name)?
        )?;
    }
    if graph.is_weighted() {
        writeln!(out, r#"<key id="weight" for="edge" attr.name="weight" attr.type="double"/>"#)?;
    }
    writeln!(out, r#"<graph edgedefault="{direction}">"#)
}

fn write_node(
    out: &mut impl Write,
    dialect: Dialect,
    label: &str,
    cells: &[String],
    types: &[&str],
) -> io::Result<()> {
    let label = escaped(label)?;
    let mut values = String::new();
    for (column, (cell, &kind)) in
        cells.iter().zip(types).enumerate().filter(|(_, (cell, _))| !cell.is_empty())
    {
        let value = if kind == "boolean" { cell.to_ascii_lowercase() } else { escaped(cell)? };
        values += &match dialect {
            Dialect::Gexf => format!(r#"<attvalue for="a{column}" value="{value}"/>"#),
            Dialect::GraphMl => format!(r#"<data key="a{column}">{value}</data>"#),
        };
    }
    match dialect {
        Dialect::Gexf if values.is_empty() => writeln!(out, r#"<node id="{label}" label="{label}"/>"#),
        Dialect::Gexf => {
            writeln!(out, r#"<node id="{label}" label="{label}"><attvalues>{values}</attvalues></node>"#)
        }
        Dialect::GraphMl => writeln!(out, r#"<node id="{label}">{values}</node>"#),
    }
}

/// `text` as it stands in an attribute or between tags.
fn escaped(text: &str) -> io::Result<String> {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => {
                write!(safe, "&#{};", u32::from(c)).expect("a String takes any text")
            }
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                let cause = format!("{text:?} holds a control character, which XML cannot");
                return Err(refusal(cause, "remove it from the source data, or export an edge list"));
            }
            _ => safe.push(c),
        }
    }
    Ok(safe)
}
