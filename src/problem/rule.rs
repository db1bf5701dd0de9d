//! Thresholds as a function of a node's degree and label.

use std::fmt;
use std::str::FromStr;

use super::fraction::{Fraction, Shares, whole};
use crate::basics::amount::Amount;
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;

/// A threshold t for each node of degree d (in-degree, if directed). Where d is 0, so is t. In a
/// weighted graph, d is the total weight of the node's incoming edges, and t need not be whole.
///
/// It parses from, and displays as, the text of `--threshold`: `"const:5".parse::<Rule>()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// `majority`: d/2.
    #[default]
    Majority,
    /// `const:T`: min(T, d).
    Const(u32),
    /// `fraction:P`: P·d, in exact arithmetic.
    Fraction(Fraction),
    /// `degree`: d. A target set is then a vertex cover.
    Degree,
    /// `random:SEED`: uniform above 0 and up to d, from the seed, the node's label and d alone.
    Random(u64),
    /// `slack:K`: max(0, d − K). Under `slack:1` a target set of an undirected graph is a feedback
    /// vertex set.
    Slack(Amount),
    /// `const:T` for a T that is no `u32`, such as 2.5 in a weighted graph.
    ConstAmount(Amount),
    /// `uniform:LOW-HIGH`: s·d, for a share s that each node draws anew in each scenario.
    Uniform(Shares),
}

impl Rule {
    /// Whether the threshold depends on the label as well as the degree.
    pub(super) fn needs_labels(&self) -> bool {
        matches!(self, Rule::Random(_))
    }

    /// Fails if the rule has a part of an edge in it, which needs weights.
    pub(crate) fn check_whole(&self) -> Result<()> {
        match self {
            Rule::Slack(amount) | Rule::ConstAmount(amount) if amount.places() > 0 => Err(Error::invalid(
                format!("{self} needs a whole number, as the graph has no weights"),
                "give a whole number, or read the graph with --weights",
            )),
            _ => Ok(()),
        }
    }

    /// The threshold of a node of this `total` weight, rounded up. Both count units of 10^−`places`.
    /// For an uncertain threshold it is the mean.
    #[inline]
    pub(crate) fn threshold(&self, label: Key<'_>, total: u64, places: i32) -> u64 {
        let at_most_total = |units: u128| units.min(total.into()) as u64;
        match *self {
            Rule::Majority => total.div_ceil(2),
            Rule::Const(limit) if places == 0 => total.min(limit.into()),
            Rule::Const(limit) => at_most_total(Amount::from(u64::from(limit)).ceil(places)),
            Rule::ConstAmount(limit) => at_most_total(limit.ceil(places)),
            Rule::Fraction(p) => p.of(total.into()) as u64,
            Rule::Degree => total,
            Rule::Random(seed) => total - ((u128::from(label.digest(seed)) * u128::from(total)) >> 64) as u64,
            Rule::Uniform(shares) => shares.middle(total),
            Rule::Slack(slack) => total - at_most_total(slack.floor(places)),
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
            ("const", value) => {
                let limit = amount(value).ok_or_else(|| bad("give a number from 0, as in const:5"))?;
                let whole = limit.to_u64().and_then(|limit| limit.try_into().ok());
                Ok(whole.map_or(Rule::ConstAmount(limit), Rule::Const))
            }
            ("slack", value) => {
                amount(value).map(Rule::Slack).ok_or_else(|| bad("give a number from 0, as in slack:1"))
            }
            ("fraction", value) => value.unwrap_or_default().parse().map(Rule::Fraction),
            ("uniform", value) => value.unwrap_or_default().parse().map(Rule::Uniform),
            ("random", value) => value
                .and_then(|seed| whole(seed)?.try_into().ok())
                .map(Rule::Random)
                .ok_or_else(|| bad("give a whole number below 2^64 as the seed, as in random:1")),
            _ => Err(bad(
                "use majority, const:T, fraction:P, degree, slack:K, random:SEED or uniform:LOW-HIGH, or for \
                 --threshold also file:PATH or shares:PATH",
            )),
        }
    }
}

fn amount(text: Option<&str>) -> Option<Amount> {
    text?.parse().ok()
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rule::Majority => write!(f, "majority"),
            Rule::Const(limit) => write!(f, "const:{limit}"),
            Rule::Fraction(p) => write!(f, "fraction:{p}"),
            Rule::ConstAmount(limit) => write!(f, "const:{limit}"),
            Rule::Slack(slack) => write!(f, "slack:{slack}"),
            Rule::Degree => write!(f, "degree"),
            Rule::Uniform(shares) => write!(f, "uniform:{shares}"),
            Rule::Random(seed) => write!(f, "random:{seed}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn threshold(rule: &str, degree: u32) -> u32 {
        rule.parse::<Rule>().unwrap().threshold(Key::Number(1), degree.into(), 0) as u32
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
            ("slack:2", 9, 7),
            ("slack:20", 9, 0),
        ] {
            assert_eq!(threshold(rule, degree), expected, "{rule}");
            assert_eq!(threshold(rule, 0), 0, "{rule}");
        }
    }

    #[test]
    fn random_thresholds_are_uniform() {
        let mut counts = [0; 5];
        (0..4000).for_each(|label| counts[Rule::Random(3).threshold(Key::Number(label), 4, 0) as usize] += 1);
        assert!(counts[0] == 0 && counts[1..].iter().all(|count| (900..1100).contains(count)), "{counts:?}");
        assert_eq!(threshold("random:3", 0), 0);
    }

    #[test]
    fn rules_display_as_they_parse() {
        for rule in [
            "majority",
            "const:0",
            "fraction:0.070",
            "fraction:1",
            "fraction:1/3",
            "degree",
            "random:7",
            "const:2.5",
            "slack:1",
            "uniform:0.4-0.6",
        ] {
            assert_eq!(rule.parse::<Rule>().unwrap().to_string(), rule);
        }
        for bad in
            ["", "const", "const:-1", "slack", "fraction:1.1", "fraction:1/0", "fraction:.", "majority:2"]
        {
            assert!(bad.parse::<Rule>().is_err(), "{bad}");
        }
    }
}
