//! The errands of a chain's scouts, and what they bring back.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::plan::{Plan, menus_fit};
use super::rivals::{self, Rift};
use crate::posterior::Model;
use crate::posterior::menu::Menu;
use crate::posterior::moves::MAX_BLOCK;
use crate::posterior::moves::leap::MAX_ATLAS;
use crate::posterior::parents::Parents;
use crate::posterior::scout::{Climber, Rover, Scout};
use crate::score::Set;
use crate::{Generator, Result};

/// The most sets that a chain's scouts keep for one vertex.
const LONGEST_MENU: usize = 100;
/// The sweeps in which a scout cools its graph: for a chain's start, and later.
const SWEEPS: (usize, usize) = (12, 20);
/// The share of the errands that comb, where the chain is not tempered.
const COMBING: f64 = 0.15;
/// The share of the errands that go to a rover, where there is one.
const ROAMING: f64 = 0.5;
/// The vertices at which one scout tries pairs.
pub(super) const PAIRED: usize = 24;

#[derive(Clone, Copy)]
pub(super) enum Errand {
    /// Find a start for the chain.
    Start,
    /// Find the peak nearest to the chain's graph.
    Climb,
    /// Search over orders from a random one, or from a shaken order of the chain's graph.
    Restart,
    Shake,
    /// Heat the chain's graph, and cool it by block moves.
    Anneal,
    /// List the sets that small blocks would often have on their own.
    Comb,
    /// Try pairs of new parents at a few vertices, from this one on.
    Pairs(usize),
    /// Take the chain's rover further.
    Roam,
}

impl Errand {
    /// A chain's second scout is a restart, and its third combs. Blocks are too small for the modes
    /// of a graph that needs tempering, so there the scouts mostly search over orders.
    pub fn choose(searches: usize, paired: usize, plan: &Plan, rng: &mut Generator) -> Self {
        if plan.roams && rng.random_bool(ROAMING) {
            return Self::Roam;
        }
        if plan.ladder.is_cold() && (searches == 2 || searches > 2 && rng.random_bool(COMBING)) {
            return Self::Comb;
        }
        let chances = if plan.ladder.is_cold() { [0.08, 0.18, 0.72] } else { [0.35, 0.87, 0.97] };
        let bar = if searches <= 1 { 0.0 } else { rng.random::<f64>() };
        let errands = [Self::Restart, Self::Shake, Self::Anneal, Self::Pairs(paired)];
        errands[chances.partition_point(|&sum| sum <= bar)]
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Restart => "restarts",
            Self::Shake => "shakes",
            Self::Anneal => "annealing",
            Self::Comb => "combs",
            Self::Pairs(_) => "pairs",
            _ => "",
        }
    }

    /// Where it sets out from, among a chain's graph and its hotter copies.
    pub fn start(self, graphs: &[Parents], rng: &mut Generator) -> Parents {
        let start = if let Self::Climb = self { graphs.first() } else { graphs.choose(rng) };
        start.cloned().unwrap_or_default()
    }

    pub fn run(self, scout: &mut Scout<'_>, rover: &mut Option<Arc<Rover>>) -> Result<()> {
        let luck = scout.rng.random::<f64>();
        match self {
            Self::Start => {
                scout.reorder(1.0)?;
                if scout.climber.model.uses("annealing") {
                    scout.anneal(0.12, SWEEPS.0)?;
                }
            }
            Self::Climb => {}
            Self::Roam => {
                let new = || Arc::new(Rover::new(scout.climber.model, scout.rng));
                Arc::make_mut(rover.get_or_insert_with(new)).roam(scout)?;
            }
            Self::Restart => scout.reorder(1.0)?,
            Self::Shake => scout.reorder(0.1 + 0.4 * luck)?,
            Self::Anneal => scout.anneal(0.3 * 0.15f64.powf(luck), SWEEPS.1)?,
            Self::Comb => scout.comb()?,
            Self::Pairs(first) => {
                let p = scout.graph.len();
                (first..first + PAIRED.min(p)).try_for_each(|v| scout.try_pairs(v % p))?;
            }
        }
        scout.polish()
    }
}

/// What a chain's scouts have found in this round.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Findings {
    pub menus: Vec<Menu>,
    /// The chain's own graph, climbed to the nearest peak.
    pub peak: Parents,
    /// That, with every better region that a scout has found.
    pub best: Parents,
    pub rifts: Vec<Rift>,
    /// The best of the scouts' own graphs with their scores, where there can be an atlas.
    pub peaks: Vec<(f64, Parents)>,
}

impl Findings {
    /// The `earlier` findings with the graph of one more scout. The menus are still to be kept.
    pub fn after(earlier: Option<&Self>, climber: &mut Climber<'_>, graph: &[Set]) -> Self {
        let mut found = Self {
            menus: Vec::new(),
            peak: earlier.map_or(graph, |found| &found.peak).to_vec(),
            best: earlier.map_or(graph, |found| &found.best).to_vec(),
            rifts: earlier.map(|found| found.rifts.clone()).unwrap_or_default(),
            peaks: earlier.map(|found| found.peaks.clone()).unwrap_or_default(),
        };
        rivals::note_rifts(climber, &found.peak, graph, &mut found.rifts);
        rivals::improve(climber, &mut found.best, graph);
        if graph.len() <= MAX_ATLAS {
            rivals::note_peak(climber, graph, &mut found.peaks);
        }
        found
    }

    /// Takes a scout's menus, less the sets that it only tried. Returns the work of handling them.
    pub fn keep(&mut self, menus: Vec<Menu>) -> f64 {
        let entries: usize = menus.iter().map(|menu| menu.entries().len()).sum();
        self.menus = menus;
        self.menus.iter_mut().for_each(|menu| menu.prune(f32::MIN_POSITIVE, LONGEST_MENU));
        (5000 + 60 * entries) as f64
    }

    /// Whether findings from a file are of this model.
    pub fn fits(&self, model: &Model) -> bool {
        let is_rift = |rift: &Rift| {
            (1..=MAX_BLOCK).contains(&rift.block.len())
                && rift.block.is_sorted_by(|a, b| a < b)
                && rift.block.iter().all(|&v| usize::from(v) < model.p)
                && rift.gain.is_finite()
        };
        let mut graphs = self.peaks.iter().map(|peak| &peak.1).chain([&self.peak, &self.best]);
        menus_fit(&self.menus, model)
            && graphs.all(|graph| model.admits_dag(graph))
            && self.rifts.iter().all(is_rift)
    }
}
