//! Turns text into UTF-8. UTF-8 itself passes through untouched.

use std::io::Read;

use super::charsets::transcode;
use super::stream::{Stream, read_error};
use crate::basics::error::{Error, Result};
use crate::input::{Encoding, ReadReport};

const HEAD_BYTES: usize = 64 << 10;
const UTF_8_MARK: [u8; 3] = *b"\xEF\xBB\xBF";

/// Makes `stream` yield UTF-8 with no byte-order mark.
pub(super) fn decode<'a>(
    mut stream: Stream<'a>,
    chosen: Option<Encoding>,
    report: &mut ReadReport,
) -> Result<Stream<'a>> {
    let head = stream.peek(HEAD_BYTES)?;
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::input(&stream.name, None, "the text is in UTF-32", "save it as UTF-8"));
    }
    if head.starts_with(&UTF_8_MARK) {
        let skipped = stream.reader.read_exact(&mut [0; UTF_8_MARK.len()]);
        skipped.map_err(|error| read_error(&stream.name, None, error))?;
        return Ok(stream);
    }
    transcode(stream, &head, chosen.map(|encoding| encoding.0), report)
}

/// `bytes` read as windows-1252.
pub(in crate::input) fn windows_1252(bytes: &[u8]) -> String {
    encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
}
