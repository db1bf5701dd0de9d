//! Problems small enough to hold in memory, for the searches and the lower bounds.

mod instance;

pub(crate) use instance::Instance;
