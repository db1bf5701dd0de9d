//! What is uncertain about seeds and edges, as a caller states it.

use std::fmt;
use std::str::FromStr;

use super::amounts::Amounts;
use super::fraction::{Fraction, Shares};
use super::rule::Rule;
use crate::basics::error::{Error, Result};

/// What is left to chance, besides the [thresholds](Rule::Uniform). The default leaves nothing to it.
///
/// A *scenario* is one draw of all that is uncertain. In it the process runs as it does without chance.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Chance {
    /// Supplies `transmit` and `spontaneous` where they are not given. Make the thresholds from
    /// [`Model::rule`].
    pub model: Option<Model>,
    /// The chance that a seed takes part. One that declines is still paid, and can turn active like
    /// any node. The default is 1.
    pub accept: Option<Accept>,
    /// The chance that an edge carries influence, drawn for each direction. The default is 1.
    pub transmit: Option<Transmit>,
    /// Whether a node of threshold 0 turns active by itself, which is the default. If not, it needs
    /// some influence.
    pub spontaneous: Option<bool>,
    /// How many scenarios an estimate takes. By default it takes enough for an error of 1% of the
    /// mean, as far as the size of the graph allows.
    pub scenarios: Option<u32>,
}

/// The two standard models of Kempe, Kleinberg and Tardos. It parses from `lt` and `ic`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// `lt`: each node needs a random share of its sources.
    LinearThreshold,
    /// `ic`: one source is enough, but an edge works only with a chance of 1 over the in-degree.
    IndependentCascade,
}

/// The chance that a seed takes part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Accept {
    /// The same for every node.
    All(Fraction),
    /// One for each node, from 0 to 1.
    ByNode(Amounts),
}

/// The chance that an edge carries influence. It parses from `0.1`, `degree` and `weights`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transmit {
    /// The same for every edge.
    All(Fraction),
    /// 1 over the in-degree of the node that is influenced.
    Degree,
    /// The edge's weight, from 0 to 1. Each edge then counts as 1, so make the thresholds from
    /// [`Graph::unweighted`](crate::Graph::unweighted).
    Weights,
}

impl Chance {
    /// `transmit`, or else that of the model. `None` if every edge carries influence.
    pub fn transmission(&self) -> Option<Transmit> {
        let of_model = (self.model == Some(Model::IndependentCascade)).then_some(Transmit::Degree);
        self.transmit.or(of_model).filter(|transmit| !matches!(transmit, Transmit::All(all) if all.is_one()))
    }

    /// Whether a seed may decline, or an edge fail.
    pub fn is_uncertain(&self) -> bool {
        self.acceptance().is_some() || self.transmission().is_some()
    }

    /// `None` if every seed takes part.
    pub(crate) fn acceptance(&self) -> Option<&Accept> {
        self.accept.as_ref().filter(|accept| !matches!(accept, Accept::All(all) if all.is_one()))
    }

    pub(super) fn is_spontaneous(&self) -> bool {
        self.spontaneous.unwrap_or(self.model.is_none())
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.scenarios.is_some_and(|scenarios| scenarios < 2) {
            return Err(Error::invalid("fewer than two scenarios give no error", "raise --scenarios"));
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> u64 {
        if let Some(Accept::ByNode(chances)) = &self.accept { chances.bytes() } else { 0 }
    }
}

impl Model {
    /// The thresholds of this model: `uniform:0-1` or `const:1`.
    pub fn rule(self) -> Rule {
        match self {
            Model::LinearThreshold => Rule::Uniform(Shares::ALL),
            Model::IndependentCascade => Rule::Const(1),
        }
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Model> {
        match text.trim().to_ascii_lowercase().as_str() {
            "lt" => Ok(Model::LinearThreshold),
            "ic" => Ok(Model::IndependentCascade),
            _ => Err(Error::invalid(
                format!("{text:?} is not a model"),
                "use lt for linear threshold, or ic for independent cascade",
            )),
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Model::LinearThreshold => "lt",
            Model::IndependentCascade => "ic",
        })
    }
}

impl FromStr for Transmit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Transmit> {
        match text.trim().to_ascii_lowercase().as_str() {
            "degree" => Ok(Transmit::Degree),
            "weights" => Ok(Transmit::Weights),
            chance => chance.parse().map(Transmit::All).map_err(|_| {
                let remedy = "give --transmit a number from 0 to 1, or degree, or weights";
                Error::invalid(format!("{text:?} is not a chance"), remedy)
            }),
        }
    }
}

impl fmt::Display for Transmit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Transmit::All(chance) => chance.fmt(f),
            Transmit::Degree => f.write_str("degree"),
            Transmit::Weights => f.write_str("weights"),
        }
    }
}

impl FromStr for Accept {
    type Err = Error;

    fn from_str(text: &str) -> Result<Accept> {
        text.trim().parse().map(Accept::All).map_err(|_| {
            Error::invalid(
                format!("{text:?} is not a chance"),
                "give --accept a number from 0 to 1, or file:PATH",
            )
        })
    }
}
