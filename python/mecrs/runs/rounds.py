"""Samplers whose chains meet between rounds, to share what they have learned."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

from .sampler import Result, Sampler, Task

Shared = TypeVar("Shared")
State = TypeVar("State")


class RoundSampler(Sampler[State, Result], Generic[Shared, State, Result]):
    """Holds what the chains share and a state for each, all immutable. A piece is a new state."""

    # At the end of a round the other threads wait for the last piece.
    shared_piece = 0.05

    def __init__(self, shared: Shared, states: Sequence[State]) -> None:
        self.move_to(shared, states)

    @abstractmethod
    def advance(self, shared: Shared, state: State) -> Task[State]:
        """The task that takes a chain on, no further than the end of the round."""

    @abstractmethod
    def has_arrived(self, shared: Shared, state: State) -> bool:
        """Whether a chain is at the end of the round."""

    @abstractmethod
    def meet(self, shared: Shared, states: Sequence[State]) -> tuple[Shared, Sequence[State]]:
        """Ends a round that every chain has finished: the next one begins, or the run is over."""

    def move_to(self, shared: Shared, states: Sequence[State]) -> None:
        """Replaces both at once, so that no interrupt can come between them."""
        self._now = shared, tuple(states)

    @property
    def shared(self) -> Shared:
        return self._now[0]

    @property
    def states(self) -> tuple[State, ...]:
        return self._now[1]

    @property
    def chains(self) -> int:
        return len(self.states)

    @property
    def standing(self) -> Sequence[object]:
        return (self._now,)

    def task(self, chain: int) -> Task[State] | None:
        shared, state = self.shared, self.states[chain]
        return None if self.has_arrived(shared, state) else self.advance(shared, state)

    def record(self, chain: int, piece: State) -> None:
        shared, states = self._now
        self.move_to(shared, (*states[:chain], piece, *states[chain + 1 :]))

    def work(self, seconds: float) -> bool:
        shared, states = self._now
        if self.finished or not all(self.has_arrived(shared, state) for state in states):
            return False
        self.move_to(*self.meet(shared, states))
        return True
