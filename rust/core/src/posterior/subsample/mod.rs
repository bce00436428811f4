//! Pools the posteriors of many subsamples of the rows, each imputed afresh (compare Huggins and
//! Miller's bagged posteriors).
//!
//! Evidence then grows as the root of the rows, so that a slight misfit is slow to become a sure
//! link, and no one row makes a link. A *stream* is one seed's subsamples. Streams go in rounds, as
//! chains do, so the seeds fix the result however the run is cut into pieces.

mod draw;
mod hidden;
mod pool;
mod round;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::SeedableRng;

use self::draw::{Subsample, draw};
pub use self::round::{SUBSAMPLE_PRECISION, Stream, SubsampleRound};
use super::adapt::TUNING;
use super::ancestral::Law;
use super::model::{Assumptions, Goals, Model, Outcome, Start, graph_of, to_dag};
use super::search::{Cooling, Search, Workspace, improve};
use crate::score::discrete::Discrete;
use crate::score::flexible::Coded;
use crate::score::{Column, Set};
use crate::{CACHE_BYTES, Error, Evidence, Generator, Options, Result, Stop, Table};

/// Makes and weighs the subsamples of one table. Any number of threads may use it at once.
pub struct Subsampler {
    table: Arc<Table>,
    score: (String, Options),
    coded: Coded,
    /// The rows of a subsample.
    size: usize,
    /// On one larger sample. It scores the draws of all subsamples alike, and gives the best graph.
    reference: Model,
    reference_observed: Option<Evidence>,
    cache_bytes: AtomicUsize,
}

impl Subsampler {
    /// By the score of this name, on a table whose rows count for `worth` independent ones.
    pub fn new(
        table: Arc<Table>,
        score: (String, Options),
        assumptions: Assumptions,
        worth: f64,
        stop: &Stop,
    ) -> Result<Self> {
        let size = (TUNING.subsample_share * worth).min(TUNING.subsample_root * worth.sqrt());
        let (size, rng) = ((size as usize).max(1), &mut Generator::seed_from_u64(0));
        let coded = Coded::new(&table, size, stop)?;
        let rows = rows_worth(&table, (worth as usize).clamp(size, 2 * size), rng);
        let evidence = evidence(&table, &score, &coded, &rows, rng, stop)?;
        let (reference, cache_bytes) =
            (Model::new(evidence.into(), assumptions)?, CACHE_BYTES.into());
        let made =
            Self { table, score, coded, size, reference, reference_observed: None, cache_bytes };
        Ok(Self { reference_observed: made.observed(&rows, rng, stop)?, ..made })
    }

    /// The rows of a subsample.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether the flexible score counts the cells of this table.
    pub fn by_counts(&self) -> bool {
        self.reference.evidence.score_as::<Discrete>().is_some()
    }

    /// Bounds the caches of each thread from now on.
    pub fn limit_caches(&self, bytes: usize) {
        self.cache_bytes.store(bytes, Ordering::Relaxed);
    }

    fn workspace(&self) -> Workspace {
        Workspace::new(&self.reference, self.cache_bytes.load(Ordering::Relaxed))
    }

    /// A run of one stream from each start. Its first search is cut short after `patience` seconds.
    pub fn start(
        &self,
        starts: Vec<Start>,
        goals: Goals,
        patience: f64,
        stop: &Stop,
    ) -> Result<(SubsampleRound, Vec<Stream>)> {
        let first = starts.first().ok_or(Error::Argument("a run needs a chain".into()))?;
        let (mut rng, limit) = (first.generator.clone(), stop.or_after(patience));
        rng.jump();
        let (model, room) = (&self.reference, &mut self.workspace());
        let mut search = Search::new(model, room, &mut rng, &limit);
        let cooling = Cooling { sweeps: TUNING.later_sweeps, ..TUNING.cooling };
        let searched = search.reorder(1.0).and_then(|()| search.anneal(cooling));
        searched.and_then(|()| search.polish()).or_else(|_| stop.check())?;
        for _ in (0..TUNING.restarts_with_lags).take_while(|_| model.n_children < model.p) {
            let best = search.graph.clone();
            let searched =
                search.reorder(0.5).and_then(|()| search.anneal(TUNING.subsample_cooling));
            improve(&mut search.climber, &mut search.graph, &best);
            searched.and_then(|()| search.polish()).or_else(|_| stop.check())?;
        }

        // Parents that act only together are too dear to look for in every subsample.
        let (single, cost) = (search.graph.clone(), model.evidence.additions_cost(2.0));
        let affordable = (TUNING.work_of_pairs / cost / model.p as f64) as usize;
        let mut vertices = (0..model.p).filter(|_| self.by_counts()).take(affordable);
        let searched = vertices.try_for_each(|v| search.try_pairs(v));
        searched.and_then(|()| search.polish()).or_else(|_| stop.check())?;
        let joint =
            (0..).zip(search.graph.clone()).filter(|&(v, set)| set != single[usize::from(v)]);
        let round = SubsampleRound::first(search.graph, joint.collect(), goals, starts.len());
        Ok((round, starts.into_iter().map(Stream::new).collect()))
    }

