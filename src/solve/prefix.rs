//! From a ranking to a set: the included nodes, and as many of the first ranked ones as the goal takes.

use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::chance::{funds, is_candidate};
use crate::problem::Problem;

/// `ranking`, and then all other candidates by the nodes that they influence, for their cost.
pub(super) fn completed(problem: &Problem<'_>, mut ranking: Vec<u32>) -> Result<Vec<u32>> {
    let ranked = Bits::of(problem.nodes(), &ranking)?;
    let first = ranking.len();
    ranking.reserve_exact(problem.nodes() as usize - first);
    ranking.extend((0..problem.nodes()).filter(|&v| is_candidate(problem, v) && !ranked.contains(v)));
    let merit = |v: u32| (problem.out_degree(v) as f32 + 1.0) / problem.costs.of(v) as f32;
    ranking[first..].sort_unstable_by_key(|&v| (!merit(v).to_bits(), v));
    Ok(ranking)
}

/// The included nodes, and then these.
pub(super) fn with_included(problem: &Problem<'_>, nodes: &[u32]) -> Vec<u32> {
    problem.included().chain(nodes.iter().copied()).collect()
}

/// Each node of `ranking` that the budget of `problem` can still pay for at its turn.
pub(super) fn within_budget(problem: &Problem<'_>, ranking: &[u32]) -> Vec<u32> {
    let mut left = funds(problem).unwrap_or(u128::MAX);
    let is_affordable =
        |&v: &u32| left.checked_sub(problem.costs.of(v).into()).map(|rest| left = rest).is_some();
    ranking.iter().copied().filter(is_affordable).collect()
}

/// How many of the first nodes of `ranking` this `cost` pays for.
pub(super) fn count_for(problem: &Problem<'_>, ranking: &[u32], cost: f64) -> usize {
    let mut left = cost;
    let is_paid = |&&v: &&u32| {
        left -= problem.costs.of(v) as f64;
        left >= 0.0
    };
    ranking.iter().take_while(is_paid).count()
}

/// The least count up to `most` that `is_enough`, or one that is above it by at most the share `tolerance`.
/// It moves away from the `guess` by growing steps, starting at that share, and then halves the interval.
pub(super) fn least_count(
    guess: usize,
    most: usize,
    tolerance: f64,
    mut is_enough: impl FnMut(usize) -> Result<bool>,
) -> Result<Option<usize>> {
    const STEP_GROWTH: usize = 3;
    // All counts below `low` are too few, and `high` is enough.
    let mut low = 0;
    let mut high = None;
    let mut count = guess.min(most);
    let mut step = (tolerance * count as f64) as usize + 1;
    loop {
        if is_enough(count)? {
            high = Some(count);
        } else {
            low = count + 1;
        }
        count = match high {
            None if low > most => return Ok(None),
            None => (count + step).min(most),
            Some(high) if (high - low) as f64 <= tolerance * high as f64 => return Ok(Some(high)),
            Some(high) if low == 0 => high.saturating_sub(step).max(high / 2),
            Some(high) => low.midpoint(high),
        };
        step = step.saturating_mul(STEP_GROWTH);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_count_is_found_from_any_guess() {
        for (least, guess) in (0..=41).flat_map(|least| (0..50).map(move |guess| (least, guess))) {
            let found = least_count(guess, 40, 0.0, |count| Ok(count >= least)).unwrap();
            assert_eq!(found, (least <= 40).then_some(least));
        }
        let rough = least_count(10, 1 << 20, 0.01, |count| Ok(count >= 5000)).unwrap().unwrap();
        assert!((5000..=5051).contains(&rough));
    }
}
