//! The tuned constants, and the switches of an ablation. Work is in modelled nanoseconds.

use serde::{Deserialize, Serialize};

use crate::posterior::search::Cooling;
use crate::{Error, Result};

pub(crate) struct Tuning {
    /// The work of a run that does not become precise: about two minutes on each of two cores.
    pub budget: f64,
    /// The first round of sampling, and later ones, are this share of all the work before them.
    pub first_growth: f64,
    pub growth: f64,
    /// Estimates use the last rounds that make up at least this share of the work.
    pub window: f64,

    /// The searches' share of a round: as a rule, and after a gain or while some are still due.
    pub searching: f64,
    pub searching_hard: f64,
    /// Small errors are trusted only after as many searches as this work buys, within these bounds.
    /// A mode that draws one search in 10, or one in 50, is then missed once in a hundred runs.
    pub work_of_searches: f64,
    pub searches_due: [usize; 2],
    /// The shares of order searches and of annealing: in a cold chain, and in a tempered one, whose
    /// modes are too wide for blocks. The rest try pairs of parents.
    pub strategies: [[f64; 2]; 2],
    /// For a chain's start. Later searches cool for longer, from a power between these two.
    pub cooling: Cooling,
    pub later_sweeps: usize,
    pub later_hottest: [f64; 2],
    /// A search has made a discovery if it gains this much where the chains were this sure.
    pub discovery: f64,
    pub sure: f64,
    /// A chain is moved to the best graph in a region where it is this far behind, and more for
    /// each vertex, since a wide mode makes up for a low optimum.
    pub hopeless: f64,
    pub hopeless_a_vertex: f64,

    /// A vertex keeps at most so many candidate sets, of at least this chance, which fades by rounds.
    pub most_candidates: usize,
    pub least_chance: f32,
    pub fading: f32,
    /// The least shares of edge moves, reversals, covered reversals and independence proposals,
    /// before all are scaled to add up to 1. Flips alone would starve the moves that prepare the way.
    pub least_shares: [f64; 4],
    /// The part of its share that a kernel keeps, whatever it yielded.
    pub memory: f64,
    /// The share for new blocks: in the first round, while the chains are apart, and else.
    pub first_trial: f64,
    pub wide_trial: f64,
    pub trial: f64,
    /// The weight of a settled edge among those to reverse, where the most doubtful has about 1.
    /// Reversing such edges is how chains come upon modes that have left no error yet.
    pub settled: f64,

    /// From so many edges a vertex a graph gets independence proposals, and is tempered.
    pub dense: f64,
    pub very_dense: f64,
    /// Others are tempered if their chains are still this far apart after this much work a vertex.
    pub apart: f64,
    pub patience: f64,
    /// The power of the hottest copy, the share of swaps that should fail, and the cold copy's
    /// share of the work.
    pub hottest: f64,
    pub refused: f64,
    pub cold_share: f64,
    /// A tempered run stops only after a round of at least this share of its work, before which its
    /// errors were already within this factor of the goal.
    pub confirmation: f64,
    pub nearly: f64,

    /// As `budget`, for subsamples. A unit of their work takes less time.
    pub subsample_budget: f64,
    /// Of n rows, a subsample has this share, or this multiple of √n if that is fewer.
    pub subsample_share: f64,
    pub subsample_root: f64,
    /// A run has at least so many subsamples, each with at least so many draws.
    pub least_subsamples: usize,
    pub least_subsample_draws: usize,
    /// A subsample is drawn from exactly if that should take less than so many seconds.
    pub exact_subsample: f64,
    /// Otherwise it anneals, and a chain warms up for so many sweeps of so many edge moves a vertex.
    pub subsample_cooling: Cooling,
    pub subsample_warm_up: usize,
    pub subsample_edge_moves: usize,
    /// With lags, the first search begins again so many times.
    pub restarts_with_lags: usize,
    /// The most work of the one search for parents that act only together.
    pub work_of_pairs: f64,
    /// With hidden causes, a chain goes on from the subsample's DAG. It warms from this power of the
    /// law to the law itself, over so many moves for each vertex and edge, and then makes so many for
    /// all its draws together.
    pub ancestral_hottest: f64,
    pub ancestral_warm_up: usize,
    pub ancestral_moves: usize,
}

pub(crate) const TUNING: Tuning = Tuning {
    budget: 100e9,
    first_growth: 0.35,
    growth: 0.7,
    window: 0.7,
    searching: 0.1,
    searching_hard: 0.25,
    work_of_searches: 5e9,
    searches_due: [48, 240],
    strategies: [[0.2, 0.55], [0.87, 0.1]],
    cooling: Cooling { hottest: 0.12, sweeps: 12, block: 6, cool: 0.3 },
    later_sweeps: 20,
    later_hottest: [0.045, 0.3],
    discovery: 3.0,
    sure: 0.97,
    hopeless: 10.0,
    hopeless_a_vertex: 0.7,
    most_candidates: 64,
    least_chance: 0.002,
    fading: 0.7,
    least_shares: [0.55, 0.38, 0.17, 0.8],
    memory: 0.25,
    first_trial: 0.6,
    wide_trial: 0.3,
    trial: 0.12,
    settled: 0.1,
    dense: 1.8,
    very_dense: 2.5,
    apart: 0.4,
    patience: 2e7,
    hottest: 0.2,
    refused: 0.5,
    cold_share: 0.3,
    confirmation: 0.5,
    nearly: 1.1,
    subsample_budget: 250e9,
    subsample_share: 0.88,
    subsample_root: 20.0,
    least_subsamples: 96,
    least_subsample_draws: 32,
    exact_subsample: 3e-4,
    subsample_cooling: Cooling { hottest: 0.12, sweeps: 6, block: 6, cool: f64::INFINITY },
    restarts_with_lags: 30,
    subsample_edge_moves: 3,
    subsample_warm_up: 8,
    work_of_pairs: 2e9,
    ancestral_hottest: 0.5,
    ancestral_warm_up: 70,
    ancestral_moves: 30,
};

/// A move or a kind of search that a run can do without.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mechanism {
    Reversals,
    CoveredReversals,
    IndependenceProposals,
    Regressions,
    Switches,
    Blocks,
    Tempering,
    OrderSearch,
    Annealing,
    Pairs,
    Rescue,
}

/// The mechanisms that are switched off, to measure what they gain.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Ablation(u16);

impl Ablation {
    /// In the order of [`Mechanism`].
    pub const NAMES: [&str; 11] = [
        "edge reversals",
        "covered reversals",
        "independence proposals",
        "regressions",
        "parent switches",
        "blocks",
        "tempering",
        "order search",
        "annealing",
        "pairs",
        "rescue",
    ];

    /// Without the mechanisms of these names.
    pub fn without(names: &[String]) -> Result<Self> {
        names.iter().try_fold(Self(0), |off, name| {
            let at = Self::NAMES.iter().position(|known| known == name);
            let unknown = || Error::Argument(format!("unknown mechanism '{name}'"));
            at.map(|at| Self(off.0 | 1 << at)).ok_or_else(unknown)
        })
    }

    pub(crate) fn keeps(self, mechanism: Mechanism) -> bool {
        self.0 >> mechanism as u16 & 1 == 0
    }
}
