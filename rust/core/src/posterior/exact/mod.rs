//! The exact method: every arc's probability, and independent draws.

mod layers;
mod sums;
mod wide;

use rand::RngExt;

pub(crate) use self::layers::{Layers, Place, members};
pub(crate) use self::sums::Mask;
use self::sums::Sums;
pub(crate) use self::wide::Wide;
use super::model::{Doubt, EdgeTable, Goals, Model, Outcome, Parents, links, to_dag};
use crate::score::{CACHE_BYTES, Column, Scorer, Set};
use crate::{Error, Generator, Result, Stop};

/// The most columns for the exact method. Its time may triple with each.
pub const MAX_EXACT_COLUMNS: usize = 20;

/// The exact method is preferred while it should take less than this many seconds.
const AFFORDABLE: f64 = 4.0;
/// Draws by class are kept with a chance of 1 / class size. Below this share they are given up.
const LEAST_KEPT: f64 = 1.0 / 2000.0;
/// The most DAGs that are drawn side by side.
const BATCH: usize = 20_000;
/// The most DAGs that are drawn only to make arcs precise.
const MOST_FOR_PRECISION: f64 = 1e6;

impl Model {
    /// Roughly how long the exact method takes.
    pub fn exact_seconds(&self) -> f64 {
        let (p, groups) = (self.p as i32, self.evidence.design.left_out.len() as f64);
        let scoring = groups * 2f64.powi(p) * self.evidence.score.cost(f64::from(p) / 2.0);
        (scoring + 4.0 * 3f64.powi(p)) / 1e9
    }

    /// Whether the exact method is expected to be quick.
    pub fn prefers_exact(&self) -> bool {
        // On five vertices no class is so large that its draws would be given up.
        let most = if self.assumptions.per_class { 5 } else { MAX_EXACT_COLUMNS };
        self.p <= most && (self.p <= 8 || self.exact_seconds() < AFFORDABLE)
    }

    /// Sums over all DAGs, and draws from them. With a prior on classes the arcs are estimated
    /// from the draws.
    pub fn exact(
        &self,
        chains: usize,
        goals: Goals,
        rng: &mut Generator,
        stop: &Stop,
    ) -> Result<Outcome> {
        if self.p > MAX_EXACT_COLUMNS {
            return Err(Error::TooLarge(format!(
                "the exact method takes at most {MAX_EXACT_COLUMNS} columns, not {}",
                self.p
            )));
        }
        let mut scorer = Scorer::new(&self.evidence, CACHE_BYTES);
        let mut layers = Layers::default();
        let best = self.weigh_families(&mut scorer, &mut layers.sums, stop)?;
        // The 3ᵖ terms that are skipped each stand for at most p! orders, and a mantissa of 2ᵖ.
        let orders: f64 = (1..=self.p).map(|k| (k as f64).log2()).sum();
        layers.solve(40.0 + orders + 2.6 * self.p as f64, stop)?;

        let (kept, height) = (chains * goals.draws, self.log_weight_by(&mut scorer, &best, stop)?);
        let mut outcome = Outcome::new(self.p, chains, (to_dag(&best), height));
        let mut wanted = kept;
        if self.assumptions.per_class {
            wanted = kept.max((0.25 / goals.tolerance().powi(2)).min(MOST_FOR_PRECISION) as usize);
        }
        let (mut counts, mut made, mut tried) = (vec![0.0; self.p * self.p], 0, 0usize);
        while made < wanted {
            let batch = ((wanted - made) * (tried + 1).div_ceil(made + 1)).min(BATCH);
            tried += batch;
            for graph in draw(&mut layers, batch, rng, stop)? {
                let divisor = self.log_divisor(&graph, stop)?;
                if made == wanted || rng.random::<f64>() >= (-divisor).exp() {
                    continue;
                }
                made += 1;
                for (v, u) in links(&graph) {
                    counts[usize::from(u) * self.p + usize::from(v)] += 1.0 / wanted as f64;
                }
                if made <= kept {
                    let scores =
                        graph.iter().enumerate().map(|(v, set)| self.score(&mut scorer, v, set));
                    outcome.push_draw(links(&graph), scores.sum::<f64>() - divisor);
                }
            }
            if ((made + 10) as f64) < LEAST_KEPT * tried as f64 {
                return Err(Error::TooLarge(
                    "the likely classes are too large for exact draws with a prior on classes"
                        .into(),
                ));
            }
        }
        let (arcs, draws) = match self.assumptions.per_class {
            true => (counts, wanted as f64),
            false => (arc_probabilities(&mut layers, stop)?, f64::INFINITY),
        };
        outcome.adjacent = EdgeTable::of_independent_draws(both_ways(self.p, &arcs), draws);
        outcome.arcs = EdgeTable::of_independent_draws(arcs, draws);
        if outcome.arcs.errors.iter().any(|&error| error > 1.001 * goals.tolerance()) {
            outcome.doubts.push(Doubt { kind: "imprecise", columns: Vec::new() });
        }
        Ok(outcome)
    }

