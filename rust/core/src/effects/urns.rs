//! Effects by simulation, for a discrete network that is too wide for elimination.
//!
//! Rows come from Pólya urns, which has the same law as drawing every conditional table first. So
//! only the cells that a row meets are ever held.

use std::ops::Range;
use std::rc::Rc;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::{Ancestry, Cause, Job};
use crate::Generator;
use crate::score::discrete::Discrete;

/// The rows that are simulated under each setting of the cause, for one draw.
pub const SIMULATED_ROWS: usize = 2000;

/// For each setting of the parents that occurs: the child's levels, with a running count of rows.
pub(super) type Seen = FxHashMap<Vec<u16>, Vec<(u16, u32)>>;

pub(super) fn seen(
    score: &Discrete,
    rows: impl Iterator<Item = Range<usize>>,
    parents: &[usize],
    v: usize,
) -> Seen {
    let mut seen = Seen::default();
    for row in rows.flatten() {
        let list =
            seen.entry(parents.iter().map(|&u| score.columns[u][row]).collect()).or_default();
        let before = list.last().map_or(0, |last| last.1);
        list.push((score.columns[v][row], before + score.weights[row]));
    }
    seen
}

struct Urn<'a> {
    seen: &'a [(u16, u32)],
    added: Vec<u16>,
}

impl Urn<'_> {
    fn draw(&mut self, prior: f64, levels: u16, rng: &mut Generator) -> u16 {
        let real = self.seen.last().map_or(0, |last| last.1 as usize);
        let balls = real + self.added.len();
        let at = (rng.random::<f64>() * (balls as f64 + prior)) as usize;
        let level = match at {
            _ if at < real => self.seen[self.seen.partition_point(|it| it.1 as usize <= at)].0,
            _ if at < balls => self.added[at - real],
            _ => rng.random_range(0..levels),
        };
        self.added.push(level);
        level
    }
}

/// The effect of the cause at which `ancestry` is cut. Under the two settings a row shares every
/// value whose parents agree, which keeps the noise small where the effect is.
pub(super) fn effect(
    (job, score): (&Job, &Discrete),
    (ancestry, draw): (&Ancestry, usize),
    cause: Cause,
    mut seen_of: impl FnMut(&[usize], usize) -> Rc<Seen>,
) -> f64 {
    let mut columns: Vec<Vec<[u16; 2]>> = Vec::new();
    for &v in ancestry.order() {
        if v == cause.column {
            columns.push(vec![[cause.from, cause.to]; SIMULATED_ROWS]);
            continue;
        }
        let (parents, mut rng) = (ancestry.parents(v), job.generator(draw, v));
        let settings: f64 = parents.iter().map(|&u| f64::from(score.levels[u])).product();
        let (seen, prior) = (seen_of(parents, v), score.ess / settings);
        let (mut urns, mut key) = (FxHashMap::<Vec<u16>, Urn>::default(), Vec::new());
        let above = Vec::from_iter(ancestry.parent_places(v).map(|at| &columns[at]));
        let mut value = |row: usize, side: usize| {
            key.clear();
            key.extend(above.iter().map(|column| column[row][side]));
            if let Some(urn) = urns.get_mut(&key) {
                return urn.draw(prior, score.levels[v], &mut rng);
            }
            let urn = Urn { seen: seen.get(&key).map_or(&[], Vec::as_slice), added: Vec::new() };
            urns.entry(key.clone()).or_insert(urn).draw(prior, score.levels[v], &mut rng)
        };
        let both = |row: usize| {
            let first = value(row, 0);
            let agree = above.iter().all(|column| column[row][0] == column[row][1]);
            [first, if agree { first } else { value(row, 1) }]
        };
        columns.push((0..SIMULATED_ROWS).map(both).collect());
    }
    let response = &columns[columns.len() - 1];
    let hits = |side: usize| response.iter().filter(|it| it[side] == job.question.level).count();
    (hits(1) as f64 - hits(0) as f64) / SIMULATED_ROWS as f64
}
