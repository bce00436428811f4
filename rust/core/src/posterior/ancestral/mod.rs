//! The posterior over maximal ancestral graphs, in which x ↔ y stands for a hidden cause of both
//! (Richardson and Spirtes, "Ancestral graph Markov models", Annals of Statistics 30, 2002).

mod chain;
mod district;
mod graph;
mod law;

pub(crate) use self::chain::{AncestralChain, Sites};
pub(crate) use self::district::District;
pub use self::district::{MAX_DISTRICT, MAX_HEAD};
pub(crate) use self::graph::MixedGraph;
pub(crate) use self::law::Law;

#[cfg(test)]
mod tests;
