//! Tiny problems with chance, and their exact expectations from a list of all scenarios.

use crate::basics::rng::Rng;
use crate::{
    Accept, Amount, Amounts, Context, Fraction, Goal, Graph, GraphBuilder, Shares, Thresholds, Transmit,
};

const NODES: u64 = 5;
const MOST_ARCS: usize = 6;

#[derive(Debug)]
pub(crate) struct Case {
    pub(crate) graph: Graph,
    pub(crate) thresholds: Thresholds,
    pub(crate) goal: Goal,
    /// Each has a tail, a head, an influence in quarters or in edges, and the chance that it carries that.
    arcs: Vec<(usize, usize, u32, f64)>,
    /// For each node, the thresholds that it may have, each with its chance.
    draws: Vec<Vec<(u32, f64)>>,
    acceptances: Vec<f64>,
}

fn quarters(count: u64) -> Amount {
    Amount::from_units(u128::from(25 * count), 2)
}

impl Case {
    /// Any kind of chance, with or without directions, weights, values and a deadline.
    pub(crate) fn random(rng: &mut Rng) -> Case {
        let rule = ["const:1", "uniform:0-1", "uniform:0.25-0.75", "majority", "shares"][rng.below(5)];
        Case::with_rule(rule, rng)
    }

    pub(crate) fn with_rule(rule: &str, rng: &mut Rng) -> Case {
        let context = &Context::new();
        // With weights, one source may not be enough for `const:1`.
        let transmit = ["1", "0.5", "degree", "weights"][rng.below(4)];
        let is_weighted = transmit == "weights" || (rule != "const:1" && rng.below(2) == 0);
        let graph = random_graph(rng, is_weighted);
        let counted = if transmit == "weights" { &graph.unweighted().unwrap() } else { &graph };

        let mut arcs = Vec::new();
        for tail in 0..graph.nodes() {
            for (head, weight) in
                graph.neighbours(tail).unwrap().into_iter().zip(graph.neighbour_weights(tail).unwrap())
            {
                let chance = match transmit {
                    "degree" => 1.0 / f64::from(graph.degree(head)),
                    "weights" => weight.to_f64(),
                    number => number.parse().unwrap(),
                };
                let influence = if counted.is_weighted() { (4.0 * weight.to_f64()) as u32 } else { 1 };
                arcs.push((tail as usize, head as usize, influence, chance));
            }
        }

        let mut goal = Goal::default();
        let is_spontaneous = rng.below(2) == 0;
        goal.chance.spontaneous = Some(is_spontaneous);
        goal.chance.transmit = Some(transmit.parse::<Transmit>().unwrap());
        goal.within = (rng.below(3) == 0).then(|| rng.below(3) as u32);
        let mut amounts = |most: usize| {
            let amounts: Vec<Amount> = (0..NODES).map(|_| quarters(rng.below(most + 1) as u64)).collect();
            Amounts::from_amounts(&graph, amounts.into_iter(), context).unwrap()
        };
        let chances = amounts(4);
        let acceptances = (0..graph.nodes()).map(|v| chances.get(v).to_f64()).collect();
        goal.chance.accept = Some(Accept::ByNode(chances));
        goal.values = amounts(8);

        let range = |_| match rule {
            "uniform:0-1" => (0, 4),
            "uniform:0.25-0.75" => (1, 3),
            "shares" => (rng.below(3) as u64, 2 + rng.below(3) as u64),
            _ => (2, 2),
        };
        let ranges: Vec<(u64, u64)> = (0..NODES).map(range).collect();
        let share = |count| Fraction::new(count, 4).unwrap();
        let shares = ranges.iter().map(|&(low, high)| Shares::new(share(low), share(high)).ok());
        let thresholds = match rule {
            "shares" => Thresholds::from_shares(counted, shares, None, context),
            _ => Thresholds::parse(counted, rule, None, context),
        };
        let draws = ranges.iter().enumerate().map(|(v, &range)| {
            let total: u32 = arcs.iter().filter(|arc| arc.1 == v).map(|arc| arc.2).sum();
            let draws =
                if rule == "const:1" { vec![(total.min(1), 1.0)] } else { threshold_draws(range, total) };
            draws
                .into_iter()
                .map(|(threshold, chance)| (threshold.max((!is_spontaneous).into()), chance))
                .collect()
        });
        Case { draws: draws.collect(), thresholds: thresholds.unwrap(), graph, goal, arcs, acceptances }
    }

