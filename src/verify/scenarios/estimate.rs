//! What a sample of scenarios says about the expected reach.

use super::batch::{Outcome, is_charted};
use crate::problem::{Aim, Problem};

/// A cover counts as met when the mean, less so many errors, reaches it.
const ERRORS_OF_A_COVER: f64 = 2.0;

/// The value that a set of seeds reaches, over random scenarios.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean value.
    pub mean: f64,
    /// The standard error of that mean.
    pub error: f64,
    /// The value that only one scenario in twenty falls below.
    pub p05: f64,
    /// The median value.
    pub p50: f64,
    /// The value that only one scenario in twenty exceeds.
    pub p95: f64,
    /// The number of scenarios.
    pub scenarios: u32,
    /// The mean number of active nodes.
    pub active: f64,
}

/// The active nodes after one round, over random scenarios.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The round. The seeds are round 0.
    pub round: u32,
    /// The mean number of active nodes.
    pub mean: f64,
    /// The number that only one scenario in twenty falls below.
    pub p05: f64,
    /// The number that only one scenario in twenty exceeds.
    pub p95: f64,
}

impl Estimate {
    /// `values` are those of one or more scenarios, in units.
    pub(super) fn of(problem: &Problem<'_>, values: &[f64], active: f64) -> Estimate {
        let mut values: Vec<f64> = values.iter().map(|&units| problem.values.real(units)).collect();
        values.sort_unstable_by(f64::total_cmp);
        let count = values.len() as f64;
        // Counted from one of them, equal values have exactly that mean and no error.
        let median = percentile(&values, 50);
        let mean = median + values.iter().map(|value| value - median).sum::<f64>() / count;
        let variance =
            values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
        Estimate {
            mean,
            error: (variance / count).sqrt(),
            p05: percentile(&values, 5),
            p50: median,
            p95: percentile(&values, 95),
            scenarios: values.len() as u32,
            active: active / count,
        }
    }

    /// The value that a cover can count on.
    pub(crate) fn assured(&self) -> f64 {
        self.mean - ERRORS_OF_A_COVER * self.error
    }
}

/// The expected value that `problem` asks for, unless it has a budget.
pub(crate) fn wanted_value(problem: &Problem<'_>) -> Option<f64> {
    let units = match problem.aim {
        Aim::Everyone => problem.total_value(),
        Aim::Cover(wanted) => wanted,
        Aim::Budget(_) => return None,
    };
    Some(problem.values.real(units as f64))
}

fn percentile(sorted: &[f64], percent: usize) -> f64 {
    sorted[sorted.len() * percent / 100]
}

/// The spread after each charted round of these scenarios, and after the last.
pub(super) fn by_round(outcomes: &[Outcome]) -> Vec<Spread> {
    let last = outcomes.iter().map(|outcome| outcome.last_round).max().unwrap_or(0);
    let rounds = (0..=last).filter(|&round| is_charted(round) || round == last);
    let spread = |(index, round): (usize, u32)| {
        let active = |outcome: &Outcome| match outcome.by_round.get(index) {
            Some(&active) if round < last => f64::from(active),
            _ => f64::from(outcome.active),
        };
        let mut counts: Vec<f64> = outcomes.iter().map(active).collect();
        counts.sort_unstable_by(f64::total_cmp);
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        Spread { round, mean, p05: percentile(&counts, 5), p95: percentile(&counts, 95) }
    };
    rounds.enumerate().map(spread).collect()
}
