"""The Rust core. Vertices are numbered from 0; labels and argument checks belong to Python.

Long calls release the GIL, and raise KeyboardInterrupt promptly on Ctrl-C.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "CACHE_BYTES",
    "CLIMBS",
    "COARSEST_PRECISION",
    "DEFAULT_STATISTICS",
    "INTEGER_STATISTICS",
    "MAX_COLUMNS",
    "MAX_COUNTED_VERTICES",
    "MAX_DISTRICT",
    "MAX_EDGES",
    "MAX_EXACT_COLUMNS",
    "MAX_EXACT_VERTICES",
    "MAX_HEAD",
    "MAX_PARENTS",
    "MAX_VERTICES",
    "MECHANISMS",
    "METHODS",
    "MOVES",
    "OPERATOR_KINDS",
    "PRIORS",
    "SAMPLER_VERSION",
    "SIMULATED_ROWS",
    "STATE_COUNTERS",
    "STATE_REALS",
    "STATISTICS",
    "SUBSAMPLE_PRECISION",
    "WEIGHTED_METHODS",
    "Assumptions",
    "Background",
    "Chain",
    "ClassSample",
    "Cpdag",
    "Dag",
    "DagSample",
    "Defect",
    "Enumeration",
    "Evidence",
    "Mag",
    "Members",
    "Model",
    "Mpdag",
    "Outcome",
    "Pdag",
    "Piece",
    "PosteriorChain",
    "Ranking",
    "Round",
    "Rows",
    "Space",
    "Stop",
    "Stream",
    "SubsampleRound",
    "Subsampler",
    "__version__",
    "check_state",
    "critical_value",
    "draw_effects",
    "estimate_count",
    "fewest_targets",
    "index_pairs",
    "known_effect",
    "normal_quantiles",
    "random_dags",
    "run_piece",
    "start_from_format_1",
    "target_means",
    "verify",
]

# Shape (edges, 2).
_Edges: TypeAlias = NDArray[np.uint32]
# Kind ("InsertU" and so on) and vertices: (x, y) or (x, z, y).
_Operator: TypeAlias = tuple[str, Sequence[int]]
# A chain between two pieces: the edges of a member DAG, STATE_COUNTERS and STATE_REALS.
_State: TypeAlias = tuple[_Edges, NDArray[np.uint64], NDArray[np.float64]]

__version__: str
MAX_VERTICES: int
MAX_EDGES: int
# The most vertices for an exact count of operators, which takes p² / 8 bytes.
MAX_COUNTED_VERTICES: int
# The most vertices for exactly uniform DAGs.
MAX_EXACT_VERTICES: int
# The chains that counting by ratios runs at once.
CLIMBS: int
STATISTICS: tuple[str, ...]
DEFAULT_STATISTICS: tuple[str, ...]
# The statistics whose values are exact whole numbers.
INTEGER_STATISTICS: tuple[str, ...]
METHODS: tuple[str, ...]
# The forms of the method "continuous". Whatever takes a method takes these names too.
MOVES: tuple[str, ...]
WEIGHTED_METHODS: tuple[str, ...]
# For each kind: its inverse, its edges with {} for each vertex, and whether x and y can swap.
OPERATOR_KINDS: dict[str, tuple[str, str, bool]]
STATE_COUNTERS: list[str]
STATE_REALS: list[str]

class Defect(Exception):
    """An invalid graph. `args` is (kind, template, vertices), with one {} for each vertex.

    Kinds: size, vertex, loop, conflict, cycle, chordless_cycle, arrow_into_line, unprotected,
    no_extension, contradiction, no_plan, almost_cycle, inducing_path.
    """

def critical_value(level: float, freedom: float) -> float:
    """The t with P(|T| < t) = level, for Student's T. It is infinite beyond a float's range."""

def normal_quantiles(shares: NDArray[np.float64]) -> NDArray[np.float64]: ...
def index_pairs(pairs: Iterable[Any], n_vertices: int, positions: dict[Any, int] | None) -> _Edges:
    """Pairs of labels as numbers. With no `positions`, the labels are 0 to n_vertices - 1.

    Raises InvalidGraphError naming an item that is no pair, or an unknown vertex.
    """

@final
class Space:
    """Raises InvalidSpaceError, with the reason, if the space is empty."""

    def __new__(
        cls,
        n_vertices: int,
        max_edges: int | None,
        min_edges: int,
        max_degree: int | None,
        connected: bool,
        max_parents: int | None,
    ) -> Space: ...
    @property
    def edge_range(self) -> tuple[int, int]:
        """The fewest and the most edges of a member."""
    @property
    def typical_edges(self) -> int: ...
    @property
    def has_walls(self) -> bool:
        """Whether a floor on the edges or connectedness excludes any class."""
    @property
    def bounds_parents(self) -> bool:
        """Whether max_parents excludes a class that max_degree allows."""
    @property
    def is_nearly_complete(self) -> bool:
        """Whether so few edges are missing that any chain would be slow."""
    @property
    def chain_moves(self) -> str:
        """The moves of the chain that suits the space."""
    def violation(self, graph: Cpdag) -> str | None:
        """Why the graph is outside the space, as in "it has 7 edges, above max_edges=5"."""
    @property
    def default_warmup(self) -> int:
        """That of the paper's chain."""
    def warmup_for(self, method: str) -> int: ...
    def spacing(self, method: str) -> int:
        """Steps between two draws that are enough for the slowest feature to be new."""
    def default_thin(self, method: str) -> int: ...
    def default_draws(self, method: str, thin: int) -> int: ...
    def independent_is_practical(self) -> bool:
        """Whether the independent method keeps enough of what it proposes. Answers are cached."""
    def prefers_redraws(self) -> bool:
        """Whether whole graphs are better drawn afresh than taken from a chain."""
    def prefers_independent(self, count: int) -> bool:
        """Whether `count` classes are better drawn independently than far apart on a chain."""

