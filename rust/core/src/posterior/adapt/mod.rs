//! Plans a round from what the last ones showed: work goes where the errors are.

mod kernels;
mod modes;
mod plan;
mod report;
mod schedule;
mod support;
mod tuning;

use rustc_hash::FxHashMap;

pub(crate) use self::modes::pool_findings;
pub(crate) use self::plan::{BLOCKS, COVERED, EDGES, INDEPENDENT, Plan, REVERSALS};
pub(crate) use self::report::{Report, Usage};
pub(crate) use self::schedule::{HOT_MOVES, SWEEP_OVERHEAD};
pub use self::tuning::Ablation;
pub(crate) use self::tuning::{Mechanism, TUNING};
use super::diagnose::{ArcEstimate, Estimates, History, Standing};
use super::model::{Link, links, to_dag};
use super::moves::{Weighted, weighted};
use super::search::{Candidates, Climber, Dispute, FOUND, Findings, Threads};
use crate::Generator;
use crate::score::{Column, Set};

/// The tickets among which each vertex draws a new parent, and those of reversals for each vertex.
const PARENT_TICKETS: usize = 256;
const REVERSAL_TICKETS: usize = 32;

/// How much each uncertain arc adds to the squared errors. The worst adds 1.
type Needs = FxHashMap<Link, f64>;

pub(crate) struct Planner<'a, 'b> {
    pub threads: &'a mut Threads<'b>,
    pub rng: &'a mut Generator,
    pub standing: &'a Standing,
    pub last: &'a Plan,
    pub reports: &'a [&'a Report],
    pub estimates: &'a Estimates,
}

