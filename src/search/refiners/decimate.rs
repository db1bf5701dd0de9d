//! Builds a set by belief-propagation decimation, after Zhou (2013): estimate each node's chance of being
//! a seed in a cheap set, seed the likeliest few, run their cascades, and estimate again.
//!
//! It is for undirected graphs in which a node can spare at most about one neighbour. In the model, each
//! edge between two nodes that are no seeds is spared by one of its ends, and no node spares two. That
//! allows a few cycles, which the cascades then show to need a seed.

use super::{Refiner, Status, Turn, take_if_better};
use crate::basics::error::Result;
use crate::engine::{Answer, Cascade};
use crate::problem::{Problem, Support};
use crate::search::order::Order;
use crate::search::parameters::PARAMETERS;

/// The steps of work for each arc of a node whose messages are sent, and for the node itself.
const ARC_WORK: usize = 1;
const NODE_WORK: usize = 4;

/// The odds of a seed are at least e to the minus this, so that no sum loses its smaller terms.
const MOST_EXPONENT: f64 = 25.0;

pub(in crate::search) struct Decimate;

impl Decimate {
    /// Whether the model fits `problem`.
    pub(in crate::search) fn suits(problem: &Problem<'_>) -> bool {
        let mut loose = 0;
        problem.for_each_run(0..problem.nodes(), |run, degree, threshold| {
            loose += if threshold + 1 < degree.into() { run.len() } else { 0 };
        });
        let is_tight = loose as f64 <= PARAMETERS.decimate_loose_share * f64::from(problem.nodes());
        is_tight && !problem.is_directed() && !problem.is_weighted() && u32::try_from(problem.arcs()).is_ok()
    }
}

impl<S: Support> Refiner<S> for Decimate {
    fn name(&self) -> &'static str {
        "decimate"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let problem = order.problem;
        let mut cascade = Cascade::<S>::new(problem, [], &mut (), turn.limit.context())?;
        let mut beliefs = Beliefs::new(problem, order.typical_cost().into());
        let mut inactive: Vec<u32> = (0..problem.nodes()).collect();
        let mut sweeps = PARAMETERS.decimate_first_sweeps as usize;
        loop {
            inactive.extract_if(.., |v| cascade.is_active(*v)).for_each(|v| beliefs.remove(v));
            let before = turn.limit.done();
            for _ in 0..sweeps {
                let work: usize = inactive.iter().map(|&v| beliefs.send(v, &cascade)).sum();
                if turn.limit.spend(work).is_err() {
                    return Ok(Status::Exhausted);
                }
            }
            let sweep_work = (turn.limit.done() - before) as f64 / sweeps as f64;
            sweeps = PARAMETERS.decimate_sweeps as usize;

            // The batches are as small as the work allows.
            let rounds = turn.limit.left() as f64 / (sweep_work * sweeps as f64);
            let to_come = f64::from(order.score.size.saturating_sub(cascade.score.size));
            let least = PARAMETERS.decimate_least_share * inactive.len() as f64;
            let batch = (to_come / rounds.max(1.0)).max(least) as usize + 1;
            let seeds = beliefs.likeliest(&inactive, batch);
            if seeds.is_empty() {
                break;
            }
            seeds.into_iter().try_for_each(|v| cascade.add(v, &mut ()))?;
        }
        take_if_better(Answer::of_cascade(cascade)?, order, turn)?;
        Ok(Status::Exhausted)
    }
}

/// What a node tells a neighbour about the edge between them.
#[derive(Clone, Copy)]
struct Message {
    /// The odds that the neighbour need not spare the edge, over those if the neighbour is a seed.
    free: f32,
    /// The odds that the neighbour must spare it, over `free`.
    spared: f32,
}

impl Message {
    const OF_ACTIVE: Message = Message { free: 1.0, spared: 0.0 };
}

