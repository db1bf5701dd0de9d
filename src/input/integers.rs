//! The fast path: lines that begin with two plain integers, each perhaps after a fixed prefix such
//! as `user_`, parsed eight bytes at a time.
//!
//! It accepts only lines whose meaning is beyond doubt and stops at any other, which the tokenizer
//! then reads. So it never reports an error, and turning it off changes nothing but the time.

use super::table::BLANKS;
use crate::basics::label::plain_decimal;
use crate::basics::weight::Weight;

/// Bytes within which a line's ids must end. They are read in whole words.
const WINDOW: usize = 64;

const MAX_PREFIX: usize = size_of::<u128>();

const ONES: u64 = u64::from_le_bytes([1; 8]);
const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// What comes before the number in each label of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Prefix {
    /// With zeros after its end.
    bytes: [u8; MAX_PREFIX],
    len: usize,
}

impl Prefix {
    /// That of `label`, if the rest is a plain integer and no reader could see more in it than a name.
    pub fn of(label: &[u8]) -> Option<Prefix> {
        let (prefix, number) = label.split_at(label.iter().rposition(|byte| !byte.is_ascii_digit())? + 1);
        let plain = prefix.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-.:/".contains(byte));
        let mut bytes = [0; MAX_PREFIX];
        bytes.get_mut(..prefix.len())?.copy_from_slice(prefix);
        (plain && bytes[0].is_ascii_alphabetic() && plain_decimal(number).is_some())
            .then_some(Prefix { bytes, len: prefix.len() })
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len]).expect("it is ASCII")
    }

    /// The position after this prefix, if it begins at `at`.
    #[inline(always)]
    fn skip(&self, window: &[u8; WINDOW], at: usize) -> Option<usize> {
        let difference =
            u128::from_le_bytes(*window.get(at..)?.first_chunk()?) ^ u128::from_le_bytes(self.bytes);
        (difference.trailing_zeros() as usize >= 8 * self.len).then_some(at + self.len)
    }
}

/// What separates the two ids of a line, and what follows them.
#[derive(Clone, Copy, Debug)]
pub(super) struct LineForm {
    pub delimiter: u8,
    /// The decimal mark, if the third field is a weight that is wanted.
    pub weight: Option<u8>,
    /// Whether further fields may follow the ids and that weight.
    pub more_fields: bool,
}

impl LineForm {
    pub const ANY: LineForm = LineForm { delimiter: BLANKS, weight: None, more_fields: true };

    #[inline(always)]
    pub fn separates(&self, byte: u8) -> bool {
        byte == self.delimiter || (byte == b'\t' && self.delimiter == BLANKS)
    }

    /// The weight that follows the ids, which stop at `end`, and the position after it.
    #[inline(always)]
    pub fn weight_after(&self, bytes: &[u8], end: usize) -> Option<(Weight, usize)> {
        let start = self.separates(bytes[end]).then_some(end + 1)?;
        let window = bytes[start..].first_chunk()?;
        let ends_field = |byte: u8| byte < b' ' || self.separates(byte);
        let (weight, length) = match integer(window, 0) {
            Some((whole, length)) if ends_field(window[length]) => (Weight::from_u64(whole), length),
            _ => {
                let length = window.iter().position(|&byte| ends_field(byte))?;
                (Weight::parse(&window[..length], self.weight?), length)
            }
        };
        Some((weight.ok()?, start + length))
    }

    /// The length of the line whose wanted fields stop at `end`.
    #[inline(always)]
    pub fn line_length(&self, bytes: &[u8], end: usize) -> Option<usize> {
        if bytes[end] == b'\n' {
            return Some(end + 1);
        }
        let end =
            if self.more_fields && self.separates(bytes[end]) { unquoted_end(bytes, end)? } else { end };
        match bytes[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            [b'\r' | b'\n', ..] => Some(end + 1),
            _ => None,
        }
    }
}

/// The lines that the fast path may take.
#[derive(Clone, Copy, Debug)]
pub(super) struct IntegerLines {
    /// A letter and a space that come before the ids, as in DIMACS.
    pub tag: Option<u8>,
    /// Whether a row number comes before the ids.
    pub indexed: bool,
    pub prefixes: Option<[Prefix; 2]>,
    pub form: LineForm,
    /// The least id, and the greatest of each column.
    pub low: u64,
    pub high: [u64; 2],
}

impl IntegerLines {
    pub const ANY: IntegerLines = IntegerLines {
        tag: None,
        indexed: false,
        prefixes: None,
        form: LineForm::ANY,
        low: 0,
        high: [u64::MAX; 2],
    };

