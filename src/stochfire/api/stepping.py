"""The paper's Markov decision process, a step at a time."""

import copy
from collections.abc import Iterable
from typing import Any

from stochfire.api.arguments import Column, Labels, network_of, scenario_of, start_of
from stochfire.errors import InputError, check_count
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import State
from stochfire.model.streams import Key
from stochfire.runs.run import BudgetRule, budget_of, controller, give, start


class Stepper:
    """Outbreaks in which you choose each step's doses. Run i meets the luck of `simulate`'s run i.

    Args:
        network: A `Network`, or anything that `load_network` takes.
        p: The chance that an infected node infects a given neighbour in a step. Leave it out with `edge_p`.
        initial: How many nodes to infect, or a share such as "5%", drawn afresh for each run.
        infected: Instead of `initial`, the labels of the nodes infected at the start.
        vaccinated: The labels of those vaccinated beforehand.
        budget: The doses allowed in a step: a number, "mgr", "egr", "FILE.py:FUNCTION" or `function(state)`.
        weight: The column or attribute of weights, or "rows".
        edge_p: The column or attribute of each edge's own chance.
        directed: Whether the infection passes only from an edge's first node to its second.
        **settings: Any of `simulate`'s `stockpile`, `recovery`, `efficacy`, `seed`, `trajectories`, `depth`,
            `intercept`, `stop_rate` and `slope`.

    Attributes:
        state: The present `State`. Unlike the one that a policy is handed, it stays valid after a step.
        budget: The doses allowed in this step.
        ended: Whether nobody can be infected any more.
        run: The number of the present run. A new stepper is at the start of run 0.

    Examples:
        >>> from stochfire import Network, Stepper
        >>> path = Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 4)])
        >>> stepper = Stepper(path, p=1, infected=[2], budget=1)
        >>> while not stepper.ended:
        ...     state = stepper.step(stepper.state.frontier[: stepper.budget])
        >>> stepper
        Stepper('network', run=0, step=2, infected=2, budget=0, ended=True)
    """

    def __init__(
        self,
        network: Any,
        p: float | None = None,
        *,
        initial: int | str | None = None,
        infected: Labels | None = None,
        vaccinated: Labels = (),
        budget: int | str | BudgetRule = "egr",
        weight: Column | None = None,
        edge_p: Column | None = None,
        directed: bool = False,
        **settings: Any,
    ) -> None:
        if "policy" in settings:
            raise InputError("a Stepper takes no policy: give the nodes to its step()")
        self._scenario = scenario_of(p=p, budget=budget, **settings)
        self._start = start_of(network_of(network, weight, edge_p, directed), initial, infected, vaccinated)
        _, self._rule = controller(self._scenario, self._start.network)
        self.reset(0)
        self._next_run = 0

    def __repr__(self) -> str:
        progress = f"run={self.run}, step={self.state.step}, infected={self.state.infected_count}"
        return f"Stepper({self.state.network.name!r}, {progress}, budget={self.budget}, ended={self.ended})"

    def reset(self, run: int | None = None, seed: int | None = None) -> State:
        """Start a run.

        Args:
            run: Its number. By default 0 with a new stepper or a seed, and otherwise the next.
            seed: A seed for this and the following runs.

        Returns:
            The state at step 0.

        Examples:
            >>> from stochfire import Network, Stepper
            >>> stepper = Stepper(Network.from_edges([(0, 1)]), p=0.5, initial=1)
            >>> stepper.reset(7).step, stepper.run
            (0, 7)
        """
        if run is None:
            run = self._next_run if seed is None else 0
        run = check_count(run, "run")
        if seed is not None:
            self._scenario = self._scenario.checked(dict(self._scenario) | {"seed": seed})
        nodes, key = self._start, Key(self._scenario.seed, run)
        infected = nodes.infected(key.seed, run)
        self.run = run
        return self._show(start(nodes.network, self._scenario, infected, nodes.vaccinated, key))

    def step(self, nodes: Iterable[Any] = ()) -> State:
        """Give the doses, and let the infection spread. An illegal choice is refused and changes nothing.

        Args:
            nodes: At most `budget` healthy nodes without a dose. Integers are indices, and strings labels.

        Returns:
            The next state.

        Examples:
            >>> from stochfire import Network, Stepper
            >>> stepper = Stepper(Network.from_edges([(0, 1), (0, 2)]), p=1, infected=[0], budget=1)
            >>> stepper.step(["2"]).status.tolist()
            [1, 1, 2]
        """
        if self.ended:
            raise InputError("the run has ended: reset() starts another")
        give(self._outbreak, nodes, self.budget)
        return self._show(self._outbreak)

    def copy(self, luck: int | None = None) -> "Stepper":
        """A stepper in the same state. Stepping either leaves the other as it is.

        Args:
            luck: By default the copy shares the future's luck, and so shows what would really happen.
                To search without seeing the future, give each copy a number of its own. It then has other
                draws for the rest of the run, and which doses took is drawn again, given the risks that
                each dosed node has escaped.

        Returns:
            The copy.

        Examples:
            >>> from stochfire import Network, Stepper
            >>> stepper = Stepper(Network.from_edges([(0, 1)]), p=0.5, infected=[0])
            >>> sorted({stepper.copy(luck).step().infected_count for luck in range(20)}), stepper.state.step
            ([1, 2], 0)
        """
        twin = copy.copy(self)
        if luck is not None:
            key = Key(self._scenario.seed, self.run, 1 + check_count(luck, "luck"))
            if not self.ended:
                twin._show(self._outbreak.copy(key), self.budget)
        return twin

    def __copy__(self) -> "Stepper":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _outbreak=self._outbreak.copy())
        return twin

    def _show(self, outbreak: Outbreak, budget: int | None = None) -> State:
        self._outbreak, self._next_run = outbreak, self.run + 1
        self.state, self.ended = outbreak.copy().state, outbreak.ended
        if self.ended:
            budget = 0
        self.budget: int = budget_of(self._rule, outbreak.state) if budget is None else budget
        return self.state
