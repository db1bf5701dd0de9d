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

impl Score {
    /// This score with the change from `before` to `after`, unless a part of it would be negative.
    pub(crate) fn shifted(self, before: Score, after: Score) -> Option<Score> {
        let count = |own: u32, before: u32, after: u32| {
            (i64::from(own) + i64::from(after) - i64::from(before)).try_into().ok()
        };
        Some(Score {
            cost: (self.cost + after.cost).checked_sub(before.cost)?,
            value: (self.value + after.value).checked_sub(before.value)?,
            size: count(self.size, before.size, after.size)?,
            active: count(self.active, before.active, after.active)?,
        })
    }
}
