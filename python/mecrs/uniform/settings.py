"""What decides a run's draws: the settings, their defaults and their checks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias

from .. import _core
from .._core import METHODS, MOVES, WEIGHTED_METHODS
from ..advice import Hint, Message, argument, joined
from ..base.checks import flag, is_real, whole_number
from ..base.limits import MAX_CHAINS, chain_bytes, require_memory
from ..errors import InvalidArgumentError, InvalidFileError, InvalidSpaceError, TooLargeError
from ..estimates.provenance import Description
from ..graphs.kinds import CPDAG, DAG
from ..graphs.space import Space, checked_space, require_member

Init: TypeAlias = CPDAG | Iterable[CPDAG] | None

DEFAULT_METHOD = "continuous"
MAX_SEED = 2**1024 - 1
SMALLER_SPACE = "use fewer vertices, or set a lower max_edges"
# On up to this many vertices, a chain does well even near the complete graph.
_FEW_VERTICES = 8


@dataclass(frozen=True)
class Settings:
    """How to repeat a run: the arguments of `sample`, with every default filled in.

    `statistics` maps each column to its built-in statistic, or to None for a user's function.
    `init` is None or one graph for each chain. `version` is the release that began the run.
    `moves` is None for every method but "continuous".
    """

    space: Space
    method: str
    alpha: float | None
    draws: int
    chains: int
    thin: int
    warmup: int
    statistics: Mapping[str, str | None]
    keep_graphs: bool
    init: tuple[CPDAG, ...] | None
    seed: int
    version: str
    moves: str | None = field(default=None, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"moves": first_moves(state["method"]), **state})

    @property
    def _form(self) -> str:
        """The core's name for how the draws are made."""
        return self.moves or self.method

    def _describe(self) -> Description:
        plain = ("method", "moves", "alpha", "chains", "draws", "thin", "warmup")
        return Description(
            kind="space",
            subject=repr(self.space),
            label=_brief(self.space),
            method=self.method,
            tuning="" if self.alpha is None else f" (alpha={self.alpha:g})",
            facts={"space": asdict(self.space), **{name: getattr(self, name) for name in plain}},
        )


def first_moves(method: object) -> str | None:
    """The moves of a run that names none, as those of release 0.1 do not."""
    return "operators" if method == DEFAULT_METHOD else None


def make_settings(
    space: Space,
    *,
    draws: int | None,
    chains: int,
    method: str,
    moves: str | None,
    alpha: float | None,
    thin: int | None,
    warmup: int | None,
    statistics: Mapping[str, str | None],
    keep_graphs: bool,
    init: Init,
    seed: int,
    version: str = _core.__version__,
) -> Settings:
    """Checks the arguments of `sample` and fills in the defaults."""
    _check_method(checked_space(space), method)
    chains = whole_number("chains", chains, 1, MAX_CHAINS)
    thin = None if thin is None else whole_number("thin", thin, 1)
    warmup = None if warmup is None else whole_number("warmup", warmup)
    if method == "independent":
        # A trace records 1 and 0 for these, so that its settings can be passed back.
        given = {"thin": thin not in (None, 1), "warmup": bool(warmup), "init": init is not None}
        for name in filter(given.get, given):
            raise InvalidArgumentError(
                argument("method", method) + " runs no chain, so it takes no " + _named(name)
            )
        thin, warmup = 1, 0
    if seed > MAX_SEED:
        raise InvalidArgumentError("seed must be below 2**1024")
    starts, keep_graphs = _checked_init(space, init, chains), flag("keep_graphs", keep_graphs)
    alpha = _checked_alpha(method, alpha)
    draws = None if draws is None else whole_number("draws", draws, 1)
    _check_moves(space, method, moves)
    if method == DEFAULT_METHOD and moves is None:
        # A run of redraws records a thin of 1 and no warm-up, and its settings can be passed back.
        asks_for_chain = starts is not None or (thin, warmup) not in ((None, None), (1, 0))
        moves = _suited_moves(space, asks_for_chain)
    if moves == "redraw":
        thin, warmup = 1, 0
    form = moves or method
    if thin is None:
        thin = space._core.default_thin(form)
    if draws is None:
        draws = space._core.default_draws(form, thin)
    return Settings(
        space=space,
        method=str(method),
        alpha=alpha,
        draws=draws,
        chains=chains,
        thin=thin,
        warmup=space._core.warmup_for(form) if warmup is None else warmup,
        statistics=dict(statistics),
        keep_graphs=keep_graphs,
        init=starts,
        seed=whole_number("seed", seed, maximum=None),
        version=version,
        moves=None if moves is None else str(moves),
    )


def require_chain_memory(space: Space, chains: int = 1) -> None:
    """Raises TooLargeError unless that many chains on `space` fit."""
    n_edges = space._core.typical_edges
    require_memory(
        chains * chain_bytes(space.n_vertices, n_edges),
        f"{'a chain' if chains == 1 else f'{chains} chains'} on {space.n_vertices:,} vertices "
        f"and about {n_edges:,} edges",
        SMALLER_SPACE,
    )


def require_start(space: Space, graph: object, wanted: str = "a CPDAG") -> None:
    """Refuses an `init` that no chain in the space can start from."""
    if not isinstance(graph, CPDAG):
        hint = "; use its to_cpdag()" if isinstance(graph, DAG) else ""
        raise InvalidArgumentError(f"init must be {wanted}, not {type(graph).__name__}{hint}")
    require_member(space, graph._core, "init")


