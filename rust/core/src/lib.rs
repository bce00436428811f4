//! Core.

mod class_size;
mod error;
mod graph;
mod statistics;
mod stop;

pub use class_size::Members;
pub use error::{Defect, Error, Result};
pub use graph::{Cpdag, Dag, Edge, MAX_EDGES, MAX_VERTICES, Pdag, Vertex};
pub use statistics::Statistic;
pub use stop::Stop;

/// The random generator of every sampler.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;
