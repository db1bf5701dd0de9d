//! An open graph file.

use std::fmt;
use std::fs::File;
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::fingerprint::Fingerprint;
use super::header::{Header, MAGIC, MAX_HEADER_BYTES, Part, Refusal, VERSION};
use super::layout::Layout;
use super::weights::{WeightIndex, Weighting};
use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::sys;

const SHRUNK: &str = "it was truncated while it was open";

/// A node's number in one [`Graph`], from 0 to `nodes() - 1`. Nodes are numbered by falling degree.
pub type Node = u32;

/// A simple graph in a `.tss` file, with the labels that its nodes had in the source data.
///
/// It holds little memory: each call maps or reads the edges as its memory limit allows. Any number of
/// threads can use one graph at once. The file must not be changed in place while it is open;
/// converting again to the same name is safe.
pub struct Graph {
    pub(super) file: File,
    pub(super) path: PathBuf,
    pub(super) header: Header,
    pub(super) layout: Arc<Layout>,
    pub(super) label_index: Vec<u64>,
    pub(super) arc_index: Vec<u64>,
    pub(super) weight_index: WeightIndex,
    /// The total length of the labels that are text.
    pub(super) text_bytes: u64,
    /// Whether this is a view that counts each edge as 1.
    ignores_weights: bool,
    bytes_read: AtomicU64,
}

impl Graph {
    /// Opens a `.tss` file, and reads it once to check its checksums and its structure.
    pub fn open(path: impl AsRef<Path>, context: &Context) -> Result<Graph> {
        let path = path.as_ref();
        let file = File::open(path).map_err(Error::io(path, "open the graph"))?;
        let mut graph = Graph::from_file(file, path.to_owned(), context)?;
        graph.check_arcs(context)?;
        graph.bytes_read = AtomicU64::new(0);
        Ok(graph)
    }

