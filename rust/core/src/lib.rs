//! Markov equivalence classes of DAGs: graphs, operators, and uniform samplers.
//!
//! The chain is that of He, Jia and Yu, "Reversible MCMC on Markov equivalence classes of sparse
//! directed acyclic graphs", Annals of Statistics 41(4), 2013. Labels such as id3 are the paper's.
//!
//! ```
//! use mecrs_core::{Generator, Method, Plan, Sampler, Space, Statistic, Stop};
//! use rand::SeedableRng;
//!
//! let plan = Plan {
//!     space: Space::capped(100, 150)?,
//!     method: Method::Continuous,
//!     thin: 600,
//!     warmup: 10_000,
//!     init: None,
//!     statistics: vec![Statistic::DirectedFraction],
//!     keep_graphs: false,
//! };
//! let stop = Stop::default();
//! let draws = Sampler::new(plan, Generator::seed_from_u64(1), &stop)?.run(200, None, &stop)?;
//! let mean = draws.values.iter().sum::<f64>() / 200.0;
//! assert!((mean - 0.943).abs() < 0.01);
//! # Ok::<(), mecrs_core::Error>(())
//! ```

pub mod bytes;
mod causal;
mod class;
mod draws;
mod effects;
mod error;
mod graph;
mod moves;
mod posterior;
mod quantiles;
mod score;
mod space;
mod stop;
mod uniform;
mod vertex;
pub mod work;

pub use causal::{Adjustment, Background, MAX_OUTCOMES, Ranking, Target};
pub use class::{Members, Statistic};
pub use draws::{ClassSample, DagSample, PairShares};
pub use effects::{Cause, Effects, Question, Route, SIMULATED_ROWS, TargetMeans, known_effect};
pub use error::{Defect, Error, Result};
pub use graph::{Cpdag, Dag, MAX_EDGES, MAX_VERTICES, Mag, Mark, MarkedEdge, Mpdag, Pdag};
pub use moves::{MAX_COUNTED_VERTICES, Operator};
pub use posterior::{
    Ablation, Assumptions, COARSEST_PRECISION, Chain as PosteriorChain, DoubleArrows, Doubt,
    EdgeTable, Goals, Learner, MAX_DISTRICT, MAX_EXACT_COLUMNS, MAX_HEAD, Model, Outcome, Prior,
    Round, SAMPLER_VERSION, SUBSAMPLE_PRECISION, Start, Stream, SubsampleRound, Subsampler,
    format_1,
};
pub use quantiles::{critical_value, normal_quantile};
pub use score::{
    Arrays, CACHE_BYTES, Column, Evidence, Family, Linear, MAX_COLUMNS, MAX_PARENTS, Nuisance,
    Numbers, Options, Order, Score, Scratch, Table, Values,
};
pub use space::{Constraints, Space};
pub use stop::Stop;
pub use uniform::{
    CLIMBS, Chain, Count, Counterexample, Draws, Enumeration, MAX_EXACT_VERTICES, Method,
    OperatorSet, Plan, Sampler, Share, State, Verification, count_by_edge_moves, count_by_ratios,
    estimate_count, random_dags, run_piece, verify,
};
pub use vertex::{Edge, Vertex};

/// The random generator of every sampler.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;
