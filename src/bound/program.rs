//! The linear program: minimise Σ cost·x over 0 ≤ x ≤ 1, subject to cuts that every target set obeys.
//!
//! Any dual variables y ≥ 0 on the cuts prove a bound: Σ y·demand, less what each node's load
//! Σ y·weight has above its cost. Floating point only looks for good ones, by coordinate ascent on a
//! proximal term; the bound is then worked out from them in integers.

use std::collections::HashSet;

use crate::basics::rng::{Rng, mix};
use crate::basics::work::{Spent, WorkLimit};
use crate::problem::Problem;

/// The median cost in the integer accounting, and the most that a node is taken to cost.
const ONE: u64 = 1 << 30;
const DEAREST: u64 = ONE << 12;

/// How far x moves for a unit of load above or below its cost.
const STRIDE: f64 = 0.3;

/// How many rounds a cut is kept with a dual variable of 0.
const IDLE_ROUNDS: u32 = 6;

/// A cut that x breaks by less than this is not worth having.
const MARGIN: f64 = 0.05;

/// Σ weight·x(node) ≥ demand.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// (node, weight). Each node at most once, and no weight 0.
    pub(super) terms: Vec<(u32, u32)>,
    pub(super) demand: u64,
}

impl Cut {
    /// The same for the same cut, in whatever order its terms come.
    fn fingerprint(&self) -> u64 {
        let term = |&(v, weight): &(u32, u32)| mix(u64::from(v) << 32 | u64::from(weight));
        self.terms.iter().map(term).fold(self.demand, u64::wrapping_add)
    }

    #[inline]
    fn supply(&self, raw: &[f64]) -> f64 {
        self.terms.iter().map(|&(v, weight)| f64::from(weight) * raw[v as usize].clamp(0.0, 1.0)).sum()
    }

    fn norm(&self) -> f64 {
        self.terms.iter().map(|&(_, weight)| f64::from(weight) * f64::from(weight)).sum()
    }

    fn bytes(&self) -> usize {
        // The row list and the fingerprint table may both be half empty, or in the middle of a move.
        self.terms.capacity() * size_of::<(u32, u32)>() + 3 * size_of::<Row>()
    }
}

struct Row {
    cut: Cut,
    dual: f64,
    /// 1 / Σ weight²
    step: f64,
    /// The rounds since it last had a dual variable above 0.
    idle: u32,
}

pub(super) struct Program {
    rows: Vec<Row>,
    known: HashSet<u64>,
    /// centre + STRIDE·(load − cost), which is x before it is clamped.
    raw: Vec<f64>,
    centre: Vec<f64>,
    /// Each node's cost, rounded down, where [`ONE`] stands for `unit`.
    costs: Vec<u64>,
    unit: u64,
    /// The bytes that more cuts may take.
    spare_bytes: usize,
}

impl Program {
    pub(super) fn new(problem: &Problem<'_>, spare_bytes: usize) -> Program {
        let mut costs: Vec<u64> = (0..problem.nodes()).map(|v| problem.costs.of(v)).collect();
        costs.sort_unstable();
        let unit = costs[costs.partition_point(|&cost| cost == 0).midpoint(costs.len())..]
            .first()
            .map_or(1, |&cost| cost);
        for (v, cost) in (0..).zip(&mut costs) {
            let scaled = u128::from(problem.costs.of(v)) * u128::from(ONE) / u128::from(unit);
            *cost = if problem.is_excluded(v) { DEAREST } else { scaled.min(DEAREST.into()) as u64 };
        }
        let raw = costs.iter().map(|&cost| -STRIDE * cost as f64 / ONE as f64).collect();
        Program {
            rows: Vec::new(),
            known: HashSet::new(),
            raw,
            centre: vec![0.0; costs.len()],
            costs,
            unit,
            spare_bytes,
        }
    }

    #[inline]
    pub(super) fn x(&self, v: u32) -> f64 {
        self.raw[v as usize].clamp(0.0, 1.0)
    }

    /// How far x is from obeying `cut`; 0 if it nearly does.
    pub(super) fn depth(&self, cut: &Cut) -> f64 {
        let shortfall = cut.demand as f64 - cut.supply(&self.raw);
        if shortfall > MARGIN { shortfall / cut.norm().sqrt() } else { 0.0 }
    }