    /// A cheap test that spares files of text labels the call to `parse`.
    #[inline]
    pub fn may_take(&self, bytes: &[u8]) -> bool {
        let letter = self.tag.or(self.prefixes.map(|[source, _]| source.bytes[0]));
        bytes.first().is_some_and(|&byte| byte.is_ascii_digit() || Some(byte) == letter)
    }

    /// Appends the edges of the first lines of `bytes` until `edges` has `limit`, and returns the
    /// number of bytes taken. Each edge is one line.
    pub fn parse(&self, bytes: &[u8], edges: &mut Vec<[u64; 2]>, limit: usize) -> usize {
        let mut rest = bytes;
        while edges.len() < limit {
            let Some((edge, length)) = self.line(rest) else { break };
            edges.push(edge);
            rest = &rest[length..];
        }
        bytes.len() - rest.len()
    }

    /// As [`IntegerLines::parse`], for lines with a weight.
    pub fn parse_weighted(
        &self,
        bytes: &[u8],
        edges: &mut Vec<[u64; 2]>,
        weights: &mut Vec<Weight>,
        limit: usize,
    ) -> usize {
        let mut rest = bytes;
        while edges.len() < limit {
            let Some((edge, weight, length)) = self.weighted_line(rest) else { break };
            edges.push(edge);
            weights.push(weight);
            rest = &rest[length..];
        }
        bytes.len() - rest.len()
    }

    #[inline(always)]
    fn line(&self, bytes: &[u8]) -> Option<([u64; 2], usize)> {
        let (edge, end) = self.ids(bytes.first_chunk()?)?;
        Some((edge, self.form.line_length(bytes, end)?))
    }

    #[inline(always)]
    fn weighted_line(&self, bytes: &[u8]) -> Option<([u64; 2], Weight, usize)> {
        let (edge, end) = self.ids(bytes.first_chunk()?)?;
        let (weight, end) = self.form.weight_after(bytes, end)?;
        Some((edge, weight, self.form.line_length(bytes, end)?))
    }

    /// The two ids that a line begins with, and the position after them.
    #[inline(always)]
    fn ids(&self, window: &[u8; WINDOW]) -> Option<([u64; 2], usize)> {
        let start = match self.tag {
            None if self.indexed => {
                let (_, end) =
                    integer(window, 0).filter(|&(_, end)| end < 12 && self.form.separates(window[end]))?;
                end + 1
            }
            None => 0,
            Some(tag) if window[..2] == [tag, b' '] => 2,
            Some(_) => return None,
        };
        let number_start = |column: usize, at: usize| match &self.prefixes {
            None => Some(at),
            Some(prefixes) => prefixes[column].skip(window, at),
        };
        let (source, end) = integer(window, number_start(0, start)?)?;
        if !self.form.separates(window[end]) {
            return None;
        }
        let start = end + 1 + usize::from(*window.get(end + 1)? == b' ');
        let (target, end) = integer(window, number_start(1, start)?)?;
        if source.min(target) < self.low || source > self.high[0] || target > self.high[1] {
            return None;
        }
        Some(([source, target], end))
    }
}

/// The value and the number of the digits, up to eight, that begin at `at`.
#[inline(always)]
fn digits(window: &[u8; WINDOW], at: usize) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*window.get(at..)?.first_chunk()?) ^ (ONES * u64::from(b'0'));
    let others = (word | word.wrapping_add(ONES * 0x76)) & (ONES << 7);
    let count = others.trailing_zeros() as usize / 8;
    // The shift puts zeros before the digits; each product then joins neighbouring groups.
    let word = word.checked_shl(64 - 8 * count as u32).unwrap_or(0);
    let word = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let word = (word.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    Some((word.wrapping_mul(10_000 << 32 | 1) >> 32, count))
}

/// The plain `u64` that begins at `start`, and the position after it.
#[inline(always)]
fn integer(window: &[u8; WINDOW], start: usize) -> Option<(u64, usize)> {
    let (mut value, mut count) = digits(window, start)?;
    if count == 0 || (window[start] == b'0' && count > 1) {
        return None;
    }
    let mut end = start + count;
    while count == 8 {
        let more;
        (more, count) = digits(window, end)?;
        value = value.checked_mul(POWERS[count])?.checked_add(more)?;
        end += count;
    }
    Some((value, end))
}

/// The position of the first line end or quote from `at`.
#[inline(always)]
fn unquoted_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        let word = u64::from_le_bytes(*bytes[at..].first_chunk()?);
        let equal = |byte: u8| (word ^ (ONES * u64::from(byte))).wrapping_sub(ONES) & !word;
        let marks = (equal(b'\n') | equal(b'\r') | equal(b'"')) & (ONES << 7);
        if marks != 0 {
            return Some(at + marks.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
}
