//! Many reversals of covered edges in a row, which never leave the class.
//!
//! All members of a class weigh the same, so nothing is scored on the way. The edge u → v is covered
//! when v's parents are u's and u, which their signatures show at a glance.
//!
//! A step reverses a whole path whose vertices have the same other parents. That is covered edge
//! after covered edge from the top, and the step from the path's other end undoes it. So the root of
//! a tree goes anywhere at once, where single edges would take the square of the distance.

use rand::Rng;

use super::weighted::below;
use super::{Mover, mark};
use crate::posterior::model::Link;
use crate::score::Set;

/// Pairs whose ends share their rows and may be joined either way, as the move looks them up.
#[derive(Clone)]
pub(crate) struct Paths {
    pairs: Vec<Link>,
    /// For each vertex, the mark of the other end of each of its pairs, and that pair's place.
    onward: Vec<Vec<(u64, usize)>>,
}

/// Room to work in.
#[derive(Default)]
pub(super) struct Room {
    /// For each pair, whether its edge has been reversed so far.
    turned: Vec<bool>,
    path: Vec<usize>,
}

impl Paths {
    pub fn new(p: usize, pairs: &[Link]) -> Self {
        let mut onward = vec![Vec::new(); p];
        for (at, &(u, v)) in pairs.iter().enumerate() {
            onward[usize::from(u)].push((mark(v.into()), at));
            onward[usize::from(v)].push((mark(u.into()), at));
        }
        Self { pairs: pairs.to_vec(), onward }
    }

    #[inline(always)]
    fn ends(&self, at: usize) -> (usize, usize) {
        (self.pairs[at].0.into(), self.pairs[at].1.into())
    }

    /// The upper and the lower end of a pair's edge, if it has one.
    #[inline(always)]
    fn arrow(&self, at: usize, graph: &[Set], is_turned: bool) -> Option<(usize, usize)> {
        let (u, v) = self.ends(at);
        let (down, up) = (graph[v].has(u), graph[u].has(v));
        (down | up).then_some(if down != is_turned { (u, v) } else { (v, u) })
    }

    /// Fills the room's path upwards from this pair, if that leads to a top that has only the
    /// shared parents.
    #[inline(always)]
    fn climb(&self, at: usize, graph: &[Set], signatures: &[u64], room: &mut Room) -> Option<()> {
        let (mut upper, lower) = self.arrow(at, graph, room.turned[at])?;
        let shared = signatures[lower] ^ mark(upper);
        room.path.clear();
        room.path.push(at);
        while signatures[upper] != shared {
            let extra = signatures[upper] ^ shared;
            let &(_, next) = self.onward[upper].iter().find(|way| way.0 == extra)?;
            upper = self.arrow(next, graph, room.turned[next]).filter(|it| it.1 == upper)?.0;
            room.path.push(next);
        }
        Some(())
    }
}

impl Mover<'_> {
    /// Tries about `steps` paths.
    pub fn reverse_paths(&mut self, paths: &Paths, steps: usize) {
        let (graph, signatures) = (&self.replica.graph, &mut self.replica.signatures);
        let (room, count, mut reversals) = (&mut self.scratch.paths, paths.pairs.len(), 0);
        room.turned.clear();
        room.turned.resize(count, false);
        // A fixed number of steps on one edge would always end the same way round.
        for _ in 0..steps + (self.rng.next_u32() & 1) as usize {
            if paths.climb(below(count, self.rng.next_u32()), graph, signatures, room).is_some() {
                for &at in &room.path {
                    let (u, v) = paths.ends(at);
                    signatures[u] ^= mark(v);
                    signatures[v] ^= mark(u);
                    room.turned[at] ^= true;
                }
                reversals += room.path.len();
            }
        }

        let mut changes = std::mem::take(&mut self.scratch.changes);
        changes.clear();
        let turned = (0..count).filter(|&at| room.turned[at]);
        let arrows = turned.filter_map(|at| paths.arrow(at, graph, false));
        // Parents leave before others come, so that no set is ever too large.
        for (child, parent, joins) in
            arrows.clone().map(|(u, v)| (v, u, false)).chain(arrows.map(|(u, v)| (u, v, true)))
        {
            let at = changes.iter().rposition(|change| change.0 == child).unwrap_or_else(|| {
                changes.push((child, graph[child], 0.0));
                changes.len() - 1
            });
            changes[at].1 =
                if joins { changes[at].1.with(parent) } else { changes[at].1.without(parent) };
        }
        changes.iter_mut().for_each(|change| change.2 = self.score(change.0, &change.1));
        self.apply(&changes);
        self.charge(60 + 20 * steps + 12 * reversals + 4 * count + 40 * changes.len());
        self.scratch.changes = changes;
    }
}
