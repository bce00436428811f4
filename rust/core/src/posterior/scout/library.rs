//! Parent sets that climbs have ended at, with a quick search for the best within some vertices.

use multiversion::multiversion;
use serde::{Deserialize, Serialize};

use crate::posterior::Model;
use crate::posterior::layers::members;
use crate::posterior::moves::leap::{is_family, to_set};

/// The sets that are tested at once, as words of 64.
const WORDS: usize = 4;
const SHELF: usize = 64 * WORDS;
/// The bits of an index into the answers that are remembered.
const RECENT_BITS: u32 = 14;

/// A set of parents as a word, with its score.
pub(super) type Volume = (u64, f64);

/// Each vertex's sets, the best first. The set of its required parents is among them.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Library(Vec<Vec<Volume>>);

impl Library {
    pub fn new(p: usize) -> Self {
        Self(vec![Vec::new(); p])
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// Takes in the sets that are new.
    pub fn merge(&mut self, other: &Self) {
        for (list, more) in self.0.iter_mut().zip(&other.0).filter(|lists| !lists.1.is_empty()) {
            list.extend(more);
            list.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            list.dedup();
        }
    }

    /// Adds a set out of order, to a library that is only to be merged into another.
    pub fn push(&mut self, v: usize, volume: Volume) {
        self.0[v].push(volume);
    }

    /// Whether a library from a file is of this model.
    pub fn fits(&self, model: &Model) -> bool {
        let fits = |(v, list): (usize, &Vec<Volume>)| {
            list.iter().all(|volume| is_family(model, v, volume))
                && list.iter().any(|volume| to_set(volume.0) == model.required[v])
        };
        self.0.len() == model.p && self.0.iter().enumerate().all(fits)
    }
}

/// A library as it is searched.
pub(super) struct Index<'a> {
    library: &'a Library,
    /// For each vertex, at shelf × p + u: a bit for each set of the shelf that lacks u.
    lacking: Vec<Vec<[u64; WORDS]>>,
    /// The vertex, the vertices that it may choose from, and the answer.
    recent: Vec<(usize, u64, Volume)>,
    /// The work so far.
    pub work: f64,
}

impl<'a> Index<'a> {
    pub fn new(library: &'a Library) -> Self {
        let p = library.0.len();
        let sliced = |list: &Vec<Volume>| {
            let mut lacking = vec![[u64::MAX; WORDS]; list.len().div_ceil(SHELF) * p];
            for (at, volume) in list.iter().enumerate() {
                for u in members(volume.0 as usize) {
                    lacking[at / SHELF * p + u][at / 64 % WORDS] ^= 1 << (at % 64);
                }
            }
            lacking
        };
        Self {
            library,
            lacking: library.0.iter().map(sliced).collect(),
            recent: vec![(p, 0, (0, 0.0)); 1 << RECENT_BITS],
            work: 5e4 + 40.0 * library.len() as f64,
        }
    }

    /// How many sets v has.
    pub fn sets(&self, v: usize) -> usize {
        self.library.0[v].len()
    }

    /// The best set of v among the `allowed` vertices, which must hold its required parents, and
    /// whether it had to be searched for.
    #[inline]
    pub fn best(&mut self, v: usize, allowed: u64) -> (Volume, bool) {
        let slot = slot(v, allowed);
        let is_new = (self.recent[slot].0, self.recent[slot].1) != (v, allowed);
        if is_new {
            self.recent[slot] = (v, allowed, self.search(v, allowed));
        }
        self.work += 10.0;
        (self.recent[slot].2, is_new)
    }

    /// Gives a better answer than the library's, for as long as it is remembered.
    pub fn remember(&mut self, v: usize, allowed: u64, volume: Volume) {
        self.recent[slot(v, allowed)] = (v, allowed, volume);
    }

    fn search(&mut self, v: usize, allowed: u64) -> Volume {
        let p = self.lacking.len();
        let barred = !allowed & !(1 << v) & ((1 << p) - 1);
        let at = first_without(&self.lacking[v], p, barred);
        self.work += (30 + (at / SHELF + 1) * (4 + barred.count_ones() as usize) / 2) as f64;
        self.library.0[v][at]
    }
}

#[inline]
fn slot(v: usize, allowed: u64) -> usize {
    ((allowed ^ (v as u64) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT_BITS))
        as usize
}

/// The place of the first set that has none of the `barred` vertices.
#[multiversion(targets("x86_64+avx2"))]
fn first_without(lacking: &[[u64; WORDS]], p: usize, barred: u64) -> usize {
    for (shelf, lacking) in lacking.chunks_exact(p).enumerate() {
        let (mut fitting, mut rest) = ([u64::MAX; WORDS], barred);
        while rest != 0 {
            let lacking = &lacking[rest.trailing_zeros() as usize];
            for at in 0..WORDS {
                fitting[at] &= lacking[at];
            }
            rest &= rest - 1;
        }
        if let Some(word) = fitting.iter().position(|&word| word != 0) {
            return shelf * SHELF + 64 * word + fitting[word].trailing_zeros() as usize;
        }
    }
    unreachable!("the required parents are a set of the library")
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Generator;

    #[test]
    fn the_index_finds_what_a_scan_finds() {
        let (p, rng) = (20, &mut Generator::seed_from_u64(1));
        let mut sets = Library(vec![vec![(0, -100.0)]; p]);
        for at in 0..20_000 {
            let set = rng.random::<u64>() & rng.random::<u64>() & ((1 << p) - 1) & !(1 << (at % p));
            sets.push(at % p, (set, f64::from(set.count_ones()) + rng.random::<f64>()));
        }
        let mut library = Library::new(p);
        library.merge(&sets);
        let mut index = Index::new(&library);
        for at in 0..20_000 {
            let (v, allowed) = (at % p, rng.random::<u64>() & ((1 << p) - 1));
            let fitting = library.0[v].iter().filter(|volume| volume.0 & !allowed == 0);
            let best = fitting.max_by(|a, b| a.1.total_cmp(&b.1));
            assert_eq!(Some(&index.best(v, allowed).0), best);
        }
    }
}
