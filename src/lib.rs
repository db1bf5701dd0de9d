//! Small target sets for threshold cascades, on graphs of up to billions of edges.
//!
//! A node turns active once t(v) of its neighbours are active. A *target set* is a set of seeds
//! that ends up activating everyone, and smaller is better.
//!
//! ```
//! use targetset::{Context, Graph, Rule, SolveOptions, Thresholds, solve, verify};
//!
//! let context = Context::new();
//! let edges = [("hub", "a"), ("hub", "b"), ("hub", "c"), ("hub", "d"), ("hub", "e")];
//! let graph = Graph::from_edges(edges, false, &context)?;
//! let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context)?;
//! let solution = solve(&graph, &thresholds, &SolveOptions::default(), &context)?;
//! assert_eq!(solution.seeds.len(), 1);
//! assert_eq!(graph.label(solution.seeds[0])?.to_string(), "hub");
//! assert!(verify(&graph, &thresholds, &solution.seeds, &context)?.is_target_set());
//! # Ok::<(), targetset::Error>(())
//! ```
//!
//! For a data set in files, [`convert()`] it once and then [`Graph::open`] the result, or use
//! [`Graph::read`]. A [`Context`] sets the memory limit and the threads of a call, reports its
//! progress and cancels it. The library never prints and never exits.

mod basics;
mod bound;
mod chance;
mod convert;
mod engine;
mod exact;
mod input;
mod problem;
mod reduce;
mod search;
mod solve;
mod store;
mod sys;
mod tables;
mod verify;

pub use basics::amount::Amount;
pub use basics::context::{Cancel, Context, Progress, Unit};
pub use basics::error::{Error, Result};
pub use basics::label::Label;
pub use basics::setting::Setting;
pub use basics::size::parse_size;
pub use convert::{Conversion, ConvertOptions, GraphBuilder, convert};
pub use input::{
    Columns, Delimiter, Encoding, Format, ReadOptions, Repeats, Weights, quote_label, split_column,
};
pub use problem::{Accept, Amounts, Chance, Fraction, Goal, Model, Rule, Shares, Thresholds, Transmit};
pub use solve::{Algorithm, Checkpoint, Solution, SolveOptions, Stress, Trace, solve, solve_memory};
pub use store::{Components, Graph, Node};
pub use sys::OutputFile;
pub use tables::Attributes;
pub use verify::{
    Activation, Estimate, NodeRow, NodeTable, Simulation, Spontaneous, Spread, simulate, verify, verify_goal,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
