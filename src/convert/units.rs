//! Chooses the power of ten in which a graph counts its weights.
//!
//! Repeated edges are added up in a unit that is as fine as any weight needs. The sums then move to
//! a coarser unit only if a node's total could overflow, or to drop the noise of binary floats.
//! Both choices follow from sums and extremes, so they depend on no order.

use crate::basics::amount::Amount;
use crate::basics::weight::{Precision, WEIGHT_LIMIT, Weight};
use crate::store::total_bound;

/// All weights together stay below this many fine units.
const FINE_LIMIT: u128 = 1 << 126;

/// A sum of floats is trusted to one part in so many: 15 printed digits, or a few roundings to 24
/// bits, are within half of that.
const DOUBLE_PARTS: u128 = 10u128.pow(14);
const SINGLE_PARTS: u128 = 4_000_000;

/// A rounded weight of fewer units than this has lost so much that the user is warned.
const FEW_UNITS: u128 = 1000;

const POWERS: [u128; 39] = {
    let (mut powers, mut at) = ([1; 39], 1);
    while at < powers.len() {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

/// The sum of the digits of the weights of each [`Weight::class`].
pub(super) struct Totals(Vec<u128>);

impl Totals {
    pub(super) fn new() -> Totals {
        Totals(vec![0; Weight::CLASSES])
    }

    #[inline]
    pub(super) fn add(&mut self, weight: Weight) {
        self.0[weight.class()] += u128::from(weight.digits());
    }

    pub(super) fn merge(mut self, other: Totals) -> Totals {
        self.0.iter_mut().zip(other.0).for_each(|(sum, more)| *sum += more);
        self
    }

    /// The sum, the places and the precision of each class that occurs.
    fn classes(&self) -> impl Iterator<Item = (u128, i32, Precision)> {
        self.0.iter().enumerate().filter(|&(_, &sum)| sum > 0).map(|(class, &sum)| {
            let (places, precision) = Weight::describe_class(class);
            (sum, places, precision)
        })
    }

    /// The weights of the wanted precisions together, in units of 10^−`places`, rounded up.
    fn sum(&self, places: i32, wanted: impl Fn(Precision) -> bool) -> u128 {
        let sums = self.classes().filter(|class| wanted(class.2));
        sums.map(|(sum, own, _)| Amount::from_units(sum, own).ceil(places)).fold(0, u128::saturating_add)
    }

    fn places(&self, wanted: impl Fn(Precision) -> bool) -> Option<i32> {
        self.classes().filter(|class| wanted(class.2)).map(|class| class.1).max()
    }
}

/// The least weight above 0 and the greatest, among edges whose repeats have been added up.
#[derive(Clone, Copy)]
pub(super) struct Extremes {
    least: u128,
    greatest: u128,
}

impl Extremes {
    pub(super) const NONE: Extremes = Extremes { least: u128::MAX, greatest: 0 };

    #[inline]
    pub(super) fn of(weight: u128) -> Extremes {
        Extremes { least: if weight == 0 { u128::MAX } else { weight }, greatest: weight }
    }

    #[inline]
    pub(super) fn merge(self, other: Extremes) -> Extremes {
        Extremes { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }
}

/// The unit in which repeats are added up.
pub(super) struct Fine {
    totals: Totals,
    places: i32,
    /// Whether some weight has more places than that.
    capped: bool,
    /// No sum of weights is above this.
    pub(super) total: u128,
}

impl Fine {
    /// For so many `rows`, whose weights have these `totals`.
    pub(super) fn new(totals: Totals, rows: u64) -> Fine {
        let most = totals.places(|_| true).unwrap_or(0);
        let mut places = most;
        while totals.sum(places, |_| true) >= FINE_LIMIT {
            places -= 1;
        }
        let capped = places < most;
        let total = totals.sum(places, |_| true) + if capped { rows.into() } else { 0 };
        Fine { totals, places, capped, total }
    }

    #[inline]
    pub(super) fn units(&self, weight: Weight) -> u128 {
        let digits = u128::from(weight.digits());
        let shift = self.places - Weight::describe_class(weight.class()).0;
        // Beyond the table, the weight is 0 or far below one unit.
        let power = POWERS[(shift.unsigned_abs() as usize).min(POWERS.len() - 1)];
        if shift >= 0 { digits * power } else { digits.div_ceil(power) }
    }

    /// The unit for the file, given the sums and the largest in-degree.
    pub(super) fn coarsen(&self, sums: Extremes, max_degree: u32) -> Coarse {
        let digits_for = |excess: u128| POWERS.iter().position(|&power| power >= excess).unwrap_or(0);
        let floats = self.totals.sum(self.places, |precision| precision != Precision::Exact);
        let noise = |parts| digits_for(floats.min(sums.greatest).div_ceil(parts));
        // The coarse unit of single floats must not cost any other weight its digits.
        let single = noise(SINGLE_PARTS);
        let suits_all = self.totals.places(|precision| precision == Precision::Double).is_none()
            && self.totals.places(|precision| precision == Precision::Exact)
                <= Some(self.places - single as i32)
            && sums.least / POWERS[single] >= FEW_UNITS;
        let noise = if suits_all { single } else { noise(DOUBLE_PARTS) };
        let fits = |dropped: usize| {
            // Rounding adds less than a unit to each edge, and there are fewer than 2^60 edges.
            let all = self.total / POWERS[dropped] + if dropped > 0 { 1 << 60 } else { 0 };
            total_bound(all, sums.greatest.div_ceil(POWERS[dropped]), max_degree) < WEIGHT_LIMIT.into()
        };
        let dropped = (noise..POWERS.len()).find(|&dropped| fits(dropped)).unwrap_or(POWERS.len() - 1);
        Coarse {
            places: self.places - dropped as i32,
            divisor: POWERS[dropped],
            inexact: floats > 0 || self.capped,
            forced: dropped > noise,
            sums,
        }
    }
}

/// The unit of the file.
pub(super) struct Coarse {
    pub(super) places: i32,
    /// The fine units in one of these.
    divisor: u128,
    /// Whether weights are off even if the divisor divides them all.
    pub(super) inexact: bool,
    /// Whether the size of the totals set the unit, and not the noise of floats.
    forced: bool,
    sums: Extremes,
}

impl Coarse {
    /// The nearest number of units to so many `fine` ones, and whether it is exact. Only 0 gives 0.
    #[inline]
    pub(super) fn units(&self, fine: u128) -> (u128, bool) {
        if self.divisor == 1 {
            return (fine, true);
        }
        let units = ((fine + self.divisor / 2) / self.divisor).max(fine.min(1));
        (units, units * self.divisor == fine)
    }

    pub(super) fn greatest(&self) -> u128 {
        self.units(self.sums.greatest).0
    }

    /// What to tell the user if weights were rounded, and whether it is a warning.
    pub(super) fn remark(&self) -> (String, bool) {
        let unit = Amount::from_units(1, self.places);
        let why = if self.forced { "so that their sums fit" } else { "as they are binary floats" };
        let remark = format!("weights rounded to multiples of {unit}, which drops digits, {why}");
        if self.sums.least / self.divisor < FEW_UNITS {
            (format!("{remark}; the smallest keep fewer than four digits"), true)
        } else {
            (remark, self.forced)
        }
    }
}
