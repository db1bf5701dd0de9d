//! What the annealed order pays for a node with too few earlier sources.
//!
//! A node of threshold t that lacks m of them costs t^weight · (m/t)^power. With a power of 1 or
//! more, each missing source costs something, and so the order can improve a step at a time. As
//! the power and the weight fall, the cost comes close to 1 for each seed.

use crate::kernel::Instance;

/// The shape of the cost and the temperature, at one moment of a run.
#[derive(Clone, Copy)]
pub(super) struct Climate {
    power: f64,
    weight: f64,
    temperature: f64,
}

impl Climate {
    /// The schedule, from a loose order at 0 to a frozen one at 1.
    pub(super) fn at(progress: f64) -> Climate {
        let between = |first: f64, last: f64| first + (last - first) * progress;
        Climate { power: between(1.3, 0.2), weight: between(0.7, 0.0), temperature: between(0.2, 0.03) }
    }
}

/// Boltzmann factors, in one row for each threshold and one cell for each count of earlier sources.
pub(super) struct Costs {
    /// Where the row of each threshold starts, and last where the rows end.
    rows: Vec<u32>,
    /// By how much one more earlier source multiplies the odds of an order.
    pub(super) gain: Vec<f64>,
    /// The reciprocals of `gain`.
    pub(super) loss: Vec<f64>,
}

impl Costs {
    /// A cell whose factors are 1.
    pub(super) const NEUTRAL: u32 = 0;

    pub(super) fn new(instance: &Instance) -> Costs {
        let rows = rows(instance);
        let ones = vec![1.0; rows[rows.len() - 1] as usize];
        Costs { rows, gain: ones.clone(), loss: ones }
    }

    pub(super) fn bytes(instance: &Instance) -> u64 {
        let rows = rows(instance);
        4 * rows.len() as u64 + 16 * u64::from(rows[rows.len() - 1])
    }

    /// The cell of a node of this threshold that has no earlier source.
    #[inline]
    pub(super) fn row(&self, threshold: u32) -> u32 {
        self.rows[threshold as usize]
    }

    /// Fills the table, and returns the work that it took.
    pub(super) fn set(&mut self, climate: Climate) -> u64 {
        let mut cells = 0;
        for (threshold, row) in self.rows.windows(2).enumerate().filter(|(_, row)| row[0] < row[1]) {
            let full = (threshold as f64).powf(climate.weight) / climate.temperature;
            let mut before = full;
            for (cell, lacking) in (row[0] as usize..).zip((0..threshold).rev()) {
                let after = full * (lacking as f64 / threshold as f64).powf(climate.power);
                self.gain[cell] = (before - after).exp();
                self.loss[cell] = self.gain[cell].recip();
                before = after;
            }
            cells += threshold as u64;
        }
        3 * cells
    }
}

fn rows(instance: &Instance) -> Vec<u32> {
    let highest = (0..instance.nodes()).map(|v| instance.threshold(v)).max().unwrap_or(0);
    let mut rows = vec![0; highest as usize + 2];
    for v in 0..instance.nodes() {
        let length = &mut rows[instance.threshold(v) as usize + 1];
        *length = (instance.degree(v) + 1).max(*length);
    }
    rows[0] = Costs::NEUTRAL + 1;
    (1..rows.len()).for_each(|t| rows[t] += rows[t - 1]);
    rows
}
