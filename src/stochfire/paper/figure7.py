"""Figure 7: the curves of the paper's experiment. Its computation is the workflow's runs."""

from stochfire.plotting.curves import draw

__all__ = ["CAPTION", "draw"]

CAPTION = (
    "Infected nodes and doses given against time. Lines are means over all runs. Bands are one standard "
    "deviation either way; EGR's is only outlined, in dots, so that it does not merge with mgr's. A run that "
    "has ended keeps its final size and gives no doses, so a constant rule's doses vary only as its runs "
    "end. Bands are cut at 0, and a constant rule's at its budget, which no run exceeds. The time axis stops "
    "when 99% of each rule's runs have ended. The legend gives the mean doses of a whole run. The titles "
    "name Algorithm 2's slope: clamping a negative one to 0 is our departure from the paper."
)
