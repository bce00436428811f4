"""A posterior in the forms that other tools take."""

from abc import ABC, abstractmethod

from .summary import PosteriorSummary


class Handover(ABC):
    """The part of `Posterior` that speaks to other tools."""

    @abstractmethod
    def summary(self) -> PosteriorSummary: ...
