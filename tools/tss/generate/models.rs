//! The graph models. Each yields its edges one at a time and remembers none of them.

use std::io;

use super::random::{Random, Seed};
use crate::common::exit::{Outcome, refuse};

/// As many nodes as a graph file holds.
pub(super) const MAX_NODES: u64 = u32::MAX as u64 - 1;

/// Ranks start here, not at 0, so that the largest hub does not take most of the edges.
const FIRST_RANK: f64 = 10.0;

#[derive(clap::Subcommand)]
pub enum Model {
    /// Chung-Lu graph with power-law degrees, like a social network; a few edges repeat
    #[command(alias = "powerlaw")]
    PowerLaw {
        #[command(flatten)]
        size: Size,
        /// The number of rows
        #[arg(long, short = 'm', value_name = "M", value_parser = parse_count)]
        edges: u64,
        /// The exponent of the degree distribution, from 2.01 up
        #[arg(long, value_name = "X", default_value_t = 2.3)]
        exponent: f64,
        #[command(flatten)]
        random: Seed,
    },
    /// G(n,p): each pair of nodes is an edge with probability p
    Gnp {
        #[command(flatten)]
        size: Size,
        /// The probability of each edge
        #[arg(long, short, alias = "probability", value_name = "P")]
        p: f64,
        #[command(flatten)]
        random: Seed,
    },
    /// Random tree: each node joins one of the nodes before it
    Tree {
        #[command(flatten)]
        size: Size,
        #[command(flatten)]
        random: Seed,
    },
    /// One cycle through all nodes
    Cycle(Size),
    /// Every pair of nodes
    Clique(Size),
    /// Rectangular grid in which a node has up to four neighbours
    Grid {
        /// The number of rows of nodes
        #[arg(long, value_name = "R", value_parser = parse_count)]
        rows: u64,
        /// The number of nodes in a row
        #[arg(long, value_name = "C", value_parser = parse_count)]
        columns: u64,
    },
}

#[derive(clap::Args)]
pub struct Size {
    /// The number of nodes, such as 5000 or 1e6
    #[arg(long, short, value_name = "N", value_parser = parse_count)]
    nodes: u64,
}

impl Model {
    /// Checks the parameters, and says about how many edges they give.
    pub fn expected_edges(&self) -> Outcome<u64> {
        let (nodes, least) = match self {
            Model::Cycle(size) => (size.nodes, 3),
            Model::Grid { rows, columns } => (rows.saturating_mul(*columns), 2),
            Model::PowerLaw { size, .. }
            | Model::Gnp { size, .. }
            | Model::Tree { size, .. }
            | Model::Clique(size) => (size.nodes, 2),
        };
        if !(least..=MAX_NODES).contains(&nodes) {
            return refuse(
                format!("the number of nodes, {nodes}, is out of range for this model"),
                format!("ask for {least} to {MAX_NODES}"),
            );
        }
        let pairs = nodes * (nodes - 1) / 2;
        match *self {
            Model::PowerLaw { exponent, .. } if !(2.01..f64::INFINITY).contains(&exponent) => {
                refuse(format!("--exponent {exponent} is out of range"), "give a number from 2.01 up")
            }
            Model::PowerLaw { edges, .. } if edges > pairs => refuse(
                format!("{nodes} nodes have only {pairs} pairs, not {edges}"),
                "pass more --nodes or fewer --edges",
            ),
            Model::Gnp { p, .. } if !(0.0..=1.0).contains(&p) => {
                refuse(format!("--p {p} is no probability"), "give a number from 0 to 1")
            }
            Model::PowerLaw { edges, .. } => Ok(edges),
            Model::Gnp { p, .. } => Ok((pairs as f64 * p) as u64),
            Model::Tree { .. } => Ok(nodes - 1),
            Model::Cycle(_) => Ok(nodes),
            Model::Clique(_) => Ok(pairs),
            Model::Grid { rows, columns } => Ok(2 * nodes - rows - columns),
        }
    }

    /// The parameters must have passed [`Model::expected_edges`].
    pub fn for_each_edge(&self, mut edge: impl FnMut(u64, u64) -> io::Result<()>) -> io::Result<()> {
        match *self {
            Model::PowerLaw { size: Size { nodes }, edges, exponent, ref random } => {
                power_law(nodes, edges, exponent, random.stream(), edge)
            }
            Model::Gnp { size: Size { nodes }, p, ref random } => gnp(nodes, p, random.stream(), edge),
            Model::Tree { size: Size { nodes }, ref random } => {
                let mut random = random.stream();
                (1..nodes).try_for_each(|v| edge(random.below(v), v))
            }
            Model::Cycle(Size { nodes }) => (0..nodes).try_for_each(|v| edge(v, (v + 1) % nodes)),
            Model::Clique(Size { nodes }) => (1..nodes).try_for_each(|v| (0..v).try_for_each(|u| edge(u, v))),
            Model::Grid { rows, columns } => (0..rows * columns).try_for_each(|v| {
                if (v + 1) % columns != 0 {
                    edge(v, v + 1)?;
                }
                if v / columns + 1 < rows { edge(v, v + columns) } else { Ok(()) }
            }),
        }
    }
}

