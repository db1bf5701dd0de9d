//! What the seeds are for, as a caller states it.

use super::amounts::Amounts;
use super::chance::Chance;
use super::fraction::Fraction;
use crate::basics::amount::Amount;
use crate::basics::error::{Error, Result};
use crate::store::Node;

/// What seeds cost, whom they must reach, and how soon. Start from `Goal::default()`, which asks
/// for the fewest seeds that reach everyone some day, and set fields. All combine, but for `cover`
/// with `budget`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Goal {
    /// What each node costs as a seed.
    pub costs: Amounts,
    /// What each active node is worth. One worth 0 need not be reached, but passes influence on.
    pub values: Amounts,
    /// These must be seeds, and count in the size and the cost.
    pub include: Vec<Node>,
    /// These cannot be seeds, but can still turn active.
    pub exclude: Vec<Node>,
    /// Only nodes that are active by this round count. Seeds are round 0.
    pub within: Option<u32>,
    /// Asks for the cheapest set that activates this share of all value, above 0. The default is 1.
    pub cover: Option<Fraction>,
    /// Asks instead for the most value at a cost of at most this.
    pub budget: Option<Amount>,
    /// What is uncertain. If anything is, `cover` and `budget` are about the expected value.
    pub chance: Chance,
}

impl Goal {
    /// Fails if the fields contradict one another in any graph. Solving and verifying check this
    /// too; call it to fail before a graph is read.
    pub fn check(&self) -> Result<()> {
        self.chance.check()?;
        match self.cover {
            Some(_) if self.budget.is_some() => {
                Err(Error::invalid("--cover and --budget ask for different things", "pass only one of them"))
            }
            Some(cover) if cover.of(1) == 0 => {
                Err(Error::invalid("--cover 0 asks for nothing", "give a share above 0 and up to 1"))
            }
            _ => Ok(()),
        }
    }

    /// The memory that this goal holds.
    pub(crate) fn bytes(&self) -> u64 {
        let roles = 4 * (self.include.len() + self.exclude.len()) as u64;
        self.costs.bytes() + self.values.bytes() + self.chance.bytes() + roles
    }
}
