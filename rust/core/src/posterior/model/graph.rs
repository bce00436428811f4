//! A DAG as the parent set of each vertex.

use crate::score::{Column, Set};
use crate::{Dag, MAX_PARENTS, Vertex};

pub(crate) type Parents = Vec<Set>;

/// An edge as (child, parent), so that a DAG lists its edges in rising order.
pub(crate) type Link = (Column, Column);

pub(crate) fn parents_of(dag: &Dag) -> Option<Parents> {
    let set = |v| Some(dag.parents(v)).filter(|list| list.len() <= MAX_PARENTS);
    dag.vertices().map(|v| Some(set(v)?.iter().map(|u| u.index()).collect())).collect()
}

pub(crate) fn links(graph: &[Set]) -> impl Iterator<Item = Link> + Clone {
    graph.iter().enumerate().flat_map(|(v, set)| set.items().iter().map(move |&u| (v as Column, u)))
}

/// The reverse of [`links`].
pub(crate) fn graph_of(p: usize, links: &[Link]) -> Parents {
    let mut graph = vec![Set::EMPTY; p];
    links.iter().for_each(|&(v, u)| graph[usize::from(v)] = graph[usize::from(v)].with(u.into()));
    graph
}

pub(crate) fn edge((child, parent): Link) -> (Vertex, Vertex) {
    (Vertex(parent.into()), Vertex(child.into()))
}

pub(crate) fn to_dag(graph: &[Set]) -> Dag {
    Dag::from_acyclic(graph.len(), &Vec::from_iter(links(graph).map(edge)))
}

/// A set of vertices below 64 as a word.
pub(crate) fn word(set: &Set) -> u64 {
    set.iter().fold(0, |word, u| word | 1 << u)
}

/// Whether no cycle is among these vertices and their ancestors.
pub(crate) fn is_acyclic(graph: &[Set], vertices: impl Iterator<Item = usize>) -> bool {
    let (mut is_open, mut is_done) = (vec![false; graph.len()], vec![false; graph.len()]);
    let mut pending = Vec::from_iter(vertices);
    while let Some(&v) = pending.last() {
        is_open[v] = true;
        match graph[v].iter().find(|&u| !is_done[u]) {
            Some(u) if is_open[u] => return false,
            Some(u) => pending.push(u),
            None => (is_done[v], _) = (true, pending.pop()),
        }
    }
    true
}
