//! Lines of text. CR, LF and CRLF each end one.

#[inline]
pub(in crate::input) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The number of line ends in `bytes`, which must not stop between a CR and its LF.
pub(in crate::input) fn count_lines(bytes: &[u8]) -> u64 {
    let feeds = memchr::memchr_iter(b'\n', bytes).count() as u64;
    if memchr::memchr(b'\r', bytes).is_none() {
        return feeds;
    }
    // Sums of one byte over short blocks compile to vector code.
    let lone =
        bytes.chunks(128).zip(bytes[1..].chunks(128)).map(|(these, next)| {
            let pairs = these.iter().zip(next);
            u64::from(pairs.fold(0u8, |sum, (&this, &next)| {
                sum.wrapping_add(u8::from((this == b'\r') & (next != b'\n')))
            }))
        });
    feeds + lone.sum::<u64>() + u64::from(bytes.ends_with(b"\r"))
}

/// The lines of `bytes`, without their ends.
pub(in crate::input) fn lines(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', bytes).or((!bytes.is_empty()).then_some(bytes.len()))?;
        let (line, rest) = bytes.split_at(end);
        bytes = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some(line)
    })
}

/// The length of the whole lines that `bytes` begins with. A final CR may be half a line end.
pub(super) fn whole_lines(bytes: &[u8]) -> usize {
    memchr::memrchr2(b'\n', b'\r', bytes.strip_suffix(b"\r").unwrap_or(bytes)).map_or(0, |end| end + 1)
}
