//! Maximal ancestral graphs with no selection (Richardson and Spirtes, "Ancestral graph Markov
//! models", Annals of Statistics 30(4), 2002).

mod districts;
mod pag;
mod projection;

use districts::{Districts, Reach};
pub use pag::{Mark, MarkedEdge};

use super::{Dag, Edge, Pdag, Vertex};
use crate::{Error, Result, Stop};

/// The most edges of a path that an error spells out.
const SHOWN: usize = 50;

/// A graph of arrows x → y and double arrows x ↔ y. No arrowhead points at an ancestor, and some
/// set m-separates each pair that has no edge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mag(Pdag);

impl Mag {
    /// Builds the graph, or names a cycle, an almost directed cycle or an inducing path.
    pub fn new(
        n_vertices: usize,
        directed: &[Edge],
        bidirected: &[Edge],
        stop: &Stop,
    ) -> Result<Self> {
        let graph = Pdag::new(n_vertices, directed, bidirected).map_err(|error| match error {
            Error::Graph(defect) if defect.kind == "conflict" => almost_cycle(defect.vertices),
            other => other,
        })?;
        let districts = Districts::new(&graph, &graph)?;
        require_ancestral(&graph, &districts, stop)?;
        require_maximal(&graph, &districts, stop)?;
        Ok(Self(graph))
    }

    /// The edges, with each double arrow as an undirected one.
    pub fn edges(&self) -> &Pdag {
        &self.0
    }

    /// The same graph with `order[i]` renamed to i.
    pub fn permuted(&self, order: &[Vertex]) -> Result<Self> {
        self.0.permuted(order).map(Self)
    }

    /// Whether a directed path of one or more arrows leads from x to y.
    pub fn is_ancestor(&self, x: Vertex, y: Vertex) -> bool {
        x != y && self.ancestors(y).has(x)
    }

    /// Whether x → y is an arrow that no hidden cause of both can go with (Zhang, "Causal
    /// reasoning with ancestral graphs", JMLR 9, 2008).
    pub fn is_visible(&self, x: Vertex, y: Vertex) -> bool {
        let graph = &self.0;
        if !graph.has_arrow(x, y) {
            return false;
        }
        let mut colliders = vec![x];
        let mut seen = std::collections::HashSet::from([x]);
        while let Some(v) = colliders.pop() {
            let mut sources = graph.parents(v).iter().chain(graph.neighbours(v));
            if sources.any(|&source| !graph.are_adjacent(source, y)) {
                return true;
            }
            let spouses = graph.neighbours(v).iter();
            colliders.extend(spouses.filter(|&&w| graph.has_arrow(w, y) && seen.insert(w)));
        }
        false
    }

    /// Whether each directed path from x to y begins with a visible arrow.
    pub(crate) fn is_amenable(&self, x: Vertex, y: Vertex) -> bool {
        let ancestors = self.ancestors(y);
        self.0.children(x).iter().all(|&child| !ancestors.has(child) || self.is_visible(x, child))
    }

    /// The DAG with a further vertex for each double arrow, as the parent of its two ends, and a
    /// list of those vertices.
    pub(crate) fn canonical_dag(&self) -> (Dag, Vec<Vertex>) {
        let mut edges: Vec<Edge> = self.0.directed_edges().collect();
        let mut hidden = Vec::new();
        for (x, y) in self.0.undirected_edges() {
            let cause = Vertex::at(self.0.n_vertices() + hidden.len());
            edges.extend([(cause, x), (cause, y)]);
            hidden.push(cause);
        }
        (Dag::from_acyclic(self.0.n_vertices() + hidden.len(), &edges), hidden)
    }

    fn ancestors(&self, v: Vertex) -> Reach {
        let mut ancestors = Reach::new(self.0.n_vertices());
        ancestors.search(&[v], |u| self.0.parents(u), |_| true);
        ancestors
    }
}

fn require_ancestral(graph: &Pdag, districts: &Districts<'_>, stop: &Stop) -> Result<()> {
    let mut ancestors = Reach::new(graph.n_vertices());
    for y in graph.vertices().filter(|&y| !graph.neighbours(y).is_empty()) {
        stop.check()?;
        districts.find_ancestors(y, &mut ancestors);
        if let Some(&x) = graph.neighbours(y).iter().find(|&&x| ancestors.has(x)) {
            return Err(almost_cycle(ancestors.path_back(x)));
        }
    }
    Ok(())
}

/// In an ancestral graph, an inducing path between two vertices with no edge has only double
/// arrows, and the vertex next to each end is an ancestor of the other end.
fn require_maximal(graph: &Pdag, districts: &Districts<'_>, stop: &Stop) -> Result<()> {
    let [mut above_x, mut above_y, mut ends, mut path] =
        std::array::from_fn(|_| Reach::new(graph.n_vertices()));
    for x in graph.vertices().filter(|&x| !graph.neighbours(x).is_empty()) {
        stop.check()?;
        districts.find_ancestors(x, &mut above_x);
        if !above_x.found().iter().any(|&v| v != x && districts.are_joined(v, x)) {
            continue;
        }
        districts.find_descendants(graph.neighbours(x), &mut ends);
        for &y in ends.found().iter().filter(|&&y| x < y && districts.are_joined(x, y)) {
            if graph.are_adjacent(x, y) || !graph.neighbours(y).iter().any(|&v| above_x.has(v)) {
                continue;
            }
            stop.check()?;
            districts.find_ancestors(y, &mut above_y);
            path.search(&[y], |v| graph.neighbours(v), |v| above_x.has(v) || above_y.has(v));
            if path.has(x) {
                let lead = "{} and {} have no edge, but no set separates them, since each inner \
                            vertex of this inducing path is an ancestor of one of them: ";
                let (text, shown) = spelled(path.path_back(x), " <-> ");
                let vertices = [vec![x, y], shown].concat();
                return Err(Error::defect("inducing_path", format!("{lead}{text}"), vertices));
            }
        }
    }
    Ok(())
}

/// The error for a directed path whose ends share a double arrow.
fn almost_cycle(path: Vec<Vertex>) -> Error {
    let ends = vec![path[0], path[path.len() - 1]];
    let (text, shown) = spelled(path, " -> ");
    let template = format!("there is an almost directed cycle: {{}} <-> {{}} and {text}");
    Error::defect("almost_cycle", template, [ends, shown].concat())
}

/// The template of a path, and the vertices that it names.
fn spelled(mut path: Vec<Vertex>, edge: &str) -> (String, Vec<Vertex>) {
    let length = path.len() - 1;
    path.truncate(SHOWN + 1);
    let mut text = vec!["{}"; path.len()].join(edge);
    if length > SHOWN {
        text += &format!(" ... ({length} edges in all)");
    }
    (text, path)
}
