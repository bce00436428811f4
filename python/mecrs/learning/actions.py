"""What a posterior says about acting: effects, and the experiment to make next."""

from .. import _core
from ..causal.averaging import Averager
from ..causal.directions import Directions
from ..causal.effect import ROWS_SHOWN, Effects
from ..causal.questions import Columns
from ..causal.targets import NOTHING_OPEN, QUICK_BUDGET, PosteriorRanking, rank_targets
from ..errors import TooLargeError
from .draws import Draws
from .sections import Section, plain

_TARGETS_SHOWN = 5
# A target that is expected to orient fewer edges is not worth an experiment.
_FEWEST_EDGES = 0.05
UNCONVERGED = "The run has not converged, so this may be far off: see its summary."


def averager(draws: Draws, evidence: _core.Evidence) -> Averager:
    names, found = draws.data.names, draws.findings
    return Averager(
        Columns(names, draws.data.levels),
        draws.settings._score._for_effects(len(draws.data.levels), len(names))._is_linear,
        evidence,
        draws.sample,
        found.draw_sizes.shape,
        Directions(names, found.arcs, found.draw_sizes.ravel(), found.draw_edges),
        (UNCONVERGED,) * bool(found.doubts),
    )


def ranking(draws: Draws, budget: int) -> PosteriorRanking:
    return rank_targets(draws.data.names, draws.sample, draws.count, draws._background, budget)


def quick_ranking(draws: Draws) -> PosteriorRanking | None:
    """From as many draws as can be ranked in a moment, unless none can."""
    try:
        return ranking(draws, QUICK_BUDGET)
    except TooLargeError:
        return None


def next_experiment(ranked: PosteriorRanking | None) -> Section:
    """The best few targets."""
    title = "Which experiment next"
    if ranked is None:
        return Section(title, ["So many directions are open that the targets are not ranked here."])
    rows = [
        [plain(row.target), *(f"{it.value:.3f} +/- {it.stderr:.3f}" for it in row[1:])]
        for row in ranked[:_TARGETS_SHOWN]
        if row.expected_edges.value >= _FEWEST_EDGES
    ]
    if not rows:
        nearly = "Hardly any drawn graph leaves a direction open for an experiment to settle."
        return Section(title, [nearly] if ranked else ranked.notes or [NOTHING_OPEN])
    advice = (
        f"Setting {rows[0][0]} would tell most about the open directions. These are means over "
        "the likely graphs, with their errors."
    )
    headers = ["variable to set", "information (nats)", "directions settled"]
    return Section(title, [advice], headers, rows, ranked.notes)


def largest_effects(effects: Effects) -> Section:
    meaning, headers, rows, remarks = effects._parts(2 * ROWS_SHOWN)
    return Section(f"The largest effects on {plain(effects.y)}", [meaning], headers, rows, remarks)
