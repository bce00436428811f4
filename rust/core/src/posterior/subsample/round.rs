//! How many subsamples are due, and when there are enough.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Families;
use super::draw::Subsample;
use super::pool::Pool;
use crate::Generator;
use crate::posterior::adapt::TUNING;
use crate::posterior::ancestral::{District, MixedGraph};
use crate::posterior::model::{Doubt, Goals, Link, Model, Outcome, Parents, Start};

/// The precision of subsamples, unless another is asked for. A run that asks for none is judged by it.
pub const SUBSAMPLE_PRECISION: f64 = 0.03;

/// One seed's subsamples.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stream {
    pub(super) rng: Generator,
    pub(super) subsamples: Vec<Arc<Subsample>>,
}

impl Stream {
    pub(super) fn new(start: Start) -> Self {
        Self { rng: start.generator, subsamples: Vec::new() }
    }

    /// Where any sampler can take it up. Subsamples need no graph.
    pub fn start(&self) -> Start {
        Start { generator: self.rng.clone(), graph: None }
    }

    /// Whether it has something to show.
    pub fn has_draws(&self) -> bool {
        !self.subsamples.is_empty()
    }

    /// The most draws that it can give, with as many from each subsample.
    fn available(&self) -> usize {
        self.subsamples.iter().map(|it| it.graphs.len()).min().unwrap_or(0) * self.subsamples.len()
    }
}

/// What the streams of a run share during one round.
#[derive(Clone, Serialize, Deserialize)]
pub struct SubsampleRound {
    number: usize,
    goals: Goals,
    /// The best graph of the first search, and the families in it whose parents act only together.
    pub(super) best: Parents,
    pub(super) joint: Families,
    /// The subsamples of each stream: at the least, and by the end of this round.
    least: usize,
    due: usize,
    /// The work so far, and that before the present budget began.
    spent: f64,
    spent_before: f64,
    largest_error: f64,
    is_finished: bool,
}

impl SubsampleRound {
    pub(super) fn first(best: Parents, joint: Families, goals: Goals, streams: usize) -> Self {
        let least = TUNING.least_subsamples.div_ceil(streams);
        let (spent, largest_error) = (0.0, f64::INFINITY);
        let (due, is_finished) = (least, false);
        Self {
            number: 0,
            goals,
            best,
            joint,
            least,
            due,
            spent,
            spent_before: 0.0,
            largest_error,
            is_finished,
        }
    }

    /// The rounds before this one.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Whether the stream has finished this round.
    pub fn is_over_for(&self, stream: &Stream) -> bool {
        stream.subsamples.len() >= self.due
    }

    /// Whether the run is precise, or has spent its budget.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The largest standard error of an arc or a link at the end of the last round.
    pub fn largest_error(&self) -> f64 {
        self.largest_error
    }

    /// A rough share of the run that is done.
    pub fn progress(&self, streams: &[Stream]) -> f64 {
        let done = streams.iter().map(|it| it.subsamples.len()).sum::<usize>() as f64;
        let expected =
            (self.due * streams.len()) as f64 * if self.number == 0 { 3.0 } else { 1.05 };
        if self.is_finished { 1.0 } else { (done / expected).min(0.99) }
    }

    /// The run with new goals and a new budget. It makes at least one more round.
    pub fn extended(&self, goals: Goals) -> Self {
        Self { goals, spent_before: self.spent, is_finished: false, ..self.clone() }
    }

    pub(super) fn draws_each(&self) -> usize {
        self.goals.draws.div_ceil(self.least).max(TUNING.least_subsample_draws)
    }

    fn tolerance(&self) -> f64 {
        if self.goals.precision > 0.0 { self.goals.precision } else { SUBSAMPLE_PRECISION }
    }

    fn is_short(&self, streams: &[Stream]) -> bool {
        streams
            .iter()
            .any(|it| it.subsamples.len() < self.least || it.available() < self.goals.draws)
    }