impl<'a> Planner<'a, '_> {
    /// The plan of the next round, and the first round that estimates will use after it.
    pub fn plan(&mut self, disputes: &[Dispute], has_moved: bool) -> (Plan, usize) {
        let (p, ladder) = (self.standing.best.len(), self.ladder());
        let is_new_start = has_moved || ladder.is_cold() != self.last.ladder.is_cold();
        let work = self.length(is_new_start);
        let cold_work = work * if ladder.is_cold() { 1.0 } else { TUNING.cold_share };

        let draws = self.draws((cold_work / 3000.0 / p as f64).clamp(8.0, 250.0) as usize);
        let (found, best) = (self.findings(), &self.standing.best);
        let candidates = self.threads.map(p, |it, v| candidates(it, v, best[v], &found, &draws));
        let largest = self.estimates.largest_error().max(1e-9);
        let need = |error: f64| (error / largest).powi(2);
        let uncertain = self.estimates.arcs.iter().filter(|arc| arc.error > 0.05 * largest);
        let needs = uncertain.clone().map(|arc| (arc.link, need(arc.error))).collect();
        let value =
            |arc: &ArcEstimate| (arc.link, (need(arc.own_error()) / (arc.flips + 4.0)) as f32);
        let kernels = self.kernels(cold_work, &candidates, disputes, &draws, &needs);
        let mut plan = Plan {
            ablation: self.last.ablation,
            support: self.support(&candidates, kernels[INDEPENDENT].share, cold_work),
            reversals: self.reversals(&needs),
            covered: self.covered(),
            parents: self.parents(&candidates),
            values: uncertain.map(value).collect(),
            kernels,
            candidates,
            ladder,
            ..Plan::default()
        };
        let work = work / self.reports.len() as f64;
        let first_round = if is_new_start { self.standing.rounds } else { self.first_kept(work) };
        self.schedule(&mut plan, work, first_round);
        (plan, first_round)
    }

    fn uses(&self, mechanism: Mechanism) -> bool {
        self.last.ablation.keeps(mechanism)
    }

    fn findings(&self) -> Vec<&'a Findings> {
        self.reports.iter().filter_map(|report| report.findings.as_deref()).collect()
    }

    fn draws(&self, most: usize) -> Vec<&'a [Link]> {
        History::graphs(&Vec::from_iter(self.reports.iter().map(|it| &it.history)), most)
    }

    /// The edges a vertex of the best graph.
    fn density(&self) -> f64 {
        links(&self.standing.best).count() as f64 / self.standing.best.len() as f64
    }

    /// A parent is proposed about as often as it would be accepted.
    fn parents(&mut self, candidates: &[Candidates]) -> Vec<Weighted> {
        let (p, best) = (candidates.len(), &self.standing.best);
        let mut known = vec![Vec::new(); p];
        for arc in &self.estimates.arcs {
            let weight = arc.chance * (1.0 - arc.chance) + 0.01 * arc.adjacent;
            known[usize::from(arc.link.0)].push((usize::from(arc.link.1), weight));
        }
        self.threads.map(p, |climber, v| {
            let here = climber.family(v, best[v]);
            let additions = climber.additions(v, &here.set);
            let more =
                additions.iter().map(|it| (it.1.into(), (it.0 - here.score).exp().min(0.25)));
            let listed = candidates[v].parents().iter().map(|&u| (u.into(), 0.003));
            let weights = known[v].iter().copied().chain(more).chain(listed);
            Weighted::new(weights.chain([((v + 1) % p, 1e-9)]), PARENT_TICKETS)
        })
    }

    /// Every likely edge is reversed now and then, and most often if its direction is in doubt.
    fn reversals(&self, needs: &Needs) -> Vec<Link> {
        let present = self.reports.iter().flat_map(|report| links(&report.graphs[0]));
        let present = present.map(|link| (pair(link), TUNING.settled / self.reports.len() as f64));
        let weight = |arcs: &[ArcEstimate]| {
            let need = arcs.iter().filter_map(|arc| needs.get(&arc.link)).sum::<f64>();
            (pair(arcs[0].link), arcs[0].adjacent * (need.powf(0.8) + TUNING.settled))
        };
        let pairs = Vec::from_iter(self.estimates.arcs.chunks_exact(2).map(weight).chain(present));
        let tickets =
            if pairs.is_empty() { 0 } else { REVERSAL_TICKETS * self.standing.best.len() };
        weighted::tickets(pairs.into_iter(), tickets)
    }

    /// The edges that are undirected in the chains' present classes, or that often point both ways.
    fn covered(&self) -> Vec<Link> {
        let arcs = self.estimates.arcs.chunks_exact(2);
        let both_ways = arcs.filter(|arcs| arcs[0].chance.min(arcs[1].chance) > 0.1);
        let mut pairs = Vec::from_iter(both_ways.map(|arcs| pair(arcs[0].link)));
        for report in self.reports {
            let class = to_dag(&report.graphs[0]).to_cpdag();
            let lines = class.undirected_edges();
            pairs.extend(lines.map(|(u, v)| pair((u.0 as Column, v.0 as Column))));
        }
        pairs.retain(|&(u, v)| self.threads.model.may_reverse_freely(u.into(), v.into()));
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}

fn pair((u, v): Link) -> Link {
    (u.min(v), u.max(v))
}

/// What the searches have listed for v, the sets that it has in several draws, and its `best` one.
fn candidates(
    climber: &mut Climber<'_>,
    v: usize,
    best: Set,
    found: &[&Findings],
    draws: &[&[Link]],
) -> Candidates {
    let mut list = found[0].candidates[v].clone();
    for entry in found[1..].iter().flat_map(|found| found.candidates[v].entries()) {
        list.offer(&entry.set, entry.score, entry.chance, 1.0);
    }
    list.scale_chances(TUNING.fading);
    let mut counts = FxHashMap::<&[Link], usize>::default();
    for links in draws {
        let rest = &links[links.partition_point(|link| usize::from(link.0) < v)..];
        let own = rest.iter().take_while(|link| usize::from(link.0) == v).count();
        *counts.entry(&rest[..own]).or_default() += 1;
    }
    let most = climber.model.max_parents;
    let mut common =
        Vec::from_iter(counts.into_iter().filter(|it| it.1 >= 2 && it.0.len() <= most));
    common.sort_unstable();
    for (links, visits) in common {
        let set = Set::from_iter(links.iter().map(|link| link.1.into()));
        if climber.model.admits(v, &set) {
            list.offer(&set, climber.family(v, set).score, visits as f32 / draws.len() as f32, 1.0);
        }
    }
    list.offer(&best, climber.family(v, best).score, 0.9 * FOUND, 1.0);
    list.prune(TUNING.least_chance, TUNING.most_candidates);
    list
}
