//! What the chains do in one round. It stays fixed meanwhile, so that each is a Markov chain.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::{Ablation, TUNING};
use crate::posterior::model::{Link, Model};
use crate::posterior::moves::independence::{Proposal, Support};
use crate::posterior::moves::{Ladder, Paths, Switches, Weighted};
use crate::posterior::search::{Candidates, MAX_BLOCK};
use crate::score::Column;

/// The places of the first kernels. Those from `BLOCKS` on are each on one block.
pub(crate) const EDGES: usize = 0;
pub(crate) const REVERSALS: usize = 1;
pub(crate) const COVERED: usize = 2;
pub(crate) const INDEPENDENT: usize = 3;
pub(crate) const BLOCKS: usize = 4;

/// One kind of move, in the mixture that a chain makes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Kernel {
    pub block: Vec<Column>,
    /// Its share of the cold chain's work, and the expected work of one move.
    pub share: f64,
    pub cost: f64,
}

/// Work is for one chain. A plan with no batches only searches.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub ablation: Ablation,
    pub candidates: Vec<Candidates>,
    /// Each vertex's likely new parents.
    pub parents: Vec<Weighted>,
    /// What a flip of each uncertain arc is worth.
    pub values: Vec<(Link, f32)>,
    /// The pairs that reversals pick from, the more useful ones more than once.
    pub reversals: Vec<Link>,
    /// Those that covered reversals do.
    pub covered: Vec<Link>,
    pub support: Support,
    pub kernels: Vec<Kernel>,
    pub ladder: Ladder,
    /// The work of the cold chain in one sweep, and of all its copies together.
    pub cold_work: f64,
    pub sweep_work: f64,
    pub batches: u32,
    pub batch_work: f64,
    pub sweeps_a_draw: u32,
    /// The work of searches, and how many each chain must have made by the end, whatever they cost.
    pub searching: f64,
    pub searches: usize,
    #[serde(skip)]
    pub(super) tables: OnceLock<Tables>,
}

/// The plan as the moves look it up.
#[derive(Clone)]
pub(crate) struct Tables {
    pub tickets: Vec<u16>,
    /// The running sum of the blocks' moves a sweep.
    pub block_rates: Vec<f64>,
    pub paths: Paths,
    pub switches: Vec<Switches>,
    pub proposal: Proposal,
}

impl Plan {
    /// That of the first round.
    pub fn first(p: usize, ablation: Ablation) -> Self {
        Self { ablation, candidates: vec![Candidates::default(); p], ..Self::default() }
    }

    pub fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| {
            let (p, mut sum) = (self.candidates.len(), 0.0);
            let running = |kernel| {
                sum += self.moves_a_sweep(kernel);
                sum
            };
            Tables {
                tickets: self.parents.iter().flat_map(|parents| parents.counts(p)).collect(),
                block_rates: (BLOCKS..self.kernels.len()).map(running).collect(),
                paths: Paths::new(p, &self.covered),
                switches: (0..p).filter_map(|v| Switches::new(v, &self.candidates[v])).collect(),
                proposal: Proposal::new(&self.support),
            }
        })
    }

    pub fn moves_a_sweep(&self, kernel: usize) -> f64 {
        self.cold_work * self.kernels[kernel].share / self.kernels[kernel].cost
    }

    /// Whether a plan from a file can be followed.
    pub fn fits(&self, model: &Model) -> bool {
        let is_column = |&v: &Column| usize::from(v) < model.p;
        let is_kernel = |Kernel { block, share, cost }: &Kernel| {
            (0.0..=1.0).contains(share)
                && (1.0..1e15).contains(cost)
                && block.len() <= MAX_BLOCK
                && block.is_sorted_by(|a, b| a < b)
                && block.iter().all(is_column)
        };
        let is_value = |((v, u), x): &(Link, f32)| is_column(v.max(u)) && x.is_finite();
        let can_sample = || {
            self.parents.len() == model.p
                && self.parents.iter().all(|parents| parents.fits(model.p))
                && self.values.iter().all(is_value)
                && self.reversals.iter().chain(&self.covered).all(|(u, v)| u < v && is_column(v))
                && self.covered.is_sorted_by(|a, b| a < b)
                && self.covered.iter().all(|&(u, v)| model.may_reverse_freely(u.into(), v.into()))
                && self.kernels.len() >= BLOCKS
                && self.support.fits(model)
                && (1.0..1e15).contains(&self.sweep_work)
                && (0.0..1e15).contains(&self.cold_work)
                && (0..self.kernels.len()).map(|at| self.moves_a_sweep(at)).sum::<f64>() < 1e7
                && (0.0..1e17).contains(&self.batch_work)
                && self.sweeps_a_draw > 0
        };
        let only_searches = || self.kernels.is_empty() && self.ladder.is_cold();
        Candidates::all_fit(&self.candidates, model)
            && self.ladder.is_sound()
            && self.kernels.iter().all(is_kernel)
            && (0.0..1e18).contains(&self.searching)
            && self.searches <= TUNING.searches_due[1]
            && if self.batches == 0 { only_searches() } else { can_sample() }
    }
}