    /// Runs one stream to the end of the round, for about `seconds`, or until it is stopped. Its
    /// first subsample is cut short after `patience` seconds, which does change the result.
    pub fn advance(
        &self,
        round: &SubsampleRound,
        stream: &Stream,
        seconds: f64,
        patience: f64,
        stop: &Stop,
    ) -> Result<Stream> {
        let (mut stream, pause) = (stream.clone(), stop.or_after(seconds));
        while !round.is_over_for(&stream) {
            let mut rng = stream.rng.clone();
            let limit = stop.or_after(if stream.has_draws() { f64::INFINITY } else { patience });
            match self.subsample(round, &mut rng, [stop, &limit]) {
                Ok(mut subsample) => {
                    subsample.work +=
                        (self.size * self.reference.p * (40 + self.reference.p / 8)) as f64;
                    // One that was cut short only stands in until there is a whole one.
                    if let [first] = &stream.subsamples[..]
                        && first.graphs.len() < subsample.graphs.len()
                    {
                        stream.subsamples.clear();
                    }
                    stream.subsamples.push(subsample.into());
                    stream.rng = rng;
                }
                Err(Error::Stopped) => break,
                Err(error) => return Err(error),
            }
            if pause.is_raised() {
                break;
            }
        }
        Ok(stream)
    }

    fn subsample(
        &self,
        round: &SubsampleRound,
        rng: &mut Generator,
        stops @ [stop, _]: [&Stop; 2],
    ) -> Result<Subsample> {
        let rows = rows_worth(&self.table, self.size, rng);
        let evidence = evidence(&self.table, &self.score, &self.coded, &rows, rng, stop)?;
        let model = Model::new(evidence.into(), self.reference.assumptions.clone())?;
        let (count, cache_bytes) = (round.draws_each(), self.cache_bytes.load(Ordering::Relaxed));
        if model.assumptions.hidden.is_none() {
            return draw(&model, count, round, cache_bytes, rng, stops);
        }
        let start = draw(&model, 1, round, cache_bytes, rng, stops)?;
        let observed = self.observed(&rows, rng, stop)?;
        hidden::draw(&model, observed.as_ref(), &start, count, cache_bytes, rng, stops)
    }

    /// The evidence of those rows in which nothing was set, if a double arrow can join two targets
    /// of different experiments.
    fn observed(&self, rows: &[u32], rng: &mut Generator, stop: &Stop) -> Result<Option<Evidence>> {
        let is_needed = self.reference.assumptions.hidden.is_some() && self.table.n_groups() > 2;
        let rows = rows.iter().copied().filter(|&row| is_needed && self.table.is_observed(row));
        let rows = Some(Vec::from_iter(rows)).filter(|rows| !rows.is_empty());
        rows.map(|it| evidence(&self.table, &self.score, &self.coded, &it, rng, stop)).transpose()
    }

    /// The estimates at any point of a run, once every stream has draws.
    pub fn outcome(&self, round: &SubsampleRound, streams: &[Stream]) -> Result<Option<Outcome>> {
        if !streams.iter().all(Stream::has_draws) {
            return Ok(None);
        }
        let (model, room, stop) = (&self.reference, &mut self.workspace(), &Stop::default());
        if model.assumptions.hidden.is_some() {
            let law = Law::new(model, &mut room.scorer, self.reference_observed.as_ref());
            let outcome = hidden::outcome(law, streams.len(), round.draws(streams))?;
            return Ok(Some(round.estimates(streams, outcome)));
        }
        // The best graph takes over each region in which a subsample's is better.
        let mut best = round.best.clone();
        for subsample in streams.iter().flat_map(|stream| &stream.subsamples) {
            improve(&mut room.climber(model), &mut best, &graph_of(model.p, &subsample.graphs[0]));
        }
        let rng = &mut Generator::seed_from_u64(0);
        let mut search = Search::new(model, room, rng, stop);
        search.graph = best;
        search.polish()?;
        let best = search.graph;
        let height = model.log_weight_by(&mut room.scorer, &best, stop)?;
        let outcome = Outcome::new(model.p, streams.len(), (to_dag(&best), height));
        let mut outcome = round.estimates(streams, outcome);
        for links in round.draws(streams) {
            let log_weight =
                model.log_weight_by(&mut room.scorer, &graph_of(model.p, links), stop)?;
            outcome.push_draw(links.iter().copied(), log_weight);
        }
        Ok(Some(outcome))
    }

    /// Refuses a stored run that could not have come from this table.
    pub fn check(&self, round: &SubsampleRound, streams: &[Stream]) -> Result<()> {
        let misfit = Error::State("they do not fit their model");
        round.fits(&self.reference, streams).then_some(()).ok_or(misfit)
    }
}

/// Rows at random, as many as count for `size`.
fn rows_worth(table: &Table, size: usize, rng: &mut Generator) -> Vec<u32> {
    table.sample_rows((size as f64 / table.worth_of_a_row()) as usize, rng)
}

fn evidence(
    table: &Table,
    (name, options): &(String, Options),
    coded: &Coded,
    rows: &[u32],
    rng: &mut Generator,
    stop: &Stop,
) -> Result<Evidence> {
    match name.as_str() {
        "flexible" => coded.evidence(table, rows, rng, stop),
        _ => Evidence::named(name, &coded.completed(table, rows, rng, stop)?, options, stop),
    }
}

/// Parent sets, each with its child.
type Families = Vec<(Column, Set)>;
