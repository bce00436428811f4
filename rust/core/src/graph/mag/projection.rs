//! From a DAG with hidden vertices to its MAG, by way of the latent projection (Hu and Evans,
//! "Faster algorithms for Markov equivalence", UAI 2020).

use super::Mag;
use super::districts::{Districts, Reach};
use crate::{Dag, Edge, Error, Pdag, Result, Stop, Vertex};

/// One hidden cause joins all pairs of its children, so a small DAG can have a huge MAG.
const MAX_PROJECTED_EDGES: usize = 20_000_000;

impl Dag {
    /// The MAG on the vertices that are not hidden, which are numbered again in their order.
    pub fn to_mag(&self, hidden: &[Vertex], stop: &Stop) -> Result<Mag> {
        let n_vertices = self.n_vertices();
        let mut is_hidden = vec![false; n_vertices];
        for v in hidden {
            let unknown = || Error::Argument(format!("the hidden vertex {} is unknown", v.0));
            *is_hidden.get_mut(v.index()).ok_or_else(unknown)? = true;
        }
        let seen: Vec<Vertex> = self.vertices().filter(|v| !is_hidden[v.index()]).collect();
        let (arrows, double_arrows) = self.latent_projection(&seen, &is_hidden, stop)?;
        let districts = Districts::new(&arrows, &double_arrows)?;
        let spouses = |v| double_arrows.neighbours(v);

        let [mut above_x, mut above_y, mut near, mut ends] =
            std::array::from_fn(|_| Reach::new(n_vertices));
        let (mut directed, mut bidirected) = (Vec::new(), Vec::new());
        for &x in &seen {
            stop.check()?;
            // The parents of x are its district among its ancestors, and the parents of that.
            districts.find_ancestors(x, &mut above_x);
            near.search(&[x], spouses, |v| above_x.has(v));
            let around = |next: &dyn Fn(Vertex) -> Vec<Vertex>| {
                let mut all: Vec<Vertex> = near.found().iter().flat_map(|&v| next(v)).collect();
                all.sort_unstable();
                all.dedup();
                all
            };
            let parents = around(&|v| [arrows.parents(v), &[v]].concat());
            directed.extend(parents.into_iter().filter(|&v| v != x).map(|v| (v, x)));

            // A path to a spouse leaves that district at an ancestor of the spouse.
            let mut exits = around(&|v| spouses(v).to_vec());
            exits.retain(|&v| !above_x.has(v));
            districts.find_descendants(&exits, &mut ends);
            for &y in ends.found().iter().filter(|&&y| x < y && districts.are_joined(x, y)) {
                stop.check()?;
                districts.find_ancestors(y, &mut above_y);
                if above_y.has(x) {
                    continue;
                }
                let is_plain = double_arrows.has_line(x, y);
                if !is_plain {
                    near.search(&[x], spouses, |v| above_x.has(v) || above_y.has(v));
                }
                if is_plain || near.has(y) {
                    bidirected.push((x, y));
                }
            }
            require_few(directed.len() + bidirected.len())?;
        }
        Ok(Mag(Pdag::from_edges(n_vertices, &directed, &bidirected).induced(&seen)))
    }

    /// The directed paths through hidden vertices as one graph, and the pairs with a hidden common
    /// cause as another. A pair may be in both.
    fn latent_projection(
        &self,
        seen: &[Vertex],
        is_hidden: &[bool],
        stop: &Stop,
    ) -> Result<(Pdag, Pdag)> {
        let [mut causes, mut effects] = std::array::from_fn(|_| Reach::new(self.n_vertices()));
        let (mut arrows, mut pairs): (Vec<Edge>, Vec<Edge>) = (Vec::new(), Vec::new());
        let hides = |v: Vertex| is_hidden[v.index()];
        for &y in seen {
            stop.check()?;
            causes.search(
                self.parents(y),
                |v| if hides(v) { self.parents(v) } else { &[] },
                |_| true,
            );
            let (hidden, parents): (Vec<_>, Vec<_>) =
                causes.found().iter().partition(|&&v| hides(v));
            arrows.extend(parents.into_iter().map(|x| (x, y)));
            effects.search(&hidden, |v| if hides(v) { self.children(v) } else { &[] }, |_| true);
            pairs.extend(effects.found().iter().filter(|&&x| x < y && !hides(x)).map(|&x| (x, y)));
            require_few(arrows.len().max(pairs.len()))?;
        }
        let n_vertices = self.n_vertices();
        Ok((Pdag::from_edges(n_vertices, &arrows, &[]), Pdag::from_edges(n_vertices, &[], &pairs)))
    }
}

fn require_few(n_edges: usize) -> Result<()> {
    if n_edges <= MAX_PROJECTED_EDGES {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the MAG would have more than {} million edges; hide vertices with fewer children",
        MAX_PROJECTED_EDGES / 1_000_000
    )))
}