@final
class Dag:
    def __new__(cls, n_vertices: int, edges: _Edges) -> Dag: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @property
    def n_vertices(self) -> int: ...
    @property
    def n_edges(self) -> int: ...
    def edges(self) -> _Edges: ...
    def v_structures(self) -> NDArray[np.uint32]: ...
    def permuted(self, order: Sequence[int]) -> Dag:
        """The graph with order[i] renamed to i."""
    def to_cpdag(self) -> Cpdag: ...
    def d_separated(self, x: int, y: int, given: Sequence[int]) -> bool: ...
    def separator(self, x: int, y: int, hidden: Sequence[int]) -> list[int] | None:
        """The set nearest to y that d-separates it from x and has no hidden vertex, if any does."""
    def is_adjustment_set(self, x: int, y: int, set: Sequence[int]) -> bool: ...
    def adjustment_set(
        self, x: int, y: int, minimal: bool, hidden: Sequence[int]
    ) -> list[int] | None:
        """The optimal or a minimal set among those with no hidden vertex, if there is any."""

@final
class Mag:
    """Raises Defect unless the graph is ancestral and maximal."""

    def __new__(cls, n_vertices: int, directed: _Edges, bidirected: _Edges) -> Mag: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @staticmethod
    def from_dag(dag: Dag, hidden: Sequence[int]) -> Mag:
        """The MAG on the other vertices, which are numbered again in their order."""
    @property
    def n_vertices(self) -> int: ...
    @property
    def n_edges(self) -> int: ...
    def directed_edges(self) -> _Edges: ...
    def bidirected_edges(self) -> _Edges: ...
    def visible_edges(self) -> _Edges: ...
    def pag(self) -> NDArray[np.uint32]:
        """Sorted rows (x, y, mark at x, mark at y) with x < y: 0 circle, 1 arrowhead, 2 tail."""
    def permuted(self, order: Sequence[int]) -> Mag: ...
    def is_ancestor(self, x: int, y: int) -> bool:
        """Whether a directed path of one or more arrows leads from x to y."""
    def is_visible(self, x: int, y: int) -> bool: ...
    def m_separated(self, x: int, y: int, given: Sequence[int]) -> bool: ...
    def is_adjustment_set(self, x: int, y: int, set: Sequence[int]) -> bool: ...
    def adjustment_set(
        self, x: int, y: int, minimal: bool, hidden: Sequence[int]
    ) -> list[int] | None:
        """The valid set nearest to y, or a minimal one, with none of `hidden`, if there is any."""