def check_same_run(path: Path, saved: Settings, asked: Settings) -> None:
    """Refuses a checkpoint unless the call is the same, or only asks for more draws."""
    differences: list[str] = []
    for name in (entry.name for entry in fields(Settings) if entry.name != "version"):
        old, new = getattr(saved, name), getattr(asked, name)
        if name == "init":
            if _starts(saved) != _starts(asked):
                differences.append("another init")
        elif old > new if name == "draws" else old != new:
            was = f"{name}={old!r}"
            has_flag = type(old) in (int, float, str)
            differences.append(
                Message(Hint(was, str(old), name) if has_flag else was, f", not {new!r}")
            )
    if differences:
        raise InvalidFileError(
            f"the checkpoint {path} is from a run with "
            + joined("; ", differences)
            + ". Use those settings, resume it as it is, or name another file"
        )


def _starts(settings: Settings) -> list[object]:
    # Equal graphs with their vertices in another order give other draws.
    return [(graph._core, graph._labels) for graph in settings.init or ()]


def _named(name: str) -> Message:
    """An argument as the subject of a sentence: `max_edges`, or `--max-edges`."""
    return Message(Hint(name, "", name))


def _check_method(space: Space, method: object) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InvalidArgumentError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if method in WEIGHTED_METHODS and (space._core.has_walls or space._core.bounds_parents):
        raise InvalidSpaceError(
            Message(
                argument("method", method),
                " takes ",
                _named("max_edges"),
                " and ",
                _named("max_degree"),
                " only: with ",
                _named("min_edges"),
                ", ",
                _named("connected"),
                " or ",
                _named("max_parents"),
                " its chain may not reach every class; use ",
                argument("method", "continuous"),
            )
        )
    limit = {"full": _core.MAX_COUNTED_VERTICES, "independent": _core.MAX_EXACT_VERTICES}
    if space.n_vertices > limit.get(method, space.n_vertices):
        raise TooLargeError(
            argument("method", method)
            + f" takes at most {limit[method]:,} vertices, not {space.n_vertices:,}; use "
            + argument("method", "continuous")
        )


def _check_moves(space: Space, method: str, moves: object) -> None:
    if moves is None:
        return
    if method != DEFAULT_METHOD:
        raise InvalidArgumentError(
            _named("moves") + " is for " + argument("method", DEFAULT_METHOD) + f', not "{method}"'
        )
    if not isinstance(moves, str) or moves not in MOVES:
        raise InvalidArgumentError(f"moves must be one of {', '.join(MOVES)}, not {moves!r}")
    if moves == "operators" and space._core.bounds_parents:
        raise InvalidSpaceError(
            argument("moves", "operators")
            + " does not take "
            + _named("max_parents")
            + "; use "
            + argument("moves", "edges")
        )


def _suited_moves(space: Space, asks_for_chain: bool) -> str:
    core = space._core
    if asks_for_chain and not (core.is_nearly_complete and space.n_vertices > _FEW_VERTICES):
        return core.chain_moves
    # The pilot builds graphs of the space.
    require_chain_memory(space)
    return "redraw" if core.prefers_redraws() else core.chain_moves


def _checked_alpha(method: str, alpha: Any) -> float | None:
    if method != "accelerated":
        if alpha is not None:
            raise InvalidArgumentError(
                _named("alpha")
                + " is for "
                + argument("method", "accelerated")
                + f', not "{method}"'
            )
        return None
    if alpha is None:
        raise InvalidArgumentError(
            argument("method", "accelerated")
            + " needs "
            + _named("alpha")
            + ", the share of the candidates to check, in (0, 1]"
        )
    if is_real(alpha) and 0 < alpha <= 1 and float(alpha) > 0:
        return float(alpha)
    raise InvalidArgumentError(f"alpha must be a number in (0, 1], not {alpha!r}")


def _checked_init(space: Space, init: Init, chains: int) -> tuple[CPDAG, ...] | None:
    """One graph for each chain, all with the first one's order of vertices."""
    if init is None:
        return None
    graphs = list(init) if isinstance(init, Iterable) and not isinstance(init, str) else [init]
    for graph in graphs:
        require_start(space, graph, "a CPDAG, or one for each chain")
    if isinstance(init, CPDAG):
        return (init,) * chains
    if len(graphs) != chains:
        raise InvalidArgumentError(
            f"init must be one CPDAG, or one for each of the {chains} chains, not {len(graphs)}"
        )
    return _in_one_order(graphs)


def _in_one_order(graphs: list[Any]) -> tuple[CPDAG, ...]:
    first = graphs[0]
    for chain, graph in enumerate(graphs):
        if graph._labels != first._labels:
            if set(graph.vertices) != set(first.vertices):
                raise InvalidArgumentError(
                    f"init[{chain}] has other vertex labels than init[0]; all must have the same"
                )
            graphs[chain] = graph._in_order(tuple(first.vertices))
    return tuple(graphs)


def _brief(space: Space) -> str:
    lines = [f"p = {space.n_vertices}"]
    if space.min_edges and space.min_edges == space.max_edges:
        lines.append(f"n = {space.max_edges}")
    else:
        lines += [f"n ≥ {space.min_edges}"] * (space.min_edges > 0)
        lines += [f"n ≤ {space.max_edges}"] * (space.max_edges is not None)
    lines += [f"degree ≤ {space.max_degree}"] * (space.max_degree is not None)
    lines += [f"parents ≤ {space.max_parents}"] * (space.max_parents is not None)
    return "\n".join(lines + ["connected"] * space.connected)
