//! Draws from the posterior of one subsample: exactly on few columns, and otherwise by a search
//! from a random start and a short chain.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::round::SubsampleRound;
use crate::posterior::adapt::TUNING;
use crate::posterior::model::{Goals, Link, Model, links};
use crate::posterior::moves::{Mover, Paths, Proposals, Replica, Scratch, Weighted};
use crate::posterior::search::{Candidates, FOUND, Search, Workspace, improve};
use crate::score::{Column, Set};
use crate::{Generator, Result, Stop};

/// The graphs that one subsample gave.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Subsample {
    /// The edges of each, in rising order. A double arrow is both of its arcs.
    pub graphs: Vec<Vec<Link>>,
    /// Roughly the nanoseconds that they took.
    pub work: f64,
    #[serde(skip)]
    shares: OnceLock<FxHashMap<Link, [f64; 3]>>,
}

impl Subsample {
    pub fn new(graphs: Vec<Vec<Link>>, work: f64) -> Self {
        let subsample = Self { graphs, work, shares: OnceLock::new() };
        // On the thread that drew them, and not between rounds.
        subsample.shares();
        subsample
    }

    /// For each pair as (higher, lower): the shares of the graphs with the arc to each of the two,
    /// and with a double arrow.
    pub fn shares(&self) -> &FxHashMap<Link, [f64; 3]> {
        self.shares.get_or_init(|| {
            // Each pair remembers the last graph that joined it.
            let mut counts = FxHashMap::<Link, ([f64; 3], usize)>::default();
            for (number, graph) in (1..).zip(&self.graphs) {
                for &(v, u) in graph {
                    let (counts, last) = counts.entry((v.max(u), v.min(u))).or_default();
                    if std::mem::replace(last, number) == number {
                        (counts[1], counts[2]) = (counts[1] - 1.0, counts[2] + 1.0);
                    } else {
                        counts[usize::from(v < u)] += 1.0;
                    }
                }
            }
            let share = |count: f64| count / self.graphs.len() as f64;
            counts.into_iter().map(|(pair, (counts, _))| (pair, counts.map(share))).collect()
        })
    }
}

/// So many graphs. The round's joint parents are offered to the search, which ends early at `limit`.
pub(super) fn draw(
    model: &Model,
    count: usize,
    round: &SubsampleRound,
    cache_bytes: usize,
    rng: &mut Generator,
    [stop, limit]: [&Stop; 2],
) -> Result<Subsample> {
    if model.exact_seconds() < TUNING.exact_subsample && !model.assumptions.per_class {
        let found =
            model.exact(1, Goals { draws: count, precision: 1.0, is_limited: true }, rng, stop)?;
        let mut links = found.edges.iter().map(|(u, v)| (v.0 as Column, u.0 as Column));
        let graphs = found.sizes.iter().map(|&size| links.by_ref().take(size as usize).collect());
        return Ok(Subsample::new(
            graphs.collect(),
            1e9 * model.exact_seconds() + (300 * count * model.p) as f64,
        ));
    }
    let room = &mut Workspace::new(model, cache_bytes);
    let mut search = Search::new(model, room, rng, limit);
    for &(v, set) in &round.joint {
        let score = search.climber.family(v.into(), set).score;
        search.candidates[usize::from(v)].offer(&set, score, 0.9 * FOUND, 1.0);
    }
    let searched = search.reorder(1.0).and_then(|()| search.anneal(TUNING.subsample_cooling));
    // A column and its lags make many local optima, so the first search's graph competes.
    if model.n_children < model.p {
        improve(&mut search.climber, &mut search.graph, &round.best);
    }
    searched.and_then(|()| search.polish()).or_else(|_| stop.check())?;

    let (p, Search { graph, candidates, .. }) = (model.p, search);
    let parents = likely_parents(&graph, &candidates);
    let tickets = Vec::from_iter(parents.iter().flat_map(|it| it.counts(p)));
    let mut pairs = Vec::from_iter(links(&graph).map(|(v, u)| (u.min(v), u.max(v))));
    pairs.retain(|&(u, v)| model.may_reverse_freely(u.into(), v.into()));
    let (paths, replica) = (Paths::new(p, &pairs), &mut Replica::new(model, room, graph));
    let (proposals, scratch) = (Proposals::new(model, &parents, &tickets), &mut Scratch::default());
    let mut mover = Mover {
        model,
        proposals,
        beta: 1.0,
        regresses: true,
        replica,
        room,
        scratch,
        rng,
        tallies: None,
    };
    let mut graphs = Vec::new();
    for sweep in 0..TUNING.subsample_warm_up + count {
        stop.check()?;
        (0..TUNING.subsample_edge_moves * model.n_children).for_each(|_| mover.edge());
        (0..model.n_children.div_ceil(2)).for_each(|_| mover.reverse());
        if !pairs.is_empty() {
            mover.reverse_paths(&paths, 2 * pairs.len());
        }
        graphs.extend(
            (sweep >= TUNING.subsample_warm_up).then(|| links(&mover.replica.graph).collect()),
        );
        if !graphs.is_empty() && limit.is_raised() {
            break;
        }
    }
    stop.check().map(|()| Subsample::new(graphs, room.scorer.meter.take()))
}

/// A new parent is proposed as often as candidate sets have it, and less often the other way round.
fn likely_parents(graph: &[Set], candidates: &[Candidates]) -> Vec<Weighted> {
    let p = graph.len();
    let mut weights = Vec::from_iter((0..p).map(|v| vec![((v + 1) % p, 1e-9)]));
    for (v, list) in candidates.iter().enumerate() {
        for (entry, u) in list.entries().iter().flat_map(|it| it.set.iter().map(move |u| (it, u))) {
            let chance = match graph[v].has(u) {
                true => 0.1 / list.entries().len() as f64,
                false => f64::from(entry.chance) + 0.003,
            };
            weights[v].push((u, chance));
            weights[u].push((v, chance / 4.0));
        }
    }
    weights.into_iter().map(|it| Weighted::new(it.into_iter(), 128)).collect()
}