@final
class Cpdag:
    def __new__(cls, n_vertices: int, directed: _Edges, undirected: _Edges) -> Cpdag: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @staticmethod
    def from_pdag(n_vertices: int, directed: _Edges, undirected: _Edges) -> Cpdag: ...
    @property
    def n_vertices(self) -> int: ...
    @property
    def n_edges(self) -> int: ...
    def directed_edges(self) -> _Edges: ...
    def undirected_edges(self) -> _Edges: ...
    def v_structures(self) -> NDArray[np.uint32]:
        """Rows (x, z, y) with x < y."""
    def chain_components(self) -> list[list[int]]: ...
    def permuted(self, order: Sequence[int]) -> Cpdag: ...
    def to_dag(self) -> Dag: ...
    def class_size(self) -> int: ...
    def members(self) -> Members: ...
    def statistics(self, names: Sequence[str]) -> list[float]: ...
    def operators(self, space: Space | None) -> list[_Operator]:
        """Those that stay in the space, sorted, with x < y wherever the two can swap."""
    def count_operators(self, space: Space | None) -> int: ...
    def apply(self, kind: str, vertices: Sequence[int]) -> Cpdag:
        """Raises InvalidOperatorError with a reason that speaks of x, y and z."""

@final
class Pdag:
    """Any partially directed graph with no directed cycle."""

    def __new__(cls, n_vertices: int, directed: _Edges, undirected: _Edges) -> Pdag: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @property
    def n_vertices(self) -> int: ...
    @property
    def n_edges(self) -> int: ...
    def directed_edges(self) -> _Edges: ...
    def undirected_edges(self) -> _Edges: ...
    def v_structures(self) -> NDArray[np.uint32]: ...
    def chain_components(self) -> list[list[int]]: ...
    def permuted(self, order: Sequence[int]) -> Pdag: ...
    def statistics(self, names: Sequence[str]) -> list[float]: ...
    def closed(self) -> Mpdag:
        """Raises Defect if there is no consistent extension."""

@final
class Mpdag:
    """A graph that has members, and every arrow that they share."""

    def __new__(cls, graph: Cpdag) -> Mpdag: ...
    def graph(self) -> Pdag: ...
    def to_dag(self) -> Dag: ...
    def class_size(self) -> int:
        """Raises TooLargeError where counting is too hard, as do `members` and `ranking`."""
    def members(self) -> Members: ...
    def orient(self, arcs: _Edges) -> Mpdag: ...
    def possible_parents(self, vertex: int) -> list[list[int]]: ...
    def is_amenable(self, x: int, y: int) -> bool:
        """Whether each path from x to y that some member directs begins with an arrow."""
    def plan(
        self, max_targets: int | None, costs: NDArray[np.float64] | None
    ) -> list[list[int]]: ...
    def ranking(self) -> Ranking: ...

@final
class Ranking:
    def columns(self) -> tuple[NDArray[np.uint32], NDArray[np.float64], NDArray[np.float64]]:
        """The vertex, the entropy and the expected edges of each row, best first."""
    def outcomes(self, row: int) -> list[tuple[int, int]]:
        """Sizes of the whole class, largest first, each with its number of outcomes."""

@final
class Background:
    """The targets of each experiment, and the tables of allowed and of required arrows u → v."""

    def __new__(
        cls,
        n_vertices: int,
        experiments: Sequence[Sequence[int]],
        knowledge: tuple[NDArray[np.bool_], NDArray[np.bool_]] | None = None,
    ) -> Background: ...
    def class_of(self, dag: Dag) -> Mpdag:
        """The allowed DAGs that look the same. Raises Defect if `dag` is not allowed."""

def fewest_targets(dag: Dag) -> list[int]: ...

