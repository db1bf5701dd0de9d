//! Numbers as statistics programs and spreadsheets spell them, read without floating point.

use super::rows::shown;
use crate::amount::{Amount, Flaw};
use crate::error::{Error, Result};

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

/// Whether this is a number, with a point or with a comma as its decimal mark.
pub(in crate::input) fn is_amount(bytes: &[u8]) -> bool {
    is_number(bytes) || !matches!(Amount::parse(bytes, b','), Err(Flaw::NotANumber | Flaw::Missing))
}

/// The decimal mark of a column. It decides what `1,250` and `1.250` mean.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Decimals {
    comma: bool,
}

impl Decimals {
    /// A comma is the mark if some cell shows it, or between semicolons if no cell has a point.
    pub fn new<'a>(mut cells: impl Iterator<Item = &'a [u8]> + Clone, delimiter: u8) -> Decimals {
        let shown = cells.clone().any(|cell| cell.contains(&b',') && !could_group(cell, b','));
        Decimals { comma: shown || (delimiter == b';' && !cells.any(|cell| cell.contains(&b'.'))) }
    }

    pub fn usual(self) -> u8 {
        if self.comma { b',' } else { b'.' }
    }

    /// The mark in `cell`. The column's other mark is an error where it could group thousands.
    #[inline]
    pub fn point(self, cell: &[u8], file: &str, line: u64) -> Result<u8> {
        let (usual, other) = if self.comma { (b',', b'.') } else { (b'.', b',') };
        if !cell.contains(&other) {
            return Ok(usual);
        }
        if could_group(cell, other) {
            let cause = format!("{} could have a decimal mark or a mark for thousands", shown(cell));
            let remedy = "write the numbers with a decimal point, and with no mark for thousands";
            return Err(Error::input(file, Some(line), cause, remedy));
        }
        Ok(other)
    }
}

/// Whether `mark` stands as in `12,500`.
fn could_group(cell: &[u8], mark: u8) -> bool {
    let (whole, rest) = split_digits(cell.trim_ascii());
    matches!(whole, [b'1'..=b'9', more @ ..] if more.len() < 3)
        && rest.strip_prefix(&[mark]).is_some_and(|rest| split_digits(rest).0.len() == 3)
}
