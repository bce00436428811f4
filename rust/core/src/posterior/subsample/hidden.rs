//! Subsamples with hidden causes. Each draws a DAG, and a chain on ancestral graphs goes on from it.

use rand::SeedableRng;

use super::draw::Subsample;
use crate::posterior::adapt::TUNING;
use crate::posterior::ancestral::{AncestralChain, Law, MixedGraph, Sites};
use crate::posterior::model::{DoubleArrows, EdgeTable, Link, Model, Outcome, edge, links, to_dag};
use crate::score::Scorer;
use crate::score::flexible::REFUSED;
use crate::{Edge, Error, Evidence, Generator, Result, Stop};

/// The warm-up looks for new sites, and cools, in so many stages.
const STAGES: usize = 10;
const NOT_ALLOWED: Error = Error::State("a drawn graph is not allowed");

/// So many graphs, or as many as are drawn by the `limit`, from the one DAG of `start`.
pub(super) fn draw(
    model: &Model,
    observed: Option<&Evidence>,
    start: &Subsample,
    count: usize,
    cache_bytes: usize,
    rng: &mut Generator,
    [stop, limit]: [&Stop; 2],
) -> Result<Subsample> {
    let (scorer, size) =
        (&mut Scorer::new(&model.evidence, cache_bytes), model.p + start.graphs[0].len());
    let graph = MixedGraph::of(model.p, &start.graphs[0]).ok_or(NOT_ALLOWED)?;
    let mut chain =
        AncestralChain::new(graph, Law::new(model, scorer, observed)).ok_or(NOT_ALLOWED)?;
    for stage in (0..STAGES).take_while(|_| !limit.is_raised()) {
        let beta = TUNING.ancestral_hottest.powf(1.0 - stage as f64 / (STAGES - 1) as f64);
        chain.run(&Sites::of(&chain.graph), TUNING.ancestral_warm_up * size / STAGES, beta, rng);
    }
    let (sites, mut graphs) = (Sites::of(&chain.graph), Vec::new());
    while graphs.len() < count && (graphs.is_empty() || !limit.is_raised()) {
        chain.run(&sites, (TUNING.ancestral_moves * size).div_ceil(count), 1.0, rng);
        graphs.push(chain.graph.links());
    }
    stop.check().map(|()| Subsample::new(graphs, start.work + scorer.meter.take()))
}

/// The draws with their weights under this law, and the best graph that a climb from them finds.
pub(super) fn outcome<'a>(
    mut law: Law<'_>,
    chains: usize,
    draws: impl Iterator<Item = &'a [Link]>,
) -> Result<Outcome> {
    let (p, required) = (law.model.p, Vec::from_iter(links(&law.model.required)));
    let mut best = (MixedGraph::of(p, &required).ok_or(NOT_ALLOWED)?, f64::NEG_INFINITY);
    let mut outcome = Outcome::new(p, chains, (to_dag(&best.0.parents), 0.0));
    let (mut sizes, mut pairs) = (Vec::new(), Vec::new());
    for draw in draws {
        let graph = MixedGraph::of(p, draw).ok_or(NOT_ALLOWED)?;
        let (weight, before) = (law.of_graph(&graph), pairs.len());
        // Other rows can have too many cells for a head that the subsample allowed.
        outcome.push_draw(links(&graph.parents), weight.unwrap_or(REFUSED));
        pairs.extend(double_arrows(&graph));
        sizes.push((pairs.len() - before) as u32);
        if let Some(weight) = weight.filter(|&weight| weight > best.1) {
            best = (graph, weight);
        }
    }
    let mut chain = AncestralChain::new(best.0, law).ok_or(NOT_ALLOWED)?;
    let (sites, rng) = (Sites::of(&chain.graph), &mut Generator::seed_from_u64(0));
    chain.run(&sites, 8 * TUNING.ancestral_warm_up * p, f64::INFINITY, rng);
    let best = double_arrows(&chain.graph).collect();
    Ok(Outcome {
        best: to_dag(&chain.graph.parents),
        best_log_weight: chain.log_weight(),
        hidden: Some(DoubleArrows { chances: EdgeTable::zeros(p), sizes, pairs, best }),
        ..outcome
    })
}

fn double_arrows(graph: &MixedGraph) -> impl Iterator<Item = Edge> {
    links(&graph.spouses).filter(|(v, u)| u < v).map(edge)
}