/// Draws both ends of each edge with a weight of rank^(-1/(exponent-1)), by inverting the
/// distribution function. A stride coprime to `nodes` scatters the ranks over the ids.
fn power_law(
    nodes: u64,
    edges: u64,
    exponent: f64,
    mut random: Random,
    mut edge: impl FnMut(u64, u64) -> io::Result<()>,
) -> io::Result<()> {
    let power = (exponent - 1.0) / (exponent - 2.0);
    let [low, high] = [FIRST_RANK, FIRST_RANK + nodes as f64].map(|rank| rank.powf(power.recip()));
    let shift = random.below(nodes);
    let mut stride = (nodes as f64 * 0.618) as u64;
    while gcd(stride, nodes) != 1 {
        stride += 1;
    }
    let mut draw = || {
        let rank = ((low + (high - low) * random.unit()).powf(power) - FIRST_RANK) as u64;
        (rank.min(nodes - 1) * stride + shift) % nodes
    };
    let mut left = edges;
    while left > 0 {
        let (source, target) = (draw(), draw());
        if source != target {
            edge(source, target)?;
            left -= 1;
        }
    }
    Ok(())
}

/// Walks the pairs u < v in order and jumps over the geometric gaps between edges, so the time
/// follows the edges and not the pairs.
fn gnp(
    nodes: u64,
    p: f64,
    mut random: Random,
    mut edge: impl FnMut(u64, u64) -> io::Result<()>,
) -> io::Result<()> {
    if p == 0.0 {
        return Ok(());
    }
    let log_miss = (-p).ln_1p();
    let (mut u, mut v) = (0u64, 1);
    loop {
        u = u.saturating_add(((1.0 - random.unit()).ln() / log_miss) as u64);
        while u >= v && v < nodes {
            (u, v) = (u - v, v + 1);
        }
        if v == nodes {
            return Ok(());
        }
        edge(u, v)?;
        u += 1;
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A whole number, which may be spelled `1_000_000` or `1e6`.
pub(super) fn parse_count(text: &str) -> Result<u64, &'static str> {
    let number = text.replace('_', "").parse::<f64>().ok();
    number
        .filter(|number| (0.0..=1e15).contains(number) && number.fract() == 0.0)
        .map(|number| number as u64)
        .ok_or("give a whole number up to 1e15, such as 5000 or 1e6")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn edges(model: &Model) -> Vec<(u64, u64)> {
        let mut edges = Vec::new();
        let keep = |u, v| {
            edges.push((u, v));
            Ok(())
        };
        model.for_each_edge(keep).unwrap();
        edges
    }

    fn random_graph(nodes: u64, p: f64, seed: u64) -> Vec<(u64, u64)> {
        edges(&Model::Gnp { size: Size { nodes }, p, random: Seed { seed } })
    }

    #[test]
    fn gnp_gives_every_pair_the_same_chance() {
        let clique = edges(&Model::Clique(Size { nodes: 6 }));
        assert_eq!(random_graph(6, 1.0, 0), clique);
        assert_eq!(random_graph(6, 0.0, 0), []);
        assert_eq!(random_graph(6, 1e-300, 0), []);
        let drawn: Vec<_> = (0..4000).flat_map(|seed| random_graph(6, 0.3, seed)).collect();
        for pair in clique {
            // The mean is 1200 and the standard deviation 29.
            let count = drawn.iter().filter(|&&edge| edge == pair).count();
            assert!((1080..1320).contains(&count), "{pair:?} came {count} times");
        }
    }

    #[test]
    fn power_law_degrees_have_the_exponent() {
        let size = Size { nodes: 50_000 };
        let list = edges(&Model::PowerLaw { size, edges: 500_000, exponent: 2.5, random: Seed { seed: 1 } });
        assert_eq!(list.len(), 500_000);
        let mut degrees = vec![0; 50_000];
        for (u, v) in list {
            assert_ne!(u, v);
            degrees[u as usize] += 1;
            degrees[v as usize] += 1;
        }
        let above = |least| degrees.iter().filter(|&&degree| degree >= least).count() as f64;
        let exponent = 1.0 + (above(50) / above(200)).ln() / 4f64.ln();
        assert!((2.4..2.65).contains(&exponent), "{exponent}");
    }

    #[test]
    fn regular_models_have_their_edge_counts() {
        let size = || Size { nodes: 12 };
        let tree = Model::Tree { size: size(), random: Seed { seed: 3 } };
        let grid = Model::Grid { rows: 3, columns: 4 };
        for (model, count) in
            [(tree, 11), (Model::Cycle(size()), 12), (Model::Clique(size()), 66), (grid, 17)]
        {
            let distinct: BTreeSet<_> = edges(&model).iter().map(|&(u, v)| (u.min(v), u.max(v))).collect();
            assert!(distinct.iter().all(|&(u, v)| u < v && v < 12));
            assert_eq!((distinct.len() as u64, model.expected_edges().unwrap()), (count, count));
        }
    }
}
