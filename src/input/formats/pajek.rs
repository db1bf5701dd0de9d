//! Pajek: `*Vertices n` with optional names, then sections of arcs, edges, lists or a matrix.

use super::names::Names;
use super::{CORRECT_IT, node_number};
use crate::context::Context;
use crate::error::Result;
use crate::input::bytes::Text;
use crate::input::emit::{Emitter, check_node_count};
use crate::input::report::Declared;
use crate::input::table::{Field, Speller, Spelling, count, is_number, shown, whole_number};
use crate::input::{Job, ReadReport};
use crate::label::Key;

struct Network {
    nodes: u64,
    /// In a two-mode network, the size of the first mode: the rows of a matrix.
    first_mode: Option<u64>,
    names: Names,
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    job.report.detect("Pajek");
    let network = read_vertices(text, job.context, &mut job.report)?;
    let (file, mut arcs) = (text.name().to_owned(), false);
    let tally = job.emit(|emitter, report| {
        while text.skip_comments(b"%")?.is_some() {
            let section = keyword(text)?;
            arcs |= section.starts_with("*arc");
            match section.as_str() {
                "*arcs" | "*edges" | "*arcslist" | "*edgeslist" => {
                    text.end_line()?;
                    network.read_lines(
                        text,
                        section.starts_with("*edge"),
                        section.ends_with("list"),
                        emitter,
                    )?;
                }
                "*matrix" => network.read_matrix(text, emitter)?,
                // A project file goes on with the attributes of nodes, or with other networks.
                "*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy" | "*network"
                | "*vertices" => {
                    report.warn(format!("{file}, line {}: only the first network was read", text.line()));
                    break;
                }
                _ => {
                    return Err(text
                        .error(format!("{} is not a Pajek section", shown(section.as_bytes())), CORRECT_IT));
                }
            }
        }
        if network.names.in_use() {
            (1..=network.nodes).try_for_each(|id| emitter.node(network.key(id)))?;
        }
        Ok(())
    })?;
    if arcs {
        job.note_directions();
    }
    if !network.names.in_use() {
        job.declare_nodes(&file, 1..=network.nodes, None, tally.edges)?;
    }
    if tally.edges > 0 {
        job.report.declare(Declared { file, nodes: Some(network.nodes), edges: None, rows: tally.edges });
    }
    Ok(())
}

fn keyword(text: &mut Text) -> Result<String> {
    Ok(String::from_utf8_lossy(text.word()?.unwrap_or_default()).to_lowercase())
}

/// Whether the next line that is no comment belongs to the current section.
fn section_goes_on(text: &mut Text) -> Result<bool> {
    Ok(text.skip_comments(b"%#")?.is_some_and(|byte| byte != b'*'))
}

fn read_vertices(text: &mut Text, context: &Context, report: &mut ReadReport) -> Result<Network> {
    // Any text may come before the first section.
    loop {
        match text.skip_comments(b"%")? {
            None => return Err(text.error("there is no *Vertices line", CORRECT_IT)),
            Some(b'*') if keyword(text)? == "*vertices" => break,
            Some(_) => text.end_line()?,
        }
    }
    let Some(nodes) = text.word()?.and_then(count) else {
        return Err(text.error("*Vertices is not followed by their number", CORRECT_IT));
    };
    check_node_count(text, nodes)?;
    let first_mode = text.word()?.and_then(count).filter(|&size| size > 0 && size < nodes);
    text.end_line()?;
    let mut network = Network { nodes, first_mode, names: Names::default() };
    let file = text.name().to_owned();
    let mut speller = Speller::new(&file, Spelling::default());
    while section_goes_on(text)? {
        let (line, id) = (text.line(), network.next_id(text)?.unwrap_or_default());
        let name = match text.skip_blanks()? {
            Some(b'"') => text.quoted()?,
            _ => text.word()?.unwrap_or_default().to_vec(),
        };
        network.names.add(&id.to_string(), &speller.exact(Field::bare(&name), line)?, context);
        text.end_line()?;
    }
    speller.report(report);
    network.names.settle(&file, nodes, context, report).map(|()| network)
}

impl Network {
    fn key(&self, id: u64) -> Key<'_> {
        let name = self.names.in_use().then(|| self.names.name(&id.to_string())).flatten();
        name.map_or(Key::Number(id), Key::new)
    }

    fn next_id(&self, text: &mut Text) -> Result<Option<u64>> {
        let id = text.word()?.map(|word| node_number(word, self.nodes)).transpose();
        id.map_err(|cause| text.error(cause, CORRECT_IT))
    }

    /// Reads lines of one edge each, or of a node and all its neighbours.
    fn read_lines(
        &self,
        text: &mut Text,
        undirected: bool,
        lists: bool,
        emitter: &mut Emitter,
    ) -> Result<()> {
        while section_goes_on(text)? {
            let source = self.key(self.next_id(text)?.unwrap_or_default());
            loop {
                // In a list, a minus sign marks a negative tie.
                if lists && text.skip_blanks()? == Some(b'-') {
                    text.bump()?;
                }
                match self.next_id(text)? {
                    Some(target) => emitter.marked_edge(source, self.key(target), undirected)?,
                    None if lists => break,
                    None => return Err(text.error("the line has too few node numbers", CORRECT_IT)),
                }
                if !lists {
                    break;
                }
            }
            text.end_line()?;
        }
        Ok(())
    }

    fn read_matrix(&self, text: &mut Text, emitter: &mut Emitter) -> Result<()> {
        text.end_line()?;
        for row in 1..=self.first_mode.unwrap_or(self.nodes) {
            for column in self.first_mode.unwrap_or(0) + 1..=self.nodes {
                text.skip_comments(b"%")?;
                match text.word()? {
                    Some(value) if whole_number(value) == Some(0) => {}
                    Some(value) if is_number(value) => {
                        emitter.marked_edge(self.key(row), self.key(column), self.first_mode.is_some())?;
                    }
                    _ => {
                        let cause = format!("the matrix has no number for nodes {row} and {column}");
                        return Err(text.error(cause, "check that the file is whole"));
                    }
                }
            }
        }
        Ok(())
    }
}
