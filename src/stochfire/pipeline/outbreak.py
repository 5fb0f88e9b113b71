"""The plot of a named experiment's runs. It is drawn as Figure 7 is, whatever its arms."""

from stochfire.plotting.curves import draw

__all__ = ["CAPTION", "draw"]

CAPTION = (
    "Infected nodes and doses given against time. Lines are means over all runs. With up to four arms, bands "
    "are one standard deviation either way, cut at 0 and at a constant budget. A run that has ended keeps "
    "its final size and gives no doses. The time axis stops when 99% of each arm's runs have ended. The "
    "legend gives the mean doses of a whole run."
)
