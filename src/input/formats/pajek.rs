//! Pajek: `*Vertices n` with optional names, then sections of arcs, edges, lists or a matrix.

use super::entities::{bare_quotes, unescape};
use super::names::Names;
use super::weights::next_weight;
use super::{CORRECT_IT, node_number, words};
use crate::basics::amount::Flaw;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::label::{Key, MAX_LABEL_BYTES};
use crate::basics::weight::Weight;
use crate::input::bytes::Text;
use crate::input::emit::{Emitter, check_node_count};
use crate::input::report::Declared;
use crate::input::table::{Field, Speller, Spelling, count, is_number, shown, whole_number};
use crate::input::{Job, ReadReport};

/// The words that begin the drawing instructions of a line, which may take the place of its weight.
const STYLES: &[&str] = &[
    "w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font", "h1", "h2", "k1",
    "k2", "a1", "a2",
];

/// The most quotes that are tried as the end of a name.
const MAX_QUOTES: usize = 64;

struct Network {
    nodes: u64,
    /// In a two-mode network, the size of the first mode: the rows of a matrix.
    first_mode: Option<u64>,
    names: Names,
    /// Whether weights are wanted. A line that states none weighs 1.
    weighted: bool,
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    job.report.detect("Pajek");
    let mut network = read_vertices(text, job.context, &mut job.report)?;
    let (file, mut arcs, mut weights) = (text.name().to_owned(), false, false);
    network.weighted = job.options.weights.is_some() && job.wants_own_weight(&file, true)?;
    let tally = job.emit(|emitter, report| {
        while text.skip_comments(b"%")?.is_some() {
            let section = keyword(text)?;
            arcs |= section.starts_with("*arc") || (section == "*matrix" && network.first_mode.is_none());
            match section.as_str() {
                "*arcs" | "*edges" | "*arcslist" | "*edgeslist" => {
                    text.end_line()?;
                    weights |= network.read_lines(
                        text,
                        section.starts_with("*edge"),
                        section.ends_with("list"),
                        emitter,
                    )?;
                }
                "*matrix" => weights |= network.read_matrix(text, emitter)?,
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
        job.note_directions(text.name());
    }
    if weights {
        job.note_weights("auto");
    } else if network.weighted {
        job.report.detect("each edge weighs 1");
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
    let mut network = Network { nodes, first_mode, names: Names::default(), weighted: false };
    let file = text.name().to_owned();
    let mut speller = Speller::new(&file, Spelling::default());
    while section_goes_on(text)? {
        let (line, id) = (text.line(), network.next_id(text)?.unwrap_or_default());
        let name = match text.skip_blanks()? {
            Some(b'"') => quoted_name(text)?,
            _ => text.word()?.unwrap_or_default().to_vec(),
        };
        network.names.add(&id.to_string(), &unescape(&speller.exact(Field::bare(&name), line)?), context);
        text.end_line()?;
    }
    speller.report(report);
    network.names.settle(&file, nodes, context, report).map(|()| network)
}

/// The name between the quote that comes next and the one that ends it.
///
/// Pajek has no escapes, but some programs write a quote in a name as it is, or after a backslash.
/// So the name ends at the first quote that ends a word and leaves the others on the line in pairs.
fn quoted_name(text: &mut Text) -> Result<Vec<u8>> {
    let line = &text.rest_of_line(2 * MAX_LABEL_BYTES)?[1..];
    let ends_name = |&at: &usize| {
        line.get(at + 1).is_none_or(u8::is_ascii_whitespace)
            && bare_quotes(&line[at + 1..]).count().is_multiple_of(2)
    };
    let quotes = || memchr::memchr_iter(b'"', line).take(MAX_QUOTES);
    let Some(end) = quotes().find(ends_name).or(quotes().next()) else {
        return Err(text.error("a quote does not close on this line", "close it"));
    };
    Ok((0..end).filter(|&at| !line[at..end].starts_with(b"\\\"")).map(|at| line[at]).collect())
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

    /// Reads lines of one edge each, or of a node and all its neighbours. Returns whether an edge
    /// weighs other than 1.
    fn read_lines(
        &self,
        text: &mut Text,
        undirected: bool,
        lists: bool,
        emitter: &mut Emitter,
    ) -> Result<bool> {
        let mut has_weights = false;
        while section_goes_on(text)? {
            // In a network of several relations, a line may begin with the number of its own.
            if words(text.rest_of_line(8)?)
                .next()
                .and_then(|word| word.strip_suffix(b":"))
                .and_then(count)
                .is_some()
            {
                text.word()?;
            }
            let source = self.key(self.next_id(text)?.unwrap_or_default());
            if lists {
                self.read_neighbours(text, source, undirected, emitter)?;
            } else {
                let target = self
                    .next_id(text)?
                    .ok_or_else(|| text.error("the line has too few node numbers", CORRECT_IT))?;
                text.skip_blanks()?;
                let stated = words(text.rest_of_line(32)?).next().filter(|word| {
                    !b"[%#".contains(&word[0])
                        && !STYLES.iter().any(|style| word.eq_ignore_ascii_case(style.as_bytes()))
                });
                has_weights |= stated.is_some_and(|word| whole_number(word) != Some(1));
                let weight = if self.weighted && stated.is_some() { next_weight(text)? } else { Weight::ONE };
                emitter.weighted_edge(source, self.key(target), weight, undirected)?;
            }
            text.end_line()?;
        }
        Ok(has_weights)
    }

    fn read_neighbours(
        &self,
        text: &mut Text,
        source: Key,
        undirected: bool,
        emitter: &mut Emitter,
    ) -> Result<()> {
        loop {
            // A minus sign marks a tie of weight −1.
            if text.skip_blanks()? == Some(b'-') {
                if self.weighted {
                    let (cause, remedy) = Weight::refusal(Flaw::Negative, "-1");
                    return Err(text.error(cause, remedy));
                }
                text.bump()?;
            }
            let Some(target) = self.next_id(text)? else { return Ok(()) };
            emitter.marked_edge(source, self.key(target), undirected)?;
        }
    }

    /// Returns whether an edge weighs other than 1.
    fn read_matrix(&self, text: &mut Text, emitter: &mut Emitter) -> Result<bool> {
        let (file, mut has_weights) = (text.name().to_owned(), false);
        text.end_line()?;
        for row in 1..=self.first_mode.unwrap_or(self.nodes) {
            for column in self.first_mode.unwrap_or(0) + 1..=self.nodes {
                text.skip_comments(b"%")?;
                let line = text.line();
                match text.word()? {
                    Some(value) if whole_number(value) == Some(0) => {}
                    Some(value) if is_number(value) => {
                        has_weights |= whole_number(value) != Some(1);
                        let weight =
                            if self.weighted { Weight::read(value, b'.', &file, line)? } else { Weight::ONE };
                        emitter.weighted_edge(
                            self.key(row),
                            self.key(column),
                            weight,
                            self.first_mode.is_some(),
                        )?;
                    }
                    _ => {
                        let cause = format!("the matrix has no number for nodes {row} and {column}");
                        return Err(text.error(cause, "check that the file is whole"));
                    }
                }
            }
        }
        Ok(has_weights)
    }
}
