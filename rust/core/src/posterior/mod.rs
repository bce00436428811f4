//! The posterior over DAGs given a table. Each module builds on those before it.
//!
//! | Module | Job |
//! |---|---|
//! | `model` | The law: a score, a prior, knowledge |
//! | `exact` | Sums over all DAGs on a few vertices |
//! | `search` | Good graphs, and each vertex's candidate parent sets |
//! | `moves` | The moves of a chain, each of which leaves the law as it is |
//! | `ancestral` | The law and the chain of graphs with hidden causes |
//! | `diagnose` | Estimates, errors and the verdict |
//! | `adapt` | Everything that is tuned |
//! | `run` | Rounds, and the state that is stored |
//! | `subsample` | The pooled posteriors of many subsamples |

mod adapt;
mod ancestral;
mod diagnose;
mod exact;
mod model;
mod moves;
mod run;
mod search;
mod subsample;
#[cfg(test)]
mod testing;

pub use self::adapt::Ablation;
pub use self::ancestral::{MAX_DISTRICT, MAX_HEAD};
pub use self::exact::MAX_EXACT_COLUMNS;
pub use self::model::{
    Assumptions, COARSEST_PRECISION, DoubleArrows, Doubt, EdgeTable, Goals, Model, Outcome, Prior,
    Start,
};
pub use self::run::{Chain, Learner, Round, SAMPLER_VERSION, format_1};
pub use self::subsample::{SUBSAMPLE_PRECISION, Stream, SubsampleRound, Subsampler};
