//! Tries a seed in a [`Cascade`] with no deadline, and then keeps it or takes it back.

use super::cascade::{Cascade, Observer};
use crate::basics::error::Result;
use crate::problem::{Score, Support};
use crate::sys::Buffer;

/// What it takes to undo a cascade.
pub(crate) struct Tentative<S> {
    /// The needs and the score before it.
    settled: Buffer<S>,
    before: Score,
    /// The seed, and the inactive nodes whose need its cascade has lowered.
    touched: Vec<u32>,
}

impl<S: Support> Tentative<S> {
    /// The memory for each node.
    pub(crate) const BYTES_A_NODE: u64 = 4 + size_of::<S>() as u64;

    pub(crate) fn new(cascade: &Cascade<S>) -> Result<Tentative<S>> {
        let touched = Vec::with_capacity(cascade.needs.len());
        Ok(Tentative { settled: cascade.needs.try_clone()?, before: cascade.score, touched })
    }

    /// Seeds `v`, which is inactive. Either [`Tentative::keep`] or [`Tentative::undo`] must follow.
    #[inline]
    pub(crate) fn add(&mut self, cascade: &mut Cascade<S>, v: u32) -> Result<()> {
        self.before = cascade.score;
        self.touched.push(v);
        cascade.needs[v as usize] = S::ZERO;
        cascade.add(v, self)
    }

    pub(crate) fn touched(&self) -> &[u32] {
        &self.touched
    }

    /// The part of the need of `u` that the seed and its cascade have met.
    #[inline]
    pub(crate) fn met(&self, cascade: &Cascade<S>, u: u32) -> S {
        self.settled[u as usize] - cascade.needs[u as usize].max(S::ZERO)
    }

    pub(crate) fn keep(&mut self, cascade: &mut Cascade<S>) {
        cascade.keep(self.before);
        self.touched.drain(..).for_each(|u| self.settled[u as usize] = cascade.needs[u as usize]);
    }

    pub(crate) fn undo(&mut self, cascade: &mut Cascade<S>) {
        cascade.undo(self.before);
        self.touched.drain(..).for_each(|u| cascade.needs[u as usize] = self.settled[u as usize]);
    }
}

impl<S: Support> Observer<S> for Tentative<S> {
    const TENTATIVE: bool = true;

    #[inline(always)]
    fn lowering(&mut self, u: u32, need: S) {
        if need > S::ZERO && need == self.settled[u as usize] {
            self.touched.push(u);
        }
    }
}
