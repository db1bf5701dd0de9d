//! A lift: interlinked copies of a graph, in which each node keeps one neighbour for each of the
//! original's. The copies of a target set are thus a target set of the lift.

use std::io;
use std::path::PathBuf;

use targetset::{Context, Graph, ReadOptions};

use super::models::{MAX_NODES, parse_count};
use super::random::{Random, Seed};
use crate::common::console::Console;
use crate::common::conversion;
use crate::common::exit::{Outcome, refuse};

#[derive(clap::Args)]
pub struct Lift {
    /// A .tss file, or a source that tss-convert reads with no flags
    #[arg(value_name = "GRAPH")]
    pub(super) graph: PathBuf,
    /// The number of copies
    #[arg(long, value_name = "N", value_parser = parse_count)]
    copies: u64,
    /// The share of the edges that join different copies
    #[arg(long, value_name = "P", default_value_t = 0.05)]
    crossing: f64,
    #[command(flatten)]
    random: Seed,
}

impl Lift {
    /// Opens the original, and says how many edges the lift has.
    pub(super) fn open(&self, console: &Console) -> Outcome<(Graph, u64)> {
        if !(0.0..=1.0).contains(&self.crossing) {
            return refuse(format!("--crossing {} is no share", self.crossing), "give a number from 0 to 1");
        }
        let context = console.watch(Context::new());
        let graph = if Graph::is_graph_file(&self.graph) {
            Graph::open(&self.graph, &context)?
        } else {
            let (graph, conversion) = Graph::read(&[&self.graph], &ReadOptions::default(), &context)?;
            conversion::summarise(&conversion, console);
            graph
        };
        let most = MAX_NODES / u64::from(graph.nodes().max(1));
        if !(1..=most).contains(&self.copies) {
            return refuse(
                format!("--copies {} is out of range", self.copies),
                format!("ask for 1 to {most}"),
            );
        }
        if graph.is_weighted() {
            console.warn("the lift has no weights");
        }
        let edges = graph.edges().saturating_mul(self.copies);
        Ok((graph, edges))
    }

    pub(super) fn for_each_edge(
        &self,
        graph: &Graph,
        mut edge: impl FnMut(u64, u64) -> io::Result<()>,
    ) -> io::Result<()> {
        let (copies, mut random) = (self.copies, self.random.stream());
        let ids = Permutation::new(u64::from(graph.nodes()) * copies, &mut random);
        let copies_of = |v: u32| (0..copies).map(move |copy| u64::from(v) * copies + copy);
        for v in 0..graph.nodes() {
            let neighbours = graph.neighbours(v).map_err(io::Error::other)?;
            for u in neighbours.into_iter().filter(|&u| u > v || graph.is_directed()) {
                let shift = if random.unit() < self.crossing { random.below(copies) } else { 0 };
                let shifted = copies_of(u).skip(shift as usize).chain(copies_of(u));
                copies_of(v).zip(shifted).try_for_each(|(from, to)| edge(ids.of(from), ids.of(to)))?;
            }
        }
        Ok(())
    }
}

/// A random permutation of `0..len` in constant memory, so that the ids do not give the copies away.
struct Permutation {
    len: u64,
    bits: u32,
    keys: [u64; 3],
}

impl Permutation {
    fn new(len: u64, random: &mut Random) -> Permutation {
        let keys = std::array::from_fn(|_| random.below(u64::MAX) | 1);
        Permutation { len, bits: len.next_power_of_two().ilog2().max(2), keys }
    }

    /// Each round is one to one on numbers of so many bits. Rounds repeat until the number is in range.
    fn of(&self, mut id: u64) -> u64 {
        loop {
            for key in self.keys {
                id = id.wrapping_mul(key).wrapping_add(key >> 32) & ((1 << self.bits) - 1);
                id ^= id >> (self.bits / 2);
            }
            if id < self.len {
                return id;
            }
        }
    }
}
