"""Who is infected and vaccinated when a run starts."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from stochfire.errors import InputError
from stochfire.model.outbreak import check_initial, initial_set
from stochfire.model.streams import Key, choose
from stochfire.networks.network import Network, Nodes
from stochfire.runs.batch import Batch
from stochfire.runs.scenario import Scenario


def initial_count(network: Network, initial: int | str) -> int:
    """A number of nodes, or a share such as "5%" of all nodes, to the nearest node and at least one."""
    if not isinstance(initial, str):
        return check_initial(network, initial)
    if re.fullmatch(r"\s*[+-]?\d(_?\d){0,17}\s*", initial):
        return check_initial(network, int(initial))
    share = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9]{0,18})?|\.[0-9]{1,18}) ?%", initial)
    if not share or not 0 < Fraction(share[1]) <= 100:
        raise InputError(f"initial must be a whole number, or a share up to 100% such as 5%, not {initial!r}")
    return check_initial(
        network, max(1, math.floor(Fraction(share[1]) * network.nodes / 100 + Fraction(1, 2)))
    )


@dataclass(frozen=True)
class Start:
    """`initial` is how many unvaccinated nodes to draw for each sample, or the nodes themselves."""

    network: Network
    initial: int | Nodes
    vaccinated: Nodes

    def __post_init__(self) -> None:
        if self.drawn and len(self.vaccinated) and self.size > len(self._eligible):
            raise InputError(
                f"initial is {self.size:,} nodes, and only {len(self._eligible):,} "
                f"of {self.network.name} are not vaccinated"
            )

    @property
    def drawn(self) -> bool:
        return isinstance(self.initial, int)

    @property
    def size(self) -> int:
        return self.initial if isinstance(self.initial, int) else len(np.unique(self.initial))

    def infected(self, seed: int, sample: int) -> Nodes:
        """The nodes infected at the start of a sample's runs."""
        if not isinstance(self.initial, int):
            return self.initial
        if not len(self.vaccinated):
            return initial_set(self.network, self.initial, seed, sample)
        # The same draws as without the list, so only the vaccinated members of a set are replaced.
        return choose(self._eligible, self.initial, Key(seed, sample).stream(self.network, "initial"), 0)

    def batch(self, scenario: Scenario) -> Batch:
        """One run for each sample."""
        return Batch(self.network, scenario, self.infected, vaccinated=self.vaccinated)

    @cached_property
    def _eligible(self) -> Nodes:
        return np.delete(np.arange(self.network.nodes, dtype=np.int32), self.vaccinated)
