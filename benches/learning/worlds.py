"""Tables from known graphs, each breaking the linear Gaussian model as real tables do."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cases import Floats

TEN = (
    *("plain", "skewed", "heavy", "outliers", "curved"),
    *("products", "mixed", "likert", "holes", "messy"),
)
# In these the rows depend on their neighbours.
SERIAL = ("groups", "drift")
# In these, things that are no column act on pairs, or on nearly all.
HIDDEN = ("hidden", "hidden and messy", "factors")
SURE = 0.9
_EDGES_A_VERTEX = 1.5
_GROUP_ROWS, _MEMORY = 25, 0.95

Shape = Callable[[Floats], Floats]
_CURVES: list[Shape] = [
    lambda x: x**2,
    lambda x: np.abs(x - 0.3),
    lambda x: np.tanh(2 * x),
    lambda x: np.sin(1.4 * x),
    lambda x: np.maximum(x, 0),
    lambda x: np.exp(-(x**2)),
    lambda x: np.exp(0.7 * np.clip(x, -3, 3)),
    lambda x: np.minimum(x, 0.5),
    lambda x: np.cbrt(x),
]
_SKEWS: list[Shape] = [
    np.exp,
    lambda z: np.exp(0.5 * z),
    lambda z: -np.exp(-0.8 * z),
    lambda z: np.maximum(z + 4, 0) ** 3,
    lambda z: 1 / (1 + np.exp(-2 * z)),
    lambda z: np.sinh(z),
    lambda z: z,
]
_NOISES: list[Callable[[np.random.Generator, int], Floats]] = [
    lambda rng, n: rng.standard_t(3, n),
    lambda rng, n: rng.exponential(size=n),
    lambda rng, n: rng.random(n),
    lambda rng, n: rng.laplace(size=n),
    lambda rng, n: rng.gumbel(size=n),
    lambda rng, n: rng.normal(size=n) + rng.choice([-1.2, 1.2], n),
]


@dataclass(frozen=True)
class World:
    """A gap is NaN or None. `arcs` is the true DAG, from row to column. `loadings` has a row for
    each hidden cause."""

    columns: dict[str, NDArray[Any]]
    arcs: NDArray[np.bool_]
    loadings: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def tally(self, links: Floats, arrows: Floats) -> Counter[str]:
        """For the chances of links, and of arrows that the data show. An arrow is false if its tail
        is no cause of its head at all."""
        causes = np.linalg.inv(np.eye(len(self.arcs)) - self.arcs) > 0.5
        said, pointed = np.triu(links >= SURE, 1), arrows >= SURE
        return Counter(
            edges=int(self.arcs.sum()),
            links=int(said.sum()),
            false_links=int((said & ~(self.arcs | self.arcs.T)).sum()),
            arrows=int(pointed.sum()),
            false_arrows=int((pointed & ~causes).sum()),
            right_arrows=int((pointed & self.arcs).sum()),
        )


def figures(tally: Counter[str]) -> dict[str, float]:
    """The shares, from tallies added up."""
    edges = max(tally["edges"], 1)
    return {
        "found": (tally["links"] - tally["false_links"]) / edges,
        "false links": tally["false_links"] / max(tally["links"], 1),
        "directed": tally["right_arrows"] / edges,
        "false arrows": tally["false_arrows"] / max(tally["arrows"], 1),
    }


def draw(name: str, seed: int, p: int, n: int) -> World:
    """A table of `p` shuffled columns and `n` rows."""
    rng = np.random.default_rng([seed, p, (*TEN, *SERIAL, *HIDDEN).index(name)])
    arcs = np.triu(rng.random((p, p)) < 2 * _EDGES_A_VERTEX / (p - 1), 1)
    loadings = _loadings(name, arcs, rng)
    maker = _Maker(name, rng, np.zeros((p, n)), loadings.T @ rng.normal(size=(len(loadings), n)))
    columns = [maker.column(v, np.flatnonzero(arcs[:, v]).tolist()) for v in range(p)]
    if name in ("holes", "messy", "hidden and messy"):
        # A third of the columns are whole, and decide where the others have gaps.
        whole, rest = np.split(rng.permutation(p), [p // 3])
        for v in rest:
            log_odds = maker.values[rng.choice(whole)] - (1.7 if name == "holes" else 3.0)
            gap: Any = None if columns[v].dtype.kind == "U" else np.nan
            columns[v] = np.where(rng.logistic(size=n) < log_odds, gap, columns[v])
    order = rng.permutation(p)
    named = {f"x{at}": columns[v] for at, v in enumerate(order)}
    return World(named, arcs[np.ix_(order, order)], loadings[:, order])


def _loadings(name: str, arcs: NDArray[np.bool_], rng: np.random.Generator) -> Floats:
    """Two factors, or for every four columns a cause of two that no edge joins."""
    p = len(arcs)
    if name == "factors":
        return rng.normal(0, 0.8, (2, p))
    loadings = np.zeros((max(2, p // 4) * (name in HIDDEN), p))
    for row, pair in zip(
        loadings,
        rng.permutation(np.argwhere(np.triu(~arcs, 1))) if name in HIDDEN else (),
        strict=False,
    ):
        row[pair] = 1.3 * rng.choice([-1, 1], 2) * rng.uniform(0.4, 1.0, 2)
    return loadings


def _standard(x: NDArray[Any]) -> Floats:
    found: Floats = (x - x.mean()) / max(x.std(), 1e-12)
    return found


@dataclass
class _Maker:
    """`values` has what each column passes on to its children, standardised."""

    name: str
    rng: np.random.Generator
    values: Floats
    shared: Floats

    def column(self, v: int, parents: list[int]) -> NDArray[Any]:
        rng, n, signal = self.rng, self.values.shape[1], self._signal(parents) + self.shared[v]
        kinds = ["number", "number", "yes or no", "yes or no", "three levels", "count"]
        kind = self._pick(kinds) if self.name in ("mixed", "messy") else "number"
        if kind == "yes or no":
            is_yes = 1.7 * signal + rng.logistic(size=n) > rng.uniform(-1.5, 1.5)
            self.values[v] = _standard(1.0 * is_yes)
            return np.where(is_yes, "yes", "no")
        if kind == "three levels":
            pulls = 1.5 * np.array([np.zeros(n), signal, self._signal(parents)])
            level = (pulls + rng.gumbel(size=(3, n))).argmax(axis=0)
            self.values[v] = _standard(1.0 * rng.permutation(3)[level])
            return np.asarray(np.array(["north", "east", "south"])[level])
        if kind == "count":
            counts = rng.poisson(np.exp(1.3 + 0.45 * signal.clip(-4, 4)))
            self.values[v] = _standard(np.log1p(counts))
            return np.asarray(counts, float)
        self.values[v] = _standard(signal + self._noise(parents))
        return self._recorded(self.values[v])

    def _pick(self, options: list[Any]) -> Any:
        return options[self.rng.integers(len(options))]

    def _weight(self) -> float:
        return float(self.rng.choice([-1, 1]) * self.rng.uniform(0.4, 1.0))

    def _signal(self, parents: list[int]) -> Floats:
        share = {"curved": 0.6, "messy": 0.3, "hidden and messy": 0.3}.get(self.name, 0)
        signal = np.zeros(self.values.shape[1])
        for x in self.values[parents]:
            bends = self.rng.random() < share and len(np.unique(x[:200])) > 5
            signal += self._weight() * (_standard(self._pick(_CURVES)(x)) if bends else x)
        if self.name == "products" and len(parents) > 1:
            signal += self._weight() * _standard(self.values[parents[:2]].prod(axis=0))
        return signal

    def _noise(self, parents: list[int]) -> Floats:
        rng, n = self.rng, self.values.shape[1]
        noise: Floats = np.asarray(rng.normal(size=n))
        if self.name == "heavy":
            return _standard(self._pick(_NOISES)(rng, n))
        if self.name == "products" and parents:
            noise *= np.exp(0.4 * self.values[parents[-1]].clip(-3, 3))
        if self.name == "groups":
            return _standard(noise + np.take(rng.normal(size=n), np.arange(n) // _GROUP_ROWS))
        for row in range(1, n) if self.name == "drift" else ():
            noise[row] = _MEMORY * noise[row - 1] + (1 - _MEMORY**2) ** 0.5 * noise[row]
        return noise

    def _recorded(self, z: Floats) -> NDArray[Any]:
        rng = self.rng
        if self.name in ("skewed", "messy", "hidden and messy"):
            return np.asarray(self._pick(_SKEWS)(z))
        if self.name == "likert":
            cuts = np.linspace(-1.2, 1.2, self._pick([3, 4, 4, 6])) + rng.uniform(-0.6, 0.6)
            return 1 + np.searchsorted(cuts, z)
        if self.name == "outliers":
            return np.where(rng.random(len(z)) < 0.01, rng.normal(0, 15, len(z)), z)
        return z.copy()
