"""What a schedule does to each node, as a table."""

import numpy as np
import pandas as pd

from stochfire.exact.schedules import NEVER, Schedule, replay
from stochfire.networks.network import Network


def outcome_table(network: Network, budget: int, source: int, schedule: Schedule) -> pd.DataFrame:
    """Each node's role at the end, and the step at which it took it; −1 for a healthy node."""
    step = replay(network, budget, [source], schedule)
    role = np.where(step == NEVER, "healthy", "infected").astype(object)
    for number, doses in enumerate(schedule, 1):
        step[list(doses)], role[list(doses)] = number, "vaccinated"
    return pd.DataFrame({"node": np.arange(network.nodes), "role": role, "step": step})
