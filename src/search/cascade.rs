//! The activation process on an instance, with seeds added only when it stalls.

use crate::kernel::Instance;
use crate::sys::prefetch;

/// How many places ahead in the order a node's list is prefetched.
const LOOK_AHEAD: usize = 6;

/// Added to the shortfall of a seed, so that its neighbours never make it active again.
const SEEDED: i32 = i32::MIN / 2;

/// A run of the process. Thresholds of 0 and above the degree are allowed.
pub(super) struct Cascade<'a> {
    instance: &'a Instance,
    /// The active sources that each node still lacks; at most 0 once it is active.
    lacking: Vec<i32>,
    served: usize,
    /// The active nodes, in the order in which they turned active.
    pub(super) order: Vec<u32>,
    /// For each node of `order`, how many of its sources come before it there.
    pub(super) support: Vec<u32>,
    pub(super) seeds: Vec<u32>,
}

impl<'a> Cascade<'a> {
    /// The memory of a finished run, for each node.
    pub(super) const BYTES_A_NODE: u64 = 16;

    /// Runs the process from these distinct seeds, which come first in the order.
    pub(super) fn of(instance: &'a Instance, seeds: &[u32]) -> Cascade<'a> {
        let nodes = instance.nodes() as usize;
        let lacking = (0..instance.nodes()).map(|v| needed(instance, v) as i32).collect();
        let room = || Vec::with_capacity(nodes);
        let mut run = Cascade { instance, lacking, served: 0, order: room(), support: room(), seeds: room() };
        seeds.iter().for_each(|&v| run.plant(v));
        run.order.extend((0..instance.nodes()).filter(|&v| run.lacking[v as usize] == 0));
        run.spread();
        run
    }

    /// Goes on, seeding the next inactive one of `candidates` each time that the process stalls.
    pub(super) fn then(mut self, candidates: impl IntoIterator<Item = u32>) -> Cascade<'a> {
        for v in candidates {
            if self.lacking[v as usize] > 0 {
                self.plant(v);
                self.spread();
            }
        }
        self
    }

    fn plant(&mut self, v: u32) {
        self.lacking[v as usize] += SEEDED;
        self.order.push(v);
        self.seeds.push(v);
    }

    fn spread(&mut self) {
        let (instance, lacking) = (self.instance, &mut self.lacking[..]);
        while let Some(&v) = self.order.get(self.served) {
            if let Some(&soon) = self.order.get(self.served + LOOK_AHEAD) {
                prefetch(instance.targets(soon), 0);
            }
            if let Some(&later) = self.order.get(self.served + 2 * LOOK_AHEAD) {
                prefetch(&instance.forward().offsets, later as usize);
            }
            self.served += 1;
            // Each source that came before has lowered the shortfall by one.
            let lowered = (needed(instance, v) as i32).wrapping_sub(lacking[v as usize]);
            self.support.push(lowered as u32 % SEEDED.unsigned_abs());
            for &u in instance.targets(v) {
                lacking[u as usize] -= 1;
                if lacking[u as usize] == 0 {
                    self.order.push(u);
                }
            }
        }
    }
}

fn needed(instance: &Instance, v: u32) -> u32 {
    instance.threshold(v).min(instance.degree(v) + 1)
}
