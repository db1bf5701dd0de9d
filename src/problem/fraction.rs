//! Exact numbers from 0 to 1, and ranges of them.

use std::fmt;
use std::str::FromStr;

use crate::basics::amount::Amount;
use crate::basics::error::{Error, Result};

/// The most decimal places in a fraction, so that its product with 32 bits fits 128.
const PLACES: u32 = 28;

/// An exact number from 0 to 1. It parses from `0.07`, `7e-2` or `7/100`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: u128,
    denominator: u128,
}

/// The share of its sources that a node needs: certain, or uniform above one share and up to
/// another. It parses from `0.4-0.6`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shares {
    pub(super) low: Fraction,
    pub(super) high: Fraction,
}

impl Fraction {
    /// The fraction `numerator` / `denominator`, which must be from 0 to 1.
    pub fn new(numerator: u64, denominator: u64) -> Result<Fraction> {
        format!("{numerator}/{denominator}").parse()
    }

    pub(crate) fn is_one(self) -> bool {
        self.numerator == self.denominator
    }

    /// The nearest `f64`, or nearly.
    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// This share of `whole`, rounded up.
    #[inline]
    pub(crate) fn of(self, whole: u128) -> u128 {
        if let Some(product) = self.numerator.checked_mul(whole) {
            return product.div_ceil(self.denominator);
        }
        // Long division, 32 bits at a time. Both terms are below 2^94.
        let (quotient, remainder) = (0..4).rev().fold((0, 0), |(quotient, remainder), digit| {
            let part: u128 = (remainder << 32) + self.numerator * (whole >> (32 * digit) & 0xFFFF_FFFF);
            ((quotient << 32) + part / self.denominator, part % self.denominator)
        });
        quotient + u128::from(remainder > 0)
    }
}

/// The shortest decimal that rounds to the number: 0.07 is 7/100.
impl TryFrom<f64> for Fraction {
    type Error = Error;

    fn try_from(number: f64) -> Result<Fraction> {
        number.to_string().parse()
    }
}

impl TryFrom<Amount> for Fraction {
    type Error = Error;

    fn try_from(amount: Amount) -> Result<Fraction> {
        if amount > Amount::from(1) {
            return Err(Error::invalid(format!("{amount} is more than 1"), "give a number from 0 to 1"));
        }
        let places = amount.places().clamp(0, PLACES as i32);
        Ok(Fraction { numerator: amount.ceil(places), denominator: 10u128.pow(places as u32) })
    }
}

impl FromStr for Fraction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Fraction> {
        let parts = match text.split_once('/') {
            Some((numerator, denominator)) => whole(numerator).zip(whole(denominator)),
            None => decimal(text),
        };
        match parts {
            Some((numerator, denominator @ 1..))
                if numerator <= denominator && denominator <= 10u128.pow(PLACES) =>
            {
                Ok(Fraction { numerator, denominator })
            }
            _ => Err(Error::invalid(
                format!("{text:?} is not a fraction from 0 to 1 with at most {PLACES} decimal places"),
                "write it as in 0.07 or 1/3",
            )),
        }
    }
}

pub(super) fn whole(text: &str) -> Option<u128> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// The numerator and denominator of a decimal with an optional exponent.
fn decimal(text: &str) -> Option<(u128, u128)> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
    let places = i64::try_from(after.len()).ok()?.checked_sub(exponent.parse().ok()?)?;
    Some((whole(&format!("{before}{after}"))?, 10u128.checked_pow(places.try_into().ok()?)?))
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fraction { numerator, denominator } = *self;
        match denominator.ilog10() as usize {
            places if 10u128.pow(places as u32) != denominator => write!(f, "{numerator}/{denominator}"),
            0 => write!(f, "{numerator}"),
            places => write!(f, "{}.{:0places$}", numerator / denominator, numerator % denominator),
        }
    }
}

impl Shares {
    pub(super) const ALL: Shares = Shares {
        low: Fraction { numerator: 0, denominator: 1 },
        high: Fraction { numerator: 1, denominator: 1 },
    };

    /// Fails if `low` is above `high`. If the two are equal, the share is certain.
    pub fn new(low: Fraction, high: Fraction) -> Result<Shares> {
        if low.to_f64() > high.to_f64() {
            let cause = format!("the range from {low} to {high} is upside down");
            return Err(Error::invalid(cause, format!("put the lower share first, as in {high}-{low}")));
        }
        Ok(Shares { low, high })
    }

    pub(super) fn is_certain(self) -> bool {
        self.low.to_f64() == self.high.to_f64()
    }

    /// Whether any share from 0 to 1 is as likely as any other.
    pub(super) fn is_all(self) -> bool {
        self.low.numerator == 0 && self.high.is_one()
    }

    /// Both shares of `whole`. Each is exact if it is a whole number of ordinary size.
    #[inline]
    pub(super) fn range(self, whole: u64) -> (f64, f64) {
        let of = |share: Fraction| share.numerator as f64 * whole as f64 / share.denominator as f64;
        (of(self.low), of(self.high))
    }

    /// The mean share of `whole`, rounded up.
    pub(super) fn middle(self, whole: u64) -> u64 {
        if self.is_certain() {
            return self.high.of(whole.into()) as u64;
        }
        let (low, high) = self.range(whole);
        (low.midpoint(high).ceil() as u64).min(whole)
    }
}

impl FromStr for Shares {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shares> {
        // An exponent may have a minus sign too.
        let ends = |(at, _)| Some((text[..at].trim().parse().ok()?, text[at + 1..].trim().parse().ok()?));
        let (low, high) = text.match_indices('-').find_map(ends).ok_or_else(|| {
            let cause = format!("{text:?} is not a range of shares");
            Error::invalid(cause, "give two numbers from 0 to 1, as in uniform:0.4-0.6")
        })?;
        Shares::new(low, high)
    }
}

impl fmt::Display for Shares {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.low, self.high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_of_a_large_total_is_exact() {
        let third: Fraction = format!("0.{}", "3".repeat(28)).parse().unwrap();
        assert_eq!(third.of(3 * 10u128.pow(28)), 10u128.pow(28) - 1);
        assert_eq!(third.of(3 * 10u128.pow(18)), 10u128.pow(18));
        assert_eq!(Fraction::try_from(0.07).unwrap().of(100), 7);
        assert_eq!(Fraction::new(1, 3).unwrap().of(10), 4);
    }

    #[test]
    fn a_range_has_two_rising_shares() {
        assert_eq!("1e-1-3/5".parse::<Shares>().unwrap().range(10), (1.0, 6.0));
        assert_eq!("0.07-0.07".parse::<Shares>().unwrap().middle(100), 7);
        assert!("0.6-0.4".parse::<Shares>().unwrap_err().to_string().contains("0.4-0.6"));
        for bad in ["", "0.5", "0.5-", "-0.1-0.5", "0.5-1.1"] {
            assert!(bad.parse::<Shares>().is_err(), "{bad}");
        }
    }
}
