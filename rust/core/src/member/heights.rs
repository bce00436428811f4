//! Heights that rise along every edge, and the path check that they make cheap.
//!
//! A new edge x → y is harmless if x is below y. Otherwise a forward search from y, lowest first,
//! and a backward search from x, highest first, take turns until they meet, which is a cycle, or
//! pass each other, which leaves a gap that the scanned vertices can move into. This is two-way
//! ordered search (Haeupler, Kavitha, Mathew, Sen and Tarjan, 2012).
//!
//! A height is a level above zero, with the vertex's own number in its low bits. So no two are
//! equal, and a queue of heights is a queue of vertices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Member;
use crate::Vertex;

const VERTEX_BITS: u32 = 24;
const LEVELS: u64 = 1 << (64 - VERTEX_BITS);
const _: () = assert!(crate::MAX_VERTICES <= 1 << VERTEX_BITS);

#[inline(always)]
pub(crate) fn vertex_at(height: u64) -> Vertex {
    Vertex((height % (1 << VERTEX_BITS)) as u32)
}

/// Evenly spread heights strictly between two others.
pub(super) struct Gap {
    level: u64,
    stride: u64,
}

impl Gap {
    /// Room for `count` vertices, unless the two heights are too close.
    #[inline(always)]
    pub(super) fn between(low: u64, high: u64, count: usize) -> Option<Self> {
        let (level, top) = (low >> VERTEX_BITS, high >> VERTEX_BITS);
        // A shift stands in for the division, and what it leaves over is shared between the ends.
        let stride = (top - level) >> (count.ilog2() + 1);
        let margin = (top - level - stride * (count as u64 + 1)) / 2;
        (stride > 0).then_some(Self { level: level + margin, stride })
    }

    /// The next height up, for `v`.
    #[inline(always)]
    pub(super) fn next(&mut self, v: Vertex) -> u64 {
        self.level += self.stride;
        self.level << VERTEX_BITS | u64::from(v.0)
    }
}

/// What remains to be done about the heights once an edge that makes no cycle is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Room {
    /// Nothing: its tail is below its head.
    Made,
    /// The gap was too narrow, so all heights must be spaced out again.
    Crowded,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    forward: BinaryHeap<Reverse<u64>>,
    backward: BinaryHeap<u64>,
    /// Scanned descendants of y, lowest first.
    descendants: Vec<Vertex>,
    /// Scanned ancestors of x, highest first.
    ancestors: Vec<Vertex>,
}

impl Member {
    /// Moves x below y, unless y reaches x in the DAG.
    #[inline(always)]
    pub(crate) fn make_room(&mut self, x: Vertex, y: Vertex) -> Option<Room> {
        if self.height(x) < self.height(y) { Some(Room::Made) } else { self.search_both_ways(x, y) }
    }

    #[inline(never)]
    fn search_both_ways(&mut self, x: Vertex, y: Vertex) -> Option<Room> {
        let graph = &mut self.graph;
        let Search { forward, backward, descendants, ancestors } = &mut self.search;
        forward.clear();
        backward.clear();
        descendants.clear();
        ancestors.clear();
        let from_y = graph.fresh_marks(2);
        let to_x = from_y + 1;
        graph.set_mark(x, to_x);
        // The next vertex to scan on each side. One that the other side has already passed is
        // never queued: only the nearest such vertex matters, as the edge of the gap.
        let (mut lowest, mut highest) = (graph.height(y), graph.height(x));
        let (mut ceiling, mut floor) = (u64::MAX, 0);
        graph.set_mark(y, from_y);
        loop {
            descendants.push(vertex_at(lowest));
            for &child in graph.dag_children(vertex_at(lowest)) {
                let height = graph.height(child);
                if graph.mark(child) == to_x {
                    return None;
                } else if height > highest {
                    ceiling = ceiling.min(height);
                } else if graph.set_mark(child, from_y) {
                    forward.push(Reverse(height));
                }
            }
            lowest = forward.pop().map_or(u64::MAX, |Reverse(height)| height);
            if lowest > highest {
                break;
            }
            ancestors.push(vertex_at(highest));
            for &parent in graph.dag_parents(vertex_at(highest)) {
                let height = graph.height(parent);
                if graph.mark(parent) == from_y {
                    return None;
                } else if height < lowest {
                    floor = floor.max(height);
                } else if graph.set_mark(parent, to_x) {
                    backward.push(height);
                }
            }
            highest = backward.pop().unwrap_or(0);
            if lowest > highest {
                break;
            }
        }

        let moved = ancestors.len() + descendants.len();
        let Some(mut gap) = Gap::between(highest.max(floor), lowest.min(ceiling), moved) else {
            return Some(Room::Crowded);
        };
        // Ancestors only ever sink and descendants only rise, so their other edges stay in order.
        for &v in ancestors.iter().rev() {
            graph.set_height(v, gap.next(v).min(graph.height(v)));
        }
        for &v in descendants.iter() {
            graph.set_height(v, gap.next(v).max(graph.height(v)));
        }
        Some(Room::Made)
    }

    /// Spreads all heights evenly along a topological order, in linear time.
    #[cold]
    pub(super) fn space_heights(&mut self) {
        let mut waiting: Vec<u32> = self.vertices().map(|v| self.n_dag_parents(v) as u32).collect();
        let mut order: Vec<Vertex> = self.vertices().filter(|v| waiting[v.index()] == 0).collect();
        let stride = LEVELS / 2 / (waiting.len() as u64 + 1);
        let mut gap = Gap { level: LEVELS / 4, stride };
        let mut next = 0;
        while let Some(&v) = order.get(next) {
            next += 1;
            self.graph.set_height(v, gap.next(v));
            for &child in self.graph.dag_children(v) {
                waiting[child.index()] -= 1;
                if waiting[child.index()] == 0 {
                    order.push(child);
                }
            }
        }
        debug_assert_eq!(order.len(), waiting.len(), "the member has a cycle");
    }
}
