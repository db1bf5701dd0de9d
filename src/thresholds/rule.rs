//! Thresholds as a function of a node's degree and label.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::label::Key;

/// The most decimal places in a fraction, so that its product with a degree fits 128 bits.
const PLACES: u32 = 28;

/// A threshold t for each node of degree d (in-degree, if directed). Where d is 0, so is t.
///
/// It parses from, and displays as, the text of `--threshold`: `"const:5".parse::<Rule>()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// `majority`: ceil(d/2).
    #[default]
    Majority,
    /// `const:T`: min(T, d).
    Const(u32),
    /// `fraction:P`: ceil(P·d), in exact arithmetic.
    Fraction(Fraction),
    /// `degree`: d. A target set is then a vertex cover.
    Degree,
    /// `random:SEED`: uniform in 1..=d, from the seed, the node's label and d alone.
    Random(u64),
}

/// An exact number from 0 to 1. It parses from `0.07`, `7e-2` or `7/100`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: u128,
    denominator: u128,
}

impl Rule {
    /// Whether the threshold depends on the label as well as the degree.
    pub(super) fn needs_labels(&self) -> bool {
        matches!(self, Rule::Random(_))
    }

    #[inline]
    pub(crate) fn threshold(&self, label: Key<'_>, degree: u32) -> u32 {
        match *self {
            Rule::Majority => degree.div_ceil(2),
            Rule::Const(limit) => limit.min(degree),
            Rule::Fraction(p) => (p.numerator * u128::from(degree)).div_ceil(p.denominator) as u32,
            Rule::Degree => degree,
            Rule::Random(seed) => {
                degree - ((u128::from(label.digest(seed)) * u128::from(degree)) >> 64) as u32
            }
        }
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Rule> {
        let bad = |remedy: &str| Error::invalid(format!("{text:?} is not a threshold rule"), remedy);
        let (name, value) =
            text.split_once(':').map_or((text, None), |(name, value)| (name, Some(value.trim())));
        match (name.trim().to_ascii_lowercase().as_str(), value) {
            ("majority", None) => Ok(Rule::Majority),
            ("degree", None) => Ok(Rule::Degree),
            ("const", value) => value
                .and_then(whole)
                .map(|limit| Rule::Const(limit.try_into().unwrap_or(u32::MAX)))
                .ok_or_else(|| bad("give a whole number from 0, as in const:5")),
            ("fraction", value) => value.unwrap_or_default().parse().map(Rule::Fraction),
            ("random", value) => value
                .and_then(|seed| whole(seed)?.try_into().ok())
                .map(Rule::Random)
                .ok_or_else(|| bad("give a whole number below 2^64 as the seed, as in random:1")),
            _ => Err(bad(
                "use majority, const:T, fraction:P, degree or random:SEED, or file:PATH for --threshold",
            )),
        }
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
                "write it as in fraction:0.07 or fraction:1/3",
            )),
        }
    }
}

fn whole(text: &str) -> Option<u128> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// The numerator and denominator of a decimal with an optional exponent.
fn decimal(text: &str) -> Option<(u128, u128)> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
    let places = i64::try_from(after.len()).ok()?.checked_sub(exponent.parse().ok()?)?;
    Some((whole(&format!("{before}{after}"))?, 10u128.checked_pow(places.try_into().ok()?)?))
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rule::Majority => write!(f, "majority"),
            Rule::Const(limit) => write!(f, "const:{limit}"),
            Rule::Fraction(p) => write!(f, "fraction:{p}"),
            Rule::Degree => write!(f, "degree"),
            Rule::Random(seed) => write!(f, "random:{seed}"),
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn threshold(rule: &str, degree: u32) -> u32 {
        rule.parse::<Rule>().unwrap().threshold(Key::Number(1), degree)
    }

    #[test]
    fn rules_give_the_documented_thresholds() {
        for (rule, degree, expected) in [
            ("majority", 5, 3),
            ("const:5", 3, 3),
            ("const:5", 9, 5),
            ("const:99999999999", 9, 9),
            ("fraction:0.07", 100, 7),
            ("fraction:7e-2", 101, 8),
            ("fraction:1/3", 9, 3),
            ("fraction:.5", u32::MAX, 1 << 31),
            ("fraction:0", 9, 0),
            ("degree", 9, 9),
        ] {
            assert_eq!(threshold(rule, degree), expected, "{rule}");
            assert_eq!(threshold(rule, 0), 0, "{rule}");
        }
    }

    #[test]
    fn random_thresholds_are_uniform() {
        let mut counts = [0; 5];
        (0..4000).for_each(|label| counts[Rule::Random(3).threshold(Key::Number(label), 4) as usize] += 1);
        assert!(counts[0] == 0 && counts[1..].iter().all(|count| (900..1100).contains(count)), "{counts:?}");
        assert_eq!(threshold("random:3", 0), 0);
    }

    #[test]
    fn rules_display_as_they_parse() {
        for rule in
            ["majority", "const:0", "fraction:0.070", "fraction:1", "fraction:1/3", "degree", "random:7"]
        {
            assert_eq!(rule.parse::<Rule>().unwrap().to_string(), rule);
        }
        for bad in
            ["", "const", "const:-1", "const:2.5", "fraction:1.1", "fraction:1/0", "fraction:.", "majority:2"]
        {
            assert!(bad.parse::<Rule>().is_err(), "{bad}");
        }
    }
}
