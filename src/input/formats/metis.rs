//! METIS: a header `nodes edges [code [weights]]`, then line i lists the neighbours of node i.
//!
//! The code's three digits say whether a line begins with a size, whether weights of the node
//! follow, and whether each neighbour has a weight. An empty line is a node with no neighbours.

use super::weights::next_weight;
use super::{CORRECT_IT, miscount, node_number, words};
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::basics::rng::mix;
use crate::basics::weight::Weight;
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::emit::{Emitter, check_node_count};
use crate::input::report::Declared;
use crate::input::table::{count, is_number, shown};

struct Header {
    nodes: u64,
    edges: u64,
    /// The numbers on each line before its neighbours.
    leading: u64,
    edge_weights: bool,
    /// Whether those are wanted.
    weighted: bool,
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    let mut header = read_header(text)?;
    job.report.detect("METIS");
    if header.leading > 0 {
        job.report.detect("the nodes' own weights ignored");
    }
    let (directed, file) = (job.options.directed, text.name().to_owned());
    header.weighted = job.wants_own_weight(&file, header.edge_weights)?;
    let (mut balance, mut entries, mut lists) = (Balance::new(), 0, 0);
    job.emit(|emitter, _| {
        while text.peek()?.is_some() {
            match text.skip_blanks()? {
                Some(b'%') => {}
                None if lists == header.nodes => {}
                Some(_) if lists == header.nodes => {
                    let cause = format!("there are more lists than the {} declared nodes", header.nodes);
                    return Err(text.error(cause, CORRECT_IT));
                }
                _ => {
                    lists += 1;
                    entries += read_list(text, &header, lists, directed, &mut balance, emitter)?;
                }
            }
            text.end_line()?;
        }
        Ok(())
    })?;
    let whole = entries == header.edges.saturating_mul(2) || (directed && entries == header.edges);
    // Editors drop the empty lines at the end, which stand for nodes with no neighbours.
    if lists < header.nodes && !whole {
        return Err(miscount(&file, "nodes", header.nodes, lists));
    }
    if let Some(cause) = balance.fault().filter(|_| !directed) {
        let remedy = "list each edge alike under both its nodes, or pass --directed if the lists are arcs";
        return Err(Error::input(&file, None, cause, remedy));
    }
    job.declare_nodes(&file, 1..=header.nodes, None, entries)?;
    let edges = (!whole).then_some(header.edges);
    job.report.declare(Declared { file, nodes: Some(header.nodes), edges, rows: lists });
    Ok(())
}

fn read_header(text: &mut Text) -> Result<Header> {
    text.skip_comments(b"%#")?;
    let line = text.take_while(|byte| byte != b'%')?.to_vec();
    let numbers = words(&line).map(count).collect::<Option<Vec<u64>>>().unwrap_or_default();
    let code = numbers.get(2).copied().unwrap_or(0);
    if !(2..=4).contains(&numbers.len()) || ![0, 1, 10, 11, 100, 101, 110, 111].contains(&code) {
        return Err(text.error(
            format!("{} is not a METIS header such as \"5 7\" or \"5 7 011\"", shown(&line)),
            CORRECT_IT,
        ));
    }
    check_node_count(text, numbers[0])?;
    text.end_line()?;
    let weights = (code / 10 % 10) * numbers.get(3).copied().unwrap_or(1).max(1);
    let leading = weights.saturating_add(code / 100);
    Ok(Header {
        nodes: numbers[0],
        edges: numbers[1],
        leading,
        edge_weights: code % 10 == 1,
        weighted: false,
    })
}

/// Reads the line of `node`, and returns the number of its neighbours.
fn read_list(
    text: &mut Text,
    header: &Header,
    node: u64,
    directed: bool,
    balance: &mut Balance,
    emitter: &mut Emitter,
) -> Result<u64> {
    let skip_weight = |text: &mut Text| match text.word()? {
        Some(weight) if is_number(weight) => Ok(()),
        _ => Err(text
            .error(format!("the list of node {node} lacks a weight that the header declares"), CORRECT_IT)),
    };
    for _ in 0..header.leading {
        skip_weight(text)?;
    }
    let mut neighbours = 0;
    while let Some(word) = text.word()? {
        let other = node_number(word, header.nodes).map_err(|cause| text.error(cause, CORRECT_IT))?;
        let mut weight = Weight::ONE;
        if header.weighted {
            weight = next_weight(text)?;
        } else if header.edge_weights {
            skip_weight(text)?;
        }
        balance.add(node, other, weight);
        if directed || node <= other {
            emitter.weighted_edge(Key::Number(node), Key::Number(other), weight, false)?;
        }
        neighbours += 1;
    }
    Ok(neighbours)
}

/// Checks in constant memory that each edge is listed under both its nodes, with one weight.
///
/// The smaller node's entry adds the pair and its hash to a bucket, and the larger node's takes
/// them out. A bucket left with one pair shows which it is.
struct Balance {
    buckets: Vec<[u64; 2]>,
    /// The same for a hash of each pair with its weight.
    weights: u64,
}

impl Balance {
    const BUCKETS: usize = 2048;

    fn new() -> Balance {
        Balance { buckets: vec![[0; 2]; Balance::BUCKETS], weights: 0 }
    }

    fn add(&mut self, node: u64, other: u64, weight: Weight) {
        let pair = node.min(other) << 32 | node.max(other);
        let (hash, sign) = (mix(pair), other.cmp(&node) as i64 as u64);
        let [pairs, hashes] = &mut self.buckets[hash as usize % Balance::BUCKETS];
        *pairs = pairs.wrapping_add(pair.wrapping_mul(sign));
        *hashes = hashes.wrapping_add(hash.wrapping_mul(sign));
        self.weights = self.weights.wrapping_add(mix(hash ^ weight.to_bits()).wrapping_mul(sign));
    }

    fn fault(&self) -> Option<String> {
        let mut left = self.buckets.iter().filter(|&&bucket| bucket != [0; 2]).peekable();
        if left.peek().is_none() {
            return (self.weights != 0)
                .then(|| "an edge has different weights under its two nodes".to_owned());
        }
        let halves = |pair: u64| (pair >> 32, pair & 0xFFFF_FFFF);
        let lone = left.filter_map(|&[pair, hash]| {
            let (larger, smaller) = (halves(pair.wrapping_neg()).1, halves(pair.wrapping_neg()).0);
            let reversed = (mix(pair.wrapping_neg()) == hash.wrapping_neg()).then_some((larger, smaller));
            (mix(pair) == hash).then_some(halves(pair)).or(reversed)
        });
        Some(match lone.min() {
            Some((node, other)) => {
                format!("node {node} lists node {other}, but the list of node {other} lacks node {node}")
            }
            None => "many edges are listed under only one of their nodes".to_owned(),
        })
    }
}