    /// Takes a cut that x breaks, if it is new and there is room, and moves x towards it.
    pub(super) fn offer(&mut self, cut: Cut) {
        if self.depth(&cut) == 0.0 || cut.bytes() > self.spare_bytes || !self.known.insert(cut.fingerprint())
        {
            return;
        }
        self.spare_bytes -= cut.bytes();
        let step = 1.0 / cut.norm();
        let mut row = Row { cut, dual: 0.0, step, idle: 0 };
        row.ascend(&mut self.raw);
        self.rows.push(row);
    }

    /// Improves the duals by `sweeps` passes over the cuts.
    pub(super) fn solve(&mut self, sweeps: usize, rng: &mut Rng, limit: &mut WorkLimit) -> Result<(), Spent> {
        for sweep in 0..sweeps {
            if sweep % 8 == 0 {
                rng.shuffle(&mut self.rows);
            }
            for row in &mut self.rows {
                row.ascend(&mut self.raw);
                limit.spend(8 + row.cut.terms.len())?;
            }
            if sweep % 2 == 1 {
                for (raw, centre) in self.raw.iter_mut().zip(&mut self.centre) {
                    let x = raw.clamp(0.0, 1.0);
                    *raw += x - *centre;
                    *centre = x;
                }
                limit.spend(self.raw.len())?;
            }
        }
        Ok(())
    }

    /// Drops the cuts that have had a dual variable of 0 for a while.
    pub(super) fn forget(&mut self) {
        self.rows.retain_mut(|row| {
            row.idle = if row.dual > 0.0 { 0 } else { row.idle + 1 };
            if row.idle > IDLE_ROUNDS {
                self.known.remove(&row.cut.fingerprint());
                self.spare_bytes += row.cut.bytes();
            }
            row.idle <= IDLE_ROUNDS
        });
    }

    /// The work that [`Program::bound`] takes.
    pub(super) fn bound_work(&self) -> usize {
        4 * self.raw.len() + 12 * self.rows.iter().map(|row| row.cut.terms.len()).sum::<usize>()
    }

    /// The bound that the duals prove, after each is set to its best value given the others.
    pub(super) fn bound(&self) -> u128 {
        let mut duals: Vec<u64> =
            self.rows.iter().map(|row| (row.dual * ONE as f64).min(DEAREST as f64) as u64).collect();
        let mut spare: Vec<i128> = self.costs.iter().map(|&cost| cost.into()).collect();
        let charge = |spare: &mut [i128], cut: &Cut, dual: i128| {
            cut.terms.iter().for_each(|&(v, weight)| spare[v as usize] -= dual * i128::from(weight));
        };
        self.rows.iter().zip(&duals).for_each(|(row, &dual)| charge(&mut spare, &row.cut, dual.into()));
        let mut kinks = Vec::new();
        for (Row { cut, .. }, dual) in self.rows.iter().zip(&mut duals) {
            // The bound rises with the dual until the overloaded nodes weigh as much as the demand.
            kinks.clear();
            kinks.extend(
                cut.terms.iter().map(|&(v, weight)| (spare[v as usize] as i64 / i64::from(weight), weight)),
            );
            kinks.sort_unstable();
            let mut weight = 0;
            let kink = kinks.iter().find(|kink| {
                weight += u64::from(kink.1);
                weight >= cut.demand
            });
            let best = kink.map_or(*dual, |kink| dual.saturating_add_signed(kink.0).min(DEAREST));
            charge(&mut spare, cut, i128::from(best) - i128::from(*dual));
            *dual = best;
        }
        let earned =
            self.rows.iter().zip(&duals).map(|(row, &dual)| i128::from(row.cut.demand) * i128::from(dual));
        let total = earned.sum::<i128>() + spare.iter().map(|&spare| spare.min(0)).sum::<i128>();
        let (total, unit, one) = (total.max(0) as u128, u128::from(self.unit), u128::from(ONE));
        total / one * unit + (total % one * unit).div_ceil(one)
    }
}

impl Row {
    #[inline]
    fn ascend(&mut self, raw: &mut [f64]) {
        let terms = &self.cut.terms;
        let supply = self.cut.supply(raw);
        let change = ((self.cut.demand as f64 - supply) * self.step / STRIDE).max(-self.dual);
        if change != 0.0 {
            self.dual += change;
            terms.iter().for_each(|&(v, weight)| raw[v as usize] += STRIDE * change * f64::from(weight));
        }
    }
}