struct Beliefs<'a> {
    problem: &'a Problem<'a>,
    /// Where the arcs of each node start.
    starts: Vec<u32>,
    /// For each arc, the message that has come along it, and the place of the arc in the other direction.
    inbox: Vec<Message>,
    reverse: Vec<u32>,
    /// For each node, the odds of a seed of its cost, and the odds against it by its messages.
    prior: Vec<f32>,
    against: Vec<f32>,
}

impl<'a> Beliefs<'a> {
    fn new(problem: &'a Problem<'a>, typical_cost: f64) -> Beliefs<'a> {
        let nodes = 0..problem.nodes();
        let mut starts = vec![0];
        nodes.clone().for_each(|v| starts.push(starts[v as usize] + problem.out_degree(v)));
        // Lists ascend, so the arcs into a node are met in the order of its list.
        let mut next = starts.clone();
        let mut reverse = Vec::with_capacity(problem.arcs() as usize);
        for &u in nodes.clone().flat_map(|v| problem.targets(v)) {
            reverse.push(next[u as usize]);
            next[u as usize] += 1;
        }
        let prior = |v: u32| {
            let cost = if problem.is_excluded(v) { f64::INFINITY } else { problem.costs.of(v) as f64 };
            (-(PARAMETERS.decimate_sharpness * cost / typical_cost).min(MOST_EXPONENT)).exp() as f32
        };
        Beliefs {
            problem,
            starts,
            inbox: vec![Message::OF_ACTIVE; reverse.len()],
            reverse,
            prior: nodes.map(prior).collect(),
            against: vec![0.0; problem.nodes() as usize],
        }
    }

    fn arcs(&self, v: u32) -> std::ops::Range<usize> {
        self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize
    }

    /// Tells the neighbours of `v` that it is active.
    fn remove(&mut self, v: u32) {
        self.arcs(v).for_each(|arc| self.inbox[self.reverse[arc] as usize] = Message::OF_ACTIVE);
    }

    /// Sends new messages from `v` to its inactive neighbours, and returns the work.
    #[inline]
    fn send<S: Support>(&mut self, v: u32, cascade: &Cascade<S>) -> usize {
        let list = self.problem.targets(v);
        let can_spare = f64::from(u8::from(self.problem.threshold(v) < list.len() as u64));
        let prior = f64::from(self.prior[v as usize]);
        let (mut all_free, mut all_spared) = (1.0, 1.0);
        for message in &self.inbox[self.arcs(v)] {
            all_free *= f64::from(message.free);
            all_spared += can_spare * f64::from(message.spared);
        }
        self.against[v as usize] = (all_free * all_spared / prior) as f32;
        let step = PARAMETERS.decimate_step as f32;
        for (arc, &u) in self.arcs(v).zip(list) {
            if cascade.is_active(u) {
                continue;
            }
            // A message leaves out what came from its receiver.
            let spares_none = all_free / f64::from(self.inbox[arc].free);
            let is_no_seed =
                spares_none * (all_spared - can_spare * f64::from(self.inbox[arc].spared)).max(1.0);
            let is_free = prior + can_spare * spares_none;
            let message = &mut self.inbox[self.reverse[arc] as usize];
            let old_spared = message.free * message.spared;
            let scale = (prior + is_no_seed).recip();
            message.free += step * ((is_free * scale) as f32 - message.free);
            message.free = message.free.max(f32::MIN_POSITIVE.sqrt());
            message.spared = (old_spared + step * ((is_no_seed * scale) as f32 - old_spared)) / message.free;
        }
        NODE_WORK + ARC_WORK * list.len()
    }

    /// At most `count` of the `nodes` that may be seeds, the likeliest first.
    fn likeliest(&self, nodes: &[u32], count: usize) -> Vec<u32> {
        let key = |&v: &u32| (self.against[v as usize].to_bits(), v);
        let mut nodes: Vec<u32> = nodes.iter().copied().filter(|&v| !self.problem.is_excluded(v)).collect();
        if count < nodes.len() {
            nodes.select_nth_unstable_by_key(count, key);
            nodes.truncate(count);
        }
        nodes.sort_unstable_by_key(key);
        nodes
    }
}
