//! The candidate parent sets of one vertex.

use serde::{Deserialize, Serialize};

use crate::posterior::exact::Wide;
use crate::posterior::model::Model;
use crate::score::{Column, Set};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "(Set, f64, f32)", into = "(Set, f64, f32)")]
pub(crate) struct Candidate {
    pub set: Set,
    pub score: f64,
    /// e to the score, or to a share of it while a search anneals.
    pub weight: Wide,
    /// Roughly the chance that the vertex has this set. At zero it is only on trial.
    pub chance: f32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Candidate>", into = "Vec<Candidate>")]
pub(crate) struct Candidates {
    entries: Vec<Candidate>,
    /// The vertices that are in some entry.
    parents: Vec<Column>,
}

impl Candidates {
    #[inline]
    pub fn entries(&self) -> &[Candidate] {
        &self.entries
    }

    #[inline]
    pub fn parents(&self) -> &[Column] {
        &self.parents
    }

    #[inline]
    pub fn position(&self, set: &Set) -> Option<usize> {
        self.entries.iter().position(|entry| entry.set == *set)
    }

    /// Lists a set, or raises its chance. A new one weighs e^(`beta` × `score`).
    pub fn offer(&mut self, set: &Set, score: f64, chance: f32, beta: f64) {
        match self.position(set) {
            Some(at) => self.entries[at].chance = self.entries[at].chance.max(chance),
            None => {
                self.push(Candidate { set: *set, score, weight: Wide::exp(beta * score), chance })
            }
        }
    }

    fn push(&mut self, entry: Candidate) {
        for &u in entry.set.items() {
            if let Err(at) = self.parents.binary_search(&u) {
                self.parents.insert(at, u);
            }
        }
        self.entries.push(entry);
    }

    pub fn heat(&mut self, beta: f64) {
        self.entries.iter_mut().for_each(|entry| entry.weight = Wide::exp(beta * entry.score));
    }

    pub fn scale_chances(&mut self, factor: f32) {
        self.entries.iter_mut().for_each(|entry| entry.chance *= factor);
    }

    /// Keeps at most `most` entries of at least this chance, the likeliest first.
    pub fn prune(&mut self, least: f32, most: usize) {
        let mut entries = std::mem::take(&mut self.entries);
        entries.retain(|entry| entry.chance >= least);
        entries.sort_by(|a, b| b.chance.total_cmp(&a.chance));
        entries.truncate(most);
        *self = entries.into();
    }

    /// Whether lists from a file can be those of the model's vertices.
    pub fn all_fit(lists: &[Self], model: &Model) -> bool {
        let fits = |v: usize, it: &Candidate| {
            model.admits(v, &it.set) && it.score.abs() < 1e13 && (0.0..=1.0).contains(&it.chance)
        };
        lists.len() == model.p
            && (0..model.p).all(|v| lists[v].entries.iter().all(|it| fits(v, it)))
    }
}

impl From<(Set, f64, f32)> for Candidate {
    fn from((set, score, chance): (Set, f64, f32)) -> Self {
        Self { set, score, weight: Wide::exp(score), chance }
    }
}

impl From<Candidate> for (Set, f64, f32) {
    fn from(entry: Candidate) -> Self {
        (entry.set, entry.score, entry.chance)
    }
}

impl From<Vec<Candidate>> for Candidates {
    fn from(entries: Vec<Candidate>) -> Self {
        let mut list = Self { entries: Vec::with_capacity(entries.len()), parents: Vec::new() };
        entries.into_iter().for_each(|entry| list.push(entry));
        list
    }
}

impl From<Candidates> for Vec<Candidate> {
    fn from(list: Candidates) -> Self {
        list.entries
    }
}
