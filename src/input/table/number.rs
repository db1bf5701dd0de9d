//! Numbers as statistics programs and spreadsheets spell them, read without floating point.

use std::borrow::Cow;

use super::rows::shown;
use crate::basics::amount::{Amount, Flaw};
use crate::basics::error::{Error, Result};

/// A number of the form `[sign] digits [. digits] [e [sign] digits]`.
pub(super) struct Decimal<'a> {
    pub negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i32,
    has_point: bool,
    /// Whether there is an exponent, and if so whether it has a sign.
    signed_exponent: Option<bool>,
}

fn split_digits(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn split_sign(bytes: &[u8]) -> (Option<u8>, &[u8]) {
    match bytes {
        [sign @ (b'+' | b'-'), rest @ ..] => (Some(*sign), rest),
        _ => (None, bytes),
    }
}

impl<'a> Decimal<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Decimal<'a>> {
        let (sign, rest) = split_sign(bytes);
        let (whole, rest) = split_digits(rest);
        let after_point = rest.strip_prefix(b".");
        let (fraction, rest) = after_point.map_or((&[][..], rest), split_digits);
        let (exponent, signed_exponent) = match rest {
            [] => (0, None),
            [b'e' | b'E', rest @ ..] => {
                let (sign, digits) = split_sign(rest);
                let size = count(digits).filter(|&size| size < 400)? as i32;
                (if sign == Some(b'-') { -size } else { size }, Some(sign.is_some()))
            }
            _ => return None,
        };
        let (negative, has_point) = (sign == Some(b'-'), after_point.is_some());
        (whole.len() + fraction.len() > 0).then_some(Decimal {
            negative,
            whole,
            fraction,
            exponent,
            has_point,
            signed_exponent,
        })
    }

    /// The size of the number, if it is whole. It saturates.
    pub fn whole_value(&self) -> Option<u128> {
        let places = (self.whole.len() as i64 + i64::from(self.exponent)).max(0) as usize;
        let mut digits = self.whole.iter().chain(self.fraction).map(|&digit| u128::from(digit - b'0'));
        let value = (0..places)
            .fold(0u128, |value, _| value.saturating_mul(10).saturating_add(digits.next().unwrap_or(0)));
        digits.all(|digit| digit == 0).then_some(value)
    }

    /// Whether a program printing a floating-point value would write it so: not `007`, `7` or `7.`.
    pub fn is_float(&self) -> bool {
        let padded = matches!(self.whole, [] | [b'0', _, ..]);
        !padded && (!self.fraction.is_empty() || self.signed_exponent.is_some())
    }

    /// Whether it has the form `12e3`, which hexadecimal ids also take.
    pub fn could_be_hex(&self) -> bool {
        !self.has_point && self.signed_exponent == Some(false)
    }

    /// Whether it has the form `1.23457E+11`: many digits, and yet not all of them.
    pub fn looks_rounded(&self) -> bool {
        let written = self.fraction.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
        self.signed_exponent == Some(true)
            && written >= 5
            && self.exponent as i64 > self.fraction.len() as i64
    }
}

pub(in crate::input) fn is_number(bytes: &[u8]) -> bool {
    Decimal::parse(bytes).is_some()
}

/// The value of a run of digits, leading zeros allowed. It saturates.
#[inline]
pub(in crate::input) fn count(bytes: &[u8]) -> Option<u64> {
    let digit = |value: u64, byte: &u8| {
        byte.is_ascii_digit().then(|| value.saturating_mul(10).saturating_add(u64::from(byte - b'0')))
    };
    bytes.iter().try_fold(0, digit).filter(|_| !bytes.is_empty())
}

/// The value of a whole number from 0 in any spelling, such as `7`, `07`, `7.0` or `7e+00`. It saturates.
pub(in crate::input) fn whole_number(bytes: &[u8]) -> Option<u64> {
    count(bytes).or_else(|| {
        let number = Decimal::parse(bytes)?;
        let value = number.whole_value().filter(|&value| value == 0 || !number.negative)?;
        Some(u64::try_from(value).unwrap_or(u64::MAX))
    })
}

