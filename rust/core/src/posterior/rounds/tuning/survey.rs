//! Makes the atlas for leaps from the graphs that have been seen.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Tuner;
use crate::Generator;
use crate::posterior::layers::members;
use crate::posterior::menu::Menu;
use crate::posterior::moves::leap::{Atlas, MAX_ATLAS, Words, to_set};
use crate::posterior::moves::word;
use crate::posterior::parents::{self, Link};
use crate::posterior::rounds::crew::Crew;
use crate::posterior::rounds::estimates;
use crate::posterior::scout::Climber;

/// Roughly the nanoseconds that each beginning costs, when routes are made.
const BEGINNING_COST: f64 = 2000.0;
const MOST_BEGINNINGS: usize = 150_000;
/// Sets with one parent more or less than a common one are listed if they score within this of it.
const NEIGHBOURLY: f64 = 4.5;
/// The most sets of a vertex whose neighbours are listed.
const MOST_EXPANDED: usize = 1000;

fn words(links: impl Iterator<Item = Link>) -> Words {
    let mut words = [0; MAX_ATLAS];
    links.for_each(|(v, u)| words[usize::from(v)] |= 1 << u);
    words
}

impl Tuner<'_, '_> {
    /// From the best peaks, the rovers' trails, the chains' draws, and draws from the last atlas,
    /// which so lives on.
    pub(super) fn atlas(&mut self, menus: &[Menu], share: f64) -> Atlas {
        if share == 0.0 {
            return Atlas::default();
        }
        let work = (0.3 * self.work).min(2e9);
        let count = estimates::draw_count(
            self.walkers,
            (work / 1000.0 / (menus.len() * self.walkers.len()) as f64) as usize + 1,
        );
        let draws = self.walkers.iter().flat_map(|walker| estimates::draws(walker, count));
        let mut graphs = Vec::from_iter(draws.map(|draw| words(draw.0.iter().copied())));
        let routes = &self.last.tables().routes;
        for _ in (0..graphs.len() / 2).filter(|_| !routes.is_empty()) {
            graphs.push(routes.draw(&self.last.atlas, self.rng));
        }
        for rover in self.walkers.iter().filter_map(|walker| walker.rover.as_ref()) {
            graphs.extend(rover.graphs(count.max(100)));
        }
        graphs.shuffle(self.rng);
        let findings = self.walkers.iter().filter_map(|walker| walker.findings.as_deref());
        let mut peaks = Vec::from_iter(findings.flat_map(|found| &found.peaks));
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        let best = [self.champion; 4]
            .into_iter()
            .chain(peaks.iter().take(4 + graphs.len() / 8).flat_map(|peak| [&peak.1[..]; 2]));
        graphs.splice(..0, best.map(|graph| words(parents::links(graph))));
        survey(self.crew, &graphs, menus, work, self.rng)
    }
}

/// An atlas that takes about `work` to make and to turn into routes. The first of the graphs
/// count most.
fn survey(
    crew: &mut Crew<'_>,
    graphs: &[Words],
    menus: &[Menu],
    work: f64,
    rng: &mut Generator,
) -> Atlas {
    let (p, model) = (menus.len(), crew.model);
    let most = ((0.6 * work / BEGINNING_COST) as usize).clamp(4 * p, MOST_BEGINNINGS);
    let mut beginnings = FxHashSet::from_iter([0, (1 << p) - 1]);
    for graph in graphs.iter().cycle().take((8 * graphs.len()).min(most)) {
        if beginnings.len() < most {
            add_order(&graph[..p], &mut beginnings, rng);
        }
    }
    let mut beginnings = Vec::from_iter(beginnings);
    beginnings.sort_unstable();
    let searches =
        ((0.2 * work / p as f64 / model.evidence.additions_cost(6.0)) as usize).min(MOST_EXPANDED);
    let families = crew.map(&Vec::from_iter(0..p), |worker, &v| {
        families(&mut worker.climber(model), v, graphs, &menus[v], searches)
    });
    Atlas { beginnings, families }
}

/// Adds the beginnings of a random order of the graph.
fn add_order(graph: &[u64], beginnings: &mut FxHashSet<u64>, rng: &mut Generator) {
    let (mut placed, all) = (0, (1usize << graph.len()) - 1);
    for _ in 0..graph.len() {
        let ready = members(all ^ placed as usize)
            .fold(0, |set, v| set | usize::from(graph[v] & !placed == 0) << v);
        let chosen = rng.random_range(0..ready.count_ones().max(1));
        placed |= members(ready).nth(chosen as usize).map_or(0, |v| 1 << v);
        beginnings.insert(placed);
    }
}

/// The sets that v has in the graphs and on its menu, and the neighbours of the commonest.
fn families(
    climber: &mut Climber<'_>,
    v: usize,
    graphs: &[Words],
    menu: &Menu,
    searches: usize,
) -> Vec<(u64, f64)> {
    let model = climber.model;
    let mut seen = Vec::from_iter(graphs.iter().map(|graph| graph[v]));
    seen.sort_unstable();
    let mut seen = Vec::from_iter(seen.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())));
    seen.retain(|&(word, _)| {
        word.count_ones() as usize <= model.max_parents && model.admits(v, &to_set(word))
    });
    seen.sort_by_key(|&(_, count)| std::cmp::Reverse(count));

    let listed = menu.entries().iter().map(|entry| (word(&entry.set), entry.score));
    let mut scores: FxHashMap<u64, f64> = listed.collect();
    for (rank, &(word, _)) in seen.iter().enumerate() {
        let family = climber.family(v, to_set(word));
        scores.insert(word, family.score);
        if rank < searches {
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
