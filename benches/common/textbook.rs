//! The baseline: what a careful programmer would write from the paper, on one thread. It shares no
//! code with the library, so it also checks the library's sets.

use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// A simple undirected graph in compressed sparse rows.
pub struct Textbook {
    /// The label of each node, ascending.
    labels: Vec<u32>,
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Textbook {
    /// Reads lines of two whole numbers with a tab between them, and skips all others.
    pub fn load(path: &Path) -> Textbook {
        let (mut reader, mut line) = (BufReader::new(File::open(path).unwrap()), String::new());
        let mut arcs: Vec<u64> = Vec::new();
        while reader.read_line(&mut line).unwrap() > 0 {
            let fields = line.trim_end().split_once('\t').map(|(a, b)| (a.parse::<u32>(), b.parse::<u32>()));
            if let Some((Ok(a), Ok(b))) = fields
                && a != b
            {
                let arc = u64::from(a) << 32 | u64::from(b);
                arcs.extend([arc, arc.rotate_left(32)]);
            }
            line.clear();
        }
        arcs.sort_unstable();
        arcs.dedup();
        let (mut labels, mut starts) = (Vec::new(), vec![0]);
        let mut numbers = vec![0; arcs.last().map_or(0, |arc| (arc >> 32) as usize + 1)];
        for list in arcs.chunk_by(|a, b| a >> 32 == b >> 32) {
            numbers[(list[0] >> 32) as usize] = labels.len() as u32;
            starts.push(starts[labels.len()] + list.len());
            labels.push((list[0] >> 32) as u32);
        }
        Textbook {
            labels,
            starts,
            neighbours: arcs.iter().map(|&arc| numbers[arc as u32 as usize]).collect(),
        }
    }

    fn list(&self, v: u32) -> &[u32] {
        &self.neighbours[self.starts[v as usize]..self.starts[v as usize + 1]]
    }

    /// Each node's threshold and degree under `majority`, `degree` or `const:T`.
    fn counts(&self, rule: &str) -> Vec<[u32; 2]> {
        let most = rule.strip_prefix("const:").map_or(u32::MAX, |most| most.parse().unwrap());
        let divisor = if rule == "majority" { 2 } else { 1 };
        let degrees = self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as u32);
        degrees.map(|degree| [degree.div_ceil(divisor).min(most), degree]).collect()
    }

    /// The size of the set of the paper's algorithm, on a binary heap whose stale entries are skipped.
    pub fn tss(&self, rule: &str) -> usize {
        // Positive floats are ordered as their bits are. Case 1 comes before Case 2, and that before Case 3.
        let priority = |[k, delta]: [u32; 2]| {
            let ratio = f64::from(k) / (f64::from(delta) * f64::from(delta + 1));
            if k == 0 {
                f64::INFINITY
            } else if delta < k {
                f64::MAX
            } else {
                ratio
            }
            .to_bits()
        };
        let mut counts = self.counts(rule);
        let mut remains = vec![true; counts.len()];
        let mut queue: BinaryHeap<(u64, u32)> = counts.iter().map(|&pair| priority(pair)).zip(0..).collect();
        let mut size = 0;
        while let Some((queued, v)) = queue.pop() {
            if remains[v as usize] && queued == priority(counts[v as usize]) {
                remains[v as usize] = false;
                let [k, delta] = counts[v as usize];
                size += usize::from(delta < k);
                let influence = u32::from(k == 0 || delta < k);
                for &u in self.list(v).iter().filter(|&&u| remains[u as usize]) {
                    let old = counts[u as usize];
                    let new = [old[0].saturating_sub(influence), old[1] - 1];
                    counts[u as usize] = new;
                    if priority(new) != priority(old) {
                        queue.push((priority(new), u));
                    }
                }
            }
        }
        size
    }

    /// Whether the nodes with these labels activate everyone.
    pub fn is_target_set(&self, rule: &str, seeds: impl Iterator<Item = u32>) -> bool {
        let mut needs: Vec<u32> = self.counts(rule).into_iter().map(|[threshold, _]| threshold).collect();
        let mut waiting: Vec<u32> =
            seeds.map(|label| self.labels.binary_search(&label).unwrap() as u32).collect();
        waiting.retain(|&v| std::mem::take(&mut needs[v as usize]) > 0);
        while let Some(v) = waiting.pop() {
            for &u in self.list(v) {
                waiting.extend((needs[u as usize] == 1).then_some(u));
                needs[u as usize] = needs[u as usize].saturating_sub(1);
            }
        }
        needs.iter().all(|&need| need == 0)
    }
}