# A share of the draws for each pair, of shape (p, p); its errors; and their degrees of freedom.
_Shares: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64], float]

@final
class DagSample:
    """Many DAGs. Unless the draws are `independent`, errors are by batch means."""

    def __new__(cls, n_vertices: int, sizes: NDArray[np.uint32], edges: _Edges) -> DagSample: ...
    def check(self) -> None:
        """Raises Defect unless every draw is a DAG."""
    def dag(self, draw: int) -> Dag: ...
    def with_parents(self, count: int) -> tuple[int, NDArray[np.uint32]]:
        """The draws in which some vertex has exactly `count` parents, and those for each."""
    def relatives(self, vertex: int) -> NDArray[np.uint8]:
        """For each draw and vertex, the bits 1 for a parent, 2 an ancestor and 4 a descendant."""
    def ancestors(self, independent: bool) -> _Shares: ...
    def classes(self, background: Background) -> ClassSample: ...

@final
class ClassSample:
    """The distinct classes of a `DagSample`, numbered in order of appearance."""

    @property
    def n_classes(self) -> int: ...
    def numbers(self) -> NDArray[np.uint32]:
        """The class of each draw."""
    def member(self, number: int) -> Dag: ...
    def edges(self, compelled: bool, independent: bool) -> _Shares:
        """The arrows of the classes, or else their lines."""
    def statistics(self, names: Sequence[str]) -> NDArray[np.float64]:
        """The values on each class in turn."""
    def heaviest(
        self, log_weights: NDArray[np.float64], rival: Dag, rival_log_weight: float
    ) -> int | None:
        """The class whose members weigh most, or None for the rival's if no draw is in it."""

@final
class Members:
    """The DAGs of a class, numbered from 0."""

    @property
    def count(self) -> int: ...
    def get(self, number: int) -> Dag: ...
    def random(self, seed: bytes) -> Dag: ...

@final
class Chain:
    """The jump chain, on a space without walls. It makes no warm-up."""

    def __new__(cls, space: Space, init: Cpdag | None, seed: bytes) -> Chain: ...
    def graph(self) -> Cpdag: ...
    def step(self) -> _Operator:
        """Raises InvalidOperatorError where there is no operator, as does `advance`."""
    def advance(self, steps: int) -> None: ...

@final
class Stop:
    """A flag that ends `run_piece` early, from another thread."""

    def __new__(cls) -> Stop: ...
    def set(self) -> None: ...

@final
class Piece:
    @property
    def state(self) -> _State: ...
    @property
    def values(self) -> NDArray[np.float64]:
        """Shape (draws, statistics)."""
    @property
    def operator_counts(self) -> NDArray[np.float64]:
        """M or its estimate at each draw of the paper's methods (0 in a space of one graph)."""
    @property
    def steps(self) -> NDArray[np.uint64]:
        """The chain's jumps since warm-up, at each draw."""
    @property
    def graphs(self) -> list[Cpdag]: ...

def run_piece(
    *,
    space: Space,
    method: str,
    alpha: float,
    thin: int,
    warmup: int,
    statistics: Sequence[str],
    keep_graphs: bool,
    seed: bytes,
    init: Cpdag | None,
    state: _State | None,
    max_draws: int,
    seconds: float,
    stop: Stop,
) -> Piece | None:
    """Runs one chain from `state`, or else from its start, without the GIL.

    It returns after `max_draws` draws, soon after `stop` is set, or after `seconds` (but at least
    30 times what it took to set up). None means that it was stopped while setting up. Where pieces
    end changes no draw. It does not watch for Ctrl-C, so call it off the main thread.
    """

def check_state(space: Space, method: str, state: _State) -> None:
    """Raises InvalidFileError unless a chain can go on from `state`."""

def random_dags(n_vertices: int, count: int, n_edges: int | None, seed: bytes) -> list[Dag]: ...
def estimate_count(
    space: Space, effort: float, seed: bytes, report: Callable[[float], object]
) -> tuple[float, float, float, str]:
    """log10 of the number of classes, its standard error, its degrees of freedom, the method.

    `report` is called now and then with the share that is done.
    """

