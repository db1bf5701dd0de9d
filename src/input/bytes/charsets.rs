//! Finds the encoding of text that is not UTF-8, and transcodes it.

use std::io::{self, BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::codec::Reader;
use super::lines::{is_line_end, lines};
use super::stream::{Stream, read_error};
use crate::basics::error::{Error, Result};
use crate::input::ReadReport;

/// Fewer bytes outside ASCII than this cannot tell one code page from another.
const LEAST_EVIDENCE: usize = 24;

/// Makes `stream`, which begins with `head` and has no UTF-8 mark, yield UTF-8.
pub(super) fn transcode<'a>(
    mut stream: Stream<'a>,
    head: &[u8],
    chosen: Option<&str>,
    report: &mut ReadReport,
) -> Result<Stream<'a>> {
    let chosen = chosen.and_then(|name| Encoding::for_label(name.as_bytes()));
    let encoding = match Encoding::for_bom(head) {
        Some((encoding, mark)) => {
            let skipped = stream.reader.read_exact(&mut [0; 3][..mark]);
            skipped.map_err(|error| read_error(&stream.name, None, error))?;
            Some(encoding)
        }
        None => match chosen.or_else(|| unmarked_utf16(head)).or_else(|| declared_in_xml(head)) {
            None => code_page(&stream.name, head, report)?,
            known => known,
        },
    };
    if let Some(encoding) = encoding {
        report.detect(format!("encoding {}", encoding.name()));
        let decoder = encoding.new_decoder_without_bom_handling();
        let inner = BufReader::new(stream.reader);
        stream.reader = Box::new(Transcoder { inner, decoder, ready: Vec::new(), at: 0, state: State::Open });
    }
    Ok(stream)
}

/// UTF-16 shows by the zero beside each line end, digit and separator.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    [(UTF_16LE, 0), (UTF_16BE, 1)].into_iter().find_map(|(encoding, low)| {
        let narrow = || units.iter().filter(|unit| unit[1 - low] == 0).map(|unit| unit[low]);
        let text = narrow().all(|byte| byte >= b' ' || byte.is_ascii_whitespace());
        let ends = narrow().any(is_line_end);
        (text && ends && narrow().count() * 2 > units.len()).then_some(encoding)
    })
}

fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let name = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(name).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Guesses the code page of text that is not UTF-8. Comments are no evidence.
fn code_page(name: &str, head: &[u8], report: &mut ReadReport) -> Result<Option<&'static Encoding>> {
    if std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none()) {
        return Ok(None);
    }
    if head.contains(&0) {
        let remedy = "export the graph as an edge list, or pass --encoding if it is text";
        return Err(Error::input(name, None, "this is binary data in no known format", remedy));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let (mut valid, mut evidence, mut first) = (0, 0, None);
    for (line, number) in lines(head).zip(1..) {
        if line.is_ascii() || matches!(line, [b'#' | b'%', ..] | [b'c', b' ', ..]) {
            continue;
        }
        if line.utf8_chunks().any(|chunk| chunk.valid().chars().any(|c| c.is_alphabetic() && !c.is_ascii()))
            && line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() <= 1
        {
            valid += 1;
        } else if std::str::from_utf8(line).is_err() {
            evidence += line.iter().filter(|byte| !byte.is_ascii()).count();
            first.get_or_insert(number);
            valid -= 1;
        }
        detector.feed(line, false);
        detector.feed(b"\n", false);
    }
    // Stray bytes in a text that is mostly UTF-8 are dealt with label by label.
    let Some(line) = first.filter(|_| valid < 0) else { return Ok(None) };
    let guess = detector.guess(None, Utf8Detection::Deny);
    if guess != WINDOWS_1252 && evidence < LEAST_EVIDENCE {
        let remedy = format!("pass --encoding (perhaps {}), or save the file as UTF-8", guess.name());
        return Err(Error::input(
            name,
            Some(line),
            "the text is not UTF-8, and its code page is unclear",
            remedy,
        ));
    }
    report.warn(format!(
        "{name}, line {line}: the text is not UTF-8 and was read as {}; pass --encoding if labels look wrong",
        guess.name()
    ));
    Ok(Some(guess))
}

enum State {
    Open,
    Ended,
    Malformed,
}

/// Yields all the text before a malformed sequence and then fails, so the error has its line.
struct Transcoder<'a> {
    inner: BufReader<Reader<'a>>,
    decoder: Decoder,
    ready: Vec<u8>,
    at: usize,
    state: State,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.at == self.ready.len() {
            match self.state {
                State::Open => self.refill()?,
                State::Ended => return Ok(0),
                State::Malformed => {
                    return Err(io::Error::other(Error::invalid(
                        format!("the text is not valid {}", self.decoder.encoding().name()),
                        "pass the right --encoding, or save the file as UTF-8",
                    )));
                }
            }
        }
        (&self.ready[self.at..]).read(buffer).inspect(|count| self.at += count)
    }
}

impl Transcoder<'_> {
    fn refill(&mut self) -> io::Result<()> {
        let input = self.inner.fill_buf()?;
        let last = input.is_empty();
        self.ready.resize(3 * input.len() + 16, 0);
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(input, &mut self.ready, last);
        self.inner.consume(read);
        self.ready.truncate(written);
        self.at = 0;
        match result {
            DecoderResult::Malformed(..) => self.state = State::Malformed,
            DecoderResult::InputEmpty if last => self.state = State::Ended,
            _ => {}
        }
        Ok(())
    }
}
