//! Plans a round from what the last ones showed: work goes where the errors are.

mod arms;
mod audits;
mod blocks;
mod jumps;
mod survey;

use rustc_hash::FxHashMap;

use super::Walker;
use super::crew::Crew;
use super::estimates::{self, Estimates};
use super::plan::{LEAPS, Plan};
use super::rivals::Rift;
use crate::Generator;
use crate::posterior::menu::Menu;
use crate::posterior::moves::{Lottery, lottery};
use crate::posterior::parents::{self, Link};
use crate::posterior::scout::{Climber, FOUND};
use crate::score::{Column, Set};

/// A menu keeps at most this many sets, of at least this merit. Merit fades by this much a round.
const LONGEST_MENU: usize = 64;
const LEAST_MERIT: f32 = 0.002;
const FADING: f32 = 0.7;
/// The weight of a settled edge among those to turn, where the most doubtful has about 1.
/// Turning such edges is how the chains come upon modes that have left no error yet.
const SETTLED: f64 = 0.1;
/// The tickets in each vertex's lottery of new parents, and in the focus for each vertex.
const PARENT_TICKETS: usize = 256;
const FOCUS_TICKETS: usize = 8;

/// How much each uncertain arc, and each vertex, adds to the squared errors. The worst arc adds 1.
struct Needs {
    arcs: FxHashMap<Link, f64>,
    vertices: Vec<f64>,
}

fn pair((u, v): Link) -> Link {
    (u.min(v), u.max(v))
}

pub(super) struct Tuner<'a, 'b> {
    pub crew: &'a mut Crew<'b>,
    pub rng: &'a mut Generator,
    pub last: &'a Plan,
    pub walkers: &'a [Walker],
    pub estimates: &'a Estimates,
    pub champion: &'a [Set],
    /// The work of all the cold chains in the coming round.
    pub work: f64,
}

impl Tuner<'_, '_> {
    /// The moves of the next round. Its length and its ladder are still to be set.
    pub fn plan(&mut self, rifts: &[Rift]) -> Plan {
        let p = self.champion.len();
        let count = estimates::draw_count(
            self.walkers,
            (self.work / 3000.0 / p as f64).clamp(8.0, 250.0) as usize,
        );
        let draws = Vec::from_iter(
            self.walkers
                .iter()
                .flat_map(|walker| estimates::draws(walker, count))
                .map(|draw| draw.0),
        );
        let largest = self.estimates.largest_error().max(1e-9);
        let need = |error: f64| (error / largest).powi(2);
        let uncertain = self.estimates.arcs.iter().filter(|arc| arc.error > 0.05 * largest);
        let mut needs = vec![0.0; p];
        for arc in uncertain.clone() {
            [arc.link.0, arc.link.1].iter().for_each(|&v| needs[usize::from(v)] += need(arc.error));
        }
        let menus = self.menus(&draws);
        let arcs = uncertain.clone().map(|arc| (arc.link, need(arc.error))).collect();
        let needs = Needs { arcs, vertices: needs };
        let arms = self.arms(&menus, rifts, &draws, &needs);
        Plan {
            atlas: self.atlas(&menus, arms[LEAPS].share),
            turns: self.turns(&needs.arcs),
            strolls: self.strolls(),
            lotteries: self.lotteries(&menus),
            focus: if self.crew.model.uses("focus") {
                self.focus(&needs.vertices)
            } else {
                Lottery((0..p as Column).collect())
            },
            values: uncertain
                .map(|arc| (arc.link, (need(arc.own_error()) / (arc.flips + 4.0)) as f32))
                .collect(),
            arms,
            menus,
            ..Plan::default()
        }
    }

    /// What the scouts have listed, and the sets that the chains have often had.
    fn menus(&mut self, draws: &[&[Link]]) -> Vec<Menu> {
        let (model, walkers, champion) = (self.crew.model, self.walkers, self.champion);
        self.crew.map(&Vec::from_iter(0..model.p), |worker, &v| {
            menu(&mut worker.climber(model), (v, champion[v]), walkers, draws)
        })
    }

    /// A parent is proposed about as often as it would be accepted.
    fn lotteries(&mut self, menus: &[Menu]) -> Vec<Lottery> {
        let (p, mut climber) = (menus.len(), self.crew.climber());
        let mut weights = vec![Vec::new(); p];
        for arc in &self.estimates.arcs {
            let weight = arc.chance * (1.0 - arc.chance) + 0.01 * arc.adjacent.0;
            weights[usize::from(arc.link.0)].push((usize::from(arc.link.1), weight));
        }
        let lottery = |(v, mut weights): (usize, Vec<(usize, f64)>)| {
            let here = climber.family(v, self.champion[v]);
            let additions = climber.additions(v, &here.set);
            weights.extend(
                additions
                    .iter()
                    .map(|&(score, u)| (u.into(), (score - here.score).exp().min(0.25))),
            );
            weights.extend(menus[v].candidates().iter().map(|&u| (u.into(), 0.003)));
            weights.push(((v + 1) % p, 1e-9));
            Lottery::new(weights.into_iter(), PARENT_TICKETS)
        };
        weights.into_iter().enumerate().map(lottery).collect()
    }

