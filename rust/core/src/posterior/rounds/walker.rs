//! One chain, and what it does in a round: it samples, and then sends out scouts.

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::findings::{Errand, Findings, PAIRED};
use super::plan::{Plan, SEARCHES};
use super::sweep::{Takings, sweep};
use crate::posterior::Model;
use crate::posterior::ledger::{Batch, Ledger};
use crate::posterior::moves::{Bench, Replica};
use crate::posterior::parents::Parents;
use crate::posterior::scout::{Climber, Memo, Rover, Scout};
use crate::score::Meter;
use crate::{Generator, Result, Stop};

/// The work between two looks at the clock.
const GLANCE: f64 = 2e5;

/// What one thread needs to advance any chain. No result depends on what it has cached.
pub(super) struct Worker {
    pub bench: Bench,
    pub memo: Memo,
    ledger: Ledger,
}

impl Worker {
    pub fn new(model: &Model) -> Self {
        Self { bench: Bench::new(model), memo: Memo::default(), ledger: Ledger::new(model.p) }
    }

    pub fn climber<'a>(&'a mut self, model: &'a Model) -> Climber<'a> {
        Climber::new(model, &mut self.bench.scorer, &mut self.memo)
    }
}

/// A chain between two pieces of a run.
#[derive(Clone, Serialize, Deserialize)]
pub struct Walker {
    rng: Generator,
    meter: Meter,
    /// The cold graph, then its hotter copies. There is none until the first scout is back.
    pub(super) graphs: Vec<Parents>,
    /// The finished batches that estimates still use, and the one under way.
    pub(super) history: Vec<Arc<Batch>>,
    pub(super) open: Batch,
    batches_done: u32,
    pub(super) takings: Takings,
    pub(super) findings: Option<Arc<Findings>>,
    pub(super) rover: Option<Arc<Rover>>,
    /// The work that scouts may still do. A scout that overspends is paid for in the next round.
    allowance: f64,
    /// Its scouts that have searched the whole graph, and how many must have by the round's end.
    pub(super) searches: usize,
    searches_due: usize,
    /// The next vertex at which its scouts will try pairs of parents.
    paired: usize,
    /// The work done in this round.
    pub(super) work: f64,
}

impl Walker {
    pub(super) fn new(rng: Generator, paired: usize) -> Self {
        Self {
            rng,
            meter: Meter::default(),

            graphs: Vec::new(),
            history: Vec::new(),
            open: Batch::default(),
            batches_done: 0,
            takings: Takings::default(),

            findings: None,
            rover: None,
            allowance: 0.0,
            searches: 0,
            searches_due: 0,
            paired,
            work: 0.0,
        }
    }

    /// Whether it has finished the round.
    pub fn is_waiting(&self) -> bool {
        self.findings.is_some() && self.allowance <= 0.0 && self.searches >= self.searches_due
    }

    pub(super) fn begin_round(&mut self, plan: &Plan) {
        self.takings = Takings::new(plan);
        (self.findings, self.batches_done, self.work) = (None, 0, 0.0);
        self.allowance += plan.scouting;
        self.searches_due = plan.searches;
    }

    /// Goes on to the end of the round, the deadline or the stop.
    pub(super) fn advance(
        &mut self,
        model: &Model,
        (round, plan): (usize, &Plan),
        worker: &mut Worker,
        deadline: Option<Instant>,
        stop: &Stop,
    ) {
        let is_late = || stop.is_raised() || deadline.is_some_and(|end| Instant::now() > end);
        if self.batches_done < plan.batches {
            self.sample(model, (round, plan), worker, is_late);
            if is_late() {
                return;
            }
        }
        while !self.is_waiting() {
            // A scout that is stopped leaves no trace.
            let mut rng = self.rng.clone();
            if self.scout(model, plan, worker, &mut rng, stop).is_err() {
                return;
            }
            self.rng = rng;
            if is_late() {
                return;
            }
        }
    }

