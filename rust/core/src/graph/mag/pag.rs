//! The marks that all equivalent MAGs share, by the rules of Zhang, "On the completeness of
//! orientation rules for causal discovery in the presence of latent confounders and selection
//! bias", Artificial Intelligence 172, 2008. His R5 to R7 apply only under selection.

use std::collections::HashSet;

use Mark::{Arrow, Circle, Tail};

use super::Mag;
use crate::{Edge, Pdag, Result, Stop, Vertex};

/// One end of an edge in a partial ancestral graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// An arrowhead in some equivalent MAGs, and a tail in others.
    Circle,
    /// An arrowhead in all of them.
    Arrow,
    /// A tail in all of them.
    Tail,
}

/// An edge with its smaller end first, and the marks at its two ends.
pub type MarkedEdge = (Edge, [Mark; 2]);

impl Mag {
    /// The edges of the partial ancestral graph, sorted.
    pub fn to_pag(&self, stop: &Stop) -> Result<Vec<MarkedEdge>> {
        let mut pag = Pag::with_unshielded_colliders(&self.0, stop)?;
        // The rules that give tails never lead to another arrowhead.
        while pag.sweep(Pag::orient_arrowheads, stop)? {}
        while pag.sweep(Pag::orient_tails, stop)? {}
        let edges = pag.skeleton.undirected_edges();
        Ok(edges.map(|(x, y)| ((x, y), [pag.mark(x, y), pag.mark(y, x)])).collect())
    }
}

struct Pag<'a> {
    mag: &'a Pdag,
    skeleton: Pdag,
    /// The marks at each vertex, in the order of its neighbours.
    marks: Vec<Vec<Mark>>,
    /// Vertices with a new mark, at which the rules are yet to be tried.
    changed: Vec<Vertex>,
}

impl<'a> Pag<'a> {
    /// R0.
    fn with_unshielded_colliders(mag: &'a Pdag, stop: &Stop) -> Result<Self> {
        let edges: Vec<Edge> = mag.directed_edges().chain(mag.undirected_edges()).collect();
        let skeleton = Pdag::from_edges(mag.n_vertices(), &[], &edges);
        let marks = mag.vertices().map(|v| vec![Circle; mag.adjacent(v).len()]).collect();
        let mut pag = Self { mag, skeleton, marks, changed: Vec::new() };
        for b in mag.vertices() {
            stop.check()?;
            let sources = [mag.parents(b), mag.neighbours(b)].concat();
            for &a in &sources {
                if sources.iter().any(|&c| pag.are_apart(a, c)) {
                    pag.set(b, a, Arrow);
                }
            }
        }
        Ok(pag)
    }

    /// Tries the rules at every vertex, and tells whether any applied. Following each change at
    /// once orients a long chain in one sweep.
    fn sweep(&mut self, rules: fn(&mut Self, Vertex), stop: &Stop) -> Result<bool> {
        let mut has_changed = false;
        self.changed = self.mag.vertices().collect();
        while let Some(v) = self.changed.pop() {
            stop.check()?;
            let waiting = self.changed.len();
            rules(self, v);
            let mut fresh = self.changed.split_off(waiting);
            fresh.sort_unstable();
            fresh.dedup();
            has_changed |= !fresh.is_empty();
            self.changed.extend(fresh);
        }
        Ok(has_changed)
    }

    /// R1 to R4, for each circle at b.
    fn orient_arrowheads(&mut self, b: Vertex) {
        let sources: Vec<Vertex> = self.ends(b, Arrow).collect();
        for c in self.ends(b, Circle).collect::<Vec<_>>() {
            if self.mark(b, c) != Circle {
                continue;
            }
            if sources.iter().any(|&a| self.are_apart(a, c)) {
                self.direct(b, c);
            } else if self.would_close_a_cycle(b, c, &sources) || self.is_flanked(c, &sources) {
                self.set(b, c, Arrow);
            } else if let Some(a) = self.discriminating_neighbour(b, c) {
                if self.mag.has_arrow(b, c) {
                    self.direct(b, c);
                } else {
                    [(b, a), (b, c), (c, b)].into_iter().for_each(|(v, w)| self.set(v, w, Arrow));
                }
            }
        }
    }

    /// R2: c → a ∗→ b or c ∗→ a → b.
    fn would_close_a_cycle(&self, b: Vertex, c: Vertex, sources: &[Vertex]) -> bool {
        sources.iter().any(|&a| {
            self.skeleton.has_line(a, c)
                && self.mark(a, c) == Arrow
                && (self.mark(c, a) == Tail || self.mark(a, b) == Tail)
        })
    }

    /// R3: two vertices with no edge point at b, and have circles at c.
    fn is_flanked(&self, c: Vertex, sources: &[Vertex]) -> bool {
        let is_flank = |a: &Vertex| self.skeleton.has_line(*a, c) && self.mark(c, *a) == Circle;
        self.has_two_apart(&sources.iter().copied().filter(is_flank).collect::<Vec<_>>())
    }

