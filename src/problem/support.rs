//! The number type in which a solver adds up the weight of active neighbours.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use bytemuck::Zeroable;

use crate::store::List;

/// `i32` where every edge weighs 1, so that the plain problem pays nothing for weights, and
/// otherwise `i64`. [`Problem::is_wide`](super::Problem::is_wide) chooses.
pub(crate) trait Support:
    Copy
    + Debug
    + Ord
    + Send
    + Sync
    + Zeroable
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
    const ZERO: Self;

    fn new(steps: u64) -> Self;

    /// The weight of an entry of `list`.
    fn weight(list: List<'_>, index: usize) -> Self;

    /// This or 0, without a branch.
    fn when(self, condition: bool) -> Self;

    fn to_f32(self) -> f32;

    /// The low 32 bits.
    fn to_u32(self) -> u32;

    /// Each neighbour in `list` with its weight.
    #[inline(always)]
    fn arcs(list: List<'_>) -> impl Iterator<Item = (u32, Self)> {
        list.nodes.iter().enumerate().map(move |(index, &u)| (u, Self::weight(list, index)))
    }
}

macro_rules! support {
    ($type:ty, $weight:expr) => {
        impl Support for $type {
            const ZERO: $type = 0;

            #[inline(always)]
            fn new(steps: u64) -> $type {
                steps as $type
            }

            #[inline(always)]
            fn weight(list: List<'_>, index: usize) -> $type {
                $weight(list, index) as $type
            }

            #[inline(always)]
            fn when(self, condition: bool) -> $type {
                self & -<$type>::from(condition)
            }

            #[inline(always)]
            fn to_f32(self) -> f32 {
                self as f32
            }

            #[inline(always)]
            fn to_u32(self) -> u32 {
                self as u32
            }
        }
    };
}

support!(i32, |_, _| 1u8);
support!(i64, List::weight);