/// Whether this is a number, with a point or a comma as its decimal mark, and perhaps with the other
/// between its thousands.
pub(in crate::input) fn is_amount(bytes: &[u8]) -> bool {
    is_number(bytes)
        || !matches!(Amount::parse(bytes, b','), Err(Flaw::NotANumber | Flaw::Missing))
        || sure_grouping(bytes).is_some()
}

/// The decimal mark of a column. It decides what `1,250` and `1.250` mean.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Decimals {
    comma: bool,
    /// Whether some cell shows that the other mark stands between thousands.
    grouped: bool,
}

impl Decimals {
    /// A comma is the mark if some cell shows it, or between semicolons if no cell has a point.
    pub fn new<'a>(mut cells: impl Iterator<Item = &'a [u8]> + Clone, delimiter: u8) -> Decimals {
        if let Some(group) = cells.clone().find_map(sure_grouping) {
            return Decimals { comma: group == b'.', grouped: true };
        }
        let shown = cells.clone().any(|cell| cell.contains(&b',') && !could_group(cell, b','));
        let comma = shown || (delimiter == b';' && !cells.any(|cell| cell.contains(&b'.')));
        Decimals { comma, grouped: false }
    }

    pub fn usual(self) -> u8 {
        if self.comma { b',' } else { b'.' }
    }

    /// `cell` with no marks for thousands, and its decimal mark. It fails where a mark could be either.
    #[inline]
    pub fn plain<'c>(self, cell: &'c [u8], file: &str, line: u64) -> Result<(Cow<'c, [u8]>, u8)> {
        let other = other_mark(self.usual());
        let has_groups = || cell.len() >= SHORTEST_TWO_GROUPS && is_grouped(cell, self.usual(), 2);
        if !cell.contains(&other) && !has_groups() {
            return Ok((cell.into(), self.usual()));
        }
        if let Some(group) =
            sure_grouping(cell).or((self.grouped && is_grouped(cell, other, 1)).then_some(other))
        {
            return Ok((cell.iter().copied().filter(|&byte| byte != group).collect(), other_mark(group)));
        }
        if could_group(cell, other) {
            let cause = format!("{} could have a decimal mark or a mark for thousands", shown(cell));
            let remedy = "write the numbers with a decimal point, and with no mark for thousands";
            return Err(Error::input(file, Some(line), cause, remedy));
        }
        Ok((cell.into(), other))
    }
}

/// The length of `1,000,000`.
const SHORTEST_TWO_GROUPS: usize = 9;

fn other_mark(mark: u8) -> u8 {
    if mark == b',' { b'.' } else { b',' }
}

/// The mark for thousands in a number such as `1,250.5` or `1.250.000`, which has one reading only.
fn sure_grouping(cell: &[u8]) -> Option<u8> {
    [b',', b'.'].into_iter().find(|&mark| {
        let has_fraction = cell.contains(&other_mark(mark));
        is_grouped(cell, mark, if has_fraction { 1 } else { 2 })
    })
}

/// Whether `cell` is a number in which `mark` stands before `least` or more groups of three digits.
fn is_grouped(cell: &[u8], mark: u8, least: usize) -> bool {
    let mut parts = cell.trim_ascii().splitn(2, |&byte| byte == other_mark(mark));
    let mut groups = parts.next().unwrap_or_default().split(|&byte| byte == mark).skip(1);
    could_group(cell, mark)
        && groups.clone().count() >= least
        && groups.all(|group| group.len() == 3 && count(group).is_some())
        && parts.all(|fraction| count(fraction).is_some())
}

/// Whether `mark` stands as in `12,500`.
fn could_group(cell: &[u8], mark: u8) -> bool {
    let (whole, rest) = split_digits(cell.trim_ascii());
    matches!(whole, [b'1'..=b'9', more @ ..] if more.len() < 3)
        && rest.strip_prefix(&[mark]).is_some_and(|rest| split_digits(rest).0.len() == 3)
}
