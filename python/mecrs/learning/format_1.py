"""Reads what is of lasting use in a posterior file of format 1. That format never changes."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from .. import _core
from ..base.archive import DAMAGE, Arrays
from .run import Start
from .settings import LearningSettings


@dataclass(frozen=True)
class _Renamed:
    arrays: Arrays

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def read(self, name: str, dtype: str, *shape: int | None) -> NDArray[Any]:
        return self.arrays.read(name.replace("best_", "champion_"), dtype, *shape)


def renamed(metadata: dict[str, Any], arrays: Arrays) -> tuple[dict[str, Any], Arrays]:
    """The results under today's names."""
    results = metadata.get("results")
    if isinstance(results, dict):
        results = {key.replace("champion_", "best_"): value for key, value in results.items()}
        metadata = metadata | {"results": results}
    return metadata, _Renamed(arrays)


def statistics(arrays: Arrays) -> _core.Evidence | None:
    """None if they are damaged, since the results can be read without them."""
    try:
        return _core.Evidence.from_format_1(arrays.read("model", "u1", None).tobytes())
    except DAMAGE:
        return None


def starts(arrays: Arrays, settings: LearningSettings) -> list[Start]:
    """None if one is damaged, or if the method has no chains."""
    try:
        chains = (arrays.read(f"walker_{at}", "u1", None) for at in range(settings.chains))
        return [Start(*_core.start_from_format_1(chain.tobytes())) for chain in chains]
    except DAMAGE:
        return []