@final
class Enumeration:
    """Every class of a space. Raises TooLargeError at once, with the limit."""

    def __new__(cls, space: Space) -> Enumeration: ...
    def next_batch(self) -> list[Cpdag]:
        """Empty at the end."""

def verify(
    space: Space, operators: Callable[[Cpdag], Iterable[_Operator]] | None
) -> tuple[int, int, list[tuple[str, str, Cpdag, list[_Operator], Cpdag | None]]]:
    """The numbers of classes and operators, and one counterexample for each property that fails.

    Judges the fast operators, or those that `operators` lists. A counterexample is (property,
    explanation, graph, operators, another graph); the properties are valid, distinguishable,
    reversible, irreducible and matches_definitions. Raises TooLargeError at once, with the limit.
    """

@final
class Rows:
    """A table. `levels` is 0 for a continuous column (float64), else the number of levels (uint16).

    A gap is NaN or 65,535. `orders` is empty, or for each column 0, 1 if its order was guessed and
    2 if it was declared. `experiments` lists the distinct sets of targets, and `experiment_of_row`
    indexes it; with no experiments they are empty and None. `shared` has the groupings, the
    covariates and the offsets of a nuisance, a row for each, and how many columns are no lag.
    `counts` has the cases that each row stands for, which only BGe and BDeu heed.
    """

    def __new__(
        cls,
        columns: Sequence[NDArray[Any]],
        levels: Sequence[int],
        orders: Sequence[int],
        experiments: Sequence[Sequence[int]],
        experiment_of_row: NDArray[np.uint32] | None,
        shared: tuple[NDArray[np.uint32], NDArray[np.float64], NDArray[np.float64], int] | None,
        counts: NDArray[np.uint32] | None = None,
    ) -> Rows: ...
    def __getnewargs__(self) -> tuple[Any, ...]: ...
    def straight_parts(self) -> list[NDArray[np.float32]]:
        """Each column as one number a row: standard but for what the nuisance took, or NaN."""

@final
class Evidence:
    """All that a score needs of a table. Building it releases the GIL and answers Ctrl-C.

    `kind` names the score in the core, and `options` has its settings. Gaps are imputed once.
    Raises InvalidArgumentError for a bad hyperparameter or for values too large to square.
    """

    def __new__(cls, kind: str, rows: Rows, options: dict[str, float]) -> Evidence: ...
    @property
    def kind(self) -> str: ...
    @property
    def n_columns(self) -> int: ...
    def arrays(self) -> dict[str, NDArray[Any]]:
        """The statistics by name: float64, uint32 or uint16."""
    @staticmethod
    def from_arrays(kind: str, arrays: dict[str, NDArray[Any]]) -> Evidence:
        """Raises InvalidFileError for statistics that contradict themselves."""
    @staticmethod
    def from_format_1(model: bytes) -> Evidence: ...
    def log_likelihood(self, dag: Dag) -> float: ...

# The draws of each chain, the precision, and whether the work is limited.
_Goals: TypeAlias = tuple[int, float, bool]
# A chain's generator, and its graph if it has one yet.
_Start: TypeAlias = tuple[bytes, _Edges | None]

def start_from_format_1(walker: bytes) -> _Start: ...

@final
class Assumptions:
    """`allowed` and `required` have shape (p, p), from row to column.

    `prior` is a name in PRIORS or the chance of an edge. `max_parents` is cut to p - 1, and must
    then be at most MAX_PARENTS. The last `given` columns can only be parents. `hidden` is the
    chance of a double arrow where an arc would fit as well, and only subsamples heed it.
    """

    def __new__(
        cls,
        prior: str | float,
        per_class: bool,
        max_parents: int,
        allowed: NDArray[np.bool_] | None,
        required: NDArray[np.bool_] | None,
        given: int,
        hidden: float | None,
    ) -> Assumptions: ...
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Assumptions: ...

