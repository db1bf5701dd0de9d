//! Turns text into UTF-8. UTF-8 itself passes through untouched.

use std::io::Read;

#[cfg(feature = "charsets")]
use super::charsets::transcode;
use super::stream::{Stream, read_error};
use crate::error::{Error, Result};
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

#[cfg(not(feature = "charsets"))]
fn transcode<'a>(stream: Stream<'a>, head: &[u8], _: Option<&str>, _: &mut ReadReport) -> Result<Stream<'a>> {
    if head.contains(&0) || str::from_utf8(head).is_err_and(|error| error.error_len().is_some()) {
        return Err(crate::input::features::left_out(&stream.name, "text that is not UTF-8", "charsets"));
    }
    Ok(stream)
}

/// `bytes` read as windows-1252, if this build can.
pub(in crate::input) fn windows_1252(bytes: &[u8]) -> Option<String> {
    #[cfg(feature = "charsets")]
    return Some(encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned());
    #[cfg(not(feature = "charsets"))]
    bytes.is_empty().then(String::new)
}
