//! Compares peaks of the posterior, one region at a time.

use serde::{Deserialize, Serialize};

use crate::posterior::moves::MAX_BLOCK;
use crate::posterior::parents::{self, Parents, Region};
use crate::posterior::scout::Climber;
use crate::score::{Column, Set};

/// A peak this far below another may still hold a share of the posterior.
const WITHIN_REACH: f64 = 8.0;
/// A smaller difference in score is that of two members of a class.
const TIE: f64 = 1e-4;
const MOST_RIFTS: usize = 200;
const MOST_PEAKS: usize = 24;

/// Vertices whose parents differ between a chain's peak and another, and what the other gains.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rift {
    pub block: Vec<Column>,
    pub gain: f64,
}

/// The regions where `rival` differs from `graph`, each with its gain in score.
pub(super) fn compare(
    climber: &mut Climber<'_>,
    graph: &[Set],
    rival: &[Set],
) -> Vec<(Region, f64)> {
    let [ours, theirs] = [graph, rival].map(|graph| Vec::from_iter(parents::links(graph)));
    let mut with_gain = |region: Region| {
        let gain = region.vertices.iter().map(|&v| change(climber, graph, rival, v)).sum();
        (region, gain)
    };
    parents::regions(graph.len(), &ours, &theirs).into_iter().map(&mut with_gain).collect()
}

fn change(climber: &mut Climber<'_>, graph: &[Set], rival: &[Set], v: Column) -> f64 {
    let v = usize::from(v);
    climber.family(v, rival[v]).score - climber.family(v, graph[v]).score
}

/// Takes over each region where the rival is better, and returns those.
pub(super) fn improve(
    climber: &mut Climber<'_>,
    graph: &mut Parents,
    rival: &[Set],
) -> Vec<(Region, f64)> {
    let mut regions = compare(climber, graph, rival);
    // Regions can depend on each other through a cycle, so the rival as a whole may be the best.
    let total: f64 = regions.iter().map(|found| found.1).sum();
    let mut merged = graph.clone();
    let better = |found: &mut (Region, f64)| {
        found.1 > TIE && parents::graft(&mut merged, rival, &found.0.vertices)
    };
    let mut taken = Vec::from_iter(regions.extract_if(.., better));
    if total > taken.iter().map(|found| found.1).sum::<f64>() + TIE {
        merged = rival.to_vec();
        taken.extend(regions.into_iter().filter(|found| found.1 > TIE));
    }
    *graph = merged;
    taken
}

/// Adds the regions where the rival is a peak worth a block of its own, and their kernels.
pub(super) fn note_rifts(
    climber: &mut Climber<'_>,
    graph: &[Set],
    rival: &[Set],
    rifts: &mut Vec<Rift>,
) {
    for (region, gain) in compare(climber, graph, rival) {
        if gain > -WITHIN_REACH && gain.abs() > TIE {
            let weight = |v: Column| change(climber, graph, rival, v).abs();
            let block = core_of(&region, MAX_BLOCK, weight);
            let kernel = Some(region.kernel()).filter(|it| (2..block.len()).contains(&it.len()));
            for block in kernel.into_iter().chain([block]) {
                if !rifts.iter().any(|rift| rift.block == block) {
                    rifts.push(Rift { block, gain });
                }
            }
        }
    }
    rifts.sort_by(|a, b| b.gain.min(0.0).total_cmp(&a.gain.min(0.0)));
    rifts.truncate(MOST_RIFTS);
}

/// Adds a graph to a list of the best peaks, unless one of its class is there.
pub(super) fn note_peak(climber: &mut Climber<'_>, graph: &[Set], peaks: &mut Vec<(f64, Parents)>) {
    let score = climber.total(graph);
    if peaks.iter().all(|peak| (peak.0 - score).abs() > TIE) {
        peaks.insert(peaks.partition_point(|peak| peak.0 > score), (score, graph.to_vec()));
        peaks.truncate(MOST_PEAKS);
    }
}

/// At most `most` vertices of a region that hang together, the weightiest first, in rising order.
pub(super) fn core_of(
    region: &Region,
    most: usize,
    weight: impl FnMut(Column) -> f64,
) -> Vec<Column> {
    if region.vertices.len() <= most {
        return region.vertices.clone();
    }
    let mut rest = Vec::from_iter(
        region.vertices.iter().copied().zip(region.vertices.iter().copied().map(weight)),
    );
    rest.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut block, mut near) = (Vec::new(), vec![rest[0].0]);
    while let Some(at) =
        rest.iter().position(|(v, _)| near.contains(v)).filter(|_| block.len() < most)
    {
        let v = rest.remove(at).0;
        block.push(v);
        near.extend(
            region
                .links
                .iter()
                .filter(|link| link.0 == v || link.1 == v)
                .flat_map(|link| [link.0, link.1]),
        );
    }
    block.sort_unstable();
    block
}