    fn sample(
        &mut self,
        model: &Model,
        (round, plan): (usize, &Plan),
        worker: &mut Worker,
        is_late: impl Fn() -> bool,
    ) {
        let graphs = self.graphs.drain(..);
        let mut replicas =
            Vec::from_iter(graphs.map(|graph| Replica::new(model, &mut worker.bench, graph)));
        worker.ledger.set_values(plan.values.iter().copied());
        worker.ledger.open(&self.open, &replicas[0].graph);
        std::mem::swap(&mut self.meter, &mut worker.bench.scorer.meter);
        let mut unwatched = 0.0;
        while self.batches_done < plan.batches {
            let Worker { bench, ledger, .. } = worker;
            let work = sweep(
                (model, plan),
                &mut replicas,
                self.open.sweeps as usize,
                (bench, ledger),
                &mut self.takings,
                &mut self.rng,
            );
            if self.open.sweeps.is_multiple_of(plan.sweeps_a_draw) {
                self.open.keep(&replicas[0].graph, replicas[0].log_weight());
            }
            (self.open.round, self.open.sweep_work) = (round, plan.sweep_work);
            self.open.sweeps += 1;
            worker.ledger.sweeps += 1;
            (self.work, unwatched) = (self.work + work, unwatched + work);
            if self.open.sweeps == u32::MAX - 1
                || (self.open.sweeps >= 2
                    && self.work >= plan.batch_work * f64::from(self.batches_done + 1))
            {
                self.open.tallies = worker.ledger.close(&replicas[0].graph);
                self.history.push(Arc::new(std::mem::take(&mut self.open)));
                worker.ledger.open(&self.open, &replicas[0].graph);
                self.batches_done += 1;
            }
            if unwatched > GLANCE {
                unwatched = 0.0;
                if is_late() {
                    break;
                }
            }
        }
        self.open.tallies = worker.ledger.close(&replicas[0].graph);
        worker.ledger.set_values(plan.values.iter().map(|&(link, _)| (link, 0.0)));
        std::mem::swap(&mut self.meter, &mut worker.bench.scorer.meter);
        self.graphs.extend(replicas.into_iter().map(|replica| replica.graph));
    }

    /// Climbs from the chain's graph if that is still to do, and else sends out one scout.
    fn scout(
        &mut self,
        model: &Model,
        plan: &Plan,
        worker: &mut Worker,
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<()> {
        let errand = match &self.findings {
            None if self.graphs.is_empty() => Errand::Start,
            None => Errand::Climb,
            Some(_) => {
                let mut errand = Errand::choose(self.searches, self.paired, plan, rng);
                while !model.uses(errand.name()) {
                    errand = Errand::choose(3, self.paired, plan, rng);
                }
                errand
            }
        };
        let mut menus = self.findings.as_ref().map_or(&plan.menus, |found| &found.menus).clone();
        let Bench { scorer, reach, block, .. } = &mut worker.bench;
        scorer.meter.clone_from(&self.meter);
        let climber = Climber::new(model, scorer, &mut worker.memo);
        let graph = errand.start(&self.graphs, rng);
        let mut scout =
            Scout { climber, reach, block, menus: &mut menus, rng, stop, graph, beta: 1.0 };
        let mut rover = self.rover.clone();
        errand.run(&mut scout, &mut rover)?;

        let Scout { mut climber, graph, .. } = scout;
        let mut findings = Findings::after(self.findings.as_deref(), &mut climber, &graph);
        self.meter.clone_from(climber.meter());
        let work = self.meter.take() + findings.keep(menus);
        match errand {
            Errand::Start => self.graphs.push(graph),
            Errand::Climb => {}
            _ if self.allowance <= 0.0 => {}
            _ => self.allowance -= work,
        }
        if let Errand::Pairs(first) = errand {
            self.paired = (first + PAIRED) % model.p;
        }
        self.work += work;
        let trips = |rover: &Option<Arc<Rover>>| rover.as_ref().map_or(0, |rover| rover.trips);
        self.searches += match errand {
            Errand::Climb | Errand::Pairs(_) => 0,
            _ => (trips(&rover) - trips(&self.rover)).max(1),
        };
        self.rover = rover;
        self.findings = Some(Arc::new(findings));
        Ok(())
    }

    /// Whether a chain from a file can follow this plan.
    pub(super) fn fits(&self, model: &Model, plan: &Plan) -> bool {
        let rungs = if plan.batches == 0 {
            usize::from(self.findings.is_some())
        } else {
            plan.ladder.0.len()
        };
        self.graphs.len() == rungs
            && self.graphs.iter().all(|graph| model.admits_dag(graph))
            && self.history.iter().all(|batch| batch.sweeps > 0 && batch.fits(model.p))
            && self.open.fits(model.p)
            && self.open.sweeps < u32::MAX - 1
            && self.meter.is_sound()
            && (self.findings.is_none() || self.batches_done >= plan.batches)
            && (self.batches_done == 0 || !self.history.is_empty())
            && self.takings.fits(plan)
            && (0.0..1e30).contains(&self.work)
            && self.findings.as_deref().is_none_or(|found| found.fits(model))
            && self.rover.as_deref().is_none_or(|rover| rover.fits(model))
            && self.paired < model.p
            && self.allowance.abs() < 1e18
            && self.searches < 1 << 40
            && self.searches_due <= SEARCHES.1
    }
}
