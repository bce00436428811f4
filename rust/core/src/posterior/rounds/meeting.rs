//! Between two rounds: the chains pool what they have found, the run is judged, and the next round
//! is planned.

use std::sync::Arc;

use super::crew::Crew;
use super::estimates::Estimates;
use super::plan::SEARCHES;
use super::rivals::{self, Rift};
use super::schedule::cold_share;
use super::tuning::Tuner;
use super::{Round, Walker};
use crate::posterior::parents::{self, Link, Region};
use crate::posterior::scout::{Climber, Rover};
use crate::score::Column;

/// A region where a scout gains this much is news, if the chains were this sure of one of its arcs.
const NEWS: f64 = 3.0;
const SURE: f64 = 0.97;
/// A champion that gains this much has reached a new summit.
const RISE: f64 = 0.5;
/// The work that searches may take before a run is trusted, if each cost as much as the first.
const SEARCHING: f64 = 5e9;
/// A chain is hopelessly behind in a region where the champion gains this much, and more for each
/// vertex, since a wide mode makes up for a low peak.
const HOPELESS: (f64, f64) = (10.0, 0.7);

impl Round {
    /// The next round, for which the walkers are made ready.
    pub(super) fn next(&self, crew: &mut Crew<'_>, walkers: &mut [Walker]) -> Self {
        let mut next = Self { number: self.number + 1, ..self.clone() };
        next.spent += walkers.iter().map(|walker| walker.work).sum::<f64>();
        next.searches = [self.searches[1], walkers.iter().map(|walker| walker.searches).sum()];
        if self.number == 0 {
            let affordable = SEARCHING * walkers.len() as f64 / next.spent;
            next.searches_due = (affordable as usize).clamp(SEARCHES.0, SEARCHES.1);
        }
        let estimates = next.settled_estimates(crew, walkers);
        let climber = &mut crew.climber();
        let (rifts, renewed) = next.crown(climber, walkers, &estimates);
        let stragglers = climber.model.uses("rescue")
            && self.plan.ladder.is_cold()
            && next.rescue(climber, walkers, &renewed);
        if !renewed.is_empty() {
            next.last_gain = next.number;
        }
        let height = climber.total(&next.champion);
        if self.number == 0 || height > self.summit.0 + RISE {
            next.summit = (height, next.spent);
        }
        if self.number > 0 {
            next.largest_error = estimates.largest_error();
        }
        next.is_precise = next.goals.precision > 0.0 && next.doubts(walkers, &estimates).is_empty();

        let model = crew.model;
        let ladder = if model.uses("tempering") {
            next.ladder(walkers, &estimates, model.uses("rovers"))
        } else {
            Default::default()
        };
        let is_new_start = stragglers || ladder.is_cold() != self.plan.ladder.is_cold();
        let work = next.length(walkers.len(), is_new_start);

        let mut plan = Tuner {
            crew,
            rng: &mut next.rng,
            last: &self.plan,
            walkers,
            estimates: &estimates,
            champion: &next.champion,
            work: work * cold_share(&ladder) * walkers.len() as f64,
        }
        .plan(&rifts);
        (plan.ladder, plan.roams) =
            (ladder, self.plan.roams || model.uses("rovers") && next.suits_rovers());
        next.first_round =
            if is_new_start { next.number } else { next.first_kept(&walkers[0], work) };
        next.schedule(&mut plan, walkers, work);
        let rovers = walkers.iter_mut().filter_map(|walker| walker.rover.as_mut());
        Rover::pool(&mut Vec::from_iter(rovers.map(Arc::make_mut)));
        for walker in walkers {
            let rungs = plan.ladder.0.iter().map(|&beta| self.plan.ladder.nearest(beta));
            walker.graphs = rungs.map(|rung| walker.graphs[rung].clone()).collect();
            walker.begin_round(&plan);
        }
        Self { plan: Arc::new(plan), ..next }
    }

