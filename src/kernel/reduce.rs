//! Reductions that keep the optimum. With k the remaining threshold and δ the remaining degree, and
//! a node called *tight* if k = δ:
//!
//! 1. A node with k = 0 turns active, and one with k > δ must be a seed.
//! 2. A node that influences nobody is dropped, since it follows once the rest is active.
//! 3. A tight node whose neighbours form a clique is dropped. Unless it is a seed it helps nobody,
//!    and as a seed it can give way to the neighbour that turns active last.
//! 4. Of two adjacent tight nodes one is a seed. If one has all the other's neighbours, take it.
//! 5. An arc between strong components counts as active, since its tail never waits for its head.
//!
//! In a directed graph rule 3 applies only to a node whose one source is also its one target, and
//! rule 4 not at all.

use super::components::Components;
use super::instance::{Adjacency, Instance};

/// Rules 3 and 4 look only at nodes of at most this δ, which keeps the time linear.
const LOCAL_DEGREE: u32 = 32;

/// What is left of a problem. Any target set of `instance`, mapped through `original`, together
/// with `forced` is a target set of the problem, and a smallest one gives a smallest one.
#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    /// Each of its thresholds is from 1 to the node's degree.
    pub(crate) instance: Instance,
    /// For each node of `instance`, its number in the problem. Ascending.
    pub(crate) original: Vec<u32>,
    /// Seeds, numbered as in the problem.
    pub(crate) forced: Vec<u32>,
}

impl Reduced {
    /// The target set of the problem that a target set of `instance` stands for.
    pub(crate) fn lift(&self, seeds: &[u32]) -> Vec<u32> {
        self.forced.iter().copied().chain(seeds.iter().map(|&v| self.original[v as usize])).collect()
    }
}

/// The most that [`reduce`] holds at once for a problem of this size, the problem itself apart.
pub(crate) fn reduce_bytes(nodes: u64, arcs: u64, directed: bool) -> u64 {
    match directed {
        true => 2 * Instance::bytes(nodes, arcs, true) + 56 * nodes,
        false => Instance::bytes(nodes, arcs, false) + 32 * nodes,
    }
}

/// Applies the rules, in time linear in the size of the problem.
pub(crate) fn reduce(instance: &Instance) -> Reduced {
    let first = Peeling::run(instance);
    if !instance.is_directed() {
        return first;
    }
    let Reduced { instance, original, mut forced } = first;
    let cut = Components::of(&instance).separate(&instance);
    drop(instance);
    let mut second = Peeling::run(&cut);
    forced.extend(second.forced.iter().map(|&v| original[v as usize]));
    second.original.iter_mut().for_each(|v| *v = original[*v as usize]);
    Reduced { forced, ..second }
}

#[derive(Clone, Copy)]
struct State {
    k: u32,
    delta: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Idle,
    /// Waiting for rules 3 and 4.
    Candidate,
    /// Waiting for rule 1 or 2, which is sure to remove it.
    Doomed,
    Gone,
}

struct Peeling<'a> {
    instance: &'a Instance,
    state: Vec<State>,
    mark: Vec<Mark>,
    /// The remaining targets of each node. Only for a directed graph: otherwise that is δ.
    fanout: Vec<u32>,
    doomed: Vec<u32>,
    candidates: Vec<u32>,
    forced: Vec<u32>,
}

