//! Compares DAGs one region at a time, since a wide graph has many modes that are far apart.

use serde::{Deserialize, Serialize};

use super::{Climber, MAX_BLOCK};
use crate::posterior::model::{Link, Parents, is_acyclic, links};
use crate::score::{Column, Set};

/// A local optimum this far below another may still hold a share of the posterior.
const WITHIN_REACH: f64 = 8.0;
/// A smaller difference in score is that of two members of a class.
pub(super) const TIE: f64 = 1e-4;
const MOST_DISPUTES: usize = 200;

/// A place where two DAGs differ: vertices with other parents, tied by the edges that only one has.
#[derive(Default)]
pub(crate) struct Region {
    pub vertices: Vec<Column>,
    pub links: Vec<Link>,
}

impl Region {
    /// The vertices that gain or lose a parent other than by a reversal, and those whose edges to
    /// them are reversed, in rising order. The other reversals often stay within a class, where
    /// they need no block.
    pub fn kernel(&self) -> Vec<Column> {
        let mut links = self.links.clone();
        links.sort_unstable();
        let (reversed, other): (Vec<Link>, Vec<Link>) =
            links.iter().partition(|&&(v, u)| links.binary_search(&(u, v)).is_ok());
        let is_inner = |v: Column| other.binary_search_by_key(&v, |link| link.0).is_ok();
        let beside = reversed.iter().filter(|link| is_inner(link.1));
        let mut kernel = Vec::from_iter(other.iter().chain(beside).map(|link| link.0));
        kernel.sort_unstable();
        kernel.dedup();
        kernel
    }

    /// At most `most` vertices of a region that hang together, the weightiest first, in rising order.
    pub fn core(&self, most: usize, weight: impl FnMut(Column) -> f64) -> Vec<Column> {
        if self.vertices.len() <= most {
            return self.vertices.clone();
        }
        let mut rest = Vec::from_iter(
            self.vertices.iter().copied().zip(self.vertices.iter().copied().map(weight)),
        );
        rest.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut block, mut near) = (Vec::new(), vec![rest[0].0]);
        while let Some(at) =
            rest.iter().position(|(v, _)| near.contains(v)).filter(|_| block.len() < most)
        {
            let v = rest.remove(at).0;
            block.push(v);
            near.extend(
                self.links
                    .iter()
                    .filter(|link| link.0 == v || link.1 == v)
                    .flat_map(|link| [link.0, link.1]),
            );
        }
        block.sort_unstable();
        block
    }
}

/// The regions in which two rising lists of edges differ.
pub(crate) fn regions(p: usize, one: &[Link], other: &[Link]) -> Vec<Region> {
    let only = |a: &[Link], b: &[Link]| {
        let mut rest = b.iter().peekable();
        let is_absent = |link: &Link| {
            while rest.next_if(|other| *other < link).is_some() {}
            rest.peek() != Some(&link)
        };
        a.iter().copied().filter(is_absent).collect::<Vec<_>>()
    };
    let changed = [only(one, other), only(other, one)].concat();

    // Union-find over the changed vertices. The others have no leader.
    let mut leaders = vec![None; p];
    changed.iter().for_each(|&(v, _)| leaders[usize::from(v)] = Some(usize::from(v)));
    let find = |leaders: &mut [Option<usize>], start: Column| {
        let mut v = usize::from(start);
        while leaders[v]? != v {
            leaders[v] = leaders[leaders[v]?];
            v = leaders[v]?;
        }
        Some(v)
    };
    for &(v, u) in &changed {
        if let (Some(a), Some(b)) = (find(&mut leaders, v), find(&mut leaders, u)) {
            leaders[a.max(b)] = Some(a.min(b));
        }
    }
    let (mut found, mut place) = (Vec::<Region>::new(), vec![0; p]);
    for v in 0..p {
        let Some(leader) = find(&mut leaders, v as Column) else { continue };
        place[v] = if leader == v { found.len() } else { place[leader] };
        if leader == v {
            found.push(Region::default());
        }
        found[place[v]].vertices.push(v as Column);
    }
    changed.into_iter().for_each(|link| found[place[usize::from(link.0)]].links.push(link));
    found
}