    /// Fills `sums` with every allowed family, and returns the best-scoring DAG.
    fn weigh_families(&self, scorer: &mut Scorer, sums: &mut Sums, stop: &Stop) -> Result<Parents> {
        let (p, design) = (self.p, &self.evidence.design);
        sums.reset(p);
        let mut best = vec![Vec::new(); p];
        for group in (0..design.left_out.len()).filter(|group| design.group_of.contains(group)) {
            let phi = self.phi_of_every_set(scorer, group, stop)?;
            for v in (0..p).filter(|&v| design.group_of[v] == group) {
                stop.check()?;
                let allowed = (0..p).filter(|&u| self.allows(u, v)).fold(0, |set, u| set | 1 << u);
                let required = self.required[v].iter().fold(0, |set, u| set | 1 << u);
                best[v] = vec![f64::NEG_INFINITY; 1 << p];
                for set in
                    (0..1usize << p).filter(|set| set & !allowed == 0 && required & !set == 0)
                {
                    let k = set.count_ones() as usize;
                    if k <= self.max_parents {
                        let score = phi[set | 1 << v] - phi[set] + self.log_prior(k);
                        best[v][set] = if v < self.n_children { score } else { 0.0 };
                        sums.add(v, set, Wide::exp(best[v][set]));
                    }
                }
            }
        }
        sums.accumulate();
        sums.normalise();
        best_dag(best, stop)
    }

    fn phi_of_every_set(&self, scorer: &mut Scorer, group: usize, stop: &Stop) -> Result<Vec<f64>> {
        let (mut phi, mut columns) = (vec![0.0; 1 << self.p], Vec::new());
        for set in (0..phi.len()).filter(|set| set.count_ones() as usize <= self.max_parents + 1) {
            stop.check()?;
            columns.clear();
            columns.extend(members(set).map(|v| v as Column));
            let less = columns.last().map_or(0.0, |last| phi[set ^ 1 << last]);
            phi[set] = scorer.phi(&self.evidence, group, &columns, less);
        }
        Ok(phi)
    }
}

/// The DAG of highest score, given each vertex's score with each set (Silander and Myllymäki, 2006).
fn best_dag(mut scores: Vec<Vec<f64>>, stop: &Stop) -> Result<Parents> {
    let p = scores.len();
    for table in &mut scores {
        stop.check()?;
        for bit in 0..p {
            for (without, with) in
                table.chunks_exact_mut(2 << bit).map(|c| c.split_at_mut(1 << bit))
            {
                with.iter_mut().zip(without).for_each(|(with, without)| *with = with.max(*without));
            }
        }
    }
    let mut best = vec![(0.0, 0); 1 << p];
    for set in 1..best.len() {
        let ending_in = |v: usize| (best[set ^ 1 << v].0 + scores[v][set ^ 1 << v], v);
        best[set] =
            members(set).map(ending_in).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    }
    let (mut graph, mut set) = (vec![Set::EMPTY; p], best.len() - 1);
    while set != 0 {
        let v = best[set].1;
        set ^= 1 << v;
        let drop_idle = |kept: Mask, u: usize| {
            if scores[v][kept ^ 1 << u] == scores[v][set] { kept ^ 1 << u } else { kept }
        };
        graph[v] = members(members(set).fold(set, drop_idle)).collect();
    }
    Ok(graph)
}

fn arc_probabilities(layers: &mut Layers, stop: &Stop) -> Result<Vec<f64>> {
    let p = layers.sums.k;
    let mut arcs = vec![0.0; p * p];
    layers.non_descendants(stop, |sums, v, before, chance| {
        let whole = sums.get(v, before);
        for u in members(before) {
            arcs[u * p + v] += chance * (1.0 - sums.get(v, before ^ 1 << u).share_of(whole));
        }
    })?;
    Ok(arcs)
}

fn both_ways(p: usize, arcs: &[f64]) -> Vec<f64> {
    (0..p * p).map(|at| arcs[at] + arcs[at % p * p + at / p]).collect()
}

/// Up to `count` independent DAGs.
fn draw(
    layers: &mut Layers,
    count: usize,
    rng: &mut Generator,
    stop: &Stop,
) -> Result<Vec<Parents>> {
    let mut graphs = Vec::new();
    for places in layers.draw_many(count, rng, stop)?.chunks_exact(layers.sums.k) {
        stop.check()?;
        let sets =
            places.iter().enumerate().map(|(v, &place)| draw_parents(&layers.sums, v, place, rng));
        graphs.extend(sets.collect::<Option<Parents>>());
    }
    Ok(graphs)
}

/// Parents among `placed`, of which one is in the `last` layer. Each vertex is taken or left in
/// turn, by the weight of the sets that hold all those taken so far.
fn draw_parents(
    sums: &Sums,
    v: usize,
    Place { placed, last }: Place,
    rng: &mut Generator,
) -> Option<Set> {
    let whole = sums.get(v, placed);
    let holding = |taken: Mask, within: Mask| {
        let (mut sum, mut left_out) = (sums.get(v, within).share_of(whole), taken);
        while left_out != 0 {
            let share = sums.get(v, within ^ left_out).share_of(whole);
            sum += if left_out.count_ones().is_multiple_of(2) { share } else { -share };
            left_out = (left_out - 1) & taken;
        }
        sum
    };
    let stale = if last == 0 { 0.0 } else { holding(0, placed ^ last) };
    let (mut taken, mut within, mut weight) = (0, placed, 1.0 - stale);
    for u in members(last).chain(members(placed ^ last)) {
        let without = holding(taken, within ^ 1 << u) - if taken == 0 { stale } else { 0.0 };
        if rng.random::<f64>() * weight < without {
            (within, weight) = (within ^ 1 << u, without);
        } else {
            (taken, weight) = (taken | 1 << u, weight - without);
        }
        if weight <= 0.0 {
            return None;
        }
    }
    Some(members(taken).collect())
}
