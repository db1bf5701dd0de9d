//! One edge's weight as a source gives it, in one word, before the graph's unit is known.

use crate::basics::amount::{Amount, Flaw};
use crate::basics::error::{Error, Result};

/// Every weight, and every node's total in the graph's unit, is below this.
pub(crate) const WEIGHT_LIMIT: u64 = 1 << 62;

/// A fraction with this many significant digits was printed from a binary float.
const FLOAT_DIGITS: u32 = 15;

/// Added to a fraction's places, which are negative for a float above 10^15.
const PLACES_BIAS: i32 = 8;

/// How far the digits of a weight can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Exact = 1,
    /// It was an `f64`.
    Double = 2,
    /// It was an `f32`.
    Single = 3,
}

/// A decimal from 0 and below [`WEIGHT_LIMIT`].
///
/// If the two low bits are 0, the rest is a whole number. Otherwise they are a [`Precision`], under
/// 10 bits of decimal places and 52 bits of digits. A float always has [`FLOAT_DIGITS`] digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Weight(u64);

impl Weight {
    pub(crate) const ONE: Weight = Weight(1 << 2);

    /// The number of values of [`Weight::class`].
    pub(crate) const CLASSES: usize = 1 << 12;

    /// Parses ASCII text whose decimal mark is `point`.
    #[inline]
    pub(crate) fn parse(text: &[u8], point: u8) -> Result<Weight, Flaw> {
        match Weight::parse_short(text, point) {
            Some(weight) => Ok(weight),
            None => Amount::parse(text, point).and_then(Weight::from_amount),
        }
    }

    /// As [`Weight::parse`], with the error for this place in a file.
    #[inline]
    pub(crate) fn read(text: &[u8], point: u8, file: &str, line: u64) -> Result<Weight> {
        Weight::parse(text, point).map_err(|flaw| {
            let (cause, remedy) = Weight::refusal(flaw, &String::from_utf8_lossy(text));
            Error::input(file, Some(line), cause, remedy)
        })
    }

    /// The cause and the remedy for a weight that is spelled `text`.
    #[cold]
    pub(crate) fn refusal(flaw: Flaw, text: &str) -> (String, &'static str) {
        let text: String = text.trim().chars().take(40).collect();
        let quoted = if text.is_empty() { text } else { format!("{text:?} ") };
        let remedy = match flaw {
            Flaw::Negative => {
                "influence cannot be negative: in a signed network, remove the negative edges or drop \
                 their signs, or leave out --weights to treat all edges alike"
            }
            Flaw::OutOfRange => "scale all weights by one power of ten, to below 4e18",
            Flaw::Missing | Flaw::NotANumber => {
                "give every edge a decimal from 0, or name other weights with --weights"
            }
        };
        (format!("the weight {quoted}{}", flaw.describe()), remedy)
    }

    #[inline]
    pub(crate) fn from_u64(whole: u64) -> Result<Weight, Flaw> {
        if whole < WEIGHT_LIMIT { Ok(Weight(whole << 2)) } else { Err(Flaw::OutOfRange) }
    }

    pub(crate) fn from_amount(amount: Amount) -> Result<Weight, Flaw> {
        let whole = Weight::from_u64(amount.floor(0).try_into().unwrap_or(u64::MAX))?;
        Ok(match amount.places() {
            ..=0 => whole,
            places if amount.significant_digits() < FLOAT_DIGITS => {
                Weight::fraction(amount.floor(places) as u64, places, Precision::Exact)
            }
            _ => {
                let (digits, places) = float_digits(amount);
                // An `f32` that was printed as an `f64`, unlike 0.49999999999999994, ends in noise.
                let value = digits as f64 / 10f64.powi(places);
                let single = (value / f64::from(value as f32) - 1.0).abs() < 6e-15 && digits % 100_000 != 0;
                Weight::fraction(digits, places, if single { Precision::Single } else { Precision::Double })
            }
        })
    }

