//! Checks and bounds that share no code with the solvers.

pub(crate) mod lower_bound;

mod upper_bound;

pub(crate) use upper_bound::upper_bounds;
