"""Simulated studies of one treatment, each with its true effect."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mecrs import DAG, Knowledge

Floats = NDArray[np.float64]

ROWS = 600
_ROWS_FOR_TRUTH = 40_000
_CURVES = [
    lambda z: (z**2 - 1) / 1.4,
    lambda z: (np.abs(z) - 0.8) / 0.6,
    lambda z: np.sin(1.5 * z) / 0.7,
    lambda z: (np.maximum(z, 0) - 0.4) / 0.6,
]


class Scenario(NamedTuple):
    """`direct` and `moved` are the effects of x on y and on the mediator m, in units of noise."""

    direct: float = 0.15
    moved: float = 0.0
    curved: bool = False
    confounders: int = 4
    gaps: bool = False
    yes_or_no: bool = False


SCENARIOS = {
    "no effect": Scenario(direct=0),
    "weak": Scenario(),
    "strong": Scenario(direct=1, moved=0.5),
    "weakly moved mediator": Scenario(direct=0, moved=0.12),
    "curved confounding": Scenario(curved=True),
    "20 weak confounders": Scenario(confounders=20),
    "gaps": Scenario(direct=0.5, gaps=True),
    "gaps and curves": Scenario(direct=0.5, gaps=True, curved=True),
    "yes-or-no outcome": Scenario(direct=0.5, yes_or_no=True),
    "yes-or-no outcome and curves": Scenario(yes_or_no=True, curved=True),
}


@dataclass(frozen=True)
class Study:
    """The tiers are the z, then w with x, then m with y. So only the graphs say to adjust for w."""

    columns: dict[str, NDArray[Any]]
    truth: float

    @property
    def knowledge(self) -> Knowledge:
        return Knowledge(tiers=[["z*"], ["w", "x"], ["m", "y"]])

    @property
    def oracle(self) -> DAG:
        """A graph whose optimal set is the true parents of x and the earlier tier."""
        before = [name for name in self.columns if name not in ("x", "m", "y")]
        return DAG([*before, "x", "y"], [("x", "y"), *((u, v) for u in before for v in "xy")])


def draw(scenario: Scenario, seed: int, rows: int = ROWS) -> Study:
    """x is yes or no for an even seed, and a number for an odd one."""
    rng = np.random.default_rng([seed, *(round(100 * value) for value in scenario)])
    k, n = scenario.confounders, rows + _ROWS_FOR_TRUTH
    z, w, is_binary = rng.normal(size=(k, n)), rng.normal(size=n), seed % 2 == 0
    shaped = z.copy()
    for at in range(k - 1) if scenario.curved else ():
        shaped[at] = _CURVES[rng.integers(len(_CURVES))](z[at])
    # Every confounder pushes the same way, so that their biases add up.
    to_x, to_y = rng.uniform(0.5, 1.2, (2, k)) / k**0.5
    pull = to_x @ shaped + 0.7 * w
    x = 1.0 * (rng.logistic(size=n) < pull) if is_binary else 0.7 * pull + rng.normal(size=n)
    own, noise = rng.normal(size=n), rng.normal(size=n)
    rest = to_y @ shaped + 0.5 * w

    def mean(x: Floats | float) -> Floats:
        found: Floats = rest + scenario.direct * x + 0.8 * (scenario.moved * x + own)
        return 1 / (1 + np.exp(-found)) if scenario.yes_or_no else found

    truth = mean(1.0) - mean(0.0) if is_binary else (mean(x + 0.01) - mean(x - 0.01)) / 0.02
    y = 1.0 * (rng.random(n) < mean(x)) if scenario.yes_or_no else mean(x) + noise
    whole = {f"z{at}": values for at, values in enumerate(z)}
    whole |= {"w": w, "x": x, "m": scenario.moved * x + own, "y": y}
    columns = {name: values[:rows].copy() for name, values in whole.items()}
    if scenario.gaps:
        # About a fifth of each is missing, at random given columns that are whole.
        for name, cause in (("z0", "x"), ("z1", "m"), ("w", "z2"), ("y", "m")):
            by = (columns[cause] - columns[cause].mean()) / columns[cause].std()
            columns[name][rng.logistic(size=rows) < 0.8 * by - 1.6] = np.nan
    return Study(columns, float(truth.mean()))