@final
class Model:
    """A posterior over DAGs. It pickles, as do its rounds and chains, which are immutable."""

    def __new__(cls, evidence: Evidence, assumptions: Assumptions) -> Model: ...
    def __getnewargs__(self) -> tuple[Evidence, Assumptions]: ...
    @property
    def prefers_exact(self) -> bool:
        """Whether the exact method is expected to be cheap enough."""
    @property
    def exact_seconds(self) -> float:
        """Roughly how long it would take."""
    def log_weight(self, dag: Dag) -> float:
        """The DAG's log posterior, up to a constant. It is -inf if the DAG is not allowed."""
    def search(self, seed: bytes) -> Dag:
        """A good DAG, by one search over orders."""
    def ancestral_log_weight(self, arcs: _Edges, pairs: _Edges) -> float:
        """As `log_weight`, for a graph that also has these double arrows."""
    def exact(self, chains: int, asked: _Goals, seed: bytes) -> Outcome:
        """Raises TooLargeError above MAX_EXACT_COLUMNS, or if draws by class are hopeless."""
    def start(
        self,
        starts: Sequence[_Start],
        best: _Edges | None,
        asked: _Goals,
        without: Sequence[str] = ...,
    ) -> tuple[Round, list[PosteriorChain]]:
        """A run of one chain from each start. A graph that the model does not allow is ignored.

        `without` names MECHANISMS to switch off, for an ablation.
        """
    def restore(self, round: bytes, chains: Sequence[bytes]) -> tuple[Round, list[PosteriorChain]]:
        """Raises InvalidFileError unless a run can go on from these."""
    def advance(
        self, round: Round, chain: PosteriorChain, seconds: float, patience: float, stop: Stop
    ) -> PosteriorChain:
        """Runs a piece without the GIL: to the end of the round, for about `seconds`, or until
        `stop` is set. Where pieces end changes no result. It does not watch for Ctrl-C.

        The search for a chain's start is cut short after `patience` seconds.
        """
    def end_round(
        self, round: Round, chains: Sequence[PosteriorChain], threads: int
    ) -> tuple[Round, list[PosteriorChain]]:
        """Judges the run and plans the next round, once this one is over for every chain."""
    def outcome(self, round: Round, chains: Sequence[PosteriorChain]) -> Outcome | None:
        """The estimates at any point of a run. It is None until every chain `has_draws`."""
    def limit_caches(self, bytes: int) -> None:
        """Bounds those of each thread. By default that is CACHE_BYTES."""
    def rest(self) -> None:
        """Frees the caches."""

@final
class Round:
    """What the chains share."""

    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Round: ...
    @property
    def number(self) -> int: ...
    @property
    def finished(self) -> bool:
        """Whether the run is precise, or has spent its budget."""
    @property
    def largest_error(self) -> float:
        """The largest standard error of an arc at the end of the last round, or infinity."""
    def is_over_for(self, chain: PosteriorChain) -> bool: ...
    def progress(self, chains: Sequence[PosteriorChain]) -> float:
        """A rough share of the run that is done."""
    def extended(self, asked: _Goals) -> Round:
        """The run with new goals and a new budget. It makes at least one more round."""

@final
class PosteriorChain:
    """One chain between two pieces."""

    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> PosteriorChain: ...
    @property
    def has_draws(self) -> bool:
        """Whether it has something to show. A time limit should wait for that."""
    def start(self) -> _Start: ...

@final
class Subsampler:
    """The subsamples of a table whose rows count for `worth` independent ones. Its methods are as
    those of `Model`, with a `Stream` of subsamples for each chain."""

    def __new__(
        cls,
        kind: str,
        rows: Rows,
        options: dict[str, float],
        assumptions: Assumptions,
        worth: float,
    ) -> Subsampler: ...
    def __getnewargs__(self) -> tuple[Any, ...]: ...
    @property
    def size(self) -> int:
        """The rows of a subsample."""
    @property
    def by_counts(self) -> bool:
        """Whether the score counts cells."""
    def start(
        self, seeds: Sequence[bytes], asked: _Goals, patience: float
    ) -> tuple[SubsampleRound, list[Stream]]: ...
    def restore(
        self, round: bytes, chains: Sequence[bytes]
    ) -> tuple[SubsampleRound, list[Stream]]: ...
    def advance(
        self, round: SubsampleRound, chain: Stream, seconds: float, patience: float, stop: Stop
    ) -> Stream: ...
    def end_round(
        self, round: SubsampleRound, chains: Sequence[Stream], threads: int
    ) -> tuple[SubsampleRound, list[Stream]]: ...
    def outcome(self, round: SubsampleRound, chains: Sequence[Stream]) -> Outcome | None: ...
    def limit_caches(self, bytes: int) -> None: ...

