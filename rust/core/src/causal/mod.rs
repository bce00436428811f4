//! What knowledge and experiments reveal of a DAG, which experiments to make, and what to adjust for.

mod adjustment;
mod ancestral;
mod background;
mod orient;
mod parents;
mod plan;
mod ranking;
mod separation;

pub use adjustment::Adjustment;
pub use background::Background;
pub use ranking::{MAX_OUTCOMES, Ranking, Target};