    /// Takes what needs no wide arithmetic: a few digits, with at most one `point`.
    #[inline]
    fn parse_short(text: &[u8], point: u8) -> Option<Weight> {
        if !text.last()?.is_ascii_digit() || text.len() >= FLOAT_DIGITS as usize {
            return None;
        }
        let (mut digits, mut places) = (0, 0);
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = 10 * digits + u64::from(byte - b'0'),
                _ if byte == point && places == 0 => places = (text.len() - at - 1) as i32,
                _ => return None,
            }
        }
        while places > 0 && digits % 10 == 0 {
            (digits, places) = (digits / 10, places - 1);
        }
        Some(if places == 0 {
            Weight(digits << 2)
        } else {
            Weight::fraction(digits, places, Precision::Exact)
        })
    }

    #[inline]
    fn fraction(digits: u64, places: i32, precision: Precision) -> Weight {
        Weight(digits << 12 | ((places + PLACES_BIAS) as u64) << 2 | precision as u64)
    }

    /// The weight is so many units of the places of its class.
    #[inline]
    pub(crate) fn digits(self) -> u64 {
        self.0 >> if self.0 & 3 == 0 { 2 } else { 12 }
    }

    /// A small number that stands for the decimal places and the precision.
    #[inline]
    pub(crate) fn class(self) -> usize {
        if self.0 & 3 == 0 { 0 } else { self.0 as usize % Weight::CLASSES }
    }

    /// What a [`Weight::class`] stands for.
    #[inline]
    pub(crate) fn describe_class(class: usize) -> (i32, Precision) {
        let precision = [Precision::Exact, Precision::Exact, Precision::Double, Precision::Single][class & 3];
        (if class == 0 { 0 } else { (class >> 2) as i32 - PLACES_BIAS }, precision)
    }

    #[inline]
    pub(crate) fn to_bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub(crate) fn from_bits(bits: u64) -> Weight {
        Weight(bits)
    }
}

/// `amount` rounded to [`FLOAT_DIGITS`] digits, and their places.
fn float_digits(amount: Amount) -> (u64, i32) {
    let places = amount.places() + FLOAT_DIGITS as i32 - amount.significant_digits() as i32;
    (((amount.floor(places + 1) + 5) / 10) as u64, places)
}

#[cfg(test)]
mod tests {
    use super::Precision::*;
    use super::*;

    fn parts(weight: Result<Weight, Flaw>) -> (u64, i32, Precision) {
        let (places, precision) = Weight::describe_class(weight.unwrap().class());
        (weight.unwrap().digits(), places, precision)
    }

    #[test]
    fn decimals_are_exact_and_printed_floats_are_recognised() {
        for (text, expected) in [
            ("12", (12, 0, Exact)),
            ("1.50", (15, 1, Exact)),
            ("2.0", (2, 0, Exact)),
            ("25e-4", (25, 4, Exact)),
            ("1.000000000000000000e+02", (100, 0, Exact)),
            ("4611686018427387903", (WEIGHT_LIMIT - 1, 0, Exact)),
            ("0.12345678901234", (12345678901234, 14, Exact)),
            ("0.6666666666666666", (666666666666667, 15, Double)),
            ("0.49999999999999994", (500000000000000, 15, Double)),
            ("1234567890123456.5", (123456789012346, -1, Double)),
            ("0.3333333432674408", (333333343267441, 15, Single)),
        ] {
            assert_eq!(parts(Weight::parse(text.as_bytes(), b'.')), expected, "{text}");
        }
        assert_eq!(Weight::parse(b"4611686018427387904", b'.'), Err(Flaw::OutOfRange));
    }

    #[test]
    fn short_texts_parse_as_amounts_do() {
        let alphabet = *b"019,.-";
        for code in 0..alphabet.len().pow(5) {
            let text = [0, 1, 2, 3, 4].map(|at| alphabet[code / alphabet.len().pow(at) % alphabet.len()]);
            for text in (0..=5).map(|length| &text[..length]) {
                assert_eq!(
                    Weight::parse(text, b','),
                    Amount::parse(text, b',').and_then(Weight::from_amount)
                );
            }
        }
    }
}
