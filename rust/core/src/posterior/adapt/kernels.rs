//! The mixture of moves. Each kernel keeps a share of the work in proportion to the value of the
//! flips that it made, where a flip is worth more the larger its arc's error and the rarer its
//! flips. New blocks are tried where local optima differ, and where draws do.

use rand::RngExt;

use super::plan::Kernel;
use super::{BLOCKS, Mechanism, Needs, Planner, TUNING, Usage};
use crate::posterior::model::Link;
use crate::posterior::moves::independence::MAX_SUPPORTED;
use crate::posterior::search::{Affinities, Block, Candidates, Dispute, MAX_BLOCK, regions};
use crate::score::Column;

/// A block is tried only if the round can pay for this many moves on it.
const LEAST_USES: f64 = 6.0;

type Weighed = Vec<(Vec<Column>, f64)>;

impl Planner<'_, '_> {
    /// For a round in which the cold chains do this much `work`.
    pub(super) fn kernels(
        &mut self,
        work: f64,
        candidates: &[Candidates],
        disputes: &[Dispute],
        draws: &[&[Link]],
        needs: &Needs,
    ) -> Vec<Kernel> {
        let trial = match self.estimates.arcs.iter().any(|arc| arc.spread > TUNING.apart) {
            _ if self.last.kernels.is_empty() => TUNING.first_trial,
            true => TUNING.wide_trial,
            false => TUNING.trial,
        };
        let mut kernels = self.rewarded(work);
        scale(&mut kernels, 1.0 - trial);
        let is_dense = candidates.len() <= MAX_SUPPORTED && self.density() >= TUNING.dense;
        let used = [
            true,
            self.uses(Mechanism::Reversals),
            self.uses(Mechanism::CoveredReversals),
            self.uses(Mechanism::IndependenceProposals) && is_dense,
        ];
        for ((kernel, least), is_used) in kernels.iter_mut().zip(TUNING.least_shares).zip(used) {
            kernel.share = if is_used { kernel.share.max(least) } else { 0.0 };
        }
        if self.uses(Mechanism::Blocks) {
            let affinities = self.affinities(candidates);
            let weighed = |it: &Dispute| (it.block.clone(), (it.gain.min(0.0) / 3.0).exp());
            let between_draws = self.between_draws(work, draws, needs);
            for mut blocks in [disputes.iter().map(weighed).collect(), between_draws] {
                for (block, _) in &mut blocks {
                    let size = block.len() + self.rng.random_range(0..2);
                    affinities.grow(block, size.min(MAX_BLOCK), self.rng);
                }
                add_blocks(&mut kernels, blocks, trial / 2.0, work, candidates);
            }
        }
        scale(&mut kernels, 1.0);
        kernels
    }

    /// The last round's kernels with their new shares and costs, less the blocks that earned nothing.
    fn rewarded(&self, work: f64) -> Vec<Kernel> {
        let p = self.standing.best.len() as f64;
        if self.last.kernels.is_empty() {
            let lookup = 40.0 + 0.05 * self.threads.model.evidence.score.cost(3.0);
            let costs = [50.0 + lookup / 2.0, 300.0 + 6.0 * lookup, 100.0 + 5.0 * p, 200.0 * p];
            return costs.map(|cost| Kernel { block: Vec::new(), share: 0.0, cost }).into();
        }
        let sum = |at: usize| self.reports.iter().map(|report| report.kernels[at]).sum::<Usage>();
        let usages = Vec::from_iter((0..self.last.kernels.len()).map(sum));
        let credit: f64 = usages.iter().map(|it| it.credit).sum();
        let memory = if credit > 0.0 { TUNING.memory } else { 1.0 };
        let reward = |(kernel, it): (&Kernel, &Usage)| Kernel {
            block: kernel.block.clone(),
            share: memory * kernel.share + (1.0 - memory) * it.credit / credit.max(1e-300),
            cost: ((kernel.cost + it.work) / (1.0 + it.moves)).clamp(1.0, 1e14),
        };
        let earns = |it: &Kernel| it.share > 0.1 / (p + 50.0) && it.share * work > it.cost;
        let kernels = self.last.kernels.iter().zip(&usages).map(reward).enumerate();
        kernels.filter(|(at, kernel)| *at < BLOCKS || earns(kernel)).map(|it| it.1).collect()
    }

    fn affinities(&self, candidates: &[Candidates]) -> Affinities {
        let mut affinities = Affinities::of_candidates(candidates);
        for arc in self.estimates.arcs.iter().filter(|arc| arc.chance > 0.03) {
            let strength = 0.4 * arc.adjacent.sqrt() + 2.4 * arc.chance * (1.0 - arc.chance);
            affinities.raise(arc.link.1.into(), arc.link.0.into(), strength as f32);
        }
        affinities
    }

    /// The regions in which pairs of draws differ, weighted by the errors of their arcs.
    fn between_draws(&mut self, work: f64, draws: &[&[Link]], needs: &Needs) -> Weighed {
        let (p, mut blocks) = (self.standing.best.len(), Weighed::new());
        let wanted = ((work / 1e5) as usize).clamp(4, 2 * p + 20);
        let need = |link: &Link| needs.get(link).copied().unwrap_or(0.0);
        for _ in (0..wanted.min(64)).filter(|_| !draws.is_empty()) {
            let [one, other] = [(); 2].map(|()| draws[self.rng.random_range(0..draws.len())]);
            for region in regions(p, one, other) {
                let weight = region.links.iter().map(need).fold(0.0, f64::max);
                let at =
                    |v| region.links.iter().filter(|it| it.0 == v || it.1 == v).map(need).sum();
                if weight > 0.02 {
                    blocks.push((region.core(self.rng.random_range(5..=MAX_BLOCK), at), weight));
                }
            }
        }
        blocks.sort_by(|a, b| b.1.total_cmp(&a.1));
        blocks.truncate(wanted);
        blocks
    }
}

fn scale(kernels: &mut [Kernel], sum: f64) {
    let total: f64 = kernels.iter().map(|kernel| kernel.share).sum();
    kernels.iter_mut().for_each(|kernel| kernel.share = kernel.share / total.max(1e-300) * sum);
}

/// Divides a share of the work among blocks, leaving out those that would hardly be used.
fn add_blocks(
    kernels: &mut Vec<Kernel>,
    mut blocks: Weighed,
    share: f64,
    work: f64,
    candidates: &[Candidates],
) {
    let cost = |block: &[Column]| Block::expected_cost(block, candidates);
    blocks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut left = share * work;
    blocks.retain(|(block, _)| {
        let least = LEAST_USES * cost(block);
        left -= if least <= left { least } else { return false };
        true
    });
    // A large block gets more of the work, but fewer moves.
    let claim = |(block, weight): &(Vec<Column>, f64)| weight * cost(block).sqrt();
    let total: f64 = blocks.iter().map(claim).sum();
    for weighed in blocks {
        let (share, mut block) = (share * claim(&weighed) / total, weighed.0);
        block.sort_unstable();
        match kernels[BLOCKS..].iter_mut().find(|kernel| kernel.block == block) {
            Some(kernel) => kernel.share += share,
            None => kernels.push(Kernel { cost: cost(&block), block, share }),
        }
    }
}
