//! Makes the support of the independence proposal from the graphs that have been seen.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Planner;
use crate::Generator;
use crate::posterior::exact::members;
use crate::posterior::model::{Link, links, word};
use crate::posterior::moves::independence::{MAX_SUPPORTED, Support, Words, to_set};
use crate::posterior::search::{Candidates, Climber};

/// Roughly the nanoseconds that each prefix costs, when the proposal is made.
const PREFIX_COST: f64 = 2000.0;
const MOST_PREFIXES: usize = 150_000;
/// Sets with one parent more or less than a common one are listed if they score within this of it.
const NEIGHBOURLY: f64 = 4.5;
/// The most sets of a vertex whose neighbours are listed.
const MOST_EXPANDED: usize = 1000;

fn words(links: impl Iterator<Item = Link>) -> Words {
    let mut words = [0; MAX_SUPPORTED];
    links.for_each(|(v, u)| words[usize::from(v)] |= 1 << u);
    words
}

impl Planner<'_, '_> {
    /// From the best local optima, the chains' draws, and draws from the last proposal, which so
    /// lives on. It takes a part of the cold chains' `work` to make.
    pub(super) fn support(&mut self, candidates: &[Candidates], share: f64, work: f64) -> Support {
        if share == 0.0 {
            return Support::default();
        }
        let (p, work) = (candidates.len(), (0.3 * work).min(2e9));
        let draws = self.draws((work / 1000.0 / (p * self.reports.len()) as f64) as usize + 1);
        let mut graphs = Vec::from_iter(draws.iter().map(|draw| words(draw.iter().copied())));
        let proposal = &self.last.tables().proposal;
        for _ in (0..graphs.len() / 2).filter(|_| !proposal.is_empty()) {
            graphs.push(proposal.draw(&self.last.support, self.rng));
        }
        graphs.shuffle(self.rng);
        let mut optima = Vec::from_iter(self.findings().into_iter().flat_map(|it| &it.optima));
        optima.sort_by(|a, b| b.0.total_cmp(&a.0));
        let optima = optima.iter().take(4 + graphs.len() / 8).flat_map(|it| [&it.1; 2]);
        let best = [&self.standing.best; 4].into_iter().chain(optima);
        graphs.splice(..0, best.map(|graph| words(links(graph))));

        let most = ((0.6 * work / PREFIX_COST) as usize).clamp(4 * p, MOST_PREFIXES);
        let mut prefixes = FxHashSet::from_iter([0, (1 << p) - 1]);
        for graph in graphs.iter().cycle().take((8 * graphs.len()).min(most)) {
            if prefixes.len() < most {
                add_order(&graph[..p], &mut prefixes, self.rng);
            }
        }
        let mut prefixes = Vec::from_iter(prefixes);
        prefixes.sort_unstable();
        let cost = self.threads.model.evidence.additions_cost(6.0);
        let expanded = ((0.2 * work / p as f64 / cost) as usize).min(MOST_EXPANDED);
        let families =
            self.threads.map(p, |it, v| families(it, v, &graphs, &candidates[v], expanded));
        Support { prefixes, families }
    }
}

/// Adds the prefixes of a random order of the graph.
fn add_order(graph: &[u64], prefixes: &mut FxHashSet<u64>, rng: &mut Generator) {
    let (mut placed, all) = (0, (1usize << graph.len()) - 1);
    for _ in 0..graph.len() {
        let ready = members(all ^ placed as usize)
            .fold(0, |set, v| set | usize::from(graph[v] & !placed == 0) << v);
        let chosen = rng.random_range(0..ready.count_ones().max(1));
        placed |= members(ready).nth(chosen as usize).map_or(0, |v| 1 << v);
        prefixes.insert(placed);
    }
}

/// The sets that v has in the graphs and among its candidates, and the neighbours of the commonest.
fn families(
    climber: &mut Climber<'_>,
    v: usize,
    graphs: &[Words],
    list: &Candidates,
    expanded: usize,
) -> Vec<(u64, f64)> {
    let model = climber.model;
    let mut seen = Vec::from_iter(graphs.iter().map(|graph| graph[v]));
    seen.sort_unstable();
    let mut seen = Vec::from_iter(seen.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())));
    seen.retain(|&(word, _)| {
        word.count_ones() as usize <= model.max_parents && model.admits(v, &to_set(word))
    });
    seen.sort_by_key(|&(_, count)| std::cmp::Reverse(count));

    let listed = list.entries().iter().map(|entry| (word(&entry.set), entry.score));
    let mut scores: FxHashMap<u64, f64> = listed.collect();
    for (rank, &(word, _)) in seen.iter().enumerate() {
        let family = climber.family(v, to_set(word));
        scores.insert(word, family.score);
        if rank < expanded {
            let more = climber.additions(v, &family.set);
            let more = more.iter().map(|&(score, u)| (word | 1 << u, score));
            let less = family.set.iter().filter(|&u| !model.requires(u, v));
            let less =
                less.map(|u| (word ^ 1 << u, climber.family(v, family.set.without(u)).score));
            scores.extend(
                more.chain(less).filter(|near| (near.1 - family.score).abs() < NEIGHBOURLY),
            );
        }
    }
    let mut families = Vec::from_iter(scores);
    families.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    families
}
