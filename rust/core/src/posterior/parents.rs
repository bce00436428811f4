//! A DAG as the parent set of each vertex, and how two such DAGs differ.

use crate::score::{Column, Set};
use crate::{Dag, MAX_PARENTS, Pdag, Vertex};

pub(crate) type Parents = Vec<Set>;

/// An edge as (child, parent), so that a DAG lists its edges in rising order.
pub(crate) type Link = (Column, Column);

pub(crate) fn of(dag: &Dag) -> Option<Parents> {
    let set = |v| Some(dag.parents(v)).filter(|list| list.len() <= MAX_PARENTS);
    dag.vertices().map(|v| Some(set(v)?.iter().map(|u| u.index()).collect())).collect()
}

pub(crate) fn links(graph: &[Set]) -> impl Iterator<Item = Link> + Clone {
    graph.iter().enumerate().flat_map(|(v, set)| set.items().iter().map(move |&u| (v as Column, u)))
}

pub(crate) fn edge((child, parent): Link) -> (Vertex, Vertex) {
    (Vertex(parent.into()), Vertex(child.into()))
}

pub(crate) fn to_dag(graph: &[Set]) -> Dag {
    Dag::from_acyclic(graph.len(), &Vec::from_iter(links(graph).map(edge)))
}

pub(crate) fn is_acyclic(graph: &[Set]) -> bool {
    let edges = Vec::from_iter(links(graph).map(edge));
    Pdag::from_edges(graph.len(), &edges, &[]).topological_order().is_ok()
}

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
pub(crate) fn graft(graph: &mut Parents, source: &[Set], vertices: &[Column]) -> bool {
    let mut grafted = graph.clone();
    vertices.iter().for_each(|&v| grafted[usize::from(v)] = source[usize::from(v)]);
    let works = is_acyclic(&grafted);
    if works {
        *graph = grafted;
    }
    works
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