    /// The edges of the chains' present graphs, as rising pairs.
    fn present_pairs(&self) -> impl Iterator<Item = Link> {
        self.walkers.iter().flat_map(|walker| parents::links(&walker.graphs[0])).map(pair)
    }

    /// Every likely edge is turned now and then, and most often if its direction is in doubt.
    fn turns(&self, needs: &FxHashMap<Link, f64>) -> Vec<Link> {
        let present = self.present_pairs().map(|pair| (pair, SETTLED / self.walkers.len() as f64));
        let weight = |arcs: &[estimates::ArcEstimate]| {
            let need = arcs.iter().filter_map(|arc| needs.get(&arc.link)).sum::<f64>();
            (pair(arcs[0].link), arcs[0].adjacent.0 * (need.powf(0.8) + SETTLED))
        };
        let weighted =
            Vec::from_iter(self.estimates.arcs.chunks_exact(2).map(weight).chain(present));
        let tickets = if weighted.is_empty() { 0 } else { 32 * self.champion.len() };
        lottery::tickets(weighted.into_iter(), tickets)
    }

    /// The edges that are undirected in the chains' present classes, or that often point both ways.
    fn strolls(&self) -> Vec<Link> {
        let both_ways = self
            .estimates
            .arcs
            .chunks_exact(2)
            .filter(|arcs| arcs[0].chance.min(arcs[1].chance) > 0.1);
        let mut pairs = Vec::from_iter(both_ways.map(|arcs| pair(arcs[0].link)));
        for walker in self.walkers {
            let class = parents::to_dag(&walker.graphs[0]).to_cpdag();
            pairs.extend(
                class.undirected_edges().map(|(u, v)| pair((u.0 as Column, v.0 as Column))),
            );
        }
        pairs.retain(|&(u, v)| self.crew.model.may_reverse_freely(u.into(), v.into()));
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Each vertex's share moves towards what would even out the errors.
    fn focus(&self, needs: &[f64]) -> Lottery {
        let p = needs.len();
        let before = self.last.focus.counts(p);
        let wanted = Vec::from_iter(
            needs.iter().zip(before).map(|(need, before)| (need * f64::from(before)).sqrt() + 1e-9),
        );
        let mut focus = Lottery::new(wanted.into_iter().enumerate(), (FOCUS_TICKETS - 1) * p);
        focus.0.extend(0..p as Column);
        focus
    }
}

/// The menu of v, whose parents in the champion are `best`.
fn menu(
    climber: &mut Climber<'_>,
    (v, best): (usize, Set),
    walkers: &[Walker],
    draws: &[&[Link]],
) -> Menu {
    let mut found = walkers.iter().filter_map(|walker| walker.findings.as_deref());
    let mut menu = found.next().map(|found| found.menus[v].clone()).unwrap_or_default();
    for entry in found.flat_map(|found| found.menus[v].entries()) {
        menu.offer(&entry.set, entry.score, entry.merit, 1.0);
    }
    menu.scale_merits(FADING);
    let most = climber.model.max_parents;
    for (links, visits) in common_parents(v, draws).into_iter().filter(|it| it.0.len() <= most) {
        let set = Set::from_iter(links.iter().map(|link| link.1.into()));
        let merit = visits as f32 / draws.len() as f32;
        if climber.model.admits(v, &set) {
            menu.offer(&set, climber.family(v, set).score, merit, 1.0);
        }
    }
    menu.offer(&best, climber.family(v, best).score, 0.9 * FOUND, 1.0);
    menu.prune(LEAST_MERIT, LONGEST_MENU);
    menu
}

/// The lists of edges into v that several draws have, in rising order, each with its count.
fn common_parents<'a>(v: usize, draws: &[&'a [Link]]) -> Vec<(&'a [Link], usize)> {
    let mut counts = FxHashMap::<&[Link], usize>::default();
    for links in draws {
        let rest = &links[links.partition_point(|link| usize::from(link.0) < v)..];
        let own = rest.iter().take_while(|link| usize::from(link.0) == v).count();
        *counts.entry(&rest[..own]).or_default() += 1;
    }
    let mut common = Vec::from_iter(counts.into_iter().filter(|it| it.1 >= 2));
    common.sort_unstable();
    common
}
