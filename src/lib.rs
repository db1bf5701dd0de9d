//! Small target sets for threshold cascades, on graphs of up to billions of edges.
#![allow(dead_code)]

mod bits;

mod certify;

mod context;

mod convert;

mod engine;

mod error;

mod input;

mod kernel;

mod label;

mod rng;

mod search;

mod solve;

mod store;

mod sys;

mod tables;

mod thresholds;

pub use certify::{Activation, verify};
pub use context::{Cancel, Context, Progress, Unit};
pub use convert::{Conversion, ConvertOptions, GraphBuilder, convert};
pub use error::{Error, Result};
pub use input::{Columns, Delimiter, Encoding, Format, ReadOptions, quote_label};
pub use label::Label;
pub use solve::{Algorithm, Solution, SolveOptions, Trace, solve, solve_memory};
pub use store::{Components, Graph, Node};
pub use sys::OutputFile;
pub use thresholds::{Fraction, Rule, Thresholds};
