//! The aim of a problem, and the score by which sets are compared.

/// What makes a set an answer, and one answer better than another. Amounts are in units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The least cost that activates every node.
    Everyone,
    /// The least cost that activates this much value.
    Cover(u128),
    /// The most value at this cost or less.
    Budget(u128),
}

/// What a set costs and reaches, in units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Score {
    pub(crate) cost: u128,
    pub(crate) value: u128,
    pub(crate) size: u32,
    pub(crate) active: u32,
}
