//! `targetset._native`: the library's API for the Python code beside it, which is what users see.
//!
//! Every long call releases the GIL. Arrays cross as bytes, in the machine's byte order: a copy is
//! cheap beside the work, and another thread cannot change it.

mod activation;
mod builder;
#[path = "../../tss/chart.rs"]
#[allow(dead_code, reason = "a part serves only the programs")]
mod chart;
mod compare;
mod context;
mod error;
mod files;
mod graph;
mod problem;
#[path = "../../tss/ranges.rs"]
mod ranges;
#[path = "../../common/text.rs"]
#[allow(dead_code, reason = "the charts use a part")]
mod text;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::activation::Activation;
    #[pymodule_export]
    use crate::builder::Builder;
    #[pymodule_export]
    use crate::compare::{draw, expand_amounts, expand_rules};
    #[pymodule_export]
    use crate::context::Context;
    #[pymodule_export]
    use crate::files::{ReadOptions, convert, is_graph_file};
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::problem::{Problem, SolveOptions};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