    /// The estimates, from the last round alone if the earlier ones turn out to be warm-up.
    fn settled_estimates(&mut self, crew: &mut Crew<'_>, walkers: &mut [Walker]) -> Estimates {
        let last = self.number - 1;
        let part = |is_late: bool| {
            let mut part = walkers.to_vec();
            part.iter_mut()
                .for_each(|walker| walker.history.retain(|batch| (batch.round == last) == is_late));
            part
        };
        let (early, late) = (part(false), part(true));
        if walkers.len() == 1 || early[0].history.is_empty() {
            return Estimates::of(walkers);
        }
        let mut estimates = crew.map(&[&*walkers, &late, &early], |_, part| Estimates::of(part));
        if estimates[1].has_left(&estimates[2]) {
            walkers.clone_from_slice(&late);
            self.first_round = last;
            return estimates.swap_remove(1);
        }
        estimates.swap_remove(0)
    }

    /// Takes the better regions of all peaks into the champion, notes the news among them, and
    /// returns the rifts between the peaks, and the vertices where the champion has clearly gained.
    fn crown(
        &mut self,
        climber: &mut Climber<'_>,
        walkers: &[Walker],
        estimates: &Estimates,
    ) -> (Vec<Rift>, Vec<Column>) {
        let findings =
            Vec::from_iter(walkers.iter().filter_map(|walker| walker.findings.as_deref()));
        let mut renewed = Vec::new();
        if self.champion.is_empty() {
            self.champion = findings[0].peak.clone();
            renewed.extend(0..self.champion.len() as Column);
        }
        for found in &findings {
            let gains = rivals::improve(climber, &mut self.champion, &found.peak);
            renewed.extend(
                gains.into_iter().filter(|found| found.1 > NEWS).flat_map(|found| found.0.vertices),
            );
        }
        let chances = estimates.chances();
        self.news.clear();
        for found in &findings {
            for (region, gain) in rivals::improve(climber, &mut self.champion, &found.best) {
                let is_unexpected = |&(v, u): &Link| {
                    let has = f64::from(u8::from(found.best[usize::from(v)].has(u.into())));
                    (has - chances.get(&(v, u)).unwrap_or(&0.0)).abs() > SURE
                };
                if gain > NEWS {
                    if region.links.iter().any(is_unexpected) {
                        self.news.extend(&region.vertices);
                    }
                    renewed.extend(region.vertices);
                }
            }
        }
        let mut rifts =
            Vec::from_iter(findings.iter().flat_map(|found| found.rifts.iter().cloned()));
        for (at, found) in findings.iter().enumerate() {
            rivals::note_rifts(climber, &found.peak, &self.champion, &mut rifts);
            rivals::note_rifts(
                climber,
                &found.peak,
                &findings[(at + 1) % findings.len()].peak,
                &mut rifts,
            );
        }
        (rifts, renewed)
    }

    /// Moves a chain to the champion in each `renewed` region where it is hopelessly behind, and
    /// tells whether there was one. Smaller gaps are left for the chain to cross, as a test of it.
    /// A chain that has once been at the champion may have had good reason to leave.
    fn rescue(
        &mut self,
        climber: &mut Climber<'_>,
        walkers: &mut [Walker],
        renewed: &[Column],
    ) -> bool {
        let mut any = false;
        for walker in walkers {
            let Some(mut graph) = walker.findings.as_ref().map(|found| found.peak.clone()) else {
                continue;
            };

            let is_hopeless = |(region, gain): &(Region, f64)| {
                *gain > HOPELESS.0 + HOPELESS.1 * region.vertices.len() as f64
                    && region.vertices.iter().any(|v| renewed.contains(v))
            };
            let regions = rivals::compare(climber, &graph, &self.champion);
            let hopeless = Vec::from_iter(
                regions.into_iter().filter(is_hopeless).flat_map(|found| found.0.vertices),
            );
            if !hopeless.is_empty() {
                if !parents::graft(&mut graph, &self.champion, &hopeless) {
                    graph = self.champion.clone();
                }
                walker.graphs.fill(graph);
                self.news.extend(hopeless);
                any = true;
            }
        }
        self.news.sort_unstable();
        self.news.dedup();
        any
    }
}
