"""A Gymnasium environment over `Stepper`. Importing this registers it as "stochfire/Firefighter-v0"."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stochfire.api.stepping import Stepper
from stochfire.errors import InputError
from stochfire.model.state import HEALTHY, RECOVERED, VACCINATED
from stochfire.runs.run import MAX_STEPS

try:
    import gymnasium
except ModuleNotFoundError as error:
    if error.name != "gymnasium":
        raise
    raise ModuleNotFoundError(
        "the environment needs Gymnasium: install stochfire with its extra gym, or pip install gymnasium",
        name="gymnasium",
    ) from None

Observation = dict[str, Any]


class FirefighterEnv(gymnasium.Env[Observation, Any]):
    """An episode is a run, and an action is one dose.

    With n nodes, action i < n doses the node of index i, and action n gives no more doses in this step. The
    infection spreads after action n, or once the step's budget is used. An action that the mask rules out
    counts as n, and sets `info["illegal"]`. The reward is minus the number of nodes newly infected.

    An observation has every node's `status` and `risk`, as in `State`, and the `budget` left in this step.

    Args:
        network: A `Network`, or anything that `load_network` takes.
        p: The chance that an infected node infects a given neighbour in a step.
        render_mode: None: the environment draws nothing.
        **settings: The other arguments of `Stepper`.

    Attributes:
        stepper: The run. Its state shows a step's doses only once the infection has spread.

    Examples:
        >>> from stochfire import Network
        >>> from stochfire.api.environment import FirefighterEnv
        >>> env = FirefighterEnv(Network.from_edges([(0, 1), (0, 2)]), p=1, infected=[0], budget=1)
        >>> observation, info = env.reset(seed=0)
        >>> info["action_mask"].tolist()
        [0, 1, 1, 1]
        >>> observation, reward, terminated, truncated, info = env.step(2)
        >>> reward, terminated
        (-1.0, True)
    """

    def __init__(
        self, network: Any, p: float | None = None, *, render_mode: None = None, **settings: Any
    ) -> None:
        if render_mode is not None:
            raise InputError(f"the environment draws nothing, so render_mode cannot be {render_mode!r}")
        self.stepper = Stepper(network, p, **settings)
        self._nodes = nodes = self.stepper.state.network.nodes
        self._chosen: list[int] = []
        self.action_space = gymnasium.spaces.Discrete(nodes + 1)
        self.observation_space = gymnasium.spaces.Dict(
            status=gymnasium.spaces.Box(HEALTHY, RECOVERED, (nodes,), np.uint8),
            risk=gymnasium.spaces.Box(0, 1, (nodes,), np.float32),
            budget=gymnasium.spaces.Box(0, nodes, (1,), np.int64),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: Start run 0 of this seed. Without one, start the next run.
            options: `{"run": i}` picks the run.

        Returns:
            The observation, and `info`: the `action_mask`, the `step`, the nodes ever `infected`, `illegal`.

        Examples:
            >>> from stochfire import Network
            >>> env = FirefighterEnv(Network.from_edges([(0, 1), (1, 2)]), p=0.5, infected=[0], budget=1)
            >>> env.reset(seed=0)[0]["risk"].tolist()
            [0.0, 0.5, 0.0]
        """
        if unknown := set(options or ()) - {"run"}:
            raise InputError(f"unknown option {unknown.pop()!r}: the only one is 'run'")
        super().reset(seed=seed)
        self.stepper.reset((options or {}).get("run"), seed)
        self._chosen = []
        return self._observe(), self._info(illegal=False)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Give a dose, or end the step.

        Args:
            action: A node's index, or the number of nodes to give no more doses in this step.

        Returns:
            The observation, the reward, whether the run has ended, whether it has reached the limit of
            100,000 steps, and `info` as from `reset`.

        Examples:
            >>> from stochfire import Network
            >>> env = FirefighterEnv(Network.from_edges([(0, 1), (1, 2)]), p=1, infected=[0], budget=1)
            >>> _ = env.reset()
            >>> env.step(3)[1:3], env.step(2)[1:3]
            ((-1.0, False), (0.0, True))
        """
        node = np.asarray(action)[()]
        if not isinstance(node, Integral) or not 0 <= int(node) <= self._nodes:
            raise InputError(f"an action is a whole number from 0 to {self._nodes}, not {action!r}")
        stepper, before = self.stepper, self.stepper.state.infected_count
        legal = bool(self.action_masks()[node])
        dosing = legal and node != self._nodes
        if dosing:
            self._chosen.append(int(node))
        if not stepper.ended and (not dosing or len(self._chosen) == stepper.budget):
            stepper.step(self._chosen)
            self._chosen = []
        reward = float(before - stepper.state.infected_count)
        truncated = not stepper.ended and stepper.state.step >= MAX_STEPS
        return self._observe(), reward, stepper.ended, truncated, self._info(illegal=not legal)

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are legal now.

        Returns:
            A flag for each action. `info["action_mask"]` holds the same, in the type that `sample` takes.

        Examples:
            >>> from stochfire import Network
            >>> FirefighterEnv(Network.from_edges([(0, 1)]), p=1, infected=[0]).action_masks().tolist()
            [False, True, True]
        """
        mask = np.append((self.stepper.state.status == HEALTHY) & (self.stepper.budget > 0), True)
        mask[self._chosen] = False
        return mask

    def _observe(self) -> Observation:
        state = self.stepper.state
        status, risk = state.status.copy(), state.risk.astype(np.float32)
        status[self._chosen], risk[self._chosen] = VACCINATED, 0
        left = min(self.stepper.budget - len(self._chosen), self._nodes)
        return {"status": status, "risk": risk, "budget": np.array([left], np.int64)}

    def _info(self, illegal: bool) -> dict[str, Any]:
        return {
            "action_mask": self.action_masks().astype(np.int8),
            "illegal": illegal,
            "step": self.stepper.state.step,
            "infected": self.stepper.state.infected_count,
        }


gymnasium.register("stochfire/Firefighter-v0", f"{__name__}:FirefighterEnv")