    /// For each node, the exact chance that these `seeds` reach it.
    pub(crate) fn chances(&self, seeds: &[u32]) -> Vec<f64> {
        let coin =
            |chance: f64| [(0, 1.0 - chance), (1, chance)].into_iter().filter(|side| side.1 > 0.0).collect();
        let acceptance = |v: usize| if seeds.contains(&(v as u32)) { self.acceptances[v] } else { 0.0 };
        let mut choices = self.draws.clone();
        choices.extend((0..NODES as usize).map(|v| coin(acceptance(v))));
        choices.extend(self.arcs.iter().map(|arc| coin(arc.3)));

        let mut chances = vec![0.0; NODES as usize];
        for mut number in 0..choices.iter().map(Vec::len).product() {
            let mut weight = 1.0;
            let mut drawn = Vec::new();
            for choice in &choices {
                let (value, chance) = choice[number % choice.len()];
                number /= choice.len();
                weight *= chance;
                drawn.push(value);
            }
            let (thresholds, rest) = drawn.split_at(NODES as usize);
            let (taking_part, live) = rest.split_at(NODES as usize);
            let active = self.process(thresholds, taking_part, live);
            chances.iter_mut().zip(active).for_each(|(chance, active)| *chance += weight * f64::from(active));
        }
        chances
    }

    /// Each of these has 1 for yes and 0 for no.
    fn process(&self, thresholds: &[u32], taking_part: &[u32], live: &[u32]) -> Vec<u32> {
        let mut active = taking_part.to_vec();
        for _ in 0..self.goal.within.unwrap_or(NODES as u32) {
            let mut influence = [0; NODES as usize];
            for (&(tail, head, weight, _), live) in self.arcs.iter().zip(live) {
                influence[head] += weight * live * active[tail];
            }
            (0..NODES as usize).for_each(|v| active[v] |= u32::from(influence[v] >= thresholds[v]));
        }
        active
    }

    pub(crate) fn expected_value(&self, seeds: &[u32]) -> f64 {
        (0..).zip(self.chances(seeds)).map(|(v, chance)| chance * self.goal.values.get(v).to_f64()).sum()
    }
}

fn random_graph(rng: &mut Rng, is_weighted: bool) -> Graph {
    let is_directed = rng.below(2) == 0;
    let context = &Context::new();
    let builder = if is_weighted {
        GraphBuilder::weighted(is_directed, context)
    } else {
        GraphBuilder::new(is_directed, context)
    };
    let mut builder = builder.unwrap();
    (0..NODES).for_each(|v| builder.add_node(v).unwrap());
    let mut pairs: Vec<(u64, u64)> = (0..NODES).flat_map(|a| (0..NODES).map(move |b| (a, b))).collect();
    pairs.retain(|(a, b)| a < b || (is_directed && a > b));
    rng.shuffle(&mut pairs);
    for &(a, b) in &pairs[..if is_directed { MOST_ARCS } else { MOST_ARCS / 2 }] {
        let weight = quarters(1 + rng.below(3) as u64);
        if is_weighted { builder.add_weighted_edge(a, b, weight) } else { builder.add_edge(a, b) }.unwrap();
    }
    builder.build().unwrap().0
}

/// The thresholds of a node of this `total` weight whose share is in this range of quarters.
fn threshold_draws((low, high): (u64, u64), total: u32) -> Vec<(u32, f64)> {
    let [low, high] = [low, high].map(|quarters| quarters as f64 / 4.0 * f64::from(total));
    if low == high {
        return vec![(high.ceil() as u32, 1.0)];
    }
    let chance = |threshold: f64| (high.min(threshold) - low.max(threshold - 1.0)) / (high - low);
    (1..=total).map(|threshold| (threshold, chance(threshold.into()))).filter(|draw| draw.1 > 0.0).collect()
}