/// Gives the vertices their parents in `source`, unless that would make a cycle.
pub(crate) fn graft(graph: &mut [Set], source: &[Set], vertices: &[Column]) -> bool {
    let vertices = vertices.iter().map(|&v| usize::from(v));
    let old = Vec::from_iter(vertices.clone().map(|v| std::mem::replace(&mut graph[v], source[v])));
    let works = is_acyclic(graph, vertices.clone());
    vertices.zip(old).filter(|_| !works).for_each(|(v, set)| graph[v] = set);
    works
}

/// Vertices whose parents differ between two local optima, and what the second gains.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Dispute {
    pub block: Vec<Column>,
    pub gain: f64,
}

/// The regions where `rival` differs from `graph`, each with its gain in score.
pub(crate) fn compare(
    climber: &mut Climber<'_>,
    graph: &[Set],
    rival: &[Set],
) -> Vec<(Region, f64)> {
    let [ours, theirs] = [graph, rival].map(|graph| Vec::from_iter(links(graph)));
    let mut with_gain = |region: Region| {
        let gain = region.vertices.iter().map(|&v| change(climber, graph, rival, v)).sum();
        (region, gain)
    };
    regions(graph.len(), &ours, &theirs).into_iter().map(&mut with_gain).collect()
}

fn change(climber: &mut Climber<'_>, graph: &[Set], rival: &[Set], v: Column) -> f64 {
    let v = usize::from(v);
    climber.family(v, rival[v]).score - climber.family(v, graph[v]).score
}

/// Takes over each region where the rival is better, and returns those.
pub(crate) fn improve(
    climber: &mut Climber<'_>,
    graph: &mut Parents,
    rival: &[Set],
) -> Vec<(Region, f64)> {
    let mut regions = compare(climber, graph, rival);
    // Regions can depend on each other through a cycle, so the rival as a whole may be the best.
    let total: f64 = regions.iter().map(|found| found.1).sum();
    let mut merged = graph.clone();
    let better =
        |found: &mut (Region, f64)| found.1 > TIE && graft(&mut merged, rival, &found.0.vertices);
    let mut taken = Vec::from_iter(regions.extract_if(.., better));
    if total > taken.iter().map(|found| found.1).sum::<f64>() + TIE {
        merged = rival.to_vec();
        taken.extend(regions.into_iter().filter(|found| found.1 > TIE));
    }
    *graph = merged;
    taken
}

/// Adds the regions where the rival is worth a block of its own, and their kernels.
pub(crate) fn note_disputes(
    climber: &mut Climber<'_>,
    graph: &[Set],
    rival: &[Set],
    disputes: &mut Vec<Dispute>,
) {
    for (region, gain) in compare(climber, graph, rival) {
        if gain > -WITHIN_REACH && gain.abs() > TIE {
            let weight = |v: Column| change(climber, graph, rival, v).abs();
            let block = region.core(MAX_BLOCK, weight);
            let kernel = Some(region.kernel()).filter(|it| (2..block.len()).contains(&it.len()));
            for block in kernel.into_iter().chain([block]) {
                if !disputes.iter().any(|dispute| dispute.block == block) {
                    disputes.push(Dispute { block, gain });
                }
            }
        }
    }
    disputes.sort_by(|a, b| b.gain.min(0.0).total_cmp(&a.gain.min(0.0)));
    disputes.truncate(MOST_DISPUTES);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kernel_leaves_out_the_reversals_that_only_follow() {
        // 0 → 1 → 2 → 3 ← 4 becomes 0 ← 1 ← 2 ← 3 ← 5.
        let (one, other) = ([(1, 0), (2, 1), (3, 2), (3, 4)], [(0, 1), (1, 2), (2, 3), (3, 5)]);
        let [region] = &regions(6, &one, &other)[..] else { panic!("the changes hang together") };
        assert_eq!(region.vertices, [0, 1, 2, 3]);
        assert_eq!(region.kernel(), [2, 3]);
    }
}
