//! d-separation, and sets that separate (van der Zander, Liśkiewicz and Textor, "Separators and
//! adjustment sets in causal graphs", Artificial Intelligence 270, 2019). Each takes linear time.

use crate::{Dag, Error, Pdag, Result, Vertex};

/// An ancestor of x, of y or of a given vertex, or one of those. No open path leaves this set.
const ANCESTOR: u8 = 1;
const GIVEN: u8 = 2;
/// A vertex after x on a directed path from x to y, once those paths are cut.
pub(super) const CAUSAL: u8 = 4;
/// The walk has gone on from here to the parents, or to the children.
const WENT_UP: u8 = 8;
const WENT_DOWN: u8 = 16;
/// A given vertex that the walk has come to.
const MET: u8 = 32;
/// A descendant of a causal vertex, or one of those.
pub(super) const FORBIDDEN: u8 = 64;

impl Dag {
    /// Whether `given` blocks every path between x and y.
    pub fn d_separated(&self, x: Vertex, y: Vertex, given: &[Vertex]) -> Result<bool> {
        Ok(Paths::new(self, x, y, given)?.are_blocked_by(given))
    }

    /// The set nearest to y that d-separates it from x and has no `hidden` vertex, if any does.
    pub fn separator(
        &self,
        x: Vertex,
        y: Vertex,
        hidden: &[Vertex],
    ) -> Result<Option<Vec<Vertex>>> {
        Ok(Paths::new(self, x, y, hidden)?.blockers_nearest_y(hidden))
    }
}

/// The paths between two vertices of a DAG.
pub(super) struct Paths<'a> {
    dag: &'a Dag,
    x: Vertex,
    y: Vertex,
    marks: Vec<u8>,
}

impl<'a> Paths<'a> {
    /// Refuses x, y and the `others` unless they are distinct vertices.
    pub fn new(dag: &'a Dag, x: Vertex, y: Vertex, others: &[Vertex]) -> Result<Self> {
        require_distinct(dag, x, y, others)?;
        let mut paths = Self { dag, x, y, marks: vec![0; dag.n_vertices()] };
        paths.spread(ANCESTOR, &[x, y], Pdag::parents);
        Ok(paths)
    }

    /// Leaves out the first edge of each directed path from x to y: the proper back-door graph.
    pub fn cut_causal_paths(&mut self) {
        // An ancestor of x is no descendant of x, so the mark here means an ancestor of y.
        let mut pending = vec![self.x];
        while let Some(v) = pending.pop() {
            for &child in self.dag.children(v) {
                if self.has(child, ANCESTOR) && self.mark(child, CAUSAL) {
                    pending.push(child);
                }
            }
        }
    }

    pub fn are_blocked_by(mut self, given: &[Vertex]) -> bool {
        self.spread(ANCESTOR, given, Pdag::parents);
        given.iter().for_each(|v| self.marks[v.index()] |= GIVEN);
        !self.walk(self.x, self.y)
    }

    /// If any set blocks the paths, then all the ancestors that may be used do. Of those, only the
    /// ones that a walk from y meets are needed.
    pub fn blockers_nearest_y(&mut self, hidden: &[Vertex]) -> Option<Vec<Vertex>> {
        self.marks.iter_mut().filter(|it| **it == ANCESTOR).for_each(|it| *it |= GIVEN);
        hidden.iter().chain(&[self.x, self.y]).for_each(|v| self.marks[v.index()] &= !GIVEN);
        (!self.walk(self.y, self.x)).then(|| self.marked(MET))
    }

    /// Of the blockers nearest to y, those that a walk from x meets. None of them can be spared.
    pub fn needed_blockers(mut self) -> Vec<Vertex> {
        for marks in &mut self.marks {
            *marks = *marks & (ANCESTOR | CAUSAL) | if *marks & MET == 0 { 0 } else { GIVEN };
        }
        self.walk(self.x, self.y);
        self.marked(MET)
    }

    /// Whether an open walk leads from one end to the other. Among the ancestors every collider
    /// may be passed, as in their moral graph.
    fn walk(&mut self, from: Vertex, to: Vertex) -> bool {
        // Each vertex comes with whether an arrowhead led to it.
        let mut pending = Vec::with_capacity(64);
        pending.push((from, false));
        while let Some((v, by_head)) = pending.pop() {
            if v == to {
                return true;
            }
            let is_given = self.has(v, GIVEN);
            if is_given {
                self.mark(v, MET);
            }
            if (by_head || !is_given) && self.mark(v, WENT_UP) {
                let parents = self.dag.parents(v).iter().filter(|&&u| self.keeps(u, v));
                pending.extend(parents.map(|&u| (u, false)));
            }
            if !is_given && self.mark(v, WENT_DOWN) {
                let children = self.dag.children(v).iter().filter(|&&w| self.keeps(v, w));
                pending.extend(children.map(|&w| (w, true)));
            }
        }
        false
    }

    fn keeps(&self, tail: Vertex, head: Vertex) -> bool {
        self.has(head, ANCESTOR) && !(tail == self.x && self.has(head, CAUSAL))
    }

    /// Marks `starts`, and all that `next` leads to from them.
    pub fn spread(
        &mut self,
        mark: u8,
        starts: &[Vertex],
        next: impl Fn(&'a Pdag, Vertex) -> &'a [Vertex],
    ) {
        let (dag, mut pending) = (self.dag, Vec::with_capacity(64));
        pending.extend(starts.iter().filter(|&&v| self.mark(v, mark)));
        while let Some(v) = pending.pop() {
            pending.extend(next(dag, v).iter().filter(|&&u| self.mark(u, mark)));
        }
    }

    pub fn has(&self, v: Vertex, mark: u8) -> bool {
        self.marks[v.index()] & mark != 0
    }

    pub fn marked(&self, mark: u8) -> Vec<Vertex> {
        self.dag.vertices().filter(|&v| self.has(v, mark)).collect()
    }

    /// Sets a mark, and tells whether it is new.
    fn mark(&mut self, v: Vertex, mark: u8) -> bool {
        let is_new = !self.has(v, mark);
        self.marks[v.index()] |= mark;
        is_new
    }
}

pub(super) fn require_distinct(
    graph: &Pdag,
    x: Vertex,
    y: Vertex,
    others: &[Vertex],
) -> Result<()> {
    let are_known = others.iter().chain(&[x, y]).all(|v| v.index() < graph.n_vertices());
    if are_known && x != y && !others.contains(&x) && !others.contains(&y) {
        return Ok(());
    }
    Err(Error::Argument("x, y and the set must be distinct vertices of the graph".into()))
}
