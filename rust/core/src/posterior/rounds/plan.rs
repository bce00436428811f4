//! What the chains do in one round. It stays fixed meanwhile, so that each is a Markov chain.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::ladder::Ladder;
use crate::posterior::Model;
use crate::posterior::menu::Menu;
use crate::posterior::moves::leap::{Atlas, MAX_ATLAS, Routes};
use crate::posterior::moves::{Jumps, Lottery, MAX_BLOCK, Paths, Switches};
use crate::posterior::parents::Link;
use crate::score::Column;

/// The first four arms. The others are on blocks.
pub(super) const EDGES: usize = 0;
pub(super) const TURNS: usize = 1;
pub(super) const STROLLS: usize = 2;
pub(super) const LEAPS: usize = 3;
pub(super) const BLOCKS: usize = 4;

/// Small errors vouch for a run only after its scouts have searched the whole graph often enough,
/// and the chains have had a round to visit what they found. That is the larger of these numbers,
/// or on a table where searches are dear as few as the smaller. A mode that draws one scout in 50,
/// or one in 10, is then missed about once in a hundred runs.
pub(super) const SEARCHES: (usize, usize) = (48, 240);

/// One way to spend work: edge moves, turns, strolls, leaps, or block moves or jumps on one block.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Arm {
    pub block: Vec<Column>,
    /// The settings that it jumps between. With none it makes block moves.
    pub settings: Vec<u8>,
    /// Its share of the cold chain's work.
    pub share: f64,
    /// The expected work of one move.
    pub cost: f64,
}

/// What came of an arm in one round.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Yield {
    pub moves: f64,
    pub work: f64,
    /// The value of the flips that its moves made.
    pub credit: f64,
}

impl std::iter::Sum for Yield {
    fn sum<I: Iterator<Item = Self>>(yields: I) -> Self {
        yields.fold(Self::default(), |a, b| Self {
            moves: a.moves + b.moves,
            work: a.work + b.work,
            credit: a.credit + b.credit,
        })
    }
}

/// Work is in modelled nanoseconds, and is for one chain.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Plan {
    pub menus: Vec<Menu>,
    /// Each vertex's likely new parents.
    pub lotteries: Vec<Lottery>,
    /// The vertices that edge moves start from.
    pub focus: Lottery,
    /// What a flip of each uncertain arc is worth.
    pub values: Vec<(Link, f32)>,
    /// The pairs that turns pick from, the more useful ones more than once, and those of strolls.
    pub turns: Vec<Link>,
    pub strolls: Vec<Link>,
    pub atlas: Atlas,
    pub arms: Vec<Arm>,
    pub ladder: Ladder,
    /// The work of the cold chain in one sweep, and of all its copies together.
    pub cold_work: f64,
    pub sweep_work: f64,
    pub batches: u32,
    pub batch_work: f64,
    pub sweeps_a_draw: u32,
    pub scouting: f64,
    /// Whether most of that goes to rovers.
    pub roams: bool,
    /// The searches of the whole graph that each chain must have made, whatever they cost.
    pub searches: usize,
    #[serde(skip)]
    pub tables: OnceLock<Tables>,
}

/// The plan as the moves look it up.
#[derive(Clone)]
pub(super) struct Tables {
    pub parent_tickets: Vec<u16>,
    pub focus_tickets: Vec<u16>,
    /// The focus of the hot copies: one ticket for each vertex.
    pub even: (Lottery, Vec<u16>),
    /// The running sum of the blocks' moves a sweep.
    pub block_rates: Vec<f64>,
    pub jumps: Vec<Jumps>,
    pub paths: Paths,
    pub switches: Vec<Switches>,
    pub routes: Routes,
}

impl Plan {
    pub fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| {
            let (p, mut sum) = (self.menus.len(), 0.0);
            let running = |arm| {
                sum += self.moves_a_sweep(arm);
                sum
            };
            Tables {
                switches: (0..p).filter_map(|v| Switches::new(v, &self.menus[v])).collect(),
                parent_tickets: self
                    .lotteries
                    .iter()
                    .flat_map(|lottery| lottery.counts(p))
                    .collect(),
                focus_tickets: self.focus.counts(p),
                even: (Lottery((0..p as Column).collect()), vec![1; p]),
                jumps: self
                    .arms
                    .iter()
                    .map(|arm| Jumps::new(&arm.block, &arm.settings, &self.menus))
                    .collect(),
                paths: Paths::new(p, &self.strolls),
                routes: Routes::new(&self.atlas),
                block_rates: (BLOCKS..self.arms.len()).map(running).collect(),
            }
        })
    }

    pub fn moves_a_sweep(&self, arm: usize) -> f64 {
        self.cold_work * self.arms[arm].share / self.arms[arm].cost
    }

    /// Whether a plan from a file can be followed. One with no batches only scouts.
    pub fn fits(&self, model: &Model) -> bool {
        let p = model.p;
        let is_column = |&v: &Column| usize::from(v) < p;
        let is_arm =
            |arm: &Arm| {
                (0.0..=1.0).contains(&arm.share)
                    && (1.0..1e15).contains(&arm.cost)
                    && arm.block.len() <= MAX_BLOCK
                    && arm.block.is_sorted_by(|a, b| a < b)
                    && arm.block.iter().all(is_column)
                    && arm.settings.len().is_multiple_of(arm.block.len())
                    && arm.settings.iter().zip(arm.block.iter().cycle()).all(|(&at, &v)| {
                        usize::from(at) < self.menus[usize::from(v)].entries().len()
                    })
            };
        let can_sample = || {
            self.lotteries.len() == p
                && self.lotteries.iter().chain([&self.focus]).all(|lottery| lottery.fits(p))
                && self
                    .values
                    .iter()
                    .all(|((v, u), value)| is_column(v) && is_column(u) && value.is_finite())
                && self.turns.iter().chain(&self.strolls).all(|(u, v)| u < v && is_column(v))
                && self.strolls.is_sorted_by(|a, b| a < b)
                && self.strolls.iter().all(|&(u, v)| model.may_reverse_freely(u.into(), v.into()))
                && self.arms.len() >= BLOCKS
                && !self.focus.counts(p).contains(&0)
                && self.atlas.fits(model)
                && (1.0..1e15).contains(&self.sweep_work)
                && (0.0..=1e7 * self.arms[EDGES].cost.min(self.arms[TURNS].cost))
                    .contains(&self.cold_work)
                && (0..self.arms.len()).map(|arm| self.moves_a_sweep(arm)).sum::<f64>() < 1e7
                && (0.0..1e17).contains(&self.batch_work)
                && self.sweeps_a_draw > 0
        };
        menus_fit(&self.menus, model)
            && self.ladder.is_sound()
            && self.arms.iter().all(is_arm)
            && (0.0..1e18).contains(&self.scouting)
            && self.searches <= SEARCHES.1
            && (!self.roams || p <= MAX_ATLAS)
            && (self.batches == 0 || can_sample())
    }
}

pub(super) fn menus_fit(menus: &[Menu], model: &Model) -> bool {
    let fits = |(v, menu): (usize, &Menu)| {
        menu.entries().iter().all(|entry| {
            model.admits(v, &entry.set)
                && entry.score.abs() < 1e13
                && (0.0..=1.0).contains(&entry.merit)
        })
    };
    menus.len() == model.p && menus.iter().enumerate().all(fits)
}
