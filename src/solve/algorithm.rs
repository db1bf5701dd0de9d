//! The algorithms by name.

use std::fmt;
use std::str::FromStr;

use crate::basics::error::{Error, Result};

/// A way to find a target set. It parses from, and displays as, the text of `--algorithm`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The best set that is found quickly, for any problem. It runs `Tss` and `Greedy` too, unless they
    /// lose by far in a forecast.
    #[default]
    Auto,
    /// Figure 2 of the paper, exactly.
    Tss,
    /// `Tss` with a limbo for deferred nodes (Cordasco, Gargano and Rescigno, 2016).
    Mts,
    /// Figure 5 of the paper: seed the node with the most inactive neighbours.
    Greedy,
    /// Remove the node of least slack (Shakarian, Eyre and Paulo, 2013).
    TipDecomp,
    /// A reconstruction of VirAds (Dinh, Zhang, Nguyen and Thai, 2014).
    Virads,
    /// A proven minimum, in time that can grow exponentially.
    Exact,
    /// A baseline: seed the nodes by the number of nodes that they influence, until the goal is met or the
    /// budget is spent.
    HighestDegree,
    /// The same by PageRank, which flows against the direction of influence.
    PageRank,
    /// The same by core number, and then by degree.
    Core,
    /// The same in a random order, which [`SolveOptions::seed`](super::SolveOptions::seed) fixes.
    Random,
}

impl Algorithm {
    /// Every algorithm. Later releases may add to it.
    pub const ALL: &'static [Algorithm] = &[
        Algorithm::Auto,
        Algorithm::Tss,
        Algorithm::Mts,
        Algorithm::Greedy,
        Algorithm::TipDecomp,
        Algorithm::Virads,
        Algorithm::Exact,
        Algorithm::HighestDegree,
        Algorithm::PageRank,
        Algorithm::Core,
        Algorithm::Random,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::Tss => "tss",
            Algorithm::Mts => "mts",
            Algorithm::Greedy => "greedy",
            Algorithm::TipDecomp => "tip-decomp",
            Algorithm::Virads => "virads",
            Algorithm::Exact => "exact",
            Algorithm::HighestDegree => "highest-degree",
            Algorithm::PageRank => "pagerank",
            Algorithm::Core => "core",
            Algorithm::Random => "random",
        }
    }

    /// Whether it only seeds the nodes in a fixed order. A baseline takes every goal.
    pub fn is_baseline(self) -> bool {
        matches!(self, Algorithm::HighestDegree | Algorithm::PageRank | Algorithm::Core | Algorithm::Random)
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(text: &str) -> Result<Algorithm> {
        let name = text.trim().to_ascii_lowercase().replace('_', "-");
        Algorithm::ALL.iter().copied().find(|algorithm| algorithm.name() == name).ok_or_else(|| {
            let names: Vec<_> = Algorithm::ALL.iter().map(|algorithm| algorithm.name()).collect();
            Error::invalid(
                format!("{text:?} is not an algorithm"),
                format!("use one of {}", names.join(", ")),
            )
        })
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
