//! Adjacency lists: each line has a node and then its neighbours, as NetworkX and Gephi write them.
//! A colon may follow the node. The words are read one at a time, so a line can have any length.
//! NetworkX's multi-line form has a node and its degree, and then a line for each neighbour.

use super::neighbours::{self, Visit};
use super::words;
use crate::basics::error::{Error, Result};
use crate::basics::label::Label;
use crate::basics::weight::Weight;
use crate::input::bytes::{Text, lines};
use crate::input::table::{
    BLANKS, Dialect, Field, Sample, Speller, Spelling, attribute, count, for_each_row, is_number, shown,
    sniff_delimiter,
};
use crate::input::{Job, Weights};

const PUNCTUATION: &[u8] = b",;:";

pub(super) fn read(text: Text, job: &mut Job) -> Result<()> {
    let (file, context) = (text.name().to_owned(), job.context);
    let sample = Sample::new(&text, Dialect::WORDS);
    if is_multiline(&sample) {
        job.report.detect("multi-line adjacency list");
        if sample.rows.iter().any(|row| attribute(row.text, "weight").is_some()) {
            job.note_weights("auto");
        }
        let key = match &job.options.weights {
            Some(Weights::Auto) => Some("weight"),
            Some(Weights::Column(name)) => Some(name.as_str()),
            _ => None,
        };
        return neighbours::emit(
            text,
            |text| text.copy(context),
            job,
            |text, visit| read_multiline(text, &file, key, visit),
        );
    }
    if job.options.weights.as_ref().is_some_and(|weights| *weights != Weights::Count) {
        let remedy = "leave out --weights, or pass --weights count to weigh each entry as 1";
        return Err(Error::input(&file, None, "an adjacency list has no weights", remedy));
    }
    let rows = || lines(text.sample()).filter(|line| !matches!(line, [] | [b'#' | b'%', ..]));
    let colon = rows().all(|line| words(line).next().is_none_or(|word| word.ends_with(b":")));
    let numeric = rows().all(|line| {
        line.split(|byte| *byte <= b' ' || PUNCTUATION.contains(byte))
            .all(|word| word.is_empty() || is_number(word))
    });
    let mut separators = [false; 256];
    let chosen = match job.options.delimiter {
        Some(delimiter) => vec![delimiter.0],
        None if numeric => [PUNCTUATION, b" "].concat(),
        None if colon => b", ".to_vec(),
        None => vec![sniff_delimiter(&text)?],
    };
    for byte in chosen {
        separators[usize::from(byte)] = true;
        separators[usize::from(b'\t')] |= byte == BLANKS;
    }
    job.report.detect("adjacency list");
    let mut words =
        Words { separators, speller: Speller::new(&file, Spelling { numeric, ..Spelling::default() }) };
    neighbours::emit(
        text,
        |text| text.copy(context),
        job,
        |text, visit| {
            while text.skip_comments(b"#%")?.is_some() {
                if let Some(node) = words.next(text, colon)? {
                    visit(node.key(), None)?;
                    while let Some(other) = words.next(text, false)? {
                        visit(node.key(), Some((other.key(), Weight::ONE)))?;
                    }
                }
                text.end_line()?;
            }
            Ok(())
        },
    )?;
    words.speller.report(&mut job.report);
    Ok(())
}

/// Whether the first node with a degree has a neighbour and a dictionary on the next line.
pub(super) fn is_multiline(sample: &Sample) -> bool {
    let mut rows = sample.rows.iter().skip_while(|row| row.fields.len() == 2 && row.cell(1) == b"0");
    rows.next().is_some_and(|row| row.fields.len() == 2 && count(row.cell(1)).is_some())
        && rows.next().is_some_and(|row| row.cell(1).starts_with(b"{"))
}

/// `key` names the weight in the dictionaries.
fn read_multiline(text: &mut Text, file: &str, key: Option<&str>, visit: &mut Visit) -> Result<()> {
    let mut speller = Speller::new(file, Spelling::default());
    let (mut node, mut left) = (Label::from(0u64), 0);
    for_each_row(text, Dialect::WORDS, |row| {
        if row.width() == 0 {
            return Ok(());
        }
        let (label, second) = (speller.label(row.field(0), row.line)?, row.field(1).bytes);
        match count(second) {
            Some(degree) if left == 0 && row.width() == 2 => {
                (node, left) = (label.into_owned(), degree);
                visit(node.key(), None)
            }
            None if left > 0 && second.starts_with(b"{") => {
                left -= 1;
                let weight =
                    |key| Weight::read(attribute(row.text, key).unwrap_or_default(), b'.', file, row.line);
                visit(node.key(), Some((label.key(), key.map_or(Ok(Weight::ONE), weight)?)))
            }
            _ => {
                let wanted = if left == 0 { "a node and its degree" } else { "a neighbour and its data" };
                let cause = format!("{} is not {wanted}", shown(row.text));
                Err(Error::input(file, Some(row.line), cause, "correct the file; a label cannot hold blanks"))
            }
        }
    })?;
    match left {
        0 => Ok(()),
        _ => Err(Error::input(
            file,
            None,
            format!("the last list lacks {left} neighbours"),
            "check that the file is whole",
        )),
    }
}

struct Words<'a> {
    separators: [bool; 256],
    speller: Speller<'a>,
}

impl Words<'_> {
    /// The next label on this line.
    fn next(&mut self, text: &mut Text, colon: bool) -> Result<Option<Label<'static>>> {
        let (line, separates) = (text.line(), |byte: u8| self.separators[usize::from(byte)]);
        let label = match text.skip_while(|byte| separates(byte) || byte == b' ' || byte == b'\t')? {
            None | Some(b'\n' | b'\r') => return Ok(None),
            Some(b'{') => {
                let remedy = "write the graph as an edge list, one edge a row";
                return Err(text.error("an adjacency list cannot hold the data of edges", remedy));
            }
            Some(b'"') => {
                self.speller.label(Field { quoted: true, ..Field::bare(&text.quoted()?) }, line)?.into_owned()
            }
            Some(_) => {
                let word = text.take_while(|byte| !separates(byte))?.trim_ascii();
                if word == b"#" {
                    return Ok(None);
                }
                let word = word.strip_suffix(b":").filter(|_| colon).unwrap_or(word);
                self.speller.label(Field::bare(word), line)?.into_owned()
            }
        };
        Ok(Some(label))
    }
}