    /// Judges the run, once this round is over for every stream. The next has as many subsamples as
    /// the errors seem to need, within bounds.
    pub fn next(&self, streams: &[Stream]) -> Self {
        let largest_error = Pool::of(subsamples(streams)).largest_error();
        let spent: f64 = subsamples(streams).map(|it| it.work).sum();
        let left = if self.goals.is_limited {
            TUNING.subsample_budget + self.spent_before - spent
        } else {
            f64::INFINITY
        };
        let is_precise = self.goals.precision > 0.0 && largest_error <= self.goals.precision;
        let is_finished = left <= 0.0 || is_precise && !self.is_short(streams);
        let needed = (largest_error / self.goals.precision.max(1e-9)).powi(2);
        let growth = needed.min(1.0 + left / spent).clamp(1.1, 2.0);
        let due = (self.due as f64 * growth).ceil() as usize;
        Self { number: self.number + 1, due, spent, largest_error, is_finished, ..self.clone() }
    }

    /// Gives an outcome all but its graphs.
    pub(super) fn estimates(&self, streams: &[Stream], mut outcome: Outcome) -> Outcome {
        let (p, pool) = (self.best.len(), Pool::of(subsamples(streams)));
        pool.fill(p, &mut outcome);
        let columns = pool.imprecise(p, self.tolerance());
        outcome
            .doubts
            .extend((!columns.is_empty()).then_some(Doubt { kind: "imprecise", columns }));
        outcome
            .doubts
            .extend(self.is_short(streams).then_some(Doubt { kind: "short", columns: Vec::new() }));
        Outcome {
            degrees_of_freedom: pool.count.max(2) as f64 - 1.0,
            rounds: self.number,
            ..outcome
        }
    }

    /// As many draws of each stream as are asked for, or as there are, evenly from its subsamples.
    pub(super) fn draws<'a>(&self, streams: &'a [Stream]) -> impl Iterator<Item = &'a [Link]> {
        let count = streams.iter().map(Stream::available).fold(self.goals.draws, usize::min);
        streams.iter().flat_map(move |Stream { subsamples, .. }| {
            (0..count).map(move |at| {
                let place = (2 * at + 1) * subsamples.len();
                let graphs = &subsamples[place / (2 * count)].graphs;
                &graphs[place % (2 * count) * graphs.len() / (2 * count)][..]
            })
        })
    }

    /// Whether a round from a file can be of this model.
    pub(super) fn fits(&self, model: &Model, streams: &[Stream]) -> bool {
        let is_graph = |links: &Vec<Link>| {
            MixedGraph::of(model.p, links).is_some_and(|graph| {
                let is_allowed = |v: usize| {
                    graph.spouses[v].len() == 0
                        || model.assumptions.hidden.is_some() && District::of(&graph, v).is_some()
                };
                model.admits_dag(&graph.parents) && (0..model.p).all(is_allowed)
            })
        };
        let is_sound = |it: &Subsample| {
            !it.graphs.is_empty()
                && it.graphs.iter().all(is_graph)
                && (1.0..1e18).contains(&it.work)
        };
        !streams.is_empty()
            && (self.number < 1 << 40 && self.goals.precision >= 0.0)
            && (1..1 << 24).contains(&self.goals.draws)
            && (1..=self.due).contains(&self.least)
            && self.due <= self.least.max(2 * streams[0].subsamples.len())
            && [self.spent, self.spent_before].iter().all(|work| (0.0..1e18).contains(work))
            && self.largest_error >= 0.0
            && model.admits_dag(&self.best)
            && self
                .joint
                .iter()
                .all(|(v, set)| usize::from(*v) < model.p && model.admits((*v).into(), set))
            && subsamples(streams).all(is_sound)
            && (!self.is_finished || streams.iter().all(Stream::has_draws))
    }
}

fn subsamples(streams: &[Stream]) -> impl Iterator<Item = &Subsample> {
    streams.iter().flat_map(|stream| &stream.subsamples).map(|it| &**it)
}
