"""The results and their paired differences, laid out for reading."""

from collections.abc import Mapping

import pandas as pd

SUMMARY_CAPTION = (
    "Means over all runs. Brackets hold 95% intervals, taken over the initial sets because the runs that "
    "share one are not independent. SD is the standard deviation of the final size over runs."
)
DIFFERENCES_CAPTION = (
    "Mean differences between runs that share their initial set and their luck, with 95% intervals over the "
    "initial sets."
)
_MEASURES = {"final_infected": "Final infected", "doses": "Doses", "steps": "Steps"}


def rule_label(budget: str, constant: int | None = None) -> str:
    if constant is not None and not pd.isna(constant):
        return f"constant, b = {int(constant):,}"
    return "EGR" if budget == "egr" else budget


def with_interval(mean: float, low: float, high: float, *, sign: str = "") -> str:
    """`mean [low, high]`, with a decimal for small numbers."""
    spec = f"{sign},.{0 if abs(mean) >= 200 else 1}f"
    text = f"{mean:{spec}}" if pd.isna(low) else f"{mean:{spec}} [{low:{spec}}, {high:{spec}}]"
    return text.replace("-", "−")


def titled(table: pd.DataFrame, titles: Mapping[str, str]) -> pd.DataFrame:
    """Put each network's title after its name."""
    table = table.copy()
    table.insert(1, "title", table["network"].map(titles))
    return table


def readable_summary(summary: pd.DataFrame) -> pd.DataFrame:
    table = {
        "Network": summary["title"],
        "Policy": summary["policy"],
        "Budget": list(map(rule_label, summary["budget"], summary["constant_budget"])),
        "Runs": summary["runs"],
    }
    for measure, heading in _MEASURES.items():
        table[heading] = list(
            map(with_interval, *(summary[f"{measure}_{p}"] for p in ("mean", "low", "high")))
        )
        if measure == "final_infected":
            table["SD"] = summary["final_infected_sd"]
    return pd.DataFrame(table)


def readable_differences(differences: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (_, title, first, second), group in differences.groupby(
        ["network", "title", "first", "second"], sort=False
    ):
        cells = {
            _MEASURES[row.measure]: with_interval(row.mean, row.low, row.high, sign="+")
            for row in group.itertuples()
        }
        rows.append({"Network": title, "Difference": f"{rule_label(first)} − {rule_label(second)}"} | cells)
    return pd.DataFrame(rows, columns=["Network", "Difference", *_MEASURES.values()])
