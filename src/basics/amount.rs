//! Exact decimals from 0: costs, values, budgets, weights and thresholds.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use crate::basics::error::{Error, Result};

/// The most significant digits in an amount. Later ones are rounded off.
const DIGITS: u32 = 36;

/// The largest power of ten in an amount, in either direction. It is beyond any `f64`.
const EXPONENT: i32 = 400;

/// An exact decimal from 0, such as a cost or a budget: 0.1 + 0.2 is 0.3.
///
/// It parses from `12`, `0.5` or `2.5e-3`, and displays in full. An `f64` stands for the shortest
/// decimal that rounds to it, so `Amount::try_from(0.1)` is one tenth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Amount {
    /// The amount is `digits` · 10^`exponent`. The last digit is not 0, and 0 has the exponent 0.
    digits: u128,
    exponent: i32,
}

/// Why a text is not an [`Amount`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Missing,
    Negative,
    NotANumber,
    OutOfRange,
}

impl Amount {
    /// Nothing.
    pub const ZERO: Amount = Amount { digits: 0, exponent: 0 };

    /// So many units of 10^−`places`.
    pub(crate) fn from_units(units: u128, places: i32) -> Amount {
        let (mut digits, mut exponent) = (units, if units == 0 { 0 } else { -places });
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Amount { digits, exponent }
    }

    /// Parses ASCII text whose decimal mark is `point`.
    pub(crate) fn parse(text: &[u8], point: u8) -> Result<Amount, Flaw> {
        let (negative, text) = match text.trim_ascii() {
            [] => return Err(Flaw::Missing),
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] | rest => (false, rest),
        };
        let (mut digits, mut exponent, mut seen, mut fractional) = (0u128, 0i64, false, false);
        let mut round_up = None;
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' if digits < 10u128.pow(DIGITS - 1) => {
                    digits = 10 * digits + u128::from(byte - b'0');
                    (exponent, seen) = (exponent - i64::from(fractional), true);
                }
                b'0'..=b'9' => {
                    round_up.get_or_insert(byte >= b'5');
                    exponent += i64::from(!fractional);
                }
                b'e' | b'E' => {
                    let power =
                        str::from_utf8(&text[at + 1..]).ok().and_then(|power| power.parse::<i32>().ok());
                    exponent += i64::from(power.ok_or(Flaw::NotANumber)?);
                    break;
                }
                _ if byte == point && !fractional => fractional = true,
                _ => return Err(Flaw::NotANumber),
            }
        }
        match digits {
            _ if !seen => Err(Flaw::NotANumber),
            0 => Ok(Amount::ZERO),
            _ if negative => Err(Flaw::Negative),
            _ if exponent.abs() > EXPONENT.into() => Err(Flaw::OutOfRange),
            _ => Ok(Amount::from_units(digits + u128::from(round_up == Some(true)), -exponent as i32)),
        }
    }

    /// The decimal places that it takes to write this amount; negative for a multiple of ten.
    pub(crate) fn places(self) -> i32 {
        -self.exponent
    }

    /// The number of digits from the first to the last that is not 0.
    pub(crate) fn significant_digits(self) -> u32 {
        self.digits.checked_ilog10().map_or(0, |log| log + 1)
    }

    /// This amount in units of 10^−`places`, rounded down. It stops at `u128::MAX`.
    pub(crate) fn floor(self, places: i32) -> u128 {
        let shift = self.exponent + places;
        let power = 10u128.checked_pow(shift.unsigned_abs());
        match shift {
            0.. => self.digits.saturating_mul(power.unwrap_or(u128::MAX)),
            _ => power.map_or(0, |power| self.digits / power),
        }
    }

    /// As [`Amount::floor`], but rounded up.
    pub(crate) fn ceil(self, places: i32) -> u128 {
        self.floor(places).saturating_add(u128::from(self.digits != 0 && self.places() > places))
    }

    /// This amount, if it is a whole number that fits.
    pub fn to_u64(self) -> Option<u64> {
        self.floor(0).try_into().ok().filter(|_| self.places() <= 0)
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }
}

impl Flaw {
    /// The end of a sentence whose subject is the text.
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Flaw::Missing => "is missing",
            Flaw::Negative => "is negative",
            Flaw::NotANumber => "is not a number",
            Flaw::OutOfRange => "is too large or too small",
        }
    }
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Amount> {
        Amount::parse(text.as_bytes(), b'.').map_err(|flaw| {
            Error::invalid(
                format!("the amount {text:?} {}", flaw.describe()),
                "give a decimal from 0, such as 2.5",
            )
        })
    }
}

impl From<u64> for Amount {
    fn from(whole: u64) -> Amount {
        Amount::from_units(whole.into(), 0)
    }
}

impl TryFrom<f64> for Amount {
    type Error = Error;

    fn try_from(number: f64) -> Result<Amount> {
        format!("{number:?}").parse()
    }
}

impl Ord for Amount {
    fn cmp(&self, other: &Amount) -> Ordering {
        let places = self.places().max(other.places());
        self.floor(places).cmp(&other.floor(places))
    }
}

impl PartialOrd for Amount {
    fn partial_cmp(&self, other: &Amount) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let zeros = self.exponent.unsigned_abs() as usize;
        if self.exponent >= 0 {
            return f.pad(&format!("{}{:0<zeros$}", self.digits, ""));
        }
        let digits = format!("{:0>width$}", self.digits, width = zeros + 1);
        let (whole, fraction) = digits.split_at(digits.len() - zeros);
        f.pad(&format!("{whole}.{fraction}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn amount(text: &str) -> Amount {
        text.parse().unwrap()
    }

    #[test]
    fn parses_and_displays_exactly() {
        for (text, shown) in [
            ("0", "0"),
            ("-0.0", "0"),
            ("1200", "1200"),
            (" +.50", "0.5"),
            ("2.5e-3", "0.0025"),
            ("7.E2", "700"),
        ] {
            assert_eq!(amount(text).to_string(), shown);
        }
        assert_eq!(Amount::parse(b"1,25", b','), Ok(amount("1.25")));
        assert_eq!(amount(&format!("0.{}", "9".repeat(50))), Amount::from(1));
        assert_eq!(Amount::try_from(0.1).unwrap(), amount("0.1"));
        assert_eq!(amount("0.1").to_f64(), 0.1);
    }

    #[test]
    fn names_each_flaw() {
        use Flaw::*;
        let cases = [
            (" ", Missing),
            ("-1", Negative),
            ("1e999", OutOfRange),
            ("NaN", NotANumber),
            ("inf", NotANumber),
        ];
        for (text, flaw) in
            cases.into_iter().chain([".", "1.2.3", "e5", "1e", "1,5"].map(|text| (text, NotANumber)))
        {
            assert_eq!(Amount::parse(text.as_bytes(), b'.'), Err(flaw), "{text}");
        }
    }

    #[test]
    fn rounds_to_units_and_orders_by_value() {
        let x = amount("1.25");
        assert_eq!([x.floor(1), x.ceil(1), x.floor(3), x.ceil(3), x.ceil(-90)], [12, 13, 1250, 1250, 1]);
        assert_eq!((x.places(), x.significant_digits(), x.to_u64()), (2, 3, None));
        assert_eq!((amount("3e2").to_u64(), Amount::ZERO.ceil(-2)), (Some(300), 0));
        assert!(["0", "1e-300", "0.3", "0.30001", "7", "1e300"].map(amount).is_sorted_by(|a, b| a < b));
    }
}
