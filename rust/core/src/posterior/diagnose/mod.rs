//! What a run has found, and whether to trust it.

mod estimates;
mod history;

use serde::{Deserialize, Serialize};

pub(crate) use self::estimates::{ArcEstimate, Estimates, STRETCHES};
pub(crate) use self::history::History;
use super::model::{Doubt, Goals, Outcome, Parents, to_dag};
use crate::score::Column;

/// Chains whose own estimates of an arc are this far apart disagree.
const APART: f64 = 0.1;

/// How a run stood at the end of its last round. Work is that of all the chains.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Standing {
    /// The rounds so far. The first only searches, for the chains' starts and the first candidates.
    pub rounds: usize,
    pub goals: Goals,
    /// The work so far, and the most that may be done.
    pub spent: f64,
    pub budget: f64,
    /// The best-scoring DAG so far, and its log weight.
    pub best: Parents,
    pub height: f64,
    /// The vertices at which it has just been found to beat the chains.
    pub news: Vec<Column>,
    /// The last round before which it clearly gained.
    pub last_gain: usize,
    /// The searches of the whole graph so far, those that the chains have had a round to follow up,
    /// and how many of those it takes to trust small errors.
    pub searches: usize,
    pub searches_followed: usize,
    pub searches_due: usize,
    pub largest_error: f64,
    /// Whether small errors still wait to be confirmed by a further round. A small mode of a dense
    /// table is entered so seldom that a run which stops at its first chance has often missed it.
    pub is_unconfirmed: bool,
}

impl Standing {
    pub fn doubts(&self, chains: &[&History], estimates: &Estimates) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        let tolerance = self.goals.tolerance();
        let apart =
            columns(estimates, |arc| if arc.error > tolerance { arc.spread - APART } else { 0.0 });
        if !apart.is_empty() {
            doubts.push(Doubt { kind: "disagreement", columns: apart });
        } else if estimates.largest_error() > tolerance {
            doubts.push(Doubt {
                kind: "imprecise",
                columns: columns(estimates, |arc| arc.error - tolerance),
            });
        }
        if !self.news.is_empty() && self.rounds > 1 {
            doubts.push(Doubt {
                kind: "discovery",
                columns: self.news.iter().map(|&v| v.into()).collect(),
            });
        }
        if self.searches_followed < self.searches_due
            || self.is_unconfirmed && doubts.is_empty()
            || History::draw_count(chains, self.goals.draws) < self.goals.draws
        {
            doubts.push(Doubt { kind: "short", columns: Vec::new() });
        }
        doubts
    }

    pub fn outcome(&self, chains: &[&History]) -> Outcome {
        let (p, mut estimates) = (self.best.len(), Estimates::of(chains, |_| true));
        let doubts = self.doubts(chains, &estimates);
        if !doubts.is_empty() {
            estimates.widen(p);
        }
        let mut outcome = Outcome::new(p, chains.len(), (to_dag(&self.best), self.height));
        for arc in &estimates.arcs {
            let at = usize::from(arc.link.1) * p + usize::from(arc.link.0);
            (outcome.arcs.values[at], outcome.arcs.errors[at]) = (arc.chance, arc.error);
            outcome.adjacent.values[at] = arc.adjacent;
            outcome.adjacent.errors[at] = arc.adjacent_error;
        }
        let count = History::draw_count(chains, self.goals.draws);
        for (links, log_weight) in chains.iter().flat_map(|history| history.draws(count)) {
            outcome.push_draw(links.iter().copied(), log_weight);
        }
        let degrees_of_freedom = estimates.stretches.max(2) as f64 - 1.0;
        Outcome { degrees_of_freedom, doubts, rounds: self.rounds, ..outcome }
    }
}

/// The ends of the arcs with a positive excess, the worst first.
fn columns(estimates: &Estimates, excess: impl Fn(&ArcEstimate) -> f64) -> Vec<usize> {
    let mut arcs = Vec::from_iter(estimates.arcs.iter().filter(|arc| excess(arc) > 0.0));
    arcs.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
    let mut seen = rustc_hash::FxHashSet::default();
    let ends = arcs.iter().flat_map(|arc| [arc.link.1, arc.link.0]);
    ends.filter(|&v| seen.insert(v)).map(usize::from).collect()
}
