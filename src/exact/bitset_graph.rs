//! The activation process on a small graph, in bit sets. The remaining thresholds are stored one
//! binary digit a set, so a node lowers those of all its targets in one subtraction, and the borrow
//! out of the top digit is the set of nodes that it activates.

use super::set::Set;
use crate::problem::Problem;

/// A graph of at most `64 * N` nodes, which must be at most `2^P`.
pub(crate) struct BitsetGraph<const N: usize, const P: usize> {
    targets: Vec<Set<N>>,
    /// Sources and targets together.
    neighbours: Vec<Set<N>>,
    start: Position<N, P>,
}

/// A point at which the process has stalled.
#[derive(Clone, Copy)]
pub(crate) struct Position<const N: usize, const P: usize> {
    /// A resistant set: each member needs help from another, or a seed.
    pub(crate) inactive: Set<N>,
    /// The digits of k − 1 for the inactive nodes, lowest first.
    digits: [Set<N>; P],
}

impl<const N: usize, const P: usize> Position<N, P> {
    /// k: how many more active sources the inactive node `v` needs.
    #[inline]
    pub(crate) fn need(&self, v: usize) -> usize {
        1 + (0..P).map(|i| usize::from(self.digits[i].has(v)) << i).sum::<usize>()
    }

    /// The inactive nodes with k at most `limit`.
    #[inline]
    pub(crate) fn needing_at_most(&self, limit: usize) -> Set<N> {
        if limit >> P != 0 {
            return self.inactive;
        }
        (0..P).fold(Set::EMPTY, |below, i| match limit >> i & 1 {
            1 => below | (self.inactive - self.digits[i]),
            _ => below - self.digits[i],
        })
    }

    /// The position in `part` alone, which no other inactive node may influence.
    pub(crate) fn within(self, part: Set<N>) -> Position<N, P> {
        Position { inactive: part, ..self }
    }
}

impl<const N: usize, const P: usize> BitsetGraph<N, P> {
    pub(crate) const CAPACITY: usize = 64 * N;

    /// The board whose node `i` is node `order[i]` of `problem`. `order` names each node once.
    pub(crate) fn new(problem: &Problem<'_>, order: &[u32]) -> BitsetGraph<N, P> {
        assert!(order.len() <= Self::CAPACITY && Self::CAPACITY <= 1 << P);
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(i, &v)| place[v as usize] = i);
        let set = |list: &[u32]| list.iter().map(|&u| place[u as usize]).collect::<Set<N>>();
        let targets: Vec<_> = order.iter().map(|&v| set(problem.targets(v))).collect();
        let neighbours = match problem.is_directed() {
            true => {
                order.iter().zip(&targets).map(|(&v, &targets)| targets | set(problem.sources(v))).collect()
            }
            false => targets.clone(),
        };
        let need = |i: usize| (problem.threshold(order[i]) as u32).min(problem.degree(order[i]) + 1);
        let all = 0..order.len();
        let digit =
            |digit: usize| all.clone().filter(|&i| need(i).saturating_sub(1) >> digit & 1 == 1).collect();
        let start = Position { inactive: all.clone().collect(), digits: std::array::from_fn(digit) };
        let mut board = BitsetGraph { targets, neighbours, start };
        board.start = board.activate(start, all.filter(|&i| need(i) == 0).collect());
        board
    }

    /// Where the process stalls with no seeds.
    pub(crate) fn start(&self) -> Position<N, P> {
        self.start
    }

    #[inline]
    pub(crate) fn targets(&self, v: usize) -> Set<N> {
        self.targets[v]
    }

    #[inline]
    pub(crate) fn neighbours(&self, v: usize) -> Set<N> {
        self.neighbours[v]
    }

    /// Where the process stalls once `seeds` are active too.
    #[inline]
    pub(crate) fn activate(&self, position: Position<N, P>, seeds: Set<N>) -> Position<N, P> {
        self.cascade(position, seeds, Set::EMPTY)
    }

    /// As [`BitsetGraph::activate`], but if it reaches a node of `triggers`, all count as active at once.
    #[inline]
    pub(crate) fn cascade(
        &self,
        mut position: Position<N, P>,
        seeds: Set<N>,
        triggers: Set<N>,
    ) -> Position<N, P> {
        let mut waiting = seeds & position.inactive;
        position.inactive = position.inactive - seeds;
        while let Some(v) = waiting.pop() {
            let mut borrow = self.targets[v] & position.inactive;
            for digit in &mut position.digits {
                *digit = *digit ^ borrow;
                borrow = borrow & *digit;
            }
            if !(borrow & triggers).is_empty() {
                return position.within(Set::EMPTY);
            }
            position.inactive = position.inactive - borrow;
            waiting = waiting | borrow;
        }
        position
    }

    /// Where the process stalls once every node has `help` more active sources.
    #[inline]
    pub(crate) fn help_all(&self, mut position: Position<N, P>, help: usize) -> Position<N, P> {
        let (all, mut borrow) = (position.inactive, Set::EMPTY);
        for (i, digit) in position.digits.iter_mut().enumerate() {
            (*digit, borrow) = match help >> i & 1 {
                1 => (*digit ^ borrow ^ all, (all - *digit) | borrow),
                _ => (*digit ^ borrow, borrow - *digit),
            };
        }
        self.activate(position, if help >> P == 0 { borrow } else { all })
    }

    /// A resistant set within `position` that any one of its `candidates` activates whole. Nodes
    /// early in `candidates` are the first to be left out.
    #[inline]
    pub(crate) fn resistant(
        &self,
        mut position: Position<N, P>,
        candidates: impl Iterator<Item = usize>,
    ) -> Set<N> {
        let mut kept = Set::EMPTY;
        for v in candidates {
            if position.inactive.has(v) {
                let next = self.cascade(position, Set::single(v), kept);
                if next.inactive.is_empty() {
                    kept = kept | Set::single(v);
                } else {
                    position = next;
                }
            }
        }
        position.inactive
    }

    /// The nodes of `set` that are connected, within it, to its lowest node.
    pub(crate) fn first_component(&self, set: Set<N>) -> Set<N> {
        let mut waiting: Set<N> = set.iter().take(1).collect();
        let mut unseen = set - waiting;
        while let Some(v) = waiting.pop().filter(|_| !unseen.is_empty()) {
            waiting = waiting | (self.neighbours[v] & unseen);
            unseen = unseen - waiting;
        }
        set - unseen
    }
}
