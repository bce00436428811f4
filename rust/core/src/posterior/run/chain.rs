//! One chain, and what it does in a round: it samples, and then it searches.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::Worker;
use super::sweep::sweep;
use crate::posterior::adapt::{Mechanism, Plan, Report, TUNING};
use crate::posterior::model::{Model, Start, parents_of, to_dag};
use crate::posterior::moves::Replica;
use crate::posterior::moves::independence::MAX_SUPPORTED;
use crate::posterior::search::{Cooling, Findings, Search};
use crate::score::Meter;
use crate::{Generator, Result, Stop};

/// The work between two looks at the clock.
const GLANCE: f64 = 2e5;
/// The vertices at which one search tries pairs of parents.
const PAIRED: usize = 24;

/// A chain between two pieces of a run.
#[derive(Clone, Serialize, Deserialize)]
pub struct Chain {
    rng: Generator,
    meter: Meter,
    pub(super) report: Report,
    batches_done: u32,
    /// The work that searches may still do. One that overspends is paid for in the next round.
    allowance: f64,
    /// Its searches of the whole graph.
    pub(super) searches: usize,
    /// The next vertex at which it will try pairs of parents.
    paired: usize,
    /// The work done in this round.
    pub(super) work: f64,
}

impl Chain {
    /// A graph that the model does not allow is left for a search to replace.
    pub(super) fn new(model: &Model, start: Start, paired: usize) -> Self {
        let graph = start.graph.as_ref().and_then(parents_of).filter(|it| model.admits_dag(it));
        let report = Report { graphs: Vec::from_iter(graph), ..Report::default() };
        let (rng, meter) = (start.generator, Meter::default());
        Self { rng, meter, report, batches_done: 0, allowance: 0.0, searches: 0, paired, work: 0.0 }
    }

    /// Where any sampler can take it up.
    pub fn start(&self) -> Start {
        let graph = self.report.graphs.first().map(|graph| to_dag(graph));
        Start { generator: self.rng.clone(), graph }
    }

    /// Whether it has finished a batch, and so has something to show.
    pub fn has_draws(&self) -> bool {
        !self.report.history.finished.is_empty()
    }

    pub(super) fn has_finished(&self, plan: &Plan) -> bool {
        self.report.findings.is_some() && self.allowance <= 0.0 && self.searches >= plan.searches
    }

    pub(super) fn begin_round(&mut self, last: &Plan, plan: &Plan) {
        self.report.begin_round(last, plan);
        (self.batches_done, self.work) = (0, 0.0);
        self.allowance += plan.searching;
    }

    /// Samples to the end of the round's batches, or until `pause` is raised.
    pub(super) fn sample(
        &mut self,
        model: &Model,
        (round, plan): (usize, &Plan),
        worker: &mut Worker,
        pause: &Stop,
    ) -> Result<()> {
        if self.batches_done >= plan.batches {
            return Ok(());
        }
        let (report, mut unwatched) = (&mut self.report, 0.0);
        let replica = |graph| Replica::new(model, &mut worker.room, graph);
        let mut replicas = Vec::from_iter(report.graphs.drain(..).map(replica));
        worker.tallies.set_values(plan.values.iter().copied());
        worker.tallies.open(&report.history.open, &replicas[0].graph);
        std::mem::swap(&mut self.meter, &mut worker.room.scorer.meter);
        while self.batches_done < plan.batches {
            let work = sweep((model, plan), &mut replicas, worker, report, &mut self.rng);
            let (open, cold) = (&mut report.history.open, &replicas[0]);
            if open.sweeps.is_multiple_of(plan.sweeps_a_draw) {
                open.keep(&cold.graph, cold.log_weight());
            }
            (open.round, open.sweep_work, open.sweeps) = (round, plan.sweep_work, open.sweeps + 1);
            worker.tallies.sweeps += 1;
            (self.work, unwatched) = (self.work + work, unwatched + work);
            let is_full = self.work >= plan.batch_work * f64::from(self.batches_done + 1);
            if open.sweeps >= u32::MAX - 1 || (open.sweeps >= 2 && is_full) {
                open.tallies = worker.tallies.close(&cold.graph);
                report.history.finished.push(Arc::new(std::mem::take(open)));
                worker.tallies.open(open, &cold.graph);
                self.batches_done += 1;
            }
            if unwatched > GLANCE {
                unwatched = 0.0;
                if pause.is_raised() {
                    break;
                }
            }
        }
        report.history.open.tallies = worker.tallies.close(&replicas[0].graph);
        worker.tallies.set_values(plan.values.iter().map(|&(link, _)| (link, 0.0)));
        std::mem::swap(&mut self.meter, &mut worker.room.scorer.meter);
        report.graphs.extend(replicas.into_iter().map(|replica| replica.graph));
        pause.check()
    }

