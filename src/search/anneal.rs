//! Simulated annealing over activation orders. Every order stands for a target set: the nodes
//! with fewer than t earlier sources.
//!
//! Single moves carry a change along a chain of activations only by diffusion. So every few
//! sweeps a *tide* moves all nodes at once: first as late as the nodes that rely on them allow,
//! which tells how soon each seed is needed, then as early as the process can reach them. Neither
//! half raises the cost.

use super::bath::{Bath, END, Place};
use super::cascade::Cascade;
use super::cost::{Climate, Costs};
use super::pace::Pace;
use crate::kernel::Instance;
use crate::rng::Rng;

/// The sweeps between two tides.
const SWEEPS: usize = 3;

/// A node after this position that has enough earlier sources moves once in so many sweeps.
const EARLY: u32 = END / 4;
const IDLE_SWEEPS: usize = 8;

/// A node with more targets moves less often, so that it takes no more time than one with so many.
const HUB: usize = 256;

/// The work of a move, beside one step for each neighbour.
const MOVE_WORK: u64 = 4;

/// The nodes between two looks at the clock.
const POLL: u32 = 1 << 13;

pub(super) struct Order<'a> {
    instance: &'a Instance,
    places: Vec<Place>,
    costs: Costs,
    bath: Bath,
    /// The target set of the last tide.
    seeds: Vec<u32>,
}

impl<'a> Order<'a> {
    pub(super) fn bytes(instance: &Instance) -> u64 {
        let a_node = size_of::<Place>() as u64 + 16 + Cascade::BYTES_A_NODE;
        a_node * u64::from(instance.nodes()) + Costs::bytes(instance) + Bath::bytes(instance)
    }

    /// The order of a finished cascade. No threshold may be above its node's degree.
    pub(super) fn new(instance: &'a Instance, cascade: Cascade) -> Order<'a> {
        let places = vec![Place::default(); instance.nodes() as usize];
        let (costs, bath) = (Costs::new(instance), Bath::new(instance));
        let mut order = Order { instance, places, costs, bath, seeds: Vec::new() };
        order.follow(cascade);
        order
    }

    /// Anneals through the schedule from `from` to its end, or until the search is stopped, and
    /// returns the set of the last tide. `offer` gets the set of each tide on the way.
    pub(super) fn anneal(
        mut self,
        from: f64,
        mut pace: Pace,
        rng: &mut Rng,
        mut offer: impl FnMut(&[u32]),
    ) -> Vec<u32> {
        while !pace.is_over() {
            pace.spend(self.costs.set(Climate::at(from + (1.0 - from) * pace.progress())));
            for _ in 0..SWEEPS {
                match self.instance.is_directed() {
                    true => self.sweep::<true>(&mut pace, rng),
                    false => self.sweep::<false>(&mut pace, rng),
                }
            }
            if !pace.stop.is_due() {
                let cascade = self.tide();
                self.follow(cascade);
                pace.spend(self.instance.arcs() as u64 * 3 / 4 + 6 * u64::from(self.instance.nodes()));
                offer(&self.seeds);
            }
        }
        self.seeds
    }

    /// Moves the nodes in turn. Those in the first part of the order, where the process is hard to
    /// keep going, move more often than the others, and hubs move less often.
    fn sweep<const DIRECTED: bool>(&mut self, pace: &mut Pace, rng: &mut Rng) {
        let instance = self.instance;
        for v in 0..instance.nodes() {
            if v % POLL == 0 && pace.stop.is_due() {
                return;
            }
            let (place, degree) = (self.places[v as usize], instance.targets(v).len());
            let idle = place.position > EARLY && place.cell >= self.content(v);
            if (idle && rng.below(IDLE_SWEEPS) > 0) || (degree > HUB && rng.below(degree) >= HUB) {
                continue;
            }
            self.bath.shift::<DIRECTED>(instance, &self.costs, &mut self.places, v, rng);
            pace.spend(MOVE_WORK + degree as u64 + if DIRECTED { instance.degree(v).into() } else { 0 });
        }
        pace.spend(u64::from(instance.nodes()) / 2);
    }

    /// The cell in which `v` has just enough earlier sources.
    #[inline]
    fn content(&self, v: u32) -> u32 {
        let threshold = self.instance.threshold(v);
        self.costs.row(threshold) + threshold
    }

    fn tide(&mut self) -> Cascade<'a> {
        let instance = self.instance;
        let key = |place: &Place, v: u32| u64::from(place.position) << 32 | u64::from(v);
        let mut sorted: Vec<u64> = self.places.iter().zip(0..).map(|(place, v)| key(place, v)).collect();
        sorted.sort_unstable();

        // From here on a cell holds the earlier sources that a node has to spare.
        for v in 0..instance.nodes() {
            self.places[v as usize].cell = self.places[v as usize].cell.wrapping_sub(self.content(v));
        }
        // Last first, each node moves beyond END, past all but the first target that relies on it.
        let step = END / 2 / instance.nodes();
        for (v, free) in sorted.iter().rev().map(|&key| key as u32).zip((0..).map(|i| END / 2 * 3 + i * step))
        {
            let mut new = free;
            for &u in instance.targets(v) {
                let Place { position, cell } = self.places[u as usize];
                new = new.min(if (position >= END) & (cell as i32 <= 0) { position - 1 } else { u32::MAX });
            }
            for &u in instance.targets(v) {
                let other = &mut self.places[u as usize];
                other.cell = other.cell.wrapping_sub(u32::from((END..=new).contains(&other.position)));
            }
            let passed = instance
                .sources(v)
                .iter()
                .filter(|&&u| (END..new).contains(&self.places[u as usize].position));
            let cell = self.places[v as usize].cell.wrapping_add(passed.count() as u32);
            self.places[v as usize] = Place { position: new, cell };
        }

        sorted.clear();
        let short = self.places.iter().zip(0..).filter(|(place, _)| (place.cell as i32) < 0);
        sorted.extend(short.map(|(place, v)| key(place, v)));
        sorted.sort_unstable();
        // The other nodes come last only so that the set is a target set whatever the counts say.
        Cascade::of(instance, &[]).then(sorted.iter().map(|&key| key as u32).chain(0..instance.nodes()))
    }

    fn follow(&mut self, cascade: Cascade) {
        let step = END / (self.instance.nodes() + 1);
        for ((&v, &support), rank) in cascade.order.iter().zip(&cascade.support).zip(1..) {
            let cell = self.costs.row(self.instance.threshold(v)) + support;
            self.places[v as usize] = Place { position: rank * step, cell };
        }
        self.seeds = cascade.seeds;
    }
}