impl Peeling<'_> {
    fn run(instance: &Instance) -> Reduced {
        let nodes = 0..instance.nodes();
        let directed = nodes.clone().filter(|_| instance.is_directed());
        let mut peeling = Peeling {
            instance,
            state: nodes
                .clone()
                .map(|v| State { k: instance.threshold(v), delta: instance.degree(v) })
                .collect(),
            mark: vec![Mark::Idle; nodes.len()],
            fanout: directed.map(|v| instance.targets(v).len() as u32).collect(),
            doomed: Vec::new(),
            candidates: Vec::new(),
            forced: Vec::new(),
        };
        nodes.for_each(|v| peeling.enqueue(v));
        let mut around = Vec::new();
        loop {
            if let Some(v) = peeling.doomed.pop() {
                let State { k, delta } = peeling.state[v as usize];
                if k > delta {
                    peeling.forced.push(v);
                }
                peeling.remove(v, true);
            } else if let Some(v) = peeling.candidates.pop() {
                if peeling.mark[v as usize] == Mark::Candidate {
                    peeling.mark[v as usize] = Mark::Idle;
                    peeling.try_local_rules(v, &mut around);
                }
            } else {
                return peeling.finish();
            }
        }
    }

    fn remains(&self, v: u32) -> bool {
        self.mark[v as usize] != Mark::Gone
    }

    fn is_tight(&self, v: u32) -> bool {
        self.state[v as usize].k == self.state[v as usize].delta
    }

    #[inline]
    fn enqueue(&mut self, v: u32) {
        let State { k, delta } = self.state[v as usize];
        let mark = &mut self.mark[v as usize];
        if k == 0 || k > delta || self.fanout.get(v as usize) == Some(&0) {
            if *mark != Mark::Doomed {
                *mark = Mark::Doomed;
                self.doomed.push(v);
            }
        } else if k == delta && delta <= LOCAL_DEGREE && *mark == Mark::Idle {
            let may_apply = self.fanout.get(v as usize).is_none_or(|&fanout| fanout == 1 && delta == 1);
            if may_apply {
                *mark = Mark::Candidate;
                self.candidates.push(v);
            }
        }
    }

    /// Takes `v` out, as active before its targets if it `helps`, and otherwise after them.
    fn remove(&mut self, v: u32, helps: bool) {
        self.mark[v as usize] = Mark::Gone;
        for &u in self.instance.targets(v) {
            if self.remains(u) {
                let state = &mut self.state[u as usize];
                state.delta -= 1;
                state.k = state.k.saturating_sub(u32::from(helps));
                self.enqueue(u);
            }
        }
        if self.instance.is_directed() {
            for &u in self.instance.sources(v) {
                if self.remains(u) {
                    self.fanout[u as usize] -= 1;
                    self.enqueue(u);
                }
            }
        }
    }

    /// Rules 3 and 4 at the tight node `v`.
    fn try_local_rules(&mut self, v: u32, around: &mut Vec<u32>) {
        let instance = self.instance;
        around.clear();
        around.extend(instance.sources(v).iter().filter(|&&u| self.remains(u)));
        let linked = |a: u32, b: u32| {
            let (a, b) = if instance.degree(a) <= instance.degree(b) { (a, b) } else { (b, a) };
            instance.sources(a).binary_search(&b).is_ok()
        };
        let covers = |u: u32, others: &[u32]| others.iter().all(|&w| w == u || linked(u, w));
        if instance.is_directed() {
            if instance.targets(v).binary_search(&around[0]).is_ok() {
                self.remove(v, false);
            }
        } else if (0..around.len()).rev().all(|i| covers(around[i], &around[..i])) {
            self.remove(v, false);
        } else if let Some(&u) = around.iter().find(|&&u| self.is_tight(u) && covers(u, around)) {
            self.forced.push(u);
            self.remove(u, true);
        }
    }

    fn finish(self) -> Reduced {
        let original: Vec<u32> = (0..self.instance.nodes()).filter(|&v| self.remains(v)).collect();
        let mut number = vec![u32::MAX; self.mark.len()];
        (0..).zip(&original).for_each(|(new, &v)| number[v as usize] = new);
        let arcs = original.iter().map(|&v| self.state[v as usize].delta as usize).sum();
        let mut forward = Adjacency::with_capacity(original.len(), arcs);
        for &v in &original {
            let targets = self.instance.targets(v).iter().map(|&u| number[u as usize]);
            forward.push(targets.filter(|&u| u != u32::MAX));
        }
        let thresholds = original.iter().map(|&v| self.state[v as usize].k).collect();
        let instance = Instance::new(forward, thresholds, self.instance.is_directed());
        Reduced { instance, original, forced: self.forced }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{brute_force, from_edges, is_target_set, random_instance};
    use crate::rng::Rng;

    #[test]
    fn keeps_the_optimum_and_lifts_any_target_set() {
        let mut rng = Rng::new(1);
        for _ in 0..20_000 {
            let instance = random_instance(&mut rng, 9);
            let reduced = reduce(&instance);
            let rest = &reduced.instance;
            assert!((0..rest.nodes()).all(|v| (1..=rest.degree(v)).contains(&rest.threshold(v))));
            let best = reduced.lift(&brute_force(rest));
            assert!(is_target_set(&instance, &best), "{instance:?}");
            assert_eq!(best.len(), brute_force(&instance).len(), "{instance:?}");
            let some: Vec<u32> = (0..rest.nodes()).filter(|_| rng.below(2) == 0).collect();
            assert!(!is_target_set(rest, &some) || is_target_set(&instance, &reduced.lift(&some)));
        }
    }

    #[test]
    fn solves_a_long_path_and_a_chain_of_triangles() {
        let path: Vec<_> = (0..99_999).map(|v| (v, v + 1)).collect();
        let reduced = reduce(&from_edges(100_000, &path, false, |_, d| d));
        assert_eq!((reduced.instance.nodes(), reduced.forced.len()), (0, 50_000));

        let chain: Vec<_> =
            (0..50).flat_map(|i| [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (2 * i + a, 2 * i + b))).collect();
        let reduced = reduce(&from_edges(101, &chain, false, |_, _| 2));
        assert_eq!(reduced.instance.nodes(), 0);
    }
}