    /// Whether `path` is for [`Graph::open`] rather than [`Graph::read`]: it ends in `.tss`, or is
    /// a regular file that starts like one.
    pub fn is_graph_file(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        let mut start = [0; MAGIC.len()];
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("tss"))
            || (path.is_file()
                && File::open(path).and_then(|file| sys::read_at(&file, &mut start, 0)).is_ok()
                && start == MAGIC)
    }

    /// Opens a file that this process has just written, so its arcs need no check.
    pub(crate) fn from_file(file: File, path: PathBuf, context: &Context) -> Result<Graph> {
        let metadata = file.metadata().map_err(Error::io(&path, "read the graph"))?;
        if !metadata.is_file() && !metadata.is_dir() {
            let cause = format!("{}: a .tss graph cannot be read from a pipe or a device", path.display());
            return Err(Error::invalid(cause, "save it to a file first"));
        }
        let mut start = vec![0; metadata.len().min(MAX_HEADER_BYTES as u64) as usize];
        sys::read_at(&file, &mut start, 0).map_err(Error::io(&path, "read the graph"))?;
        let header = match Header::decode(&start, metadata.len()) {
            Ok(header) => header,
            Err(Refusal::Newer(found)) => return Err(Error::NewerFormat { path, found, supported: VERSION }),
            Err(Refusal::Damaged(cause)) => return Err(Error::Damaged { path, cause }),
        };
        let mut graph = Graph {
            file,
            path,
            header,
            layout: Arc::new(Layout::new(false, Vec::new())),
            label_index: Vec::new(),
            arc_index: Vec::new(),
            weight_index: WeightIndex::default(),
            text_bytes: 0,
            ignores_weights: false,
            bytes_read: AtomicU64::new(0),
        };
        graph.load_tables(context)?;
        Ok(graph)
    }

    /// The same graph with every edge counting as 1. Thresholds that are made from it count
    /// neighbours, and can be used with either.
    pub fn unweighted(&self) -> Result<Graph> {
        Ok(Graph {
            file: self.file.try_clone().map_err(Error::io(&self.path, "open the graph"))?,
            path: self.path.clone(),
            header: self.header.clone(),
            layout: Arc::clone(&self.layout),
            label_index: self.label_index.clone(),
            arc_index: self.arc_index.clone(),
            weight_index: WeightIndex::default(),
            text_bytes: self.text_bytes,
            ignores_weights: true,
            bytes_read: AtomicU64::new(0),
        })
    }

    /// A checksum of the edges, the weights and the labels, for a record of which graph was used. The same
    /// source data gives the same one, but a compressed file has another than a plain one.
    pub fn checksum(&self) -> u64 {
        let sections = self.header.parts().iter().map(|&part| self.header.section(part).checksum);
        let places = self.header.weighting.map_or(0, |weighting| weighting.places.cast_unsigned());
        let words = sections.chain([places, self.is_directed().into()]);
        words.fold(0, |sum, word| crate::basics::rng::mix(sum ^ u64::from(word)).wrapping_add(1))
    }

    /// The number of nodes, isolated ones included.
    #[inline]
    pub fn nodes(&self) -> u32 {
        self.layout.nodes()
    }

    /// The number of edges. In a directed graph `a b` and `b a` are two.
    pub fn edges(&self) -> u64 {
        self.layout.arcs() / if self.is_directed() { 1 } else { 2 }
    }

    /// Whether the edge `a b` means only that `a` influences `b`.
    pub fn is_directed(&self) -> bool {
        self.header.directed
    }

    /// Whether the edges have weights, so that thresholds are sums of weights and not counts.
    pub fn is_weighted(&self) -> bool {
        self.weighting().is_some()
    }

    /// The least and the greatest weight of an edge, if the graph is weighted and has an edge.
    pub fn weight_range(&self) -> Option<RangeInclusive<Amount>> {
        let weighting = self.weighting().filter(|_| self.edges() > 0)?;
        Some(weighting.amount(weighting.min)..=weighting.amount(weighting.max))
    }

    /// The most by which an edge's weight may be off: 0 unless the converter had to round weights.
    pub fn weight_tolerance(&self) -> Amount {
        self.weighting().map_or(Amount::ZERO, |weighting| weighting.amount(weighting.rounded.into()))
    }

    pub(crate) fn weighting(&self) -> Option<Weighting> {
        self.header.weighting.filter(|_| !self.ignores_weights)
    }

    /// Whether the edges are stored in compressed blocks.
    pub fn is_compressed(&self) -> bool {
        self.header.compressed
    }

    /// The length of the file.
    pub fn bytes(&self) -> u64 {
        self.header.file_bytes()
    }

    /// The version of the format that the file is in.
    pub fn format_version(&self) -> u32 {
        self.header.version()
    }

    /// The number of nodes that have no edge, in either direction.
    pub fn isolated_nodes(&self) -> u32 {
        let last = self.layout.classes().last().map(|(_, class)| class);
        last.filter(|class| class.in_degree == 0 && class.out_degree == 0).map_or(0, |class| class.nodes)
    }

    /// The largest [`Graph::degree`], or 0 if there is no node.
    pub fn max_degree(&self) -> u32 {
        self.layout.classes().next().map_or(0, |(_, class)| class.in_degree)
    }

    /// The number of nodes that influence `node`: its degree, or its in-degree if directed.
    ///
    /// # Panics
    /// If `node` is not below [`Graph::nodes`].
    #[inline]
    pub fn degree(&self, node: Node) -> u32 {
        assert!(node < self.nodes(), "node {node} is not in a graph of {} nodes", self.nodes());
        self.layout.degree(node)
    }

    pub(crate) fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        let checksum = |part| self.header.section(part).checksum;
        let places = self.header.weighting.map_or(0, |weighting| weighting.places.cast_unsigned());
        Fingerprint {
            degrees_and_weights: checksum(Part::Classes) ^ checksum(Part::Weights) ^ places,
            labels: checksum(Part::Labels),
            arcs: (!self.is_compressed()).then(|| checksum(Part::Arcs)),
        }
    }

    /// The memory that the open graph holds.
    pub(crate) fn resident_bytes(&self) -> u64 {
        self.layout.bytes()
            + self.weight_index.bytes()
            + 8 * (self.label_index.len() + self.arc_index.len()) as u64
    }

    /// As [`Context::require`], for reading thresholds or seeds. These are of no use without a run
    /// that needs more, so a refusal names a limit that also does for any run but `virads`.
    pub(crate) fn require_before_run(&self, bytes: u64, context: &Context, task: &str) -> Result<u64> {
        let hubs = self.layout.nodes_from_degree(u8::MAX.into());
        let run = 14 * u64::from(self.nodes()) + 40 * u64::from(hubs) + self.scan_bytes() + (5 << 20);
        context.require(bytes, String::new).or_else(|_| context.require(bytes + run, || task.to_owned()))
    }

    /// The bytes that all calls have read or mapped since the file was opened.
    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Fails unless all of `nodes` are in this graph.
    pub(crate) fn check_nodes(&self, nodes: &[Node]) -> Result<()> {
        let Some(node) = nodes.iter().find(|&&node| node >= self.nodes()) else { return Ok(()) };
        let cause = format!("node {node} is not in a graph of {} nodes", self.nodes());
        Err(Error::invalid(cause, "turn labels into nodes with Graph::find"))
    }

    /// Fills `bytes` from `offset` in a section.
    pub(super) fn read_part(&self, part: Part, offset: u64, bytes: &mut [u8]) -> Result<()> {
        self.count_read(bytes.len());
        sys::read_at(&self.file, bytes, self.header.section(part).offset + offset).map_err(
            |error| match error.kind() {
                ErrorKind::UnexpectedEof => self.damaged(SHRUNK),
                _ => Error::io(&self.path, "read the graph")(error),
            },
        )
    }

    /// Fails if the file has shrunk, which a mapping would turn into a crash.
    pub(super) fn check_length(&self) -> Result<()> {
        let len = self.file.metadata().map_err(Error::io(&self.path, "read the graph"))?.len();
        if len < self.bytes() { Err(self.damaged(SHRUNK)) } else { Ok(()) }
    }

    pub(super) fn count_read(&self, bytes: usize) {
        self.bytes_read.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    #[cold]
    pub(super) fn damaged(&self, cause: &str) -> Error {
        Error::Damaged { path: self.path.clone(), cause: format!("the file is damaged: {cause}") }
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph")
            .field("path", &self.path)
            .field("nodes", &self.nodes())
            .field("edges", &self.edges())
            .field("directed", &self.is_directed())
            .finish_non_exhaustive()
    }
}
