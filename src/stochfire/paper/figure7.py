"""Figure 7: the curves of the paper's experiment. Its computation is the workflow's runs."""

from stochfire.plotting.curves import draw

__all__ = ["CAPTION", "draw"]

CAPTION = (
    "Infected nodes and doses given against time. Lines are means over all runs, and bands one standard "
    "deviation. A run that has ended keeps its final size and gives no doses. The time axis stops when 99% "
    "of each rule's runs have ended. The legend gives the mean doses of a whole run."
)
