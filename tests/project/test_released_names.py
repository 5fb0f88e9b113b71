"""Every name that a release's docs mention keeps importing."""

import subprocess
import sys
from importlib import import_module

import pytest

RELEASED = {
    "": "InputError Network Plan Results State compare load_network plan simulate",
    "control.policies": "cut random",
    "control.registry": "POLICIES",
    "exact.firefighter": "optimal_schedule",
    "exact.mdp": "expected_loss",
    "exact.schedules": "replay",
    "experiment.solved.figure1": "compute",
    "networks.catalog": "DATASETS",
    "networks.generate": "email_like",
    "networks.raw": "simplify",
    "networks.statistics": "network_statistics",
    "theory.containment": "er_bounds er_neighbours er_peak grid_bounds lower_recursion tree_bounds "
    "upper_recursion",
    "theory.crusades": "crusade_rates enumerate_crusades sample_crusades stop_rate_range",
    "theory.frontier_chain": "tree_outcome",
    "theory.growth": "growth_rate stop_rate",
    "theory.lattice": "ball_boundary ball_size mgr_line outer_radius",
    "theory.recursions": "AffineRecursion iterate_rates",
    "theory.topologies": "erdos_renyi grid merge regular_tree",
}


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_import(module):
    found = import_module(f"stochfire.{module}".rstrip("."))
    assert [name for name in RELEASED[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize(
    "statement",
    [
        "from stochfire.experiment.solved.figure1 import compute",
        "from stochfire.experiment.solved import figure1; compute = figure1.compute",
        "import stochfire.experiment.solved.figure1; compute = stochfire.experiment.solved.figure1.compute",
    ],
)
def test_a_moved_module_imports_first_thing_in_any_form(statement):
    check = "from stochfire.paper import figure1; assert compute is figure1.compute"
    subprocess.run([sys.executable, "-c", f"{statement}; {check}"], check=True)
