"""The study's tables, from its runs. X_mean, X_low and X_high hold a mean and its 95% interval."""

from typing import Any

import pandas as pd

from stochfire.runs.aggregate import interval, paired_differences
from stochfire.study.sensitivity import DEFAULT


def findings(
    fairness: pd.DataFrame, sensitivity: pd.DataFrame, policies: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    capped = fairness[fairness["group"].str.startswith("stockpile")]
    stockpile = _against_egr(capped)
    stockpile.insert(1, "stockpile", stockpile["group"].str.split().str[1].astype(int))
    sweep = fairness[fairness["group"] == "sweep"].groupby(["network", "constant_budget"], sort=False)
    return {
        "fairness": _against_egr(fairness[fairness["group"] == "rules"]).drop(columns="group"),
        "sweep": pd.DataFrame(
            {"network": network, "constant_budget": int(budget)} | _means(runs)
            for (network, budget), runs in sweep
        ),
        "stockpile": stockpile.drop(columns="group"),
        "sensitivity": _sensitivity(sensitivity),
        "policies": _policies(policies),
    }


def relative_change(runs: pd.DataFrame, baseline: pd.DataFrame) -> tuple[float, float, float]:
    """The change in mean final size in percent, with the delta method's interval for paired means."""
    ours, theirs = (table.set_index("sample")["final_infected"] for table in (runs, baseline))
    ratio = ours.mean() / theirs.mean()
    linearised = 100 * (ratio - 1 + (ours - ratio * theirs) / theirs.mean())
    return interval(linearised, linearised.index.to_series())


def _named(name: str, estimate: tuple[float, ...]) -> dict[str, float]:
    return {f"{name}_{part}": value for part, value in zip(("mean", "low", "high"), estimate, strict=True)}


def _mean(name: str, runs: pd.DataFrame, measure: str) -> dict[str, float]:
    return _named(name, interval(runs[measure], runs["sample"]))


def _means(runs: pd.DataFrame) -> dict[str, float]:
    measures = ("final_infected", "doses", "peak_doses")
    return {key: value for measure in measures for key, value in _mean(measure, runs, measure).items()}


def _excess(name: str, runs: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, float]:
    _, *estimate = paired_differences(runs, baseline, ["final_infected"]).iloc[0]
    return _named(name, tuple(estimate))


def _by(runs: pd.DataFrame, column: str) -> dict[Any, pd.DataFrame]:
    return dict(list(runs.groupby(column, sort=False)))


def _against_egr(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (network, group), grouped in runs.groupby(["network", "group"], sort=False):
        rules = _by(grouped, "budget")
        for name, own in rules.items():
            labels = {"network": network, "group": group, "budget": name}
            constant = {"constant_budget": own["constant_budget"].iloc[0]}
            rows.append(labels | constant | _means(own) | _excess("minus_egr", own, rules["egr"]))
    return pd.DataFrame(rows)


def _sensitivity(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for network, own in _by(runs, "network").items():
        variations = {name: _by(group, "budget") for name, group in _by(own, "group").items()}
        for name, rules in variations.items():
            egr, constant = rules["egr"], rules["constant"]
            rows.append(
                {"network": network, "variation": name}
                | _mean("egr_infected", egr, "final_infected")
                | _excess("minus_default", egr, variations[DEFAULT]["egr"])
                | _mean("egr_doses", egr, "doses")
                | _excess("mgr_minus_egr", rules["mgr"], egr)
                | {"b_global": int(constant["constant_budget"].iloc[0])}
                | _mean("constant_infected", constant, "final_infected")
                | _excess("constant_minus_egr", constant, egr)
                | _mean("constant_doses", constant, "doses")
            )
    return pd.DataFrame(rows)


def _policies(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (network, budget), grouped in runs.groupby(["network", "constant_budget"], sort=False):
        policies = _by(grouped, "policy")
        for name, own in policies.items():
            rows.append(
                {"network": network, "constant_budget": int(budget), "policy": name}
                | _mean("final_infected", own, "final_infected")
                | _named("percent_vs_cut", relative_change(own, policies["cut"]))
                | _named("percent_vs_exposure", relative_change(own, policies["exposure"]))
                | _mean("doses", own, "doses")
            )
    return pd.DataFrame(rows)
