//! Recognises the problems whose reach is submodular, because each scenario is a graph of *live* arcs
//! in which the seeds activate just the nodes that they have a path to.

use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::problem::{Problem, Transmission};
use crate::store::{Graph, Lists};
use crate::sys::Buffer;

/// The rates of `--transmit degree` come from a table below this degree.
const TABULATED_DEGREES: usize = 256;

/// The odds of the live arcs into each node, and of the node at which a sample starts.
pub(crate) struct LiveArcs<'a> {
    pub(super) problem: &'a Problem<'a>,
    /// Whether a node listens to one random source, as in `lt`, and not to each, as in `ic`.
    is_linear: bool,
    /// The nodes that turn active by themselves, and those that no influence activates, if there are any.
    spontaneous: Option<Bits>,
    unreachable: Option<Bits>,
    /// If values differ, the sum of those up to each node.
    value_sums: Buffer<f64>,
    /// The mean gap between two live arcs of a list: for any degree, or for each small one.
    gaps: Vec<f64>,
}

/// The mean of the exponential gaps that hit each place of a list with this `chance`.
fn mean_gap(chance: f64) -> f64 {
    -(-chance).ln_1p().recip()
}

impl<'a> LiveArcs<'a> {
    pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
        2 * Bits::bytes(problem.nodes())
            + if problem.values.is_unit() { 0 } else { 8 * u64::from(problem.nodes()) }
    }

    /// `None` unless each node needs a share from 0 to 1, or each needs just one source.
    pub(crate) fn of(problem: &'a Problem<'a>, graph: &Graph) -> Result<Option<LiveArcs<'a>>> {
        let odds = problem.odds();
        let is_linear = odds.is_linear();
        if !is_linear && odds.has_uncertain_thresholds() {
            return Ok(None);
        }
        let nodes = problem.nodes();
        let least_influence = odds.least_influence(graph);
        let counts_arcs = !problem.is_weighted() || odds.weights_are_chances();
        let mut spontaneous = Bits::empty(nodes)?;
        let mut unreachable = Bits::empty(nodes)?;
        let mut needs_several = false;
        problem.for_each(|v, degree, threshold| {
            if threshold == 0 {
                spontaneous.insert(v);
            } else if degree > 0 && !is_linear && threshold > least_influence {
                unreachable.insert(v);
                needs_several |= !counts_arcs || threshold <= degree.into();
            }
        });
        if needs_several {
            return Ok(None);
        }

        let mut sum = 0.0;
        let valued = 0..if problem.values.is_unit() { 0 } else { nodes };
        let value_sums = Buffer::try_from_iter(valued.map(|v| {
            sum += problem.values.of(v) as f64;
            sum
        }))?;
        let gaps = match odds.transmission {
            Transmission::All(chance) => vec![mean_gap(chance)],
            _ => (0..TABULATED_DEGREES).map(|degree| mean_gap(1.0 / degree.max(1) as f64)).collect(),
        };
        let if_any = |set: Bits| (set.len() > 0).then_some(set);
        Ok(Some(LiveArcs {
            problem,
            is_linear,
            spontaneous: if_any(spontaneous),
            unreachable: if_any(unreachable),
            value_sums,
            gaps,
        }))
    }

    /// A random node, with a chance in proportion to its value.
    #[inline]
    pub(super) fn root(&self, rng: &mut Rng) -> u32 {
        let Some(&total) = self.value_sums.last() else {
            return rng.below(self.problem.nodes() as usize) as u32;
        };
        let point = total * rng.unit();
        self.value_sums.partition_point(|&sum| sum <= point).min(self.value_sums.len() - 1) as u32
    }

    #[inline]
    pub(super) fn is_spontaneous(&self, v: u32) -> bool {
        self.spontaneous.as_ref().is_some_and(|set| set.contains(v))
    }

    /// Draws the live arcs into `v`, and calls `each` with their places in its list of `sources`.
    #[inline(always)]
    pub(super) fn draw(
        &self,
        v: u32,
        sources: &mut Lists<'_>,
        rng: &mut Rng,
        mut each: impl FnMut(u32),
    ) -> Result<()> {
        let degree = self.problem.degree(v);
        if degree == 0 || self.unreachable.as_ref().is_some_and(|set| set.contains(v)) {
            return Ok(());
        }
        let transmission = self.problem.odds().transmission;
        if self.is_linear {
            return self.draw_one(v, degree, sources, rng).map(|place| place.into_iter().for_each(each));
        }
        let gap = match transmission {
            Transmission::Certain => 0.0,
            Transmission::All(_) => self.gaps[0],
            Transmission::ByDegree => {
                self.gaps.get(degree as usize).copied().unwrap_or_else(|| mean_gap(1.0 / f64::from(degree)))
            }
            Transmission::ByWeight(unit) => {
                let weights = (0..).zip(sources.fetch(v, [])?.weights);
                weights
                    .filter(|&(_, &weight)| rng.unit() < unit * weight as f64)
                    .for_each(|(place, _)| each(place));
                return Ok(());
            }
        };
        // The dead arcs before the next live one are skipped in one draw.
        let mut place = 0;
        while place < degree {
            let exponential = -f64::from((1.0 - rng.unit() as f32).max(f32::MIN_POSITIVE).ln());
            let skipped = gap * (exponential + f64::MIN_POSITIVE);
            if skipped >= f64::from(degree - place) {
                break;
            }
            place += skipped as u32;
            each(place);
            place += 1;
        }
        Ok(())
    }

    /// The one source that `v` listens to, with a chance in proportion to its influence, if its arc is live.
    #[inline(always)]
    fn draw_one(&self, v: u32, degree: u32, sources: &mut Lists<'_>, rng: &mut Rng) -> Result<Option<u32>> {
        let odds = self.problem.odds();
        let mut place = rng.below(degree as usize);
        if self.problem.is_weighted() && !odds.weights_are_chances() {
            let weights = sources.fetch(v, [])?.weights;
            let total: u64 = weights.iter().sum();
            let point = ((u128::from(rng.next_u64()) * u128::from(total)) >> 64) as u64;
            let mut sum = 0;
            let found = weights.iter().position(|&weight| {
                sum += weight;
                point < sum
            });
            let Some(found) = found else { return Ok(None) };
            place = found;
        }
        let chance = match odds.transmission {
            Transmission::Certain => return Ok(Some(place as u32)),
            Transmission::All(chance) => chance,
            Transmission::ByDegree => 1.0 / f64::from(degree),
            Transmission::ByWeight(unit) => unit * sources.fetch(v, [])?.weights[place] as f64,
        };
        Ok((rng.unit() < chance).then_some(place as u32))
    }
}
