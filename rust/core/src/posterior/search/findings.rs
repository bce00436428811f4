//! What a chain's searches have found in one round.

use serde::{Deserialize, Serialize};

use super::regions::{Dispute, TIE, improve, note_disputes};
use super::{Candidates, MAX_BLOCK, Search};
use crate::posterior::model::{Model, Parents};

/// The most sets that are kept for one vertex, and the most local optima.
const MOST_SETS: usize = 100;
const MOST_OPTIMA: usize = 24;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub candidates: Vec<Candidates>,
    /// The first graph that was found: the local optimum nearest to the chain.
    pub nearest: Parents,
    /// That, with every better region of the later ones.
    pub best: Parents,
    pub disputes: Vec<Dispute>,
    /// The best of the graphs themselves, with their scores, if those are wanted.
    pub optima: Vec<(f64, Parents)>,
}

impl Findings {
    /// The `earlier` findings, with those of one more search.
    pub fn after(earlier: Option<&Self>, search: Search<'_>, keeps_optima: bool) -> Self {
        let Search { graph, mut candidates, mut climber, .. } = search;
        let entries: usize = candidates.iter().map(|list| list.entries().len()).sum();
        climber.charge((5000 + 60 * entries) as f64);
        candidates.iter_mut().for_each(|list| list.prune(f32::MIN_POSITIVE, MOST_SETS));
        let mut found = Self {
            candidates,
            nearest: earlier.map_or(&graph, |found| &found.nearest).clone(),
            best: earlier.map_or(&graph, |found| &found.best).clone(),
            disputes: earlier.map(|found| found.disputes.clone()).unwrap_or_default(),
            optima: earlier.map(|found| found.optima.clone()).unwrap_or_default(),
        };
        note_disputes(&mut climber, &found.nearest, &graph, &mut found.disputes);
        improve(&mut climber, &mut found.best, &graph);
        if keeps_optima {
            let (score, optima) = (climber.total(&graph), &mut found.optima);
            if optima.iter().all(|other| (other.0 - score).abs() > TIE) {
                optima.insert(optima.partition_point(|other| other.0 > score), (score, graph));
                optima.truncate(MOST_OPTIMA);
            }
        }
        found
    }

    /// Whether findings from a file are of this model.
    pub fn fits(&self, model: &Model) -> bool {
        let is_sound = |Dispute { block, gain }: &Dispute| {
            (1..=MAX_BLOCK).contains(&block.len())
                && block.is_sorted_by(|a, b| a < b)
                && block.iter().all(|&v| usize::from(v) < model.p)
                && gain.is_finite()
        };
        let mut graphs = self.optima.iter().map(|it| &it.1).chain([&self.nearest, &self.best]);
        Candidates::all_fit(&self.candidates, model)
            && graphs.all(|graph| model.admits_dag(graph))
            && self.disputes.iter().all(is_sound)
    }
}