    /// Makes one search. If it is stopped it leaves no trace. One for the chain's start is cut short
    /// after `patience` seconds, and then counts as it is.
    pub(super) fn search(
        &mut self,
        (model, plan): (&Model, &Plan),
        worker: &mut Worker,
        patience: f64,
        stop: &Stop,
    ) -> Result<()> {
        let (mut rng, earlier) = (self.rng.clone(), self.report.findings.as_deref());
        let strategy = match earlier {
            None if plan.batches == 0 => Strategy::Start,
            None => Strategy::Climb,
            Some(_) => Strategy::choose(plan, self.searches, self.paired, &mut rng),
        };
        let graphs = &self.report.graphs;
        let graph = if earlier.is_none() { graphs.first() } else { graphs.choose(&mut rng) };
        let limit = stop.or_after(if plan.batches == 0 { patience } else { f64::INFINITY });
        worker.room.scorer.meter.clone_from(&self.meter);
        let mut search = Search::new(model, &mut worker.room, &mut rng, &limit);
        search.graph = graph.cloned().unwrap_or(search.graph);
        search.candidates.clone_from(earlier.map_or(&plan.candidates, |found| &found.candidates));
        strategy.run(&mut search, plan, graph.is_some()).or_else(|_| stop.check())?;

        let found = Findings::after(earlier, search, model.p <= MAX_SUPPORTED);
        self.meter.clone_from(&worker.room.scorer.meter);
        let work = self.meter.take();
        if self.report.graphs.is_empty() {
            self.report.graphs.push(found.nearest.clone());
        }
        if earlier.is_some() && self.allowance > 0.0 {
            self.allowance -= work;
        }
        match strategy {
            Strategy::Climb => {}
            Strategy::Pairs(first) => self.paired = (first + PAIRED) % model.p,
            _ => self.searches += 1,
        }
        (self.rng, self.work, self.report.findings) = (rng, self.work + work, Some(found.into()));
        Ok(())
    }

    /// Whether a chain from a file can follow this plan.
    pub(super) fn fits(&self, model: &Model, plan: &Plan) -> bool {
        self.report.fits(model, plan)
            && self.meter.is_sound()
            && (self.report.findings.is_none() || self.batches_done >= plan.batches)
            && (self.batches_done == 0 || self.has_draws())
            && (0.0..1e30).contains(&self.work)
            && self.paired < model.p
            && self.allowance.abs() < 1e18
            && self.searches < 1 << 40
    }
}

/// A kind of search.
#[derive(Clone, Copy)]
enum Strategy {
    /// For the chain's start.
    Start,
    /// For the local optimum nearest to the chain's graph.
    Climb,
    /// Over orders, with this share of the vertices shuffled.
    Orders(f64),
    /// Annealing, from this power.
    Anneal(f64),
    /// Pairs of new parents at a few vertices, from this one on.
    Pairs(usize),
}

impl Strategy {
    /// A chain's second search is over orders, from a wholly random one, as are half of the others.
    fn choose(plan: &Plan, searches: usize, paired: usize, rng: &mut Generator) -> Self {
        let [orders, annealing] = TUNING.strategies[usize::from(!plan.ladder.is_cold())];
        let [hottest, coolest] = TUNING.later_hottest;
        let (bar, luck) = if searches <= 1 { (0.0, 1.0) } else { rng.random::<(f64, f64)>() };
        match bar {
            _ if bar < orders && plan.ablation.keeps(Mechanism::OrderSearch) => {
                Self::Orders(if luck < 0.5 { 0.1 + 0.8 * luck } else { 1.0 })
            }
            _ if bar > orders + annealing && plan.ablation.keeps(Mechanism::Pairs) => {
                Self::Pairs(paired)
            }
            _ if plan.ablation.keeps(Mechanism::Annealing) => {
                Self::Anneal(coolest * (hottest / coolest).powf(luck))
            }
            _ => Self::Orders(luck),
        }
    }

    fn run(self, search: &mut Search<'_>, plan: &Plan, has_graph: bool) -> Result<()> {
        match self {
            Self::Start => {
                if !has_graph && plan.ablation.keeps(Mechanism::OrderSearch) {
                    search.reorder(1.0)?;
                }
                if plan.ablation.keeps(Mechanism::Annealing) {
                    search.anneal(TUNING.cooling)?;
                }
            }
            Self::Climb => {}
            Self::Orders(shuffled) => search.reorder(shuffled)?,
            Self::Anneal(hottest) => {
                search.anneal(Cooling {
                    hottest,
                    sweeps: TUNING.later_sweeps,
                    ..TUNING.cooling
                })?;
            }
            Self::Pairs(first) => {
                let p = search.graph.len();
                (first..first + PAIRED.min(p)).try_for_each(|v| search.try_pairs(v % p))?;
            }
        }
        search.polish()
    }
}