    /// R4: the vertex before b on a discriminating path that ends with b and c.
    fn discriminating_neighbour(&self, b: Vertex, c: Vertex) -> Option<Vertex> {
        let continues =
            |from: Vertex, to: Vertex| self.mark(to, from) == Arrow && self.points(to, c);
        let (of_b, of_c) = (self.skeleton.neighbours(b), self.skeleton.neighbours(c));
        let shared = if of_b.len() < of_c.len() { of_b } else { of_c };
        let mut seen = HashSet::new();
        shared.iter().copied().filter(|&a| self.skeleton.has_line(a, b) && continues(b, a)).find(
            |&a| {
                let mut colliders = Vec::from_iter(seen.insert(a).then_some(a));
                while let Some(v) = colliders.pop() {
                    if self.ends(v, Arrow).any(|start| self.are_apart(start, c)) {
                        return true;
                    }
                    colliders
                        .extend(self.ends(v, Arrow).filter(|&w| continues(v, w) && seen.insert(w)));
                }
                false
            },
        )
    }

    /// R8 to R10, for each a ∘→ c.
    ///
    /// R9 and R10 have one reason. Of two neighbours of a with no edge and no collider at a, one
    /// is a child, and an uncovered walk that begins with an arrow is directed all along. So if
    /// such walks lead through both to c or a parent of it, a is an ancestor of c.
    fn orient_tails(&mut self, c: Vertex) {
        let open: Vec<_> = self.ends(c, Arrow).filter(|&a| self.mark(a, c) == Circle).collect();
        let mut steps = None;
        for a in open {
            let mut neighbours = self.skeleton.neighbours(a).to_vec();
            let is_mediated = neighbours.iter().any(|&b| self.points(a, b) && self.points(b, c));
            neighbours.retain(|&b| self.may_point(a, b));
            if !is_mediated && self.has_two_apart(&neighbours) {
                let steps = steps.get_or_insert_with(|| self.uncovered_steps_to(c));
                neighbours.retain(|&b| steps.contains(&(a, b)));
            }
            if is_mediated || self.has_two_apart(&neighbours) {
                self.set(a, c, Tail);
            }
        }
    }

    /// The first edges of the uncovered, possibly directed walks to c or to a parent of it.
    fn uncovered_steps_to(&self, c: Vertex) -> HashSet<Edge> {
        let steps_to = |v: Vertex| {
            let before = self.skeleton.neighbours(v).iter();
            before.filter(move |&&u| self.may_point(u, v)).map(move |&u| (u, v))
        };
        let goals = self.ends(c, Arrow).filter(|&v| self.points(v, c)).chain([c]);
        let mut pending: Vec<Edge> = goals.flat_map(steps_to).collect();
        let mut steps: HashSet<Edge> = pending.iter().copied().collect();
        while let Some((v, w)) = pending.pop() {
            pending
                .extend(steps_to(v).filter(|&(u, _)| self.are_apart(u, w) && steps.insert((u, v))));
        }
        steps
    }

    /// The mark at v on its edge with `other`.
    fn mark(&self, v: Vertex, other: Vertex) -> Mark {
        self.marks[v.index()][self.place(v, other)]
    }

    fn set(&mut self, v: Vertex, other: Vertex, mark: Mark) {
        let place = self.place(v, other);
        if std::mem::replace(&mut self.marks[v.index()][place], mark) != mark {
            self.changed.push(v);
        }
    }

    fn direct(&mut self, tail: Vertex, head: Vertex) {
        self.set(tail, head, Tail);
        self.set(head, tail, Arrow);
    }

    fn place(&self, v: Vertex, other: Vertex) -> usize {
        self.skeleton.neighbours(v).binary_search(&other).expect("an edge")
    }

    /// The other ends of the edges that have this mark at v.
    fn ends(&self, v: Vertex, mark: Mark) -> impl Iterator<Item = Vertex> {
        let marks = self.marks[v.index()].iter().zip(self.skeleton.neighbours(v));
        marks.filter(move |(it, _)| **it == mark).map(|(_, &other)| other)
    }

    /// Whether x → y. With no selection, the other end of a tail is an arrowhead.
    fn points(&self, x: Vertex, y: Vertex) -> bool {
        self.skeleton.has_line(x, y) && self.mark(x, y) == Tail
    }

    fn may_point(&self, x: Vertex, y: Vertex) -> bool {
        self.mark(x, y) != Arrow
    }

    fn are_apart(&self, x: Vertex, y: Vertex) -> bool {
        x != y && !self.skeleton.has_line(x, y)
    }

    fn has_two_apart(&self, vertices: &[Vertex]) -> bool {
        (0..vertices.len())
            .any(|at| vertices[..at].iter().any(|&v| self.are_apart(v, vertices[at])))
    }
}
