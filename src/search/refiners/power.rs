//! The power law of the penalties, from a table.

use crate::problem::Support;

/// The scale of a node that cannot be a seed.
pub(super) const FORBIDDEN: f32 = (1u64 << 40) as f32;

/// Without so many low bits, an `f32` has eight values to the octave.
const DROPPED_BITS: u32 = 20;
const SEGMENTS: usize = 1 << (31 - DROPPED_BITS);

/// m^p as a chain of straight segments, each with its value at 0 and its slope.
pub(super) struct Power(Box<[[f32; 2]; SEGMENTS]>);

impl Power {
    pub(super) fn new() -> Power {
        Power(Box::new([[0.0; 2]; SEGMENTS]))
    }

    pub(super) fn set(&mut self, exponent: f32, largest: u64) {
        let segment = |m: f32| m.to_bits() >> DROPPED_BITS;
        let mut low = (1.0, 1.0);
        for index in segment(1.0)..=segment(largest as f32) {
            let end = f32::from_bits((index + 1) << DROPPED_BITS);
            let high = (end, end.powf(exponent));
            let slope = (high.1 - low.1) / (high.0 - low.0);
            self.0[index as usize] = [low.1 - slope * low.0, slope];
            low = high;
        }
    }

    /// What a node of scale 1 pays with this slack.
    #[inline(always)]
    pub(super) fn of<S: Support>(&self, slack: S) -> f32 {
        let lacking = (-slack).max(S::ZERO).to_f32();
        let [base, slope] = self.0[(lacking.to_bits() >> DROPPED_BITS) as usize % SEGMENTS];
        base + slope * lacking
    }
}
