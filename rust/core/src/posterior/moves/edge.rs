//! Moves of one edge: add, delete or swap a parent, or reverse a covered edge.
//!
//! They can propose any parent, and so reach every allowed DAG whatever the candidates are.

use rand::Rng;

use super::weighted::below;
use super::{Mover, Weighted};
use crate::posterior::model::Model;
use crate::score::Set;

/// How a new parent is proposed: by the child's weights, or now and then blindly.
#[derive(Clone, Copy)]
pub(crate) struct Proposals<'a> {
    pub parents: &'a [Weighted],
    /// The tickets of u as a parent of v, at v × p + u.
    pub tickets: &'a [u16],
    /// The chance of a blind proposal, in 256ths.
    pub blind: u8,
}

impl<'a> Proposals<'a> {
    /// Blind proposals are rarer where a new family is dear.
    pub fn new(model: &Model, parents: &'a [Weighted], tickets: &'a [u16]) -> Self {
        let blind = (4000.0 / model.evidence.score.cost(3.0)).clamp(2.0, 40.0) as u8;
        Self { parents, tickets, blind }
    }

    #[inline(always)]
    fn draw(&self, v: usize, bits: u64) -> usize {
        match (bits >> 32) as u8 {
            byte if byte < self.blind => below(self.parents.len(), bits as u32),
            _ => self.parents[v].draw(bits as u32),
        }
    }

    #[inline(always)]
    fn chance(&self, u: usize, v: usize) -> f64 {
        let (p, blind) = (self.parents.len(), f64::from(self.blind) / 256.0);
        let share = f64::from(self.tickets[v * p + u]) / self.parents[v].0.len() as f64;
        blind / p as f64 + (1.0 - blind) * share
    }
}

impl Mover<'_> {
    pub fn edge(&mut self) {
        self.charge(45);
        let bits = self.rng.next_u64();
        let v = below(self.model.n_children, bits as u32);
        let old = self.replica.graph[v];
        let k = old.len();
        let leaving = old.items().get(below(k, (bits >> 32) as u32 & !15)).map(|&u| usize::from(u));
        // Adding and deleting undo each other, and so must be as likely.
        match (bits >> 32 & 15, leaving) {
            (0..6, _) if k < self.model.max_parents => {
                if let Some(j) = self.newcomer(v, &old) {
                    let ratio = 1.0 / ((k + 1) as f64 * self.proposals.chance(j, v));
                    self.propose(v, old.with(j), ratio, Some(j));
                }
            }
            (6..12, Some(u)) if !self.model.requires(u, v) => {
                self.propose(v, old.without(u), k as f64 * self.proposals.chance(u, v), None);
            }
            (12..15, Some(u)) if !self.model.requires(u, v) => {
                if let Some(j) = self.newcomer(v, &old) {
                    let ratio = self.proposals.chance(u, v) / self.proposals.chance(j, v);
                    self.propose(v, old.without(u).with(j), ratio, Some(j));
                }
            }
            (15, Some(u)) if self.replica.graph[u].len() + 1 == k => self.reverse_covered(u, v),
            _ => {}
        }
    }

    #[inline(always)]
    fn newcomer(&mut self, v: usize, present: &Set) -> Option<usize> {
        let j = self.proposals.draw(v, self.rng.next_u64());
        (self.model.allows(j, v) && !present.has(j) && !self.replica.graph[j].has(v)).then_some(j)
    }

    #[inline(always)]
    fn propose(&mut self, v: usize, set: Set, ratio: f64, newcomer: Option<usize>) {
        let score = self.score(v, &set);
        if self.accepts(self.gain(&(v, set, score)), ratio) {
            let replica = &*self.replica;
            if !newcomer
                .is_some_and(|j| replica.reaches(v, &replica.graph[j], &mut self.room.reach))
            {
                self.commit(&[(v, set, score)]);
            }
        }
    }

    /// Reverses u → v if the two have the same other parents. That makes no cycle, and unless an
    /// experiment tells the two apart it stays in the class.
    fn reverse_covered(&mut self, u: usize, v: usize) {
        let shared = self.replica.graph[u];
        if self.replica.graph[v].without(u) != shared
            || !self.model.allows(v, u)
            || self.model.requires(u, v)
        {
            return;
        }
        let above = shared.with(v);
        let changes = [(v, shared, self.score(v, &shared)), (u, above, self.score(u, &above))];

        if self.accepts(self.gain(&changes[0]) + self.gain(&changes[1]), 1.0) {
            if self.model.share_rows(u, v) { self.apply(&changes) } else { self.commit(&changes) }
        }
    }
}
