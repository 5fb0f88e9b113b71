"""Budget rules that do not look ahead. A rule maps a state to the doses allowed in its step."""

from collections.abc import Sequence
from dataclasses import dataclass

from stochfire.model.state import State


@dataclass(frozen=True)
class Constant:
    doses: int

    def __call__(self, state: State) -> int:
        return self.doses


@dataclass(frozen=True)
class Timetable:
    """The doses for each step, fixed beforehand, and `afterwards` for every later step."""

    doses: Sequence[int]
    afterwards: int

    def __call__(self, state: State) -> int:
        return self.doses[state.step] if state.step < len(self.doses) else self.afterwards
