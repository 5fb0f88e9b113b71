"""Figure 7: the curves of the paper's experiment. Its computation is the workflow's runs."""

from stochfire.plotting.curves import draw

__all__ = ["CAPTION", "draw"]

CAPTION = (
    "Infected nodes and doses given against time. Lines are means over all runs. Bands are one standard "
    "deviation either way, dotted for EGR so that they do not merge with mgr's. A run that has ended keeps "
    "its final size and gives no doses, and this alone spreads the doses of a constant rule. Bands are cut "
    "at 0, and a constant rule's at its budget, which no run exceeds. The time axis stops when 99% of each "
    "rule's runs have ended. The legend gives the mean doses of a whole run."
)
