//! Adjacency lists: each line has a node and then its neighbours, as NetworkX and Gephi write them.
//! A colon may follow the node. The words are read one at a time, so a line can have any length.

use super::words;
use crate::error::Result;
use crate::input::Job;
use crate::input::bytes::{Text, lines};
use crate::input::table::{BLANKS, Field, Speller, Spelling, is_number, sniff_delimiter};
use crate::label::Label;

const PUNCTUATION: &[u8] = b",;:";

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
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
        None => vec![sniff_delimiter(text)?],
    };
    for byte in chosen {
        separators[usize::from(byte)] = true;
        separators[usize::from(b'\t')] |= byte == BLANKS;
    }
    job.report.detect("adjacency list");
    let file = text.name().to_owned();
    let mut words =
        Words { separators, speller: Speller::new(&file, Spelling { numeric, loose_quotes: false }) };
    job.emit(|emitter, _| {
        while text.skip_comments(b"#%")?.is_some() {
            if let Some(node) = words.next(text, colon)? {
                emitter.node(node.key())?;
                while let Some(other) = words.next(text, false)? {
                    emitter.edge(node.key(), other.key())?;
                }
            }
            text.end_line()?;
        }
        Ok(())
    })?;
    words.speller.report(&mut job.report);
    Ok(())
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
                let remedy = "write the graph as an edge list, or pass --format edgelist if it is one";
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
