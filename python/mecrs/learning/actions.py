"""What a posterior says about acting: effects, and the experiment to make next."""

from ..causal.largest import Effects
from ..causal.rows import ROWS_SHOWN
from ..causal.targets import NOTHING_OPEN, QUICK_BUDGET, PosteriorRanking, rank_targets
from ..errors import TooLargeError
from .draws import Draws
from .sections import Section, plain

_TARGETS_SHOWN = 5
# A target that is expected to orient fewer edges is not worth an experiment.
_FEWEST_EDGES = 0.05
UNCONVERGED = "The run has not converged, so this may be far off: see its summary."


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