@final
class SubsampleRound:
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> SubsampleRound: ...
    @property
    def number(self) -> int: ...
    @property
    def finished(self) -> bool: ...
    @property
    def largest_error(self) -> float: ...
    def is_over_for(self, chain: Stream) -> bool: ...
    def progress(self, chains: Sequence[Stream]) -> float: ...
    def extended(self, asked: _Goals) -> SubsampleRound: ...

@final
class Stream:
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Stream: ...
    @property
    def has_draws(self) -> bool: ...
    def start(self) -> _Start: ...

@final
class Outcome:
    @property
    def arcs(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Probabilities and standard errors, of shape (p, p). An exact one has the error 0."""
    @property
    def adjacent(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    @property
    def double_arrows(
        self,
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.uint32], _Edges, _Edges] | None:
        """With hidden causes: their chances and errors, and as `sizes`, `edges` and `best`."""
    @property
    def degrees_of_freedom(self) -> float:
        """Those of the standard errors."""
    @property
    def sizes(self) -> NDArray[np.uint32]:
        """The edges of each drawn DAG, of shape (chains, draws). A run that was cut short may
        have fewer draws than were asked for."""
    @property
    def edges(self) -> _Edges:
        """Those of all the draws: chain 0 first."""
    @property
    def log_weights(self) -> NDArray[np.float64]:
        """`Model.log_weight` of each draw, of shape (chains, draws)."""
    @property
    def best(self) -> Dag:
        """The best-scoring DAG that was found. It need not be among the draws."""
    @property
    def doubts(self) -> list[tuple[str, list[int]]]:
        """Why the run has not converged, each with the columns concerned, worst first.

        "short": too brief to judge. "disagreement": the chains differ on arcs at these columns.
        "imprecise": they agree, but errors are above the precision. "discovery": a search has
        just found a better graph there than any chain had.
        """
    @property
    def rounds(self) -> int: ...
    @property
    def best_log_weight(self) -> float: ...

PRIORS: tuple[str, ...]
MECHANISMS: tuple[str, ...]
SAMPLER_VERSION: int
CACHE_BYTES: int
COARSEST_PRECISION: float
SUBSAMPLE_PRECISION: float
MAX_DISTRICT: int
MAX_HEAD: int
MAX_PARENTS: int
SIMULATED_ROWS: int
# Also the most width of a mixed table with its indicators.
MAX_COLUMNS: int
MAX_EXACT_COLUMNS: int

def draw_effects(
    evidence: Evidence,
    sample: DagSample,
    causes: Sequence[tuple[int, int, int]],
    response: tuple[int, int],
    is_discrete: Sequence[bool],
    seed: int,
    report: Callable[[float], object],
) -> tuple[NDArray[np.float64], NDArray[np.uint8], list[float]]:
    """The effect of each (column, level before, level after) on (column, level), in each draw.

    Then whether each has no path (0), is exact (1) or approximate (2), and each cause's spread.
    `report` is told now and then what share is done.
    """

def known_effect(
    dag: Dag,
    levels: Sequence[int],
    tables: Sequence[NDArray[np.float64]],
    change: tuple[int, int, int],
    response: tuple[int, int],
) -> float:
    """The effect in a discrete network with these flat conditional tables."""

def target_means(
    sample: DagSample, background: Background, budget: int
) -> tuple[NDArray[np.float64], list[int], int]:
    """Sums of entropy and of edges by batch and vertex; each batch's draws; those not counted."""
